"""Runs `ils` and PyVRP side by side, a core each, and checks the plans of both.

A source is a suite, SUITE/NAME, an instance file, or a kind of generated instance: `windows-1000`
(with 30% pickups), `fleet-300` (with windows, two depots, three types and two units) or `roads-250`
(one-way streets, and 50 stops to a vehicle). Files and generated instances have no reference, so
their gaps are to PyVRP's cost. A gap of inf stands for no valid plan.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any

import click
from pyvrp_model import solve_with_pyvrp
from roads import on_roads
from sources import Case, cases, halved

import vrpb

GENERATED: dict[str, dict[str, Any]] = {
    "windows-1000": {"customers": 1_000, "windows": True, "pickup_share": 0.3},
    "fleet-300": {"customers": 300, "windows": True, "depots": 2, "vehicle_types": 3, "units": 2},
}
LAYOUTS = ("uniform", "clustered")
REACHED = 0.01  # percent


def subjects(source: str, count: int) -> Iterator[tuple[str, vrpb.Instance, Case | None]]:
    if source in GENERATED:
        for seed in range(1, count + 1):
            layout = LAYOUTS[(seed - 1) // 2 % len(LAYOUTS)]
            instance = vrpb.generate(**GENERATED[source], seed=seed, layout=layout)
            yield f"{source}, {layout}, seed {seed}", instance, None
    elif source == "roads-250":
        for seed in range(1, count + 1):
            yield f"{source}, seed {seed}", on_roads(250, 50, seed), None
    elif Path(source).is_file():
        yield source, vrpb.read(source), None
    else:
        for case in sorted(cases([source]), key=lambda case: case.name):
            yield case.name, case.instance, case


def checked_cost(instance: vrpb.Instance, plan: vrpb.Plan | None) -> float | None:
    certificate = None if plan is None else vrpb.check(instance, plan)
    return certificate.cost if certificate is not None and certificate.valid else None


def gaps_of(ours: float | None, theirs: float | None, case: Case | None) -> list[float]:
    """In percent; inf for no valid plan."""
    if case is not None:
        return [case.gap(ours), case.gap(theirs)]
    return [100 * (cost / (theirs or cost) - 1) if cost else math.inf for cost in (ours, theirs)]


def summarise(gaps: list[list[float]], referenced: bool) -> None:
    if both := [pair for pair in gaps if max(pair) < math.inf]:
        ours, theirs = (mean(pair[side] for pair in both) for side in (0, 1))
        click.echo(f"| mean of {len(both)} with two valid plans | {ours:.2f}% | {theirs:.2f}% |\n")
        if theirs > 0:
            click.echo(f"Ratio of the means: {ours / theirs:.2f}.")
    better = sum(ours <= theirs + 1e-9 for ours, theirs in gaps)
    click.echo(f"`ils` is better or equal on {better} of {len(gaps)}.")
    if referenced:
        ours, theirs = (sum(pair[side] <= REACHED for pair in gaps) for side in (0, 1))
        click.echo(f"Within {REACHED}% of the reference: `ils` on {ours}, PyVRP on {theirs}.")


@click.command(help=__doc__)
@click.argument("sources", nargs=-1, required=True)
@click.option("--time-limit", default=20.0, show_default=True)
@click.option("--seed", default=1, show_default=True)
@click.option("--generated", default=8, show_default=True, help="Instances of a generated kind.")
@click.option(
    "--half",
    type=click.Choice(["odd", "even"]),
    help="Only the 1st, 3rd... of each source, on which `ils` was tuned, or only the others.",
)
def main(
    sources: tuple[str, ...], time_limit: float, seed: int, generated: int, half: str | None
) -> None:
    gaps, referenced = [], True
    click.echo("| instance | `ils` | PyVRP |\n|---|--:|--:|")
    with ProcessPoolExecutor(1) as peer:
        for source in sources:
            for name, instance, case in halved(list(subjects(source, generated)), half):
                vrpb.solve(instance, "ils", iterations=1)  # loads the kernels
                theirs = peer.submit(solve_with_pyvrp, instance, time_limit, seed)
                ours = vrpb.solve(instance, "ils", time_limit=time_limit, seed=seed).plan
                costs = checked_cost(instance, ours), checked_cost(instance, theirs.result())
                gaps.append(gaps_of(*costs, case))
                referenced &= case is not None
                click.echo(f"| {name} | {gaps[-1][0]:.2f}% | {gaps[-1][1]:.2f}% |")
    summarise(gaps, referenced)


if __name__ == "__main__":
    main()
