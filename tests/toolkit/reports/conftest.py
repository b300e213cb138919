"""A small instance whose every figure can be worked out by hand."""

import pytest

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import Result, describe
from vrpb.core.runtime.progress import Progress


@pytest.fixture
def instance():
    return Instance.from_coordinates(
        [(0, 0), (0, 30), (40, 30), (40, 0), (-30, -40)],
        [0, 4, 5, 7, 6],
        [False, False, False, True, False],
        capacity=10,
        vehicles=2,
        name="</title><i>R$ 5 & R$ 6",
        names=["Depósito", "<b>Ana</b> & 'Co'", r"$\frac{1$", '"></script><hr>', "a\x00\x1b[0mb"],
    )


@pytest.fixture
def result(instance):
    return Result(
        method="ils",
        status="feasible",
        plan=Plan([[1, 2, 3], [4]]),
        cost=240.0,
        lower_bound=228.0,
        seconds=3.0,
        seed=1,
        instance=describe(instance),
        history=(
            Progress(0.5, 260.0, None),
            Progress(1.0, 260.0, 228.0),
            Progress(2, 240.0, 228.0),
        ),
    )


@pytest.fixture
def broken():
    """Route 1 delivers 11 of 10, route 2 has only a pickup, and customer 1 is left out."""
    return Plan([[2, 4], [3]])
