"""Units of load: what a header says that its column counts, and which capacity limits it."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from vrpb.instances.files.text import BLANKS, cleaned, folded, phrases
from vrpb.instances.tables.headers import FILLERS, header_words
from vrpb.instances.tables.table import Table
from vrpb.instances.tables.vocabulary import AMOUNT, DELIVERY, PICKUP


class Measure(NamedTuple):
    """What a column counts. All is blank where its header does not say."""

    dimension: str = ""  # such as weight, or any word that the user counts in
    name: str = ""
    size: Decimal | None = None  # in the dimension's base unit

    @property
    def is_physical(self) -> bool:
        return self.dimension in _DIMENSIONS

    def excludes(self, other: "Measure") -> bool:
        """Whether the two are known not to be the same thing."""
        return self.is_physical and other.is_physical and self.dimension != other.dimension

    def converted(self, value: float, target: "Measure") -> float:
        if self.dimension != target.dimension or not self.size or not target.size:
            return value
        return float(Decimal(repr(value)) * self.size / target.size)


_DIMENSIONS = {
    "weight": "weight, peso, mass, massa, masa, wt",
    "volume": "volume, volumen, vol, cube, cubagem, cubicaje",
    "pallets": "pallets, pallet, paletes, palete, palets, palet, plt, pal, tarimas",
    "ldm": "ldm",
}
_UNITS = {
    ("weight", "1"): "kg, kgs, kilo, kilos, kilograms, kilogramos, quilos",
    ("weight", "0.001"): "g, grams, gramas, gramos",
    ("weight", "1000"): "t, ton, tons, tonne, tonnes, toneladas",
    ("weight", "0.45359237"): "lb, lbs, pounds, libras",
    ("volume", "1"): "l, litres, liters, litros, dm3",
    ("volume", "1000"): "m3, cbm",
    ("volume", "28.316846592"): "ft3, cuft, cft",
}
_KNOWN = {
    **{w: Measure(kind, w) for kind, words in _DIMENSIONS.items() for w in phrases(words)},
    **{
        word: Measure(kind, word, Decimal(size))
        for (kind, size), words in _UNITS.items()
        for word in phrases(words)
    },
}
_ROLE_WORDS = {
    "capacity": phrases("capacity, capacidade, capacidad, cap, payload"),
    "delivery": phrases(DELIVERY),
    "pickup": phrases(PICKUP),
    "demand": phrases(f"{AMOUNT}, load, carga"),
}
_MOST = phrases("max, maximum, maxima, maximo, limit, limite")
_VEHICLE = phrases("vehicle, truck, van, veiculo, vehiculo, caminhao, camion")
_IDLE = FILLERS | _VEHICLE | phrases("total, order, gross, bruto, is, flag")
_OF_ROLES = _MOST.union(*_ROLE_WORDS.values())
_IN_TWO_WORDS = {
    r"\b(pick|drop) (up|off)\b": r"\1\2",
    r"\bcubic (metres|meters|m)\b|\bmetros cubicos\b|\bm 3\b": "m3",
    r"\bcubic f(ee)?t\b|\bcu ft\b": "ft3",
    r"(?<=[a-z]{4})(?=\d$)": " ",
}
_WITH_UNIT = re.compile(r"([-\d.,' \xa0]++)([^\W\d_]{1,9}[3³]?)")


def measure_of(header: str) -> Measure:
    words, bracket = _words(header)
    inside = _joined(folded(bracket))
    known = [_KNOWN[word] for word in (*inside, *words) if word in _KNOWN]
    if known:
        found = max(known, key=lambda measure: measure.size is not None)
        return found._replace(name=cleaned(bracket)) if inside == [found.name] else found
    if "payload" in words:
        return _KNOWN["weight"]
    own = inside or [word for word in words if word not in _OF_ROLES and word != "q"]
    return Measure(" ".join(own).removesuffix("s"), cleaned(bracket) or " ".join(own))


def load_role(header: str) -> str | None:
    """The role of a header that is made of a role's word and a unit, such as volume_cbm."""
    words, _ = _words(header)
    if words == ["cap"] or len("".join(words)) < 2:  # a postcode in Italy; a letter for anything
        return None
    has_unit = any(word in _KNOWN for word in words)
    others = [word for word in words if word not in _OF_ROLES and word not in _KNOWN]
    role = next((role for role, own in _ROLE_WORDS.items() if own.intersection(words)), None)
    if len(others) > (role == "capacity" or (role is not None and not has_unit)):
        return None
    if has_unit and role is None and _VEHICLE.intersection(header_words(header)[0]):
        return "capacity"
    if _MOST.intersection(words):
        return "capacity" if not others and (has_unit or role in ("capacity", "demand")) else None
    return role or ("demand" if has_unit else None)


def column_measure(table: Table, column: int) -> Measure:
    """What the header says; a unit that follows every number says it too, and is taken off."""
    stated = measure_of(table.title(column))
    rows = [row for row in table.rows if row.cell(column) not in (*BLANKS, "0")]
    if not rows or not _WITH_UNIT.fullmatch(rows[0].cell(column)):
        return stated
    matches = [_WITH_UNIT.fullmatch(row.cell(column)) for row in rows]
    unit, *others = {folded(match[2]) if match else "" for match in matches}
    if others or (unit not in _KNOWN and unit != "un"):
        return stated
    for row, match in zip(rows, filter(None, matches), strict=True):
        row.cells[column] = match[1].strip()
    return _KNOWN.get(unit, stated)


def limited_by(capacities: Sequence[Measure], quantities: Mapping[int, Measure]) -> list[list[int]]:
    """For each capacity, the columns of quantities that are in its dimension."""
    return [
        [c for c, own in quantities.items() if own.dimension and own.dimension == limit.dimension]
        for limit in capacities
    ]


def _words(header: str) -> tuple[list[str], str]:
    words, bracket = header_words(header)
    return [word for word in _joined(" ".join(words)) if word not in _IDLE], bracket


def _joined(text: str) -> list[str]:
    for pattern, joined in _IN_TWO_WORDS.items():
        text = re.sub(pattern, joined, text)
    return text.split()
