"""Plans out and back in, also after a planner or another program has touched them."""

import csv
import json

import openpyxl
import pytest
import vrplib

from support import CASES
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import Result, describe
from vrpb.instances.plans.formats import PLAN_SUFFIXES, read_plan, write_plan
from vrpb.instances.plans.itinerary import trips
from vrpb.instances.reading import read

INSTANCE = Instance.from_coordinates(
    [(0, 0), (3, 4), (3, 0), (3, -4), (1, 1)],
    [0, 0.1, 0.2, 0.3, 0.125],
    [0, 0, 0, 1, 0],
    capacity=0.3,
    ids=["D", "007", "-2", "=3", "1.200"],
    names=["Yard", "=1+1", "Café, \x1b[2Jdown", "@farm", ""],
)
PLAN = Plan([[1, 2, 3], [4]])


def result_of(plan):
    return Result(
        method="ils",
        status="feasible" if plan else "unknown",
        plan=plan,
        cost=plan and INSTANCE.cost(plan),
        lower_bound=None,
        seconds=0.5,
        seed=1,
        instance=describe(INSTANCE),
    )


@pytest.fixture
def saved(tmp_path):
    def save(suffix):
        write_plan(tmp_path / f"plan{suffix}", INSTANCE, result_of(PLAN))
        return tmp_path / f"plan{suffix}"

    return save


@pytest.mark.parametrize("suffix", PLAN_SUFFIXES)
def test_round_trip(saved, suffix):
    plan = read_plan(saved(suffix), INSTANCE)
    assert plan == PLAN
    assert plan.stated_cost == (INSTANCE.cost(PLAN) if suffix in (".sol", ".json") else None)


def test_other_readers_understand_sol_and_json(saved):
    expected = {"routes": [[1, 2, 3], [4]], "cost": INSTANCE.cost(PLAN)}
    assert vrplib.read_solution(saved(".sol")) == expected
    assert Result.from_dict(json.loads(saved(".json").read_text())) == result_of(PLAN)


def test_loads_and_distances_along_a_route():
    empty, trip = trips(INSTANCE, Plan([[], [1, 2, 99, 3]]))
    assert (empty.stops, empty.cost, trip.number, trip.length) == ((), 0, 2, 18)
    assert [(stop.node, *stop.load, stop.distance) for stop in trip.stops] == [
        (1, 0.2, 5),
        (2, 0, 9),
        (3, 0.3, 13),
    ]


def test_names_stay_text_in_csv(saved):
    rows = list(csv.reader(saved(".csv").read_text("utf-8-sig").splitlines()))
    assert rows[0] == ["route", "order", "id", "name", "kind", "quantity", "load", "distance"]
    assert [row[3] for row in rows[1:]] == ["'=1+1", "Café,  [2Jdown", "'@farm", ""]


def test_names_stay_text_in_a_workbook(saved):
    workbook = openpyxl.load_workbook(saved(".xlsx"))
    cells = workbook["Stops"][2]
    assert [cell.value for cell in cells] == [1, 1, "007", "=1+1", "delivery", 0.1, 0.2, 5]
    assert cells[3].data_type == "s"
    assert [cell.value for cell in workbook["Routes"][2]] == pytest.approx([1, 3, 0.3, 0.3, 18])


def test_an_edited_workbook_reads_back(saved):
    path = saved(".xlsx")
    workbook = openpyxl.load_workbook(path)
    workbook["Stops"]["A3"], workbook["Stops"]["B3"] = 2, 0.5
    workbook.save(path)
    assert read_plan(path, INSTANCE).routes == ((1, 3), (2, 4))


@pytest.mark.parametrize(
    "content",
    [
        "Plano\n\nRota;Ordem;Código\n2;1;1.200\n1;2,5;=3\n1;1;7\n1;2;-2\n".encode("cp1252"),
        "route\tid\nvan\tD\nvan\t007\nvan\t-2\nvan\t=3\nvan\tD\ncar\t1.200\n".encode("utf-16"),
        "route,order,id,name\n1,1,,=1+1\n1,,-2,\n1,2,=3,renamed\n2.0,1,1.200,\n",
        "Route #1: 0 1 2 3 0\r\nroute 2 : 4\r\nTime 3.5\r\n".encode("utf-8-sig"),
        "[[1, 2, 3], [4.0]]",
        "DIMENSION : 7\nTOUR_SECTION\n5 1 2 3 4 6 7\n-1\nEOF",
    ],
)
def test_other_forms_of_the_plan(put, content):
    assert read_plan(put(content), INSTANCE) == PLAN


def test_a_stop_that_the_instance_lacks_is_kept_for_the_check_to_report(put, caplog):
    assert read_plan(put("route,id\n1,007\n1,gone\n"), INSTANCE).routes == ((1, 5),)
    assert "'gone' (row 3)" in caplog.text


@pytest.mark.parametrize(
    ("line", "cost", "tolerance"),
    [
        ("Cost 272", 272, 0.5),
        ("Cost: 271.857", 271.857, 0.0005),
        ("cost = 271,86", 271.86, 0.005),
        ("Cost 229,885.65", 229885.65, 0.005),
        ("Cost 2.71857e+02", 271.857, 0.0005),
    ],
)
def test_a_stated_cost_is_as_exact_as_its_digits(put, line, cost, tolerance):
    plan = read_plan(put(f"Route #1: 1\n{line}\n"), INSTANCE)
    assert (plan.stated_cost, plan.stated_tolerance) == (cost, tolerance)


def test_a_result_for_other_rules_is_warned_of(saved, caplog):
    read_plan(saved(".json"), INSTANCE)
    assert not caplog.text
    read_plan(saved(".json"), INSTANCE.with_rules(capacity=9))
    assert "other rules" in caplog.text


def tour(nodes, comment="Length = 9"):
    return f"COMMENT : {comment}\nTYPE : TOUR\nTOUR_SECTION\n{nodes}\n-1\nEOF\n"


def test_a_tour_is_turned_only_as_a_whole_and_only_where_costs_are_symmetric(put):
    symmetric, one_way = read(CASES / "plain.vrpb"), read(CASES / "one-way-streets.vrpb")
    backwards, mixed = put(tour("1 8 3 2 9 7 6 5 4"), "a"), put(tour("1 2 3 8 9 7 6 5 4"), "b")
    assert read_plan(backwards, symmetric).routes == ((3, 4, 5, 6), (1, 2, 7))
    assert read_plan(backwards, one_way).routes == ((7, 2, 1), (6, 5, 4, 3))
    assert read_plan(mixed, symmetric).routes == ((1, 2, 7), (6, 5, 4, 3))


def test_a_tours_cost_is_in_thousandths_under_exact_distances(put):
    path = put(tour("1 2 3 4 6 5", "Cost = 0_20828"))
    plan = read_plan(path, INSTANCE.with_rules(vehicle_cost=100))
    assert (plan.stated_cost, plan.stated_tolerance) == (220.828, 0.003)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Route #1: 1 two\n", "line 1: 'two'"),
        ("Route #1: 1 2\n3 4\n", "line 2: '3 4' is no route"),
        ("Route #1: 1\nRoute #2 3\n", "line 2"),
        ("Route #1: 1\nCost 71,810\n", "--decimal"),
        ('{"routes": null}', "no 'routes'"),
        ('{"routes": [[1, true]]}', "route 1: 'True'"),
        ('// by hand\n{"routes": [[1]]}', "line 1, column 1: the JSON is broken"),
        ('{"routes": [1, 2]}', "list of lists"),
        ('{"routes": [[1]], "cost": NaN}', "not a number"),
        ('{"format_version": 2, "routes": [[1]]}', "upgrade"),
        ("[" * 100_000, "nested too deeply"),
        ("TOUR_SECTION\n1\n2\n", "stops short"),
        ("DIMENSION : 5\nTOUR_SECTION\n1 2 66 -1", "node 66"),
        (tour("2 3"), "never visits the depot"),
        ((CASES / "plain.vrpb").read_text(), "no TOUR_SECTION"),
        ("id,x,y\n007,1,2\n", "this is no plan"),
        ("route,id\n,007\n", "row 2, column 'route'"),
        ("route,order,id\n1,first,007\n", "row 2, column 'order'"),
        ("route,id,name\n1,007,@farm\n", "row 2, column 'name'"),
        ("route,id\n1,a\n1,b\n", "belong together"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(put, refusal, content, cause):
    assert cause in refusal(read_plan, put(content), INSTANCE)


def test_only_json_records_that_there_is_no_plan(tmp_path, refusal):
    write_plan(tmp_path / "a.json", INSTANCE, result_of(None))
    assert "no plan" in refusal(write_plan, tmp_path / "a.sol", INSTANCE, result_of(None))
    assert ".xlsx" in refusal(write_plan, tmp_path / "a.txt", INSTANCE, result_of(PLAN))
    assert [path.name for path in tmp_path.iterdir()] == ["a.json"]
