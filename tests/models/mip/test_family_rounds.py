"""The three-index model of the family: as users get it, and where tolerances could mislead."""

import math
from dataclasses import replace

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import vrpb
from support.family import brute_force, family_instance, random_time_features, true_cost
from vrpb.core.runtime.run import Run
from vrpb.models.formulations.export import model_text
from vrpb.models.mip.driver import solve_three_index

INF = math.inf
both_strengths = pytest.mark.parametrize("strengthen", [True, False])


def tiny(seed):
    return family_instance(seed, customers=1 + seed % 4, badly_scaled=False)


def assert_decides(instance, optimum=None, **options):
    optimum, run = brute_force(instance)[0] if optimum is None else optimum, Run(instance)
    solve_three_index(instance, run, **options)
    assert run.settled
    assert (run.plan is None) == (optimum == INF)
    if run.plan is not None:
        assert true_cost(instance, run.plan) == pytest.approx(optimum)


def test_the_plain_model_has_the_optimum_and_its_plan_has_its_types():
    for seed in range(15):
        instance = tiny(seed)
        model, optimum = vrpb.models.three_index(instance), brute_force(instance)[0]
        results = pyo.SolverFactory("highs").solve(model, load_solutions=False)
        assert pyo.check_optimal_termination(results) == (optimum < INF), seed
        if optimum < INF:
            model.solutions.load_from(results)
            cost = true_cost(instance, vrpb.models.plan_of(model))
            assert cost == pytest.approx(optimum, rel=1e-4), seed


@pytest.mark.parametrize(("suffix", "first"), [(".lp", 20), (".mps", 40)])
def test_a_model_file_has_the_optimum(suffix, first, tmp_path):
    path = tmp_path / f"model{suffix}"
    for seed in range(first, first + 15):
        path.write_text(model_text(tiny(seed), "three-index", suffix))
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
        highs.run()
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        cost = highs.getObjectiveValue() if solved else INF
        assert cost == pytest.approx(brute_force(tiny(seed))[0], rel=1e-4, abs=1e-4), seed


def far_cluster(**details):
    points = [(0, 0), (0, 1), (50, 0), (50, 0)]
    return vrpb.Instance.from_coordinates(points, [0] * 4, [0] * 4, capacity=1, **details)


@both_strengths
def test_no_time_and_no_load_let_no_subtour_through(strengthen):
    instance = far_cluster(windows=[(0, 9)] * 4, durations=np.zeros((4, 4)))
    assert_decides(instance, strengthen=strengthen)


@both_strengths
@pytest.mark.parametrize("spare", [0, -1e-8])
@pytest.mark.parametrize("rule", ["window", "duration", "distance"])
def test_a_hundred_millionth_decides_what_is_within_a_limit(rule, spare, strengthen):
    limit = (51 + math.hypot(50, 1)) * (1 + spare)
    details = {"windows": [(0, limit)] * 4} if rule == "window" else {f"max_{rule}": limit}
    assert_decides(far_cluster(vehicles=2, **details), strengthen=strengthen)


@pytest.mark.parametrize("rule", ["window", "duration", "distance"])
def test_a_route_that_needs_nearly_all_of_the_tolerance_is_not_cut_off(rule):
    limit = (51 + math.hypot(50, 1)) * (1 - 0.95e-9)
    details = {"windows": [(0, limit)] * 4} if rule == "window" else {f"max_{rule}": limit}
    assert_decides(far_cluster(vehicles=1, **details))


@both_strengths
def test_placeholders_for_no_deadline_and_no_road(strengthen):
    durations = np.ones((4, 4))
    durations[1, 2] = 1e14
    instance = far_cluster(windows=[(0, 9), *[(0, 1e14)] * 3], durations=durations)
    assert_decides(instance, strengthen=strengthen)


@pytest.mark.parametrize(("factor", "offset"), [(1e-9, 0), (1e9, 0), (1e3, 1.7e9)])
def test_times_of_any_magnitude(factor, offset):
    for seed in range(6):
        instance = family_instance(seed, random_time_features(seed), 4, badly_scaled=False)
        times, nodes = instance.times, np.arange(5)
        moved = replace(
            times,
            earliest=times.earliest * factor + offset,
            latest=times.latest * factor + offset,
            service=times.service * factor,
            durations=instance.travel_times(nodes[:, None], nodes) * factor,
        )
        (kind,) = instance.vehicle_types
        kind = replace(
            kind,
            start=kind.start * factor + offset,
            end=kind.end * factor + offset,
            max_duration=kind.max_duration * factor,
        )
        assert_decides(replace(instance, times=moved, vehicle_types=(kind,)))


@both_strengths
def test_the_best_plan_may_have_no_routes(strengthen):
    instance = far_cluster(skip_costs=[INF, 1, 2, 3], allow_skips=True)
    assert_decides(instance, 6, strengthen=strengthen)


def test_a_run_that_ends_during_the_build_logs_no_error(caplog):
    class EndsSoon(Run):
        looks = 0

        @property
        def finished(self):
            self.looks += 1
            return self.looks > 9

    instance = far_cluster(max_distance=200)
    solve_three_index(instance, run := EndsSoon(instance))
    assert (run.plan, run.infeasible, caplog.records) == (None, None, [])


def test_another_solver_takes_the_family():
    if not pyo.SolverFactory("cbc").available(exception_flag=False):
        pytest.skip("cbc is not installed")
    for seed in range(60, 68):
        assert_decides(tiny(seed), solver="cbc", strengthen=seed % 3 > 0)
