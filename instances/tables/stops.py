"""A table of stops, from delimited text, a workbook or JSON records."""

import logging
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import amount
from vrpb.instances.files import limits
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.opening import Source
from vrpb.instances.files.records import tables_in
from vrpb.instances.files.sheets import Row
from vrpb.instances.files.text import folded, listed, quoted
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tables import fleet, loads, spare, vehicles
from vrpb.instances.tables.columns import stop_table
from vrpb.instances.tables.loads import Entry, Load
from vrpb.instances.tables.places import axes_of, locate
from vrpb.instances.tables.table import Table, base_role
from vrpb.instances.tables.times.timetable import add_times
from vrpb.instances.tables.units import QUANTITIES, Unit, assign_units
from vrpb.instances.tables.vocabulary import KIND_WORDS, TOTAL

log = logging.getLogger(__name__)


def parse_table(source: Source, options: ReadingOptions) -> ParsedInstance:
    """The stops of the table, in its order, with the vehicles that go with them."""
    limits.require_size(len(source.data), limits.MAX_TABLE_BYTES, "a table of stops")
    title = options.get("sheet")
    sheets = tables_in(source, None if title is None else str(title))
    own = [sheet for sheet in sheets if not fleet.is_fleet_sheet(sheet, options)] or sheets
    table = stop_table(source.name, own, fleet.stop_columns(options), options)
    types = fleet.find_types(source, table, sheets, options)
    spare.require_ignored([table, types], options)
    used = [own.header.sheet.title for own in (table, types) if own]
    spare.judge_sheets(table, (s for s in sheets if s.title not in used), options)
    capacities = fleet.capacity_columns(types or table, is_own=types is None)
    given = options.get("capacity")
    units = assign_units(table, types or table, capacities, 0 if given is None else np.size(given))
    if not units[0].columns and "quantity" not in options:
        raise table.lacking(
            "column of quantities",
            "name it as in --column demand=HEADER, or count each stop as one with --quantity 1",
        )
    axes = axes_of(table, options)
    if types is None:
        fleet.assign_own(table, units)
    _refuse_totals(table, axes)
    entries = _entries(table, units, axes, options)
    parsed = _stops(table, entries, units, options)
    locate(parsed, table, axes, options)
    shifts = add_times(parsed, table, types, options)
    if types is None:
        fleet.add_own(parsed, table, units, capacities, options)
    else:
        columns = [(unit.capacity, unit.measure) for unit in units]
        vehicles.add_types(parsed, types, columns, capacities, shifts)
    spare.judge_stops(table, parsed, has_types=types is not None)
    parsed.sites = spare.sites(table, set(parsed.depots))
    table.report()
    _report(parsed, table, options)
    return parsed


def _refuse_totals(table: Table, axes: tuple[str, ...]) -> None:
    for row in table.rows:
        first = next(cell for cell in row.cells if cell)
        labels = [folded(text) for text in (first, table.text(row, "id"), table.text(row, "name"))]
        is_total = any(TOTAL.fullmatch(label) for label in labels)
        if not is_total and row is table.rows[-1]:
            placed = any(table.text(row, axis) for axis in axes) if axes else any(labels[1:])
            suspect = not placed or any(TOTAL.match(label) for label in labels)
            is_total = suspect and _sums_the_rest(table)
        if is_total:
            raise table.refusal(
                row,
                None,
                f"this row of totals ({quoted(first)}) would become a customer: delete it, "
                "or rename it if it is a stop",
            )


def _sums_the_rest(table: Table) -> bool:
    roles = [role for role in table.roles if base_role(role) in QUANTITIES]
    columns = [[table.number(row, role) or 0.0 for row in table.rows] for role in roles]
    return any(
        last and np.count_nonzero(rest) > 1 and math.isclose(last, sum(rest))
        for *rest, last in columns
    )


def _entries(
    table: Table, units: Sequence[Unit], axes: tuple[str, ...], options: ReadingOptions
) -> list[Entry]:
    kinds = loads.row_kinds(table, options.get("type_codes"))
    key = "id" if "id" in table else "name"
    entries: dict[str, Entry] = {}
    orders = Counter[str]()
    taken = {table.text(row, key) for row in table.rows}
    for position, (row, kind) in enumerate(zip(table.rows, kinds, strict=True)):
        name = table.text(row, "name")
        label = table.text(row, key) or name
        if key not in table:
            label = str(position)
        elif not label and kind == "depot":
            label = "depot"
        elif not label:
            raise table.refusal(row, key, f"the {key} is missing: fill it in, or delete the row")
        quantities = loads.row_quantities(table, row, units, options.get("negative"))
        entry = Entry(row, label, name, kind, quantities)
        orders[label] += 1
        if label in entries:
            _require_one_site(table, key, axes, entries[label], entry)
            while (numbered := f"{label} ({orders[label]})") in taken:
                orders[label] += 1
            entry = entry._replace(id=numbered)
        entries[entry.id] = entry
    return list(entries.values())


def _require_one_site(
    table: Table, key: str, axes: tuple[str, ...], first: Entry, entry: Entry
) -> None:
    """A label may come again for another order at the same place, unless it is a row's own id."""
    column = table.roles.get(key)
    names_rows = key == "id" and column in table.header.claims and table.rank(column) == 0
    is_apart = any(table.number(first.row, axis) != table.number(entry.row, axis) for axis in axes)
    is_copy = first.row.cells == entry.row.cells
    is_other_kind = first.kind != entry.kind and {first.kind, entry.kind} == loads.FLAGS.keys()
    if is_apart or "depot" in (first.kind, entry.kind) or (names_rows and not is_other_kind):
        raise table.refusal(
            entry.row,
            key,
            f"duplicate {key} {quoted(entry.id)}, also in row {first.row.number}: "
            "give each stop an id of its own",
        )
    if is_copy:
        message = (
            f"this repeats row {first.row.number}, and is taken as another order: delete it, or "
            "give the orders ids of their own and name those with --column id=HEADER"
        )
        table.doubt(entry.row, None, message)


def _stops(
    table: Table, entries: list[Entry], units: Sequence[Unit], options: ReadingOptions
) -> ParsedInstance:
    depots = _depots(table, entries, units, options)
    none = Load([0.0] * len(units), [0.0] * len(units), is_pickup=False)
    bare = set(depots)
    if "quantity" in options:
        amount("quantity", options["quantity"])
        if all(any(entry.quantities) for node, entry in enumerate(entries) if node not in bare):
            columns = [table.roles[role] for unit in units for role, _ in unit.columns.values()]
            raise InputError(
                "--quantity is for stops that have none, and each has one under "
                f"{table.header.titles(columns)}: leave it out, or give --column ignore=HEADER"
            )
    own = [
        none if node in bare else loads.load_of(table, entry, units, options)
        for node, entry in enumerate(entries)
    ]
    parsed = ParsedInstance(
        ids=[entry.id for entry in entries],
        names=[entry.name for entry in entries],
        demands=np.array([load.pickups if load.is_pickup else load.deliveries for load in own]),
        is_pickup=[load.is_pickup for load in own],
        depots=depots,
    )
    parsed.details["pickups"] = [none.pickups if load.is_pickup else load.pickups for load in own]
    if len(units) > 1:
        parsed.details["units"] = [unit.measure.name for unit in units]
    if "skip cost" in table:
        parsed.details["skip_costs"] = [_skip_cost(table, entry.row) for entry in entries]
    return parsed


def _skip_cost(table: Table, row: Row) -> float:
    cost = table.amount(row, "skip cost")
    is_required = table.is_ticked(row, "required") or (
        "optional" in table and not table.is_ticked(row, "optional")
    )
    return math.inf if cost is None or is_required else cost


def _depots(
    table: Table, entries: list[Entry], units: Sequence[Unit], options: ReadingOptions
) -> list[int]:
    found = {node for node, entry in enumerate(entries) if entry.kind == "depot"}
    found |= {node for node, entry in enumerate(entries) if table.is_ticked(entry.row, "is depot")}
    if (option := options.get("depot")) is not None:
        found |= _named(entries, str(option))
    if not found:
        found = {node for node, entry in enumerate(entries) if _is_called_depot(entry)}
        if len(found) > 1:
            ids = [entries[node].id for node in sorted(found)]
            doubt(
                f"{table.name}: {listed(map(quoted, ids))} are all taken for depots, by their "
                f"names: say which are, as in --depot {quoted(','.join(ids[:2]))}"
            )
    if not found:
        if loads.type_decides(table, units, options):
            for entry in (e for e in entries if e.kind is None and table.text(e.row, "type")):
                raise loads.unknown_type(table, entry)
        raise _no_depot(entries)
    for entry in (entries[node] for node in sorted(found)):
        for unit, values in zip(units, entry.quantities, strict=True):
            for role, value in (item for item in values.items() if item[1]):
                column, _ = unit.columns.get(role) or next(iter(unit.columns.values()))
                message = f"the depot has a quantity of {value:g}: clear it"
                raise table.refusal(entry.row, column, message)
    return sorted(found)


def _named(entries: list[Entry], option: str) -> set[int]:
    labels = Labels([entry.id for entry in entries], [entry.name for entry in entries])
    texts = [option] if labels.find(option) is not None else option.split(",")
    nodes = {text: labels.find(text) for text in texts}
    for text in (text for text, node in nodes.items() if node is None):
        ids = listed(quoted(entry.id) for entry in entries)
        raise InputError(f"--depot {quoted(text)} names no single stop: give one of {ids}")
    return {node for node in nodes.values() if node is not None}


def _is_called_depot(entry: Entry) -> bool:
    """A name such as "Main depot" counts only without a quantity: "Tile Depot" is a customer."""
    labels = [f" {folded(label)} " for label in (entry.id, entry.name)]
    words = KIND_WORDS["depot"]
    return entry.is_idle and any(f" {word} " in label for label in labels for word in words)


def _no_depot(entries: list[Entry]) -> InputError:
    idle = [entry for entry in entries if entry.is_idle]
    if not idle:
        return InputError(
            "no row is the depot: add one with no quantity, and give it the type or name depot, "
            "or name it with --depot"
        )
    return InputError(
        f"no row has the type or name depot: if it is row {idle[0].row.number}, "
        f"give --depot {quoted(idle[0].id)}"
    )


def _report(parsed: ParsedInstance, table: Table, options: ReadingOptions) -> None:
    pickups, both = sum(parsed.is_pickup), int(np.any(parsed.details["pickups"] or 0, axis=1).sum())
    depots = listed(quoted(parsed.ids[depot]) for depot in parsed.depots)
    facts = [
        f"depot{'s' * (len(parsed.depots) > 1)} {depots}",
        f"{len(parsed.ids) - len(parsed.depots) - pickups - both:,} deliveries",
        f"{pickups:,} pickups",
    ]
    facts += [f"{both:,} with both"] if both else []
    if "skip cost" in table and not options.get("allow_skips"):
        facts.append("skip costs count only with --allow-skips")
    if "skip cost" not in table and options.get("allow_skips"):
        doubt(
            f"{table.name}: no column of skip costs, so --allow-skips leaves nothing out: "
            "name one with --column 'skip cost=HEADER'"
        )
    log.info("%s: %s", table.name, ", ".join(facts))
    marks = {"type", "pickup", *loads.FLAGS.values()}
    if marks.isdisjoint(map(base_role, table.roles)) and "negative" not in options:
        message = f"{table.name}: no type or pickup column, so every stop is a delivery"
        if columns := spare.may_hold_kinds(table):
            doubt(
                f"{message}: if {table.header.titles(columns)} says otherwise, name it with "
                "--column type=HEADER, and else with --column ignore=HEADER"
            )
        else:
            remedy = "give --column type=HEADER or --column pickup=HEADER"
            log.warning("%s; if there is one, %s", message, remedy)
