"""The table of expected outcomes and the public files, through the command line."""

import pytest

from support import CASES, data, expected_cases
from vrpb.engine.methods import METHODS

HEURISTICS = {"ils": ["--iterations", 3000], "paper": []}


def _name(case):
    return f"{case['file']} {case['options']}"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", expected_cases(), ids=_name)
def test_every_case_comes_out_as_stated(cli, case, method):
    limit = HEURISTICS.get(method, ["--time-limit", 60])
    command = ["solve", CASES / case["file"], *case["options"].split(), "--method", method]
    done = cli(*command, *limit, "--json")
    if case["optimum"] == "refused":
        assert (done.code, done.out) == (2, "")
        assert case["point"].split()[1].rstrip(";") in done.err
    elif case["optimum"] == "infeasible":
        undecided = [(3, "unknown")] if method in HEURISTICS else []
        assert (done.code, done.document["status"]) in [(1, "infeasible"), *undecided]
        assert "--" in done.document["message"]
    else:
        assert done.code == 0
        assert done.document["cost"] == pytest.approx(float(case["optimum"]), abs=1e-4)
        assert done.document["status"] == ("feasible" if method in HEURISTICS else "optimal")


@pytest.mark.parametrize("file", ["dialects/A1.txt", "dialects/A1.csv", "gjb/A1.vrpb"])
def test_every_copy_of_a1_has_the_published_optimum(cli, file):
    done = cli("solve", data(file), "--fleet", "exact", "--time-limit", 60)
    assert done.code == 0
    assert "229885.65" in done.out
    assert "optimal:" in done.out


@pytest.mark.parametrize(
    ("instance", "plan", "cost"),
    [
        ("gjb/A1.vrpb", "A1.229885643.tour", 229885.643),
        ("gjb/N1.vrpb", "N1.408100620.tour", 408100.620),
        ("tv/eil22.50.vrpb", "eil22.50.371.tour", 371),
        ("ftv/ftv33.50.vrpb", "ftv33.50.1841.tour", 1841),
        ("dialects/X-n548-80-k40.vrp", "X-n548-80-k40.sol", 71810),
    ],
)
def test_published_plans_check_at_their_costs(cli, instance, plan, cost):
    done = cli("check", data(instance), data(f"dialects/{plan}"), "--json")
    assert (done.code, done.document["valid"]) == (0, True)
    assert done.document["cost"] == pytest.approx(cost, abs=0.02)
