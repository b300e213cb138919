"""The dual of the smoothed master, in units of the temperature, and Newton's method on it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import expit

from vrpb.core.arrays import Floats
from vrpb.core.runtime.compiled import inlined, kernel

NEWTON_STEPS = 14
BALANCED = 0.004  # the typical error in a row that is good enough
SHORTEST = 1e-6  # share of a step
RECALLED = 0.3  # of the curvature that earlier steps met; without it, they would meet it again
SPAN = 6.0  # a row with one limit gets the other this far from it, as a soft one
LIGHT = 1e-3  # a column with less curvature is left out of a step
CG_STEPS, CG_TOLERANCE = 25, 0.05


def uses(gains: Floats) -> Floats:
    """How often columns are used that gain so much. Above 0, the exponential goes on straight."""
    used: Floats = np.exp(np.minimum(gains, 0.0)) + np.maximum(gains, 0.0)
    return used


class MasterDual:
    """Negated, so that it is convex, and with a pull towards the start."""

    def __init__(
        self, matrix: sparse.csr_array, lower: Floats, upper: Floats, start: Floats, pull: float
    ) -> None:
        self._matrix, self._start, self._pull = matrix, start, pull  # a row for each column
        self._side = SPAN * np.isinf(upper) - SPAN * np.isinf(lower)  # the sign of a proper price
        self._lower = np.where(np.isinf(lower), upper - SPAN, lower)
        self._upper = np.where(np.isinf(upper), lower + SPAN, upper)

    def minimise(self, gains: Floats) -> tuple[Floats, Floats, float]:
        """From the columns' gains at the start: the prices, their gains, and the rows' error."""
        matrix, turned, side, point = self._matrix, self._matrix.T, self._side, self._start
        width, loss = self._upper - self._lower, self._loss(point, gains)
        weights, own = np.zeros(len(gains)), np.zeros(len(point))
        for _ in range(NEWTON_STEPS):
            share, improper = expit(-width * point), np.minimum(side * point, 0.0)
            slope = turned @ uses(gains) - self._lower - share * width + side * improper
            slope += self._pull * (point - self._start)
            error = float(np.sqrt(np.mean(slope**2)))
            if error < BALANCED:
                break
            weights = np.maximum(np.exp(np.minimum(gains, 0.0)), RECALLED * weights)
            bend = share * (1 - share) * width**2 + side**2 * (improper < 0)
            own = np.maximum(self._pull + bend, RECALLED * own)
            step = _newton_step(matrix, weights, own, slope)
            change, size = matrix @ step, 1.0
            while not (after := self._loss(point + size * step, gains + size * change)) < loss:
                if (size := size / 2) < SHORTEST:
                    return point, gains, error
            point, gains, loss = point + size * step, gains + size * change, after
            if size < 1:
                weights = np.maximum(weights, np.exp(np.minimum(gains + size * change, 0.0)))
        return point, gains, error

    def _loss(self, point: Floats, gains: Floats) -> float:
        columns = uses(gains) + np.maximum(gains, 0.0) ** 2 / 2
        rows = np.logaddexp(-self._lower * point, -self._upper * point)
        squares = np.minimum(self._side * point, 0.0) ** 2 + self._pull * (point - self._start) ** 2
        return float(columns.sum() + rows.sum() + squares.sum() / 2)


class _Hessian(NamedTuple):
    """matrixᵀ · diag(weights) · matrix + diag(own)"""

    first: NDArray[np.uint32]
    places: NDArray[np.uint32]
    entries: Floats
    heavy: NDArray[np.uint32]  # the rows of the matrix that count
    weights: Floats
    own: Floats


def _newton_step(matrix: sparse.csr_array, weights: Floats, own: Floats, slope: Floats) -> Floats:
    first, places = (
        part.astype(np.int32, copy=False).view(np.uint32)
        for part in (matrix.indptr, matrix.indices)
    )
    heavy = np.flatnonzero(weights > LIGHT).astype(np.uint32)
    hessian, step = _Hessian(first, places, matrix.data, heavy, weights, own), np.zeros(len(own))
    _solve(hessian, -slope, step, own.copy(), np.zeros(len(own)), np.zeros(len(own)))
    return step


@kernel
def _solve(
    hessian: _Hessian, residual: Floats, step: Floats, diagonal: Floats, way: Floats, image: Floats
) -> None:
    """Conjugate gradients, with Jacobi's preconditioner."""
    for row in hessian.heavy:
        for entry in range(hessian.first[row], hessian.first[row + 1]):
            diagonal[hessian.places[entry]] += hessian.weights[row] * hessian.entries[entry] ** 2
    size, enough = np.inf, CG_TOLERANCE**2 * _dot(residual, residual)
    for _ in range(CG_STEPS):
        if _dot(residual, residual) <= enough:
            break
        for place in range(len(step)):
            image[place] = residual[place] / diagonal[place]
        before, size = size, _dot(residual, image)
        for place in range(len(step)):
            way[place] = image[place] + size / before * way[place]
            image[place] = hessian.own[place] * way[place]
        _add_product(hessian, way, image)
        length = size / _dot(way, image)
        for place in range(len(step)):
            step[place] += length * way[place]
            residual[place] -= length * image[place]


@inlined
def _add_product(hessian: _Hessian, vector: Floats, image: Floats) -> None:
    for row in hessian.heavy:
        total = 0.0
        for entry in range(hessian.first[row], hessian.first[row + 1]):
            total += hessian.entries[entry] * vector[hessian.places[entry]]
        total *= hessian.weights[row]
        for entry in range(hessian.first[row], hessian.first[row + 1]):
            image[hessian.places[entry]] += total * hessian.entries[entry]


@inlined
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for place in range(len(one)):
        total += one[place] * other[place]
    return total
