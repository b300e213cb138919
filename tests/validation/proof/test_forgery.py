"""Recorded proofs show all that their runs did, and no change to one shows more than is true.

VRPB_AGREEMENT=full checks 21,000 changed proofs in 14 batches; VRPB_SHARD=2/6 takes every sixth.
"""

import json
import math
import os
import random
from collections import Counter
from functools import cache

import pytest

from support.proofs import derived, sample
from vrpb.core.errors import InputError
from vrpb.core.precision import Precision
from vrpb.models.proof import assembly

FULL = os.environ.get("VRPB_AGREEMENT") == "full"
SHARD, SHARDS = map(int, os.environ.get("VRPB_SHARD", "1/1").split("/"))
BATCH, FORGERIES = 30, 50 if FULL else 8  # instances, and changed proofs of each
BATCHES = range(0, 14 * BATCH if FULL else BATCH, BATCH)[SHARD - 1 :: SHARDS]


@cache
def proven(seed):
    instance, optimum, run, proof = sample(seed)
    return instance, optimum, run, json.dumps(proof)


def places(part):
    """Each list or object in the document, with each of its keys."""
    keys = part if isinstance(part, dict) else range(len(part)) if isinstance(part, list) else ()
    for key in keys:
        yield part, key
        yield from places(part[key])


def alter_numbers(rng, proof, _):
    numbers = [(part, key) for part, key in places(proof) if type(part[key]) is int]
    for part, key in rng.sample(numbers, min(len(numbers), rng.choice([1, 1, 3, 10]))):
        old = part[key]
        part[key] = rng.choice([old + 1, max(0, old - 1), 2 * old, old * 11 // 10, 0, -old])


def raise_prices(rng, proof, _):
    for step in (step for node in proof["nodes"] for step in node["steps"]):
        step["visits"] = [price + abs(price) // rng.choice([3, 50]) for price in step["visits"]]
        step["eliminate"] = rng.random() < 0.5


def drop_an_item(rng, proof, _):
    lists = [(part, key) for part, key in places(proof) if isinstance(part, list)]
    part, key = rng.choice([(p, k) for p, k in lists if type(p[k]) is not int] or lists)
    del part[key]


def drop_a_branch(rng, proof, _):
    """The node's low side takes its place, with the high side's nodes gone."""
    nodes = proof["nodes"]
    at = rng.choice([at for at, node in enumerate(nodes) if node["branch"]] or [0])
    if nodes[at]["branch"]:
        high = _end_of_subtree(nodes, at + 1)
        del nodes[high : _end_of_subtree(nodes, high)]
        nodes[at + 1]["steps"][:0] = nodes[at]["steps"]
        del nodes[at]
        for step in (step for node in nodes for step in node["steps"]):
            step["branches"] = []


def _end_of_subtree(nodes, at):
    return _end_of_subtree(nodes, _end_of_subtree(nodes, at + 1)) if nodes[at]["branch"] else at + 1


def invent_a_branch(rng, proof, customers):
    nodes = proof["nodes"]
    at = rng.choice([at for at, node in enumerate(nodes) if not node["branch"]])
    arcs = [[rng.randint(0, customers) for _ in "ij"] for _ in range(rng.randint(0, 2))]
    branch = {"arcs": arcs or None, "type": None if arcs else 1, "at_most": rng.randint(0, 2)}
    sides = [json.loads(json.dumps(nodes[at])) for _ in range(2)]
    for step in (step for side in sides for step in side["steps"]):
        step["branches"] = [[0, rng.randint(0, proof["target"] // 20)]]
    nodes[at : at + 1] = [{"steps": [], "branch": branch}, *sides]


def invent_a_cut(rng, proof, customers):
    members = rng.sample(range(1, customers + 1), rng.randint(1, customers))
    key, cut = "sets", members
    if len(members) > 2 and rng.random() < 0.5:
        key, cut = "triples", {"members": members[:3], "memory": None}
    proof[key].append(cut)
    for step in (step for node in proof["nodes"] for step in node["steps"]):
        price = rng.randint(0, proof["target"] // rng.choice([5, 100]))
        step.setdefault(key, []).append([len(proof[key]) - 1, price])


def keep(*_):
    """For the proof of another instance."""


CHANGES = (alter_numbers, raise_prices, drop_an_item, drop_a_branch, invent_a_branch, invent_a_cut)


@pytest.mark.parametrize("first", BATCHES)
def test_recorded_proofs_show_the_optimum(first):
    seen = Counter()
    for instance, optimum, run, text in map(proven, range(first, first + BATCH)):
        proof = json.loads(text)
        bound, precision = derived(instance, proof), Precision(instance)
        assert (run.infeasible is not None) == (optimum == math.inf)
        if optimum < math.inf:
            assert not precision.exceeds(bound, optimum)
        if optimum == math.inf or precision.step or precision.tolerance(optimum):
            assert bound == optimum or precision.proves(bound, optimum)
        seen["infeasible"] += bound == math.inf
        for node in proof["nodes"]:
            seen["branch"] += bool(node["branch"])
            seen.update(key for step in node["steps"] for key, value in step.items() if value)
    assert all(
        seen[key] for key in ("infeasible", "branch", "sets", "triples", "eliminate", "list")
    )


def test_a_tree_that_is_too_large_is_cut_off(monkeypatch):
    instance, optimum, run, text = max(map(proven, range(BATCH)), key=lambda kept: len(kept[3]))
    monkeypatch.setattr(assembly, "MAX_STEPS", 1)
    monkeypatch.setattr(assembly, "DEPTHS", (250, 0))
    proof = assembly.assemble(instance, run.notes, run.cost)
    assert len(proof["nodes"]) == 1 < len(json.loads(text)["nodes"])
    assert optimum / 2 < derived(instance, proof) < optimum


@pytest.mark.parametrize("first", BATCHES)
def test_no_forgery_passes(first):
    outcomes, seeds = Counter(), range(first, first + BATCH)
    for seed in seeds:
        instance, optimum, _, own = proven(seed)
        rng, precision = random.Random(seed), Precision(instance)
        alike = [proven(s)[3] for s in seeds if proven(s)[0].customers == instance.customers]
        for _ in range(FORGERIES):
            change = rng.choice([*CHANGES, keep])
            proof = json.loads(rng.choice(alike) if change is keep else own)
            proof["target"] = proof["target"] * rng.choice([2, 2, 11, 101]) // 2 + 1  # to gain by
            proof["target"] = min(proof["target"], 2**53)
            change(rng, proof, instance.customers)
            try:
                bound = derived(instance, proof)
            except InputError:
                outcomes["refused"] += 1
                continue
            assert optimum == math.inf or not precision.exceeds(bound, optimum), (seed, change)
            outcomes["some bound" if bound else "no bound"] += 1
    print(dict(outcomes))
    assert outcomes["some bound"] > outcomes["refused"] > 0
