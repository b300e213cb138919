"""The instances that a benchmark script is asked to run."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import vrpb
from vrpb.instances.suites import downloads
from vrpb.instances.suites.references import Reference, find_reference

Item = TypeVar("Item")


class Case(NamedTuple):
    name: str
    instance: vrpb.Instance
    reference: Reference
    path: Path

    def gap(self, cost: float | None) -> float:
        """Percent above the reference: 0 within its precision, inf for no plan."""
        if cost is None:
            return float("inf")
        excess = cost - self.reference.cost
        return (
            0.0 if abs(excess) <= self.reference.tolerance else 100 * excess / self.reference.cost
        )


def halved(some: Sequence[Item], half: str | None) -> Sequence[Item]:
    """The `odd` half is the 1st, 3rd and so on, and the `even` one the rest; None is all."""
    return some[half == "even" :: 2 if half else 1]


def cases(sources: Sequence[str]) -> Iterator[Case]:
    """Each source is a suite, or SUITE/NAME for one instance; the suite's rules hold."""
    for source in sources:
        suite, _, name = source.partition("/")
        paths: list[Path] = [path for path in downloads.files(suite) if name in ("", path.stem)]
        if not paths:
            raise SystemExit(f"{source} is not here: run `vrpb download {suite}`, or set VRPB_DATA")
        for path in paths:
            instance = vrpb.read(path, **downloads.rules(suite))
            reference = find_reference(instance, path)
            if reference is None:
                raise SystemExit(f"{path} is not the benchmark of that name")
            yield Case(path.stem, instance, reference, path)
