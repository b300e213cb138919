"""The command that checks a proof: verify."""

import click

import vrpb
from vrpb.cli import options
from vrpb.cli.exits import Exit
from vrpb.cli.options import Reading
from vrpb.cli.terminal import Terminal


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("proof_file", metavar="FILE")
@options.as_json
@options.reads_instances
def verify(
    terminal: Terminal, reading: Reading, source: str, proof_file: str, as_json: bool
) -> Exit:
    """Check a proof of a lower bound, with no solver.

    FILE is what --proof wrote. Give the rule options that the proof was made under.
    """
    reading.guard([source, proof_file])
    instance = reading.instance(source)
    found = vrpb.verify(instance, proof_file)
    if as_json:
        terminal.show_json({**found.to_dict(), "warnings": list(instance.warnings)})
    else:
        from vrpb.cli import printouts

        terminal.show(*printouts.verification(instance, found))
    return Exit.OK if found.valid else Exit.INFEASIBLE_OR_INVALID
