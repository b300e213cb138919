"""Published costs, attached to an instance by its content and rules and never by its name."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED, Feature
from vrpb.instances.files.opening import PathLike
from vrpb.instances.reading import read
from vrpb.instances.suites import catalogue

LARGEST_BENCHMARK = 1_000  # customers
DISTANCE_STEPS = 1e6  # distances that agree to a millionth are the same

# The rules, what is stated of each node, and what is stated of each arc beside its length.
_Content = tuple[tuple[object, ...], list[NDArray[Any]], list[Floats]]


@dataclass(frozen=True)
class Reference:
    """The best cost in the literature."""

    suite: str
    name: str
    cost: float
    status: str  # "optimal" or "best-known"
    tolerance: float  # how far `cost` may be from the true cost of that plan


def find_reference(instance: Instance, path: PathLike | None = None) -> Reference | None:
    """The reference of the benchmark that is this very problem, under the rules in force.

    `path`, the file that the instance was read from, also finds the benchmarks of which only
    the file's checksum is known.
    """
    if instance.customers > LARGEST_BENCHMARK:
        return None
    key = content_key(instance)
    entry = next((entry for entry in catalogue.entries() if entry.content == key), None)
    if entry is None and path is not None:
        entry = _by_checksum(Path(path), key)
    if entry is None:
        return None
    suite = catalogue.SUITE_FACTS[entry.suite]
    return Reference(entry.suite, entry.name, entry.cost, suite.status, suite.tolerance)


def content_key(instance: Instance) -> str:
    """A digest of the rules, loads, times and distances, whatever the dialect or order of rows.

    Customers that tie in the sort keep their order, which can lose a match but not fake one.
    """
    steps = np.rint(instance.distance_matrix() * DISTANCE_STEPS)
    rules, columns, matrices = _family(instance) if instance.features else _classic(instance)
    depots, customers = list(instance.depots), slice(1, instance.customers + 1)
    traits = (steps.sum(axis=1), steps[:, 0], steps[0], *columns)
    order = [*depots, *(1 + np.lexsort([trait[customers] for trait in traits]))]
    digest = hashlib.sha256(repr(rules).encode())
    arrays = [column[order] for column in columns]
    for array in arrays + [matrix[np.ix_(order, order)] for matrix in (steps, *matrices)]:
        digest.update(np.ascontiguousarray(array, dtype="<f8").data)
    return digest.hexdigest()[:24]


def _classic(instance: Instance) -> _Content:
    vehicles = None if instance.fleet == "free" else instance.vehicles
    rules = (instance.capacity, instance.fleet, vehicles, instance.vehicle_cost)
    return (*rules, instance.allow_pickup_only), [instance.demands, instance.is_pickup], []


def _family(instance: Instance) -> _Content:
    kinds = sorted(
        (
            (k.capacity, k.fixed_cost, k.distance_cost, k.depot, instance.shift(k)),
            (k.max_duration, k.max_distance),
            -1 if instance.fleet == "free" or k.count is None else k.count,
        )
        for k in instance.vehicle_types
    )
    opens = instance.may_start_with_pickup and bool(instance.is_pickup.any())
    rules = (kinds, instance.fleet, instance.depot_count, Feature.MIXED in instance.features, opens)
    skips = np.where(instance.optional, instance.skip_costs, np.inf)
    columns = [*instance.deliveries.T, *instance.pickups.T, instance.is_pickup, skips]
    if instance.times is None or not instance.features & TIMED:
        return rules, columns, []
    nodes, times = np.arange(len(instance.ids)), instance.times
    travel = np.rint(instance.travel_times(nodes[:, None], nodes) * DISTANCE_STEPS)
    return rules, [*columns, times.earliest, times.latest, times.service], [travel]


def _by_checksum(path: Path, key: str) -> catalogue.Entry | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    for entry in catalogue.entries():
        if entry.sha256 == checksum:
            # The file is the benchmark, but options may have made the instance another problem.
            published = read(path, **catalogue.SUITE_FACTS[entry.suite].rules)
            return entry if content_key(published) == key else None
    return None
