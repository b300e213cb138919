"""The page's list of routes with their loads, and the sheets for the drivers."""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from vrpb.core.problem.features import Feature
from vrpb.instances.plans.itinerary import Stop, kind_of
from vrpb.reports.drawn_plan import PlanView, RouteView
from vrpb.reports.markup import Content, flagged, row, swatch, table, tag
from vrpb.reports.page_map import leg_tip
from vrpb.reports.style import number, quantity
from vrpb.reports.wording import Wording
from vrpb.text import counted

CHART = 100  # the side of a load chart before it is stretched to fit
TIME_COLUMNS = ("Window", "Arrive", "Wait", "Start", "Leave")

Cells = dict[str, Content]  # by column


def route_list(words: Wording, view: PlanView, colours: dict[int, str]) -> Element:
    entries = (
        tag(
            flagged("button.route", bool(route.faults)),
            tag(
                "span.ends",
                tag("strong", swatch(colours[route.number]), f"Route {route.number}"),
                tag("span.note", _extent(words, route)),
            ),
            _ends(words.vehicle(route.trip), words.day(route.trip)),
            *_load_charts(words, route, colours[route.number]),
            data_route=route.number,
            aria_pressed="false",
        )
        for route in view.routes
    )
    capacities = {kind.capacity for kind in words.instance.vehicle_types}
    capacity = words.load(*capacities) if len(capacities) == 1 else "its vehicle"
    hint = (
        "Deliveries (dark) and pickups (light) along each route, against the capacity of "
        f"{capacity} (grey). Click a route to pick it out."
    )
    heading = tag("h3", "Load on board")
    return tag("div.card.route-list", heading, tag("p.note", hint), tag("div.scroll", *entries))


def sheets(words: Wording, view: PlanView, colours: dict[int, str]) -> Element:
    return tag(
        "div.sheets.wide" if words.instance.times else "div.sheets",
        tag("div.bar", tag("h3", "Route sheets"), tag("button.print", "Print")),
        *(_sheet(words, view, route, colours[route.number]) for route in view.routes),
    )


def place(words: Wording, node: int) -> Element:
    """A stop's name, with what else a driver needs to find it."""
    instance, notes = words.instance, []
    if instance.names[node] not in ("", instance.ids[node]):
        notes.append(f"id {instance.ids[node]}")
    if instance.geographic and instance.coordinates is not None:
        notes.append("{:.5f}, {:.5f}".format(*instance.coordinates[node]))
    note = tag("span.note", " · ".join(notes)) if notes else None
    return tag("span.place", tag("bdi", instance.label(node)), " ", note)


def _extent(words: Wording, route: RouteView) -> str:
    return f"{counted(len(route.stops), 'stop')} · {words.length(route.trip.length)}"


def _ends(*texts: str) -> Element:
    """A line with a note at each end."""
    return tag("span.ends.note", *(tag("span", text) for text in texts if text))


def _load_charts(words: Wording, route: RouteView, colour: str) -> Iterator[Element]:
    trip = route.trip
    for unit in range(len(trip.delivered)):
        out = f"out {words.amount(trip.delivered[unit], unit)}"
        if Feature.MIXED in words.instance.features:
            out += f" · peak {quantity(trip.peak[unit])}"
        yield _load_chart(words, route, unit, colour)
        yield _ends(out, f"back {quantity(trip.collected[unit])}")


def _load_chart(words: Wording, route: RouteView, unit: int, colour: str) -> Element:
    bars, shapes = list(route.load_bars(unit)), []
    length, top = max((bar.end for bar in bars), default=0.0), route.ceiling(unit)
    for kind, start, end, load, leg in bars:
        left, right = (CHART * start / length, CHART * end / length) if length else (0, CHART)
        outline = f"M{left:.2f} {CHART}v{-CHART * load / top:.1f}H{right:.2f}V{CHART}z"
        shapes.append(tag(f"path.{kind}", d=outline, data_tip=leg and leg_tip(words, route, leg)))
    return tag(
        "svg.load.short" if len(words.instance.units) > 1 else "svg.load",
        *shapes,
        viewBox=f"0 0 {CHART} {CHART}",
        preserveAspectRatio="none",
        aria_hidden="true",
        style=f"color:{colour}",
    )


def _sheet(words: Wording, view: PlanView, route: RouteView, colour: str) -> Element:
    instance, trip = words.instance, route.trip
    units = " / ".join(map(words.unit, range(len(instance.units))))
    distance = "km" if instance.distance == "haversine" else "Distance"
    times = TIME_COLUMNS if trip.times else ()
    columns = ["#", "Stop", "Kind", *times, "Quantity", "On board", distance, "Done"]

    def line(node: int, kind: str, cells: Cells, reached: float, faulty: bool) -> Element:
        cells |= {"Stop": place(words, node), "Kind": tag(f"span.kind.{kind}", kind)}
        cells |= {distance: number(reached), "Done": None if kind == "load" else tag("span.box")}
        return row([cells.get(column) for column in columns], faulty)

    leaving: Cells = dict.fromkeys(("Quantity", "On board"), _amounts(trip.delivered))
    back: Cells = {"Quantity": _amounts(trip.collected), "On board": "0"}
    if trip.times:
        leaving["Leave"] = words.moment(trip.times.departure)
        back["Arrive"] = words.moment(trip.times.arrival)
    rows = [line(trip.depot, "load", leaving, 0, False)]
    for order, (stop, leg) in enumerate(zip(trip.stops, route.legs, strict=False), start=1):
        cells: Cells = {"#": str(order), **_visit(words, stop)}
        faulty = leg.faulty or stop.node in view.faulty_stops
        rows.append(line(stop.node, kind_of(instance, stop.node), cells, leg.reached, faulty))
    rows += [line(trip.depot, "unload", back, leg.reached, leg.faulty) for leg in route.legs[-1:]]
    about = [instance.name, view.label, words.vehicle(trip), words.day(trip), _extent(words, route)]
    context = " · ".join(filter(None, [*about, units and f"loads in {units}"]))
    warnings = route.faults
    if view.violations and not warnings:
        warnings = ["this route is part of an invalid plan"]
    return tag(
        "article.card.sheet",
        tag("h4", swatch(colour), f"Route {route.number} ", tag("span.note", context)),
        *(tag("p.faulty", warning) for warning in warnings),
        table("stops", columns, rows),
        data_sheet=route.number,
    )


def _visit(words: Wording, stop: Stop) -> Cells:
    instance = words.instance
    takes, gives = _amounts(instance.deliveries[stop.node]), _amounts(instance.pickups[stop.node])
    both = tag("span", f"\u2212{takes}", tag("br"), f"+{gives}")
    amounts: Cells = {"delivery": takes, "pickup": gives, "both": both}
    cells = {"Quantity": amounts[kind_of(instance, stop.node)], "On board": _amounts(stop.load)}
    return {**cells, **(words.times(stop.times) if stop.times else {})}


def _amounts(load: Iterable[float]) -> str:
    return " / ".join(map(quantity, load))
