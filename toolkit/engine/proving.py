"""The proof of a run. It claims what the checker derives from it, and so never more."""

import math
import time
from dataclasses import replace

from vrpb.core.instance import Instance
from vrpb.core.precision import Precision
from vrpb.core.result import Result, plain
from vrpb.core.runtime.notes import Notes
from vrpb.core.runtime.run import Run
from vrpb.models.proof.assembly import assemble
from vrpb.validation.comparison import require_below_plan
from vrpb.validation.proof_format import FORMAT_VERSION, read_hints
from vrpb.validation.reasons.single_stops import unservable_stops
from vrpb.validation.reasons.small_fleet import clashing_stops


def with_proof(instance: Instance, result: Result, notes: Notes) -> Result:
    from vrpb.validation.proof.checker import derived_bound  # imports Numba

    started, cost = time.monotonic(), math.inf if result.cost is None else result.cost
    hints = assemble(instance, notes, cost)
    bound = derived_bound(instance, read_hints(instance, hints))
    require_below_plan(instance, bound, result.cost)
    if result.status != "infeasible":
        bound = min(bound, result.lower_bound or 0.0)
    claims = {
        "lower_bound": plain(bound) if bound < math.inf else None,
        "infeasible": bound == math.inf,
    }
    proof = {
        "format_version": FORMAT_VERSION,
        "instance": {key: result.instance[key] for key in ("name", "fingerprint")},
        **claims,
        **dict.fromkeys(("routes", "types")),
        **hints,
    }
    verified = {**claims, "seconds": round(time.monotonic() - started, 3)}
    return for_its_plan(instance, replace(result, proof=proof, verified=verified))


def for_its_plan(instance: Instance, result: Result) -> Result:
    """Put the result's plan into its proof, and say whether that proves it optimal."""
    if result.proof is None or result.verified is None:
        return result
    document, bound, cost = result.to_dict(), result.verified["lower_bound"], result.cost
    optimal = cost is not None and Precision(instance).proves(bound, cost)
    return replace(
        result,
        proof={**result.proof, "routes": document["routes"], "types": document["types"]},
        verified={**result.verified, "optimal": optimal},
    )


def prove_infeasible(instance: Instance, run: Run) -> None:
    """The reason that the run has is in words, so prices must show it again."""
    from vrpb.models.branch_price.driver import solve_branch_price
    from vrpb.models.proof.recording import note_too_many

    assert run.notes is not None
    if stops := unservable_stops(instance)[:1] or clashing_stops(instance):
        note_too_many(instance, run.notes, stops)
        return
    again = Run(instance, run.budget)
    again.notes = run.notes
    solve_branch_price(instance, again)
