"""Users' text: making it harmless, comparing it and quoting it."""

import re
import unicodedata
from collections.abc import Iterable

SHOWN_CHARACTERS = 60
SHOWN_ITEMS = 12
BLANKS = ("", "-", "\u2013", "\u2014")  # what people put in a cell that has no value

# Control characters, overrides of the writing direction, and what XML cannot hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+"
)
# Characters of no width, and a terminal's colour and cursor codes.
_INVISIBLE = re.compile(r"[\u200b\u200e\u200f\u2060\ufeff]|\x1b\[[0-9;]*+[A-Za-z]")
_FORMULA = re.compile(r"\s*'*[=+\-@]")


def printable(text: str) -> str:
    """The text on one line, with nothing that a terminal would act on."""
    return _UNPRINTABLE.sub(" ", text)


def cleaned(text: str) -> str:
    """An id or a name as the person saw it in the cell."""
    text = printable(_INVISIBLE.sub("", text)).replace("\xa0", " ").strip()
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text


def defused(text: str) -> str:
    """Text for a CSV cell that a spreadsheet will not run as a formula; `cleaned` undoes it."""
    text = printable(text)
    return "'" + text if _FORMULA.match(text) else text


def folded(text: str) -> str:
    """Words in lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def phrases(text: str) -> frozenset[str]:
    """The entries of a comma-separated vocabulary."""
    return frozenset(phrase.strip() for phrase in text.split(","))


def quoted(text: str) -> str:
    """The text for a message: in quotes, escaped and short."""
    return repr(text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "...")


def listed(items: Iterable[str]) -> str:
    """The first few items, for a message."""
    every = list(items)
    more = f" and {len(every) - SHOWN_ITEMS:,} more" if len(every) > SHOWN_ITEMS else ""
    return ", ".join(every[:SHOWN_ITEMS]) + more
