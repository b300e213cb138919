"""Swap: routes a and b trade customers."""

import math

import numpy as np

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.paper.arc_costs import Network, arc, either_way, path, through
from vrpb.heuristic.paper.moves.record import beats, describe
from vrpb.heuristic.paper.solution import Solution, overload_change


@subroutine
def swap(network: Network, solution: Solution, a: int, b: int, length: int, best: np.void) -> None:
    """Swap(1,1) and Swap(2,1): adjacent customers of a, in either order, for one of b."""
    tour, start = solution.tour, solution.start
    for i in range(start[a] + 1, start[a + 1] - length + 1):
        before, first, last, after = tour[i - 1], tour[i], tour[i + length - 1], tour[i + length]
        removed = path(network, before, first, last, after)
        for j in range(start[b] + 1, start[b + 1]):
            overload = overload_change(network, solution, a, i, i + length, b, j, j + 1)
            if overload > best["overload"]:
                continue
            added, turned = either_way(network, tour[j - 1], first, last, tour[j + 1])
            delta = added + through(network, before, tour[j], after) - removed
            delta -= through(network, tour[j - 1], tour[j], tour[j + 1])
            if beats(overload, delta, best):
                best["overload"], best["delta"] = overload, delta
                describe(best["out"], a, i - start[a], length, turned)
                describe(best["back"], b, j - start[b], 1, False)


@subroutine
def swap_2_2(network: Network, solution: Solution, a: int, b: int, best: np.void) -> None:
    """Swap(2,2): two adjacent customers of a for two of b. They need not stay adjacent."""
    start = solution.start
    _find_places(network, solution, a, b)
    _find_places(network, solution, b, a)
    for i in range(start[a] + 1, start[a + 1] - 1):
        for j in range(start[b] + 1, start[b + 1] - 1):
            overload = overload_change(network, solution, a, i, i + 2, b, j, j + 2)
            if overload > best["overload"]:
                continue
            in_b, out_turned, out_place = _replace_pair(network, solution, j, i)
            in_a, back_turned, back_place = _replace_pair(network, solution, i, j)
            if beats(overload, in_a + in_b, best):
                best["overload"], best["delta"] = overload, in_a + in_b
                describe(best["out"], a, i - start[a], 2, out_turned)
                describe(best["back"], b, j - start[b], 2, back_turned)
                best["out"]["parted"] = out_place - start[b] if out_place else 0
                best["back"]["parted"] = back_place - start[a] if back_place else 0


@subroutine
def _find_places(network: Network, solution: Solution, source: int, target: int) -> None:
    """For each customer of `source`, the position in `target` before which it is cheapest."""
    tour, start = solution.tour, solution.start
    for i in range(start[source] + 1, start[source + 1]):
        solution.detour[i] = math.inf
        for j in range(start[target] + 1, start[target + 1] + 1):
            detour = through(network, tour[j - 1], tour[i], tour[j])
            detour -= arc(network, tour[j - 1], tour[j])
            if detour < solution.detour[i]:
                solution.detour[i], solution.place[i] = detour, j


@inlined
def _replace_pair(
    network: Network, solution: Solution, gap: int, pair: int
) -> tuple[float, bool, int]:
    """The best way for the two customers at `pair` to take over from the two at `gap`.

    Both fill the gap, or one does and the other goes to its cheapest place. Returns the change in
    cost, whether the pair is turned, and that place or 0.
    """
    tour = solution.tour
    before, after = tour[gap - 1], tour[gap + 2]
    added, turned = either_way(network, before, tour[pair], tour[pair + 1], after)
    place = 0
    for stays in range(2):
        leaves = pair + 1 - stays
        if not gap <= solution.place[leaves] <= gap + 2:  # those arcs are gone
            apart = through(network, before, tour[pair + stays], after) + solution.detour[leaves]
            if apart < added:
                added, turned, place = apart, stays == 1, solution.place[leaves]
    return added - path(network, before, tour[gap], tour[gap + 1], after), turned, place
