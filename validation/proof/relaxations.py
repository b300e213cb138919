"""The rules `arcs`, `trees`, `loads` and `paths`, which need no labels."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import kernel
from vrpb.validation.proof.document import Step
from vrpb.validation.proof.labelling import COST_RANGE, MAX_NUMBERS
from vrpb.validation.proof.problem import NONE, Kind, Problem, plus

MAX_WEIGHT, CELL = 20_000, 64  # of a path; and the nodes whose arcs are passed over together
Costs = Callable[[Ints, Ints], Ints]  # by tails and heads, which broadcast


def by_arcs(problem: Problem, step: Step) -> int:
    """Each customer is entered once and left once, and each route has its own arc home."""
    nodes, leaving = problem.nodes, np.append(step.depot, step.visits[1:])
    bound = problem.earned(step) + _climbs(problem, heights := step.further)
    for head in map(np.array, nodes):
        costs, earned = problem.fitting(nodes, head), np.maximum(0, heights[head] - heights)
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
    opening, *links = (int(net(last, late[late != last]).min(initial=NONE)) for last in early)
    links += [opening] * problem.routes[1] * problem.instance.allow_pickup_only
    return 0 if problem.optional.any() else bound + _closing(problem, links)


def _climbs(problem: Problem, heights: Ints) -> int:
    """The least that all routes together go up, from the depot at height 0."""
    order = 1 + np.argsort(-heights[1:])
    steps = zip(problem.need(order)[1:], np.diff(heights[order], append=0).tolist(), strict=True)
    return -sum(routes * change for routes, change in steps)


def _closing(problem: Problem, arcs: list[int], own: tuple[int, ...] = ()) -> int:
    """The least that routes pay for a vehicle and one of these each: all, or a type's `own`."""
    least = int(problem.ticks(min(kind.fixed_cost for kind in problem.instance.vehicle_types)))
    fewest, most, fixed = own or (*problem.routes, least)
    costs = sorted(cost + fixed for cost in arcs)
    return sum(costs[:fewest]) + sum(min(0, cost) for cost in costs[fewest:most])


def by_paths(problem: Problem, step: Step) -> int:
    """The cheapest routes net of prices, over coarse weights and with no step straight back."""
    routes = _routes(problem, step, problem.fitting, problem.largest)
    return 0 if problem.optional.any() else problem.earned(step) + _closing(problem, routes)


def by_loads(problem: Problem, kinds: list[Kind], step: Step) -> int:
    """The same for each type apart. A skip may earn the prices of all sets."""
    skips = plus(kinds[-1].costs[0], -step.visits - sum(price for _, price in step.sets))
    bound = problem.earned(step) + sum(np.minimum(skips, 0).tolist())
    for kind, fleet in zip(kinds[:-1], problem.fleets, strict=False):
        routes = _routes(problem, step, lambda i, j: kind.costs[i, j], kind.capacities)  # noqa: B023
        bound += _closing(problem, routes, (*fleet, kind.fixed))
    return bound


def _routes(problem: Problem, step: Step, costs: Costs, rooms: Ints) -> list[int]:
    """The least net cost by the end of leg 1, where 0 counts for each route that there may be."""
    ends, (early, late) = 0 * problem.nodes, problem.halves
    for half, outward in ((early[1:], costs), (late[1:], lambda i, j: costs(j, i))):
        nodes, fits = half[np.argsort(step.order[half])], zip(problem.loads, rooms, strict=True)
        most = min(_most(step.further[nodes], w[nodes], int(q)) for ways, q in fits for w in ways)
        ends[nodes] = _paths(step, nodes, outward, most) if most else NONE
    opening, *routes = (plus(plus(costs(i, late), ends[late]).min(), ends[i]) for i in early)
    return [*map(int, routes), *[int(opening)] * problem.routes[1]]


def _most(weights: Ints, loads: Ints, room: int) -> int:
    """No customers that fit together weigh more than the best knapsack in which one is cut."""
    total, items = 0, zip(loads.tolist(), weights.tolist(), strict=True)
    for load, weight in sorted(items, key=lambda item: Fraction(*item)):
        if load > room:
            return int(total + weight * room // load)
        total, room = total + weight, room - load
    return total


def _paths(step: Step, nodes: Ints, costs: Costs, most: int) -> Ints:
    """By last node: the least net cost of a path. The weight that is allowed rises by levels."""
    weights, cells = step.further[nodes].clip(max=most + 1), np.arange(0, size := len(nodes), CELL)
    if most > MAX_WEIGHT or max(3 * most, len(step.sets)) * size > MAX_NUMBERS:
        raise OverflowError
    inside = np.array([np.isin(nodes, s) for s, _ in step.sets], np.bool_).reshape(-1, size).T
    prices = np.array([price for _, price in step.sets], np.int64)
    earned = step.visits[nodes] + np.einsum("ns,s", inside, prices)

    def block(tail: np.intp, head: np.intp) -> Ints:  # an arc pays for the sets that it stays in
        tails, heads = slice(tail, tail + CELL), slice(head, head + CELL)
        own = inside[tails].any(axis=0)
        shared = (inside[tails, own] * prices[own]) @ inside[heads, own].T
        return np.ascontiguousarray(plus(costs(nodes[tails, None], nodes[heads]), shared))

    floors, kept = np.array([[block(i, j).min() for j in cells] for i in cells]), cache(block)
    past = np.full((min(most, weights.max()) + 1, size, 3), NONE)  # the rows take turns
    now = past[0].copy()  # the best arrival, the best from another tail, and the first one's tail
    now[:, :2] = np.where(weights > most, NONE, costs(0 * nodes, nodes))[:, None]
    for level in range(1, most):
        past[(level - 1) % len(past)] = now
        now[level + weights > most, 1] = -NONE  # no arrival beats this
        served, sent = past[(level - weights - [[0], [1]]) % len(past), np.arange(size)]
        served[(served == sent).all(axis=1)] = NONE  # it has gone on at the level before
        served[:, :2] = plus(served[:, :2], -earned[:, None])
        if abs(served[served != NONE]).max(initial=0) > COST_RANGE:
            raise OverflowError
        limits = np.maximum.reduceat(now[:, 1], cells) - floors  # a dearer path improves nothing
        pairs = np.minimum.reduceat(served[:, :1], cells) < limits
        for i, j, limit in np.c_[cells[np.argwhere(pairs)], limits[pairs]].tolist():
            _extend(served, now[j:], kept(i, j), i, j, limit)
    return plus(now[:, 0], -earned)


@kernel
def _extend(served: Ints, now: Ints, block: Ints, top: int, left: int, limit: int) -> None:
    for tail, arcs in enumerate(block, top):  # heads count from `left`, where `now` begins too
        best, second, before = served[tail, 0], served[tail, 1], served[tail, 2] - left
        for head in range(len(arcs) if best < limit else 0):
            cost = arcs[head] + (second if head == before else best)
            if cost < now[head, 1] and max(cost - arcs[head], arcs[head]) < NONE:
                now[head, 1] = now[head, 1] if now[head, 2] == tail else max(now[head, 0], cost)
                if cost < now[head, 0]:
                    now[head, 0], now[head, 2] = cost, tail
