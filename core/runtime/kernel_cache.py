"""A disk cache of kernels that an upgrade cannot make stale, and that cannot break a solve.

Numba keys its cache on the file that holds a kernel, so it misses a change in a callee elsewhere.
Here the cache folder is named after a digest of every source file in the kernel's folder, below it
and straight above it, up to the top-level one. It lives in the user's cache folder, so a read-only
installation compiles only once too.
"""

import hashlib
import logging
import os
import pickle
import re
import shutil
import stat
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, event, serialize

from vrpb.core.runtime.compile_processes import CompileProcesses

KEPT_UNUSED = 30 * 24 * 3600  # seconds; versions that are installed side by side keep their folders
FOLDER_NAME = re.compile(r"vrpb\.[\w.]+-[0-9a-f]{16}")

logger = logging.getLogger(__name__)
_numba_config = threading.Lock()


def keep_on_disk(compiled: Any) -> None:
    """Give a Numba function its cache, where there is a place for one."""
    if not numba.extending.is_jitted(compiled):  # NUMBA_DISABLE_JIT
        return
    with _numba_config:
        folder = _cache_folder(sys.modules[compiled.py_func.__module__].__package__ or "")
        if folder is None:
            return
        users_own = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            found = _ForgivingCache(compiled.py_func)
        except (OSError, RuntimeError):
            return
        finally:
            numba.config.CACHE_DIR = users_own
    # Where it cannot write, Numba falls back on folders that no digest keeps fresh.
    if Path(found.cache_path).is_relative_to(folder):
        compiled._cache = found
        compiled.compile = partial(_compile, compiled, folder.parent)


def _compile(kernel: Any, root: Path, signature: Any) -> Any:
    """Load or compile a kernel as Numba does, once another process has had its chance."""
    cached = partial(kernel._cache.holds, signature, kernel.targetctx)
    for processes in CompileProcesses.entered[:1]:
        if signature not in kernel.overloads and not cached():
            details = {"dispatcher": kernel, "args": signature, "return_type": None}
            with event.trigger_event("numba:compile", data=details):
                processes.compile(kernel.py_func, signature, root, cached)
    return type(kernel).compile(kernel, signature)


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """What cannot be read is compiled again, and what cannot be written is only kept in memory."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: _SealedFiles = _SealedFiles(self._cache_file)

    def holds(self, signature: Any, context: Any) -> bool:
        try:
            return (
                self._cache_file.sealed(self._index_key(signature, context.codegen())) is not None
            )
        except Exception:  # as below
            return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle may raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except Exception as error:
            _tell_once(getattr(error, "strerror", None) or type(error).__name__)


class _SealedFiles:
    """Numba's files, with a checksum: damaged machine code would load, and then do anything."""

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def save(self, key: Any, code: Any) -> None:
        content = serialize.dumps((key, code))
        self._files.save(key, (hashlib.sha256(content).digest(), content))

    def sealed(self, key: Any) -> bytes | None:
        checksum, content = self._files.load(key) or (None, b"")
        return content if hashlib.sha256(content).digest() == checksum else None

    def load(self, key: Any) -> Any:
        if (content := self.sealed(key)) is None:
            return None
        # Two processes that save different signatures at once may choose the same file.
        saved_key, code = pickle.loads(content)
        return code if saved_key == key else None


@cache
def _tell_once(reason: str) -> None:
    logger.info(
        "The compiled solver cannot be kept in %s (%s), so the next run will compile it again.",
        _cache_root(),
        reason,
    )


@cache
def _cache_folder(package: str) -> Path | None:
    """The folder for a package's kernels, marked as used."""
    root = _cache_root()
    if root is None:
        return None
    folder = root / f"{package}-{_digest(package)}"
    if not folder.is_dir():
        _prune(root)
        for processes in CompileProcesses.entered[:1]:  # it starts while the imports go on
            processes.process_for(package, root)
    with suppress(OSError):
        os.utime(folder)
    return folder


def _digest(package: str) -> str:
    parts = package.split(".")
    here = Path(__file__).parent
    sources = [here / "compiled.py", *sorted(here.glob("compiler/*.py"))]
    for depth in range(2, len(parts) + 1):
        folder = Path(sys.modules[".".join(parts[:depth])].__path__[0])
        sources += sorted(folder.glob("**/*.py" if depth == len(parts) else "*.py"))
    compiler = f"{numba.__version__} {np.__version__}".encode()
    contents = [compiler, *(source.read_bytes() for source in sources)]
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:16]


def _prune(root: Path) -> None:
    """Remove the folders of ours that have long been unused."""
    for folder in root.glob("vrpb.*"):
        with suppress(OSError):
            unused = time.time() - folder.lstat().st_mtime
            if unused > KEPT_UNUSED and FOLDER_NAME.fullmatch(folder.name):
                shutil.rmtree(folder)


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
