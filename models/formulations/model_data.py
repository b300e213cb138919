"""The arcs, costs and loads that a Pyomo model is built from."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from pyomo.core import ConcreteModel, Var
from pyomo.core.expr import LinearExpression

from vrpb.core.arrays import Bools
from vrpb.core.instance import Instance

# Pyomo has no type annotations; these names say what stands behind `Any`.
Model: TypeAlias = Any
Term: TypeAlias = Any
Relation: TypeAlias = Any

Arc = tuple[int, int]
Key = TypeVar("Key")

# Below this capacity, an integrality tolerance of 1e-6 is a small part of one unit of load.
LOAD_BITS = 16


@dataclass(frozen=True)
class ModelData:
    """A model's data. It holds numbers only, so no text of the user's reaches a model file."""

    instance: Instance
    costs: dict[Arc, float]  # of the arcs that have variables; leaving the depot pays the vehicle
    demands: list[float]
    capacity: float
    checkpoint: Callable[[], None] = lambda: None  # called for each row; may raise to end a build

    @classmethod
    def over(cls, instance: Instance, arcs: Bools) -> Self:
        """The arcs of a mask, with whole loads halved until a solver can digest them.

        Halving is exact in floating point. A capacity above all there is to carry, or a demand
        far above the capacity, is cut back, which changes no plan's validity.
        """
        whole, capacity, _ = instance.loads
        pickup = instance.is_pickup
        capacity = min(capacity, max(int(whole[pickup].sum()), int(whole[~pickup].sum())))
        unit = 2 ** max(0, capacity.bit_length() - LOAD_BITS)
        demands = np.minimum(whole, 2 * capacity + 1) / unit
        tails, heads = np.nonzero(arcs)
        costs = arc_costs(instance, tails.tolist(), heads.tolist())
        return cls(instance, costs, demands.tolist(), capacity / unit)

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


def arc_costs(instance: Instance, tails: list[int], heads: list[int]) -> dict[Arc, float]:
    departs = (np.array(tails) == 0) & (np.array(heads) != 0)
    costs = instance.distances(tails, heads) + instance.vehicle_cost * departs
    return dict(zip(zip(tails, heads, strict=True), costs.tolist(), strict=True))


def open_arcs(instance: Instance) -> Bools:
    """A mask of all arcs that can be driven, whether or not a route may use them."""
    arcs: Bools = np.isfinite(instance.distance_matrix())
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
