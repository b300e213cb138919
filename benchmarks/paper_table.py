"""Reproduces the table of Lima, Assis and Vivas (2012), as Markdown.

The runs are kept in FOLDER, so the command resumes where it was stopped.
"""

from collections.abc import Mapping
from pathlib import Path
from statistics import mean
from typing import Any

import click

import vrpb

# The costs that the paper's tables 1 to 3 report for its ILS, by group: A1, A2, and so on.
PUBLISHED = {
    "A": (229886, 180119, 155796, 155796),
    "B": (239080, 198150, 169372),
    "C": (260776, 215020, 201550, 201550),
    "D": (318301, 318301, 239479, 205832),
    "E": (238880, 212123, 206788),
    "F": (265276, 264878, 245277, 235709),
    "G": (305317, 245441, 231045, 231045, 220927, 226367),
    "H": (271214, 267237, 261020, 260748, 276358, 269412),
    "I": (359355, 334703, 312512, 312655, 314670),
    "J": (338912, 316892, 313705, 311673),
    "K": (415859, 388749, 374540, 364345),
    "L": (441910, 435819, 432867, 421760, 422527),
    "M": (408756, 415496, 387328, 372066),
    "N": (444135, 441206, 415374, 423783, 393026, 407131),
}
FLEETS = ("at-most", "exact")
COLUMNS = ("`paper`", "`ils`", "bound", "gap")

Row = Mapping[str, Any]


def runs(folder: Path, fleet: str, method: str, seconds: float | None) -> dict[str, Row]:
    place = folder / f"{method}-{fleet}"
    study = vrpb.bench("gjb", place, methods=[method], time_limit=seconds, fleet=fleet)
    failed = [run["instance"] for run in study.runs if run["cost"] is None]
    if study.contradictions or study.pending or failed:
        raise SystemExit(f"the runs in {place} are not all good: see its summary.md")
    return {run["instance"]: run for run in study.runs}


def figures(paper: Row, ils: Row, hybrid: Row) -> list[float]:
    """The gap is between the bound and the best plan of the three runs, in percent."""
    best, bound = min(run["cost"] for run in (paper, ils, hybrid)), hybrid["lower_bound"]
    return [paper["cost"], ils["cost"], bound, 100 * (best - bound) / best]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--ils-limit", default=2.0, show_default=True)
@click.option("--bound-limit", default=10.0, show_default=True)
def main(folder: Path, ils_limit: float, bound_limit: float) -> None:
    limits = {"paper": None, "ils": ils_limit, "hybrid": bound_limit}
    found = [[runs(folder, fleet, *limit) for limit in limits.items()] for fleet in FLEETS]
    headers = [f"{fleet}: {COLUMNS[0]} | {' | '.join(COLUMNS[1:])}" for fleet in FLEETS]
    click.echo(f"| instance | published | {' | '.join(headers)} |\n|---|{'--:|' * 9}")
    excesses = []
    for group, costs in PUBLISHED.items():
        for number, published in enumerate(costs, 1):
            name = f"{group}{number}"
            halves = [figures(*(method[name] for method in fleet)) for fleet in found]
            cells = ["{:,.0f} | {:,.0f} | {:,.0f} | {:.2f}%".format(*half) for half in halves]
            click.echo(f"| {name} | {published:,} | {' | '.join(cells)} |")
            excesses.append(
                [100 * (cost / halves[0][2] - 1) for cost in (published, *halves[0][:2])]
            )
    means = [mean(column) for column in zip(*excesses, strict=True)]
    click.echo(
        "\nMean excess over the at-most bound: "
        "published {:.2f}%, `paper` {:.2f}%, `ils` {:.2f}%.".format(*means)
    )


if __name__ == "__main__":
    main()
