"""A pandas DataFrame as delimited text, so that it reads like any other table."""

import csv
import datetime
import io
import numbers

from vrpb.instances.files import limits
from vrpb.instances.files.numerals import written_plainly
from vrpb.instances.files.text import printable
from vrpb.instances.options import Frame


def frame_bytes(frame: Frame) -> bytes:
    """The frame as `to_csv` lays it out: the index is the first column, under its name if any."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter="\t")
    levels = list(frame.index.names)
    titles = (" ".join(map(text_of, c)) if isinstance(c, tuple) else c for c in frame.columns)
    writer.writerow(map(text_of, [*levels, *titles]))
    for label, *values in frame.itertuples():
        writer.writerow(map(text_of, [*(label if len(levels) > 1 else [label]), *values]))
        limits.require_size(buffer.tell(), limits.MAX_FILE_BYTES, "the table")
    return buffer.getvalue().encode()


def text_of(value: object) -> str:
    """A program's value as a cell that has one reading; blank for one that is missing."""
    if isinstance(value, bool | str | numbers.Integral):
        return printable(str(value)).strip()
    if value is None or str(value) in ("nan", "NaT", "<NA>", "NaN"):
        return ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, numbers.Real):
        return written_plainly(float(str(value)))  # a float32 keeps the digits that it shows
    return printable(str(value)).strip()
