"""Bin-packing bounds against an enumeration."""

import random

import pytest

from vrpb.core import packing
from vrpb.core.packing import vehicle_range


def fewest(loads, capacity, bins=()):
    if not loads:
        return len(bins)
    first, *rest = loads
    shared = [
        (*bins[:k], used + first, *bins[k + 1 :])
        for k, used in enumerate(bins)
        if used + first <= capacity
    ]
    return min(fewest(rest, capacity, after) for after in [*shared, (*bins, first)])


@pytest.mark.parametrize("steps", [0, 5, packing.SEARCH_STEPS])
def test_the_range_holds_the_optimum_and_a_full_search_closes_it(steps, monkeypatch):
    complete = steps == packing.SEARCH_STEPS
    monkeypatch.setattr(packing, "SEARCH_STEPS", steps)
    open_ranges = 0
    for seed in range(400):
        rng = random.Random(seed)
        capacity = rng.randint(12, 40)
        most = rng.choice([capacity // 2, capacity // 2, capacity])
        loads = [rng.randint(capacity // 5, most) for _ in range(rng.randint(5, 8))]
        necessary, sufficient = vehicle_range([0, *loads], capacity)
        assert necessary <= fewest(loads, capacity) <= sufficient, seed
        open_ranges += necessary < sufficient
    assert (open_ranges == 0) == complete


@pytest.mark.parametrize(
    ("loads", "needed"),
    [([51] * 300, 300), ([34] * 300, 150), ([26] * 300, 100), ([78, 25] * 200, 250)],
)
def test_bounds_beat_the_total_weight_where_no_search_is_made(loads, needed):
    assert vehicle_range(loads, 100) == (needed, needed)
