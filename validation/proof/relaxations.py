"""The rules `arcs`, `trees` and `loads`, which need no labels."""

from fractions import Fraction

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import kernel
from vrpb.validation.proof.document import Step
from vrpb.validation.proof.labelling import COST_RANGE
from vrpb.validation.proof.legs import Kind
from vrpb.validation.proof.problem import NONE, Problem, plus
from vrpb.validation.proof.routes import fleet_total

MAX_WEIGHT, MAX_WORK = 20_000, 2 * 10**10  # of a path, and that times the arcs of its leg


def by_arcs(problem: Problem, step: Step) -> int:
    """Each customer is entered once and left once, and each route has its own arc home."""
    nodes, leaving = problem.nodes, np.append(step.depot, step.visits[1:])
    bound = sum(step.visits.tolist()) + sum(p * problem.need(s)[-1] for s, p in step.sets)
    bound += _climbs(problem, heights := step.further)
    for head in map(np.array, nodes):
        usable = problem.may_follow(nodes, head, problem.largest)
        costs = np.where(usable, problem.cheapest_driving(nodes, head), NONE)
        earned = np.maximum(0, heights[head] - heights)
        for members, price in (priced for priced in step.sets if head in priced[0]):
            earned += price
            earned[members] -= price
        if problem.optional[head]:  # a skip leaves it and enters it, and enters all its sets
            costs[head], earned[head] = problem.ticks(problem.instance.skip_costs[head]), earned[0]
        costs = plus(costs, -leaving - earned)
        bound += int(costs.min()) if head else _closing(problem, plus(costs, step.depot).tolist())
    return bound


def by_trees(problem: Problem, step: Step) -> int:
    """Two spanning trees and a link for each route, with degrees and climbs priced in."""
    prices, heights, (early, late) = step.visits, step.further, problem.halves
    bound = 2 * sum(prices.tolist()) + 2 * _climbs(problem, heights)

    def net(tails: Ints, heads: Ints) -> Ints:
        earned = prices[tails] + prices[heads] + np.abs(heights[tails] - heights[heads])
        return plus(problem.cheapest_driving(tails, heads), -earned)

    for part in (early, late):  # Prim's algorithm
        newest, waiting, keys = part[0], part[1:], np.full(len(part) - 1, NONE)
        while len(waiting):
            keys = np.minimum(keys, net(newest, waiting))
            if problem.instance.matrix is not None:
                keys = np.minimum(keys, net(waiting, newest))
            bound, newest = bound + int(keys.min()), waiting[place := keys.argmin()]
            waiting, keys = np.delete(waiting, place), np.delete(keys, place)
    links = [int(net(last, late).min()) for last in early[1:]]
    if problem.instance.allow_pickup_only:
        links += [int(net(early[0], late[1:]).min(initial=NONE))] * problem.routes[1]
    return 0 if problem.optional.any() else bound + _closing(problem, links)


def _climbs(problem: Problem, heights: Ints) -> int:
    """The least that all routes together go up, from the depot at height 0."""
    order = 1 + np.argsort(-heights[1:])
    steps = zip(problem.need(order)[1:], np.diff(heights[order], append=0).tolist(), strict=True)
    return -sum(routes * change for routes, change in steps)


def _closing(problem: Problem, arcs: list[int]) -> int:
    """The least that the routes pay for their vehicles, and for one of these arcs each."""
    fixed = int(problem.ticks(min(kind.fixed_cost for kind in problem.instance.vehicle_types)))
    (fewest, most), costs = problem.routes, sorted(cost + fixed for cost in arcs)
    return sum(costs[:fewest]) + sum(min(0, cost) for cost in costs[fewest:most])


def by_loads(problem: Problem, kinds: list[Kind], step: Step) -> int:
    """The cheapest route net of prices, over coarse weights and with no step straight back."""
    cheapest = []
    for kind in kinds[:-1]:
        total = kind.costs[np.ix_(*problem.halves)].T
        for nodes, into in zip(problem.halves, (kind.costs.T, kind.costs), strict=True):
            weights, fits = step.further[nodes], zip(problem.loads, kind.capacities, strict=True)
            levels = min(_most(weights, way[nodes], int(q)) for ways, q in fits for way in ways)
            if levels > MAX_WEIGHT or levels * len(nodes) ** 2 > MAX_WORK:
                raise OverflowError
            own = np.ascontiguousarray(plus(into[np.ix_(nodes, nodes)], -step.visits[nodes, None]))
            total = plus(total, _least_by_end(own, weights, levels)).T  # for the other leg
        cheapest.append(int(total.min()) + kind.fixed)
    cheapest.append(int(plus(kinds[-1].costs[0], -step.visits).min()))
    return sum(step.visits.tolist()) + fleet_total(problem.fleets, cheapest)


def _most(weights: Ints, loads: Ints, room: int) -> int:
    """No customers that fit together weigh more than the best knapsack in which one is cut."""
    total, items = 0, zip(loads[1:].tolist(), weights[1:].tolist(), strict=True)
    for load, weight in sorted(items, key=lambda item: Fraction(*item)):
        if load > room:
            return int(total + weight * room // load)
        total, room = total + weight, room - load
    return total


@kernel
def _least_by_end(into: Ints, weights: Ints, levels: int) -> Ints:
    """By weight and end, it keeps the best path, its last but one node, and the best by another."""
    best, second, before = np.full((3, levels + 1, len(into)), NONE)
    least = np.full(len(into), NONE)
    best[0, 0] = least[0] = 0
    for level in range(1, levels + 1):
        for head in range(1, len(into)):
            row, one, two, origin = level - weights[head], NONE, NONE, 0
            for tail in range(len(into) if row >= 0 else 0):
                cost = second[row, tail] if before[row, tail] == head else best[row, tail]
                if cost + into[head, tail] < two and max(cost, into[head, tail]) < NONE:
                    if abs(cost := cost + into[head, tail]) > COST_RANGE:
                        raise OverflowError
                    one, two, origin = (cost, one, tail) if cost < one else (one, cost, origin)
            best[level, head], second[level, head], before[level, head] = one, two, origin
            least[head] = min(least[head], one)
    return least
