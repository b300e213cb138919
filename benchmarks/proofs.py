"""Makes a proof for each instance with `hybrid` on one core, and has `vrpb verify` check it.

With no sources, `gjb`, `tv` and `ftv` get 300 s each, and `x` and `gelinas` 60 s. Where a run ends
with an optimum, it is repeated without a proof. Times are CPU seconds; that of `verify` is for the
whole command.
"""

import json
import math
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click
from sources import Case, cases

import vrpb
from vrpb.instances.files.proofs import write_proof
from vrpb.instances.suites import downloads

LIMITS = {"gjb": 300.0, "tv": 300.0, "ftv": 300.0, "x": 60.0, "gelinas": 60.0}
LEAST_ALLOWANCE, ALLOWANCE = 10.0, 3  # for `verify`: seconds, and times the solve


class Figures(NamedTuple):
    optimal: bool
    below_reported: float  # the verified bound, in percent
    below_reference: float
    solve: float  # with recording, and the run's check of its own proof
    plain: float  # without a proof; nan where either run ended at its limit
    verify: float
    megabytes: float


def timed(instance: vrpb.Instance, seconds: float, proof: bool) -> tuple[vrpb.Result, float]:
    started = time.process_time()
    result = vrpb.solve(instance, time_limit=seconds, workers=1, proof=proof)
    return result, time.process_time() - started


def measure(suite: str, seconds: float, case: Case) -> Figures:
    timed(case.instance, 1.0, True)  # loads the kernels
    result, solve = timed(case.instance, seconds, True)
    assert result.proof is not None
    assert result.lower_bound is not None
    with TemporaryDirectory() as folder:
        write_proof(path := Path(folder, "proof.json.gz"), result.proof)
        rules = downloads.rules(suite).items()
        flags = [f"--{k.replace('_', '-')}" + ("" if v is True else f"={v}") for k, v in rules]
        command = [sys.executable, "-m", "vrpb", "verify", str(case.path), str(path), *flags]
        command.append("--json")
        before = sum(os.times()[2:4])
        found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        verify, size = sum(os.times()[2:4]) - before, path.stat().st_size
    plain = math.nan
    if result.status == "optimal":
        again, spent = timed(case.instance, seconds, False)
        plain = spent if again.status == "optimal" else plain
    bound = found["lower_bound"]
    below = 100 * max(0.0, 1 - bound / result.lower_bound), -case.gap(bound)
    return Figures(found["optimal"], *below, solve, plain, verify, size / 1e6)


def summary(all_runs: list[Figures]) -> str:
    both = [run for run in all_runs if not math.isnan(run.plain)]
    late = sum(run.verify > max(LEAST_ALLOWANCE, ALLOWANCE * run.solve) for run in all_runs)
    slowed = sum(run.solve for run in both) / sum(run.plain for run in both) if both else math.nan
    return (
        f"{sum(run.optimal for run in all_runs)} of {len(all_runs)} verified optimal; the bound is "
        f"at most {max(run.below_reported for run in all_runs):.4f}% below the reported one, and "
        f"on average {mean(run.below_reference for run in all_runs):.2f}% below the reference; "
        f"verify takes at most {max(run.verify for run in all_runs):.1f} s, and for {late} more "
        f"than {LEAST_ALLOWANCE:g} s and {ALLOWANCE} times the solve; the largest proof has "
        f"{max(run.megabytes for run in all_runs):.2f} MB; the {len(both)} runs that close both "
        f"ways take {slowed:.2f} times as long with a proof"
    )


@click.command(help=__doc__)
@click.argument("sources", nargs=-1)
@click.option("--time-limit", type=float, help="In place of the suite's own, or of 60 s.")
@click.option("--jobs", default=1, show_default=True, help="Runs at a time.")
def main(sources: tuple[str, ...], time_limit: float | None, jobs: int) -> None:
    by_suite: dict[str, list[Figures]] = {}
    click.echo("\t".join(["instance", *Figures._fields]))
    with ProcessPoolExecutor(jobs) as pool:
        started = [
            (suite, case, pool.submit(measure, suite, time_limit or LIMITS.get(suite, 60.0), case))
            for source in sources or LIMITS
            for suite in source.split("/")[:1]
            for case in cases([source])
        ]
        for suite, case, future in started:
            run = future.result()
            click.echo("\t".join([case.name, str(run.optimal), *(f"{x:.3f}" for x in run[1:])]))
            by_suite.setdefault(suite, []).append(run)
    for suite, runs in by_suite.items():
        click.echo(f"{suite}: {summary(runs)}.")


if __name__ == "__main__":
    main()
