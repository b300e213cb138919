"""Crossover: routes a and b exchange their ends."""

import numpy as np

from vrpb.core.runtime.compiled import subroutine
from vrpb.heuristic.paper.arc_costs import Network, arc
from vrpb.heuristic.paper.moves.record import beats, describe
from vrpb.heuristic.paper.solution import Solution, overload_change


@subroutine
def crossover(network: Network, solution: Solution, a: int, b: int, best: np.void) -> None:
    """Crossover: an arc of each route is cut, and the routes exchange what follows."""
    tour, start = solution.tour, solution.start
    end_a, end_b = start[a + 1], start[b + 1]
    for i in range(start[a] + 1, end_a + 1):
        removed = arc(network, tour[i - 1], tour[i])
        for j in range(start[b] + 1, end_b + 1):
            overload = overload_change(network, solution, a, i, end_a, b, j, end_b)
            if overload > best["overload"]:
                continue
            delta = arc(network, tour[i - 1], tour[j]) + arc(network, tour[j - 1], tour[i])
            delta -= removed + arc(network, tour[j - 1], tour[j])
            if beats(overload, delta, best):
                best["overload"], best["delta"] = overload, delta
                describe(best["out"], a, i - start[a], end_a - i, False)
                describe(best["back"], b, j - start[b], end_b - j, False)
