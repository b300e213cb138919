"""Generated instances are repeatable, and feasible under every fleet rule."""

import math
import random

import numpy as np
import pytest
from scipy.spatial import KDTree

from support import ROOT
from support.oracle import brute_force
from vrpb.instances.generator.random_instances import DEPOT_PLACES, LAYOUTS, generate
from vrpb.instances.reading import read


@pytest.mark.parametrize("seed", range(60))
def test_brute_force_finds_a_plan_for_the_exact_fleet(seed):
    rng = random.Random(seed)
    instance = generate(
        rng.randint(1, 6),
        seed=seed,
        layout=rng.choice(LAYOUTS),
        depot=rng.choice(DEPOT_PLACES),
        pickup_share=rng.choice([0, 0.3, 0.6, 0.95]),
        route_size=rng.choice([1, 2, 8]),
        capacity=rng.choice([10, 1000]),
        vehicles=rng.choice([None, 1]),
    )
    assert brute_force(instance.with_rules(fleet="exact"))[0] < math.inf


def test_the_seed_decides():
    first, again, other = (generate(30, seed=seed).fingerprint for seed in (1, 1, 2))
    assert first == again != other


def test_clusters_are_denser_than_a_uniform_spread():
    def spacing(layout):
        points = generate(300, layout=layout).coordinates
        return np.median(KDTree(points).query(points, k=2)[0][:, 1])

    assert spacing("clustered") < spacing("mixed") < spacing("uniform")


def test_the_largest_instance_has_room_for_its_loads():
    instance = generate(20_000, layout="mixed", pickup_share=0.5)
    assert (instance.customers, instance.is_pickup.sum()) == (20_000, 10_000)
    for kind in (instance.is_pickup, ~instance.is_pickup):
        assert instance.demands[kind].sum() <= instance.vehicles * instance.capacity


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"customers": 0}, "customers"),
        ({"customers": 20_001}, "20,000"),
        ({"layout": "spiral"}, "layout"),
        ({"pickup_share": 1}, "share"),
        ({"vehicles": 30}, "each needs a delivery"),
        ({"vehicles": 1, "capacity": 5}, "raise the capacity"),
    ],
)
def test_impossible_requests_are_refused(refusal, options, cause):
    assert cause in refusal(generate, **{"customers": 30, **options})


@pytest.mark.parametrize(
    ("customers", "layout", "route_size"),
    [(15, "uniform", 5), (50, "clustered", 8), (200, "mixed", 8)],
)
def test_the_bundled_examples_come_from_the_generator(customers, layout, route_size):
    instance = generate(customers, layout=layout, route_size=route_size)
    bundled = read(ROOT / "instances/examples" / f"{instance.name}.vrpb")
    assert bundled.fingerprint == instance.fingerprint
