"""Writes are atomic, spare inputs, and fail before the work is done."""

import os
import signal
import subprocess
import sys

import pytest

from vrpb.instances.files.saving import ensure_writable, write_atomically


def test_an_input_is_refused_under_any_name(put, tmp_path, refusal):
    source = put("orders")
    (tmp_path / "link.csv").symlink_to(source)
    (tmp_path / "hard.csv").hardlink_to(source)
    for name in ("input.csv", "link.csv", "hard.csv"):
        assert "is an input" in refusal(ensure_writable, tmp_path / name, [None, "-", source])


@pytest.mark.parametrize(
    ("name", "cause"), [(".", "a folder"), ("absent/plan.sol", "not exist"), ("x" * 300, "long")]
)
def test_an_unwritable_path_is_found_beforehand(tmp_path, refusal, name, cause):
    assert cause in refusal(ensure_writable, tmp_path / name)
    assert cause in refusal(write_atomically, tmp_path / name, b"")


def test_the_check_leaves_nothing_behind(tmp_path):
    ensure_writable(tmp_path / "plan.sol")
    assert not list(tmp_path.iterdir())


def test_a_replaced_file_keeps_its_mode_and_its_link(put, tmp_path):
    target, link = put("old"), tmp_path / "link"
    target.chmod(0o600)
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_full_disk_leaves_the_previous_file_alone(put, tmp_path, monkeypatch, refusal):
    def fail(_):
        raise OSError(28, "No space left on device")

    target = put("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert "No space" in refusal(write_atomically, target, b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_kill_leaves_the_previous_file_whole(put):
    target = put("old")
    script = (
        "import os, signal, sys; from vrpb.instances.files.saving import write_atomically;"
        "os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL);"
        "write_atomically(sys.argv[1], b'new')"
    )
    assert subprocess.run([sys.executable, "-c", script, target]).returncode == -signal.SIGKILL
    assert target.read_text() == "old"
