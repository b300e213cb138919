"""Each node's nearest customers."""

from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.heuristic.problem import DELIVERY, MATRIX, PICKUP, Problem

ROWS_AT_ONCE = 512


class Neighbours(NamedTuple):
    """A row for each node, nearest first. A customer is not its own neighbour; 0 ends a row."""

    by_kind: Ints  # [kind, node, rank]
    mixed: Ints  # [node, rank]


def nearest_customers(problem: Problem, count: int) -> Neighbours:
    customers = np.arange(1, len(problem.demand))
    kinds = [customers[problem.kind[1:] == kind] for kind in (DELIVERY, PICKUP)]
    by_kind = np.stack([_nearest(problem, among, count) for among in kinds])
    return Neighbours(by_kind, _nearest(problem, customers, count))


def _nearest(problem: Problem, among: Ints, count: int) -> Ints:
    nodes = np.arange(len(problem.demand))
    table = np.zeros((len(nodes), count + 1), np.int64)
    found = min(count + 1, len(among))
    if found:
        search = _in_matrix if problem.metric == MATRIX else _in_space
        table[:, :found] = among[search(problem, among, found)]
    table[table == nodes[:, None]] = 0
    zeros_last = np.argsort(table == 0, axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(table, zeros_last, axis=1)[:, :count])


def _in_matrix(problem: Problem, among: Ints, count: int) -> Ints:
    blocks = []
    for first in range(0, len(problem.matrix), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        apart = np.minimum(problem.matrix[rows, among], problem.matrix[among, rows].T)
        nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
        order = np.lexsort((nearest, np.take_along_axis(apart, nearest, axis=1)), axis=1)
        blocks.append(np.take_along_axis(nearest, order, axis=1))
    return np.concatenate(blocks)


def _in_space(problem: Problem, among: Ints, count: int) -> Ints:
    from scipy.spatial import KDTree

    _, nearest = KDTree(problem.points[among]).query(problem.points, k=count)
    return np.asarray(nearest, np.int64).reshape(-1, count)
