"""Which row of a matrix belongs to which stop. Stops at one site may share a row."""

import re
from collections.abc import Iterator, Sequence

from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.text import listed, phrases, quoted
from vrpb.instances.files.units import words_of
from vrpb.instances.parsed_instance import ParsedInstance

_SITE_WORDS = phrases("site, location, place, matrix, matriz, local, lugar, ubicacion")
_ROW_HEADERS = phrases("location index, matrix index, matrix row, site index")


def in_order(size: int, parsed: ParsedInstance) -> list[int] | None:
    """The rows of a matrix without labels, if its size fits: one for each stop, or each point."""
    for header, cells in parsed.sites.items():
        if " ".join(words_of(header)) in _ROW_HEADERS:
            for start in (0, 1):
                if None not in (found := _found([str(start + n) for n in range(size)], cells)):
                    return _whole(found)
    if size == len(parsed.ids):
        return list(range(size))
    if parsed.coordinates is None:
        return None
    points: dict[tuple[float, ...], int] = {}
    rows = [points.setdefault(tuple(point), len(points)) for point in parsed.coordinates.tolist()]
    return rows if len(points) == size else None


def by_label(labels: Sequence[str], parsed: ParsedInstance) -> list[int] | None:
    """Where each stop is among the labels, if all are."""
    by_id = _found(labels, parsed.ids)
    if None not in by_id and len(set(by_id)) == len(by_id) == len(labels):
        return _whole(by_id)
    for found in _attempts(labels, parsed, by_id):
        if None not in found and len(set(found)) > 1:
            return _whole(found)
    return None


def by_count(labels: Sequence[str], parsed: ParsedInstance) -> list[int] | None:
    """Labels that only count the rows, as pandas and R write them, stand for the stops in order."""
    counted = counting(labels)
    rows = in_order(len(labels), parsed) if counted else None
    if counted is None or rows is None:
        return None
    positions = [counted[row] for row in rows]
    pairs = zip(parsed.ids, _found(labels, parsed.ids), positions, strict=True)
    clashes = [stop for stop, by_id, position in pairs if by_id not in (None, position)]
    if clashes and counting(parsed.ids) != list(range(len(parsed.ids))):
        doubt(
            f"the labels of the matrix are taken for row numbers, though {quoted(clashes[0])} is "
            "also a stop's id: label it with every id, or confirm with --matrix-order stops"
        )
    return positions


def counting(labels: Sequence[str]) -> list[int] | None:
    """Where each number is, if the labels count from 0, 1 or V1, in any order."""
    numbers = [re.fullmatch(r"[VX]?([0-9]{1,6})(?:\.0)?", label) for label in labels]
    places = {int(number[1]): place for place, number in enumerate(numbers) if number}
    start = 0 if 0 in places else 1
    if sorted(places) != list(range(start, start + len(labels))):
        return None
    return [places[number] for number in sorted(places)]


def unmatched(labels: Sequence[str], parsed: ParsedInstance) -> str:
    """The stops that the labels lack, for a message."""
    attempts = _attempts(labels, parsed, _found(labels, parsed.ids))
    found = min(attempts, key=lambda positions: positions.count(None))
    lost = [stop for stop, position in zip(parsed.ids, found, strict=True) if position is None]
    return listed(map(quoted, lost or parsed.ids))


def _attempts(
    labels: Sequence[str], parsed: ParsedInstance, by_id: list[int | None]
) -> Iterator[list[int | None]]:
    """The ways to match, the most telling first. A stop with a blank site goes by its id."""

    def by(cells: Sequence[str], *, lenient: bool = False) -> list[int | None]:
        rows = zip(cells, _found(labels, cells), by_id, strict=True)
        return [own if at is None and (lenient or not cell) else at for cell, at, own in rows]

    telling = [header for header in parsed.sites if _SITE_WORDS.intersection(words_of(header))]
    yield from (by(parsed.sites[header]) for header in telling)
    known = _whole(by_id)
    yield by_id if len(set(known)) == len(known) else [None] * len(by_id)
    if parsed.names and any(parsed.names):
        yield by(parsed.names)
        if counting(labels) is None:
            yield by(parsed.names, lenient=True)
    if counting(labels) is None:  # any column of small numbers would fit those
        yield from (by(cells) for cells in parsed.sites.values())


def _found(labels: Sequence[str], keys: Sequence[str]) -> list[int | None]:
    return list(map(Labels(labels, None).find, keys))


def _whole(found: list[int | None]) -> list[int]:
    return [position for position in found if position is not None]
