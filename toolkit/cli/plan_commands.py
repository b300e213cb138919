"""The commands that take a finished plan: check and report."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import vrpb
from vrpb.cli import options
from vrpb.cli.exits import Exit
from vrpb.cli.options import Reading
from vrpb.cli.terminal import Terminal

if TYPE_CHECKING:
    from vrpb import Certificate, Instance, Plan

FOR_DRIVERS = (".csv", ".xlsx", ".geojson")  # what `report` writes only for a valid plan


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("plan_file", metavar="PLAN")
@options.as_json
@options.reads_instances
def check(terminal: Terminal, reading: Reading, source: str, plan_file: str, as_json: bool) -> Exit:
    """Certify a plan from any solver, or list its violations.

    PLAN is a .sol file, an LKH tour, a result .json, or a route sheet (.csv, .xlsx).
    """
    reading.guard([source, plan_file])
    instance = reading.instance(source)
    plan = reading.plan(plan_file, instance)
    return show_certificate(terminal, instance, plan, vrpb.check(instance, plan), as_json)


def show_certificate(
    terminal: Terminal,
    instance: "Instance",
    plan: "Plan",
    certificate: "Certificate",
    as_json: bool,
) -> Exit:
    if as_json:
        terminal.show_json({**certificate.to_dict(), "warnings": list(instance.warnings)})
    else:
        from vrpb.cli import printouts

        terminal.show(*printouts.certificate(instance, plan, certificate))
    return Exit.OK if certificate.valid else Exit.INFEASIBLE_OR_INVALID


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("plan_file", metavar="PLAN")
@options.outputs(".html, .svg, .png, .csv, .xlsx or .geojson", required=True)
@options.reads_instances
def report(
    terminal: Terminal, reading: Reading, source: str, plan_file: str, outputs: tuple[Path, ...]
) -> Exit:
    """Draw a plan as a page or a picture, or write its route sheet or map layer.

    A result .json brings its bound and history along. An invalid plan is drawn with its
    violations marked.
    """
    from vrpb.api.compare import load
    from vrpb.api.write import require_fit
    from vrpb.engine.certification import plan_in
    from vrpb.reports import REPORT_SUFFIXES

    reading.guard([source, plan_file], outputs, (*REPORT_SUFFIXES, *FOR_DRIVERS))
    instance = reading.instance(source)
    require_fit(outputs, instance)
    content = load(instance, plan_file, **reading.plan_options)
    if isinstance(content, vrpb.Result) and content.plan is None:
        raise vrpb.InputError(f"{plan_file} holds no plan to draw: its status is {content.status}")
    valid = vrpb.check(instance, plan_in(content)).valid
    for path in outputs:
        if not valid and path.suffix.lower() in FOR_DRIVERS:
            terminal.note(f"Warning: {path} was not written, as it could not mark what is wrong.")
            continue
        vrpb.write(path, instance, content if valid else plan_in(content))
        terminal.note(f"Wrote {path}")
    if not valid:
        terminal.note("The plan is invalid; `vrpb check` lists its violations.")
    return Exit.OK if valid else Exit.INFEASIBLE_OR_INVALID
