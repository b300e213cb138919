"""A connection to a Dask scheduler, and the messages between a client and its tasks."""

import logging
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from vrpb.core.errors import InputError
from vrpb.version import __version__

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
        _require_same_version(client, address)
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


def _require_same_version(client: Any, address: str) -> None:
    """The scheduler runs no task, but it unpickles each one."""

    def version() -> str:  # local, so that it is sent by value to a machine that lacks vrpb
        from importlib import metadata

        try:
            return f"vrpb {metadata.version('vrpb')}"
        except metadata.PackageNotFoundError:
            return "no vrpb"

    found = {f"the scheduler at {address}": client.run_on_scheduler(version)}
    for worker, has in client.run(version, on_error="return").items():
        if not isinstance(has, OSError):  # a worker that is lost matters no more
            found[f"the worker {worker}"] = has if isinstance(has, str) else "no vrpb"
    for machine, has in found.items():
        if has != f"vrpb {__version__}":
            raise InputError(
                f"{machine} has {has}: install vrpb {__version__} on the scheduler and on every "
                "worker, and start them again"
            )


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
