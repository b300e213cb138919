"""Which column of a table of stops is which, by its header and by its values."""

from collections.abc import Mapping, Sequence

from vrpb.core.problem.numbers import MAX_CUSTOMERS
from vrpb.instances.files import limits
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.foreign import KNOWN_FORMATS
from vrpb.instances.files.numerals import readings
from vrpb.instances.files.sheets import Sheet
from vrpb.instances.files.text import folded, quoted
from vrpb.instances.options import ReadingOptions
from vrpb.instances.tables import kinds
from vrpb.instances.tables.headers import (
    CHOSEN,
    GUESSED,
    LABEL_ROLES,
    Header,
    find_header,
    header_key,
)
from vrpb.instances.tables.loads import FLAGS
from vrpb.instances.tables.measures import load_role, measure_of
from vrpb.instances.tables.table import DEGREES, Table, base_role
from vrpb.instances.tables.times.time_headers import assign_times, time_role
from vrpb.instances.tables.units import QUANTITIES
from vrpb.instances.tables.vocabulary import (
    AMOUNT,
    DEPOT_COLUMN,
    OPTIONAL,
    REQUIRED,
    STOP_COLUMNS,
    TICKED,
)

MAX_TYPE_SPELLINGS = 30  # a column with more distinct values is not one of types


def stop_table(
    name: str, sheets: Sequence[Sheet], chosen: Mapping[str, str], options: ReadingOptions
) -> Table:
    """The table with all its roles, except those of the quantities and the capacities."""
    header = find_header(sheets, STOP_COLUMNS, chosen, _suffices, _guess)
    table = Table(name, header, MAX_CUSTOMERS + 2, chosen, options.get("decimal"))
    if not _suffices(header) and (
        len(header.candidates) < 2 or any(map(readings, header.row.cells))
    ):
        # A first row of data has numbers, and may have the word "delivery" as its type.
        known = "" if header.candidates else f". {KNOWN_FORMATS}"
        raise table.lacking(
            "known headers",
            "a table of stops needs a header row with type and demand, or with delivery and "
            f"pickup; name other headers as in --column demand=HEADER{known}",
        )
    limits.require_customers(len(table.rows) - 1)
    if len(table.rows) < 2:
        raise table.refusal(header.row, None, "a depot and a customer must follow the header")
    for role in LABEL_ROLES:
        table.take(role, next(iter(table.claiming(role)), None))
    _assign_places(table, chosen)
    _assign_type(table, options)
    _assign_flags(table, options)
    table.take_untitled("id", "name")
    assign_times(table, ("earliest", "latest", "window"), "service")
    costs = table.claiming("skip cost")
    if options.get("allow_skips") or (len(costs) == 1 and _holds_costs(table, costs[0])):
        table.take("skip cost", table.best("skip cost", costs))
    for column in table.spare():
        key = header_key(table.title(column))
        role = "required" if key in REQUIRED else "optional" if key in OPTIONAL else ""
        if role and "skip cost" in table and table.filled(column) and table.holds_ticks(column):
            table.take(role, column)
        elif "depot" not in options and _marks_depots(table, column, key):
            table.take("is depot", column)
    return table


def _marks_depots(table: Table, column: int, key: str) -> bool:
    """Under a plain "depot", a 1 could also be the depot that serves the stop."""
    return key.startswith("is ") and bool(DEPOT_COLUMN.fullmatch(key)) and table.holds_ticks(column)


def _guess(header: str) -> str | None:
    return time_role(header) or load_role(header)


def _suffices(header: Header) -> bool:
    found = [(base_role(role), rank) for role, rank in header.claims.values()]
    sure = {role for role, rank in found if rank < GUESSED}
    placed = sure >= {"x", "y"} or sure >= DEGREES.keys()
    roles = {role for role, _ in found} if placed else sure
    return len(roles) > 1 and not roles.isdisjoint(QUANTITIES)


def _assign_places(table: Table, chosen: Mapping[str, str]) -> None:
    on_globe = all(map(table.claiming, DEGREES)) and "x" not in chosen
    for role in DEGREES if on_globe else ("x", "y"):
        table.take(role, table.best(role, table.claiming(role)))


def _assign_type(table: Table, options: ReadingOptions) -> None:
    columns = table.claiming("type")
    for own in list(columns):
        is_service = table.rank(own) != CHOSEN and time_role(table.title(own)) == "service"
        if is_service and not (own == columns[0] and _holds_types(table, own, options)):
            table.header.claims[own] = ("service", GUESSED)
            columns.remove(own)
    column = table.best("type", columns)
    if column is not None and table.rank(column) == CHOSEN:
        side = _side(table, column)
        is_flag = side and "type_codes" not in options and table.holds_ticks(column)
        table.take(FLAGS[side] if side and is_flag else "type", column)
        return
    if not _holds_kinds(table, column):
        # Pickups must not turn into deliveries because their column has an unusual header.
        others = (c for c in table.spare(untitled=True) if _holds_kinds(table, c))
        column = next(others, column)
    table.take("type", column)


def _holds_types(table: Table, column: int, options: ReadingOptions) -> bool:
    """A column called service holds either what is done, or how long it takes."""
    codes = {kinds.code_of(text) for text in set(table.filled(column))}
    if not any(character.isdigit() for code in codes for character in code):
        return bool(codes)
    is_coded = "type_codes" in options or bool(kinds.inferred_codes(codes))
    return is_coded and not table.claiming("pickup")


def _holds_kinds(table: Table, column: int | None) -> bool:
    words = set(table.filled(column))
    if len(words) > MAX_TYPE_SPELLINGS:
        return False
    found = {kinds.kind_of_word(folded(word)) for word in words} - {None}
    return not found.isdisjoint(("pickup", "both")) and len(found) > 1


def _side(table: Table, column: int) -> str | None:
    """Delivery or pickup, for a header that says so and names no amount."""
    title = table.header.row.cell(column)
    is_amount = not set(folded(title).split()).isdisjoint(AMOUNT.split(", "))
    role = None if is_amount or measure_of(title).dimension else load_role(title)
    return role if role in FLAGS else None


def _assign_flags(table: Table, options: ReadingOptions) -> None:
    """Columns of 0 and 1, or of yes and no, say what kind the quantity beside them is."""
    sides = [c for c in table.claiming(*FLAGS) if table.rank(c) < GUESSED or _side(table, c)]
    if not sides or not all(_side(table, c) and table.holds_ticks(c) for c in sides):
        return
    if any(table.rank(column) == CHOSEN for column in sides):
        return
    flags = {_side(table, column) or "": column for column in reversed(sides)}
    ticked = [row for row in table.rows if any(kinds.code_of(row.cell(c)) in TICKED for c in sides)]
    in_words = not all(table.holds_numbers(c) for c in sides if table.filled(c))
    demand = next(filter(table.filled, table.claiming("demand")), None)
    if not in_words and not (demand is None and "quantity" in options):
        beside = [any(readings(row.cell(demand)).values()) for row in ticked]
        if demand is None or not any(beside) or (len(flags) == 1 and not all(beside)):
            return
        may_be_both = options.get("order") == "mixed" or options.get("split_stops")
        is_open = table.rank(demand) > 0 or (may_be_both and len(flags) == 1)
        if is_open and table.rank(demand) != CHOSEN:
            side, column = next(iter(flags.items()))
            doubt(
                f"{table.name}: the 0 and 1 of {table.header.titles(sides)} are taken to say what "
                f"kind each {quoted(table.title(demand))} is: confirm it with --column "
                f"demand={quoted(table.title(demand))}, or, if they are quantities, give "
                f"--column {side}={quoted(table.title(column))}"
            )
    for column in sides:
        del table.header.claims[column]
    table.roles.update({FLAGS[side]: column for side, column in flags.items()})


def _holds_costs(table: Table, column: int) -> bool:
    return table.holds_numbers(column) and not any("-" in text for text in table.filled(column))
