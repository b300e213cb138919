"""Each node's nearest customers."""

from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.heuristic.problem import DELIVERY, MATRIX, PICKUP, Geometry, Problem

ROWS_AT_ONCE = 512


class Neighbours(NamedTuple):
    """A row for each node, nearest first. A customer is not its own neighbour; 0 ends a row."""

    by_kind: Ints  # [kind, node, rank]
    mixed: Ints  # [node, rank]


def nearest_customers(problem: Problem, count: int) -> Neighbours:
    places = len(problem.demand)
    customers = np.arange(1, places)
    kinds = [customers[problem.kind[1:] == kind] for kind in (DELIVERY, PICKUP)]
    by_kind = np.stack([nearest(problem, places, among, count) for among in kinds])
    return Neighbours(by_kind, nearest(problem, places, customers, count))


def nearest(problem: Geometry, places: int, among: Ints, count: int) -> Ints:
    """A row for each of the first `places` nodes, as in `Neighbours`."""
    nodes = np.arange(places)
    table = np.zeros((len(nodes), count + 1), np.int64)
    found = min(count + 1, len(among))
    if found:
        search = _in_matrix if problem.metric == MATRIX else _in_space
        table[:, :found] = among[search(problem, among, found)[:places]]
    table[table == nodes[:, None]] = 0
    zeros_last = np.argsort(table == 0, axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(table, zeros_last, axis=1)[:, :count])


def _in_matrix(problem: Geometry, among: Ints, count: int) -> Ints:
    blocks = []
    for first in range(0, len(problem.matrix), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        apart = np.minimum(problem.matrix[rows, among], problem.matrix[among, rows].T)
        near = np.argpartition(apart, count - 1, axis=1)[:, :count]
        order = np.lexsort((near, np.take_along_axis(apart, near, axis=1)), axis=1)
        blocks.append(np.take_along_axis(near, order, axis=1))
    return np.concatenate(blocks)


def _in_space(problem: Geometry, among: Ints, count: int) -> Ints:
    from scipy.spatial import KDTree

    _, near = KDTree(problem.points[among]).query(problem.points, k=count)
    return np.asarray(near, np.int64).reshape(-1, count)
