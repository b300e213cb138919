"""The public benchmark suites: where their files are, and the best costs known for them.

`catalogue.csv` has a row for each file. Its costs are those of Helsgaun's LKH-3 result tables for
gjb, tv and ftv, and the lower of the VROOM and PyVRP lists for x. Queiroga et al. (2020), "On the
exact solution of vehicle routing problems with backhauls", report the proofs for gjb and tv.
"""

import csv
from functools import cache
from importlib import resources
from typing import NamedTuple

_GITHUB = "https://raw.githubusercontent.com"
_LKH = f"{_GITHUB}/c4v4/LKH3/66443c2723a195428c0c2a9ed3c8e99e772345ef/VRPB/INSTANCES"
_VROOM = f"{_GITHUB}/VROOM-Project/vroom-scripts/0f5ee1eb625d287101686d11622d03e43ec0c969"


class Suite(NamedTuple):
    """What the instances of a suite have in common."""

    url: str  # of the folder, at a fixed commit
    fleet: str  # the rule under which the costs hold
    status: str  # "optimal" or "best-known"
    tolerance: float  # how far a listed cost may be from the true one


class Entry(NamedTuple):
    """One file of a suite."""

    suite: str
    name: str
    cost: float
    sha256: str  # of the file
    content: str  # see `references.content_key`; "" where only the file's checksum is known

    @property
    def file(self) -> str:
        return f"{self.name}.vrpb"


SUITE_FACTS = {
    # Goetschalckx and Jacobs-Blecha (1989); costs were summed from arcs rounded to thousandths.
    "gjb": Suite(f"{_LKH}/G", "exact", "optimal", 0.03),
    # Toth and Vigo (1997).
    "tv": Suite(f"{_LKH}/T", "exact", "optimal", 0.0),
    # Toth and Vigo, from the asymmetric instances of Fischetti, Toth and Vigo (1994).
    "ftv": Suite(f"{_LKH}/T", "exact", "best-known", 0.0),
    # Queiroga et al. (2020).
    "x": Suite(f"{_VROOM}/benchmarks/VRPB/queiroga", "free", "best-known", 0.0),
}


@cache
def entries() -> tuple[Entry, ...]:
    """Every file of every suite, in the suites' own order."""
    text = resources.files("vrpb.instances.suites").joinpath("catalogue.csv").read_text("utf-8")
    found = []
    for row in csv.DictReader(text.splitlines()):
        suite, name = row["instance"].split("/")
        found.append(Entry(suite, name, float(row["cost"]), row["file_sha256"], row["content_key"]))
    return tuple(found)
