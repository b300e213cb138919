"""Numbers as people write them: either decimal mark, and thousands separators."""

import re
from collections.abc import Iterable

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.core.problem.times import minutes_in
from vrpb.instances.files.text import quoted

CONVENTIONS = ("point", "comma")
MAX_NUMERAL_CHARACTERS = 80

_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_DIGITS = re.compile(r"[0-9]+")
# What comes before the hours in Python and pandas, in ISO 8601, and in Excel.
_DAYS = re.compile(r"(\d{1,4}) days?,? |P(?:(\d{1,4})D)?T|(?:1899-12-3[01]|1900-01-0(\d)) ")
_MARKS = {"point": ".", "comma": ","}


def _grammar(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{separators}])\d{{3}}(?:\1\d{{3}})*"
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|{grouped}(?:[{mark}]\d*)?)", re.ASCII)


_GRAMMARS = {"point": _grammar(".", ", '"), "comma": _grammar(",", ". '")}


class Stored(str):
    """The text of a number that a workbook stores as a number, so that it has one reading."""


def require_convention(decimal: str | None) -> None:
    """Refuse an unknown value of the option."""
    if decimal is not None and decimal not in CONVENTIONS:
        raise InputError(f"decimal must be point or comma, not {decimal!r}")


def reading(text: str, convention: str) -> float | None:
    """The value with that decimal mark, if the text is a number with it."""
    if isinstance(text, Stored) or _DIGITS.fullmatch(text):
        return float(text)
    # A leading apostrophe is how a spreadsheet marks a number kept as text.
    text = text.translate(_TYPOGRAPHY).removeprefix("'").removesuffix("°")
    if len(text) > MAX_NUMERAL_CHARACTERS or not _GRAMMARS[convention].fullmatch(text):
        return None
    mark = _MARKS[convention]
    return float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))


def readings(text: str, limit: float = MAX_NUMBER) -> dict[str, float]:
    """The value under each convention that gives one within the limit."""
    values = {convention: reading(text, convention) for convention in CONVENTIONS}
    return {key: v for key, v in values.items() if v is not None and abs(v) <= limit}


def is_ambiguous(text: str) -> bool:
    """Whether the text has two values, as 1.200 has."""
    return text[-4:-3] in (".", ",") and len(set(readings(text).values())) > 1


def shown_convention(texts: Iterable[str], limit: float = MAX_NUMBER) -> str | None:
    """The convention of the first number that can be read in one way only."""
    for text in texts:
        if ("." in text or "," in text) and len(values := readings(text, limit)) == 1:
            return next(iter(values))
    return None


def parse_number(text: str, convention: str | None) -> float:
    """The value of a cell. Without a convention, it must be the same under both."""
    value = reading(text, convention) if convention else None
    if value is not None and abs(value) <= MAX_NUMBER:
        return value
    values = readings(text)
    if not values or value is not None:
        raise InputError(_no_number(text))
    if convention:
        raise InputError(
            f"{quoted(text)} does not have the decimal {convention} of the other numbers: "
            "write them all one way"
        )
    if len(set(values.values())) > 1:
        raise InputError(
            f"{quoted(text)} is ambiguous: give --decimal point to read {values['point']:g}, "
            f"or --decimal comma to read {values['comma']:g}"
        )
    return next(iter(values.values()))


def parse_plain(text: str, line: int) -> float:
    """A number in a format that programs write: a decimal point and no separators."""
    value = None if "," in text or "'" in text else reading(text, "point")
    if value is None or abs(value) > MAX_NUMBER:
        advice = ", with a decimal point and no separators" if "," in text else ""
        raise InputError(f"line {line}: {_no_number(text)}{advice}")
    return value


def parse_whole(text: str, line: int) -> int:
    """A whole number in such a format."""
    value = parse_plain(text, line)
    if not value.is_integer():
        raise InputError(f"line {line}: {quoted(text)} must be a whole number")
    return int(value)


def stated_length(text: str) -> float | None:
    """The minutes of a length of time that has its own unit, as people or programs write it."""
    if len(text) > MAX_NUMERAL_CHARACTERS // 2 or not text.isascii():
        return None
    days = _DAYS.match(text)
    minutes = minutes_in(text[days.end() :] if days else text)
    whole = int(days[1] or days[2] or days[3] or 0) if days else 0
    return None if minutes is None else 24 * 60 * whole + minutes


def written(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def written_plainly(value: float) -> str:
    """The same, with a fourth decimal where three could pass for a group of thousands."""
    text = written(value)
    return text + "0" if is_ambiguous(text) else text


def _no_number(text: str) -> str:
    if not text:
        return "the number is missing: fill it in"
    if text.startswith("="):
        return f"the formula {quoted(text)} has no saved value: open the workbook and save it"
    if any(reading(text, convention) is not None for convention in CONVENTIONS):
        return f"{quoted(text)} is beyond the limit of {MAX_NUMBER:g}: use a larger unit"
    return f"{quoted(text)} is not a number: write digits alone"
