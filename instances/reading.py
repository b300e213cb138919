"""Reading an instance from any supported file, told apart by content."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack, cast, get_args

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.problem.rules import Rules, given
from vrpb.instances.files.doubts import doubts_collected
from vrpb.instances.files.foreign import NO_INSTANCE, refuse_foreign
from vrpb.instances.files.numerals import require_convention
from vrpb.instances.files.opening import STANDARD_INPUT, Source, opened
from vrpb.instances.files.records import is_records
from vrpb.instances.files.text import printable
from vrpb.instances.matrices.roads import add_roads, resolve_sheets
from vrpb.instances.options import File, Frame, ReadingOptions
from vrpb.instances.parsed_instance import ParsedInstance
from vrpb.instances.plans import solutions
from vrpb.instances.sense.judgement import judge
from vrpb.instances.tables import fleet
from vrpb.instances.tables.stops import parse_table
from vrpb.instances.tsplib import keywords, plain_text, solomon
from vrpb.instances.tsplib.dialects import parse_tsplib
from vrpb.instances.vroom import problems as vroom


def read(source: File, **options: Unpack[ReadingOptions]) -> Instance:
    """Read a table of stops or a benchmark file; "-" is standard input.

    The rules, such as `capacity`, supply or override what the file says. `matrix`, `durations`
    and `vehicle_types` name further files. Any table may be a pandas DataFrame. For a table,
    `columns` maps a role to its header, `depot` is the depot's id or name, `sheet` a workbook's
    sheet, `decimal` is "point" or "comma", and `type_codes` is like "depot=0,delivery=1,pickup=2".
    """
    stated = cast(ReadingOptions, given(options, ReadingOptions))
    resolve_sheets(stated, source)
    _require_sound(stated)
    with doubts_collected() as doubts, opened(source, stated.get("encoding")) as file:
        parsed = _parse(file, stated)
        add_roads(parsed, stated, file.name)
        fleet.judge_kilometres(parsed)
        is_named = not isinstance(source, Frame) and os.fspath(source) != STANDARD_INPUT
        parsed.name = printable(parsed.name or (Path(file.name).stem if is_named else "instance"))
        instance = parsed.instance({k: v for k, v in stated.items() if k in Rules.__annotations__})
        judge(instance, stated)
        return replace(instance, warnings=tuple(doubts)) if doubts else instance


def _require_sound(options: ReadingOptions) -> None:
    require_convention(options.get("decimal"))
    for keyword, value in options.items():
        choices = get_args(ReadingOptions.__annotations__[keyword])[1].type
        if isinstance(choices, tuple) and value not in choices:
            raise InputError(f"{keyword} must be one of {', '.join(choices)}, not {value!r}")
    if "matrix" in options and "distance" in options:
        raise InputError("--matrix and --distance both say what the distances are: give only one")


def _parse(file: Source, options: ReadingOptions) -> ParsedInstance:
    refuse_foreign(file)
    if file.is_workbook or (parser := _parser(file, options)) is None:
        return parse_table(file, options)
    _refuse_table_options(options)
    parsed = parser()
    if (types := options.get("vehicle_types")) is not None:
        fleet.replace_fleet(parsed, types, options)
    return parsed


def _parser(file: Source, options: ReadingOptions) -> Callable[[], ParsedInstance] | None:
    """What reads the text, unless it is a table."""
    distances_given = "matrix" in options or "distance" in options
    if vroom.recognises(file.text):
        return partial(vroom.parse_problem, file, distances_given=distances_given)
    if is_records(file):
        return None
    if keywords.recognises(file.text):
        return partial(parse_tsplib, file, distances_given=distances_given)
    if solomon.recognises(file.text):
        return partial(solomon.parse_solomon, file)
    if plain_text.recognises(file.text):
        return partial(plain_text.parse_plain_text, file.text)
    if solutions.is_sol(file.text):
        raise InputError(NO_INSTANCE)
    return None


def _refuse_table_options(options: ReadingOptions) -> None:
    for keyword in ("columns", "depot", "sheet", "type_codes", "quantity", "negative"):
        if options.get(keyword) not in (None, "", {}):
            flag = "--column" if keyword == "columns" else f"--{keyword.replace('_', '-')}"
            raise InputError(f"{flag} is for tables of stops, and this is none: leave it out")
