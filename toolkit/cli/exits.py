"""The exit codes."""

from collections.abc import Collection
from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    INFEASIBLE_OR_INVALID = 1
    BAD_INPUT = 2
    NO_PLAN = 3
    DEFECT = 4
    INTERRUPTED = 130


def exit_for(statuses: Collection[str], *, interrupted: bool = False) -> Exit:
    """The code for the results on one instance."""
    if interrupted:
        return Exit.INTERRUPTED
    if "infeasible" in statuses or "invalid" in statuses:
        return Exit.INFEASIBLE_OR_INVALID
    return Exit.OK if "optimal" in statuses or "feasible" in statuses else Exit.NO_PLAN
