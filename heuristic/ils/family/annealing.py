"""The search loop: perturb, repair, and accept as simulated annealing does."""

import math

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, kernel, subroutine
from vrpb.heuristic.ils.family.greedy_insertion import Manner, recreate, sort_loose
from vrpb.heuristic.ils.family.journal import add_cost, commit, roll_back
from vrpb.heuristic.ils.family.penalties import adjust_penalties
from vrpb.heuristic.ils.family.problem import Problem
from vrpb.heuristic.ils.family.search import Search, broken_rules, is_broken, rise
from vrpb.heuristic.ils.family.solution import (
    EXCESSES,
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
from vrpb.heuristic.ils.references import by_reference
from vrpb.heuristic.randomness import below, shuffle, uniform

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
    problem, solution, search = by_reference(problem), by_reference(solution), by_reference(search)
    _load(problem, solution, search, tour, kinds, missing, mend)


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
    problem, solution, search = by_reference(problem), by_reference(solution), by_reference(search)
    cooling = (cold / hot) ** (1 / max(1, iterations))
    for done in range(iterations):
        _step(problem, solution, search, region, hot, done == iterations - 1)
        hot *= cooling


@subroutine
def _load(
    problem: Problem,
    solution: Solution,
    search: Search,
    tour: Ints,
    kinds: Ints,
    missing: Ints,
    mend: bool,
) -> None:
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
    if not broken_rules(totals) and totals.cost + totals.cost_error < state.best_cost:
        state.best_cost = totals.cost + totals.cost_error
        _save_best(problem, solution, search)


@subroutine
def _step(
    problem: Problem,
    solution: Solution,
    search: Search,
    region: Ints,
    temperature: float,
    last: bool,
) -> None:
    """One iteration. A best plan is only saved once it is about to be lost, or after the `last`."""
    state, totals, stream = search.state[0], solution.totals[0], search.stream
    allowance = -temperature * math.log(1.0 - uniform(stream))
    seed = region[below(stream, len(region))]
    if broken_rules(totals) and uniform(stream) < state.focus_share:
        seed = _troubled(problem, solution, search, seed)
    number = solution.nodes[seed].route
    several, wild = len(problem.vehicles) > 1, uniform(stream) * problem.customers < state.wildness
    slack = math.inf if wild else allowance + state.repair_slack * state.typical_arc
    move = uniform(stream) if number != NONE else 1.0
    done = repair = True
    if move < state.reconnect_share:
        done = reconnect(problem, solution, search, seed, slack)
        if done and several:
            refit(problem, solution, search, several)
        repair = (
            allowance <= rise(solution, state) <= slack + state.repair_fines * state.typical_arc
        )
    elif several and move < state.reconnect_share + state.reassign_share:
        done = reassign(problem, solution, search, number)
        repair = rise(solution, state) >= allowance
        if done and repair and uniform(stream) < state.shed_share:
            shed(problem, solution, search, number)
    if done and repair:
        done = _ruin_and_recreate(problem, solution, search, seed, allowance, wild)

    record = done and _is_record(solution, search)
    if record or (done and rise(solution, state) < allowance):
        if state.unsaved and not record:
            _save_best(problem, solution, search)
        commit(problem, solution)
        if record:
            state.best_cost, state.unsaved = totals.cost + totals.cost_error, True
    else:
        roll_back(problem, solution)
    if last and state.unsaved:
        _save_best(problem, solution, search)
    adjust_penalties(solution, state)


@subroutine
def _ruin_and_recreate(
    problem: Problem, solution: Solution, search: Search, seed: int, allowance: float, wild: bool
) -> bool:
    """False if it was given up half way."""
    state, stream, several = search.state[0], search.stream, len(problem.vehicles) > 1
    ruin(problem, solution, search, seed, wild)
    sort_loose(problem, solution, search)
    if wild:
        shuffle(stream, solution.loose, solution.totals[0].loose)
    manner = _manner(solution, search, wild)
    # Insertions add cost, so a lost cause shows early: unless the ruin itself added cost, as it can
    # with a breach or without the triangle inequality.
    change = rise(solution, state)
    if problem.shared_bases:
        change -= refit(problem, solution, search, uniform(stream) < state.downsize_share)
    budget = allowance - change if change < 0 and not wild else math.inf
    if uniform(stream) < (0.5 if wild else state.strict_share):
        state.strictness = FORBIDDING if wild else state.strict_factor
    done = recreate(problem, solution, search, manner, budget)
    if done and several:
        refit(problem, solution, search, several)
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
        for excess in range(EXCESSES):
            broken -= former.excess[excess] > 0
        change += route.cost - former.cost
    cost = (totals.cost + change) + totals.cost_error
    record: bool = broken == 0 and cost < state.best_cost - 1e-9 * state.typical_arc
    return record


@subroutine
def _save_best(problem: Problem, solution: Solution, search: Search) -> None:
    for node in range(len(search.best)):
        search.best[node] = solution.accepted.nodes[node].next
    for number in range(problem.max_routes):
        search.best_kinds[number] = solution.accepted.routes[number].kind
    search.state[0].unsaved = False
