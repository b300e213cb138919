"""No step of the checker shows more than its rule does over the valid routes, listed one by one.

And that comparison has teeth: it fails for a copy of the checker that lacks any one guard.
"""

import math
import os
import re
import sys
from functools import cache
from types import ModuleType

import numpy as np
import pytest

import vrpb
from support import ROOT, family
from support.guards import GUARDS
from support.proofs import NO_TABLES, derived, random_case
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.problem.vehicles import VehicleType
from vrpb.validation.proof import checker
from vrpb.validation.proof_format import read_hints

FOLDER = ROOT / "validation" / "proof"
MODULES = ("document", "problem", "labelling", "routes", "relaxations", "checker")
CASES = 2_000 if os.environ.get("VRPB_AGREEMENT") == "full" else 40
UNCOMPILED = {
    r"from vrpb.core.runtime.compiled .*": "inlined = kernel = lambda function: function",
    r"from numba.*": "trailing_zeros = lambda bits: int(bits & -bits).bit_length() - 1",
    r"CELL = 20_000, 64": "CELL = 20_000, 2",
    r"vrpb.validation.proof": "unguarded",
}

EACH_GUARD = [(name, *guard) for name, guards in GUARDS.items() for guard in guards]


def step_bounds(module, instance, proof):
    """What each step gives, with none left out."""
    hints = read_hints(instance, proof)
    problem, kinds = module.Problem(instance, hints), []
    waiting = [module.Case(0, problem.fleets, {}, {}, [])]
    for steps, branch in hints.nodes:
        case = waiting.pop()
        yield from (module._bound_by(step, problem, kinds, case) for step in steps)
        if branch is not None:
            waiting += [module._child(problem, case, branch, high) for high in (True, False)]


def written_case(instance, steps, scale, best):
    """The steps' prices are in the instance's own costs."""
    optimum, ticks = family.brute_force(instance)[0], 2**scale
    if best is not None:
        certificate = vrpb.check(instance, vrpb.Plan(best))
        assert certificate.valid
        optimum = certificate.cost
    steps = [s | {"visits": [ticks * price for price in s["visits"]]} for s in steps]
    tables = NO_TABLES | {"neighbourhoods": [[[]] * instance.customers]}
    if any("triples" in step for step in steps):
        tables["triples"] = [{"members": [1, 2, third], "memory": None} for third in (3, 4)]
    proof = {"scale": scale, "target": min(1_000 * ticks, 2**53), **tables}
    proof["nodes"] = [{"steps": steps, "branch": None}]
    return instance, proof, optimum, [optimum * ticks] * len(steps)


def shows_too_much(module, case):
    instance, proof, optimum, ideals = (
        random_case(case) if isinstance(case, int) else written_case(*case)
    )
    assert optimum < math.inf
    if module.derived_bound(instance, read_hints(instance, proof)) > optimum * (1 + 1e-12):
        return True
    bounds = zip(step_bounds(module, instance, proof), ideals, strict=True)
    return any(min(bound, proof["target"]) > ideal + 0.01 for bound, ideal in bounds)


@cache
def compiled(source, name):
    for pattern, replacement in UNCOMPILED.items():
        source = re.sub(pattern, replacement, source)
    return compile(source, name, "exec")


def checker_without(changed, old, new, monkeypatch):
    for name in MODULES:
        source = (FOLDER / f"{name}.py").read_text(encoding="utf-8")
        if name == changed:
            assert source.count(old) == 1
            source = source.replace(old, new)
        module = ModuleType(f"unguarded.{name}")
        monkeypatch.setitem(sys.modules, module.__name__, module)
        exec(compiled(source, name), vars(module))
    return module


def test_no_step_shows_more_than_its_rule(monkeypatch):
    monkeypatch.setattr("vrpb.validation.proof.relaxations.CELL", 2)
    cases = {*range(CASES), *(guard[-1] for guard in EACH_GUARD if isinstance(guard[-1], int))}
    cases = [*cases, *(guard[-1] for guard in EACH_GUARD if not isinstance(guard[-1], int))]
    assert [case for case in cases if shows_too_much(checker, case)] == []


@pytest.mark.parametrize(("name", "guard", "without", "case"), EACH_GUARD)
def test_each_guard_is_needed(name, guard, without, case, monkeypatch):
    assert shows_too_much(checker_without(name, guard, without, monkeypatch), case)


def test_the_checker_is_short():
    assert sum(len(p.read_bytes().splitlines()) for p in FOLDER.glob("*.py")) <= 1_000


LINE = Instance.from_matrix(np.ones((5, 5)), [0, 1, 1, 1, 1], [0] * 5, capacity=1000)
STEP = {"rule": "routes", "visits": [0] * 4, "links": [0] * 4, "neighbours": 0}
BRANCH = {"arcs": [[1, 2]], "type": None, "at_most": 0}
TRIPLE = {"members": [1, 2, 3], "memory": None}
LEAF = {"steps": [], "branch": None}


def proof_of(step=STEP, **changes):
    tables = NO_TABLES | {"sets": [[1, 2]], "neighbourhoods": [[[]] * 4]}
    return {"scale": 8, "target": 2**20, **tables, "nodes": [LEAF | {"steps": [step]}]} | changes


@pytest.mark.parametrize(
    ("proof", "fault"),
    [
        (proof_of(STEP | {"sets": [[0, -1]]}), "sets takes only whole numbers from 0"),
        (proof_of(STEP | {"sets": [[1, 1]]}), "sets names one that is not there"),
        (proof_of(STEP | {"branches": [[0, 1]]}), "branches names one that is not there"),
        (proof_of(STEP | {"visits": [0.5, 0, 0, 0]}), "visits takes only whole numbers"),
        (proof_of(STEP | {"visits": [2**53 + 1, 0, 0, 0]}), "visits takes only whole numbers"),
        (proof_of(STEP | {"visits": [0, 0, 0]}), "visits is not a list of the right length"),
        (proof_of(STEP | {"sets": [[0, 2**53]] * 9}), "add up to more than"),
        (proof_of(STEP | {"rule": "trust"}), "unknown rule"),
        (proof_of(STEP | {"rule": "trees", "heights": [-1, 0, 0, 0]}), "heights takes only"),
        (proof_of(STEP | {"rule": "loads", "weights": [0, 1, 1, 1]}), "weights takes only"),
        (proof_of(STEP | {"rule": "paths"}), "weights takes only"),
        (proof_of(STEP | {"order": [1, 2]}), "order is not a list of the right length"),
        (proof_of(STEP | {"neighbours": 1}), "neighbours takes only"),
        (proof_of(main=[[1, 1, 1]]), "main names a unit"),
        (proof_of(main=[[0, -1, 1]]), "main takes only"),
        (proof_of(sets=[[1, 1]]), "a set names a customer twice"),
        (proof_of(sets=[[0, 1]]), "a set takes only whole numbers from 1 to 4"),
        (proof_of(triples=[{"members": [1, 2, 3, 4], "memory": None}]), "a triple is not"),
        (proof_of(triples=[{"members": [1, 2, 2], "memory": None}]), "a customer twice"),
        (proof_of(neighbourhoods=[[[]]]), "neighbours are missing"),
        (proof_of(nodes=[]), "not every case is covered"),
        (proof_of(nodes=[LEAF | {"branch": BRANCH}, LEAF]), "not every case is covered"),
        (proof_of(nodes=[LEAF, LEAF]), "more nodes than"),
        (proof_of(nodes=[LEAF | {"branch": BRANCH}] * 2_000), "deep"),
        (proof_of(nodes=[LEAF | {"branch": BRANCH | {"arcs": None}}, LEAF, LEAF]), "or a type"),
        (proof_of(nodes=[{"steps": []}]), "lacks the key 'branch'"),
        (proof_of(nodes=[3]), "a list or an object"),
        (proof_of(nodes=[LEAF | {"steps": ""}]), "a list or an object"),
        (proof_of(STEP | {"eliminate": 1}), "flags are true or false"),
        (proof_of(STEP | {"triples": [[0, 1]] * 20_001}, triples=[TRIPLE]), "over 20000 triples"),
        (proof_of(scale=10**6), "scale takes only"),
        (proof_of(target=True), "target takes only"),
    ],
)
def test_hints_outside_their_ranges_are_refused(proof, fault):
    with pytest.raises(InputError, match=f"the proof is malformed: .*{fault}"):
        derived(LINE, proof)


@pytest.mark.parametrize("rule", [STEP, {"rule": "loads"}, {"rule": "paths"}])
def test_a_step_whose_sums_could_overflow_shows_nothing(rule):
    """Paths circle among three customers, and gain 2^53 at each."""
    nodes = 41
    weights = [0, 10**4, *[100] * (nodes - 2)]
    far = Instance.from_matrix(np.ones((nodes, nodes)), weights, [0] * nodes, capacity=10**4)
    lists = {"visits": [0, *[2**53] * 3, *[0] * 36], "links": [0] * 40, "weights": [1] * 40}
    proof = proof_of(rule | lists, neighbourhoods=[[[]] * 40])
    with pytest.raises(OverflowError):
        list(step_bounds(checker, far, proof))
    assert derived(far, proof) == 0


@pytest.mark.parametrize("heavy", [4, 5, 20])
def test_a_customer_that_a_type_cannot_carry_leaves_the_rule_loads_its_bound(heavy):
    """Each visit earns almost 1. The smaller type holds just the three light customers."""
    loads, kinds = [heavy, 1, 1, 1], [VehicleType(capacity=room) for room in (3, heavy + 3)]
    mixed = Instance.from_matrix(np.ones((5, 5)), [0, *loads], [0] * 5, vehicle_types=kinds)
    step = {"rule": "loads", "visits": [255] * 4, "weights": loads}
    assert derived(mixed, proof_of(step)) == 4


@pytest.mark.parametrize(("limit", "kept"), [(0, [True, False]), (999, [True, True])])
def test_a_case_that_waits_beyond_the_memory_limit_forgets_its_arcs(monkeypatch, limit, kept):
    seen = []

    def by_routes(_problem, _kinds, case, _step):
        seen.append(bool(case.arcs))
        return 1

    monkeypatch.setattr(checker, "by_routes", by_routes)
    monkeypatch.setattr(checker, "MAX_HELD", limit)
    derived(LINE, proof_of(nodes=[LEAF | {"branch": BRANCH}, *[LEAF | {"steps": [STEP]}] * 2]))
    assert seen == kept


def test_a_fleet_that_cannot_carry_the_loads_needs_no_hints():
    assert derived(LINE.with_rules(capacity=1, vehicles=3), proof_of(nodes=[LEAF])) == math.inf
    assert derived(LINE.with_rules(capacity=1, vehicles=4), proof_of(nodes=[LEAF])) == 0
