"""A matrix laid out as rows of from, to and distance or time."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from vrpb.core.errors import InputError
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.sheets import Row, Sheet
from vrpb.instances.files.text import phrases, quoted
from vrpb.instances.files.units import Measure, measure_in, words_of
from vrpb.instances.matrices import matching
from vrpb.instances.matrices.cells import Entries, convention_of, is_entry
from vrpb.instances.matrices.grids import MAX_SIDE
from vrpb.instances.matrices.table import Table
from vrpb.instances.parsed_instance import ParsedInstance

HEADER_ROWS = 20  # titles may come first
MAX_COLUMNS = 40

_FROM = phrases("from, origin, source, src, start, orig, origem, origen, de, desde, i, input")
_TO = phrases("to, destination, target, dst, dest, end, destino, para, hasta, a, j")
_FILLERS = phrases("id, name, node, stop, location, site, index, point, code, nome, nombre")


@dataclass(frozen=True)
class Pairs:
    """A sheet with a row for each pair of places."""

    sheet: Sheet
    header: int  # the number of its row; 0 where there is none
    ends: tuple[int, int]  # the columns of from and to
    columns: dict[int, Measure]
    labels: dict[str, int]
    rows: list[int]  # for each stop, the number of its label
    how = "rows of from and to"

    @property
    def measures(self) -> list[Measure]:
        return list(self.columns.values())

    def tables(self, name: str, decimal: str | None) -> list[Table]:
        used, stops = np.unique(self.rows, return_inverse=True)
        sites = {number: site for site, number in enumerate(used.tolist())}
        rows, arcs = [], []
        for row in _below(self.sheet, self.header):
            tail, head = (sites.get(self.labels[row.cell(end)]) for end in self.ends)
            if tail is not None and head is not None and tail != head:
                rows.append(row)
                arcs.append((tail, head))
        tails, heads = np.array(arcs, np.intp).reshape(-1, 2).T
        given = np.eye(len(used), dtype=np.bool_)
        given[tails, heads] = True
        both_ways = not given[heads, tails].any()
        if both_ways:
            given |= given.T
        if not given.all():
            names = list(self.labels)
            tail_name, head_name = (quoted(names[used[end]]) for end in np.argwhere(~given)[0])
            doubt(
                f"{name}: pairs with no row ({np.count_nonzero(~given):,}), such as {tail_name} to "
                f"{head_name}, count as closed roads: add them to the --matrix, with inf "
                "where that is meant"
            )

        def place(column: int, at: int) -> str:
            return self.sheet.place(rows[at].number, column)

        tables = []
        for column, measure in self.columns.items():
            cells = [row.cell(column) for row in rows]
            entries = Entries(decimal or convention_of([cells], self.sheet.delimiter))
            found = entries.values(cells, partial(place, column))
            found[np.isnan(found)] = np.inf
            values = np.full(given.shape, np.inf)
            values[tails, heads] = found
            for at in np.flatnonzero(values[tails, heads] != found)[:1].tolist():
                raise InputError(
                    f"{self.sheet.place(rows[at].number)}: a later row gives this pair another "
                    "value: keep one"
                )
            if both_ways:
                values[heads, tails] = found
            spread, measure = values[np.ix_(stops, stops)], entries.measure(measure)
            tables.append(Table(values=spread, rows=self.rows, measure=measure, source=name))
        return tables


def pairs_in(sheet: Sheet, parsed: ParsedInstance, *, headless: bool = False) -> Pairs | None:
    """None where the sheet has no such header, or with `headless` no such shape."""
    lead = list(itertools.islice(sheet.rows(), HEADER_ROWS))
    found = _by_shape(lead) if headless else next(filter(None, map(_by_header, lead)), None)
    if found is None:
        return None
    header, ends, columns = found
    if len(columns) == 1 and not (only := next(iter(columns.items())))[1].unit:
        titled = measure_in(sheet.title or "")
        columns = {only[0]: titled if only[1].kind in (None, titled.kind) else only[1]}
    labels, count = dict[str, int](), 0
    for row in _below(sheet, header):
        count += 1
        for end in ends:
            labels.setdefault(row.cell(end), len(labels))
        if len(labels) > MAX_SIDE:
            raise InputError(f"more places than the limit of {MAX_SIDE:,}: remove some")
    if headless and 2 * count < len(labels) * (len(labels) - 1):
        return None
    rows = matching.by_label(list(labels), parsed) or matching.by_count(list(labels), parsed)
    if rows is None:
        raise InputError(
            f"no row leads from or to {matching.unmatched(list(labels), parsed)}: "
            "write each stop's id in the columns from and to"
        )
    # Another spelling of a label, such as `Depot` for `depot`, is the same place.
    used = sorted(set(rows))
    known = Labels([*map(list(labels).__getitem__, used)], None)
    for label in labels:
        if (place := known.find(label)) is not None:
            labels[label] = used[place]
    return Pairs(sheet, header, ends, columns, labels, rows)


_Found = tuple[int, tuple[int, int], dict[int, Measure]]


def _below(sheet: Sheet, header: int) -> Iterator[Row]:
    """The rows under the header, without notes."""
    return (row for row in sheet.rows() if row.number > header and any(row.cells[1:]))


def _by_header(row: Row) -> _Found | None:
    if len(row.cells) > MAX_COLUMNS:
        return None
    words = [" ".join(w for w in words_of(cell) if w not in _FILLERS) for cell in row.cells]
    tails, heads = ([at for at, w in enumerate(words) if w in ends] for ends in (_FROM, _TO))
    if not tails or not heads:
        return None
    others = [at for at, word in enumerate(words) if word and at not in tails + heads]
    kinds: dict[str | None, int] = {}
    measures = {at: measure_in(row.cells[at]) for at in others}
    for at in sorted(others, key=lambda at: bool({"text", "cost"} & set(words[at].split()))):
        kinds.setdefault(measures[at].kind, at)
    if len(others) > 1:
        kinds.pop(None, None)
    # The header of a grid may begin with `from` too, and have a stop called A.
    if not kinds or (None in kinds and len(words[heads[0]]) == 1 and words[tails[0]] != "i"):
        return None
    return row.number, (tails[0], heads[0]), {at: measures[at] for at in kinds.values()}


def _by_shape(lead: list[Row]) -> _Found | None:
    """Three columns in which places recur, as `stack` and `melt` leave them, perhaps numbered."""
    skip = int(len(lead) > 2 and not lead[0].cells[0] and len(lead[0].cells) == 4)
    rows = [row.cells[skip:] for row in lead]
    if len(rows) < 3 or any(len(cells) not in (2, 3) for cells in rows):
        return None
    title = lead[0].cell(skip + 2)
    has_header = not is_entry(title) or rows[0][:2] in (["", ""], ["level_0", "level_1"])
    ends = [cell for cells in rows[has_header:] for cell in cells[:2]]
    if not all(ends) or len(set(ends)) == len(ends):
        return None
    return lead[0].number * has_header, (skip, skip + 1), {skip + 2: measure_in(title * has_header)}


def is_header(cells: list[str]) -> bool:
    """Whether these are the names of such a table's columns."""
    return _by_header(Row(1, cells)) is not None
