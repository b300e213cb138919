"""The options of `read`, declared once for the API and the command line."""

import os
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Protocol, runtime_checkable

from vrpb.core.problem.rules import Option, Rules


@runtime_checkable
class Frame(Protocol):
    """What is used of a DataFrame. pandas itself is never imported."""

    @property
    def columns(self) -> Any: ...

    @property
    def index(self) -> Any: ...

    def itertuples(self) -> Iterable[tuple[Any, ...]]: ...


File = str | os.PathLike[str] | Frame
FILE_OPTIONS = ("vehicle_types", "matrix", "durations")


class ReadingOptions(Rules, total=False):
    """The rules, further files, and how to read them. None is the same as leaving one out."""

    vehicle_types: Annotated[File | None, Option("A table of vehicle types.", "FILE")]
    matrix: Annotated[File | None, Option("Road distances: a table or a router's answer.", "FILE")]
    durations: Annotated[File | None, Option("Travel times, in any form of --matrix.", "FILE")]
    matrix_sheet: Annotated[str | None, Option("The sheet that holds the distances.", "NAME")]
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
    quantity: Annotated[
        float | None, Option("Each stop's quantity, where the table has none.", "N", float)
    ]
    negative: Annotated[
        str | None, Option("What a quantity with a minus sign is.", type=("pickup", "delivery"))
    ]
    time_unit: Annotated[
        str | None,
        Option("What plain times in tables count.", type=("hours", "minutes", "seconds")),
    ]
