"""No exact method makes a false claim, whatever the size of the costs.

A seeded sample runs by default. VRPB_AGREEMENT=full runs 20,000 instances, each under one variant
of the tree and one of a model, and VRPB_AGREEMENT=exhaustive each under all seven. VRPB_SHARD=2/4
runs the second of four parts. `-s` shows how many runs ended with a proof.
"""

import math
import os
import random
from collections import Counter

import pytest

from support.family import brute_force, family_instance, random_plan, true_cost
from support.oracle import optimum_by_subsets, random_instance, with_extreme_costs
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.engine.certification import judge
from vrpb.engine.compression import compressed
from vrpb.engine.methods import METHODS
from vrpb.engine.runner import load_steps
from vrpb.engine.settings import Settings
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.branch_price.driver import solve_branch_price
from vrpb.models.branch_price.parameters import Parameters

EXTENT = os.environ.get("VRPB_AGREEMENT")
INSTANCES, BATCH = (20_000, 100) if EXTENT in ("full", "exhaustive") else (80, 40)
SHARD, SHARDS = map(int, os.environ.get("VRPB_SHARD", "1/1").split("/"))
TREES = [("hybrid", True), ("branch-price", True), ("branch-price", False)]
MODELS = [(name, on) for name in ("flow", "three-index") for on in (True, False)]
LARGER = 10  # customers, for cuts and branching; that oracle sums floats
AMPLE, FEW = 4_000, 500  # looks at the clock


class Looks(Budget):
    """Runs out after so many looks at the clock, so that a cut falls in the same place again."""

    def __init__(self, looks):
        super().__init__(60)  # for a solver that stalls, and no longer looks
        self.looks = looks

    @property
    def remaining(self):
        self.looks -= 1
        return super().remaining if self.looks > 0 else 0.0


def poor_plan(instance, seed):
    plans = (random_plan(instance, 20 * seed + attempt) for attempt in range(20))
    valid = (plan for plan in plans if true_cost(instance, plan) < math.inf)
    return max(valid, key=instance.cost, default=None)


def solved(instance, method, strengthen, start, looks, compress):
    run = Run(instance, Looks(looks))
    seen, posts = compressed(instance, run) if compress else (instance, run)
    if start is not None:
        posts.offer_plan(start)
    settings = Settings(method, strengthen=strengthen, workers=1 if method == "hybrid" else None)
    # Where there is a poor start, the warm start is left out: the optimum hides wrong pruning.
    for step in load_steps(seen, posts, settings)[0 if start is None else -1 :]:
        step()
    return run


def verdict(instance, run, optimum, ordinary):
    """What the run claims, once the claim has been held against the optimum."""
    whole = instance.has_integer_costs and optimum < 2**53
    rounding = 0 if whole or optimum == math.inf else 4 * math.ulp(optimum)
    assert run.bound <= optimum + rounding
    if run.infeasible is not None:
        assert optimum == math.inf
        return "proven"
    if run.plan is None:
        return "open"
    cost = true_cost(instance, run.plan)
    assert cost == pytest.approx(run.cost, rel=1e-15, abs=0)
    if judge(run.precision, run.cost, run.bound, run.bound_source)[0] != "optimal":
        return "open"
    tolerance = 1e-7 * min(cost, 50 * len(instance.ids) * ordinary)
    assert cost <= optimum + (0 if whole else tolerance + rounding)
    return "proven"


def outcomes(seed):
    """For each method that takes the instance: its name, whether it had ample time, its verdict."""
    rng = random.Random(seed)
    customers = LARGER if seed % 20 == 1 else rng.randint(2, 6)
    usual = family_instance(seed) if seed % 4 == 0 else random_instance(seed, customers)
    instance, ordinary = with_extreme_costs(usual, seed)
    optimum = optimum_by_subsets(instance) if customers == LARGER else brute_force(instance)[0]
    poor = poor_plan(instance, seed)
    chosen = [rng.choice(TREES), rng.choice(MODELS)]
    for method, strengthen in TREES + MODELS if EXTENT == "exhaustive" else chosen:
        start = rng.choice([None, poor])
        compress = rng.random() < 0.7  # solvers must be sound on what cannot be compressed, too
        looks = rng.choice([AMPLE if compress else FEW] * 2 + [int(2 ** rng.uniform(1, 9))])
        if customers == LARGER and (method, strengthen) in MODELS:
            method, strengthen = "flow", True  # the others are slow at this size
        if instance.features <= METHODS[method].honours:
            try:
                run = solved(instance, method, strengthen, start, looks, compress)
                yield method, looks == AMPLE, verdict(instance, run, optimum, ordinary)
            except Exception as error:
                error.add_note(f"{seed=} {method=} {strengthen=} {start=} {looks=} {compress=}")
                raise


@pytest.mark.parametrize("first", range(0, INSTANCES, BATCH)[SHARD - 1 :: SHARDS])
def test_no_claim_is_false(first):
    runs = [outcome for seed in range(first, first + BATCH) for outcome in outcomes(seed)]
    ample = Counter(verdict for _, has_time, verdict in runs if has_time)
    print(f"{len(runs)} runs; with ample time {dict(ample)}")
    assert ample["proven"] >= 0.95 * ample.total()


LARGE_INSTANCE_STEPS = {
    "finishing MIP": Parameters(widest_reduction=9.0, mip_columns=10_000),
    "ladder": Parameters(
        Ladder(
            arc_relaxation_customers=range(99),
            arc_relaxation_stops=0,
            forest_customers=0,
            ascent_customers=0,
        )
    ),
}


@pytest.mark.parametrize("step", LARGE_INSTANCE_STEPS)
def test_the_steps_that_tiny_instances_skip_are_sound_too(step):
    verdicts = Counter()
    for seed in range(INSTANCES // 500 + 4)[SHARD - 1 :: SHARDS]:
        instance, ordinary = with_extreme_costs(random_instance(seed, LARGER), seed)
        run = Run(instance, Looks(4 * FEW if step == "ladder" else FEW))
        solve_branch_price(instance, run, LARGE_INSTANCE_STEPS[step])
        verdicts[verdict(instance, run, optimum_by_subsets(instance), ordinary)] += 1
    print(dict(verdicts))
    assert verdicts["proven"] or SHARDS > 1
