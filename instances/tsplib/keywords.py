"""The syntax of TSPLIB and its descendants: `KEY : value` lines and sections of numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from vrpb.core.errors import InputError
from vrpb.instances.files.numerals import parse_plain
from vrpb.instances.files.opening import lines
from vrpb.instances.files.text import quoted

MAX_KEYWORDS = 1_000
SNIFFED_CHARACTERS = 100_000

# Any line that opens with a letter, unless it opens a matrix row with a closed arc.
_KEYWORD = re.compile(
    r"\n[^\S\n]*+(?!(?:inf|infinity|nan|null)\b)([^\W\d]\w*+)[^\S\n]*+([:=]?)([^\n]*+)",
    re.IGNORECASE,
)
_TELLING = re.compile(
    r"^[^\S\n]*+(?:DIMENSION[^\S\n]*+[:=]|[A-Z_]+_SECTION[^\S\n]*+:?[^\S\n]*+$)",
    re.IGNORECASE | re.MULTILINE,
)


class Part(NamedTuple):
    """The value of a key, or the body of a section."""

    keyword: str
    line: int
    text: str

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The words of each line that has any, with its number."""
        for number, line in lines(self.text, self.line):
            if words := line.partition("#")[0].split():
                yield number, words

    @property
    def is_section(self) -> bool:
        return self.keyword.endswith("_SECTION")

    def amount(self) -> float:
        """A key's one number, which is not negative."""
        if len(self.text.split(maxsplit=1)) > 1:
            raise self.refusal("must be one number: correct it")
        value = parse_plain(self.text, self.line)
        if value < 0:
            raise self.refusal("is negative: correct it")
        return value

    def refusal(self, message: str) -> InputError:
        return InputError(f"line {self.line}: {self.keyword} {message}")


@dataclass
class Document:
    """The parts of a file, by keyword in upper case."""

    keys: dict[str, Part] = field(default_factory=dict)
    sections: dict[str, Part] = field(default_factory=dict)
    comments: list[Part] = field(default_factory=list)
    ended: bool = False  # whether it has its EOF

    def word(self, key: str) -> str:
        """The first word of a key's value in upper case, or ""."""
        words = self.keys[key].text.split(maxsplit=1) if key in self.keys else []
        return words[0].upper() if words else ""

    def one_of(self, *keywords: str) -> Part | None:
        """The one that the file has, of keys and sections that say the same thing."""
        found = [part for key in keywords if (part := self.keys.get(key) or self.sections.get(key))]
        if len(found) > 1:
            raise found[1].refusal(f"says the same as {found[0].keyword}: keep one")
        return found[0] if found else None


def recognises(text: str) -> bool:
    """Whether the text is in this syntax."""
    return _TELLING.search(text, 0, SNIFFED_CHARACTERS) is not None


def parse_document(text: str) -> Document:
    """Split the text at its keywords, in whatever order they come."""
    text = "\n" + text
    document = Document()
    match = _KEYWORD.search(text)
    _refuse_stray(Part("", 0, text[: match.start() if match else None]))
    line = text.count("\n", 0, match.end()) if match else 0
    for _ in range(MAX_KEYWORDS):
        if match is None:
            return document
        following = _KEYWORD.search(text, match.end())
        end = following.start() if following else len(text)
        keyword = match[1].upper()
        if keyword == "EOF":
            document.ended = True
            if following and (following[1].upper().endswith("_SECTION") or following[2]):
                raise InputError(f"line {line}: more follows EOF: move it up, or delete it")
            return document
        if keyword.endswith("_SECTION"):
            _add(document.sections, Part(keyword, line, text[match.start(3) : end]))
        else:
            _add_key(document, match, line)
            _refuse_stray(Part(keyword, line, text[match.end() : end]))
        line += text.count("\n", match.end(), end) + 1
        match = following
    raise InputError(f"line {line}: more than {MAX_KEYWORDS:,} keywords: check that it is VRPLIB")


def _add_key(document: Document, match: re.Match[str], line: int) -> None:
    part = Part(match[1].upper(), line, match[3].strip())
    if part.keyword == "COMMENT":
        document.comments.append(part)
    elif match[2] or (match[1].isupper() and part.text):
        _add(document.keys, part)
    else:
        raise InputError(
            f"line {line}: {quoted(match[0].strip())} is no 'KEY : value', section or row of "
            "numbers: correct it, or delete it"
        )


def _add(parts: dict[str, Part], part: Part) -> None:
    first = parts.setdefault(part.keyword, part)
    if first.text != part.text:
        raise part.refusal(f"is given twice, first in line {first.line}: keep one")


def _refuse_stray(part: Part) -> None:
    for number, words in part.rows():
        raise InputError(
            f"line {number}: {quoted(' '.join(words))} is outside any section: "
            "put the section's name above it, or delete it"
        )
