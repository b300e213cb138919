"""What the coordinates say about the distances and the travel times."""

import math

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.instance import Instance
from vrpb.core.problem import distances
from vrpb.core.problem.features import TIMED
from vrpb.core.problem.times import UNITS_IN_AN_HOUR
from vrpb.instances.files.text import quoted

LANDMARKS = 100  # nodes that the others are measured against
FEWEST_SITES = 5
LEAST_CORRELATION = 0.5  # between roads and straight lines
SHORTCUT = 0.5  # of the usual road for a straight line of that length
ROUNDED_AWAY = 0.25  # of the pairs of different points
SPEEDS = (1.5, 200.0)  # km/h as the crow flies
LONGEST_TRIP = 24  # hours, for a typical trip
WIDEST_DEGREES = 70


def misplaced_rows(instance: Instance, matrix: Floats, what: str) -> str | None:
    """Roads wind, but they grow with the straight line and are never much shorter than it."""
    if instance.coordinates is None:
        return None
    marks = _landmarks(instance)
    if len(np.unique(instance.coordinates[marks], axis=0)) < FEWEST_SITES:
        return None
    lines = _lines(instance, np.arange(len(matrix)), marks)
    roads = np.minimum(matrix[:, marks], matrix[marks].T)  # which is free of one-way detours
    known = (lines > 0) & (roads > 0) & (roads < math.inf)
    if np.count_nonzero(known) < 2 * FEWEST_SITES or not np.ptp(roads[known]):
        return None
    long = known & (lines >= np.median(lines[known]))
    usual = np.quantile(roads[long] / lines[long], 0.35)
    shortcuts = (long & (roads < SHORTCUT * usual * lines)).sum(axis=1)
    with np.errstate(all="ignore"):
        is_unrelated = np.corrcoef(roads[known], lines[known])[0, 1] < LEAST_CORRELATION
    if not is_unrelated and not (shortcuts >= np.maximum(1, long.sum(axis=1) / 10)).any():
        return None
    stop = quoted(instance.label(int(shortcuts.argmax())))
    return (
        f"the coordinates contradict the {what}s{f', as at {stop}' if shortcuts.any() else ''}, so "
        "rows may belong to other stops: give --matrix-order stops if the rows follow the table of "
        "stops, or --matrix-order labels if their labels hold"
    )


def degrees(instance: Instance) -> str | None:
    """Degrees have decimals, and fill a small box that is far from 0."""
    points = instance.coordinates
    if points is None or instance.geographic:
        return None
    low, high = points.min(axis=0), points.max(axis=0)
    reach, span = np.sort(abs(points).max(axis=0)), (high - low).max()
    has_decimals = np.mean(abs(points * 20 - np.round(points * 20)) > 1e-6) >= 0.5
    offset = max(low.max() / 2, -high.min())  # made-up planes are seldom wholly negative
    if not has_decimals or (reach > (90, 180)).any() or not 0 < span < min(offset, WIDEST_DEGREES):
        return None
    return (
        "the coordinates look like degrees, and are measured as on a plane: give --distance "
        "haversine (in a table, --column latitude=HEADER --column longitude=HEADER), or "
        "--distance exact if they are a plane's"
    )


def lost_in_rounding(instance: Instance) -> str | None:
    if instance.distance not in distances.ROUNDINGS:
        return None
    marks = _landmarks(instance)
    rounded = instance.distances(marks[:, None], marks)[_lines(instance, marks, marks) > 0]
    if not rounded.size or (lost := np.mean(rounded == 0)) <= ROUNDED_AWAY:
        return None
    return (
        f"rounding makes {lost:.0%} of the distances between different points 0: "
        "give --distance exact, or --distance haversine for degrees"
    )


def absurd_travel(instance: Instance) -> str | None:
    times = instance.times
    if times is None or times.clock.style == "plain" or not instance.features & TIMED:
        return None
    marks = _landmarks(instance)
    hours = instance.travel_times(marks[:, None], marks) / UNITS_IN_AN_HOUR[times.clock.style]
    trips = (hours > 0) & (hours < math.inf)
    remedy = "give --durations-unit seconds, minutes or hours"
    if times.durations is None:
        remedy = "check --speed" + (", or give --matrix-unit" * (instance.matrix is not None))
    if instance.geographic and instance.coordinates is not None and trips.any():
        speed = np.median(_lines(instance, marks, marks)[trips] / hours[trips])
        if speed and not SPEEDS[0] <= speed <= SPEEDS[1]:
            return f"the travel times mean about {speed:,.3g} km/h as the crow flies: {remedy}"
    elif trips.any() and (typical := np.median(hours[trips])) > LONGEST_TRIP:
        return f"a typical trip between two stops takes {typical:,.0f} hours: {remedy}"
    return None


def _landmarks(instance: Instance) -> Ints:
    nodes = len(instance.ids)
    return np.linspace(0, nodes - 1, min(nodes, LANDMARKS)).astype(np.int64)


def _lines(instance: Instance, tails: Ints, heads: Ints) -> Floats:
    points, rule = instance.coordinates, "haversine" if instance.geographic else "exact"
    assert points is not None
    return distances.between(points[tails, None], points[heads], rule)
