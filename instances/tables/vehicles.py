"""A table of vehicle types, or of single vehicles."""

import logging
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from vrpb.core.errors import InputError
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.sheets import Row, Sheet
from vrpb.instances.files.text import folded, listed, phrases, quoted
from vrpb.instances.files.units import KILOMETRES, UNIT_WORDS
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tables import spare
from vrpb.instances.tables.headers import (
    CHOSEN,
    GUESSED,
    Header,
    find_header,
    header_key,
    header_words,
)
from vrpb.instances.tables.measures import Measure, load_role
from vrpb.instances.tables.table import Table, base_role
from vrpb.instances.tables.times.clock_times import tells_time
from vrpb.instances.tables.times.time_headers import assign_times, time_role
from vrpb.instances.tables.times.timetable import Shift
from vrpb.instances.tables.vocabulary import TOTAL, VEHICLE_COLUMNS

MAX_ROWS = 20_000
MAX_TYPES = 1_000

_KILOMETRES = {size: UNIT_WORDS[unit] for unit, size in KILOMETRES.items()}
_OF_DISTANCE = phrases("distance, dist, distancia, variable, variavel").union(*_KILOMETRES.values())
_OF_COST = phrases(
    "cost, costs, custo, costo, coste, price, preco, precio, rate, per, por, eur, usd"
)
_OF_TIME = UNIT_WORDS["hours"] | UNIT_WORDS["minutes"] | {"hora"}
_NUMBERS = phrases("number, numero, num, no, nr")
_SHIFT_ROLES = {"earliest": "start", "latest": "end", "window": "shift"}
_SINGLE = re.compile(r"\b(id|plate|registration|placa|matricula|driver|motorista|conductor)\b")

log = logging.getLogger(__name__)


def holds_types(sheet: Sheet) -> bool:
    """Whether a sheet that nobody named looks like a table of vehicles."""
    try:
        header = find_header([sheet], VEHICLE_COLUMNS, {}, _suffices, _guess)
    except InputError:
        return False
    is_plain = any(load_role(cell) == "capacity" for cell in header.row.cells)
    return is_plain and not header.candidates.keys().isdisjoint(("type", "vehicle", "count"))


def vehicle_table(
    name: str, sheets: Sequence[Sheet], chosen: Mapping[str, str], options: ReadingOptions
) -> Table:
    """The table with all its roles, except those of the capacities."""
    if len(found := [s for s in sheets if s.title is not None and holds_types(s)]) > 1:
        titles = listed(quoted(sheet.title or "") for sheet in found)
        raise InputError(f"the sheets {titles} each hold vehicles: name one with --vehicle-types")
    header = find_header(found or sheets, VEHICLE_COLUMNS, chosen, _suffices, _guess)
    table = Table(name, header, MAX_ROWS + 1, chosen, options.get("decimal"))
    if not _suffices(header):
        raise table.lacking(
            "column of capacities",
            "vehicle types need a header row such as type, count, capacity; name another header "
            "with --column capacity=HEADER",
        )
    if not 1 <= len(table.rows) <= MAX_ROWS:
        raise table.refusal(header.row, None, f"1 to {MAX_ROWS:,} vehicles must follow the header")
    for column in table.claiming("fixed cost"):  # whose list does not see what a cost is for
        said = set(folded(table.title(column)).split())
        if table.rank(column) != CHOSEN and said & _OF_DISTANCE:
            header.claims[column] = ("cost per distance", GUESSED)
        elif table.rank(column) != CHOSEN and said & _OF_TIME:
            del header.claims[column]
    table.take("vehicle", next(iter(table.claiming("vehicle")), None))
    for role in ("type", "count", "fixed cost", "cost per distance", "max distance"):
        table.take(role, table.best(role, table.claiming(role)))
    _settle_count(table)
    if "vehicle" not in table and not table.holds_numbers(0):
        table.take_untitled("type", "vehicle")
    for role, side in (("depot", "start"), ("end depot", "end")):
        places = [column for column in table.claiming(side) if _holds_places(table, column)]
        table.take(role, table.best(role, table.claiming(role) or places))
    if "end depot" in table and _says_yes_or_no(table, table.roles["end depot"]):
        table.roles["returns"] = table.roles.pop("end depot")
        for row in (r for r in table.rows if table.text(r, "returns")):
            if not table.is_ticked(row, "returns"):
                message = "open routes are not supported: every vehicle returns to its depot"
                raise table.refusal(row, "returns", message)
    assign_times(table, ("start", "end", "shift"), "max duration")
    return table


def _says_yes_or_no(table: Table, column: int) -> bool:
    """A single letter or digit could be a count, or a depot."""
    return table.holds_ticks(column) and any(
        len(text) > 1 and text.isalpha() for text in table.filled(column)
    )


def _settle_count(table: Table) -> None:
    """Under "available" may stand yes and no, and under "number" each vehicle's own."""
    column = table.roles.get("count")
    if column is not None and _says_yes_or_no(table, column):
        table.roles["available"] = table.roles.pop("count")
        rows = [row for row in table.rows if table.is_ticked(row, "available")]
        if not rows:
            raise table.refusal(table.header.row, column, "no vehicle is available: correct it")
        table.rows = rows
    for column in range(len(table.header.row.cells)):
        is_open = column not in table.header.claims or table.rank(column) != CHOSEN
        may_name = is_open and header_key(table.title(column)) in _NUMBERS
        own = set(table.filled(column)) if may_name else set()
        # Rows that differ in nothing else would be one row, if these were counts.
        others = {(*row.cells[:column], *row.cells[column + 1 :]) for row in table.rows if own}
        if len(others) < len(own) == len(table.rows):
            table.roles = {role: c for role, c in table.roles.items() if c != column}
            table.roles.setdefault("vehicle", column)


def _guess(header: str) -> str | None:
    words, bracket = header_words(header)
    said = {*words, *folded(bracket).split()}
    if said & _OF_DISTANCE and (said & _OF_COST or re.search(r"[$€£] ?/", header)):
        return "cost per distance"
    if re.fullmatch(r"\W*(eur|usd|[$€£]) ?(/|per ) ?(day|dia)\W*", header, re.IGNORECASE):
        return "fixed cost"
    if len(said) == 2 and "max" in said and said & (_OF_DISTANCE | _OF_TIME):
        return "max duration" if said & _OF_TIME else "max distance"
    if role := _SHIFT_ROLES.get(time_role(re.sub(r"(?i)^return\b", "end", header)) or ""):
        return role
    if words[:1] in (["departure"], ["saida"], ["salida"]):
        return "start"
    return "capacity" if load_role(header) in ("capacity", "demand") else None


def _suffices(header: Header) -> bool:
    return "capacity" in map(base_role, header.candidates)


def _holds_places(table: Table, column: int) -> bool:
    """Under start and end, some people write where, and not when."""
    texts = [row.cell(column) for row in table.rows if not row.cell(column)[:1].isdigit()]
    texts = [text for text in texts if text[:1].isalpha() and not tells_time(text)]
    return bool(texts) and len(texts) == len(table.filled(column))


def capacity_role(measure: Measure, units: int) -> str:
    return f"capacity ({measure.name})" if units > 1 else "capacity"


def add_types(
    parsed: ParsedInstance,
    table: Table,
    units: Sequence[tuple[int | None, Measure]],
    capacities: Mapping[int, Measure],
    shifts: Sequence[Shift],
) -> None:
    """`units` has the column of the capacity and the measure of each of the stops' units."""
    roles = [capacity_role(measure, len(units)) for _, measure in units]
    for role, (column, _) in zip(roles, units, strict=True):
        table.take(role, column)
    spare.judge_vehicles(table)
    length, price = (_kilometres(table, role) for role in ("max distance", "cost per distance"))
    sizes = {"max_distance": length, "distance_cost": price}
    parsed.in_kilometres = tuple(field for field, size in sizes.items() if size)
    depots = Labels(
        *([own[n] for n in parsed.depots] for own in (parsed.ids, parsed.names or parsed.ids))
    )
    kinds = []
    for row, shift in zip(table.rows, shifts, strict=True):
        if any(TOTAL.fullmatch(folded(cell)) for cell in row.cells[:2]):
            raise table.refusal(row, None, "this row of totals would become a vehicle: delete it")
        if sum(map(bool, row.cells)) == 1 and not any(table.text(row, role) for role in roles):
            raise table.refusal(row, None, "this row has no capacity: give it one, or delete it")
        capacity = [
            math.inf
            if column is None or (value := table.amount(row, role)) is None
            else capacities[column].converted(value, measure)
            for role, (column, measure) in zip(roles, units, strict=True)
        ]
        count, cost = table.amount(row, "count"), table.amount(row, "cost per distance")
        longest, fixed = table.amount(row, "max distance"), table.amount(row, "fixed cost")
        if count != 0 and 0 in (longest, shift.max_duration):
            message = "a limit of 0 allows no route: for no limit, leave the cell empty"
            table.doubt(row, "max distance" if longest == 0 else "max duration", message)
        if count is not None and not count.is_integer():
            raise table.refusal(row, "count", f"{count:g} cannot be the count: correct it")
        try:
            kind = VehicleType(
                name=table.text(row, "type") or table.text(row, "vehicle"),
                capacity=capacity,
                count=None if count is None else int(count),
                fixed_cost=fixed or 0.0,
                distance_cost=1.0 if cost is None else cost / (price or 1.0),
                max_distance=math.inf if longest is None else longest * (length or 1.0),
                **shift._asdict(),
            )
        except InputError as error:
            raise table.refusal(row, None, str(error)) from None
        kinds.append((kind, _depot(table, row, depots, parsed)))
    parsed.details["vehicle_types"] = _types(table, kinds, parsed)
    table.report()


def _kilometres(table: Table, role: str) -> float | None:
    """The length of the unit that the header names."""
    if role not in table or not table.filled(table.roles[role]):
        return None
    words, bracket = header_words(table.title(table.roles[role]))
    said = {*words, *folded(bracket).split()}
    size = max((size for size, own in _KILOMETRES.items() if said & own), default=None)
    return size and size * (100 if "100" in said else 1)


def _depot(table: Table, row: Row, depots: Labels, parsed: ParsedInstance) -> int | None:
    """Which depot the row names; None where it leaves that open."""
    found = []
    for role in (role for role in ("depot", "end depot") if table.text(row, role)):
        found.append(depots.find(text := table.text(row, role)))
        if found[-1] is None:
            ids = listed(quoted(parsed.ids[depot]) for depot in parsed.depots)
            raise table.refusal(row, role, f"{quoted(text)} is no depot: write one of {ids}")
    if len(set(found)) > 1:
        raise table.refusal(row, "end depot", "a vehicle ends where it starts: name one depot")
    return found[0] if found else 0 if len(parsed.depots) == 1 else None


def _types(
    table: Table, rows: list[tuple[VehicleType, int | None]], parsed: ParsedInstance
) -> list[VehicleType]:
    are_single = _are_single(table, rows)
    groups: dict[object, list[VehicleType]] = {}
    for row, (kind, depot) in zip(table.rows, rows, strict=True):
        if depot is None and (are_single or kind.count is not None):
            ids = listed(quoted(parsed.ids[node]) for node in parsed.depots)
            message = f"there are several depots: say in a column depot at which of {ids} this is"
            raise table.refusal(row, "depot", message)
        for home in range(len(parsed.depots)) if depot is None else [depot]:
            own = replace(kind, depot=home)
            key = replace(own, name=table.text(row, "type")) if are_single else (row.number, home)
            groups.setdefault(key, []).append(own)
            if len(groups) > MAX_TYPES:
                message = f"more than {MAX_TYPES:,} types of vehicle: make similar ones the same"
                raise table.refusal(row, None, message)
    kinds = [
        replace(alike[0], count=len(alike), name=_shared_name(alike)) if are_single else alike[0]
        for alike in groups.values()
    ]
    if are_single:
        log.info("%s: %d single vehicles make %d types", table.name, len(rows), len(kinds))
    elif "count" not in table:
        log.info("%s: no count, so there are as many of each type as are needed", table.name)
    return _with_own_names(kinds, parsed)


def _are_single(table: Table, rows: list[tuple[VehicleType, int | None]]) -> bool:
    """Whether each row is one vehicle, and not a type."""
    repeats = len(set(rows)) < len(rows)
    if "count" in table:
        return all(kind.count == 1 for kind, _ in rows) and (repeats or "vehicle" in table)
    if "vehicle" not in table:
        return repeats
    alike = len({(replace(kind, name=""), depot) for kind, depot in rows}) < len(rows)
    numbered = all(table.text(row, "vehicle")[-1:].isdigit() for row in table.rows)
    title = table.title(table.roles["vehicle"])
    if not (alike or numbered or "type" in table or _SINGLE.search(header_key(title))):
        doubt(
            f"{table.name}: each row is taken as one vehicle: if they are types, add a column "
            "count to --vehicle-types, with an empty cell for no limit"
        )
    return True


def _shared_name(alike: list[VehicleType]) -> str:
    """Van 1 and Van 2 are of the type Van."""
    names = [kind.name for kind in alike]
    stems = {re.sub(r"[\W\d_]+$", "", name) for name in names}
    return stems.pop() or names[0] if len(stems) == 1 and len(set(names)) > 1 else names[0]


def _with_own_names(kinds: list[VehicleType], parsed: ParsedInstance) -> list[VehicleType]:
    """A route sheet names its vehicles, so no two types share a name."""
    names, at_depots = Counter(k.name for k in kinds), Counter((k.name, k.depot) for k in kinds)
    taken: set[str] = set()
    renamed = []
    for number, kind in enumerate(kinds, 1):
        name = kind.name or str(number)
        if kind.name and names[name] > 1 and at_depots[name, kind.depot] == 1:
            name = f"{name} ({parsed.ids[parsed.depots[kind.depot]]})"
        while name in taken:
            name = f"{name} ({number})"
        taken.add(name)
        renamed.append(replace(kind, name=name))
    return renamed
