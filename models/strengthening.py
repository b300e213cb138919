"""What the solvers add to the plain models. None of it cuts off all copies of a valid plan."""

from collections.abc import Iterable

import numpy as np
from pyomo.core import Binary, Constraint, ConstraintList, Var

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.models.flow_model import add_load_flow
from vrpb.models.network import Arc, Model, Network, Relation, grouped
from vrpb.models.root import Cut, cut_row
from vrpb.models.size import vehicle_count
from vrpb.models.three_index_model import all_legs, build_three_index


def strong_three_index(network: Network) -> Model:
    """The model with less symmetry, and with a binary for each arc that says whether it is driven.

    Branching on an arc for all vehicles at once moves the bound; on one vehicle's, it does not.
    Loads that flow on those arcs keep the bound up where the capacity cuts of the root run out.
    """
    vehicles = vehicle_count(network.instance)
    rank = _ranks(network.instance)
    legs = [(i, j, k) for i, j, k in all_legs(network, vehicles) if k <= min(rank[i], rank[j])]
    model = build_three_index(network, legs, vehicles)
    along = grouped(((i, j), x) for (i, j, _), x in model.x.items())
    model.driven = Var(model.arcs, domain=Binary)

    def some_vehicle(model: Model, i: int, j: int) -> Relation:
        return network.total(model, along[i, j]) == model.driven[i, j]

    model.some_vehicle = Constraint(model.arcs, rule=some_vehicle)
    add_load_flow(model, network, model.driven)
    return model


def routes_by_vehicle(instance: Instance, plan: Plan) -> list[tuple[int, ...]]:
    """The routes in the order that `strong_three_index` admits.

    Sorted by their best-ranked customer, route k holds no customer of a rank below k.
    """
    rank = _ranks(instance)
    return sorted(plan.routes, key=lambda route: min(rank[stop] for stop in route))


def add_cuts(
    model: Model, network: Network, cuts: Iterable[Cut], excluded: Iterable[list[Arc]]
) -> None:
    """Capacity cuts, and for each excluded solution a row that forbids driving all of its arcs."""
    along = grouped((index[:2], x) for index, x in getattr(model, "driven", model.x).items())
    arcs = list(along)
    tails, heads = np.array(arcs, dtype=np.int64).reshape(-1, 2).T
    model.capacity_cuts = ConstraintList()
    for cut in cuts:
        columns, lower, upper = cut_row(cut, tails, heads)
        driven = network.total(model, (x for column in columns for x in along[arcs[column]]))
        model.capacity_cuts.add((lower, driven, upper))
    model.excluded = ConstraintList()
    for solution in excluded:
        driven = network.total(model, (x for arc in solution for x in along[arc]))
        model.excluded.add(driven <= len(solution) - 1)


def _ranks(instance: Instance) -> list[int]:
    """Each node's place from 1, heaviest customer first and the depot last."""
    order = np.argsort(-instance.loads.demands[1:], kind="stable")
    return [instance.customers + 1, *(np.argsort(order) + 1).tolist()]
