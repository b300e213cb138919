"""Closes a node whose paths are all listed, by a MIP over them."""

from collections.abc import Callable

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master import coefficients, rows, walks
from vrpb.models.branch_price.master.node import Node
from vrpb.models.highs import INFEASIBLE, add_columns, add_rows, proving_highs, run_mip
from vrpb.models.scaling import Scale


def finish_by_mip(context: Context, node: Node, on_bound: Callable[[float], None]) -> None:
    """Raise the node's bound, as a rule up to the cutoff, and post the plans found."""
    network, cutoff = context.network, context.cutoff
    closed = np.where(node.allowed, 0.0, 1.0)
    links = walks.NO_WALKS
    if not network.whole:
        links = walks.of_links(network, *np.nonzero(network.links(closed) == 0))
    columns = walks.stacked(
        links,
        *(
            walks.of_paths(side, pool)
            for side, pool in zip(network.sides, node.pools, strict=True)
            if pool is not None
        ),
    )
    columns = columns[walks.totals(columns, closed) == 0]
    if not len(columns):
        on_bound(cutoff)
        return
    scale = Scale(context.run, node.bound, widest=network.instance.customers)
    highs = proving_highs(heuristics=False)
    highs.setOptionValue("mip_max_nodes", context.parameters.mip_nodes)
    highs.setOptionValue("mip_pscost_minreliable", 2)
    add_rows(highs, *rows.limits(network, node.fleets, node.rows))
    costs = scale.costs(walks.costs(network, columns))
    add_columns(highs, costs, coefficients.matrix(network, node.rows, columns), binary=True)

    def on_solution(values: Floats) -> None:
        context.offer_flow(walks.arc_flow(columns, np.rint(values), len(network.costs)))

    def on_scaled_bound(bound: float) -> None:
        on_bound(min(cutoff, scale.bound(bound)))

    # HiGHS ignores its option objective_bound in a MIP, so it is stopped from outside.
    enough = scale.enough(cutoff)
    if run_mip(highs, context.run, on_solution, on_scaled_bound, enough) in INFEASIBLE:
        on_bound(cutoff)
