"""Runs jobs on a Dask cluster."""

import logging
import time
from collections.abc import Generator, Sequence
from itertools import islice
from typing import Any

from vrpb.batch.jobs import recertified, run_job
from vrpb.batch.records import Ending, Job
from vrpb.cluster.client import POLL, StopSignal, connected
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.engine.settings import Settings
from vrpb.version import __version__

MAX_IN_FLIGHT = 1_000

logger = logging.getLogger(__name__)


def run_on_cluster(
    jobs: Sequence[Job], address: str, workers: int | None
) -> Generator[tuple[Job, Ending], None, None]:
    """Yield each job as it ends. Dask gives the job of a lost worker to another."""
    waiting = iter(jobs)
    flying: dict[Any, Job] = {}
    with connected(address) as (client, stop):
        staffed = True
        while True:
            for job in islice(waiting, (workers or MAX_IN_FLIGHT) - len(flying)):
                arguments = (job.subject.instance, job.settings, __version__, stop.name)
                flying[client.submit(_bench_run, *arguments, pure=False)] = job
            if not flying:
                return
            for future in [future for future in flying if future.done()]:
                job = flying.pop(future)
                yield job, recertified(job, _ending(future, address))
            staffed = _note_staffing(client, address, staffed)
            time.sleep(POLL)


def _ending(future: Any, address: str) -> Ending:
    try:
        ending: Ending = future.result()
    except BaseException as error:
        if future.status == "error" and isinstance(error, Exception):
            return Ending(None, f"{type(error).__name__}: {error}")
        if isinstance(error, KeyboardInterrupt):
            raise
        raise _lost(address) from None  # no fault of the run, so it is not recorded as failed
    return ending


def _note_staffing(client: Any, address: str, was_staffed: bool) -> bool:
    if client.status != "running":
        raise _lost(address)
    try:
        staffed = bool(client.nthreads())
    except OSError:
        raise _lost(address) from None
    if was_staffed and not staffed:
        logger.warning("The cluster has lost all its workers; waiting for new ones.")
    return staffed


def _lost(address: str) -> InputError:
    return InputError(
        f"the scheduler at {address} went away. Finished runs are saved: "
        "start it again and repeat the command to resume"
    )


def _bench_run(instance: Instance, settings: Settings, version: str, stop_name: str) -> Ending:
    if version != __version__:  # a worker may join after the cluster was inspected
        return Ending(None, f"a worker has vrpb {__version__}, and the client {version}")
    stop = StopSignal(stop_name)
    return run_job(instance, settings, lambda _: stop.is_set())
