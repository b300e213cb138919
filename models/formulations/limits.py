"""Times and lengths as a model counts them: as they are given, or in whole steps.

Whole steps are rounded so that every valid route stays valid. Few of them make a relaxation that a
solver handles exactly, and very many lose nothing at all.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.instance import Instance
from vrpb.core.problem.times import ROUNDING

Road = tuple[int, int, int]  # from, to and the vehicle type, from 1; node 0 is that type's depot

FINEST_STEP = 600  # 2 to the minus this, which keeps every count of steps within floating point
SUM_NOISE = 1e-12  # relative; far above what a sum of times loses


class Timing(NamedTuple):
    """Lists are by node, and dictionaries of limits by vehicle type; inf is no limit."""

    earliest: list[float]
    latest: list[float]
    leg: dict[Road, float]  # service at the tail, and travel
    shift_start: dict[int, float]
    shift_end: dict[int, float]
    longest: dict[int, float]
    all_open: float  # no vehicle gains by leaving later
    horizon: float  # a valid route that leaves by then is back by now


class Lengths(NamedTuple):
    leg: dict[Road, float]  # only of the types that have a longest distance
    longest: dict[int, float]


def ends(instance: Instance, roads: Sequence[Road]) -> tuple[Ints, Ints, Ints]:
    """The instance's own nodes at the tails and the heads, and the types from 0."""
    tails, heads, kinds = np.array(roads, dtype=np.int64).reshape(-1, 3).T
    homes = np.array([instance.depots[kind.depot] for kind in instance.vehicle_types])[kinds - 1]
    return np.where(tails, tails, homes), np.where(heads, heads, homes), kinds - 1


def timing_of(instance: Instance, roads: Sequence[Road], bits: int | None) -> Timing:
    """With `bits`, in steps of which the horizon has 2^bits, and with the tolerance added."""
    times, kinds, nodes = instance.times, instance.vehicle_types, instance.customers + 1
    assert times is not None
    grace = 0.0 if bits is None else instance.time_tolerance
    earliest, latest = times.earliest[1:nodes], times.latest[1:nodes] + grace
    starts, closings = np.array([instance.shift(kind) for kind in kinds]).T
    closings, longest = closings + grace, np.array([kind.max_duration for kind in kinds]) + grace
    tails, heads, _ = ends(instance, roads)
    limits = np.concatenate([latest, closings, longest])
    too_long = _beyond(limits[np.isfinite(limits)].max(initial=0.0))
    stays = np.minimum(times.service[tails], too_long)
    drives = np.minimum(instance.travel_times(tails, heads), too_long)

    slowest = np.zeros(len(instance.ids))
    np.maximum.at(slowest, tails, stays + drives)
    all_open = float(max(earliest.max(), starts.max()))
    back = min(all_open + math.fsum(slowest), np.minimum(closings, all_open + longest).max())
    horizon = max(all_open, float(back))
    origin = 0.0  # no vehicle needs to leave before it
    if bits is not None:
        horizon *= 1 + SUM_NOISE
        first_drive = drives[[not road[0] for road in roads]].max(initial=0.0)
        origin = max(0.0, float(earliest.min() * (1 - SUM_NOISE) - first_drive))
    steps = _counter(horizon - origin, bits)

    def moments(values: Floats) -> list[float]:
        zero = steps(origin)
        return [max(0, steps(value) - zero) for value in values.tolist()]

    legs = zip(roads, stays.tolist(), drives.tolist(), strict=True)
    last_opening, last_return = moments(np.array([all_open, horizon]))
    return Timing(
        earliest=[0, *moments(earliest)],
        latest=[math.inf, *moments(latest)],
        leg={road: steps(stay) + steps(drive) for road, stay, drive in legs},
        shift_start=dict(enumerate(moments(starts), start=1)),
        shift_end=dict(enumerate(moments(closings), start=1)),
        # The difference of two moments that are rounded down can be a step more than it was.
        longest={kind: -steps(-span) for kind, span in enumerate(longest.tolist(), start=1)},
        all_open=last_opening,
        horizon=last_return,
    )


def lengths_of(instance: Instance, roads: Sequence[Road], bits: int | None) -> Lengths:
    """With `bits`, in steps of which a type's limit has 2^bits, and with the tolerance added."""
    tails, heads, kinds = ends(instance, roads)
    distances, lengths = instance.distances(tails, heads), Lengths({}, {})
    for number, kind in enumerate(instance.vehicle_types, start=1):
        if kind.max_distance < math.inf:
            limit = kind.max_distance * (1 if bits is None else 1 + ROUNDING)
            steps, own = _counter(limit, bits), np.flatnonzero(kinds == number - 1)
            legs = map(steps, np.minimum(distances[own], _beyond(limit)).tolist())
            lengths.leg.update(zip((roads[place] for place in own.tolist()), legs, strict=True))
            lengths.longest[number] = steps(limit)
    return lengths


def _beyond(limit: float) -> float:
    """What a leg is cut back to, as it breaks the limit either way."""
    return 2 * limit or 1.0


def _counter(largest: float, bits: int | None) -> Callable[[float], float]:
    """Counts whole steps, rounding down. A step is a power of two, so nothing else is rounded."""
    if bits is None:
        return float
    scale = 2.0 ** min(bits - math.frexp(largest)[1], FINEST_STEP)
    return lambda value: value if math.isinf(value) else math.floor(value * scale)
