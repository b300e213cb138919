"""Saves and prints what a command found, so that neither failing loses the other."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import vrpb
from vrpb.cli.terminal import Terminal, one_interrupt_ignored
from vrpb.core.errors import InputError

if TYPE_CHECKING:
    from vrpb import Comparison, Instance, Result

# Estimates of what writing takes: seconds at any size, and seconds for each customer.
PRINTING = (0.05, 1.5e-4)
WRITING = {".xlsx": (0.2, 2e-4), ".html": (0.1, 4e-4), ".svg": (0.9, 2e-4), ".png": (0.9, 2e-4)}
WRITING |= dict.fromkeys((".csv", ".geojson"), (0.0, 4e-5))
FAMILY_FACTOR = 2  # times, units and vehicles about double what is written of each customer


def overhead(terminal: Terminal, instance: "Instance", outputs: Sequence[Path] = ()) -> float:
    """The seconds that the command has spent so far, and will spend after solving."""
    costs = [WRITING.get(path.suffix.lower(), (0.0, 0.0)) for path in outputs]
    rows = instance.customers * (FAMILY_FACTOR if instance.features else 1)
    ahead = PRINTING[0] + PRINTING[1] * instance.customers
    ahead += sum(fixed + each * rows for fixed, each in costs)
    return time.monotonic() - terminal.started + ahead


@contextmanager
def saved(
    terminal: Terminal,
    outputs: Sequence[Path],
    instance: "Instance",
    content: "Result | Comparison",
    *,
    has_plan: bool,
    proof: Path | None = None,
) -> Iterator[None]:
    """Write the outputs, let the caller print, and only then raise what went wrong."""
    written, failures = [], []
    with one_interrupt_ignored():
        for path in dict.fromkeys(outputs):
            if not has_plan and path.suffix.lower() != ".json":
                terminal.note(f"Warning: {path} was not written, as there is no plan.")
                continue
            try:
                vrpb.write(path, instance, content)
                written.append(path)
            except (InputError, OSError) as error:
                failures.append(str(error))
                written += _written_beside(path, instance, content)
        if proof is not None:
            try:
                written += _written_proof(terminal, proof, content)
            except InputError as error:
                failures.append(str(error))
        yield
    for path in written:
        terminal.note(f"Wrote {path}")
    if failures:
        raise InputError("; ".join(failures))


def _written_proof(terminal: Terminal, path: Path, content: "Result | Comparison") -> list[Path]:
    from vrpb.instances.files.proofs import write_proof

    if not isinstance(content, vrpb.Result) or content.proof is None:
        terminal.note(f"Warning: {path} was not written, as its check was interrupted.")
        return []
    write_proof(path, content.proof)
    return [path]


def _written_beside(path: Path, instance: "Instance", content: "Result | Comparison") -> list[Path]:
    """Where a file cannot be replaced, as when Excel has opened it meanwhile, take a new name."""
    with suppress(InputError, OSError):
        if path.is_file():
            names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
            spare = next(name for name in names if not os.path.lexists(name))
            vrpb.write(spare, instance, content)
            return [spare]
    return []
