"""Orders at one place, which a route may as well serve in the order of their numbers."""

import numpy as np

from vrpb.core.arrays import Bools
from vrpb.core.instance import Instance


def in_twin_order(instance: Instance) -> Bools:
    """A mask, over all nodes, without the arcs from a customer to a twin with a lower number.

    Twins share a place, a window and a service time, and both only take or both only give. Swapping
    two that follow each other changes no cost and breaks no rule, so some best plan keeps to the
    mask. Without it, relaxed paths would circle among twins for nothing.
    """
    times, matrix = instance.times, instance.matrix
    place = [instance.coordinates] if matrix is None else [matrix, matrix.T]
    facts = [instance.is_pickup, *place]
    if times is not None:
        facts += [times.earliest, times.latest, times.service]
        facts += [] if times.durations is None else [times.durations, times.durations.T]
    alone = np.minimum(instance.deliveries.max(axis=1), instance.pickups.max(axis=1)) > 0
    if matrix is not None:
        alone |= (matrix == 0).sum(axis=1) == 1
    firsts, first_with = np.arange(len(alone)), dict[bytes, int]()
    for node in 1 + np.flatnonzero(~alone[1 : instance.customers + 1]):
        key = b"".join(fact[node].tobytes() for fact in facts if fact is not None)
        firsts[node] = first_with.setdefault(key, int(node))
    backwards: Bools = np.tril(firsts[:, None] == firsts, -1)
    return ~backwards
