"""A set of routes."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass, field

from vrpb.core.errors import InputError


@dataclass(frozen=True, init=False)
class Plan:
    """Routes as customer numbers 1 to n, the depots left out. A plan need not be valid.

    `types` has the vehicle type of each route, from 1, or is None where the plan names none.
    `stated_cost` is what the plan's file claims, and `stated_tolerance` how far the digits that
    it was written with leave it open.
    """

    routes: tuple[tuple[int, ...], ...]
    stated_cost: float | None = field(compare=False)
    stated_tolerance: float = field(compare=False, repr=False)
    types: tuple[int, ...] | None = field(compare=False)
    type_numbers: tuple[int, ...] = field(init=False, repr=False)  # `types`, or all 1

    def __init__(
        self,
        routes: Iterable[Iterable[int]],
        stated_cost: float | None = None,
        stated_tolerance: float = 0.0,
        *,
        types: Iterable[int] | None = None,
    ) -> None:
        try:
            numbers = tuple(tuple(map(operator.index, route)) for route in routes)
            kinds = None if types is None else tuple(map(operator.index, types))
        except TypeError:
            raise InputError(
                "a plan is a list of routes, each a list of whole customer numbers, "
                "and its types are whole numbers too"
            ) from None
        if kinds is not None and len(kinds) != len(numbers):
            raise InputError(f"the plan has {len(numbers)} routes and {len(kinds)} vehicle types")
        vars(self).update(
            routes=numbers,
            stated_cost=stated_cost,
            stated_tolerance=stated_tolerance,
            types=kinds,
            type_numbers=kinds or (1,) * len(numbers),
        )

    def unstated(self) -> "Plan":
        """The same routes and vehicles, with no claim about their cost."""
        return Plan(self.routes, types=self.types)

    def arcs(self, depot: int = 0) -> tuple[list[int], list[int]]:
        """The tails and the heads of all arcs driven, if every route has this depot."""
        tour = [depot]
        for route in self.routes:
            if route:
                tour += [*route, depot]
        return tour[:-1], tour[1:]
