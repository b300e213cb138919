"""Inputs on which a scale or a tolerance is easily wrong, through the command line."""

import csv

import pytest

from support import CASES

FOLDER = CASES / "false-claims"
ROWS = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", ROWS, ids=lambda case: f"{case['file']} {case['options']}")
def test_the_bound_reaches_the_optimum_and_no_further(cli, case):
    options = [FOLDER / word if word.endswith(".sol") else word for word in case["options"].split()]
    result = cli("solve", FOLDER / case["file"], *options, "--time-limit", 120, "--json").document
    optimum = pytest.approx(float(case["optimum"]), rel=0, abs=1e-4)
    assert (result["status"], result["lower_bound"]) == (case["status"], optimum)
    assert (result["cost"] == optimum) == (case["status"] == "optimal")
