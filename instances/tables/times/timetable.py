"""The windows, shifts and lengths of time of the tables, on one clock."""

import logging
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vrpb.core.problem.times import UNITS_IN_AN_HOUR, Clock, minutes_in
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.numerals import stated_length
from vrpb.instances.files.sheets import Row
from vrpb.instances.files.text import quoted
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tables.table import Table, base_role
from vrpb.instances.tables.times import time_values
from vrpb.instances.tables.times.clock_times import DAY, Stamp, ends_of, stamp_of
from vrpb.instances.tables.times.time_values import TimeCell

NOON = DAY // 2
LONGEST_NIGHT = 16 * 60  # a longer window over midnight more likely has its ends exchanged

_TIME_OPTIONS = {"max_duration", "speed", "durations", "durations_sheet"}
_STOP_ROLES, _FLEET_ROLES = ("earliest", "latest", "window"), ("start", "end", "shift")

log = logging.getLogger(__name__)


class Shift(NamedTuple):
    """When a row of the vehicle types works."""

    start: float = 0.0
    end: float = math.inf
    max_duration: float = math.inf


class _Window(NamedTuple):
    start: float
    end: float
    may_move: bool = False  # it is in times of day, and on no stated date


_Ends = tuple[TimeCell | None, TimeCell | None]


def add_times(
    parsed: ParsedInstance, stops: Table | None, fleet: Table | None, options: ReadingOptions
) -> list[Shift]:
    """Put the stops' times into `parsed`, and give those of each row of the fleet."""
    hours = [_ends(stops, row, _STOP_ROLES) for row in stops.rows] if stops else []
    shifts = [_ends(fleet, row, _FLEET_ROLES) for row in fleet.rows] if fleet else []
    moments = [cell for ends in hours + shifts for cell in ends if cell]
    service = {} if "service" in options else _column(stops, "service")
    limits = _column(fleet, "max duration")
    if not (moments or limits or (service and options.keys() & _TIME_OPTIONS)):
        if stops:  # a service time constrains nothing on its own
            stops.roles.pop("service", None)
        return [Shift() for _ in shifts]
    clock, values, stamps, stays, longest = _read(parsed, moments, service, limits, options)
    read = iter(zip(values, stamps, strict=True))
    windows = [_window(ends, *(next(read) if cell else None for cell in ends)) for ends in hours]
    days = [_window(ends, *(next(read) if cell else None for cell in ends)) for ends in shifts]
    scale = 1.0 if clock.style == "plain" else UNITS_IN_AN_HOUR[clock.style] / 60

    def scaled(minutes: float) -> float:
        return minutes if scale == 1 else round(minutes * scale, 9)

    parsed.details["clock"] = clock
    if stops:
        if not any(stamp and (stamp.minutes or 0) > DAY for stamp in stamps):
            windows = _overnight(stops, windows, days, parsed.depots)
        for depot in (depot for depot in parsed.depots if stays.pop(depot, 0)):
            service[depot].doubt(
                "a depot's service time is left out: clear it, and open the depot later instead"
            )
        parsed.details["windows"] = [(scaled(start), scaled(end)) for start, end, _ in windows]
        parsed.details["service_times"] = [scaled(stays.get(n, 0.0)) for n in range(len(hours))]
    return [
        Shift(scaled(start), scaled(end), scaled(longest.get(n, math.inf)))
        for n, (start, end, _) in enumerate(days)
    ]


def _read(
    parsed: ParsedInstance,
    moments: Sequence[TimeCell],
    service: Mapping[int, TimeCell],
    limits: Mapping[int, TimeCell],
    options: ReadingOptions,
) -> tuple[Clock, list[float], list[Stamp | None], dict[int, float], dict[int, float]]:
    """The clock; each moment's value and stamp; the services; and the longest durations.

    Values are minutes, unless the clock is plain. A file with times of its own sets the clock.
    """
    clock, unit = parsed.details.get("clock"), options.get("time_unit")
    if clock is None and parsed.details.keys() & {"windows", "service_times"}:
        clock = Clock()
    if clock is not None and clock.style in ("seconds", "minutes"):
        unit = unit or clock.style
    spans = [*service.values(), *limits.values()]
    is_real = parsed.geographic or _has_units(moments, spans, options)
    stamps = time_values.as_stamps(moments, unit, is_real=is_real)
    if clock == Clock() or (clock is None and not is_real and not any(stamps)):
        stays, longest = ({n: _plain(c) for n, c in own.items()} for own in (service, limits))
        return Clock(), list(map(_plain, moments)), [None] * len(moments), stays, longest
    own_clock, values = _on_the_clock(moments, stamps, unit)
    clock = clock or own_clock
    unit = unit or ("seconds" if clock.style == "seconds" else None)
    stays, longest = (
        dict(
            zip(
                own,
                time_values.lengths(list(own.values()), unit, is_service=own is service),
                strict=True,
            )
        )
        for own in (service, limits)
    )
    return clock, values, stamps, stays, longest


def _column(table: Table | None, role: str) -> dict[int, TimeCell]:
    """The cells that are filled in, by the position of their rows."""
    if table is None or role not in table:
        return {}
    rows = ((n, row) for n, row in enumerate(table.rows) if not table.is_open(row, role))
    return {n: _cell(table, row, role) for n, row in rows}


def _cell(table: Table, row: Row, role: str) -> TimeCell:
    raw, text = row.cell(table.roles[role]), table.text(row, role)
    return TimeCell(table, row, role, raw if raw == text else text)  # raw may be a Stored number


def _ends(table: Table, row: Row, roles: tuple[str, str, str]) -> _Ends:
    """The cells of the row's start and end, from whichever columns it fills."""
    ends: list[TimeCell | None] = [None, None]
    for role in (role for role in table.roles if base_role(role) in roles):
        if table.is_open(row, role):
            continue
        cell, side = _cell(table, row, role), roles.index(base_role(role))
        texts = ends_of(cell.text)
        if side < 2 and texts != ("", ""):
            texts = ("", cell.text) if side else (cell.text, "")
        if texts is None:
            raise cell.refusal(
                f"{quoted(cell.text)} is not one window: write its start and end, as in "
                f"08:00-12:00 (several time windows are not supported), {cell.way_out}"
            )
        for side, text in enumerate(texts):
            if text and (other := ends[side]) and other.text != text:
                raise cell.refusal(
                    f"several time windows are not supported, and {quoted(other.text)} is in this "
                    f"row too: keep one, {cell.way_out}"
                )
            ends[side] = cell._replace(text=text) if text else ends[side]
    return ends[0], ends[1]


def _has_units(
    moments: Sequence[TimeCell], spans: Sequence[TimeCell], options: ReadingOptions
) -> bool:
    """Whether anything ties the times to a real clock."""
    columns = {(id(cell.table), cell.role): cell for cell in (*moments, *spans)}
    given = (options.get("max_duration"), options.get("service"))
    return (
        "time_unit" in options
        or any(cell.unit for cell in columns.values())
        or any(stated_length(cell.text) is not None for cell in spans)
        or any(minutes_in(str(value)) is not None for value in given)
    )


def _plain(cell: TimeCell) -> float:
    if stamp_of(cell.text) or stated_length(cell.text) is not None:
        raise cell.refusal("the instance's times are plain numbers: write this as one too")
    return cell.number()


def _on_the_clock(
    cells: Sequence[TimeCell], stamps: Sequence[Stamp | None], option: str | None
) -> tuple[Clock, list[float]]:
    """The clock that the cells are on, and their minutes from its first midnight."""
    bare = [cell for cell, stamp in zip(cells, stamps, strict=True) if stamp is None]
    unit = time_values.bare_unit([c for c in bare if not c.unit], option, beside_clock=any(stamps))
    added, first_day = time_values.on_one_day(cells, stamps)
    values = [
        (stamp.minutes or 0.0) + extra
        if stamp
        else time_values.counted_in(cell.unit or unit, cell.number())
        for cell, stamp, extra in zip(cells, stamps, added, strict=True)
    ]
    units = {cell.unit or unit for cell in bare} or {unit}
    if any(stamp and stamp.twelve_hours for stamp in stamps):
        return Clock("12h", first_day), values
    if any(stamps):
        return Clock("24h", first_day), values
    return Clock("seconds" if units == {"seconds"} else "minutes"), values


def _window(
    cells: _Ends, first: tuple[float, Stamp | None] | None, last: tuple[float, Stamp | None] | None
) -> _Window:
    (start, opens), (end, closes) = first or (0.0, None), last or (math.inf, None)
    if closes and closes.minutes is None:
        end += DAY
    elif closes and not closes.dates:
        if opens and opens.dates:
            end += start // DAY * DAY
        if end < start or not end:
            end += DAY
            if cells[1] and end % DAY and end - start > LONGEST_NIGHT:
                cells[1].doubt(
                    "the window is taken to pass midnight: exchange its ends if it does not, "
                    "and write the end as in 09:00+1 if it does"
                )
    if not end and cells[1]:
        cells[1].doubt("an end of 0 leaves no time at all: for no limit, leave the cell empty")
    if end < start and cells[1]:
        raise cells[1].refusal("this ends before it starts: correct it")
    stamps = [stamp for stamp in (opens, closes) if stamp]
    return _Window(start, end, bool(stamps) and not any(stamp.dates for stamp in stamps))


def _overnight(
    table: Table, windows: list[_Window], shifts: list[_Window], depots: list[int]
) -> list[_Window]:
    """In a day that passes midnight, 01:00 comes after 23:00."""
    days = [[windows[depot] for depot in depots], shifts or [_Window(0, math.inf)]]
    opens = max(min(window.start for window in own) for own in days)
    closes = min(max(window.end for window in own) for own in days)
    passes = [window.end for window in windows if DAY < window.end < math.inf and window.may_move]
    is_guess = not opens and closes == math.inf and bool(passes)
    if is_guess:
        starts = sorted({window.start % DAY for window in windows if window.start})
        gaps = [(now - starts[n - 1]) % DAY for n, now in enumerate(starts)]
        opens = starts[gaps.index(max(gaps))] if starts else 0.0
    if closes == math.inf and (opens >= NOON or passes):
        morning = min(opens, NOON)  # with no end to the day, only a morning can belong to its night
    else:
        morning = opens if DAY < closes < math.inf else 0.0
    moved, late = list(windows), []
    for node, (start, end, may_move) in enumerate(windows):
        if not may_move or node in depots:
            continue
        is_early = end <= morning or (end == math.inf and 0 < start < morning and closes < math.inf)
        if DAY < end < math.inf and start >= closes and end - DAY > opens:
            moved[node] = _Window(0.0, end - DAY)  # the night before reaches into the working day
        elif is_early and start + DAY <= closes:
            moved[node] = _Window(start + DAY if start else 0.0, end + DAY)
            late.append(table.rows[node])
    for row in late[:1]:
        message = table.placed(row, None, "the window is taken to be after midnight")
        if is_guess:
            doubt(f"{message}: give the depot a window, to say when the day starts")
        else:
            log.info("%s", message)
    return moved
