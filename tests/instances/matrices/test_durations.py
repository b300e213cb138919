"""Travel times arrive in the unit of the instance's clock, and a guess is never silent."""

import datetime

import numpy as np
import pytest

from vrpb.instances.reading import read

MINUTES = [[0, 20, 30], [21, 0, 15], [33, 18, 0]]
SECONDS = (60 * np.array(MINUTES)).tolist()
METRES = [[0, 9000, 14000], [9000, 0, 8000], [14000, 8000, 0]]
IDS = ["yard", "shop", "farm"]


def stops(latest="12:00", axes="lat,lon", header="latest"):
    places = ["52,5", "52.06,5", "52.1,5.05"] if axes == "lat,lon" else ["0,0", "0,7", "4,11"]
    rows = zip(IDS, ["depot,", "delivery,1", "pickup,1"], places, [latest] * 3, strict=True)
    return "\n".join([f"id,type,demand,{axes},{header}", *map(",".join, rows)])


def grid(corner="", cell=str, rows=MINUTES):
    lines = (",".join([stop, *map(cell, row)]) for stop, row in zip(IDS, rows, strict=True))
    return "\n".join([",".join([corner, *IDS]), *lines])


@pytest.fixture
def load(put):
    def of(table, durations=None, **options):
        given = put(durations, "times") if isinstance(durations, str) else durations
        return read(put(table), capacity=9, durations=given, **options)

    return of


@pytest.mark.parametrize(
    "durations",
    [
        grid("minutes"),
        grid("Time (s)", rows=SECONDS),
        grid("travel_time_h", lambda minutes: repr(minutes / 60)),
        "Driving time in minutes\n" + grid(),
        grid(cell="0:{:02}".format),
        grid(cell="{} min".format),
        grid(cell="0 days 00:{:02}:00".format),
        "from,to,km,durationSeconds\n"
        + "".join(f"{IDS[a]},{IDS[b]},9,{SECONDS[a][b]}\n" for a in range(3) for b in range(3)),
        {"code": "Ok", "distances": METRES, "durations": SECONDS},
        np.array(MINUTES, dtype="timedelta64[m]"),
    ],
)
def test_a_stated_unit(load, durations):
    instance = load(stops(), durations)
    assert instance.times.durations == pytest.approx(np.array(MINUTES))
    assert (instance.distance, instance.warnings) == ("haversine", ())
    in_seconds = load(stops("43200", header="latest (s)"), durations).times
    assert in_seconds.durations[0, 1] / in_seconds.latest[1] == pytest.approx(20 / 720)


@pytest.mark.parametrize(
    "cell", [lambda m: datetime.time(0, m), lambda m: datetime.timedelta(minutes=m)]
)
def test_cells_formatted_as_times(load, book, cell):
    instance = load(stops(), book(Sheet=[list(map(cell, row)) for row in MINUTES]))
    assert (instance.times.durations.tolist(), instance.warnings) == (MINUTES, ())


@pytest.mark.parametrize("axes", ["lat,lon", "x,y"])
@pytest.mark.parametrize(("rows", "unit"), [(MINUTES, "minutes"), (SECONDS, "seconds")])
def test_a_bare_table_beside_clock_times_asks(load, axes, rows, unit):
    guessed = load(stops(axes=axes), grid(rows=rows))
    told = load(stops(axes=axes), grid(rows=rows), durations_unit=unit)
    assert f"taken for {unit}: give --durations-unit" in guessed.warnings[0]
    assert guessed.times.durations.tolist() == told.times.durations.tolist() == MINUTES
    assert told.warnings == ()


def test_plain_numbers_share_their_unit(load):
    instance = load(stops("5000", "x,y"), grid(rows=SECONDS))
    assert (instance.times.durations.tolist(), instance.warnings) == (SECONDS, ())


def test_plain_windows_beside_a_router(load):
    response = {"code": "Ok", "distances": METRES, "durations": SECONDS}
    minutes = load(stops("720", "x,y"), matrix=response)
    assert (minutes.times.durations.tolist(), minutes.warnings) == (MINUTES, ())
    seconds = load(stops("43200", "x,y"), matrix=response)
    assert seconds.times.durations.tolist() == SECONDS
    assert "--time-unit" in seconds.warnings[0]
    assert "--speed" in load(stops("720", "x,y"), matrix={"distances": METRES}).warnings[0]


@pytest.mark.parametrize("scale", [1, 1000])
def test_the_coordinates_tell_metres_from_km(put, load, scale):
    fleet = put("type,capacity,cost per km\nvan,9,2\n", "fleet.csv")
    instance = read(put(stops()), matrix=np.array(METRES) / scale, speed=36, vehicle_types=fleet)
    assert instance.travel_times(0, 1) == pytest.approx(15)
    assert instance.distances(0, 1) * instance.vehicle_types[0].distance_cost == pytest.approx(18)
    assert instance.warnings == ()


def test_further_depots_keep_their_rows(load):
    table = "id,type,demand,latest\nshop,delivery,1,9:00\nyard,depot,,\nfarm,depot,,\n"
    bare = {"distances": METRES, "durations": SECONDS}
    instance = load(table, matrix=bare)
    assert instance.ids == ("yard", "shop", "farm")
    assert instance.times.durations.tolist() == [[0, 21, 15], [20, 0, 30], [18, 33, 0]]
    assert instance.distances(0, 2) == 8000
    assert load(table, bare).fingerprint == instance.fingerprint
    labelled = load(table, grid("min"))  # with nothing else, the times are the costs
    assert labelled.times.durations.tolist() == labelled.distance_matrix().tolist() == MINUTES


def test_a_trip_with_no_time_is_closed(load):
    instance = load(stops(), grid("min").replace(",15", ","), matrix=METRES)
    assert instance.distances(1, 2) == np.inf


@pytest.mark.parametrize(
    ("durations", "options", "cause"),
    [
        (grid("km"), {}, "no travel times"),
        (grid("min"), {"speed": 30}, "give only one"),
        (grid().replace("15", "0:15"), {}, "mixes plain numbers"),
        (grid(), {"durations_unit": "days"}, "must be one of"),
        (None, {"matrix": METRES}, "--speed"),
    ],
)
def test_refusals(load, refusal, durations, options, cause):
    assert cause in refusal(load, stops(), durations, **options)
