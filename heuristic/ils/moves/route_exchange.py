"""Grafts routes of one plan into another, after Nagata and Kobayashi's (2010) route exchange."""

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.heuristic.ils.moves.savings import Routes
from vrpb.heuristic.ils.neighbours import Neighbours


def crossover(
    base: Routes, donor: Routes, neighbours: Neighbours, size: int, rng: np.random.Generator
) -> tuple[Routes, Ints]:
    """The child's routes, which may repeat or miss customers, and the customers concerned.

    The donor gives neighbouring routes with about `size` customers. They come first, so they keep
    their customers, and they replace the base's routes that have most in common with them.
    """
    nodes = len(neighbours.mixed)
    in_donor, in_base = _route_numbers(donor, nodes), _route_numbers(base, nodes)
    given = [int(in_donor[rng.integers(1, nodes)])]
    taken = np.zeros(nodes, np.bool_)
    taken[donor[given[0]]] = True
    while taken.sum() < size and len(given) < len(donor) - 1:
        # The next route is one that a base route, or a near customer, ties to those taken.
        shared = np.isin(in_base, in_base[taken])
        shared[neighbours.mixed[taken, :2]] = True
        shared[0] = False
        ties = np.bincount(in_donor[shared], minlength=len(donor)) + 0.01
        ties *= rng.uniform(0.5, 1.0, len(donor))
        ties[given] = 0.0
        given.append(int(ties.argmax()))
        taken[donor[given[-1]]] = True

    lost = np.bincount(in_base[taken], minlength=len(base)) / [len(route) for route in base]
    replaced = set(np.argsort(-lost, kind="stable")[: len(given)].tolist())
    kept = [route for number, route in enumerate(base) if number not in replaced]
    region = 1 + np.flatnonzero(lost[in_base[1:]] > 0)
    return [donor[number] for number in given] + kept, region


def _route_numbers(routes: Routes, nodes: int) -> Ints:
    numbers = np.full(nodes, -1)
    numbers[np.concatenate(routes)] = np.repeat(np.arange(len(routes)), list(map(len, routes)))
    return numbers
