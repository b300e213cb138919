"""Matrices as pandas saves them, as triangles and pairs, in workbooks, and shared by orders."""

from math import inf

import numpy as np
import pytest

from vrpb.instances.reading import read

IDS = ["yard", "A", "B", "C"]
STOPS = "id,type,demand\nyard,depot,\nA,delivery,1\nB,delivery,1\nC,pickup,1\n"
ROADS = [[0, 1.125, 2, 3], [4, 0, 5, inf], [7, 8, 0, 9], [10, 11, 12, 0]]
BOTH_WAYS = [[0, 1, 2, 4], [1, 0, 3, 5], [2, 3, 0, 6], [4, 5, 6, 0]]
SHUFFLED = ["B", "C", "yard", "A"]


@pytest.fixture
def distances(put):
    def of(matrix, stops=STOPS, **options):
        given = put(matrix, "roads") if isinstance(matrix, str) else matrix
        instance = read(put(stops), capacity=9, matrix=given, **options)
        assert instance.warnings == ()
        return instance.distance_matrix().tolist()

    return of


@pytest.fixture
def frames():
    pandas = pytest.importorskip("pandas")
    numbered = pandas.DataFrame(ROADS).replace(inf, np.nan)
    labelled = numbered.set_axis(IDS, axis=0).set_axis(IDS, axis=1)
    pairs = labelled.stack().rename_axis(["from", "to"]).rename("distance").reset_index()
    return {
        "numbered": numbered,
        "shuffled": labelled.loc[SHUFFLED, SHUFFLED],
        "no index": labelled.loc[SHUFFLED, SHUFFLED].reset_index(drop=True),
        "index as a column": labelled.loc[SHUFFLED, IDS].reset_index(names="id"),
        "pairs": pairs,
    }


FRAMES = ["numbered", "shuffled", "no index", "index as a column", "pairs"]


@pytest.mark.parametrize("shape", FRAMES)
@pytest.mark.parametrize("orient", ["columns", "index", "split", "records", "table"])
def test_json_from_pandas(distances, frames, shape, orient):
    keys = "from" if orient == "index" and shape != "pairs" else "to"
    assert distances(frames[shape].to_json(orient=orient), matrix_keys=keys) == ROADS


@pytest.mark.parametrize("shape", FRAMES)
def test_frames_and_their_csv(distances, frames, shape):
    frame = frames[shape]
    assert distances(frame) == distances(frame.to_csv()) == ROADS
    assert distances(frame.to_csv(index=False, sep=";", decimal=",")) == ROADS


def test_stacked_frames_and_arrays(distances, frames):
    assert distances(frames["shuffled"].stack().to_csv()) == ROADS
    assert distances(frames["numbered"].stack().to_csv(header=False)) == ROADS
    assert distances(frames["numbered"].to_json(orient="values")) == ROADS
    stacked = frames["shuffled"].stack()
    assert distances(stacked) == distances(stacked.reset_index()) == ROADS
    assert distances(stacked.reset_index().to_json(orient="values")) == ROADS
    assert distances(np.array(ROADS)) == distances(ROADS) == ROADS


@pytest.mark.parametrize(
    "text",
    [
        ",yard,A,B,C\nyard,0,,,\nA,1,0,,\nB,2,3,0,\nC,4,5,6,0\n",
        ",yard,A,B,C\nyard\nA,1\nB,2,3\nC,4,5,6\n",
        ",C,yard,A,B\nC,,4,5,6\nyard,,,1,2\nA,,,,3\nB,,,,\n",
        "0\n1,0\n2,3,0\n4,5,6,0\n",
        "0,-,-,-\n1,0,-,-\n2,3,0,-\n4,5,6,0\n",
        "1\n2 3\n4 5 6\n",
        ",,,\n1,,,\n2,3,,\n4,5,6,\n",
        "0,1,2,4\n,0,3,5\n,,0,6\n,,,0\n",
        "0 1 2 4\n0 3 5\n0 6\n0\n",
        ",1,2,4\n,,3,5\n,,,6\n",
        "[[0,1,2,4],[null,0,3,5],[null,null,0,6],[null,null,null,0]]",
        "[[0],[1,0],[2,3,0],[4,5,6,0]]",
        '{"yard": {"A": 1, "B": 2, "C": 4}, "A": {"B": 3, "C": 5}, "B": {"C": 6}}',
        "Origem;Destino;km\nA;yard;1\nyard;B;2\nyard;C;4\nA;B;3\nC;A;5\nB;C;6\n",
    ],
)
def test_a_triangle_holds_both_ways(distances, text):
    assert distances(text) == BOTH_WAYS


def test_closed_roads_are_never_filled_in(distances):
    ring = [[0, 1, inf, inf], [inf, 0, 1, inf], [inf, inf, 0, 1], [1, inf, inf, 0]]
    assert distances(",1,,\n,,1,\n,,,1\n1,,,\n") == ring
    assert distances("0,1,2,4\ninf,0,3,5\ninf,inf,0,6\ninf,inf,inf,0\n")[1][0] == inf
    assert distances("0,1,-1,-1\n-1,0,1,-1\n-1,-1,0,1\n1,-1,-1,0\n", no_road=-1) == ring


def test_objects_written_by_hand_lead_from_their_outer_keys(distances):
    stops = "id,type,demand\nyard,depot,\nA,delivery,1\n"
    assert distances('{"yard": {"A": 1}, "A": {"yard": 2}}', stops) == [[0, 1], [2, 0]]
    named = '{"ids": ["A", "yard"], "distance_matrix": [[0, 2], [1, 0]]}'
    assert distances(named, stops) == [[0, 1], [2, 0]]


def test_pairs_that_are_missing_or_disagree(put, refusal):
    rows = "from,to,km\nyard,A,1\nA,yard,2\nA,B,1\nB,C,1\nC,yard,1\n"
    instance = read(put(STOPS), capacity=9, matrix=put(rows, "r"))
    assert instance.distances(0, 2) == inf
    assert "pairs with no row (7)" in instance.warnings[0]
    assert "row 2: a later" in refusal(read, put(STOPS), matrix=put(rows + "yard,A,3\n", "r"))
    assert "'C'" in refusal(read, put(STOPS), matrix=put(rows.replace("C", "D"), "r"))


@pytest.mark.parametrize(
    ("header", "sites", "matrix"),
    [
        ("name", ["N", "yard", "S", "N"], ",S,N,yard\nS,9,1,2\nN,3,9,4\nyard,5,6,9\n"),
        ("x,y", ["1,1", "0,0", "5,5", "1,1"], "9,4,3\n6,9,5\n1,2,9\n"),
        ("name", ["N", "", "S", "N"], "from,to,m\nN,S,3\nS,N,1\nN,d,4\nd,N,6\nS,d,2\nd,S,5\n"),
    ],
)
def test_orders_at_one_site_share_its_row(distances, header, sites, matrix):
    rows = ["a,delivery,1", "d,depot,", "b,delivery,1", "c,pickup,1"]
    stops = "\n".join(map(",".join, zip(["id,type,demand", *rows], [header, *sites], strict=True)))
    assert distances(matrix, stops) == [[0, 6, 5, 6], [4, 0, 3, 0], [2, 1, 0, 1], [4, 0, 3, 0]]


def test_a_workbook_with_several(book, refusal):
    stops = [["type", "id", "demand"], [0, 0, 0], [1, 1, 4], [1, 2, 5], [2, 3, 6]]
    minutes = [[2 * entry for entry in row] for row in BOTH_WAYS]
    path = book(Stops=stops, Distance=BOTH_WAYS)
    assert read(path, capacity=9, matrix=path).distance_matrix().tolist() == BOTH_WAYS
    path = book(Stops=stops, Distance=BOTH_WAYS, Minutes=minutes)
    assert "--matrix-sheet" in refusal(read, path, capacity=9, matrix=path)
    assert "--matrix-sheet one of" in refusal(read, path, capacity=9, matrix_sheet="km")
    for options in (
        {"matrix": path, "durations": path},
        {"matrix_sheet": "distance", "durations_sheet": "minutes"},
    ):
        instance = read(path, capacity=9, max_duration="1h", **options)
        assert instance.distance_matrix().tolist() == BOTH_WAYS
        assert (instance.times.durations.tolist(), instance.warnings) == (minutes, ())
