"""2-opt, within one route."""

import numpy as np

from vrpb.core.runtime.compiled import subroutine
from vrpb.heuristic.paper.arc_costs import Network, arc
from vrpb.heuristic.paper.moves.record import describe
from vrpb.heuristic.paper.solution import Solution


@subroutine
def two_opt(network: Network, solution: Solution, route: int, best: np.void) -> None:
    """2-opt: the customers from i to j are visited in reverse."""
    tour, depot, end = solution.tour, solution.start[route], solution.start[route + 1]
    for i in range(depot + 1, end):
        before, first = tour[i - 1], tour[i]
        turning = -arc(network, before, first)  # grows with the stretch, for asymmetric costs
        for j in range(i + 1, end):
            last, after = tour[j], tour[j + 1]
            turning += arc(network, last, tour[j - 1]) - arc(network, tour[j - 1], last)
            delta = turning + arc(network, before, last) + arc(network, first, after)
            delta -= arc(network, last, after)
            if delta < best["delta"]:
                best["delta"] = delta
                describe(best["out"], route, i - depot, j + 1 - i, True)
                describe(best["back"], route, j + 1 - depot, 0, False)
