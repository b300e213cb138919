"""A part of the search space, with all that is known about it."""

import math
from dataclasses import dataclass

from vrpb.core.arrays import Bools, Floats
from vrpb.core.runtime.notes import Notes
from vrpb.models.branch_price.master.rows import Row
from vrpb.models.branch_price.master.walks import Walks
from vrpb.models.branch_price.pricing.enumeration import Paths
from vrpb.models.network import Fleets


@dataclass
class Node:
    """Its arrays and lists are replaced, never changed in place, so that children share them."""

    bound: float
    fleets: Fleets
    allowed: Bools  # arcs
    memory: Bools  # the ng-neighbourhoods
    rows: list[Row]  # beyond the fixed ones
    walks: Walks
    pools: tuple[Paths | None, ...]  # by side, once enumerated
    centre: Floats | None = None  # the row prices that gave the best bound
    basis: frozenset[object] = frozenset()  # to start from: walks in use, and rows that bind
    reduced_at: float = math.inf  # the gap when arcs were last eliminated
    main_alone: bool = False  # whether labels count only their main resource
    pairs_allowed: bool = True  # to count the others; not once that has taken too many labels
    subset_rows_allowed: bool = True
    depth: int = 0  # the branches above it, without those that came before the cuts
    notes: Notes | None = None  # where a proof is wanted

    @property
    def listed(self) -> bool:
        return all(pool is not None for pool in self.pools)
