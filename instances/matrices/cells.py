"""The entries of a matrix that is written as text."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.instances.files.numerals import parse_number, readings, shown_convention, stated_length
from vrpb.instances.files.text import BLANKS, quoted
from vrpb.instances.files.units import TIME, Measure
from vrpb.instances.tsplib.weights import is_closed

# Rows that float() reads as `parse_number` would, once a decimal comma is a point.
_PLAIN = {
    "point": re.compile(r"[0-9.eE+\-\t]*"),
    "comma": re.compile(r"[0-9,\-\t]*"),
    None: re.compile(r"[0-9\-\t]*"),
}


def is_entry(cell: str) -> bool:
    is_open = cell in BLANKS or is_closed(cell)
    return is_open or bool(readings(cell, math.inf)) or _minutes(cell) is not None


def convention_of(rows: Iterable[Sequence[str]], delimiter: str | None) -> str | None:
    """The decimal mark that the entries show."""
    has_whole_numbers = False
    for cells in rows:
        joined = "".join(cells)
        if ("." in joined or "," in joined) and (shown := shown_convention(cells)):
            return shown
        has_whole_numbers = has_whole_numbers or any(c.isdigit() and c != "0" for c in cells)
    return "point" if delimiter == "," and not has_whole_numbers else None


class Entries:
    """Reads plain numbers, or times such as 0:25 and 25 min, which become minutes."""

    def __init__(self, convention: str | None) -> None:
        self._convention = convention
        self._has_numbers = self._has_times = False

    def measure(self, stated: Measure) -> Measure:
        return Measure(TIME, "minutes") if self._has_times else stated

    def values(self, cells: Sequence[str], place: Callable[[int], str]) -> Floats:
        """NaN for a blank, and inf for a word that closes the road."""
        values = None if self._has_times else self._quickly(cells)
        if values is not None:
            self._has_numbers = self._has_numbers or bool((values[values < math.inf] > 0).any())
            return values
        values = np.empty(len(cells))
        for position, cell in enumerate(cells):
            try:
                values[position] = self._value(cell)
            except InputError as error:
                closing = "" if is_entry(cell) else ", or inf where there is no road"
                raise InputError(f"{place(position)}: {error}{closing}") from None
        return values

    def _quickly(self, cells: Sequence[str]) -> Floats | None:
        closed = list(map(is_closed, cells))
        joined = "\t".join(["0" if shut else c for c, shut in zip(cells, closed, strict=True)])
        words = joined.replace(",", ".").split("\t")
        if not _PLAIN[self._convention].fullmatch(joined) or len(words) != len(cells):
            return None
        try:
            values = np.array(words, dtype=np.float64)
        except ValueError:
            return None
        values[closed] = [math.inf if c else math.nan for c in itertools.compress(cells, closed)]
        return values

    def _value(self, cell: str) -> float:
        if cell in BLANKS or is_closed(cell):
            return math.nan if cell in BLANKS else math.inf
        if (value := _minutes(cell)) is not None:
            self._has_times = True
        else:
            value = parse_number(cell, self._convention)
            self._has_numbers = self._has_numbers or value > 0
        if self._has_numbers and self._has_times:
            raise InputError(
                f"{quoted(cell)} mixes plain numbers with times such as 0:25: write all one way"
            )
        return value


def _minutes(cell: str) -> float | None:
    if cell.isdigit() or cell.lower().rstrip("0123456789., ").lstrip("0123456789., ") == "m":
        return None  # 25 m may be metres
    return stated_length(cell)
