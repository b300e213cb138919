"""The neighbourhoods by number, and the record in which each describes its best move."""

import math

import numpy as np

from vrpb.core.runtime.compiled import inlined

TWO_OPT, EXCHANGE, OR_OPT_1, OR_OPT_2, OR_OPT_3 = range(5)
SHIFT_1_0, SHIFT_2_0, SWAP_1_1, SWAP_2_1, SWAP_2_2, CROSSOVER = range(5, 11)
INTRA_ROUTE = SHIFT_1_0  # how many neighbourhoods stay within a route; they come first
NEIGHBOURHOODS = CROSSOVER + 1

# Every move trades two stretches of the tour, of which one may be empty.
STRETCH = np.dtype(
    [
        ("route", np.int64),
        ("offset", np.int64),  # from the route's depot, so that edits elsewhere leave it right
        ("length", np.int64),
        ("turned", np.int64),  # whether it arrives reversed
        ("parted", np.int64),  # if not 0, its second customer goes on, to before this offset
    ]
)
MOVE = np.dtype(
    [("overload", np.int64), ("delta", np.float64), ("out", STRETCH), ("back", STRETCH)]
)


@inlined
def beats(overload: int, delta: float, best: np.void) -> bool:
    """Whether a move with these changes in overload and cost is allowed and better than `best`."""
    if overload == best["overload"]:
        return bool(delta < best["delta"])
    return bool(overload < best["overload"] and delta < math.inf)


@inlined
def describe(stretch: np.void, route: int, offset: int, length: int, turned: bool) -> None:
    stretch["route"], stretch["offset"], stretch["length"] = route, offset, length
    stretch["turned"], stretch["parted"] = turned, 0
