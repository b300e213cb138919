"""The routes of a search, held end to end in one array, and the one edit that changes them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel, subroutine
from vrpb.heuristic.paper.arc_costs import Network, arc
from vrpb.heuristic.paper.moves.record import MOVE, NEIGHBOURHOODS
from vrpb.heuristic.problem import DELIVERY, PICKUP

Routes = list[list[int]]

TOTALS = np.dtype(
    [
        ("overload", np.int64),  # load above the capacity, over all routes and both kinds
        ("cost", np.float64),
        ("length", np.int64),  # of the part of the tour in use
        ("used", np.int64),  # routes with a customer
        ("open", np.int64),  # the same, and one empty route if there is any
        ("spare", np.int64),  # that empty route, or -1
        ("clock", np.int64),  # counts the edits
    ]
)


class Solution(NamedTuple):
    """Route r lies between the depots at `tour[start[r]]` and `tour[start[r + 1]]`.

    Every route keeps its deliveries before its pickups and may leave the depot as it does. Only
    the capacity and closed roads can be violated.
    """

    tour: Ints
    start: Ints
    position: Ints  # of each customer in the tour
    route_of: Ints  # for each customer
    carried: Ints  # [position, kind]: the demand of all earlier positions
    load: Ints  # [route, kind]
    deliveries: Ints  # how many each route makes
    open_routes: Ints  # the routes in use, then the spare one
    totals: NDArray[np.void]  # one TOTALS
    changed: Ints  # the clock at each route's last edit
    scanned: Ints  # [neighbourhood, route]: the clock when `best_moves` was right
    best_moves: NDArray[np.void]  # [neighbourhood, route]: the best MOVE that starts there
    place: Ints  # scratch for Swap(2,2): each position's cheapest arc in the other route
    detour: Floats  # and what going there adds

    @property
    def score(self) -> tuple[int, float]:
        """Lower is better: any overload outweighs any cost."""
        return int(self.totals[0]["overload"]), float(self.totals[0]["cost"])

    def copy(self) -> "Solution":
        return Solution._make(array.copy() for array in self)

    def routes(self) -> Routes:
        used = self.open_routes[: self.totals[0]["used"]]
        return [self.tour[self.start[r] + 1 : self.start[r + 1]].tolist() for r in used]


def new_solution(network: Network, routes: Sequence[Sequence[int]]) -> Solution:
    """A solution of these routes, with room for the customers that they leave out."""
    nodes, slots = len(network.problem.demand), network.problem.max_routes
    stops = [stop for route in routes for stop in (0, *route)]
    solution = Solution(
        tour=np.zeros(nodes + slots, np.int64),
        start=np.zeros(slots + 1, np.int64),
        position=np.zeros(nodes, np.int64),
        route_of=np.zeros(nodes, np.int64),
        carried=np.zeros((nodes + slots + 1, 2), np.int64),
        load=np.zeros((slots, 2), np.int64),
        deliveries=np.zeros(slots, np.int64),
        open_routes=np.zeros(slots, np.int64),
        totals=np.zeros(1, TOTALS),
        changed=np.zeros(slots, np.int64),
        scanned=np.full((NEIGHBOURHOODS, slots), -1, np.int64),
        best_moves=np.zeros((NEIGHBOURHOODS, slots), MOVE),
        place=np.zeros(nodes + slots, np.int64),
        detour=np.zeros(nodes + slots),
    )
    solution.tour[: len(stops)] = stops
    solution.totals["length"] = len(stops) + slots - len(routes) + 1
    _first_refresh(network, solution)
    return solution


@inlined
def size(solution: Solution, route: int) -> int:
    customers: int = solution.start[route + 1] - solution.start[route] - 1
    return customers


@inlined
def overload_change(
    network: Network, solution: Solution, a: int, i: int, i_end: int, b: int, j: int, j_end: int
) -> int:
    """What trading positions [i, i_end) of route a for [j, j_end) of b does to the overload."""
    carried, change = solution.carried, 0
    for kind in range(2):
        moved = carried[i_end, kind] - carried[i, kind] - carried[j_end, kind] + carried[j, kind]
        above_a = solution.load[a, kind] - network.problem.capacity
        above_b = solution.load[b, kind] - network.problem.capacity
        change += max(0, above_a - moved) + max(0, above_b + moved)
        change -= max(0, above_a) + max(0, above_b)
    return change


@subroutine
def trade(tour: Ints, i: int, i_length: int, j: int, j_length: int) -> None:
    """Let two disjoint stretches change places. An empty one lies just before its position."""
    if i + i_length > j:
        i, i_length, j, j_length = j, j_length, i, i_length
    end = j + j_length
    reverse(tour, i, end)
    reverse(tour, i, i + j_length)
    reverse(tour, i + j_length, end - i_length)
    reverse(tour, end - i_length, end)


@subroutine
def reverse(tour: Ints, first: int, end: int) -> None:
    last = end - 1
    while first < last:
        tour[first], tour[last] = tour[last], tour[first]
        first, last = first + 1, last - 1


@subroutine
def refresh(network: Network, solution: Solution, a: int, b: int) -> None:
    """Derive everything from the tour, after an edit of routes a and b."""
    totals = solution.totals[0]
    totals["clock"] += 1
    solution.changed[a] = solution.changed[b] = totals["clock"]
    _index_stops(network, solution)
    _index_routes(network, solution)


@subroutine
def _index_stops(network: Network, solution: Solution) -> None:
    problem, tour, carried = network.problem, solution.tour, solution.carried
    route, deliveries, cost = 0, 0, 0.0
    for position in range(1, solution.totals[0]["length"]):
        node = tour[position]
        cost += arc(network, tour[position - 1], node)
        carried[position + 1, DELIVERY] = carried[position, DELIVERY]
        carried[position + 1, PICKUP] = carried[position, PICKUP]
        if node:
            carried[position + 1, problem.kind[node]] += problem.demand[node]
            solution.position[node], solution.route_of[node] = position, route
            deliveries += problem.kind[node] == DELIVERY
        else:
            solution.deliveries[route], deliveries = deliveries, 0
            route += 1
            solution.start[route] = position
    solution.totals[0]["cost"] = cost


@subroutine
def _index_routes(network: Network, solution: Solution) -> None:
    totals, start, carried = solution.totals[0], solution.start, solution.carried
    overload, used, spare = 0, 0, -1
    for route in range(len(solution.changed)):
        for kind in range(2):
            load = carried[start[route + 1], kind] - carried[start[route], kind]
            solution.load[route, kind] = load
            overload += max(0, load - network.problem.capacity)
        if size(solution, route):
            solution.open_routes[used] = route
            used += 1
        elif spare < 0:
            spare = route
    if spare >= 0:
        solution.open_routes[used] = spare
        if spare != totals["spare"]:
            solution.changed[spare] = totals["clock"]  # no scan has seen it yet
    totals["overload"], totals["spare"] = overload, spare
    totals["used"], totals["open"] = used, used + (spare >= 0)


@kernel
def _first_refresh(network: Network, solution: Solution) -> None:
    refresh(network, solution, 0, 0)
