"""The tables of a benchmark's summary, as plain text in cells."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from vrpb.text import MISSING, counted, inert, percent

NOTES = (
    "Gap to bound is (best - bound) / best, with the best lower bound that any run reached.",
    "Gap to ref. is (cost - reference) / reference, for the best and for the mean cost.",
    "A proof is of optimality or of infeasibility. Means leave out runs without a plan.",
)


class Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    text_columns: tuple[int, ...]  # the others hold numbers


def method_table(methods: Sequence[Mapping[str, Any]]) -> Table:
    header = (
        *("Method", "Instances", "Runs with a plan", "Failed", "Proven", "At ref."),
        *("Gap to bound", "Best gap to ref.", "Mean gap to ref.", "Time (s)"),
    )
    rows: list[tuple[str, ...]] = [
        (
            row["method"],
            str(row["instances"]),
            f"{row['plans']}/{row['runs']}",
            str(row["failed"]),
            str(row["proven"]),
            f"{row['at_reference']}/{row['with_reference']}" if row["with_reference"] else MISSING,
            *_gaps_and_time(row),
        )
        for row in methods
    ]
    return Table("By method", header, rows, (0,))


def verified_proofs(runs: Sequence[Mapping[str, Any]]) -> str | None:
    """A sentence that counts them, if there are any."""
    proofs = [run["verified"] for run in runs if run["verified"]]
    if not proofs:
        return None
    closed = len(proofs) - proofs.count("bound")
    return f"{counted(len(proofs), 'proof')} verified, {closed} of optimality or infeasibility."


def instance_table(instances: Sequence[Mapping[str, Any]]) -> Table:
    header = (
        *("Instance", "n", "Reference", "Bound", "Method", "Best", "Mean", "Proofs"),
        *("Gap to bound", "Best gap to ref.", "Mean gap to ref.", "Time (s)"),
    )
    rows: list[tuple[str, ...]] = []
    for before, row in zip([None, *instances], instances, strict=False):
        places = 0 if row["whole_costs"] else 2
        shared = (
            inert(row["instance"]),
            _fixed(row["customers"], 0),
            _fixed(row["reference"], places),
            _fixed(row["best_bound"], places),
        )
        repeated = before is not None and before["instance"] == row["instance"]
        rows.append(
            (
                *(("",) * len(shared) if repeated else shared),
                row["method"],
                _fixed(row["best"], places) if row["plans"] else _why_none(row),
                _fixed(row["mean"], places or 1),
                f"{row['proofs']}/{row['runs']}",
                *_gaps_and_time(row),
            )
        )
    return Table("By instance", header, rows, (0, 4))


def _gaps_and_time(row: Mapping[str, Any]) -> tuple[str, ...]:
    gaps = ("best_gap_to_bound", "best_gap_to_reference", "mean_gap_to_reference")
    return (*(percent(row[key]) for key in gaps), _fixed(row["seconds"], 1))


def _why_none(row: Mapping[str, Any]) -> str:
    if row["infeasible"]:
        return "infeasible"
    return "failed" if row["failed"] == row["runs"] else "no plan"


def _fixed(value: float | None, places: int) -> str:
    return MISSING if value is None else f"{value:.{places}f}"
