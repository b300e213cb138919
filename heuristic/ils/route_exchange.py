"""Grafts routes of one plan into another, after Nagata and Kobayashi's (2010) route exchange."""

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.plan import Plan


def crossover(
    base: Plan, donor: Plan, neighbours: Ints, size: int, rng: np.random.Generator
) -> tuple[Plan, Ints]:
    """The child, which may repeat or miss customers, and the customers concerned.

    The donor gives neighbouring routes with about `size` customers. They come first, so they keep
    their customers and vehicles, and they replace the base's routes that have most in common with
    them.
    """
    nodes = len(neighbours)
    if not base.routes or not donor.routes:
        return base, np.arange(1, nodes)
    in_donor, in_base = _route_numbers(donor, nodes), _route_numbers(base, nodes)
    served = np.flatnonzero(in_donor >= 0)
    given = [int(in_donor[served[rng.integers(len(served))]])]
    taken = np.zeros(nodes, np.bool_)
    taken[list(donor.routes[given[0]])] = True
    while taken.sum() < size and len(given) < len(donor.routes) - 1:
        # The next route is one that a base route, or a near customer, ties to those taken.
        shared = np.isin(in_base, in_base[taken]) & (in_base >= 0)
        shared[neighbours[taken, :2]] = True
        ties = np.bincount(in_donor[shared & (in_donor >= 0)], minlength=len(donor.routes)) + 0.01
        ties *= rng.uniform(0.5, 1.0, len(donor.routes))
        ties[given] = 0.0
        given.append(int(ties.argmax()))
        taken[list(donor.routes[given[-1]])] = True

    sizes = [len(route) for route in base.routes]
    lost = np.bincount(in_base[taken & (in_base >= 0)], minlength=len(sizes)) / sizes
    replaced = set(np.argsort(-lost, kind="stable")[: len(given)].tolist())
    chosen = [(donor, number) for number in given]
    chosen += [(base, number) for number in range(len(sizes)) if number not in replaced]
    child = Plan(
        (parent.routes[number] for parent, number in chosen),
        types=(parent.type_numbers[number] for parent, number in chosen),
    )
    return child, np.flatnonzero(taken | ((in_base >= 0) & (lost[in_base] > 0)))


def _route_numbers(plan: Plan, nodes: int) -> Ints:
    """By node; -1 for the depot and for a customer that is left out."""
    numbers, sizes = np.full(nodes, -1), list(map(len, plan.routes))
    numbers[np.concatenate(plan.routes)] = np.repeat(np.arange(len(sizes)), sizes)
    return numbers
