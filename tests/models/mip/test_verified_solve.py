"""The two exact methods, from no plan and from poor ones."""

import math
import random
import threading

import highspy
import numpy as np
import pytest
from pyomo.environ import SolverFactory

from support import CASES, data, expected_cases
from support.oracle import brute_force, random_instance, true_cost
from vrpb.core import gap
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.instances.reading import read
from vrpb.models.bounds import arc_relaxation
from vrpb.models.mip import strengthening, verified_solve, with_highs, with_other_solvers
from vrpb.models.mip.driver import require_buildable, solve_flow, solve_three_index

both_methods = pytest.mark.parametrize("solve", [solve_three_index, solve_flow])
both_strengths = pytest.mark.parametrize("strengthen", [True, False])


def poor_plan(instance, seed):
    """The dearest valid plan among random ones, if any is valid."""
    rng, n = random.Random(seed), instance.customers
    plans = []
    for _ in range(40):
        routes = [[] for _ in range(rng.randint(1, n))]
        for stop in sorted(rng.sample(range(1, n + 1), n), key=instance.is_pickup.__getitem__):
            rng.choice(routes).append(stop)
        plans.append(Plan(filter(None, routes)))
    valid = [plan for plan in plans if true_cost(instance, plan.routes) < math.inf]
    return max(valid, key=instance.cost, default=None)


def assert_decides(solve, instance, optimum=None, start=None, **options):
    optimum = brute_force(instance)[0] if optimum is None else optimum
    run = Run(instance)
    if start is not None:
        run.offer_plan(start)
    solve(instance, run, **options)
    assert (run.infeasible is not None) == (run.plan is None) == (optimum == math.inf)
    if run.plan is not None:
        assert true_cost(instance, run.plan.routes) == pytest.approx(optimum, rel=1e-7, abs=0)
        assert gap.proves(run.bound, run.cost)
        assert run.bound <= optimum * (1 + 1e-9)
    return run


def scattered(customers, seed=0, **rules):
    rng = np.random.default_rng(seed)
    demands = [0, *rng.integers(10, 40, customers)]
    is_pickup = [node > 0.7 * customers for node in range(customers + 1)]
    points = rng.random((customers + 1, 2)) * 100
    return Instance.from_coordinates(points, demands, is_pickup, **{"capacity": 100, **rules})


@both_methods
@both_strengths
@pytest.mark.parametrize("start", ["none", "poor"])
def test_agrees_with_brute_force_under_every_rule(solve, strengthen, start):
    for seed in range(40) if start == "none" else range(40, 80):
        instance = random_instance(seed, customers=None if strengthen else 1 + seed % 5)
        plan = poor_plan(instance, seed) if start == "poor" else None
        assert_decides(solve, instance, start=plan, strengthen=strengthen)


def test_the_methods_agree_where_they_must_branch_from_a_near_optimal_start():
    sources = []
    for seed in (2, 4, 9):
        instance = scattered(9, seed, capacity=70)
        reference = Run(instance)
        solve_flow(instance, reference, strengthen=False)
        first, *others = sorted(reference.plan.routes, key=len, reverse=True)
        start = Plan([(first[1], first[0], *first[2:]), *others])
        assert reference.cost <= true_cost(instance, start.routes) < math.inf
        for solve in (solve_flow, solve_three_index):
            sources.append(assert_decides(solve, instance, reference.cost, start).bound_source)
    assert {"flow model", "three-index model"} <= set(sources)


@both_methods
@pytest.mark.parametrize(
    "case",
    [c for c in expected_cases() if c["file"].endswith(".vrpb") and c["optimum"] != "refused"],
    ids=lambda case: f"{case['file']} {case['options']}",
)
def test_the_known_cases(solve, case):
    instance = read(CASES / case["file"], fleet=case["options"].split()[1])
    assert_decides(solve, instance, float(case["optimum"].replace("infeasible", "inf")))


@both_methods
@both_strengths
@pytest.mark.parametrize("vehicles", [1, 2])
@pytest.mark.parametrize("spare", [0, -1])
def test_one_unit_in_a_trillion_decides_what_fits(solve, strengthen, vehicles, spare):
    demands = [0, 333_333_333_331, 333_333_333_333, 333_333_333_336]
    points = [(0, 0), (50, 0), (51, 0), (50, 1)]
    instance = Instance.from_coordinates(
        points, demands, [False] * 4, capacity=10**12 + spare, vehicles=vehicles
    )
    assert_decides(solve, instance, strengthen=strengthen)


@both_methods
@both_strengths
@pytest.mark.parametrize(("unit", "dear"), [(1e-12, 1e-10), (1e11, 1e14), (0.37, 1e14), (0, 0)])
def test_costs_of_any_magnitude(solve, strengthen, unit, dear):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        matrix = np.where(rng.random((6, 6)) < 0.2, dear, unit * rng.integers(1, 99, (6, 6)))
        instance = Instance.from_matrix(matrix, [0, 3, 4, 5, 6, 2], [0, 0, 0, 0, 1, 1], capacity=9)
        assert_decides(solve, instance, strengthen=strengthen)


@both_methods
@both_strengths
def test_no_claim_rests_on_presolve(solve, strengthen, monkeypatch):
    run_mip, presolves = with_highs.run_mip, []

    def watched(highs, *arguments):
        presolves.append(highs.getOptions().presolve)
        return run_mip(highs, *arguments)

    monkeypatch.setattr(with_highs, "run_mip", watched)
    assert_decides(solve, scattered(5), strengthen=strengthen)
    assert set(presolves) == {"off"}


@both_methods
def test_an_infeasible_from_another_solver_is_not_believed(solve, monkeypatch):
    monkeypatch.setattr(with_other_solvers, "solve_with", lambda *arguments: "infeasible")
    assert_decides(solve, scattered(5), solver="appsi_highs")


@both_methods
@pytest.mark.parametrize("levels", [0, 40], ids=["no levels", "rounded levels"])
def test_trials_on_too_few_arcs_lose_no_optimum(solve, levels, monkeypatch):
    monkeypatch.setattr(verified_solve, "FIRST_ARCS", 1)
    monkeypatch.setattr(arc_relaxation, "LEVEL_VARIABLES", 4 * levels)
    monkeypatch.setattr(strengthening, "LEVEL_VARIABLES", levels)
    solve_with_highs, trials = verified_solve.solve_with_highs, []

    def watched(model, run, listener, enough=math.inf):
        outcome = solve_with_highs(model, run, listener, enough)
        if enough < math.inf:
            trials.append((outcome, run.settled))
        return outcome

    monkeypatch.setattr(verified_solve, "solve_with_highs", watched)
    for seed in range(100, 124):
        instance = random_instance(seed, customers=7)
        assert_decides(solve, instance, start=poor_plan(instance, seed) if seed % 2 else None)
    assert {("infeasible", False), ("optimal", False), ("optimal", True)} <= set(trials)


@both_methods
def test_a_time_limit_leaves_a_valid_bound_and_no_claim(solve):
    instance = scattered(50, vehicles=12)
    assert_decides(solve, scattered(4))  # compiles
    run = Run(instance, Budget(1.5))
    solve(instance, run)
    assert not run.settled
    singles = [[stop] for stop in range(1, 51)]
    assert 0 < run.bound < instance.cost(Plan(singles))
    assert run.plan is None or run.bound < true_cost(instance, run.plan.routes) < math.inf


def test_plans_and_bounds_are_posted_from_inside_highs_and_a_stop_ends_it():
    instance = scattered(40)

    class StopsAtFirstGap(Run):
        def offer_bound(self, bound, source):
            super().offer_bound(bound, source)
            if self.plan is not None and bound > 0:
                self.budget.stop()

    run = StopsAtFirstGap(instance)
    solve_flow(instance, run, strengthen=False)
    assert 0 < run.bound < 0.999 * run.cost
    assert true_cost(instance, run.plan.routes) == pytest.approx(run.cost)


def test_works_on_a_thread_where_highs_has_used_two_threads(capfd):
    instance, runs = scattered(5), []

    def work():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.addVariable(0, 1)
        highs.run()
        runs.append(assert_decides(solve_flow, instance, strengthen=False))

    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    assert runs[0].settled
    assert capfd.readouterr() == ("", "")


@both_methods
@pytest.mark.parametrize("solver", ["appsi_highs", "cbc", "glpk"])
def test_other_solvers_agree_with_brute_force_in_silence(solve, solver, capfd):
    if not SolverFactory(solver).available(exception_flag=False):
        pytest.skip(f"{solver} is not installed")
    for seed in range(12):
        instance = random_instance(seed, customers=1 + seed % 5)
        start = poor_plan(instance, seed) if seed % 2 else None
        assert_decides(solve, instance, start=start, solver=solver, strengthen=seed % 3 > 0)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("solver", "words"), [("nope", "no solver"), ("baron", "not installed")])
def test_a_missing_solver_is_refused_in_silence(solver, words, capfd):
    with pytest.raises(InputError, match=words):
        require_buildable(scattered(3), "flow", solver)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("solve", "name", "optimum"),
    [
        (solve_flow, "gjb/B2", 198047.77),
        (solve_three_index, "gjb/A4", 155796.41),
        (solve_three_index, "tv/eil22.50", 371),
    ],
)
def test_published_optima(solve, name, optimum):
    instance = read(data(f"{name}.vrpb"), fleet="exact")
    run = Run(instance)
    solve(instance, run)
    assert run.settled
    assert run.cost == pytest.approx(optimum, abs=0.02)
