"""The exact methods against brute force on the whole family.

A seeded sample runs by default. VRPB_AGREEMENT=full runs 5,000 tiny instances with time features
and 10,000 that mix all features; `-k` picks a method or a kind, and VRPB_SHARD=2/8 the second of
every eight batches.
"""

import math
import os

import pytest

from support.family import (
    brute_force,
    family_instance,
    random_plan,
    random_time_features,
    true_cost,
)
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.engine.compression import compressed
from vrpb.engine.runner import load_steps
from vrpb.engine.settings import Settings

FULL = os.environ.get("VRPB_AGREEMENT") == "full"
SHARD, SHARDS = map(int, os.environ.get("VRPB_SHARD", "1/1").split("/"))
BATCH = 100 if FULL else 10
FIRST_SEED = 100_000  # past those of the other tests
SIZES = {"time": 5_000, "mixes": 10_000} if FULL else {"time": 20, "mixes": 30}
BATCHES = [
    (kind, first)
    for kind, size in SIZES.items()
    for first in range(FIRST_SEED, FIRST_SEED + size, BATCH)
][SHARD - 1 :: SHARDS]


def solved(instance, method, seed):
    """With no diagnosis before it, and no warm start but now and then a poor plan."""
    plain = method == "three-index" and seed % 5 == 0
    settings = (
        Settings(method, workers=1)
        if method == "hybrid"
        else Settings(method, strengthen=not plain)
    )
    run, start = Run(instance, Budget(600)), random_plan(instance, seed)
    seen, posts = compressed(instance, run)
    if seed % 2 and true_cost(instance, start) < math.inf:
        posts.offer_plan(start)
    load_steps(seen, posts, settings)[-1]()
    return run


@pytest.mark.parametrize(("kind", "first"), BATCHES)
@pytest.mark.parametrize("method", ["three-index", "branch-price", "hybrid"])
def test_agrees_with_brute_force(method, kind, first):
    for seed in range(first, first + BATCH):
        instance = family_instance(seed, random_time_features(seed) if kind == "time" else None)
        optimum, run = brute_force(instance)[0], solved(instance, method, seed)
        assert run.settled, seed
        assert (run.infeasible is not None) == (run.plan is None) == (optimum == math.inf), seed
        if run.plan is not None:
            assert true_cost(instance, run.plan) == pytest.approx(run.cost, rel=1e-12), seed
            assert run.cost == pytest.approx(optimum, rel=1e-7, abs=0), seed
            assert run.bound <= optimum * (1 + 1e-12), seed


def test_an_exact_fleet_with_huge_costs_is_proven_beside_arcs_that_cannot_be_lowered():
    instance = family_instance(101_281)
    run = solved(instance, "three-index", 101_281)
    assert run.bound == run.cost == brute_force(instance)[0]
