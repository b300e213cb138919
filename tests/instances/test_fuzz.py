"""Damaged files give an instance, a plan or one refusal: never a crash or a silent misread."""

import copy
import json
import math
import random
import re

import pytest

from support import CASES, ROOT
from vrpb.core.errors import InputError
from vrpb.instances.plans.formats import read_plan
from vrpb.instances.reading import read

ROUNDS = 300
SPLINTERS = [
    *(b"", b" ", b"\n", b"\r", b"\t", b",", b";", b":", b".", b'"', b"'", b"-", b"#", b"=", b"["),
    *(b"{", b"\x00", b"\x1b", b"\xff", b"\xef\xbb\xbf", "²".encode(), "٣".encode(), b"-1", b"0"),
    *(b"1e999", b"1e-999", b"nan", b"inf", b"null", b"9" * 5000, b"EOF", b"depot", b"_SECTION"),
]
STOPS = b"id,type,demand\nD,depot,\nA,delivery,4\nB,pickup,5\n"
VROOM = {
    "vehicles": [
        {"id": 1, "start_index": 0, "end_index": 0, "capacity": [5], "time_window": [0, 99]},
        {"id": 2, "start_index": 0, "end_index": 0, "capacity": [5], "costs": {"fixed": 9}},
    ],
    "jobs": [
        {"id": 1, "location_index": 1, "location": [5, 52], "time_windows": [[0, 9]], "setup": 1},
        {"id": 2, "location_index": 2, "pickup": [3], "service": 2},
    ],
    "matrices": {"car": {"durations": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}},
}
ARCS = [(tail, head) for tail in range(3) for head in range(3)]
DOCUMENTS = {
    "osrm in full": {
        "code": "Ok",
        "durations": [[0, 1, 2], [3, 0, None], [5, 6, 0]],
        "sources": [{"location": [n, 1]} for n in range(3)],
    },
    "google": {
        "status": "OK",
        "origin_addresses": ["D", "A", "B"],
        "rows": [{"elements": [{"distance": {"value": 5}, "duration": {"value": 5}}] * 3}] * 3,
    },
    "routes": [
        {"originIndex": a, "destinationIndex": b, "distanceMeters": 5, "duration": "9s"}
        for a, b in ARCS
    ],
    "valhalla": {
        "sources_to_targets": [
            [{"from_index": a, "to_index": b, "distance": 1, "time": 2} for a, b in ARCS]
        ],
        "sources": [{"lat": 1, "lon": 2}] * 3,
        "units": "miles",
    },
    "columns": {a: dict.fromkeys("DAB", 1.5) for a in "DAB"},
    "split": {"columns": [*"DAB"], "index": [*"DAB"], "data": [[1, 2, 3]] * 3},
    "records": [{"from": "DAB"[a], "to": "DAB"[b], "km": 2} for a, b in ARCS],
    "lists": {"ids": [*"DAB"], "time_matrix": [[0], [1, 0], [2, 3, 0]]},
}
ODDITIES = [None, True, -1, 0, 0.5, 10**400, 1e308, math.nan, "", "A\x1b", [], [[]], {}, {"a": {}}]
INSTANCES = {
    **{n: (CASES / n).read_bytes() for n in ("plain.vrpb", "lower-diag-row.vrpb", "planilha.csv")},
    "orders": b"".join((ROOT / "instances/examples/orders.csv").read_bytes().splitlines(True)[:5]),
    "coded": b"type,node_id,x,y,demand,Q,k\n0,0,1,1,0,9,2\n1,1,2,3,4,,\n2,2,5,6,7,,\n",
    "records": b'{"depot": {"id": "D", "x": 0, "y": 0}, "stops": [{"id": 1, "at": {"x": 1, "y": 2},'
    b' "delivery": [4], "window": [0, 50]}, {"id": 2, "x": 3, "y": 4, "pickup": 5}]}',
    "geojson": (CASES / "as-people-have-them/stops.geojson").read_bytes(),
    "flags": b",x,y,kg,cbm,backhaul,capacity_kg,capacity_cbm\ndepot,0,0,,,,9,3\nA,1,2,4,1,1,,\n",
    "plain text": b"2\n1\n1\n0 0 0 9\n1 2 3 0 0\n4 5 0 6 0\n",
}
DAY = {
    "stops": b"id,type,x,y,kg,m3,window,latest,service,skip cost\nN,depot,0,0,,,22:00-6h30,,,\n"
    b"A,delivery,1,2,4,1,2-4 am,,10 min,30\nS,depot,5,5,,,,,,\n"
    b"B,pickup,3,4,5,1.5,,2030-05-06T23:00+02:00,0:15,\n",
    "types": b"type,count,capacity (t),cbm,fixed cost,cost per km,depot,start,end,max duration\n"
    b"van,2,1.5,8,50,0.8,N,21:00,05:00,7:30\ntruck,,3,,,,S,,6/5/2030 23:30,480\n",
}
MATRICES = {
    "pairs": b"from,to,km,time\nD,A,1.5,0:10\nA,B,2,0:15\nB,D,3,0:20\n",
    "triangle": b"1\n2,3\n",
    "labelled": b",D,A,B\nD,0,1.5,2\nA,3,0,\nB,5,6,0\n",
    "bare": b"0;1,5;2\n3;0;inf\n5;6;0\n",
    "osrm": b'{"code": "Ok", "distances": [[0, 1.5, 2], [3, 0, null], [5, 6, 0]]}',
}
PLANS = {
    "sol": b"Route #1: 1 2 5\nRoute #2: 3 4 6 7\nCost 272.5\n",
    "json": b'{"format_version": 1, "routes": [[1, 2], [3]], "cost": 2.5, "instance": {}}',
    "tour": b"COMMENT : Length = 9\nDIMENSION : 9\nTOUR_SECTION\n1\n2\n6\n9\n3\n-1\nEOF\n",
    "sheet": b"route,order,id,name\n1,1,2,\n1,2,6,\n2,1,3,\n",
}


def damaged(content, seed):
    rng = random.Random(seed)
    for _ in range(ROUNDS):
        pieces = re.findall(rb"\w+|\W", content)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(pieces) + 1)
            pieces[at : at + rng.choice([0, 1, 1, 5])] = [
                rng.choice(rng.choice([SPLINTERS, pieces]))
            ]
        yield b"".join(pieces)


def mangled(document, seed):
    """Sound JSON, with a value of another kind in one or two places."""
    rng = random.Random(seed)
    for _ in range(ROUNDS // 5):
        root = json.loads(json.dumps([document]))
        for _ in range(rng.randint(1, 2)):
            holder, key = root, 0
            while isinstance(inner := holder[key], list | dict) and inner and rng.random() < 0.8:
                holder, key = (
                    inner,
                    rng.choice(list(inner if type(inner) is dict else range(len(inner)))),
                )
            holder[key] = copy.deepcopy(rng.choice(ODDITIES))
        yield json.dumps(root[0])


def outcome(function, *arguments, **options):
    """What was read, or None after a refusal that is fit to show."""
    try:
        return function(*arguments, **options)
    except InputError as error:
        message = str(error)
    assert message.isprintable()
    assert len(message) < 2000
    return None


@pytest.mark.parametrize("name", INSTANCES)
def test_damaged_instances(put, name):
    read_ones = [outcome(read, put(text), capacity=9) for text in damaged(INSTANCES[name], name)]
    assert None in read_ones
    assert all(instance.customers >= 1 for instance in read_ones if instance)


@pytest.mark.parametrize("name", MATRICES)
def test_damaged_matrices(put, name):
    stops = put(STOPS)
    texts = damaged(MATRICES[name], name)
    assert None in [outcome(read, stops, capacity=9, matrix=put(text, "roads")) for text in texts]


@pytest.mark.parametrize("name", DOCUMENTS)
def test_mangled_matrices(put, name):
    stops, options = put(STOPS), {"capacity": 9, "max_duration": 99}
    texts = mangled(DOCUMENTS[name], name)
    assert None in [outcome(read, stops, matrix=put(text, "roads"), **options) for text in texts]


def test_mangled_vroom_files(put):
    assert None in [outcome(read, put(text)) for text in mangled(VROOM, 1)]
    instance, steps = read(put(json.dumps(VROOM))), [{"type": "job", "id": 1}]
    solution = {"code": 0, "summary": {"cost": 4}, "routes": [{"vehicle": 2, "steps": steps}]}
    assert None in [outcome(read_plan, put(text), instance) for text in mangled(solution, 1)]


@pytest.mark.parametrize("name", PLANS)
def test_damaged_plans(put, name):
    instance = read(CASES / "plain.vrpb")
    assert None in [outcome(read_plan, put(text), instance) for text in damaged(PLANS[name], name)]


@pytest.mark.parametrize("name", DAY)
def test_damaged_times_and_vehicle_types(put, name):
    files = {key: put(content, key) for key, content in DAY.items()}
    read_ones = []
    for text in damaged(DAY[name], name):
        put(text, name)
        read_ones.append(outcome(read, files["stops"], vehicle_types=files["types"], speed=30))
    assert None in read_ones
    assert any(read_ones)


def test_damaged_workbooks(put, book):
    rows = [["id", "x", "y", "delivery"], ["depot", 0, 0], ["A", 1, 2, 3]]
    path, rng = book(Orders=rows), random.Random(1)
    whole, content = read(path, capacity=9), path.read_bytes()
    for _ in range(60):
        at = rng.randrange(len(content))
        copy = outcome(read, put(content[:at] + rng.randbytes(2) + content[at + 2 :]), capacity=9)
        assert copy is None or copy.fingerprint == whole.fingerprint


@pytest.mark.parametrize("name", ["plain.vrpb", "lower-diag-row.vrpb", "plain text"])
def test_a_cut_or_a_lost_line_never_changes_a_benchmark_in_silence(put, name):
    content = INSTANCES[name]
    whole, lines = read(put(content)), content.splitlines(keepends=True)
    cuts = [content[:end] for end in range(len(content))]
    gaps = [
        b"".join(lines[:n] + lines[n + 1 :]) for n in range(len(lines)) if lines[n][:1].isdigit()
    ]
    for text in cuts + gaps:
        copy = outcome(read, put(text))
        assert copy is None or copy.fingerprint == whole.fingerprint, text
