"""The constants of the search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    restarts: int = 15  # the paper's MaxIter
    idle_iterations: int = 80  # the paper's maxIterILS
    attempts: int = 50  # draws that a perturbation makes for one feasible move
    noise: float = 1e-12  # a gain below this share of the cost is rounding error
    slice_work: int = 500_000  # pairs of positions examined between two looks at the clock
    phase_share: float = 0.25  # of the time left, for each phase before the main one


PARAMETERS = Parameters()
