"""Exchange, within one route."""

import numpy as np

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.paper.arc_costs import Network, arc, path
from vrpb.heuristic.paper.moves.record import describe
from vrpb.heuristic.paper.solution import Solution


@subroutine
def exchange(network: Network, solution: Solution, route: int, best: np.void) -> None:
    """Exchange: two customers change places."""
    tour, depot, end = solution.tour, solution.start[route], solution.start[route + 1]
    for i in range(depot + 1, end):
        before, one = tour[i - 1], tour[i]
        for j in range(i + 1, end):
            other, after = tour[j], tour[j + 1]
            if j == i + 1:
                delta = path(network, before, other, one, after)
                delta -= path(network, before, one, other, after)
            else:
                delta = _substitution(network, before, one, other, tour[i + 1])
                delta += _substitution(network, tour[j - 1], other, one, after)
            if delta < best["delta"]:
                best["delta"] = delta
                describe(best["out"], route, i - depot, 1, False)
                describe(best["back"], route, j - depot, 1, False)


@inlined
def _substitution(network: Network, before: int, old: int, new: int, after: int) -> float:
    added = arc(network, before, new) + arc(network, new, after)
    return added - arc(network, before, old) - arc(network, old, after)
