"""The formulation of Tavakkoli-Moghaddam, Saremi and Ziaee, with a variable for arc and vehicle.

Equations 1 to 11 bear the numbers of Lima, Assis and Vivas (2012), and are corrected as
docs/formulation.md lists. Equations 12 to 14 are rules that the paper has no equation for.
"""

import math
from collections.abc import Iterable
from typing import Any

from pyomo.core import Binary, Constraint, Objective, RangeSet, Set, Var

from vrpb.core.instance import Instance
from vrpb.models.formulations.model_data import (
    Model,
    ModelData,
    Relation,
    Term,
    grouped,
    new_model,
    open_arcs,
)
from vrpb.models.formulations.size import require_small_enough, vehicle_count

Leg = tuple[int, int, int]  # from, to, vehicle

# The component that holds each equation.
EQUATIONS = {
    1: "cost",
    2: "enter_once",
    3: "leave_once",
    4: "depart_once",
    5: "return_once",
    6: "delivery_capacity",
    7: "pickup_capacity",
    8: "conservation",
    9: "no_subtour",
    10: "deliveries_first",
    11: "x",
    12: "start_with_delivery",
    13: "fleet_size",
    14: "open_roads",
}


def three_index(instance: Instance) -> Model:
    """The complete model as a plain Pyomo `ConcreteModel`, to solve, extend or write out.

    `model.x[i, j, k]` is 1 where vehicle k drives from node i to node j, for (i, j) in
    `model.arcs` and k in `model.vehicles`. `plan_of` reads the solved model.
    """
    require_small_enough(instance, "three-index")
    data = ModelData.over(instance, open_arcs(instance))
    vehicles = vehicle_count(instance)
    return build_three_index(data, all_legs(data, vehicles), vehicles)


def all_legs(data: ModelData, vehicles: int) -> list[Leg]:
    return [(i, j, k) for i, j in data.costs for k in range(1, vehicles + 1)]


def build_three_index(data: ModelData, legs: Iterable[Leg], vehicles: int) -> Model:
    """The model in which only `legs` have a variable; every other x is 0."""
    model = new_model("three_index")
    model.customers = RangeSet(data.instance.customers)
    model.vehicles = RangeSet(vehicles)
    model.arcs = Set(dimen=2, initialize=list(data.costs))
    model.legs = Set(dimen=3, initialize=list(legs))
    model.x = Var(model.legs, domain=Binary)  # (11)
    x = dict(model.x.items())
    model.cost = Objective(  # (1)
        expr=data.weighted(model, ((data.costs[i, j], v) for (i, j, _), v in x.items()))
    )
    add_visits(model, data, x)
    _add_routes(model, data, x)
    _add_capacities(model, data, x)
    _add_subtour_elimination(model, data, x)
    _add_banned_arcs(model, data, x)
    return model


def add_visits(model: Model, data: ModelData, x: dict[Any, Term]) -> None:
    into = grouped((arc[1], v) for arc, v in x.items())
    out_of = grouped((arc[0], v) for arc, v in x.items())

    def enter_once(model: Model, j: int) -> Relation:
        """(2) Each customer is entered once."""
        return data.total(model, into[j]) == 1

    def leave_once(model: Model, i: int) -> Relation:
        """(3) Each customer is left once."""
        return data.total(model, out_of[i]) == 1

    model.enter_once = Constraint(model.customers, rule=enter_once)
    model.leave_once = Constraint(model.customers, rule=leave_once)


def _add_routes(model: Model, data: ModelData, x: dict[Leg, Term]) -> None:
    instance = data.instance
    into = grouped(((j, k), v) for (_, j, k), v in x.items())
    out_of = grouped(((i, k), v) for (i, _, k), v in x.items())

    def depart_once(model: Model, k: int) -> Relation:
        """(4) Vehicle k leaves the depot at most once."""
        return data.total(model, out_of[0, k]) <= 1

    def return_once(model: Model, k: int) -> Relation:
        """(5) Vehicle k returns to the depot at most once."""
        return data.total(model, into[0, k]) <= 1

    def conservation(model: Model, j: int, k: int) -> Relation:
        """(8) Vehicle k leaves node j as often as it enters it."""
        return data.total(model, into[j, k]) == data.total(model, out_of[j, k])

    def fleet_size(model: Model) -> Relation:
        """(13) At most K vehicles set out, or exactly K."""
        if instance.fleet == "free":
            return Constraint.Skip
        routes = data.total(model, (v for (i, j, _), v in x.items() if i == 0 and j != 0))
        exact = instance.fleet == "exact"
        return routes == instance.vehicles if exact else routes <= instance.vehicles

    model.depart_once = Constraint(model.vehicles, rule=depart_once)
    model.return_once = Constraint(model.vehicles, rule=return_once)
    model.conservation = Constraint(list(into | out_of), rule=conservation)
    model.fleet_size = Constraint(rule=fleet_size)


def _add_capacities(model: Model, data: ModelData, x: dict[Leg, Term]) -> None:
    pickup = data.instance.is_pickup.tolist()
    carried = grouped(((k, pickup[i]), (data.demands[i], v)) for (i, _, k), v in x.items())

    def delivery_capacity(model: Model, k: int) -> Relation:
        """(6) What vehicle k delivers fits in it."""
        return data.weighted(model, carried[k, False]) <= data.capacity

    def pickup_capacity(model: Model, k: int) -> Relation:
        """(7) What vehicle k picks up fits in it."""
        return data.weighted(model, carried[k, True]) <= data.capacity

    model.delivery_capacity = Constraint(model.vehicles, rule=delivery_capacity)
    model.pickup_capacity = Constraint(model.vehicles, rule=pickup_capacity)


def _add_subtour_elimination(model: Model, data: ModelData, x: dict[Leg, Term]) -> None:
    n = data.instance.customers
    along = grouped(((i, j), v) for (i, j, _), v in x.items() if i and j)
    model.position = Var(model.customers, bounds=(1, n))
    position = dict(model.position.items())

    def no_subtour(model: Model, i: int, j: int) -> Relation:
        """(9) Positions rise along every arc between customers, so each cycle meets the depot."""
        driven = [n * v for v in along[i, j]]
        return data.total(model, [position[i], -1 * position[j], *driven]) <= n - 1

    model.no_subtour = Constraint(list(along), rule=no_subtour)


def _add_banned_arcs(model: Model, data: ModelData, x: dict[Leg, Term]) -> None:
    pickup = data.instance.is_pickup.tolist()
    needs_delivery = not data.instance.allow_pickup_only

    def deliveries_first(model: Model) -> Relation:
        """(10) No vehicle drives from a pickup to a delivery."""
        return never([v for (i, j, _), v in x.items() if pickup[i] and j and not pickup[j]])

    def start_with_delivery(model: Model) -> Relation:
        """(12) No route is empty, and none starts with a pickup unless that is allowed."""
        firsts = ((j, v) for (i, j, _), v in x.items() if i == 0)
        return never([v for j, v in firsts if j == 0 or (pickup[j] and needs_delivery)])

    def open_roads(model: Model) -> Relation:
        """(14) No vehicle takes a closed road. Only a plan being checked has such a variable."""
        return never([v for (i, j, _), v in x.items() if data.costs[i, j] == math.inf])

    def never(legs: list[Term]) -> Relation:
        return data.total(model, legs) == 0

    model.deliveries_first = Constraint(rule=deliveries_first)
    model.start_with_delivery = Constraint(rule=start_with_delivery)
    model.open_roads = Constraint(rule=open_roads)
