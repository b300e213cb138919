"""`verify`: whether a proof shows what it claims, with no solver."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.precision import Precision
from vrpb.core.result import Result, plain
from vrpb.instances.files.proofs import MAX_ROWS, MAX_STEPS, read_proof
from vrpb.validation.assignment import with_types
from vrpb.validation.comparison import require_below_plan
from vrpb.validation.proof.checker import derived_bound
from vrpb.validation.proof.document import LARGEST
from vrpb.validation.proof_format import FORMAT_VERSION, read_hints
from vrpb.validation.route_check import route_violations, type_violations, walked_cost

FOREIGN = "it was made for another instance, or under other rule options"


@dataclass(frozen=True)
class Verification:
    """What the checker derived from a proof, and whether that is all that the proof claims."""

    valid: bool
    lower_bound: float | None  # None where no plan exists
    cost: float | None  # of the proof's plan, if it has a valid one
    optimal: bool
    infeasible: bool
    message: str | None  # why it is not valid

    def to_dict(self) -> dict[str, Any]:
        """The document that `verify --json` prints."""
        return {**asdict(self), "lower_bound": plain(self.lower_bound), "cost": plain(self.cost)}


def verify(
    instance: Instance, proof: Mapping[str, Any] | Result | str | os.PathLike[str]
) -> Verification:
    """Derive a bound from a proof, a result that has one, or a file, and hold its claim to that.

    Raises InputError for what is no proof, or a malformed or oversized one.
    """
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {type(instance).__name__}: use vrpb.read(path)"
        )
    document = _document(proof)
    claim, made_for = _claim(document), document.get("instance")
    named = made_for.get("fingerprint") if isinstance(made_for, Mapping) else None
    foreign = isinstance(named, str) and named != instance.fingerprint
    try:
        hints = read_hints(instance, document)
    except InputError:
        if not foreign:
            raise
        return Verification(False, 0.0, None, False, False, f"the proof does not fit: {FOREIGN}")
    cost, fault = _checked_plan(instance, document)
    bound = derived_bound(instance, hints)
    require_below_plan(instance, bound, cost)
    if bound < claim:
        claimed = f"a lower bound of {claim if claim > 2**53 else plain(claim)}"
        claimed = "that no plan exists" if claim == math.inf else claimed
        fault = f"the proof claims {claimed}, and shows only a bound of {plain(bound)}"
    if fault is not None and foreign:
        fault += f"; {FOREIGN}"
    optimal = fault is None and cost is not None and Precision(instance).proves(bound, cost)
    infeasible = bound == math.inf
    return Verification(not fault, None if infeasible else bound, cost, optimal, infeasible, fault)


def _document(proof: object) -> Mapping[str, Any]:
    document = proof.proof if isinstance(proof, Result) else proof
    if isinstance(document, str | os.PathLike):
        document = read_proof(document)
    if not isinstance(document, Mapping) or "nodes" not in document:
        raise InputError("this is no proof: make one with --proof FILE, or with proof=True")
    if type(version := document.get("format_version")) is not int or version != FORMAT_VERSION:
        raise InputError(
            f"the proof's format_version is not {FORMAT_VERSION}, the one that this vrpb reads: "
            "upgrade vrpb if a later one wrote it"
        )
    _require_small(document)
    return document


def _require_small(document: Mapping[str, Any]) -> None:
    """Counted before anything is read, so that a refusal is quick."""

    def items(part: object, key: str) -> list[Any]:
        found = part.get(key) if isinstance(part, Mapping) else None
        return found if isinstance(found, list) else []

    rows = len(items(document, "sets")) + len(items(document, "triples"))
    rows += sum(1 + len(t) for t in items(document, "neighbourhoods") if isinstance(t, list))
    nodes = items(document, "nodes")[: MAX_STEPS + 1]
    if rows > MAX_ROWS or sum(1 + len(items(node, "steps")) for node in nodes) > MAX_STEPS:
        raise InputError(
            f"the proof is larger than the limit of {MAX_STEPS:,} nodes and steps, or of "
            f"{MAX_ROWS:,} sets, triples and lists of neighbours"
        )


def _claim(document: Mapping[str, Any]) -> float:
    if type(infeasible := document.get("infeasible", False)) is not bool:
        raise InputError("the proof is malformed: infeasible must be true or false")
    if infeasible:
        return math.inf
    bound: Any = document.get("lower_bound")
    if isinstance(bound, bool) or not isinstance(bound, int | float) or not abs(bound) < 1e300:
        raise InputError("the proof is malformed: lower_bound must be a number")
    return bound


def _is_number(item: object) -> bool:
    return type(item) is int and abs(item) <= LARGEST


def _checked_plan(
    instance: Instance, document: Mapping[str, Any]
) -> tuple[float | None, str | None]:
    """The cost of the proof's plan, or what is wrong with it."""
    if document.get("routes") is None:
        return None, None
    routes, types = document["routes"], document.get("types")
    lists: list[Any] = [*routes] if isinstance(routes, list) else [None]
    lists += [] if types is None else [types]
    if not all(isinstance(part, list) and all(map(_is_number, part)) for part in lists):
        raise InputError("the proof is malformed: routes and types take lists of whole numbers")
    plan = Plan(routes, types=types)
    if max(len(plan.routes), sum(map(len, plan.routes))) > instance.customers:
        return None, "the proof's plan is invalid: it has more stops than there are customers"
    violation = next(type_violations(instance, plan), None)
    if violation is None:
        plan = with_types(instance, plan)
        violation = next(route_violations(instance, plan), None)
    if violation is not None:
        return None, f"the proof's plan is invalid: {violation.message}"
    return walked_cost(instance, plan), None
