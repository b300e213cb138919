"""The cells of times on one scale, minutes, with a question wherever a number's unit is open."""

import datetime
import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

from vrpb.core.errors import InputError
from vrpb.instances.files.numerals import stated_length
from vrpb.instances.files.sheets import Row
from vrpb.instances.files.text import quoted
from vrpb.instances.tables.table import Table, base_role
from vrpb.instances.tables.times.clock_times import DAY, Stamp, stamp_of
from vrpb.instances.tables.times.time_headers import stated_unit

HOURS_AT_MOST = 24  # bare times up to this could be hours
SECONDS_AT_LEAST = 3 * DAY  # and from this on, seconds
USUAL_SERVICE = 240  # minutes; a longer one is more likely in another unit
EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)
EXCEL_DATES = (36_526, 73_050)  # the numbers of the years 2000 to 2100
UNIX_DAY_ZERO = datetime.date(1970, 1, 1)
UNIX_DAYS = (10_957, 47_482)  # the same years
LAST_FALSE_YEAR = 1904  # Excel and pandas put a time alone on a day up to this

_IN_A_MINUTE = {"minutes": 1, "seconds": 60, "milliseconds": 60_000}
_DOTTED = re.compile(r"([01]?\d|2[0-4])[.,][0-5]\d")
_NO_COLON = "minutes, or a time of day that lacks its colon"

log = logging.getLogger(__name__)


class TimeCell(NamedTuple):
    """A cell that holds a time, or one end of a window."""

    table: Table
    row: Row
    role: str
    text: str

    @property
    def title(self) -> str:
        return self.table.title(self.table.roles[self.role])

    @property
    def unit(self) -> str | None:
        return stated_unit(self.title)

    @property
    def way_out(self) -> str:
        title = self.table.header.row.cell(self.table.roles[self.role])
        return f"or give --column ignore={quoted(title)}"

    def number(self) -> float:
        if not re.fullmatch(r"'?[-+\d.,' e]+|=.*", self.text, re.IGNORECASE):
            raise self.refusal(
                f"{quoted(self.text)} is no time: write one such as 8:00, 2 pm or 15 min, "
                f"{self.way_out}"
            )
        value = self.table.number(self.row, self.role, self.text) or 0.0
        if value < 0:
            raise self.refusal(f"the time {value:g} is negative: correct it")
        return value

    def refusal(self, message: str) -> InputError:
        return self.table.refusal(self.row, self.role, message)

    def doubt(self, message: str) -> None:
        self.table.doubt(self.row, self.role, message)

    def question(self, units: str) -> InputError:
        return self.refusal(self.asking(units))

    def asking(self, units: str) -> str:
        endings = "(hhmm), (min)" if units == _NO_COLON else "(h), (min)"
        return (
            f"{quoted(self.text)} could be {units}: give --time-unit, or end the header with "
            f"{endings} or (s), as in '{base_role(self.role)} (min)'"
        )


def counted_in(unit: str, value: float) -> float:
    """So many of the unit, in minutes."""
    return value * 60 if unit == "hours" else value / _IN_A_MINUTE[unit]


def as_stamps(
    cells: Sequence[TimeCell], option: str | None, *, is_real: bool
) -> list[Stamp | None]:
    """The times of day among the cells, with the numbers that can only stand for one."""
    stamps = [stamp_of(cell.text) for cell in cells]
    days = {stamp.dates for stamp in stamps if stamp}
    if len(days) == 1 and any(day and day.year <= LAST_FALSE_YEAR for day in days.pop()):
        stamps = [stamp and stamp._replace(dates=()) for stamp in stamps]
    units = {n: cell.unit or option for n, cell in enumerate(cells) if stamps[n] is None}
    in_hours = [cells[n] for n, unit in units.items() if unit == "hours"]
    parts = {round(cell.number() % 1, 9): cell for cell in in_hours if cell.number() % 1}
    if parts and parts.keys() <= {0.15, 0.3, 0.45}:
        cell = next(iter(parts.values()))
        cell.doubt(f"{cell.text} is taken as hours with decimals: if it has minutes, write a colon")
    for n in (n for n, unit in units.items() if unit == "hours"):
        stamps[n] = Stamp(round(60 * cells[n].number(), 9))
    bare = [n for n, unit in units.items() if unit is None]
    own = _from_numbers([cells[n] for n in bare], is_real=is_real, beside_clock=any(stamps))
    found = dict(zip(bare, own, strict=False))
    return [found.get(n, stamp) for n, stamp in enumerate(stamps)]


def _from_numbers(cells: Sequence[TimeCell], *, is_real: bool, beside_clock: bool) -> list[Stamp]:
    """Empty, unless the numbers as a whole show that they are times of day."""
    texts = [cell.text for cell in cells]
    if all(map(_DOTTED.fullmatch, texts)):
        is_padded = any(re.match(r"0\d", text) for text in texts)
        if is_padded or (is_real and any(text[-2:] in ("15", "30", "45") for text in texts)):
            return [Stamp(60 * int(text[:-3]) + int(text[-2:])) for text in texts]
    values = [cell.number() for cell in cells]
    is_padded = any(re.fullmatch(r"0\d{3}(\d\d)?", text) and int(text) for text in texts)
    if is_padded or any("hhmm" in cell.title.lower() for cell in cells):
        if all(re.fullmatch(r"([012]?\d)?[0-5]\d|0", text) for text in texts):
            return [Stamp(value // 100 * 60 + value % 100) for value in values]
        if all(re.fullmatch(r"[012]?\d([0-5]\d){2}|0", text) for text in texts):
            return [Stamp(v // 10_000 * 60 + v // 100 % 100 + v % 100 / 60) for v in values]
    if _are_days(values, 0, 1.5, is_real=is_real or beside_clock):
        return [Stamp(round(value * DAY)) for value in values]
    if _are_days(values, *EXCEL_DATES, is_real=is_real):
        return [_dated(EXCEL_DAY_ZERO, round(value * DAY)) for value in values]
    for per_minute in (60, 60_000) if is_real else ():  # seconds, and pandas' milliseconds
        if all(UNIX_DAYS[0] <= value / per_minute / DAY <= UNIX_DAYS[1] for value in values):
            return [_dated(UNIX_DAY_ZERO, value / per_minute) for value in values]
    if beside_clock and all(value <= HOURS_AT_MOST and value.is_integer() for value in values):
        return [Stamp(60 * value) for value in values]
    return []


def _dated(day_zero: datetime.date, minutes: float) -> Stamp:
    return Stamp(minutes % DAY, (day_zero + datetime.timedelta(minutes // DAY),) * 2)


def _are_days(values: Sequence[float], low: float, high: float, *, is_real: bool) -> bool:
    """Excel counts in days, and shows that where a cell has lost its format: 8:00 is 0.33333."""
    if not all(low <= value <= high for value in values):
        return False
    parts = [value % 1 for value in values if value % 1]
    on_the_minute = all(abs(part * DAY - round(part * DAY)) < 0.08 for part in parts)
    recurs = any(abs(part - round(part, 3)) > 1e-8 for part in parts)
    return bool(parts) and on_the_minute and (is_real or recurs)


def bare_unit(cells: Sequence[TimeCell], option: str | None, *, beside_clock: bool) -> str:
    """What the numbers among the starts and ends of windows count, where no header says it."""
    if option or not cells:
        return option or "minutes"
    largest = max(cells, key=TimeCell.number)
    values = [cell.number() for cell in cells]
    if 0 < largest.number() <= HOURS_AT_MOST:
        raise largest.question("hours or minutes")
    if all(v <= 2400 and v % 100 in (0, 15, 30, 45, 59) for v in values):
        if largest.number() > DAY:
            raise largest.question(_NO_COLON)
        if any(v % 15 for v in values) and min(filter(None, values)) >= 500 and not beside_clock:
            largest.doubt(largest.asking(_NO_COLON))  # 800 is a rounder 08:00 than 13:20
    if largest.number() >= SECONDS_AT_LEAST:
        raise largest.question("minutes or seconds")
    if beside_clock and largest.number():
        raise largest.question(_NO_COLON)
    log.info("%s: times taken as minutes", largest.table.name)
    return "minutes"


def on_one_day(
    cells: Sequence[TimeCell], stamps: Sequence[Stamp | None]
) -> tuple[list[float], datetime.date | None]:
    """For each cell, the minutes that its date and zone add; and the first day, if it is known."""
    dated = {n: stamp for n, stamp in enumerate(stamps) if stamp and stamp.dates}
    if not dated:
        return [0.0] * len(cells), None
    orders = [[stamp.dates[order] for stamp in dated.values()] for order in (0, 1)]
    possible = [list(filter(None, dates)) for dates in orders if all(dates)]
    example = cells[next(iter(dated))]
    if not possible:
        raise example.refusal("some dates have the day first and some the month: write 2030-12-31")
    dates = min(possible, key=lambda own: max(own) - min(own))
    first, is_open = min(dates), possible[0] != possible[-1]
    if is_open and first != max(dates):
        example.doubt(
            f"the day and the month could be either way round, and the dates are taken as {first} "
            f"to {max(dates)}: write them like that to settle it"
        )
    is_false = first.year <= LAST_FALSE_YEAR
    if is_false and len(dated) < sum(map(bool, stamps)):
        first = min(first, datetime.date(1899, 12, 31))  # Excel's 26:00 is 1900-01-01 02:00
    home = next((stamp.zone for stamp in dated.values() if stamp.zone is not None), 0)
    added = [0.0] * len(cells)
    for (n, stamp), date in zip(dated.items(), dates, strict=True):
        added[n] = (date - first).days * DAY + (0 if stamp.zone is None else home - stamp.zone)
    return added, None if is_false or (is_open and first == max(dates)) else first


def lengths(cells: Sequence[TimeCell], option: str | None, *, is_service: bool) -> list[float]:
    """A column of lengths of time, in minutes."""
    stated = [stated_length(cell.text) for cell in cells]
    stated = _services(cells, stated) if is_service else stated
    bare = [cell for cell, minutes in zip(cells, stated, strict=True) if minutes is None]
    unit = _length_unit(bare, option, is_service=is_service) if bare else "minutes"
    return [
        minutes
        if minutes is not None
        else counted_in(unit, cell.number())
        if unit
        else round(cell.number() * DAY)
        for cell, minutes in zip(cells, stated, strict=True)
    ]


def _services(cells: Sequence[TimeCell], stated: Sequence[float | None]) -> list[float | None]:
    """Under a header in minutes, 10:00 is ten of them: in the whole column, or in no cell."""
    spans = {n: span for n, span in enumerate(stated) if span and ":" in cells[n].text}
    if not spans:
        return list(stated)
    longest = cells[max(spans, key=spans.__getitem__)]
    is_long = max(spans.values()) > USUAL_SERVICE
    if is_long and longest.unit is None:
        raise longest.refusal(
            f"{quoted(longest.text)} could be hours or minutes: write it as in 10 min or 10h"
        )
    if longest.unit in ("minutes", "seconds") and (is_long or min(spans.values()) >= 60):
        spans = {n: span / 60 for n, span in spans.items() if cells[n].text.count(":") == 1}
    return [spans.get(n, span) for n, span in enumerate(stated)]


def _length_unit(cells: Sequence[TimeCell], option: str | None, *, is_service: bool) -> str | None:
    """None for Excel's fractions of a day."""
    if unit := cells[0].unit:
        return unit
    largest = max(cells, key=TimeCell.number)
    value, values = largest.number(), [cell.number() for cell in cells]
    if is_service and option == "hours" and 60 * value > USUAL_SERVICE:
        raise largest.refusal(
            f"{value:g} hours is long for a service: end the header with (h) or (min)"
        )
    if option or not value:
        return option or "minutes"
    if _are_days(values, 0, 0.2 if is_service else 1, is_real=False):
        return None
    if not any(number % 60_000 for number in values):
        return "milliseconds"  # as pandas saves a length of time in JSON
    is_fraction = value <= 2 and any(number % 1 for number in values)
    if is_fraction or (not is_service and value <= HOURS_AT_MOST):
        raise largest.question("hours or minutes")
    if value > (USUAL_SERVICE if is_service else SECONDS_AT_LEAST):
        raise largest.question("minutes or seconds")
    if is_service and min(filter(None, values)) >= USUAL_SERVICE / 2:
        largest.doubt(largest.asking("seconds, and is taken for minutes"))
    return "minutes"
