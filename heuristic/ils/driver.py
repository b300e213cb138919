"""The fast ILS: its preparation, and how each core spends its time."""

import math
from functools import partial

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.core.runtime.threads import side_by_side
from vrpb.heuristic.ils.moves.savings import Routes, construct
from vrpb.heuristic.ils.neighbours import nearest_customers
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.ils.population import Population
from vrpb.heuristic.ils.schedule import Schedule
from vrpb.heuristic.ils.search import new_search
from vrpb.heuristic.ils.worker import Worker
from vrpb.heuristic.problem import Problem, build_problem
from vrpb.heuristic.randomness import new_stream


def solve_ils(
    instance: Instance,
    run: Run,
    *,
    seed: int,
    iterations: int | None = None,
    initial: Plan | None = None,
    workers: int = 1,
    seconds: float | None = None,
    parameters: Parameters | None = None,
) -> None:
    """Search until the run ends, `seconds` pass, or each worker has done `iterations`.

    `seconds` count from the first iteration: loading the kernels would use up a short search.
    """
    parameters = parameters or Parameters()
    last = run.budget.elapsed + run.budget.remaining
    problem = build_problem(instance)
    if problem.min_routes > problem.max_routes or problem.demand.max() > problem.capacity:
        return
    neighbours = nearest_customers(problem, parameters.ruin_neighbours)
    start = construct(instance, problem, neighbours)
    arc = _typical_arc(instance, problem, start)
    if initial is not None:
        start = [list(route) for route in initial.routes]

    def work(number: int) -> None:
        search = new_search(problem, neighbours, parameters, arc, new_stream(seed, number))
        worker = Worker(problem, search, parameters, run, start)
        end = last if seconds is None else min(last, run.budget.elapsed + seconds)
        _spend(worker, Schedule(run, end, iterations), keep=initial is not None)

    side_by_side([partial(work, number) for number in range(workers)], run.budget)


def _spend(worker: Worker, schedule: Schedule, keep: bool) -> None:
    """Descend to a fair plan at once; then anneal, with populations where there is time for them.

    With `keep`, a start that the descent hardly improves is not heated until its layout is lost.
    """
    parameters, customers = worker.parameters, len(worker.everyone)
    chain = worker.chain(worker.best_routes)
    given = worker.best_cost
    worker.cool(chain, schedule, parameters.quick_temperature, parameters.first_slice)
    quick = min(
        parameters.quick_share * schedule.iterations_left, parameters.quick_iterations * customers
    )
    worker.cool(chain, schedule, parameters.quick_temperature, quick)

    start = worker.best_routes
    keep = keep and worker.best_cost > (1 - parameters.polished) * given
    route_size = customers / worker.problem.min_routes
    member = parameters.member_iterations * customers**2 * min(route_size, parameters.long_route)
    member = max(member, parameters.shortest_member)
    full = parameters.most_members * member / parameters.founding_share
    while not schedule.over:
        left = schedule.iterations_left
        length = full if math.isinf(left) else left / max(1, left // full)
        founding = parameters.founding_share * length
        count = min(int(founding / member), parameters.most_members)
        if count < parameters.fewest_members:
            hottest = parameters.quick_temperature if keep else parameters.first_temperature
            worker.cool(worker.chain(worker.best_routes), schedule, hottest, math.inf)
            return
        end = schedule.done + length if length < left else math.inf
        population = Population(worker, schedule)
        if keep:
            population.admit(worker.chain(start))
        population.found(start, count, founding / count)
        population.breed(end)


def _typical_arc(instance: Instance, problem: Problem, routes: Routes) -> float:
    """The mean arc between two customers of one kind, or of any arc where there are none such."""
    tails, heads = map(np.array, Plan(routes).arcs())
    lengths = instance.distances(tails, heads)
    inner = (tails > 0) & (heads > 0) & (problem.kind[tails] == problem.kind[heads])
    for sample in (lengths[inner], lengths):
        if (finite := sample[np.isfinite(sample)]).any():
            return float(finite.mean())
    return 1.0
