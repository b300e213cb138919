"""Which way to tighten a node's master next, and when to stop: the cheap ways come first."""

import math

import numpy as np

from vrpb.models.branch_price import separation
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master.columns import Columns
from vrpb.models.branch_price.master.duals import Priced
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import Branch, Row, SubsetRow
from vrpb.models.branch_price.master.smoothed_master import SmoothedMaster
from vrpb.models.branch_price.whole_routes import unfit_walks

USED = 1e-6
OFTEN = 0.02  # the smoothed master uses hundreds of walks a little


class Cutter:
    def __init__(self, context: Context, node: Node) -> None:
        self._context, self._node = context, node
        self._weak_rounds = 0
        self._cheap_ways_spent = node.depth > 0 or any(isinstance(r, SubsetRow) for r in node.rows)
        # At the root, `node.bound` may stem from another relaxation and hide the progress.
        self._before = node.bound if node.depth else -math.inf

    def tighten(self, master: Columns, priced: Priced) -> bool:
        """Cut off the master's solution, if there is a way and that still pays."""
        context, parameters = self._context, self._context.parameters
        gain, self._before = priced.bound - self._before, priced.bound
        gap = context.gap_above(priced.bound)
        share, cooling = parameters.tailing_share, False
        if isinstance(master, SmoothedMaster):
            share *= parameters.rough_rounds / 2  # several rounds lie between its bounds
            hidden = max(gain / parameters.cooling_gain, parameters.blur_shares[1] * gap)
            if cooling := master.blur > hidden:
                master.heat /= 2
        if gain < share * gap:
            self._weak_rounds += self._cheap_ways_spent and not cooling
            self._cheap_ways_spent = True
        patient = isinstance(master, SmoothedMaster) and context.steps > parameters.fast_pricing
        if (self._cheap_ways_spent or not patient) and self._count_all_resources(master, priced):
            self._cheap_ways_spent = self._node.depth > 0
            return True
        return self._weak_rounds < parameters.weak_rounds and (self.cut(master) or cooling)

    def _count_all_resources(self, master: Columns, priced: Priced) -> bool:
        """Do so from now on, if the master uses a route that breaks one."""
        node = self._node
        if not (node.main_alone and node.pairs_allowed):
            return False
        unfit = unfit_walks(self._context, node, priced.duals)
        if master.values[unfit].sum() < USED:
            return False
        node.main_alone = False
        master.drop_walks(unfit)
        if isinstance(master, SmoothedMaster):  # the walks that are left foresee little
            master.stride = self._context.parameters.strides[0]
        return True

    def cut(self, master: Columns) -> bool:
        """One round of cuts and longer memories; False if there are none."""
        context, node, parameters = self._context, self._node, self._context.parameters
        memory, smoothed = None, isinstance(master, SmoothedMaster)
        cuts = separation.capacity_cuts(context, master.flow(), master.vagueness)
        if not smoothed or context.steps < parameters.slow_pricing or self._cheap_ways_spent:
            cycling = node.walks[master.values > (OFTEN if smoothed else USED)]
            largest = np.where(context.crowded(), 0, parameters.largest_memory)
            memory = separation.longer_memory(node.memory, cycling, largest)
        self._cheap_ways_spent |= not cuts and memory is None
        self._cheap_ways_spent |= smoothed and not context.network.has_pairs
        subset_rows = self._subset_rows(master) if self._cheap_ways_spent else []
        if not (cuts or subset_rows) and memory is None:
            return False
        _exchange_rows(node, master, [*cuts, *subset_rows])
        if memory is not None:
            node.memory = memory
            master.drop_walks(separation.forbidden_cycles(memory, node.walks))
        return True

    def _subset_rows(self, master: Columns) -> list[SubsetRow]:
        context, node, parameters = self._context, self._node, self._context.parameters
        used, values = node.walks[master.values > USED], master.values[master.values > USED]
        rows = []
        for group, listed in enumerate(separation.listed_groups(context, node)):
            steps = context.steps if context.network.whole else context.pricers[group].steps
            affordable = node.subset_rows_allowed and steps < parameters.slow_pricing
            if affordable or listed:
                rows += separation.subset_rows(context, node, group, used, values)
        return rows


def _exchange_rows(node: Node, master: Columns, new: list[Row]) -> None:
    """Drop the slack cuts and add the new ones.

    In the smoothed master a subset row also gives way, with its price, to one on the same three.
    In an LP that would cost the basis, so it stays until it is slack.
    """
    dropped = [
        slack and not isinstance(row, Branch)
        for row, slack in zip(node.rows, master.slack_rows(), strict=True)
    ]
    prices, fixed = np.zeros(len(new)), len(master.prices) - len(node.rows)
    if isinstance(master, SmoothedMaster):
        heirs = {r.members.tobytes(): at for at, r in enumerate(new) if isinstance(r, SubsetRow)}
        for at, row in enumerate(node.rows):
            if isinstance(row, SubsetRow) and (key := row.members.tobytes()) in heirs:
                dropped[at], prices[heirs[key]] = True, master.prices[fixed + at]
    master.drop_rows(dropped)
    if new:
        master.add_rows(new, prices)
