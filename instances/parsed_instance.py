"""What a file says, before the user's options complete it into an instance."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.core.problem.construction import Details

SPLIT_ADVICE = (
    "split it into two stops at the same place, each with its own id, one with the delivery and "
    "one with the pickup"
)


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
    details: Details = field(default_factory=Details)  # the file's rules, and all other data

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
        if self.matrix is not None:
            return Instance.from_matrix(self.matrix, **stated)
        return Instance.from_coordinates(**{"distance": self.distance, **stated})
