"""The benchmark dialects, against brute force, hand-worked values and published plans."""

import math

import numpy as np
import pytest

from support import CASES, data, expected_cases
from support.oracle import brute_force, true_cost
from vrpb.instances.plans.formats import read_plan
from vrpb.instances.reading import read

PLAIN = (CASES / "plain.vrpb").read_text()
NODES = [(0, 0), (12, 30), (25, 18), (-20, 14), (-9, -27), (31, -6), (-28, -8), (3, 41)]
LOADS = [(0, 0), (4, 0), (5, 0), (6, 0), (3, 0), (0, 7), (0, 4), (0, 2)]
HEAD = "NAME: a\nTYPE: CVRP\nDIMENSION: 8\nCAPACITY: 10\nVEHICLES: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"


def section(name, rows, first=1):
    lines = (" ".join(map(str, [node, *row])) for node, row in enumerate(rows, first))
    return f"{name}_SECTION\n" + "\n".join(lines) + "\n"


def tiny(kind, body):
    nodes = section("DEMAND", [(0,), (1,), (1,), (1,)])
    return f"DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: {kind}\n{body}\n{nodes}EOF\n"


@pytest.mark.parametrize("case", expected_cases(), ids=lambda case: case["file"])
def test_trap_cases(case, refusal):
    words = case["options"].split()
    options = {
        k[2:]: int(v) if v.isdigit() else v for k, v in zip(words[::2], words[1::2], strict=True)
    }
    if case["optimum"] == "refused":
        assert case["point"].split()[1].rstrip(";") in refusal(read, CASES / case["file"])
    else:
        optimum = math.inf if case["optimum"] == "infeasible" else float(case["optimum"])
        cost, _ = brute_force(read(CASES / case["file"], **options))
        assert cost == pytest.approx(optimum, abs=1e-4)


TYPED = [(-1 if n == 0 else int(b > 0), *NODES[n]) for n, (_, b) in enumerate(LOADS)]
DIALECTS = {
    "queiroga": HEAD + section("NODE_COORD", TYPED) + section("DEMAND", [(sum(q),) for q in LOADS]),
    **{
        f"pyvrp from {first}": HEAD
        + section("NODE_COORD", NODES, first)
        + section("DEMAND", [q[:1] for q in LOADS], first)
        + section("BACKHAUL", [q[1:] for q in LOADS], first)
        + f"DEPOT_SECTION\n{first}\nEOF"
        for first in (0, 1)
    },
    "plain text": "7\r\n1\r\n3\r\n0 0 0 10\r\n"
    + "".join(
        f"{x}  {y}  {a} {b} 0\r\n" for (x, y), (a, b) in zip(NODES[1:], LOADS[1:], strict=True)
    ),
    "pickups two a line": PLAIN.replace("6 7 8 -1", "6 7\n8 -1"),
    "pickups one a line": PLAIN.replace("6 7 8 -1", "6\n7\n8"),
    "lower case": PLAIN.lower(),
    "no windows": PLAIN.replace("VRPB", "VRPBTW"),
    "service times": PLAIN.replace("CAPACITY", "SERVICE_TIME : 10\nCAPACITY"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialects_are_told_apart_by_content(put, dialect):
    instance = read(put(DIALECTS[dialect], "misleading.xlsx"), distance="round")
    assert instance.fingerprint == read(CASES / "plain.vrpb").fingerprint


def test_a_depot_that_is_last_moves_to_the_front(put):
    body = "EDGE_WEIGHT_SECTION\n99 1 2\n3 99 4\n5 6 99\nDEMAND_SECTION\n1 5\n2 6\n3 0\n"
    instance = read(
        put(f"DIMENSION: 3\nCAPACITY: 9\n{body}BACKHAUL_SECTION\n2 -1\nDEPOT_SECTION\n3")
    )
    assert instance.ids == ("3", "1", "2")
    assert instance.matrix.tolist() == [[0, 5, 6], [2, 0, 1], [4, 3, 0]]
    assert instance.is_pickup.tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4\n5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_matrix_layouts(put, layout, numbers):
    text = tiny("EXPLICIT", f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}")
    assert read(put(text)).matrix.tolist() == [
        [0, 1, 2, 3],
        [1, 0, 4, 5],
        [2, 4, 0, 6],
        [3, 5, 6, 0],
    ]


def test_inf_closes_an_arc_even_at_the_start_of_a_line(put):
    text = tiny("EXPLICIT", "EDGE_WEIGHT_FORMAT: LOWER_ROW\nEDGE_WEIGHT_SECTION\n1\ninf 4\n3 5 6")
    assert read(put(text)).matrix[2].tolist() == [math.inf, 4, 0, 6]


FLAT = [(0, 0), (2.5, 0), (1, 1), (30, 40)]
SPACE = [(0, 0, 0), (1, 2, 2), (1, 1, 1), (2, 3, 6)]
BURMA14 = [(16.47, 96.10), (16.47, 94.44), (20.09, 92.54), (22.39, 93.37)]


@pytest.mark.parametrize(
    ("kind", "points", "from_depot"),
    [
        ("EUC_2D", FLAT, [3, 1, 50]),
        ("EXACT_2D", FLAT, [2.5, math.sqrt(2), 50]),
        ("CEIL_2D", FLAT, [3, 2, 50]),
        ("FLOOR_2D", FLAT, [2, 1, 50]),
        ("MAN_2D", FLAT, [3, 2, 70]),
        ("MAX_2D", FLAT, [3, 1, 40]),
        ("ATT", FLAT, [1, 1, 16]),
        ("EUC_3D", SPACE, [3, 2, 7]),
        ("MAN_3D", SPACE, [5, 3, 11]),
        ("MAX_3D", SPACE, [2, 1, 6]),
        ("GEO", BURMA14, [153, 510, 706]),
    ],
)
def test_distance_types(put, kind, points, from_depot):
    instance = read(put(tiny(kind, section("NODE_COORD", points))))
    assert instance.distance_matrix()[0].tolist() == [0, *from_depot]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("CAPACITY", "RISK_THRESHOLD : 90\nCAPACITY", "line 5: RISK_THRESHOLD states"),
        ("CAPACITY", "VEHICLES_MAX_RELOADS : 9\nCAPACITY", "reloading"),
        ("EOF", "CAPACITY_SECTION\n1 5\n2 9\nEOF", "says the same as CAPACITY"),
        ("EOF", "ODD_SECTION\n1 5\nEOF", "ODD_SECTION states something unknown"),
        ("EOF", "EOF\nTIME_WINDOW_SECTION\n1 0 9", "more follows EOF"),
        ("TYPE : VRPB", "TYPE : OVRP", "open routes"),
        ("1\n-1", "2\n-1", "node 2 is the depot"),
        ("DIMENSION : 8", "DIMENSION : 7", "no node 8"),
        ("DIMENSION : 8", "DIMENSION : 9", "missing are nodes 9"),
        ("DIMENSION : 8", "DIMENSION : 2000000000", "limit of 20,000"),
        ("DIMENSION : 8\n", "", "DIMENSION is missing"),
        ("CAPACITY : 10", "CAPACITY : 10\nCAPACITY : 12", "given twice"),
        ("CAPACITY : 10", "CAPACITY : 1,000", "line 5: '1,000'"),
        ("CAPACITY : 10", "CAPACITY : 10\n12", "line 6: '12' is outside any section"),
        ("3 25 18", "2 25 18", "line 10: duplicate node 2"),
        ("3 25 18", "3 25", "line 10: a row of NODE_COORD_SECTION"),
        ("\n3 5\n", "\n3 -5\n", "line 19: -5 in DEMAND_SECTION is negative"),
        ("6 7 8 -1", "6 7 9 -1", "no node 9"),
        ("6 7 8 -1", "6 7 -1 8", "follows the closing -1"),
        ("BACKHAUL_SECTION\n6 7 8 -1\n", "", "BACKHAUL_SECTION is missing"),
        ("6 7 8 -1", "\n".join(f"{n} {int(n > 5)}" for n in range(1, 9)), "--split-stops"),
        ("EUC_2D", "XRAY1", "EDGE_WEIGHT_TYPE is 'XRAY1'"),
    ],
)
def test_refusals(put, refusal, old, new, cause):
    assert old in PLAIN
    assert cause in refusal(read, put(PLAIN.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("7\r\n1", "8\r\n1", "only 7 follow"),
        ("7\r\n1", "6\r\n1", "more follow"),
        ("7\r\n1", "7\r\n2", "several depots"),
        ("4 0 0", "4 1 0", "--order mixed"),
        ("4 0 0", "4 0 3", "line 5: it must read"),
    ],
)
def test_plain_text_refusals(put, refusal, old, new, cause):
    assert cause in refusal(read, put(DIALECTS["plain text"].replace(old, new)))


@pytest.mark.parametrize(
    ("instance_file", "plan_file", "cost"),
    [
        ("gjb/A1.vrpb", "A1.229885643.tour", 229885.643),
        ("gjb/N1.vrpb", "N1.408100620.tour", 408100.62),
        ("tv/eil22.50.vrpb", "eil22.50.371.tour", 371),
        ("ftv/ftv33.50.vrpb", "ftv33.50.1841.tour", 1841),
        ("dialects/X-n548-80-k40.vrp", "X-n548-80-k40.sol", 71810),
    ],
)
def test_published_plans_are_valid_at_their_stated_costs(instance_file, plan_file, cost):
    instance = read(data(instance_file))
    plan = read_plan(data("dialects") / plan_file, instance)
    assert plan.stated_cost == cost
    assert abs(true_cost(instance, plan.routes) - cost) <= plan.stated_tolerance <= 0.5


def test_the_copies_of_a1_hold_the_same_customers():
    def customers(name):
        instance = read(data(name))
        columns = np.column_stack([instance.coordinates, instance.demands, instance.is_pickup])
        return sorted(columns.tolist()), instance.capacity, instance.vehicles, instance.distance

    assert customers("dialects/A1.txt") == customers("dialects/A1.csv") == customers("gjb/A1.vrpb")
