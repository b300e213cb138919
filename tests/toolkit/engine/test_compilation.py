import time

import pytest

import vrpb
from vrpb.core.runtime.compile_processes import CompileProcesses
from vrpb.engine.supervision import Supervisor


@pytest.mark.parametrize(
    ("cores", "options", "expected"),
    [
        (2, {}, 1),
        (1, {}, 0),
        (1, {"workers": 2}, 0),
        (2, {"workers": 1}, 0),
        (2, {"iterations": 5}, 0),
        (2, {"method": "ils", "workers": 2}, 0),
    ],
)
def test_only_solvers_side_by_side_compile_in_processes(
    plain, fake_solver, monkeypatch, cores, options, expected
):
    monkeypatch.setattr("vrpb.engine.settings.available_cores", lambda: cores)
    seen = []
    fake_solver(lambda _: seen.append(len(CompileProcesses.entered)))
    vrpb.solve(plain, **options)
    assert seen == [expected]
    assert not CompileProcesses.entered


def test_a_settled_run_waits_for_the_kernel_that_is_compiling(plain, monkeypatch):
    monkeypatch.setattr("vrpb.engine.supervision.TICK", 0.01)
    monkeypatch.setattr("vrpb.core.runtime.run.Run.settled", True)
    supervisor, ticks = Supervisor(plain, 60), []
    supervisor.run.budget.pause()

    def compiling():
        while len(ticks) < 3 and supervisor.run.budget.remaining:
            time.sleep(0.01)

    supervisor.supervise(lambda: compiling, ticks.append)
    assert len(ticks) >= 3
