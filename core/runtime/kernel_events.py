"""Tells a clock when Numba compiles or loads a kernel."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, cast

from numba.core import event

from vrpb.core.runtime.budget import Budget

Signal = Callable[[], None]


def compilation_excluded(budget: Budget, announce: Signal) -> AbstractContextManager[None]:
    """Hold the budget's clock while a kernel compiles, and call `announce` the first time."""
    announced = threading.Lock()  # several threads may begin at once

    def begin() -> None:
        budget.pause()
        if announced.acquire(blocking=False):
            announce()

    return _between("numba:compile", begin, budget.resume, _is_ours)


def loading_reported(begin: Signal, end: Signal) -> AbstractContextManager[None]:
    """Call `begin` and `end` around the loading of each kernel. The calls may nest."""
    return _between("numba:compiler_lock", begin, end, lambda _: True)


def _between(
    kind: str, begin: Signal, end: Signal, concerns_us: Callable[[Any], bool]
) -> AbstractContextManager[None]:
    class Listener(event.Listener):  # type: ignore[misc]
        begun = 0

        def on_start(self, started: Any) -> None:
            if concerns_us(started):
                self.begun += 1
                begin()

        def on_end(self, ended: Any) -> None:
            # It may have begun before this listener was installed.
            if concerns_us(ended) and self.begun:
                self.begun -= 1
                end()

    return cast(AbstractContextManager[None], event.install_listener(kind, Listener()))


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("vrpb.")
