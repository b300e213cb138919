"""Keeps or undoes an iteration, by copying the routes that it changed."""

from typing import Any

from vrpb.core.runtime.compiled import inlined
from vrpb.heuristic.ils.family.problem import Problem, units
from vrpb.heuristic.ils.family.solution import (
    EXCESSES,
    NONE,
    Routes,
    Solution,
    depot_of,
    set_kind,
)


@inlined
def commit(problem: Problem, solution: Solution) -> None:
    totals, accepted = solution.totals[0], solution.accepted
    for entry in range(totals.loose):
        customer = solution.loose[entry]
        skipped = solution.nodes[customer].route == NONE
        if skipped != (accepted.nodes[customer].route == NONE):
            add_cost(totals, problem.stops[customer].skip_cost * (1 if skipped else -1))
        accepted.nodes[customer].route = solution.nodes[customer].route
    present = Routes(solution.nodes, solution.loads, solution.routes)
    for entry in range(totals.changed):
        number = solution.changed[entry]
        route, former = solution.routes[number], accepted.routes[number]
        add_cost(totals, route.cost)
        add_cost(totals, -former.cost)
        for excess in range(EXCESSES):
            totals.broken[excess] += (route.excess[excess] > 0) - (former.excess[excess] > 0)
        route.changed = False
        _copy_route(problem, present, accepted, number)
    totals.changed = totals.loose = totals.skip_rise = 0


@inlined
def roll_back(problem: Problem, solution: Solution) -> None:
    totals, accepted = solution.totals[0], solution.accepted
    for entry in range(totals.loose):
        customer = solution.loose[entry]
        solution.nodes[customer].route = accepted.nodes[customer].route
    present = Routes(solution.nodes, solution.loads, solution.routes)
    for entry in range(totals.changed):
        number = solution.changed[entry]
        set_kind(solution, number, accepted.routes[number].kind)
        _copy_route(problem, accepted, present, number)
    totals.changed = totals.loose = totals.skip_rise = 0


@inlined
def add_cost(totals: Any, cost: float) -> None:
    """Knuth's exact sum, so that a cost of 1e14 that comes and goes leaves no trace."""
    total = totals.cost + cost
    added = total - totals.cost
    totals.cost_error += (totals.cost - (total - added)) + (cost - added)
    totals.cost = total


@inlined
def _copy_route(problem: Problem, source: Routes, target: Routes, number: int) -> None:
    target.routes[number] = source.routes[number]
    node = depot_of(problem, number)
    for _ in range(source.routes[number].size + 1):
        target.nodes[node] = source.nodes[node]
        for unit in range(units(problem)):
            target.loads[node, unit] = source.loads[node, unit]
        node = source.nodes[node].next
