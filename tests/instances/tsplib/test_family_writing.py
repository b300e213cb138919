"""The family in PyVRP's and LKH-3's dialects, read back by vrpb, vrplib and PyVRP."""

import math
import random
import re

import pytest
import pyvrp
import vrplib

from support import CASES, data
from support.family import brute_force, family_instance
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.problem.features import Feature
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.generator.random_instances import generate
from vrpb.instances.plans.formats import read_plan
from vrpb.instances.plans.sol_files import sol_text
from vrpb.instances.reading import read
from vrpb.instances.suites import downloads
from vrpb.instances.tsplib.for_lkh import HELD
from vrpb.instances.writing import write_instance

EVERYTHING = {"windows": True, "vehicle_types": 2, "depots": 2, "skip_share": 0.4}


def advised(text):
    advice = re.findall(r"read it with --([a-z-]+) ?([\w.+-]*)", text)
    return {flag.replace("-", "_"): value or True for flag, value in advice}


def small(**details):
    return Instance.from_coordinates([(0, 0), (3, 4), (6, 8)], [0, 1, 2], [0, 0, 1], **details)


@pytest.mark.parametrize(("suffix", "held"), [(".vrp", set(Feature)), (".vrpb", HELD)])
def test_a_copy_has_the_same_optimum_or_is_refused(tmp_path, caplog, suffix, held):
    path, copies = tmp_path / f"copy{suffix}", 0
    for seed in range(150):
        rng = random.Random(seed)
        features = {feature for feature in Feature if feature in held and rng.random() < 0.5}
        instance = family_instance(seed, features, customers=1 + seed % 4)
        caplog.clear()
        try:
            write_instance(path, instance)
        except InputError as error:
            assert "dialect cannot" in str(error)  # noqa: PT017
            continue
        if not re.search("cannot hold the kind|cannot close", caplog.text):
            copy = read(path, **advised(caplog.text))
            assert brute_force(copy)[0] == pytest.approx(brute_force(instance)[0], rel=1e-12), seed
            copies += 1
    assert copies > 20


@pytest.mark.parametrize(
    ("options", "suffixes"),
    [
        ({"windows": True}, ".vrp .vrpb"),
        ({"windows": True, "pickup_share": 0}, ".vrp .vrpb"),
        ({"order": "mixed"}, ".vrp .vrpb"),
        ({"both_share": 0.5, "windows": True}, ".vrp .vrpb"),
        ({"units": 2}, ".vrp"),
        ({**EVERYTHING, "units": 3, "both_share": 1}, ".vrp"),
    ],
)
@pytest.mark.parametrize("rules", [{}, {"distance": "dimacs", "max_duration": 5000}])
def test_a_generated_instance_reads_back_the_same(tmp_path, options, suffixes, rules):
    instance = generate(12, **options).with_rules(**rules)
    for path in (tmp_path / f"copy{suffix}" for suffix in suffixes.split()):
        write_instance(path, instance)
        assert read(path).fingerprint == instance.fingerprint
        assert vrplib.read_instance(path)["dimension"] == len(instance.ids)


@pytest.mark.parametrize(
    "file",
    [
        *("gelinas/BHR101A.vrpbtw", "solomon/C101.txt", "mixed/CMT06Q.vrpmpd"),
        *("dethloff/CON3-1.vrpspd", "wang-chen/cdp101.vrpspdtw"),
        *("hfvrp/X115-HVRP.vrp", "mdvrptw/PR11A.vrp"),
    ],
)
def test_a_benchmark_reads_back_the_same(tmp_path, caplog, file):
    instance = read(data(file), **downloads.rules(file.partition("/")[0]))
    for name in ["copy.vrp", "copy.vrpb"][: 1 if file.endswith(".vrp") else 2]:
        write_instance(tmp_path / name, instance)
        assert read(tmp_path / name, **advised(caplog.text)).fingerprint == instance.fingerprint


@pytest.mark.parametrize(
    "options",
    [
        {"windows": True},
        {"vehicle_types": 2, "skip_share": 1},
        {"depots": 2, "units": 2, "pickup_share": 0},
        {**EVERYTHING, "units": 2, "both_share": 0.5},
    ],
)
def test_pyvrp_finds_the_same_optimum_and_reads_our_plan(tmp_path, put, options):
    instance = generate(6, route_size=3, **options).with_rules(max_duration=3000, max_distance=2500)
    cost, plan = brute_force(instance)
    write_instance(tmp_path / "copy.vrp", instance)
    problem = pyvrp.read(tmp_path / "copy.vrp", "round")
    found = pyvrp.solve(problem, pyvrp.stop.MaxIterations(500), seed=1, display=False)
    assert found.cost() == cost < math.inf
    sol = put(sol_text(instance, plan), "plan.sol")
    assert (
        pyvrp.CostEvaluator([0] * len(instance.units), 0, 0).cost(pyvrp.read_solution(sol, problem))
        == cost
    )
    assert instance.cost(read_plan(sol, read(tmp_path / "copy.vrp"))) == cost


@pytest.mark.parametrize(
    ("details", "suffix", "cause"),
    [
        ({"capacity": 5, "max_distance": 9}, ".vrpb", "a longest distance"),
        ({"capacity": 5, "skip_costs": [0, 1, 1], "allow_skips": True}, ".vrpb", "optional stops"),
        ({"capacity": 5, "skip_costs": [0, 0, 1], "allow_skips": True}, ".vrp", "skip cost of 0"),
        ({"capacity": 5, "max_duration": 999_999}, ".vrp", "stands for none"),
        ({"capacity": 5, "max_duration": 50, "durations": [[1] * 3] * 3}, ".vrp", "travel times"),
        ({"vehicle_types": [VehicleType(capacity=5, end=e) for e in (8, 9)]}, ".vrp", "shifts"),
    ],
)
def test_what_a_dialect_would_lose_is_refused_by_name(tmp_path, refusal, details, suffix, cause):
    assert cause in refusal(write_instance, tmp_path / f"copy{suffix}", small(**details))
    assert not list(tmp_path.iterdir())


def test_times_become_the_distance_driven_in_them(tmp_path, caplog):
    write_instance(
        tmp_path / "a.vrp", small(capacity=5, speed=30, max_duration="1h", service="6min")
    )
    copy = read(tmp_path / "a.vrp")
    assert (copy.vehicle_types[0].max_duration, copy.times.service[1]) == (30, 3)
    assert "divided by 2" in caplog.text


def test_lkh_gets_coordinates_beside_a_matrix_as_display_data(tmp_path, caplog):
    instance = read(CASES / "plain.vrpb", distance="haversine", fleet="free")
    write_instance(tmp_path / "copy.vrpb", instance)
    text = (tmp_path / "copy.vrpb").read_text()
    assert "NODE_COORD" not in text
    assert text.index("DISPLAY_DATA_TYPE : TWOD_DISPLAY") < text.index("DISPLAY_DATA_SECTION")
    assert read(tmp_path / "copy.vrpb").coordinates is not None
    assert "LKH-3 will use one vehicle" in caplog.text


@pytest.mark.parametrize(
    ("length", "distance", "advice"),
    [
        (21_474, "exact", None),
        (21_475, "exact", "PRECISION = 10 "),
        (214_749, "exact", "PRECISION = 1 "),
        (2_147_484, "exact", "larger unit"),
        (2_147_484, "round", None),
        (21_474_837, "round", "PRECISION = 10 "),
    ],
)
def test_arcs_that_overflow_in_lkh_are_warned_of(tmp_path, caplog, length, distance, advice):
    points = [(0, 0), (length, 0), (length / 2, length / 2)]
    instance = Instance.from_coordinates(
        points, [0, 1, 1], [0, 0, 1], capacity=1, distance=distance
    )
    write_instance(tmp_path / "copy.vrpb", instance)
    assert advice in caplog.text if advice else "overflows" not in caplog.text
