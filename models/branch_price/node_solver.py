"""The work at one node: price, reduce and cut in rounds, then close it or branch."""

import logging
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from vrpb.models.branch_price.annealing import anneal, certify, explore, suits_annealing
from vrpb.models.branch_price.branching import branch
from vrpb.models.branch_price.column_generation import UNUSED, generate_columns
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.cutting import Cutter
from vrpb.models.branch_price.elimination import obsolete_walks, reduce_node
from vrpb.models.branch_price.finishing_mip import finish_by_mip
from vrpb.models.branch_price.fleet_branching import branch_early
from vrpb.models.branch_price.master.duals import Priced
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.restricted_master import Master
from vrpb.models.branch_price.master.rows import SubsetRow, fixed_rows
from vrpb.models.branch_price.master.smoothed_master import SmoothedMaster
from vrpb.models.stopping import TooManyLabelsError

logger = logging.getLogger(__name__)


class NodeSolver:
    def __init__(self, context: Context, node: Node, on_bound: Callable[[], None]) -> None:
        self._context, self._node, self._announce = context, node, on_bound
        node.allowed = node.allowed & (context.network.costs < context.cutoff)
        self._master: Master | SmoothedMaster
        if suits_annealing(context, node):
            self._master = SmoothedMaster(context.network, node, context.parameters)
        else:
            self._master = Master(context.network, node, context.run, context.cutoff)
        self._mip_tried = False

    def solve(self) -> list[Node]:
        """Raise the node's bound, and return its children: none if it is closed or beyond help."""
        context, node = self._context, self._node
        if children := self._work_in_rounds():
            return children
        if not self._closed and isinstance(self._master, SmoothedMaster):
            self._new_master()
            self._work_in_rounds()
        if self._closed:
            return []
        master = self._master
        assert isinstance(master, Master)
        master.solve()
        master.thin_out(context.kept_columns(node))
        master.solve()
        master.note_basis()
        context.offer_flow(master.flow())
        if self._closed or master.artificial > UNUSED:
            return []
        return branch(context, node, master)

    def _work_in_rounds(self) -> list[Node]:
        """Price, reduce and cut, until the node is closed or that no longer pays.

        Returns the children, if the smoothed master shows a branch that should come first.
        """
        cutter = Cutter(self._context, self._node)
        priced = self._generate(anneal)
        while True:
            self._log()
            if self._closed or priced is None:
                return []
            self._reduce(priced)
            self._try_mip()
            if self._closed or not cutter.tighten(self._master, priced):
                return []
            if children := self._cut_on_estimates(cutter):
                return children
            priced = self._generate()

    def _cut_on_estimates(self, cutter: Cutter) -> list[Node]:
        """Cuts need no exact pricing, so several rounds of them go between two bounds."""
        context, node, master = self._context, self._node, self._master
        if not isinstance(master, SmoothedMaster):
            return []
        with suppress(TooManyLabelsError):
            for rounds_left in range(context.parameters.rough_rounds, -1, -1):
                value = explore(context, node, master)
                if value >= context.cutoff:
                    break
                if children := branch_early(context, node, master, value):
                    return children
                unproven = value - node.bound > context.parameters.unproven_share * value
                if unproven or not (rounds_left and cutter.cut(master)):
                    break
        return []

    def _new_master(self) -> None:
        """An LP over the node's rows. The smoothed master hands it its best columns and prices."""
        context, node = self._context, self._node
        if isinstance(self._master, SmoothedMaster):
            self._master.drop_rows(self._master.slack_rows())
            self._master.thin_out(context.kept_columns(node))
            node.centre = self._master.prices
        else:
            self._master.note_basis()
        self._master = Master(context.network, node, context.run, context.cutoff)

    @property
    def _closed(self) -> bool:
        return self._node.bound >= self._context.cutoff

    def _raise_bound(self, bound: float) -> None:
        if bound > self._node.bound:
            self._node.bound = bound
            self._announce()

    def _generate(self, settle: Callable[..., Priced] = certify) -> Priced | None:
        """Column generation, on a relaxation if pricing does not fit; None if it never does."""
        node, master = self._node, self._master
        while True:
            try:
                if isinstance(master, SmoothedMaster):
                    return settle(self._context, node, master, self._raise_bound)
                priced = generate_columns(self._context, node, master, self._raise_bound)
                self._context.offer_flow(master.flow())
                return priced
            except TooManyLabelsError:
                if not self._ease_pricing():
                    return None

    def _ease_pricing(self) -> bool:
        """Give up the newer subset rows or, with none left, all resources but the main one."""
        node, master = self._node, self._master
        places = [at for at, row in enumerate(node.rows) if isinstance(row, SubsetRow)]
        newer = set(places[len(places) // 2 :])
        master.drop_rows([at in newer for at in range(len(node.rows))])
        master.solve()
        if places or node.main_alone or not self._context.network.has_pairs:
            node.subset_rows_allowed = False
            return bool(places)
        node.main_alone, node.pairs_allowed = True, False
        return True

    def _reduce(self, priced: Priced) -> None:
        context, node, parameters = self._context, self._node, self._context.parameters
        gap = context.cutoff - priced.bound
        size = context.network.near * parameters.reduction_sizes[0]
        if context.network.whole:
            size = max(size, abs(priced.bound))
        elif context.steps > parameters.cheap_pricing:
            size = context.network.near * parameters.reduction_sizes[1]
        due = gap < min(
            parameters.reduction_share * node.reduced_at, parameters.widest_reduction * size
        )
        if node.listed:
            due = gap < parameters.listed_reduction_share * node.reduced_at
        if not due:
            return
        node.reduced_at, rows = gap, node.rows
        with suppress(TooManyLabelsError):
            reduce_node(context, node, priced)
        self._master.drop_walks(obsolete_walks(context, node))
        anew = node.rows != rows or (node.listed and isinstance(self._master, SmoothedMaster))
        if anew:
            self._new_master()
        self._master.solve()
        if anew or self._master.artificial > UNUSED:
            self._generate()
            self._master.solve()

    def _try_mip(self) -> None:
        sizes = [np.inf if pool is None else len(pool) for pool in self._node.pools]
        if not self._mip_tried and sum(sizes) <= self._context.parameters.mip_columns:
            self._mip_tried = True
            finish_by_mip(self._context, self._node, self._raise_bound)
            self._log()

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
