"""The method `paper`: Lima, Assis and Vivas (2012), from the two CVRPs to the last restart."""

import random
from collections.abc import Callable

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.heuristic.paper.arc_costs import build_network
from vrpb.heuristic.paper.joining import join
from vrpb.heuristic.paper.parameters import PARAMETERS
from vrpb.heuristic.paper.search import Search
from vrpb.heuristic.paper.solution import Routes
from vrpb.heuristic.problem import DELIVERY, MATRIX, PICKUP, Problem, build_problem


def solve_paper(
    instance: Instance,
    run: Run,
    *,
    seed: int,
    iterations: int | None = None,
    initial: Plan | None = None,
) -> None:
    """Search until the paper's stopping rule, `iterations` or the end of the run.

    An `initial` plan, repaired if need be, takes the place of the paper's construction.
    """
    problem = build_problem(instance)
    if problem.min_routes > problem.max_routes or problem.demand.max() > problem.capacity:
        return
    network, rng = build_network(problem), random.Random(seed)

    def post(routes: Routes) -> None:
        run.offer_plan(Plan(routes))

    if initial is None:
        # The construction takes long on large instances, and the run may end at any moment.
        phase_over = _phase_end(run)
        stopgap = Search(
            network, rng, lambda: run.finished if run.plan is None else phase_over(), post
        )
        stopgap.start_from([])
        initial = Plan(_construct(instance, problem, run, rng, iterations))
    search = Search(
        network,
        rng,
        stop=lambda: run.finished,
        on_valid=post,
        on_iteration=lambda: run.count_iterations(1),
        max_iterations=iterations,
    )
    start = search.start_from(initial.routes)
    search.restart(lambda: start)


def _construct(
    instance: Instance, problem: Problem, run: Run, rng: random.Random, iterations: int | None
) -> Routes:
    """Section 2.2.1. Pickups go first, since each of their routes needs a delivery route."""

    def solve_cvrp(kind: int, needed: int) -> Routes:
        nodes = np.append(0, 1 + np.flatnonzero(problem.kind[1:] == kind))
        if len(nodes) == 1 or run.finished:
            return []
        network = build_network(_cvrp(problem, nodes, needed))
        search = Search(network, rng, _phase_end(run), max_iterations=iterations)
        search.restart(lambda: search.start_from([]))
        return [nodes[route].tolist() for route in search.best.routes()] if search.best else []

    pickups = solve_cvrp(PICKUP, 1)
    carriers = 1 if problem.allow_pickup_only else len(pickups)
    deliveries = solve_cvrp(DELIVERY, max(problem.min_routes, carriers))
    return join(instance, deliveries, pickups, problem.closed_road)


def _cvrp(problem: Problem, nodes: Ints, needed: int) -> Problem:
    """The CVRP over these nodes; with exactly `needed` routes if its own load needs fewer."""
    demand = problem.demand[nodes]
    most = min(problem.max_routes, len(nodes) - 1)
    fewest = max(1, -(-int(demand.sum()) // max(problem.capacity, 1)))
    if needed > fewest:
        fewest = most = min(needed, most)
    tabulated = problem.metric == MATRIX
    return problem._replace(
        matrix=problem.matrix[np.ix_(nodes, nodes)] if tabulated else problem.matrix,
        points=problem.points if tabulated else problem.points[nodes],
        demand=demand,
        kind=np.full_like(demand, DELIVERY),
        min_routes=fewest,
        max_routes=most,
    )


def _phase_end(run: Run) -> Callable[[], bool]:
    """A stop rule that leaves most of the time to later phases. With no limit it never fires."""
    reserve = run.budget.remaining * (1 - PARAMETERS.phase_share)
    return lambda: run.finished or run.budget.remaining < reserve
