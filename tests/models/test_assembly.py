"""From notes to the hints of a proof."""

import numpy as np
import pytest

from vrpb import Instance
from vrpb.core.runtime.notes import Note, Notes
from vrpb.models.proof.assembly import assemble
from vrpb.validation.proof.checker import derived_bound
from vrpb.validation.proof_format import read_hints


@pytest.mark.parametrize("price", [1.0, 1e6])
def test_a_bound_with_prices_far_above_the_cost_is_kept(price):
    two = Instance.from_coordinates([(0, 0), (3, 4), (-3, -4)], [0, 1, 1], [0, 0, 0], capacity=1)
    hints = {"visits": np.full(2, price), "neighbours": np.ones((2, 2), bool)}
    notes = Notes()
    notes.add(Note(20.0, "routes", hints))
    assert derived_bound(two, read_hints(two, assemble(two, notes, 20.0))) == 20


def test_prices_that_reach_far_beyond_the_target_are_scaled_down():
    """They show 3e13, where only plans below 20 matter."""
    two = Instance.from_matrix(1e13 * (1 - np.eye(3)), [0, 1, 1], [0, 0, 0], capacity=2)
    hints = {"visits": np.full(2, 1e13), "neighbours": np.ones((2, 2), bool)}
    notes = Notes()
    notes.add(Note(3e13, "routes", hints, cutoff=20.0))
    proof = assemble(two, notes, np.inf)
    assert proof["nodes"][0]["steps"][0]["visits"] == [round(40 / 3 * 2 ** proof["scale"])] * 2
