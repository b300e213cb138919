"""Quantities as whole numbers, so that every method agrees on what fits."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints

DIGITS = 13  # significant digits of the largest quantity that count


class Loads(NamedTuple):
    """A set of customers fits exactly when their `demands` sum to at most `capacity`."""

    demands: Ints  # one per node; 0 at the depot
    capacity: int
    unit: float  # the quantity, in the user's measure, that 1 stands for


def whole_loads(demands: Floats, capacity: float) -> Loads:
    """Count quantities in the largest unit that divides every demand.

    Each number is taken as the decimal it prints as, so 0.1 + 0.2 fits 0.3. Decimals beyond
    `DIGITS` are dropped, which lets three thirds fit one and ignores a spreadsheet's binary noise.
    """
    places = max(0, DIGITS - 1 - Decimal(repr(max(capacity, float(demands.max())))).adjusted())

    def scaled(quantity: float) -> int:
        return int(Decimal(f"{quantity:.15g}").scaleb(places))

    whole = [scaled(demand) for demand in demands.tolist()]
    limit = scaled(capacity)
    divisor = math.gcd(*whole) or limit or 1
    array = np.array([demand // divisor for demand in whole], dtype=np.int64)
    array.flags.writeable = False
    return Loads(array, limit // divisor, float(Decimal(divisor).scaleb(-places)))
