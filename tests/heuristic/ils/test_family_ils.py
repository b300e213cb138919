import math
import random
from collections import Counter

import numpy as np
import pytest

from support.family import brute_force, family_instance, true_cost
from support.search import search
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.vehicles import VehicleType
from vrpb.heuristic import problem as geometries
from vrpb.heuristic.ils.family.ejection import Ejection
from vrpb.heuristic.ils.family.plans import present_plan, solution_of
from vrpb.heuristic.ils.family.problem import build_problem, distance
from vrpb.heuristic.ils.family.solution import NONE
from vrpb.heuristic.ils.family.start import prepare
from vrpb.heuristic.ils.parameters import FAMILY
from vrpb.heuristic.randomness import new_stream
from vrpb.instances.generator.random_instances import generate


def test_tiny_instances_are_solved_to_optimality_under_every_rule():
    for seed in range(200):
        instance = family_instance(seed)
        run, (optimum, _) = search(instance, 6_000), brute_force(instance)
        assert run.cost == pytest.approx(optimum), seed
        assert run.plan is None or true_cost(instance, run.plan) == pytest.approx(optimum)


@pytest.mark.parametrize(
    "shares",
    [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)],
    ids=["ruin and recreate", "reconnect", "reassign"],
)
def test_every_iteration_leaves_what_a_recomputation_gives(shares):
    parameters = FAMILY._replace(reconnect_share=shares[0], reassign_share=shares[1])
    seen = Counter()
    for seed in range(30):
        instance = family_instance(seed, customers=12, badly_scaled=False)
        if (start := prepare(instance, parameters, None)) is None:
            continue
        chain, before = start.chains(new_stream(seed))(start.plan), None
        for _ in range(25):
            chain.anneal(np.arange(1, 13), 1, 30.0, 30.0)
            plan, totals = present_plan(chain.problem, chain.solution), chain.solution.totals[0]
            cost, valid = true_cost(instance, plan), not totals["broken"].any()
            seen.update({valid: 1, "changes": plan != before})
            before = plan
            assert valid == (cost < math.inf), seed
            assert not valid or totals["cost"] == pytest.approx(cost)
            _assert_summaries_are_fresh(chain, plan)
    assert min(seen[True], seen[False], seen["changes"]) > 50


def _assert_summaries_are_fresh(chain, plan):
    stops = chain.problem.stops.copy()
    stops["skip_cost"] = -1e9  # so that whoever is left out stays out
    scratch = type(chain.search)(*(array.copy() for array in chain.search))
    fresh, kept = solution_of(chain.problem._replace(stops=stops), scratch, plan), chain.solution
    served = [stop for route in plan.routes for stop in route]
    assert len(served) == len(set(served))
    assert np.array_equal(kept.loads[served], fresh.loads[served])
    assert np.array_equal(kept.used, fresh.used)
    assert np.array_equal(kept.totals["broken"], fresh.totals["broken"])
    for side in ("head", "tail"):
        assert kept.nodes[side][served].tolist() == fresh.nodes[side][served].tolist()
    ours, theirs = (s.routes["excess"][s.routes["kind"] != NONE].sum(axis=0) for s in (kept, fresh))
    assert ours == pytest.approx(theirs)


@pytest.fixture(scope="module")
def tight():
    """With a fleet that insertion cannot keep to."""
    roomy = generate(60, seed=1, windows=True, vehicles=30)
    fewest = len(search(roomy.with_rules(vehicle_cost=1e4), 20_000).plan.routes)
    return roomy.with_rules(vehicles=fewest)


def test_ejection_fits_a_tight_fleet(tight):
    start = prepare(tight, FAMILY, None)
    chain = start.chains(new_stream(1))(start.plan)
    assert chain.best_cost == math.inf
    ejection = Ejection(chain.problem, chain.search, start.plan)
    ejection.iterate(20_000, 0.0)
    assert true_cost(tight, ejection.plan()) < math.inf


def test_a_search_goes_on_beyond_its_iterations_until_it_has_a_plan(tight):
    assert search(tight, 1, parameters=FAMILY._replace(extra_iterations=0)).plan is None
    assert true_cost(tight, search(tight, 1).plan) < math.inf


def test_founders_start_on_different_fleets():
    kinds = [VehicleType(capacity=size, fixed_cost=size / 10) for size in (10, 20, 40)]
    points = np.random.default_rng(1).uniform(0, 100, (21, 2))
    instance = Instance.from_coordinates(points, [0] + [4] * 20, [False] * 21, vehicle_types=kinds)
    chains = prepare(instance, FAMILY, None).chains(new_stream(1))
    plans = [chains(Plan([])).best_plan() for _ in range(30)]
    assert all(true_cost(instance, plan) < math.inf for plan in plans)
    assert {max(plan.types) for plan in plans} == {1, 2, 3}


def test_distances_computed_on_the_fly_are_the_instances_own(monkeypatch):
    monkeypatch.setattr(geometries, "MATRIX_NODES", 0)
    instance = generate(10, windows=True, depots=2)
    problem, places = build_problem(instance), range(12)
    assert not problem.matrix.size
    computed = [[distance(problem, tail, head) for head in places] for tail in places]
    assert np.array(computed) == pytest.approx(instance.distance_matrix())


def test_any_initial_plan_is_repaired():
    for seed in range(20):
        instance, rng = generate(15, seed=seed, windows=True, vehicle_types=2), random.Random(seed)
        junk = [rng.choices(range(-2, 20), k=rng.randrange(12)) for _ in range(rng.randrange(30))]
        types = rng.choices(range(1, 4), k=len(junk)) if seed % 2 else None
        run = search(instance, 2_000, initial=Plan(junk, types=types))
        assert true_cost(instance, run.plan) < math.inf


def test_a_valid_initial_plan_is_never_made_worse():
    instance = generate(80, seed=3, windows=True, vehicle_types=2)
    good = search(instance, 20_000)
    assert search(instance, 10).cost > good.cost
    assert search(instance, 10, initial=good.plan).cost <= good.cost


def test_a_seed_and_iterations_fix_the_plan():
    instance = generate(30, seed=2, windows=True, depots=2)
    first, second = (search(instance, 15_000, workers=2) for _ in range(2))
    assert first.plan == second.plan
    assert first.iterations == 30_000
