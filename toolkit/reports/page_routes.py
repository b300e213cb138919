"""The page's list of routes with their loads, and the sheets for the drivers."""

from itertools import pairwise
from xml.etree.ElementTree import Element

from vrpb.core.instance import Instance
from vrpb.instances.plans.itinerary import kind_of
from vrpb.reports.drawn_plan import PlanView, RouteView
from vrpb.reports.markup import Content, flagged, row, table, tag
from vrpb.reports.page_map import leg_tip
from vrpb.reports.style import length, number, quantity
from vrpb.text import counted

CHART = 100  # the side of a load chart before it is stretched to fit


def route_list(instance: Instance, view: PlanView, colours: dict[int, str]) -> Element:
    entries = (
        tag(
            flagged("button.route", route.faulty),
            tag("strong", _swatch(colours[route.number]), f"Route {route.number}"),
            tag("span.note", _extent(instance, route)),
            _load_chart(instance, route, colours[route.number]),
            tag("span.note", f"out {quantity(route.delivered)}"),
            tag("span.note", f"back {quantity(route.collected)}"),
            data_route=route.number,
            aria_pressed="false",
        )
        for route in view.routes
    )
    hint = (
        f"Deliveries (dark) and pickups (light) along each route, against the capacity of "
        f"{quantity(instance.capacity)} (grey). Click a route to pick it out."
    )
    heading = tag("h3", "Load on board")
    return tag("div.card.route-list", heading, tag("p.note", hint), tag("div.scroll", *entries))


def sheets(instance: Instance, view: PlanView, colours: dict[int, str]) -> Element:
    return tag(
        "div.sheets",
        tag("div.bar", tag("h3", "Route sheets"), tag("button.print", "Print")),
        *(_sheet(instance, view, route, colours[route.number]) for route in view.routes),
    )


def _swatch(colour: str) -> Element:
    return tag("span.swatch", style=f"background:{colour}")


def _extent(instance: Instance, route: RouteView) -> str:
    return f"{counted(len(route.stops), 'stop')} · {length(instance, route.length)}"


def _load_chart(instance: Instance, route: RouteView, colour: str) -> Element:
    marks = route.milestones()
    if not marks[-1]:
        marks = list(range(len(marks)))
    top = max([instance.capacity, *(leg.load for leg in route.legs)])

    def bar(name: str, start: float, end: float, load: float, tip: str | None = None) -> Element:
        height = CHART * load / top
        outline = f"M{CHART * start:.2f} {CHART}v{-height:.1f}H{CHART * end:.2f}V{CHART}z"
        return tag(name, d=outline, data_tip=tip)

    bars = (
        bar(
            flagged(f"path.{leg.kind}", leg.overloaded),
            start / marks[-1],
            end / marks[-1],
            leg.load,
            leg_tip(instance, route, leg),
        )
        for leg, (start, end) in zip(route.legs, pairwise(marks), strict=True)
    )
    return tag(
        "svg.load",
        bar("path.capacity", 0, 1, instance.capacity),
        *bars,
        viewBox=f"0 0 {CHART} {CHART}",
        preserveAspectRatio="none",
        aria_hidden="true",
        style=f"color:{colour}",
    )


def _sheet(instance: Instance, view: PlanView, route: RouteView, colour: str) -> Element:
    def place(node: int) -> Element:
        notes = (
            [f"id {instance.ids[node]}"]
            if instance.names[node] not in ("", instance.ids[node])
            else []
        )
        if instance.geographic and instance.coordinates is not None:
            notes.append("{:.5f}, {:.5f}".format(*instance.coordinates[node]))
        note = tag("span.note", " · ".join(notes)) if notes else None
        return tag("span.place", tag("bdi", instance.label(node)), " ", note)

    load = quantity(route.delivered)
    rows = [row(["", place(0), "load", load, load, "0", ""])]
    for order, leg in enumerate(route.legs, start=1):
        if order < len(route.legs):
            kind, amount = kind_of(instance, leg.head), quantity(instance.demands[leg.head])
            step, after = str(order), quantity(route.legs[order].load)
        else:
            step, kind, amount, after = "", "unload", quantity(route.collected), "0"
        cells: list[Content] = [
            step,
            place(leg.head),
            tag(f"span.kind.{kind}", kind),
            amount,
            after,
        ]
        faulty = leg.faulty or leg.head in view.faulty_stops
        rows.append(row([*cells, number(leg.reached), tag("span.box")], faulty))
    distance = "km" if instance.distance == "haversine" else "Distance"
    context = " · ".join(filter(None, [instance.name, view.label, _extent(instance, route)]))
    warnings = [found.message for found in view.violations if found.route == route.number]
    if view.violations and not warnings:
        warnings = ["this route is part of an invalid plan"]
    return tag(
        "article.card.sheet",
        tag("h4", _swatch(colour), f"Route {route.number} ", tag("span.note", context)),
        *(tag("p.faulty", warning) for warning in warnings),
        table("stops", ["#", "Stop", "Kind", "Quantity", "On board", distance, "Done"], rows),
        data_sheet=route.number,
    )
