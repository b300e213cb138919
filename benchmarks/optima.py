"""Counts how often `ils` reaches the reference, on one core.

A run is stopped from outside once it has reached it, which saves time and changes no count.
"""

from functools import partial
from statistics import mean

import click
from sources import Case, cases

import vrpb


def reached(case: Case, now: vrpb.Progress) -> bool:
    return case.gap(now.cost) <= 0


@click.command(help=__doc__)
@click.argument("sources", nargs=-1, required=True)
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--seed", "seeds", multiple=True, default=[1], show_default=True)
def main(sources: tuple[str, ...], time_limit: float, seeds: tuple[int, ...]) -> None:
    for source in sources:
        for seed in seeds:
            gaps = {}
            for case in cases([source]):
                stop = partial(reached, case)
                found = vrpb.solve(
                    case.instance, "ils", time_limit=time_limit, seed=seed, progress=stop
                )
                gaps[case.name] = case.gap(found.cost)
            missed = [f"{name} ({gap:.2f}%)" for name, gap in gaps.items() if gap > 0]
            click.echo(
                f"{source}, seed {seed}: {len(gaps) - len(missed)} of {len(gaps)}, "
                f"mean gap {mean(gaps.values()):.4f}%; missed: {', '.join(missed) or 'none'}"
            )


if __name__ == "__main__":
    main()
