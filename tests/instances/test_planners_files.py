"""Spreadsheets, exports and route sheets as planners write them, with what each one means."""

import datetime
import json
import math

import pytest

import vrpb
from vrpb.cli.entry import execute
from vrpb.instances.reading import read

STOPS = ("id,type,lat,lon,qty", "D,depot,52.1,5.1,", "A,delivery,52.15,5.2,4", "B,pickup,52,5.2,3")
PLAIN = "\n".join(STOPS)
ROADS = [[0, 9000, 12000], [14000, 0, 11000], [12500, 11500, 0]]


def stops(columns):
    """The stops with further columns, whose rows are separated by bars."""
    return "\n".join(map(",".join, zip(STOPS, columns.split("|"), strict=True)))


@pytest.fixture
def day(put):
    return lambda columns, **options: read(put(stops(columns)), capacity=9, speed=40, **options)


@pytest.fixture
def fleet(put):
    return lambda text: read(put(PLAIN), vehicle_types=put(text.replace("|", "\n"), "fleet.csv"))


@pytest.mark.parametrize(
    "columns",
    [
        "window||08.30-10.00|",
        "window||8:30 - 10:00 Uhr|",
        "earliest,latest|,|8.30,10.00|,",
        "earliest,latest|,|083000,100000|,",
        "earliest (hhmm),latest (hhmm)|,|830,1000|,",
        "earliest,latest|,|1714984200,1714989600|,",
        "earliest,latest|NULL,NULL|1714984200000,1714989600000|,",
        "earliest,latest|NaT,NaT|0 days 08:30:00,0 days 10:00:00|,",
        "delivery_from,delivery_to|,|8:30,10:00|,",
        'earliest,latest|,|"Mon, 6 May 2030 8:30","Monday 6 May 2030 10:00"|,',
        "window,service|,|8:30-10:00,Express|,Standard",
    ],
)
def test_half_past_eight_to_ten(day, columns):
    instance = day(columns)
    assert (instance.times.earliest[1], instance.times.latest[1]) == (510, 600)
    assert (instance.times.latest[2], instance.warnings) == (math.inf, ())


@pytest.mark.parametrize("titles", ["e,l", "t_min,t_max", "lb,ub"])
def test_plain_windows_under_the_letters_of_a_paper(day, titles):
    warnings = day(f"{titles}|0,999|480,600|540,700").warnings
    assert [("may be times" in warning) for warning in warnings] == [True, True]


@pytest.mark.parametrize(
    ("cells", "minutes"), [(("1:30", "0:45"), [90, 45]), (("10:00", "0:45"), [10, 0.75])]
)
def test_a_column_of_services_has_one_reading(day, cells, minutes):
    instance = day("latest,SvcTime (min)|,|9:00,{}|,{}".format(*cells))
    assert instance.times.service[1:].tolist() == minutes


def test_a_night_on_the_day_that_excel_gives_a_time(day):
    times = day("earliest,latest|,|1899-12-30 22:00:00,1899-12-30 02:00:00|,").times
    assert (times.earliest[1], times.latest[1]) == (22 * 60, 26 * 60)


@pytest.mark.parametrize("dates", ["iso", "epoch"])
@pytest.mark.filterwarnings("ignore")
def test_times_in_the_json_of_pandas(put, dates):
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(put(PLAIN)).assign(
        latest=pandas.to_datetime([None, "2030-05-06 10:00", None]),
        service=pandas.to_timedelta([0, 10, 15], unit="m"),
    )
    times = read(
        put(frame.to_json(orient="records", date_format=dates)), capacity=9, speed=40
    ).times
    assert (times.latest[1], times.service.tolist()) == (600, [0, 10, 15])
    assert times.clock.first_day == datetime.date(2030, 5, 6)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("hours||9-17|8-12", "times of day"),
        ("slot||AM|PM", "times of day"),
        ("notes||ring the bell|not after 10:30", "times of day"),
        ("Lieferzeit||ab 9 Uhr|", "times of day"),
        ("earliest,latest|,|800,1200|930,1130", "(hhmm)"),
        ("earliest (h),latest (h)|,|8.30,10.15|,", "write a colon"),
        ("earliest,latest|,|0,0|0,0", "leave the cell empty"),
        ("window,service|,|8:00-9:00,120|,180", "could be seconds"),
        ("window,loading time,unloading time|,,|8:00-9:00,,10|,20,", "lengths of time"),
        ("window,Minutes|,|8:00-9:00,10|,5", "lengths of time"),
        ("period||Morning|Afternoon", "times of day"),
        ("UoM||PAL|KG", "several units"),
        ("status||open|Cancelled", "'cancelled'"),
        ("active||yes|no", "not in use"),
        ("pickup_id||B|", "pairs"),
        ("shipment||S1|S1", "pairs"),
    ],
)
def test_what_would_be_lost_draws_one_warning(day, columns, cause):
    (warning,) = day(columns).warnings
    assert cause in warning


@pytest.mark.parametrize(
    "columns",
    [
        "address||Am Markt 12|12-14 High Street",
        "postcode||1012 AM1|H3H 1A1",
        "unit||4B|12",
        "aisle||1-2|3-4",
        "availability||in stock|ordered",
        "window,lead time (days)|,|8:00-9:00,2|,3",
        "shipment||S1|S2",
        "date||2030-05-06T00:00:00.000Z|2030-05-06 00:00:00",
        "order time||2030-05-01 10:22|2030-05-02 16:41",
        "status||open|confirmed",
        "max stops||0|0",
    ],
)
def test_honest_columns_draw_none(day, columns):
    assert day(columns).warnings == ()


@pytest.mark.parametrize("place", ["5.2,52.15", "-52.15,5.2", "52.15,-5.2", "0,0"])
def test_a_stop_in_another_part_of_the_world(put, place):
    (warning,) = read(put(PLAIN.replace("52.15,5.2", place)), capacity=9).warnings
    assert "'A' is" in warning


@pytest.mark.parametrize("columns", ["prize,required|,|5,no|7,yes", "prize,optional|,|5,x|7,"])
def test_a_required_stop_is_never_skipped(day, columns):
    assert day(columns, allow_skips=True).optional.tolist() == [False, True, False]


def test_skips_need_costs(day):
    assert "skip cost=" in day("revenue||5|7", allow_skips=True).warnings[0]


@pytest.mark.parametrize(
    "rows",
    [
        "is_depot,is_pickup,qty|TRUE,FALSE,|FALSE,FALSE,4|FALSE,TRUE,3",
        "activity,qty|depot,|Unload,4|Load,3",
        "name,qty|depot,|a,4|b,3-",
        "name,qty|depot,|a,4|b,(3)",
    ],
)
def test_kinds(put, rows):
    lines = zip(("x,y", "0,0", "1,5", "7,2"), rows.split("|"), strict=True)
    negative = "pickup" if rows.startswith("name") else None
    instance = read(put("\n".join(map(",".join, lines))), capacity=9, negative=negative)
    assert (instance.demands.tolist(), instance.is_pickup.tolist()) == ([0, 4, 3], [0, 0, 1])


def test_stops_that_are_tied_to_depots(put, refusal):
    text = "id,type,x,y,qty,{}\nN,depot,0,9,,\nS,depot,0,0,,\nA,delivery,1,5,4,N\n"
    text += "B,pickup,7,2,3,S\nC,delivery,3,3,1,S"
    assert "cannot be tied" in refusal(read, put(text.format("depot")), capacity=9)
    assert "a depot for each stop" in read(put(text.format("branch")), capacity=9).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "plate,type,capacity,available|a,van,9,yes|b,van,9,no|c,van,9,yes",
        "number,type,capacity|101,van,9|102,van,9",
        "No.,type,capacity|1,van,9|2,van,9",
        "type,count,capacity,cost per hour,return to depot|van,2,9,0,yes",
    ],
)
def test_two_vans(fleet, text):
    instance = fleet(text)
    assert ([(k.name, k.count) for k in instance.vehicle_types], instance.warnings) == (
        [("van", 2)],
        (),
    )


def test_doubts_and_refusals_about_vehicles(fleet, refusal):
    assert fleet("type,capacity,€/day|van,9,50").vehicle_cost == 50
    assert "'in repair'" in fleet("plate,capacity,state|a,9,ok|b,9,In repair").warnings[0]
    assert "allows no route" in fleet("type,capacity,max distance|van,9,0").warnings[0]
    assert "open routes" in refusal(fleet, "type,capacity,return to depot|van,9,no")
    assert "driving alone" in refusal(fleet, "type,capacity,max driving time|van,9,8:00")


def test_a_payload_beside_the_vehicles_own_weight(put):
    types = put("type,Max Load,Weight (kg)\nvan,9,2100", "fleet.csv")
    instance = read(put(PLAIN.replace("qty", "kg")), vehicle_types=types)
    assert "'Max Load'" in instance.warnings[0]


def test_a_sheet_of_distances_is_not_passed_over(book):
    path = book(Stops=[line.split(",") for line in STOPS], Distances=ROADS)
    assert "--matrix-sheet 'Distances'" in read(path, capacity=9).warnings[0]
    assert read(path, capacity=9, matrix_sheet="Distances").warnings == ()
    assert read(path, capacity=9, sheet="Stops").warnings == ()
    path = book(Stops=[line.split(",") for line in STOPS], Costs=[["fuel", 1.8]])
    assert read(path, capacity=9).warnings == ()


@pytest.mark.parametrize("text", [",D,A\nA,9,\nB,12,11", ",A,B\nD,9,12\nA,,11"])
def test_a_labelled_triangle_without_its_diagonal(put, text):
    instance = read(put(PLAIN), capacity=9, matrix=put(text, "roads.csv"))
    assert instance.matrix.tolist() == [[0, 9, 12], [9, 0, 11], [12, 11, 0]]


def test_one_way_roads_need_a_known_direction(put):
    nested = {a: dict(zip("DAB", row, strict=True)) for a, row in zip("DAB", ROADS, strict=True)}
    turned = "to\\from,D,A,B\nD,0,14000,12500\nA,9000,0,11500\nB,12000,11000,0"
    for text, keys in ((json.dumps(nested), "from"), (turned, "to")):
        options = {"capacity": 9, "matrix": put(text, "roads")}
        assert "--matrix-keys" in read(put(PLAIN), **options).warnings[0]
        settled = read(put(PLAIN), **options, matrix_keys=keys)
        assert (settled.matrix.tolist(), settled.warnings) == (ROADS, ())


@pytest.mark.parametrize("axes", ["lat,lon", "x,y"])
def test_a_later_speed_knows_that_the_matrix_is_in_metres(put, refusal, axes):
    path, roads = put(PLAIN.replace("lat,lon", axes)), {"code": "Ok", "distances": ROADS}
    rules = {"speed": 36, "max_duration": 480}
    bare = read(path, capacity=9, matrix=roads)
    later = bare.with_rules(**rules)
    assert later.travel_times(0, 1) == pytest.approx(15)
    assert later.fingerprint == read(path, capacity=9, matrix=roads, **rules).fingerprint
    assert "--speed" in refusal(bare.with_rules, max_duration=480)


def test_the_second_file_of_a_table_replaces_no_input(put, tmp_path, monkeypatch, refusal):
    monkeypatch.chdir(tmp_path)
    text = "type,count,capacity,note\nvan,1,9,mine\ntruck,1,20,\n"
    types = put(text, "b.vehicle-types.csv")
    instance = read(put(PLAIN), vehicle_types=types)
    assert "would replace" in refusal(vrpb.write, "b.csv", instance)
    put("older", "b.csv")
    assert execute(["convert", "input.csv", "b.csv", "--vehicle-types", types.name]) == 2
    assert (types.read_text(), (tmp_path / "b.csv").read_text()) == (text, "older")
    for _ in range(2):
        assert execute(["convert", "input.csv", "c.csv", "--vehicle-types", types.name]) == 0


@pytest.mark.parametrize(
    ("sheet", "routes"),
    [
        ("Route,Stop #,Customer ID|1,2,B|1,1,A", ((1, 2),)),
        ("Driver,visit,id|first,2,B|first,1,A", ((1, 2),)),
        ("route,qty,id|1,2,A|1,1,B", ((1, 2),)),
        ("route,id|1,A|Unassigned,B", ((1,),)),
    ],
)
def test_route_sheets_of_other_tools(put, sheet, routes):
    instance = read(put(PLAIN), capacity=9)
    assert vrpb.read_plan(put(sheet.replace("|", "\n"), "plan.csv"), instance).routes == routes


def test_each_warning_can_be_answered_with_its_own_option(put, tmp_path, capsys):
    path = put(stops('"ETA, planned",status|,|8:00,open|9:00,cancelled'))
    answers = ["--column", "ignore=ETA, planned", "--column", "ignore=status"]
    assert execute(["convert", str(path), str(tmp_path / "o.csv"), "--capacity=9", *answers]) == 0
    assert "Warning" not in capsys.readouterr().err
