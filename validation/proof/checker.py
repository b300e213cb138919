"""Derives a lower bound from an instance and a proof's hints, whatever the hints are."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from vrpb.core.instance import Instance
from vrpb.validation.proof.document import Branch, Hints, Step
from vrpb.validation.proof.problem import Kind, Problem
from vrpb.validation.proof.relaxations import by_arcs, by_loads, by_paths, by_trees
from vrpb.validation.proof.routes import Case, by_routes

MAX_ARCS, MAX_HELD = 40_000_000, 2**28  # in the matrices of all kinds; bytes, for waiting cases


def derived_bound(instance: Instance, hints: Hints) -> float:
    """No valid plan costs less; inf where there is none."""
    problem = Problem(instance, hints)
    if any(fewest > most for fewest, most in (problem.routes, *problem.fleets)):
        return np.inf
    # Every plan below the target lies in a leaf, and costs at least that leaf's bound.
    least, waiting, kinds = hints.target, [Case(0, problem.fleets, {}, {}, [])], list[Kind]()
    for steps, branch in hints.nodes:
        case = waiting.pop()
        for step in (step for step in steps if case.bound < least):
            with suppress(OverflowError, MemoryError):  # a step that outgrows a limit shows nothing
                case.bound = max(case.bound, _bound_by(step, problem, kinds, case))
        if branch is None:
            least = min(least, case.bound)
            continue
        waiting += [_child(problem, case, branch, high) for high in (True, False)]
        held = {id(a): a.nbytes for c in waiting for a in (*c.arcs.values(), *c.lists.values())}
        if sum(held.values()) > MAX_HELD:  # to forget what was ruled out is always sound
            waiting[-2].arcs, waiting[-2].lists = {}, {}
    return problem.concluded(least / Fraction(2) ** hints.scale)


def _bound_by(step: Step, problem: Problem, kinds: list[Kind], case: Case) -> int:
    if rule := {"arcs": by_arcs, "trees": by_trees, "paths": by_paths}.get(step.rule):
        return rule(problem, step)
    if len(problem.fleets) * len(problem.nodes) ** 2 > MAX_ARCS:
        raise OverflowError
    kinds[:] = kinds or [Kind(problem, k) for k in range(len(problem.fleets))]  # on first need
    loads = step.rule == "loads"
    return by_loads(problem, kinds, step) if loads else by_routes(problem, kinds, case, step)


def _child(problem: Problem, case: Case, branch: Branch, high: bool) -> Case:
    """The plans of the case with a count of at most `at_most`, or with a higher one."""
    path, size = [*case.branches, (branch, high)], len(problem.nodes)
    child = Case(case.bound, [*case.fleets], {**case.arcs}, {**case.lists}, path)
    for kind, (few, many) in enumerate(case.fleets):
        counted, limit = branch.kind in (None, kind), branch.at_most
        if branch.arcs is None and counted:
            few, many = (max(few, limit + 1), many) if high else (few, min(many, limit))
            child.fleets[kind] = few, many
            child.bound = case.bound if few <= many else problem.target
        elif branch.arcs is not None and limit == 0 and len(case.fleets) * size**2 <= MAX_ARCS:
            kept = np.ones((size, size), np.bool_)
            if not high:
                kept[*branch.arcs.T] = not counted
            elif len(branch.arcs) == 1:  # it is driven, so no other leaves or enters its ends
                tail, head = branch.arcs[0]
                kept[tail], kept[:, head] = tail == 0, head == 0
                kept[tail, head] = counted
            child.arcs[kind] = kept & case.arcs.get(kind, True)
    return child
