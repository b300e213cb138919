"""Live progress, drawn on standard error when that is a terminal."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from vrpb import text
from vrpb.cli.terminal import Terminal, stray_output_dropped
from vrpb.core.runtime.progress import Progress

Update = Callable[[str, float, float, str], None]  # label, done, total, details

BAR_WIDTH = 20


@contextmanager
def _bar(terminal: Terminal) -> Iterator[Update | None]:
    console = terminal.bar_console()
    if console is None:
        yield None
        return
    from rich import progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", style="bold", markup=False),
        progress.BarColumn(BAR_WIDTH),
        progress.TextColumn("{task.fields[details]}", markup=False),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = bar.add_task("", total=None, details="")

    def update(label: str, done: float, total: float, details: str) -> None:
        bar.tasks[task].total = total if math.isfinite(total) else None  # None pulses
        bar.update(task, completed=done, description=label, details=details, refresh=True)

    try:
        with bar:
            terminal.live = console
            yield update
    finally:
        terminal.live = None


@contextmanager
def solve_bar(
    terminal: Terminal, limit_of: Callable[[str], float]
) -> Iterator[Callable[[str, Progress], None]]:
    """The screen while solvers run, and a callback that takes a method and its progress."""
    with stray_output_dropped(), _bar(terminal) as update:

        def advance(method: str, now: Progress) -> None:
            if update is not None:
                details = f"{now.seconds:5.1f} s  cost {text.cost(now.cost)}"
                if now.lower_bound is not None:
                    details += f"  bound {text.cost(now.lower_bound)}  gap {text.percent(now.gap)}"
                update(method, now.seconds, limit_of(method), details)

        yield advance


@contextmanager
def bench_bar(terminal: Terminal) -> Iterator[Callable[[int, int, Mapping[str, Any] | None], None]]:
    """A callback that logs a line for each run, under a bar where there is a terminal."""
    with _bar(terminal) as update:

        def advance(done: int, total: int, run: Mapping[str, Any] | None) -> None:
            if run is not None:
                cost = "" if run["cost"] is None else f" {text.cost(run['cost'])}"
                terminal.note(
                    f"[{done}/{total}] {text.inert(run['instance'])}, {run['method']}, "
                    f"seed {run['seed']}: {run['status']}{cost}"
                )
            if update is not None:
                update("bench", done, total, f"{done} of {total} runs")

        yield advance
