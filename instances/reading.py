"""Reading an instance from any supported file, told apart by content."""

import logging
import os
from pathlib import Path
from typing import Unpack

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.problem.rules import Rules, given
from vrpb.instances.files.doubts import doubts_collected
from vrpb.instances.files.numerals import require_convention
from vrpb.instances.files.opening import STANDARD_INPUT, PathLike, Source, opened
from vrpb.instances.files.text import printable
from vrpb.instances.matrices.grids import parse_matrix
from vrpb.instances.options import ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.plans import solutions
from vrpb.instances.tables.stops import TableOptions, parse_table
from vrpb.instances.tsplib import keywords, plain_text
from vrpb.instances.tsplib.dialects import parse_tsplib

log = logging.getLogger(__name__)


def read(source: PathLike, **options: Unpack[ReadingOptions]) -> Instance:
    """Read a table of stops or a benchmark file; "-" is standard input.

    The rules, such as `capacity`, supply or override what the file says. `matrix`
    names a file of road distances. For a table, `columns` maps a role to its header, `depot` is
    the depot's id or name, `sheet` a workbook's sheet, `decimal` is "point" or "comma", and
    `type_codes` is like "depot=0,delivery=1,pickup=2".
    """
    stated = given(options, ReadingOptions)
    matrix, distance, encoding, decimal = map(
        stated.get, ("matrix", "distance", "encoding", "decimal")
    )
    require_convention(decimal)
    if matrix is not None and distance is not None:
        raise InputError("--matrix and --distance both say what the distances are: give only one")
    table = TableOptions(
        columns=stated.get("columns", {}),
        depot=str(stated["depot"]) if "depot" in stated else None,
        sheet=str(stated["sheet"]) if "sheet" in stated else None,
        decimal=decimal,
        type_codes=stated.get("type_codes"),
        has_matrix=matrix is not None,
        on_globe=distance == "haversine",
    )
    with doubts_collected() as doubts, opened(source, encoding) as file:
        parsed = _parse(file, table, distances_given=matrix is not None or distance is not None)
        if matrix is not None:
            with opened(matrix, encoding) as roads:
                parsed.matrix = parse_matrix(roads, parsed, decimal)
        elif distance is not None:
            _measure(parsed, distance, file.name)
        stem = "instance" if os.fspath(source) == STANDARD_INPUT else Path(source).stem
        parsed.name = printable(parsed.name or stem)
        parsed.details["warnings"] = doubts
        return parsed.instance({key: stated[key] for key in Rules.__annotations__.keys() & stated})


def _parse(file: Source, options: TableOptions, *, distances_given: bool) -> ParsedInstance:
    if file.is_workbook:
        return parse_table(file, options)
    if keywords.recognises(file.text):
        _refuse_table_options(options)
        return parse_tsplib(file, distances_given=distances_given)
    if plain_text.recognises(file.text):
        _refuse_table_options(options)
        return plain_text.parse_plain_text(file.text)
    if solutions.is_sol(file.text) or solutions.is_json(file.text):
        raise InputError(
            "this looks like a plan or a matrix: the instance comes first, "
            "as a table of stops or a VRPLIB file"
        )
    return parse_table(file, options)


def _refuse_table_options(options: TableOptions) -> None:
    flags = {
        "--column": options.columns,
        "--depot": options.depot,
        "--sheet": options.sheet,
        "--type-codes": options.type_codes,
    }
    for flag, value in flags.items():
        if value:
            raise InputError(f"{flag} is for tables of stops, and this is none: leave it out")


def _measure(parsed: ParsedInstance, distance: str, name: str) -> None:
    """Let distances follow from the coordinates by the user's rule."""
    if parsed.coordinates is None:
        raise InputError(f"--distance {distance} needs two coordinates for each node: leave it out")
    if parsed.geographic and distance != "haversine":
        log.warning("%s: --distance %s measures in degrees, not kilometres", name, distance)
    if distance == "haversine" and not parsed.geographic:
        log.info("%s: the first coordinate is taken as the latitude", name)
    parsed.distance, parsed.matrix = distance, None
