"""The one place that opens and decodes input files."""

import codecs
import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from vrpb.core.errors import InputError
from vrpb.instances.files import limits
from vrpb.instances.files.frames import frame_bytes
from vrpb.instances.files.text import printable, quoted
from vrpb.instances.options import Frame

PathLike = str | os.PathLike[str]

STANDARD_INPUT = "-"
FALLBACK_ENCODING = "cp1252"
SNIFFED_BYTES = 4096
MAX_JSON_CONTAINERS = 1_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file: save it as a plain .xlsx or CSV",
    b"\x1f\x8b": "a gzip archive: unpack it first",
    b"%PDF-": "a PDF document: give the table as .xlsx or CSV",
}

log = logging.getLogger(__name__)


class Source:
    """The content of a file or of standard input."""

    def __init__(self, name: str, data: bytes, encoding: str | None = None) -> None:
        self.name = name
        self.data = data
        self._encoding = encoding

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @cached_property
    def text(self) -> str:
        """The decoded content, in which every line ends with a line feed alone."""
        for signature, what in _FOREIGN.items():
            if self.data.startswith(signature):
                raise InputError(f"this is {what}")
        # Ctrl-Z is how DOS ended a file.
        text = self._decode().lstrip("\ufeff").rstrip("\x1a\x00")
        if "\x00" in text:
            line = text.count("\n", 0, text.index("\x00")) + 1
            raise NotTextError(f"line {line}: a zero byte is not text: give a text or .xlsx file")
        if not text or text.isspace():
            raise InputError("it is empty: check that it is the right file, and that it was saved")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def json(self) -> Any:
        """The content as a JSON document."""
        limits.require_size(len(self.data), limits.MAX_JSON_BYTES, "the JSON document")
        text = self.text
        if text.count("[") + text.count("{") > MAX_JSON_CONTAINERS:
            raise InputError(f"more lists and objects than the limit of {MAX_JSON_CONTAINERS:,}")
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            place = f"line {error.lineno}, column {error.colno}"
            raise InputError(f"{place}: the JSON is broken ({error.msg}): save it again") from None
        except (ValueError, RecursionError):
            raise InputError("the JSON is nested too deeply or holds an endless number") from None

    def _decode(self) -> str:
        marked = next((name for mark, name in _MARKS.items() if self.data.startswith(mark)), None)
        encoding = marked or self._encoding or self._unmarked_utf16()
        if encoding:
            return self._decode_as(encoding)
        try:
            return self.data.decode("utf-8")
        except UnicodeDecodeError:
            pass
        if self._is_mostly_utf8():
            log.warning("%s: read as UTF-8, with U+FFFD for bytes that are not", self.name)
            return self.data.decode("utf-8", "replace")
        text = self._decode_as(FALLBACK_ENCODING)
        log.warning("%s: read as Windows-1252; if names look wrong, give --encoding", self.name)
        return text

    def _is_mostly_utf8(self) -> bool:
        """Text in a code page seldom forms UTF-8's sequences by chance."""
        head = self.data[: limits.MEGABYTE].decode("utf-8", "replace")
        beyond_ascii = len(head) - len(head.encode("ascii", "ignore"))
        return 2 * head.count("\ufffd") < beyond_ascii

    def _unmarked_utf16(self) -> str | None:
        """Digits and Latin letters have a zero in one of their two bytes."""
        head = self.data[:SNIFFED_BYTES]
        for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
            if 2 * high_bytes.count(0) > len(high_bytes):
                log.info("%s: read as %s", self.name, encoding.upper())
                return encoding
        return None

    def _decode_as(self, encoding: str) -> str:
        try:
            return self.data.decode(encoding)
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            raise NotTextError(
                f"line {line}: this is not {encoding} text: "
                "save it as UTF-8, or name its encoding, as in --encoding cp1250"
            ) from None
        except (LookupError, ValueError):
            raise InputError(
                f"{quoted(encoding)} is no text encoding: give one such as --encoding cp1252"
            ) from None


@contextmanager
def opened(path: PathLike | Frame, encoding: str | None = None) -> Iterator[Source]:
    """Load a file, a DataFrame, or standard input for "-". Refusals in the block get its name."""
    piped = not isinstance(path, Frame) and os.fspath(path) == STANDARD_INPUT
    name = "the DataFrame" if isinstance(path, Frame) else printable(os.fspath(path))
    name = "standard input" if piped else name
    try:
        if isinstance(path, Frame):
            yield Source(name, frame_bytes(path), "utf-8")
        else:
            yield Source(name, _piped() if piped else _stored(Path(path)), encoding)
    except PlacedError:
        raise
    except InputError as error:
        raise PlacedError(f"{name}: {error}") from None
    except MemoryError:
        raise PlacedError(f"{name}: not enough memory to read it: split the problem") from None


def lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    """Each line with its number, without holding them all at once."""
    if text.count("\n") > limits.MAX_ROWS:
        raise InputError(f"more lines than the limit of {limits.MAX_ROWS:,}: remove the spare ones")
    start, number = 0, first
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if end - start > limits.MAX_LINE_CHARACTERS:
            raise InputError(
                f"line {number}: longer than the limit of {limits.MAX_LINE_CHARACTERS:,} "
                "characters: check that it is the right file"
            )
        yield number, text[start:end]
        start, number = end, number + 1


class NotTextError(InputError):
    """The bytes are no text in the encoding that was tried."""


class PlacedError(InputError):
    """An error that names its file already, and needs no name of an enclosing one."""


def _piped() -> bytes:
    if sys.stdin is None:
        raise InputError("it is closed: pipe a file into it, or give the file's name")
    if hasattr(sys.stdin, "buffer"):
        return _bounded(sys.stdin.buffer)
    return sys.stdin.read().encode()


def _stored(path: Path) -> bytes:
    try:
        limits.require_size(path.stat().st_size, limits.MAX_FILE_BYTES, "the file")
        with path.open("rb") as file:
            return _bounded(file)
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror}): check the path") from None


def _bounded(stream: IO[bytes]) -> bytes:
    """Pipes and devices have no size to check beforehand."""
    data = bytearray()
    while chunk := stream.read(limits.MEGABYTE):
        data += chunk
        limits.require_size(len(data), limits.MAX_FILE_BYTES, "the file")
    return bytes(data)
