"""Loads code ahead of a run, so that a process's first run has as much time as the others."""

from contextlib import suppress

from vrpb.core.errors import VrpbError
from vrpb.core.instance import Instance
from vrpb.core.problem.features import Feature
from vrpb.engine.methods import METHODS
from vrpb.engine.runner import solve_with
from vrpb.engine.settings import Settings
from vrpb.instances.generator.random_instances import generate

CUSTOMERS = 8
ITERATIONS = 10
SECONDS = 30.0  # only a cap: the iterations, or a proof, end it

_warm: set[tuple[str, frozenset[Feature]]] = set()


def warm_up(method: str, instance: Instance) -> None:
    """Load the method, and the search for the instance's features, which has kernels of its own."""
    _run_once(method, generate(CUSTOMERS))
    if instance.features:
        _run_once("ils", instance)


def _run_once(method: str, instance: Instance) -> None:
    if (method, instance.features) in _warm:
        return
    iterations = ITERATIONS if "iterations" in METHODS[method].options else None
    with suppress(VrpbError):  # the run itself will meet and report whatever is wrong
        result = solve_with(instance, Settings(method, SECONDS, iterations, workers=1))
        if result.status != "infeasible":  # or it was turned down before any search
            _warm.add((method, instance.features))
