"""The `vrpb` command: its subcommands, and how every way of ending becomes an exit code."""

import gc
import os
import sys
import threading
import traceback
from collections.abc import Sequence
from typing import NoReturn

import click

from vrpb.cli import batch_commands, file_commands, plan_commands, proof_commands, solve_commands
from vrpb.cli.exits import Exit
from vrpb.cli.postponed import postpone_import
from vrpb.cli.terminal import Terminal, close_standard_output
from vrpb.core.errors import ContradictionError, VrpbError

EPILOG = """\b
Exit codes:
  0    a checked plan, a bound or a consistent comparison
  1    the instance is proven infeasible, or the given plan or proof is invalid
  2    bad input or usage
  3    no plan was found in time, and infeasibility is not proven
  4    results contradict each other: a defect
  130  interrupted; the best plan so far was printed and saved
"""
DEFECT = "This is a defect in vrpb: please report it with the command and its input."


@click.group(
    commands=[
        *(
            solve_commands.solve,
            plan_commands.check,
            solve_commands.bound,
            proof_commands.verify,
            solve_commands.compare,
            file_commands.export,
            plan_commands.report,
        ),
        *(
            batch_commands.bench,
            file_commands.generate,
            file_commands.convert,
            batch_commands.download,
        ),
    ],
    epilog=EPILOG,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="vrpb", message="vrpb %(version)s")
def vrpb() -> None:
    """Plan routes for vehicles that deliver first and collect on the way back.

    Every plan is checked against the mathematical model, and comes with a lower bound and the gap
    to it. Start with: vrpb solve orders.csv --capacity 1200 --vehicles 4
    """


def main() -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # --workers alone says how many cores work
    postpone_import("scipy.stats")  # Pyomo imports it, which takes longer than Pyomo itself
    status = execute(sys.argv[1:])
    close_standard_output()  # C libraries flush what they printed only at exit
    if threading.active_count() > 1:
        # A solver that was left behind in native code could crash Python's shutdown. The terminal
        # has flushed all that it wrote.
        os._exit(status)
    gc.freeze()  # collecting all that Numba and Pyomo made would eat half of a limit's tolerance
    sys.exit(status)


def execute(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    with Terminal() as terminal:
        try:
            return int(vrpb.main(arguments, "vrpb", standalone_mode=False, obj=terminal))
        except click.ClickException as error:
            error.show()
            return int(Exit.BAD_INPUT)
        except (click.Abort, KeyboardInterrupt):
            terminal.note("Interrupted.")
            return int(Exit.INTERRUPTED)
        except Exception as error:
            return int(_explain(terminal, error))


def _explain(terminal: Terminal, error: Exception) -> Exit:
    if isinstance(error, ContradictionError):
        terminal.error(f"{str(error).rstrip('.')}. {DEFECT}")
        return Exit.DEFECT
    if isinstance(error, VrpbError | OSError):
        terminal.error(str(error))
        return Exit.BAD_INPUT
    if isinstance(error, MemoryError):
        terminal.error("out of memory: use --method ils, or split the problem by region")
        return Exit.BAD_INPUT
    # Python's own exit code for a crash would read as "infeasible".
    terminal.note("".join(traceback.format_exception(error)).rstrip())
    terminal.error(DEFECT)
    return Exit.DEFECT
