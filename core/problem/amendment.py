"""What the rule options do to the data of an instance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.problem.construction import with_rows
from vrpb.core.problem.data import Data
from vrpb.core.problem.numbers import amount
from vrpb.core.problem.rules import DELIVERIES_FIRST, DISTANCE_RULES, FLEET_RULES, ORDERS
from vrpb.core.problem.times import UNITS_IN_AN_HOUR, Clock, Times, minutes_in
from vrpb.core.problem.vehicles import VehicleType

CHOICES = {"fleet": FLEET_RULES, "distance": DISTANCE_RULES, "order": ORDERS}
HOURS_OR_MINUTES = 24  # beside times of day, a bare duration up to this could be either
SECOND_VISIT = " (pickup)"  # ends the id and the name of a stop's second visit
FASTEST_KM_AN_HOUR = 1_000  # a higher speed is in the unit of the matrix already


def amended(data: Data, rules: Mapping[str, Any]) -> Data:
    """The data under these rules, none of which is None."""
    for option, choices in CHOICES.items():
        if option in rules and rules[option] not in choices:
            raise InputError(f"{option} must be one of {', '.join(choices)}, not {rules[option]!r}")
    data = replace(
        data,
        order=rules.get("order", data.order),
        allow_pickup_only=bool(rules.get("allow_pickup_only", data.allow_pickup_only)),
        allow_skips=bool(rules.get("allow_skips", data.allow_skips)),
    )
    if "distance" in rules:
        data = _measured(data, rules["distance"])
    data = _timed(_with_fleet(data, rules), rules)
    return _split(data) if rules.get("split_stops") and data.order == DELIVERIES_FIRST else data


def _measured(data: Data, distance: str) -> Data:
    if data.coordinates is None:
        raise InputError(
            f"distance '{distance}' needs coordinates, and this instance has only a matrix: "
            "leave out --distance"
        )
    geographic = data.geographic or distance == "haversine"
    return replace(
        data, distance=distance, matrix=None, matrix_kilometres=None, geographic=geographic
    )


def _with_fleet(data: Data, rules: Mapping[str, Any]) -> Data:
    kinds, changes = data.vehicle_types, dict[str, Any]()
    for option in ("capacity", "vehicles", "vehicle_cost"):
        if option in rules and any(kind.name for kind in kinds):
            flag = option.replace("_", "-")
            raise InputError(f"--{flag} and the vehicle types both describe the fleet: give one")
    if "capacity" in rules:
        limits = rules["capacity"]
        several = isinstance(limits, Sequence | np.ndarray) and not isinstance(limits, str)
        changes["capacity"] = limits if several else amount("capacity", limits)
    if "vehicle_cost" in rules:
        changes["fixed_cost"] = amount("vehicle_cost", rules["vehicle_cost"])
    if "max_distance" in rules:
        changes["max_distance"] = rules["max_distance"]
    if "vehicles" in rules:
        count = changes["count"] = amount("vehicles", rules["vehicles"])
        if count < 1 or not count.is_integer():
            raise InputError(f"vehicles must be a whole number of at least 1, not {count:g}")
    was_counted = any(kind.count is not None for kind in kinds)
    if kinds:
        kinds = tuple(replace(kind, **changes) for kind in kinds)
    elif "capacity" in changes:
        kinds = tuple(VehicleType(depot=depot, **changes) for depot in range(data.depot_count))
    else:
        raise InputError("the vehicles' capacity is not stated: give it with --capacity Q")
    fleet = data.fleet
    if not (fleet and was_counted):
        fleet = "at-most" if any(kind.count is not None for kind in kinds) else "free"
    return replace(data, vehicle_types=kinds, fleet=rules.get("fleet", fleet))


def _timed(data: Data, rules: Mapping[str, Any]) -> Data:
    kinds, times = data.vehicle_types, data.times
    shifts = any(k.start or min(k.end, k.max_duration) < math.inf for k in kinds)
    if times is None:
        if not shifts and not rules.keys() & {"max_duration", "service", "speed"}:
            return data
        zeros = np.zeros(len(data.ids))
        times = Times(zeros, zeros + math.inf, zeros, None, None, Clock())
    spans = {option: rules[option] for option in ("max_duration", "service") if option in rules}
    minutes = {option: minutes_in(str(value)) for option, value in spans.items()}
    has_unit = data.geographic or any(value is not None for value in minutes.values())
    is_driven = data.matrix_kilometres and (data.times is None or "speed" in rules)
    if times.clock.style == "plain" and (has_unit or is_driven):
        times = replace(times, clock=Clock("minutes"))
    for option, stated in minutes.items():
        scale = UNITS_IN_AN_HOUR[times.clock.style] / 60
        spans[option] = _bare(option, spans[option], times) if stated is None else stated * scale
    if "speed" in rules:
        speed = amount("speed", rules["speed"])
        if not speed:
            raise InputError("speed must be above 0")
        if data.matrix_kilometres and speed <= FASTEST_KM_AN_HOUR:
            speed /= data.matrix_kilometres
        times = replace(times, speed=speed, durations=None)
    if "service" in spans:
        service = np.zeros(len(data.ids))
        service[1 : data.customers + 1] = spans["service"]
        times = replace(times, service=service)
    if "max_duration" in spans:
        kinds = tuple(replace(kind, max_duration=spans["max_duration"]) for kind in kinds)
    return replace(data, times=times, vehicle_types=kinds)


def _bare(option: str, value: Any, times: Times) -> float:
    """A length of time that was given without a unit."""
    flag = f"--{option.replace('_', '-')}"
    try:
        number = amount(flag, value, unlimited=option == "max_duration")
    except InputError:
        raise InputError(
            f"{flag} must be a length of time, such as 8h, 90min or 7:30, not {value!r}"
        ) from None
    in_minutes = UNITS_IN_AN_HOUR[times.clock.style] == 60
    if option == "max_duration" and in_minutes and number <= HOURS_OR_MINUTES:
        raise InputError(f"{flag} {value} could be hours or minutes: give {value}h or {value}min")
    return number


def _split(data: Data) -> Data:
    """A stop with both becomes its delivery and, as the next customer, its pickup."""
    both = (data.deliveries.max(axis=1) > 0) & (data.pickups.max(axis=1) > 0)
    rows = np.repeat(np.arange(len(both)), 1 + both)
    second = np.diff(rows, prepend=-1) == 0
    visits = with_rows(data, rows.tolist())

    def marked(labels: tuple[str, ...]) -> tuple[str, ...]:
        pairs = zip(labels, second, strict=True)
        return tuple(label + SECOND_VISIT if label and twin else label for label, twin in pairs)

    return replace(
        visits,
        deliveries=visits.deliveries * ~second[:, None],
        pickups=visits.pickups * (second | ~both[rows])[:, None],
        is_pickup=visits.is_pickup | second,
        ids=marked(visits.ids),
        names=marked(visits.names),
    )
