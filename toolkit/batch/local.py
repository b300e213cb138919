"""Runs jobs on this machine's cores.

The workers are plain subprocesses: `multiprocessing` would import the caller's script again, and
forking is unsafe once a solver has started threads.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence
from contextlib import suppress

from vrpb.batch.records import Ending, Job

COMMAND = (sys.executable, "-P", "-c", "from vrpb.batch.worker import serve; serve()")
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
POLL = 0.2  # seconds; an endless wait would not notice Ctrl-C everywhere


def run_locally(jobs: Sequence[Job], workers: int) -> Generator[tuple[Job, Ending], None, None]:
    """Yield each job as it ends. Closing the generator kills the workers."""
    waiting: queue.SimpleQueue[Job] = queue.SimpleQueue()
    ended: queue.SimpleQueue[tuple[Job, Ending]] = queue.SimpleQueue()
    for job in jobs:
        waiting.put(job)
    pool = [_Worker() for _ in range(min(workers, len(jobs)))]
    try:
        for worker in pool:
            threading.Thread(target=worker.drain, args=(waiting, ended), daemon=True).start()
        left = len(jobs)
        while left:
            try:
                finished = ended.get(timeout=POLL)
            except queue.Empty:
                continue
            left -= 1
            yield finished
    finally:
        for worker in pool:
            worker.close()


class _Worker:
    """One process, started afresh whenever a job has killed or spoilt it."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def drain(
        self, waiting: "queue.SimpleQueue[Job]", ended: "queue.SimpleQueue[tuple[Job, Ending]]"
    ) -> None:
        with suppress(queue.Empty):
            while not self._closed:
                job = waiting.get_nowait()
                ended.put((job, self._run(job)))

    def close(self) -> None:
        self._closed = True
        self._kill()

    def _run(self, job: Job) -> Ending:
        try:
            process = self._started()
            assert process.stdin is not None
            assert process.stdout is not None
            pickle.dump((job.subject.instance, job.settings), process.stdin)
            process.stdin.flush()
            reply: tuple[Ending, bool] = pickle.load(process.stdout)
        except Exception as error:
            code = self._kill()
            cause = error if code is None else f"exit code {code}; it may have run out of memory"
            return Ending(None, f"the worker process failed ({cause})")
        ending, reusable = reply
        if not reusable:
            self._kill()
        return ending

    def _started(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise OSError("the benchmark has ended")
            if self._process is None:
                paths = os.pathsep.join(os.fspath(path) or os.curdir for path in sys.path)
                self._process = subprocess.Popen(
                    COMMAND,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, **ONE_THREAD, "PYTHONPATH": paths},
                    # A group of its own, since Ctrl-C is the parent's.
                    process_group=0 if os.name == "posix" else None,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            return self._process

    def _kill(self) -> int | None:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.returncode
