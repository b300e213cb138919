"""A local worker process: pickled jobs in on standard input, pickled endings out."""

import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from typing import Any

from vrpb.batch.jobs import run_job
from vrpb.engine.supervision import solver_left_behind


def serve() -> None:
    # Whatever a solver prints must not land among the replies.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        ending = run_job(*requests.get())
        pickle.dump((ending, not solver_left_behind()), replies)
        replies.flush()


def _listen(requests: "queue.SimpleQueue[Any]") -> None:
    """Standard input closes when the parent ends, however it ends; this process then ends too."""
    try:
        with suppress(EOFError):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
