"""A column is judged by its values as well as its header."""

import math

import pytest

from vrpb.instances.reading import read


def table(header, *rows):
    stops = (
        f"{name},{n},{2 * n},{row}"
        for n, (name, row) in enumerate(zip("ABC", rows[1:], strict=False), 1)
    )
    return "\n".join([f"id,x,y,{header}", f"depot,0,0,{rows[0]}", *stops]) + "\n"


def loads(instance):
    return instance.deliveries[1:].tolist(), instance.pickups[1:].tolist()


SAME = {
    "two flags": (("qty,linehaul,backhaul", "0,0,0", "4,1,0", "5,0,1"), {}),
    "one flag": (("demand,backhaul", "0,0", "4,0", "5,1"), {}),
    "the other flag": (("demand,linehaul", "0,0", "4,1", "5,0"), {}),
    "true": (("demand,is_pickup", ",", "4,FALSE", "5,TRUE"), {}),
    "ticks": (("peso,Entrega?,Coleta?", ",,", "4,x,", "5,,sim"), {}),
    "a flag named as the type": (
        ("demand,backhaul", ",", "4,0", "5,1"),
        {"columns": {"type": "backhaul"}},
    ),
    "signs": (("demand", "0", "4", "-5"), {"negative": "pickup"}),
    "other signs": (("demand", "0", "\u22124", "+5"), {"negative": "delivery"}),
    "a signed column": (("delivery,pickup", ",", "4,0", "0,-5"), {"negative": "pickup"}),
    "signs and types": (("type,qty", ",", "delivery,4", "pickup,-5"), {"negative": "pickup"}),
    "a gap": (("type,qty", ",", "delivery,4", "pickup,"), {"quantity": 5}),
    "tonnes": (("delivery (kg),pickup (t)", ",", "4,", ",0.005"), {}),
    "service as the type": (("service,demand", "0,", "1,4", "2,5"), {}),
    "a unit with no capacity": (
        ("type,weight_kg,volume_cbm", ",,", "delivery,4,9", "pickup,5,9"),
        {},
    ),
    "a unit on one side": (("delivery,pickup (kg),capacity (kg)", ",,7", "4,,", ",5,"), {}),
    "only a new unit": (("delivery_cbm,pickup_cbm", ",", "4,", ",5"), {}),
    "a text called penalty": (("delivery,pickup,penalty", ",,", "4,,late", ",5,"), {}),
}


@pytest.mark.parametrize("name", SAME)
def test_ways_to_tell_a_pickup(put, name):
    rows, options = SAME[name]
    instance = read(put(table(*rows)), capacity=9, **options)
    assert (loads(instance), instance.warnings) == (([[4], [0]], [[0], [5]]), ())


def test_ones_that_are_quantities_stay_quantities(put):
    alone = read(put(table("demand,pickup", ",", "4,0", "0,1")), capacity=9)
    assert loads(alone) == ([[4], [0]], [[0], [1]])
    path = put(table("demand,pickup", ",", "4,0", "5,1"))
    assert "--column pickup='pickup'" in read(path, capacity=9, order="mixed").warnings[0]
    named = read(path, capacity=9, order="mixed", columns={"pickup": "pickup"})
    assert (loads(named), named.warnings) == (([[4], [5]], [[0], [1]]), ())
    flags = read(path, capacity=9, order="mixed", columns={"demand": "demand"})
    assert (loads(flags), flags.warnings) == (([[4], [0]], [[0], [5]]), ())


@pytest.mark.parametrize("word", ["both", "Ambos", "delivery + pick-up", "coleta e entrega", ""])
def test_a_stop_with_both(put, word):
    path = put(table("type,delivery,pickup", ",,", f"{word},4,2", "pickup,,5"))
    assert loads(read(path, capacity=9, order="mixed")) == ([[4], [0]], [[2], [5]])
    assert read(path, capacity=9, split_stops=True).ids == ("depot", "A", "A (pickup)", "B")


UNITS = {
    "brackets": (
        "delivery (kg),delivery (m3),pickup (kg),pickup (m³),capacity (kg),capacity (m3)",
        ",,,,10,3",
        "4,2,,,,",
        ",,5,1,,",
    ),
    "suffixes": (
        "type,weight_kg,volume_cbm,capacity_kg,capacity_cbm",
        ",,,10,3",
        "delivery,4,2,,",
        "pickup,5,1,,",
    ),
    "dimensions": (
        "type,weight,volume,max weight,volume capacity",
        ",,,10,3",
        "delivery,4,2,10,3",
        "pickup,5,1,10,3",
    ),
    "a plain one": (
        "type,demand,cbm,capacity,capacity cbm",
        ",,,10,3",
        "delivery,4,2,,",
        "pickup,5,1,,",
    ),
    "by option": ("type,weight,cbm,capacity (cbm)", ",,,3", "delivery,4,2,", "pickup,5,1,"),
    "the truck's": (
        "type,demand,cbm,capacity,truck_cbm",
        ",,,10,3",
        "delivery,4,2,,",
        "pickup,5,1,,",
    ),
    "own words": ("delivery,pickup,crates,capacity,capacity_crates", ",,,10,3", "4,,2,,", ",5,1,,"),
    "numbered": (
        "type,demand1,demand2,capacity1,capacity2",
        ",,,10,3",
        "delivery,4,2,,",
        "pickup,5,1,,",
    ),
    "litres": (
        "type,kg,m3,capacity (t),capacity (l)",
        ",,,0.01,3000",
        "delivery,4,2,,",
        "pickup,5,1,,",
    ),
}


@pytest.mark.parametrize("name", UNITS)
def test_each_capacity_brings_its_unit(put, name):
    path = put(table(*UNITS[name]))
    instance = read(path, capacity=10 if name == "by option" else None)
    assert (loads(instance), instance.warnings) == (([[4, 2], [0, 0]], [[0, 0], [5, 1]]), ())
    assert instance.vehicle_types[0].capacity == (10, 3)
    assert read(path, capacity=7).vehicle_types[0].capacity == (7, 3)


def test_several_capacities_from_python_follow_the_columns(put):
    path = put(table("type,weight,volume", ",,", "delivery,4,2", "pickup,5,1"))
    assert loads(read(path, capacity=[10, 3])) == ([[4, 2], [0, 0]], [[0, 0], [5, 1]])


def test_skip_costs_count_by_option(put):
    path = put(table("delivery,skip cost", ",", "4,€ 30", "5,"))
    assert read(path, capacity=9).features == set()
    assert read(path, capacity=9, allow_skips=True).skip_costs[1:].tolist() == [30, math.inf]


DOUBTED = {
    "two words": (("type,qty", ",", "return,4", "pickup,5"), {"type_codes": "delivery=return"}),
    "flags beside an unknown quantity": (
        ("Menge,linehaul,backhaul", "0,0,0", "4,1,0", "5,0,1"),
        {"columns": {"demand": "Menge"}},
    ),
    "a flag under an unknown header": (
        ("qty,inbound", ",", "4,0", "5,1", "6,0"),
        {"columns": {"type": "inbound"}, "type_codes": "delivery=0,pickup=1"},
    ),
    "half a window": (
        ("delivery,delivery_end", ",", "4,600", "5,"),
        {"columns": {"latest": "delivery_end"}},
    ),
    "flags beside boxes": (
        ("qty_boxes,linehaul,backhaul", "0,0,0", "4,1,0", "5,0,1"),
        {"columns": {"demand": "qty_boxes"}},
    ),
    "two deliveries": (("type,qty", ",", "drop,4", "delivery,5"), {"type_codes": "pickup=drop"}),
    "flags beside a weight": (
        ("weight,delivery,pickup", ",,", "4,1,0", "5,0,1"),
        {"columns": {"demand": "weight"}},
    ),
    "a lone number": (
        ("delivery,Laderaum", ",3", "4,", "5,", "1,"),
        {"columns": {"ignore": "Laderaum"}},
    ),
    "an idle capacity": (
        ("delivery,size,capacity,capacity (m3)", ",,9,3", "4,2,,", "5,1,,"),
        {"columns": {"demand (m3)": "size"}},
    ),
    "a limit at each stop": (
        ("delivery,max weight", ",", "4,7.5", "5,12"),
        {"columns": {"ignore": "max weight"}},
    ),
    "two units, one capacity": (
        ("delivery (kg),pickup (m3)", ",", "4,", ",5"),
        {"columns": {"pickup (kg)": "pickup (m3)"}},
    ),
    "slots": (
        ("delivery,Zeit", ",", "4,8:00-9:00", "5,9:00-10:00"),
        {"columns": {"window": "Zeit"}, "speed": 9},
    ),
}


@pytest.mark.parametrize("name", DOUBTED)
def test_a_doubt_names_an_option_that_settles_it(put, name):
    rows, settling = DOUBTED[name]
    path = put(table(*rows))
    (warning,) = read(path, capacity=9).warnings
    assert "--" in warning
    assert read(path, capacity=9, **settling).warnings == ()


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (("demand", "0", "4", "-5"), {}, "--negative pickup"),
        (("type,qty", ",", "delivery,-4"), {"negative": "pickup"}, "the type says delivery"),
        (("type", "depot", "pickup"), {}, "--quantity 1"),
        (("qty", "0", "4"), {"quantity": 1}, "each has one under 'qty'"),
        (("qty", "", "4"), {"quantity": 1}, "each has one under 'qty'"),
        (("type", "depot", "pickup"), {"quantity": -1}, "quantity must be a number"),
        (("qty,delivery,pickup", ",,", "4,1,0", "5,0,0"), {}, "neither as a delivery nor"),
        (("type,qty,backhaul", ",,", "delivery,4,1"), {}, "marks a pickup where the type"),
        (("delivery (kg),delivery (m3)", ",", "4,2"), {}, "could each be the delivery"),
        (
            (
                "delivery (kg),delivery (m3),pickup,capacity (kg),capacity (m3)",
                ",,,9,3",
                "4,2,,,",
                ",,5,,",
            ),
            {"capacity": None},
            "add its unit",
        ),
        (("delivery,skip cost", ",", "4,-3"), {"allow_skips": True}, "cannot be the skip cost"),
    ],
)
def test_refusals(put, refusal, rows, options, cause):
    assert cause in refusal(read, put(table(*rows)), **{"capacity": 9, **options})


def test_each_stop_counts_one(put):
    instance = read(put("name,lat,log\nDepot,1,2\nMill,3,4\n"), capacity=9, quantity=1)
    assert (instance.demands.tolist(), instance.coordinates[1].tolist()) == ([0, 1], [3, 4])


@pytest.mark.parametrize("header", ["", "Unnamed: 0"])
def test_ids_under_an_empty_header(put, header):
    text = f"{header},x,y,delivery\ndepot,0,0,\n007,1,1,2\n"
    assert read(put(text), capacity=9).ids == ("depot", "007")
    named = f"{header},name,x,y,delivery\n0,depot,0,0,\n1,Mill,1,1,2\n"
    assert read(put(named), capacity=9).ids == ("depot", "Mill")


def test_several_orders_at_one_site(put, refusal):
    text = "customer,type,qty\ndepot,depot,\nA,delivery,4\nB,delivery,1\nA,delivery,5\n"
    matrix = put(",B,depot,A\nB,0,1,2\ndepot,3,0,4\nA,5,6,0\n", "roads.csv")
    for header in ("customer", "site id"):
        instance = read(put(text.replace("customer", header)), capacity=9, matrix=matrix)
        assert instance.ids == ("depot", "A", "B", "A (2)")
        assert instance.matrix[3].tolist() == [6, 0, 5, 0]
    by_id = put(text.replace("customer", "id"))
    assert "duplicate id 'A'" in refusal(read, by_id, capacity=9, matrix=matrix)
    apart = put("name,x,y,qty\ndepot,0,0,\nA,1,1,4\nA,2,2,5\n")
    assert "duplicate name 'A'" in refusal(read, apart, capacity=9)


def test_a_column_of_sites_may_be_empty_at_the_depot(put):
    text = "id,site,delivery,pickup\ndepot,,,\n1,A,4,\n2,A,,5\n"
    matrix = put(",depot,A\ndepot,0,4\nA,6,0\n", "roads.csv")
    assert read(put(text), capacity=9, matrix=matrix).matrix[2].tolist() == [6, 0, 0]


def test_counts_on_the_depots_row_are_no_capacities(put):
    text = table("delivery,pickup,L,B", ",,2,1", "4,,,", "5,,,", ",3,,")
    assert read(put(text), capacity=9).warnings == ()
