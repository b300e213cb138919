"""Times of day, dates and windows, as people write them in a cell."""

import datetime
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from vrpb.instances.files.numerals import readings
from vrpb.instances.files.text import phrases

DAY = 24 * 60
LONGEST_TEXT = 90

_MONTHS = (
    "jan, ene", "feb, fev", "mar", "apr, abr", "may, mai", "jun",
    "jul", "aug, ago", "sep, set", "oct, out", "nov", "dec, dez, dic",
)  # fmt: skip
_MONTH = {name: number for number, names in enumerate(_MONTHS, 1) for name in phrases(names)}
_NAMED = {"12:00": "noon, midday, meio-dia, mediodia", "0:00": "midnight, meia-noite, medianoche"}
_NAMED_TIMES = {word: time for time, words in _NAMED.items() for word in phrases(words)}
_ALWAYS = phrases(
    "any, any time, anytime, all day, always, flexible, none, n/a, na, 24h, 24 h, 24/7, 24 hours, "
    "24 horas, dia todo, o dia todo, todo o dia, todo el dia, livre, libre, qualquer, cualquiera"
)

_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?:(?P<y>\d{4})([-/.])(?P<m>\d\d?)\2(?P<d>\d\d?)"
    r"|(?P<a>\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<y2>\d{4}|\d\d)"
    r"|(?P<d3>\d\d?)[ -](?:de )?(?P<m3>[a-z]{3,10})\.?[ -](?:de )?(?P<y3>\d{4}|\d\d)"
    r"|(?P<m4>[a-z]{3,9})\.? (?P<d4>\d\d?),? (?P<y4>\d{4}))"
    r"(?:$|t|,? (?:at |as |a las )?)",
    re.ASCII,
)
_TIME = re.compile(
    r"(?P<h>\d{1,4})(?:(?P<mark>[:.]| ?h ?)(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<unit>h|hs|hrs?|horas?|uhr)|(?<=h\d\d)m(?:in)?)?"
    r"(?: ?\(?\+(?P<days>\d{1,3})(?: ?d(?:ays?)?)?\)?)?",
    re.ASCII,
)
_ZONE = re.compile(r"(?<=\d) ?(?:z|utc|([+-])(\d\d):?(\d\d)?)$")
_BETWEEN = re.compile(r" (?:to|until|and|a|as|ate|e|y|a las|hasta) |\.\.|[-~/;,]| ")
_OPENING = re.compile(r"^(?:from|between|de las|das|de|entre) ")
_ONE_SIDED = re.compile(
    r"(?:(before|by|until|ate as|ate|antes de|antes das|hasta las|hasta|<=?)"
    r"|after|from|a partir d(?:as|e las|e)|apos|desde las|desde|depois das|despues de|>=?) ?(.+)"
)
_HALF = re.compile(r"([ap])\.? ?m\.?$")


class Stamp(NamedTuple):
    """A time of day, a date, or the two together."""

    minutes: float | None  # from midnight; None for a date alone
    dates: tuple[datetime.date | None, ...] = ()  # as read with the day first, and the month first
    twelve_hours: bool = False
    zone: int | None = None  # minutes ahead of UTC


def tidied(text: str) -> str:
    """In lower case, without accents, and with plain dashes and single spaces."""
    letters = unicodedata.normalize("NFKD", text[: LONGEST_TEXT + 1]).lower()
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.sub("[\u2010-\u2015\u2212]", "-", bare).split())


@lru_cache(maxsize=4096)
def stamp_of(text: str) -> Stamp | None:
    """None for a text that is no time, or only a number."""
    text = tidied(text)
    dates: tuple[datetime.date | None, ...] = ()
    zone = None
    if len(text) > LONGEST_TEXT:
        return None
    if days := re.fullmatch(r"(\d{1,3}) days?,? (\d\d?:[\d:.]+)", text):  # a timedelta
        text = f"{days[2]}+{days[1]}"
    if dated := _DATE.match(text):
        dates, text = _dates(dated), text[dated.end() :]
        if not any(dates):
            return None
        if not text:
            return Stamp(None, dates)
        if offset := _ZONE.search(text):
            zone = int(offset[2] or 0) * 60 + int(offset[3] or 0)
            zone, text = -zone if offset[1] == "-" else zone, text[: offset.start()]
    found = _TIME.fullmatch(_NAMED_TIMES.get(text, text))
    if found is None:
        return None
    hour, half = int(found["h"]), found["half"]
    if not (half or found["unit"] or (found["mark"] or ".") != "."):
        return None
    if half and not 1 <= hour <= 12:
        return None
    hour = hour % 12 + 12 * (half == "p") if half else hour
    seconds = round(float((found["s"] or "0").replace(",", ".")))
    minutes = DAY * int(found["days"] or 0) + 60 * hour + int(found["m"] or 0) + seconds / 60
    return Stamp(minutes, dates, bool(half), zone)


def ends_of(text: str) -> tuple[str, str] | None:
    """The texts of a window's start and end, "" where it is open; None for what is no window."""
    text = tidied(text)
    if text in _ALWAYS:
        return "", ""
    if len(text) > LONGEST_TEXT:
        return None
    if (one := _ONE_SIDED.fullmatch(text)) and _is_moment(one[2]):
        return ("", one[2]) if one[1] else (one[2], "")
    text = _OPENING.sub("", re.sub(r"""[\[\]()'"]""", "", text))
    splits = sorted(_BETWEEN.finditer(text), key=lambda mark: mark[0] in " ,")
    for mark in splits:
        start, end = text[: mark.start()].strip(), text[mark.end() :].strip()
        may_be_open = mark[0] in ("-", "..") and (start or end)
        if all(_is_moment(side) or (may_be_open and not side) for side in (start, end)):
            first, last = stamp_of(start), stamp_of(end)
            if not (first and first.minutes is None and not (last and last.dates)):
                return _with_half(start, end), end
    return None


def is_range(text: str) -> bool:
    """Whether the text holds two times of day."""
    ends = None if stamp_of(text) else ends_of(text)
    return ends is not None and all(ends) and any(map(stamp_of, ends))


def tells_time(text: str) -> bool:
    """Whether the text is a time of day or a window of them, and cannot be anything else."""
    stamp = stamp_of(text)
    return stamp.minutes is not None if stamp else is_range(text)


def _is_moment(text: str) -> bool:
    return bool(stamp_of(text) or (text[:1].isdigit() and readings(text)))


def _with_half(start: str, end: str) -> str:
    """In "2-4 pm" the start is in the afternoon too, and in "9-5 pm" it is not."""
    half, last = _HALF.search(end), stamp_of(end)
    if half is None or last is None or _HALF.search(start) or start.startswith("0"):
        return start
    for text in (f"{start} {half[1]}m", f"{start} {'a' if half[1] == 'p' else 'p'}m"):
        if (first := stamp_of(text)) and (first.minutes or 0) < (last.minutes or 0):
            return text
    return text if first else start


def _dates(found: re.Match[str]) -> tuple[datetime.date | None, ...]:
    year = int(found["y"] or found["y2"] or found["y3"] or found["y4"])
    year += 2000 if year < 100 else 0
    if found["a"]:
        first, second = int(found["a"]), int(found["b"])
        day_first = _date(year, second, first)
        return day_first, day_first if found["mark"] == "." else _date(year, first, second)
    month = int(found["m"]) if found["m"] else _MONTH.get((found["m3"] or found["m4"])[:3], 0)
    return (_date(year, month, int(found["d"] or found["d3"] or found["d4"])),) * 2


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
