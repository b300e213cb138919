"""Tables of stops: one result however they were saved, or one message that says what to change."""

import io
import logging
import sys

import pytest

from support import ROOT
from vrpb.core.instance import Instance
from vrpb.instances.reading import read

TABLE = """id,name,type,x,y,demand
D,Head office,depot,0,0,
007,Café São João,delivery,12.5,30,1200.5
7,Mill,delivery,-4,18.25,300
B,Farm,pickup,31,-6,70
"""
EXPECTED = Instance.from_coordinates(
    [(0, 0), (12.5, 30), (-4, 18.25), (31, -6)], [0, 1200.5, 300, 70], [0, 0, 0, 1], capacity=2000
)
EUROPEAN = TABLE.replace(",", ";").replace(".", ",")

FORMS = {
    "utf-8": TABLE.encode(),
    **{name: TABLE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    **{name: TABLE.encode(name) for name in ("utf-32", "cp1252")},
    "crlf": TABLE.replace("\n", "\r\n"),
    "cr": TABLE.replace("\n", "\r"),
    "tabs": TABLE.replace(",", "\t"),
    "semicolons": EUROPEAN,
    "sep hint": "sep=;\n" + EUROPEAN,
    "thousands with points": EUROPEAN.replace("1200,5", "1.200,5"),
    "thousands with spaces": EUROPEAN.replace("1200,5", "1\u00a0200,5"),
    "thousands with commas": TABLE.replace("1200.5", '"1,200.50"'),
    "units": TABLE.replace("1200.5", "1200.5 kg").replace("300", "300kg").replace("70", "70 KG"),
    "hard spaces": TABLE.replace(" ", "\u00a0"),
    "a stray byte": TABLE.encode().replace(b"Mill", b"Mill\xe9"),
    "points and commas by column": TABLE.replace(",", ";").replace("1200.5", "1200,5"),
    "titles": "Orders, week 12\nMade on Monday; by hand\n\n" + TABLE,
    "blank rows": TABLE.replace("\n", "\n\n,,,,,\n"),
    "stray spaces": TABLE.replace(",", " , ").replace("Mill", '"Mill" '),
    "extra columns": TABLE.replace("\n", ',"see\nnote",3\n').replace(
        '"see\nnote",3', "Note,Day", 1
    ),
    "portuguese": TABLE.replace("id,name,type,x,y,demand", "CÓDIGO,Nome,Tipo,X,Y,Quantidade (kg)")
    .replace("depot", "Depósito")
    .replace("delivery", "Entrega")
    .replace("pickup", "COLETA"),
    "spanish": TABLE.replace("id,name,type,x,y,demand", "Codigo,Nombre,Operación,x,y,Cantidad")
    .replace("depot", "almacén")
    .replace("delivery", "entrega")
    .replace("pickup", "Recogida"),
    "codes 0 1 2": TABLE.replace("depot", "0").replace("delivery", "1").replace("pickup", "2"),
    "codes -1 0 1": TABLE.replace("depot", "-1").replace("delivery", "0").replace("pickup", "1"),
    "type under any header": TABLE.replace("type", "What happens"),
    "weight beside the demand": TABLE.replace("\n", ",9\n").replace(",9", ",Weight", 1),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_instance(put, form):
    instance = read(put(FORMS[form]), capacity=2000)
    assert instance.fingerprint == EXPECTED.fingerprint
    assert instance.ids == ("D", "007", "7", "B")
    assert instance.names[1] == "Café São João"


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(EUROPEAN.encode("utf-16"))))
    assert read("-", capacity=2000).fingerprint == EXPECTED.fingerprint


def test_what_was_inferred_is_logged(put, caplog):
    caplog.set_level(logging.INFO)
    read(put(("Orders\n" + EUROPEAN).encode("cp1252")), capacity=2000)
    for fact in ("Windows-1252", "semicolons", "row 2", "decimal commas", "depot 'D'", "1 pickup"):
        assert fact in caplog.text


def test_another_code_page_is_named_by_option(put):
    path = put(TABLE.replace("Café São João", "Łódź").encode("cp1250"))
    assert read(path, capacity=2000, encoding="cp1250").names[1] == "Łódź"


def test_delivery_and_pickup_columns_with_the_depot_anywhere(put):
    text = "Name,Lat,Lng,Delivery,Pickup\nTile Depot,1,2,5,\nMain depot,3,4,,\nFarm,5,6,,0\n"
    instance = read(put(text), capacity=9)
    assert instance.ids == ("Main depot", "Tile Depot", "Farm")
    assert instance.coordinates.tolist() == [[3, 4], [1, 2], [5, 6]]
    assert instance.is_pickup.tolist() == [False, False, True]
    assert (instance.distance, instance.geographic) == ("haversine", True)


def test_options_name_columns_depot_and_codes(put):
    path = put("who,e,n,what,how much,window\nYard,0,0,,,\nA,1,2,0,5,wide\nB,3,4,1,6,\n")
    columns = {"id": "who", "x": "E", "y": "n", "type": "what", "demand": "How much"}
    instance = read(
        path,
        capacity=9,
        columns={**columns, "ignore": "window"},
        depot="Yard",
        type_codes="delivery=1,pickup=0",
    )
    assert instance.demands.tolist() == [0, 5, 6]
    assert instance.is_pickup.tolist() == [False, True, False]


def test_x_is_the_longitude_on_the_globe(put):
    instance = read(put(TABLE), capacity=2000, distance="haversine")
    assert instance.coordinates[1].tolist() == [30, 12.5]


def test_the_fleet_may_stand_on_the_depots_row_and_options_override_it(put):
    path = put("type,node_id,x,y,demand,Q,k\n0,0,0,0,0,50,2\n1,1,1,1,5,,\n2,2,2,2,5,,\n")
    assert (read(path).capacity, read(path).vehicles, read(path).fleet) == (50, 2, "at-most")
    assert (read(path, capacity=7).capacity, read(path, vehicles=1).vehicles) == (7, 1)


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_an_ambiguous_number_waits_for_the_option(put, refusal, delimiter):
    path = put("id,x,y,delivery\ndepot,0,0,\nA,1,2,1.200\nB,3,4,800\n".replace(",", delimiter))
    assert "row 3, column 'delivery': '1.200' is ambiguous" in refusal(read, path, capacity=2000)
    assert read(path, capacity=2000, decimal="point").demands[1] == 1.2
    assert read(path, capacity=2000, decimal="comma").demands[1] == 1200


def test_other_numbers_settle_an_ambiguous_one(put, refusal):
    text = "id;lat;lon;delivery\ndepot;-23,550;-46,633;\nA;-23,561;-46,656;1.200\n"
    assert read(put(text), capacity=2000).demands[1] == 1200
    # Points in pasted coordinates say nothing about a sheet that uses semicolons.
    pasted = text.replace(",", ".")
    assert "--decimal" in refusal(read, put(pasted), capacity=2000)
    with_commas = pasted.replace(";", ",")
    assert read(put(with_commas), capacity=2000).demands[1] == 1.2
    assert "--decimal" in refusal(read, put(with_commas + "B,-23.5,-46.6,800\n"), capacity=2000)


REFUSED = {
    "duplicate id": (TABLE.replace("B,Farm", "7,Farm"), "row 5, column 'id': duplicate id '7'"),
    "missing id": (TABLE.replace("B,Farm", ","), "row 5, column 'id': the id is missing"),
    "negative": (TABLE.replace(",70", ",-70"), "row 5, column 'demand': the quantity -70"),
    "missing demand": (TABLE.replace(",70", ","), "row 5, column 'demand': the quantity of 'B'"),
    "missing x": (TABLE.replace(",31,", ",,"), "row 5, column 'x': the x is missing"),
    "nan": (TABLE.replace(",70", ",nan"), "'nan' is not a number"),
    "underscore": (TABLE.replace(",70", ",7_0"), "'7_0' is not a number"),
    "one unit": (TABLE.replace(",70", ",70 t"), "'70 t' is not a number"),
    "overflow": (TABLE.replace(",70", ",1e999"), "beyond the limit"),
    "two marks": (EUROPEAN.replace(";70", ";7.5"), "'7.5' does not have the decimal comma"),
    "latitude": (
        TABLE.replace("x,y", "lat,lon").replace("31", "131"),
        "row 5, column 'lat': 131 is no latitude",
    ),
    "totals": (TABLE + "TOTAL,,delivery,0,0,1570.5\n", "row 6: this row of totals"),
    "bare totals": (TABLE + ",,,,,1570.5\n", "row 6: this row of totals"),
    "long totals": (TABLE + "Total week 12,,pickup,1,1,1570.5\n", "row 6: this row of totals"),
    "both": ("id,x,y,delivery,pickup\ndepot,0,0,,\nA,1,1,2,3\n", "--split-stops"),
    "type against column": (
        "type,x,y,delivery,pickup\ndepot,0,0,,\npickup,1,1,2,\n",
        "where the type says pickup",
    ),
    "types 0 and 1": ("type,x,y,demand\n0,0,0,0\n1,1,1,5\n1,2,2,5\n", "--type-codes"),
    "unknown type": (TABLE.replace("pickup", "other"), "row 5, column 'type': the type 'other'"),
    "missing type": (TABLE.replace("pickup", ""), "the type is missing"),
    "a depot for each stop": (TABLE.replace("name", "Depot"), "several depots"),
    "loaded depot": (TABLE.replace("0,0,", "0,0,4"), "the depot has a quantity"),
    "no depot": (TABLE.replace("depot", ""), "give --depot 'D'"),
    "time windows": (TABLE.replace("name", "Janela de entrega"), "time windows"),
    "due time": (TABLE.replace("name", "DueTime"), "'Head office' is no time"),
    "route length": (TABLE.replace("name", "max_distance"), "route-length limits"),
    "mixed fleet": ("id,x,y,demand,capacity\ndepot,0,0,,9\nA,1,1,2,8\n", "mixed fleets"),
    "two quantities": (TABLE.replace("name", "qty"), "--column demand=HEADER"),
    "no coordinates": (TABLE.replace("x,y", "a,b"), "--matrix"),
    "no header": (TABLE.partition("\n")[2], "header row"),
    "only a header": (TABLE.partition("\n")[0], "a depot and a customer"),
    "unquoted comma": (TABLE.replace("12.5", "12,5"), "row 3: 7 cells under 6 headers"),
    "open quote": (TABLE.replace("Mill", '"Mill'), "row 4: a quotation mark"),
    "two stray quotes": (TABLE.replace("Mill", '"Mill').replace("Farm", 'Farm"'), "quotation"),
    "empty": ("\n \n", "it is empty"),
    "binary": (b"\x89PNG\r\n\x1a\n\x00\x01", "not text"),
    "old excel": (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xlsx"),
    "a plan": ("Route #1: 1 2\nCost 3\n", "looks like a plan"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_give_file_place_and_cause(put, refusal, case):
    content, cause = REFUSED[case]
    path = put(content)
    message = refusal(read, path, capacity=2000)
    assert message.startswith(f"{path}: ")
    assert cause in message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"capacity": None}, "--capacity"),
        ({"columns": {"colour": "x"}}, "no role 'colour'"),
        ({"columns": {"demand": "Tons"}}, "no column 'Tons'"),
        ({"depot": "Z"}, "--depot 'Z'"),
        ({"depot": "B"}, "the depot has a quantity"),
        ({"sheet": "Orders"}, "--sheet"),
        ({"encoding": "rot13"}, "no text encoding"),
        ({"encoding": "ascii"}, "line 3"),
        ({"decimal": "dot"}, "point or comma"),
        ({"type_codes": "delivery=1,pickup=1"}, "--type-codes"),
        ({"distance": "exact", "matrix": "roads.csv"}, "only one"),
        ({"distance": "manhattan"}, "exact, round, dimacs, haversine"),
    ],
)
def test_options_that_do_not_fit_are_refused(put, refusal, options, cause):
    assert cause in refusal(read, put(TABLE), **{"capacity": 2000, **options})


def test_unreadable_paths_are_refused(tmp_path, refusal):
    assert "No such file" in refusal(read, tmp_path / "absent.csv")
    assert "cannot read" in refusal(read, tmp_path)


def test_a_customer_may_be_called_total_something(put):
    assert read(put(TABLE.replace("Farm", "Total Wines")), capacity=2000).customers == 3


def test_a_table_with_no_pickups_says_so(put, caplog):
    read(put("id,x,y,demand,colour\ndepot,0,0,,\nA,1,1,2,red\n"), capacity=9)
    assert "every stop is a delivery" in caplog.text


def test_control_characters_reach_neither_names_nor_messages(put, refusal):
    hostile = TABLE.replace("Mill", "\x1b[2JMill\x07\u202e")
    assert read(put(hostile), capacity=2000).names[2] == "Mill"
    assert refusal(read, put(TABLE.replace(",70", ",\x1b[2J")), capacity=2000).isprintable()


def test_the_bundled_orders_need_four_vehicles():
    instance = read(ROOT / "instances/examples/orders.csv", capacity=1200, vehicles=4)
    assert instance.geographic
    assert all(instance.names)
    assert 3 * 1200 < instance.demands[~instance.is_pickup].sum() < 4 * 1200
    assert 0 < instance.demands[instance.is_pickup].sum() < 4 * 1200
