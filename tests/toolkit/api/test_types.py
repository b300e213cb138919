"""A plan that names no vehicle types gets the cheapest, wherever it is given."""

import pytest

import vrpb
from vrpb import Instance, Plan, VehicleType

UNTYPED, TYPES, COST = Plan([[1], [2]]), (1, 2), 20 + 40 + 5


@pytest.fixture
def instance():
    kinds = [VehicleType(capacity=2, count=1), VehicleType(capacity=9, fixed_cost=5)]
    points = [(0, 0), (10, 0), (20, 0)]
    return Instance.from_coordinates(points, [0, 2, 3], [0] * 3, vehicle_types=kinds)


def test_as_a_start(instance):
    result = vrpb.solve(instance, "three-index", initial=UNTYPED)
    assert (result.status, result.cost, result.plan.types) == ("optimal", 45, (2,))


def test_for_its_gap(instance):
    result = vrpb.bound(instance, UNTYPED, time_limit=120)
    assert (result.plan.types, result.cost, result.lower_bound) == (TYPES, COST, 45)


def test_to_be_written(instance, tmp_path):
    vrpb.write(tmp_path / "plan.json", instance, UNTYPED)
    assert vrpb.read_plan(tmp_path / "plan.json", instance).types == TYPES
