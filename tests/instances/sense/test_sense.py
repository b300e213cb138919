"""Doubts about a finished instance, and the honest inputs that must draw none."""

import numpy as np
import pytest

from support import ROOT, data
from vrpb.instances.reading import read


def table(points, axes="x,y"):
    rows = (f"s{n},{'delivery,1' if n else 'depot,0'},{x},{y}" for n, (x, y) in enumerate(points))
    return "\n".join([f"id,type,demand,{axes}", *rows])


def town(seed, size):
    """Points, and roads between them with detours and one-way streets."""
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 9_000, (size, 2))
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    return points, np.round(straight * rng.uniform(1.1, 1.8, straight.shape) + rng.uniform(0, 900))


@pytest.fixture
def warnings(put):
    def of(points, axes="x,y", **options):
        return " ".join(read(put(table(points, axes)), capacity=9, **options).warnings)

    return of


@pytest.mark.parametrize("size", [3, 5, 8, 30, 150])
def test_honest_inputs_draw_no_warning(warnings, size):
    for seed in range(12 if size < 100 else 2):
        points, roads = town(seed, size)
        grid = points // 2_000
        blocks = abs(grid[:, None] - grid).sum(axis=2)
        orders = np.arange(size) % max(2, size // 3)
        assert warnings(points, matrix=roads) == ""
        assert warnings(grid, matrix=blocks) == warnings(grid, distance="round") == ""
        np.fill_diagonal(roads, 0)
        assert warnings(points[orders], matrix=roads[np.ix_(orders, orders)]) == ""
        if size > 3:
            assert warnings(points / 9_000) == warnings(points / 90 - 50) == ""


def test_open_routes_and_a_remote_depot_are_honest(warnings):
    points, roads = town(1, 9)
    remote, homeless = roads.copy(), roads.copy()
    remote[0] += 400_000
    remote[:, 0] += 400_000
    homeless[:, 0] = 0
    assert warnings(points, matrix=homeless) == ""
    assert warnings([(-300_000, 0), *points[1:]], matrix=remote) == ""


@pytest.mark.parametrize("size", [4, 9, 300])
@pytest.mark.parametrize("mark", [0, 99_999, 999_999, 10**6, 2**31 - 1, 123_456_789, 1e30])
def test_marks_for_no_road(put, warnings, size, mark):
    points, roads = town(2, size)
    roads[:, 2] = mark
    shown = "1e+30" if mark == 1e30 else mark
    assert f"--no-road {shown} " in warnings(points, matrix=roads) + " "
    closed = read(put(table(points)), capacity=9, matrix=roads, no_road=str(shown))
    assert (closed.distances(1, 2), closed.warnings) == (np.inf, ())


def test_zeros(put, warnings):
    points, roads = town(3, 9)
    assert "triangle" in warnings(points, matrix=np.tril(roads))
    mended = read(put(table(points)), capacity=9, matrix=np.tril(roads), no_road=0)
    assert (mended.distances(1, 2), mended.warnings) == (roads[2, 1], ())
    far = np.unravel_index(roads[1:, 1:].argmax(), (8, 8))
    roads[1:, 1:][far] = 0
    assert "far apart" in warnings(points, matrix=roads)
    assert warnings(points, matrix=roads, no_road="none", matrix_order="stops") == ""


@pytest.mark.parametrize("size", [7, 20, 200])
def test_rows_that_the_coordinates_contradict(warnings, size):
    for seed in range(5):
        points, roads = town(seed, size)
        assert "--matrix-order" in warnings(np.roll(points, 1, axis=0), matrix=roads)
    far = list(np.unravel_index(roads.argmax(), roads.shape))
    points[far] = points[far[::-1]]
    assert "--matrix-order" in warnings(points, matrix=roads)


def test_labels_that_are_row_numbers(put):
    points, roads = town(4, 8)
    rows = [
        f"{(n + 1) % 8},{'delivery,1' if n < 7 else 'depot,0'},{x},{y}"
        for n, (x, y) in enumerate(points)
    ]
    stops = put("\n".join(["id,type,demand,x,y", *rows]))
    lines = [",".join(map(str, [n, *row])) for n, row in enumerate(roads.astype(int))]
    matrix = put("\n".join([",0,1,2,3,4,5,6,7", *lines]), "roads.csv")
    assert "--matrix-order stops" in read(stops, capacity=9, matrix=matrix).warnings[0]
    mended = read(stops, capacity=9, matrix=matrix, matrix_order="stops")
    assert (mended.distances(0, 1), mended.warnings) == (roads[7, 0], ())


@pytest.mark.parametrize(
    ("corner", "span"),
    [((52.1, 5.1), 0.2), ((-46.7, -23.6), 0.3), ((6, 47), 8), ((-122, 26), 22), ((-0.3, 51.3), 1)],
)
def test_degrees_on_a_plane(warnings, corner, span):
    points = np.round(corner + town(5, 12)[0] / 9_000 * span, 4)
    assert "--distance haversine" in warnings(points)
    assert warnings(points, distance="exact") == ""


def test_rounding_to_nothing(warnings):
    assert "rounding makes" in warnings(town(6, 12)[0] / 9_000, distance="round")


def test_absurd_speeds(warnings):
    points, roads = town(7, 8)
    timed = {"axes": "lat,lon", "max_duration": "8h"}
    places, minutes = 50 + points / 100_000, roads / 500
    assert "km/h" in warnings(places, durations={"durations": minutes.tolist()}, **timed)
    assert "km/h" in warnings(places, speed=900, **timed)
    assert warnings(places, durations={"durations": (60 * minutes).tolist()}, **timed) == ""
    assert "--matrix-unit" in warnings(points, matrix=roads, speed=30, max_duration="8h")
    assert warnings(points, matrix=roads, speed=30, max_duration="8h", matrix_unit="metres") == ""


@pytest.mark.parametrize("suite", ["gjb", "tv", "ftv", "x", "gelinas", "mixed", "dethloff"])
def test_benchmarks_make_sense(suite):
    assert {read(path).warnings for path in sorted(data(suite).iterdir())[::4]} == {()}


def test_bundled_examples_make_sense():
    folder = ROOT / "instances" / "examples"
    options = {
        **{path.name: {} for path in folder.glob("*.vrpb")},
        "orders.csv": {"capacity": 1200},
        "opening-hours.csv": {"capacity": 1200, "speed": 40},
        "fleet.xlsx": {"speed": 40},
    }
    assert {read(folder / name, **own).warnings for name, own in options.items()} == {()}
