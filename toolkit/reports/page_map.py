"""The page's map. Marks keep their size under zoom through `--unit`, which the script sets."""

import math
from collections import defaultdict
from xml.etree.ElementTree import Element

from vrpb.core.schedule import Visit
from vrpb.instances.plans.itinerary import kind_of
from vrpb.reports.drawn_plan import Leg, PlanView, RouteView
from vrpb.reports.layout import Layout
from vrpb.reports.markup import flagged, tag
from vrpb.reports.style import (
    CROWDED,
    LEG_NAMES,
    line_weights,
    marker_radius,
    printable,
    stop_kinds,
)
from vrpb.reports.wording import Wording
from vrpb.text import counted

SHAPES = {  # of radius 1
    "depot": "M-1-1h2v2h-2z",
    "delivery": "M-1 0a1 1 0 0 0 2 0a1 1 0 0 0-2 0",
    "pickup": "M0-1.2L1.1.8h-2.2z",
    "both": "M0-1.35L1.35 0L0 1.35L-1.35 0z",
    "skipped": "M-.9-.9L.9.9M-.9.9L.9-.9",
}
ARROW = "M7 0L-6 5.5L-3 0L-6-5.5z"
SHORTEST_ARROW = 35.0
TIPS_SHOWN = 6  # of the stops that share one spot


def leg_tip(words: Wording, route: RouteView, leg: Leg) -> str:
    tail, head = map(words.instance.label, (leg.tail, leg.head))
    driven = words.length(leg.length) if math.isfinite(leg.length) else "closed road"
    loads = enumerate(zip(leg.load, route.trip.vehicle.capacity, strict=True))
    on_board = (f"{words.quantity(load)} of {words.amount(most, u)}" for u, (load, most) in loads)
    lines = [
        f"{tail} → {head}",
        f"{route_name(words, route)}, {LEG_NAMES[leg.kind]}: {driven}",
        f"On board: {', '.join(on_board)}",
    ]
    return "\n".join(map(printable, lines))


def route_name(words: Wording, route: RouteView) -> str:
    vehicle = words.vehicle(route.trip)
    return f"Route {route.number}" + (f" ({vehicle})" if vehicle else "")


def visit_times(words: Wording, visit: Visit) -> str:
    waits = f", waits {words.span(visit.waiting)}" if words.waits(visit) else ""
    starts = f", starts {words.moment(visit.start)}" if waits else ""
    arrival, departure = words.moment(visit.arrival), words.moment(visit.departure)
    return f"Arrives {arrival}{waits}{starts}, leaves {departure}"


def map_panel(words: Wording, layout: Layout, view: PlanView) -> Element:
    instance, weights, skipped = words.instance, line_weights(words), set(view.skipped)
    spots = [(round(x, 2), round(layout.height - y, 2)) for x, y in layout.points.tolist()]
    colours, tips = view.colours(layout), _stop_tips(words, view, spots)

    def stop(node: int, order: int | None = None) -> Element:
        kind = "skipped" if node in skipped else kind_of(instance, node)
        return tag(
            flagged(f"g.stop.{kind}", node in view.faulty_stops),
            tag("circle.ring", r=2.1),
            tag("path.mark", d=SHAPES[kind]),
            tag("text.order", str(order)) if order else None,
            transform="translate({} {})".format(*spots[node]),
            data_tip=tips[spots[node]],
        )

    def group(route: RouteView, parts: list[Element]) -> Element:
        _, weight = weights.get(route.trip.vehicle.capacity, ("", None))
        style = f"color:{colours[route.number]}" + (f";--weight:{weight:.2f}" if weight else "")
        return tag("g", *parts, data_route=route.number, style=style)

    served = {*instance.depots, *(node for route in view.routes for node in route.stops)}
    picture = tag(
        "svg.map.crowded" if instance.customers > CROWDED else "svg.map",
        *(group(r, [_leg(words, r, leg, spots) for leg in r.legs]) for r in view.routes),
        *(
            tag(
                "g",
                tag(
                    "text.name",
                    name.text,
                    x=f"{name.dx:.1f}",
                    y=f"{-name.dy:.1f}",
                    text_anchor=("end", "middle", "start")[name.side + 1],
                ),
                transform="translate({} {})".format(*spots[name.node]),
            )
            for name in layout.names(instance)
        ),
        *(group(r, [stop(n, at) for at, n in enumerate(r.stops, start=1)]) for r in view.routes),
        *(stop(node) for node in range(len(spots)) if node not in served),
        *map(stop, instance.depots),
        _scale_bar(layout),
        viewBox=f"0 0 {layout.width:.0f} {layout.height:.0f}",
        style=f"--radius:{marker_radius(instance.customers):.2f}",
        role="img",
        aria_label="Map of the routes",
    )
    zoom = (("in", "+", "Zoom in"), ("out", "\u2212", "Zoom out"), ("fit", "Fit", "Show it all"))
    buttons = (tag("button", text, data_zoom=how, title=hint) for how, text, hint in zoom)
    note = tag("p.note", layout.note) if layout.note else None
    legend = _legend(words, view)
    return tag("div.card.map-panel", tag("div.zoom", *buttons), picture, legend, note)


def _leg(words: Wording, route: RouteView, leg: Leg, spots: list[tuple[float, float]]) -> Element:
    (x1, y1), (x2, y2) = spots[leg.tail], spots[leg.head]
    line, arrow = f"M{x1} {y1}L{x2} {y2}", None
    if math.hypot(x2 - x1, y2 - y1) > SHORTEST_ARROW:
        turn = math.degrees(math.atan2(y2 - y1, x2 - x1))
        place = f"translate({(x1 + x2) / 2:.2f} {(y1 + y2) / 2:.2f})rotate({turn:.0f})"
        arrow = tag("g", tag("path.arrow", d=ARROW), transform=place)
    return tag(
        flagged(f"g.leg.{leg.kind}.{'radial' if leg.is_radial else ''}", leg.faulty),
        tag("path.halo", d=line),
        tag("path.line", d=line),
        arrow,
        data_tip=leg_tip(words, route, leg),
    )


def _stop_tips(
    words: Wording, view: PlanView, spots: list[tuple[float, float]]
) -> dict[tuple[float, float], str]:
    """By spot, since of several stops at one address only one can be under the pointer."""
    instance, details = words.instance, defaultdict[int, list[str]](list)
    for route in view.routes:
        for order, stop in enumerate(route.trip.stops, start=1):
            details[stop.node] += [
                f"{route_name(words, route)}, stop {order}, after {words.length(stop.distance)}",
                visit_times(words, stop.times) if stop.times else "",
                f"Leaves with {words.load(stop.load)} on board",
            ]
    for node in view.skipped:
        details[node] = [f"Left out, at a cost of {words.number(instance.skip_costs[node])}"]
    shared = defaultdict(list)
    for node, spot in enumerate(spots):
        title = instance.label(node)
        if instance.names[node] not in ("", instance.ids[node]):
            title += f" ({instance.ids[node]})"
        window = instance.times and words.window(node)
        lines = [title, words.task(node), f"Open {window}" if window else ""]
        if node not in instance.depots:
            lines += details[node] or ["On no route"]
        shared[spot].append("\n".join(printable(line) for line in lines if line))
    for tips in shared.values():
        if len(tips) > TIPS_SHOWN:
            tips[TIPS_SHOWN:] = [f"and {counted(len(tips) - TIPS_SHOWN, 'more stop')}"]
    return {spot: "\n\n".join(tips) for spot, tips in shared.items()}


def _scale_bar(layout: Layout) -> Element | None:
    if layout.bar is None:
        return None
    span, text = layout.bar
    return tag(
        "g.scale",
        tag("path", d=f"M0-6V0H{span:.1f}V-6"),
        tag("text", text, x=f"{span / 2:.1f}", y=-12),
        transform=f"translate(16 {layout.height - 14:.0f})",
    )


def _legend(words: Wording, view: PlanView) -> Element:
    def key(name: str, text: str, shape: Element) -> Element:
        return tag("li", tag("svg", tag(name, shape), viewBox="-14 -9 28 18"), text)

    line = "M-14 0H14"
    kinds = {kind: kind for kind in stop_kinds(words.instance)}
    kinds |= {"skipped": "left out"} if view.skipped else {}
    keys = [key(f"g.stop.{k}", text, tag("path.mark", d=SHAPES[k])) for k, text in kinds.items()]
    keys += [key(f"g.leg.{k}", text, tag("path.line", d=line)) for k, text in LEG_NAMES.items()]
    keys += [
        key("g.leg", name, tag("path.line", d=line, style=f"--weight:{weight:.2f}"))
        for name, weight in line_weights(words).values()
    ]
    if view.violations:
        keys.append(key("g.leg.faulty", "violation", tag("path.halo", d=line)))
    return tag("ul.legend", *keys)
