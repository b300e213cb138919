"""The fast ILS: which search runs, and how each core spends its time."""

import math
from functools import partial

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.core.runtime.threads import side_by_side
from vrpb.heuristic.ils.classic import start as classic
from vrpb.heuristic.ils.family import start as family
from vrpb.heuristic.ils.parameters import Parameters, parameters_for
from vrpb.heuristic.ils.population import Population
from vrpb.heuristic.ils.schedule import Schedule
from vrpb.heuristic.ils.worker import Worker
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
    parameters = parameters or parameters_for(instance)
    last = run.budget.elapsed + run.budget.remaining
    prepare = family.prepare if instance.features else classic.prepare
    start = prepare(instance, parameters, initial)
    if start is None:
        return

    def work(number: int) -> None:
        worker = Worker(instance, start, parameters, run, new_stream(seed, number))
        end = last if seconds is None else min(last, run.budget.elapsed + seconds)
        _spend(worker, Schedule(run, end, iterations), keep=initial is not None)
        if extra := parameters.extra_iterations * instance.customers:
            _insist(worker, Schedule(run, end, extra))

    side_by_side([partial(work, number) for number in range(workers)], run.budget)


def _insist(worker: Worker, schedule: Schedule) -> None:
    """Where the search has ended without a valid plan, go on until there is one."""
    if worker.best_cost < math.inf or schedule.over:
        return
    parameters, chain = worker.parameters, worker.chain(worker.best_plan)
    while worker.best_cost == math.inf and not schedule.over:
        worker.cool(chain, schedule, parameters.quick_temperature, parameters.first_slice)


def _spend(worker: Worker, schedule: Schedule, keep: bool) -> None:
    """Descend to a fair plan at once; then anneal, with populations where there is time for them.

    With `keep`, a start that the descent hardly improves is not heated until its layout is lost.
    """
    parameters, customers = worker.parameters, len(worker.everyone)
    chain = worker.chain(worker.best_plan)
    given = worker.best_cost
    worker.cool(chain, schedule, parameters.quick_temperature, parameters.first_slice)
    quick = min(
        parameters.quick_share * schedule.iterations_left, parameters.quick_iterations * customers
    )
    worker.cool(chain, schedule, parameters.quick_temperature, quick)

    start = worker.best_plan
    keep = keep and worker.best_cost > (1 - parameters.polished) * given
    shortest = max(parameters.shortest_member, parameters.member_visits * customers)
    member = max(worker.start.member_iterations, shortest)
    full = parameters.most_members * member / parameters.founding_share
    while not schedule.over:
        left = schedule.iterations_left
        length = full if math.isinf(left) else left / max(1, left // full)
        founding = parameters.founding_share * length
        count = min(int(founding / member), parameters.most_members)
        if count < parameters.fewest_members:
            hottest = parameters.quick_temperature if keep else parameters.first_temperature
            worker.cool(worker.chain(worker.best_plan), schedule, hottest, math.inf)
            return
        end = schedule.done + length if length < left else math.inf
        population = Population(worker, schedule)
        if keep or worker.start.founder:
            population.admit(worker.chain(start))
        population.found(worker.start.founder or start, count, founding / count)
        population.breed(end)
