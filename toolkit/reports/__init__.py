"""Pictures and pages of a plan. Matplotlib is imported only when a figure is asked for."""

from vrpb.reports.api import (
    REPORT_SUFFIXES,
    plot_history,
    plot_loads,
    plot_routes,
    plot_timeline,
    write_report,
)

__all__ = [
    "REPORT_SUFFIXES",
    "plot_history",
    "plot_loads",
    "plot_routes",
    "plot_timeline",
    "write_report",
]
