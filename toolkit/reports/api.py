"""What the rest of the toolkit, and users, call. The drawing code is imported on first use."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import Result
from vrpb.instances.files.saving import ensure_writable, write_atomically
from vrpb.reports.drawn_plan import plan_views

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPORT_SUFFIXES = (".html", ".svg", ".png")

Plans = Result | Plan | Mapping[str, Result | Plan]


def write_report(path: str | os.PathLike[str], instance: Instance, plans: Plans) -> None:
    """Write a page (.html) or a picture (.svg, .png) of a plan, or of labelled plans side by side.

    Each plan is checked, and what is wrong with it is marked.
    """

    file = Path(path)
    suffix = file.suffix.lower()
    if suffix not in REPORT_SUFFIXES:
        raise InputError(f"{file}: a report must end in one of {', '.join(REPORT_SUFFIXES)}")
    ensure_writable(file)
    if suffix == ".html":
        from vrpb.reports.page import page

        content = page(instance, plan_views(instance, plans)).encode()
    else:
        from vrpb.reports.canvas import render

        content = render(plot_routes(instance, plans), suffix)
    write_atomically(file, content)


def plot_routes(instance: Instance, plans: Plans) -> "Figure":
    """A map of the routes, for each plan."""
    from vrpb.reports.route_figure import route_figure

    return route_figure(instance, plan_views(instance, plans))


def plot_loads(instance: Instance, plans: Plans) -> "Figure":
    """The load on board along each route, for each plan."""
    from vrpb.reports.charts import load_figure

    return load_figure(instance, plan_views(instance, plans))


def plot_timeline(instance: Instance, plans: Plans) -> "Figure":
    """Driving, waiting and service along each route, against the windows, for each plan."""
    from vrpb.reports.timeline_figure import timeline_figure

    views = plan_views(instance, plans)
    if instance.times is None:
        raise InputError("the instance has no times to draw: give it windows, service or a speed")
    return timeline_figure(instance, views)


def plot_history(results: Result | Mapping[str, Result]) -> "Figure":
    """The best cost and the lower bound over time, for each result."""
    from vrpb.reports.charts import history_figure

    labelled = results if isinstance(results, Mapping) else {"": results}
    if not all(isinstance(result, Result) for result in labelled.values()):
        raise InputError("only a Result has a history: give what vrpb.solve returned")
    return history_figure(labelled)
