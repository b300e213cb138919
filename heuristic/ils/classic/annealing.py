"""The search loop: perturb, repair, and accept as simulated annealing does."""

import math

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, kernel
from vrpb.heuristic.ils.classic.greedy_insertion import penalised_cost, recreate, sort_removed
from vrpb.heuristic.ils.classic.openers import supply_openers
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import Solution, commit, insert, roll_back
from vrpb.heuristic.ils.classic.string_removal import ruin
from vrpb.heuristic.ils.classic.two_opt_star import reconnect
from vrpb.heuristic.problem import DELIVERY, Problem
from vrpb.heuristic.randomness import below, uniform

PENALTY_RANGE = 1e-4, 1e7  # in typical arcs: for a mean demand at least, for one unit at most


@kernel
def load(problem: Problem, solution: Solution, search: Search, tour: Ints, missing: Ints) -> None:
    """Fill an empty solution with `tour`, whose routes each end in 0, and insert the `missing`."""
    number, anchor = 0, solution.routes[0].depot
    for customer in tour:
        if customer:
            insert(problem, solution, customer, anchor)
            anchor = customer
        else:
            number += 1
            anchor = solution.routes[0].depot + number
    state = search.state[0]
    for entry in range(len(missing)):
        search.removed[entry] = missing[entry]
    state.removed = len(missing)
    recreate(problem, solution, search, state.strict_factor, math.inf)
    supply_openers(problem, solution, search)
    commit(solution)
    _keep_if_best(solution, search)


@kernel
def anneal(
    problem: Problem,
    solution: Solution,
    search: Search,
    region: Ints,
    iterations: int,
    hot: float,
    cold: float,
) -> None:
    """Iterate at the customers of `region`, cooling geometrically from `hot` to `cold`."""
    state = search.state[0]
    _refresh_cost(problem, solution)
    temperature, cooling = hot, (cold / hot) ** (1 / max(1, iterations))
    for _ in range(iterations):
        allowance = -temperature * math.log(1.0 - uniform(search.stream))
        seed = region[below(search.stream, len(region))]
        if _iterate(problem, solution, search, seed, allowance):
            commit(solution)
            _keep_if_best(solution, search)
        else:
            roll_back(solution)
        temperature *= cooling
        state.period += 1
        for kind in range(2):
            state.feasible[kind] += solution.totals[0].overload[kind] == 0
        if state.period == state.penalty_period:
            _adjust_penalties(search)


@inlined
def _iterate(
    problem: Problem, solution: Solution, search: Search, seed: int, allowance: float
) -> bool:
    """Change it near `seed`; tells whether its penalised cost rose by less than `allowance`."""
    state = search.state[0]
    limit = penalised_cost(solution, search) + allowance
    if uniform(search.stream) < state.turn_share:
        turn = solution.routes[solution.nodes[seed].route].turn
        seed = turn if problem.kind[seed] == DELIVERY else solution.nodes[turn].next
    if uniform(search.stream) < state.reconnect_share:
        if not reconnect(problem, solution, search, seed, allowance):
            return False
        supply_openers(problem, solution, search)
        if penalised_cost(solution, search) < limit:
            return True
    ruin(problem, solution, search, seed)
    sort_removed(problem, search)
    strictness = state.strict_factor if uniform(search.stream) < state.strict_share else 1.0
    # Insertions add cost where the triangle inequality holds, so a lost cause shows early.
    # Where it does not, the strict recreations still run to their end.
    give_up = limit if strictness == 1.0 else math.inf
    if not recreate(problem, solution, search, strictness, give_up):
        return False
    supply_openers(problem, solution, search)
    return penalised_cost(solution, search) < limit


@inlined
def _keep_if_best(solution: Solution, search: Search) -> None:
    totals, state = solution.totals[0], search.state[0]
    if totals.overload[0] + totals.overload[1] == 0 and totals.cost < state.best_cost * (1 - 1e-12):
        state.best_cost = totals.cost
        for node in range(solution.routes[0].depot + totals.slots):
            search.best[node] = solution.nodes[node].next


@inlined
def _adjust_penalties(search: Search) -> None:
    state = search.state[0]
    lowest = PENALTY_RANGE[0] * state.typical_arc / state.mean_demand
    highest = PENALTY_RANGE[1] * state.typical_arc
    for kind in range(2):
        too_rare = state.feasible[kind] < state.feasible_target * state.period
        step = state.penalty_step if too_rare else state.penalty_step**-state.feasible_target
        state.penalty[kind] = min(highest, max(lowest, state.penalty[kind] * step))
        state.feasible[kind] = 0
    state.period = 0


@inlined
def _refresh_cost(problem: Problem, solution: Solution) -> None:
    """Sum the cost anew, so that rounding errors do not pile up."""
    cost = problem.vehicle_cost * solution.totals[0].routes
    for node in range(len(solution.nodes)):
        cost += solution.nodes[node].leg
    solution.totals[0].cost = solution.totals[1].cost = cost
