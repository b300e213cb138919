"""From finished runs to figures: for each run, each instance and method, and each method."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from vrpb.api.compare import gap_to
from vrpb.batch.records import Ending, Job, Subject
from vrpb.core import gap
from vrpb.core.result import plain
from vrpb.instances.suites.references import Reference
from vrpb.validation.comparison import Claim, contradictions

Row = dict[str, Any]
Ended = tuple[Job, Ending]

RUN_COLUMNS = (
    *("instance", "customers", "fleet", "method", "seed", "status", "cost", "lower_bound", "gap"),
    *("best_bound", "gap_to_best_bound", "reference", "gap_to_reference", "routes", "seconds"),
    *("iterations", "time_limit", "version", "fingerprint", "error", "skipped"),
    *("verified", "verified_bound", "verify_seconds"),
)


class Study(NamedTuple):
    runs: tuple[Row, ...]
    instances: tuple[Row, ...]  # one for each instance and method
    methods: tuple[Row, ...]
    contradictions: tuple[str, ...]


def analyse(ended: Sequence[Ended]) -> Study:
    by_subject: dict[Subject, list[Ended]] = {}
    for job, ending in ended:
        by_subject.setdefault(job.subject, []).append((job, ending))
    runs, instances, found = [], [], []
    for subject, group in by_subject.items():
        bounds = _known(ending.result.lower_bound for _, ending in group if ending.result)
        rows = [run_row(job, ending, max(bounds, default=None)) for job, ending in group]
        runs += rows
        instances += [_instance_row(subject, each) for each in _by_method(rows)]
        found += [f"{subject.name}: {text}" for text in _contradictions(subject, group)]
    methods = [_method_row(each) for each in _by_method(instances)]
    return Study(tuple(runs), tuple(instances), tuple(methods), tuple(found))


def run_row(job: Job, ending: Ending, best_bound: float | None = None) -> Row:
    """A row of runs.csv. Gaps are fractions."""
    instance, reference, result = job.subject.instance, job.subject.reference, ending.result
    row: Row = dict.fromkeys(RUN_COLUMNS)
    row.update(
        instance=job.subject.name,
        method=job.settings.method,
        seed=job.settings.seed,
        status=ending.status,
        best_bound=plain(best_bound),
        reference=None if reference is None else plain(reference.cost),
        time_limit=plain(job.settings.parameters()["time_limit"]),
        error=ending.error,
    )
    if instance is not None:
        row.update(
            customers=instance.customers, fleet=instance.fleet, fingerprint=instance.fingerprint
        )
    if result is not None:
        row.update(
            cost=plain(result.cost),
            lower_bound=plain(result.lower_bound),
            gap=result.gap,
            gap_to_best_bound=gap_to(result.cost, best_bound),
            gap_to_reference=_excess(result.cost, reference),
            routes=None if result.plan is None else len(result.plan.routes),
            skipped=None if result.plan is None else len(result.skipped),
            seconds=result.seconds,
            iterations=result.iterations,
            version=result.version,
        )
    if result is not None and (found := result.verified) is not None:
        row.update(
            verified=next((key for key in ("optimal", "infeasible") if found[key]), "bound"),
            verified_bound=found["lower_bound"],
            verify_seconds=found["seconds"],
        )
    return row


def _excess(cost: float | None, reference: Reference | None) -> float | None:
    """(cost - reference) / reference, as the literature reports it; 0 within its precision."""
    if cost is None or reference is None:
        return None
    if abs(cost - reference.cost) <= reference.tolerance + gap.TOLERANCE * reference.cost:
        return 0.0
    return (cost - reference.cost) / reference.cost


def _instance_row(subject: Subject, runs: Sequence[Row]) -> Row:
    def known(column: str) -> list[float]:
        return _known(run[column] for run in runs)

    statuses = [run["status"] for run in runs]
    return {
        **{key: runs[0][key] for key in ("instance", "customers", "method")},
        **{key: runs[0][key] for key in ("reference", "best_bound")},
        "whole_costs": subject.instance is not None and subject.instance.has_integer_costs,
        "runs": len(runs),
        "plans": len(known("cost")),
        "failed": statuses.count("failed"),
        "proofs": statuses.count("optimal") + statuses.count("infeasible"),
        "infeasible": "infeasible" in statuses,
        "best": min(known("cost"), default=None),
        "mean": _mean(known("cost")),
        "seconds": _mean(known("seconds")),
        "best_gap_to_bound": min(known("gap_to_best_bound"), default=None),
        "best_gap_to_reference": min(known("gap_to_reference"), default=None),
        "mean_gap_to_reference": _mean(known("gap_to_reference")),
    }


def _method_row(instances: Sequence[Row]) -> Row:
    """Each instance counts once in a mean, however many of its runs gave a figure."""
    averaged = ("seconds", "best_gap_to_bound", "best_gap_to_reference", "mean_gap_to_reference")
    excesses = _known(row["best_gap_to_reference"] for row in instances)
    return {
        "method": instances[0]["method"],
        "instances": len(instances),
        **{key: sum(row[key] for row in instances) for key in ("runs", "plans", "failed")},
        "proven": sum(row["proofs"] > 0 for row in instances),
        "with_reference": sum(row["reference"] is not None for row in instances),
        "at_reference": sum(excess <= 0 for excess in excesses),
        **{key: _mean(_known(row[key] for row in instances)) for key in averaged},
    }


def _contradictions(subject: Subject, group: Sequence[Ended]) -> list[str]:
    claims, within_runs = [], []
    for job, ending in group:
        label = f"{job.settings.method} (seed {job.settings.seed})"
        if (result := ending.result) is not None:
            claims.append(Claim(label, result.cost, result.lower_bound, result.status))
        elif ending.contradiction:
            within_runs.append(f"{label}: {ending.error}")
    if (reference := subject.reference) is not None:
        proven = reference.status == "optimal"
        bound, status = (reference.cost, "optimal") if proven else (None, "feasible")
        claims.append(Claim("the reference", reference.cost, bound, status, reference.tolerance))
    return within_runs + contradictions(claims)


def _by_method(rows: Iterable[Row]) -> Iterable[list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row["method"], []).append(row)
    return groups.values()


def _known(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None
