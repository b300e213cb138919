"""Which claims contradict each other."""

import pytest

from vrpb.validation.comparison import Claim, contradictions

PLAN = Claim("plan", 100, None, "feasible")


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ([PLAN, Claim("x", None, 100.01, "unknown")], "x gives the lower bound 100.01, but plan"),
        ([Claim("x", 100, 101, "feasible")], "x gives the lower bound 101, but x has"),
        ([PLAN, Claim("x", None, None, "infeasible")], "x calls the instance infeasible, but plan"),
        ([Claim("x", 101, None, "optimal"), PLAN], "x calls 101 optimal, but plan has"),
        (
            [Claim("x", 101, 101, "optimal"), Claim("y", 100, 100, "optimal")],
            "x calls 101 optimal, but y calls 100 optimal",
        ),
        ([PLAN, Claim("x", 100.03, None, "optimal", 0.02)], "x calls 100.03 optimal"),
    ],
)
def test_a_contradiction_is_reported_once_and_names_both_sides(claims, words):
    (found,) = contradictions(claims)
    assert words in found


@pytest.mark.parametrize(
    "claims",
    [
        [],
        [PLAN, Claim("x", 120, 90, "feasible"), Claim("y", None, None, "unknown")],
        [PLAN, Claim("x", 100 + 1e-9, 100 + 1e-9, "optimal")],
        [PLAN, Claim("rounded", 100.01, None, "optimal", 0.02)],
        [Claim("x", 100, 100, "optimal"), Claim("rounded", 99.99, None, "optimal", 0.02)],
        [Claim("x", None, None, "infeasible"), Claim("y", None, 50, "unknown")],
    ],
)
def test_claims_that_can_all_be_true_pass(claims):
    assert contradictions(claims) == []
