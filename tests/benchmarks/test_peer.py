import importlib
import math
from pathlib import Path

import pytest

import vrpb

pyvrp = pytest.importorskip("pyvrp")


@pytest.fixture
def peer(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module("peer")


@pytest.mark.parametrize(
    "features",
    [
        {"windows": True},
        {"order": "mixed", "both_share": 0.5, "skip_share": 0.3},
        {"windows": True, "depots": 2, "vehicle_types": 3, "units": 2},
    ],
)
def test_pyvrp_solves_the_same_problem(peer, monkeypatch, features):
    monkeypatch.setattr(pyvrp.stop, "MaxRuntime", lambda _: pyvrp.stop.MaxIterations(500))
    instance = vrpb.generate(9, seed=1, route_size=3, **features)
    theirs = peer.checked_cost(instance, peer.solve_with_pyvrp(instance, 1.0, seed=1))
    assert theirs == pytest.approx(vrpb.solve(instance, "ils", iterations=5_000).cost)


def test_an_invalid_plan_has_no_gap(peer):
    cost = peer.checked_cost(vrpb.generate(9), vrpb.Plan([[1]]))
    assert peer.gaps_of(100.0, cost, None) == [0.0, math.inf]
    assert peer.gaps_of(99.0, 100.0, None) == pytest.approx([-1.0, 0.0])
