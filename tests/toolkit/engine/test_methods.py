"""The table of methods is what the manual says, and what a solve does."""

import pytest

import vrpb
from support import ROOT
from support.family import family_instance
from vrpb.core.problem.features import Feature
from vrpb.engine.methods import METHODS


def test_the_page_of_rules_says_which_method_honours_which():
    section = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8").split("## Which method")[1]
    lines = [line for line in section.splitlines() if line.startswith("| ")]
    (_, *methods), *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines)
    stated = {
        (m, rule): cell for rule, *cells in rows for m, cell in zip(methods, cells, strict=True)
    }
    assert stated == {
        (name, feature): "yes" if feature in method.honours else "no"
        for name, method in METHODS.items()
        for feature in Feature
    }


@pytest.mark.parametrize("feature", Feature)
@pytest.mark.parametrize("method", ["flow", "paper"])
def test_a_rule_that_is_not_honoured_is_refused_by_name_even_with_no_plan(method, feature):
    for seed in range(6):
        with pytest.raises(vrpb.InputError, match=f"{method} cannot honour .*{feature}"):
            vrpb.solve(family_instance(seed, {feature}), method)
