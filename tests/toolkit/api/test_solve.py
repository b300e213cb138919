"""`vrpb.solve`: options, the checks on what a solver claims, time limits and interruptions."""

import json
import math
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import vrpb
from support import CASES
from support.oracle import brute_force, random_instance, true_cost
from vrpb.core.runtime.run import Run
from vrpb.engine.methods import METHODS
from vrpb.engine.remedies import add_remedy
from vrpb.engine.settings import Settings


@pytest.fixture
def best(plain):
    return vrpb.Plan(brute_force(plain)[1])


@pytest.fixture
def stuck():
    """What a solver that ignores the run waits for; it is set when the test ends."""
    release = threading.Event()
    yield release
    release.set()


@pytest.mark.parametrize("seed", range(12))
def test_the_default_method_agrees_with_brute_force(seed):
    instance = random_instance(seed)
    optimum, _ = brute_force(instance)
    result = vrpb.solve(instance, time_limit=60)
    if math.isinf(optimum):
        assert (result.status, result.plan, result.cost) == ("infeasible", None, None)
        assert result.message
    else:
        assert result.status == "optimal"
        assert true_cost(instance, result.plan.routes) == pytest.approx(optimum)
        assert result.lower_bound <= result.cost == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"method": "best"}, "must be one of hybrid"),
        ({"time_limit": 0}, "above 0"),
        ({"time_limit": math.nan}, "above 0"),
        ({"time_limit": "10"}, "above 0"),
        ({"iterations": 2.5}, "whole number"),
        ({"seed": -1}, "--seed"),
        ({"workers": 0}, "--workers"),
        ({"gap": 5}, "0.01 is 1%"),
        ({"initial": [[1, 2]]}, "expected a Plan"),
        ({"method": "ils", "gap": 0.01}, "would ignore --gap"),
        ({"method": "flow", "iterations": 5}, "would ignore --iterations"),
        ({"method": "paper", "workers": 2}, "would ignore --workers"),
        ({"method": "paper", "scheduler": "tcp://127.0.0.1:1"}, "would ignore --scheduler"),
        ({"method": "branch-price", "solver": "cbc"}, "would ignore --solver"),
        ({"strengthen": False}, "would ignore --no-strengthen"),
        ({"method": "flow", "strengthen": False, "initial": vrpb.Plan([])}, "warm start"),
        ({"method": "flow", "solver": "no-such-solver"}, "no-such-solver"),
    ],
)
def test_bad_options_are_refused(plain, options, complaint):
    with pytest.raises(vrpb.InputError, match=complaint):
        vrpb.solve(plain, **options)


def test_a_path_in_place_of_an_instance_is_explained():
    with pytest.raises(vrpb.InputError, match=r"vrpb\.read"):
        vrpb.solve("plain.vrpb")


def test_default_limits_and_cores(monkeypatch):
    limits = {method: Settings(method).seconds for method in METHODS}
    assert list(limits.values()) == [10, 10, math.inf, 60, 60, 60]
    assert Settings("ils", iterations=5).seconds == math.inf
    for cores, hybrid in ((1, 1), (8, 2)):
        monkeypatch.setattr("vrpb.engine.settings.available_cores", lambda cores=cores: cores)
        assert (Settings("hybrid").cores, Settings("ils").cores) == (hybrid, 1)


def test_a_seed_with_iterations_repeats_and_is_recorded():
    instance = vrpb.generate(40)
    first, second = (vrpb.solve(instance, "ils", iterations=300, seed=np.int64(7)) for _ in "ab")
    assert first.plan == second.plan
    document = json.loads(json.dumps(first.to_dict(), allow_nan=False))
    assert (document["seed"], document["version"]) == (7, vrpb.__version__)
    assert document["parameters"]["iterations"] == 300
    assert document["history"][-1]["cost"] == first.cost


def test_a_valid_initial_plan_is_never_made_worse(plain, best):
    assert vrpb.solve(plain, "ils", iterations=1, initial=best).cost == 272


def test_an_invalid_plan_from_a_solver_is_a_contradiction(plain, fake_solver):
    fake_solver(lambda run: run.offer_plan(vrpb.Plan([range(1, 8)])))
    with pytest.raises(vrpb.ContradictionError, match="fails the check"):
        vrpb.solve(plain)


def test_a_bound_above_the_plan_is_a_contradiction(plain, best, fake_solver):
    fake_solver(lambda run: (run.offer_plan(best), run.offer_bound(273, "a wrong cut")))
    with pytest.raises(vrpb.ContradictionError, match="a wrong cut"):
        vrpb.solve(plain)


def test_infeasible_beside_a_plan_is_a_contradiction(plain, best, fake_solver):
    fake_solver(lambda run: (run.offer_plan(best), run.declare_infeasible("presolve")))
    with pytest.raises(vrpb.ContradictionError, match="presolve"):
        vrpb.solve(plain)


@pytest.mark.parametrize(("factor", "status"), [(1 + 1e-9, "optimal"), (1 - 1e-5, "feasible")])
def test_only_noise_is_taken_off_a_bound(plain, best, fake_solver, factor, status):
    instance = plain.with_rules(distance="exact")
    bound = instance.cost(best) * factor
    fake_solver(lambda run: (run.offer_plan(best), run.offer_bound(bound, "test")))
    result = vrpb.solve(instance)
    assert (result.status, result.lower_bound) == (status, min(bound, result.cost))


def test_no_plan_in_time_is_not_called_infeasible(plain, fake_solver):
    fake_solver(lambda run: run.offer_bound(100, "test"))
    result = vrpb.solve(plain)
    assert (result.status, result.lower_bound) == ("unknown", 100)
    assert "not proven" in result.message


def test_a_crash_in_the_solver_reaches_the_caller(plain, fake_solver):
    fake_solver(lambda run: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        vrpb.solve(plain)


def test_a_stuck_solver_is_left_behind_at_the_limit(plain, best, fake_solver, stuck):
    fake_solver(lambda run: (run.offer_plan(best), stuck.wait()))
    result = vrpb.solve(plain, time_limit=0.1)
    assert (result.cost, result.interrupted) == (272, False)


def test_ctrl_c_keeps_the_plan_even_while_the_clock_is_held(plain, best, fake_solver, stuck):
    def interrupt(progress):
        if progress.cost is not None:
            raise KeyboardInterrupt

    fake_solver(lambda run: (run.budget.pause(), run.offer_plan(best), stuck.wait()))
    result = vrpb.solve(plain, progress=interrupt)
    assert (result.cost, result.interrupted) == (272, True)


def test_the_callback_runs_on_the_calling_thread_and_can_stop_the_solve():
    threads = set()

    def enough(progress):
        threads.add(threading.current_thread())
        return progress.cost is not None

    result = vrpb.solve(vrpb.generate(30), "ils", time_limit=math.inf, progress=enough)
    assert (result.status, result.interrupted) == ("feasible", False)
    assert threads == {threading.current_thread()}


def test_a_limit_shorter_than_loading_still_gives_a_plan(plain, best, fake_solver):
    def slow_to_load(run):
        time.sleep(0.1)
        if not run.finished:
            run.offer_plan(best)

    fake_solver(slow_to_load)
    assert vrpb.solve(plain, time_limit=0.001).cost == 272


def test_a_solvers_proof_of_infeasibility_gets_a_remedy_that_works():
    instance = vrpb.read(CASES / "bin-packing.vrpb")
    run = Run(instance)
    run.declare_infeasible("the model has no solution")
    add_remedy(instance, run, seed=1)
    more = instance.vehicles + 1
    assert f"no solution. A plan exists with --vehicles {more}; or give" in run.infeasible
    assert brute_force(instance.with_rules(vehicles=more))[0] < math.inf


def test_a_script_with_no_main_guard_runs_once_and_prints_nothing_else(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import vrpb\n"
        "print('once', flush=True)\n"
        f"path = {str(CASES / 'plain.vrpb')!r}\n"
        "print(vrpb.solve(vrpb.read(path), workers=2, time_limit=60).cost)\n"
        "print(vrpb.bench(path, 'out', methods=['ils'], iterations=2000).runs[0]['cost'])\n"
        "print(vrpb.models.three_index.__name__)\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["once", "272.0", "272", "three_index"], "")
    assert done.returncode == 0
