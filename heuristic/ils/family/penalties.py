"""Steers the price of each excess, so that some iterations end without it."""

from typing import Any

from vrpb.core.runtime.compiled import inlined
from vrpb.heuristic.ils.family.solution import EXCESSES, Solution


@inlined
def adjust_penalties(solution: Solution, state: Any) -> None:
    """Call after each iteration."""
    state.period += 1
    for excess in range(EXCESSES):
        state.feasible[excess] += solution.totals[0].broken[excess] == 0
    if state.period == state.penalty_period:
        for excess in range(EXCESSES):
            _adjust(state, excess)
            state.feasible[excess] = 0
        state.period = 0


@inlined
def _adjust(state: Any, excess: int) -> None:
    """Steps grow while nothing changes, so that a price soon outweighs a cost of any size."""
    share, streak = state.feasible[excess] / state.period, state.streak[excess]
    extreme = (share == 0) - (share == 1)
    state.streak[excess] = streak = streak + extreme if streak * extreme > 0 else extreme
    haste = 1 + state.penalty_haste * max(0, abs(streak) - state.patience)
    level = state.penalty[excess] / state.scale[excess]
    level *= state.penalty_step ** ((state.feasible_target - share) * haste)
    ceiling = state.highest_penalty * state.dearest / state.typical_arc
    level = min(ceiling, max(state.least_penalty, level))
    state.penalty[excess] = level * state.scale[excess]
