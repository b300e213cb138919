"""The rows under a header, with their cells by role."""

import logging
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.numerals import is_ambiguous, parse_number, readings, shown_convention
from vrpb.instances.files.opening import PlacedError
from vrpb.instances.files.sheets import DELIMITERS, Row
from vrpb.instances.files.text import BLANKS, cleaned, folded, quoted
from vrpb.instances.tables.headers import CHOSEN, Header, named
from vrpb.instances.tables.kinds import code_of
from vrpb.instances.tables.vocabulary import TICKED, TICKS

IGNORE = "ignore"  # stands in place of a role, for columns that state no constraint after all
DEGREES = {"latitude": 90.0, "longitude": 180.0}

# A number in one of these shows the decimal mark of the whole table.
_TELLING = ("demand", "delivery", "pickup", "x", "y", *DEGREES, "capacity", "vehicles")
_PRICES = ("fixed cost", "cost per distance", "skip cost")
_NO_LIMIT = frozenset(
    {"inf", "infinity", "unlimited", "no limit", "none", "any", "n a", "na", "ilimitado"}
    | {"ilimitada", "sem limite", "sin limite", "null", "nan", "nat"}
)
_UNTITLED = ("", "Unnamed: 0")  # the second is what pandas makes of the first
_CURRENCY = re.compile(r"^(?:R?\$|[€£])\s*|\s*(?:R?\$|[€£])$")
_IN_LEDGERS = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")  # how they write a negative number

log = logging.getLogger(__name__)


def base_role(role: str) -> str:
    """The role without what sets its column apart from others: "pickup" of "pickup (kg)"."""
    return role.partition("(")[0].strip()


def titles_to_ignore(cells: Sequence[str], chosen: Mapping[str, str]) -> list[str]:
    """Commas separate them, but a header may have commas of its own."""
    parts, titles = chosen.get(IGNORE, "").split(","), []
    commas = max((cell.count(",") for cell in cells), default=0)
    while parts:
        runs = range(min(len(parts), commas + 1), 1, -1)
        length = next((n for n in runs if named(cells, ",".join(parts[:n]))), 1)
        titles.append(",".join(parts[:length]))
        parts = parts[length:]
    return list(filter(None, titles))


class Table:
    """A table of stops or of vehicles. Its reader fills in `roles`, and then asks for cells."""

    def __init__(
        self,
        name: str,
        header: Header,
        most: int,
        chosen: Mapping[str, str],
        decimal: str | None,
    ) -> None:
        self.name = name
        self.header = header
        self.roles: dict[str, int] = {}
        self._decimal = decimal
        self._most = most
        self._doubted: set[tuple[str | int | None, str]] = set()
        self._marks: dict[str, str | None] = {}
        for role, text in chosen.items():
            if role != IGNORE and not named(header.row.cells, text):
                raise self.lacking(f"column {quoted(text)}", f"correct --column {role}=")
        cells = header.row.cells
        self.ignored = {c for title in titles_to_ignore(cells, chosen) for c in named(cells, title)}

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    @cached_property
    def rows(self) -> list[Row]:
        return self.header.body(self._most)

    def claiming(self, *roles: str) -> list[int]:
        """The columns whose headers suggest one of the roles, the likeliest first."""
        claims = self.header.claims
        columns = (c for c, (role, _) in claims.items() if base_role(role) in roles)
        return sorted(set(columns) - self.ignored, key=lambda column: (claims[column][1], column))

    def rank(self, column: int) -> int:
        return self.header.claims[column][1]

    def title(self, column: int) -> str:
        """The header, or what the user called the column where that states a unit."""
        role, rank = self.header.claims.get(column, ("", 0))
        return role if rank == CHOSEN and "(" in role else self.header.row.cell(column)

    def best(self, role: str, columns: Collection[int]) -> int | None:
        """The one of these claimants that has the role."""
        top = min(map(self.rank, columns), default=None)
        tied = [column for column in columns if self.rank(column) == top]
        if len(tied) > 1:
            is_load = role in _TELLING[:3]
            units = "; for several units, give each a capacity with --vehicle-types" * is_load
            raise self.refusal(
                self.header.row,
                None,
                f"the columns {self.header.titles(tied)} could each be the {role}: rename one, "
                f"or choose with --column {quoted(role) if ' ' in role else role}=HEADER{units}",
            )
        return tied[0] if tied else None

    def take(self, role: str, column: int | None) -> None:
        if column is not None:
            self.roles[role] = column

    def take_untitled(self, role: str, rival: str) -> None:
        """pandas and R save the labels of the rows under an empty header."""
        cells = self.header.row.cells
        column = next((c for c, cell in enumerate(cells) if cell not in _UNTITLED), 0) - 1
        if role not in self and column in self.spare(untitled=True):
            own, others = (set(self.filled(c)) for c in (column, self.roles.get(rival)))
            self.take(role, column if len(own) == len(self.rows) > len(others) else None)

    def filled(self, column: int | None) -> list[str]:
        """The cells of a column that are not blank."""
        if column is None:
            return []
        texts = [cells[column] for _, cells in self.rows if column < len(cells)]
        return [text for text in texts if text not in BLANKS]

    def holds_numbers(self, column: int | None) -> bool:
        texts = set(self.filled(column))
        return bool(texts) and all(readings(_CURRENCY.sub("", text)) for text in texts)

    def spare(self, *, untitled: bool = False) -> list[int]:
        """The columns that have no role, and that the user has not waved away."""
        taken = {*self.roles.values(), *self.ignored}
        cells = enumerate(self.header.row.cells)
        return [column for column, cell in cells if column not in taken and (cell or untitled)]

    def text(self, row: Row, role: str) -> str:
        return cleaned(row.cell(self.roles.get(role)))

    def number(self, row: Row, role: str, part: str | None = None) -> float | None:
        """The value of the cell, or of a part of it; None where it is blank, or a dash."""
        text = self._numeral(row, role) if part is None else part
        if text in BLANKS:
            return None
        try:
            return parse_number(text, self._mark(role))
        except InputError as error:
            raise self.refusal(row, role, str(error)) from None

    def amount(self, row: Row, role: str) -> float | None:
        """A limit or a cost, which is never negative; None where there is none."""
        value = None if self.is_open(row, role) else self.number(row, role)
        if value is not None and value < 0:
            raise self.refusal(row, role, f"{value:g} cannot be the {base_role(role)}: correct it")
        return value

    def is_open(self, row: Row, role: str) -> bool:
        """Whether the cell is blank, or says in words that there is no limit."""
        text = self.text(row, role)
        return text in (*BLANKS, "∞") or (text[0].isalpha() and folded(text) in _NO_LIMIT)

    def is_ticked(self, row: Row, role: str) -> bool:
        return role in self and code_of(self.text(row, role)) in TICKED

    def holds_ticks(self, column: int | None) -> bool:
        """Whether every cell that is filled in is like 0 or 1, or yes or no."""
        return all(code_of(text) in TICKS for text in set(self.filled(column)))

    def refusal(self, row: Row, role: str | int | None, message: str) -> InputError:
        return PlacedError(self.placed(row, role, message))

    def doubt(self, row: Row, role: str | int | None, message: str) -> None:
        """Only the first row of a column that deserves this doubt is named."""
        if (role, message) not in self._doubted:
            self._doubted.add((role, message))
            doubt(self.placed(row, role, message))

    def placed(self, row: Row, role: str | int | None, message: str) -> str:
        """The message after the file and the cell, which a role or a column's number gives."""
        column = self.roles.get(role) if isinstance(role, str) else role
        return f"{self.name}: {self.header.place(row, column)}: {message}"

    def lacking(self, what: str, remedy: str) -> InputError:
        """The refusal of a header that lacks a column."""
        row = self.header.row
        titles = self.header.titles([column for column, cell in enumerate(row.cells) if cell])
        return self.refusal(row, None, f"no {what} among {titles}: {remedy}")

    def report(self) -> None:
        """Say how the table was understood."""
        sheet = self.header.sheet
        facts = [] if sheet.title is None else [f"sheet {quoted(sheet.title)}"]
        if sheet.delimiter not in (None, ","):
            facts.append(f"cells split at {DELIMITERS.get(sheet.delimiter or '', 'its sep= mark')}")
        if self.header.row.number > 1:
            facts.append(f"header in row {self.header.row.number}")
        numeric = [role for role in self.roles if base_role(role) in (*_TELLING, *_PRICES)]
        if self._decimal is None and any(self._mark(role) == "comma" for role in numeric):
            facts.append("decimal commas")
        for role in numeric:
            text = next(filter(is_ambiguous, self._cells(role)), None)
            if text and (value := readings(text).get(self._mark(role) or "")) is not None:
                facts.append(f"{role} {text} read as {value:g}")
        titles = ((role, self.header.titles([column])) for role, column in self.roles.items())
        facts.append("columns " + ", ".join(f"{role}={title}" for role, title in titles))
        if unused := self.spare():
            facts.append(f"not used: {self.header.titles(unused)}")
        log.info("%s: %s", self.name, "; ".join(facts))

    def _mark(self, role: str) -> str | None:
        """The decimal mark of the column; None where nothing settles it."""
        if role not in self._marks:
            self._marks = self._conventions()
        return self._marks[role]

    def _conventions(self) -> dict[str, str | None]:
        shown = {
            role: shown_convention(self._cells(role), DEGREES.get(role, MAX_NUMBER))
            for role in self.roles
        }
        telling = [role for role in self.roles if base_role(role) in (*_TELLING, *_PRICES[:2])]
        others = {convention for role in telling if (convention := shown[role])}
        return {role: self._convention(role, shown[role], others) for role in self.roles}

    def _convention(self, role: str, shown: str | None, others: set[str]) -> str | None:
        if (role in DEGREES and shown) or not any(map(is_ambiguous, self._cells(role))):
            return shown
        if self._decimal or shown:
            return self._decimal or shown
        if others == {"comma"} or (others == {"point"} and not self._doubts_points(role)):
            return min(others)
        if role in ("x", "y") and self.header.sheet.delimiter == "," and not others:
            decimals = (re.fullmatch(r"0|-?\d+\.\d+", text) for text in self._cells(role))
            return "point" if all(decimals) else None
        return None

    def _doubts_points(self, role: str) -> bool:
        """Coordinates are often pasted with points into a sheet that has decimal commas."""
        cells = list(self._cells(role))
        has_whole_numbers = any(text.isdigit() and text != "0" for text in cells)
        may_be_thousands = has_whole_numbers and any("." in text for text in cells)
        return self.header.sheet.delimiter == ";" or (role not in ("x", "y") and may_be_thousands)

    def _cells(self, role: str) -> Iterable[str]:
        return (self._numeral(row, role) for row in self.rows)

    def _numeral(self, row: Row, role: str) -> str:
        text = row.cell(self.roles.get(role))
        if text.endswith((")", "-")) and (signed := _IN_LEDGERS.fullmatch(text)):
            return f"-{signed[1] or signed[2]}"
        return _CURRENCY.sub("", text) if role in _PRICES and _CURRENCY.search(text) else text
