"""The columns of a table of stops: which one is which, and their cells as numbers."""

import logging
import re
from collections.abc import Iterable, Mapping
from functools import cached_property

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import MAX_CUSTOMERS, MAX_NUMBER
from vrpb.instances.files import limits
from vrpb.instances.files.numerals import is_ambiguous, parse_number, readings, shown_convention
from vrpb.instances.files.sheets import DELIMITERS, Row, Sheet
from vrpb.instances.files.text import cleaned, folded, quoted
from vrpb.instances.tables.headers import Header, find_header, header_key, named
from vrpb.instances.tables.kinds import kind_of_word
from vrpb.instances.tables.vocabulary import CONSTRAINTS, DEPOT_COLUMN, STOP_COLUMNS, TICKS

IGNORE = "ignore"  # stands in place of a role, for columns that state no constraint after all
QUANTITIES = ("demand", "delivery", "pickup")
NUMERIC_ROLES = (*QUANTITIES, "x", "y", "latitude", "longitude", "capacity", "vehicles")
DEGREES = {"latitude": 90.0, "longitude": 180.0}
MAX_TYPE_SPELLINGS = 30  # a column with more distinct values is not one of types

_BLANKS = ("", "-", "\u2013", "\u2014")
_WITH_UNIT = re.compile(r"([\d.,' \xa0]++)(kg|t|lbs?|l|m3|m³|un)", re.IGNORECASE)

log = logging.getLogger(__name__)


class Columns:
    """The rows of a table of stops, with their cells by role."""

    def __init__(self, sheets: list[Sheet], chosen: Mapping[str, str], decimal: str | None) -> None:
        for role in chosen.keys() - {*STOP_COLUMNS, IGNORE}:
            raise InputError(
                f"--column has no role {quoted(role)}: use {', '.join(STOP_COLUMNS)} or {IGNORE}"
            )
        self._decimal = decimal
        self.header = find_header(sheets, STOP_COLUMNS, chosen, _suffices)
        self._ignored = self._columns_named(chosen)
        self._require_quantities()
        self.rows = self.header.body(MAX_CUSTOMERS + 2)
        limits.require_customers(len(self.rows) - 1)
        self.roles = self._assign(chosen)
        self._refuse_constraints()
        self._drop_unit()

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def text(self, row: Row, role: str) -> str:
        return cleaned(row.cell(self.roles.get(role)))

    def number(self, row: Row, role: str) -> float | None:
        """The cell's value; None where it is blank, or a dash as in accounts."""
        text = row.cell(self.roles.get(role))
        if text in _BLANKS:
            return None
        try:
            return parse_number(text, self._conventions[role])
        except InputError as error:
            raise self.refusal(row, role, str(error)) from None

    def refusal(self, row: Row, role: str | None, message: str) -> InputError:
        return InputError(f"{self.header.place(row, self.roles.get(role or ''))}: {message}")

    def lacking(self, what: str, remedy: str) -> InputError:
        """The refusal of a header that lacks a column."""
        row = self.header.row
        titles = self.header.titles([column for column, cell in enumerate(row.cells) if cell])
        return InputError(f"{self.header.place(row)}: no {what} among {titles}: {remedy}")

    def report(self, name: str) -> None:
        """Say how the table was understood."""
        sheet = self.header.sheet
        facts = [] if sheet.title is None else [f"sheet {quoted(sheet.title)}"]
        if sheet.delimiter not in (None, ","):
            facts.append(f"cells split at {DELIMITERS.get(sheet.delimiter or '', 'its sep= mark')}")
        if self.header.row.number > 1:
            facts.append(f"header in row {self.header.row.number}")
        if self._decimal is None and "comma" in self._conventions.values():
            facts.append("decimal commas")
        for role in NUMERIC_ROLES:
            if text := next(filter(is_ambiguous, self._cells(role)), None):
                facts.append(
                    f"{role} {text} read as {parse_number(text, self._conventions[role]):g}"
                )
        titles = ((role, self.header.titles([column])) for role, column in self.roles.items())
        facts.append("columns " + ", ".join(f"{role}={title}" for role, title in titles))
        if unused := self._unused(self.roles):
            facts.append(f"not used: {self.header.titles(unused)}")
        log.info("%s: %s", name, "; ".join(facts))

    def _columns_named(self, chosen: Mapping[str, str]) -> set[int]:
        """Check that the chosen headers exist, and give the columns to ignore."""
        cells = self.header.row.cells
        ignored: set[int] = set()
        for role, text in chosen.items():
            several = role == IGNORE and not named(cells, text)
            for title in text.split(",") if several else [text]:
                if not (columns := named(cells, title)):
                    raise self.lacking(f"column {quoted(title)}", f"correct --column {role}=")
                ignored.update(columns if role == IGNORE else ())
        return ignored

    def _require_quantities(self) -> None:
        # A first row of data has numbers, and may have the word "delivery" as its type.
        is_data = not _suffices(self.header) and any(map(readings, self.header.row.cells))
        if is_data or not any(role in self.header.candidates for role in QUANTITIES):
            raise self.lacking(
                "column of quantities",
                "a table of stops needs a header row with type and demand, or with delivery and "
                "pickup; name other headers as in --column demand=HEADER",
            )

    def _assign(self, chosen: Mapping[str, str]) -> dict[str, int]:
        found = {role for role in STOP_COLUMNS if role in self.header.candidates}
        if {"delivery", "pickup"} <= found and "demand" not in chosen:
            found.discard("demand")
        elif "demand" in chosen:
            found -= {"delivery"} if "pickup" in chosen else {"delivery", "pickup"}
        elif {"demand", "delivery"} <= found:
            found.discard("delivery" if "type" in found and "delivery" not in chosen else "demand")
        if {"latitude", "longitude"} <= found:
            found -= set(DEGREES) if "x" in chosen else {"x", "y"}
        columns = {role: self.header.column(role) for role in STOP_COLUMNS if role in found}
        roles = {r: c for r, c in columns.items() if c is not None and c not in self._ignored}
        if "type" not in chosen and not self._holds_kinds(roles.get("type")):
            # Pickups must not turn into deliveries because their column has an unusual header.
            others = filter(self._holds_kinds, self._unused(roles, untitled=True))
            if (column := next(others, None)) is not None:
                roles["type"] = column
        return roles

    def _holds_kinds(self, column: int | None) -> bool:
        words = {row.cell(column) for row in self.rows}
        if len(words) > MAX_TYPE_SPELLINGS:
            return False
        kinds = {kind_of_word(folded(word)) for word in words} - {None}
        return "pickup" in kinds and len(kinds) > 1

    def _unused(self, roles: Mapping[str, int], *, untitled: bool = False) -> list[int]:
        taken = {*roles.values(), *self._ignored}
        cells = enumerate(self.header.row.cells)
        return [column for column, cell in cells if column not in taken and (cell or untitled)]

    def _refuse_constraints(self) -> None:
        for column in self._unused(self.roles):
            title = self.header.row.cells[column]
            filled = (row for row in self.rows if row.cell(column))
            if (constraint := self._constraint(column)) and (row := next(filled, None)):
                raise InputError(
                    f"{self.header.place(row, column)}: {constraint} are not supported, and "
                    "a plan could break them: to plan without them, delete the column or "
                    f"give --column {IGNORE}={quoted(title)}"
                )

    def _constraint(self, column: int) -> str | None:
        key = header_key(self.header.row.cells[column])
        if DEPOT_COLUMN.fullmatch(key):
            depots = {folded(row.cell(column)) for row in self.rows} - {""}
            return "several depots" if len(depots) > 1 and not depots <= TICKS else None
        return next((name for name, pattern in CONSTRAINTS.items() if pattern.search(key)), None)

    def _drop_unit(self) -> None:
        """A unit in the cells is harmless where every quantity has the same one."""
        columns = [self.roles[role] for role in (*QUANTITIES, "capacity") if role in self.roles]
        cells = {
            (index, column): _WITH_UNIT.fullmatch(row.cell(column))
            for index, row in enumerate(self.rows)
            for column in columns
            if row.cell(column) not in (*_BLANKS, "0")
        }
        if len({match and match[2].lower() for match in cells.values()}) == 1:
            for (index, column), match in cells.items():
                if match:
                    self.rows[index].cells[column] = match[1].strip()

    @cached_property
    def _conventions(self) -> dict[str, str | None]:
        """The decimal mark of each numeric column; None where nothing settles it."""
        shown = {
            role: shown_convention(self._cells(role), DEGREES.get(role, MAX_NUMBER))
            for role in NUMERIC_ROLES
        }
        return {role: self._convention(role, shown) for role in NUMERIC_ROLES}

    def _convention(self, role: str, shown: Mapping[str, str | None]) -> str | None:
        if role in DEGREES and shown[role]:
            return shown[role]
        if not any(map(is_ambiguous, self._cells(role))):
            return shown[role]
        if self._decimal or shown[role]:
            return self._decimal or shown[role]
        delimiter = self.header.sheet.delimiter
        others = {convention for convention in shown.values() if convention}
        if others == {"comma"} or (others == {"point"} and not self._doubts_points(role)):
            return others.pop()
        if role in ("x", "y") and delimiter == "," and not others:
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
        return (row.cell(self.roles[role]) for row in self.rows) if role in self.roles else ()


def _suffices(header: Header) -> bool:
    return len(header.candidates) > 1 and any(role in header.candidates for role in QUANTITIES)
