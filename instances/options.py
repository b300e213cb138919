"""The options of `read`, declared once for the API and the command line."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Protocol, runtime_checkable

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
if TYPE_CHECKING:  # the command line reads this file before it loads NumPy
    from numpy.typing import ArrayLike

    Matrix = File | ArrayLike | dict[str, Any]
else:
    Matrix = File
TIME_UNITS = ("hours", "minutes", "seconds")
FILE_OPTIONS = ("vehicle_types", "matrix", "durations")


class ReadingOptions(Rules, total=False):
    """The rules, further files, and how to read them. None is the same as leaving one out."""

    vehicle_types: Annotated[File | None, Option("A table of vehicle types.", "FILE")]
    matrix: Annotated[
        Matrix | None, Option("Road distances: a table or a router's answer.", "FILE")
    ]
    durations: Annotated[Matrix | None, Option("Travel times, in any form of --matrix.", "FILE")]
    matrix_sheet: Annotated[str | None, Option("The sheet that holds the distances.", "NAME")]
    durations_sheet: Annotated[str | None, Option("The sheet that holds travel times.", "NAME")]
    matrix_unit: Annotated[
        str | None, Option("What the distances count.", type=("metres", "km", "miles"))
    ]
    durations_unit: Annotated[str | None, Option("What the travel times count.", type=TIME_UNITS)]
    matrix_order: Annotated[
        str | None,
        Option("Match rows by their labels, or in the stops' order.", type=("labels", "stops")),
    ]
    matrix_keys: Annotated[
        str | None, Option("What the outer keys of a matrix in JSON are.", type=("from", "to"))
    ]
    no_road: Annotated[
        float | str | None, Option("The number that marks a closed road, or none.", "N")
    ]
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
        Option("What plain times in tables count.", type=TIME_UNITS),
    ]
