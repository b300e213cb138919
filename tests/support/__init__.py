"""What the tests share: paths, random instances and an independent brute force."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"


def data(relative=""):
    """A path in the public data; skips the test without it."""
    folder = os.environ.get("VRPB_DATA")
    if not folder or not (Path(folder) / "reference.csv").is_file():
        pytest.skip("VRPB_DATA does not name the folder of public benchmark data")
    return Path(folder).resolve() / relative


def expected_cases():
    with (CASES / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
