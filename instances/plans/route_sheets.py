"""Route sheets: a row for each stop, for a planner to print, edit and hand back."""

import itertools
import logging
import math

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.numerals import parse_number, shown_convention
from vrpb.instances.files.opening import Source
from vrpb.instances.files.sheets import Cell, Row
from vrpb.instances.files.text import cleaned, folded, listed, quoted
from vrpb.instances.files.workbook import sheets_of
from vrpb.instances.plans.itinerary import route_stops
from vrpb.instances.plans.solutions import MAX_VISITS, require_visits, without_depot_ends
from vrpb.instances.tables.headers import Header, find_header
from vrpb.instances.tables.vocabulary import ROUTE_COLUMNS

DISTANCE_DECIMALS = 4

log = logging.getLogger(__name__)


def stop_rows(instance: Instance, plan: Plan) -> list[list[Cell]]:
    """The header and a row for each visit; the load is that on leaving the stop."""
    rows: list[list[Cell]] = [
        ["route", "order", "id", "name", "kind", "quantity", "load", "distance"]
    ]
    for route, order, node, kind, quantity, load, distance in route_stops(instance, plan):
        labels = instance.ids[node], instance.names[node]
        rows.append(
            [route, order, *labels, kind, quantity, load, round(distance, DISTANCE_DECIMALS)]
        )
    return rows


def summary_rows(instance: Instance, plan: Plan) -> list[list[Cell]]:
    """The header and a row for each route, whose distance includes the way back."""
    rows: list[list[Cell]] = [["route", "stops", "delivered", "picked up", "distance"]]
    for route, group in itertools.groupby(route_stops(instance, plan), lambda stop: stop.route):
        stops = list(group)
        loads = (
            math.fsum(stop.quantity for stop in stops if stop.kind == kind)
            for kind in ("delivery", "pickup")
        )
        distance = stops[-1].distance + float(instance.distances(stops[-1].node, 0))
        rows.append([route, len(stops), *loads, round(distance, DISTANCE_DECIMALS)])
    return rows


def parse_route_sheet(source: Source, instance: Instance, decimal: str | None) -> Plan:
    """The plan from the route, order and id columns. The computed columns may be stale."""
    header = find_header(sheets_of(source), ROUTE_COLUMNS, {}, _suffices)
    if not _suffices(header):
        raise InputError(
            "this is no plan: give a .sol file, a result in JSON, an LKH tour, or a route sheet "
            "with the columns route, order and id"
        )
    rows = header.body(MAX_VISITS + 1)
    require_visits(len(rows))
    nodes = _nodes(header, rows, instance, source.name)
    order_column = header.column("order")
    convention = shown_convention(row.cell(order_column) for row in rows) or decimal
    routes: dict[tuple[float, str], list[tuple[float, int]]] = {}
    for row, node in zip(rows, nodes, strict=True):
        visits = routes.setdefault(_route(header, row), [])
        # A row that was inserted with no number stays behind the one above it.
        order = visits[-1][0] if visits else -math.inf
        if text := row.cell(order_column):
            try:
                order = parse_number(text, convention)
            except InputError as error:
                raise InputError(f"{header.place(row, order_column)}: {error}") from None
        visits.append((order, node))
    if any(a[0] > b[0] for visits in routes.values() for a, b in itertools.pairwise(visits)):
        log.warning("%s: stops follow the order column, which differs from the rows", source.name)
    return Plan(
        without_depot_ends([node for _, node in sorted(routes[key], key=lambda visit: visit[0])])
        for key in sorted(routes, key=lambda key: key[0])
    )


def _suffices(header: Header) -> bool:
    found = header.candidates
    return "route" in found and ("id" in found or "name" in found)


def _route(header: Header, row: Row) -> tuple[float, str]:
    """A key that sorts numbered routes by number, and leaves named ones as they come."""
    column = header.column("route")
    text = cleaned(row.cell(column))
    if not text:
        raise InputError(f"{header.place(row, column)}: the route is missing: fill it in")
    try:
        return parse_number(text, None), ""
    except InputError:
        return math.inf, folded(text) or text


def _nodes(header: Header, rows: list[Row], instance: Instance, name: str) -> list[int]:
    """The node of each row. A stop that the instance lacks gets a number past its customers."""
    id_column, name_column = header.column("id"), header.column("name")
    labels, names = Labels(instance.ids, instance.names), Labels(instance.names, instance.ids)
    nodes, strangers = [], []
    for row in rows:
        stop_id, stop_name = row.cell(id_column), row.cell(name_column)
        if not stop_id and not stop_name:
            raise InputError(f"{header.place(row, id_column)}: the id is missing: fill it in")
        by_name = names.find(stop_name)
        node = labels.find(stop_id) if stop_id else by_name
        if node is None:
            strangers.append(f"{quoted(stop_id or stop_name)} ({header.place(row)})")
            node = instance.customers + len(strangers)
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
        first = instance.customers + 1
        message = "%s: not in the instance, and so numbered from %d: %s"
        log.warning(message, name, first, listed(strangers))
    return nodes
