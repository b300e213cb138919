import math
from types import SimpleNamespace

import pytest

import vrpb
from support.oracle import optimum_by_subsets, random_instance
from vrpb.core.runtime import budget
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.engine import hybrid


@pytest.mark.parametrize("workers", [1, 2])
def test_hybrid_proves_the_optimum_or_that_there_is_none(workers):
    for seed in range(20):
        instance = random_instance(seed, customers=10)
        result, optimum = vrpb.solve(instance, time_limit=60, workers=workers), math.inf
        if result.status != "infeasible":
            optimum = result.cost
            assert result.status == "optimal"
        assert optimum == pytest.approx(optimum_by_subsets(instance))


def test_hybrid_stops_at_the_gap_asked_for_and_keeps_both_histories():
    result = vrpb.solve(vrpb.generate(300), gap=0.6, time_limit=120)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.6
    bounds = [event.lower_bound for event in result.history if event.lower_bound is not None]
    costs = [event.cost for event in result.history if event.cost is not None]
    assert bounds == sorted(bounds)
    assert costs == sorted(costs, reverse=True)


def test_with_iterations_the_plan_is_the_searchs_alone():
    instance = vrpb.generate(25, seed=4)
    result = vrpb.solve(instance, iterations=1, time_limit=60)
    assert result.plan == vrpb.solve(instance, "ils", iterations=1).plan
    optimum = vrpb.solve(instance, time_limit=60).cost
    assert result.lower_bound == pytest.approx(optimum)
    assert result.cost > optimum


@pytest.mark.parametrize(("for_bound", "share"), [(False, 0.55), (True, 0.9)])
def test_on_one_core_the_search_goes_on_after_the_bounds_turn(for_bound, share, monkeypatch):
    turns = []
    monkeypatch.setattr(hybrid, "solve_ils", lambda *_, **__: turns.append(run.budget.remaining))
    monkeypatch.setattr(hybrid, "solve_branch_price", lambda *_: turns.append(run.budget.remaining))
    instance = vrpb.generate(400)
    run = Run(instance, Budget(1e6))
    hybrid.solve_hybrid(instance, run, seed=1, for_bound=for_bound)
    assert turns == pytest.approx([1e6, 1e6 * share, 1e6], rel=1e-3)


@pytest.mark.parametrize(("gain", "searches"), [(1.0, 8), (0.0, 6)])
def test_the_search_gets_more_turns_while_it_finds_better_plans(gain, searches, monkeypatch):
    clock, lengths = SimpleNamespace(now=0.0), []

    def search(*_, seconds, **__):
        lengths.append(seconds)
        clock.now += seconds
        run.cost -= gain

    def bound(*_, between_pricings):
        while not run.finished:
            between_pricings()
            clock.now += 0.1

    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(hybrid, "solve_ils", search)
    monkeypatch.setattr(hybrid, "solve_branch_price", bound)
    instance = vrpb.generate(100)
    run = Run(instance, Budget(550))
    run.cost = 1e6
    hybrid.solve_hybrid(instance, run, seed=1)
    assert lengths == pytest.approx([lengths[0] * 2**turn for turn in range(searches)])
