"""Published costs, attached to an instance by its content and rules and never by its name."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vrpb.core.instance import Instance
from vrpb.instances.files.opening import PathLike
from vrpb.instances.reading import read
from vrpb.instances.suites import catalogue

LARGEST_BENCHMARK = 1_000  # customers
DISTANCE_STEPS = 1e6  # distances that agree to a millionth are the same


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
    if instance.customers > LARGEST_BENCHMARK or instance.features:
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
    """A digest of the rules, loads and distances, whatever the dialect and the order of rows.

    Customers that tie in the sort keep their order, which can lose a match but not fake one.
    """
    steps = np.rint(instance.distance_matrix() * DISTANCE_STEPS)
    traits = (steps.sum(axis=1), steps[:, 0], steps[0], instance.demands, instance.is_pickup)
    order = [0, *(1 + np.lexsort([trait[1:] for trait in traits]))]
    vehicles = None if instance.fleet == "free" else instance.vehicles
    rules = (instance.capacity, instance.fleet, vehicles, instance.vehicle_cost)
    digest = hashlib.sha256(repr((*rules, instance.allow_pickup_only)).encode())
    for array in (instance.demands[order], instance.is_pickup[order], steps[np.ix_(order, order)]):
        digest.update(np.ascontiguousarray(array, dtype="<f8").data)
    return digest.hexdigest()[:24]


def _by_checksum(path: Path, key: str) -> catalogue.Entry | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    for entry in catalogue.entries():
        if entry.sha256 == checksum:
            # The file is the benchmark, but options may have made the instance another problem.
            published = read(path, fleet=catalogue.SUITE_FACTS[entry.suite].fleet)
            return entry if content_key(published) == key else None
    return None
