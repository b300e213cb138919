"""Writing files so that a failure or a kill never leaves half of one."""

import contextlib
import os
import secrets
import stat
from collections.abc import Iterable
from pathlib import Path

from vrpb.core.errors import InputError
from vrpb.instances.files.opening import PathLike
from vrpb.instances.files.text import printable


def ensure_writable(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is an input."""
    try:
        for source in inputs:
            if source is not None and _same_file(Path(path), Path(source)):
                raise _refusal(path, "it is an input", "choose another name for the output")
        if not _is_stream(Path(path)):
            target = _target(path)
            probe = _sibling(target)
            probe.touch(exist_ok=False)
            probe.unlink()
            _require_free(path, target)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from None


def write_atomically(path: PathLike, data: bytes) -> None:
    """Replace the file in one step: at every moment it is the old one or the new one, whole."""
    try:
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
        else:
            _replace(_target(path), data)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from None


def _replace(target: Path, data: bytes) -> None:
    temporary = _sibling(target)
    try:
        with temporary.open("xb") as file:
            if target.exists():
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _target(path: PathLike) -> Path:
    """The file behind any symbolic links, which must stay links."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise _refusal(path, "it is a folder", "give the name of a file")
    if not target.parent.is_dir():
        raise _refusal(path, "its folder does not exist", "create the folder first")
    if target.exists() and not os.access(target, os.W_OK):
        raise _refusal(path, "it is read-only")
    return target


def _require_free(path: PathLike, target: Path) -> None:
    """Windows calls a file that Excel holds writable, and then lets nobody open or replace it."""
    try:
        target.open("r+b").close()
    except FileNotFoundError:
        pass
    except PermissionError:
        if os.access(target, os.R_OK):
            remedy = "close it there, or choose another path"
            raise _refusal(path, "another program, such as Excel, has it open", remedy) from None


def _sibling(target: Path) -> Path:
    return target.with_name(f".vrpb-{secrets.token_hex(6)}.tmp")


def _is_stream(path: Path) -> bool:
    """A pipe or a device is written to, never replaced."""
    return path.is_fifo() or path.is_char_device()


def _same_file(first: Path, second: Path) -> bool:
    return first.exists() and second.exists() and first.samefile(second)


def _refusal(path: PathLike, cause: str, remedy: str = "choose another path") -> InputError:
    return InputError(f"cannot write {printable(os.fspath(path))}: {cause}; {remedy}")
