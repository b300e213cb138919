"""What a solver has reached at one moment."""

from dataclasses import dataclass

from vrpb.core.gap import relative_gap


@dataclass(frozen=True)
class Progress:
    """The best cost and the best lower bound after `seconds`; None for what is not known yet."""

    seconds: float
    cost: float | None
    lower_bound: float | None

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.cost, self.lower_bound)
