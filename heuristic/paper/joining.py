"""Delivery routes and pickup routes, joined by an assignment (the paper's section 2.2.1)."""

import numpy as np
from numpy.typing import ArrayLike

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.heuristic.paper.solution import Routes


def join(instance: Instance, deliveries: Routes, pickups: Routes, closed_road: float) -> Routes:
    """Pair as many routes as possible at the least cost. The others stay as they are."""
    if not deliveries or not pickups:
        return deliveries + pickups
    from scipy.optimize import linear_sum_assignment  # slow to import, and a first plan is waiting

    def lengths(tails: ArrayLike, heads: ArrayLike) -> Floats:
        return np.minimum(instance.distances(tails, heads), closed_road)

    def driven(walks: Routes) -> Floats:
        return np.array([lengths(walk[:-1], walk[1:]).sum() for walk in walks])

    # Entry 2r is route r as it is and entry 2r + 1 its reverse, which may cost something else.
    firsts = [way for route in deliveries for way in (route, route[::-1])]
    seconds = [way for route in pickups for way in (route, route[::-1])]
    links = lengths([[way[-1]] for way in firsts], [way[0] for way in seconds])
    joined = driven([[0, *way] for way in firsts])[:, None] + links
    joined += driven([[*way, 0] for way in seconds])
    four_ways = joined.reshape(len(deliveries), 2, len(pickups), 2).swapaxes(1, 2)
    # Less what the two cost alone, so that those left over are the ones that gain least.
    costs = four_ways.min(axis=(2, 3)) - driven([[0, *route, 0] for route in pickups])
    costs -= driven([[0, *route, 0] for route in deliveries])[:, None]
    rows, columns = linear_sum_assignment(costs)

    routes = list(deliveries)
    for row, column in zip(rows, columns, strict=True):
        first, second = divmod(int(four_ways[row, column].argmin()), 2)
        routes[row] = firsts[2 * row + first] + seconds[2 * column + second]
    paired = set(columns.tolist())
    return routes + [route for column, route in enumerate(pickups) if column not in paired]
