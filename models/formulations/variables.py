"""From the values of a model's variables to a plan, and back."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.plan import Plan
from vrpb.models.driven_arcs import plan_along
from vrpb.models.formulations.model_data import Model, ModelData

DRIVEN = 0.5  # a binary variable above this is 1


def plan_of(model: Model) -> Plan:
    """The routes of a solved `three_index` or `flow` model, in the order of their vehicles.

    A solver works within tolerances, so certify the plan with `vrpb.check`.
    """
    driven = driven_indices(model)
    if not driven:
        raise InputError("the model holds no solution: solve it, and load the solution, first")
    return plan_along(driven)


def driven_indices(model: Model) -> list[tuple[int, ...]]:
    return [index for index, x in model.x.items() if (x.value or 0) > DRIVEN]


def set_solution(model: Model, data: ModelData, routes: Sequence[Sequence[int]]) -> None:
    """Give each variable of either model its value in a valid plan; route k is vehicle k's."""
    pickup, demand = data.instance.is_pickup, data.demands
    driven: dict[tuple[int, ...], float] = {}
    on_board: dict[tuple[int, ...], float] = {}
    position: dict[int, float] = {}
    for k, route in enumerate(routes, start=1):
        load = sum(demand[stop] for stop in route if not pickup[stop])
        for i, j in pairwise([0, *route, 0]):
            driven[i, j] = driven[i, j, k] = 1
            on_board[i, j] = load
            load += demand[j] if pickup[j] else -demand[j]
        ranked = (stop for stop in route if stop in model.position)
        position.update((stop, place) for place, stop in enumerate(ranked, start=1))
    values: dict[str, dict[Any, float]]
    values = {"x": driven, "driven": driven, "on_board": on_board, "position": position}
    for name, known in values.items():
        for index, variable in getattr(model, name, {}).items():
            variable.set_value(known.get(index, 0), skip_validation=True)
