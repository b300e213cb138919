"""The routes of one vehicle type: a path of deliveries, a link, and a path of pickups."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.implications import route_range
from vrpb.core.instance import Instance
from vrpb.core.problem.distances import ROUNDINGS, points_in_space
from vrpb.models.bounds.ascent.arc_costs import NO_TABLE, RANK, ArcCosts, cell_order
from vrpb.models.bounds.ascent.coarse_loads import Loads
from vrpb.models.bounds.ascent.exact_paths import write_floors
from vrpb.models.bounds.instant import CHORD_NOISE
from vrpb.models.network import Network
from vrpb.models.relaxations import halves_by_type
from vrpb.models.twins import in_twin_order


@dataclass(frozen=True)
class Leg:
    """The customers of one kind, numbered from 0. Paths lead away from the depot."""

    nodes: Ints  # the instance's number for each; `cell` of them in a row lie close
    cell: int
    loads: Loads
    starts: Floats  # the arcs from the depot
    arcs: ArcCosts

    @cached_property
    def floors(self) -> tuple[Floats, Floats]:
        """The cheapest arc into each cell: from each node, and from each cell."""
        size = len(self.nodes)
        floors = np.empty((-(-size // self.cell), size))
        write_floors(self.arcs, self.cell, floors, np.empty(size))
        return floors, np.minimum.reduceat(floors, np.arange(0, size, self.cell), axis=1).T.copy()


@dataclass(frozen=True)
class Fleet:
    legs: tuple[Leg, Leg]  # the deliveries and the pickups
    links: ArcCosts
    homes: Floats  # by delivery: the link of a route with no pickups
    openings: Floats  # by pickup: the link of a route with no deliveries
    fixed: float  # comes on top of each link
    routes: tuple[int, int]  # the fewest and the most


def classic_fleet(instance: Instance, cell: int, twins: bool) -> Fleet:
    """With `twins`, they keep their order. Coordinates give no matrix."""
    nodes = np.arange(instance.customers + 1)
    if instance.matrix is None:
        assert instance.coordinates is not None
        points = np.vstack([points_in_space(instance.coordinates, instance.distance).T, nodes])
        noise = CHORD_NOISE * (instance.distance == "haversine")
        steps, offset = ROUNDINGS.get(instance.distance, (0.0, -noise))
        arcs = ArcCosts(NO_TABLE, points, points, steps, offset, twins)
    else:
        arcs = ArcCosts(instance.matrix)
    early, late = (cell_order(arcs, nodes[1:][instance.is_pickup[1:] == k], cell) for k in (0, 1))
    among = [arcs.part(early, early), arcs.part(late, late)]
    links = arcs.part(early, late)
    if instance.matrix is None:
        links.tails[RANK] = -1  # a delivery and a pickup are no twins
    else:
        closed = np.eye(len(nodes), dtype=np.bool_) | (~in_twin_order(instance) if twins else False)
        for group, own in zip((early, late), among, strict=True):
            own.matrix[closed[np.ix_(group, group)]] = np.inf

    def loads(group: Ints) -> Loads:
        demands, capacity, _ = instance.loads
        return Loads(demands[group], min(capacity, int(demands[group].sum())))

    outward, homeward = instance.distances(0, nodes), instance.distances(nodes, 0)
    legs = (
        Leg(early, cell, loads(early), outward[early], among[0]),
        Leg(late, cell, loads(late), homeward[late], among[1].turned()),
    )
    openings = np.where(instance.allow_pickup_only, outward[late], np.inf)
    return Fleet(
        legs, links, homeward[early], openings, instance.vehicle_cost, route_range(instance)
    )


def fleets_by_type(network: Network, cell: int) -> list[Fleet]:
    """Those of a network of whole routes. They all number the customers alike."""
    fleets: list[Fleet] = []
    for halves, routes in zip(halves_by_type(network), network.fleets, strict=False):
        costs, arcs, demands = halves.costs, ArcCosts(halves.costs), halves.instance.loads[0]
        if not fleets:
            early, late = (cell_order(arcs, side.nodes[1:], cell) for side in halves.sides)
        out, back = (side.capacity for side in halves.sides)
        legs = (
            Leg(early, cell, Loads(demands[early], out), costs[0, early], arcs.part(early, early)),
            Leg(
                late,
                cell,
                Loads(demands[late], back),
                costs[late, 0],
                arcs.part(late, late).turned(),
            ),
        )
        fleets.append(
            Fleet(legs, arcs.part(early, late), costs[early, 0], costs[0, late], 0.0, routes)
        )
    return fleets
