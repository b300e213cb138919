"""What Windows does differently, mocked."""

import errno
import io
import sys
from pathlib import Path

import pytest

import vrpb
from support import CASES

SOLVE = ("solve", CASES / "plain.vrpb")
PLAN = vrpb.Plan([[1, 2, 5], [3, 6], [4, 7]])


@pytest.fixture
def excel(monkeypatch):
    """The names of the files that Excel has open: they can be neither written nor replaced."""
    held, real_open, real_replace = set(), Path.open, Path.replace

    def guard(path):
        if path.name in held:
            raise PermissionError(errno.EACCES, "Permission denied")

    def open_(path, mode="r", *arguments, **options):
        if set(mode) & set("+wa"):
            guard(path)
        return real_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_)
    monkeypatch.setattr(Path, "replace", lambda path, to: guard(to) or real_replace(path, to))
    return held


def test_an_output_that_excel_holds_is_refused_before_solving(cli, excel, fake_solver):
    solves = []
    fake_solver(solves.append)
    Path("routes.xlsx").write_text("yesterday")
    excel.add("routes.xlsx")
    done = cli(*SOLVE, "--output", "routes.xlsx")
    assert (done.code, solves, Path("routes.xlsx").read_text()) == (2, [], "yesterday")
    assert "routes.xlsx: another program, such as Excel, has it open; close it" in done.err


def test_an_output_that_excel_opens_meanwhile_gets_a_new_name(cli, excel, fake_solver, plain):
    fake_solver(lambda run: (excel.add("routes.csv"), run.offer_plan(PLAN)))
    for name in ("routes.csv", "routes-2.csv"):
        Path(name).write_text("yesterday")
    done = cli(*SOLVE, "--output", "routes.csv")
    assert (done.code, vrpb.read_plan("routes-3.csv", plain)) == (2, PLAN)
    assert all(words in done.err for words in ("Wrote routes-3.csv", "cannot write routes.csv"))
    assert Path("routes.csv").read_text() == Path("routes-2.csv").read_text() == "yesterday"


@pytest.mark.parametrize(("number", "code"), [(errno.EINVAL, 0), (errno.ENOSPC, 2)])
def test_a_closed_pipe_is_no_error_but_a_full_disk_is(cli, fake_solver, monkeypatch, number, code):
    class Failing(io.StringIO):
        def write(self, text):
            if text:
                raise OSError(number, "cannot")

    fake_solver(lambda run: run.offer_plan(PLAN))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Failing())
        done = cli(*SOLVE, "--output", "plan.sol")
    assert (done.code, Path("plan.sol").exists()) == (code, True)
