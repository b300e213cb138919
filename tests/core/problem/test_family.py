"""The data model beyond the classic problem."""

import datetime
import decimal
import math

import pytest

import vrpb
from vrpb import InputError, Instance, Plan, VehicleType
from vrpb.core.feasibility import is_valid
from vrpb.core.problem.features import Feature
from vrpb.core.problem.times import Clock, minutes_in
from vrpb.core.schedule import timetable

DAY = [(0, 100), (20, 30), (50, 60), (0, math.inf)]


def square(**changes):
    given = {
        "coordinates": [(0, 0), (0, 3), (4, 3), (4, 0)],
        "demands": [0, 2, 3, 4],
        "is_pickup": [0, 0, 0, 1],
        "capacity": None if "vehicle_types" in changes else 5,
    }
    return Instance.from_coordinates(**given | changes)


FEATURED = {
    Feature.WINDOWS: {"windows": DAY},
    Feature.DURATION: {"max_duration": 50},
    Feature.DISTANCE: {"max_distance": 50},
    Feature.MIXED: {"order": "mixed"},
    Feature.TYPES: {"vehicle_types": [VehicleType(capacity=5), VehicleType(capacity=9)]},
    Feature.UNITS: {"demands": [(0, 0), (2, 1), (3, 1), (4, 1)], "capacity": (5, 2)},
    Feature.SKIPS: {"skip_costs": [math.inf, 9, 9, 9], "allow_skips": True},
}


@pytest.mark.parametrize("feature", FEATURED)
def test_a_feature_is_named_changes_the_fingerprint_and_is_refused_by_name(feature):
    instance = square(**FEATURED[feature])
    assert instance.features == {feature}
    assert instance.fingerprint != square().fingerprint
    with pytest.raises(InputError, match=f"paper cannot honour {feature}"):
        vrpb.solve(instance, "paper")


@pytest.mark.parametrize(
    "idle",
    [
        {"service": 5},
        {"skip_costs": [math.inf, 9, 9, 9]},
        {"allow_skips": True},
        {"split_stops": True},
        {"vehicle_types": [VehicleType(capacity=5, name="van")]},
    ],
)
def test_rules_that_change_nothing_leave_the_classic_problem(idle):
    assert (square(**idle).features, square(**idle).fingerprint) == (set(), square().fingerprint)


def test_further_depots_follow_the_customers_and_each_route_pays_its_own_way():
    kinds = [
        VehicleType(capacity=5),
        VehicleType(capacity=5, depot=1, fixed_cost=7, distance_cost=2),
    ]
    instance = square(
        demands=[2, 0, 0, 4], is_pickup=[0] * 4, depots=[2, 1], ids="abcd", vehicle_types=kinds
    )
    assert (instance.ids, instance.depots) == (tuple("cadb"), (0, 3))
    assert instance.cost(Plan([[2], [1]], types=[1, 2])) == 6 + 7 + 2 * 6
    with pytest.raises(InputError, match="names no vehicle types"):
        instance.cost(Plan([[1, 2]]))
    with pytest.raises(InputError, match="--capacity and the vehicle types"):
        instance.with_rules(capacity=9)


def test_a_stop_with_both_is_refused_split_or_served_once():
    both = {"pickups": [0, 4, 0, 0], "ids": "Dabc"}
    with pytest.raises(InputError, match=r"--order mixed.*--split-stops"):
        square(**both)
    split = square(**both, split_stops=True)
    assert split.ids == ("D", "a", "a (pickup)", "b", "c")
    assert (split.demands.tolist(), split.features) == ([0, 2, 4, 3, 4], set())
    mixed = square(**both, order="mixed")
    assert is_valid(mixed, Plan([[2, 1], [3]]))
    assert not is_valid(mixed, Plan([[1, 2], [3]]))  # 3 are still on board when 4 are loaded


def test_a_vehicle_leaves_as_late_as_shortens_its_day():
    instance = square(windows=DAY, service=1)
    day = timetable(instance, instance.vehicle_types[0], [1, 2, 3])
    assert (day.departure, day.arrival) == (27, 59)
    assert [visit.waiting for visit in day.visits] == [0, 15, 0]
    assert is_valid(instance.with_rules(max_duration=32), Plan([[1, 2, 3]]))
    assert not is_valid(instance.with_rules(max_duration=31.9999), Plan([[1, 2, 3]]))


def test_a_placeholder_for_no_deadline_does_not_excuse_lateness():
    instance = square(windows=[(0, 1e14), (0, 2.999), (0, 1e14), (0, 1e14)])
    assert not is_valid(instance, Plan([[1, 2, 3]]))


@pytest.mark.parametrize("timed", [{"max_duration": "8h"}, {"distance": "haversine", "service": 5}])
def test_travel_time_is_never_guessed(timed):
    with pytest.raises(InputError, match="--speed"):
        square(**timed)
    instance = square(**timed, speed=30)
    assert instance.travel_times(0, 1) == 2 * instance.distances(0, 1)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("8h", 480), ("1h30", 90), ("90min", 90), ("7:30", 450), ("1,5 h", 90), ("90", None)],
)
def test_lengths_of_time(text, minutes):
    assert minutes_in(text) == minutes


def test_moments_read_as_the_input_wrote_them():
    clocks = [Clock(), Clock("24h"), Clock("12h"), Clock("24h", datetime.date(2026, 3, 1))]
    shown = ["1470", "00:30+1", "12:30 am+1", "2026-03-02 00:30"]
    assert [clock.moment(1470) for clock in clocks] == shown


def test_whole_loads_ignore_the_decimal_context():
    with decimal.localcontext(prec=6):
        demands, capacity, _ = square(demands=[0, 12000.04, 12000.04, 0], capacity=24000).loads
    assert demands.sum() > capacity


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="vehicels"):
        square().with_rules(vehicels=2)
