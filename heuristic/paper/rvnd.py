"""Random variable neighbourhood descent, after Penna, Subramanian and Ochi (2011).

Each step applies the best move of a whole neighbourhood. The best move that starts in each route
is remembered, so a step examines only the pairs of routes that have changed.
"""

from collections.abc import Iterator

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import kernel, subroutine
from vrpb.heuristic.paper.arc_costs import Network
from vrpb.heuristic.paper.moves import record
from vrpb.heuristic.paper.moves.crossover import crossover
from vrpb.heuristic.paper.moves.exchange import exchange
from vrpb.heuristic.paper.moves.or_opt import or_opt
from vrpb.heuristic.paper.moves.record import INTRA_ROUTE, NEIGHBOURHOODS, beats
from vrpb.heuristic.paper.moves.shift import shift
from vrpb.heuristic.paper.moves.swap import swap, swap_2_2
from vrpb.heuristic.paper.moves.two_opt import two_opt
from vrpb.heuristic.paper.parameters import PARAMETERS
from vrpb.heuristic.paper.solution import Solution, refresh, reverse, size, trade
from vrpb.heuristic.randomness import Stream, shuffle

NOISE = PARAMETERS.noise
UNSHUFFLED = -1


def descend(network: Network, solution: Solution, stream: Stream) -> Iterator[None]:
    """Take the solution to a local optimum in place, yielding after each slice of work."""
    order = np.arange(NEIGHBOURHOODS, dtype=np.int64)
    failed = UNSHUFFLED
    while failed < NEIGHBOURHOODS:
        failed = descend_slice(network, solution, stream, order, failed, PARAMETERS.slice_work)
        yield


@kernel
def descend_slice(
    network: Network, solution: Solution, stream: Stream, order: Ints, failed: int, work: int
) -> int:
    """Go on from `order[failed]`; returns how many neighbourhoods in a row now have no gain."""
    while failed < NEIGHBOURHOODS and work > 0:
        if failed == UNSHUFFLED:
            shuffle(stream, order, INTRA_ROUTE)
            shuffle(stream, order[INTRA_ROUTE:], NEIGHBOURHOODS - INTRA_ROUTE)
            failed = 0
        work, route = _best_move(network, solution, order[failed], work)
        if route < 0:
            break
        move = solution.best_moves[order[failed], route]
        if move["overload"] < 0 or move["delta"] < -NOISE * solution.totals[0]["cost"]:
            apply_move(network, solution, move)
            work -= len(solution.tour)
            failed = UNSHUFFLED
        else:
            failed += 1
    return failed


@subroutine
def apply_move(network: Network, solution: Solution, move: np.void) -> None:
    tour, out, back = solution.tour, move["out"], move["back"]
    depot_a, depot_b = solution.start[out["route"]], solution.start[back["route"]]
    i, j = depot_a + out["offset"], depot_b + back["offset"]
    if out["turned"]:
        reverse(tour, i, i + out["length"])
    if back["turned"]:
        reverse(tour, j, j + back["length"])
    trade(tour, i, out["length"], j, back["length"])
    # Only stretches of equal length part, so all positions still hold.
    if out["parted"]:
        trade(tour, j + 1, 1, depot_b + out["parted"], 0)
    if back["parted"]:
        trade(tour, i + 1, 1, depot_a + back["parted"], 0)
    refresh(network, solution, out["route"], back["route"])


@subroutine
def scan(
    network: Network, solution: Solution, neighbourhood: int, a: int, b: int, best: np.void
) -> None:
    """Improve `best` with the neighbourhood's moves from route a to route b."""
    if neighbourhood == record.TWO_OPT:
        two_opt(network, solution, a, best)
    elif neighbourhood == record.EXCHANGE:
        exchange(network, solution, a, best)
    elif neighbourhood <= record.OR_OPT_3:
        or_opt(network, solution, a, neighbourhood - record.OR_OPT_1 + 1, best)
    elif neighbourhood <= record.SHIFT_2_0:
        shift(network, solution, a, b, neighbourhood - record.SHIFT_1_0 + 1, best)
    elif neighbourhood <= record.SWAP_2_1:
        swap(network, solution, a, b, neighbourhood - record.SWAP_1_1 + 1, best)
    elif neighbourhood == record.SWAP_2_2:
        swap_2_2(network, solution, a, b, best)
    else:
        crossover(network, solution, a, b, best)


@subroutine
def _best_move(
    network: Network, solution: Solution, neighbourhood: int, work: int
) -> tuple[int, int]:
    """The work left, and the route where the best move starts: -1 if the work ran out first."""
    totals, changed = solution.totals[0], solution.changed
    found = solution.best_moves[neighbourhood]
    winner = solution.open_routes[0]
    for index in range(totals["open"]):
        a = solution.open_routes[index]
        best, since = found[a], solution.scanned[neighbourhood, a]
        if since < totals["clock"]:
            if work <= 0:
                return work, -1
            if max(changed[a], changed[best["back"]["route"]]) > since:
                best["overload"], best["delta"], best["back"]["route"], since = 0, 0.0, a, -1
            first, end = (index, index + 1) if neighbourhood < INTRA_ROUTE else (0, totals["open"])
            work -= end - first
            for other in range(first, end):
                b = solution.open_routes[other]
                if changed[b] > since and _pairs(neighbourhood, a, b):
                    scan(network, solution, neighbourhood, a, b, best)
                    work -= size(solution, a) * size(solution, b)
            solution.scanned[neighbourhood, a] = totals["clock"]
        if beats(best["overload"], best["delta"], found[winner]):
            winner = a
    return work, winner


@subroutine
def _pairs(neighbourhood: int, a: int, b: int) -> bool:
    """Whether to scan from a to b. Where both give the same moves, one direction will do."""
    if neighbourhood == record.SWAP_1_1 or neighbourhood >= record.SWAP_2_2:
        return a < b
    return neighbourhood < INTRA_ROUTE or a != b
