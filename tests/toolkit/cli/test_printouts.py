"""Plans with vehicles, times and units, as the terminal shows them."""

import datetime
import re
from dataclasses import replace

import pytest

import vrpb
from support import CASES
from support.day import DAY_PLAN, small_day
from support.family import brute_force, family_instance, random_plan
from vrpb.cli import printouts, terminal
from vrpb.core.problem.times import Clock
from vrpb.core.result import outcome_of


def result_of(instance, plan):
    known = {"method": "ils", "status": "feasible", "lower_bound": None, "seconds": 1, "seed": 1}
    return vrpb.Result(**known, **outcome_of(instance, plan))


@pytest.fixture
def shown(capsys, monkeypatch):
    """What 80 columns show: of a result, or with `checked` of the plan's certificate."""
    monkeypatch.setattr(terminal, "PIPED_WIDTH", 80)

    def show(instance, plan, checked=False):
        with terminal.Terminal() as screen:
            if checked:
                screen.show(*printouts.certificate(instance, plan, vrpb.check(instance, plan)))
            else:
                screen.show(*printouts.solution(instance, result_of(instance, plan), unicode=True))
        return capsys.readouterr().out

    return show


def squeezed(output):
    return [re.sub(" +", " ", line).strip() for line in output.splitlines()]


def test_a_route_shows_its_vehicle_loads_and_times(shown):
    lines = squeezed(shown(small_day(), DAY_PLAN))
    start = lines.index("Route 1: truck from North, distance 120, 08:00 to 11:10, cost 340")
    assert lines[start + 1 : start + 6] == [
        "Load (kg): out 9, peak 11, back 6; capacity 20",
        "Load (m3): out 2, peak 2, back 0.25; capacity 4",
        "Stop Window Arrive Wait Start Leave Change Load",
        "Ana 08:00-08:30 08:30 08:30 08:40 -4/0.5 +6/0.25 11/1.75",
        "Bo 10:00-11:00 09:20 40m 10:00 10:20 -5/1.5 6/0.25",
    ]
    costs = ["260 for driving 140", "110 for 2 vehicles", "7 for 1 stop left out"]
    assert {"Far (7)", "Cost 377 with 2 routes", *costs} <= set(lines)


def test_long_names_and_dates_fit_80_columns_and_stay_text(shown):
    names = ["[red]North\x1b[2J", "A long name " * 9, "東京" * 30, "Cy", "Far\n", "South"]
    kinds = [replace(kind, name=f"\x1b{kind.name}") for kind in small_day().vehicle_types]
    clock = Clock("12h", datetime.date(2026, 3, 2))
    instance = small_day(names=names, units=["\x1bkg", "m3"], vehicle_types=kinds, clock=clock)
    output = shown(instance, DAY_PLAN)
    assert max(map(len, output.splitlines())) <= 80
    assert "\x1b" not in output + shown(instance, DAY_PLAN, checked=True)
    assert "[red]North" in output
    assert "9:20 am 40m 10:00 am 10:20 am" in " ".join(squeezed(output))


def test_warnings_are_repeated_under_the_result(shown):
    instance = small_day(warnings=["give --speed"])
    for checked in (False, True):
        assert shown(instance, DAY_PLAN, checked).endswith("\n\nWarning: give --speed\n")


def test_check_says_which_vehicles_it_chose(shown):
    lines = squeezed(shown(small_day(), vrpb.Plan(DAY_PLAN.routes), checked=True))
    assert {"Vehicles 1 x truck from North, 1 x van from South", "Left out Far"} <= set(lines)


def test_many_stops_are_listed_without_a_row_each(shown):
    instance = vrpb.generate(200, windows=True)
    lines = shown(instance, vrpb.Plan(range(at, at + 10) for at in range(1, 200, 10))).splitlines()
    assert sum(line.startswith("Route ") for line in lines) == 20
    assert len(lines) < 150


@pytest.mark.parametrize("seed", range(30))
def test_any_plan_can_be_printed(seed, shown):
    instance = family_instance(seed)
    output = shown(instance, brute_force(instance)[1])
    output += shown(instance, random_plan(instance, seed), checked=True)
    assert "Status" in output
    assert not re.search(r"\b(nan|inf|None)\b", output)


def test_geojson_is_refused_before_solving(cli, fake_solver):
    fake_solver(pytest.fail)
    finished = cli("solve", CASES / "plain.vrpb", "--output", "routes.geojson")
    assert (finished.code, finished.out) == (2, "")
    assert "latitude and longitude" in finished.err


def test_report_writes_a_route_sheet_only_for_a_valid_plan(cli, tmp_path):
    (tmp_path / "stops.csv").write_text("id,type,x,y,quantity\nD,depot,0,0,\nA,delivery,3,4,2\n")
    (tmp_path / "plan.csv").write_text("route,id\n1,A\n")
    command = ["report", "stops.csv", "plan.csv", "--output", "sheet.csv", "--capacity"]
    assert cli(*command, 1).code == 1
    assert not (tmp_path / "sheet.csv").exists()
    assert cli(*command, 2).code == 0
    assert (tmp_path / "sheet.csv").read_text().endswith("1,1,A,,delivery,2,0,5\n")
