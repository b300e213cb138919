"""A two-index formulation, in which the load on board flows along the arcs."""

from pyomo.core import Binary, Constraint, Objective, RangeSet, Set, Var

from vrpb.core.implications import route_range, usable_arcs
from vrpb.core.instance import Instance
from vrpb.models.formulations.model_data import Model, ModelData, Relation, grouped, new_model
from vrpb.models.formulations.size import require_small_enough
from vrpb.models.formulations.three_index import add_visits

LIGHT = 1e-3  # of the capacity; a subtour of lighter customers could hide in a solver's tolerance


def flow(instance: Instance) -> Model:
    """The complete model as a plain Pyomo `ConcreteModel`, to solve, extend or write out.

    `model.x[i, j]` is 1 where some vehicle drives from node i to node j, for (i, j) in
    `model.arcs`. `plan_of` reads the solved model.
    """
    require_small_enough(instance, "flow")
    return build_flow(ModelData.over(instance, usable_arcs(instance)))


def build_flow(data: ModelData) -> Model:
    """The model over the data's arcs, all of which must be usable."""
    model = new_model("flow")
    model.customers = RangeSet(data.instance.customers)
    model.arcs = Set(dimen=2, initialize=data.arcs)
    model.x = Var(model.arcs, domain=Binary)
    model.cost = Objective(
        expr=data.weighted(model, ((cost, model.x[i, j]) for (i, j, _), cost in data.costs.items()))
    )
    add_visits(model, data, model.x)
    fewest, most = route_range(data.instance)
    routes = data.total(model, (x for (i, _), x in model.x.items() if i == 0))
    model.fewest_routes = Constraint(expr=routes >= fewest)
    model.most_routes = Constraint(expr=routes <= most)
    add_load_flow(model, data, model.x)
    _add_subtour_elimination(model, data)
    return model


def add_load_flow(model: Model, data: ModelData, x: Var) -> None:
    """Loads on the arcs of `x`. A vehicle is empty between its deliveries and its pickups."""
    pickup, (demand, capacity) = data.instance.is_pickup.tolist(), _loads(data)
    laden = [(i, j) for i, j in x if pickup[i] or (j and not pickup[j])]
    model.on_board = Var(laden, bounds=(0, capacity))
    into = grouped((j, v) for (_, j), v in model.on_board.items())
    out_of = grouped((i, v) for (i, _), v in model.on_board.items())

    def load_balance(model: Model, j: int) -> Relation:
        """The load falls by a delivery and rises by a pickup."""
        change = data.total(model, out_of[j]) - data.total(model, into[j])
        return change == (demand[j] if pickup[j] else -demand[j])

    def least_load(model: Model, i: int, j: int) -> Relation:
        """What was just picked up, or is delivered next, is on board."""
        data.checkpoint()
        return model.on_board[i, j] >= demand[i if pickup[i] else j] * x[i, j]

    def most_load(model: Model, i: int, j: int) -> Relation:
        """There is room for what is picked up next, or was just delivered."""
        data.checkpoint()
        return model.on_board[i, j] <= (capacity - demand[j if pickup[i] else i]) * x[i, j]

    model.load_balance = Constraint(model.customers, rule=load_balance)
    model.least_load = Constraint(laden, rule=least_load)
    model.most_load = Constraint(laden, rule=most_load)


def _loads(data: ModelData) -> tuple[list[float], float]:
    """Each node's one quantity, and the one capacity."""
    pickups = data.pickups[1]
    return [q + pickups[j] for j, q in data.deliveries[1].items()], data.capacities[1][1]


def _add_subtour_elimination(model: Model, data: ModelData) -> None:
    """Loads cannot balance around a subtour, unless all its customers weigh nothing."""
    demand, capacity = _loads(data)
    light = {j for j in model.customers if demand[j] <= LIGHT * capacity}
    model.position = Var(sorted(light), bounds=(1, len(light)))

    def no_subtour(model: Model, i: int, j: int) -> Relation:
        """Positions rise along every arc between light customers."""
        data.checkpoint()
        return model.position[i] - model.position[j] + len(light) * model.x[i, j] <= len(light) - 1

    arcs = [(i, j) for i, j in data.arcs if i in light and j in light]
    model.no_subtour = Constraint(arcs, rule=no_subtour)
