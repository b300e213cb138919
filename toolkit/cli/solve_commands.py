"""The commands that run solvers: solve, bound and compare."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

import vrpb
from vrpb.cli import options
from vrpb.cli.bars import solve_bar
from vrpb.cli.exits import Exit, exit_for
from vrpb.cli.options import Reading
from vrpb.cli.plan_commands import show_certificate
from vrpb.cli.saving import overhead, saved
from vrpb.cli.terminal import Terminal
from vrpb.engine.settings import Settings

LIMITS = "[default: 10 for hybrid and ils, 60 for the exact methods, none for paper]"


def _fraction(_context: object, _option: object, value: str | None) -> float | None:
    if value is None:
        return None
    try:
        return float(value[:-1]) / 100 if value.endswith("%") else float(value)
    except ValueError:
        raise click.BadParameter(f"{value!r} is no fraction, such as 0.01 or 1%") from None


def _guard_proof(
    reading: Reading, inputs: list[str | None], path: Path | None, outputs: tuple[Path, ...] = ()
) -> None:
    if path is not None:
        if path.resolve() in [output.resolve() for output in outputs]:
            raise vrpb.InputError("--proof and --output name the same file: give each its own")
        reading.guard(inputs, [path])


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.option("--method", type=options.METHOD, default="hybrid", help="[default: hybrid]")
@options.time_limit(f"Wall-clock seconds.  {LIMITS}")
@click.option("--iterations", type=int, metavar="N", help="Stop the search after N iterations.")
@options.seed
@click.option("--workers", type=int, metavar="N", help="Cores.  [default: 2 for hybrid, else 1]")
@click.option("--gap", callback=_fraction, metavar="G", help="Stop at this gap: 0.01 or 1%.")
@click.option("--initial", metavar="PLAN", help="Start from this plan, repairing it if need be.")
@click.option("--solver", metavar="NAME", help="A Pyomo solver in place of HiGHS.")
@click.option(
    "--no-strengthen", "plain", is_flag=True, help="Solve the plain model, with no warm start."
)
@click.option("--scheduler", metavar="ADDRESS", help="Search on this Dask cluster's workers.")
@options.outputs(".sol, .json, .csv, .xlsx, .geojson, .html, .svg or .png")
@options.proof
@options.as_json
@options.reads_instances
def solve(
    terminal: Terminal,
    reading: Reading,
    source: str,
    initial: str | None,
    plain: bool,
    outputs: tuple[Path, ...],
    proof_file: Path | None,
    as_json: bool,
    **chosen: Any,
) -> Exit:
    """Find a plan, check it, and bound its gap.

    INSTANCE is a table of stops, a benchmark file, or - for standard input. Ctrl-C prints and
    saves the best plan so far.
    """
    from vrpb.api.solve import solve_anywhere
    from vrpb.api.write import RESULT_SUFFIXES, require_fit
    from vrpb.cli import printouts

    settings = Settings(strengthen=not plain, proof=proof_file is not None, **chosen)
    _guard_proof(reading, [source, initial], proof_file, outputs)
    reading.guard([source, initial], outputs, RESULT_SUFFIXES)
    instance = reading.instance(source)
    require_fit(outputs, instance)
    if initial is not None:
        settings = replace(settings, initial=reading.plan(initial, instance))
    with solve_bar(terminal, lambda _: settings.seconds) as advance:
        spent = overhead(terminal, instance, outputs)
        result = solve_anywhere(instance, settings, partial(advance, settings.method), spent)
    with saved(
        terminal, outputs, instance, result, has_plan=result.plan is not None, proof=proof_file
    ):
        if as_json:
            terminal.show_json(result.to_dict())
        else:
            terminal.show(*printouts.solution(instance, result, unicode=terminal.unicode))
    if as_json and result.message:
        terminal.note(result.message)
    return exit_for([result.status], interrupted=result.interrupted)


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.option("--plan", "plan_file", metavar="PLAN", help="Report the gap of this plan.")
@options.time_limit("Wall-clock seconds.  [default: 10]")
@options.seed
@click.option("--workers", type=int, metavar="N", help="Cores.  [default: 2]")
@options.proof
@options.as_json
@options.reads_instances
def bound(
    terminal: Terminal,
    reading: Reading,
    source: str,
    plan_file: str | None,
    proof_file: Path | None,
    as_json: bool,
    **chosen: Any,
) -> Exit:
    """Give a lower bound, and the gap of any solver's plan."""
    from vrpb.api.bound import bound_with
    from vrpb.cli import printouts

    settings = Settings(proof=proof_file is not None, **chosen)
    _guard_proof(reading, [source, plan_file], proof_file)
    reading.guard([source, plan_file])
    instance = reading.instance(source)
    if plan_file is not None:
        plan = reading.plan(plan_file, instance)
        certificate = vrpb.check(instance, plan)
        if not certificate.valid:
            return show_certificate(terminal, instance, plan, certificate, as_json)
        settings = replace(settings, initial=plan)
    with solve_bar(terminal, lambda _: settings.seconds) as advance:
        spent = overhead(terminal, instance)
        result = bound_with(instance, settings, partial(advance, "bound"), spent)
    with saved(terminal, (), instance, result, has_plan=False, proof=proof_file):
        if as_json:
            terminal.show_json(result.to_dict())
        else:
            terminal.show(*printouts.bound(instance, result, plan_file))
    if result.lower_bound is not None and not result.interrupted:
        return Exit.OK
    status = "infeasible" if result.status == "infeasible" else "unknown"
    return exit_for([status], interrupted=result.interrupted)


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("plan_files", metavar="[PLAN]...", nargs=-1)
@click.option(
    "--method",
    "methods",
    type=options.METHOD,
    multiple=True,
    help="A method to run. May be repeated.  [default: paper, ils and hybrid, if no PLAN is given]",
)
@options.time_limit(f"Wall-clock seconds for each method.  {LIMITS}")
@options.seed
@options.outputs(".json, .html, .svg or .png")
@options.as_json
@options.reads_instances
def compare(
    terminal: Terminal,
    reading: Reading,
    source: str,
    plan_files: tuple[str, ...],
    methods: tuple[str, ...],
    time_limit: float | None,
    seed: int,
    outputs: tuple[Path, ...],
    as_json: bool,
) -> Exit:
    """Tabulate methods and plan files, and cross-check them."""
    from vrpb.api.compare import load
    from vrpb.api.write import COMPARISON_SUFFIXES
    from vrpb.cli import printouts

    reading.guard([source, *plan_files], outputs, COMPARISON_SUFFIXES)
    instance = reading.instance(source)
    plans = {file: load(instance, file, **reading.plan_options) for file in plan_files}
    with solve_bar(terminal, lambda method: Settings(method, time_limit).seconds) as advance:
        comparison = vrpb.compare(
            instance, plans, methods or None, time_limit=time_limit, seed=seed, progress=advance
        )
    has_plan = any(entry.plan is not None for entry in comparison.entries)
    with saved(terminal, outputs, instance, comparison, has_plan=has_plan):
        if as_json:
            terminal.show_json(comparison.to_dict())
        else:
            terminal.show(*printouts.comparison(instance, comparison))
    if comparison.contradictions:
        return Exit.DEFECT
    statuses = [entry.status for entry in comparison.entries]
    return exit_for(statuses, interrupted=comparison.interrupted)
