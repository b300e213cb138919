"""What every form of matrix is read into."""

from collections.abc import Callable
from dataclasses import dataclass

from vrpb.core.arrays import Floats
from vrpb.instances.files.units import Measure


@dataclass
class Table:
    """`values[i, j]` leads from stop i to stop j: inf for no road, NaN where nothing is written."""

    values: Floats
    rows: list[int]  # for each stop, its row in the file; stops at one site share one
    measure: Measure
    source: str  # the file and the sheet, for messages
    place: Callable[[int, int], str] | None = None  # where the file has an entry
    noise: float = 0.0  # how far below 0 its maker is known to round
