"""What the search keeps beside the solution."""

from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.heuristic.ils.chains import typical
from vrpb.heuristic.ils.classic.layout import Layout
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.problem import Records
from vrpb.heuristic.randomness import Stream

STATE = np.dtype(
    [
        *((name, type(value)) for name, value in Parameters._field_defaults.items()),
        ("typical_arc", np.float64),
        ("mean_demand", np.float64),
        ("melting", np.float64),  # above this temperature the capacity turns soft
        ("setting", np.float64),  # and below this one, hard again
        ("period", np.int64),  # iterations since the prices were last adjusted
        ("visit", np.int64),  # counts iterations, which go through the region in turn
        ("best_cost", np.float64),
        ("removed", np.int64),  # customers waiting in `Search.removed`
        ("lists", np.int64),  # of long arcs, so far
        ("gaps", np.int64),  # entries in `Search.gaps`
    ],
    align=True,
)
ARC = np.dtype(
    [
        ("anchor", np.int64),  # the node that it leaves
        ("tail", np.int64),  # its two places
        ("head", np.int64),
        ("half", np.int64),  # where a customer inserted on it belongs
        ("leg", np.float64),
    ],
    align=True,
)


class Search(NamedTuple):
    state: Records  # one record: the parameters, then what changes
    stream: Stream
    alike: Ints  # these seven as in `Layout`
    mixed: Ints
    openers: Ints
    spans: Floats
    inbound: Floats
    alone: Floats
    orders: Ints
    prices: Floats  # of a unit of overload, by kind; one solution hands them on to the next
    ruined: Ints  # by half: the last visit that took a string from it
    removed: Ints
    gaps: Ints  # the nodes that a removed string followed
    arcs: Records  # the long arcs of `recreate`
    listed: Ints  # by node: the last such list that its arc was offered to
    rows: Ints  # scratch for `reconnect`


def new_search(
    layout: Layout, parameters: Parameters, typical_arc: float, stream: Stream
) -> Search:
    problem = layout.problem
    places, halves = len(problem.demand), 2 * problem.max_routes
    state = np.zeros(1, STATE)
    for name, value in parameters._asdict().items():
        state[name] = value
    state["typical_arc"] = typical_arc
    state["mean_demand"] = mean_demand = max(1.0, problem.demand[1:].mean())
    # A full vehicle is worth the more, the larger a customer's share in the trip there and back.
    share = typical(layout.alone[1:]) * mean_demand / problem.capacity / typical_arc
    setting = max(parameters.setting_temperature, parameters.setting_share * share**2)
    soft = (
        places > parameters.soft_customers
        and problem.capacity >= parameters.soft_route * mean_demand
        and 2 * setting < parameters.melting_temperature
    )
    state["melting"], state["setting"] = parameters.melting_temperature if soft else np.inf, setting
    return Search(
        state,
        stream,
        layout.alike,
        layout.mixed,
        layout.openers,
        layout.spans,
        layout.inbound,
        layout.alone,
        layout.orders,
        prices=np.full(2, parameters.first_penalty * typical_arc / mean_demand),
        ruined=np.full(halves, -1),
        removed=np.zeros(places, np.int64),
        gaps=np.zeros(places, np.int64),
        arcs=np.zeros(2 * places + halves, ARC),
        listed=np.zeros(places + halves, np.int64),
        rows=np.zeros((6, places), np.int64),
    )
