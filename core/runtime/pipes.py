"""The child's side of a subprocess that answers pickled requests on its standard streams."""

import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO, NoReturn


def answer_requests(answer: Callable[..., object]) -> NoReturn:
    """Call `answer` with the items of each request, for as long as the parent lives."""
    # Whatever a solver prints must not land among the replies. And on Windows, SciPy's libraries
    # inspect standard input as they load, which waits for ever behind a thread that is reading it.
    replies = os.fdopen(_taken_over(sys.stdout.fileno()), "wb")
    pipe = os.fdopen(_taken_over(sys.stdin.fileno()), "rb")
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    while True:
        pickle.dump(answer(*requests.get()), replies)
        replies.flush()


def _taken_over(descriptor: int) -> int:
    """A private copy of a standard stream, which itself then leads nowhere."""
    copy, nowhere = os.dup(descriptor), os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, descriptor)
    os.close(nowhere)
    return copy


def _listen(pipe: BinaryIO, requests: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the parent ends, however it ends; this process then ends too."""
    try:
        with suppress(EOFError):
            while True:
                requests.put(pickle.load(pipe))
    finally:
        os._exit(0)
