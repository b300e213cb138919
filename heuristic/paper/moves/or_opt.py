"""Or-opt, within one route."""

import numpy as np

from vrpb.core.runtime.compiled import subroutine
from vrpb.heuristic.paper.arc_costs import Network, arc
from vrpb.heuristic.paper.moves.record import describe
from vrpb.heuristic.paper.solution import Solution


@subroutine
def or_opt(network: Network, solution: Solution, route: int, length: int, best: np.void) -> None:
    """Or-opt 1, 2 and 3: adjacent customers go elsewhere in the route, in the same order."""
    tour, depot, end = solution.tour, solution.start[route], solution.start[route + 1]
    for i in range(depot + 1, end - length + 1):
        before, first, last, after = tour[i - 1], tour[i], tour[i + length - 1], tour[i + length]
        removal = arc(network, before, after)
        removal -= arc(network, before, first) + arc(network, last, after)
        for j in range(depot + 1, end + 1):
            if i <= j <= i + length:
                continue
            delta = removal + arc(network, tour[j - 1], first) + arc(network, last, tour[j])
            delta -= arc(network, tour[j - 1], tour[j])
            if delta < best["delta"]:
                best["delta"] = delta
                describe(best["out"], route, i - depot, length, False)
                describe(best["back"], route, j - depot, 0, False)
