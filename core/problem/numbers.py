"""The numbers that an instance accepts."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError

MAX_CUSTOMERS = 20_000
MAX_NUMBER = 1e14  # keeps sums of loads within 64 bits


def amount(field: str, value: Any, *, unlimited: bool = False) -> float:
    try:
        number = float(value) + 0.0
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (0 <= number <= MAX_NUMBER or (unlimited and number == math.inf)):
        raise InputError(f"{field} must be a number from 0 to {MAX_NUMBER:g}, not {value!r}")
    return number


def numbers(field: str, values: ArrayLike) -> Floats:
    """A copy, so that what an instance has cached cannot go stale."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{field} must hold only numbers, in rows of one length") from None
    array += 0.0  # -0.0 would give another fingerprint
    return array
