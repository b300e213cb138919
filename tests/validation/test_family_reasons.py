"""Beyond the classic problem too, reasons are proofs, and no smaller remedy would do."""

import math
import os
import random
import re
from dataclasses import replace

import numpy as np
import pytest

from support.family import brute_force, family_instance
from vrpb import Instance, VehicleType
from vrpb.core.problem.times import Clock
from vrpb.engine import remedies
from vrpb.validation.diagnosis import diagnose
from vrpb.validation.reasons import single_stops

INF = math.inf
SEEDS = 10_000 if os.environ.get("VRPB_AGREEMENT") == "full" else 300
ANY = (0, INF)


def day(*windows, **changes):
    given = {
        "coordinates": [(0, 0), (10, 0), (20, 0), (30, 0)],
        "demands": [0, 2, 3, 4],
        "is_pickup": [0, 0, 0, 1],
        "names": ["Yard", "Bakery", "School", "Farm"],
        "capacity": None if "vehicle_types" in changes else 5,
    }
    if windows:
        given |= {"windows": windows, "clock": Clock("24h"), "speed": 60}
    return Instance.from_coordinates(**given | changes)


def squeezed(instance, rng):
    """Often with fewer vehicles, or one limit of each type cut."""
    limit = rng.choice([None, None, "count", "count", "max_duration", "max_distance"])
    if limit is None:
        return instance
    kinds = [
        replace(kind, count=int(not number))
        if limit == "count"
        else replace(kind, **{limit: getattr(kind, limit) * 0.7})
        for number, kind in enumerate(instance.vehicle_types)
    ]
    return replace(instance, vehicle_types=tuple(kinds))


def test_no_reason_is_false_and_no_smaller_number_is_a_remedy():
    infeasible, reasons = 0, []
    for seed in range(SEEDS):
        instance = squeezed(family_instance(seed), random.Random(seed))
        reason, has_plan = diagnose(instance), brute_force(instance)[1] is not None
        assert not (reason and has_plan), seed
        infeasible += not has_plan
        reasons += [reason] if reason else []
        advice = re.search(r"use --(vehicles|max-du\w+|max-di\w+) ([\d.]+) or more", reason or "")
        if advice and len(instance.vehicle_types) == 1:
            option, value = advice[1].replace("-", "_"), float(advice[2])
            less = value - 1 if option == "vehicles" else max(0, value * (1 - 1e-8) - 0.011)
            assert brute_force(instance.with_rules(**{option: min(less, 1e14)}))[1] is None, seed
    assert len(reasons) > 0.6 * infeasible > 0.1 * SEEDS


VANS = [
    VehicleType(capacity=2, count=1, name="van"),
    VehicleType(capacity=3, count=1, name="truck"),
]
KG_M3 = {"demands": [(0, 0), (1, 3), (1, 3), (1, 3)], "capacity": (9, 5), "units": ["kg", "m3"]}


@pytest.mark.parametrize(
    ("instance", "cause", "remedy"),
    [
        (
            day((480, INF), ANY, (0, 495), ANY),
            "'School' is reached at 08:20 at the earliest, 5 min after its window closes at 08:15",
            "keep it open until 08:20 or later; or give it a skip cost and use --allow-skips",
        ),
        (
            day((480, 530), ANY, ANY, ANY),
            "serves 'Farm' is back at 09:00 at the earliest, 10 min after the depot closes",
            "let the day last until 09:00",
        ),
        (
            day(ANY, (600, 660), (620, 660), (480, 540)),
            "at best 'Bakery', whose window opens at 10:00; then the pickup 'Farm' is reached",
            "use --allow-pickup-only or --order mixed, or keep it open until 10:20",
        ),
        (
            day(ANY, ANY, (620, 660), (480, 540), vehicles=1),
            "the delivery to 'School' (from 10:20) after the pickup at 'Farm' (until 09:00)",
            "use --order mixed, or use --vehicles 2 or more",
        ),
        (
            day(ANY, (60, 65), (60, 65), ANY, vehicles=1),
            "no vehicle can serve two of 'Bakery', 'School' within their windows",
            "use --vehicles 2 or more",
        ),
        (
            day(ANY, ANY, ANY, ANY, max_duration="55min", service=0.2),
            "serving 'Farm' and coming back takes at least 1 h 00 min",
            "use --max-duration 61min or more",
        ),
        (
            day(ANY, ANY, ANY, ANY, max_duration="3h", service="1h", vehicles=1),
            "take at least 3 h 30 min, and the working days of 1 vehicle come to 3 h 00 min",
            "lengthen the day, or use --vehicles 2 or more",
        ),
        (day(max_distance=5), "to 'Farm' and back", "use --max-distance 60 or more"),
        (day(max_distance=50), "to 'Farm' and back is 60 long", "use --max-distance 60 or more"),
        (
            day(vehicle_types=VANS),
            "no vehicle can serve 'Farm'; for type 'truck', 'Farm' has a load of 4",
            "raise the capacity to 4",
        ),
        (
            day(vehicle_types=VANS, demands=[0, 3, 3, 1], skip_costs=[INF, 9, 9, 9]),
            "the deliveries total 6, and the vehicles that can set out hold 5",
            "add vehicles for at least 1; or use --allow-skips to leave some stops out",
        ),
        (
            day(**KG_M3, vehicles=1),
            "the deliveries total 6 m3 and need at least 2 vehicles, but the fleet has 1",
            "use --vehicles 2 or more; or give some stops a skip cost and use --allow-skips",
        ),
        (day(vehicle_types=VANS[1:]), "'Farm' has a load of 4", "raise the capacity to 4"),
        (day(capacity=4, vehicles=1), "deliveries total 5", "--allow-skips"),
    ],
)
def test_the_message_gives_cause_and_remedy(instance, cause, remedy):
    before, _, after = diagnose(instance).split(" (2 others")[0].rpartition(": ")
    assert cause in before
    assert remedy in after


@pytest.mark.parametrize("searched", [0, 9], ids=["as if large", "small"])
@pytest.mark.parametrize(("deadline", "reason"), [(2, None), (1.5, "'2' is reached at 2 ")])
def test_a_detour_can_be_the_quickest_way(deadline, reason, searched, monkeypatch):
    monkeypatch.setattr(single_stops, "ALWAYS_SEARCHED", searched)
    matrix = np.ones((3, 3))
    matrix[0, 2] = 50
    windows = [ANY, ANY, (0, deadline)]
    found = diagnose(Instance.from_matrix(matrix, [0, 1, 1], [0] * 3, capacity=2, windows=windows))
    assert found is None if reason is None else reason in found


def test_a_stop_that_may_be_left_out_is_no_reason():
    instance = day(max_distance=50, skip_costs=[INF, INF, INF, 9])
    assert "use --allow-skips to leave it out" in diagnose(instance)
    assert diagnose(instance.with_rules(allow_skips=True)) is None


def test_a_remedy_on_a_clock_of_timestamps_is_enough():
    instance = day(windows=[(1.7e9, 1.7e9 + 59)] * 4)
    assert "let the day last until 1700000060 or later" in diagnose(instance)


@pytest.mark.parametrize("pickup", [0, 1])
def test_mixed_order_is_not_tried_on_visits_that_it_would_join_again(pickup):
    instance = day((0, 99), ANY, ANY, ANY, pickups=[0, pickup, 0, 0], split_stops=True)
    assert ("--order mixed" in dict(remedies._relaxations(instance))) == (not pickup)


@pytest.mark.parametrize("closes", [25, 45])
@pytest.mark.parametrize("pickup", [0, 1])
def test_no_reason_offers_mixed_order_for_split_stops(pickup, closes):
    points, windows = [(0, 0), (10, 0), (20, 0), (30, 0)], [ANY, (0, 99), (0, closes), (60, 99)]
    windows[1] = (20, 99) if closes == 25 else windows[1]
    rules = {"windows": windows, "pickups": [0, pickup, 0, 0], "split_stops": True, "vehicles": 1}
    instance = Instance.from_coordinates(points, [0, 1, 1, 1], [0, 0, 1, 0], capacity=9, **rules)
    assert ("--order mixed" in diagnose(instance)) == (not pickup)
