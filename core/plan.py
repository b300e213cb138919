"""A set of routes."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass, field

from vrpb.core.errors import InputError


@dataclass(frozen=True, init=False)
class Plan:
    """Routes as customer numbers 1 to n, the depot left out. A plan need not be valid.

    `stated_cost` is what the plan's file claims, and `stated_tolerance` how far the digits that
    it was written with leave it open.
    """

    routes: tuple[tuple[int, ...], ...]
    stated_cost: float | None = field(compare=False)
    stated_tolerance: float = field(compare=False, repr=False)

    def __init__(
        self,
        routes: Iterable[Iterable[int]],
        stated_cost: float | None = None,
        stated_tolerance: float = 0.0,
    ) -> None:
        try:
            numbers = tuple(tuple(operator.index(stop) for stop in route) for route in routes)
        except TypeError:
            raise InputError(
                "a plan is a list of routes, each a list of whole customer numbers"
            ) from None
        object.__setattr__(self, "routes", numbers)
        object.__setattr__(self, "stated_cost", stated_cost)
        object.__setattr__(self, "stated_tolerance", stated_tolerance)

    def arcs(self) -> tuple[list[int], list[int]]:
        """The tails and the heads of all arcs driven, with 0 for the depot."""
        tour = [0]
        for route in self.routes:
            if route:
                tour += [*route, 0]
        return tour[:-1], tour[1:]
