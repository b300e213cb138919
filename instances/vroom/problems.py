"""A VROOM problem as an instance."""

import logging
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.problem.construction import Details
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.core.problem.rules import MIXED
from vrpb.instances.files import limits
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.opening import Source
from vrpb.instances.files.text import quoted
from vrpb.instances.matrices.routers import numbers_in
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.vroom import fleet
from vrpb.instances.vroom.records import Record
from vrpb.instances.vroom.scope import require_modelled
from vrpb.instances.vroom.timing import ALWAYS, DAY, Timing, has_windows, timing_of

MAX_UNITS = 100

_TASKS = re.compile(r'"(?:jobs|shipments)"\s*+:\s*+\[')
_VEHICLES = re.compile(r'"vehicles"\s*+:\s*+\[')

log = logging.getLogger(__name__)


class _Place(NamedTuple):
    row: int | None  # in the matrices, where there are any
    point: tuple[float, float] | None

    @property
    def key(self) -> object:
        return self.point if self.row is None else self.row


def recognises(text: str) -> bool:
    return bool(_TASKS.search(text) and _VEHICLES.search(text))


def parse_problem(source: Source, *, distances_given: bool) -> ParsedInstance:
    """The depots, in the order of their first vehicles, and then the jobs."""
    problem = Record(source.json(), "the problem")
    require_modelled("problem", [problem])
    limits.require_customers(len(problem.entries("jobs")))
    jobs, vehicles = _listed(problem, "job"), _listed(problem, "vehicle")
    matrices = _matrices(problem, vehicles)
    size = len(matrices["durations"]) if matrices else None
    homes = [_home(vehicle, size) for vehicle in vehicles]
    depots = {home.key: home for home in homes}
    places = [*depots.values(), *(_place(job, "location", size) for job in jobs)]
    if matrices:
        limits.require_matrix(len(places))
        rows = [place.row or 0 for place in places]
        matrices = {key: matrix[np.ix_(rows, rows)] for key, matrix in matrices.items()}
    elif not distances_given:
        doubt(
            f"{source.name}: it has no 'matrices', so costs are straight lines in km, not VROOM's "
            "seconds on the road: give --matrix, or confirm with --distance haversine"
        )
    deliveries, pickups = _loads(jobs, vehicles, len(depots))
    parsed = ParsedInstance(
        ids=[f"depot {n + 1}" if len(depots) > 1 else "depot" for n in range(len(depots))]
        + [str(job.whole("id")) for job in jobs],
        names=[""] * len(depots) + [job.text("description") for job in jobs],
        demands=deliveries,
        is_pickup=[False] * len(places),
        depots=list(range(len(depots))),
        distance="haversine",
        details=Details(pickups=pickups, order=MIXED),
    )
    if None not in (points := [place.point for place in places]):
        parsed.coordinates = np.array(points)
        parsed.geographic = not matrices or bool((abs(parsed.coordinates) <= (90, 180)).all())
    is_timed = has_windows(jobs, vehicles)
    timing = _add_times(parsed, jobs, vehicles, places, matrices.get("durations"))
    tariffs = [fleet.tariff(vehicle, matrices, is_timed=is_timed) for vehicle in vehicles]
    numbers = {key: number for number, key in enumerate(depots)}
    kinds = fleet.vehicle_types(vehicles, tariffs, [numbers[home.key] for home in homes], timing)
    parsed.details["vehicle_types"] = kinds
    weights = fleet.blend(vehicles, tariffs)
    if matrices:
        if weights.keys() - matrices.keys():
            raise InputError("'max_distance' needs 'distances' in the 'matrices': add them")
        parsed.matrix = np.sum([matrices[key] * price for key, price in weights.items()], axis=0)
    log.info(
        "%s: a VROOM problem of %s jobs and %s vehicles, in mixed order%s",
        *(source.name, f"{len(jobs):,}", f"{len(vehicles):,}"),
        f"; lengths are its {' and '.join(weights)}" if matrices else "",
    )
    return parsed


def _listed(problem: Record, kind: str) -> list[Record]:
    records = list(problem.records(f"{kind}s", kind))
    if not records:
        raise InputError(f"there is no {kind} in '{kind}s': add one")
    require_modelled(kind, records)
    for repeated, count in Counter(record.whole("id") for record in records).most_common(1):
        if count > 1:
            raise InputError(f"two {kind}s have the id {repeated}: give each its own")
    return records


def _matrices(problem: Record, vehicles: list[Record]) -> dict[str, Floats]:
    """Those of the vehicles' profile; none where VROOM would ask a router."""
    older = {"car": {"durations": problem.fields["matrix"]}} if "matrix" in problem else {}
    profiles = Record(problem.fields.get("matrices", older), "'matrices'").fields
    used = {vehicle.text("profile", "car"): vehicle for vehicle in vehicles}
    first, *others = used
    for profile in used:
        if profiles and profile not in profiles:
            raise used[profile].refusal(f"'matrices' lack its profile {quoted(profile)}: add it")
        if profile in others and (not profiles or profiles[profile] != profiles[first]):
            raise used[profile].unmodelled("several routing 'profile's", "give all vehicles one")
    if not profiles:
        return {}
    own = Record(profiles[first], f"the matrices of {quoted(first)}")
    keys = [key for key in ("durations", "distances", "costs") if key in own]
    matrices = {key: numbers_in(own.fields[key], f"'{key}'") for key in keys}
    if "durations" not in own or len({len(matrix) for matrix in matrices.values()}) > 1:
        raise own.refusal("there must be 'durations', and any others must have their size")
    for key, matrix in matrices.items():
        if not ((matrix >= 0) & (matrix <= MAX_NUMBER)).all():
            raise own.refusal(f"'{key}' must hold numbers from 0 to {MAX_NUMBER:g}")
    return matrices


def _place(record: Record, key: str, size: int | None) -> _Place:
    point = record.point(key)
    if size is None:
        if point is None:
            raise record.refusal(f"'{key}' is missing, and there are no 'matrices': add one")
        return _Place(None, point)
    if (row := record.whole(f"{key}_index")) >= size:
        raise record.refusal(f"'{key}_index' must be below {size}, the size of the matrices")
    return _Place(row, point)


def _home(vehicle: Record, size: int | None) -> _Place:
    for key in ("start", "end"):
        if key not in vehicle and f"{key}_index" not in vehicle:
            raise vehicle.unmodelled(f"open routes, and it has no '{key}'", "give it a round trip")
    start, end = _place(vehicle, "start", size), _place(vehicle, "end", size)
    if start.key != end.key:
        raise vehicle.unmodelled(
            "open routes, whose 'end' is not their 'start'", "give it a round trip"
        )
    return start


def _loads(jobs: list[Record], vehicles: list[Record], depots: int) -> tuple[Floats, Floats]:
    units = len(vehicles[0].entries("capacity"))
    if units > MAX_UNITS:
        raise vehicles[0].refusal(f"'capacity' has more units than the limit of {MAX_UNITS}")

    def amounts(record: Record, key: str) -> list[float]:
        values = record.numbers(key)
        if len(values) != units and (values or key == "capacity"):
            raise record.refusal(f"'{key}' must have {units} numbers, as the first 'capacity' has")
        return values or [0.0] * max(units, 1)

    for vehicle in vehicles:
        amounts(vehicle, "capacity")
    loads = np.zeros((2, depots + len(jobs), max(units, 1)))
    for node, job in enumerate(jobs, depots):
        is_older = "delivery" not in job and "pickup" not in job
        loads[:, node] = amounts(job, "amount" if is_older else "delivery"), amounts(job, "pickup")
    return loads[0], loads[1]


def _add_times(
    parsed: ParsedInstance,
    jobs: list[Record],
    vehicles: list[Record],
    places: list[_Place],
    durations: Floats | None,
) -> Timing:
    depots = len(parsed.depots)
    stays = [job.number("service") + job.number("setup") for job in jobs]
    is_timed = has_windows(jobs, vehicles)
    if not is_timed and durations is None:
        return Timing()
    visits = Counter(place.key for place in places)
    for job, place in zip(jobs, places[depots:], strict=True):
        if is_timed and job.number("setup") and visits[place.key] > 1:
            raise job.unmodelled("a 'setup' that jobs at one place share", "add it to 'service'")
    pace = fleet.pace(vehicles[0])
    for vehicle in (vehicle for vehicle in vehicles if fleet.pace(vehicle) != pace):
        if not is_timed:
            return Timing()
        raise vehicle.unmodelled("vehicles of different 'speed_factor'", "give all the same")
    driving = DAY if durations is None else pace * float(durations.max(axis=1).sum())
    timing = timing_of(jobs, vehicles, sum(stays) + driving)
    parsed.details["clock"] = timing.clock
    parsed.details["windows"] = [ALWAYS] * depots + [timing.window(job) for job in jobs]
    parsed.details["service_times"] = np.array([0.0] * depots + stays) / timing.unit
    if durations is not None:
        parsed.details["durations"] = durations * pace / timing.unit
    return timing
