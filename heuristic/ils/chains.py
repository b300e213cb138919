"""What the driver needs from the two searches, and what both of them use."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.plan import Plan
from vrpb.heuristic.randomness import Stream

PLACEHOLDER = 1e4  # a value this many times the lower quartile stands for "do not go there"


class Chain(Protocol):
    """One solution under annealing."""

    def anneal(self, region: Ints, iterations: int, hot: float, cold: float) -> None:
        """Iterate at the customers of `region`, cooling geometrically from `hot` to `cold`."""

    @property
    def best_cost(self) -> float:
        """The cost of the best valid plan seen, or inf."""

    def best_plan(self) -> Plan: ...


Chains = Callable[[Plan], Chain]  # a chain from any plan, which takes the place of the one before


class Start(NamedTuple):
    """An instance, ready to be searched by any number of workers."""

    plan: Plan  # it need not be valid
    founder: Plan | None  # where the members of a population start; None for the best so far
    typical_arc: float  # its cost, which is the unit of temperature
    member_iterations: float  # to anneal one member of a population
    neighbours: Ints  # [customer, rank]; 0 ends a row
    chains: Callable[[Stream], Chains]  # called once for each worker


def typical(values: Floats, default: float = 1.0) -> float:
    """The mean without infinities and placeholders, or `default` where that is not above 0."""
    positive = np.sort(values[(values > 0) & np.isfinite(values)])
    if not len(positive):
        return default
    return float(values[values <= PLACEHOLDER * positive[(len(positive) - 1) // 4]].mean())


def routes_of(successors: Ints, places: int) -> list[list[int]]:
    """The routes that are rings through the nodes from `places` on, given each node's next."""
    following = successors.tolist()
    routes = []
    for depot in (places + np.flatnonzero(successors[places:] < places)).tolist():
        route, node = [], following[depot]
        while node != depot:
            route.append(node)
            node = following[node]
        routes.append(route)
    return routes
