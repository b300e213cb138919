"""Adjacent string removal (Christiaens and Vanden Berghe, 2020), on half-routes."""

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import UNROUTED, Solution, remove
from vrpb.heuristic.problem import Problem
from vrpb.heuristic.randomness import below, uniform


@subroutine
def ruin(problem: Problem, solution: Solution, search: Search, seed: int) -> None:
    """Take one string from each of a few half-routes near the customer `seed`."""
    state, kind = search.state[0], problem.kind[seed]
    mixed = uniform(search.stream) < state.mixed_share
    mean_half = (len(problem.demand) - 1) / solution.totals[0].routes / 2
    own_half = solution.routes[solution.nodes[seed].route].size[kind]
    longest = min(state.longest_string, max(mean_half, own_half))
    strings = 1 + int(uniform(search.stream) * (4 * state.mean_removed / (1 + longest) - 1))
    customer, rank = seed, 0
    while customer and strings:
        number = solution.nodes[customer].route
        if number != UNROUTED and not solution.routes[number].ruined[problem.kind[customer]]:
            _remove_string(problem, solution, search, customer, longest)
            solution.routes[number].ruined[problem.kind[customer]] = True
            strings -= 1
        if rank == state.ruin_neighbours:
            break
        if mixed:
            customer = search.neighbours.mixed[seed, rank]
        else:
            customer = search.neighbours.by_kind[kind, seed, rank]
        rank += 1


@inlined
def _remove_string(
    problem: Problem, solution: Solution, search: Search, customer: int, longest: float
) -> None:
    state, stream, nodes = search.state[0], search.stream, solution.nodes
    size = solution.routes[nodes[customer].route].size[problem.kind[customer]]
    length = min(size, 1 + int(uniform(stream) * min(size, longest)))
    kept = 0
    if 1 < length < size and uniform(stream) < state.split_share:
        kept = 1
        while length + kept < size and uniform(stream) > state.split_stop:
            kept += 1
    kept_from = 1 + below(stream, length - 1)

    node = _string_start(problem, solution, search, customer, length + kept)
    for position in range(length + kept):
        following = nodes[node].next
        if not kept_from <= position < kept_from + kept:
            remove(problem, solution, node)
            search.removed[state.removed] = node
            state.removed += 1
        node = following


@inlined
def _string_start(
    problem: Problem, solution: Solution, search: Search, customer: int, span: int
) -> int:
    """The first of `span` consecutive customers of one kind, drawn among those with `customer`."""
    nodes, kind = solution.nodes, problem.kind[customer]
    first = last = customer
    ahead = below(search.stream, span)
    covered = 1
    while covered <= ahead:
        place = nodes[nodes[last].next].place
        if place == 0 or problem.kind[place] != kind:
            break
        last = place
        covered += 1
    while covered < span:
        place = nodes[nodes[first].previous].place
        if place == 0 or problem.kind[place] != kind:
            break
        first = place
        covered += 1
    return first
