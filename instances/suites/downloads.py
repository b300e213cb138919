"""The local copies of the benchmark suites, and fetching them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vrpb.core.errors import InputError
from vrpb.core.problem.rules import Rules
from vrpb.instances.files.text import listed, printable, quoted
from vrpb.instances.suites import catalogue

SUITES = tuple(catalogue.SUITE_FACTS)
ENDINGS = tuple(dict.fromkeys(suite.ending for suite in catalogue.SUITE_FACTS.values()))
TIMEOUT_SECONDS = 20


def rules(suite: str) -> Rules:
    """The options under which the suite's published costs hold."""
    return _facts(suite).rules.copy()


def folder(suite: str) -> Path:
    """Where the suite's files are kept: under VRPB_DATA, or else in the user's cache."""
    import platformdirs

    _facts(suite)
    root = os.environ.get("VRPB_DATA") or platformdirs.user_cache_dir("vrpb")
    return Path(root).expanduser() / suite


def files(suite: str) -> list[Path]:
    """The suite's files that are on this machine, in the suite's order."""
    home = folder(suite)
    return [path for entry in _entries(suite) if (path := home / entry.file).is_file()]


def download(suite: str, *, mirror: str | None = None) -> list[Path]:
    """Fetch the files that are absent or damaged, and verify every checksum.

    A mirror, given here or in VRPB_MIRROR, serves `MIRROR/SUITE/FILE`.
    """
    home, url, entries = folder(suite), _folder_url(suite, mirror), _entries(suite)
    advice = f"put the files from {url}/ into {home} by hand, or set VRPB_MIRROR to a mirror"
    failures = []
    with _quiet_pooch():
        for entry in entries:
            if failure := _fetch(entry, url, home, advice):
                failures.append(f"{entry.file} ({failure})")
    if failures:
        raise InputError(
            f"{len(failures)} of the {len(entries)} files of {suite} could not be fetched: "
            f"{listed(failures)}. The others are kept: try again, {advice}"
        )
    return [home / entry.file for entry in entries]


def _facts(suite: str) -> catalogue.Suite:
    if suite not in catalogue.SUITE_FACTS:
        raise InputError(f"there is no suite {quoted(suite)}: use one of {', '.join(SUITES)}")
    return catalogue.SUITE_FACTS[suite]


def _entries(suite: str) -> list[catalogue.Entry]:
    return [entry for entry in catalogue.entries() if entry.suite == suite]


def _folder_url(suite: str, mirror: str | None) -> str:
    mirror = mirror or os.environ.get("VRPB_MIRROR")
    if not mirror:
        return _facts(suite).url
    if not mirror.startswith(("http://", "https://")):
        raise InputError(f"the mirror {quoted(mirror)} must begin with http:// or https://")
    return f"{printable(mirror).rstrip('/')}/{suite}"


def _fetch(entry: catalogue.Entry, url: str, home: Path, advice: str) -> str | None:
    """Say what is wrong with this one file; raise where no other would fare better."""
    import pooch

    try:
        pooch.retrieve(
            f"{url}/{entry.file}",
            known_hash=f"sha256:{entry.sha256}",
            fname=entry.file,
            path=home,
            downloader=pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS),
        )
    except OSError as error:  # those of the requests package are OSErrors that have a `response`
        if not hasattr(error, "response"):
            raise InputError(
                f"cannot write to {home}: set VRPB_DATA to a folder that can be written"
            ) from None
        if error.response is None:
            raise InputError(f"cannot reach {url}; if this machine is offline, {advice}") from None
        return f"HTTP {error.response.status_code}"
    except ValueError:
        return "wrong checksum"
    return None


@contextmanager
def _quiet_pooch() -> Iterator[None]:
    """Pooch's logger writes to standard error by itself."""
    import pooch

    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
