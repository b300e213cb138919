"""What each stop takes and gives, from its type, its flags and its quantities."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from vrpb.core.errors import InputError
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.sheets import Row
from vrpb.instances.files.text import listed, quoted
from vrpb.instances.options import ReadingOptions
from vrpb.instances.tables import kinds
from vrpb.instances.tables.table import Table
from vrpb.instances.tables.units import QUANTITIES, Unit

FLAGS = {"delivery": "delivery flag", "pickup": "pickup flag"}  # the roles of columns of ticks

_OTHER = {"delivery": "pickup", "pickup": "delivery"}

log = logging.getLogger(__name__)


class Entry(NamedTuple):
    """A row of the table of stops."""

    row: Row
    id: str
    name: str
    kind: str | None  # as the type column or the flags say
    quantities: list[dict[str, float]]  # for each unit, by role, for the cells that are filled in

    @property
    def is_idle(self) -> bool:
        return not any(any(values.values()) for values in self.quantities)


class Load(NamedTuple):
    """A stop's quantities, by unit."""

    deliveries: list[float]
    pickups: list[float]
    is_pickup: bool


def row_kinds(table: Table, option: str | None) -> list[str | None]:
    """The kind of each row, where its type or its flags give one."""
    if option and "type" not in table:
        raise table.lacking("type column for --type-codes", "name it with --column type=HEADER")
    codes = _codes(table)
    meanings = kinds.parse_type_codes(option) if option else kinds.inferred_codes(codes)
    if rivals := kinds.rival_words([code for code in codes if code not in meanings]):
        kind, words = rivals
        settled = f"{_OTHER[kind]}={words[-1]},{kind}={words[0]}"
        if not option:
            doubt(
                f"{table.name}: the types {listed(map(quoted, words))} are all taken for a {kind}: "
                f"say what each means, as in --type-codes {quoted(settled)}"
            )
    typed = [meanings.get(code) or kinds.kind_of_word(code) for code in codes]
    if meanings and not option:
        said = ",".join(f"{kind}={code}" for code, kind in meanings.items())
        log.info("%s: types read as %s", table.name, said)
    return [_flagged(table, row, kind) for row, kind in zip(table.rows, typed, strict=True)]


def _codes(table: Table) -> list[str]:
    texts = [table.text(row, "type") for row in table.rows]
    codes = {text: kinds.code_of(text) for text in set(texts)}
    return [codes[text] for text in texts]


def _flagged(table: Table, row: Row, kind: str | None) -> str | None:
    flags = [flag for flag, role in FLAGS.items() if role in table]
    ticked = [flag for flag in flags if table.is_ticked(row, FLAGS[flag])]
    if not flags or kind == "depot":
        return kind
    if kind in _OTHER and _OTHER[kind] in ticked:
        message = f"this marks a {_OTHER[kind]} where the type says {kind}: correct one"
        raise table.refusal(row, FLAGS[_OTHER[kind]], message)
    if kind in (*_OTHER, "both") or len(ticked) > 1:
        return kind if kind in (*_OTHER, "both") else "both"
    return ticked[0] if ticked else _OTHER[flags[0]] if len(flags) == 1 else None


def row_quantities(
    table: Table, row: Row, units: Sequence[Unit], negative: str | None
) -> list[dict[str, float]]:
    """For each unit, the row's quantities by role. Under `negative`, a sign gives the role."""
    quantities: list[dict[str, float]] = [{} for _ in units]
    for unit, values in zip(units, quantities, strict=True):
        for role, (column, measure) in unit.columns.items():
            if (value := table.number(row, column)) is None:
                continue
            meant = role
            if value < 0 and negative is None:
                raise table.refusal(
                    row,
                    column,
                    f"the quantity {value:g} is negative: if the sign gives the kind, say which "
                    "it marks with --negative pickup or --negative delivery",
                )
            if negative and value and (value < 0 or role == "demand"):
                meant = negative if value < 0 else _OTHER[negative]
            if values.get(meant):
                if value:
                    raise table.refusal(row, column, f"a second {meant} quantity: keep one")
                continue
            values[meant] = measure.converted(abs(value), unit.measure)
    return quantities


def load_of(table: Table, entry: Entry, units: Sequence[Unit], options: ReadingOptions) -> Load:
    """A customer's quantities."""
    row, kind, quantities = entry.row, entry.kind, entry.quantities
    if kind is None and type_decides(table, units, options):
        raise unknown_type(table, entry)
    if kind is None and options.get("type_codes") and table.text(row, "type"):
        raise unknown_type(table, entry)
    if not any(quantities):
        if (quantity := options.get("quantity")) is None:
            columns = units[0].columns
            role = next(columns[role][0] for role in (kind or "", *QUANTITIES) if role in columns)
            raise table.refusal(
                row,
                role,
                f"the quantity of {quoted(entry.id)} is missing: fill it in, or give --quantity N",
            )
        quantities = [{"demand": float(quantity)}, *quantities[1:]]
    stated = {role for values in quantities for role, value in values.items() if value}
    if kind in _OTHER and _OTHER[kind] in stated:
        role = next(
            (u.columns[_OTHER[kind]][0] for u in units if _OTHER[kind] in u.columns), "type"
        )
        raise table.refusal(
            row, role, f"a {_OTHER[kind]} quantity where the type says {kind}: correct one"
        )
    deliveries, pickups = [], []
    for unit, values in zip(units, quantities, strict=True):
        sides = _sides(table, entry, unit, stated) if values.get("demand") else ()
        if any(values.get(side) for side in sides):
            raise table.refusal(
                row, unit.columns["demand"][0], f"a second {sides[0]} quantity: keep one"
            )
        values = {**values, **dict.fromkeys(sides, values.get("demand", 0.0))}
        deliveries.append(values.get("delivery", 0.0))
        pickups.append(values.get("pickup", 0.0))
    if any(deliveries) or any(pickups):
        return Load(deliveries, pickups, not any(deliveries))
    only_pickup = {role for values in quantities for role in values} == {"pickup"}
    return Load(deliveries, pickups, kind == "pickup" or (kind != "delivery" and only_pickup))


def _sides(table: Table, entry: Entry, unit: Unit, stated: set[str]) -> tuple[str, ...]:
    """What the row's plain demand is: a delivery, a pickup or each of them."""
    if entry.kind in _OTHER:
        return (entry.kind,)
    if "pickup" in unit.columns:
        return ("delivery",)
    if entry.kind == "both" or stated >= _OTHER.keys():
        if "demand" in unit.columns:
            title = table.title(table.roles[unit.columns["demand"][0]])
            doubt(
                f"{table.name}: a stop with both has one {quoted(title)}, "
                "which is taken as its delivery and as its pickup: if they differ, give each a "
                "column, and name those with --column delivery=HEADER --column pickup=HEADER"
            )
        return tuple(_OTHER)
    return ("pickup",) if "pickup" in stated else ("delivery",)


def type_decides(table: Table, units: Sequence[Unit], options: ReadingOptions) -> bool:
    """Whether nothing else tells a pickup from a delivery."""
    roles = {role for unit in units for role in unit.columns}
    is_marked = "type" in table or all(role in table for role in FLAGS.values())
    return is_marked and roles <= {"demand"} and "negative" not in options


def unknown_type(table: Table, entry: Entry) -> InputError:
    if "type" not in table:
        message = "the stop is marked neither as a delivery nor as a pickup: mark one"
        return table.refusal(entry.row, FLAGS["delivery"], message)
    message = kinds.unknown_code(table.text(entry.row, "type"), set(_codes(table)))
    return table.refusal(entry.row, "type", message)
