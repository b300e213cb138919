"""Route sheets and map layers of plans with vehicles, depots, times and stops left out."""

import csv
import datetime
import json
from dataclasses import replace

import openpyxl
import pytest

import vrpb
from support.day import DAY_COST, DAY_PLAN, small_day
from support.family import brute_force, family_instance
from vrpb import Instance, Plan
from vrpb.core.problem.times import Clock

DAY = small_day()


@pytest.fixture
def edited(tmp_path):
    """Reads the day's sheet back, with these cells changed in the rows of these ids."""

    def read(without=(), **changes):
        rows = [row | changes.get(row["id"], {}) for row in vrpb.route_sheet(DAY, DAY_PLAN)]
        with (tmp_path / "edited.csv").open("w", newline="") as file:
            titles = [title for title in rows[0] if title not in without]
            writer = csv.DictWriter(file, titles, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
        plan = vrpb.read_plan(tmp_path / "edited.csv", DAY)
        return plan.routes, plan.types

    return read


def test_a_record_says_all_that_a_driver_needs():
    ana, bo, cy, far = vrpb.route_sheet(DAY, DAY_PLAN)
    assert ana == {
        **{"route": 1, "order": 1, "id": "a", "name": "Ana", "kind": "both"},
        **{"delivery (kg)": 4, "delivery (m3)": 0.5, "pickup (kg)": 6, "pickup (m3)": 0.25},
        **{"load (kg)": 11, "load (m3)": 1.75, "distance": 30},
        **{"vehicle": "truck", "depot": "North", "planned route": 1, "skip cost": None},
        **{"arrival": "08:30", "waiting": 0, "start": "08:30", "departure": "08:40"},
        **{"earliest": "08:00", "latest": "08:30"},
        **{"route leaves": "08:00", "route returns": "11:10"},
    }
    assert (bo["arrival"], bo["waiting"], bo["start"]) == ("09:20", 40, "10:00")
    assert (cy["vehicle"], cy["depot"], cy["latest"]) == ("van", "South", None)
    assert (far["route"], far["skip cost"], far["vehicle"]) == ("skipped", 7, None)
    assert list(far) == list(ana)


def test_records_make_a_data_frame():
    frame = pytest.importorskip("pandas").DataFrame(vrpb.route_sheet(DAY, DAY_PLAN))
    assert frame.groupby("vehicle")["load (kg)"].max().to_dict() == {"truck": 11, "van": 3}


@pytest.mark.parametrize(
    ("clock", "arrival", "pattern"),
    [
        (Clock("24h"), datetime.time(8, 30), "hh:mm"),
        (Clock("12h"), datetime.time(8, 30), "h:mm AM/PM"),
        (
            Clock("24h", datetime.date(2026, 3, 2)),
            datetime.datetime(2026, 3, 2, 8, 30),
            "yyyy-mm-dd hh:mm",
        ),
        (Clock("minutes"), 510, "General"),
    ],
)
def test_a_workbook_holds_real_times_and_totals_that_add_up(tmp_path, clock, arrival, pattern):
    vrpb.write(tmp_path / "day.xlsx", small_day(clock=clock), DAY_PLAN)
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    stops, routes = ({c[0].value: c[1:] for c in sheet.columns} for sheet in book)
    assert (stops["arrival"][0].value, stops["arrival"][0].number_format) == (arrival, pattern)
    assert sum(cell.value for cell in routes["cost"]) == DAY_COST
    assert [cell.value for cell in routes["peak load (kg)"]] == [11, 3, None]


@pytest.mark.parametrize("seed", range(40))
def test_any_plan_reads_back_with_its_vehicles(seed, tmp_path):
    instance = family_instance(seed)
    if (plan := brute_force(instance)[1]) is None:
        return
    for suffix in (".csv", ".json", *[".xlsx"] * (seed % 4 == 0)):
        vrpb.write(tmp_path / f"plan{suffix}", instance, plan)
        assert vrpb.read_plan(tmp_path / f"plan{suffix}", instance) == plan
    stored = json.loads((tmp_path / "plan.json").read_text(), parse_constant=pytest.fail)
    assert vrpb.Result.from_dict(stored).to_dict() == stored


def test_rows_that_are_moved_take_the_vehicle_of_their_new_route(edited):
    assert edited(a={"route": 2}, b={"route": 2}) == (((1, 3, 2),), (3,))
    assert edited(d={"route": 1, "order": 0}) == (((4, 1, 2), (3,)), (2, 3))
    assert edited(b={"route": 3}) == (((1,), (3,), (2,)), (2, 3, 2))
    assert edited(a={"route": 2}, b={"route": 2}, c={"route": 1}) == (((3,), (1, 2)), (3, 2))
    assert edited(b={"route": "Skipped"}) == (((1,), (3,)), (2, 3))


def test_vehicles_and_depots_can_be_changed_or_left_open(edited):
    assert edited(a={"vehicle": "Van 2"}, b={"vehicle": ""}, c={"depot": "n"})[1] == (1, 1)
    assert edited(without=("vehicle", "depot"))[1] is None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"a": {"vehicle": "bike"}}, "'bike' is no vehicle: give one of 'van', 'truck'"),
        ({"a": {"depot": "East"}}, "'East' is no depot"),
        ({"a": {"vehicle": "van"}}, "route '1' fit no single vehicle"),
        ({"c": {"vehicle": "truck"}}, "route '2' fit no single vehicle"),
        ({"d": {"route": 3}}, "route '3' do not say which vehicle"),
        ({"d": {"route": ""}}, "or write skipped"),
    ],
)
def test_no_vehicle_is_guessed(edited, changes, cause):
    with pytest.raises(vrpb.InputError, match=cause):
        edited(**changes)


def test_a_vehicle_that_is_changed_only_among_the_totals_draws_a_warning(tmp_path, caplog):
    vrpb.write(path := tmp_path / "day.xlsx", DAY, DAY_PLAN)
    assert vrpb.read_plan(path, DAY) == DAY_PLAN
    assert not caplog.text
    book = openpyxl.load_workbook(path)
    book["Routes"]["B2"] = "van"
    book.save(path)
    assert vrpb.read_plan(path, DAY) == DAY_PLAN
    assert "differ from the sheet Routes" in caplog.text


def test_a_sheet_made_by_hand_names_vehicles_by_route_and_depots_by_row(put):
    sheet = put("vehicle,id\ntruck 1,N\ntruck 1,a\ntruck 1,b\ntruck 1,N\nvan 1,S\nvan 1,c\n")
    assert vrpb.read_plan(sheet, DAY) == DAY_PLAN


def test_a_stranger_is_never_taken_for_a_depot(put):
    assert vrpb.read_plan(put("route,id\n1,a\n1,gone\n"), DAY).routes == ((1, 6),)


def test_a_name_that_stops_share_is_not_guessed(put, refusal):
    instance = small_day(names=["North", "Ana", "Ana", "Cy", "Far", "South"])
    assert "several stops are called 'Ana'" in refusal(
        vrpb.read_plan, put("route,name\n1,Ana\n"), instance
    )


def test_types_of_one_name_and_depot_stay_apart(tmp_path):
    alike = [replace(kind, name="van", depot=0) for kind in DAY.vehicle_types]
    instance = small_day(vehicle_types=alike)
    vrpb.write(tmp_path / "day.csv", instance, DAY_PLAN)
    assert vrpb.read_plan(tmp_path / "day.csv", instance) == DAY_PLAN


@pytest.mark.parametrize(
    ("sheet", "routes"),
    [
        ("route,id\n1,A\n1,B\n1,A\n2,B\n", ((1, 3, 2), (4,))),
        ("route,id,kind\n1,B,\n1,A,pickup\n2,A,entrega\n2,B,\n", ((3, 2), (1, 4))),
        ("route,order,id\n1,3,A\n1,2,B\n1,1,A\n2,1,B\n", ((1, 3, 2), (4,))),
        ("route,id\n1,B (2)\n1,A (pickup)\n2,A\n2,B\n", ((4, 2), (1, 3))),
        ("route,id\n1,A\n1,A\n1,A (pickup)\n", ((1, 1, 2),)),  # a slip is for the check to find
    ],
)
def test_visits_to_one_site_are_told_apart(put, sheet, routes):
    instance = Instance.from_coordinates(
        [(0, 0), (1, 0), (2, 0), (2, 0)],
        [0, 1, 2, 3],
        [0] * 4,
        pickups=[0, 1, 0, 0],
        ids=["D", "A", "B", "B (2)"],
        capacity=9,
        split_stops=True,
    )
    assert vrpb.read_plan(put(sheet), instance).routes == routes


def layer(tmp_path, instance, plan):
    vrpb.write(tmp_path / "plan.geojson", instance, plan)
    document = json.loads((tmp_path / "plan.geojson").read_text(), parse_constant=pytest.fail)
    assert document["type"] == "FeatureCollection"
    return [(f["geometry"], f["properties"]) for f in document["features"]]


def test_geojson_has_the_longitude_first(tmp_path):
    (line, totals), _, *points = layer(tmp_path, small_day(geographic=True), DAY_PLAN)
    assert line == {"type": "LineString", "coordinates": [[0, 0], [30, 0], [30, 40], [0, 0]]}
    assert (totals["vehicle"], totals["leaves"], totals["cost"]) == ("truck", "08:00", 340)
    assert [(at["coordinates"], about["name"], about.get("route")) for at, about in points] == [
        ([30, 0], "Ana", 1),
        ([30, 40], "Bo", 1),
        ([-30, 60], "Cy", 2),
        ([50, -50], "Far", None),
        ([0, 0], "North", None),
        ([-40, 60], "South", None),
    ]


def test_a_route_is_cut_at_the_date_line(tmp_path):
    instance = Instance.from_coordinates(
        [(-17, 179), (-19, -179)], [0, 1], [0, 0], capacity=1, distance="haversine"
    )
    assert layer(tmp_path, instance, Plan([[1]]))[0][0]["coordinates"] == [
        [[179, -17], [180, -18]],
        [[-180, -18], [-179, -19], [-180, -18]],
        [[180, -18], [179, -17]],
    ]


def test_x_and_y_are_no_geojson(tmp_path, refusal):
    assert "latitude and longitude" in refusal(vrpb.write, tmp_path / "a.geojson", DAY, DAY_PLAN)
