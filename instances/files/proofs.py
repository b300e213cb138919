"""Proof files: one JSON document, which may be gzipped."""

import gzip
import io
import json
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vrpb.core.errors import InputError
from vrpb.instances.files.limits import MEGABYTE
from vrpb.instances.files.opening import PathLike, opened
from vrpb.instances.files.saving import write_atomically

MAX_BYTES = 128 * MEGABYTE  # unpacked
MAX_CONTAINERS = 8_000_000
MAX_STEPS, MAX_ROWS = 50_000, 500_000  # nodes and steps; sets, triples and lists of neighbours
GZIP_MARK = b"\x1f\x8b"


def write_proof(path: PathLike, proof: Mapping[str, Any]) -> None:
    data = json.dumps(proof, separators=(",", ":"), allow_nan=False).encode() + b"\n"
    packed = Path(path).suffix.lower() == ".gz"
    write_atomically(path, gzip.compress(data, compresslevel=6, mtime=0) if packed else data)


def read_proof(path: PathLike) -> Any:
    """Whatever JSON the file holds. Its content, not its name, says whether it is gzipped."""
    with opened(path) as source:
        data = source.data
        if data.startswith(GZIP_MARK):
            try:
                data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
            except (OSError, EOFError, zlib.error):
                raise InputError("the gzip archive is damaged: get the proof again") from None
        if len(data) > MAX_BYTES or data.count(b"[") + data.count(b"{") > MAX_CONTAINERS:
            raise InputError(
                f"the proof is larger than the limit of {MAX_BYTES // MEGABYTE} MB unpacked, "
                f"or of {MAX_CONTAINERS:,} lists and objects"
            )
        try:
            return json.loads(data, object_pairs_hook=_without_repeats)
        except InputError:
            raise
        except (ValueError, RecursionError):
            raise InputError("this is no proof: give a file that --proof wrote") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A reader might take the first of two claims, and the checker the second."""
    if len(found := dict(pairs)) < len(pairs):
        raise InputError("the proof is malformed: an object has a key twice")
    return found
