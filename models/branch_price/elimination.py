"""Removes the arcs and paths whose reduced cost shows that no plan below the cutoff has them."""

import numpy as np

from vrpb.core.arrays import Bools, Ints
from vrpb.models.branch_price import half_routes, whole_routes
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.duals import Priced
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import Row, SubsetRow
from vrpb.models.branch_price.pricing.labels import CUT_BITS
from vrpb.models.branch_price.separation import listed_groups, rows_of_group
from vrpb.models.proof.recording import note_elimination
from vrpb.models.scaling import LONG_SUM_ERROR


def reduce_node(context: Context, node: Node, priced: Priced) -> None:
    """Narrow `node.allowed` and `node.pools`, given an exact pricing under the node's rows."""
    network, cutoff = context.network, context.cutoff
    rooms = [
        priced.duals.room(fleet, priced.cheapest, cutoff) + LONG_SUM_ERROR * cutoff
        for fleet in range(len(node.fleets))
    ]
    narrow = whole_routes.narrow if network.whole else half_routes.narrow
    node.allowed, reaches = narrow(context, node, priced, rooms)
    node.pools = tuple(reach.pool for reach in reaches)
    note_elimination(context, node, priced)
    for group, listed in zip(network.groups, listed_groups(context, node), strict=True):
        if listed:
            _lift_subset_rows(context, node, group)


def _lift_subset_rows(context: Context, node: Node, customers: Ints) -> None:
    """Pricing by inspection costs the same whatever the memory, so the rows get all of it."""
    own = rows_of_group(node, customers)
    lifted: dict[Row, Row] = {
        row: SubsetRow(row.members, None) for row in own if row.memory is not None
    }
    if lifted and len(own) <= CUT_BITS:
        node.rows = [lifted.get(row, row) for row in node.rows]


def obsolete_walks(context: Context, node: Node) -> Bools:
    """Which of the node's walks use a removed arc, or are missing from their side's pool."""
    tails, heads = node.walks[:, :-1], node.walks[:, 1:]
    obsolete: Bools = (~node.allowed[tails, heads] & (heads != walks.FILLER)).any(axis=1)
    is_path = ~context.network.is_link[tails[:, 0], heads[:, 0]]
    for side, pool in zip(context.network.sides, node.pools, strict=True):
        if pool is not None:
            own = is_path & (tails[:, 0] > 0 if side.pickups else tails[:, 0] == side.nodes[0])
            listed = walks.of_paths(side, pool)
            obsolete[own] |= ~np.isin(_hashes(node.walks[own]), _hashes(listed))
    return obsolete


def _hashes(some: walks.Walks) -> Ints:
    """A collision only keeps a harmless column."""
    weights = np.random.default_rng(0).integers(2**44, size=some.shape[1])
    hashes: Ints = np.einsum("ij,j->i", some + 1, weights)
    return hashes
