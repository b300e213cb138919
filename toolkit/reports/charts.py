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
from vrpb.reports.canvas import AS_TYPED, panels, quieten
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
    quantity,
)

BAND = 0.8  # the share of a route's row that the highest load fills
ROW_INCHES, MOST_INCHES = 0.55, 16.0
MOST_TICKS = 70
CLOSE_UP = 0.15  # values further than this share from the final ones are off the chart


def load_figure(instance: Instance, views: list[PlanView]) -> Figure:
    rows = max(len(view.routes) for view in views)
    figure, grid = panels(len(views), 8.0, min(MOST_INCHES, 1.2 + ROW_INCHES * rows), 0.4)
    for axes, view in zip(grid, views, strict=True):
        _draw_loads(axes, instance, view)
    keys = [
        Patch(color=RULE, label=f"capacity {quantity(instance.capacity)}"),
        Patch(color=KIND_COLOURS["delivery"], label="still to deliver"),
        Patch(color=KIND_COLOURS["pickup"], label="picked up"),
    ]
    if any(leg.overloaded for view in views for route in view.routes for leg in route.legs):
        keys.append(Patch(color=FAULT, label="overloaded"))
    figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


def _draw_loads(axes: Axes, instance: Instance, view: PlanView) -> None:
    """A row for each route, route 1 on top, with a bar for each leg."""
    top = max([instance.capacity, *(leg.load for route in view.routes for leg in route.legs)])
    bars, colours = [], []

    def add_bar(row: int, start: float, end: float, load: float, colour: str) -> None:
        floor = row + BAND / 2
        roof = floor - BAND * load / top
        bars.append([(start, floor), (start, roof), (end, roof), (end, floor)])
        colours.append(colour)

    for route in view.routes:
        marks = route.milestones()
        add_bar(route.number, 0, marks[-1], instance.capacity, RULE)
        for leg, (start, end) in zip(route.legs, itertools.pairwise(marks), strict=True):
            colour = FAULT if leg.overloaded else KIND_COLOURS.get(leg.kind, RULE)
            add_bar(route.number, start, end, leg.load, colour)
    axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0, antialiased=False))
    rows = max(1, len(view.routes))
    axes.autoscale_view()
    axes.set_xlim(left=0)
    axes.set(ylim=(rows + 0.6, 0.4), yticks=range(1, rows + 1, math.ceil(rows / MOST_TICKS)))
    unit = " (km)" if instance.distance == "haversine" else ""
    axes.set_xlabel(f"distance driven{unit}", color=MUTED)
    axes.set_ylabel("route", color=MUTED)
    title = ": ".join(filter(None, [printable(view.label, 50), "Load on board"]))
    axes.set_title(title, loc="left", color=INK, **AS_TYPED)
    quieten(axes)


def history_figure(results: Mapping[str, Result]) -> Figure:
    figure, (axes,) = panels(1, 7.5, 3.6, 0.22 * len(results))
    labels, finals = [], []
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
                labels.append(f"{printable(str(label), 30)} {name} {number(levels[-1])}".strip())
                finals.append(levels[-1])
    if finals:
        low, high = axes.get_ylim()
        ceiling = max(finals) * (1 + CLOSE_UP) or high
        axes.set_ylim(max(low, min(finals) * (1 - CLOSE_UP)), min(high, ceiling))
        legend = figure.legend(
            axes.lines, labels, loc="outside lower center", ncols=2, frameon=False
        )
        for text in legend.get_texts():
            text.set(fontsize=9, **AS_TYPED)
    axes.set_xlim(left=0)
    axes.set_xlabel("seconds", color=MUTED)
    axes.yaxis.set_major_formatter("{x:z,.10g}")
    axes.grid(axis="y", color=RULE)
    quieten(axes)
    return figure
