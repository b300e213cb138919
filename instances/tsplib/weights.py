"""TSPLIB's matrix layouts and distance functions (Reinelt, "TSPLIB 95")."""

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import parse_plain
from vrpb.instances.files.text import quoted
from vrpb.instances.tsplib.keywords import Part
from vrpb.instances.tsplib.vocabulary import NO_LIMIT

CHUNK_CHARACTERS = 200_000
GEO_PI = 3.141592  # TSPLIB's published optima rest on these two values
GEO_RADIUS_KM = 6378.388

# The columns that each row holds. A triangle by columns is the opposite triangle by rows.
_SPANS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda row, n: range(n),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda row, n: range(row)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), lambda row, n: range(row + 1)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda row, n: range(row + 1, n)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), lambda row, n: range(row, n)),
}
_PLAIN = re.compile(r"[0-9.eE+\-\s]*")
_BLANK = re.compile(r"\s")


def _straight(point: Floats, points: Floats) -> Floats:
    lengths: Floats = np.sqrt(((points - point) ** 2).sum(axis=1))
    return lengths


def _pseudo_euclidean(point: Floats, points: Floats) -> Floats:
    lengths: Floats = np.ceil(np.sqrt(((points - point) ** 2).sum(axis=1) / 10))
    return lengths


def _geographical(point: Floats, points: Floats) -> Floats:
    (latitude, longitude), (latitudes, longitudes) = point * GEO_PI / 180, points.T * GEO_PI / 180
    q1 = np.cos(longitude - longitudes)
    q2, q3 = np.cos(latitude - latitudes), np.cos(latitude + latitudes)
    angles = np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))
    lengths: Floats = np.floor(GEO_RADIUS_KM * angles + 1)
    return lengths


# Distances from one point to all, for the types that an instance cannot compute itself.
FUNCTIONS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "ATT": _pseudo_euclidean,
    "GEO": _geographical,
    "EUC_3D": lambda a, b: np.floor(_straight(a, b) + 0.5),
    "EXACT_3D": _straight,
    **dict.fromkeys(("CEIL_2D", "CEIL_3D"), lambda a, b: np.ceil(_straight(a, b))),
    **dict.fromkeys(("FLOOR_2D", "FLOOR_3D"), lambda a, b: np.floor(_straight(a, b))),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda a, b: np.floor(abs(a - b).sum(axis=1) + 0.5)),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda a, b: np.floor(abs(a - b).max(axis=1) + 0.5)),
}


def geo_degrees(points: Floats) -> Floats:
    """GEO coordinates are written DDD.MM, with minutes after the point."""
    whole = np.trunc(points)
    degrees: Floats = whole + 5 * (points - whole) / 3
    return degrees


def computed_matrix(kind: str, points: Floats) -> Floats:
    """All distances under one of FUNCTIONS."""
    limits.require_matrix(len(points))
    matrix = np.empty((len(points), len(points)))
    for row, point in enumerate(points):
        matrix[row] = FUNCTIONS[kind](point, points)
    return matrix


def explicit_matrix(section: Part, layout: str, nodes: int) -> Floats:
    """The matrix of an EDGE_WEIGHT_SECTION, however its lines wrap."""
    if layout not in _SPANS:
        raise section.refusal(
            f"has the EDGE_WEIGHT_FORMAT {quoted(layout)}: it must be one of {', '.join(_SPANS)}"
        )
    limits.require_matrix(nodes)
    spans = [_SPANS[layout](row, nodes) for row in range(nodes)]
    values = _values(section, sum(map(len, spans)), f"{layout} of DIMENSION {nodes}")
    values[values == NO_LIMIT] = math.inf
    if layout == "FULL_MATRIX":
        return values.reshape(nodes, nodes)
    matrix, start = np.zeros((nodes, nodes)), 0
    for row, span in enumerate(spans):
        columns = slice(span.start, span.stop)
        matrix[row, columns] = matrix[columns, row] = values[start : start + len(span)]
        start += len(span)
    return matrix


def _values(section: Part, expected: int, shape: str) -> Floats:
    values, count = np.empty(expected), 0
    for chunk in _chunks(section):
        numbers = _numbers(chunk)
        if count + len(numbers) > expected:
            raise section.refusal(
                f"has more than the {expected:,} numbers of a {shape}: check those two keys"
            )
        values[count : count + len(numbers)] = numbers
        count += len(numbers)
    if count < expected:
        raise section.refusal(
            f"has {count:,} numbers, and a {shape} needs {expected:,}: "
            "check those two keys, or get the whole file"
        )
    return values


def _chunks(section: Part) -> Iterator[Part]:
    """Pieces that end between numbers, so that a huge section is never split all at once."""
    text, start, line = section.text, 0, section.line
    while start < len(text):
        blank = _BLANK.search(text, start + CHUNK_CHARACTERS)
        end = blank.end() if blank else len(text)
        yield Part(section.keyword, line, text[start:end])
        start, line = end, line + text.count("\n", start, end)


def _numbers(chunk: Part) -> Floats:
    values = plain_floats(chunk.text.split()) if _PLAIN.fullmatch(chunk.text) else None
    if values is not None:
        return values
    return np.array([_weight(word, line) for line, words in chunk.rows() for word in words])


def plain_floats(words: list[str]) -> Floats | None:
    """The words as distances at full speed; None where one needs a closer look."""
    try:
        values = np.array(words, dtype=np.float64)
    except ValueError:
        return None
    return values if ((values >= 0) & (values <= MAX_NUMBER)).all() else None


def is_closed(word: str) -> bool:
    """Whether a matrix entry says that the arc cannot be driven."""
    return word.lower() in ("", "null", "inf", "+inf", "infinity", "∞")


def _weight(word: str, line: int) -> float:
    value = math.inf if is_closed(word) else parse_plain(word, line)
    if value < 0:
        raise InputError(
            f"line {line}: the distance {value:g} is negative: correct it, or write inf for an "
            "arc that cannot be driven"
        )
    return value
