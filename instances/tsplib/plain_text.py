"""The plain-text copies of the Goetschalckx and Jacobs-Blecha instances.

Lines 1 to 3 hold the numbers of customers, depots and vehicles; line 4 `x y 0 capacity` of the
depot; each further line `x y delivery pickup 0` of a customer.
"""

import itertools
import re

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.problem.construction import Details
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import parse_plain, parse_whole
from vrpb.instances.files.opening import lines
from vrpb.instances.parsed_instance import ParsedInstance

_OPENING = re.compile(r"\s*+(?:\d++[^\S\n]*+\n\s*+){3}[-+\d.]")


def recognises(text: str) -> bool:
    """Whether the text opens with three lines of one whole number each."""
    return _OPENING.match(text) is not None


def parse_plain_text(text: str) -> ParsedInstance:
    """The nodes of the file, the depot first."""
    rows = ((number, line.split()) for number, line in lines(text) if not line.isspace())
    counts = [(number, parse_whole(row[0], number)) for number, row in itertools.islice(rows, 3)]
    (_, customers), (depots_line, depots), (_, vehicles) = counts
    limits.require_customers(customers)
    if depots != 1:
        raise InputError(
            f"line {depots_line}: this format has no room for several depots: it must say 1"
        )
    x, y, _, capacity = _numbers(*next(rows), "x y 0 capacity")
    points, demands, pickups = [(x, y)], [0.0], [0.0]
    for number, row in itertools.islice(rows, customers + 1):
        x, y, delivery, pickup, _ = _numbers(number, row, "x y delivery pickup 0")
        points.append((x, y))
        demands.append(delivery)
        pickups.append(pickup)
    if len(points) - 1 != customers:
        found = "more" if len(points) - 1 > customers else f"only {len(points) - 1}"
        raise InputError(
            f"line {counts[0][0]} announces {customers} customers, and {found} follow: "
            "correct the count, or get the whole file"
        )
    return ParsedInstance(
        ids=[str(node) for node in range(len(points))],
        demands=demands,
        is_pickup=[False] * len(points),
        depots=[0],
        coordinates=np.array(points),
        details=Details(capacity=capacity, vehicles=vehicles, pickups=pickups),
    )


def _numbers(line: int, row: list[str], layout: str) -> list[float]:
    values, fields = [parse_plain(text, line) for text in row], layout.split()
    if len(values) != len(fields) or values[fields.index("0")] or min(values[2:]) < 0:
        raise InputError(f"line {line}: it must read '{layout}', with no negative quantity")
    return values
