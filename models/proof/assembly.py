"""From a run's notes to the hints of a proof: only what its bound needs, in whole numbers."""

import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.precision import Precision
from vrpb.core.runtime.notes import Note, Notes
from vrpb.models.resources import main_load

TARGET_BITS = 45, 36  # the second leaves room for the huge prices of an infeasible master
MAX_SCALE, LARGEST, PRICE_TOTAL = 200, 2**53, 2**55  # these keep a proof within the format's limits
MAX_STEPS = 15_000  # a tree with more is cut off at the first of these depths at which it fits
DEPTHS = (250, 64, 48, 36, 28, 22, 17, 13, 10, 0)
SLACK = 1e-8  # of an open bound, so that a checker with other rounding reaches the target too
BY_CUSTOMER = ("visits", "heights", "links")

Document = dict[str, Any]


def assemble(instance: Instance, notes: Notes, cost: float) -> Document:
    """`cost` is that of the best plan, or inf. A solver left behind may still add notes."""
    precision = Precision(instance)
    for depth in DEPTHS:
        root = _Node(notes, depth)
        target = min(root.cutoff, precision.cutoff(cost) if cost < math.inf else cost)
        if root.bound < target:
            closed = cost < math.inf and precision.proves(precision.sharpened(root.bound), cost)
            target = root.bound * (1 if closed else 1 - SLACK)
        target = max(0.0, target)
        needed = list(root.needed(target, fallbacks=bool(instance.features)))
        if sum(len(steps) for steps, _ in needed) <= MAX_STEPS:
            break
    for bits in TARGET_BITS:
        scale = max(-MAX_SCALE, min(MAX_SCALE, bits - math.frexp(target)[1]))
        writer = _Writer(scale)
        written = [list(map(writer.step, steps)) for steps, _ in needed]
        if all(map(all, written)):
            break
    nodes = [
        {"steps": list(filter(None, steps)), "branch": branch}
        for steps, (_, branch) in zip(written, needed, strict=True)
    ]
    return {
        "scale": scale,
        "target": min(LARGEST, int(math.ldexp(target, scale))),
        "main": [list(main_load(instance, k)) for k in range(len(instance.vehicle_types))],
        **{name: list(table.values()) for name, table in writer.tables.items()},
        "nodes": nodes,
    }


class _Node:
    """A snapshot of some notes and those below them, with the bound that they give together."""

    def __init__(self, notes: Notes, depth: int) -> None:
        split = notes.split if depth else None
        self._best = sorted(notes.best.copy().values(), key=lambda kept: -kept[0].bound)
        self._eliminations = list(notes.eliminations)
        self._branch = split and dict(split[0])
        self._children = [_Node(side, depth - 1) for side in split[1:]] if split else []
        self._own = self._best[0][0].bound if self._best else -math.inf
        self.bound: float = max(self._own, min((c.bound for c in self._children), default=0.0))
        cutoffs = [note.cutoff for note in (*self._eliminations, *(n for n, _ in self._best))]
        self.cutoff: float = min([math.inf, *cutoffs, *(c.cutoff for c in self._children)])

    def needed(self, target: float, fallbacks: bool = False) -> Iterator[tuple[list[Note], Any]]:
        """In preorder. The fallbacks serve where the checker prices routes under fewer rules."""
        if self._own >= target or not self._children:
            before = self._best[0][1] if self._best else 0
            yield (
                [*self._eliminations[:before], *(_tamed(note, target) for note, _ in self._best)],
                None,
            )
            return
        spare = [note for note, _ in self._best if fallbacks and note.rule != "routes"]
        yield [*spare, *self._eliminations], self._branch
        for child in self._children:
            yield from child.needed(target)


def _tamed(note: Note, target: float) -> Note:
    """With prices no higher than the target needs, so that a proof can hold them.

    A bound is concave in the prices and not negative at 0, so it shrinks no more than they do.
    """
    if not 0 < 2 * target < note.bound < math.inf:
        return note
    return note._replace(factor=note.factor * 2 * target / note.bound)


class _Writer:
    """Writes steps, and each set, triple and list of neighbourhoods that they name just once."""

    def __init__(self, scale: int) -> None:
        self._scale = scale
        self.tables: dict[str, dict[int, Any]] = {"sets": {}, "triples": {}, "neighbourhoods": {}}
        self._places: dict[tuple[str, Hashable], int] = {}

    def step(self, note: Note) -> Document | None:
        """None where the prices are beyond what a proof can hold."""
        step, sizes = {"rule": note.rule, **note.hints}, [0.0]

        def whole(prices: Any) -> Any:
            scaled = np.rint(np.ldexp(note.factor * np.asarray(prices, float), self._scale))
            sizes.append(np.abs(scaled).sum() if (np.abs(scaled) <= LARGEST).all() else math.inf)
            return scaled.astype(np.int64).tolist() if sizes[-1] < math.inf else scaled.tolist()

        for key in step.keys() & {*BY_CUSTOMER, "depot"}:
            step[key] = whole(step[key])
        for key in sorted(step.keys() & {"sets", "triples", "branches"}):
            pairs = zip(step[key], whole([price for _, price in step[key]]), strict=True)
            step[key] = [[self._place(key, fact), price] for (fact, _), price in pairs if price > 0]
        if "neighbours" in step:
            step["neighbours"] = self._place("neighbourhoods", step["neighbours"])
        return step if sum(sizes) <= PRICE_TOTAL else None

    def _place(self, table: str, fact: Any) -> Any:
        if table not in self.tables:
            return fact
        parts = fact.values() if isinstance(fact, Mapping) else [fact]
        key = table, tuple(None if part is None else part.tobytes() for part in parts)
        if key not in self._places:
            self._places[key] = place = len(self.tables[table])
            self.tables[table][place] = _written(table, fact)
        return self._places[key]


def _written(table: str, fact: Any) -> Any:
    if table == "triples":
        return {key: None if part is None else part.tolist() for key, part in fact.items()}
    if table == "sets":
        return fact.tolist()
    return [(1 + np.flatnonzero(row)).tolist() for row in fact]
