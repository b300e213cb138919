"""Numbers and users' text, as a person reads them."""

import unicodedata
from decimal import ROUND_FLOOR, Context

MISSING = "-"
# Controls, surrogates and line separators, and the marks that reorder the text around them.
ACTIVE_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
REORDERING = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def inert(text: str) -> str:
    """The text on one line, with whatever a terminal would act on written as an escape."""
    if text.isprintable():
        return text
    return "".join(
        character.encode("unicode_escape").decode()
        if character in REORDERING or unicodedata.category(character) in ACTIVE_CATEGORIES
        else character
        for character in text
    )


def cost(value: float | None) -> str:
    """Two decimals, or more where a small cost needs them; none for a whole number."""
    if value is None:
        return MISSING
    if float(value).is_integer():
        return f"{value:.0f}"
    return f"{value:.2f}" if abs(value) >= 10 else f"{value:.4g}"


def at_least(bound: float) -> str:
    """Rounded down, so that the text is a bound too; a whole number in full."""
    if float(bound).is_integer():
        return cost(bound)
    return f"{Context(prec=10, rounding=ROUND_FLOOR).create_decimal(repr(bound)):f}"


def quantity(value: float) -> str:
    return f"{value:.12g}"


def percent(fraction: float | None) -> str:
    return MISSING if fraction is None else f"{fraction:.2%}"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
