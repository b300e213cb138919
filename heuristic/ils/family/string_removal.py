"""Adjacent string removal (Christiaens and Vanden Berghe, 2020), which also recalls skips."""

import math

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.family.problem import Problem
from vrpb.heuristic.ils.family.search import Search, is_broken
from vrpb.heuristic.ils.family.solution import NONE, Solution, depot_of, loosen, summarise
from vrpb.heuristic.ils.family.two_opt_star import spliced_cost
from vrpb.heuristic.randomness import below, uniform


@subroutine
def ruin(problem: Problem, solution: Solution, search: Search, seed: int, wild: bool) -> None:
    """Take one string from each of a few routes near `seed`, and the skipped customers between.

    The first string may be a whole route, and in a `wild` ruin any of them.
    """
    state, stream = search.state[0], search.stream
    state.stamp += 1
    longest = min(state.longest_string, problem.customers / max(1, solution.totals[0].routes))
    strings = 1 + int(uniform(stream) * (4 * state.mean_removed / (1 + longest) - 1))
    recalls = 1 + below(stream, int(2 * state.mean_removed))
    clearing = 0.5 if wild else state.clear_share
    customer = seed
    for rank in range(state.ruin_neighbours):
        number = solution.nodes[customer].route
        if number == NONE:
            if recalls and solution.accepted.nodes[customer].route == NONE:
                loosen(problem, solution, customer)
                recalls -= 1
        elif strings and search.stamps[number] != state.stamp:
            search.stamps[number] = state.stamp
            size = solution.routes[number].size
            length = min(size, 1 + int(uniform(stream) * min(size, longest)))
            if size <= state.long_route and uniform(stream) < clearing:
                length = size
            _remove_string(problem, solution, search, customer, length)
            summarise(problem, solution, number)
            strings, clearing = strings - 1, clearing * wild
        customer = search.neighbours[seed, rank]
        if not customer or (not strings and rank >= state.mean_removed):
            break


@inlined
def _remove_string(
    problem: Problem, solution: Solution, search: Search, customer: int, length: int
) -> None:
    state, stream, nodes = search.state[0], search.stream, solution.nodes
    size, kept = solution.routes[nodes[customer].route].size, 0
    if 1 < length < size and uniform(stream) < state.split_share:
        kept = 1
        while length + kept < size and uniform(stream) > state.split_stop:
            kept += 1
    kept_from = 1 + below(stream, length - 1)

    node = last = customer
    covered, ahead = 1, below(stream, length + kept)
    while covered <= ahead and nodes[last].next <= problem.customers:
        last, covered = nodes[last].next, covered + 1
    while covered < length + kept and nodes[node].previous <= problem.customers:
        node, covered = nodes[node].previous, covered + 1
    for position in range(length + kept):
        following = nodes[node].next
        if not kept_from <= position < kept_from + kept:
            loosen(problem, solution, node)
        node = following


@subroutine
def shed(problem: Problem, solution: Solution, search: Search, number: int) -> None:
    """Take the costliest customers off a route until it breaks no rule, or is empty."""
    nodes, route = solution.nodes, solution.routes[number]
    while route.size and is_broken(route):
        node = worst = nodes[depot_of(problem, number)].next
        least = math.inf
        for _ in range(route.size):
            before, after = nodes[node].previous, nodes[node].next
            cost = spliced_cost(problem, solution, search, before, after)
            if cost < least:
                least, worst = cost, node
            node = after
        loosen(problem, solution, worst)
        summarise(problem, solution, number)
