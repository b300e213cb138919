"""`vrpb bench` on local cores: resuming, guarding settings, failures and summaries."""

import csv
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import vrpb
from support import CASES, data
from vrpb.batch import local
from vrpb.batch.jobs import run_job
from vrpb.instances.suites.references import find_reference

PLAIN = CASES / "plain.vrpb"
QUICK = ("--method", "ils", "--iterations", 2000, "--output", "out")


@pytest.fixture
def made(monkeypatch):
    """Makes the runs in this process, which is quicker, and lists their methods and seeds."""
    runs = []

    def run_here(jobs, _):
        for job in jobs:
            runs.append((job.settings.method, job.settings.seed))
            yield job, run_job(job.subject.instance, job.settings)

    monkeypatch.setattr("vrpb.batch.campaign.run_locally", run_here)
    return runs


def rows(folder="out"):
    with Path(folder, "runs.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def run_files(folder="out"):
    return sorted(Path(folder).glob("runs/*/*.json"))


def test_figures_are_measured_against_the_best_bound_of_any_run(cli, made):
    methods = ("--method", "paper", "--method", "flow")
    done = cli("bench", PLAIN, "--fleet", "exact", *methods, "--seeds", 2, "--output", "out")
    assert done.code == 0
    figures = [
        (r["method"], r["seed"], r["cost"], r["lower_bound"], r["best_bound"]) for r in rows()
    ]
    assert figures == [
        *(("paper", seed, "282", "", "282") for seed in "12"),
        *(("flow", seed, "282", "282", "282") for seed in "12"),
    ]
    assert "| flow | 282 | 282.0 | 2/2 | 0.00% |" in Path("out/summary.md").read_text()
    assert cli("check", PLAIN, run_files()[0], "--fleet", "exact").code == 0


def test_more_seeds_add_only_the_missing_runs(cli, made):
    cli("bench", PLAIN, *QUICK, "--seeds", 2)
    done = cli("bench", PLAIN, *QUICK, "--seeds", 3)
    assert [seed for _, seed in made] == [1, 2, 3]
    assert "3 runs, 2 saved earlier" in done.out


@pytest.mark.parametrize("change", [("--time-limit", 5), ("--iterations", 9), ("--fleet", "exact")])
def test_other_settings_are_refused(cli, made, change):
    cli("bench", PLAIN, *QUICK)
    done = cli("bench", PLAIN, *QUICK, *change)
    assert (done.code, len(made)) == (2, 1)
    assert change[0][2:].replace("-", "_") in done.err


def test_a_folder_of_another_format_or_owner_is_left_alone(cli, made):
    Path("out").mkdir()
    Path("out/runs.csv").write_text("mine")
    assert cli("bench", PLAIN, *QUICK).code == 2
    Path("out/settings.json").write_text('{"format_version": 2}')
    assert "upgrade vrpb" in cli("bench", PLAIN, *QUICK).err
    assert (Path("out/runs.csv").read_text(), made) == ("mine", [])


def made_by(version, **changes):
    """Turn the folder into one that another version wrote."""
    for file in (Path("out/settings.json"), *run_files()):
        document = json.loads(file.read_text().replace(f'"{vrpb.__version__}"', f'"{version}"'))
        file.write_text(json.dumps(document | changes if "status" in document else document))


def contents():
    return {file: file.read_bytes() for file in Path("out").rglob("*.*")}


def test_a_folder_of_another_version_is_summarised_again_and_takes_no_more_runs(cli, made):
    cli("bench", PLAIN, *QUICK, "--seeds", 2)
    made_by("0.0.7")
    done = cli("bench", PLAIN, *QUICK, "--seeds", 2)
    assert (done.code, [row["version"] for row in rows()]) == (0, ["0.0.7"] * 2)
    assert "vrpb version 0.0.7" in Path("out/summary.md").read_text()
    before = contents()
    done = cli("bench", PLAIN, *QUICK, "--seeds", 3)
    assert (done.code, len(made), contents()) == (2, 2, before)
    assert all(words in done.err for words in ("vrpb 0.0.7", "1 run", "plain, ils, seed 3"))
    assert "iterations was 2000" in cli("bench", PLAIN, *QUICK, "--iterations", 9).err


def test_a_folder_that_another_version_left_unfinished_still_gets_its_summary(cli, made):
    cli("bench", PLAIN, *QUICK, "--seeds", 2)
    made_by("0.0.7")
    for file in (run_files()[1], *Path("out").glob("summary.*")):
        file.unlink()
    assert cli("bench", PLAIN, *QUICK, "--seeds", 2).code == 2
    assert "Incomplete: 1 more" in Path("out/summary.md").read_text()


@pytest.mark.parametrize(
    ("claim", "status"),
    [({"status": "optimal", "lower_bound": 271}, "feasible"), ({"routes": [[1]]}, "failed")],
)
def test_another_versions_run_keeps_only_the_claims_that_hold(cli, made, claim, status):
    cli("bench", PLAIN, *QUICK)
    made_by("0.0.7", **claim)
    (before,) = (file.read_bytes() for file in run_files())
    cli("bench", PLAIN, *QUICK)
    assert (rows()[0]["status"], len(made), run_files()[0].read_bytes()) == (status, 1, before)


def test_a_folder_of_days_with_one_fleet_keeps_types_and_skips_through_resuming(tmp_path):
    days = tmp_path / "days"
    days.mkdir()
    (days / "fleet.csv").write_text("type,count,capacity,fixed cost\nvan,1,4,1\ntruck,1,9,50\n")
    (days / "monday.csv").write_text(
        "id,type,demand,x,y,skip cost\nD,depot,0,0,0,\n"
        "A,delivery,8,3,4,\nB,delivery,4,-3,4,\nC,delivery,1,300,400,7\n"
    )
    options = {"vehicle_types": days / "fleet.csv", "allow_skips": True, "iterations": 200}
    for resumed in (0, 2):
        done = vrpb.bench(days, tmp_path / "out", methods=["ils", "paper"], workers=1, **options)
        ils, paper = done.runs
        assert (done.resumed, ils["cost"], ils["skipped"]) == (resumed, 60 + 11 + 7, 1)
        assert "cannot honour vehicle types" in paper["error"]
    saved = json.loads(run_files(tmp_path / "out")[0].read_text())
    assert sorted(zip(saved["types"], saved["routes"], strict=True)) == [(1, [2]), (2, [1])]


def test_options_need_not_be_plain_data(tmp_path, made):
    options = {"methods": "ils", "iterations": 9, "capacity": np.int64(12)}
    assert [vrpb.bench(PLAIN, tmp_path, **options).resumed for _ in "12"] == [0, 1]


def test_a_changed_instance_is_run_again(cli, made):
    shutil.copy(PLAIN, "a.vrpb")
    cli("bench", "a.vrpb", *QUICK)
    Path("a.vrpb").write_text(PLAIN.read_text().replace("CAPACITY : 10", "CAPACITY : 99"))
    cli("bench", "a.vrpb", *QUICK)
    (row,) = rows()
    assert (len(made), row["fingerprint"]) == (2, vrpb.read("a.vrpb").fingerprint)


@pytest.mark.parametrize(
    "damage", [{"cost": 100}, {"routes": [[1]]}, {"status": "optimal"}, {"bench": {}}, {"seed": 5}]
)
def test_a_saved_run_that_does_not_hold_is_made_again(cli, made, damage):
    cli("bench", PLAIN, *QUICK)
    (file,) = run_files()
    file.write_text(json.dumps(json.loads(file.read_text()) | damage))
    done = cli("bench", PLAIN, *QUICK)
    assert (len(made), rows()[0]["cost"]) == (2, "272")
    assert "made again" in done.err


def test_failures_are_recorded_and_the_rest_go_on(cli, made, monkeypatch):
    def fails_on_seed_1(instance, settings, *_):
        if settings.seed == 1:
            raise RuntimeError("no luck")
        return vrpb.solve(instance, "ils", iterations=9, seed=settings.seed)

    monkeypatch.setattr("vrpb.batch.jobs.solve_with", fails_on_seed_1)
    monkeypatch.setattr("vrpb.batch.jobs.warm_up", lambda *_: None)
    command = ("bench", PLAIN, CASES / "cut-short.vrpb", *QUICK, "--seeds", 2)
    assert cli(*command).code == 0
    assert [row["status"] for row in rows()] == ["failed", "feasible", "failed", "failed"]
    assert "no luck" in rows()[0]["error"]
    cli(*command)
    cli(*command, "--retry-failed")
    assert [seed for _, seed in made] == [1, 2, 1]


def test_runs_that_contradict_each_other_exit_4(cli, made):
    cli("bench", PLAIN, *QUICK, "--seeds", 2)
    file = run_files()[0]
    claim = {"status": "infeasible", "routes": None, "cost": None}
    file.write_text(json.dumps(json.loads(file.read_text()) | claim))
    assert cli("bench", PLAIN, *QUICK, "--seeds", 2).code == 4
    for summary in Path("out").glob("summary.*"):
        assert "calls the instance infeasible" in summary.read_text()


def test_names_stay_text_in_every_summary(cli, made):
    Path("in").mkdir()
    shutil.copy(PLAIN, "in/=a_b|<i>&%.vrpb")
    assert cli("bench", "in", *QUICK).code == 0
    assert rows()[0]["instance"] == "'=a_b|<i>&%"
    assert r"=a\_b\|&lt;i&gt;&amp;%" in Path("out/summary.md").read_text()
    assert r"=a\_b\textbar{}\textless{}i\textgreater{}\&\%" in Path("out/summary.tex").read_text()
    assert "=a_b|&lt;i&gt;&amp;%" in Path("out/summary.html").read_text()


def test_a_suite_brings_its_fleet_rule_and_references(tmp_path, made):
    data()
    first_only = vrpb.bench("gjb", tmp_path, methods="ils", iterations=9, progress=lambda n, *_: n)
    (run,) = first_only.runs
    assert (run["instance"], run["fleet"], run["reference"]) == ("A1", "exact", 229885.65)
    assert (first_only.interrupted, first_only.pending) == (True, 61)


def test_references_attach_by_content_and_are_cross_checked(cli, made, monkeypatch):
    shutil.copy(data("gjb/A1.vrpb"), "renamed.vrpb")
    shutil.copy(PLAIN, "A1.vrpb")
    assert cli("bench", "renamed.vrpb", "A1.vrpb", *QUICK, "--fleet", "exact").code == 0
    assert [row["reference"] for row in rows()] == ["229885.65", ""]
    too_high = find_reference(vrpb.read("renamed.vrpb", fleet="exact"))
    monkeypatch.setattr("vrpb.batch.subjects.find_reference", lambda *_: too_high)
    assert cli("bench", "A1.vrpb", *QUICK, "--fleet", "exact").code == 4


def test_after_a_kill_nothing_is_lost_or_repeated_and_no_worker_lives_on(cli):
    arguments = [
        "bench",
        str(PLAIN),
        "--method=ils",
        "--time-limit=0.3",
        "--seeds=4",
        "--output=out",
    ]
    with subprocess.Popen([sys.executable, "-m", "vrpb", *arguments, "--workers=1"]) as process:
        while not run_files() and process.poll() is None:
            time.sleep(0.02)
        workers = psutil.Process(process.pid).children()
        process.kill()
    before = {file: file.stat().st_mtime_ns for file in run_files()}
    assert cli(*arguments, "--workers=2").code == 0
    assert [row["status"] for row in rows()] == ["feasible"] * 4
    assert before
    assert before == {file: file.stat().st_mtime_ns for file in before}
    assert all(not w.is_running() or w.status() == psutil.STATUS_ZOMBIE for w in workers)


READS_ITS_INPUT = """
import faulthandler, os
from vrpb.batch import records, worker
faulthandler.dump_traceback_later(120, exit=True)
worker.run_job = lambda *_: records.Ending(None, f"read {os.read(0, 1)}")
worker.serve()
"""


def test_a_worker_leaves_standard_input_free_for_what_it_loads(tmp_path, monkeypatch):
    """On Windows, whatever touches a pipe waits for the thread that is reading it."""
    monkeypatch.setattr(local, "COMMAND", (sys.executable, "-c", READS_ITS_INPUT))
    runs = vrpb.bench(PLAIN, tmp_path, seeds=2, workers=1).runs
    assert [run["error"] for run in runs] == ["read b''"] * 2


def test_a_worker_that_dies_fails_one_run_only(tmp_path):
    others = set(psutil.Process().children())

    def kill_the_worker(done, *_):
        if done == 1:
            (worker,) = set(psutil.Process().children()) - others
            worker.kill()

    options = {"methods": "ils", "seeds": 3, "time_limit": 0.5, "workers": 1}
    runs = vrpb.bench(PLAIN, tmp_path, progress=kill_the_worker, **options).runs
    assert [run["status"] for run in runs] == ["feasible", "failed", "feasible"]
    assert "worker process" in runs[1]["error"]
