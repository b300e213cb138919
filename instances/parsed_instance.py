"""What a file says, before the user's options complete it into an instance."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.core.problem.construction import Details


@dataclass(kw_only=True)
class ParsedInstance:
    """Nodes in the file's order, with the depots wherever the file has them.

    All times are in the unit of `details["clock"]`. With none, they are plain numbers.
    """

    ids: list[str]
    demands: list[float] | Floats  # with several units, a column for each
    is_pickup: list[bool]
    depots: list[int]
    name: str = ""
    names: list[str] | None = None
    sites: dict[str, list[str]] = field(default_factory=dict)  # spare columns of text, by header
    coordinates: Floats | None = None
    geographic: bool = False
    matrix: Floats | None = None
    distance: str = "exact"  # counts only where there is no matrix
    in_kilometres: tuple[str, ...] = ()  # the fields of the vehicle types whose headers say so
    details: Details = field(default_factory=Details)  # the file's rules, and all other data

    def count_distances_in(self, kilometres: float) -> None:
        """Restate the vehicle types for a matrix whose unit is so many kilometres."""
        if own := self.in_kilometres:
            self.details["vehicle_types"] = [
                replace(
                    kind,
                    distance_cost=kind.distance_cost
                    * (kilometres if "distance_cost" in own else 1),
                    max_distance=kind.max_distance / (kilometres if "max_distance" in own else 1),
                )
                for kind in self.details.get("vehicle_types") or ()
            ]
        self.in_kilometres = ()

    def instance(self, rules: Mapping[str, Any]) -> Instance:
        """The instance under the user's rules, which override the file's."""
        own = (
            "demands",
            "is_pickup",
            "coordinates",
            "depots",
            "ids",
            "names",
            "name",
            "geographic",
        )
        stated = {**{key: getattr(self, key) for key in own}, **self.details, **rules}
        limits = np.ravel(self.details.get("capacity") or ()).tolist()
        if len(limits) > 1 and np.size(rules.get("capacity", ())) == 1:
            stated["capacity"] = [*np.ravel(rules["capacity"]), *limits[1:]]  # the first unit's
        if (self.geographic or stated.get("distance") == "haversine") and _is_untimed(stated):
            stated.pop("service_times", None)  # alone they limit nothing, and would need a speed
        if self.matrix is not None:
            return Instance.from_matrix(self.matrix, **stated)
        return Instance.from_coordinates(**{"distance": self.distance, **stated})


def _is_untimed(stated: Mapping[str, Any]) -> bool:
    timed = ("windows", "durations", "speed", "max_duration", "clock", "service")
    kinds = stated.get("vehicle_types") or ()
    has_limit = any(min(kind.end, kind.max_duration) < np.inf for kind in kinds)
    return not has_limit and all(stated.get(key) is None for key in timed)
