"""Inputs at the limits are read, and those past them refused, within 2 GB of address space."""

import os
import subprocess
import sys

import pytest

from vrpb.instances.generator.random_instances import generate
from vrpb.instances.reading import read
from vrpb.instances.writing import write_instance

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
from vrpb.core.errors import InputError
from vrpb.instances.reading import read
try:
    read(sys.argv[1], capacity=9)
except InputError as error:
    print(error)
"""
HEADER = "id,x,y,delivery\ndepot,0,0,\n"


def vrplib_text(nodes, kind, body):
    demands = "".join(f"{node} 0\n" for node in range(1, nodes + 1))
    return f"DIMENSION: {nodes}\nEDGE_WEIGHT_TYPE: {kind}\nDEMAND_SECTION\n{demands}{body}\nEOF"


OVERSIZED = {
    "customers": (lambda: HEADER + "".join(f"{n},1,1,1\n" for n in range(20_001)), "20,000"),
    "blank lines": (lambda: HEADER + "\n" * 5_000_000, "more lines"),
    "one line": (lambda: HEADER + "," * 5_000_000, "line 3: longer"),
    "table": (lambda: HEADER + "A,1,1,1\n" * 4_100_000, "32 MB"),
    "lying dimension": (lambda: vrplib_text(20_000, "EXPLICIT", "EDGE_WEIGHT_SECTION\n1"), "5,000"),
    "endless matrix": (
        lambda: vrplib_text(3, "EXPLICIT", "EDGE_WEIGHT_SECTION\n" + "11 " * 10_000_000),
        "more than the 9 numbers",
    ),
    "announced customers": (lambda: "999999999999\n1\n1\n0 0 0 9\n", "20,000"),
}


def capped(path):
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, path]
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, check=True
    ).stdout


@pytest.mark.parametrize("case", OVERSIZED)
def test_past_a_limit(put, case):
    content, cause = OVERSIZED[case]
    assert cause in capped(put(content()))


def test_a_huge_file_is_refused_unread(put):
    path = put("")
    os.truncate(path, 3 * 10**9)
    assert "200 MB" in capped(path)


@pytest.mark.parametrize("suffix", [".csv", ".vrpb"])
def test_the_largest_instance_is_read(tmp_path, suffix):
    instance = generate(20_000)
    write_instance(tmp_path / f"large{suffix}", instance)
    assert read(tmp_path / f"large{suffix}", distance="round").fingerprint == instance.fingerprint
