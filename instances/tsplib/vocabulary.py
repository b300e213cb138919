"""The keywords and types of problem that are read, and the refusal of all others."""

import logging
import re

from vrpb.core.errors import InputError
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.numerals import reading
from vrpb.instances.files.text import phrases, quoted
from vrpb.instances.tsplib.keywords import Document

ROUNDING_KEY = "EDGE_WEIGHT_ROUNDING"  # our own key, since PyVRP leaves rounding to its caller
ROUNDINGS = {"NONE": "exact", "DIMACS": "dimacs"}  # its values, and the distance rule of each
COMBINED = "PICKUP_AND_DELIVERY_SECTION"
# What PyVRP states of all vehicles in a key, or of each in a section, by field of VehicleType.
VEHICLE_KEYS = {
    "capacity": "CAPACITY",
    "fixed_cost": "VEHICLES_FIXED_COST",
    "distance_cost": "VEHICLES_UNIT_DISTANCE_COST",
    "max_duration": "VEHICLES_MAX_DURATION",
    "max_distance": "VEHICLES_MAX_DISTANCE",
    "depot": "VEHICLES_DEPOT",
}
NO_LIMIT = 2**44  # PyVRP's largest value, which it also puts on an arc that must not be used
NO_LATEST = 10_000_000  # in LKH-3's combined section
NO_DURATION = (0, 999_999)
MIXED_TYPES = phrases("VRPSPD, VRPMPD, VRPSPDTW, VRPMPDTW, MVRPB")

_TYPE = re.compile(r"(?:A|C|D|H|HF|MD|PC){0,4}VRPB?(?:TW)?")
_KEYWORDS = phrases(
    "NAME, TYPE, DIMENSION, VEHICLES, SALESMEN, DISTANCE, SERVICE_TIME, SCALE, EDGE_WEIGHT_TYPE, "
    f"EDGE_WEIGHT_FORMAT, NODE_COORD_TYPE, DISPLAY_DATA_TYPE, {ROUNDING_KEY}, NODE_COORD_SECTION, "
    "DISPLAY_DATA_SECTION, EDGE_WEIGHT_SECTION, DEMAND_SECTION, LINEHAUL_SECTION, PRIZE_SECTION, "
    f"BACKHAUL_SECTION, DEPOT_SECTION, TIME_WINDOW_SECTION, SERVICE_TIME_SECTION, {COMBINED}"
) | {key + ending for key in VEHICLE_KEYS.values() for ending in ("", "_SECTION")}
_NOTES = re.compile("BEST|BKS|OPTIM|SOLUTION|BOUND|SEED|VERSION|DATE|YEAR|AUTHOR|SOURCE")
_RULES = {
    "release times": "RELEASE",
    "reloading": "RELOAD|^MTVRP",
    "customers that only some vehicles may serve": "ALLOWED|^SDVRP",
    "groups of customers": "GROUP|_SET_|^GVRP|^CLU",
    "paired pickups and deliveries": "PDP|PDTSP",
    "fixed or listed edges": "FIXED_EDGES|EDGE_DATA",
    "open routes": "^OVRP",
    "a cost of waiting": "^CCVRP",
    "another limit": "WINDOW|DEADLINE|DURATION|MAX|_LIMIT|RISK|CAPACIT",
    "another rule": "DEPOT|^VEHICLES?_|FLEET|PICKUP|PRIZE",
}

log = logging.getLogger(__name__)


def refuse_unsupported(document: Document, name: str) -> None:
    """A key that names no rule is passed over: with a doubt, unless it is plainly a note."""
    kind = document.word("TYPE")
    if kind == "TOUR" or "TOUR_SECTION" in document.sections:
        raise InputError("this is a tour: the instance comes first, and the plan after it")
    for keyword, part in (document.sections | document.keys).items():
        if keyword in _KEYWORDS:
            continue
        rule = _rule(keyword)
        if rule or keyword in document.sections:
            raise part.refusal(
                f"states {rule or 'something unknown'}, which vrpb does not support and will "
                "not ignore: to plan without it, delete it"
            )
        message = f"{name}: line {part.line}: {quoted(keyword)} is not used"
        if reading(document.word(keyword), "point") is None or _NOTES.search(keyword):
            log.warning("%s", message)
        else:
            doubt(f"{message}: delete it, and give any rule as an option such as --max-duration")
    is_known = _TYPE.fullmatch(kind) or kind in MIXED_TYPES or COMBINED in document.sections
    if kind and (_rule(kind) or not is_known):
        raise document.keys["TYPE"].refusal(
            f"{quoted(kind)} is a problem with {_rule(kind) or 'other rules'}, which vrpb "
            "does not support: give a file of a type such as VRPB, CVRP, VRPTW or VRPSPD"
        )


def _rule(keyword: str) -> str | None:
    found = (what for what, pattern in _RULES.items() if re.search(pattern, keyword[:99]))
    return next(found, None)
