"""Shows how far the bound of `hybrid`, on one core, lies below the reference."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import mean

import click
from sources import Case, cases, halved

import vrpb
from vrpb.engine.warming import warm_up


def solved(command: str, time_limit: float, case: Case) -> vrpb.Result:
    warm_up("hybrid", case.instance)
    run = vrpb.bound if command == "bound" else vrpb.solve
    return run(case.instance, time_limit=time_limit, workers=1)


@click.command(help=__doc__)
@click.argument("sources", nargs=-1, required=True)
@click.option("--time-limit", default=60.0, show_default=True)
@click.option("--command", type=click.Choice(["solve", "bound"]), default="solve")
@click.option("--half", type=click.Choice(["odd", "even"]), help="Of each source's instances.")
@click.option("--workers", default=2, show_default=True, help="Runs at a time.")
def main(
    sources: tuple[str, ...], time_limit: float, command: str, half: str | None, workers: int
) -> None:
    groups = {source: halved(list(cases([source])), half) for source in sources}
    with ProcessPoolExecutor(workers) as pool:
        runs = {
            name: pool.map(partial(solved, command, time_limit), group)
            for name, group in groups.items()
        }
        for source, group in groups.items():
            click.echo("| instance | bound | plan | status | time |\n|---|--:|--:|---|--:|")
            gaps, proven = [], 0
            for case, result in zip(group, runs[source], strict=True):
                gaps.append(0.0 - case.gap(result.lower_bound or 0.0))
                proven += result.status == "optimal"
                click.echo(
                    f"| {case.name} | {gaps[-1]:.2f}% | {case.gap(result.cost):.2f}% "
                    f"| {result.status} | {result.seconds:.0f} s |"
                )
            click.echo(
                f"\n{source}: {proven} of {len(gaps)} proven. Below the reference: "
                f"{mean(gaps):.2f}% on average, from {min(gaps):.2f}% to {max(gaps):.2f}%.\n"
            )


if __name__ == "__main__":
    main()
