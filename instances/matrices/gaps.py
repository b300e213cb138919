"""What blanks, marks for no road and negative entries stand for."""

import logging
import math

import numpy as np

from vrpb.core.arrays import Bools, Floats
from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.text import quoted
from vrpb.instances.matrices.table import Table

NOISE = 1e-3  # of the mean entry; with less below 0 than this, and than 1, an entry is rounding

log = logging.getLogger(__name__)


def no_road_mark(option: float | str | None) -> float | None:
    """The number that --no-road names, if it names one."""
    if option is None or option == "none":
        return None
    try:
        return float(option)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"--no-road must be a number or none, not {option!r}") from None


def empty_triangle(values: Floats, rows: list[int]) -> Bools | None:
    """The side of the file's diagonal that is wholly blank, where the other is not."""
    places = np.array(rows)
    blank, above = np.isnan(values), places[:, None] < places[None, :]
    sides = [side for side in (above, above.T) if blank[side].all()]
    return sides[0] if len(sides) == 1 else None


def completed(table: Table, ids: list[str], mark: float | None) -> Floats:
    """The table's own array, with only lengths and inf left in it."""
    values, places = table.values, np.array(table.rows)
    one_site = places[:, None] == places[None, :]
    if mark is not None:
        values[values == mark] = math.nan
    values[one_site] = 0.0
    if (side := empty_triangle(values, table.rows)) is not None:
        values[side] = values.T[side]
        log.info("%s: one triangle is empty, so each entry holds both ways", table.source)
    values[np.isnan(values)] = math.inf
    if (endless := (values > MAX_NUMBER) & (values < math.inf)).any():
        doubt(
            f"{table.source}: {values[endless][0]:g} is taken for no road: "
            f"confirm with --no-road {float(values[endless][0])!r}"
        )
        values[endless] = math.inf
    if values.min() < 0:
        _lift(table, ids)
    return values


def _lift(table: Table, ids: list[str]) -> None:
    values = table.values
    typical = values[np.isfinite(values)].mean()
    wrong = values <= -max(table.noise, min(1.0, NOISE * typical), math.ulp(0))
    for tail, head in np.argwhere(wrong)[:1].tolist():
        arc = f"from {quoted(ids[tail])} to {quoted(ids[head])}"
        value = values[tail, head]
        raise InputError(
            f"{table.place(tail, head) if table.place else arc}: the "
            f"{table.measure.kind or 'distance'} {value:g} is negative: correct it, or give "
            f"--no-road {value:g} if it marks an arc that cannot be driven"
        )
    doubt(
        f"{table.source}: slightly negative entries ({np.count_nonzero(values < 0):,}) count as 0, "
        "as routers give them for places next to each other: if they mark closed roads, give "
        f"--no-road {values.min():g}"
    )
    values[values < 0] = 0.0
