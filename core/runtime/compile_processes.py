"""Compiles the kernels of several solvers at once, in processes that fill the disk cache.

Numba compiles one function at a time in a process, and loads none meanwhile. So a thread that
misses a kernel has a process compile it, and waits: no more cores are busy than there are threads.
Whatever goes wrong there, the thread then finds the kernel still missing and compiles it itself.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, ClassVar, Self

from vrpb.core.runtime.pipes import answer_requests

COMMAND = (sys.executable, "-P", "-c", f"from {__name__} import serve; serve()")
PATIENCE = 120.0  # seconds for one kernel; the largest takes about five


class CompileProcesses:
    """While this is entered, each top-level package gets a process once it lacks a kernel."""

    entered: ClassVar[list["CompileProcesses"]] = []

    def __init__(self) -> None:
        self._processes: dict[str, _Process] = {}
        self._resources = ExitStack()
        self._open = bool(sys.executable) and not getattr(sys, "frozen", False)
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        self.entered.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        self.entered.remove(self)
        with self._lock:
            self._open = False
            self._resources.close()

    def compile(self, function: Any, signature: Any, root: Path, done: Callable[[], bool]) -> None:
        """Try to have a kernel compiled into the cache at `root`; `done` tells if it is there."""
        if process := self.process_for(function.__module__, root):
            process.ask((f"{function.__module__}:{function.__qualname__}", signature), done)

    def process_for(self, module: str, root: Path) -> "_Process | None":
        """Started if need be. The kernels of a package stay together: they share subroutines."""
        package = ".".join(module.split(".")[:2])
        with self._lock:
            try:
                if self._open and package not in self._processes:
                    if not self._processes:
                        self._claim(root)
                    self._processes[package] = _Process()
                    self._resources.callback(self._processes[package].end)
            except OSError:
                self._open = False
            return self._processes.get(package)

    def _claim(self, root: Path) -> None:
        """Of the solves that share a cache, one at a time starts processes."""
        if sys.platform != "win32":
            import fcntl

            folder = os.open(root, os.O_RDONLY)
            self._resources.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)


class _Process:
    def __init__(self) -> None:
        from numba import config

        here = os.path.realpath(os.curdir)
        paths = [os.fspath(path) for path in sys.path if os.path.realpath(path) != here]
        settings = {
            "PYTHONPATH": os.pathsep.join(paths),
            "NUMBA_CACHE_DIR": config.CACHE_DIR,
            "OPENBLAS_NUM_THREADS": "1",
        }
        self._child = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._turn = threading.Lock()

    def ask(self, request: object, done: Callable[[], bool]) -> None:
        """Wait for the request to be carried out. After one failure, the process is not asked."""
        child = self._child
        assert child.stdin is not None
        assert child.stdout is not None
        with self._turn:
            if child.returncode is not None or done():
                return
            watchdog = threading.Timer(PATIENCE, child.kill)
            watchdog.daemon = True
            watchdog.start()
            with suppress(Exception):  # pickling, and a pipe that breaks, may raise anything
                child.stdin.write(pickle.dumps(request))
                child.stdin.flush()
                pickle.load(child.stdout)
            watchdog.cancel()
            if not done():
                child.kill()
                child.wait()

    def end(self) -> None:
        self._child.kill()
        with suppress(OSError), self._child:
            pass


def serve() -> None:
    """The process itself."""
    gc.disable()
    resolve_name("numba.core.registry:cpu_target").target_context.refresh()  # before it is asked
    answer_requests(lambda kernel, signature: bool(resolve_name(kernel).compile(signature)))
