"""Inputs as routing people have them: each gives the right optimum, a warning or a refusal."""

import csv
import json
import shlex

import pytest

from support import CASES, ROOT
from support.family import brute_force
from vrpb.cli.entry import execute
from vrpb.core.errors import InputError
from vrpb.instances.reading import read

EXAMPLES = sorted((ROOT / "instances/examples").glob("[a-z]*.*"))
FOLDER = CASES / "as-people-have-them"
ROWS = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))


def keywords(options):
    pairs = (option.split() for option in options.split("--")[1:])
    stated = {flag.replace("-", "_"): value[0] if value else True for flag, *value in pairs}
    return {key: float(v) if key in ("capacity", "quantity") else v for key, v in stated.items()}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['options']}")
def test_expected(row, monkeypatch, capsys):
    monkeypatch.chdir(FOLDER)
    source, options, expected = row["file"], row["options"], row["optimum"]
    if expected == "valid":
        assert execute(["check", source, *shlex.split(options), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["valid"]
    elif expected == "refused":
        with pytest.raises(InputError, match="--speed"):
            read(source, **keywords(options))
    elif expected == "doubt":
        assert any("--" in warning for warning in read(source, **keywords(options)).warnings)
    else:
        instance = read(source, **keywords(options))
        assert instance.warnings == ()
        assert brute_force(instance)[0] == pytest.approx(float(expected), abs=1e-4)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_no_bundled_example_draws_a_warning(path, caplog):
    caplog.set_level("WARNING")
    options = {"speed": 40} if path.suffix in (".csv", ".xlsx") else {}
    instance = read(path, **options, capacity=1200 if path.suffix == ".csv" else None)
    assert (instance.warnings, caplog.messages) == ((), [])
