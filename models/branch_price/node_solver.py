"""The work at one node: price, reduce and cut in rounds, then close it or branch."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from vrpb.models.branch_price import separation
from vrpb.models.branch_price.branching import branch
from vrpb.models.branch_price.column_generation import UNUSED, generate_columns
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.elimination import obsolete_walks, reduce_node
from vrpb.models.branch_price.finishing_mip import finish_by_mip
from vrpb.models.branch_price.master.duals import Priced
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.restricted_master import Master
from vrpb.models.branch_price.master.rows import Branch, Row, SubsetRow, fixed_rows
from vrpb.models.stopping import TooManyLabelsError

USED = 1e-6
WIDEST_GAP = 0.03  # of the bound; stands in for a wider gap when progress is judged

logger = logging.getLogger(__name__)


class NodeSolver:
    def __init__(self, context: Context, node: Node, on_bound: Callable[[], None]) -> None:
        self._context, self._node, self._announce = context, node, on_bound
        node.allowed = node.allowed & (context.network.costs < context.cutoff)
        self._master = Master(context.network, node, context.run, context.cutoff)
        self._with_subset_rows = node.depth > 0
        self._mip_tried = False

    def solve(self) -> list[Node]:
        """Raise the node's bound, and return its children: none if it is closed or beyond help."""
        context, node, parameters = self._context, self._node, self._context.parameters
        weak_rounds, before = 0, node.bound if node.depth else -math.inf
        while True:
            priced = self._generate()
            self._log()
            if self._closed:
                return []
            if priced is None:
                break
            self._reduce(priced)
            self._try_mip()
            if self._closed:
                return []
            # At the root, `node.bound` may stem from another relaxation and hide the progress.
            gain, before = priced.bound - before, priced.bound
            gap = min(context.cutoff - before, WIDEST_GAP * abs(before))
            if gain < parameters.tailing_share * gap:
                weak_rounds += self._with_subset_rows
                self._with_subset_rows = True
            if weak_rounds >= parameters.weak_rounds or not self._tighten():
                break
        self._master.solve()
        self._master.thin_out(parameters.kept_columns)
        self._master.solve()
        context.offer_flow(self._master.flow())
        if self._closed or self._master.artificial > UNUSED:
            return []
        return branch(context, node, self._master)

    @property
    def _closed(self) -> bool:
        return self._node.bound >= self._context.cutoff

    def _raise_bound(self, bound: float) -> None:
        if bound > self._node.bound:
            self._node.bound = bound
            self._announce()

    def _generate(self) -> Priced | None:
        """Column generation, giving up subset rows until pricing fits; None if it never does."""
        node, master = self._node, self._master
        while True:
            try:
                priced = generate_columns(self._context, node, master, self._raise_bound)
                self._context.offer_flow(master.flow())
                return priced
            except TooManyLabelsError:
                node.subset_rows_allowed = False
                places = [at for at, row in enumerate(node.rows) if isinstance(row, SubsetRow)]
                newer = set(places[len(places) // 2 :])
                master.drop_rows([at in newer for at in range(len(node.rows))])
                master.solve()
                if not places:
                    return None

    def _reduce(self, priced: Priced) -> None:
        context, node = self._context, self._node
        gap = context.cutoff - priced.bound
        listed = all(pool is not None for pool in node.pools)
        due = gap < context.parameters.reduction_share * node.reduced_at
        if not (listed or (due and gap < context.parameters.widest_reduction * abs(priced.bound))):
            return
        node.reduced_at, rows = gap, node.rows
        with suppress(TooManyLabelsError):
            reduce_node(context, node, priced)
        self._master.drop_walks(obsolete_walks(context, node))
        if node.rows is not rows:
            self._master = Master(context.network, node, context.run, context.cutoff)
        self._master.solve()
        if node.rows is not rows or self._master.artificial > UNUSED:
            self._generate()
            self._master.solve()

    def _try_mip(self) -> None:
        sizes = [np.inf if pool is None else len(pool) for pool in self._node.pools]
        if not self._mip_tried and sum(sizes) <= self._context.parameters.mip_columns:
            self._mip_tried = True
            finish_by_mip(self._context, self._node, self._raise_bound)
            self._log()

    def _tighten(self) -> bool:
        """Cut off the LP's solution, if there is a way."""
        context, node, master = self._context, self._node, self._master
        used, values = node.walks[master.values > USED], master.values[master.values > USED]
        new: list[Row] = [*separation.capacity_cuts(context, master.flow())]
        memory = separation.longer_memory(node.memory, used, context.parameters.largest_memory)
        if not new and memory is None:
            self._with_subset_rows = True
        succeeded = set()
        for group, listed in enumerate(separation.listed_groups(context, node)):
            pricers = context.pricers if context.network.whole else [context.pricers[group]]
            affordable = (
                node.subset_rows_allowed
                and sum(pricer.steps for pricer in pricers) < context.parameters.slow_pricing
                and len(pricers[0].side.nodes) <= context.parameters.subset_row_customers
            )
            if self._with_subset_rows and (affordable or listed):
                rows = separation.subset_rows(context, node, group, used, values)
                succeeded |= {row.members.tobytes() for row in rows}
                new += rows
        if not new and memory is None:
            return False

        master.drop_rows(
            [
                (slack and not isinstance(row, Branch))
                or (isinstance(row, SubsetRow) and row.members.tobytes() in succeeded)
                for row, slack in zip(node.rows, master.slack_rows(), strict=True)
            ]
        )
        if memory is not None:
            node.memory = memory
            master.drop_walks(separation.forbidden_cycles(memory, node.walks))
        if new:
            master.add_rows(new)
        return True

    def _log(self) -> None:
        node = self._node
        logger.debug(
            "%.1f s, depth %d: bound %.2f, cutoff %.2f, %d rows, %d columns, %d arcs, "
            "pools %s, labelling steps %s",
            self._context.run.budget.elapsed,
            node.depth,
            node.bound,
            self._context.cutoff,
            fixed_rows(self._context.network) + len(node.rows),
            len(node.walks),
            node.allowed.sum(),
            [None if pool is None else len(pool) for pool in node.pools],
            [pricer.steps for pricer in self._context.pricers],
        )
