"""The bundled days, as a planner uses them."""

import shlex

import pytest

from support import ROOT

EXAMPLES = ROOT / "instances" / "examples"


def test_the_demo_uses_vans_and_trucks_and_its_sheet_reads_back(cli):
    recipe = (ROOT / "Makefile").read_text().partition("\ndemo:")[2].splitlines()[1]
    _, command, file, *options = shlex.split(recipe)
    solved = cli(
        command, ROOT / file, *options, "--time-limit", 120, "--json", "--output", "r.xlsx"
    )
    assert (solved.document["status"], set(solved.document["types"])) == ("optimal", {1, 2})
    checked = cli("check", ROOT / file, "r.xlsx", *options, "--json")
    assert checked.document["cost"] == pytest.approx(519.2987)
    assert checked.document["types"] == solved.document["types"]
    assert "Warning" not in solved.err + checked.err


def test_the_day_with_opening_hours_is_proven(cli):
    options = ["--capacity", 1200, "--vehicles", 4, "--speed", 40, "--time-limit", 120]
    solved = cli("solve", EXAMPLES / "opening-hours.csv", *options)
    assert "optimal: " in solved.out
    assert "314.27 km with 3 routes" in solved.out
    assert "Warning" not in solved.err
