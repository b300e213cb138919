"""Windows, service and travel, and the clock that they are read on."""

import datetime
import re
from dataclasses import dataclass
from typing import NamedTuple

from vrpb.core.arrays import Floats

ROUNDING = 1e-9  # a route may pass a limit by this share of the horizon, or of a longest distance
UNITS_IN_AN_HOUR = {"plain": 1, "seconds": 3600, "minutes": 60, "24h": 60, "12h": 60}

_NUMBER = r"\d+(?:\.\d+)?"
_WITH_UNITS = re.compile(
    rf"(?:({_NUMBER})(?:h|hrs?|hours?|horas?))?"
    rf"(?:({_NUMBER})(?:m|mins?|minutes?|minutos?|(?<=h\d\d)$))?"
    rf"(?:({_NUMBER})(?:s|secs?|seconds?|segundos?))?"
)
_WITH_COLONS = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


class Clock(NamedTuple):
    """What an instance's times count, and how its input wrote them.

    "plain" numbers have no unit. "24h" and "12h" times are minutes from midnight of the first day.
    """

    style: str = "plain"  # a key of UNITS_IN_AN_HOUR
    first_day: datetime.date | None = None  # where the input gave dates

    @property
    def is_time_of_day(self) -> bool:
        return self.style in ("24h", "12h")

    def moment(self, time: float) -> str:
        """A point in time, as the input would write it."""
        if not self.is_time_of_day:
            return _plainly(time)
        days, minutes = divmod(round(time), 24 * 60)
        hour, minute = divmod(minutes, 60)
        text = f"{hour:02}:{minute:02}"
        if self.style == "12h":
            text = f"{hour % 12 or 12}:{minute:02} {'am' if hour < 12 else 'pm'}"
        if self.first_day is not None and days <= (datetime.date.max - self.first_day).days:
            return f"{self.first_day + datetime.timedelta(days)} {text}"
        return f"{text}+{days}" if days else text

    def span(self, time: float) -> str:
        """A length of time. One that is not 0 never reads as 0."""
        if self.style == "plain":
            return _plainly(time)
        minutes = time * 60 / UNITS_IN_AN_HOUR[self.style]
        if 0 < minutes < 1:
            return f"{minutes * 60:.2g} s"
        hours, rest = divmod(round(minutes), 60)
        return f"{hours} h {rest:02} min" if hours else f"{rest} min"


@dataclass(frozen=True, eq=False)
class Times:
    """Arrays have a row for each node, in the clock's unit."""

    earliest: Floats  # start of service; at a depot, departure
    latest: Floats  # start of service; at a depot, return; inf for no limit
    service: Floats  # 0 at a depot
    durations: Floats | None  # of travel; without them, it takes distance / speed
    speed: float | None  # for each hour, or each plain unit; with neither, time equals distance
    clock: Clock


def minutes_in(text: str) -> float | None:
    """A length of time that states its unit, as 8h, 1h30, 90min or 7:30 do; else None."""
    compact = "".join(text.lower().replace(",", ".").split())
    found = _WITH_COLONS.fullmatch(compact) or _WITH_UNITS.fullmatch(compact)
    if not compact or found is None:
        return None
    hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return 60 * hours + minutes + seconds / 60


def _plainly(time: float) -> str:
    return f"{time:.2g}" if 0 < time < 0.1 else f"{time:.2f}".rstrip("0").rstrip(".")
