"""The page's map. Marks keep their size under zoom through `--unit`, which the script sets."""

import math
from collections import defaultdict
from itertools import pairwise
from xml.etree.ElementTree import Element

from vrpb.core.instance import Instance
from vrpb.instances.plans.itinerary import kind_of
from vrpb.reports.drawn_plan import Leg, PlanView, RouteView
from vrpb.reports.layout import Layout
from vrpb.reports.markup import flagged, tag
from vrpb.reports.style import (
    CROWDED,
    LEG_NAMES,
    length,
    marker_radius,
    printable,
    quantity,
)
from vrpb.text import counted

SHAPES = {  # of radius 1
    "depot": "M-1-1h2v2h-2z",
    "delivery": "M-1 0a1 1 0 0 0 2 0a1 1 0 0 0-2 0",
    "pickup": "M0-1.2L1.1.8h-2.2z",
}
ARROW = "M7 0L-6 5.5L-3 0L-6-5.5z"
SHORTEST_ARROW = 35.0
TIPS_SHOWN = 6  # of the stops that share one spot


def leg_tip(instance: Instance, route: RouteView, leg: Leg) -> str:
    ends = f"{printable(instance.label(leg.tail))} → {printable(instance.label(leg.head))}"
    driven = length(instance, leg.length) if math.isfinite(leg.length) else "closed road"
    return (
        f"{ends}\nRoute {route.number}, {LEG_NAMES[leg.kind]}: {driven}\n"
        f"On board: {quantity(leg.load)} of {quantity(instance.capacity)}"
    )


def map_panel(instance: Instance, layout: Layout, view: PlanView) -> Element:
    spots = [(round(x, 2), round(layout.height - y, 2)) for x, y in layout.points.tolist()]
    colours, tips = view.colours(layout), _stop_tips(instance, view, spots)

    def stop(node: int, order: int | None = None) -> Element:
        kind, faulty = kind_of(instance, node), node in view.faulty_stops
        return tag(
            flagged(f"g.stop.{kind}", faulty),
            tag("circle.ring", r=2.1),
            tag("path.mark", d=SHAPES[kind]),
            tag("text.order", str(order)) if order else None,
            transform="translate({} {})".format(*spots[node]),
            data_tip=tips[spots[node]],
        )

    def group(route: RouteView, parts: list[Element]) -> Element:
        return tag("g", *parts, data_route=route.number, style=f"color:{colours[route.number]}")

    served = {0, *(node for route in view.routes for node in route.stops)}
    picture = tag(
        "svg.map.crowded" if instance.customers > CROWDED else "svg.map",
        *(group(r, [_leg(instance, r, leg, spots) for leg in r.legs]) for r in view.routes),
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
        stop(0),
        _scale_bar(layout),
        viewBox=f"0 0 {layout.width:.0f} {layout.height:.0f}",
        style=f"--radius:{marker_radius(instance.customers):.2f}",
        role="img",
        aria_label="Map of the routes",
    )
    zoom = (("in", "+", "Zoom in"), ("out", "\u2212", "Zoom out"), ("fit", "Fit", "Show it all"))
    buttons = (tag("button", text, data_zoom=how, title=hint) for how, text, hint in zoom)
    note = tag("p.note", layout.note) if layout.note else None
    return tag("div.card.map-panel", tag("div.zoom", *buttons), picture, _legend(view), note)


def _leg(
    instance: Instance, route: RouteView, leg: Leg, spots: list[tuple[float, float]]
) -> Element:
    (x1, y1), (x2, y2) = spots[leg.tail], spots[leg.head]
    line, arrow = f"M{x1} {y1}L{x2} {y2}", None
    if math.hypot(x2 - x1, y2 - y1) > SHORTEST_ARROW:
        turn = math.degrees(math.atan2(y2 - y1, x2 - x1))
        place = f"translate({(x1 + x2) / 2:.2f} {(y1 + y2) / 2:.2f})rotate({turn:.0f})"
        arrow = tag("g", tag("path.arrow", d=ARROW), transform=place)
    return tag(
        flagged(f"g.leg.{leg.kind}.{'' if leg.tail and leg.head else 'radial'}", leg.faulty),
        tag("path.halo", d=line),
        tag("path.line", d=line),
        arrow,
        data_tip=leg_tip(instance, route, leg),
    )


def _stop_tips(
    instance: Instance, view: PlanView, spots: list[tuple[float, float]]
) -> dict[tuple[float, float], str]:
    """By spot, since of several stops at one address only one can be under the pointer."""
    details = defaultdict(list)
    for route in view.routes:
        for order, (leg, onward) in enumerate(pairwise(route.legs), start=1):
            details[leg.head].append(
                f"Route {route.number}, stop {order}, after {length(instance, leg.reached)}\n"
                f"Leaves with {quantity(onward.load)} on board"
            )
    shared = defaultdict(list)
    for node, spot in enumerate(spots):
        title = printable(instance.label(node))
        if instance.names[node] not in ("", instance.ids[node]):
            title += f" ({printable(instance.ids[node])})"
        lines = [title, "Depot"]
        if node:
            what = f"{kind_of(instance, node).capitalize()} of {quantity(instance.demands[node])}"
            lines = [title, what, *(details[node] or ["On no route"])]
        shared[spot].append("\n".join(lines))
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


def _legend(view: PlanView) -> Element:
    def key(name: str, text: str, shape: Element) -> Element:
        return tag("li", tag("svg", tag(name, shape), viewBox="-14 -9 28 18"), text)

    line = "M-14 0H14"
    keys = [key(f"g.stop.{kind}", kind, tag("path.mark", d=d)) for kind, d in SHAPES.items()]
    keys += [key(f"g.leg.{k}", text, tag("path.line", d=line)) for k, text in LEG_NAMES.items()]
    if view.violations:
        keys.append(key("g.leg.faulty", "violation", tag("path.halo", d=line)))
    return tag("ul.legend", *keys)
