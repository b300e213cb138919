"""Branch and bound over nodes, and the bound for the whole instance that follows."""

import heapq
import itertools
import math
from contextlib import suppress
from functools import partial

from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.node_solver import NodeSolver
from vrpb.models.proof.recording import note_branch
from vrpb.models.stopping import MasterError, stop_if_finished

SOURCE = "branch-cut-and-price"


class Tree:
    """Every plan below the cutoff, or one as good, lies in an open or an abandoned node."""

    def __init__(self, context: Context, root: Node) -> None:
        self._context = context
        self._numbers = itertools.count()
        self._open = [(root.bound, next(self._numbers), root)]
        self._abandoned = (
            math.inf
        )  # the least bound of a node that could be neither closed nor split

    def search(self) -> None:
        """Take the node with the least bound; dive instead while there is no plan."""
        context, run = self._context, self._context.run
        while self._open:
            stop_if_finished(run)
            node = heapq.heappop(self._open)[2]
            while node.bound < context.cutoff:
                children, before = None, node.bound
                with suppress(MasterError):
                    children = NodeSolver(context, node, partial(self._announce, node)).solve()
                if not children and node.bound > 2 * before:
                    continue  # with a master that is scaled to the new bound
                if not children:
                    if node.bound < context.cutoff:
                        self._abandoned = min(self._abandoned, node.bound)
                    break
                note_branch(context, node, children)
                diving = children.pop() if run.plan is None else None
                for child in children:
                    heapq.heappush(self._open, (child.bound, next(self._numbers), child))
                if diving is None:
                    break
                node = diving
            self._announce(None)

    def _announce(self, active: Node | None) -> None:
        context = self._context
        cutoff = context.cutoff
        bound = min(
            cutoff,
            self._abandoned,
            self._open[0][0] if self._open else math.inf,
            math.inf if active is None else active.bound,
        )
        if bound < context.network.ceiling:
            context.run.offer_bound(bound, SOURCE)
        else:
            context.run.declare_infeasible(f"{SOURCE} proved that no plan meets the rules")
