"""The rule options, declared once for the API, the readers and the command line."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypedDict

FLEET_RULES = ("at-most", "exact", "free")
DISTANCE_RULES = ("exact", "round", "dimacs", "haversine")
DELIVERIES_FIRST, MIXED = ORDERS = ("deliveries-first", "mixed")


class Option(NamedTuple):
    """A keyword as the command line shows it."""

    help: str
    metavar: str | None = None
    type: type | tuple[str, ...] = str  # or the choices; a bool is a flag


class Rules(TypedDict, total=False):
    """Each supplies or overrides what the data says. None is the same as leaving it out."""

    fleet: Annotated[
        str | None,
        Option(
            "At most K routes, exactly K, or any number.  [default: at-most; free with no K]",
            type=FLEET_RULES,
        ),
    ]
    vehicles: Annotated[int | None, Option("The number of vehicles.", "K", int)]
    capacity: Annotated[
        float | Sequence[float] | None, Option("What one vehicle holds.", "Q", float)
    ]
    distance: Annotated[
        str | None, Option("How coordinates become distances.", type=DISTANCE_RULES)
    ]
    vehicle_cost: Annotated[float | None, Option("A cost added for each route.", "C", float)]
    allow_pickup_only: Annotated[bool | None, Option("Permit routes with no delivery.", type=bool)]
    order: Annotated[str | None, Option("Whether pickups may come before deliveries.", type=ORDERS)]
    split_stops: Annotated[
        bool | None, Option("Visit a stop with a delivery and a pickup twice.", type=bool)
    ]
    allow_skips: Annotated[
        bool | None, Option("A stop with a skip cost may be left out.", type=bool)
    ]
    max_duration: Annotated[
        float | str | None, Option("The longest a route may last: 8h, 90min or 7:30.", "T")
    ]
    max_distance: Annotated[float | None, Option("The longest a route may be.", "D", float)]
    service: Annotated[float | str | None, Option("The time spent at each stop.", "T")]
    speed: Annotated[
        float | None,
        Option("Travel time is distance / V; km/h for latitude and longitude.", "V", float),
    ]


def given(keywords: Mapping[str, Any], declared: type) -> dict[str, Any]:
    """Those that are not None. Raises TypeError for an unknown one, as a signature would."""
    for keyword in keywords.keys() - declared.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {keyword!r}")
    return {keyword: value for keyword, value in keywords.items() if value is not None}
