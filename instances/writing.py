"""Writing an instance for PyVRP, LKH-3 or a spreadsheet, with a warning for all that is lost."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.instances.files.opening import PathLike
from vrpb.instances.files.saving import ensure_writable, write_atomically
from vrpb.instances.files.text import printable
from vrpb.instances.tables.writing import as_csv, as_workbook
from vrpb.instances.tsplib.for_lkh import lkh_lines, lkh_losses
from vrpb.instances.tsplib.for_pyvrp import pyvrp_lines, pyvrp_losses
from vrpb.instances.tsplib.writing import joined

LKH_SUFFIXES = (".vrpb", ".vrpbtw", ".vrpmpd", ".vrpspd", ".vrpspdtw")
DIALECT_OF_SUFFIX = {
    ".vrp": "pyvrp",
    **dict.fromkeys(LKH_SUFFIXES, "lkh"),
    ".csv": "csv",
    ".xlsx": "xlsx",
}
DIALECTS = tuple(dict.fromkeys(DIALECT_OF_SUFFIX.values()))

log = logging.getLogger(__name__)


def write_instance(
    path: PathLike,
    instance: Instance,
    *,
    dialect: str | None = None,
    inputs: Sequence[PathLike] = (),
) -> None:
    """Write it in one of DIALECTS, by default that of the ending, and over none of the inputs."""
    name = printable(os.fspath(path))
    dialect = dialect or DIALECT_OF_SUFFIX.get(Path(path).suffix.lower())
    if dialect not in DIALECTS:
        raise InputError(
            f"cannot write {name}: end it in .vrp (PyVRP), .vrpb (LKH-3), .csv or .xlsx, "
            f"or give a dialect: {', '.join(DIALECTS)}"
        )
    if dialect in ("csv", "xlsx"):
        files, losses = (as_csv if dialect == "csv" else as_workbook)(Path(path), instance)
    elif dialect == "lkh":
        files, losses = {Path(path): joined(lkh_lines(instance))}, list(lkh_losses(instance))
    else:
        files, losses = {Path(path): joined(pyvrp_lines(instance))}, list(pyvrp_losses(instance))
    for target in files:
        ensure_writable(target, inputs)
    for target, data in files.items():
        write_atomically(target, data)
    for loss in losses:
        log.warning("%s: %s", name, loss)
