import json
import math
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.oracle import brute_force, random_instance, true_cost
from vrpb.core import gap
from vrpb.core.errors import InputError
from vrpb.core.implications import route_range, usable_arcs
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import Result
from vrpb.core.runtime import budget as budgets
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.core.runtime.threads import side_by_side

POINTS = [(0, 0), (3, 4), (0, 2.5)]


def tiny(**changes):
    given = {"coordinates": POINTS, "demands": [0, 1, 2], "is_pickup": [0, 0, 1], "capacity": 5}
    return Instance.from_coordinates(**given | changes)


def whole_loads(demands, capacity):
    zeros = np.zeros((len(demands), 2))
    return Instance.from_coordinates(zeros, demands, zeros[:, 0], capacity=capacity).loads


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=8), st.integers(0, 6))
def test_decimal_loads_fit_exactly_when_their_decimals_do(units, places):
    demands = np.array([0, *units]) / 10**places
    for spare in (-1, 0):
        if sum(units) + spare > 0:
            loads = whole_loads(demands, (sum(units) + spare) / 10**places)
            assert (loads.demands.sum() <= loads.capacity) == (spare == 0)


@pytest.mark.parametrize(("demands", "capacity"), [([2 / 3] * 3, 2.0), ([0.1 + 0.2], 0.3)])
def test_binary_noise_does_not_overload(demands, capacity):
    loads = whole_loads(np.array([0, *demands]), capacity)
    assert loads.demands.sum() <= loads.capacity


def test_halves_are_rounded_up_as_in_tsplib():
    assert tiny(distance="round").distances(0, 2) == 3


def test_haversine_gives_kilometres():
    quarter = tiny(coordinates=[(0, 0), (90, 0), (0, 90)], distance="haversine")
    assert quarter.distances([0, 0], [1, 2]) == pytest.approx([10007.56] * 2, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"demands": [0, -1, 2]}, "demand of '1'"),
        ({"demands": [0, math.nan, 2]}, "demand of '1'"),
        ({"demands": [1, 1, 2]}, "depot"),
        ({"demands": [0, "x", 2]}, "only numbers"),
        ({"is_pickup": [0, 1]}, "3 entries"),
        ({"is_pickup": [0, 2, 1]}, "True or False"),
        ({"capacity": 0}, "above 0"),
        ({"vehicles": 1.5}, "whole number"),
        ({"fleet": "exact"}, "--vehicles"),
        ({"fleet": "some"}, "at-most, exact, free"),
        ({"ids": "aba"}, "used twice"),
        ({"coordinates": [(0, 0), (91, 0), (0, 0)], "distance": "haversine"}, "latitude"),
    ],
)
def test_bad_instances_are_refused_by_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        tiny(**changes)


def test_fleet_is_at_most_once_there_are_vehicles():
    assert tiny().fleet == "free"
    assert tiny().with_rules(vehicles=2).fleet == "at-most"
    assert tiny(vehicles=2, fleet="exact").with_rules(vehicles=3).fleet == "exact"


def test_fingerprint_follows_data_and_rules_but_not_names():
    assert tiny().fingerprint == tiny(name="other", ids="abc").fingerprint
    others = [{"capacity": 6}, {"vehicles": 2}, {"distance": "round"}, {"is_pickup": [0, 1, 0]}]
    others += [{"vehicle_cost": 1}, {"allow_pickup_only": True}, {}]
    assert len({tiny(**changes).fingerprint for changes in others}) == len(others)


def test_optimal_plans_keep_to_what_the_rules_imply():
    for seed in range(150):
        instance = random_instance(seed)
        cost, routes = brute_force(instance)
        if routes is not None:
            fewest, most = route_range(instance)
            assert fewest <= len(routes) <= most
            assert usable_arcs(instance)[Plan(routes).arcs()].all()
            assert instance.cost(Plan(routes)) == pytest.approx(true_cost(instance, routes))
            assert not instance.has_integer_costs or float(cost).is_integer()


@pytest.mark.parametrize(
    ("bound", "whole"), [(271.01, 272), (272.0, 272), (272 + 1e-9, 272), (1e12 + 0.01, 1e12)]
)
def test_rounding_up_ignores_noise(bound, whole):
    assert gap.rounded_up(bound) == whole


def test_a_run_keeps_the_best_and_never_clamps_a_bound():
    run = Run(tiny(distance="round", allow_pickup_only=True))
    assert run.offer_plan(Plan([[1], [2]]))
    assert run.offer_plan(Plan([[1, 2]]))
    assert not run.offer_plan(Plan([[2], [1]]))
    run.offer_bound(9.5, "first")
    run.offer_bound(3, "weaker")
    assert (run.cost, run.bound, run.bound_source, run.settled) == (11, 10, "first", False)
    run.offer_bound(20, "wrong")
    assert run.bound == 20


def test_the_clock_pauses_and_limits_one_thread(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(budgets.time, "monotonic", lambda: now[0])
    budget = Budget(10)
    budget.pause()
    now[0] = 100
    budget.resume()
    now[0] = 103
    assert budget.remaining == 7
    elsewhere = []
    with budget.limited(2):
        assert budget.remaining == 2
        side_by_side([lambda: None, lambda: elsewhere.append(budget.remaining)], budget)
    assert elsewhere == [7]
    assert budget.remaining == 7


def test_an_error_on_one_thread_stops_the_others_and_is_raised():
    budget = Budget()

    def wait():
        while budget.remaining:
            threading.Event().wait(0.001)

    with pytest.raises(ZeroDivisionError):
        side_by_side([wait, lambda: 1 / 0], budget)


def test_a_result_of_format_1_opens_whole():
    stored = json.loads(
        """{"format_version": 1, "method": "hybrid", "status": "feasible", "cost": 200,
        "lower_bound": 150, "gap": 0.25, "routes": [[1, 2], [3]], "seconds": 0.4, "seed": 1,
        "instance": {"name": "plain", "fingerprint": "ab", "fleet": "free"},
        "bound_source": "radial", "message": null, "interrupted": true, "iterations": 7,
        "parameters": {"time_limit": 1}, "version": "0.1.0",
        "history": [{"seconds": 0.1, "cost": 200, "lower_bound": null}]}"""
    )
    added = {"types": [1, 1], "skipped": [], "schedule": None, "warnings": [], "verified": None}
    assert Result.from_dict(stored).to_dict() == stored | added
    with pytest.raises(InputError, match="upgrade"):
        Result.from_dict(stored | {"format_version": 2})
