"""Finding a table's header row, and the role of each column."""

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from vrpb.core.errors import InputError
from vrpb.instances.files.sheets import SAMPLED_ROWS, Row, Sheet
from vrpb.instances.files.text import SHOWN_CHARACTERS, folded, listed, phrases, quoted

# For each role, groups of headers: one of an earlier group wins over one of a later group.
Vocabulary = Mapping[str, Sequence[str]]

MAX_HEADER_COLUMNS = 1_000
CHOSEN, GUESSED = -1, 9  # the ranks of a column that the user named, and of one no list has
LABEL_ROLES = ("id", "name")  # for which a wrong guess cannot change the plan

FILLERS = phrases("of, the, de, do, da, del, la, el, in, em, en, a, to")
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_UNITS = phrases("kg, kgs, t, ton, tons, lb, lbs, l, m3, m, km, un, deg, degrees, graus, grados")


@dataclass(frozen=True)
class Header:
    """The header row of a sheet."""

    sheet: Sheet
    row: Row
    candidates: dict[str, list[int]]  # for each role found, the columns that claim it best
    claims: dict[int, tuple[str, int]] = field(default_factory=dict)  # by column: role and rank

    def column(self, role: str) -> int | None:
        """The column that has the role."""
        columns = self.candidates.get(role, [])
        if len(columns) > 1 and role not in LABEL_ROLES:
            raise InputError(
                f"{self.sheet.place(self.row.number)}: the columns {self.titles(columns)} could "
                f"each be the {role}: rename one, or choose with --column {role}=HEADER"
            )
        return columns[0] if columns else None

    def titles(self, columns: Sequence[int]) -> str:
        return listed(quoted(self.row.cell(column)) for column in columns)

    def place(self, row: Row, column: int | None = None) -> str:
        return self.sheet.place(row.number, column, self.row.cell(column))

    def body(self, most: int) -> list[Row]:
        """Up to `most` rows below the header, without comments and repeats of the header."""
        below = (
            row
            for row in self.sheet.rows()
            if row.number > self.row.number and row.cells != self.row.cells and not _is_comment(row)
        )
        rows = list(itertools.islice(below, most))
        for row in rows:
            if self.sheet.delimiter and any(row.cells[len(self.row.cells) :]):
                raise InputError(
                    f"{self.place(row)}: {len(row.cells)} cells under {len(self.row.cells)} "
                    f"headers: put quotes round any cell that holds {self.sheet.delimiter!r}, "
                    "and give each column a header"
                )
        return rows


def header_words(header: str) -> tuple[list[str], str]:
    """A header's words, without case, accents or punctuation, and what it has in brackets."""
    text = header[: 2 * SHOWN_CHARACTERS]
    outside = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub(" ", text))).split()
    inside = _BRACKETS.search(text)
    return (
        (outside, inside[0][1:-1].strip())
        if inside and outside
        else (outside or folded(text).split(), "")
    )


def header_key(header: str) -> str:
    """A header without case, accents, punctuation, small words or its unit."""
    words, _ = header_words(header)
    if len(words) > 1 and words[-1] in _UNITS:
        words.pop()
    return " ".join([word for word in words if word not in FILLERS] or words)


def find_header(
    sheets: Sequence[Sheet],
    vocabulary: Vocabulary,
    chosen: Mapping[str, str],
    suffices: Callable[[Header], bool],
    guess: Callable[[str], str | None] = lambda _: None,
) -> Header:
    """The row near the top that looks most like the header; the caller says what it lacks.

    `guess` gives the role of a header that the vocabulary does not list.
    """
    known = {
        phrase.replace(" ", ""): (role, rank)
        for role, groups in vocabulary.items()
        for rank, group in enumerate(groups)
        for phrase in phrases(group)
    }

    def claim(cell: str) -> tuple[str, int] | None:
        listed_claim = known.get(header_key(cell).replace(" ", ""))
        if listed_claim and header_words(cell)[0][-1] != "to":  # "delivery to" is no quantity
            return listed_claim
        role = guess(cell[: 2 * SHOWN_CHARACTERS])
        return (role, GUESSED) if role else listed_claim

    def merit(header: Header) -> tuple[bool, int]:
        return suffices(header), len(header.candidates)

    best: list[Header] = []
    failures: list[InputError] = []
    for sheet in sheets:
        headers: list[Header] = []
        try:
            for row in itertools.islice(sheet.rows(), SAMPLED_ROWS):
                # Below a row that will do, one with numbers is data.
                if not (any(map(str.isdigit, row.cells)) and any(map(suffices, headers))):
                    headers.append(_as_header(sheet, row, claim, chosen))
        except InputError as error:  # quotes make sense with the right delimiter only
            failures.append(error)
        else:
            best += [max(headers, key=merit)] if headers else []
    tables = [header for header in best if suffices(header)]
    if failures and not tables:
        raise failures[0]
    if not best:
        raise InputError("there is no table in it: check that it is the right file and sheet")
    if len(tables) > 1 and tables[0].sheet.title is not None:
        titles = listed(quoted(header.sheet.title or "") for header in tables)
        raise InputError(f"the sheets {titles} each hold a table: keep one, or choose with --sheet")
    marked = [header for header in tables if header.sheet.delimiter != " "]
    return max(marked or best, key=merit)


def _as_header(
    sheet: Sheet,
    row: Row,
    claim: Callable[[str], tuple[str, int] | None],
    chosen: Mapping[str, str],
) -> Header:
    cells = row.cells[:MAX_HEADER_COLUMNS]
    if any(row.cells[MAX_HEADER_COLUMNS:]):
        raise InputError(
            f"row {row.number}: more columns than the limit of {MAX_HEADER_COLUMNS:,}: "
            "check that it is the right file, or delete the spare ones"
        )
    found = {role: columns for role, text in chosen.items() if (columns := named(cells, text))}
    claims = {column: (role, CHOSEN) for role, columns in found.items() for column in columns}
    rivals: dict[tuple[str, int], list[int]] = {}
    for column, cell in enumerate(cells):
        if cell and column not in claims and (own := claim(cell)):
            claims[column] = own
            if own[0] not in chosen:
                rivals.setdefault(own, []).append(column)
    for (role, _), columns in sorted(rivals.items()):
        found.setdefault(role, columns)
    return Header(sheet, row, found, claims)


def named(cells: Sequence[str], header: str) -> list[int]:
    """The columns with this header as typed, or else in another case or accent."""
    exact = [column for column, cell in enumerate(cells) if cell and cell == header.strip()]
    key = folded(header)
    return exact or [column for column, cell in enumerate(cells) if key and folded(cell) == key]


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "```")) and not any(row.cells[1:])
