"""A local worker process: pickled jobs in on standard input, pickled endings out."""

import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from typing import Any, BinaryIO

from vrpb.batch.jobs import run_job
from vrpb.engine.supervision import solver_left_behind


def serve() -> None:
    # Whatever a solver prints must not land among the replies. And on Windows, SciPy's libraries
    # inspect standard input as they load, which waits for ever behind a thread that is reading it.
    replies = os.fdopen(_taken_over(sys.stdout.fileno()), "wb")
    jobs = os.fdopen(_taken_over(sys.stdin.fileno()), "rb")
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs, requests), daemon=True).start()
    while True:
        ending = run_job(*requests.get())
        pickle.dump((ending, not solver_left_behind()), replies)
        replies.flush()


def _taken_over(descriptor: int) -> int:
    """A private copy of a standard stream, which itself then leads nowhere."""
    copy, nowhere = os.dup(descriptor), os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, descriptor)
    os.close(nowhere)
    return copy


def _listen(jobs: BinaryIO, requests: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the parent ends, however it ends; this process then ends too."""
    try:
        with suppress(EOFError):
            while True:
                requests.put(pickle.load(jobs))
    finally:
        os._exit(0)
