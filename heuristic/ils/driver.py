"""The fast ILS: annealing in cycles, on one or several cores."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.run import Run
from vrpb.heuristic.ils.chain import Chain
from vrpb.heuristic.ils.construction import Routes, construct
from vrpb.heuristic.ils.neighbours import nearest_customers
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.ils.schedule import Schedule
from vrpb.heuristic.ils.search import new_search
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
    """Search until the run ends, `seconds` pass, or each worker has done `iterations`."""
    parameters = parameters or Parameters()
    problem = build_problem(instance)
    if problem.min_routes > problem.max_routes or problem.demand.max() > problem.capacity:
        return
    neighbours = nearest_customers(problem, parameters.ruin_neighbours)
    start = construct(instance, problem, neighbours)
    arc = _typical_arc(instance, problem, start)
    if initial is not None:
        start = [list(route) for route in initial.routes]

    def work(worker: int) -> None:
        schedule = Schedule(run, seconds, iterations)
        search = new_search(problem, neighbours, parameters, arc, new_stream(seed, worker))
        chain = Chain(problem, search, start)
        _post(chain, run)
        while not schedule.over:
            _cycle(chain, schedule, run, parameters, arc)

    if workers == 1:
        work(0)
        return
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(work, range(workers)))


def _cycle(chain: Chain, schedule: Schedule, run: Run, parameters: Parameters, arc: float) -> None:
    wanted = parameters.cycle_iterations * len(chain.problem.demand) ** 1.5
    hot, cooling = arc * parameters.first_temperature, parameters.last_temperature / parameters.first_temperature
    progress = 0.0
    cycles = None
    while progress < 1 and not schedule.over:
        left = schedule.iterations_left
        if cycles is None and math.isfinite(left):
            cycles = max(1, round(left / wanted))
            done = 0
        length = wanted if cycles is None else (left + done) / cycles
        steps = max(1, int(min(parameters.slice_iterations, left, length / 20)))
        reached = min(1.0, progress + (1 - progress) * steps / max(steps, length - (done if cycles else wanted * progress)))
        chain.anneal(steps, hot * cooling**progress, hot * cooling**reached)
        schedule.count(steps)
        if cycles:
            done += steps
        progress = reached
        _post(chain, run)


def _post(chain: Chain, run: Run) -> None:
    if chain.best_cost < run.cost * (1 - 1e-11):
        run.offer_plan(Plan(chain.best_routes()))


def _typical_arc(instance: Instance, problem: Problem, routes: Routes) -> float:
    """The mean arc between two customers of one kind, or of any arc where there are none such."""
    tails, heads = map(np.array, Plan(routes).arcs())
    lengths = instance.distances(tails, heads)
    inner = (tails > 0) & (heads > 0) & (problem.kind[tails] == problem.kind[heads])
    for sample in (lengths[inner], lengths):
        if (finite := sample[np.isfinite(sample)]).any():
            return float(finite.mean())
    return 1.0
