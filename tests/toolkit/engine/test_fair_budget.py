"""However long loading takes, the solver gets its share. Time passes only when a test says so."""

import math
from types import SimpleNamespace

import pytest
from numba.core.compiler_lock import global_compiler_lock

import vrpb
from vrpb.engine import runner
from vrpb.engine.fair_budget import FAIR_SHARE, FairBudget


@pytest.fixture
def wait(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("vrpb.core.runtime.budget.time", SimpleNamespace(monotonic=lambda: now[0]))

    def advance(seconds):
        now[0] += seconds

    return advance


@pytest.mark.parametrize(
    ("limit", "loads", "left"),
    [(8, [1, 2], 5), (8, [100], 2), (8, [5, 5, 5], 2), (math.inf, [100], math.inf)],
)
def test_loading_counts_until_only_the_fair_share_is_left(wait, limit, loads, left):
    clock = FairBudget(limit, 0.0, has_plan=lambda: True)
    for seconds in loads:
        clock.begin_loading()
        clock.begin_loading()
        wait(seconds)
        clock.end_loading()
        assert clock.remaining >= left
        clock.end_loading()
    assert clock.remaining == left
    wait(1)
    assert clock.remaining == left - 1


def test_compiling_uses_up_neither_the_limit_nor_the_share_of_loading(wait):
    clock = FairBudget(8, 0.0, has_plan=lambda: True)
    clock.begin_loading()
    clock.pause()
    wait(100)
    clock.resume()
    wait(3)
    clock.end_loading()
    assert clock.remaining == 5


@pytest.mark.parametrize("slow", ["imports", "kernels"])
def test_a_poor_plan_before_slow_loading_does_not_end_the_search(plain, wait, monkeypatch, slow):
    left = []

    def solver(instance, run, **_):
        run.offer_plan(vrpb.Plan([[1, 2, 5], [3, 6], [4, 7]]))
        with global_compiler_lock:  # which Numba holds while it loads a kernel
            wait(60 * (slow == "kernels"))
        left.append(run.budget.remaining)

    def load(_):
        wait(60 * (slow == "imports"))
        return solver

    monkeypatch.setattr(runner, "resolve_name", load)
    vrpb.solve(plain, time_limit=5)
    assert left == [pytest.approx(5 * FAIR_SHARE)]
