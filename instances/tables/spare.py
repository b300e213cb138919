"""The columns that got no role: they must not hide a constraint."""

import itertools
import re
from collections.abc import Callable, Collection, Iterable, Mapping

from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.numerals import readings
from vrpb.instances.files.text import cleaned, folded, quoted
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tables.headers import CHOSEN, GUESSED, header_key, named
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

_TALLY_HEADER = re.compile(r"^..?$|haul|customer|client|node|stops|deliver|pickup|dimension")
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
    for column in table.spare(untitled=True):
        texts = table.filled(column)
        if DEPOT_COLUMN.fullmatch(header_key(table.title(column))):
            values = set(map(folded, set(texts)))
            if len(values) > 1 and not values <= TICKS:
                cause = "with several depots, a stop cannot be tied to one of them"
                raise _refusal(table, column, cause)
        if texts and (found := _suspicion(table, column, texts, parsed, has_types=has_types)):
            _doubt(table, column, *found)


def _suspicion(
    table: Table, column: int, texts: list[str], parsed: ParsedInstance, *, has_types: bool
) -> tuple[str, str] | None:
    """What the cells look like, and how to have them read."""
    title, (role, _) = table.title(column), table.header.claims.get(column, ("", 0))
    as_window = "name it with --column as earliest, latest or window"
    if _holds_times(title, texts):
        return "times of day", as_window
    if "clock" in parsed.details:
        if all(map(_is_length, texts[:SAMPLED_CELLS])):
            return "lengths of time", "name it with --column service=HEADER"
        if _DAY_HEADER.fullmatch(header_key(title)) and len(set(texts)) > 1:
            return "several days", "write each date with its time"
    if not all(map(readings, set(texts[:SAMPLED_CELLS]))):
        return None
    at_depots = sum(table.rows[depot].cell(column) not in BLANKS for depot in parsed.depots)
    if role in ("earliest", "latest") and len(folded(title).split()) > 1:
        return "numbers that may be times", as_window
    if role == "capacity" and not has_types and len(texts) > at_depots:
        is_limit = table.rank(column) == GUESSED and measure_of(title).is_physical
        return ("a limit for each stop", "plan such stops apart") if is_limit else None
    is_lone = not role and len(texts) == at_depots and len(table.rows) > 2 * at_depots + 1
    if is_lone and not (_TALLY_HEADER.search(folded(title)) and _is_tally(texts[0], parsed)):
        return "a number for the depot alone", "name it as in --column 'capacity (m3)=HEADER'"
    if role in ("", "demand") and title and len(set(texts)) > 2 and _counts_ones(table):
        return "numbers beside quantities of 0 and 1", "name it with --column demand=HEADER"
    return None


def _is_tally(text: str, parsed: ParsedInstance) -> bool:
    """Benchmark tables state how many deliveries, pickups or stops they have."""
    customers, pickups = len(parsed.ids) - len(parsed.depots), sum(parsed.is_pickup)
    tallies = {0, pickups, customers - pickups, customers, len(parsed.ids)}
    return not tallies.isdisjoint(readings(text).values())


def _counts_ones(table: Table) -> bool:
    """Whether the deliveries and the pickups could be flags, which the user has not ruled out."""
    columns = [table.roles[role] for role in ("delivery", "pickup") if role in table]
    is_open = len(columns) == 2 and CHOSEN not in map(table.rank, columns)
    return is_open and all(set(table.filled(column)) <= {"0", "1"} for column in columns)


def may_hold_kinds(table: Table) -> list[int]:
    """The columns with so few values that they could tell pickups from deliveries."""
    columns = (column for column in table.spare() if column not in table.header.claims)
    return [c for c in columns if 2 <= len(set(table.filled(c))) <= min(3, len(table.rows) - 2)]


def judge_vehicles(table: Table) -> None:
    """Every number in a table of vehicles is likely to matter."""
    _refuse_constraints(table, VEHICLE_CONSTRAINTS, folded)
    for column in table.spare():
        if _holds_times(table.title(column), table.filled(column)):
            _doubt(table, column, "times of day", "name it with --column as start or end")
        elif table.holds_numbers(column) and column not in table.header.claims:
            _doubt(table, column, "numbers", "name it as in --column 'fixed cost=HEADER'")


def sites(table: Table, depots: Collection[int]) -> dict[str, list[str]]:
    """The columns that could say which row of a matrix a stop has; the likeliest come first."""
    labels = table.claiming("id", "name")
    others = [c for c in table.spare(untitled=True) if c not in table.header.claims]
    stops = [row for node, row in enumerate(table.rows) if node not in depots]
    full = (c for c in labels + others if all(row.cell(c) for row in stops))
    return {
        table.header.row.cell(column) or f"column {column + 1}": [
            cleaned(row.cell(column)) for row in table.rows
        ]
        for column in itertools.islice(full, MAX_SITE_COLUMNS)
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


def _holds_times(title: str, texts: list[str]) -> bool:
    """Most of the cells are times of day. Midnight is how Excel keeps a date alone."""
    sample = set(texts[:SAMPLED_CELLS])
    times = [text for text in sample if not text.endswith(" 00:00:00") and tells_time(text)]
    return 2 * len(times) >= max(len(sample), 1) and not BOOKKEEPING.search(header_key(title))


def _is_length(text: str) -> bool:
    return not text.endswith("m") and stated_length(text) is not None  # which may be metres


def _doubt(table: Table, column: int, what: str, remedy: str) -> None:
    title = table.title(column)
    otherwise = f"give --column {IGNORE}={quoted(title)}" if title else "delete it"
    message = f"this holds {what}, and is not used: {remedy}, or {otherwise}"
    doubt(table.placed(table.header.row, column, message))
