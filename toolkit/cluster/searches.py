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
from vrpb.engine.runner import Step, load_steps, warm_up
from vrpb.engine.settings import MAX_SEED, Settings
from vrpb.engine.supervision import Supervisor, clock_held
from vrpb.text import counted

RETURN_SECONDS = 0.3  # a search ends this early, so that its last plan arrives in time
WARM_UP_SECONDS = 120.0  # the longest that the clock is held for workers to compile

Report = tuple[Sequence[Sequence[int]] | None, int]  # a better plan's routes; new iterations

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
            warming = [
                client.submit(warm_up, "ils", pure=False, workers=worker, allow_other_workers=True)
                for worker in threads
            ]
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
    routes, iterations = report
    run.count_iterations(iterations)
    if routes is not None:
        run.offer_plan(Plan(routes))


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
    from vrpb.heuristic.ils.driver import solve_ils

    supervisor = Supervisor(instance, settings.seconds)
    run, stop = supervisor.run, StopSignal(stop_name)
    sent: Plan | None = None
    reported = 0

    def report(_: object) -> bool:
        nonlocal sent, reported
        plan, iterations = run.plan, run.iterations
        if plan is not None and plan is not sent:
            publish(topic, (plan.routes, iterations - reported))
            sent, reported = plan, iterations
        return stop.is_set()

    search = partial(
        solve_ils,
        instance,
        run,
        seed=settings.seed,
        iterations=settings.iterations,
        initial=settings.initial,
    )
    supervisor.supervise(lambda: search, report)
    return None if run.plan is None else run.plan.routes, run.iterations - reported
