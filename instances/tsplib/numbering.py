"""Sections with a numbered row for each node or vehicle, and lists of nodes."""

import itertools
from collections.abc import Collection, Iterable

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import parse_plain, parse_whole
from vrpb.instances.files.text import listed, quoted
from vrpb.instances.tsplib.keywords import Document, Part

END_OF_LIST = "-1"
MAX_UNITS = 20

Rows = list[tuple[int, list[str]]]  # by position: its line, and the words after its number


class Numbering:
    """The numbers of the nodes or the vehicles, as many as the key announces."""

    def __init__(self, numbers: Iterable[int], what: str, key: str) -> None:
        self.numbers, self.what, self.key = sorted(numbers), what, key
        self._positions = {number: position for position, number in enumerate(self.numbers)}

    def __len__(self) -> int:
        return len(self.numbers)

    def position(self, word: str, line: int) -> int:
        number = parse_whole(word, line)
        if number in self._positions:
            return self._positions[number]
        first, last = self.numbers[0], self.numbers[-1]
        cause = f"{self.key} makes them {first} to {last}"
        if last - first >= len(self):
            cause = "the section of quantities has no row for it"
        raise InputError(
            f"line {line}: there is no {self.what} {number}, since {cause}: correct one of the two"
        )

    def rows(self, section: Part) -> Rows:
        """One row for each number; the file may have them in any order."""
        rows: dict[int, tuple[int, list[str]]] = {}
        for line, words in section.rows():
            if words == [END_OF_LIST] and len(rows) == len(self):
                continue
            position = self.position(words[0], line)
            if position in rows:
                raise InputError(
                    f"line {line}: duplicate {self.what} {self.numbers[position]} in "
                    f"{section.keyword}, also in line {rows[position][0]}: keep one row"
                )
            rows[position] = line, words[1 : 2 * MAX_UNITS]
        if missing := [str(number) for at, number in enumerate(self.numbers) if at not in rows]:
            raise section.refusal(
                f"has {len(rows):,} of the {len(self):,} rows that {self.key} announces; missing "
                f"are {self.what}s {listed(missing)}: add them, correct {self.key}, or get the "
                "whole file"
            )
        return [rows[position] for position in range(len(self))]

    def values(self, section: Part, rows: Rows, widths: Collection[int]) -> Floats:
        """The rows as numbers. All have the same one of `widths`."""
        for line, words in rows:
            if len(words) not in widths:
                raise InputError(
                    f"line {line}: a row of {section.keyword} needs a {self.what} number and "
                    f"{min(widths)} more, not {len(words)}: correct it"
                )
            widths = [len(words)]
        return np.array([[parse_plain(word, line) for word in words] for line, words in rows])

    def amounts(self, section: Part, width: int | None, advice: str = "correct it") -> Floats:
        """A section of numbers that are not negative; with no width, one for each unit of load."""
        rows = self.rows(section)
        values = self.values(section, rows, [width] if width else range(1, MAX_UNITS + 1))
        for position, column in np.argwhere(values < 0)[:1]:
            raise InputError(
                f"line {rows[position][0]}: {values[position, column]:g} in {section.keyword} is "
                f"negative: {advice}"
            )
        return values

    def members(self, section: Part) -> list[int]:
        """The distinct positions that a section lists, up to an optional -1."""
        found: dict[int, None] = {}
        words = ((line, word) for line, row in section.rows() for word in row)
        for line, word in itertools.takewhile(lambda entry: entry[1] != END_OF_LIST, words):
            position = self.position(word, line)
            if position in found:
                raise InputError(
                    f"line {line}: duplicate {self.what} {word} in {section.keyword}: keep one"
                )
            found[position] = None
        for line, word in words:
            raise InputError(f"line {line}: {quoted(word)} follows the closing -1: move it before")
        return list(found)


def node_numbering(document: Document, quantities: Part) -> Numbering:
    """From 1, from 0, or with gaps where the section has just the rows that are announced."""
    if "DIMENSION" not in document.keys:
        raise InputError("DIMENSION is missing: add it, with the number of nodes and the depot")
    part = document.keys["DIMENSION"]
    count = parse_whole(part.text, part.line)
    if count < 2:
        raise part.refusal("must be at least 2: a depot and a customer")
    try:
        limits.require_customers(count - 1)
    except InputError as error:
        raise part.refusal(f"is {count:,}, so {error}") from None
    rows = itertools.islice(quantities.rows(), count + 1)
    numbers = [parse_whole(words[0], line) for line, words in rows if words != [END_OF_LIST]]
    if len(set(numbers)) == len(numbers) == count and min(numbers) >= 0:
        return Numbering(numbers, "node", "DIMENSION")
    first = 0 if 0 in numbers else 1
    return Numbering(range(first, first + count), "node", "DIMENSION")
