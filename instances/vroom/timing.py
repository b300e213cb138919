"""VROOM's seconds, which may be timestamps, on an instance's clock."""

import datetime
import math
from typing import NamedTuple

from vrpb.core.errors import InputError
from vrpb.core.problem.times import Clock
from vrpb.instances.vroom.records import Record

NEVER = 2**32 - 1  # the end of a window that VROOM leaves open
TIMESTAMPS = 100_000_000  # a window that opens later counts from 1970
DAY = 24 * 3600
ALWAYS = (0.0, math.inf)


class Timing(NamedTuple):
    """Timestamps become dates and times in UTC, so that a second is never lost as rounding."""

    origin: float = 0.0
    clock: Clock = Clock("seconds")

    @property
    def unit(self) -> int:
        """In seconds."""
        return 60 if self.clock.is_time_of_day else 1

    def window(self, job: Record) -> tuple[float, float]:
        return self._moved(job, window_of(job))

    def shift(self, vehicle: Record) -> tuple[float, float]:
        return self._moved(vehicle, shift_of(vehicle))

    def _moved(self, record: Record, window: tuple[float, float]) -> tuple[float, float]:
        start, end = (time - self.origin for time in window)
        if end < 0:
            raise record.refusal("its window is no timestamp, as the others are: write all one way")
        return max(start, 0.0) / self.unit, end / self.unit


def timing_of(jobs: list[Record], vehicles: list[Record], longest_route: float) -> Timing:
    """A vehicle with no shift may leave as much as `longest_route` before the first window."""
    shifts = [shift_of(vehicle) for vehicle in vehicles]
    windows = shifts + [window_of(job) for job in jobs]
    if all(start < TIMESTAMPS for start, _ in windows):
        return Timing()
    first = min(time for window in windows for time in window if time >= TIMESTAMPS)
    if any(start < TIMESTAMPS for start, _ in shifts):
        first -= longest_route
    days = int(max(0.0, first) // DAY)
    return Timing(days * DAY, Clock("24h", datetime.date(1970, 1, 1) + datetime.timedelta(days)))


def has_windows(jobs: list[Record], vehicles: list[Record]) -> bool:
    return any(window != ALWAYS for window in (*map(window_of, jobs), *map(shift_of, vehicles)))


def window_of(job: Record) -> tuple[float, float]:
    windows = job.entries("time_windows")
    if len(windows) > 1:
        raise job.unmodelled("several 'time_windows' for one job", "keep one")
    return _open_ended(job.window("time_windows", windows[0])) if windows else ALWAYS


def shift_of(vehicle: Record) -> tuple[float, float]:
    pair = vehicle.fields.get("time_window")
    return ALWAYS if pair is None else _open_ended(vehicle.window("time_window", pair))


def _open_ended(window: tuple[float, float]) -> tuple[float, float]:
    start, end = window
    if start > NEVER:
        raise InputError(f"the time {start:.0f} is beyond VROOM's limit: write seconds")
    return start, math.inf if end >= NEVER else end
