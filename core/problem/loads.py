"""Quantities as whole numbers, so that every method agrees on what fits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints

DIGITS = 13  # significant digits of the largest quantity that count


class Cargo(NamedTuple):
    """Quantities fit exactly when their sum is at most the capacity, in every unit."""

    deliveries: Ints  # [node, unit]
    pickups: Ints
    capacities: Ints  # [vehicle type, unit]; one that holds everything is cut back to that
    steps: tuple[float, ...]  # by unit: the quantity, in the user's measure, that 1 stands for


class Loads(NamedTuple):
    """The cargo of the classic problem, which has one unit and one capacity."""

    demands: Ints  # one per node; 0 at the depot
    capacity: int
    unit: float  # the quantity, in the user's measure, that 1 stands for


def whole_cargo(deliveries: Floats, pickups: Floats, capacities: Floats) -> Cargo:
    quantities, nodes = np.vstack([deliveries, pickups]), len(deliveries)
    units = map(_in_steps, quantities.T.tolist(), capacities.T.tolist())
    loads, limits, steps = zip(*units, strict=True)
    whole, room = (np.array(part, np.int64).T.copy() for part in (loads, limits))
    whole.flags.writeable = room.flags.writeable = False
    return Cargo(whole[:nodes], whole[nodes:], room, steps)


def _in_steps(
    quantities: Sequence[float], capacities: Sequence[float]
) -> tuple[list[int], list[int], float]:
    """Count in the largest step that divides every quantity.

    Each number is taken as the decimal it prints as, so 0.1 + 0.2 fits 0.3. Decimals beyond
    `DIGITS` are dropped, which lets three thirds fit one and ignores a spreadsheet's binary noise.
    A capacity of more than twice all there is to carry has no say in which those are.
    """
    ample = 2 * math.fsum(quantities)
    largest = max(*quantities, *(capacity for capacity in capacities if capacity <= ample))
    places = max(0, DIGITS - 1 - _scientific(largest)[1])

    def scaled(quantity: float) -> int:
        digits, exponent = _scientific(quantity)
        shift = exponent - 14 + places
        return int(digits * 10**shift if shift >= 0 else digits // 10**-shift)

    whole = [scaled(quantity) for quantity in quantities]
    divisor = math.gcd(*whole) or 1
    total = max(1, sum(whole) // divisor)
    limits = [total if c > ample else min(total, scaled(c) // divisor) for c in capacities]
    return [load // divisor for load in whole], limits, divisor / 10**places


def _scientific(number: float) -> tuple[int, int]:
    """Fifteen significant digits, and the power of ten of the first."""
    digits, exponent = f"{number:.14e}".split("e")
    return int(digits.replace(".", "")), int(exponent)
