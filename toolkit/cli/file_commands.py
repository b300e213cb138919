"""The commands that write an instance or a model: generate, convert and export."""

from pathlib import Path
from typing import Any

import click

import vrpb
from vrpb.cli import options
from vrpb.cli.exits import Exit
from vrpb.cli.options import Reading
from vrpb.cli.terminal import Terminal
from vrpb.core.problem.rules import ORDERS
from vrpb.engine.methods import PYOMO_METHODS

dialect = click.option(
    "--dialect",
    type=click.Choice(["pyvrp", "lkh", "csv", "xlsx"]),
    help="[default: by the ending: .vrp, .vrpb, .csv or .xlsx]",
)


@click.command()
@click.option("--customers", type=int, required=True, metavar="N", help="How many customers.")
@options.seed
@click.option(
    "--layout",
    type=click.Choice(["uniform", "clustered", "mixed", "ring"]),
    help="How the customers lie.  [default: uniform]",
)
@click.option(
    "--depot", type=click.Choice(["centre", "corner", "random"]), help="[default: centre]"
)
@click.option("--pickup-share", type=float, metavar="P", help="Of the customers.  [default: 0.34]")
@click.option("--route-size", type=float, metavar="N", help="Deliveries to a load.  [default: 8]")
@click.option("--capacity", type=float, metavar="Q", help="What a vehicle holds.  [default: 1000]")
@click.option("--vehicles", type=int, metavar="K", help="[default: enough for a simple packing]")
@click.option("--windows", is_flag=True, help="Give each stop a window and a service time.")
@click.option("--window-width", type=float, metavar="P", help="Of the day.  [default: 0.2]")
@click.option("--order", type=click.Choice(ORDERS), help="[default: deliveries-first]")
@click.option("--both-share", type=float, metavar="P", help="Stops that both take and give.")
@click.option("--vehicle-types", type=int, metavar="N", help="Sizes of vehicle.  [default: 1]")
@click.option("--units", type=int, metavar="N", help="Units of load.  [default: 1]")
@click.option("--depots", type=int, metavar="N", help="How many depots.  [default: 1]")
@click.option("--skip-share", type=float, metavar="P", help="Stops that may be left out.")
@click.option(
    "--output", type=options.OUTPUT, required=True, metavar="FILE", help="The file to write."
)
@dialect
@click.pass_obj
def generate(terminal: Terminal, /, output: Path, dialect: str | None, **chosen: Any) -> Exit:
    """Write a random instance that has a plan."""
    given = {option: value for option, value in chosen.items() if value is not None}
    vrpb.write(output, vrpb.generate(**given), dialect=dialect)
    terminal.note(f"Wrote {output}")
    return Exit.OK


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("output", metavar="FILE", type=options.OUTPUT)
@dialect
@options.reads_instances
def convert(
    terminal: Terminal, reading: Reading, source: str, output: Path, dialect: str | None
) -> Exit:
    """Write an instance for PyVRP (.vrp), LKH-3 (.vrpb) or as a table."""
    from vrpb.instances.writing import write_instance

    inputs = reading.guard([source], [output])  # a table may need a second file beside it
    write_instance(output, reading.instance(source), dialect=dialect, inputs=inputs)
    terminal.note(f"Wrote {output}")
    return Exit.OK


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("output", metavar="MODEL.lp|.mps", type=options.OUTPUT)
@click.option(
    "--method", type=click.Choice(PYOMO_METHODS), default="three-index", show_default=True
)
@options.reads_instances
def export(terminal: Terminal, reading: Reading, source: str, output: Path, method: str) -> Exit:
    """Write the mathematical model for any MIP solver."""
    reading.guard([source], [output])
    vrpb.export(output, reading.instance(source), method)
    terminal.note(f"Wrote {output}")
    return Exit.OK
