"""Entries of a matrix that stand for something other than a length."""

import math

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.instances.files.numerals import written
from vrpb.instances.files.text import quoted

FEWEST_NODES = 3
ONE_SIDED = 0.9  # of the pairs, in a triangle that is padded with zeros
SAMPLED_ZEROS = 200
COARSE = 20  # between whole numbers that are typically smaller, 0 may be rounding
# How many times the next longest entry a placeholder is, by how much it looks like one.
GAPS = {"nines": 2, "round": 20, "any": 1_000}
PLACEHOLDERS = 3  # different ones in a matrix, at most

_IF_REAL = "or --no-road none if it is meant"


def oddity(instance: Instance, matrix: Floats, what: str) -> str | None:
    """The first doubt about the entries."""
    if len(matrix) < FEWEST_NODES:
        return None
    return _zeros(instance, matrix, what) or _placeholder(instance, matrix, what)


def _zeros(instance: Instance, matrix: Floats, what: str) -> str | None:
    zero, size = matrix == 0, len(matrix)
    if np.count_nonzero(zero) == size:
        return None
    if zero.all():
        return f"every {what} is 0: check the --matrix, or give --no-road none if it is meant"
    apart = np.count_nonzero(~(zero & zero.T)) / 2
    if np.count_nonzero(zero & ~zero.T) > ONE_SIDED * apart >= FEWEST_NODES * ONE_SIDED:
        return (
            f"each {what} is 0 in one direction, as in a triangle that is padded with zeros: "
            f"give --no-road 0 to use the other triangle both ways, {_IF_REAL}"
        )
    if size == FEWEST_NODES:
        return None
    lost = zero.all(axis=0) | zero.all(axis=1)
    depots = list(instance.depots)  # free arcs home are how people leave routes open
    lost[depots] = zero[depots].all(axis=1) & zero[:, depots].all(axis=0)
    remedy = f"give --no-road 0 if that stands for no road, {_IF_REAL}"
    if lost.any() and _is_fine(matrix, 3):
        stop = quoted(instance.label(int(lost.argmax())))
        return f"the {what} between {stop} and all others is 0: {remedy}"
    if _is_fine(matrix, COARSE) and (arc := _shortcut(matrix, instance.depots)):
        tail, head = (quoted(instance.label(node)) for node in arc)
        return f"the {what} from {tail} to {head} is 0, though they are far apart: {remedy}"
    return None


def _is_fine(matrix: Floats, steps: int) -> bool:
    """Whether the entries are fine enough that a 0 is not rounding."""
    sample = matrix[:: 1 + len(matrix) // SAMPLED_ZEROS]
    lengths = sample[(sample > 0) & (sample < math.inf)]
    return bool(lengths.size and (np.median(lengths) >= steps or (lengths % 1).any()))


def _shortcut(matrix: Floats, depots: tuple[int, ...]) -> tuple[int, int] | None:
    """A free arc between two sites: stops at one are equally far from everything else."""
    step = 1 + len(matrix) // SAMPLED_ZEROS
    arcs = np.argwhere(matrix[::step] == 0) * (step, 1)
    arcs = arcs[(arcs[:, 0] != arcs[:, 1]) & ~np.isin(arcs, depots).any(axis=1)]
    for tail, head in arcs[:: 1 + len(arcs) // SAMPLED_ZEROS].tolist():
        rows = matrix[[tail, head], ::step]
        rows = rows[:, np.isfinite(rows).all(axis=0) & rows.all(axis=0)]
        if rows.shape[1] > 2 and np.median(abs(rows[0] - rows[1])) > np.median(rows) / 3:
            return tail, head
    return None


def _placeholder(instance: Instance, matrix: Floats, what: str) -> str | None:
    largest = float(matrix.max(where=matrix < math.inf, initial=0))
    for _ in range(PLACEHOLDERS):
        below = float(matrix.max(where=matrix < largest, initial=0))
        if below and largest >= GAPS[_look(largest)] * below:
            tail, head = divmod(int((matrix == largest).argmax()), len(matrix))
            return (
                f"the {what} {written(largest)}, as from "
                f"{quoted(instance.label(tail))} to {quoted(instance.label(head))}, looks like a "
                f"placeholder: give --no-road {written(largest)} to close such roads, {_IF_REAL}"
            )
        if _look(largest) == "any":
            break
        largest = below
    return None


def _look(value: float) -> str:
    """Whether it is like 9999, 999.9 or 2147483647, or like 100000."""
    digits = written(value).replace(".", "")
    whole = int(value)
    is_binary = value >= 2**15 - 1 and value == whole and not whole & (whole + 1)
    if is_binary or (value >= 999 and set(digits) == {"9"}):
        return "nines"
    return "round" if value >= 1_000 and len(digits.rstrip("0")) == 1 else "any"
