"""Reading a plan from any supported file, and writing one by the file's ending."""

import json
import os
from pathlib import Path

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import Result
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import require_convention
from vrpb.instances.files.opening import PathLike, opened
from vrpb.instances.files.saving import write_atomically
from vrpb.instances.files.sheets import csv_bytes
from vrpb.instances.files.text import printable
from vrpb.instances.files.workbook import workbook_bytes
from vrpb.instances.plans import geojson, route_sheets, sheet_rows, sol_files, solutions
from vrpb.instances.plans.tours import parse_tour
from vrpb.instances.tsplib import keywords
from vrpb.instances.vroom import solutions as vroom

PLAN_SUFFIXES = (".sol", ".json", ".csv", ".xlsx")
WRITTEN_SUFFIXES = (*PLAN_SUFFIXES, ".geojson")  # a map layer is not read back


def read_plan(
    source: PathLike, instance: Instance, *, encoding: str | None = None, decimal: str | None = None
) -> Plan:
    """Read a .sol file, a result, an LKH tour, a VROOM solution or a route sheet, unchecked."""
    require_convention(decimal)
    with opened(source, encoding) as file:
        limits.require_size(len(file.data), limits.MAX_TABLE_BYTES, "a plan")
        if not file.is_workbook:
            if solutions.is_json(file.text):
                if vroom.recognises(file.text):
                    return vroom.parse_solution(file, instance)
                return solutions.parse_json(file, instance)
            if solutions.is_sol(file.text):
                return sol_files.parse_sol(file, instance, decimal)
            if keywords.recognises(file.text):
                return parse_tour(file, instance)
        return route_sheets.parse_route_sheet(file, instance, decimal)


def write_plan(path: PathLike, instance: Instance, result: Result) -> None:
    """Write the result in the format of the path's ending. Only .json can do without a plan."""
    suffix, name = Path(path).suffix.lower(), printable(os.fspath(path))
    if suffix not in WRITTEN_SUFFIXES:
        raise InputError(f"cannot write {name}: end it in one of {', '.join(WRITTEN_SUFFIXES)}")
    plan = result.plan
    if suffix == ".json":
        data = (json.dumps(result.to_dict(), indent=2) + "\n").encode()
    elif plan is None:
        raise InputError(f"cannot write {name}: there is no plan, which only .json can record")
    elif suffix == ".sol":
        data = sol_files.sol_text(instance, plan).encode()
    elif suffix == ".geojson":
        geojson.require_geographic(instance, name)
        data = geojson.geojson_bytes(instance, plan)
    elif suffix == ".csv":
        data = csv_bytes(sheet_rows.as_rows(sheet_rows.stop_records(instance, plan)))
    else:
        data = workbook_bytes(sheet_rows.workbook_sheets(instance, plan))
    write_atomically(path, data)
