"""The search loop: perturb, repair, and accept as simulated annealing does."""

import math

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, kernel
from vrpb.heuristic.ils.family.greedy_insertion import Manner, recreate, sort_loose
from vrpb.heuristic.ils.family.journal import KINDS_OF_EXCESS, add_cost, commit, roll_back
from vrpb.heuristic.ils.family.problem import Problem
from vrpb.heuristic.ils.family.search import Search, broken_rules, is_broken, rise
from vrpb.heuristic.ils.family.solution import (
    NONE,
    Solution,
    append,
    depot_of,
    open_route,
    summarise,
)
from vrpb.heuristic.ils.family.string_removal import ruin, shed
from vrpb.heuristic.ils.family.two_opt_star import reconnect
from vrpb.heuristic.ils.family.vehicles import reassign, refit
from vrpb.heuristic.randomness import below, shuffle, uniform

PENALTY_RANGE = 1e-2, 1e40  # in typical arcs for a typical excess
FORBIDDING = 1e40  # a strictness that no cost outweighs


@kernel
def load(
    problem: Problem,
    solution: Solution,
    search: Search,
    tour: Ints,
    kinds: Ints,
    missing: Ints,
    mend: bool,
) -> None:
    """Fill an empty solution with `tour`, whose routes each end in 0, and insert the `missing`.

    With `mend`, routes shed what breaks a rule, and no insertion breaks one if it can be helped.
    """
    state, totals, index = search.state[0], solution.totals[0], 0
    state.strictness = FORBIDDING if mend else state.strict_factor
    for entry in range(len(missing)):
        solution.loose[entry] = missing[entry]
    totals.loose = len(missing)
    for kind in kinds:
        number = open_route(problem, solution, kind)
        anchor = depot_of(problem, number)
        while tour[index]:
            append(problem, solution, tour[index], anchor)
            anchor, index = tour[index], index + 1
        index += 1
        summarise(problem, solution, number)
        if mend:
            shed(problem, solution, search, number)
    recreate(problem, solution, search, Manner(0.0, 0, 0, state.first_window), math.inf)
    state.strictness, totals.loose = 1.0, 0
    commit(problem, solution)
    for customer in range(1, problem.customers + 1):
        if solution.nodes[customer].route == NONE:
            add_cost(totals, problem.stops[customer].skip_cost)
    state.best_cost = math.inf
    if not broken_rules(totals):
        state.best_cost = totals.cost + totals.cost_error
        _save_best(problem, solution, search)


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
    state, totals = search.state[0], solution.totals[0]
    temperature, cooling = hot, (cold / hot) ** (1 / max(1, iterations))
    for _ in range(iterations):
        allowance = -temperature * math.log(1.0 - uniform(search.stream))
        seed = region[below(search.stream, len(region))]
        if broken_rules(totals) and uniform(search.stream) < state.focus_share:
            seed = _troubled(problem, solution, search, seed)
        done = _iterate(problem, solution, search, seed, allowance)
        record = done and _is_record(solution, search)
        if record or (done and rise(solution, state) < allowance):
            if state.unsaved and not record:
                _save_best(problem, solution, search)
            commit(problem, solution)
            if record:
                state.best_cost, state.unsaved = totals.cost + totals.cost_error, True
        else:
            roll_back(problem, solution)
        temperature *= cooling
        _adjust_penalties(solution, search)
    if state.unsaved:
        _save_best(problem, solution, search)


@inlined
def _iterate(
    problem: Problem, solution: Solution, search: Search, seed: int, allowance: float
) -> bool:
    """Change the plan near `seed`; False if the change was given up half way."""
    state, stream, number = search.state[0], search.stream, solution.nodes[seed].route
    several, wild = len(problem.vehicles) > 1, uniform(stream) * problem.customers < state.wildness
    slack = math.inf if wild else allowance + state.repair_slack * state.typical_arc
    move = uniform(stream) if number != NONE else 1.0
    if move < state.reconnect_share:
        if not reconnect(problem, solution, search, seed, slack):
            return False
        if several:
            refit(problem, solution, search)
        change = rise(solution, state)
        if change < allowance or change > slack + state.repair_fines * state.typical_arc:
            return True
    elif several and move < state.reconnect_share + state.reassign_share:
        if not reassign(problem, solution, search, number):
            return False
        if rise(solution, state) < allowance:
            return True

    ruin(problem, solution, search, seed, wild)
    sort_loose(problem, solution, search)
    if wild:
        shuffle(stream, solution.loose, solution.totals[0].loose)
    manner = _manner(solution, search, wild)
    # Insertions add cost, so a lost cause shows early: unless a smaller vehicle may yet do, or the
    # ruin itself added cost, as it can with a breach or without the triangle inequality.
    settled = not problem.shared_bases
    if not settled and uniform(stream) < state.downsize_share:
        refit(problem, solution, search)
        settled = True
    change = rise(solution, state)
    budget = allowance - change if settled and change < 0 and not wild else math.inf
    if uniform(stream) < (0.5 if wild else state.strict_share):
        state.strictness = FORBIDDING if wild else state.strict_factor
    done = recreate(problem, solution, search, manner, budget)
    if done and several:
        refit(problem, solution, search)
    state.strictness = 1.0
    return done


@inlined
def _manner(solution: Solution, search: Search, wild: bool) -> Manner:
    state, stream = search.state[0], search.stream
    openers = served = 0
    while uniform(stream) < (0.3 if wild else state.open_share):
        openers += 1
    if uniform(stream) < state.serve_share:
        served = 1 + below(stream, solution.totals[0].loose)
    blink = 0.6 * uniform(stream) if wild else state.blink
    return Manner(blink, openers, served, state.route_window)


@inlined
def _troubled(problem: Problem, solution: Solution, search: Search, seed: int) -> int:
    """A customer on a route that breaks a rule, or else `seed`."""
    slots = solution.totals[0].slots
    number = below(search.stream, slots)
    for _ in range(slots):
        number = number + 1 if number + 1 < slots else 0
        route = solution.routes[number]
        if route.size and is_broken(route):
            seed = depot_of(problem, number)
            for _ in range(1 + below(search.stream, route.size)):
                seed = solution.nodes[seed].next
            break
    return seed


@inlined
def _is_record(solution: Solution, search: Search) -> bool:
    """Whether the changed plan is valid and the cheapest so far."""
    state, totals = search.state[0], solution.totals[0]
    broken, change = broken_rules(totals), totals.skip_rise
    for entry in range(totals.changed):
        number = solution.changed[entry]
        route, former = solution.routes[number], solution.accepted.routes[number]
        if is_broken(route):
            return False
        for excess in range(KINDS_OF_EXCESS):
            broken -= former.excess[excess] > 0
        change += route.cost - former.cost
    cost = (totals.cost + change) + totals.cost_error
    record: bool = broken == 0 and cost < state.best_cost - 1e-9 * state.typical_arc
    return record


@inlined
def _save_best(problem: Problem, solution: Solution, search: Search) -> None:
    slots = solution.totals[0].slots
    for node in range(depot_of(problem, slots)):
        search.best[node] = solution.accepted.nodes[node].next
    for number in range(slots):
        search.best_kinds[number] = solution.accepted.routes[number].kind
    search.state[0].unsaved = False


@inlined
def _adjust_penalties(solution: Solution, search: Search) -> None:
    """Steer each price so that some iterations end without that excess.

    Steps grow while nothing changes, so that a price soon outweighs a cost of any size.
    """
    state = search.state[0]
    state.period += 1
    for excess in range(KINDS_OF_EXCESS):
        state.feasible[excess] += solution.totals[0].broken[excess] == 0
    if state.period < state.penalty_period:
        return
    for excess in range(KINDS_OF_EXCESS):
        share, streak = state.feasible[excess] / state.period, state.streak[excess]
        extreme = (share == 0) - (share == 1)
        streak = streak + extreme if streak * extreme > 0 else extreme
        steps = (state.feasible_target - share) * (1 + state.penalty_haste * abs(streak))
        relative = state.penalty[excess] / state.scale[excess] * state.penalty_step**steps
        relative = min(PENALTY_RANGE[1], max(PENALTY_RANGE[0], relative))
        state.penalty[excess] = relative * state.scale[excess]
        state.feasible[excess], state.streak[excess] = 0, streak
    state.period = 0
