"""Which columns of quantities count: those that a capacity is given for."""

from collections.abc import Mapping
from typing import NamedTuple

from vrpb.instances.files.text import quoted
from vrpb.instances.tables.headers import CHOSEN, GUESSED
from vrpb.instances.tables.measures import Measure, column_measure, limited_by, measure_of
from vrpb.instances.tables.table import Table, base_role

QUANTITIES = ("demand", "delivery", "pickup")


class Unit(NamedTuple):
    """A unit of load. Quantities and capacity are converted to its measure."""

    measure: Measure
    columns: dict[str, tuple[str, Measure]]  # for each of QUANTITIES: the table's role and measure
    capacity: int | None  # its column; None where an option gives it


def assign_units(
    table: Table, fleet: Table, capacities: Mapping[int, Measure], given: int
) -> list[Unit]:
    """Give the table's quantities their roles.

    `capacities` are columns of `fleet`, which may be the same table, and an option has `given`
    numbers of its own.
    """
    quantities = _quantities(table, capacities)
    limits = dict[int | None, Measure](capacities.items())
    own = dict(zip(limits, limited_by(list(limits.values()), quantities), strict=True))
    pools = {limit: pool for limit, pool in own.items() if pool}
    rest = [c for c in quantities if not any(c in pool for pool in pools.values())]
    unmatched = [limit for limit in capacities if limit not in pools]
    blank = [limit for limit in unmatched if not capacities[limit].dimension]
    if given > 1 and not capacities:
        names = list(dict.fromkeys(measure.dimension for measure in quantities.values()))[:given]
        columns = [[c for c in quantities if quantities[c].dimension == name] for name in names]
        return [_unit(table, quantities, pool, None, len(columns)) for pool in columns]
    # The quantities in no capacity's unit go to one that has none, or else to the option's.
    taker = fleet.best("capacity", blank)
    if taker is None and unmatched and not given:
        taker = unmatched[0]
        rest = [c for c in rest if not quantities[c].excludes(capacities[taker])]
        rest = [c for c in rest if not pools or not quantities[c].dimension]
    sides = [{_role(table, c) == "pickup" for c in pool} for pool in (rest, *pools.values())]
    is_half = len(sides) == 2 and sides[0].isdisjoint(sides[1])  # delivery, and pickup (kg)
    is_main = rest[:1] == list(quantities)[:1] and not is_half
    if rest and (taker is not None or (given and is_main)):
        pools = {taker: rest, **pools}
    if fleet is not table:
        pools = dict(sorted(pools.items(), key=lambda item: min(item[1])))
    if len(pools) > 1:
        units = [_unit(table, quantities, pool, limit, len(pools)) for limit, pool in pools.items()]
        _refuse_lost_kinds(table, units, quantities)
    else:
        limit = next(iter(pools), taker if taker is not None else next(iter(capacities), None))
        units = [_only_unit(table, quantities, own.get(limit, []), limit)]
    _judge(table, fleet, units, capacities)
    return units


def _quantities(table: Table, capacities: Mapping[int, Measure]) -> dict[int, Measure]:
    """The columns that may hold quantities, the likeliest first."""
    counted = {measure.dimension for measure in capacities.values()} - {""}
    for column in table.spare():
        title = table.title(column)
        if column not in table.header.claims and measure_of(title).dimension in counted:
            table.header.claims[column] = ("demand", GUESSED)
    columns = [c for c in table.claiming(*QUANTITIES) if c not in table.roles.values()]
    measures = {column: column_measure(table, column) for column in columns}
    sure = {
        column: measure
        for column, measure in measures.items()
        if table.rank(column) < GUESSED
        or (
            table.holds_numbers(column)
            and (measure.is_physical or measure.dimension in ("", *counted))
        )
    }
    return sure or {c: own for c, own in measures.items() if table.holds_numbers(c)}


def _only_unit(
    table: Table, quantities: Mapping[int, Measure], fitting: list[int], limit: int | None
) -> Unit:
    """With one capacity, a column in its unit wins over the others of its role."""
    sure = [column for column in quantities if table.rank(column) < GUESSED or column in fitting]
    preferred = [column for column in quantities if table.rank(column) == CHOSEN] or fitting
    settled = {_role(table, column) for column in preferred}
    columns = preferred + [c for c in sure or quantities if _role(table, c) not in settled]
    return _unit(table, quantities, columns, limit, 1)


def _unit(
    table: Table, measures: Mapping[int, Measure], pool: list[int], limit: int | None, among: int
) -> Unit:
    found = {_role(table, column) for column in pool}
    chosen = {_role(table, column) for column in pool if table.rank(column) == CHOSEN}
    if {"delivery", "pickup"} <= found and "demand" not in chosen:
        found.discard("demand")
    elif "demand" in chosen:
        found -= {"delivery"} if "pickup" in chosen else {"delivery", "pickup"}
    elif {"demand", "delivery"} <= found:
        found.discard("delivery" if "type" in table and "delivery" not in chosen else "demand")
    best = {
        role: column
        for role in QUANTITIES
        if role in found
        and (column := table.best(role, [c for c in pool if _role(table, c) == role])) is not None
    }
    stated = [measures[column] for column in best.values()]
    measure = max(stated, key=lambda own: (bool(own.size), bool(own.name)), default=Measure())
    if among > 1 and (not measure.name or any(f"({measure.name})" in r for r in table.roles)):
        measure = measure._replace(
            name=f"{measure.name} {len(table.roles)}" if measure.name else "load"
        )
    suffix = f" ({measure.name})" if among > 1 else ""
    table.roles.update({role + suffix: column for role, column in best.items()})
    return Unit(measure, {r: (r + suffix, measures[c]) for r, c in best.items()}, limit)


def _role(table: Table, column: int) -> str:
    return base_role(table.header.claims[column][0])


def _refuse_lost_kinds(table: Table, units: list[Unit], quantities: Mapping[int, Measure]) -> None:
    """Pickups must not vanish because their column names no unit."""
    used = {role for unit in units for role in unit.columns}
    for column in (column for column in quantities if column not in table.roles.values()):
        role, rank = _role(table, column), table.rank(column)
        is_lost = role not in (*used, "demand") and rank < GUESSED and table.filled(column)
        if rank == CHOSEN or (is_lost and not quantities[column].is_physical):
            raise table.refusal(
                table.header.row,
                column,
                "there are several units of load, and this has none of them: add its unit to the "
                f"header, as in '{role} ({units[0].measure.name})'",
            )


def _judge(table: Table, fleet: Table, units: list[Unit], limits: Mapping[int, Measure]) -> None:
    for unit in units:
        own = [(table.roles[role], measure) for role, measure in unit.columns.values()]
        for column, measure in own:
            if unit.capacity is not None and measure.excludes(limits[unit.capacity]):
                message = (
                    f"this is in {measure.name}, and the capacity in {limits[unit.capacity].name}: "
                    "give a capacity in each unit with --vehicle-types"
                )
                if fleet is not table:
                    raise table.refusal(table.header.row, column, message)
                table.doubt(table.header.row, column, message)
            elif measure.excludes(unit.measure):
                message = (
                    f"{measure.name} and {unit.measure.name} are held to one capacity: "
                    "give a capacity in each unit with --vehicle-types"
                )
                table.doubt(table.header.row, column, message)
    spare = [column for column in table.spare() if column not in limits or fleet is not table]
    is_open = any(map(table.holds_numbers, spare)) or not units[0].measure.dimension
    for column in limits.keys() - {unit.capacity for unit in units}:
        if limits[column].is_physical if fleet is table else limits[column].dimension and is_open:
            message = (
                f"no column of the stops is in {quoted(limits[column].name)}, so this limits "
                f"nothing: name one as in --column 'demand ({limits[column].name})=HEADER', "
                f"or give --column ignore={quoted(fleet.title(column))}"
            )
            fleet.doubt(fleet.header.row, column, message)
        elif fleet is not table and not limits[column].dimension:
            message = (
                "this is not used, since another column is in the unit of the stops: choose with "
                f"--column capacity=HEADER, or give --column ignore={quoted(fleet.title(column))}"
            )
            fleet.doubt(fleet.header.row, column, message)
