"""`--solver`, with the real solvers where they are installed, and stand-ins for their faults."""

import math
from types import SimpleNamespace

import pytest
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

import vrpb
from support import family
from support.oracle import brute_force, random_instance, true_cost
from vrpb.core.errors import InputError
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.models.formulations.variables import driven_indices
from vrpb.models.mip import with_other_solvers
from vrpb.models.mip.driver import solve_flow, solve_three_index
from vrpb.models.mip.known_solvers import traits_of
from vrpb.models.mip.with_highs import Listener
from vrpb.models.mip.with_other_solvers import installed_solver, solve_with

GUROBI = ["gurobi", "gurobi_direct", "gurobi_persistent", "gurobi_persistent_v2", "appsi_gurobi"]
XPRESS = ["xpress", "xpress_direct", "xpress_persistent", "xpress_direct_v2"]
OTHERS = ["cplex", "cplex_direct", "cplex_persistent", "scip", "scip_direct", "appsi_cbc"]


def installed(name):
    try:
        return installed_solver(name)
    except InputError:
        pytest.skip(f"{name} is not installed")


class Standing(Budget):
    """Always has the same time left, so that only the solver's own limit can end a solve."""

    elapsed = 0.0


def heard(name, model, instance, seconds=math.inf):
    solutions, bounds = [], []
    listener = Listener(solutions.append, bounds.append, lambda: None)
    outcome = solve_with(name, model, Run(instance, Standing(seconds)), listener)
    return outcome, solutions, bounds


@pytest.mark.parametrize("name", [*GUROBI, *XPRESS, *OTHERS])
def test_each_interface_agrees_with_brute_force(name):
    installed(name)
    for seed, solve in enumerate([solve_flow, solve_three_index] * 2, start=len(name)):
        instance = random_instance(seed, customers=4)
        run, optimum = Run(instance), brute_force(instance)[0]
        solve(instance, run, solver=name, strengthen=False)
        assert run.settled
        assert run.cost == pytest.approx(optimum, rel=1e-9)
        assert run.bound <= optimum * (1 + 1e-12)


@pytest.mark.parametrize("name", ["xpress", "gurobi", "cplex_direct", "cbc", "glpk"])
def test_each_solver_agrees_with_brute_force_on_the_family(name):
    installed(name)
    for seed in range(6):
        instance = family.family_instance(seed, customers=3, badly_scaled=False)
        run, optimum = Run(instance), family.brute_force(instance)[0]
        solve_three_index(instance, run, solver=name, strengthen=False)
        assert run.settled
        assert run.cost == pytest.approx(optimum, rel=1e-9)
        assert run.bound <= optimum * (1 + 1e-12)


@pytest.mark.parametrize("name", ["xpress", "gurobi", "cplex_direct", "cbc", "glpk"])
def test_no_cut_off_hides_a_plan_that_is_better_by_little(name):
    installed(name)
    instance = vrpb.generate(6).with_rules(vehicle_cost=1e8, fleet="exact")
    model, optimum = vrpb.models.flow(instance), brute_force(instance)[0]
    outcome, _, (bound,) = heard(name, model, instance)
    assert outcome == "optimal"
    assert optimum * (1 - traits_of(name).slack) - 0.1 < bound < optimum + 0.01


@pytest.mark.parametrize("name", ["gurobi", "gurobi_direct", "xpress_direct", "cplex_direct"])
def test_a_time_limit_is_passed_on_and_keeps_the_plan(name):
    """The plain model is slow to prove, so "stopped" shows that the solver knew of the limit."""
    installed(name)
    instance = vrpb.generate(16, seed=1)
    model = vrpb.models.three_index(instance)
    for seconds in (0.3, 1, 3, 10):  # a busy machine needs longer for a first plan
        outcome, solutions, bounds = heard(name, model, instance, seconds)
        if solutions or outcome != "stopped":
            break
    assert (outcome, solutions) == ("stopped", [driven_indices(model)])
    assert (
        max(bounds, default=0) < true_cost(instance, vrpb.models.plan_of(model).routes) < math.inf
    )


@pytest.mark.parametrize("name", ["gurobi", "xpress", "cplex_direct"])
def test_a_model_too_large_for_the_licence_is_bad_usage(name):
    installed(name)
    instance = vrpb.generate(65)
    try:
        heard(name, vrpb.models.flow(instance), instance, seconds=0.5)
    except InputError as error:
        message = str(error)
    else:
        pytest.skip(f"{name} has a full licence")
    assert f"the licence of the solver '{name}' does not allow" in message


@pytest.fixture
def answered(monkeypatch):
    """What is made of a solver's answer that holds no solution."""
    instance = vrpb.generate(3)

    def answer(name, condition, bound, cost=1000.0, status=SolverStatus.ok):
        results = SolverResults()
        results.solver.termination_condition, results.solver.status = condition, status
        results.problem.lower_bound, results.problem.upper_bound = bound, cost
        solver = SimpleNamespace(solve=lambda *_, **__: results)
        monkeypatch.setattr(with_other_solvers, "installed_solver", lambda _: solver)
        outcome, _, bounds = heard(name, vrpb.models.flow(instance), instance)
        return outcome, bounds

    return answer


@pytest.mark.parametrize(
    ("name", "condition", "bound", "outcome", "bounds"),
    [
        ("gurobi", "optimal", 990.0, "optimal", [990]),
        ("xpress", "other", 990.0, "stopped", [990]),
        ("gurobi", "other", 990.0, "stopped", []),
        ("xpress", "other", 1e40, "stopped", []),
        ("scip", "optimal", None, "stopped", []),
        ("glpk", "optimal", 1000.0, "optimal", [999.9998]),
        ("cbc", "maxTimeLimit", 990.0, "stopped", [989.99901]),
        ("baron", "optimal", 990.0, "optimal", [989.901]),
        ("baron", "optimal", 1000.0, "stopped", []),
    ],
)
def test_the_bound_is_the_solvers_own_less_its_tolerance(
    answered, name, condition, bound, outcome, bounds
):
    found = answered(name, TerminationCondition[condition], bound)
    assert found == (outcome, pytest.approx(bounds, rel=1e-12))


def test_a_failure_that_is_only_returned_is_still_an_error(answered):
    with pytest.raises(InputError, match="licence of the solver 'baron'"):
        answered("baron", TerminationCondition.licensingProblems, None, status=SolverStatus.error)
