"""The options of `read`, declared once for the API and the command line."""

import os
from collections.abc import Mapping
from typing import Annotated

from vrpb.core.problem.rules import Option, Rules

File = str | os.PathLike[str]


class ReadingOptions(Rules, total=False):
    """The rules, further files, and how to read them. None is the same as leaving one out."""

    matrix: Annotated[File | None, Option("Road distances: a table, or an OSRM response.", "FILE")]
    columns: Annotated[
        Mapping[str, str] | None,
        Option("Say what a table's column holds. May be repeated.", "ROLE=HEADER"),
    ]
    depot: Annotated[str | None, Option("The id or name of the depot's row.", "ID")]
    sheet: Annotated[str | None, Option("The sheet of a workbook.", "NAME")]
    encoding: Annotated[str | None, Option("The text encoding, such as cp1252.", "NAME")]
    decimal: Annotated[str | None, Option("The decimal mark.", type=("point", "comma"))]
    type_codes: Annotated[
        str | None, Option("What a type column's codes mean: depot=0,delivery=1,pickup=2.", "CODES")
    ]
