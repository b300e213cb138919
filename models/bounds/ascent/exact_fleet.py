"""The cheapest routes of a fleet over all arcs, on loads that admit every true route."""

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.ascent import exact_paths
from vrpb.models.bounds.ascent.arc_costs import cheapest_heads
from vrpb.models.bounds.ascent.coarse_loads import Loads
from vrpb.models.bounds.ascent.exact_paths import BEST, Graph
from vrpb.models.bounds.ascent.fleets import Fleet, Leg
from vrpb.models.bounds.ascent.prices import Earnings
from vrpb.models.stopping import stop_if_finished

SLICES = 48  # of the levels; between two, the run may end


class CheapestPaths:
    def __init__(self, leg: Leg, loads: Loads, earnings: Earnings, known: Ints, run: Run) -> None:
        """`known` are tails, by place and head, that are not to be among the `missing`."""
        weight, capacity = self._loads = loads
        extra, prize = earnings.surcharges(leg.nodes), earnings.by_head[leg.nodes]
        first, heads = extra.indptr.astype(np.int64), extra.indices.astype(np.int64)
        surcharges = extra.data.astype(float)
        graph = Graph(
            leg.arcs, leg.cell, *leg.floors, weight, capacity, prize, first, heads, surcharges
        )
        paths = exact_paths.new_paths(graph, leg.starts)
        missing = exact_paths.none_missing(np.ascontiguousarray(known.T))
        starts = range(1, capacity, 1 + capacity // SLICES)
        ends = [paths.arrivals[BEST] - prize]
        for start in starts:
            stop_if_finished(run)
            exact_paths.fill(graph, paths, missing, start, min(capacity, start + starts.step))
            ends.append(paths.arrivals[BEST] - prize)
        # Each path costs at least the entry of some row, and weighs at least that of `_weights`.
        self._ends, self._weights = np.array(ends), np.array([0, *starts])[:, None] + weight
        order = np.argsort(-missing.gains, axis=1)
        tails = np.where(missing.gains > 0, missing.tails, np.arange(len(weight))[:, None])
        self.missing: Ints = np.take_along_axis(tails, order, axis=1).T

    def ends(self, rate: float) -> Floats:
        """By last node: no path costs less, with each prize lower by `rate` times its weight."""
        least: Floats = (self._ends + rate * self._weights).min(axis=0)
        return least


def cheapest_routes(fleet: Fleet, out: Floats, back: Floats) -> Floats:
    """In order, the net costs of the most routes that there may be. Last deliveries differ."""
    links = fleet.homes
    if len(out) and len(back):
        firsts = cheapest_heads(fleet.links, len(out), back, 1)[0]
        links = np.minimum(links, fleet.links.between(np.arange(len(out)), firsts) + back[firsts])
    most = fleet.routes[1]
    only_pickups = np.full(most, (fleet.openings + back).min(initial=np.inf))
    routes: Floats = np.sort(np.append(out + links, only_pickups))[:most] + fleet.fixed
    return routes
