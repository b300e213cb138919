"""Both checks on the whole family, against its rules as brute force has them."""

import decimal
import itertools
import json
import math
import os
import random

import numpy as np
import pytest

import vrpb
from support.family import brute_force, family_instance, random_plan, true_cost
from vrpb import Instance, Plan, VehicleType, check
from vrpb.core.feasibility import is_valid
from vrpb.core.problem.features import Feature
from vrpb.core.problem.times import Clock
from vrpb.validation.assignment import cheapest_assignment
from vrpb.validation.quantities import quantities_of

INF = math.inf
SEEDS = 3_000 if os.environ.get("VRPB_AGREEMENT") == "full" else 80


def line(**changes):
    given = {
        "coordinates": [(0, 0), (10, 0), (20, 0), (30, 0)],
        "demands": [0, 2, 3, 4],
        "is_pickup": [0, 0, 0, 1],
        "names": ["Yard", "Bakery", "School", "Farm"],
        "capacity": None if "vehicle_types" in changes else 5,
    }
    return Instance.from_coordinates(**given | changes)


def damaged(instance, plan, rng):
    routes, types = [list(route) for route in plan.routes] or [[]], list(plan.type_numbers) or [1]
    route = rng.choice(routes)
    match rng.randrange(5):
        case 0:
            route.insert(rng.randint(0, len(route)), rng.randint(-1, instance.customers + 1))
        case 1:
            routes, types = [*routes, route], [*types, rng.choice(types)]
        case 2:
            types[0] = rng.randint(0, len(instance.vehicle_types) + 1)
        case 3:
            rng.shuffle(route)
        case 4:
            del route[:1]
    return Plan(routes, types=types)


def test_both_checks_agree_with_the_rules_and_with_the_solvers():
    rules, valid = set(), 0
    for seed in range(SEEDS):
        instance, rng = family_instance(seed), random.Random(seed)
        plans = [brute_force(instance)[1] or Plan([]), random_plan(instance, seed)]
        for plan in [*plans, *(damaged(instance, plan, rng) for plan in plans)]:
            found, cost = check(instance, plan), true_cost(instance, plan)
            assert found.valid == (cost < INF), (seed, plan)
            if found.valid:
                assert found.cost == pytest.approx(cost, rel=1e-12)
                assert is_valid(instance, plan)
            json.dumps(found.to_dict(), allow_nan=False)
            valid += found.valid
            rules |= {violation.rule for violation in found.violations}
    assert valid > SEEDS
    assert rules > {"leg-capacity", "time-window", "late-return", "longest-duration"}
    assert rules > {"longest-distance", "unknown-type", "fleet-size", "closed-road"}


def test_the_checks_agree_on_times_of_any_magnitude():
    sizes, verdicts = [0, 1e-9, 0.1, 7, 30, 1.7e9, 1.7e9 + 5, 1e14], set()
    for seed in range(SEEDS):
        rng = random.Random(seed)
        times = rng.sample(sizes, 3)
        limits = [*times, INF, INF]
        start, end = sorted([rng.choice(times), rng.choice(limits)])
        instance = line(
            windows=[sorted([rng.choice(times), rng.choice(limits)]) for _ in range(4)],
            durations=[rng.choices([0, 0, *times], k=4) for _ in range(4)],
            service_times=[0, *rng.choices([0, 0, *times], k=3)],
            vehicle_types=[
                VehicleType(capacity=5, start=start, end=end, max_duration=rng.choice(limits))
            ],
        )
        plan = Plan(rng.choice([[[1, 2, 3]], [[2], [1, 3]]]))
        valid = check(instance, plan).valid  # raises where the two disagree
        assert valid == is_valid(instance, plan), seed
        verdicts.add(valid)
    assert verdicts == {False, True}


VANS = [VehicleType(capacity=3, count=1, name="van"), VehicleType(capacity=9, name="truck")]
CLOCK = {"clock": Clock("24h"), "speed": 60}
DAY = [(480, 1080), (480, 500), (600, 660), (0, INF)]


@pytest.mark.parametrize(
    ("changes", "plan", "expected", "message"),
    [
        (
            {"windows": DAY, **CLOCK},
            Plan([[2, 1, 3]]),
            ("time-window", 21, (1,), 110),
            "route 1 reaches 'Bakery' at 10:10, which is 1 h 50 min after its window closes at "
            "08:20",
        ),
        (
            {"windows": [(480, 635), *DAY[1:]], **CLOCK},
            Plan([[1, 2, 3]]),
            ("late-return", 23, (), 5),
            "route 1 is back at 'Yard' at 10:40, which is 5 min after the depot closes at 10:35",
        ),
        (
            {"vehicle_types": [VehicleType(capacity=5, start=5, end=60)]},
            Plan([[1, 2, 3]]),
            ("late-return", 23, (), 5),
            "route 1 is back at 'Yard' at 65, which is 5 after its shift ends at 60",
        ),
        (
            {"windows": DAY, "max_duration": "2h", **CLOCK},
            Plan([[1, 2, 3]]),
            ("longest-duration", 24, (), 30),
            "route 1 lasts 2 h 30 min at best, which is 30 min over the longest duration of "
            "2 h 00 min",
        ),
        (
            {"max_distance": 57.5},
            Plan([[1, 2, 3]]),
            ("longest-distance", 25, (), 2.5),
            "route 1 is 60 long, which is 2.5 over the longest distance of 57.5",
        ),
        (
            {
                "demands": [(0, 0), (1, 2), (1, 3), (1, 4)],
                "capacity": (9, 5),
                "units": ["kg", "m3"],
                "order": "mixed",
            },
            Plan([[1, 3, 2]]),
            ("leg-capacity", 17, (3, 2), 2),
            "between 'Farm' and 'School', route 1 carries 7 m3, which is 2 over the capacity of 5",
        ),
        (
            {"vehicle_types": VANS},
            Plan([[1], [2, 3]], types=[2, 1]),
            ("pickup-capacity", 7, (3,), 1),
            "route 2 picks up 4, which is 1 over the capacity of 3 for type 'van' ('Farm')",
        ),
        (
            {"vehicle_types": VANS, "allow_pickup_only": True},
            Plan([[1], [2], [3]], types=[1, 1, 2]),
            ("fleet-size", 13, (), 1),
            "the plan drives 2 routes of type 'van', but the fleet is at most 1 vehicle of type "
            "'van'",
        ),
        (
            {"vehicle_types": VANS},
            Plan([[1, 2, 3]], types=[3]),
            ("unknown-type", 11, (), 1),
            "route 1 has vehicle type 3, but the instance has 2 types",
        ),
    ],
)
def test_a_violation_says_who_and_by_how_much(changes, plan, expected, message):
    (found,) = check(line(**changes), plan).violations
    assert (found.rule, found.equation, found.customers, found.amount) == expected
    assert found.message == message


@pytest.mark.parametrize("rule", ["window", "duration", "distance"])
def test_the_checks_draw_the_line_of_rounding_at_the_same_last_digit(rule):
    verdicts = []
    for digit in range(-4, 5):
        limit = 60 / (1 + 1e-9) + digit * math.ulp(60)
        changes = {"windows": [(0, limit)] * 4} if rule == "window" else {f"max_{rule}": limit}
        verdicts.append(check(line(**changes), Plan([[1, 2, 3]])).valid)
        assert is_valid(line(**changes), Plan([[1, 2, 3]])) == verdicts[-1]
    assert verdicts == sorted(verdicts)
    assert set(verdicts) == {False, True}


def test_a_delay_that_a_float_sum_would_lose_is_seen():
    durations = np.full((4, 4), 1e-9)
    durations[1, 2] = 1e9
    instance = line(windows=[(0, 1e9)] * 4, durations=durations)
    assert not check(instance, Plan([[1, 2, 3]])).valid
    assert not is_valid(instance, Plan([[1, 2, 3]]))


@pytest.mark.parametrize(
    "changes",
    [
        {"windows": [(1.7e9, 1.7e9 + 3600), (0, INF), (0, INF), (1.7e9, 1.7e9 + 29)]},
        {
            "windows": [(0, 4e9)] * 3 + [(0, 29)],
            "durations": [[0, 10, 4e9, 4e9], *[[10] * 4] * 3],
        },
    ],
    ids=["timestamps", "placeholders"],
)
def test_huge_times_elsewhere_hide_no_delay(changes):
    (found,) = check(line(**changes), Plan([[1, 2, 3]])).violations
    assert (found.rule, found.amount) == ("time-window", 1)


def test_a_length_on_the_globe_has_its_unit_and_two_decimals():
    instance = line(distance="haversine", max_distance=6671.7)
    (found,) = check(instance, Plan([[1, 2, 3]])).violations
    assert found.message == (
        "route 1 is 6671.7 km long, which is 0.00481 km over the longest distance of 6671.7 km"
    )


def test_loads_ignore_the_decimal_context():
    with decimal.localcontext(prec=6, traps=[decimal.Inexact, decimal.FloatOperation]):
        instance = line(demands=[0, 12000.04, 12000.04, 0], capacity=24000)
        (found,) = check(instance, Plan([[1, 2, 3]])).violations
    assert (found.rule, found.amount) == ("delivery-capacity", 0.08)


def test_a_fault_in_the_solvers_loads_is_a_contradiction_and_no_valid_plan():
    instance = line(capacity=4)
    vars(instance)["cargo"] = line(capacity=5).cargo
    with pytest.raises(vrpb.ContradictionError):
        check(instance, Plan([[1, 2, 3]]))


def test_the_route_check_and_the_solvers_agree_on_what_fits():
    rng = random.Random(1)
    for _ in range(400):
        scale = 10.0 ** rng.randint(-20, 12)
        loads = [scale * rng.choice([0, 1 / 3, 0.1, 7, 1e-13, rng.random()]) for _ in range(3)]
        capacity = sum(loads[:2]) * rng.choice([1, 1, 1 - 1e-13, 1 - 1e-12, 3]) or scale
        instance = line(demands=[0, *loads], is_pickup=[0] * 4, capacity=capacity)
        own, (theirs, room, _) = quantities_of(instance, 0), instance.loads
        for stops in ([1], [1, 2], [2, 3], [1, 2, 3]):
            fits = sum(own.deliveries[stop] for stop in stops) <= own.capacities[0]
            assert fits == (theirs[stops].sum() <= room), (loads, capacity)


def test_a_plan_with_no_types_is_checked_under_the_cheapest_valid_ones():
    valid = 0
    for seed in range(SEEDS):
        instance = family_instance(seed, {Feature.TYPES, random.Random(seed).choice(list(Feature))})
        routes = (brute_force(instance)[1] if seed % 2 else None) or random_plan(instance, seed)
        numbers = range(1, len(instance.vehicle_types) + 1)
        choices = itertools.product(numbers, repeat=len(routes.routes[:4]))
        cheapest = min(true_cost(instance, Plan(routes.routes[:4], types=t)) for t in choices)
        found = check(instance, Plan(routes.routes[:4]))
        assert (found.cost if found.valid else INF) == pytest.approx(cheapest, rel=1e-12), seed
        assert true_cost(instance, found.plan) == pytest.approx(cheapest, rel=1e-12)
        valid += found.valid
    assert valid > SEEDS / 3


def test_the_assignment_is_as_cheap_as_scipys():
    from scipy.optimize import linear_sum_assignment

    for seed in range(150):
        rng = np.random.default_rng(seed)
        counts = rng.integers(0, 6, rng.integers(1, 8))
        weights = rng.integers(0, rng.choice([3, 100]), (rng.integers(0, counts.sum() + 1), 8))
        weights = weights[:, : len(counts)]
        chosen = np.array(cheapest_assignment(weights.tolist(), counts.tolist()), dtype=int)
        vehicles = weights.repeat(counts, axis=1)
        assert (np.bincount(chosen, minlength=len(counts)) <= counts).all()
        assert (
            weights[range(len(chosen)), chosen].sum()
            == vehicles[linear_sum_assignment(vehicles)].sum()
        )


def test_a_plan_may_leave_out_every_stop():
    instance = line(skip_costs=[INF, 1, 2, 4], allow_skips=True)
    found = check(instance, Plan([]))
    assert (found.valid, found.cost) == (True, 7)


def test_compare_gives_a_plan_its_types():
    (entry,) = vrpb.compare(line(vehicle_types=VANS), [Plan([[1], [2, 3]])]).to_dict()["results"]
    assert (entry["status"], entry["types"], entry["skipped"]) == ("feasible", [1, 2], [])
