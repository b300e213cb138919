"""The map of each plan, as a Matplotlib figure."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vrpb.core.instance import Instance
from vrpb.instances.plans.itinerary import kind_of
from vrpb.reports.canvas import AS_TYPED, add_legend, panels
from vrpb.reports.drawn_plan import PlanView
from vrpb.reports.layout import NAME_HEIGHT, Layout, lay_out
from vrpb.reports.style import (
    CROWDED,
    FAULT,
    INK,
    LEG_NAMES,
    MUTED,
    ROUTE_COLOURS,
    line_weights,
    marker_radius,
    printable,
    rules,
    stop_kinds,
    wording,
)
from vrpb.reports.wording import Wording

DASHES: dict[str, Any] = {"delivery": "solid", "pickup": (0, (3.5, 2)), "empty": (0, (1, 2))}
POINTS_PER_UNIT = 0.56  # of the layout; makes the longer side of a map 8.6 inches
LEAST_INCHES = 8.0  # the width that the legend needs
LINE_INCHES = 0.17
SHORTEST_ARROW = 45.0  # a shorter leg has no room for one
NOTES_SHOWN, NOTE_WIDTH, CAPTION_WIDTH = 6, 115, 120
KEYS_IN_A_ROW = 7
SYMBOLS = {  # the marker and its fill
    "depot": ("s", INK),
    "delivery": ("o", INK),
    "pickup": ("^", "white"),
    "both": ("D", INK),
    "left out": ("X", MUTED),
}


def route_figure(instance: Instance, views: list[PlanView]) -> Figure:
    words, layout = wording(instance), lay_out(instance)
    notes = [_notes(words, view) for view in views]
    caption = [*_wrapped(rules(instance)), *filter(None, [layout.note])]
    keys = _keys(words, views)
    rows = math.ceil(len(keys) / KEYS_IN_A_ROW)
    extra = 0.95 + LINE_INCHES * (max(0, len(caption) - 2) + rows - 1)
    inches = POINTS_PER_UNIT / 72
    height = layout.height * inches + 0.3 + LINE_INCHES * max(map(len, notes))
    figure, grid = panels(len(views), max(layout.width * inches, LEAST_INCHES), height, extra)
    for axes, view, lines in zip(grid, views, notes, strict=True):
        _draw_frame(axes, layout)
        _draw_legs(axes, words, layout, view)
        _draw_stops(axes, instance, layout, view)
        _name_routes(axes, layout, view)
        title = f"{printable(view.label, 60)}\n{view.summary()}".strip()
        colour = FAULT if view.violations else INK
        axes.set_title(title, fontsize=12, color=colour, **AS_TYPED)
        axes.set_xlabel("\n".join(lines), fontsize=8.5, color=colour, ma="left", **AS_TYPED)
    heading = printable(instance.name, 55) or "Routes"
    figure.suptitle(heading, fontsize=15, fontweight="bold", color=INK, **AS_TYPED)
    style = {"columnspacing": 1.2, "handletextpad": 0.5, "title_fontsize": 9}
    legend = add_legend(figure, keys, math.ceil(len(keys) / rows), **style)
    legend.set_title("\n".join(caption))
    legend.get_title().set(color=MUTED, multialignment="center")
    return figure


def _wrapped(caption: str) -> list[str]:
    """Broken only at its dots."""
    first, *parts = caption.split(" · ")
    lines = [first]
    for part in parts:
        if len(longer := f"{lines[-1]} · {part}") <= CAPTION_WIDTH:
            lines[-1] = longer
        else:
            lines.append(part)
    return lines


def _notes(words: Wording, view: PlanView) -> list[str]:
    messages = [found.message for found in view.violations[:NOTES_SHOWN]]
    if len(view.violations) > NOTES_SHOWN:
        messages.append(f"and {len(view.violations) - NOTES_SHOWN:,} more")
    if view.result and view.result.message:
        messages.append(view.result.message)
    if parts := view.cost_parts(words):
        messages.append(f"Cost: {' + '.join(map(' '.join, parts))}")
    messages += [f"Warning: {doubt}" for doubt in words.instance.warnings[:NOTES_SHOWN]]
    return [
        line
        for message in messages
        for line in textwrap.wrap(
            printable(message), NOTE_WIDTH, subsequent_indent="  ", max_lines=3
        )
    ]


def _draw_frame(axes: Axes, layout: Layout) -> None:
    axes.set(xlim=(0, layout.width), ylim=(0, layout.height), aspect="equal", xticks=[], yticks=[])
    axes.set_facecolor("#f8f9fb")
    axes.spines[:].set_visible(False)
    if layout.bar:
        length, text = layout.bar
        axes.plot([16, 16 + length], [16, 16], color=MUTED, linewidth=1, marker="|", markersize=5)
        axes.text(16 + length / 2, 21, text, color=MUTED, fontsize=8, ha="center", va="bottom")


def _draw_legs(axes: Axes, words: Wording, layout: Layout, view: PlanView) -> None:
    instance, legs = words.instance, [(route, leg) for route in view.routes for leg in route.legs]
    if not legs:
        return
    crowded, palette = instance.customers > CROWDED, view.colours(layout)
    ends = layout.points[[(leg.tail, leg.head) for _, leg in legs]]
    colours = np.array(
        [
            to_rgba(palette[route.number], 0.25 if crowded and leg.is_radial else 1.0)
            for route, leg in legs
        ]
    )
    weights = {size: weight for size, (_, weight) in line_weights(words).items()}
    widths = _line_width(instance) * np.array(
        [weights.get(route.trip.vehicle.capacity, 1.0) for route, _ in legs]
    )
    faulty = list(ends[[leg.faulty for _, leg in legs]])
    axes.add_collection(LineCollection(faulty, colors=FAULT, linewidths=7, alpha=0.35))
    for kind, dashes in DASHES.items():
        chosen = [leg.kind == kind for _, leg in legs]
        if any(chosen):
            lines = LineCollection(list(ends[chosen]), colors=colours[chosen])
            lines.set(linewidth=widths[chosen], linestyle=dashes, gid=f"{kind}-legs")
            axes.add_collection(lines)
    steps = ends[:, 1] - ends[:, 0]
    lengths = np.hypot(*steps.T)
    long = lengths > SHORTEST_ARROW
    if not crowded and long.any():
        arrows = (*ends[long].mean(axis=1).T, *(steps[long] / lengths[long, None]).T)
        shape: dict[str, Any] = {"headwidth": 11, "headlength": 13, "headaxislength": 10}
        axes.quiver(
            *arrows, color=colours[long], units="xy", scale=1 / 13, width=1, pivot="mid", **shape
        )


def _line_width(instance: Instance) -> float:
    return min(1.7, 0.5 + marker_radius(instance.customers) / 5)


def _draw_stops(axes: Axes, instance: Instance, layout: Layout, view: PlanView) -> None:
    palette = view.colours(layout)
    colours = np.full(len(instance.ids), MUTED)
    for route in view.routes:
        colours[route.stops] = palette[route.number]
    area = (2 * POINTS_PER_UNIT * marker_radius(instance.customers)) ** 2
    edge = min(1.4, area**0.5 / 5)
    kinds = np.array([kind_of(instance, node) for node in range(len(instance.ids))])
    kinds[list(view.skipped)] = ""
    deliveries, pickups, both = (np.flatnonzero(kinds == k) for k in ("delivery", "pickup", "both"))

    def mark(nodes: Any, size: float, marker: str, fill: Any, rim: Any, width: float) -> None:
        x, y = layout.points[nodes].T
        style = {"facecolors": fill, "edgecolors": rim, "linewidths": width}
        axes.scatter(x, y, size, marker=marker, zorder=3, **style)

    mark(deliveries, area, "o", colours[deliveries], "white", edge / 2)
    mark(pickups, area, "^", "white", colours[pickups], edge)
    mark(both, area, "D", colours[both], "white", edge / 2)
    mark(list(view.skipped), 1.3 * area + 8, "X", MUTED, "white", edge / 2)
    mark(list(instance.depots), 130, "s", INK, "white", 1.2)
    mark(sorted(view.faulty_stops), 3 * area + 60, "o", "none", FAULT, 1.8)
    for name in layout.names(instance):
        x, y = layout.points[name.node] + (name.dx, name.dy)
        backing = {"facecolor": "#f8f9fb", "alpha": 0.75, "linewidth": 0, "pad": 0.4}
        size = 0.95 * NAME_HEIGHT * POINTS_PER_UNIT
        label = axes.text(x, y, name.text, size=size, color=INK, bbox=backing, **AS_TYPED)
        label.set(
            ha=("right", "center", "left")[name.side + 1], va="center", zorder=2.5, in_layout=False
        )


def _name_routes(axes: Axes, layout: Layout, view: PlanView) -> None:
    """A key from colours to route numbers, as long as no two routes share a colour."""
    if 0 < len(view.routes) <= len(ROUTE_COLOURS):
        palette = view.colours(layout)
        keys = [Line2D([], [], color=palette[r], lw=4, label=str(r)) for r in sorted(palette)]
        legend = axes.legend(
            handles=keys,
            loc="lower right",
            ncols=len(keys),
            fontsize=8,
            frameon=False,
            handlelength=0.7,
            handletextpad=0.6,
            columnspacing=1,
            borderpad=0.1,
            labelcolor=MUTED,
        )
        legend.get_texts()[0].set_text("route 1")


def _keys(words: Wording, views: list[PlanView]) -> list[Line2D]:
    kinds = stop_kinds(words.instance) + ["left out"] * any(view.skipped for view in views)
    keys = [
        Line2D([], [], ls="", marker=marker, color=INK, mfc=fill, label=kind)
        for kind, (marker, fill) in SYMBOLS.items()
        if kind in kinds
    ]
    keys += [Line2D([], [], color=INK, ls=DASHES[k], label=name) for k, name in LEG_NAMES.items()]
    width = _line_width(words.instance)
    keys += [
        Line2D([], [], color=INK, lw=width * weight, label=printable(name, 22))
        for name, weight in line_weights(words).values()
    ]
    if any(view.violations for view in views):
        keys.append(Line2D([], [], color=FAULT, alpha=0.4, lw=7, label="violation"))
    return keys
