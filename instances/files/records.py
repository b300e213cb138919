"""JSON records and GeoJSON points as the rows of a table."""

import logging
import re
from collections.abc import Iterator
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import MAX_CUSTOMERS
from vrpb.instances.files import limits
from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.foreign import NO_INSTANCE, unknown_format
from vrpb.instances.files.frames import text_of
from vrpb.instances.files.numerals import Stored, written
from vrpb.instances.files.opening import SNIFFED_BYTES, Source
from vrpb.instances.files.sheets import Row, Sheet
from vrpb.instances.files.text import folded, listed, phrases, quoted
from vrpb.instances.files.workbook import sheets_of

Record = dict[str, Any]

MAX_FIELDS = 1_000
MAX_CELLS = 5_000_000
MAX_DEPTH = 4

_OPENING = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{"\]]|-?\d[\d.eE+-]*\s*[,\]]))')
_NEXT_LINE = re.compile(r"(?<=\})[ \t]*\n\s*(?=\{)")
_AXES = phrases("lat, latitude, latitud, lon, lng, long, longitude, longitud, x, y")
_DEPOTS = phrases("depot, depots, deposito, depositos, warehouse, warehouses")
_SIDES = {
    "deliveries": "delivery",
    "linehauls": "delivery",
    "pickups": "pickup",
    "backhauls": "pickup",
}
_FLEETS = phrases("vehicles, vehicle types, vehicletypes, fleet, trucks, veiculos, vehiculos")
_SHARED = phrases("capacity, vehicle capacity, vehicles, num vehicles, number of vehicles")
_ENVELOPE = phrases(
    "type, crs, bbox, schema, version, status, count, total, page, meta, metadata, id"
)
_ANSWERS = {"routes", "code", "origin_addresses", "sources_to_targets"}  # of solvers and routers
_WINDOW = re.compile(r"window|tw\b|janela|ventana|shift|hours", re.IGNORECASE)
_DEGREES = re.compile(r"CRS84|\b(4326|4258|4269|4674|4283)\b")

log = logging.getLogger(__name__)


def is_records(source: Source) -> bool:
    """Whether the content is JSON, and so must be records if it is a table."""
    return not source.is_workbook and _OPENING.match(source.text, 0, SNIFFED_BYTES) is not None


def tables_in(source: Source, title: str | None) -> list[Sheet]:
    """The sheets in which to look for a table, whatever kind of file holds them."""
    if title is not None or not is_records(source):
        return sheets_of(source, title)
    document = _document(source)
    is_grid = isinstance(document, list) and all(isinstance(row, list) for row in document)
    if document and (is_grid or (isinstance(document, dict) and _ANSWERS & document.keys())):
        raise InputError(NO_INSTANCE)
    groups = _groups(document, source.name)
    if not groups:
        raise unknown_format("JSON without a list of records")
    log.info("%s: each JSON record is a row", source.name)
    return [_sheet(records, key if len(groups) > 1 else None) for key, records in groups.items()]


def _document(source: Source) -> Any:
    text = source.text.strip()
    if text.startswith("{") and _NEXT_LINE.search(text):  # JSON Lines
        source = Source(
            source.name, f"[{_NEXT_LINE.sub(',', text)}]".encode("utf-8", "replace"), "utf-8"
        )
    return source.json()


def _groups(document: Any, name: str) -> dict[str, list[Record]]:
    """The lists of records, by their keys."""
    if records := _records(document):
        return {"stops": records}
    if not isinstance(document, dict):
        return {}
    groups: dict[str, list[Record]] = {}
    typed: list[Record] = []
    shared: Record = {}
    unread = []
    for key, value in document.items():
        word = folded(key)
        kind = "depot" if word in _DEPOTS else _SIDES.get(word)
        records = [value] if kind == "depot" and isinstance(value, dict) else _records(value)
        if word in _ENVELOPE:
            continue
        if records and kind:
            typed += [{**record, "type": kind} for record in map(_point, records)]
        elif records:
            groups["vehicles" if word in _FLEETS else key] = records
        elif word in _SHARED and isinstance(value, int | float):
            shared[key] = value
        elif value and not isinstance(value, str):
            unread.append(key)
    lists = [key for key in groups if key != "vehicles"]
    if typed and not lists:
        groups["stops"], lists = [], ["stops"]
    if lists:
        stops = groups[lists[0]]
        if typed and not any("type" in record for record in stops):
            stops = [{**record, "type": "customer"} for record in stops]
        groups[lists[0]] = [{**record, **shared} for record in typed + stops]
    if groups and (unread := unread + lists[1:]):
        doubt(
            f"{name}: of the JSON, {listed(map(quoted, unread))} is not read: remove it, and say "
            "what matters with options such as --matrix or --max-duration"
        )
    return {key: records for key, records in groups.items() if key not in lists[1:]}


def _records(value: Any) -> list[Record]:
    """The records of a list, of a collection of features, or of a layout of pandas."""
    if isinstance(value, list):
        return list(map(_point, value)) if all(isinstance(r, dict) for r in value) else []
    if not isinstance(value, dict) or not value:
        return []
    if value.get("type") in ("FeatureCollection", "Feature"):
        features = value.get("features", [value])
        is_plane = bool(value.get("crs")) and not _DEGREES.search(str(value["crs"]))
        if not isinstance(features, list) or not all(isinstance(f, dict) for f in features):
            raise InputError("the features of the GeoJSON must be a list of objects")
        return [_point({**feature, "type": "Feature"}, is_plane=is_plane) for feature in features]
    columns, rows = value.get("columns"), value.get("data")
    if isinstance(columns, list) and isinstance(rows, list):
        if not all(isinstance(row, list) and len(row) == len(columns) for row in rows):
            raise InputError("each row of the data must have an entry for each of the columns")
        index = value.get("index")
        labels = index if isinstance(index, list) and len(index) == len(rows) else range(len(rows))
        return [
            {"": label, **dict(zip(map(str, columns), row, strict=True))}
            for label, row in zip(labels, rows, strict=True)
        ]
    parts = list(value.values())
    if len(parts) > 1 and all(isinstance(part, list) for part in parts):
        is_flat = not any(isinstance(cell, dict) for part in parts for cell in part[:1])
        if is_flat and len({len(part) for part in parts}) == 1 and _has_places(value):
            return [dict(zip(value, row, strict=True)) for row in zip(*parts, strict=True)]
    elif len(parts) > 1 and all(isinstance(part, dict) for part in parts):
        if _has_places(value):  # a mapping for each column
            own = dict.fromkeys(label for part in parts for label in part)
            _require_cells(len(own), len(parts))
            return [{"": n, **{key: part.get(n) for key, part in value.items()}} for n in own]
        if all(map(_has_places, parts)):  # a mapping for each row
            return [{"": label, **record} for label, record in value.items()]
    return []


def _has_places(record: Record) -> bool:
    """Whether the keys are those of a stop or a vehicle, and not labels of rows."""
    fields = _AXES | {"id", "type", "demand", "quantity", "delivery", "pickup", "capacity"}
    return sum(folded(key) in fields for key in list(record)[:MAX_FIELDS]) > 1


def _point(record: Record, *, is_plane: bool = False) -> Record:
    """A feature's properties, with its place; any other record stays as it is."""
    if record.get("type") != "Feature" or "geometry" not in record:
        return record
    geometry, properties = record["geometry"], record.get("properties")
    own = dict(properties) if isinstance(properties, dict) else {}
    if "id" in record and not any(folded(key) == "id" for key in own):
        own = {"id": record["id"], **own}
    if geometry is None:
        return own
    shape, place = (
        geometry.get(key) if isinstance(geometry, dict) else None for key in ("type", "coordinates")
    )
    if shape == "MultiPoint" and isinstance(place, list) and len(place) == 1:
        shape, place = "Point", place[0]
    if shape != "Point" or not isinstance(place, list) or len(place) < 2:
        raise InputError(
            f"a feature is {quoted(str(shape))} and no point with two coordinates: "
            "save a layer of points, one for each stop"
        )
    axes = ("x", "y") if is_plane else ("longitude", "latitude")
    own = {key: value for key, value in own.items() if folded(key) not in _AXES}
    return {**own, **dict(zip(axes, place, strict=False))}


def _sheet(records: list[Record], title: str | None) -> Sheet:
    """The header is row 0, so that a row's number is that of its record."""
    limits.require_customers(len(records) - 1)
    flat = [dict(_fields(record, "", 0)) for record in records[: MAX_CUSTOMERS + 2]]
    keys = list(dict.fromkeys(key for record in flat for key in record))
    _require_cells(len(flat), len(keys))
    cells = [keys, *([record.get(key, "") for key in keys] for record in flat)]
    return Sheet([Row(n, row) for n, row in enumerate(cells) if any(row)].__iter__, title=title)


def _require_cells(rows: int, fields: int) -> None:
    if fields > MAX_FIELDS or rows * fields > MAX_CELLS:
        raise InputError(
            f"the records have more fields than the limit of {MAX_FIELDS:,}, or of "
            f"{MAX_CELLS:,} in all: remove those that are not needed"
        )


def _fields(value: Any, path: str, depth: int) -> Iterator[tuple[str, str]]:
    """Nested values under headers such as "window start" and "demand (2)"."""
    if isinstance(value, list) and len(value) == 1 and depth < MAX_DEPTH:
        yield from _fields(value[0], path, depth + 1)
    elif isinstance(value, dict | list) and depth < MAX_DEPTH:
        _require_cells(1, len(value))
        if isinstance(value, dict):
            for key, inner in value.items():
                is_own = not path or folded(key) in _AXES
                header = key if is_own else f"{path} {key}"
                yield from _fields(inner, text_of(header)[:200], depth + 1)
        elif _WINDOW.search(path) and value:
            ends = ["" if end is None else text_of(end) for end in value]
            yield path, " .. ".join(ends) if any(ends) else ""
        else:
            for number, inner in enumerate(value, 1):
                yield from _fields(inner, f"{path} ({number})", depth + 1)
    elif isinstance(value, float) and value == value:
        yield path, Stored(written(value))
    else:
        yield path, "..." if isinstance(value, dict | list) else text_of(value)
