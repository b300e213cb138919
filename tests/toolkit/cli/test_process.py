"""The command as a real process: signals, pipes, terminals and encodings."""

import json
import os
import signal
import subprocess
import sys

import pytest

import vrpb
from support import CASES

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and pseudo-terminals")

VRPB = [sys.executable, "-m", "vrpb"]
QUICK = ["--method", "ils", "--iterations", "2000"]
TIMEOUT = 300  # leaves room for compiling

STUCK_SOLVER = """
import os, sys, threading
import vrpb, vrpb.engine.runner
from vrpb.cli import main

def solver(instance, run, **options):
    run.offer_plan(vrpb.Plan([[1, 2, 5], [3, 6], [4, 7]]))
    os.write(1, b"a stray line")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    threading.Event().wait()

vrpb.engine.runner.resolve_name = lambda name: solver
main()
"""


def test_ctrl_c_on_a_terminal_prints_and_saves_the_best_plan(tmp_path):
    instance = vrpb.generate(60)
    vrpb.write(tmp_path / "in.vrp", instance)
    screen, terminal = os.openpty()
    command = [*VRPB, "solve", "in.vrp", "--method=ils", "--time-limit=600", "--json"]
    with subprocess.Popen(
        [*command, "--output=plan.sol"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "100"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while not any(f"cost {digit}".encode() in shown for digit in range(10)):
            shown += os.read(screen, 4096)  # the live bar tells when there is a plan
        process.send_signal(signal.SIGINT)
        document = json.loads(process.communicate(timeout=TIMEOUT)[0])
    os.close(screen)
    assert (process.returncode, document["interrupted"]) == (130, True)
    saved = vrpb.check(instance, vrpb.read_plan(tmp_path / "plan.sol", instance))
    assert (saved.valid, saved.cost) == (True, pytest.approx(document["cost"]))


def test_a_stuck_solver_that_prints_and_takes_standard_output_costs_nothing():
    command = [sys.executable, "-c", STUCK_SOLVER, "solve", CASES / "plain.vrpb", "--json"]
    done = subprocess.run([*command, "--time-limit=0.1"], capture_output=True, timeout=TIMEOUT)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "feasible")


def test_a_closed_pipe_is_no_error_and_the_plan_is_saved(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*VRPB, "solve", CASES / "plain.vrpb", *QUICK, "--output", tmp_path / "plan.sol"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, timeout=TIMEOUT)
    os.close(writer)
    assert (done.returncode, (tmp_path / "plan.sol").exists()) == (0, True)
    assert b"Error" not in done.stderr


def test_standard_input_and_an_ascii_terminal_with_no_bar_in_a_pipe():
    table = "name,type,demand,x,y\nD,depot,0,0,0\nS\u00e3o,delivery,1,3,4\n\u6771,delivery,1,6,8\n"
    done = subprocess.run(
        [*VRPB, "solve", "-", "--capacity", "2", *QUICK],
        input=table.encode(),
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        timeout=TIMEOUT,
    )
    assert done.returncode == 0
    assert all(part in done.stdout for part in (rb"S\xe3o", rb"\u6771", b" > "))
    assert b"\x1b" not in done.stdout + done.stderr
