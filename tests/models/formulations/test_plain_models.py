"""The models that users get, in Python and as files, are right with nothing added."""

import math
import shutil
import subprocess
import sys

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import vrpb.models
from support.oracle import brute_force, random_instance, true_cost
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.models.formulations.export import model_text

METHODS = ["three-index", "flow"]


def build(instance, method):
    return getattr(vrpb.models, method.replace("-", "_"))(instance)


def optimum_of_file(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def cluster(demands, capacity=10, **options):
    points = [(0, 0), (0, 1), (50, 0), (51, 0), (50, 1)]
    return Instance.from_coordinates(points, demands, [False] * 5, capacity=capacity, **options)


@pytest.mark.parametrize("method", METHODS)
def test_a_model_solved_through_pyomo_agrees_with_brute_force(method):
    for seed in range(40):
        instance = random_instance(seed, customers=1 + seed % 5)
        model, optimum = build(instance, method), brute_force(instance)[0]
        results = pyo.SolverFactory("highs").solve(model, load_solutions=False)
        assert pyo.check_optimal_termination(results) == (optimum < math.inf), seed
        if optimum < math.inf:
            model.solutions.load_from(results)
            assert model.cost() == pytest.approx(optimum, rel=1e-4, abs=1e-6), seed
            routes = vrpb.models.plan_of(model).routes
            assert true_cost(instance, routes) == pytest.approx(model.cost(), abs=1e-3), seed


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("method", METHODS)
def test_a_model_file_agrees_with_brute_force(method, suffix, tmp_path):
    instances = [random_instance(seed, customers=1 + seed % 5) for seed in range(100, 125)]
    instances += [cluster([0, 1, 0, 0, 0]), cluster([0, 1, 1 / 3, 1 / 3, 1 / 3], capacity=1)]
    instances += [cluster([0, 10**12, 1, 1, 1], capacity=2 * 10**12), cluster([0, 1e14, 1, 1, 1])]
    no_roads = np.full((3, 3), math.inf)
    instances.append(Instance.from_matrix(no_roads, [0, 1, 1], [0, 0, 1], capacity=1))
    path = tmp_path / f"model{suffix}"
    for number, instance in enumerate(instances):
        path.write_text(model_text(instance, method, suffix))
        assert optimum_of_file(path) == pytest.approx(brute_force(instance)[0], abs=1e-3), number


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
@pytest.mark.parametrize(("suffix", "flag"), [(".lp", "--lp"), (".mps", "--freemps")])
@pytest.mark.parametrize("method", METHODS)
def test_another_solver_reads_the_files(method, suffix, flag, tmp_path):
    instance, path, report = cluster([0, 6, 0, 3, 4]), tmp_path / "model", tmp_path / "report"
    path.write_text(model_text(instance, method, suffix))
    subprocess.run(["glpsol", flag, path, "--output", report], check=True, capture_output=True)
    objective = report.read_text().split("cost = ")[1].split()[0]
    assert float(objective) == pytest.approx(brute_force(instance)[0])


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("method", METHODS)
def test_no_text_of_the_users_reaches_a_model_file(method, suffix):
    texts = ["*\\\nend", "ENDATA", "x >= 1", "é\x1b[2J", ": ="]
    odd = cluster([0, 1, 2, 3, 4], name=texts[0], ids=texts, names=texts)
    assert model_text(odd, method, suffix) == model_text(cluster([0, 1, 2, 3, 4]), method, suffix)


@pytest.mark.parametrize(
    ("method", "suffix", "words"), [("flow", ".nl", "ends in .lp or .mps"), ("ils", ".lp", "'ils'")]
)
def test_other_formats_and_methods_are_refused(method, suffix, words):
    with pytest.raises(InputError, match=words):
        model_text(cluster([0, 1, 2, 3, 4]), method, suffix)


@pytest.mark.parametrize(
    ("method", "customers", "advice"),
    [("three-index", 100, "use --method flow"), ("flow", 20_000, "use --method branch-price")],
)
def test_a_model_too_large_is_refused_with_the_method_to_use(method, customers, advice):
    nodes = customers + 1
    zeros = np.zeros(nodes)
    instance = Instance.from_coordinates(np.zeros((nodes, 2)), zeros, zeros, capacity=1)
    with pytest.raises(InputError, match=advice):
        build(instance, method)


def test_an_unsolved_model_has_no_plan():
    with pytest.raises(InputError, match="no solution"):
        vrpb.models.plan_of(vrpb.models.flow(cluster([0, 1, 2, 3, 4])))


def test_pyomo_is_imported_only_to_build_a_model():
    modules = "bounds.capacity_cuts", "formulations.export", "highs", "mip.driver"
    imports = "; ".join(f"import vrpb.models.{module}" for module in modules)
    code = f"import sys; {imports}; sys.exit('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
