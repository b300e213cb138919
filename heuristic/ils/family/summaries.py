"""Summaries of stretches of a route, which join in constant time (Vidal et al., 2013).

A vehicle that is late travels back in time to the end of the window. That *warp* measures how
far a stretch is from being on time.
"""

from typing import Any, NamedTuple

import numpy as np

from vrpb.core.runtime.compiled import inlined


class Stretch(NamedTuple):
    length: float
    duration: float  # the shortest, with service and waiting, less the warp
    warp: float
    earliest: float  # the starts that give that duration and warp
    latest: float


class Load(NamedTuple):
    """In one unit."""

    delivery: int
    pickup: int
    peak: int  # the most on board, if the stretch were a whole route


STRETCH = np.dtype([(name, np.float64) for name in Stretch._fields], align=True)
LOAD = np.dtype([(name, np.int64) for name in Load._fields], align=True)


@inlined
def join(first: Stretch, leg: float, trip: float, second: Stretch) -> Stretch:
    """One stretch after the other, with an arc of length `leg` that takes `trip` between them."""
    offset = first.duration + trip
    wait = _most(second.earliest - offset - first.latest, 0.0)
    warp = _most(first.earliest + offset - second.latest, 0.0)
    return Stretch(
        first.length + leg + second.length,
        offset + second.duration + wait - warp,
        first.warp + second.warp + warp,
        _most(second.earliest - offset, first.earliest) - wait,
        _least(second.latest - offset, first.latest) + warp,
    )


@inlined
def join_loads(first: Load, second: Load) -> Load:
    peak = max(first.peak + second.delivery, first.pickup + second.peak)
    return Load(first.delivery + second.delivery, first.pickup + second.pickup, peak)


@inlined
def stretch_in(record: Any) -> Stretch:
    return Stretch(record.length, record.duration, record.warp, record.earliest, record.latest)


@inlined
def load_in(record: Any) -> Load:
    return Load(record.delivery, record.pickup, record.peak)


@inlined
def store(record: Any, stretch: Stretch, timed: bool) -> None:
    """Without `timed` only the length is kept, so the compiler drops all arithmetic on times."""
    record.length = stretch.length
    if timed:
        record.duration, record.warp = stretch.duration, stretch.warp
        record.earliest, record.latest = stretch.earliest, stretch.latest


@inlined
def store_load(record: Any, load: Load) -> None:
    record.delivery, record.pickup, record.peak = load


@inlined
def _most(first: float, second: float) -> float:
    """One instruction, where `max` spends several on NaN."""
    return first if first > second else second


@inlined
def _least(first: float, second: float) -> float:
    return first if first < second else second
