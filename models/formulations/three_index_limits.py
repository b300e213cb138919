"""Equations 15 to 25 of the three-index model: loads that rise and fall, time and distance."""

import math

from pyomo.core import Constraint, NonNegativeReals, Var

from vrpb.models.formulations.model_data import Leg, Model, ModelData, Relation, Term, grouped


def add_leg_loads(model: Model, data: ModelData, x: dict[Leg, Term]) -> None:
    """What is still to be delivered, and what has been collected, flow along the arcs."""
    kind, units = model.type_of.extract_values(), list(model.units)
    along = grouped(((i, j), (kind[k], v)) for (i, j, k), v in x.items())
    loads = [(i, j, u) for i, j in along for u in units]
    model.to_deliver = Var([(i, j, u) for i, j, u in loads if j], domain=NonNegativeReals)
    model.collected = Var([(i, j, u) for i, j, u in loads if i], domain=NonNegativeReals)
    to_deliver, collected = dict(model.to_deliver.items()), dict(model.collected.items())
    falls = grouped(((j, u), v) for (_, j, u), v in to_deliver.items())
    rises = grouped(((i, u), v) for (i, _, u), v in collected.items())
    for (i, j, u), v in to_deliver.items():
        falls[i, u].append(-1 * v)
        if i:
            rises[j, u].append(-1 * collected[i, j, u])

    def unless_skipped(j: int, quantity: float) -> list[Term]:
        return [quantity * model.skipped[j]] if quantity and j in data.skip_costs else []

    def unloading(model: Model, j: int, u: int) -> Relation:
        """(15) What is still to be delivered falls by each customer's delivery."""
        quantity = data.deliveries[u][j]
        return data.total(model, falls[j, u] + unless_skipped(j, quantity)) == quantity

    def loading(model: Model, j: int, u: int) -> Relation:
        """(16) What has been collected rises by each customer's pickup."""
        quantity = data.pickups[u][j]
        return data.total(model, rises[j, u] + unless_skipped(j, quantity)) == quantity

    def leg_capacity(model: Model, i: int, j: int, u: int) -> Relation:
        """(17) Both together fit in the vehicle that drives the arc."""
        on_board = [(1, flow[i, j, u]) for flow in (to_deliver, collected) if (i, j, u) in flow]
        room = [(-data.capacities[u][t], v) for t, v in along[i, j]]
        return data.weighted(model, on_board + room) <= 0

    model.unloading = Constraint(model.customers, model.units, rule=unloading)
    model.loading = Constraint(model.customers, model.units, rule=loading)
    model.leg_capacity = Constraint(loads, rule=leg_capacity)


def add_times(model: Model, data: ModelData, x: dict[Leg, Term]) -> None:
    """When service starts, and when each vehicle leaves and returns."""
    timing, kind = data.timing, model.type_of.extract_values()
    model.start = Var(model.customers, bounds=(0, timing.horizon))
    model.leaves = Var(model.vehicles, bounds=(0, timing.all_open))
    model.returns = Var(model.vehicles, bounds=(0, timing.horizon))
    start = dict(model.start.items())
    along = grouped(((i, j), (k, v)) for (i, j, k), v in x.items() if i and j)
    latest = [min(deadline, timing.horizon) for deadline in timing.latest]

    def follows(before: Term, after: Term, time: float, lead: float, legs: list[Term]) -> Relation:
        """before + time <= after where a leg is driven; before - after never exceeds `lead`."""
        time = min(time, 2 * timing.horizon + 1)  # too long either way, and a solver copes with it
        big_m = max(0, lead + time)
        terms = [before, -1 * after, *(big_m * v for v in legs if big_m)]
        return data.total(model, terms) <= big_m - time

    def travel_time(model: Model, i: int, j: int) -> Relation:
        """(18) Service starts after the last one and the drive from there."""
        time, legs = timing.leg[i, j, kind[along[i, j][0][0]]], [v for _, v in along[i, j]]
        return follows(start[i], start[j], time, latest[i] - timing.earliest[j], legs)

    def first_trip(model: Model, j: int, k: int) -> Relation:
        """(19) The first service starts after the drive from the depot."""
        time, lead = timing.leg[0, j, kind[k]], timing.all_open - timing.earliest[j]
        return follows(model.leaves[k], start[j], time, lead, [x[0, j, k]])

    def last_trip(model: Model, i: int, k: int) -> Relation:
        """(20) Vehicle k returns after the last service and the drive from there."""
        time = timing.leg[i, 0, kind[k]]
        return follows(start[i], model.returns[k], time, latest[i], [x[i, 0, k]])

    def time_window(model: Model, j: int) -> Relation:
        """(21) Service starts within the window."""
        deadline = timing.latest[j]
        return timing.earliest[j], start[j], deadline if deadline < math.inf else None

    def shift_start(model: Model, k: int) -> Relation:
        """(22) Vehicle k leaves once its shift has begun and its depot has opened."""
        return model.leaves[k] >= timing.shift_start[kind[k]]

    def shift_end(model: Model, k: int) -> Relation:
        """(23) Vehicle k is back before its shift ends and its depot closes."""
        return _at_most(model.returns[k], timing.shift_end[kind[k]])

    def longest_duration(model: Model, k: int) -> Relation:
        """(24) Vehicle k is not away for too long."""
        return _at_most(model.returns[k] - model.leaves[k], timing.longest[kind[k]])

    model.travel_time = Constraint(list(along), rule=travel_time)
    model.first_trip = Constraint([(j, k) for i, j, k in x if j and not i], rule=first_trip)
    model.last_trip = Constraint([(i, k) for i, j, k in x if i and not j], rule=last_trip)
    model.time_window = Constraint(model.customers, rule=time_window)
    model.shift_start = Constraint(model.vehicles, rule=shift_start)
    model.shift_end = Constraint(model.vehicles, rule=shift_end)
    model.longest_duration = Constraint(model.vehicles, rule=longest_duration)


def add_longest_distance(model: Model, data: ModelData, x: dict[Leg, Term]) -> None:
    (lengths, longest), kind = data.lengths, model.type_of.extract_values()
    driven = grouped(
        (k, (lengths[i, j, kind[k]], v)) for (i, j, k), v in x.items() if kind[k] in longest
    )

    def longest_distance(model: Model, k: int) -> Relation:
        """(25) Vehicle k does not drive too far."""
        return _at_most(data.weighted(model, driven[k]), longest.get(kind[k], math.inf))

    model.longest_distance = Constraint(model.vehicles, rule=longest_distance)


def _at_most(term: Term, limit: float) -> Relation:
    return term <= limit if limit < math.inf else Constraint.Skip
