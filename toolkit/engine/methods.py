"""The methods: what each one is, and what it takes."""

import math
from typing import NamedTuple

from vrpb.core.problem.features import Feature


class Method(NamedTuple):
    solver: str  # named, so that only the one asked for is imported
    kind: str  # a "search", an "exact" method, or an exact method on a Pyomo "model"
    time_limit: float  # the default, in seconds
    options: tuple[str, ...]  # beside time_limit, seed and initial, which all methods take
    honours: frozenset[Feature] = frozenset()  # it refuses an instance with any other


_OF_A_MODEL = ("gap", "solver", "strengthen")
METHODS = {
    "hybrid": Method(
        "vrpb.engine.hybrid:solve_hybrid",
        "search",
        10.0,
        ("iterations", "workers", "gap", "scheduler", "proof"),
        frozenset(Feature),
    ),
    "ils": Method(
        "vrpb.heuristic.ils.driver:solve_ils",
        "search",
        10.0,
        ("iterations", "workers", "scheduler"),
        frozenset(Feature),
    ),
    "paper": Method("vrpb.heuristic.paper.driver:solve_paper", "search", math.inf, ("iterations",)),
    "three-index": Method(
        "vrpb.models.mip.driver:solve_three_index", "model", 60.0, _OF_A_MODEL, frozenset(Feature)
    ),
    "flow": Method("vrpb.models.mip.driver:solve_flow", "model", 60.0, _OF_A_MODEL),
    "branch-price": Method(
        "vrpb.models.branch_price.driver:solve_branch_price",
        "exact",
        60.0,
        ("gap", "strengthen", "proof"),
        frozenset(Feature),
    ),
}
PYOMO_METHODS = tuple(name for name, method in METHODS.items() if method.kind == "model")
