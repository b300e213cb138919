"""Runs `ils` and PyVRP side by side, a core each, and checks the plans of both."""

from concurrent.futures import ProcessPoolExecutor
from statistics import mean
from typing import Any

import click
import numpy as np
import pyvrp
from pyvrp.constants import MAX_VALUE
from sources import cases

import vrpb

SCALE = 1_000  # PyVRP takes whole distances; its own reader scales real ones by this


def solve_with_pyvrp(instance: vrpb.Instance, seconds: float, seed: int) -> vrpb.Plan:
    """PyVRP has no exact fleet: it gets at most K vehicles, and the check has the last word."""
    pickup = instance.is_pickup
    distances = instance.distance_matrix() * (1 if instance.has_integer_costs else SCALE)
    matrix: Any = np.rint(np.minimum(distances, MAX_VALUE)).astype(np.int64)
    matrix[0, pickup] = MAX_VALUE
    matrix[np.ix_(pickup, ~pickup & (np.arange(len(pickup)) > 0))] = MAX_VALUE
    demands, capacity, _ = instance.loads
    clients = [
        pyvrp.Client(node, delivery=[0 if picked else load], pickup=[load if picked else 0])
        for node, (load, picked) in enumerate(zip(demands.tolist(), pickup, strict=True))
    ]
    points = np.zeros((len(pickup), 2)) if instance.coordinates is None else instance.coordinates
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in points],
        clients[1:],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(instance.vehicles or instance.customers, [capacity])],
        [matrix],
        [np.zeros_like(matrix)],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return vrpb.Plan(
        [stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()
    )


def checked_cost(instance: vrpb.Instance, plan: vrpb.Plan | None) -> float | None:
    certificate = None if plan is None else vrpb.check(instance, plan)
    return certificate.cost if certificate is not None and certificate.valid else None


@click.command(help=__doc__)
@click.argument("sources", nargs=-1, required=True)
@click.option("--time-limit", default=20.0, show_default=True)
@click.option("--seed", default=1, show_default=True)
def main(sources: tuple[str, ...], time_limit: float, seed: int) -> None:
    gaps = []
    click.echo("| instance | `ils` | PyVRP |\n|---|--:|--:|")
    with ProcessPoolExecutor(1) as peer:
        vrpb.solve(vrpb.generate(10), "ils", iterations=1)  # loads the kernels
        for case in cases(sources):
            theirs = peer.submit(solve_with_pyvrp, case.instance, time_limit, seed)
            ours = vrpb.solve(case.instance, "ils", time_limit=time_limit, seed=seed).plan
            gaps.append([case.gap(checked_cost(case.instance, p)) for p in (ours, theirs.result())])
            click.echo(f"| {case.name} | {gaps[-1][0]:.2f}% | {gaps[-1][1]:.2f}% |")
    both = [pair for pair in gaps if max(pair) < float("inf")]
    our_mean, their_mean = (mean(pair[side] for pair in both) for side in (0, 1))
    click.echo(
        f"| mean of {len(both)} with two valid plans | {our_mean:.2f}% | {their_mean:.2f}% |"
    )
    if their_mean:
        click.echo(f"\nRatio of the means: {our_mean / their_mean:.2f}.")
    click.echo(f"`ils` is better or equal on {sum(a <= b for a, b in gaps)} of {len(gaps)}.")


if __name__ == "__main__":
    main()
