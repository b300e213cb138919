"""`write` and `export`, which pick the format from the file's ending, and `route_sheet`."""

import json
import os
from collections.abc import Collection, Iterable
from pathlib import Path

from vrpb.api.compare import Comparison
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import Result, outcome_of
from vrpb.engine import certification
from vrpb.engine.methods import PYOMO_METHODS
from vrpb.instances.files.saving import ensure_writable, write_atomically
from vrpb.instances.files.text import printable
from vrpb.instances.plans import sheet_rows
from vrpb.instances.plans.formats import WRITTEN_SUFFIXES, write_plan
from vrpb.instances.plans.geojson import require_geographic
from vrpb.models.formulations.export import MODEL_SUFFIXES, model_text
from vrpb.reports import REPORT_SUFFIXES, write_report
from vrpb.version import __version__

RESULT_SUFFIXES = (*WRITTEN_SUFFIXES, *REPORT_SUFFIXES)
COMPARISON_SUFFIXES = (".json", *REPORT_SUFFIXES)


def write(
    path: str | os.PathLike[str],
    instance: Instance,
    content: Result | Plan | Comparison | None = None,
    *,
    dialect: str | None = None,
) -> None:
    """Write a plan, a report or a comparison; with no `content`, the instance itself.

    Plans go to .sol, .json, .csv, .xlsx or .geojson, reports to .html, .svg or .png, and instances
    to .vrp, .vrpb, .csv or .xlsx, or in the `dialect` pyvrp, lkh, csv or xlsx. The write is atomic.
    """
    certification.require_instance(instance)
    file = Path(path)
    if content is None:
        from vrpb.instances.writing import write_instance

        write_instance(file, instance, dialect=dialect)
    elif dialect is not None:
        raise InputError("a dialect applies only to writing an instance: leave it out")
    elif not isinstance(content, Result | Plan):
        _write_comparison(file, instance, content)
    elif require_suffix(file, RESULT_SUFFIXES) in REPORT_SUFFIXES:
        write_report(file, instance, content)
    else:
        write_plan(file, instance, _as_result(instance, content))


def route_sheet(instance: Instance, content: Result | Plan) -> list[dict[str, str | float | None]]:
    """The rows of a plan's route sheet as records, which `pandas.DataFrame` takes as they are."""
    certification.require_instance(instance)
    certification.plan_in(content)
    plan = certification.plan_in(_as_result(instance, content))
    return [sheet_rows.plainly(record) for record in sheet_rows.stop_records(instance, plan)]


def export(path: str | os.PathLike[str], instance: Instance, method: str = "three-index") -> None:
    """Write the three-index or flow model as an .lp or .mps file, complete for any solver."""
    certification.require_instance(instance)
    file = Path(path)
    suffix = require_suffix(file, MODEL_SUFFIXES)
    if method not in PYOMO_METHODS:
        raise InputError(f"the model to export is {' or '.join(PYOMO_METHODS)}, not {method!r}")
    ensure_writable(file)
    write_atomically(file, model_text(instance, method, suffix).encode())


def require_suffix(path: Path, suffixes: Collection[str]) -> str:
    suffix = path.suffix.lower()
    if suffix not in suffixes:
        raise InputError(
            f"{path}: the ending picks the format, and must be one of {', '.join(suffixes)}"
        )
    return suffix


def require_fit(paths: Iterable[Path], instance: Instance) -> None:
    """Refuse, before any solving, a format that cannot hold a plan of this instance."""
    for path in paths:
        if path.suffix.lower() == ".geojson":
            require_geographic(instance, printable(str(path)))


def _as_result(instance: Instance, content: Result | Plan) -> Result:
    if isinstance(content, Result):
        if content.instance.get("fingerprint") != instance.fingerprint:
            raise InputError(
                "the result is of an instance with other data or rules: "
                "write it with the instance that was solved, or write result.plan"
            )
        return content
    content = certification.require_valid(instance, content)
    return Result(
        method="given",
        status="feasible",
        **outcome_of(instance, content),
        lower_bound=None,
        seconds=0.0,
        seed=None,
        version=__version__,
    )


def _write_comparison(path: Path, instance: Instance, comparison: Comparison) -> None:
    if not isinstance(comparison, Comparison):
        raise InputError(f"{path}: only a Result, a Plan or a Comparison can be written")
    if require_suffix(path, COMPARISON_SUFFIXES) == ".json":
        write_atomically(path, json.dumps(comparison.to_dict(), indent=2).encode() + b"\n")
        return
    plans: dict[str, Result | Plan] = {
        entry.label: entry.plan if entry.result is None or entry.violations else entry.result
        for entry in comparison.entries
        if entry.plan is not None
    }
    if not plans:
        raise InputError(f"{path}: there is no plan to draw")
    write_report(path, instance, plans)
