"""Where the nodes of a TSPLIB file are, and how far apart."""

import itertools

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.instances.files.numerals import parse_plain, reading
from vrpb.instances.files.text import cleaned, quoted
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.tsplib import weights
from vrpb.instances.tsplib.keywords import Document
from vrpb.instances.tsplib.numbering import Numbering, Rows
from vrpb.instances.tsplib.vocabulary import ROUNDING_KEY, ROUNDINGS

_RULES = {"EUC_2D": "round", "EXACT_2D": "exact"}


def read_geometry(
    parsed: ParsedInstance, document: Document, nodes: Numbering, distances_given: bool
) -> list[float]:
    """Set places, names and distances, and give Queiroga's column of types where there is one."""
    sections = document.sections
    kind = document.word("EDGE_WEIGHT_TYPE") or "EXPLICIT" * ("EDGE_WEIGHT_SECTION" in sections)
    spatial = kind.endswith("3D") or document.word("NODE_COORD_TYPE") == "THREED_COORDS"
    types: list[float] = []
    points = None
    if section := sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION"):
        rows, parsed.names = _without_names(nodes.rows(section))
        points = nodes.values(section, rows, [3] if spatial else [2, 3])
        if points.shape[1] == 3 and not spatial:
            types, points = _types(rows, points[:, 0]), points[:, 1:]
        if kind == "GEO":
            points, parsed.geographic = weights.geo_degrees(points), True
        parsed.coordinates = points if points.shape[1] == 2 else None
    if distances_given:
        return types
    rule = _rule(document, kind)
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
    elif rule:
        parsed.distance = rule
    else:
        parsed.matrix = weights.computed_matrix(kind, points)
    return types


def _rule(document: Document, kind: str) -> str | None:
    """LKH-3 rounds a distance after multiplying it by SCALE."""
    part = document.keys.get("SCALE")
    scale = parse_plain(part.text, part.line) if part else 1
    if (kind, scale) == ("FLOOR_2D", 10):
        return "dimacs"
    if part and scale != 1 and kind not in ("EXPLICIT", "EXACT_2D", "EXACT_3D"):
        raise part.refusal("changes how distances are rounded: give --distance, or delete it")
    rounding = document.word(ROUNDING_KEY)
    if rounding and rounding not in ROUNDINGS:
        raise document.keys[ROUNDING_KEY].refusal(f"must be {' or '.join(ROUNDINGS)}: correct it")
    return ROUNDINGS.get(rounding, _RULES[kind]) if kind in _RULES else None


def _without_names(rows: Rows) -> tuple[Rows, list[str] | None]:
    """A name follows the numbers that every row has. It may open with a number, but is none."""
    counts = [len(list(itertools.takewhile(_is_number, words))) for _, words in rows]
    width = max(2, min(3, *counts))
    named = [
        any(letter.isalpha() for letter in "".join(words[n:]))
        for n, (_, words) in zip(counts, rows, strict=True)
    ]
    if not any(named):
        return rows, None
    numbers, names = [], []
    for (line, words), has_name in zip(rows, named, strict=True):
        numbers.append((line, words[:width] if has_name else words))
        names.append(cleaned(" ".join(words[width:]).strip('"')))
    return numbers, names


def _is_number(word: str) -> bool:
    return reading(word, "point") is not None


def _types(rows: Rows, codes: Floats) -> list[float]:
    for (line, _), code in zip(rows, codes, strict=True):
        if code not in (-1, 0, 1):
            raise InputError(
                f"line {line}: a number before x and y must be the type, -1 (depot), 0 (delivery) "
                "or 1 (pickup): correct it, or use a 3D EDGE_WEIGHT_TYPE"
            )
    return list(codes)
