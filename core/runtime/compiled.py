"""Numba kernels, with a disk cache that an upgrade cannot make stale.

Numba keys its cache on the file that holds a kernel, so it misses a change in a callee elsewhere.
Here the cache folder is named after a digest of every source file in the kernel's folder, below it
and straight above it, up to the top-level one. A kernel may therefore use only code from those.
The cache lives in the user's cache folder, so a read-only installation compiles only once too.
"""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from vrpb.core.runtime.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    folder = _cache_folder(sys.modules[function.__module__].__package__ or "")
    users_own = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or users_own  # Numba reads this while it decorates
    try:
        compiled = numba.njit(
            cache=folder is not None, nogil=True, error_model="numpy", no_cfunc_wrapper=True
        )(function)
    finally:
        numba.config.CACHE_DIR = users_own
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call and that creates no array.

    Without Numba's reference counting (`_nrt`), passing a tuple of arrays costs nothing; with it,
    every call pays two atomic operations for each array. Called from Python, it runs uncompiled.
    """
    options = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    return cast(Function, numba.extending.register_jitable(**options)(function))


def inlined(function: Function) -> Function:
    """A `subroutine` small and hot enough to be copied into each caller."""
    options = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.extending.register_jitable(**options)(function))


@contextmanager
def compilation_excluded(budget: Budget, announce: Callable[[], None]) -> Iterator[None]:
    """Hold the budget's clock while a kernel compiles, and call `announce` the first time."""

    class Listener(event.Listener):  # type: ignore[misc]
        announced = False
        open_pauses = 0

        def on_start(self, started: Any) -> None:
            if _is_ours(started):
                self.open_pauses += 1
                budget.pause()
                if not self.announced:
                    self.announced = True
                    announce()

        def on_end(self, ended: Any) -> None:
            # A compilation may have begun before this listener was installed.
            if _is_ours(ended) and self.open_pauses:
                self.open_pauses -= 1
                budget.resume()

    with event.install_listener("numba:compile", Listener()):
        yield


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("vrpb.")


@cache
def _cache_folder(package: str) -> str | None:
    root = _cache_root()
    if root is None:
        return None
    parts = package.split(".")
    sources = [Path(__file__)]
    for depth in range(2, len(parts) + 1):
        folder = Path(sys.modules[".".join(parts[:depth])].__path__[0])
        sources += sorted(folder.glob("**/*.py" if depth == len(parts) else "*.py"))
    digest = hashlib.sha256(b"\0".join(source.read_bytes() for source in sources))
    return str(root / f"{package}-{digest.hexdigest()[:16]}")


@cache
def _cache_root() -> Path | None:
    """The first usable folder of: NUMBA_CACHE_DIR, the user's cache, a private temporary one."""
    chosen = numba.config.CACHE_DIR
    folders = [Path(chosen) / "vrpb"] if chosen else []
    for folder in (*folders, platformdirs.user_cache_path("vrpb") / "kernels"):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    if hasattr(os, "getuid"):
        with suppress(OSError):
            folder = Path(tempfile.gettempdir()) / f"vrpb-kernels-{os.getuid()}"
            folder.mkdir(mode=0o700, exist_ok=True)
            # The cache holds code, so nobody else may be able to write there.
            found = folder.lstat()
            if found.st_uid == os.getuid() and found.st_mode == stat.S_IFDIR | 0o700:
                return folder
    return None
