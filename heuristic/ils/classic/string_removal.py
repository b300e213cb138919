"""Adjacent string removal (Christiaens and Vanden Berghe, 2020), on half-routes."""

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import Solution, remove
from vrpb.heuristic.problem import Problem
from vrpb.heuristic.randomness import below, uniform


@subroutine
def ruin(problem: Problem, solution: Solution, search: Search, seed: int) -> None:
    """Take one string from each of a few halves near the customer `seed`."""
    state, nodes = search.state[0], solution.nodes
    near = search.mixed if uniform(search.stream) < state.mixed_share else search.alike
    mean_half = (len(problem.demand) - 1) / solution.totals[0].routes / 2
    longest = min(state.longest_string, max(mean_half, solution.halves[nodes[seed].half].size))
    strings = 1 + int(uniform(search.stream) * (4 * state.mean_removed / (1 + longest) - 1))
    state.removed = state.gaps = 0
    customer, rank = seed, 0
    while customer:
        node = nodes[customer]
        if search.ruined[node.half] != state.visit:
            search.ruined[node.half] = state.visit
            _remove_string(problem, solution, search, customer, longest)
            strings -= 1
        if not strings or rank == state.ruin_neighbours:
            break
        customer, rank = near[seed, rank], rank + 1


@inlined
def _remove_string(
    problem: Problem, solution: Solution, search: Search, customer: int, longest: float
) -> None:
    state, stream, nodes = search.state[0], search.stream, solution.nodes
    size = solution.halves[nodes[customer].half].size
    length = min(size, 1 + int(uniform(stream) * min(size, longest)))
    kept, count = 0, length
    if 1 < length < size and uniform(stream) < state.split_share:
        kept, count = 1, 1 + below(stream, length - 1)
        while length + kept < size and uniform(stream) > state.split_stop:
            kept += 1

    node = _string_start(problem, solution, customer, length + kept, below(stream, length + kept))
    while True:
        search.gaps[state.gaps] = nodes[node].previous
        state.gaps += 1
        first = node
        for entry in range(state.removed, state.removed + count):
            search.removed[entry], node = node, nodes[node].next
        state.removed += count
        remove(problem, solution, first, count)
        length = count = length - count
        if not count:
            break
        for _ in range(kept):
            node = nodes[node].next


@inlined
def _string_start(
    problem: Problem, solution: Solution, customer: int, span: int, ahead: int
) -> int:
    """The first of `span` successive customers of a half, at most `ahead` after `customer`."""
    nodes, half, places = solution.nodes, solution.nodes[customer].half, len(problem.demand)
    first, following, covered = customer, nodes[customer].next, 1
    while covered <= ahead and following < places and nodes[following].half == half:
        following, covered = nodes[following].next, covered + 1
    before = nodes[first].previous
    while covered < span and before < places and nodes[before].half == half:
        first, before, covered = before, nodes[before].previous, covered + 1
    return first
