"""The search loop: perturb, repair, and accept as simulated annealing does."""

import math

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, kernel, subroutine
from vrpb.heuristic.ils.classic.bare import bare
from vrpb.heuristic.ils.classic.greedy_insertion import recreate, sort_removed
from vrpb.heuristic.ils.classic.openers import supply_openers
from vrpb.heuristic.ils.classic.prices import adjust_prices
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import (
    Solution,
    commit,
    insert,
    keep_as_best,
    rise,
    roll_back,
)
from vrpb.heuristic.ils.classic.string_removal import ruin
from vrpb.heuristic.ils.classic.two_opt_star import reconnect
from vrpb.heuristic.problem import Problem
from vrpb.heuristic.randomness import uniform


@kernel
def anneal(
    given_problem: Problem,
    given_solution: Solution,
    given_search: Search,
    tour: Ints,
    region: Ints,
    iterations: int,
    hot: float,
    cold: float,
) -> None:
    """Iterate at the customers of `region` in turn, cooling geometrically from `hot` to `cold`.

    An empty solution is first filled with `tour`: routes that each end in 0, and then the customers
    that they miss, negated. One kernel does both, since a second would compile the moves again.
    """
    problem, solution, search = bare(given_problem), bare(given_solution), bare(given_search)
    state, totals, places = search.state[0], solution.totals[0], len(problem.demand)
    anchor = depot = places
    for entry in range(len(tour)):
        if tour[entry] > 0:
            insert(problem, solution, tour[entry], anchor)
            anchor = tour[entry]
        elif tour[entry] == 0:
            anchor = depot = depot + 1
        else:
            search.removed[0], state.removed, state.gaps = -tour[entry], 1, 0
            recreate(problem, solution, search, state.strict_factor, math.inf)
    supply_openers(problem, solution, search)
    # The cost is summed anew, so that rounding errors do not pile up.
    totals.cost, totals.added = problem.vehicle_cost * totals.routes, 0.0
    for node in range(1, places + totals.slots):
        totals.cost += solution.nodes[node].leg
    _accept(solution, search)

    temperature, cooling = hot, (cold / hot) ** (1 / max(1, iterations))
    halving = iterations * math.log(2.0) / max(1e-9, math.log(hot / cold))  # of the temperature
    period = max(state.penalty_period, min(places / 2, halving / state.fewest_periods))
    # A soft capacity is for the whole plan. It needs time to harden, and a plan to fall back on.
    may_melt = len(region) == places - 1 and halving >= state.soft_visits * places
    may_melt &= state.best_cost < problem.closed_road
    for _ in range(iterations):
        state.visit += 1
        seed = region[state.visit % len(region)]
        allowance = -temperature * math.log(1.0 - uniform(search.stream))
        if _iterate(problem, solution, search, seed, allowance):
            _accept(solution, search)
        else:
            roll_back(solution)
        temperature *= cooling
        state.period += 1
        if state.period >= period:
            adjust_prices(solution, search, temperature, period / places, may_melt)
            state.period = 0


@inlined
def _iterate(
    problem: Problem, solution: Solution, search: Search, seed: int, allowance: float
) -> bool:
    """Change it near `seed`; tells whether its cost with fines rose by less than `allowance`."""
    state = search.state[0]
    if uniform(search.stream) < state.turn_share:
        half = solution.nodes[seed].half
        turn = solution.halves[half & -2].turn
        seed = solution.nodes[turn].next if half & 1 else turn
    if uniform(search.stream) < state.reconnect_share:
        if not reconnect(problem, solution, search, seed, allowance):
            return False
        supply_openers(problem, solution, search)
        if rise(solution) < allowance:
            return True
    ruin(problem, solution, search, seed)
    sort_removed(problem, search)
    strictness = state.strict_factor if uniform(search.stream) < state.strict_share else 1.0
    # Insertions add cost where the triangle inequality holds, so a lost cause shows early.
    # Where it does not, the patient recreations still run to their end.
    give_up = math.inf if uniform(search.stream) < state.patient_share else allowance
    if not recreate(problem, solution, search, strictness, give_up):
        return False
    supply_openers(problem, solution, search)
    return rise(solution) < allowance


@subroutine
def _accept(solution: Solution, search: Search) -> None:
    commit(solution)
    totals, state = solution.totals[0], search.state[0]
    if not totals.overloaded and totals.cost < state.best_cost * (1 - 1e-12):
        state.best_cost = totals.cost
        keep_as_best(solution)
