"""From the values of a model's variables to a plan, and back."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from pyomo.core import Var

from vrpb.core.errors import InputError
from vrpb.core.plan import Plan
from vrpb.models.driven_arcs import plan_along
from vrpb.models.formulations.limits import Timing
from vrpb.models.formulations.model_data import Model, ModelData

DRIVEN = 0.5  # a binary variable above this is 1

Values = defaultdict[str, dict[Any, float]]  # by a variable's name and index


def plan_of(model: Model) -> Plan:
    """The routes of a solved `three_index` or `flow` model, in the order of their vehicles.

    A solver works within tolerances, so certify the plan with `vrpb.check`.
    """
    driven = driven_indices(model)
    if not driven and not any(skip.value for skip in getattr(model, "skipped", {}).values()):
        raise InputError("the model holds no solution: solve it, and load the solution, first")
    return plan_driving(model, driven)


def plan_driving(model: Model, driven: list[tuple[int, ...]]) -> Plan:
    """The plan in which these indices of x are 1, with its types where there are several."""
    plan = plan_along(driven)
    if len(getattr(model, "types", ())) < 2:
        return plan
    vehicles = sorted(k for i, _, k in driven if not i)
    return Plan(plan.routes, types=[model.type_of[k] for k in vehicles])


def driven_indices(model: Model) -> list[tuple[int, ...]]:
    return [index for index, x in model.x.items() if (x.value or 0) > DRIVEN]


def set_solution(model: Model, data: ModelData, routes: Mapping[int, Sequence[int]]) -> None:
    """Give each variable of either model its value, from the route of each vehicle that has one.

    Where the plan is invalid, the rows of the rules that it breaks are the ones that fail.
    """
    values: Values = defaultdict(dict)
    values["skipped"] = dict.fromkeys(data.skip_costs, 1)
    x, ranked = values["x"], set(model.position)
    for k, route in routes.items():
        for i, j in pairwise([0, *route, 0]):
            x[i, j, k] = x.get((i, j, k), 0) + 1
            x[i, j] = values["driven"][i, j] = 1
            values["skipped"][j] = 0
        stops = (stop for stop in route if stop in ranked)
        values["position"].update((stop, place) for place, stop in enumerate(stops, start=1))
        if hasattr(model, "on_board") or hasattr(model, "collected"):
            _set_loads(values, data, route)
    if hasattr(model, "start"):
        values["start"] = dict(enumerate(data.timing.earliest))
        for k, kind in model.type_of.items():
            _set_times(values, data.timing, k, kind, routes.get(k, ()))
    for variables in model.component_objects(Var):
        known, default = values[variables.name], int(variables is model.position)
        for index, variable in variables.items():
            variable.set_value(known.get(index, default), skip_validation=True)


def _set_loads(values: Values, data: ModelData, route: Sequence[int]) -> None:
    for u, deliveries in data.deliveries.items():
        to_deliver, collected = sum(deliveries[stop] for stop in route), data.pickups[u][0]
        for i, j in pairwise([0, *route, 0]):
            values["to_deliver"][i, j, u], values["collected"][i, j, u] = to_deliver, collected
            values["on_board"][i, j] = to_deliver + collected
            to_deliver, collected = to_deliver - deliveries[j], collected + data.pickups[u][j]


def _set_times(values: Values, timing: Timing, k: int, kind: int, route: Sequence[int]) -> None:
    """The vehicle leaves as late as it can without passing a deadline, or passing one further."""
    legs = [(j, timing.leg[i, j, kind]) for i, j in pairwise([0, *route, 0])] if route else []

    def starts(now: float) -> list[float]:
        return [now := max(now + time, timing.earliest[j]) for j, time in legs]

    latest = timing.shift_end[kind]
    for (j, time), soonest in zip(legs[::-1], starts(timing.shift_start[kind])[::-1], strict=True):
        latest = max(soonest, min(latest, timing.latest[j])) - time
    values["leaves"][k] = departure = max(timing.shift_start[kind], min(latest, timing.all_open))
    moments = starts(departure)
    values["start"].update(zip(route, moments, strict=False))
    values["returns"][k] = moments[-1] if route else 0
