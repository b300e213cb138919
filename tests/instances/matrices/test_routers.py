"""The responses of routers, with their units and their ways of saying "no road"."""

import json
from math import inf

import pytest

from vrpb.instances.reading import read

STOPS = "id,type,demand\nyard,depot,\nshop,delivery,1\nfarm,pickup,1\n"
METRES = [[0, 1500, None], [3000, 0, 4000], [6000, 5000, 0]]
SECONDS = [[0, 120, None], [240, 0, 300], [480, 420, 0]]
ARCS = [(a, b, METRES[a][b], SECONDS[a][b]) for a in range(3) for b in range(3)]
KM = [[m and m / 1000 for m in row] for row in METRES]


def in_rows(cells):
    return [cells[:3], cells[3:6], cells[6:]]


def google_element(metres, seconds):
    if metres is None:
        return {"status": "ZERO_RESULTS"}
    times = {"duration": {"value": 1}, "duration_in_traffic": {"value": seconds}}
    return {"status": "OK", "distance": {"text": "", "value": metres}, **times}


def routes_element(tail, head, metres, seconds):
    fields = {"originIndex": tail, "destinationIndex": head, "distanceMeters": metres}
    found = "ROUTE_NOT_FOUND" if metres is None else "ROUTE_EXISTS"
    shown = {key: value for key, value in fields.items() if value}
    return {**shown, "status": {}, "duration": f"{seconds or 0}s", "condition": found}


VALHALLA = [
    {"from_index": a, "to_index": b, "distance": KM[a][b], "time": time} for a, b, _, time in ARCS
]
GOOGLE_ROWS = [{"elements": row} for row in in_rows([google_element(*arc[2:]) for arc in ARCS])]
RESPONSES = {
    "osrm": (1, {"code": "Ok", "distances": METRES, "durations": SECONDS}),
    "openrouteservice": (
        1000,
        {
            "distances": KM,
            "durations": SECONDS,
            "sources": [],
            "metadata": {"query": {"units": "km"}},
        },
    ),
    "graphhopper": (1, {"distances": METRES, "times": SECONDS, "info": {}, "hints": []}),
    "its batch": (1, {"status": "finished", "solution": {"distances": METRES, "times": SECONDS}}),
    "google": (1, {"status": "OK", "rows": GOOGLE_ROWS}),
    "google, destinations reversed": (
        1,
        {
            "status": "OK",
            "origin_addresses": ["1 Mill Lane", "2 Mill Lane", "3 Mill Lane"],
            "destination_addresses": ["3 Mill Lane", "2 Mill Lane", "1 Mill Lane"],
            "rows": [{"elements": row["elements"][::-1]} for row in GOOGLE_ROWS],
        },
    ),
    "google routes": (1, [routes_element(*arc) for arc in reversed(ARCS)]),
    "valhalla": (1000, {"sources_to_targets": in_rows(VALHALLA), "units": "kilometers"}),
    "valhalla, concise": (1000, {"sources_to_targets": {"distances": KM, "durations": SECONDS}}),
}


@pytest.mark.parametrize("router", RESPONSES)
def test_distances_times_and_speeds(put, router):
    metres, response = RESPONSES[router]
    stops, roads = put(STOPS), put(json.dumps(response), "roads.json")
    plain = read(stops, capacity=1, matrix=roads)
    lengths = [[0, 1500, inf], [3000, 0, 4000], [6000, 5000, 0]]
    assert (plain.distance_matrix() * metres).tolist() == lengths
    assert (plain.times, plain.warnings) == (None, ())
    timed = read(stops, capacity=1, matrix=response, max_duration="8h")
    assert timed.times.durations.tolist() == [[0, 2, inf], [4, 0, 5], [8, 7, 0]]
    driven = read(stops, capacity=1, matrix=roads, max_duration="8h", speed=30)
    assert driven.travel_times(2, 0) == pytest.approx(12)
    assert timed.warnings == driven.warnings == ()


def test_miles(put):
    stops = put("id,type,demand,lat,lon\nyard,depot,,52,5\nshop,delivery,1,52.1,5\n")
    response = {"sources_to_targets": {"distances": [[0, 10], [10, 0]]}, "units": "miles"}
    instance = read(stops, capacity=1, matrix=response, speed=60)
    assert instance.travel_times(0, 1) == pytest.approx(16.09344)


def test_osrm_a_little_below_zero(put):
    response = {"code": "Ok", "distances": [[-7, 900, 900], [900, 0, -2.4], [900, 2.4, 0]]}
    instance = read(put(STOPS), capacity=1, matrix=response)
    assert instance.distances(1, 2) == 0
    assert "slightly negative entries (1)" in instance.warnings[0]


@pytest.mark.parametrize(
    ("response", "cause"),
    [
        ({"status": "OVER_QUERY_LIMIT", "rows": []}, "OVER_QUERY_LIMIT"),
        ({"status": "OK", "rows": GOOGLE_ROWS[:2]}, "both origins and destinations"),
        ({"status": "OK", "rows": [{}]}, "not how the router answers"),
        ([routes_element(*arc) for arc in ARCS[2:]], "from origin 0 to destination 1"),
        ([{"error": {"code": 403, "message": "No key"}}], "No key"),
        ({"error_code": 171, "error": "No suitable edges", "status_code": 400}, "No suitable"),
        ({"status": "processing"}, "not finished"),
        ({"message": "Cannot find point", "hints": []}, "Cannot find point"),
        ({"weights": METRES}, "out_array=distances"),
        ({"code": "Ok", "distances": [[0, -500, 1], [1, 0, 1], [1, 1, 0]]}, "row 1, column 2"),
    ],
)
def test_a_failed_request_is_no_matrix(put, refusal, response, cause):
    assert cause in refusal(read, put(STOPS), capacity=1, matrix=put(json.dumps(response), "r"))
