"""What the Matplotlib figures share. They never touch pyplot, so they need no screen."""

import io
import logging
import math
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from vrpb.reports.style import MUTED, RULE

AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}  # a $ in a name is a dollar
MOST_COLUMNS = 3
PNG_DPI = 160


class NotebookFigure(Figure):
    """A figure that a notebook shows even though pyplot has not set the notebook up."""

    def _repr_png_(self) -> bytes:
        return render(self, ".png")


def panels(count: int, width: float, height: float, extra: float) -> tuple[Figure, list[Axes]]:
    """A grid of panels of this size in inches, with `extra` height for what they share."""
    rows = math.ceil(count / MOST_COLUMNS)
    columns = math.ceil(count / rows)
    figure = NotebookFigure(
        figsize=(columns * width, rows * height + extra), layout="constrained", facecolor="white"
    )
    return figure, [figure.add_subplot(rows, columns, panel + 1) for panel in range(count)]


def add_legend(figure: Figure, keys: Sequence[Artist], columns: int, **style: Any) -> Legend:
    """Below the panels. Labels are shown as typed, also those that begin with _ or hold a $."""
    labels = [str(key.get_label()) for key in keys]
    legend = figure.legend(
        keys, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9, **style
    )
    for text in (legend.get_title(), *legend.get_texts()):
        text.set(**AS_TYPED)
    return legend


def quieten(axes: Axes) -> None:
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(RULE)
    axes.tick_params(colors=MUTED, length=0, labelsize=9)
    axes.set_axisbelow(True)


def render(figure: Figure, suffix: str) -> bytes:
    """The same figure always gives the same bytes. In SVG, text stays text."""
    buffer = io.BytesIO()
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "vrpb"}),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        if suffix == ".svg":
            unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            figure.savefig(buffer, format="svg", metadata=unsigned)
        else:
            figure.savefig(buffer, format="png", dpi=PNG_DPI)
    if suffix == ".png" and any("missing from" in str(found.message) for found in caught):
        logging.getLogger(__name__).warning(
            "the picture's font lacks some letters of the names: .svg and .html show them all"
        )
    return buffer.getvalue()
