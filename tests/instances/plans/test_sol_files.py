"""Plans with vehicles, depots and scaled costs, against brute force and published plans."""

import json
import math

import pytest

from support import CASES, data
from support.family import brute_force, family_instance, true_cost
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.plans.formats import read_plan
from vrpb.instances.plans.sol_files import sol_text
from vrpb.instances.reading import read
from vrpb.instances.suites import downloads
from vrpb.instances.suites.references import find_reference
from vrpb.validation.findings import misstates_cost

# Vehicles 1 and 3 are of one type, at the second depot.
LISTED = """DIMENSION: 5
VEHICLES: 3
CAPACITY: 9
EDGE_WEIGHT_TYPE: EXACT_2D
NODE_COORD_SECTION
1 0 0\n2 10 0\n3 1 1\n4 9 2\n5 7 7
DEMAND_SECTION
1 0\n2 0\n3 1\n4 1\n5 1
VEHICLES_DEPOT_SECTION
1 2\n2 1\n3 2
DEPOT_SECTION
1\n2
EOF
"""


def typed_routes(plan):
    return sorted(zip(plan.routes, plan.type_numbers, strict=True))


def test_what_is_written_reads_back_with_its_vehicles(put):
    for seed in range(60):
        instance = family_instance(seed)
        plan = brute_force(instance)[1]
        if plan is not None:
            again = read_plan(put(sol_text(instance, plan)), instance)
            assert typed_routes(again) == typed_routes(plan), seed
            assert again.stated_cost == instance.cost(plan), seed


@pytest.mark.parametrize(
    ("text", "types"),
    [
        ("Route #1:\nRoute #2: 2\nRoute #3: 3 4", (2, 1)),
        ("Route #2: 2\nRoute #3: 3 4", (2, 1)),
        ("Route #1:\nRoute #2: 0 2 0\nRoute #3: 1 3 4 1", (2, 1)),
        ("Route #1: 2\nRoute #2: 3 4", None),
        ("Route #1: 1\nRoute #2: 2 3", None),
        ("Route #1: 2\nRoute #2: 3 4\nCost 42.61", (1, 2)),
        ("Route #1: 2\nRoute #2: 3 4\nCost 18.06", None),
        ("Route #1: 2\nRoute #2: 3 4\nVehicle types: 1 0", (2, 1)),
        ("Route #1: 2\nRoute #2: 3 4\nVehicle types: [2, 1]", (2, 1)),
        ("Route #1: 2\nRoute #2: 3 4\nVehicle types: 1 1", None),
        (json.dumps({"routes": [[1], [2, 3]], "types": [2, 1]}), (2, 1)),
    ],
)
def test_routes_keep_the_vehicles_that_the_file_gives_them(put, text, types):
    plan = read_plan(put(text), read(put(LISTED, "listed.vrp")))
    assert (plan.routes, plan.types) == (((1,), (2, 3)), types)


def test_routes_are_written_on_the_lines_of_their_vehicles(put):
    text = sol_text(read(put(LISTED)), Plan([[1], [2, 3]], types=[1, 1]))
    assert text.startswith("Route #1: 2\nRoute #2:\nRoute #3: 3 4\nCost")


def test_types_with_no_count_are_listed(put):
    kinds = [VehicleType(capacity=1), VehicleType(capacity=2)]
    instance = Instance.from_coordinates([(0, 0), (3, 4)], [0, 1], [0, 0], vehicle_types=kinds)
    text = sol_text(instance, Plan([[1]], types=[2]))
    assert text == "Route #1: 1\nVehicle types (from 1): 2\nCost 10\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Route #1:\nRoute #4: 2 3 4", "there are 3 vehicles"),
        ("Route #1: 2\nVehicle types: 0 1", "2 vehicle types for 1 routes"),
        ("Route #1: 2\nVehicle types (from 1): 3", "only 2 vehicle types"),
        ('{"routes": [[1]], "types": [3]}', "'3' is no vehicle type"),
        ('{"routes": [[1]], "types": 1}', "must be a list"),
        ("TOUR_SECTION\n1 3 4 5 -1", "a tour has one depot"),
    ],
)
def test_refusals(put, refusal, text, cause):
    assert cause in refusal(read_plan, put(text), read(put(LISTED, "listed.vrp")))


@pytest.mark.parametrize(
    ("distance", "stated", "is_true"),
    [
        ("exact", "64622", True),  # twice 32.311
        ("exact", "64624", False),
        ("exact", "646", False),
        ("exact", "0.6462", False),
        ("dimacs", "646", True),
        ("dimacs", "647", False),
        ("round", "64", True),
        ("round", "640", False),
        ("round", "64000", False),
    ],
)
def test_a_scale_that_a_solver_would_need_hides_no_wrong_cost(put, distance, stated, is_true):
    instance = read(CASES / "plain.vrpb", distance=distance)
    plan = read_plan(put(f"Route #1: 1\nRoute #2:\nCost {stated}"), instance)
    assert plan.routes == ((1,),)
    assert misstates_cost(plan, instance.cost(plan)) != is_true


def test_a_tour_in_mixed_order_is_turned_only_to_keep_the_rules(put):
    instance = Instance.from_coordinates(
        [(0, 0), (1, 0), (2, 0), (3, 0)], [0, 1, 2, 2], [0, 0, 0, 1], capacity=4, order="mixed"
    )
    assert read_plan(put("TOUR_SECTION\n1 3 4 2 -1"), instance).routes == ((2, 3, 1),)
    assert read_plan(put("TOUR_SECTION\n1 4 3 2 -1"), instance).routes == ((1, 2, 3),)


@pytest.mark.parametrize(
    ("file", "plan_file"),
    [
        ("gelinas/BHR101A.vrpbtw", "BHR101A.1818862.tour"),
        ("solomon/C101.txt", "C101.sol"),
        ("mixed/CMT01H.vrpmpd", "CMT01H.465021.tour"),
        ("dethloff/CON3-1.vrpspd", "CON3-1.5544686.tour"),
        ("wang-chen/cdp101.vrpspdtw", "cdp101.977569.tour"),
        ("hfvrp/X115-HVRP.vrp", "X115-HVRP.sol"),
        ("mdvrptw/PR11A.vrp", "PR11A.sol"),
    ],
)
def test_published_plans_are_valid_at_the_reference_cost(file, plan_file):
    instance = read(data(file), **downloads.rules(file.partition("/")[0]))
    plan = read_plan(data("dialects") / plan_file, instance)
    cost = true_cost(instance, plan)
    assert cost < math.inf
    assert cost == pytest.approx(find_reference(instance).cost, abs=0.0005)
    assert plan.stated_cost is not None
    assert not misstates_cost(plan, cost)
    assert misstates_cost(plan, cost * 1.0001)


def test_a_cost_of_unrounded_distances_is_told_so(put, caplog):
    caplog.set_level("INFO")
    read_plan(put("Route #1: 1\nCost 64622"), read(CASES / "plain.vrpb"))
    assert "--distance exact" in caplog.text
