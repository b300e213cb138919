"""`vrpb.bound`, `vrpb.compare` and `vrpb.write`."""

from dataclasses import replace

import pytest

import vrpb
from support.oracle import brute_force

INVALID = vrpb.Plan([range(1, 8)])


@pytest.fixture
def worse(plain):
    """The best plan with exactly three routes: valid, and 10 above the optimum."""
    return vrpb.Plan(brute_force(plain.with_rules(fleet="exact"))[1])


@pytest.fixture
def solved(plain):
    return vrpb.solve(plain, time_limit=60)


def test_bound_reports_the_gap_of_the_given_plan(plain, worse):
    result = vrpb.bound(plain, worse, time_limit=60)
    assert (result.plan, result.cost, result.lower_bound) == (worse, 282, 272)
    assert (result.status, result.gap) == ("feasible", pytest.approx(10 / 282))
    assert result.bound_source
    assert "272" in result.message


def test_bound_refuses_an_invalid_plan(plain):
    with pytest.raises(vrpb.InputError, match="invalid"):
        vrpb.bound(plain, INVALID)


def test_compare_measures_every_entry_against_the_best_bound(plain, worse):
    comparison = vrpb.compare(plain, {"mine": worse, "bad": INVALID}, ["flow"])
    rows = [(e.label, e.status, e.cost, e.gap) for e in comparison.entries]
    assert rows == [
        ("mine", "feasible", 282, pytest.approx(10 / 282)),
        ("bad", "invalid", None, None),
        ("flow", "optimal", 272, 0),
    ]
    assert comparison.contradictions == ()


@pytest.mark.parametrize(
    "claim",
    [
        {"status": "optimal", "cost": 282, "lower_bound": 282},
        {"status": "feasible", "cost": 282, "lower_bound": 280},
        {"status": "unknown", "plan": None, "cost": None, "lower_bound": 280},
        {"status": "infeasible", "plan": None, "cost": None, "lower_bound": None},
    ],
)
def test_compare_finds_a_false_claim(plain, worse, solved, claim):
    false = replace(solved, **{"plan": worse, **claim})
    (found,) = vrpb.compare(plain, {"true": solved.plan, "false": false}).contradictions
    assert found.startswith("false")


def test_a_result_under_other_rules_counts_as_a_plan_only(plain, solved, tmp_path):
    exact = plain.with_rules(fleet="exact")
    vrpb.write(tmp_path / "exact.json", exact, vrpb.solve(exact, time_limit=60))
    comparison = vrpb.compare(plain, [tmp_path / "exact.json", solved])
    assert comparison.contradictions == ()
    assert [entry.lower_bound for entry in comparison.entries] == [None, 272]


def test_a_method_that_contradicts_itself_is_listed(plain, fake_solver):
    fake_solver(lambda run: run.offer_plan(INVALID))
    (found,) = vrpb.compare(plain, methods="ils").contradictions
    assert "fails the check" in found


@pytest.mark.parametrize("suffix", [".sol", ".json", ".csv", ".xlsx"])
def test_a_bare_plan_is_written_and_read_back(plain, worse, tmp_path, suffix):
    vrpb.write(tmp_path / f"plan{suffix}", plain, worse)
    assert vrpb.read_plan(tmp_path / f"plan{suffix}", plain) == worse


def test_write_refuses_what_would_mislead(plain, solved, tmp_path):
    with pytest.raises(vrpb.InputError, match="invalid"):
        vrpb.write(tmp_path / "plan.sol", plain, INVALID)
    with pytest.raises(vrpb.InputError, match="other data or rules"):
        vrpb.write(tmp_path / "plan.sol", plain.with_rules(capacity=9), solved)
    with pytest.raises(vrpb.InputError, match="ending"):
        vrpb.write(tmp_path / "plan.pdf", plain, solved)
    assert not list(tmp_path.iterdir())
