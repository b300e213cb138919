"""Solomon's text: a name, the fleet, and a table of nodes with windows, the depot first."""

import itertools
import re

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.problem.construction import Details
from vrpb.core.problem.numbers import MAX_CUSTOMERS
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import parse_plain, parse_whole
from vrpb.instances.files.opening import Source, lines
from vrpb.instances.files.text import quoted
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tsplib.stops import set_times

COLUMNS = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"
OPENING_CHARACTERS = 2_000

_HEADER = re.compile(r"^[^\S\n]*+CUST\.?[^\S\n]*+NO\.?[^\S\n]++XCOORD.*", re.I | re.MULTILINE)
# The fleet as a small table, or as two lines of a word and its number.
_FLEET = re.compile(
    r"(?:VEHICLES? (?:NUMBER CAPACITY (\S+)|NUMBER (\S+) CAPACITY) (\S+) ?)?(?:CUSTOMERS?)?", re.I
)


def recognises(text: str) -> bool:
    """Whether the table's header is near the top."""
    return _HEADER.search(text, 0, OPENING_CHARACTERS) is not None


def parse_solomon(source: Source) -> ParsedInstance:
    """Distances are unrounded; the published optima need `--distance dimacs`."""
    text = source.text
    header = _HEADER.search(text)
    assert header is not None
    line = text.count("\n", 0, header.start()) + 1
    if re.sub(r"[\s.]", "", header[0].upper()) != re.sub(r"[\s.]", "", COLUMNS):
        raise InputError(f"line {line}: the columns must be {COLUMNS}, or save it as a table")
    name, details = _opening(text[: header.start()])
    rows = ((at, row.split()) for at, row in lines(text[header.end() :], line) if row.strip())
    table = [_node(*row) for row in itertools.islice(rows, MAX_CUSTOMERS + 2)]
    limits.require_customers(len(table) - 1)
    if len(table) < 2:
        raise InputError(f"line {line}: a depot and a customer must follow: get the whole file")
    values = np.array(table)
    parsed = ParsedInstance(
        ids=[str(int(number)) for number in values[:, 0]],
        demands=values[:, 3].tolist(),
        is_pickup=[False] * len(table),
        depots=[0],
        name=name,
        coordinates=values[:, 1:3],
        details=details,
    )
    set_times(parsed, values[:, 4:6], values[:, 6], source.name)
    return parsed


def _opening(text: str) -> tuple[str, Details]:
    """The name and the fleet, either of which may be missing."""
    name, _, rest = text.strip().partition("\n")
    fleet = _FLEET.fullmatch(" ".join(rest.split()))
    if unnamed := _FLEET.fullmatch(" ".join(text.split())):
        name, fleet = "", unnamed
    if fleet is None:
        raise InputError(
            f"{quoted(' '.join(rest.split()))} stands above the table: it must be VEHICLE, "
            "NUMBER and CAPACITY with their two numbers, and CUSTOMER"
        )
    if fleet[3] is None:
        return name.strip(), Details()
    line = text.count("\n", 0, text.rindex(fleet[3])) + 1
    vehicles, capacity = parse_whole(fleet[1] or fleet[2], line), parse_plain(fleet[3], line)
    return name.strip(), Details(vehicles=vehicles, capacity=capacity)


def _node(line: int, words: list[str]) -> list[float]:
    if len(words) != 7:
        raise InputError(f"line {line}: a row needs 7 numbers, not {len(words)}: correct it")
    values = [parse_whole(words[0], line), *(parse_plain(word, line) for word in words[1:])]
    if min(values[3:]) < 0:
        raise InputError(f"line {line}: a demand or a time is negative: correct it")
    return values
