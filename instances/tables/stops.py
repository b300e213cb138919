"""A table of stops, from delimited text or a workbook."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.problem.construction import Details
from vrpb.instances.files import limits
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.opening import Source
from vrpb.instances.files.sheets import Row
from vrpb.instances.files.text import folded, listed, quoted
from vrpb.instances.files.workbook import sheets_of
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import SPLIT_ADVICE, ParsedInstance
from vrpb.instances.tables import kinds
from vrpb.instances.tables.columns import DEGREES, QUANTITIES, Columns
from vrpb.instances.tables.vocabulary import KIND_WORDS, TOTAL

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """What the user says about a table; see `read`."""

    columns: Mapping[str, str]
    depot: str | None
    sheet: str | None
    decimal: str | None
    type_codes: str | None
    has_matrix: bool  # so that coordinates are optional
    on_globe: bool  # so that x and y are longitude and latitude


class _Entry(NamedTuple):
    row: Row
    id: str
    name: str
    kind: str | None  # as the type column says
    quantities: dict[str, float]  # by role, for the cells that are filled in

    @property
    def is_idle(self) -> bool:
        return not any(self.quantities.values())


def parse_table(source: Source, stated: ReadingOptions) -> ParsedInstance:
    """The stops of the table, in its order."""
    options = TableOptions(
        columns=stated.get("columns") or {},
        depot=str(stated["depot"]) if "depot" in stated else None,
        sheet=str(stated["sheet"]) if "sheet" in stated else None,
        decimal=stated.get("decimal"),
        type_codes=stated.get("type_codes"),
        has_matrix="matrix" in stated or "durations" in stated,
        on_globe=stated.get("distance") == "haversine",
    )
    limits.require_size(len(source.data), limits.MAX_TABLE_BYTES, "a table of stops")
    table = Columns(sheets_of(source, options.sheet), options.columns, options.decimal)
    if len(table.rows) < 2:
        raise table.refusal(table.header.row, None, "a depot and a customer must follow the header")
    axes = _axes(table, options)
    _refuse_totals(table, axes)
    entries = _entries(table, _types(table, options.type_codes, source.name))
    depot = _depot(table, entries, options.depot)
    loads = [
        (0.0, False) if node == depot else _load(table, entry, options.type_codes)
        for node, entry in enumerate(entries)
    ]
    vehicles = _fleet_value(table, "vehicles")
    parsed = ParsedInstance(
        ids=[entry.id for entry in entries],
        names=[entry.name for entry in entries],
        demands=[demand for demand, _ in loads],
        is_pickup=[is_pickup for _, is_pickup in loads],
        depots=[depot],
        details=Details(
            capacity=_fleet_value(table, "capacity"),
            vehicles=None if vehicles is None else int(vehicles),
        ),
    )
    _locate(parsed, table, axes, options)
    table.report(source.name)
    _report(parsed, table, options, source.name)
    return parsed


def _axes(table: Columns, options: TableOptions) -> tuple[str, ...]:
    """The roles of the two coordinates, in the order that an instance keeps them."""
    if "latitude" in table and "longitude" in table:
        return "latitude", "longitude"
    if "x" in table and "y" in table:
        return ("y", "x") if options.on_globe else ("x", "y")
    if options.has_matrix:
        return ()
    raise table.lacking(
        "x and y, or latitude and longitude,",
        "name them as in --column x=HEADER --column y=HEADER, or give road distances with --matrix",
    )


def _refuse_totals(table: Columns, axes: tuple[str, ...]) -> None:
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


def _sums_the_rest(table: Columns) -> bool:
    columns = [[table.number(row, role) or 0.0 for row in table.rows] for role in QUANTITIES]
    return any(
        last and np.count_nonzero(rest) > 1 and math.isclose(last, sum(rest))
        for *rest, last in columns
    )


def _types(table: Columns, option: str | None, name: str) -> list[str | None]:
    """The kind that the type column gives each row, where it gives one."""
    if option and "type" not in table:
        raise table.lacking("type column for --type-codes", "name it with --column type=HEADER")
    codes = _codes(table)
    meanings = kinds.parse_type_codes(option) if option else kinds.inferred_codes(codes)
    if meanings and not option:
        log.info("%s: types read as %s", name, ",".join(f"{k}={c}" for c, k in meanings.items()))
    return [meanings.get(code) or kinds.kind_of_word(code) for code in codes]


def _codes(table: Columns) -> list[str]:
    texts = [table.text(row, "type") for row in table.rows]
    codes = {text: kinds.code_of(text) for text in set(texts)}
    return [codes[text] for text in texts]


def _entries(table: Columns, types: list[str | None]) -> list[_Entry]:
    entries: dict[str, _Entry] = {}
    key = "id" if "id" in table else "name"
    for position, (row, kind) in enumerate(zip(table.rows, types, strict=True)):
        name = table.text(row, "name")
        label = table.text(row, key) or name
        if key not in table:
            label = str(position)
        elif not label and kind == "depot":
            label = "depot"
        elif not label:
            raise table.refusal(row, key, f"the {key} is missing: fill it in, or delete the row")
        if label in entries:
            raise table.refusal(
                row,
                key,
                f"duplicate {key} {quoted(label)}, also in row {entries[label].row.number}: "
                "give each stop an id of its own",
            )
        entries[label] = _Entry(row, label, name, kind, _quantities(table, row))
    return list(entries.values())


def _quantities(table: Columns, row: Row) -> dict[str, float]:
    values = {role: value for role in QUANTITIES if (value := table.number(row, role)) is not None}
    for role, value in values.items():
        if value < 0:
            raise table.refusal(
                row,
                role,
                f"the quantity {value:g} is negative: write it without a sign, and mark a pickup "
                "in a type or pickup column",
            )
    return values


def _depot(table: Columns, entries: list[_Entry], option: str | None) -> int:
    found = [node for node, entry in enumerate(entries) if entry.kind == "depot"]
    if option is not None:
        node = Labels([e.id for e in entries], [e.name for e in entries]).find(option)
        if node is None:
            ids = listed(quoted(entry.id) for entry in entries)
            raise InputError(f"--depot {quoted(option)} names no single stop: give one of {ids}")
        found = sorted({*found, node})
    found = found or [n for n, entry in enumerate(entries) if _is_called_depot(entry)]
    if not found:
        _refuse_without_depot(table, entries)
    if len(found) > 1:
        raise table.refusal(
            entries[found[1]].row,
            "type",
            f"several depots are not supported, and row {entries[found[0]].row.number} is one too: "
            "keep one, and plan each depot's stops in a file of their own",
        )
    entry = entries[found[0]]
    for role, value in entry.quantities.items():
        if value:
            raise table.refusal(entry.row, role, f"the depot has a quantity of {value:g}: clear it")
    return found[0]


def _is_called_depot(entry: _Entry) -> bool:
    """A name such as "Main depot" counts only without a quantity: "Tile Depot" is a customer."""
    labels = [f" {folded(label)} " for label in (entry.id, entry.name)]
    words = KIND_WORDS["depot"]
    return entry.is_idle and any(f" {word} " in label for label in labels for word in words)


def _refuse_without_depot(table: Columns, entries: list[_Entry]) -> None:
    if "demand" in table and "pickup" not in table:
        for entry in entries:
            if entry.kind is None and table.text(entry.row, "type"):
                raise _unknown_type(table, entry)
    idle = [entry for entry in entries if entry.is_idle]
    if not idle:
        raise InputError(
            "no row is the depot: add one with no quantity, and give it the type or name depot, "
            "or name it with --depot"
        )
    raise InputError(
        f"no row has the type or name depot: if it is row {idle[0].row.number}, "
        f"give --depot {quoted(idle[0].id)}"
    )


def _load(table: Columns, entry: _Entry, type_codes: str | None) -> tuple[float, bool]:
    """A customer's quantity, and whether it is a pickup."""
    row, kind = entry.row, entry.kind
    type_decides = "type" in table and "demand" in table and "pickup" not in table
    if kind is None and (type_decides or (type_codes and table.text(row, "type"))):
        raise _unknown_type(table, entry)
    if not entry.quantities:
        role = next(role for role in (kind or "", *QUANTITIES) if role in table)
        raise table.refusal(row, role, f"the quantity of {quoted(entry.id)} is missing: fill it in")
    positive = {role: value for role, value in entry.quantities.items() if value}
    if len(positive) > 1:
        raise table.refusal(
            row,
            list(positive)[-1],
            f"{quoted(entry.id)} has both a delivery and a pickup: {SPLIT_ADVICE}",
        )
    if not positive:
        only_pickup = list(entry.quantities) == ["pickup"]
        return 0.0, kind == "pickup" or (kind != "delivery" and only_pickup)
    ((role, quantity),) = positive.items()
    if role == "demand":
        return quantity, kind == "pickup"
    if kind in ("delivery", "pickup") and kind != role:
        raise table.refusal(row, role, f"a {role} quantity where the type says {kind}: correct one")
    return quantity, role == "pickup"


def _unknown_type(table: Columns, entry: _Entry) -> InputError:
    message = kinds.unknown_code(table.text(entry.row, "type"), set(_codes(table)))
    return table.refusal(entry.row, "type", message)


def _fleet_value(table: Columns, role: str) -> float | None:
    """The capacity or the number of vehicles, which may stand in one row or in all."""
    first = None
    for row in table.rows:
        if not (value := table.number(row, role)):
            continue
        if value < 0 or (role == "vehicles" and not value.is_integer()):
            raise table.refusal(row, role, f"{value:g} cannot be the {role}: correct it")
        first = first or value
        if value != first:
            raise table.refusal(
                row,
                role,
                f"mixed fleets are not supported, and {value:g} differs from {first:g} above: "
                "state one value",
            )
    return first


def _locate(
    parsed: ParsedInstance, table: Columns, axes: tuple[str, ...], options: TableOptions
) -> None:
    parsed.geographic = bool(axes) and axes != ("x", "y")
    parsed.distance = "haversine" if parsed.geographic else "exact"
    points = np.empty((len(table.rows), 2))
    for node, row in enumerate(table.rows):
        for axis, (role, (angle, limit)) in enumerate(zip(axes, DEGREES.items(), strict=False)):
            value = table.number(row, role)
            if value is None and not options.has_matrix:
                raise table.refusal(row, role, f"the {role} is missing: fill it in")
            if parsed.geographic and abs(value or 0) > limit:
                raise table.refusal(
                    row,
                    role,
                    f"{value:g} is no {angle}, which runs from -{limit:g} to {limit:g}: "
                    "write decimal degrees, and check that the two columns are not exchanged",
                )
            points[node, axis] = math.nan if value is None else value
    if axes and not np.isnan(points).any():
        parsed.coordinates = points


def _report(parsed: ParsedInstance, table: Columns, options: TableOptions, name: str) -> None:
    pickups = sum(parsed.is_pickup)
    facts = [
        f"depot {quoted(parsed.ids[parsed.depots[0]])}",
        f"{len(parsed.ids) - 1 - pickups:,} deliveries",
        f"{pickups:,} pickups",
    ]
    if parsed.geographic and "latitude" not in table:
        facts.append("x taken as longitude and y as latitude")
    if parsed.coordinates is None and ("x" in table or "latitude" in table):
        facts.append("coordinates left out, since some are missing")
    log.info("%s: %s", name, ", ".join(facts))
    if "type" not in table and "pickup" not in table:
        log.warning(
            "%s: no type or pickup column, so every stop is a delivery; if there is one, "
            "give --column type=HEADER or --column pickup=HEADER",
            name,
        )
    if parsed.geographic and parsed.coordinates is not None and not options.has_matrix:
        for node in np.flatnonzero(~parsed.coordinates.any(axis=1))[:1]:
            label = quoted(parsed.ids[node])
            log.warning("%s: %s is at latitude and longitude 0, in the Atlantic", name, label)
