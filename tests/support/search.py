"""Runs the fast ILS for a number of iterations."""

from vrpb.core.runtime.run import Run
from vrpb.heuristic.ils.driver import solve_ils


def search(instance, iterations, seed=1, **options):
    run = Run(instance)
    solve_ils(instance, run, seed=seed, iterations=iterations, **options)
    return run
