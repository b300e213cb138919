"""The arcs, costs and loads that a Pyomo model is built from."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from pyomo.core import ConcreteModel, Var
from pyomo.core.expr import LinearExpression

from vrpb.core.arrays import Bools, Ints
from vrpb.core.instance import Instance
from vrpb.core.problem.rules import MIXED
from vrpb.models.formulations.limits import Lengths, Road, Timing, ends, lengths_of, timing_of

# Pyomo has no type annotations; these names say what stands behind `Any`.
Model: TypeAlias = Any
Term: TypeAlias = Any
Relation: TypeAlias = Any

Arc = tuple[int, int]
Leg = tuple[int, int, int]  # from, to, vehicle
Key = TypeVar("Key")
Table = dict[int, dict[int, float]]  # by unit, from 1, and by node or vehicle type

# In numbers below 2 to this power, an integrality tolerance of 1e-6 is a small part of 1.
SOLVER_BITS = 16
EXACT_BITS = 200  # enough to hold times and lengths to their last digit


@dataclass(frozen=True)
class ModelData:
    """A model's data. It holds numbers only, so no text of the user's reaches a model file."""

    instance: Instance
    costs: dict[Road, float]  # of the roads that have variables; leaving the depot pays the vehicle
    skip_costs: dict[int, float]  # of the optional customers
    deliveries: Table
    pickups: Table
    capacities: Table
    bits: int | None  # of the steps in which times and lengths are counted; None: as they are given
    checkpoint: Callable[[], None] = lambda: None  # called for each row; may raise to end a build

    @classmethod
    def exact(cls, instance: Instance, roads: Sequence[Road]) -> Self:
        """Loads, times and lengths as whole numbers that lose nothing."""
        tails, heads, kinds = ends(instance, roads)
        prices = [(kind.fixed_cost, kind.distance_cost) for kind in instance.vehicle_types]
        fixed, rate = np.array(prices)[kinds].T
        lengths = instance.distances(tails, heads)
        costs = lengths * np.where(np.isinf(lengths), 1.0, rate)
        costs += fixed * np.array([j and not i for i, j, _ in roads], dtype=np.bool_)
        deliveries, pickups, capacities, _ = instance.cargo
        return cls(
            instance,
            dict(zip(roads, costs.tolist(), strict=True)),
            {j: float(instance.skip_costs[j]) for j in np.flatnonzero(instance.optional).tolist()},
            _table(deliveries, first=0),
            _table(pickups, first=0),
            _table(capacities, first=1),
            EXACT_BITS,
        )

    @classmethod
    def over(cls, instance: Instance, arcs: Bools) -> Self:
        """The arcs of a mask, or of one for each type, with loads halved until a solver copes.

        Halving is exact in floating point. A capacity above all there is to carry, or a demand
        far above the capacity, is cut back, which changes no plan's validity.
        """
        masks = np.broadcast_to(arcs, (len(instance.vehicle_types), *arcs.shape[-2:]))
        roads = [(i, j, kind + 1) for kind, i, j in np.argwhere(masks).tolist()]
        data = replace(cls.exact(instance, roads), bits=None)
        for u, capacities in data.capacities.items():
            totals = sum(data.deliveries[u].values()), sum(data.pickups[u].values())
            fullest = sum(totals) if instance.order == MIXED else max(totals)
            largest = min(max(capacities.values()), fullest)
            step, too_much = 2 ** max(0, int(largest).bit_length() - SOLVER_BITS), 2 * largest + 1
            data.capacities[u] = {t: min(q, largest) / step for t, q in capacities.items()}
            for loads in (data.deliveries, data.pickups):
                loads[u] = {j: min(q, too_much) / step for j, q in loads[u].items()}
        return data

    def coarse(self) -> Self:
        """A relaxation in small whole numbers, which a solver handles exactly."""
        deliveries, pickups, capacities = (
            {u: {key: float(math.floor(q)) for key, q in row.items()} for u, row in table.items()}
            for table in (self.deliveries, self.pickups, self.capacities)
        )
        return replace(
            self, deliveries=deliveries, pickups=pickups, capacities=capacities, bits=SOLVER_BITS
        )

    @cached_property
    def arcs(self) -> list[Arc]:
        """Those that some type has a road for."""
        return list(dict.fromkeys(road[:2] for road in self.costs))

    @cached_property
    def timing(self) -> Timing:
        return timing_of(self.instance, list(self.costs), self.bits)

    @cached_property
    def lengths(self) -> Lengths:
        return lengths_of(self.instance, list(self.costs), self.bits)

    def total(self, model: Model, terms: Iterable[Term]) -> Term:
        """The sum of variables or of their multiples.

        An empty sum is `model.zero`: Pyomo and the file formats refuse a row with no variable,
        and such a row is how a model says that a customer cannot be reached.
        """
        self.checkpoint()
        summands = list(terms)
        if len(summands) > 1:
            return LinearExpression(summands)
        return summands[0] if summands else model.zero

    def weighted(self, model: Model, terms: Iterable[tuple[float, Term]]) -> Term:
        """The sum of coefficient times variable, without the arcs of infinite cost."""
        return self.total(model, (a * x for a, x in terms if a and a != math.inf))


def _table(rows: Ints, first: int) -> Table:
    columns = enumerate(rows.T.tolist(), start=1)
    return {unit: dict(enumerate(column, start=first)) for unit, column in columns}


def by_type(instance: Instance, arcs: Bools) -> Bools:
    """From a mask over all nodes, one for each vehicle type, in which its depot is node 0."""
    customers = range(1, instance.customers + 1)
    nodes = ([instance.depots[kind.depot], *customers] for kind in instance.vehicle_types)
    return np.array([arcs[np.ix_(own, own)] for own in nodes])


def open_arcs(instance: Instance) -> Bools:
    """A mask of the arcs that some type can drive, whether or not a route may use them."""
    arcs: Bools = np.logical_or.reduce(by_type(instance, np.isfinite(instance.distance_matrix())))
    np.fill_diagonal(arcs, False)
    return arcs


def new_model(name: str) -> Model:
    model = ConcreteModel(name=name)
    model.zero = Var(bounds=(0, 0), initialize=0)
    return model


def grouped(pairs: Iterable[tuple[Key, Term]]) -> defaultdict[Key, list[Term]]:
    groups = defaultdict(list)
    for key, term in pairs:
        groups[key].append(term)
    return groups
