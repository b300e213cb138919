"""The formulation of Tavakkoli-Moghaddam, Saremi and Ziaee, with a variable for arc and vehicle.

Equations 1 to 11 bear the numbers of Lima, Assis and Vivas (2012), and are corrected as
docs/formulation.md lists. Equations 12 to 14 are rules that the paper has no equation for, and
those from 15 on appear only where an instance has the rule. Node 0 is each vehicle's own depot.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from pyomo.core import Binary, Constraint, Objective, Param, RangeSet, Set, Var

from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED, Feature
from vrpb.core.problem.rules import MIXED
from vrpb.models.formulations.model_data import (
    Leg,
    Model,
    ModelData,
    Relation,
    Term,
    grouped,
    new_model,
    open_arcs,
)
from vrpb.models.formulations.size import model_fleet, require_small_enough
from vrpb.models.formulations.three_index_limits import (
    add_leg_loads,
    add_longest_distance,
    add_times,
)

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
    15: "unloading",
    16: "loading",
    17: "leg_capacity",
    18: "travel_time",
    19: "first_trip",
    20: "last_trip",
    21: "time_window",
    22: "shift_start",
    23: "shift_end",
    24: "longest_duration",
    25: "longest_distance",
}


def three_index(instance: Instance) -> Model:
    """The complete model as a plain Pyomo `ConcreteModel`, to solve, extend or write out.

    `model.x[i, j, k]` is 1 where vehicle k drives from node i to node j, for (i, j) in
    `model.arcs` and k in `model.vehicles`. `plan_of` reads the solved model.
    """
    require_small_enough(instance, "three-index")
    data = ModelData.over(instance, open_arcs(instance))
    fleet = model_fleet(instance)
    return build_three_index(data, all_legs(data, fleet), fleet)


def all_legs(data: ModelData, fleet: Sequence[int]) -> list[Leg]:
    vehicles = list(enumerate(fleet, start=1))
    return [(i, j, k) for i, j in data.arcs for k, t in vehicles if (i, j, t) in data.costs]


def build_three_index(data: ModelData, legs: Iterable[Leg], fleet: Sequence[int]) -> Model:
    """The model in which only `legs` have a variable. `fleet` has the type of each vehicle."""
    model, features = new_model("three_index"), data.instance.features
    model.customers = RangeSet(data.instance.customers)
    model.units = RangeSet(len(data.capacities))
    model.types = RangeSet(len(data.instance.vehicle_types))
    model.vehicles = RangeSet(len(fleet))
    model.type_of = Param(model.vehicles, initialize=dict(enumerate(fleet, start=1)))
    model.arcs = Set(dimen=2, initialize=data.arcs)
    model.legs = Set(dimen=3, initialize=list(legs))
    model.x = Var(model.legs, domain=Binary)  # (11)
    model.skipped = Var(list(data.skip_costs), domain=Binary)
    x = dict(model.x.items())
    costs = {leg: data.costs[leg[0], leg[1], fleet[leg[2] - 1]] for leg in x}
    terms = [(costs[leg], v) for leg, v in x.items()]
    terms += [(cost, model.skipped[j]) for j, cost in data.skip_costs.items()]
    model.cost = Objective(expr=data.weighted(model, terms))  # (1)
    add_visits(model, data, x)
    _add_routes(model, data, x)
    _add_capacities(model, data, x)
    _add_subtour_elimination(model, data, x)
    _add_banned_arcs(model, data, x, costs)
    if Feature.MIXED in features:
        add_leg_loads(model, data, x)
    if features & TIMED:
        add_times(model, data, x)
    if Feature.DISTANCE in features:
        add_longest_distance(model, data, x)
    return model


def add_visits(model: Model, data: ModelData, x: dict[Any, Term]) -> None:
    into = grouped((arc[1], v) for arc, v in x.items())
    out_of = grouped((arc[0], v) for arc, v in x.items())
    for j in data.skip_costs:
        into[j].append(model.skipped[j])
        out_of[j].append(model.skipped[j])

    def enter_once(model: Model, j: int) -> Relation:
        """(2) Each customer is entered once, or else skipped."""
        return data.total(model, into[j]) == 1

    def leave_once(model: Model, i: int) -> Relation:
        """(3) Each customer is left once, or else skipped."""
        return data.total(model, out_of[i]) == 1

    model.enter_once = Constraint(model.customers, rule=enter_once)
    model.leave_once = Constraint(model.customers, rule=leave_once)


def _if_several(members: RangeSet) -> list[RangeSet]:
    """A single unit or type is no index."""
    return [members] if len(members) > 1 else []


def _add_routes(model: Model, data: ModelData, x: dict[Leg, Term]) -> None:
    instance = data.instance
    into = grouped(((j, k), v) for (_, j, k), v in x.items())
    out_of = grouped(((i, k), v) for (i, _, k), v in x.items())
    departures = grouped((model.type_of[k], v) for (i, j, k), v in x.items() if j and not i)

    def depart_once(model: Model, k: int) -> Relation:
        """(4) Vehicle k leaves the depot at most once."""
        return data.total(model, out_of[0, k]) <= 1

    def return_once(model: Model, k: int) -> Relation:
        """(5) Vehicle k returns to the depot at most once."""
        return data.total(model, into[0, k]) <= 1

    def conservation(model: Model, j: int, k: int) -> Relation:
        """(8) Vehicle k leaves node j as often as it enters it."""
        return data.total(model, into[j, k]) == data.total(model, out_of[j, k])

    def fleet_size(model: Model, t: int | None) -> Relation:
        """(13) At most K vehicles of type t set out, or exactly K."""
        t = t or 1
        count, routes = instance.vehicle_types[t - 1].count, data.total(model, departures[t])
        if instance.fleet == "free" or count is None:
            return Constraint.Skip
        return routes == count if instance.fleet == "exact" else routes <= count

    model.depart_once = Constraint(model.vehicles, rule=depart_once)
    model.return_once = Constraint(model.vehicles, rule=return_once)
    model.conservation = Constraint(list(into | out_of), rule=conservation)
    model.fleet_size = Constraint(*_if_several(model.types), rule=fleet_size)


def _add_capacities(model: Model, data: ModelData, x: dict[Leg, Term]) -> None:
    visits = grouped((k, (i, v)) for (i, _, k), v in x.items())

    def delivery_capacity(model: Model, k: int, u: int = 1) -> Relation:
        """(6) What vehicle k delivers fits in it, in unit u."""
        load = data.weighted(model, ((data.deliveries[u][i], v) for i, v in visits[k]))
        return load <= data.capacities[u][model.type_of[k]]

    def pickup_capacity(model: Model, k: int, u: int = 1) -> Relation:
        """(7) What vehicle k picks up fits in it, in unit u."""
        load = data.weighted(model, ((data.pickups[u][i], v) for i, v in visits[k]))
        return load <= data.capacities[u][model.type_of[k]]

    indices = model.vehicles, *_if_several(model.units)
    model.delivery_capacity = Constraint(*indices, rule=delivery_capacity)
    model.pickup_capacity = Constraint(*indices, rule=pickup_capacity)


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


def _add_banned_arcs(
    model: Model, data: ModelData, x: dict[Leg, Term], costs: dict[Leg, float]
) -> None:
    pickup = data.instance.is_pickup.tolist()
    needs_delivery = not data.instance.may_start_with_pickup

    def deliveries_first(model: Model) -> Relation:
        """(10) No vehicle drives from a pickup to a delivery, unless the order is mixed."""
        if data.instance.order == MIXED:
            return Constraint.Skip
        return never([v for (i, j, _), v in x.items() if pickup[i] and j and not pickup[j]])

    def start_with_delivery(model: Model) -> Relation:
        """(12) No route is empty, and none starts with a pickup unless that is allowed."""
        firsts = ((j, v) for (i, j, _), v in x.items() if i == 0)
        return never([v for j, v in firsts if j == 0 or (pickup[j] and needs_delivery)])

    def open_roads(model: Model) -> Relation:
        """(14) No vehicle takes a closed road."""
        return never([v for leg, v in x.items() if costs[leg] == math.inf])

    def never(legs: list[Term]) -> Relation:
        return data.total(model, legs) == 0

    model.deliveries_first = Constraint(rule=deliveries_first)
    model.start_with_delivery = Constraint(rule=start_with_delivery)
    model.open_roads = Constraint(rule=open_roads)
