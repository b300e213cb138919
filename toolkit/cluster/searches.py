"""One solve as independent searches on a Dask cluster, which report each better plan at once."""

import logging
import time
import uuid
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from vrpb.cluster.client import POLL, StopSignal, connected, publish
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.engine.runner import Step, load_steps
from vrpb.engine.settings import MAX_SEED, Settings
from vrpb.engine.supervision import Supervisor, clock_held
from vrpb.engine.warming import warm_up
from vrpb.text import counted

RETURN_SECONDS = 0.3  # a search ends this early, so that its last plan arrives in time
WARM_UP_SECONDS = 300.0  # the longest that the clock is held for workers to compile

# The routes and types of a better plan, and the new iterations: events take only plain data.
Report = tuple[Sequence[Sequence[int]] | None, Sequence[int] | None, int]

logger = logging.getLogger(__name__)


def load_with_cluster(instance: Instance, run: Run, settings: Settings) -> list[Step]:
    """`ils` runs on the cluster alone; `hybrid` also works here, for the bound."""
    local = [] if settings.method == "ils" else load_steps(instance, run, settings)
    return [partial(_search_on_cluster, instance, run, settings, local)]


def _search_on_cluster(instance: Instance, run: Run, settings: Settings, local: list[Step]) -> None:
    """Run `ils` with seeds counting up from the given one, and `local` here meanwhile."""
    assert settings.scheduler is not None
    with ExitStack() as stack:
        with clock_held(run):
            client, stop = stack.enter_context(connected(settings.scheduler))
            threads = client.nthreads()
            count = settings.workers or sum(threads.values())
            logger.info("Preparing %s on the cluster.", counted(count, "search", "searches"))
            submit = partial(client.submit, pure=False, allow_other_workers=True)
            warming = [submit(warm_up, "ils", instance, workers=worker) for worker in threads]
            _wait(run, warming, WARM_UP_SECONDS)
        topic = f"vrpb-plans-{uuid.uuid4().hex}"
        client.subscribe_topic(topic, lambda event: _receive(run, event[1]))
        seconds = max(run.budget.remaining - RETURN_SECONDS, run.budget.remaining / 2, POLL)
        first = settings.seed + bool(local)  # the local search has the given seed
        searches = []
        for seed in range(first, first + count):
            own = Settings(
                "ils", seconds, settings.iterations, seed % (MAX_SEED + 1), initial=settings.initial
            )
            searches.append(client.submit(_search, instance, own, topic, stop.name, pure=False))
        for step in local:
            step()
        _wait(run, searches, float("inf"))
        _collect(run, searches)


def _wait(run: Run, futures: Sequence[Any], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not (run.finished or all(f.done() for f in futures) or time.monotonic() > deadline):
        time.sleep(POLL / 5)


def _receive(run: Run, report: Report) -> None:
    routes, types, iterations = report
    run.count_iterations(iterations)
    if routes is not None:
        run.offer_plan(Plan(routes, types=types))


def _collect(run: Run, searches: Sequence[Any]) -> None:
    failures = []
    for search in searches:
        if search.status == "finished":
            _receive(run, search.result())
        elif search.done():
            failures.append(search.exception() if search.status == "error" else search.status)
    if len(failures) == len(searches) and run.plan is None and not run.settled:
        raise InputError(f"every search on the cluster failed ({failures[0]}): see its logs")
    if failures:
        logger.warning("%d of %d searches failed: %s", len(failures), len(searches), failures[0])


def _search(instance: Instance, settings: Settings, topic: str, stop_name: str) -> Report:
    """The task on a worker. The client checks the plan that wins."""
    supervisor = Supervisor(instance, settings.seconds)
    run, stop = supervisor.run, StopSignal(stop_name)
    sent: Plan | None = None
    reported = 0

    def report(_: object) -> bool:
        nonlocal sent, reported
        plan, iterations = run.plan, run.iterations
        if plan is not None and plan is not sent:
            publish(topic, _report(plan, iterations - reported))
            sent, reported = plan, iterations
        return stop.is_set()

    def load() -> Step:
        (search,) = load_steps(instance, run, settings)
        return search

    supervisor.supervise(load, report)
    return _report(run.plan, run.iterations - reported)


def _report(plan: Plan | None, iterations: int) -> Report:
    return (None, None, iterations) if plan is None else (plan.routes, plan.types, iterations)
