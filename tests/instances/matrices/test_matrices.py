"""Road distances from tables and from OSRM."""

import json
from math import inf

import pytest

from vrpb.instances.reading import read

# The depot is second, so that each form also pins how the order of the stops is used.
STOPS = "id,name,type,demand\n1,Shop,delivery,1\n2,Yard,depot,\n3,Farm,pickup,1\n"
EXPECTED = [[0, 3, 4], [1.5, 0, inf], [5, 6, 0]]

FORMS = {
    "bare": "0,1.5,inf\n3,0,4\n6,5,0\n",
    "bare with blanks": ",1.5,\n3,,4\n6,5,\n",
    "bare with a word in the corner": "n/a,1.5,inf\n3,0,4\n6,5,0\n",
    "spaces": "  0  1.5 null\n  3    0    4\n  6    5 9999\n",
    "decimal commas": "Roads;in kilometres\n\n0,0;1,5;Inf\n3,0;0,0;4,0\n6,0;5,0;0,0\n",
    "labelled": ",1,2,3\n1,0,1.5,\n2,3,0,4\n3,6,5,0\n",
    "shuffled": "from/to,3,1,2\n2,4,3,0\n3,0,6,5\n1,NULL,0,1.5\n",
    "by name": "\tshop\tYard\tFarm\nShop\t-\t1.5\t\nYard\t3\t-\t4\nFarm\t6\t5\t-\n",
    "spare stops": ",9,1,2,3\n9,0,7,7,7\n1,7,0,1.5,\n2,7,3,0,4\n3,7,6,5,0\n",
    "a column of totals": "id,1,2,3,sum\n1,0,1.5,,9\n2,3,0,4,7\n3,6,5,0,11\n",
    "a row of totals": "id,1,2,3\n1,0,1.5,\n2,3,0,4\n3,6,5,0\nsum,9,6.5,4\n",
    "pairs": "from,to,km\nShop,Yard,1.5\nSHOP,Farm,\nYard,Shop,3\nYard,Farm,4\n"
    "Farm,Shop,6\nFarm,Yard,5\n",
    "header only": "3,1,2\n0,6,5\ninf,0,1.5\n4,3,0\n",
    "labels only": "3,0,6,5\n1,inf,0,1.5\n2,4,3,0\n",
    "no corner": "Shop Yard Farm\nShop 0 1.5 inf\nYard 3 0 4\nFarm 6 5 0\n",
    "osrm": json.dumps(
        {
            "code": "Ok",
            "durations": [[0, 9, 9]] * 3,
            "distances": [[0, 1.5, None], [3, 0, 4], [6, 5, 0]],
        }
    ),
    "json": "[[0, 1.5, null], [3, 0, 4], [6, 5, 0]]",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_distances(put, form):
    instance = read(put(STOPS), capacity=1, matrix=put(FORMS[form], "roads"))
    assert instance.ids == ("2", "1", "3")
    assert instance.distance_matrix().tolist() == EXPECTED


def test_a_matrix_in_a_workbook(put, book):
    rows = [[None, None, 1, 2, 3], [None, 1, 0, 1.5], [None, 2, 3, 0, 4], [None, 3, 6, 5, 0]]
    path = book(Notes=[["By road"]], Roads=rows)
    assert read(put(STOPS), capacity=1, matrix=path).distance_matrix().tolist() == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (",1,2\n1,0,1\n2,3,0\n", "labelled '3'"),
        (",1,2,4\n1,0,1,1\n2,3,0,4\n4,6,5,0\n", "labelled '3'"),
        (",1,2,3,3\n1,0,1,1,1\n2,3,0,4,4\n3,6,5,0,0\n", "no single column"),
        ("1,2,3\n0,7,8\n3,0,4\n", "no single"),
        ("n,x,Shop,Yard,Farm\n7,a,0,1,2\n8,b,3,0,4\n9,c,6,5,0\n", "no single row"),
        ("0,1\n3,0\n", "bare table of 3 by 3"),
        ("0,1,2\n3,0\n6,5,0\n", "row 2: 2 cells"),
        ("0,1,2\n3,0,-4\n6,5,0\n", "row 2, column 3: the distance -4 is negative"),
        ("0,1,2\n3,0,nan\n6,5,0\n", "row 2, column 3: 'nan'"),
        ("0;1.200;2\n3;0;4\n6;5;0\n", "--decimal"),
        ('{"code": "NoTable"}', "NoTable"),
        ('{"code": "Ok"}', "annotations=distance"),
        ('{"distances": [[0, 1], [1, 0]]}', "3 rows"),
        ('{"distances": [[0, 1, 2], [1, 0, true], [1, 1, 0]]}', "row 2, column 3"),
        ('{"distances": [[0, 1', "line 1"),
    ],
)
def test_refusals_name_the_matrix_file(put, refusal, content, cause):
    roads = put(content, "roads")
    message = refusal(read, put(STOPS), capacity=1, matrix=roads)
    assert message.startswith(f"{roads}: ")
    assert cause in message


def test_osrm_durations_and_misplaced_waypoints_are_warned_of(put, caplog):
    stops = put("id,lat,lon,delivery\ndepot,52,13,\nA,53,14,1\n")

    def warnings(*locations):
        caplog.clear()
        sources = [{"location": location} for location in locations]
        response = {"durations": [[0, 9], [8, 0]], "sources": sources}
        read(stops, capacity=1, matrix=put(json.dumps(response), "osrm.json"))
        return caplog.text

    assert "seconds" in warnings([13, 52], [14, 53])
    assert "waypoint" not in warnings([13, 52], [14, 53])
    assert "waypoint" in warnings([14, 53], [13, 52])
