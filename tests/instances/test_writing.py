"""Converted instances, read back by vrpb, vrplib and PyVRP."""

import math
import re

import numpy as np
import pytest
import pyvrp
import vrplib

from support import CASES, ROOT
from support.oracle import brute_force, random_instance
from vrpb.core.instance import Instance
from vrpb.instances.reading import read
from vrpb.instances.writing import write_instance


def options_advised(text):
    advice = re.findall(r"read it with --([a-z-]+) ?([\w.]*)", text)
    return {
        flag.replace("-", "_"): float(value) if flag == "vehicle-cost" else value or True
        for flag, value in advice
    }


@pytest.mark.parametrize("suffix", [".vrp", ".vrpb", ".csv"])
@pytest.mark.parametrize("seed", range(40))
def test_nothing_is_lost_without_a_warning(tmp_path, caplog, suffix, seed):
    instance, path = random_instance(seed), tmp_path / f"copy{suffix}"
    write_instance(path, instance)
    options = options_advised(caplog.text)
    if "matrix" in options:
        options["matrix"] = tmp_path / "roads.csv"
        np.savetxt(options["matrix"], instance.matrix, delimiter=",")
    copy = read(path, **options)
    assert copy.demands.tolist() == instance.demands.tolist()
    for rule in ("capacity", "fleet", "vehicle_cost", "allow_pickup_only"):
        assert getattr(copy, rule) == getattr(instance, rule)
    assert copy.fleet == "free" or copy.vehicles == instance.vehicles
    kept = instance.demands > 0 if "cannot hold the kind" in caplog.text else slice(None)
    assert np.array_equal(copy.is_pickup[kept], instance.is_pickup[kept])
    lengths = instance.distance_matrix()
    kept = np.isfinite(lengths) if "cannot close an arc" in caplog.text else slice(None)
    assert np.array_equal(copy.distance_matrix()[kept], lengths[kept])


@pytest.mark.parametrize(
    ("path", "options", "round_func", "scale"),
    [
        (CASES / "plain.vrpb", {"vehicle_cost": 25}, "round", 1),
        (CASES / "one-way-streets.vrpb", {}, "none", 1),
        (CASES / "decimal-loads.vrpb", {}, "exact", 1000),
        (CASES / "planilha.csv", {"capacity": 10}, "exact", 1000),
        (CASES / "plain.vrpb", {"distance": "haversine"}, "exact", 1000),
    ],
)
def test_pyvrp_sees_the_same_problem(tmp_path, path, options, round_func, scale):
    instance = read(path, **options)
    write_instance(tmp_path / "copy.vrp", instance)
    problem = pyvrp.read(tmp_path / "copy.vrp", round_func)
    found = pyvrp.solve(problem, pyvrp.stop.MaxIterations(300), seed=1, display=False)
    assert found.cost() / scale == pytest.approx(brute_force(instance)[0], abs=0.01)


def test_vrplib_reads_a_name_that_holds_its_keywords(tmp_path):
    matrix = [[0, 2, math.inf], [3, 0, 4], [5, 6, 0]]
    instance = Instance.from_matrix(
        matrix, [0, 4, 5], [0, 0, 1], capacity=9, name="GEOFF\n_SECTION"
    )
    write_instance(tmp_path / "copy.vrp", instance)
    copy = vrplib.read_instance(tmp_path / "copy.vrp")
    assert (copy["demand"].tolist(), copy["backhaul"].tolist()) == ([0, 4, 0], [0, 0, 5])
    assert copy["edge_weight"][0].tolist() == [0, 2, pyvrp.constants.MAX_VALUE]


def test_lkh_output_is_the_dialect_of_the_benchmarks(tmp_path, caplog):
    write_instance(tmp_path / "copy.txt", read(CASES / "plain.vrpb"), dialect="lkh")
    assert (tmp_path / "copy.txt").read_text() == (CASES / "plain.vrpb").read_text()
    assert not caplog.text


def test_a_table_keeps_ids_and_names_and_vrplib_warns_that_it_cannot(tmp_path, caplog):
    orders = read(ROOT / "instances/examples/orders.csv", capacity=1200, vehicles=4)
    write_instance(tmp_path / "copy.csv", orders)
    copy = read(tmp_path / "copy.csv")
    assert (copy.fingerprint, copy.ids, copy.names) == (
        orders.fingerprint,
        orders.ids,
        orders.names,
    )
    assert not caplog.text
    write_instance(tmp_path / "copy.vrp", orders)
    assert "ids or names" in caplog.text


def test_three_decimals_are_written_unambiguously(tmp_path):
    instance = Instance.from_coordinates([(0, 0), (1.234, 5)], [0, 1.125], [0, 0], capacity=2)
    write_instance(tmp_path / "copy.csv", instance)
    assert read(tmp_path / "copy.csv").fingerprint == instance.fingerprint


def test_an_unknown_ending_is_refused(tmp_path, refusal):
    assert ".vrpb" in refusal(write_instance, tmp_path / "copy.txt", random_instance(1))
