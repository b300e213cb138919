"""The separator against an enumeration of all sets."""

import itertools
import math
import random

import numpy as np
import pytest

from support.oracle import random_instance
from vrpb.core.instance import Instance
from vrpb.models.bounds.capacity_cuts import violated_sets


def random_cycles(instance, rng):
    """An integer solution of the degree rows: routes, and subtours of one kind."""
    flow = np.zeros((instance.customers + 1,) * 2)
    stops = rng.sample(range(1, instance.customers + 1), instance.customers)
    while stops:
        size = rng.randint(1, 5)
        cycle, stops = sorted(stops[:size], key=instance.is_pickup.__getitem__), stops[size:]
        if len(cycle) == 1 or len(set(instance.is_pickup[cycle])) == 2 or rng.random() < 0.7:
            cycle = [0, *cycle]
        flow[cycle, np.roll(cycle, -1)] = 1
    return flow


def violation(instance, flow, members):
    demands, capacity, _ = instance.loads
    members = list(members)
    needed = max(1, math.ceil(demands[members].sum() / capacity))
    return needed, needed - flow[:, members].sum() + flow[np.ix_(members, members)].sum()


def largest_violation(instance, flow):
    customers = range(1, instance.customers + 1)
    kinds = [[c for c in customers if instance.is_pickup[c] == kind] for kind in (False, True)]
    return max(
        violation(instance, flow, members)[1]
        for kind in kinds
        for size in range(1, len(kind) + 1)
        for members in itertools.combinations(kind, size)
    )


def mixture(seed, weights):
    instance, rng = random_instance(seed, customers=9), random.Random(seed)
    return instance, sum(weight * random_cycles(instance, rng) for weight in weights)


def test_an_integer_solution_is_cut_off_exactly_when_some_set_is_violated():
    outcomes = set()
    for seed in range(150):
        instance, flow = mixture(seed, [1])
        violated = largest_violation(instance, flow) > 0.5
        assert bool(violated_sets(instance, flow, 5)) == violated, seed
        outcomes.add(violated)
    assert outcomes == {False, True}


def test_sets_are_violated_distinct_of_one_kind_and_in_order():
    returned = 0
    for seed in range(100):
        instance, flow = mixture(seed, [0.6, 0.25, 0.15])
        cuts = violated_sets(instance, flow, 4)
        measured = [violation(instance, flow, members) for members, _ in cuts]
        assert [needed for _, needed in cuts] == [needed for needed, _ in measured]
        amounts = [amount for _, amount in measured]
        assert amounts == pytest.approx(sorted(amounts, reverse=True))
        assert all(amount > 0 for amount in amounts)
        assert all(len(set(instance.is_pickup[members])) == 1 for members, _ in cuts)
        assert len({tuple(members) for members, _ in cuts}) == len(cuts) <= 4
        returned += len(cuts)
    assert returned > 100


def test_the_most_violated_set_of_a_fractional_solution_is_nearly_always_found():
    found = []
    for seed in range(100):
        instance, flow = mixture(seed, [0.5, 0.3, 0.2])
        if (largest := largest_violation(instance, flow)) > 0.01:
            cuts = violated_sets(instance, flow, 1)
            found.append(bool(cuts) and violation(instance, flow, cuts[0][0])[1] > largest - 1e-6)
    assert len(found) > 30
    assert np.mean(found) >= 0.95


def test_a_subtour_of_zero_demands_is_found():
    instance = Instance.from_matrix(np.ones((4, 4)), [0, 1, 0, 0], [False] * 4, capacity=5)
    flow = np.zeros((4, 4))
    flow[[0, 1, 2, 3], [1, 0, 3, 2]] = 1
    assert [(list(s), k) for s, k in violated_sets(instance, flow, 9)] == [([2, 3], 1)]


@pytest.mark.parametrize(("capacity", "cuts"), [(10**12, 1), (10**12 + 1, 0)])
def test_one_unit_decides_an_overload_of_large_demands(capacity, cuts):
    demands = [0, 5 * 10**11, 5 * 10**11 + 1]
    instance = Instance.from_matrix(np.ones((3, 3)), demands, [False] * 3, capacity=capacity)
    assert len(violated_sets(instance, np.roll(np.eye(3), 1, axis=1), 9)) == cuts
