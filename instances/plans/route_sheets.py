"""Reading a route sheet that a planner has edited, or made."""

import itertools
import logging
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.numerals import parse_number, shown_convention
from vrpb.instances.files.opening import Source
from vrpb.instances.files.sheets import Row, Sheet
from vrpb.instances.files.text import cleaned, folded, listed, phrases, quoted
from vrpb.instances.files.workbook import sheets_of
from vrpb.instances.plans.itinerary import kind_of
from vrpb.instances.plans.sheet_rows import PLANNED_ROUTE, ROUTES_SHEET, SKIPPED
from vrpb.instances.plans.sheet_vehicles import Fleet
from vrpb.instances.plans.solutions import MAX_VISITS, require_visits
from vrpb.instances.tables.headers import Header, Vocabulary, find_header
from vrpb.instances.tables.vocabulary import KIND_WORDS, ROUTE_COLUMNS

# Beside a column of routes, these say more about a row. Alone, a vehicle's name is its route.
DETAILS: Vocabulary = {
    "vehicle": ["vehicle type, tipo veiculo, tipo vehiculo", "vehicle, veiculo, vehiculo"],
    "depot": ["depot, deposito, warehouse, armazem, almacen"],
    "kind": ["kind", "type, tipo"],
    "planned": [PLANNED_ROUTE],
}
LEFT_OUT = phrases(f"{SKIPPED}, skip, unassigned, unserved, unplanned, unrouted, dropped")
_AMOUNTS = re.compile(r"quantit|qty|demand|load|deliver|pickup|weight|pallet|priorit")
FURTHER_VISIT = re.compile(r"(.+?)(?: \((?:pickup|\d+)\))+")  # an id: of a stop that is split

RouteKey = tuple[float, str]

log = logging.getLogger(__name__)


class _Visit(NamedTuple):
    order: float
    node: int
    row: Row


def parse_route_sheet(source: Source, instance: Instance, decimal: str | None) -> Plan:
    """The plan from the route, order, id, vehicle and depot. Other columns may be stale."""
    sheets = sheets_of(source)
    header = find_header(sheets, ROUTE_COLUMNS, {}, _suffices)
    if not _suffices(header):
        raise InputError(
            "this is no plan: give a .sol file, a result in JSON, an LKH tour, or a route sheet "
            "with the columns route, order and id"
        )
    header = _with_details(header)
    rows = header.body(MAX_VISITS + 1)
    require_visits(len(rows))
    header = _with_order(header, rows, source.name)
    nodes = _nodes(header, rows, instance, source.name)
    routes = _routes(header, rows, nodes, decimal)
    if any(a.order > b.order for visits in routes.values() for a, b in itertools.pairwise(visits)):
        log.warning("%s: stops follow the order column, which differs from the rows", source.name)
    for visits in routes.values():
        visits.sort(key=lambda visit: visit.order)
    types = _types(header, routes, instance) if len(instance.vehicle_types) > 1 else None
    if types is not None and _totals_differ(
        sheets, instance, dict(zip(routes, types, strict=True))
    ):
        message = "%s: vehicles follow the rows of the stops, which differ from the sheet %s"
        log.warning(message, source.name, ROUTES_SHEET)
    site = _Sites(instance, set(nodes), header.column("kind"))
    walks = ([site.visit(node, row) for _, node, row in visits] for visits in routes.values())
    return Plan((_between_depots(walk, instance) for walk in walks), types=types)


def _with_details(header: Header) -> Header:
    alone = Sheet([header.row].__iter__)
    taken = [header.column("route")]
    details = {
        role: free[:1]
        for role, columns in find_header([alone], DETAILS, {}, bool).candidates.items()
        if (free := [column for column in columns if column not in taken])
    }
    return replace(header, candidates=header.candidates | details)


def _with_order(header: Header, rows: list[Row], name: str) -> Header:
    """A column that counts the stops of every route is their order, whatever its header."""
    if header.column("order") is not None:
        return header
    routes: dict[str, list[Row]] = {}
    for row in rows:
        routes.setdefault(row.cell(header.column("route")), []).append(row)
    label = header.column("id" if "id" in header.candidates else "name")
    for column in sorted(set(range(len(header.row.cells))) - {label, header.column("route")}):
        if not _AMOUNTS.search(folded(header.row.cell(column))) and all(
            {row.cell(column) for row in own} == set(map(str, range(1, len(own) + 1)))
            for own in routes.values()
        ):
            others = {role: own for role, own in header.candidates.items() if column not in own}
            return replace(header, candidates=others | {"order": [column]})
    log.info("%s: no column gives the order, so stops follow the rows", name)
    return header


def _routes(
    header: Header, rows: list[Row], nodes: list[int], decimal: str | None
) -> dict[RouteKey, list[_Visit]]:
    """The routes in their order, each with its rows as they come."""
    order_column = header.column("order")
    convention = shown_convention(row.cell(order_column) for row in rows) or decimal
    routes: dict[RouteKey, list[_Visit]] = {}
    for row, node in zip(rows, nodes, strict=True):
        if (key := _route(header, row))[1] in LEFT_OUT:
            continue
        visits = routes.setdefault(key, [])
        # A row that was inserted with no number stays behind the one above it.
        order = visits[-1].order if visits else -math.inf
        if text := row.cell(order_column):
            try:
                order = parse_number(text, convention)
            except InputError as error:
                raise InputError(f"{header.place(row, order_column)}: {error}") from None
        visits.append(_Visit(order, node, row))
    return dict(sorted(routes.items(), key=lambda route: route[0][0]))


def _between_depots(nodes: list[int], instance: Instance) -> list[int]:
    """Some sheets have a row for the depot at the ends of each route."""
    start = 1 if nodes[0] in instance.depots else 0
    return nodes[start:-1] if nodes[-1] in instance.depots else nodes[start:]


def _types(
    header: Header, routes: dict[RouteKey, list[_Visit]], instance: Instance
) -> list[int] | None:
    """None where the sheet says nothing of vehicles, and the check is to choose them."""
    fleet, said = Fleet(instance, header), []
    for key, visits in routes.items():
        rows = [visit.row for visit in visits]
        # A row that was moved here still has the vehicle of the route that it came from.
        planned = [(_key(row.cell(header.column("planned"))), row) for row in rows]
        own = [row for was, row in planned if was == key]
        about = fleet.stated(own) or fleet.stated(rows)
        if not about and key[1] and (named := fleet.called(key[1])):
            about.append(named)
        if instance.depot_count > 1:
            ends = {visits[0].node, visits[-1].node}.intersection(instance.depots)
            about += map(fleet.based_at, ends)
        said.append((about, rows[0]))
    if not any(about for about, _ in said):
        return None
    return [fleet.only(about, first) for about, first in said]


def _totals_differ(sheets: Sequence[Sheet], instance: Instance, types: dict[RouteKey, int]) -> bool:
    """Whether a vehicle was changed on only one of the two sheets of a workbook."""
    for sheet in (sheet for sheet in sheets if sheet.title == ROUTES_SHEET):
        try:
            header = _with_details(find_header([sheet], ROUTE_COLUMNS, {}, bool))
            fleet = Fleet(instance, header)
            return any(
                types[key] not in fitting
                for row in header.body(MAX_VISITS)
                if (key := _key(row.cell(header.column("route")))) in types
                for fitting in fleet.stated([row])
            )
        except InputError:
            return True
    return False


def _suffices(header: Header) -> bool:
    found = header.candidates
    return "route" in found and ("id" in found or "name" in found)


def _route(header: Header, row: Row) -> RouteKey:
    column = header.column("route")
    if not cleaned(row.cell(column)):
        raise InputError(
            f"{header.place(row, column)}: the route is missing: fill it in, "
            f"or write {SKIPPED} to leave the stop out"
        )
    return _key(row.cell(column))


def _key(route: str) -> RouteKey:
    """A key that sorts numbered routes by number, and leaves named ones as they come."""
    text = cleaned(route)
    try:
        return parse_number(text, None), ""
    except InputError:
        return math.inf, folded(text) or text


def _nodes(header: Header, rows: list[Row], instance: Instance, name: str) -> list[int]:
    """The node of each row. A stop that the instance lacks gets a number past its nodes."""
    id_column, name_column = header.column("id"), header.column("name")
    labels, names = Labels(instance.ids, instance.names), Labels(instance.names, instance.ids)
    shared = {name for name, uses in Counter(instance.names).items() if uses > 1}
    nodes, strangers = [], []
    for row in rows:
        stop_id, stop_name = row.cell(id_column), row.cell(name_column)
        if not stop_id and not stop_name:
            raise InputError(f"{header.place(row, id_column)}: the id is missing: fill it in")
        by_name = names.find(stop_name)
        node = labels.find(stop_id) if stop_id else by_name
        if node is None and (label := cleaned(stop_id or stop_name)) in shared:
            raise InputError(
                f"{header.place(row)}: several stops are called {quoted(label)}: give the id of one"
            )
        if node is None:
            strangers.append(f"{quoted(stop_id or stop_name)} ({header.place(row)})")
            node = len(instance.ids) - 1 + len(strangers)
        elif by_name not in (None, node) and instance.names[node]:
            raise InputError(
                f"{header.place(row, name_column)}: the id {quoted(stop_id)} belongs to "
                f"{quoted(instance.names[node])}, not to {quoted(stop_name)}: correct one"
            )
        nodes.append(node)
    if len(strangers) == len(rows):
        raise InputError(
            "no row names a stop of this instance: check that the files belong together"
        )
    if strangers:
        first = len(instance.ids)
        message = "%s: not in the instance, and so numbered from %d: %s"
        log.warning(message, name, first, listed(strangers))
    return nodes


class _Sites:
    """Rows may call all visits to a site by its one id. Their kinds, or else their order, tell."""

    def __init__(self, instance: Instance, named: set[int], kind_column: int | None) -> None:
        self._instance, self._kind_column = instance, kind_column
        self._left: dict[int, list[int]] = {}
        nodes = {label: node for node, label in enumerate(instance.ids)}
        for label, node in nodes.items():
            found = FURTHER_VISIT.fullmatch(label)
            if found and found[1] in nodes and node not in named:
                self._left.setdefault(nodes[found[1]], [nodes[found[1]]]).append(node)

    def visit(self, node: int, row: Row) -> int:
        """The node that the next row with this node's id stands for."""
        if left := self._left.get(node):
            word = folded(row.cell(self._kind_column))
            of_kind = (n for n in left if word in KIND_WORDS.get(kind_of(self._instance, n), ()))
            left.remove(node := next(of_kind, left[0]))
        return node
