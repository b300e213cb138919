import errno
import importlib
import os
import random
import subprocess
import sys
import time

import numba
import pytest
from numba.core import caching

import vrpb
from vrpb.core.runtime import kernel_cache

SCRIPT = """
import sys, vrpb
vrpb.__path__.append(sys.argv[1])
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.kernel_events import compilation_excluded
from vrpb.sample.caller import answer
with compilation_excluded(Budget(), lambda: print("compiling")):
    print(answer())
"""
CALLER = """
from vrpb.core.runtime.compiled import kernel
from vrpb.sample.callee import number
@kernel
def answer():
    return number()
"""
CALLEE = (
    "from vrpb.core.runtime.compiled import subroutine\n@subroutine\ndef number():\n    return {}\n"
)


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "installed" / "sample"
    folder.mkdir(parents=True)
    (folder / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


@pytest.fixture
def root(tmp_path):
    return tmp_path / "cache" / "vrpb"


@pytest.fixture
def start(package, root, monkeypatch):
    """Import the sample anew, as a new process would; tells whether its kernel was compiled."""
    monkeypatch.setattr(vrpb, "__path__", [*vrpb.__path__, str(package.parent)])
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(root.parent))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in [name for name in sys.modules if name.startswith("vrpb.sample")]:
            del sys.modules[name]
        vars(vrpb).pop("sample", None)
        for name in ("_cache_root", "_cache_folder", "_tell_once"):
            getattr(kernel_cache, name).cache_clear()

    def compiles():
        forget()
        answer = importlib.import_module("vrpb.sample.caller").answer
        assert answer() == 1
        return bool(answer.stats.cache_misses)

    yield compiles
    forget()


def test_kernels_compile_once_outside_the_package_and_never_go_stale(package, root):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(root.parent)}

    def run():
        command = [sys.executable, "-B", "-c", SCRIPT, str(package.parent)]
        return subprocess.check_output(command, env=environment, text=True).split()

    assert run() == ["compiling", "1"]
    assert run() == ["1"]
    assert len(list(package.iterdir())) == 3
    (package / "callee.py").write_text(CALLEE.format(2))
    assert run() == ["compiling", "2"]


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "garbage": lambda content: random.Random(1).randbytes(len(content)),
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_mended(start, root, suffix, damage):
    assert start()
    (file,) = root.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert start()
    assert not start()


def test_machine_code_with_one_wrong_bit_is_never_run(start, root):
    start()
    (file,) = root.rglob("*.nbc")
    content = bytearray(file.read_bytes())
    content[len(content) // 10] ^= 1
    file.write_bytes(content)
    assert start()
    assert not start()


def test_a_full_disk_costs_only_the_cache(start, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, caplog.at_level("INFO", "vrpb"):
        patch.setattr(caching.IndexDataCacheFile, "_save_data", full)
        assert start()
        assert start()
    assert "No space left on device" in caplog.text
    assert start()
    assert not start()


def test_no_other_folder_stands_in_for_one_that_cannot_be_made(start, root, package):
    start()
    (folder,) = root.iterdir()
    folder.rename(root / "elsewhere")
    folder.touch()
    assert start()
    assert start()
    assert not list(package.rglob("*.nbi"))


def test_only_our_own_long_unused_folders_are_pruned(start, root, package):
    start()
    (used,) = root.iterdir()
    old, recent = (root / f"vrpb.sample-{digit * 16}" for digit in "01")
    foreign = root / "vrpb.notes"
    for folder, days in ((used, 40), (old, 40), (recent, 20), (foreign, 40)):
        folder.mkdir(exist_ok=True)
        (folder / "content").touch()
        os.utime(folder, (time.time() - days * 24 * 3600,) * 2)
    assert not start()
    (package / "upgrade.py").touch()
    assert start()
    assert [folder.exists() for folder in (used, old, recent, foreign)] == [True, False, True, True]
