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

from support import ROOT
from support.proofs import NO_TABLES, derived, random_case
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.validation.proof import checker
from vrpb.validation.proof.document import read_hints

FOLDER = ROOT / "validation" / "proof"
MODULES = ("document", "problem", "legs", "labelling", "routes", "relaxations", "checker")
CASES = 5_000 if os.environ.get("VRPB_AGREEMENT") == "full" else 80
UNCOMPILED = {
    r"from vrpb.core.runtime.compiled .*": "inlined = kernel = lambda function: function",
    r"from numba.*": "trailing_zeros = lambda bits: int(bits & -bits).bit_length() - 1",
    r"vrpb.validation.proof": "unguarded",
}

# Where random cases seldom notice a guard: an instance, its optimum, and steps.
_ROADS = np.full((5, 5), math.inf)
_ROADS[[0, 0, 1, 2, 3, 4, 1], [1, 2, 3, 3, 4, 0, 0]] = 1, 2, 1, 1, 1, 1, 1
LOADS = (
    Instance.from_matrix(_ROADS, [0, 110, 101, 101, 2998], [0] * 5, capacity=3200),
    7,
    [{"rule": "routes", "visits": [0, 0, 0, 99], "links": [0] * 4, "neighbours": 0}],
)
SKIP = (
    Instance.from_matrix(
        [[0, 9], [9, 0]], [0, 1], [0, 0], capacity=1, skip_costs=[0, 1], allow_skips=True
    ),
    1,
    [{"rule": rule, "visits": [0], "heights": [0]} for rule in ("arcs", "trees")],
)
PICKUP_ONLY = (
    Instance.from_coordinates(
        [(0, 0), (100, 0), (101, 0), (-1, 0)], [0, 1, 1, 1], [0, 0, 0, 1], capacity=2
    ).with_rules(vehicles=2, fleet="exact", allow_pickup_only=True),
    204,
    [{"rule": "trees", "visits": [0] * 3, "heights": [0] * 3}],
)
TWO_ROUTES = (
    Instance.from_matrix([[0, 9, 9], [9, 0, 99], [9, 99, 0]], [0, 1, 1], [0] * 3, capacity=2),
    36,
    [{"rule": "arcs", "visits": [0, 0], "depot": -50}],
)

# By module: a guard, what stands in its place, and the seed or the case that notices.
GUARDS = {
    "checker": [
        ("least = min(least, case.bound)", "least = case.bound", 6),
        ("min(least, case.bound)", "2**60", 0),
        ("limit + 1", "limit + 2", 2),
        ("min(many, limit)", "min(many, limit - 1)", 14),
        (" and limit == 0", "", 3),
        ("= not counted", "= False", 37),
        ("elif len(branch.arcs) == 1", "elif True", 16),
        ("tail == 0, head == 0", "False, False", 4),
    ],
    "problem": [
        ("step = _divisor(*skips, ", "step = 7 * max(0, ", 7),
        ("instance.customers * dearest", "dearest", 0),
        ("ticks - (ticks >> 40) - 1", "ticks + 1", 0),
        (' * (instance.fleet == "exact")', "", 1),
        ("[~self.optional[1:]]", "", 15),
        ("-(-totals // room)", "totals // room + 1", 2),
        ("max(axis=0, initial=0)", "min(axis=0)", 1),
        ("(back, out)", "(out, back)", 9),
        (' & (instance.order != "mixed")', "", 1),
        ("np.min([", "np.max([", 61),
        ("min(kind.distance_cost", "max(kind.distance_cost", 17),
    ],
    "legs": [
        ("self.costs + self.fixed", "3 * self.costs", 1),
        ("_whole(opens, size) - _whole(opens[0], size)", "_whole(opens, size)", 31),
        ("low.max() + busy", "busy", 15),
        (" + weights[1] * held[1]", "", 5),
        ("int(light.sum())", "1", 10),
        ("back, on, off, room", "back, off, on, room", 9),
    ],
    "labelling": [
        ("return bool(cost <= other[COST])", "return True", 73),
        (" or one[MAIN] > other[MAIN]", "", LOADS),
        (" or one[MEMORY] & ~other[MEMORY]", "", 2),
        ("elif one[field] > other[field]", "elif False", 26),
        (" & graph.memory[tail, head, field - words]", "", 5),
        ("MAIN] <= graph", "MAIN] < graph", 2),
        ("new[busy] + limits.high[0] - limits.high[head]", "limits.high[0]", 69),
        ("start + end - limits.high[0]", "start + end", 17),
        ("other[field ^ 1]", "other[field]", 9),
    ],
    "routes": [
        ("min(few * c, many * c)", "few * c", 1),
        (" - sum(price for _, price in step.triples)", "", 0),
        ("earned[:, inside] += price", "pass", 0),
        ("branch.at_most + high", "branch.at_most + 2 * high", 4),
        (" * (kind in (None, index))", "", 44),
        ("-self._starts", "0", 40),
        ("(max(0, few - 1), many - 1)", "(few, many)", 7),
        ("min(initial=ends[0])", "min(initial=NONE)", 0),
    ],
    "relaxations": [
        ("if problem.optional[head]", "if False", SKIP),
        ("0 if problem.optional.any() else ", "", SKIP),
        ("problem.instance.matrix is not None", "False", 6),
        ("problem.instance.allow_pickup_only", "False", PICKUP_ONLY),
        ("min(0, cost)", "0", TWO_ROUTES),
        ("total + weight * room // load", "total", 46),
        ("second[row, tail] if", "NONE if", 30),
    ],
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


def written_case(instance, optimum, steps):
    tables = NO_TABLES | {"neighbourhoods": [[[]] * instance.customers]}
    proof = {"scale": 0, "target": 1_000, **tables, "nodes": [{"steps": steps, "branch": None}]}
    return instance, proof, optimum, [optimum] * len(steps)


def shows_too_much(module, case):
    instance, proof, optimum, ideals = (
        random_case(case) if isinstance(case, int) else written_case(*case)
    )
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


def test_no_step_shows_more_than_its_rule():
    cases = [*range(CASES), *(guard[-1] for guard in EACH_GUARD)]
    assert [case for case in cases if shows_too_much(checker, case)] == []


@pytest.mark.parametrize(("name", "guard", "without", "case"), EACH_GUARD)
def test_each_guard_is_needed(name, guard, without, case, monkeypatch):
    assert shows_too_much(checker_without(name, guard, without, monkeypatch), case)


def test_the_checker_is_short():
    assert sum(len(p.read_bytes().splitlines()) for p in FOLDER.glob("*.py")) <= 1_000


LINE = Instance.from_matrix(np.ones((5, 5)), [0, 1, 1, 1, 1], [0] * 5, capacity=1000)
STEP = {"rule": "routes", "visits": [0] * 4, "links": [0] * 4, "neighbours": 0}
BRANCH = {"arcs": [[1, 2]], "type": None, "at_most": 0}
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
        (proof_of(scale=10**6), "scale takes only"),
        (proof_of(target=True), "target takes only"),
    ],
)
def test_hints_outside_their_ranges_are_refused(proof, fault):
    with pytest.raises(InputError, match=f"the proof is malformed: .*{fault}"):
        derived(LINE, proof)


@pytest.mark.parametrize("rule", [STEP, {"rule": "loads", "weights": [1] * 4}])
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


def test_a_fleet_that_cannot_carry_the_loads_needs_no_hints():
    assert derived(LINE.with_rules(capacity=1, vehicles=3), proof_of(nodes=[LEAF])) == math.inf
    assert derived(LINE.with_rules(capacity=1, vehicles=4), proof_of(nodes=[LEAF])) == 0
