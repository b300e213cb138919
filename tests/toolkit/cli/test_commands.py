"""What each command prints, writes and exits with."""

import json
from pathlib import Path

import highspy
import pytest

import vrpb
from support import CASES

PLAIN = CASES / "plain.vrpb"
QUICK = ("--method", "ils", "--iterations", 2000)
RESULT_KEYS = {"format_version", "method", "status", "cost", "lower_bound", "gap", "routes"}
NAMED = (
    "id,name,type,demand,x,y\n"
    "D,Depot,depot,0,0,0\n"
    "007,[bold]Caf\u00e9 :smile:[/x],delivery,1,3,4\n"
    "008,Red\x1b[31m,pickup,1,6,8\n"
)


@pytest.fixture
def invalid(cli):
    Path("invalid.sol").write_text("Route #1: 1 2 3 4 5 6 7\n")
    return "invalid.sol"


def test_json_is_one_document_with_the_promised_keys(cli):
    document = cli("solve", PLAIN, "--json", "--output", "result.json").document
    assert document.keys() >= RESULT_KEYS | {"seconds", "seed", "instance"}
    assert document["instance"].keys() >= {"name", "fingerprint", "fleet", "vehicles", "capacity"}
    assert json.loads(Path("result.json").read_text()) == document


@pytest.mark.parametrize("suffix", [".sol", ".json", ".csv", ".xlsx"])
def test_a_saved_plan_checks_and_starts_another_solve(cli, suffix):
    assert cli("solve", PLAIN, *QUICK, "--output", f"plan{suffix}").code == 0
    checked = cli("check", PLAIN, f"plan{suffix}", "--json")
    assert (checked.code, checked.document["cost"]) == (0, 272)
    again = cli(
        "solve", PLAIN, "--method=ils", "--iterations=1", f"--initial=plan{suffix}", "--json"
    )
    assert again.document["cost"] == 272


def test_names_are_shown_as_typed_and_do_nothing(cli):
    Path("named.csv").write_text(NAMED, encoding="utf-8")
    done = cli("solve", "named.csv", "--capacity", 1, *QUICK)
    assert done.code == 0
    assert "[bold]Caf\u00e9 :smile:[/x]" in done.out
    assert "Red" in done.out
    assert "\x1b" not in done.out + done.err


def test_an_invalid_plan_exits_1_with_its_violations(cli, invalid):
    for command in (["check", PLAIN, invalid], ["bound", PLAIN, "--plan", invalid]):
        done = cli(*command, "--json")
        assert (done.code, done.document["valid"]) == (1, False)
        violation = done.document["violations"][0]
        assert violation.keys() >= {"rule", "equation", "route", "customers", "message"}
        assert violation["rule"] in cli(*command).out
    assert cli("compare", PLAIN, invalid).code == 1
    assert cli("report", PLAIN, invalid, "--output", "marked.html").code == 1
    assert Path("marked.html").stat().st_size


def test_an_invalid_initial_plan_is_repaired(cli, invalid):
    assert cli("solve", PLAIN, *QUICK, "--initial", invalid, "--json").document["cost"] == 272


def test_bound_gives_the_gap_of_the_given_plan(cli):
    cli("solve", PLAIN, *QUICK, "--fleet", "exact", "--output", "three.sol")
    done = cli("bound", PLAIN, "--plan", "three.sol", "--time-limit", 60)
    assert done.code == 0
    assert all(figure in done.out for figure in ("272", "282", "3.55%"))


def test_compare_exits_4_on_a_bound_above_a_plan(cli):
    document = cli("solve", PLAIN, "--json", "--output", "true.json").document
    Path("false.json").write_text(json.dumps({**document, "lower_bound": 280}))
    honest = cli("compare", PLAIN, "true.json", "--method", "paper", "--output", "both.html")
    assert (honest.code, Path("both.html").exists()) == (0, True)
    done = cli("compare", PLAIN, "true.json", "false.json", "--json")
    assert (done.code, done.document["consistent"]) == (4, False)
    assert "Contradiction: false.json" in cli("compare", PLAIN, "false.json").out


@pytest.mark.parametrize(
    ("solver", "code"),
    [
        (lambda run: None, 3),
        (lambda run: run.declare_infeasible("no packing exists"), 1),
        (lambda run: run.offer_plan(vrpb.Plan([[1]])), 4),
        (lambda run: 1 / 0, 4),
    ],
)
def test_without_a_plan_the_code_says_why_and_the_old_file_stays(cli, fake_solver, solver, code):
    fake_solver(solver)
    Path("plan.sol").write_text("yesterday's")
    assert cli("solve", PLAIN, "--output", "plan.sol").code == code
    assert Path("plan.sol").read_text() == "yesterday's"


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["solve", "missing.csv"], "missing.csv"),
        (["solve", "in.csv", "--output", "in.csv"], "in.csv"),
        (["solve", "in.csv", "--initial", "plan.sol", "--output", "plan.sol"], "plan.sol"),
        (["solve", PLAIN, "--matrix", "in.csv", "--output", "in.csv"], "in.csv"),
        (["solve", PLAIN, "--output", "in.csv/plan.sol"], "plan.sol"),
        (["solve", PLAIN, "--output", "plan.pdf"], ".xlsx"),
        (["solve", PLAIN, "--gap", "much"], "0.01 or 1%"),
        (["solve", PLAIN, "--column", "demand"], "ROLE=HEADER"),
        (["solve", PLAIN, "--method", "ils", "--gap", "1%"], "would ignore --gap"),
        (["solve", PLAIN, "--capacity", "nan"], "capacity"),
        (["check", "-", "-"], "standard input"),
        (["convert", "in.csv", "in.csv", "--capacity", 1], "in.csv"),
        (["export", PLAIN, "model.txt"], ".mps"),
        (["generate", "--customers", 0, "--output", "new.vrp"], "customers"),
        (["download", "nothing"], "gjb"),
        (["optimise"], "No such command"),
    ],
)
def test_bad_usage_exits_2_before_any_solving(cli, fake_solver, arguments, complaint):
    fake_solver(lambda run: pytest.fail("the solver was started"))
    Path("in.csv").write_text(NAMED, encoding="utf-8")
    Path("plan.sol").write_text("Route #1: 1 2\n")
    done = cli(*arguments)
    assert (done.code, done.out) == (2, "")
    assert complaint in done.err
    assert "Traceback" not in done.err
    assert Path("in.csv").read_text(encoding="utf-8") == NAMED


def test_the_plan_is_printed_even_if_saving_fails(cli, monkeypatch):
    def full_disk(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(vrpb, "write", full_disk)
    done = cli("solve", PLAIN, *QUICK, "--json", "--output", "plan.sol")
    assert (done.code, done.document["cost"]) == (2, 272)
    assert "No space left" in done.err


def test_reading_options_reach_the_reader(cli):
    Path("odd.csv").write_text("who;sort;heft;x;y\nA;2;1,5;3;4\nB;7;0;0;0\n", encoding="cp1252")
    columns = ["--column=id=who", "--column=type=sort", "--column=demand=heft"]
    reading = ["--type-codes=depot=7,delivery=1,pickup=2", "--decimal=comma", "--encoding=cp1252"]
    rules = ["--capacity=1.5", "--allow-pickup-only", "--vehicle-cost=7", "--distance=round"]
    assert cli("solve", "odd.csv", *columns, *reading, *rules, "--json").document["cost"] == 17


def test_generate_then_convert_keeps_the_instance(cli):
    assert cli("generate", "--customers", 9, "--seed", 3, "--output", "a.vrp").code == 0
    assert cli("convert", "a.vrp", "b.txt", "--dialect", "lkh").code == 0
    assert vrpb.read("b.txt").fingerprint == vrpb.generate(9, seed=3).fingerprint


@pytest.mark.parametrize(("method", "file"), [("three-index", "m.lp"), ("flow", "m.mps")])
def test_an_exported_model_has_the_optimum(cli, method, file):
    assert cli("export", PLAIN, file, "--method", method).code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(file)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(272)


def test_report_draws_a_saved_result(cli):
    cli("solve", PLAIN, *QUICK, "--output", "result.json")
    assert cli("report", PLAIN, "result.json", "--output", "routes.svg").code == 0
    assert "<svg" in Path("routes.svg").read_text(encoding="utf-8")
