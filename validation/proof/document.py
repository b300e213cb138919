"""Reads a proof's hints, and refuses whatever lies outside the ranges that the rules rely on."""

from typing import Any

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance

LARGEST, PRICE_TOTAL = 2**53, 2**56  # of any number, and of the sizes of all prices in one step
MAX_SCALE, MAX_DEPTH, MAX_NEIGHBOURS, MAX_TRIPLES, MAX_WORDS = 200, 1_000, 60, 20_000, 10
HEIGHTS, WEIGHTS = ("heights", 0, LARGEST), ("weights", 1, 2**20)  # a key and its range
FURTHER = {"arcs": HEIGHTS, "trees": HEIGHTS, "loads": WEIGHTS, "paths": WEIGHTS}  # by rule
_list = list.copy  # it raises TypeError for anything else


class Hints:
    """The nodes are in preorder: after a branch comes its low subtree, and then its high one."""

    def __init__(self, proof: Any, instance: Instance) -> None:
        customers, types = instance.customers, len(instance.vehicle_types)
        self.customers, self.kinds = customers, types + 1
        self.scale = int(_numbers(proof["scale"], "scale", (), -MAX_SCALE, MAX_SCALE))
        self.target = int(_numbers(proof["target"], "target", (), 0))
        main = _numbers(proof.get("main", [[0, 1, 1]] * types), "main", (types, 3), 0, 255)
        _require(main[:, 0].max() < len(instance.units), "main names a unit that is not there")
        self.main = [*main.tolist(), [0, 1, 1]]  # by kind: a unit, and the weights of its two ways
        self.sets = [self._group(members, "a set", -1) for members in _list(proof["sets"])]
        rows = ((t["members"], t["memory"]) for t in _list(proof["triples"]))
        self.triples = [(self._group(t, "a triple", 3), self.pairs(m, "memory")) for t, m in rows]
        tables = map(_list, _list(proof["neighbourhoods"]))
        self.neighbourhoods = [[self._group(n, "a neighbourhood", -1) for n in t] for t in tables]
        _require(all(len(n) == customers for n in self.neighbourhoods), "neighbours are missing")
        self.nodes, depths = [], [0]  # of the nodes still to come
        for node in _list(proof["nodes"]):
            _require(bool(depths), "there are more nodes than the branches lead to")
            _require((depth := depths.pop()) <= MAX_DEPTH, f"the tree is over {MAX_DEPTH} deep")
            branch = None if node["branch"] is None else Branch(node["branch"], self)
            self.nodes.append(([Step(s, self, depth) for s in _list(node["steps"])], branch))
            depths += [depth + 1] * (2 if branch else 0)
        _require(not depths, "a node is missing, so not every case is covered")

    def _group(self, members: Any, what: str, size: int) -> Ints:
        group = _numbers(members, what, (size,), 1, self.customers)
        _require(len(set(members)) == len(group), f"{what} names a customer twice")
        return group

    def pairs(self, rows: Any, what: str) -> Ints | None:
        return None if rows is None else _numbers(rows, what, (-1, 2), 0, self.customers)


class Branch:
    """Counts the arcs, or else the routes, that one kind drives, or else all kinds."""

    def __init__(self, branch: Any, hints: Hints) -> None:
        self.arcs, kind = hints.pairs(branch["arcs"], "arcs"), branch["type"]
        _require(self.arcs is not None or kind is not None, "a branch needs arcs or a type")
        self.kind = None if kind is None else int(_numbers(kind, "type", (), 1, hints.kinds)) - 1
        self.at_most = int(_numbers(branch["at_most"], "at_most", (), 0, 2 * hints.customers))


class Step:
    """`visits`, `further` and `order` are by node, with 0 for the depot."""

    def __init__(self, step: Any, hints: Hints, depth: int) -> None:
        self.rule, shape = step["rule"], (hints.customers,)
        _require(self.rule in (*FURTHER, "routes"), "a step has an unknown rule")
        self.visits = np.append(0, _numbers(step["visits"], "visits", shape))
        key, low, high = FURTHER.get(self.rule, ("links", -LARGEST, LARGEST))
        self.further = np.append(0, _numbers(step.get(key, [0] * shape[0]), key, shape, low, high))
        self.order = np.append(0, _numbers(step.get("order", [0] * shape[0]), "order", shape))
        self.depot = int(_numbers(step.get("depot", 0), "depot", ()))
        self.sets = _priced(step, "sets", hints.sets)
        self.triples = _priced(step, "triples", hints.triples)
        self.branches = _priced(step, "branches", range(depth))
        _require(len(self.triples) <= MAX_TRIPLES, f"a step has over {MAX_TRIPLES} triples")
        total = sum(price for _, price in (*self.sets, *self.triples, *self.branches))
        total += sum(map(abs, [*self.visits.tolist(), *self.further.tolist()]))
        _require(total <= PRICE_TOTAL, "the prices of a step add up to more than 2^56")
        if self.rule == "routes":
            table = hints.neighbourhoods
            self.near = table[_numbers(step["neighbours"], "neighbours", (), 0, len(table) - 1)]
        self.main_only, self.eliminate = step.get("main_only", False), step.get("eliminate", False)
        _require(type(self.main_only) is type(self.eliminate) is bool, "flags are true or false")
        self.listed = _numbers(step.get("list", []), "list", (-1,), 1, hints.kinds).tolist()


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise InputError(fault)


def _numbers(value: Any, what: str, shape: Any, low: int = -LARGEST, high: int = LARGEST) -> Ints:
    """An array of this shape, where -1 stands for any length."""
    level = [value]
    for size in shape:
        lists = all(type(part) is list and size in (-1, len(part)) for part in level)
        _require(lists, f"{what} is not a list of the right length")
        level = [item for part in level for item in part]
    within = all(type(item) is int and low <= item <= high for item in level)
    _require(within, f"{what} takes only whole numbers from {low} to {high}")
    return np.array(level, np.int64).reshape(shape)


def _priced(step: Any, key: str, table: list[Any] | range) -> list[tuple[Any, int]]:
    """Pairs of a place in the table and a price. A negative price would turn a fact around."""
    pairs = _numbers(step.get(key, []), key, (-1, 2), 0).tolist()
    _require(all(place < len(table) for place, _ in pairs), f"{key} names one that is not there")
    return [(table[place], price) for place, price in pairs]
