"""The columns that got no role: they must not hide a constraint."""

import re
from collections.abc import Callable, Iterable, Mapping

from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.text import cleaned, folded, quoted
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tables.headers import GUESSED, header_key, named
from vrpb.instances.tables.measures import measure_of
from vrpb.instances.tables.table import BLANKS, IGNORE, Table
from vrpb.instances.tables.times.clock_times import tells_time
from vrpb.instances.tables.times.time_values import stated_length
from vrpb.instances.tables.vocabulary import (
    BOOKKEEPING,
    DEPOT_COLUMN,
    STOP_CONSTRAINTS,
    TICKS,
    VEHICLE_CONSTRAINTS,
)

SAMPLED_CELLS = 200
MAX_SITE_COLUMNS = 30

_DAY_HEADER = re.compile(r"((delivery|pickup|visit|service) )?(date|day|data|dia|fecha)( entrega)?")


def require_ignored(tables: Iterable[Table | None], options: ReadingOptions) -> None:
    """Each header to ignore must be in one of the tables."""
    first, *others = filter(None, tables)
    text = (options.get("columns") or {}).get(IGNORE, "")

    def exists(title: str) -> bool:
        return any(named(table.header.row.cells, title) for table in (first, *others))

    for title in () if exists(text) else filter(None, text.split(",")):
        if not exists(title):
            raise first.lacking(f"column {quoted(title)}", f"correct --column {IGNORE}=")


def judge_stops(table: Table, parsed: ParsedInstance, *, has_types: bool) -> None:
    """Refuse a constraint that is not modelled, and doubt values that look like one."""
    _refuse_constraints(table, STOP_CONSTRAINTS, header_key)
    depots = [table.rows[depot] for depot in parsed.depots]
    is_timed = "clock" in parsed.details
    for column in table.spare(untitled=True):
        texts, key = table.filled(column), header_key(table.title(column))
        role, rank = table.header.claims.get(column, ("", 0))
        at_depots = sum(row.cell(column) not in BLANKS for row in depots)
        values = {folded(text) for text in texts[: SAMPLED_CELLS * 100]}
        if DEPOT_COLUMN.fullmatch(key) and len(values) > 1 and not values <= TICKS:
            cause = "with several depots, a stop cannot be tied to one of them"
            raise _refusal(table, column, cause)
        if _holds_times(table, column):
            _doubt(
                table, column, "times of day", "name it with --column as earliest, latest or window"
            )
        elif is_timed and texts and all(map(_is_length, texts[:SAMPLED_CELLS])):
            _doubt(table, column, "lengths of time", "name it with --column service=HEADER")
        elif is_timed and _DAY_HEADER.fullmatch(key) and len(values) > 1:
            _doubt(table, column, "several days", "write each date with its time")
        elif not table.holds_numbers(column) or (role == "capacity" and has_types):
            continue
        elif role == "capacity" and rank == GUESSED and len(texts) > at_depots:
            if measure_of(table.title(column)).is_physical:
                _doubt(table, column, "a limit for each stop", "plan such stops apart")
        elif not role and len(texts) == at_depots and len(table.rows) > 2 * at_depots + 1:
            _doubt(
                table,
                column,
                "a number for the depot alone",
                "name a capacity as in --column 'capacity (m3)=HEADER'",
            )


def judge_vehicles(table: Table) -> None:
    """Every number in a table of vehicles is likely to matter."""
    _refuse_constraints(table, VEHICLE_CONSTRAINTS, folded)
    for column in table.spare():
        if _holds_times(table, column):
            _doubt(table, column, "times of day", "name it with --column as start or end")
        elif table.holds_numbers(column) and column not in table.header.claims:
            _doubt(table, column, "numbers", "name it as in --column 'fixed cost=HEADER'")


def sites(table: Table) -> dict[str, list[str]]:
    """The columns that could say which row of a matrix a stop has; the likeliest come first."""
    labels = table.claiming("id", "name")
    others = [c for c in table.spare(untitled=True) if c not in table.header.claims]
    full = [c for c in labels + others if len(table.filled(c)) == len(table.rows)]
    return {
        table.header.row.cell(column) or f"column {column + 1}": [
            cleaned(row.cell(column)) for row in table.rows
        ]
        for column in full[:MAX_SITE_COLUMNS]
    }


def _refuse_constraints(
    table: Table, constraints: Mapping[re.Pattern[str], str], key_of: Callable[[str], str]
) -> None:
    for column in table.spare():
        key = key_of(table.title(column))
        for cause in (cause for pattern, cause in constraints.items() if pattern.search(key)):
            if table.filled(column):
                raise _refusal(table, column, cause)


def _refusal(table: Table, column: int, cause: str) -> Exception:
    row = next(row for row in table.rows if row.cell(column) not in BLANKS)
    return table.refusal(
        row,
        column,
        f"{cause}; to plan without it, delete the column or "
        f"give --column {IGNORE}={quoted(table.title(column))}",
    )


def _holds_times(table: Table, column: int) -> bool:
    """Most of its cells are times of day. Midnight is how Excel keeps a date alone."""
    texts = table.filled(column)[:SAMPLED_CELLS]
    times = [text for text in texts if not text.endswith(" 00:00:00") and tells_time(text)]
    return 2 * len(times) > len(texts) and not BOOKKEEPING.search(header_key(table.title(column)))


def _is_length(text: str) -> bool:
    return not text.endswith("m") and stated_length(text) is not None  # which may be metres


def _doubt(table: Table, column: int, what: str, remedy: str) -> None:
    title = table.title(column)
    otherwise = f"give --column {IGNORE}={quoted(title)}" if title else "delete it"
    message = f"this holds {what}, and is not used: {remedy}, or {otherwise}"
    doubt(table.placed(table.header.row, column, message))
