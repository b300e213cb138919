"""Instances in the LKH-3, Queiroga, PyVRP and plain CVRP dialects of TSPLIB."""

import itertools
import logging
import re
from collections.abc import Collection

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.problem.construction import Details
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import parse_plain, parse_whole
from vrpb.instances.files.opening import Source
from vrpb.instances.files.text import listed, phrases, quoted
from vrpb.instances.parsed_instance import SPLIT_ADVICE, ParsedInstance
from vrpb.instances.tsplib import weights
from vrpb.instances.tsplib.keywords import Document, Part, parse_document

ROUNDING_KEY = "EDGE_WEIGHT_ROUNDING"  # NONE: EUC_2D as PyVRP reads it, unrounded
END_OF_LIST = "-1"

_RULES = {"EUC_2D": "round", "EXACT_2D": "exact"}
_TYPES = phrases("VRPB, AVRPB, CVRPB, VRP, CVRP, ACVRP, DCVRP, VRPBTW, CVRPTW, VRPTW")
_SECTIONS = phrases(
    "NODE_COORD_SECTION, DISPLAY_DATA_SECTION, EDGE_WEIGHT_SECTION, DEMAND_SECTION, "
    "LINEHAUL_SECTION, BACKHAUL_SECTION, DEPOT_SECTION"
)
_KEYS = phrases(
    "NAME, TYPE, DIMENSION, CAPACITY, VEHICLES, SALESMEN, VEHICLES_FIXED_COST, EDGE_WEIGHT_TYPE, "
    f"EDGE_WEIGHT_FORMAT, NODE_COORD_TYPE, DISPLAY_DATA_TYPE, {ROUNDING_KEY}"
)
# Service times limit nothing without time windows or a longest duration, and those are refused.
_HARMLESS = phrases("SERVICE_TIME, SERVICE_TIME_SECTION")
_CONSTRAINTS = {
    "time windows": "WINDOW|RELEASE|DEADLINE",
    "route-length limits": "^DISTANCE$|DURATION|MAX.*(DIST|LENGTH|TIME|SIZE|STOPS)|_LIMIT$",
    "several depots": "DEPOTS|_DEPOT|^MDVRP",
    "mixed fleets": "CAPACIT|^VEHICLES?_|FLEET|^HF?VRP",
    "paired or simultaneous pickups and deliveries": "PICKUP|PDP|SPD|MPD",
    "optional customers": "PRIZE|GROUP",
    "fixed or listed edges": "FIXED_EDGES|EDGE_DATA",
    "open routes": "^OVRP",
}

log = logging.getLogger(__name__)

_Rows = list[tuple[int, list[float]]]  # for each node: its line, and the numbers after its own


def parse_tsplib(source: Source, *, distances_given: bool) -> ParsedInstance:
    """The nodes by number. With `distances_given`, the file's own distances are not needed."""
    document = parse_document(source.text)
    _refuse_unsupported(document, source.name)
    nodes = _node_numbers(document)
    demands = _quantities(_demand_section(document), nodes)
    parsed = ParsedInstance(
        ids=[str(node) for node in nodes],
        demands=demands,
        is_pickup=[False] * len(nodes),
        depots=[0],
        name=document.keys["NAME"].text.strip('"') if "NAME" in document.keys else "",
        details=Details(
            capacity=_amount(document, "CAPACITY"),
            vehicles=_vehicles(document),
            vehicle_cost=_amount(document, "VEHICLES_FIXED_COST"),
        ),
    )
    types = _read_geometry(parsed, document, nodes, distances_given)
    _read_pickups(parsed, document, nodes, types)
    _read_depot(parsed, document, nodes, types, source.name)
    if not any(parsed.is_pickup):
        log.info("%s: no pickups, so this is a plain CVRP", source.name)
    return parsed


def _refuse_unsupported(document: Document, name: str) -> None:
    kind = document.word("TYPE")
    if kind == "TOUR" or "TOUR_SECTION" in document.sections:
        raise InputError("this is a tour: the instance comes first, and the plan after it")
    for keyword, part in (document.sections | document.keys).items():
        if keyword in _KEYS | _SECTIONS or (keyword == "DISTANCE" and part.text in ("0", "0.0")):
            continue
        constraint = _constraint(keyword)
        if keyword in _HARMLESS or not (constraint or keyword in document.sections):
            log.warning("%s: line %d: %s is not used", name, part.line, quoted(keyword))
            continue
        raise part.refusal(
            f"states {constraint or 'something unknown'}, which vrpb does not support and will "
            "not ignore: to plan without it, delete it"
        )
    if kind and kind not in _TYPES:
        raise document.keys["TYPE"].refusal(
            f"{quoted(kind)} is a problem with {_constraint(kind) or 'other rules'}, which vrpb "
            "does not support: give a VRPB or CVRP file"
        )
    if kind.endswith("TW"):
        log.info("%s: TYPE says %s, but there are no time windows", name, kind)


def _constraint(keyword: str) -> str | None:
    found = (what for what, pattern in _CONSTRAINTS.items() if re.search(pattern, keyword[:99]))
    return next(found, None)


def _node_numbers(document: Document) -> range:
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
    rows = itertools.islice(_demand_section(document).rows(), count)
    first = 0 if any(words[0] == "0" for _, words in rows) else 1
    return range(first, first + count)


def _demand_section(document: Document) -> Part:
    found = [part for key, part in document.sections.items() if re.match("DEMAND|LINEHAUL", key)]
    if not found:
        raise InputError("DEMAND_SECTION is missing: add it, or get the whole file")
    if len(found) > 1:
        raise found[1].refusal(f"says the same as {found[0].keyword}: keep one")
    return found[0]


def _amount(document: Document, key: str) -> float | None:
    if key not in document.keys:
        return None
    part = document.keys[key]
    if len(part.text.split(maxsplit=1)) > 1:
        raise part.refusal("must be one number, since mixed fleets are not supported")
    value = parse_plain(part.text, part.line)
    if value < 0:
        raise part.refusal("is negative: correct it")
    return value


def _vehicles(document: Document) -> int | None:
    part = document.keys.get("VEHICLES") or document.keys.get("SALESMEN")
    return None if part is None else parse_whole(part.text, part.line)


def _node(word: str, line: int, nodes: range) -> int:
    """The position of a node from its number."""
    number = parse_whole(word, line)
    if number not in nodes:
        raise InputError(
            f"line {line}: there is no node {number}, since DIMENSION makes them {nodes[0]} to "
            f"{nodes[-1]}: correct one of the two"
        )
    return number - nodes[0]


def _node_rows(section: Part, nodes: range, widths: Collection[int]) -> _Rows:
    """One row for each node, in any order, all with the same one of `widths`."""
    rows: dict[int, tuple[int, list[float]]] = {}
    for line, words in section.rows():
        if words == [END_OF_LIST] and len(rows) == len(nodes):
            continue
        if len(words) - 1 not in widths:
            raise InputError(
                f"line {line}: a row of {section.keyword} needs a node number and {min(widths)} "
                f"more, not {len(words) - 1}: correct it"
            )
        node, widths = _node(words[0], line, nodes), [len(words) - 1]
        if node in rows:
            raise InputError(
                f"line {line}: duplicate node {nodes[node]} in {section.keyword}, also in line "
                f"{rows[node][0]}: keep one row"
            )
        rows[node] = line, [parse_plain(word, line) for word in words[1:]]
    if missing := [str(number) for node, number in enumerate(nodes) if node not in rows]:
        raise section.refusal(
            f"has {len(rows):,} of the {len(nodes):,} rows that DIMENSION announces; missing are "
            f"nodes {listed(missing)}: add them, correct DIMENSION, or get the whole file"
        )
    return [rows[node] for node in range(len(nodes))]


def _quantities(section: Part, nodes: range) -> list[float]:
    rows = _node_rows(section, nodes, [1])
    for line, (quantity,) in rows:
        if quantity < 0:
            raise InputError(
                f"line {line}: the quantity {quantity:g} is negative: write it without a sign, "
                "and list pickups in BACKHAUL_SECTION"
            )
    return [quantity for _, (quantity,) in rows]


def _node_list(section: Part, nodes: range) -> list[int]:
    """Distinct nodes, up to an optional -1."""
    found: dict[int, None] = {}
    words = ((line, word) for line, row in section.rows() for word in row)
    for line, word in itertools.takewhile(lambda entry: entry[1] != END_OF_LIST, words):
        node = _node(word, line, nodes)
        if node in found:
            raise InputError(f"line {line}: duplicate node {word} in {section.keyword}: keep one")
        found[node] = None
    for line, word in words:
        raise InputError(f"line {line}: {quoted(word)} follows the closing -1: move it before")
    return list(found)


def _read_geometry(
    parsed: ParsedInstance, document: Document, nodes: range, distances_given: bool
) -> list[float]:
    """Set coordinates and distances, and give Queiroga's column of types where there is one."""
    sections = document.sections
    kind = document.word("EDGE_WEIGHT_TYPE") or "EXPLICIT" * ("EDGE_WEIGHT_SECTION" in sections)
    spatial = kind.endswith("3D") or document.word("NODE_COORD_TYPE") == "THREED_COORDS"
    types: list[float] = []
    points = None
    if section := sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION"):
        rows = _node_rows(section, nodes, [3] if spatial else [2, 3])
        points = np.array([values for _, values in rows])
        if points.shape[1] == 3 and not spatial:
            types, points = _types(rows), points[:, 1:]
        if kind == "GEO":
            points, parsed.geographic = weights.geo_degrees(points), True
        parsed.coordinates = points if points.shape[1] == 2 else None
    if distances_given:
        return types
    if kind == "EXPLICIT":
        if "EDGE_WEIGHT_SECTION" not in sections:
            raise InputError("EDGE_WEIGHT_SECTION is missing: add it, or give --matrix")
        layout = document.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
        parsed.matrix = weights.explicit_matrix(sections["EDGE_WEIGHT_SECTION"], layout, len(nodes))
    elif kind not in _RULES and kind not in weights.FUNCTIONS:
        raise InputError(
            f"EDGE_WEIGHT_TYPE is {quoted(kind) if kind else 'missing'}: give --distance, or make "
            f"it one of EXPLICIT, {', '.join([*_RULES, *weights.FUNCTIONS])}"
        )
    elif "EDGE_WEIGHT_SECTION" in sections:
        raise sections["EDGE_WEIGHT_SECTION"].refusal(f"needs the type EXPLICIT, not {kind}")
    elif points is None or (spatial and not kind.endswith("3D")):
        raise InputError(f"{kind} needs a NODE_COORD_SECTION that fits it: add or correct that")
    elif kind in _RULES:
        parsed.distance = "exact" if document.word(ROUNDING_KEY) == "NONE" else _RULES[kind]
    else:
        parsed.matrix = weights.computed_matrix(kind, points)
    return types


def _types(rows: _Rows) -> list[float]:
    for line, (code, _, _) in rows:
        if code not in (-1, 0, 1):
            raise InputError(
                f"line {line}: a number before x and y must be the type, -1 (depot), 0 (delivery) "
                "or 1 (pickup): correct it, or use a 3D EDGE_WEIGHT_TYPE"
            )
    return [code for _, (code, _, _) in rows]


def _read_pickups(
    parsed: ParsedInstance, document: Document, nodes: range, types: list[float]
) -> None:
    section = document.sections.get("BACKHAUL_SECTION")
    if types:
        if section:
            raise section.refusal("and the type column both mark the pickups: keep one")
        parsed.is_pickup = [code == 1 for code in types]
    elif section is None:
        if "VRPB" in document.word("TYPE"):
            raise document.keys["TYPE"].refusal(
                "says VRPB, but BACKHAUL_SECTION is missing: get the whole file, or write CVRP"
            )
    elif _holds_quantities(section, nodes):
        for node, quantity in enumerate(_quantities(section, nodes)):
            if quantity and parsed.demands[node]:
                raise section.refusal(
                    f"gives node {nodes[node]} both a delivery and a pickup: {SPLIT_ADVICE}"
                )
            if quantity:
                parsed.demands[node], parsed.is_pickup[node] = quantity, True
    else:
        is_last = section.line == max(part.line for part in document.sections.values())
        is_cut = (is_last and not document.ended) or not section.text.strip()
        if is_cut and END_OF_LIST not in section.text:
            raise section.refusal("stops short of its -1: add that, or get the whole file")
        for node in _node_list(section, nodes):
            parsed.is_pickup[node] = True


def _holds_quantities(section: Part, nodes: range) -> bool:
    """PyVRP has a node and its quantity in every row; LKH-3 lists fewer nodes, then -1."""
    rows = [words for _, words in itertools.islice(section.rows(), len(nodes))]
    if any(words[-1] == END_OF_LIST for words in rows) and sum(map(len, rows)) <= len(nodes):
        return False
    return len(rows) > 1 and len(rows[0]) == 2


def _read_depot(
    parsed: ParsedInstance, document: Document, nodes: range, types: list[float], name: str
) -> None:
    section = document.sections.get("DEPOT_SECTION")
    depots = {node for node, code in enumerate(types) if code == -1}
    depots.update(_node_list(section, nodes) if section else ())
    place = f"line {section.line}: DEPOT_SECTION: " if section else ""
    if len(depots) > 1:
        raise InputError(
            f"{place}several depots are not supported, and nodes "
            f"{listed(str(nodes[node]) for node in sorted(depots))} are depots: keep one"
        )
    if not depots:
        log.info("%s: no depot is listed, so it is node %d", name, nodes[0])
    if section is None and not document.ended:
        log.warning("%s: neither DEPOT_SECTION nor EOF: check that the file is whole", name)
    depot = min(depots, default=0)
    parsed.depots = [depot]
    if parsed.demands[depot] or parsed.is_pickup[depot]:
        raise InputError(
            f"{place}node {nodes[depot]} is the depot, yet has a delivery or a pickup: "
            "clear that, or name the right node in DEPOT_SECTION"
        )
