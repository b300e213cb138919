"""What solvers keep beside their bounds, so that a proof can be made of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Note(NamedTuple):
    """One bound, and the hints from which a rule of the checker derives it."""

    bound: float
    rule: str
    hints: Mapping[str, Any]  # as in a step of a proof, with prices as floats and facts in place
    cutoff: float = math.inf  # it speaks only of plans that cost less
    factor: float = 1.0  # for its prices, where they are those of a relaxation with other costs


@dataclass
class Notes:
    """Those of one node of the tree. The root also has the bounds that need no tree."""

    best: dict[str, tuple[Note, int]] = field(default_factory=dict)  # with the eliminations before
    eliminations: list[Note] = field(default_factory=list)
    split: "tuple[Mapping[str, Any], Notes, Notes] | None" = None  # a branch, its low and high side
    rows: tuple[object, ...] = ()  # by depth: the master's row for each branch above, or None

    def improves(self, rule: str, bound: float) -> bool:
        return rule not in self.best or bound > self.best[rule][0].bound

    def add(self, note: Note) -> None:
        if self.improves(note.rule, note.bound):
            self.best[note.rule] = note, len(self.eliminations)
