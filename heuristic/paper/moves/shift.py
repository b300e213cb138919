"""Shift: customers go from route a to route b."""

import numpy as np

from vrpb.core.runtime.compiled import subroutine
from vrpb.heuristic.paper.arc_costs import Network, arc, either_way, path
from vrpb.heuristic.paper.moves.record import beats, describe
from vrpb.heuristic.paper.solution import Solution, overload_change


@subroutine
def shift(network: Network, solution: Solution, a: int, b: int, length: int, best: np.void) -> None:
    """Shift(1,0) and Shift(2,0): adjacent customers of a go to b, in either order."""
    tour, start = solution.tour, solution.start
    for i in range(start[a] + 1, start[a + 1] - length + 1):
        overload = overload_change(network, solution, a, i, i + length, b, 0, 0)
        if overload > best["overload"]:
            continue
        before, first, last, after = tour[i - 1], tour[i], tour[i + length - 1], tour[i + length]
        removal = arc(network, before, after) - path(network, before, first, last, after)
        for j in range(start[b] + 1, start[b + 1] + 1):
            added, turned = either_way(network, tour[j - 1], first, last, tour[j])
            delta = removal + added - arc(network, tour[j - 1], tour[j])
            if beats(overload, delta, best):
                best["overload"], best["delta"] = overload, delta
                describe(best["out"], a, i - start[a], length, turned)
                describe(best["back"], b, j - start[b], 0, False)
