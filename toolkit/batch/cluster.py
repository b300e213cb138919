"""Runs jobs on a Dask cluster. Instances and results travel as messages, never as files."""

import logging
import time
import uuid
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import vrpb
from vrpb.batch.jobs import recertified, run_job
from vrpb.batch.records import Ending, Job
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.methods import Settings

try:
    import distributed
except ImportError:
    raise InputError(
        "--scheduler needs Dask: install vrpb with its `cluster` extra, "
        "as in `pip install '.[cluster]'`"
    ) from None

CONNECT_SECONDS = 5
FIRST_WORKER_SECONDS = 10
POLL = 0.1
STOP_POLL = 0.5  # seconds between a task's questions to the scheduler
MAX_IN_FLIGHT = 1_000

logger = logging.getLogger(__name__)


@contextmanager
def connected(address: str) -> Iterator[tuple[Any, Any]]:
    """A client, and an event that is set at the end so that its running tasks stop."""
    if not address.strip():
        raise InputError("--scheduler is empty: give its address as tcp://HOST:PORT")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}): start one with `dask scheduler`, "
            "and give its address as tcp://HOST:PORT"
        ) from None
    stop = distributed.Event(f"vrpb-stop-{uuid.uuid4().hex}", client)
    dask_logger = logging.getLogger("distributed.client")

    def has_no_traceback(record: logging.LogRecord) -> bool:
        return not record.exc_info  # a lost connection is reported by one InputError instead

    dask_logger.addFilter(has_no_traceback)
    try:
        _require_workers(client, address)
        yield client, stop
    finally:
        with suppress(OSError, TimeoutError, RuntimeError):
            if client.status == "running":
                stop.set()
            client.close(timeout=CONNECT_SECONDS)
        dask_logger.removeFilter(has_no_traceback)


def _require_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
    except TimeoutError:
        raise InputError(
            f"the scheduler at {address} has no workers: start some with "
            f"`dask worker {address} --nthreads 1`"
        ) from None

    def version() -> str:  # local, so that it is sent by value to a worker that lacks vrpb
        from importlib import metadata

        return metadata.version("vrpb")

    for worker, found in client.run(version, on_error="return").items():
        if found != vrpb.__version__ and not isinstance(found, OSError):
            has = f"vrpb {found}" if isinstance(found, str) else "no vrpb"
            raise InputError(
                f"the worker {worker} has {has}: install vrpb {vrpb.__version__} on every worker"
            )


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
                arguments = (job.subject.instance, job.settings, vrpb.__version__, stop.name)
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
    if version != vrpb.__version__:  # a worker may join after the cluster was inspected
        return Ending(None, f"a worker has vrpb {vrpb.__version__}, and the client {version}")
    stop = StopSignal(stop_name)
    return run_job(instance, settings, lambda _: stop.is_set())


def publish(topic: str, message: object) -> None:
    """Send a message from a task to the clients that have subscribed to the topic."""
    distributed.get_worker().log_event(topic, message)


class StopSignal:
    """Tells a task that its client has finished: Dask cannot cancel a task that is running."""

    def __init__(self, name: str) -> None:
        self._event = distributed.Event(name, distributed.get_client())
        self._asked = time.monotonic()

    def is_set(self) -> bool:
        if time.monotonic() - self._asked < STOP_POLL:
            return False
        self._asked = time.monotonic()
        return bool(self._event.is_set())
