"""The page's timeline: a bar for each route's day, over a lane with the window of each stop."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element

from vrpb.reports.drawn_plan import PlanView, RouteView, Spell
from vrpb.reports.markup import swatch, tag
from vrpb.reports.page_map import route_name, visit_times
from vrpb.reports.style import SPELL_NAMES, printable, time_ticks
from vrpb.reports.wording import Wording

WIDTH = 1000  # of the drawings, before they are stretched to fit
MOST_TICKS = 12
MOST_UNFOLDED = 45  # stops; with more, only the route that is picked out names them
FILLED = 0.76  # the share of a lane that its marks take

Scale = Callable[[float], float]


def timeline(words: Wording, view: PlanView, colours: dict[int, str]) -> Element | None:
    if (hours := view.hours()) is None:
        return None
    first, last = hours

    def x(time: float) -> float:
        return round(WIDTH * min(max((time - first) / (last - first), 0.0), 1.0), 1)

    ticks = time_ticks(words.clock, first, last, MOST_TICKS)
    labels = (tag("text", words.moment(t), x=f"{100 * x(t) / WIDTH:.2f}%", y=14) for t in ticks)
    days = (_day(words, r, colours[r.number], x, ticks) for r in view.routes if r.spells)
    kinds = {spell.kind for route in view.routes for spell in route.spells}
    keys = (
        tag("li", tag("svg", tag(f"path.{kind}", d="M2 4h24v10h-24z"), viewBox="0 0 28 18"), name)
        for kind, name in SPELL_NAMES.items()
        if kind in kinds
    )
    folded = sum(len(route.stops) for route in view.routes) > MOST_UNFOLDED
    hint = "Each route's day, and below it a lane for each stop in driving order."
    return tag(
        "div.card.timeline.folded" if folded else "div.card.timeline",
        tag("h3", "Timeline"),
        tag("p.note", hint + " Click a route to unfold it." * folded),
        tag("div.scroll", tag("div.axis", tag("svg", *labels)), *days),
        tag("ul.legend", *keys),
    )


def _day(words: Wording, route: RouteView, colour: str, x: Scale, ticks: list[float]) -> Element:
    trip = route.trip
    walk = [trip.depot, *trip.nodes, trip.depot]
    drives = [spell for spell in route.spells if spell.kind == "drive"]
    road = "".join(f"M{x(s.start)} {s.lane - 0.5}L{x(s.end)} {s.lane + 0.5}" for s in drives)
    bar = _blocks((s._replace(lane=0) for s in route.spells if s.kind != "window"), x, 1.0)
    lanes = [
        tag("path.grid", d="".join(f"M{x(tick)} 0v{len(walk)}" for tick in ticks)),
        *_blocks((spell for spell in route.spells if spell.kind != "drive"), x, FILLED),
        tag("path.road", d=road),
        *(
            tag("path.hit", d=f"M0 {lane}h{WIDTH}v1H0z", data_tip=tip)
            for lane, tip in enumerate(_tips(words, route))
        ),
    ]
    title = tag("strong", swatch(colour), f"Route {route.number} ")
    summary = f"{printable(route_name(words, route))}\n{words.day(trip)}"
    names = tag("ol", *(tag("li", words.instance.label(node)) for node in walk))
    return tag(
        "div.day",
        tag("span", title, tag("span.note", words.vehicle(trip)), data_tip=summary),
        _drawing(bar, 1),
        tag("div.lanes", names, _drawing(lanes, len(walk))),
        data_route=route.number,
    )


def _blocks(spells: Iterable[Spell], x: Scale, height: float) -> list[Element]:
    """One path for each kind of spell."""
    outlines = defaultdict(list)
    for kind, lane, start, end in spells:
        top = lane + (1 - height) / 2
        outlines[kind].append(f"M{x(start)} {top:.2f}H{x(end)}v{height}H{x(start)}z")
    return [tag(f"path.{k}", d="".join(outlines[k])) for k in SPELL_NAMES if k in outlines]


def _drawing(parts: list[Element], rows: int) -> Element:
    box, style = f"0 0 {WIDTH} {rows}", f"--rows:{rows}"
    return tag("svg", *parts, viewBox=box, preserveAspectRatio="none", style=style)


def _tips(words: Wording, route: RouteView) -> list[str]:
    """By lane."""
    trip, day = route.trip, route.trip.times
    assert day is not None
    lanes = [
        (trip.depot, f"Leaves {words.moment(day.departure)}"),
        *((visit.customer, visit_times(words, visit)) for visit in day.visits),
        (trip.depot, f"Returns {words.moment(day.arrival)}"),
    ]
    return [
        f"{printable(words.instance.label(node))}\n{times}"
        + (f"\nOpen {window}" if (window := words.window(node)) else "")
        for node, times in lanes
    ]
