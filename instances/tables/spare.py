"""The columns that got no role: they must not hide a constraint."""

import itertools
import re
from collections.abc import Callable, Collection, Iterable, Mapping

from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.numerals import readings, stated_length
from vrpb.instances.files.sheets import Sheet
from vrpb.instances.files.text import BLANKS, cleaned, folded, quoted
from vrpb.instances.files.units import TIME, measure_in, words_of
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tables.headers import CHOSEN, GUESSED, header_key, named
from vrpb.instances.tables.measures import measure_of
from vrpb.instances.tables.table import IGNORE, Table, titles_to_ignore
from vrpb.instances.tables.vocabulary import (
    BOOKKEEPING,
    DEPOT_COLUMN,
    IN_USE,
    LINK,
    NEED,
    OF_TIME,
    PARTS_OF_DAY,
    STOP_CONSTRAINTS,
    TICKED,
    TICKS,
    UNIT_HEADERS,
    VEHICLE_CONSTRAINTS,
    WITHDRAWN,
)

SAMPLED_CELLS = 30
MAX_SITE_COLUMNS = 30
SAMPLED_CHARACTERS = 5_000

Suspicion = tuple[str, str] | None  # what a column's cells look like, and what to do about it

_AS_WINDOW = "name it with --column as earliest, latest or window"
_HOUR = r"(?:[01]?\d|2[0-4])"
_CLOCK = re.compile(
    rf"(?:\b|T){_HOUR}(?:[:h][0-5]\d\b|(?:\.[0-5]\d)? ?(?:[ap]\.?m|[AP]\.?M|Uhr)\b|h ?(?:-|a|à))"
    r"|\b0\d[.]?[0-5]\d ?- ?[012]\d[.]?[0-5]\d\b"
)
_HOURS = re.compile(rf"(?![1-4]\b){_HOUR}(?:\.[0-5]\d)?h? ?- ?{_HOUR}(?:\.[0-5]\d)?h?|\d\d?h")
_ENDS = re.compile(r"el|ab|eili|aibi|etlt|lbub|t1t2|t(ime)?mint(ime)?max")
_MIDNIGHT = re.compile(r"[ T]00:00(?::00)?")
_OF_STOPS = re.compile(r"\b(depots?|depositos?|warehouses?|windows|hours|janelas|horarios)\b")
_TALLY_HEADER = re.compile(r"^..?$|haul|customer|client|node|stops|deliver|pickup|dimension")
_DAY_HEADER = re.compile(r"((delivery|pickup|visit|service) )?(date|day|data|dia|fecha)( entrega)?")


def require_ignored(tables: Iterable[Table | None], options: ReadingOptions) -> None:
    """Each header to ignore must be in one of the tables."""
    first, *others = filter(None, tables)
    cells = [cell for table in (first, *others) for cell in table.header.row.cells]
    for title in titles_to_ignore(cells, options.get("columns") or {}):
        if not named(cells, title):
            raise first.lacking(f"column {quoted(title)}", f"correct --column {IGNORE}=")


def judge_stops(table: Table, parsed: ParsedInstance, *, has_types: bool) -> None:
    """Refuse a constraint that is not modelled, and doubt values that look like one."""
    _refuse_constraints(table, STOP_CONSTRAINTS, header_key)
    depots = set(map(folded, (parsed.ids[node] for node in parsed.depots)))
    for column in table.spare(untitled=True):
        if not (texts := table.filled(column)):
            continue
        if DEPOT_COLUMN.fullmatch(header_key(table.title(column))):
            values = set(map(folded, set(texts)))
            if len(values) > 1 and (values <= depots or not values <= TICKS):
                cause = "with several depots, a stop cannot be tied to one of them"
                raise _refusal(table, column, cause)
        found = (
            _times(table, column, texts, parsed)
            or _withdrawn(table, column, texts)
            or _ties(table, column, texts, parsed, has_types=has_types)
            or _numbers(table, column, texts, parsed, has_types=has_types)
        )
        if found:
            _doubt(table, column, *found)


def _times(table: Table, column: int, texts: list[str], parsed: ParsedInstance) -> Suspicion:
    title, (role, _) = table.title(column), table.header.claims.get(column, ("", 0))
    parts = PARTS_OF_DAY.intersection(map(str.lower, texts[:SAMPLED_CELLS]))
    if _holds_times(title, texts) or len(parts) > (role != "window"):
        return "times of day", _AS_WINDOW
    if _is_one_end(table, column) and len(texts) > len(parsed.depots):
        return "numbers that may be times", _AS_WINDOW
    if "clock" not in parsed.details:
        return None
    is_span = role == "service" or OF_TIME.search(" ".join(words_of(title)))
    if (is_span and table.holds_numbers(column)) or all(map(_is_length, texts[:SAMPLED_CELLS])):
        if "service" in table:
            return "lengths of time", f"add them to {quoted(table.title(table.roles['service']))}"
        return "lengths of time", "name it with --column service=HEADER"
    if _DAY_HEADER.fullmatch(header_key(title)) and len(set(texts)) > 1:
        return "several days", "write each date with its time"
    return None


def _is_one_end(table: Table, column: int) -> bool:
    """Papers call the ends of a window e and l, a and b, or t min and t max."""
    pairs = ((c, c + 1) for c in (column - 1, column) if c >= 0)
    titles = ("".join(folded(table.title(c)).replace(" ", "") for c in pair) for pair in pairs)
    return any(map(_ENDS.fullmatch, titles)) and table.holds_numbers(column)


def _withdrawn(table: Table, column: int, texts: list[str]) -> Suspicion:
    """Rows that are marked as cancelled, or as out of use, are planned like any other."""
    remedy = "delete the rows that must not be planned"
    if found := WITHDRAWN.intersection(map(str.lower, texts)):
        return f"the mark {quoted(min(found))}", remedy
    is_flag = header_key(table.title(column)).removeprefix("is ") in IN_USE
    if is_flag and table.holds_ticks(column) and not set(map(folded, texts)) <= TICKED:
        return "marks of rows that are not in use", remedy
    return None


def _ties(
    table: Table, column: int, texts: list[str], parsed: ParsedInstance, *, has_types: bool
) -> Suspicion:
    """Whether the column ties stops to a depot, a vehicle or each other."""
    title, depots = folded(table.title(column)), {parsed.ids[node] for node in parsed.depots}
    names_depots = len(texts) > len(depots) > 1 and set(texts) == depots
    if names_depots and not table.holds_numbers(column):
        return "a depot for each stop", "plan each depot's stops apart"
    if has_types and NEED.search(title) and not set(map(folded, texts)) <= TICKS - TICKED:
        return "what a stop needs of its vehicle", "plan such stops apart"
    if LINK.search(title):
        said: dict[bool, set[str]] = {True: set(), False: set()}  # by pickups, and by deliveries
        for node, row in enumerate(table.rows):
            if node not in parsed.depots:
                said[parsed.is_pickup[node]] |= {row.cell(column), parsed.ids[node]}
        if (said[True] & said[False]) - {*BLANKS, "0"}:
            return "pairs of a pickup and a delivery", "mind that all goods pass through a depot"
    return None


def _numbers(
    table: Table, column: int, texts: list[str], parsed: ParsedInstance, *, has_types: bool
) -> Suspicion:
    title, (role, _) = table.title(column), table.header.claims.get(column, ("", 0))
    units = {measure_of(text) for text in set(texts)} if folded(title) in UNIT_HEADERS else ()
    if len({(u.dimension, u.size) for u in units}) > 1 and any(u.is_physical for u in units):
        return "several units for quantities that are added up", "give each unit its own column"
    if not all(map(readings, set(texts[:SAMPLED_CELLS]))):
        return None
    at_depots = sum(table.rows[depot].cell(column) not in BLANKS for depot in parsed.depots)
    if role in ("earliest", "latest") and len(folded(title).split()) > 1:
        return "numbers that may be times", _AS_WINDOW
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


def judge_sheets(table: Table, sheets: Iterable[Sheet], options: ReadingOptions) -> None:
    """The other sheets of a workbook must not hide the roads, the depots or the hours."""
    has_roads = options.keys() & {"matrix", "durations", "distance"}
    for sheet in sheets:
        title, remedy = sheet.title or "", ""
        kind = not has_roads and measure_in(title).kind
        if kind and any(itertools.islice(sheet.rows(), len(table.rows) - 2, None)):
            remedy = f"give --{'durations' if kind == TIME else 'matrix'}-sheet {quoted(title)}"
        if _OF_STOPS.search(folded(title)):
            remedy = "move what it says into the table of stops"
        if remedy and not (kind == TIME and "speed" in options):
            doubt(
                f"{table.name}: the sheet {quoted(title)} is not used: {remedy}, "
                "or confirm with --sheet"
            )


def may_hold_kinds(table: Table) -> list[int]:
    """The columns with so few values that they could tell pickups from deliveries."""
    columns = (column for column in table.spare() if column not in table.header.claims)
    return [c for c in columns if 2 <= len(set(table.filled(c))) <= min(3, len(table.rows) - 2)]


def judge_vehicles(table: Table) -> None:
    """Every number in a table of vehicles is likely to matter."""
    _refuse_constraints(table, VEHICLE_CONSTRAINTS, folded)
    for column in table.spare():
        texts = table.filled(column)
        if _holds_times(table.title(column), texts):
            _doubt(table, column, "times of day", "name it with --column as start or end")
        elif found := _withdrawn(table, column, texts):
            _doubt(table, column, *found)
        elif column in table.header.claims or _states_nothing(texts):
            continue
        elif table.holds_numbers(column):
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
            if not _states_nothing(table.filled(column)):
                raise _refusal(table, column, cause)


def _refusal(table: Table, column: int, cause: str) -> Exception:
    row = next(row for row in table.rows if row.cell(column) not in BLANKS)
    return table.refusal(
        row,
        column,
        f"{cause}; to plan without it, delete the column or "
        f"give --column {IGNORE}={quoted(table.title(column))}",
    )


def _states_nothing(texts: list[str]) -> bool:
    return all(folded(text) in TICKS - TICKED or not text.strip("0.,") for text in set(texts))


def _holds_times(title: str, texts: list[str]) -> bool:
    """Any cell mentions a time of day, or all are like 9-17. Excel keeps a date as its midnight."""
    sample = "\n".join(texts)[:SAMPLED_CHARACTERS]
    is_timed = _CLOCK.search(_MIDNIGHT.sub("", sample) if ":" in sample else sample)
    are_hours = bool(texts) and all(map(_HOURS.fullmatch, texts))
    return bool(is_timed or are_hours) and not BOOKKEEPING.search(header_key(title))


def _is_length(text: str) -> bool:
    return not text.endswith("m") and stated_length(text) is not None  # which may be metres


def _doubt(table: Table, column: int, what: str, remedy: str) -> None:
    title = table.title(column)
    otherwise = f"give --column {IGNORE}={quoted(title)}" if title else "delete it"
    message = f"this holds {what}, and is not used: {remedy}, or {otherwise}"
    table.doubt(table.header.row, column, message)
