"""Files with times, fleets and depots, against the same instances built by hand."""

import math
import random
import re

import numpy as np
import pytest

from support import CASES
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.plans.formats import read_plan
from vrpb.instances.reading import read

PLAIN = (CASES / "plain.vrpb").read_text()
POINTS = [(0, 0), (3, 4), (6, 0), (1, 7)]
HEAD = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXACT_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 0\n4 1 7\n"
DEMANDS = "DEMAND_SECTION\n1 0\n2 5\n3 2\n4 1\n"
WINDOWS = [(0, 90), (5, 20), (0, 30), (10, 60)]
COMBINED = """TYPE: VRPB
CAPACITY: 9
DISTANCE: 70
PICKUP_AND_DELIVERY_SECTION
1 0 0 10000000 0 0 0
2 8 5 20 2 3 5
3 0 0 10000000 4 6 0
4 0 0 10000000 0 0 1
EOF
"""
SOLOMON = """C1

VEHICLE
NUMBER     CAPACITY
  2         9

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0   0   0   0    0   90   0
    1   3   4   5    5   20   2
    2   6   0   2    0   30   2
    3   1   7   1   10   60   2
"""
FLEET = """VEHICLES: 3
VEHICLES_MAX_DISTANCE: 50
DEMAND_SECTION
1 0 0\n2 5 1\n3 0 0\n4 0 0
BACKHAUL_SECTION
1 0 0\n2 0 0\n3 0 0\n4 1 2
PRIZE_SECTION
1 0\n2 0\n3 0\n4 7.5
CAPACITY_SECTION
1 9 4\n2 6 3\n3 9 4
VEHICLES_FIXED_COST_SECTION
1 10\n2 0\n3 10
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 2\n2 1\n3 2
VEHICLES_MAX_DURATION_SECTION
1 40\n2 0\n3 40
VEHICLES_DEPOT_SECTION
1 3\n2 1\n3 3
DEPOT_SECTION
1\n3
EOF
"""


def built(demands, is_pickup=(0, 0, 0, 0), **details):
    return Instance.from_coordinates(POINTS, demands, is_pickup, **details).fingerprint


@pytest.mark.parametrize(
    "text",
    [
        SOLOMON,
        SOLOMON.replace("\n", "\r\n").replace("   ", "\t").lower(),
        SOLOMON.replace("VEHICLE\nNUMBER     CAPACITY\n  2    ", "VEHICLE NUMBER 2\nCAPACITY"),
        SOLOMON.removeprefix("C1").replace("90", "90.00"),
        f"{HEAD}{DEMANDS}CAPACITY: 9\nVEHICLES: 2\nSERVICE_TIME: 2\n"
        "TIME_WINDOW_SECTION\n1 0 90\n2 5 20\n3 0 30\n4 10 60\nEOF",
    ],
)
def test_windows_and_service(put, text):
    times = {"windows": WINDOWS, "service_times": [0, 2, 2, 2]}
    assert read(put(text)).fingerprint == built([0, 5, 2, 1], capacity=9, vehicles=2, **times)


def test_the_combined_section_has_the_pickup_first_and_implies_mixed_order(put):
    assert read(put(HEAD + COMBINED)).fingerprint == built(
        [0, 5, 0, 1],
        pickups=[0, 3, 6, 0],
        windows=[(0, math.inf), (5, 20), (0, math.inf), (0, math.inf)],
        service_times=[0, 2, 4, 0],
        capacity=9,
        order="mixed",
        max_duration=70,
    )
    assert read(put(HEAD + COMBINED), order="deliveries-first", split_stops=True).customers == 4


@pytest.mark.parametrize("none", ["DISTANCE : 0", "DISTANCE : 999999", "VEHICLES_MAX_DURATION: 0"])
def test_durations_that_stand_for_none(put, none):
    assert read(put(f"{none}\n{PLAIN}")).times is None


def test_identical_vehicles_make_one_type(put):
    large = {"fixed_cost": 10, "distance_cost": 2, "max_duration": 40, "depot": 1}
    instance = read(put(HEAD + FLEET))
    assert (instance.roster, instance.ids) == ((1, 2, 1), ("1", "2", "4", "3"))
    assert instance.fingerprint == built(
        [(0, 0), (5, 1), (0, 0), (1, 2)],
        [0, 0, 0, 1],
        depots=[0, 2],
        skip_costs=[math.inf] * 3 + [7.5],
        allow_skips=True,
        vehicle_types=[
            VehicleType(capacity=(9, 4), count=2, max_distance=50, **large),
            VehicleType(capacity=(6, 3), count=1, max_distance=50),
        ],
    )


def test_options_override_a_listed_fleet_of_one_kind(put):
    path = put(f"{HEAD}{DEMANDS}CAPACITY_SECTION\n1 9\n2 9\nEOF")
    assert (read(path).vehicles, read(path, capacity=7, vehicles=3).capacity) == (2, 7)


def test_depots_with_no_number_of_vehicles_all_have_them(put):
    text = f"{HEAD}{DEMANDS}CAPACITY: 9\nDEPOT_SECTION\n1 4 -1".replace("4 1\n", "4 0\n")
    assert [(kind.depot, kind.count) for kind in read(put(text)).vehicle_types] == [
        (0, None),
        (1, None),
    ]


def test_names_may_follow_coordinates_and_numbers_may_have_gaps(put):
    rows = '10 0 0 Main depot\n35 6 0 12 High St\n20 3 4 "7-Eleven"\n99 1 7\n'
    demands = "DEMAND_SECTION\n10 0\n20 5\n35 2\n99 1\nBACKHAUL_SECTION\n35 -1\nEOF"
    instance = read(put(HEAD[: HEAD.index("1 0 0")] + rows + demands), capacity=9)
    assert instance.ids == ("10", "20", "35", "99")
    assert instance.names == ("Main depot", "7-Eleven", "12 High St", "")
    assert instance.fingerprint == built([0, 5, 2, 1], [0, 0, 1, 0], capacity=9)


def test_a_note_is_passed_over_and_a_depots_service_is_doubted(put, caplog):
    service = "SERVICE_TIME_SECTION\n1 5\n2 1\n3 1\n4 1\nEOF"
    instance = read(put(f"BEST_KNOWN: 12\nCITY: Lyon\n{HEAD}{DEMANDS}{service}"), capacity=9)
    assert np.array_equal(instance.times.service, [0, 1, 1, 1])
    assert "depot's service time" in instance.warnings[0]
    assert "'BEST_KNOWN' is not used" in caplog.text


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (COMBINED, "VRPB", "PDPTW", "paired pickups"),
        (COMBINED, "2 8 5", "2 -8 5", "paired pickups"),
        (COMBINED, "2 8 5 20", "2 8 25 20", "ends before it starts"),
        (COMBINED, "4 6 0", "4 6", "needs a node number and 6 more"),
        (COMBINED, "EOF", DEMANDS, "says the same as DEMAND_SECTION"),
        (COMBINED, "EOF", "SERVICE_TIME: 9", "different service times"),
        (COMBINED, "EOF", "VEHICLES_MAX_DURATION: 9", "says the same as"),
        (COMBINED, "EOF", "MAX_STOPS: 2", "MAX_STOPS states another limit"),
        (FLEET, "PRIZE", "RELEASE_TIME", "release times"),
        (FLEET, "VEHICLES_FIXED_COST", "VEHICLES_ALLOWED_CLIENTS", "only some vehicles"),
        (FLEET, "VEHICLES_FIXED_COST", "VEHICLES_RELOAD_DEPOT", "reloading"),
        (FLEET, "PRIZE", "MUTUALLY_EXCLUSIVE_GROUP", "groups of customers"),
        (FLEET, "VEHICLES: 3", "VEHICLES: 4", "missing are vehicles 4"),
        (FLEET, "VEHICLES: 3", "VEHICLES: 2", "no vehicle 3"),
        (FLEET, "VEHICLES: 3", "VEHICLES: 99999999999", "1 to 200,000 vehicles"),
        (FLEET, "1 3\n2 1", "1 2\n2 1", "node 2, which is not in DEPOT_SECTION"),
        (FLEET, "VEHICLES_DEPOT_SECTION\n1 3\n2 1\n3 3\n", "", "add VEHICLES_DEPOT_SECTION"),
        (FLEET, "1 9 4\n2 6 3\n3 9 4", "1 9\n2 6\n3 9", "each of the 2 units"),
        (SOLOMON, "READY TIME  DUE DATE", "DUE DATE READY TIME", "the columns must be"),
        (SOLOMON, "30   2", "30", "line 12: a row needs 7 numbers"),
        (SOLOMON, "30   2", "30   -2", "line 12: a demand or a time is negative"),
        (SOLOMON, "CUSTOMER", "SPEED 2", "stands above the table"),
        (SOLOMON, "    2   6", "    1   6", "used twice"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals(put, refusal, text, old, new, cause):
    assert old in text
    assert cause in refusal(read, put(HEAD * (text != SOLOMON) + text.replace(old, new)))


def test_service_times_alone_need_no_speed_on_the_globe(put, refusal):
    path = put(f"SERVICE_TIME: 10\n{PLAIN}")
    assert read(path, distance="haversine").times is None
    assert read(path, distance="haversine", speed=40).times.service[1] == 10
    assert "--speed" in refusal(read, path, distance="haversine", max_duration="8h")


def test_a_scale_is_refused_where_it_changes_the_rounding(put, refusal):
    assert "SCALE changes" in refusal(read, put(f"SCALE: 100\n{PLAIN}"))
    assert read(put(f"SCALE: 10\n{PLAIN}".replace("EUC_2D", "FLOOR_2D"))).distance == "dimacs"


ODD_WORDS = [
    "",
    "-1",
    "0",
    "7",
    "0.5",
    "1e14",
    "1e999",
    "nan",
    "x",
    "\n",
    "1 2",
    "\x1b",
    "9" * 5000,
]
FILES = {"combined": HEAD + COMBINED, "fleet": HEAD + FLEET, "solomon": SOLOMON}
PLANS = {
    "vehicles": "Route #1: 2\nRoute #2:\nRoute #3: 1 3 1\nCost: 61250\n",
    "types": "Route #1: 2\nRoute #2: 3\nVehicle types: 0 1\nCost: 0.61\n",
    "json": '{"routes": [ [ 1 ] , [ 2 ] ], "types": [ 1 , 2 ] }',
}


def survivors(reader, put, text):
    """How many texts are read, of those with one word replaced. The others are refused cleanly."""
    count, rng = 0, random.Random(text)
    for word in re.finditer(r"\S+", text):
        for odd in rng.sample(ODD_WORDS, 3):
            try:
                count += bool(reader(put(text[: word.start()] + odd + text[word.end() :])))
            except InputError as error:
                message = str(error)
                assert message.isprintable()
                assert len(message) < 2000
    return count


@pytest.mark.parametrize("name", FILES)
def test_no_odd_word_crashes_the_reading_of_an_instance(put, name):
    assert survivors(read, put, FILES[name])


@pytest.mark.parametrize("name", PLANS)
def test_no_odd_word_crashes_the_reading_of_a_plan(put, name):
    instance = read(put(HEAD + FLEET))
    assert survivors(lambda path: read_plan(path, instance), put, PLANS[name])


@pytest.mark.parametrize("name", ["combined", "fleet"])
def test_a_file_that_is_cut_short_is_refused_or_doubted(put, name):
    text = FILES[name]
    whole = read(put(text)).fingerprint
    for end in range(len(text)):
        try:
            copy = read(put(text[:end]))
        except InputError:
            continue
        assert copy.warnings or copy.fingerprint == whole, end


def test_solomons_text_keeps_the_limit_on_customers(put, refusal):
    rows = "".join(f"{node} 1 1 1 0 9 0\n" for node in range(4, 20_002))
    assert "limit of 20,000" in refusal(read, put(SOLOMON + rows))


def test_a_number_under_an_unknown_key_is_a_doubt(put):
    instance = read(put(HEAD + COMBINED.replace("EOF", "SPEED: 2")))
    assert "'SPEED' is not used" in instance.warnings[0]
