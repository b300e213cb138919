"""Generated instances are repeatable, and feasible under every fleet rule."""

import math
import random

import numpy as np
import pytest
from scipy.spatial import KDTree

from support import ROOT
from support.family import true_cost
from support.oracle import brute_force
from vrpb.core.feasibility import is_valid
from vrpb.core.problem.features import Feature
from vrpb.instances.generator import random_instances
from vrpb.instances.generator.layouts import DEPOT_PLACES, LAYOUTS
from vrpb.instances.generator.planted import planted
from vrpb.instances.generator.random_instances import generate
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
        ({"vehicles": 1, "capacity": 5, "windows": True}, "raise the capacity"),
        ({"vehicles": 2, "depots": 3}, "each depot needs a vehicle"),
        ({"both_share": 0.5, "order": "deliveries-first"}, "--split-stops"),
        ({"window_width": math.nan}, "window width"),
        ({"units": 0}, "units must be"),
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


ASKED = {
    Feature.WINDOWS: [{"windows": True}, {"window_width": 0.001}, {"window_width": 1}],
    Feature.MIXED: [
        {"both_share": 0.01},
        {"both_share": 1},
        {"order": "mixed", "pickup_share": 0.5},
    ],
    Feature.TYPES: [{"vehicle_types": 2}, {"vehicle_types": 3}],
    Feature.UNITS: [{"units": 2}, {"units": 3}],
    Feature.DEPOTS: [{"depots": 2}, {"depots": 3}],
    Feature.SKIPS: [{"skip_share": 0.01}, {"skip_share": 1}],
}


@pytest.fixture
def with_plan(monkeypatch):
    """`generate`, giving the plan that the instance was built round as well."""
    monkeypatch.setattr(random_instances, "planted", lambda request: [planted(request)])
    return generate


def test_every_mix_of_features_has_them_and_a_plan_for_the_exact_fleet(with_plan):
    for seed in range(150):
        rng = random.Random(seed)
        features = rng.sample(list(ASKED), rng.randint(1, len(ASKED)))
        options = {
            "layout": rng.choice(LAYOUTS),
            "depot": rng.choice(DEPOT_PLACES),
            "pickup_share": rng.choice([0, 0.3, 0.7]),
            "route_size": rng.choice([1, 2, 8, 100]),
            "capacity": rng.choice([99.5, 1000, 1e14]),
            "vehicles": rng.choice([None, None, 3]),
        }
        for feature in features:
            options |= rng.choice(ASKED[feature])
        instance, plan = with_plan(rng.randint(10, 40), seed=seed, **options)
        assert instance.features - {Feature.TYPES} == set(features) - {Feature.TYPES}
        assert Feature.TYPES in instance.features or Feature.TYPES not in features
        assert true_cost(instance.with_rules(fleet="exact"), plan) < math.inf, seed


def test_a_large_instance_with_everything_is_neither_full_nor_idle(with_plan):
    options = {key: value for choices in ASKED.values() for key, value in choices[0].items()}
    instance, plan = with_plan(3_000, **options)
    room = sum(kind.count * kind.capacity[0] for kind in instance.vehicle_types)
    assert 0.6 < instance.deliveries[:, 0].sum() / room < 0.9
    assert is_valid(instance, plan)
