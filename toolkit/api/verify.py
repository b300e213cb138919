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
from vrpb.instances.files.proofs import read_proof
from vrpb.validation.assignment import with_types
from vrpb.validation.proof.checker import derived_bound
from vrpb.validation.proof.document import FORMAT_VERSION, read_hints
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
    foreign = isinstance(made_for, Mapping) and made_for.get("fingerprint") != instance.fingerprint
    try:
        hints = read_hints(instance, document)
    except InputError:
        if not foreign:
            raise
        return Verification(False, 0.0, None, False, False, f"the proof does not fit: {FOREIGN}")
    cost, fault = _checked_plan(instance, document)
    bound = derived_bound(instance, hints)
    if bound < claim:
        claimed = "that no plan exists" if claim == math.inf else f"a lower bound of {claim:.15g}"
        fault = f"the proof claims {claimed}, and shows only a bound of {bound:.15g}"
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
    if (version := document.get("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"the proof's format_version is {version!r:.20}, and this vrpb reads "
            f"{FORMAT_VERSION}: upgrade vrpb if a later one wrote it"
        )
    return document


def _claim(document: Mapping[str, Any]) -> float:
    if document.get("infeasible") is True:
        return math.inf
    bound: Any = document.get("lower_bound")
    if isinstance(bound, bool) or not isinstance(bound, int | float) or not abs(bound) < 1e300:
        raise InputError("the proof is malformed: lower_bound must be a number")
    return bound


def _checked_plan(
    instance: Instance, document: Mapping[str, Any]
) -> tuple[float | None, str | None]:
    """The cost of the proof's plan, or what is wrong with it."""
    if document.get("routes") is None:
        return None, None
    plan = Plan(document["routes"], types=document.get("types"))
    if max(len(plan.routes), sum(map(len, plan.routes))) > instance.customers:
        return None, "the proof's plan is invalid: it has more stops than there are customers"
    violation = next(type_violations(instance, plan), None)
    if violation is None:
        plan = with_types(instance, plan)
        violation = next(route_violations(instance, plan), None)
    if violation is not None:
        return None, f"the proof's plan is invalid: {violation.message}"
    return walked_cost(instance, plan), None
