"""L-BFGS with a first guess of the inverse curvature, and some variables that keep their sign."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats

LONGEST_STEP = 3.0
ENOUGH_DESCENT, RETRIES = 1e-3, 6


class Point(NamedTuple):
    at: Floats
    value: float
    slope: Floats
    inverse: Callable[[Floats], Floats]  # roughly that of the curvature, up to a factor


class QuasiNewton:
    """What it learns of the curvature serves the next function too, which must be a similar one."""

    def __init__(self, unsigned: int, memory: int) -> None:
        """The variables after the first `unsigned` ones stay at 0 or above."""
        self._unsigned, self._scale = unsigned, 0.5
        # Steps, the changes in slope that they made, and the products of the two
        self._history: deque[tuple[Floats, Floats, float]] = deque(maxlen=memory)

    def replace_signed(self, count: int) -> None:
        """From now on there are so many other signed variables."""
        for at, (*pair, product) in enumerate(list(self._history)):
            step, change = (np.append(part[: self._unsigned], np.zeros(count)) for part in pair)
            self._history[at] = step, change, max(_dot(step, change), product / 2)

    def minimise(
        self, evaluate: Callable[[Floats], Point], start: Floats, evaluations: int, slope: float
    ) -> float:
        """Until the typical slope, which is returned, is that low. The last call is at the end."""
        signed = np.arange(len(start)) >= self._unsigned
        point = evaluate(start)
        while True:
            free = (~signed | (point.at > 0) | (point.slope < 0)).astype(float)
            downhill = -point.slope * free
            typical = float(np.sqrt(_dot(downhill, downhill) / self._unsigned))
            if not slope <= typical < np.inf or evaluations <= 0:
                return typical
            direction = free * self._times_inverse(downhill, point)
            direction = np.clip(np.nan_to_num(direction), -LONGEST_STEP, LONGEST_STEP)
            if not _dot(direction, downhill) > 0:
                direction = downhill / np.abs(downhill).max()
            for _ in range(RETRIES):
                at, evaluations = point.at + direction, evaluations - 1
                trial = evaluate(np.where(signed, np.maximum(at, 0.0), at))
                promised, gained = _dot(direction, downhill), point.value - trial.value
                if gained > ENOUGH_DESCENT * promised:
                    break
                direction *= np.fmax(0.1, promised / (2 * (promised - gained)))
            else:
                self._history.clear()
                evaluate(point.at)
                return typical
            step, change = trial.at - point.at, (trial.slope - point.slope) * free
            if (product := _dot(step, change)) > ENOUGH_DESCENT * promised:
                self._history.append((step, change, product))
            else:  # the function is flat here
                self._history.clear()
                self._scale = min(4 * self._scale, 1e6)
            point = trial

    def _times_inverse(self, vector: Floats, point: Point) -> Floats:
        """Nocedal's two loops."""
        result, shares = vector.copy(), []
        for step, change, product in reversed(self._history):
            shares.append(_dot(step, result) / product)
            result -= shares[-1] * change
        if self._history:
            _, change, product = self._history[-1]
            self._scale = product / max(_dot(change, point.inverse(change)), 1e-12)
        result = self._scale * point.inverse(result)
        for step, change, product in self._history:
            result += (shares.pop() - _dot(change, result) / product) * step
        return result


def _dot(one: Floats, other: Floats) -> float:
    """BLAS would take cores from the search for this."""
    return float(np.einsum("i,i", one, other))
