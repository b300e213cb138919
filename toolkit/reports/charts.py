"""Load along the routes, and cost and bound over time, as Matplotlib figures."""

import itertools
import math
from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from vrpb.core.instance import Instance
from vrpb.core.result import Result
from vrpb.core.runtime.progress import Progress
from vrpb.reports.canvas import AS_TYPED, add_legend, panels, quieten
from vrpb.reports.drawn_plan import PlanView
from vrpb.reports.style import (
    FAULT,
    INK,
    KIND_COLOURS,
    MUTED,
    ROUTE_COLOURS,
    RULE,
    number,
    printable,
    wording,
)
from vrpb.reports.wording import Wording

BAND = 0.8  # the share of a route's row that the highest load fills
ROW_INCHES, MOST_INCHES = 0.55, 16.0
LABEL_INCHES = 0.23
BAR_COLOURS = {"capacity": RULE, "faulty": FAULT, **KIND_COLOURS}
CLOSE_UP = 0.15  # values further than this share from the final ones are off the chart


def load_figure(instance: Instance, views: list[PlanView]) -> Figure:
    """A panel for each plan and unit."""
    words, rows = wording(instance), max(len(view.routes) for view in views)
    charts = list(itertools.product(views, range(len(instance.units))))
    width = 8.0 if len(instance.units) == 1 else 6.0
    figure, grid = panels(len(charts), width, min(MOST_INCHES, 1.2 + ROW_INCHES * rows), 0.4)
    for axes, (view, unit) in zip(grid, charts, strict=True):
        _draw_loads(axes, words, view, unit)
    capacities = {words.load(kind.capacity) for kind in instance.vehicle_types}
    capacity = printable(capacities.pop(), 40) if len(capacities) == 1 else ""
    keys = [
        Patch(color=RULE, label=f"capacity {capacity}".strip()),
        Patch(color=KIND_COLOURS["delivery"], label="still to deliver"),
        Patch(color=KIND_COLOURS["pickup"], label="picked up"),
    ]
    if any(any(leg.overloaded) for view in views for route in view.routes for leg in route.legs):
        keys.append(Patch(color=FAULT, label="overloaded"))
    add_legend(figure, keys, 4)
    return figure


def _draw_loads(axes: Axes, words: Wording, view: PlanView, unit: int) -> None:
    """A row for each route, route 1 on top, with a bar for each leg."""
    top = max((route.ceiling(unit) for route in view.routes), default=1.0)
    bars, colours = [], []
    for route in view.routes:
        floor = route.number + BAND / 2
        for kind, start, end, load, _ in route.load_bars(unit):
            roof = floor - BAND * load / top
            bars.append([(start, floor), (start, roof), (end, roof), (end, floor)])
            colours.append(BAR_COLOURS[kind])
    axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0, antialiased=False))
    axes.autoscale_view()
    axes.set_xlim(left=0)
    route_rows(axes, words, view, MOST_INCHES)
    kilometres = " (km)" if words.instance.distance == "haversine" else ""
    axes.set_xlabel(f"distance driven{kilometres}", color=MUTED)
    name = printable(words.unit(unit), 20)
    title = [printable(view.label, 50), f"Load on board ({name})" if name else "Load on board"]
    axes.set_title(": ".join(filter(None, title)), loc="left", color=INK, **AS_TYPED)
    quieten(axes)


def route_rows(axes: Axes, words: Wording, view: PlanView, inches: float) -> None:
    """Label a row for each route, or for as many as this height has room for."""
    named = view.routes[:: math.ceil(len(view.routes) * LABEL_INCHES / inches) or 1]
    labels = (
        f"{r.number}: {printable(words.vehicle(r.trip), 28)}".removesuffix(": ") for r in named
    )
    axes.set_ylim(max(1, len(view.routes)) + 0.6, 0.4)
    axes.set_yticks([route.number for route in named], labels=list(labels), **AS_TYPED)
    axes.set_ylabel("route", color=MUTED)


def history_figure(results: Mapping[str, Result]) -> Figure:
    figure, (axes,) = panels(1, 7.5, 3.6, 0.22 * len(results))
    finals = []
    for (label, result), colour in zip(results.items(), itertools.cycle(ROUTE_COLOURS)):
        end = max([result.seconds, *(event.seconds for event in result.history)])
        events = [*result.history, Progress(end, result.cost, result.lower_bound)]
        for name, style, values in (
            ("cost", "solid", [(event.seconds, event.cost) for event in events]),
            ("lower bound", "dashed", [(event.seconds, event.lower_bound) for event in events]),
        ):
            known = [(seconds, value) for seconds, value in values if value is not None]
            if known:
                times, levels = zip(*known, strict=True)
                (line,) = axes.step(times, levels, where="post", color=colour, linestyle=style)
                line.set(marker="o", markersize=4, markevery=[-1])
                line.set_label(f"{printable(str(label), 30)} {name} {number(levels[-1])}".strip())
                finals.append(levels[-1])
    if finals:
        low, high = axes.get_ylim()
        ceiling = max(finals) * (1 + CLOSE_UP) or high
        axes.set_ylim(max(low, min(finals) * (1 - CLOSE_UP)), min(high, ceiling))
        add_legend(figure, axes.lines, 2)
    axes.set_xlim(left=0)
    axes.set_xlabel("seconds", color=MUTED)
    axes.yaxis.set_major_formatter("{x:z,.10g}")
    axes.grid(axis="y", color=RULE)
    quieten(axes)
    return figure
