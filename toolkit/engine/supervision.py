"""Runs a solver on a background thread, so that time limits and Ctrl-C never depend on it."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vrpb.core.instance import Instance
from vrpb.core.runtime.progress import Progress
from vrpb.core.runtime.run import Run
from vrpb.engine.fair_budget import FairBudget

ProgressCallback = Callable[[Progress], object]

SOLVER_THREAD = "vrpb-solver"
TICK = 0.1  # seconds between calls of the progress callback
PATIENCE = 0.25  # seconds that a solver is given to return once it should have

logger = logging.getLogger(__name__)


class Supervisor:
    """One run, and the thread that works on it."""

    def __init__(
        self, instance: Instance, seconds: float, *, overtime: float = 0.0, gap: float = 0.0
    ) -> None:
        self._clock = FairBudget(seconds, overtime, lambda: self.run.plan is not None)
        self.run: Run = Run(instance, self._clock, gap)
        self.interrupted = False
        self._returned = threading.Event()
        self._error: BaseException | None = None

    def supervise(
        self, load: Callable[[], Callable[[], None]], progress: ProgressCallback | None = None
    ) -> None:
        """Run the solver that `load` imports until it returns, time is up or the user stops it.

        A solver that does not return when it should is left behind; what it posted stands.
        """
        thread = threading.Thread(target=self._work, args=(load,), name=SOLVER_THREAD, daemon=True)
        try:
            thread.start()
            self._watch(progress)
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self._clock.stop()
            self._await_return(thread)
        if self._error is not None:
            raise self._error

    def _work(self, load: Callable[[], Callable[[], None]]) -> None:
        clock = self._clock
        try:
            clock.begin_loading()
            from vrpb.core.runtime.kernel_events import compilation_excluded, loading_reported

            with (
                compilation_excluded(clock, _announce_compilation),
                loading_reported(clock.begin_loading, clock.end_loading),
            ):
                solver = load()
                clock.end_loading()
                clock.solver_imported()
                solver()
        except BaseException as error:
            self._error = error
        finally:
            self._returned.set()

    def _watch(self, progress: ProgressCallback | None) -> None:
        run = self.run
        while not self._returned.wait(min(TICK, max(self._clock.remaining, TICK / 10))):
            if progress is not None and progress(run.progress()):
                return
            # After a proof of infeasibility the thread goes on to look for a remedy. And a kernel
            # that was dropped half compiled would be compiled again by every later run.
            settled = run.settled and run.infeasible is None and not self._clock.paused
            if settled or self._clock.remaining == 0:
                return

    def _await_return(self, thread: threading.Thread) -> None:
        deadline = time.monotonic() + PATIENCE
        while thread.is_alive() and time.monotonic() < deadline:
            try:
                thread.join(max(0.0, deadline - time.monotonic()))
            except KeyboardInterrupt:
                self.interrupted = True


@contextmanager
def clock_held(run: Run) -> Iterator[None]:
    run.budget.pause()
    try:
        yield
    finally:
        run.budget.resume()


def solver_left_behind() -> bool:
    """Whether a solver of an earlier run is still at work in this process."""
    return any(thread.name == SOLVER_THREAD for thread in threading.enumerate())


def _announce_compilation() -> None:
    logger.info("Compiling the solver. This happens once and does not count against the limit.")
