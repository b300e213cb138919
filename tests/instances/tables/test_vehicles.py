"""The table of vehicle types, several depots, and the units that capacities bring in."""

import math

import pytest

from support import CASES
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.reading import read

STOPS = """id,name,type,x,y,weight (kg),volume (m3)
N,North yard,depot,0,0,,
A,,delivery,3,4,400,2
S,South yard,depot,9,9,,
B,,pickup,6,8,500,1.5
"""
ONE_DEPOT = STOPS.replace("S,South yard,depot,9,9,,\n", "")
TYPES = """type,count,capacity (kg),capacity (m3),fixed cost,cost per distance,depot,start,end,max duration,max distance
van,2,1200,8.5,50,0.8,N,06:00,14:00,7:30,200
truck,,3500,,,,South yard,22:00,06:00,,
"""  # noqa: E501
VAN = {"capacity": (1200, 8.5), "count": 2, "fixed_cost": 50, "distance_cost": 0.8}
EXPECTED = (
    VehicleType(name="van", **VAN, start=360, end=840, max_duration=450, max_distance=200),
    VehicleType(name="truck", capacity=(3500, math.inf), depot=1, start=1320, end=1800),
)
HEADER, BODY = TYPES.split("\n", 1)
FORMS = {
    "plain": TYPES,
    "utf-16": TYPES.encode("utf-16"),
    "semicolons": "Our fleet\n\n" + TYPES.replace(",", ";").replace(".", ","),
    "other words": "Vehicle type,Available,max_weight_kg,cbm,Cost per day,Variable cost,Home depot,"
    "Shift start,Shift end,Max hours,Range\n" + BODY.replace("7:30", "7.5"),
    "portuguese": "Tipo,Quantidade,Capacidade (kg),Capacidade (m³),Custo fixo,Custo por km,"
    "Depósito,Início,Fim,Duração máxima,Distância máxima\n" + BODY.replace(",50,", ",R$ 50,"),
    "spanish": "Tipo,Cantidad,Peso máximo,Volumen,Coste fijo,Coste/km,Almacén,Hora inicio,"
    "Hora fin,Jornada,Autonomía\n" + BODY.replace("7:30", "450"),
    "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in TYPES.splitlines()),
    "fenced": f"```csv\n{TYPES}```\n",
    "tonnes": TYPES.replace("(kg)", "(t)").replace("1200", "1.2").replace("3500", "3.5"),
    "units in cells": TYPES.replace(" (kg)", "").replace("1200", "1.2 t").replace("3500", "3.5 t"),
    "one shift": TYPES.replace("start,end", "shift")
    .replace(":00,14", ":00-14")
    .replace(":00,06", ":00-06"),
    "no limit in words": TYPES.replace("truck,,3500,,", "truck,unlimited,3500,inf,"),
}


@pytest.fixture
def fleet(put):
    def with_types(types, stops=ONE_DEPOT, **options):
        return read(put(stops), vehicle_types=put(types, "types.csv"), **options)

    return with_types


def cells(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_fleet(fleet, form):
    instance = fleet(FORMS[form], STOPS, speed=30)
    assert (instance.vehicle_types, instance.warnings) == (EXPECTED, ())
    assert (instance.ids, instance.units) == (("N", "A", "B", "S"), ("kg", "m3"))
    assert (instance.deliveries[1].tolist(), instance.pickups[2].tolist()) == ([400, 2], [500, 1.5])


@pytest.mark.parametrize("title", ["Vehicles", "Sheet2"])
def test_a_sheet_of_the_same_workbook(book, title):
    path = book(**{title: cells(TYPES), "Orders": cells(STOPS), "Notes": [["Drive safely"]]})
    for options in ({}, {"vehicle_types": path}, {"vehicle_types": title}, {"sheet": "Orders"}):
        assert read(path, speed=30, **options).vehicle_types == EXPECTED


def test_a_sheet_that_a_capacity_overrides_is_named(book):
    path = book(Orders=cells(ONE_DEPOT.replace("volume", "size")), Fleet=cells(TYPES))
    instance = read(path, capacity=900)
    assert instance.capacity == 900
    assert "--vehicle-types 'Fleet'" in instance.warnings[0]


@pytest.mark.parametrize(
    ("types", "expected"),
    [
        ("vehicle,capacity (kg)\nVan 1,9\nTruck,20\nVan 2,9\n", [("Van", 2), ("Truck", 1)]),
        (
            "plate,type,capacity (kg)\nAB1,van,9\nAB2,van,9\nAB3,van,8\n",
            [("van", 2), ("van (2)", 1)],
        ),
        ("type,capacity (kg)\nvan,9\nvan,9\ntruck,20\n", [("van", 2), ("truck", 1)]),
        ("id,count,capacity (kg)\nV1,1,9\nV2,1,9\n", [("V", 2)]),
        ("type,capacity (kg)\nvan,9\ntruck,20\n", [("van", None), ("truck", None)]),
        ("count,capacity (kg)\n1,9\n0,20\n", [("1", 1), ("2", 0)]),
    ],
)
def test_identical_single_vehicles_make_one_type(fleet, types, expected):
    instance = fleet(types)
    assert [(kind.name, kind.count) for kind in instance.vehicle_types] == expected
    assert instance.warnings == ()


def test_rows_that_may_be_types_or_vehicles_are_doubted(fleet):
    assert "one vehicle" in fleet("name,capacity (kg)\nvan,9\ntruck,20\n").warnings[0]


def test_a_type_with_no_count_and_no_depot_is_at_each(fleet):
    kinds = fleet("type,capacity (kg)\nvan,900\n", STOPS).vehicle_types
    assert [(kind.name, kind.depot) for kind in kinds] == [("van (N)", 0), ("van (S)", 1)]


def test_start_and_end_may_name_the_depot(fleet):
    (kind,) = fleet("type,capacity (kg),start,end\nvan,900,S,South yard\n", STOPS).vehicle_types
    assert kind.depot == 1


def test_miles_are_converted(fleet):
    (kind,) = fleet("capacity (kg),cost per mile,max miles\n900,1.609344,100\n").vehicle_types
    assert (kind.distance_cost, kind.max_distance) == pytest.approx((1, 160.9344))


def test_a_price_for_the_kilometre_on_a_matrix_in_metres(fleet, put):
    types = "capacity (kg),cost per km,max distance (km)\n900,2,30\n"
    matrix = put("0,5000,9000\n5000,0,6000\n9000,6000,0\n", "roads.csv")
    assert "--matrix-unit" in fleet(types, matrix=matrix).warnings[0]
    instance = fleet(types, matrix=matrix, matrix_unit="metres")
    (kind,) = instance.vehicle_types
    assert (kind.distance_cost, kind.max_distance, instance.warnings) == (0.002, 30_000, ())


def test_columns_are_named_and_ignored_by_option(fleet):
    columns = {"capacity (m3)": "Room", "count": "Stock", "ignore": "skills"}
    instance = fleet("Stock,Room,skills\n3,8,cold\n", columns=columns)
    assert (instance.capacity, instance.vehicles, instance.demands.tolist()) == (8, 3, [0, 2, 1.5])


def test_types_replace_the_fleet_of_a_benchmark_file(put):
    types = put("type,count,capacity\nvan,2,7\ntruck,1,20\n")
    instance = read(CASES / "plain.vrpb", vehicle_types=types)
    assert [(k.capacity, k.count) for k in instance.vehicle_types] == [((7,), 2), ((20,), 1)]


@pytest.mark.parametrize("option", ["capacity", "vehicles", "vehicle_cost"])
def test_options_beside_the_types_are_refused(fleet, refusal, option):
    message = refusal(fleet, "type,capacity (kg)\nvan,9\n", **{option: 3})
    assert f"--{option.replace('_', '-')} and the vehicle types" in message


@pytest.mark.parametrize(
    ("types", "cause"),
    [
        ("type,count\nvan,2\n", "no column of capacities"),
        ("type,capacity (kg)\n", "vehicles must follow"),
        ("type,capacity (kg)\nvan,0\n", "row 2: capacity must be above 0"),
        ("type,capacity (kg)\nvan,-9\n", "-9 cannot be the capacity"),
        ("count,capacity (kg)\n1.5,9\n", "column 'count': 1.5 cannot be the count"),
        ("count,capacity (kg)\n2,9\n", "there are several depots"),
        ("depot,capacity (kg)\nA,9\n", "'A' is no depot: write one of 'N', 'S'"),
        ("depot,end depot,capacity (kg)\nN,S,9\n", "ends where it starts"),
        ("type,capacity (kg)\nvan,9\nTotal,9\n", "row of totals"),
        ("type,capacity (kg)\nvan,9\nPrices of May\n", "row 3: this row has no capacity"),
        ("capacity (kg),skills\n9,cold\n", "skills are not supported"),
        ("capacity (kg),cost per hour\n9,30\n", "costs of time"),
        ("capacity (kg),cost (per hour)\n9,30\n", "costs of time"),
        ("capacity (kg),max stops\n9,30\n", "limits on stops"),
        ("capacity (kg),break start\n9,12:00\n", "breaks"),
        ("capacity (kg),speed\n9,50\n", "--speed"),
    ],
)
def test_refusals_name_the_file_of_the_types(fleet, refusal, tmp_path, types, cause):
    message = refusal(fleet, types, STOPS)
    assert message.startswith(f"{tmp_path / 'types.csv'}: ")
    assert cause in message


def test_a_number_that_is_not_used_is_doubted(fleet):
    (warning,) = fleet("type,capacity (kg),Grundpreis\nvan,900,50\n").warnings
    assert "'Grundpreis': this holds numbers" in warning


def test_several_depots_share_a_capacity_or_have_their_own(put):
    text = "id,type,x,y,demand,capacity,vehicles\nN,depot,0,0,,9,2\nA,pickup,1,1,4,,\nS,depot,5,5,,7,1\n"  # noqa: E501
    own = read(put(text)).vehicle_types
    assert [(k.depot, k.capacity, k.count) for k in own] == [(0, (9,), 2), (1, (7,), 1)]
    shared = read(put(text.replace(",7,1", ",,"))).vehicle_types
    assert [(k.depot, k.capacity, k.count) for k in shared] == [(0, (9,), 2), (1, (9,), 2)]
    assert read(put(text.replace("depot", "")), depot="N,S").ids == ("N", "A", "S")
