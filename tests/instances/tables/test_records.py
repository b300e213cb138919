"""JSON records, GeoJSON and DataFrames are tables too, and other formats are told what they are."""

import datetime
import io
import json
import zipfile

import pandas as pd
import pytest

from vrpb.instances.reading import read

RULES = {"capacity": 2000, "speed": 30}
STOPS = [
    {"id": "D", "type": "depot", "lat": 52.125, "lon": 5.125, "demand": 0, "window": None},
    {
        "id": "007",
        "type": "delivery",
        "lat": 52.2,
        "lon": 5.0,
        "demand": 1.125,
        "window": "8:00-9:00",
    },
    {"id": "São", "type": "pickup", "lat": 52.0, "lon": 5.25, "demand": 1200, "window": None},
]
FRAME = pd.DataFrame(STOPS)


def without(stop, *keys):
    return {key: value for key, value in stop.items() if key not in keys}


def feature(stop, shape="Point"):
    point = [stop["lon"], stop["lat"], 3.5]
    geometry = {"type": shape, "coordinates": point if shape == "Point" else [point]}
    properties = {**without(stop, "id", "lon"), "lat": 0}
    return {"type": "Feature", "id": stop["id"], "geometry": geometry, "properties": properties}


def nested(stop):
    place = {"latitude": stop["lat"], "lng": stop["lon"]}
    window = stop["window"] and [stop["window"].split("-")]
    own = {"location": place, "demand": [stop["demand"]], "timeWindows": window}
    return without(stop, "lat", "lon", "window") | own


def collection(features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


FORMS = {
    "records": json.dumps(STOPS),
    "indented utf-16": json.dumps(STOPS, indent=2, ensure_ascii=False).encode("utf-16"),
    "lines": "\r\n".join(map(json.dumps, STOPS)),
    "wrapped": json.dumps({"name": "Monday", "stops": STOPS}),
    "the depot apart": json.dumps({"customers": STOPS[1:], "depot": without(STOPS[0], "type")}),
    "by kind": json.dumps(
        {
            key: [without(s, "type")]
            for key, s in zip(("depots", "deliveries", "pickups"), STOPS, strict=True)
        }
    ),
    "nested": json.dumps(list(map(nested, STOPS))),
    "lists": json.dumps({key: [stop[key] for stop in STOPS] for key in STOPS[0]}),
    "geojson": collection(list(map(feature, STOPS))),
    "multipoints": collection(
        [feature(s, "MultiPoint") for s in STOPS], crs={"name": "OGC:1.3:CRS84"}
    ),
    **{orient: FRAME.to_json(orient=orient) for orient in ("columns", "index", "split", "table")},
    "labelled rows": FRAME.set_index("id").to_json(orient="index"),
}


@pytest.fixture
def expected(put):
    return read(put(FRAME.to_csv(index=False), "stops.csv"), **RULES, decimal="point")


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_instance(put, expected, form):
    instance = read(put(FORMS[form]), **RULES)
    assert (instance.fingerprint, instance.warnings) == (expected.fingerprint, ())
    assert instance.ids == ("D", "007", "São")


def test_vehicles_beside_the_stops(put):
    stops = [without(stop, "window") for stop in STOPS]
    vehicles = [{"id": 1, "capacity": 1500}, {"id": 2, "capacity": 1500}]
    listed = read(put(json.dumps({"vehicles": vehicles, "stops": stops})))
    plain = read(put(json.dumps({"vehicles": 2, "capacity": 1500, "stops": stops})))
    assert (listed.capacity, listed.vehicles, listed.fingerprint) == (1500, 2, plain.fingerprint)


def test_what_is_not_read_is_doubted(put):
    (warning,) = read(put(json.dumps({"stops": STOPS, "max_hours": 8})), **RULES).warnings
    assert "'max_hours' is not read" in warning


def test_a_projected_layer_is_on_the_plane(put):
    text = collection(list(map(feature, STOPS)), crs={"properties": {"name": "EPSG:28992"}})
    instance = read(put(text), **RULES)
    assert (instance.geographic, instance.coordinates[1].tolist()) == (False, [5, 52.2])


def test_dataframes(expected):
    times = {
        "earliest": [None, datetime.time(8), None],
        "latest": pd.to_timedelta([None, "9h", None]),
    }
    typed = FRAME.drop(columns="window").assign(**times).astype({"type": "category"})
    for frame in (FRAME, FRAME.set_index("id"), FRAME.set_index("id").rename_axis(None), typed):
        for own in (frame, frame.convert_dtypes()):
            instance = read(own, **RULES)
            assert (instance.fingerprint, instance.ids) == (expected.fingerprint, expected.ids)
    types = pd.DataFrame({"count": [2, None], "capacity": [1.125, 2000]}, index=["van", "truck"])
    kinds = read(FRAME, vehicle_types=types, speed=30).vehicle_types
    assert [(k.name, k.count, k.capacity) for k in kinds] == [
        ("van", 2, (1.125,)),
        ("truck", None, (2000,)),
    ]


def zipped(part):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(part, "application/vnd.oasis.opendocument.spreadsheet")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "what"),
    [
        ('<?xml version="1.0"?>\n<instance><node id="1"/></instance>', "this is XML"),
        ("<problem>\n  <a>1,2</a>\n</problem>".encode("utf-16"), "this is XML"),
        ('<?xml version="1.0"?><kml><Document/></kml>', "KML"),
        ("<!DOCTYPE html>\n<html></html>", "a web page"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"\xff\xd8\xff\xe0\x00\x10JFIF", "an image"),
        (b"PAR1\x15\x04", "Parquet"),
        (zipped("mimetype"), "OpenDocument"),
        (zipped("word/document.xml"), "Word"),
        (zipped("stops.csv"), "a zip archive"),
        ("stops:\n  - id: A\n    demand: 4\n", "YAML"),
        ('{"answer": 42}', "JSON without a list of records"),
        ('[{"colour": "red"}, {"colour": "blue"}]', "no known headers"),
        ('{"routes": [[1, 2]], "schedule": [{"id": 1}]}', "a plan or a matrix"),
        ("[[0, 1], [1, 0]]", "a plan or a matrix"),
        ("Dear all,\nthe orders follow tomorrow.\n", "no known headers"),
        (b"\x01\x00\x02\x03\x00\x00\x07\x09\x11", "not text"),
    ],
)
def test_an_unknown_format_is_told_so_with_the_known_ones(put, refusal, content, what):
    message = refusal(read, put(content), capacity=9)
    assert what in message
    assert "GeoJSON points" in message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (collection([feature(STOPS[0], "LineString")]), "'LineString' and no point"),
        (json.dumps([*STOPS, {**STOPS[1], "id": "E", "demand": "many"}]), "row 4, column 'demand'"),
        (json.dumps(STOPS)[:-9], "the JSON is broken"),
        (json.dumps([{"x": n} for n in range(20_002)]), "20,000"),
        (json.dumps([{str(n): 1} for n in range(1_001)]), "1,000"),
        (
            json.dumps(
                {a: {f"{a}{n}": 1 for n in range(9_000)} for a in ["x", "y", *range(300)][:9]}
            ),
            "20,000",
        ),
        ('[{"x":' * 9_000 + "1" + "}]" * 9_000, "nested too deeply"),
    ],
    ids=range(7),
)
def test_refusals(put, refusal, content, cause):
    assert cause in refusal(read, put(content), **RULES)
