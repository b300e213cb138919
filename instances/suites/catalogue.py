"""The public benchmark suites: where their files are, and the best costs known for them.

`catalogue.csv` has a row for each file. Its costs are those of Helsgaun's LKH-3 result tables for
gjb, tv and ftv, and the lower of the VROOM and PyVRP lists for x. Queiroga et al. (2020), "On the
exact solution of vehicle routing problems with backhauls", report the proofs for gjb and tv.
The other costs are recomputed from published plans: LKH-3's tours, CVRPLIB's plans for solomon,
and those of PyVRP/Instances for hfvrp and mdvrptw.
"""

import csv
from functools import cache
from importlib import resources
from typing import NamedTuple

from vrpb.core.problem.rules import Rules

_GITHUB = "https://raw.githubusercontent.com"
_LKH = f"{_GITHUB}/c4v4/LKH3/66443c2723a195428c0c2a9ed3c8e99e772345ef"
_PYVRP = f"{_GITHUB}/PyVRP/Instances/1445e12e99fc8c252994e45c902ed61db645fa58"
_VRPLIB = f"{_GITHUB}/PyVRP/VRPLIB/6d3c0a2f86de8478196e8758490fc3551ad81417"
_VROOM = f"{_GITHUB}/VROOM-Project/vroom-scripts/0f5ee1eb625d287101686d11622d03e43ec0c969"


class Suite(NamedTuple):
    """What the instances of a suite have in common."""

    url: str  # of the folder, at a fixed commit
    ending: str  # of its files
    rules: Rules  # the options under which the costs hold
    status: str = "best-known"  # or "optimal"
    tolerance: float = 0.0005  # how far a listed cost may be from the true one


class Entry(NamedTuple):
    """One file of a suite."""

    suite: str
    name: str
    cost: float
    sha256: str  # of the file
    content: str  # see `references.content_key`; "" where only the file's checksum is known

    @property
    def file(self) -> str:
        return self.name + SUITE_FACTS[self.suite].ending


_EXACT, _UNROUNDED = Rules(fleet="exact"), Rules(distance="exact")

SUITE_FACTS = {
    # Goetschalckx and Jacobs-Blecha (1989); costs were summed from arcs rounded to thousandths.
    "gjb": Suite(f"{_LKH}/VRPB/INSTANCES/G", ".vrpb", _EXACT, "optimal", 0.03),
    # Toth and Vigo (1997).
    "tv": Suite(f"{_LKH}/VRPB/INSTANCES/T", ".vrpb", _EXACT, "optimal", 0.0),
    # Toth and Vigo, from the asymmetric instances of Fischetti, Toth and Vigo (1994).
    "ftv": Suite(f"{_LKH}/VRPB/INSTANCES/T", ".vrpb", _EXACT, "best-known", 0.0),
    # Queiroga et al. (2020).
    "x": Suite(
        f"{_VROOM}/benchmarks/VRPB/queiroga", ".vrpb", Rules(fleet="free"), "best-known", 0.0
    ),
    # Gélinas et al. (1995).
    "gelinas": Suite(f"{_LKH}/VRPBTW/INSTANCES/G", ".vrpbtw", Rules(allow_pickup_only=True)),
    # Solomon (1987).
    "solomon": Suite(
        f"{_VRPLIB}/tests/data/cvrplib/Vrp-Set-Solomon",
        ".txt",
        Rules(distance="dimacs"),
        "optimal",
        0.0,
    ),
    # Salhi and Nagy (1999).
    "mixed": Suite(f"{_LKH}/VRPMPD/INSTANCES/S", ".vrpmpd", Rules()),
    # Dethloff (2001).
    "dethloff": Suite(f"{_LKH}/VRPSPD/INSTANCES/D", ".vrpspd", Rules(), tolerance=0.0),
    # Wang and Chen (2012).
    "wang-chen": Suite(f"{_LKH}/VRPSPDTW/INSTANCES/W", ".vrpspdtw", Rules()),
    # Uchoa et al., modified by Sadykov, Pessoa and Uchoa (2017).
    "hfvrp": Suite(f"{_PYVRP}/HFVRP", ".vrp", _UNROUNDED),
    # Vidal et al. (2013).
    "mdvrptw": Suite(f"{_PYVRP}/MDVRPTW", ".vrp", _UNROUNDED),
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
