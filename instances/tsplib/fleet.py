"""The vehicles of a TSPLIB file: a key holds for all of them, and a section has a row for each."""

import itertools
import logging
import math
from collections import Counter
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.files.numerals import parse_plain, parse_whole
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tsplib.keywords import Document, Part
from vrpb.instances.tsplib.numbering import MAX_UNITS, Numbering
from vrpb.instances.tsplib.vocabulary import NO_DURATION, NO_LIMIT, VEHICLE_KEYS

MAX_LISTED_VEHICLES = 200_000
MAX_TYPES = 1_000

log = logging.getLogger(__name__)


def read_fleet(parsed: ParsedInstance, document: Document, nodes: Numbering, name: str) -> None:
    """Identical vehicles make one type. Where rule options can describe the fleet, they do."""
    stated = {
        field: document.one_of(key, f"{key}_SECTION", *["DISTANCE"] * (field == "max_duration"))
        for field, key in VEHICLE_KEYS.items()
    }
    parts = {field: part for field, part in stated.items() if part}
    counted = document.keys.get("VEHICLES") or document.keys.get("SALESMEN")
    count = parse_whole(counted.text, counted.line) if counted else None
    depots = [nodes.numbers[depot] for depot in parsed.depots]
    if len(depots) > 1 and "depot" not in parts:
        if counted:
            raise counted.refusal(
                "does not say at which of the several depots they are: add VEHICLES_DEPOT_SECTION"
            )
        log.info("%s: every depot has as many vehicles as it needs", name)
    vehicles = _numbering([part for part in parts.values() if part.is_section], counted)
    columns = [_column(field, part, vehicles, depots) for field, part in parts.items()]
    roster = list(zip(*columns, strict=True)) or [()]
    counts = Counter(roster)
    kinds: list[dict[str, Any]] = [
        dict(zip(parts, values, strict=True), count=alike if vehicles else count)
        for values, alike in counts.items()
    ]
    is_plain = len(kinds) == 1 and kinds[0].get("distance_cost", 1) == 1
    if is_plain and (len(depots) == 1 or "depot" not in parts):
        _as_rules(parsed, kinds[0])
        return
    if "capacity" not in parts:
        raise InputError("the vehicles' capacity is not stated: add CAPACITY or CAPACITY_SECTION")
    if "depot" not in parts and len(depots) > 1:
        if vehicles:
            raise InputError("there are several depots: add VEHICLES_DEPOT_SECTION")
        kinds = [{**kinds[0], "depot": depot} for depot in range(len(depots))]
    if len(kinds) > MAX_TYPES:
        raise InputError(f"more than {MAX_TYPES:,} types of vehicle: make similar ones the same")
    parsed.details["vehicle_types"] = [VehicleType(**kind) for kind in kinds]
    if vehicles:
        numbers = {values: number for number, values in enumerate(counts, start=1)}
        parsed.details["roster"] = [numbers[values] for values in roster]


def listed_vehicles(instance: Instance) -> list[int]:
    """The type of each vehicle, from 1, in a file's order. Empty if there are too many to list.

    A type with no count has a vehicle for each customer.
    """
    counts = [instance.customers if k.count is None else k.count for k in instance.vehicle_types]
    if instance.roster or sum(counts) > MAX_LISTED_VEHICLES:
        return list(instance.roster)
    return [number for number, count in enumerate(counts, start=1) for _ in range(count)]


def _as_rules(parsed: ParsedInstance, kind: dict[str, Any]) -> None:
    details = parsed.details
    details["capacity"], details["vehicles"] = kind.get("capacity"), kind["count"]
    details["vehicle_cost"], details["max_distance"] = (
        kind.get("fixed_cost"),
        kind.get("max_distance"),
    )
    if kind.get("max_duration", math.inf) < math.inf:
        details["max_duration"] = kind["max_duration"]


def _numbering(sections: list[Part], counted: Part | None) -> Numbering | None:
    """None where the file lists no single vehicles."""
    if not sections:
        return None
    rows = itertools.islice(sections[0].rows(), MAX_LISTED_VEHICLES + 1)
    numbers = [words[0] for _, words in rows if len(words) > 1]
    count = parse_whole(counted.text, counted.line) if counted else len(numbers)
    if not 1 <= count <= MAX_LISTED_VEHICLES:
        raise (counted or sections[0]).refusal(f"must have 1 to {MAX_LISTED_VEHICLES:,} vehicles")
    first = 0 if "0" in numbers else 1
    return Numbering(range(first, first + count), "vehicle", "VEHICLES")


def _column(field: str, part: Part, vehicles: Numbering | None, depots: list[int]) -> list[Any]:
    """The field's value for each vehicle."""
    if vehicles and part.is_section:
        rows = vehicles.amounts(part, None if field == "capacity" else 1).tolist()
        return [_value(field, row, part, depots) for row in rows]
    words = part.text.split(maxsplit=MAX_UNITS)
    several = field == "capacity" and len(words) > 1
    row = [parse_plain(word, part.line) for word in words] if several else [part.amount()]
    return [_value(field, row, part, depots)] * (len(vehicles) if vehicles else 1)


def _value(field: str, row: list[float], part: Part, depots: list[int]) -> Any:
    if field == "capacity":
        return tuple(math.inf if limit == NO_LIMIT else limit for limit in row)
    (value,) = row
    if field == "depot":
        if value not in depots:
            raise part.refusal(f"names node {value:g}, which is not in DEPOT_SECTION: correct it")
        return depots.index(int(value))
    none = {"max_duration": (*NO_DURATION, NO_LIMIT), "max_distance": (NO_LIMIT,)}
    return math.inf if value in none.get(field, ()) else value
