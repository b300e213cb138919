"""Each route's day against the windows, as a Matplotlib figure."""

import itertools

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from vrpb.core.instance import Instance
from vrpb.reports.canvas import AS_TYPED, add_legend, panels, quieten
from vrpb.reports.charts import route_rows
from vrpb.reports.drawn_plan import PlanView
from vrpb.reports.style import (
    FAULT,
    INK,
    KIND_COLOURS,
    RULE,
    SPELL_NAMES,
    printable,
    time_ticks,
    wording,
)
from vrpb.reports.wording import Wording

COLOURS = {
    "window": "#d3dbe6",
    "wait": "#f2b632",
    "service": KIND_COLOURS["delivery"],
    "late": FAULT,
}
RIMS = {"service": 0.8, "late": 2.5}  # in points: a service that takes no time shows too
WIDTH, LANE_INCHES, ROW_INCHES, MOST_INCHES = 11.0, 0.16, 0.8, 40.0
MOST_NAMED = 60  # stops; with more, the rows are routes and the lanes have no names
BAND, FILLED = 0.88, 0.8  # the shares of a route's row and of a stop's lane that are drawn in
MOST_TICKS = 10


def timeline_figure(instance: Instance, views: list[PlanView]) -> Figure:
    words = wording(instance)
    rows = max(len(view.routes) for view in views)
    lanes = max(sum(len(route.stops) + 3 for route in view.routes) for view in views)
    named = max(sum(len(route.stops) for route in view.routes) for view in views) <= MOST_NAMED
    height = 1.2 + (LANE_INCHES * lanes if named else ROW_INCHES * rows)
    figure, grid = panels(len(views), WIDTH, min(MOST_INCHES, height), 0.4)
    for axes, view in zip(grid, views, strict=True):
        quieten(axes)
        _draw_days(axes, words, view, _name_lanes(axes, words, view) if named else None)
        title = ": ".join(filter(None, [printable(view.label, 50), "Timeline"]))
        axes.set_title(title, loc="left", color=INK, **AS_TYPED)
    kinds = {spell.kind for view in views for route in view.routes for spell in route.spells}
    keys = [
        Patch(color=COLOURS[kind], label=name)
        if kind in COLOURS
        else Line2D([], [], color=INK, lw=0.8, label=name)
        for kind, name in SPELL_NAMES.items()
        if kind in kinds
    ]
    add_legend(figure, keys, len(SPELL_NAMES))
    return figure


def _name_lanes(axes: Axes, words: Wording, view: PlanView) -> list[int]:
    """Give each stop a lane of height 1 with its name, and return where each route's begin."""
    labels: list[str] = []
    for route in view.routes:
        vehicle = printable(words.vehicle(route.trip), 30)
        labels.append(f"Route {route.number}" + (f": {vehicle}" if vehicle else ""))
        labels += [*(printable(words.instance.label(node), 30) for node in route.stops), "back", ""]
    axes.set_yticks(range(len(labels)), labels=labels, fontsize=8, **AS_TYPED)
    axes.set_ylim(len(labels), -1)
    tops = [0, *itertools.accumulate(len(route.stops) + 3 for route in view.routes)][:-1]
    texts = axes.get_yticklabels()
    for top in tops:
        texts[top].set(color=INK, fontweight="bold")
    return tops


def _draw_days(axes: Axes, words: Wording, view: PlanView, tops: list[int] | None) -> None:
    first, last = view.hours() or (0.0, 1.0)
    blocks: dict[str, list[list[tuple[float, float]]]] = {kind: [] for kind in COLOURS}
    roads = []
    for route in view.routes:
        step = BAND / (len(route.stops) + 2) if tops is None else 1.0
        top = route.number - (BAND - step) / 2 if tops is None else tops[route.number - 1]
        for kind, lane, start, end in route.spells:
            y, half, end = top + lane * step, FILLED * step / 2, min(end, last)
            if kind == "drive":
                roads.append([(start, y - step), (end, y)])
            else:
                corners = [(start, y - half), (end, y - half), (end, y + half), (start, y + half)]
                blocks[kind].append(corners)
    for kind, colour in COLOURS.items():
        shapes = PolyCollection(blocks[kind], color=colour, linewidths=RIMS.get(kind, 0), gid=kind)
        axes.add_collection(shapes)
    axes.add_collection(LineCollection(roads, colors=INK, linewidths=0.6, gid="drive"))
    ticks = time_ticks(words.clock, first, last, MOST_TICKS)
    axes.set_xticks(ticks, labels=[words.moment(tick) for tick in ticks])
    axes.set_xlim(first, last)
    axes.tick_params(labeltop=True)
    axes.grid(axis="x", color=RULE, linewidth=0.6)
    if tops is None:
        route_rows(axes, words, view, MOST_INCHES)
