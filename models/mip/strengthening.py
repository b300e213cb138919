"""What the solvers add to the plain models. None of it cuts off all copies of a valid plan."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from pyomo.core import Binary, Constraint, ConstraintList, Var

from vrpb.core.arrays import Bools, Ints
from vrpb.core.implications import arcs_that_fit, route_range
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.features import TIMED, Feature
from vrpb.models.bounds.arc_relaxation import Cut, cut_row
from vrpb.models.bounds.linear_programme import Row
from vrpb.models.bounds.load_levels import finest_levels
from vrpb.models.formulations.flow import add_load_flow
from vrpb.models.formulations.limits import lengths_of, timing_of
from vrpb.models.formulations.model_data import (
    EXACT_BITS,
    Arc,
    Model,
    ModelData,
    Relation,
    Term,
    by_type,
    grouped,
)
from vrpb.models.formulations.three_index import all_legs, build_three_index
from vrpb.models.formulations.three_index_limits import add_leg_loads

LEVEL_VARIABLES = 2_500  # at most


def strong_three_index(data: ModelData, fleet: Sequence[int]) -> Model:
    """The model with less symmetry, and with a binary for each arc that says whether it is driven.

    Branching on an arc for all vehicles at once moves the bound; on one vehicle's, it does not.
    Loads that flow on those arcs keep the bound up where the capacity cuts of the root run out.
    """
    instance, rank = data.instance, _ranks(data.instance)
    place = {k: k - fleet.index(kind) for k, kind in enumerate(fleet, start=1)}  # within its type
    legs = [(i, j, k) for i, j, k in all_legs(data, fleet) if place[k] <= min(rank[i], rank[j])]
    model = build_three_index(data, legs, fleet)
    along = grouped(((i, j), x) for (i, j, _), x in model.x.items())
    model.driven = Var(model.arcs, domain=Binary)

    def some_vehicle(model: Model, i: int, j: int) -> Relation:
        return data.total(model, along[i, j]) == model.driven[i, j]

    model.some_vehicle = Constraint(model.arcs, rule=some_vehicle)
    if not instance.features:
        add_load_flow(model, data, model.driven)
        return model
    if Feature.MIXED not in instance.features:
        add_leg_loads(model, data, dict(model.x.items()))
    _add_plain_cuts(model, data)
    return model


def _add_plain_cuts(model: Model, data: ModelData) -> None:
    """Cuts that need no separation: enough routes for the loads, and no step straight back."""

    def no_return(model: Model, i: int, j: int) -> Relation:
        skipped = [model.skipped[i]] if i in data.skip_costs else []
        return data.total(model, [model.driven[i, j], model.driven[j, i], *skipped]) <= 1

    pairs = [(i, j) for i, j in data.arcs if i and j and (j, i) in model.arcs]
    model.no_return = Constraint(
        [(i, j) for i, j in pairs if i < j or i in data.skip_costs], rule=no_return
    )
    routes = data.total(model, (model.driven[i, j] for i, j in data.arcs if not i))
    model.fewest_routes = Constraint(expr=routes >= route_range(data.instance)[0])


def possible_roads(instance: Instance) -> Bools:
    """For each type, the arcs that break none of its limits by themselves. Node 0 is its depot."""
    masks = by_type(instance, arcs_that_fit(instance))
    deliveries, pickups, capacities, _ = instance.cargo
    heavy = np.maximum(deliveries, pickups)[None, : instance.customers + 1] > capacities[:, None]
    holds = ~np.logical_or.reduce(heavy, axis=2)
    masks &= holds[:, :, None] & holds[:, None, :]
    roads = [(i, j, kind + 1) for kind, i, j in np.argwhere(masks).tolist()]
    lengths = lengths_of(instance, roads, EXACT_BITS)
    ruled_out = [road for road, length in lengths.leg.items() if length > lengths.longest[road[2]]]
    if instance.features & TIMED:
        timing = timing_of(instance, roads, EXACT_BITS)
        for (i, j, kind), time in timing.leg.items():
            arrival = max(timing.earliest[i], timing.shift_start[kind]) + time
            if (
                arrival > min(timing.latest[j], timing.shift_end[kind])
                or time > timing.longest[kind]
            ):
                ruled_out.append((i, j, kind))
    for i, j, kind in ruled_out:
        masks[kind - 1, i, j] = False
    return masks


def routes_by_vehicle(
    instance: Instance, plan: Plan, fleet: Sequence[int]
) -> dict[int, tuple[int, ...]]:
    """The routes on the vehicles that `strong_three_index` admits.

    Sorted by their best-ranked customer, a type's k-th route holds no customer of a rank below k.
    """
    rank, by_kind = _ranks(instance), grouped(zip(plan.type_numbers, plan.routes, strict=True))
    return {
        k: route
        for kind, routes in by_kind.items()
        for k, route in enumerate(
            sorted(routes, key=lambda route: min(rank[stop] for stop in route)),
            start=fleet.index(kind) + 1,
        )
    }


def add_cuts(
    model: Model, data: ModelData, cuts: Iterable[Cut], excluded: Iterable[list[Arc]]
) -> None:
    """Capacity cuts, and for each excluded solution a row that forbids driving all of its arcs."""
    driven = _arc_variables(model)
    tails, heads = _ends(driven)
    rows = [cut_row(cut, tails, heads) for cut in cuts]
    place = {arc: number for number, arc in enumerate(driven)}
    for solution in excluded:
        numbers = np.array([place[arc] for arc in solution if arc in place], dtype=np.int64)
        rows.append(Row(numbers, -math.inf, len(solution) - 1))
    model.cuts = ConstraintList()
    _add_rows(model.cuts, data, list(driven.values()), rows)


def add_load_levels(model: Model, data: ModelData, start: Plan | None) -> None:
    """The rows of `LoadLevels`, where they are few and exact: rounded ones only slow a MIP down."""
    instance, driven = data.instance, _arc_variables(model)
    tails, heads = _ends(driven)
    levels = finest_levels(instance, tails, heads, np.ones(len(tails), np.bool_), LEVEL_VARIABLES)
    if levels is None or levels.levels < instance.loads.capacity:
        return
    model.carries = Var(range(levels.count), bounds=(0, 1))
    if start is not None:
        model.carries.set_values(dict(enumerate(map(int, levels.used_by(start)))))
    model.load_levels = ConstraintList()
    variables = [*driven.values(), *([level] for level in model.carries.values())]
    _add_rows(model.load_levels, data, variables, levels.balance_rows() + levels.onward_rows())


def _arc_variables(model: Model) -> dict[Arc, list[Term]]:
    """The variables that sum to 1 where an arc is driven."""
    return grouped((index[:2], x) for index, x in getattr(model, "driven", model.x).items())


def _ends(arcs: Iterable[Arc]) -> tuple[Ints, Ints]:
    tails, heads = np.array(list(arcs), dtype=np.int64).reshape(-1, 2).T
    return tails, heads


def _add_rows(
    constraints: ConstraintList, data: ModelData, variables: list[list[Term]], rows: list[Row]
) -> None:
    for row in rows:
        terms = [x for number in row.plus for x in variables[number]]
        terms += [-1 * x for number in row.minus for x in variables[number]]
        constraints.add((row.lower, data.total(constraints.model(), terms), row.upper))


def _ranks(instance: Instance) -> list[int]:
    """Each node's place from 1, heaviest customer first and the depot last."""
    loads = instance.cargo.deliveries[:, 0] + instance.cargo.pickups[:, 0]
    order = np.argsort(-loads[1 : instance.customers + 1], kind="stable")
    return [instance.customers + 1, *(np.argsort(order) + 1).tolist()]
