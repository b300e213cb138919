"""What a benchmark is made of: instances, the runs to make on them, and how each one ended."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vrpb.core.instance import Instance
from vrpb.core.result import Result
from vrpb.engine.settings import Settings
from vrpb.instances.suites.references import Reference


@dataclass(frozen=True, eq=False)
class Subject:
    """One instance file. Either `instance` is set, or `error` says why it cannot be read."""

    name: str  # unique in its benchmark
    path: Path
    instance: Instance | None
    reference: Reference | None = None
    error: str | None = None


@dataclass(frozen=True, eq=False)
class Job:
    subject: Subject
    settings: Settings

    @property
    def label(self) -> str:
        return f"{self.subject.name}, {self.settings.method}, seed {self.settings.seed}"


@dataclass(frozen=True)
class Ending:
    """A certified result, or the error that ended the run."""

    result: Result | None = None
    error: str | None = None
    contradiction: bool = False  # whether the error is a ContradictionError

    @property
    def status(self) -> str:
        return "failed" if self.result is None else self.result.status


@dataclass(frozen=True)
class Benchmark:
    """The runs of a benchmark, each a row of runs.csv, and a summary row for each method."""

    folder: Path
    runs: tuple[dict[str, Any], ...]
    methods: tuple[dict[str, Any], ...]
    contradictions: tuple[str, ...]
    resumed: int  # runs that were found in the folder and not repeated
    pending: int  # runs that an interruption left undone
    interrupted: bool
