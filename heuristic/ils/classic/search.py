"""What the search keeps beside the solution."""

from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.heuristic.ils.neighbours import Neighbours
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.problem import Problem, Records
from vrpb.heuristic.randomness import Stream

STATE = np.dtype(
    [
        *((name, type(value)) for name, value in Parameters._field_defaults.items()),
        ("typical_arc", np.float64),
        ("mean_demand", np.float64),
        ("penalty", np.float64, 2),  # the price of a unit of overload, by kind
        ("feasible", np.int64, 2),  # iterations of this period without overload, by kind
        ("period", np.int64),  # iterations since the penalty was last adjusted
        ("best_cost", np.float64),
        ("removed", np.int64),  # customers waiting in `Search.removed`
    ],
    align=True,
)


class Search(NamedTuple):
    state: Records  # one record: the parameters, then what changes
    stream: Stream
    neighbours: Neighbours
    removed: Ints
    sort_keys: Floats
    halves: Ints  # scratch rows for `reconnect`
    best: Ints  # the nodes' `next` field in the best valid plan


def new_search(
    problem: Problem,
    neighbours: Neighbours,
    parameters: Parameters,
    typical_arc: float,
    stream: Stream,
) -> Search:
    places = len(problem.demand)
    state = np.zeros(1, STATE)
    for name, value in parameters._asdict().items():
        state[name] = value
    state["typical_arc"] = typical_arc
    state["mean_demand"] = max(1.0, problem.demand[1:].mean())
    state["penalty"] = 10 * typical_arc / state["mean_demand"]
    return Search(
        state,
        stream,
        neighbours,
        removed=np.zeros(places, np.int64),
        sort_keys=np.zeros(places),
        halves=np.zeros((6, places), np.int64),
        best=np.zeros(places + problem.max_routes, np.int64),
    )
