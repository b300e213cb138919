"""A kind of vehicle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import amount


@dataclass(frozen=True, kw_only=True, init=False)
class VehicleType:
    """Identical vehicles. A limit of inf, or a count of None, is no limit."""

    capacity: tuple[float, ...]  # by unit
    count: int | None
    fixed_cost: float
    distance_cost: float
    depot: int  # which of the instance's depots, from 0
    start: float  # of the shift
    end: float
    max_duration: float
    max_distance: float
    name: str  # "" for the vehicles that the rule options describe

    def __init__(
        self,
        *,
        capacity: float | Sequence[float],
        count: int | None = None,
        fixed_cost: float = 0.0,
        distance_cost: float = 1.0,
        depot: int = 0,
        start: float = 0.0,
        end: float = math.inf,
        max_duration: float = math.inf,
        max_distance: float = math.inf,
        name: str = "",
    ) -> None:
        limits = np.array(capacity, dtype=object, ndmin=1).tolist()
        vars(self).update(
            capacity=tuple(amount("capacity", limit, unlimited=True) for limit in limits),
            count=None if count is None else _whole("count", count),
            fixed_cost=amount("fixed_cost", fixed_cost),
            distance_cost=amount("distance_cost", distance_cost),
            depot=_whole("depot", depot),
            start=amount("start", start),
            end=amount("end", end, unlimited=True),
            max_duration=amount("max_duration", max_duration, unlimited=True),
            max_distance=amount("max_distance", max_distance, unlimited=True),
            name=str(name),
        )
        if not any(self.capacity):
            raise InputError("capacity must be above 0")
        if self.start > self.end:
            raise InputError(f"the shift of vehicle type {name!r} ends before it starts")


def _whole(field: str, value: object) -> int:
    number = amount(field, value)
    if not number.is_integer():
        raise InputError(f"{field} must be a whole number, not {number:g}")
    return int(number)
