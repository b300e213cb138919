"""From suites, folders and files to the instances of a benchmark."""

import logging
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from vrpb.batch.records import Subject
from vrpb.core.errors import InputError
from vrpb.instances.options import FILE_OPTIONS
from vrpb.instances.reading import read
from vrpb.instances.suites import downloads
from vrpb.instances.suites.references import find_reference

Source = str | os.PathLike[str]

INSTANCE_SUFFIXES = (*downloads.ENDINGS, ".csv", ".tsv", ".xlsx")

logger = logging.getLogger(__name__)


def collect(sources: Iterable[Source], options: Mapping[str, Any]) -> list[Subject]:
    """Read every instance. One that cannot be read is kept with its error, unless all are."""
    found: dict[tuple[str, object], Subject] = {}
    given = [options.get(keyword) for keyword in FILE_OPTIONS]
    side_files = {Path(file).resolve() for file in given if isinstance(file, str | os.PathLike)}
    for source in sources:
        for path, defaults in _files(source, side_files):
            subject = _read(path, {**defaults, **options})
            content = subject.instance.fingerprint if subject.instance else path.resolve()
            found.setdefault((path.stem, content), subject)
    subjects = list(found.values())
    if not subjects:
        raise InputError(f"name a suite ({', '.join(downloads.SUITES)}), a folder or files to run")
    if all(subject.instance is None for subject in subjects):
        raise InputError(subjects[0].error)
    for subject in subjects:
        if subject.error is not None:
            logger.warning("%s", subject.error)
    return _named_apart(subjects)


def _files(source: Source, side_files: set[Path]) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Each file, with the reading options that its source implies."""
    if isinstance(source, str) and source in downloads.SUITES:
        files = downloads.files(source)
        if not files:
            raise InputError(f"the suite {source} is not here yet: run `vrpb download {source}`")
        yield from ((file, {**downloads.rules(source)}) for file in files)
        return
    path = Path(source)
    if path.is_dir():
        yield from ((file, {}) for file in _folder(path) if file.resolve() not in side_files)
    elif path.exists():
        yield path, {}
    else:
        raise InputError(
            f"{path} is no file, folder or suite: the suites are {', '.join(downloads.SUITES)}"
        )


def _folder(folder: Path) -> list[Path]:
    files = [
        file
        for file in sorted(folder.iterdir())
        if file.suffix.lower() in INSTANCE_SUFFIXES and file.is_file() and file.name[0] != "."
    ]
    if not files:
        raise InputError(
            f"{folder} holds no file that ends in {', '.join(INSTANCE_SUFFIXES)}: "
            "name the instance files themselves"
        )
    return files


def _read(path: Path, options: Mapping[str, Any]) -> Subject:
    try:
        instance = read(path, **options)
    except InputError as error:
        return Subject(path.stem, path, None, error=str(error))
    return Subject(path.stem, path, instance, find_reference(instance, path))


def _named_apart(subjects: list[Subject]) -> list[Subject]:
    """Files with one stem go by their paths, and one file under two rules by those as well."""
    stems = Counter(subject.name for subject in subjects)
    paths = Counter(subject.path for subject in subjects)

    def name(subject: Subject) -> str:
        if paths[subject.path] > 1 and subject.instance is not None:
            return f"{subject.name} ({_telling_rule(subject, subjects)})"
        return subject.name if stems[subject.name] == 1 else str(subject.path)

    return [replace(subject, name=name(subject)) for subject in subjects]


def _telling_rule(subject: Subject, subjects: list[Subject]) -> str:
    """The rule in which a suite's reading of the file differs from the plain one."""
    rules = [
        (own.fleet, own.distance, "pickup-only" if own.allow_pickup_only else "no pickup-only")
        for other in (subject, *subjects)
        if other.path == subject.path and (own := other.instance) is not None
    ]
    differing = (values[0] for values in zip(*rules, strict=True) if len(set(values)) > 1)
    return next(differing, rules[0][0])
