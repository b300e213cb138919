"""The neighbourhoods within one route. Each leaves its best move in `best`."""

import numpy as np

from vrpb.core.compiled import inlined, subroutine
from vrpb.heuristic.paper.moves import describe
from vrpb.heuristic.paper.network import Network, arc, path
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


@inlined
def _substitution(network: Network, before: int, old: int, new: int, after: int) -> float:
    added = arc(network, before, new) + arc(network, new, after)
    return added - arc(network, before, old) - arc(network, old, after)
