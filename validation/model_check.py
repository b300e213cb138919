"""The second check: put the plan into the three-index model, and evaluate every row.

The model is built by the code that builds it for a solver, but over the plan's own arcs, so its
size is linear in the plan's. Loads and values are Python integers, so no row needs a tolerance.
"""

from collections import Counter
from itertools import pairwise

from pyomo.common.gc_manager import PauseGC
from pyomo.core import value

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.models.formulations.model_data import Model, ModelData, Relation, arc_costs
from vrpb.models.formulations.three_index import EQUATIONS, build_three_index
from vrpb.validation.findings import Equation, misstates_cost


def evaluate(instance: Instance, plan: Plan) -> tuple[float, tuple[Equation, ...]]:
    """The objective's value, and how each equation fares."""
    routes = [[stop for stop in route if 0 <= stop <= instance.customers] for route in plan.routes]
    unknown = sum(map(len, plan.routes)) - sum(map(len, routes))
    with PauseGC():  # a collection would scan the growing model again and again
        model = _model_holding(instance, routes)
        objective = float(value(model.cost))
        tallies = {
            name: (len(rows), sum(not _holds(row) for row in rows.values()))
            for name, rows in ((name, model.component(name)) for name in EQUATIONS.values())
            if name not in ("cost", "x")
        }
    drivable = not unknown and not tallies["open_roads"][1]
    tallies["cost"] = (1, int(drivable and misstates_cost(plan, objective)))
    # A stop that is no node asks for a variable that the model does not have.
    not_binary = sum(x.value not in x.domain for x in model.x.values() if x.value != 1)
    tallies["x"] = (len(model.x) + unknown, not_binary + unknown)
    equations = (Equation(number, name, *tallies[name]) for number, name in EQUATIONS.items())
    return objective, tuple(equations)


def _model_holding(instance: Instance, routes: list[list[int]]) -> Model:
    legs = Counter(
        (i, j, k) for k, route in enumerate(routes, start=1) for i, j in pairwise([0, *route, 0])
    )
    costs = arc_costs(instance, [leg[0] for leg in legs], [leg[1] for leg in legs])
    demands, capacity, _ = instance.loads
    data = ModelData(instance, costs, demands.tolist(), capacity)
    model = build_three_index(data, legs, max(1, len(routes)))
    for leg, x in model.x.items():
        x.set_value(legs[leg], skip_validation=True)
    places = {stop: place for route in routes for place, stop in enumerate(route, start=1)}
    for customer, position in model.position.items():
        position.set_value(places.get(customer, 1), skip_validation=True)
    return model


def _holds(row: Relation) -> bool:
    lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
    level = value(body)
    return bool((lower is None or lower <= level) and (upper is None or level <= upper))
