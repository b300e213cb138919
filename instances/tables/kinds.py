"""What the values of a type column mean."""

import re
from collections.abc import Collection

from vrpb.core.errors import InputError
from vrpb.instances.files.numerals import readings, written
from vrpb.instances.files.text import folded, listed, quoted
from vrpb.instances.tables.vocabulary import KIND_WORDS

KINDS = ("depot", "delivery", "pickup", "both")
STEM = 4  # words that begin with the same letters, as return and returns do, are one

_KIND_OF_WORD = {word: kind for kind, words in KIND_WORDS.items() for word in words}
# Codes for a depot, a delivery and a pickup. A family counts only where its telling codes occur.
_FAMILIES = (
    (("0", "1", "2"), {"0", "2"}),
    (("-1", "0", "1"), {"-1"}),
    (("d", "l", "b"), {"l"}),
    (("d", "e", "c"), {"e"}),
    (("d", "e", "r"), {"e"}),
    ((None, "d", "p"), {"d", "p"}),
)


def code_of(text: str) -> str:
    """The form in which two spellings of a type are equal."""
    values = set(readings(text).values())
    return written(values.pop()) if len(values) == 1 else folded(text) or text


def kind_of_word(code: str) -> str | None:
    """One of KINDS, or "customer", for a word that says so itself."""
    if kind := _KIND_OF_WORD.get(code):
        return kind
    halves = re.sub(r"\b(pick|drop) (up|off)\b", r"\1\2", code).split()
    meant = {_KIND_OF_WORD.get(word) for word in halves if word not in ("and", "e", "y")}
    return "both" if meant == {"delivery", "pickup"} else None


def rival_words(codes: Collection[str]) -> tuple[str, list[str]] | None:
    """A kind that the column has several words for, of which one may mean the other kind."""
    stems: dict[str | None, dict[str, str]] = {}
    for code in sorted(set(codes)):
        stems.setdefault(kind_of_word(code), {})[code.replace(" ", "")[:STEM]] = code
    for kind in ("pickup", "delivery"):
        if len(stems.get(kind, ())) > 1 and (kind == "pickup" or "pickup" not in stems):
            return kind, list(stems[kind].values())
    return None


def parse_type_codes(option: str) -> dict[str, str]:
    """The kind of each code in "depot=0,delivery=1,pickup=2"; a kind may come twice."""
    meanings: dict[str, str] = {}
    for entry in option.split(","):
        kind, equals, text = (part.strip() for part in entry.partition("="))
        if not equals or kind not in KINDS or meanings.setdefault(code_of(text), kind) != kind:
            raise InputError(
                f"--type-codes cannot take {quoted(entry)}: give each code one meaning, "
                "as in depot=0,delivery=1,pickup=2"
            )
    return meanings


def inferred_codes(codes: Collection[str]) -> dict[str, str]:
    """The meanings of the codes that are no words, where one known family explains them all."""
    unknown = {code for code in codes if code and not kind_of_word(code)}
    for family, telling in _FAMILIES:
        if telling <= unknown <= set(family):
            return {c: kind for c, kind in zip(family, KINDS, strict=False) if c and c in unknown}
    return {}


def unknown_code(text: str, codes: Collection[str]) -> str:
    """Why a type cannot be read, and how to settle it."""
    if not text:
        return "the type is missing: write delivery or pickup"
    if {"0", "1"} >= {code for code in codes if code and not kind_of_word(code)}:
        return (
            "a type of 0 or 1 is ambiguous: say which is which, as in "
            "--type-codes delivery=0,pickup=1 or --type-codes depot=0,delivery=1"
        )
    return (
        f"the type {quoted(text)} is unknown (the column holds "
        f"{listed(map(quoted, sorted(filter(None, codes))))}): write depot, delivery, pickup or "
        "both, or say what each means, as in --type-codes depot=A,delivery=B,pickup=C"
    )
