"""Doubts: the data is readable, and probably not what its owner meant."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_raised: ContextVar[list[str]] = ContextVar("doubts")

log = logging.getLogger(__name__)


def doubt(message: str) -> None:
    """Warn now, and again with every result. The message names the option that settles it."""
    raised = _raised.get([])
    if message not in raised:
        raised.append(message)
        log.warning("%s", message)


@contextmanager
def doubts_collected() -> Iterator[list[str]]:
    """A list that gains each doubt raised inside the block."""
    token = _raised.set([])
    try:
        yield _raised.get()
    finally:
        _raised.reset(token)
