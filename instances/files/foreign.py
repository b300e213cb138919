"""Telling the owner of a file that is in no known format what it is, and what would do."""

import re

from vrpb.core.errors import InputError
from vrpb.instances.files.opening import SNIFFED_BYTES, NotTextError, Source

KNOWN_FORMATS = (
    "vrpb reads tables of stops (CSV, TSV, .xlsx, JSON records, GeoJSON points), VROOM's JSON, "
    "and benchmark files (VRPLIB, LKH-3, PyVRP, Solomon)"
)
NO_INSTANCE = f"this looks like a plan or a matrix, and the instance comes first: {KNOWN_FORMATS}"

_SIGNATURES = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP": "an image and not text",
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1": "a Feather file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x89HDF": "an HDF5 file",
    rb"SQLite format 3": "an SQLite database or a GeoPackage",
    rb"\x00\x00\x27\x0a": "a shapefile",
    rb"\{\\rtf": "an RTF document",
    rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x1f\x8b": "an archive, such as gzip, to unpack first",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file, to save as .xlsx",
}
_ZIPPED = {b"xl/workbook.bin": "a binary .xlsb workbook", b"word/document": "a Word document"}
_TEXTS = {
    r"<!doctype html|<html|<table": "a web page",
    r"<kml\b": "KML",
    r"<gpx\b": "GPX",
    r"<[?!a-z]": "XML",
}
_YAML = re.compile(r"^[\w ]+: *\n(?: *#.*\n)* *- +[\w{]", re.MULTILINE)


def unknown_format(what: str) -> InputError:
    return InputError(f"this is {what}, which is no known format: {KNOWN_FORMATS}")


def refuse_foreign(source: Source) -> None:
    """Refuse, by its name, a format that no reader of instances takes."""
    for signature, what in _SIGNATURES.items():
        if re.match(signature, source.data[:SNIFFED_BYTES], re.DOTALL):
            raise unknown_format(what)
    if source.is_workbook:
        for part, what in _ZIPPED.items():
            if part in source.data:
                raise unknown_format(what)
        if b"xl/" not in source.data and b"PK\x05\x06" in source.data:
            raise unknown_format("a zip archive that is no .xlsx workbook")
        return
    try:
        head = source.text[:SNIFFED_BYTES].lstrip()
    except NotTextError as error:
        raise InputError(f"{error}; {KNOWN_FORMATS}") from None
    if re.match(r"<[?!a-zA-Z][^<>]*>\s*<", head):
        raise unknown_format(next(w for mark, w in _TEXTS.items() if re.search(mark, head.lower())))
    if _YAML.search(head) and re.match(r"---|#|[\w ]+:", head):
        raise unknown_format("YAML")
