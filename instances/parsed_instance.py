"""What a file says, before the user's options complete it into an instance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance

SPLIT_ADVICE = (
    "split it into two stops at the same place, each with its own id, one with the delivery and "
    "one with the pickup"
)


@dataclass(kw_only=True)
class ParsedInstance:
    """Nodes in the file's order, with the depot wherever the file has it."""

    ids: list[str]
    demands: list[float]
    is_pickup: list[bool]
    depot: int
    name: str = ""
    names: list[str] | None = None
    coordinates: Floats | None = None
    geographic: bool = False
    matrix: Floats | None = None
    distance: str = "exact"  # counts only where there is no matrix
    capacity: float | None = None
    vehicles: int | None = None
    vehicle_cost: float = 0.0

    def instance(self, fleet: str | None, allow_pickup_only: bool) -> Instance:
        """The instance, with the depot moved to the front."""
        if self.capacity is None:
            raise InputError("the vehicles' capacity is not stated: give it with --capacity Q")
        order = [self.depot, *(node for node in range(len(self.ids)) if node != self.depot)]
        coordinates = None if self.coordinates is None else self.coordinates[order]
        shared: dict[str, Any] = {
            "demands": [self.demands[node] for node in order],
            "is_pickup": [self.is_pickup[node] for node in order],
            "ids": [self.ids[node] for node in order],
            "names": self.names and [self.names[node] for node in order],
            "name": self.name,
            "capacity": self.capacity,
            "vehicles": self.vehicles,
            "fleet": fleet,
            "vehicle_cost": self.vehicle_cost,
            "allow_pickup_only": allow_pickup_only,
        }
        if self.matrix is not None:
            matrix = self.matrix[np.ix_(order, order)] if self.depot else self.matrix
            return Instance.from_matrix(
                matrix, coordinates=coordinates, geographic=self.geographic, **shared
            )
        assert coordinates is not None
        if not self.geographic:
            return Instance.from_coordinates(coordinates, distance=self.distance, **shared)
        on_globe = Instance.from_coordinates(coordinates, distance="haversine", **shared)
        return on_globe.with_rules(distance=self.distance)
