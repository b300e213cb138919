import json
from typing import NamedTuple

import pytest

import vrpb
from support import CASES
from vrpb.cli.entry import execute


class Finished(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def document(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        code = execute([str(argument) for argument in arguments])
        return Finished(code, *capsys.readouterr())

    return run


@pytest.fixture
def plain():
    """Seven customers; the optimum is 272."""
    return vrpb.read(CASES / "plain.vrpb")


@pytest.fixture
def fake_solver(monkeypatch):
    """Puts a function of the run in the place of every method's solver."""

    def install(solver):
        monkeypatch.setattr(
            "vrpb.engine.runner.resolve_name", lambda _: lambda _, run, **__: solver(run)
        )

    return install
