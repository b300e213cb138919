"""Standard output for results, standard error for everything else."""

import errno
import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TextIO

from vrpb.core.errors import InputError
from vrpb.text import inert

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

PIPED_WIDTH = 100
STANDARD_OUTPUT = 1


class Terminal:
    """Writes to its own copies of the streams, since Pyomo redirects the process's as it solves."""

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.live: Console | None = None  # the console of the bar on show; notes go above the bar
        self._cleanup = ExitStack()
        self._out = self._copy(sys.stdout)
        self._err = self._copy(sys.stderr)

    def __enter__(self) -> Self:
        logger, handler = logging.getLogger("vrpb"), _Notes(self)
        self._cleanup.callback(logger.setLevel, logger.level)
        self._cleanup.callback(logger.removeHandler, handler)
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._cleanup.close()

    @property
    def unicode(self) -> bool:
        return (self._out.encoding or "").lower().startswith("utf")

    def show(self, *parts: "RenderableType") -> None:
        """Write a result for a person to read. Sentences stay on one line, for grep."""
        from rich.text import Text

        console = _console(self._out)
        with console.capture() as captured:
            for part in parts:
                console.print(part, soft_wrap=isinstance(part, str | Text))
        self._write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))

    def show_line(self, line: str) -> None:
        self._write(inert(line) + "\n")

    def show_json(self, document: Mapping[str, Any]) -> None:
        self._write(json.dumps(document, allow_nan=False) + "\n")

    def note(self, message: str) -> None:
        text = "\n".join(map(inert, message.split("\n")))
        with suppress(OSError):  # a closed standard error must not cost the result
            if self.live is not None:
                self.live.print(text, soft_wrap=True)
            else:
                self._err.write(text + "\n")
                self._err.flush()

    def error(self, message: str) -> None:
        self.note(f"Error: {message}")

    def bar_console(self) -> "Console | None":
        """Where a live bar goes; None unless standard error is a terminal."""
        return _console(self._err) if self._err.isatty() else None

    def _write(self, text: str) -> None:
        try:
            self._out.write(text)
            self._out.flush()
        except OSError as error:
            # A reader, such as `head`, has seen all it wants. Windows says so with EINVAL.
            if error.errno in (errno.EPIPE, errno.EINVAL):
                return
            raise InputError(f"standard output cannot be written: {error.strerror}") from None

    def _copy(self, stream: TextIO | None) -> TextIO:
        try:
            descriptor = os.dup(stream.fileno()) if stream else os.open(os.devnull, os.O_WRONLY)
        except (OSError, ValueError):
            assert stream is not None
            return stream  # not a file, as under a test runner
        encoding = stream.encoding if stream else None
        copy = os.fdopen(descriptor, "w", encoding=encoding, errors="backslashreplace")
        return self._cleanup.enter_context(copy)


class _Notes(logging.Handler):
    def __init__(self, terminal: Terminal) -> None:
        super().__init__()
        self._terminal = terminal

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        self._terminal.note(prefix + inert(record.getMessage()))


def _console(stream: TextIO) -> "Console":
    from rich.console import Console

    width = None if stream.isatty() else PIPED_WIDTH
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def close_standard_output() -> None:
    """From here on, whatever is printed to the process's standard output goes nowhere."""
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), STANDARD_OUTPUT)


@contextmanager
def stray_output_dropped() -> Iterator[None]:
    """A solver's native code may print, whatever its options say; that is not our result."""
    original = os.dup(STANDARD_OUTPUT)
    close_standard_output()
    try:
        yield
    finally:
        os.dup2(original, STANDARD_OUTPUT)
        os.close(original)


@contextmanager
def one_interrupt_ignored() -> Iterator[None]:
    """An impatient second Ctrl-C must not lose the plan that is being saved; a third may."""
    on_main = threading.current_thread() is threading.main_thread()
    if not on_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(
        signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.default_int_handler)
    )
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
