"""What writing an instance for PyVRP and for LKH-3 have in common.

What a file cannot hold is refused by name, unless it is a label or an option supplies it again.
Those losses, and whatever the other solver will take differently, are warnings.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import written
from vrpb.instances.files.text import printable
from vrpb.instances.tsplib.vocabulary import NO_DURATION, NO_LIMIT

AS_TABLE = "write it as .xlsx or .csv"


class Timing(NamedTuple):
    """Times by node, in the unit in which driving takes as long as the distance."""

    windows: Floats  # a depot's is the shift of its vehicles
    service: Floats
    pace: float  # the instance's time in that unit

    @property
    def has_windows(self) -> bool:
        return bool((self.windows != (0, np.inf)).any())

    def duration(self, kind: VehicleType) -> float:
        return kind.max_duration / self.pace


def timing(instance: Instance, dialect: str) -> Timing:
    """Both dialects take travel time to be distance, and know no shift but a depot's window."""
    times, nodes = instance.times, len(instance.ids)
    if times is None or (_has_own_durations(instance) and not instance.features & TIMED):
        return Timing(np.tile([0, np.inf], (nodes, 1)), np.zeros(nodes), 1.0)
    if _has_own_durations(instance):
        raise cannot_hold(dialect, "travel times apart from the distances")
    windows = np.column_stack([times.earliest, times.latest])
    for number, depot in enumerate(instance.depots):
        shifts = {instance.shift(kind) for kind in instance.vehicle_types if kind.depot == number}
        if len(shifts) > 1 or any(start > end for start, end in shifts):
            raise cannot_hold(dialect, "shifts other than one window for each depot")
        windows[depot] = next(iter(shifts), windows[depot])
    result = Timing(windows / instance.pace, times.service / instance.pace, instance.pace)
    for duration in {result.duration(kind) for kind in instance.vehicle_types} & {*NO_DURATION}:
        raise cannot_hold(dialect, f"a longest duration of {duration:g}, which stands for none")
    if ((result.windows >= NO_LIMIT) & (result.windows < np.inf)).any():
        raise cannot_hold(dialect, "times of 2^44 or more, which stand for no limit")
    return result


def _has_own_durations(instance: Instance) -> bool:
    durations = instance.times.durations if instance.times else None
    return durations is not None and not np.array_equal(durations, instance.distance_matrix())


def cannot_hold(dialect: str, what: str) -> InputError:
    return InputError(f"the {dialect} dialect cannot hold {what}: {AS_TABLE}")


def joined(lines: Iterable[str]) -> bytes:
    return b"".join(f"{line}\n".encode() for line in lines)


def opening(instance: Instance, kind: str, vehicles: int | None) -> Iterator[str]:
    # The vrplib package acts on these words wherever in a line they stand.
    name = re.sub("EOF|_SECTION", lambda word: word[0].lower(), printable(instance.name))
    yield f"NAME : {name or 'instance'}"
    yield f"TYPE : {kind}"
    yield f"DIMENSION : {len(instance.ids)}"
    if vehicles:
        yield f"VEHICLES : {vehicles}"


def key(keyword: str, value: float) -> str:
    return f"{keyword} : {written(NO_LIMIT if value == np.inf else value)}"


def section(keyword: str, numbers: Iterable[int], values: Floats) -> Iterator[str]:
    """A row for each number, in their order. No limit is written as NO_LIMIT."""
    yield keyword
    rows = np.where(np.isinf(values), NO_LIMIT, values).reshape(len(values), -1).tolist()
    for number, row in sorted(zip(numbers, rows, strict=True)):
        yield " ".join([str(number), *map(written, row)])


def is_explicit(instance: Instance) -> bool:
    return instance.distance in ("matrix", "haversine")


def matrix_lines(instance: Instance, numbers: list[int], closed: float) -> Iterator[str]:
    limits.require_matrix(len(numbers))
    yield from ("EDGE_WEIGHT_TYPE : EXPLICIT", "EDGE_WEIGHT_FORMAT : FULL_MATRIX")
    yield "EDGE_WEIGHT_SECTION"
    order = np.argsort(numbers)
    for node in order:
        row = instance.distances(node, order)
        yield " ".join(map(written, np.where(np.isinf(row), closed, row).tolist()))


def point_lines(keyword: str, instance: Instance, numbers: list[int]) -> Iterator[str]:
    if (points := instance.coordinates) is not None:
        # Longitude is what a drawing puts on its x axis.
        yield from section(keyword, numbers, points[:, ::-1] if instance.geographic else points)


def has_fractions(*arrays: Floats | Iterable[float]) -> bool:
    values = np.concatenate([np.ravel(list(array)) for array in arrays])
    return bool((values[np.isfinite(values)] % 1).any())


def common_losses(instance: Instance, numbers: list[int]) -> Iterator[str]:
    if any(instance.names) or instance.ids != tuple(map(str, numbers)):
        first = "the depot is node 1" if instance.depot_count == 1 else "the depots come first"
        yield f"the format cannot hold ids or names: {first}, and the rest keep order"
    names = [kind.name for kind in instance.vehicle_types], instance.units
    if any(len(own) > 1 and list(own) != [str(n + 1) for n in range(len(own))] for own in names):
        yield "the format cannot hold the names of vehicle types or units: they keep their order"
    if (
        np.isfinite(instance.skip_costs[1 : instance.customers + 1]).any()
        and not instance.allow_skips
    ):
        yield "the skip costs are left out, since they count only with --allow-skips"
    if instance.times is None:
        return
    if _has_own_durations(instance):
        yield "the format cannot hold travel times: no time limits a route, so all are left out"
    elif instance.pace != 1 or instance.times.clock.style != "plain":
        yield (
            "the format has no clock or speed: each time is written as the distance that a "
            f"vehicle drives in it, which is the time divided by {instance.pace:g}"
        )
