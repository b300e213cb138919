"""What the search keeps beside the solution, and the prices that it puts on broken rules."""

from typing import Any, NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined
from vrpb.heuristic.ils.family.problem import Problem
from vrpb.heuristic.ils.family.solution import (
    BREACH,
    EXCESSES,
    OVERLENGTH,
    OVERLOAD,
    OVERTIME,
    Solution,
    overlength,
    overtime,
)
from vrpb.heuristic.ils.family.summaries import Stretch
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.problem import Records
from vrpb.heuristic.randomness import Stream

STATE = np.dtype(
    [
        *((name, type(value)) for name, value in Parameters._field_defaults.items()),
        ("typical_arc", np.float64),  # its cost
        ("scale", np.float64, EXCESSES),  # the price at which a typical excess costs that
        ("penalty", np.float64, EXCESSES),  # the price of a unit of each excess
        ("feasible", np.int64, EXCESSES),  # iterations of this period without it
        ("streak", np.int64, EXCESSES),  # periods in a row with it; below 0, without it
        ("dearest", np.float64),  # about the most that it can cost to keep a rule
        ("period", np.int64),  # iterations since the penalties were last adjusted
        ("strictness", np.float64),  # multiplies the penalties, for one recreation
        ("best_cost", np.float64),
        ("unsaved", np.bool_),  # whether the accepted plan is the best, and not yet in `best`
        ("stamp", np.int64),  # a new number for each pass that visits routes once
    ],
    align=True,
)


class Search(NamedTuple):
    state: Records  # one record: the parameters, then what changes
    stream: Stream
    neighbours: Ints  # [customer, rank]; 0 ends a row
    stamps: Ints  # by route: the last pass that visited it
    sort_keys: Floats
    peaks: Ints  # scratch, by unit
    stops: Ints  # scratch for the customers of two routes
    best: Ints  # the nodes' `next` field in the best valid plan
    best_kinds: Ints


def new_search(
    problem: Problem,
    neighbours: Ints,
    parameters: Parameters,
    typical_arc: float,
    scale: Floats,
    dearest: float,
    stream: Stream,
) -> Search:
    state, places = np.zeros(1, STATE), problem.customers + 1
    for name, value in parameters._asdict().items():
        state[name] = value
    state["penalty_period"] = min(parameters.penalty_period, 2 * problem.customers)
    state["typical_arc"], state["dearest"], state["strictness"] = typical_arc, dearest, 1.0
    state["scale"], state["penalty"] = scale, parameters.first_penalty * scale
    return Search(
        state,
        stream,
        neighbours,
        stamps=np.zeros(problem.max_routes, np.int64),
        sort_keys=np.zeros(places),
        peaks=np.zeros(len(problem.weights), np.int64),
        stops=np.zeros(places, np.int64),
        best=np.zeros(places + problem.max_routes, np.int64),
        best_kinds=np.zeros(problem.max_routes, np.int64),
    )


@inlined
def price(state: Any, excess: int) -> float:
    each: float = state.strictness * state.penalty[excess]
    return each


@inlined
def fines(state: Any, route: Any) -> float:
    """What a route pays for the rules that it breaks."""
    fine: float = (
        price(state, OVERLOAD) * route.excess[OVERLOAD]
        + price(state, OVERTIME) * route.excess[OVERTIME]
        + price(state, OVERLENGTH) * route.excess[OVERLENGTH]
        + price(state, BREACH) * route.excess[BREACH]
    )
    return fine


@inlined
def limit_fines(problem: Problem, state: Any, vehicle: Any, whole: Stretch) -> float:
    """The fines on time and distance for a route with this summary."""
    late, far = overtime(problem, vehicle, whole), overlength(problem, vehicle, whole.length)
    return price(state, OVERTIME) * late + price(state, OVERLENGTH) * far


@inlined
def rise(solution: Solution, state: Any) -> float:
    """What this iteration has added to the cost with fines."""
    total: float = solution.totals[0].skip_rise
    for entry in range(solution.totals[0].changed):
        number = solution.changed[entry]
        route, former = solution.routes[number], solution.accepted.routes[number]
        total += (route.cost - former.cost) + (fines(state, route) - fines(state, former))
    return total


@inlined
def is_broken(route: Any) -> bool:
    excess = route.excess
    broken: bool = excess[OVERLOAD] + excess[OVERTIME] + excess[OVERLENGTH] + excess[BREACH] > 0
    return broken


@inlined
def broken_rules(totals: Any) -> int:
    """How many excesses the routes of the accepted plan have."""
    broken = totals.broken
    count: int = broken[OVERLOAD] + broken[OVERTIME] + broken[OVERLENGTH] + broken[BREACH]
    return count
