"""The instance as the bounds see it: the graphs on which the pieces of a plan are paths.

In the classic problem a route is a path of deliveries from the depot, one link, and a path of
pickups to the depot. Either path may be empty; the link then starts or ends at the depot. Vehicle
costs sit on links. Other rules tie a route together: see `route_network.py`.
"""

import math
from dataclasses import dataclass

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.implications import arcs_that_fit, route_range
from vrpb.core.instance import Instance
from vrpb.models.resources import Resources, load_alone
from vrpb.models.twins import in_twin_order

Fleets = tuple[tuple[int, int], ...]  # the fewest and the most routes: in all, or on each side


@dataclass(frozen=True)
class Side:
    """A depot and some customers, numbered from 0. Paths lead away from the depot."""

    pickups: bool
    nodes: Ints  # the instance's number for each
    resources: Resources
    own_costs: Floats | None = None  # where its paths are whole routes; column 0 is the way home
    vehicle_type: int | None = None  # of those routes, from 1; None where they stand for skips

    @property
    def demand(self) -> Ints:
        return self.resources.demand

    @property
    def capacity(self) -> int:
        return self.resources.capacity

    def outward(self, matrix: Floats) -> Floats:
        """This side's part of a matrix over all nodes, turned so that arcs lead outwards."""
        part = matrix[np.ix_(self.nodes, self.nodes)]
        return np.ascontiguousarray(part.T) if self.pickups else part

    def graph(self, costs: Floats, ends: Floats) -> Floats:
        """Outward costs, where going on to node 0 stands for ending the path."""
        part = self.outward(costs)
        part[:, 0] = ends
        part[0, 0] = np.inf
        return part if self.own_costs is None else part + self.own_costs


@dataclass(frozen=True)
class Network:
    instance: Instance
    costs: Floats  # inf for an arc that no valid plan drives, or that twins can do without
    is_link: Bools
    sides: tuple[Side, ...]  # the deliveries and the pickups, or one for each vehicle type
    fleets: Fleets
    near: float  # the mean cost of a cheap arc into a customer
    ceiling: float  # more than any valid plan costs

    by_load: tuple[Instance, ...]  # classic instances whose capacity cuts hold here
    pooled: bool = False  # whether routes start and end at the nearest depot, which is a relaxation

    @property
    def whole(self) -> bool:
        """Whether paths are whole routes."""
        return self.sides[0].own_costs is not None

    def source(self, name: str) -> str:
        """What to call a bound that was found on this network."""
        return name + ", with each route free to choose its depots" * self.pooled

    @property
    def has_pairs(self) -> bool:
        """Whether there are resources beside the main one."""
        return any(len(side.resources.limits) for side in self.sides)

    @property
    def groups(self) -> list[Ints]:
        """The sets of customers that share paths."""
        return [side.nodes[1:] for side in self.sides[: 1 if self.whole else 2]]

    @property
    def homeward(self) -> Bools:
        """By node: whether its paths are driven towards the depot."""
        return np.zeros(len(self.costs), np.bool_) if self.whole else self.instance.is_pickup

    def links(self, matrix: Floats) -> Floats:
        """The links' part of a matrix: rows by the delivery side, columns by the pickup side."""
        return matrix[np.ix_(self.sides[0].nodes, self.sides[1].nodes)]


def build_network(instance: Instance) -> Network:
    demands, capacity, _ = instance.loads
    pickup = instance.is_pickup
    sides = []
    for pickups in (False, True):
        nodes = np.concatenate([[0], 1 + np.flatnonzero(pickup[1:] == pickups)])
        room = min(capacity, int(demands[nodes].sum()))
        sides.append(Side(pickups, nodes, load_alone(demands[nodes], room)))
    is_link = np.zeros((len(pickup), len(pickup)), np.bool_)
    is_link[np.ix_(sides[0].nodes, sides[1].nodes)] = True

    usable = arcs_that_fit(instance) & in_twin_order(instance)
    usable &= (demands[:, None] <= capacity) & (demands[None, :] <= capacity)
    costs = np.where(usable, instance.distance_matrix() + instance.vehicle_cost * is_link, np.inf)
    fleet = route_range(instance)
    dearest = np.where(usable, costs, 0.0).max(axis=1)
    ceiling = 1.01 * (math.fsum(dearest[1:]) + fleet[1] * dearest[0]) + 1
    return Network(
        instance, costs, is_link, tuple(sides), (fleet,), near_cost(costs), ceiling, (instance,)
    )


def near_cost(costs: Floats) -> float:
    count = min(4, len(costs))
    cheapest = np.partition(costs[:, 1:], count - 1, axis=0)[:count]
    for sample in (cheapest, costs):
        positive = sample[np.isfinite(sample) & (sample > 0)]
        if positive.size:
            distinct = np.unique(positive)  # so that a placeholder counts once
            positive = positive[positive <= 100 * distinct[(len(distinct) - 1) // 2]]
            return float(np.minimum(positive, 10 * np.median(positive)).mean())
    return 1.0


def cheapest_arcs(costs: Floats, count: int) -> Bools:
    """A mask of the arcs at node 0, and the cheapest few into and out of every other node."""
    if count >= len(costs) - 1:
        return np.ones(costs.shape, np.bool_)
    kept = np.zeros(costs.shape, np.bool_)
    for axis in (0, 1):
        cheapest = np.argpartition(costs[1:, 1:], count - 1, axis=axis).take(range(count), axis)
        np.put_along_axis(kept[1:, 1:], cheapest, True, axis)
    kept[0] = kept[:, 0] = True
    return kept
