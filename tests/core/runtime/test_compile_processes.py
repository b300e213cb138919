import importlib
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

from vrpb.core.runtime import compile_processes, kernel_cache, kernel_events
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.compile_processes import CompileProcesses

KERNELS = """
from vrpb.core.runtime.compiled import kernel
@kernel
def double(number):
    return 2 * number
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports the kernel of a package as a new process would, at first with an empty cache."""
    for name in ("search", "bound"):
        folder = tmp_path / "installed" / "solvers" / name
        folder.mkdir(parents=True)
        (folder / "__init__.py").touch()
        (folder / "kernels.py").write_text(KERNELS)
    monkeypatch.syspath_prepend(tmp_path / "installed")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def forget(prefix):
        for name in [name for name in sys.modules if name.startswith(prefix)]:
            del sys.modules[name]
        kernel_cache._cache_root.cache_clear()
        kernel_cache._cache_folder.cache_clear()

    def imported(name="search"):
        forget(f"solvers.{name}")
        return importlib.import_module(f"solvers.{name}.kernels").double

    yield imported
    forget("solvers")


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen

    def recording(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recording)
    yield started
    assert None not in [child.returncode for child in started]


def replace_child(monkeypatch, code):
    monkeypatch.setattr(compile_processes, "COMMAND", (sys.executable, "-c", code))


def test_each_package_compiles_in_a_process_off_the_clock(load, children, tmp_path, monkeypatch):
    (tmp_path / "numba.py").write_text("raise ImportError")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", str(tmp_path), *sys.path])
    monkeypatch.setattr(kernel_events, "_is_ours", lambda _: True)
    budget, notices = Budget(), []
    excluded = kernel_events.compilation_excluded(budget, lambda: notices.append(budget.paused))
    with CompileProcesses(), excluded, ThreadPoolExecutor(3) as threads:
        kernels = [load("search"), load("bound")]
        assert list(threads.map(lambda kernel: kernel(2), [*kernels, kernels[0]])) == [4, 4, 4]
        assert kernels[0](0.25) == 0.5
    assert (len(children), notices, budget.paused) == (2, [True], False)
    assert not any(kernel.stats.cache_misses for kernel in kernels)

    with CompileProcesses():
        assert load()(3) == 6
    assert len(children) == 2


@pytest.mark.parametrize(
    "code",
    [
        "raise SystemExit(1)",
        "import time; time.sleep(600)",
        "from vrpb.core.runtime.pipes import answer_requests; answer_requests(print)",
    ],
)
def test_a_process_that_fails_hangs_or_keeps_nothing_costs_only_time(
    load, children, monkeypatch, code
):
    replace_child(monkeypatch, code)
    monkeypatch.setattr(compile_processes, "PATIENCE", 0.5)
    with CompileProcesses():
        double = load()
        assert (double(2), double(0.25)) == (4, 0.5)
        assert [child.returncode is None for child in children] == [False]


def test_the_end_of_a_solve_ends_a_process_at_work(load, children, monkeypatch):
    replace_child(monkeypatch, "import time; time.sleep(600)")
    monkeypatch.setattr(kernel_events, "_is_ours", lambda _: True)
    begun = threading.Event()
    with ThreadPoolExecutor(1) as threads:
        with CompileProcesses(), kernel_events.compilation_excluded(Budget(), begun.set):
            answer = threads.submit(load(), 2)
            begun.wait()
        assert children[0].returncode is not None
        assert answer.result() == 4


def test_a_process_ends_with_its_parents_pipe():
    assert subprocess.run(compile_processes.COMMAND, input=b"", check=False).returncode == 0


def test_without_an_interpreter_or_a_cache_the_solve_compiles(load, children, monkeypatch):
    monkeypatch.setattr(compile_processes, "COMMAND", ("no-such-python",))
    with CompileProcesses():
        assert load()(2) == 4
    replace_child(monkeypatch, "")
    with monkeypatch.context() as patch, CompileProcesses():
        patch.setattr(kernel_cache, "_cache_root", kernel_cache.cache(lambda: None))
        assert load("bound")(2) == 4
    assert not children


@pytest.mark.skipif(os.name != "posix", reason="the lock is POSIX's")
def test_one_solve_at_a_time_starts_processes(children, tmp_path, monkeypatch):
    replace_child(monkeypatch, "")
    with CompileProcesses() as first, CompileProcesses() as second:
        assert first.process_for("solvers.search", tmp_path)
        assert not second.process_for("solvers.search", tmp_path)
    with CompileProcesses() as third:
        assert third.process_for("solvers.search", tmp_path)
