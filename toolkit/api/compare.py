"""`compare`: methods and plans from any solver, side by side and checked against each other."""

import json
import logging
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from vrpb.core import gap
from vrpb.core.errors import ContradictionError, InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import FORMAT_VERSION, Result, describe, plain
from vrpb.core.runtime.progress import Progress
from vrpb.engine import certification
from vrpb.engine.runner import require_solvable, solve_with
from vrpb.engine.settings import Settings
from vrpb.instances.files.limits import MAX_TABLE_BYTES
from vrpb.instances.plans.formats import read_plan
from vrpb.validation.certificate import check
from vrpb.validation.comparison import Claim, contradictions

STATUSES = ("optimal", "feasible", "infeasible", "unknown")
DEFAULT_METHODS = ("paper", "ils", "hybrid")

Given = Plan | Result | str | os.PathLike[str]

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    """One method or given plan. `gap` is measured against the best bound of all entries."""

    label: str
    status: str  # a result's status, or "invalid"
    plan: Plan | None
    cost: float | None
    result: Result | None  # where the entry is a run, or the saved result of one
    violations: tuple[str, ...] = ()
    gap: float | None = None
    skipped: tuple[int, ...] = ()  # the optional customers that the plan leaves out

    @property
    def lower_bound(self) -> float | None:
        return None if self.result is None else self.result.lower_bound

    @property
    def verified(self) -> Mapping[str, Any] | None:
        return None if self.result is None else self.result.verified

    def to_dict(self) -> dict[str, Any]:
        return {
            "label": self.label,
            "status": self.status,
            "cost": plain(self.cost),
            "lower_bound": plain(self.lower_bound),
            "verified": None if self.verified is None else dict(self.verified),
            "gap": self.gap,
            "routes": None if self.plan is None else [list(route) for route in self.plan.routes],
            "types": None if self.plan is None else list(self.plan.type_numbers),
            "skipped": None if self.plan is None else list(self.skipped),
            "seconds": None if self.result is None else self.result.seconds,
            "message": None if self.result is None else self.result.message,
            "violations": list(self.violations),
        }


@dataclass(frozen=True)
class Comparison:
    """The entries, the best bound among them, and whatever cannot all be true."""

    instance: Mapping[str, Any]
    entries: tuple[Entry, ...]
    lower_bound: float | None
    contradictions: tuple[str, ...]
    interrupted: bool
    warnings: tuple[str, ...] = ()  # doubts about the input

    def to_dict(self) -> dict[str, Any]:
        """The document that `compare --json` prints."""
        return {
            "format_version": FORMAT_VERSION,
            "instance": dict(self.instance),
            "consistent": not self.contradictions,
            "contradictions": list(self.contradictions),
            "lower_bound": plain(self.lower_bound),
            "results": [entry.to_dict() for entry in self.entries],
            "interrupted": self.interrupted,
            "warnings": list(self.warnings),
        }


def compare(
    instance: Instance,
    plans: Iterable[Given] | Mapping[str, Given] = (),
    methods: Iterable[str] | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 1,
    progress: Callable[[str, Progress], object] | None = None,
) -> Comparison:
    """Check the given plans, results or plan files, run each method, and cross-check them all.

    With neither plans nor methods it runs paper, ils and hybrid. `time_limit` holds for each
    method, and `progress` is given the name of the one that is running.
    """
    certification.require_instance(instance)
    entries = [_checked(instance, label, given) for label, given in _labelled(plans).items()]
    if methods is None:
        methods = () if entries else DEFAULT_METHODS
    names = dict.fromkeys([methods] if isinstance(methods, str) else methods)
    runs = [Settings(method, time_limit, seed=seed) for method in names]
    if not runs and time_limit is not None:
        raise InputError("--time-limit would be ignored, as no method runs: add --method hybrid")
    for settings in runs:
        require_solvable(instance, settings)
    defects, interrupted = [], False
    for settings in runs:
        try:
            result = solve_with(instance, settings, progress and partial(progress, settings.method))
        except ContradictionError as error:
            defects.append(str(error))
            continue
        label = _unused(settings.method, [entry.label for entry in entries])
        entries.append(Entry(label, result.status, result.plan, result.cost, result))
        if interrupted := result.interrupted:
            break
    return _cross_checked(instance, entries, defects, interrupted)


def load(instance: Instance, path: str | os.PathLike[str], **reading: Any) -> Plan | Result:
    """A plan file; a saved result of this very instance keeps its bound and status."""
    result = _saved_result(Path(path))
    if result is not None:
        if result.instance.get("fingerprint") == instance.fingerprint:
            return result
        logger.info("%s: only the routes count here, not the bound or the status", path)
    return read_plan(os.fspath(path), instance, **reading)


def _saved_result(path: Path) -> Result | None:
    """None for anything else, which the plan reader then reads or explains."""
    try:
        if path.suffix.lower() != ".json" or not 0 < path.stat().st_size <= MAX_TABLE_BYTES:
            return None
        result = Result.from_dict(json.loads(path.read_bytes()))
        json.dumps(result.to_dict(), allow_nan=False)  # refuses numbers that are not finite
    except (OSError, ValueError, AttributeError, RecursionError):
        return None
    return result if result.status in STATUSES else None


def _labelled(plans: Iterable[Given] | Mapping[str, Given]) -> dict[str, Given]:
    if isinstance(plans, Mapping):
        return {str(label): given for label, given in plans.items()}
    labelled: dict[str, Given] = {}
    for given in [plans] if isinstance(plans, str | os.PathLike | Plan | Result) else plans:
        if isinstance(given, Plan | Result):
            label = given.method if isinstance(given, Result) else "plan"
        else:
            label = str(given)
        labelled[_unused(label, labelled)] = given
    return labelled


def _unused(label: str, taken: Collection[str]) -> str:
    choices = (label, *(f"{label} ({number})" for number in range(2, len(taken) + 2)))
    return next(choice for choice in choices if choice not in taken)


def _checked(instance: Instance, label: str, given: Given) -> Entry:
    if isinstance(given, str | os.PathLike):
        given = load(instance, given)
    result = None
    if isinstance(given, Result) and given.instance.get("fingerprint") == instance.fingerprint:
        result = given
        if result.plan is None:
            status = "infeasible" if result.status == "infeasible" else "unknown"
            return Entry(label, status, None, None, result)
    certificate = check(instance, certification.plan_in(given))
    plan, violations = certificate.plan, tuple(found.message for found in certificate.violations)
    if violations:
        return Entry(label, "invalid", plan, None, result, violations)
    status = "feasible" if result is None else result.status
    return Entry(label, status, plan, instance.cost(plan), result)


def _cross_checked(
    instance: Instance, entries: list[Entry], defects: list[str], interrupted: bool
) -> Comparison:
    claims = [
        Claim(e.label, e.cost, e.lower_bound, "unknown" if e.violations else e.status)
        for e in entries
    ]
    best = max((e.lower_bound for e in entries if e.lower_bound is not None), default=None)
    measured = tuple(
        replace(
            e, gap=gap_to(e.cost, best), skipped=tuple(instance.skipped(e.plan) if e.plan else ())
        )
        for e in entries
    )
    found = (*defects, *contradictions(claims))
    return Comparison(describe(instance), measured, best, found, interrupted, instance.warnings)


def gap_to(cost: float | None, bound: float | None) -> float | None:
    """The gap to another run's bound; negative only where the two contradict each other."""
    if cost is None or bound is None:
        return None
    return gap.relative_gap(cost, bound if gap.exceeds(bound, cost) else min(bound, cost))
