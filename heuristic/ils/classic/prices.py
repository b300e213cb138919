"""What a load costs beside the distance.

Usually that is a price on each unit of overload, which adapts so that some plans have none.

That freezes full routes early: no customer can enter one unless another leaves. So where routes are
long, a hot annealing makes the capacity soft, as an augmented Lagrangian does. A half then pays
`stiffness` times the square of its *strain*: its excess, shifted by what it has learnt about the
worth of its capacity. Loads swing freely about the capacity, and ever less as the plan cools.
"""

from typing import Any

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import Solution, strain_rise

HIGHEST_PRICE = 1e7  # typical arcs for one unit


@inlined
def fine(half: Any, demand: float, price: float, stiffness: float) -> float:
    """For adding a demand to a half."""
    total: float = price * max(0.0, demand - half.room)
    if stiffness:
        total += stiffness * strain_rise(half, demand)
    return total


@subroutine
def adjust_prices(
    solution: Solution, search: Search, temperature: float, visits: float, may_melt: bool
) -> None:
    """Between iterations, after a period with so many `visits` to each customer."""
    state, totals, prices = search.state[0], solution.totals[0], solution.prices
    heat, unit = temperature / state.typical_arc, state.typical_arc / state.mean_demand
    former, stiffness = totals.stiffness, 0.0
    if (former and heat > state.setting / 2) or (may_melt and heat > state.melting):
        stiffness = state.stiffness * (state.setting / heat) ** state.hardening
        stiffness *= unit / state.mean_demand
        for number in range(2 * totals.slots):
            half = solution.halves[number]
            shift = (half.strain - half.excess) * former / stiffness
            half.strain = half.excess + max(0.0, shift + state.learning_rate * visits * half.excess)
            solution.accepted_halves[number].strain = half.strain
    totals.stiffness = solution.totals[1].stiffness = stiffness

    for kind in range(2):
        step = state.penalty_step**-state.feasible_target
        for number in range(kind, 2 * totals.slots, 2):
            if solution.halves[number].excess > 0:
                step = state.penalty_step
        price = max(state.least_penalty * unit, prices[kind] * step)
        price = min(HIGHEST_PRICE * state.typical_arc, price)
        prices[kind] = 0.0 if stiffness and heat > state.setting else price
