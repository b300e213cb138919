"""Removes the arcs and paths whose reduced cost shows that no plan below the cutoff has them."""

import numpy as np

from vrpb.core.arrays import Bools, Ints
from vrpb.models.branch_price.column_generation import Priced
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import SubsetRow
from vrpb.models.branch_price.separation import full_memory
from vrpb.models.network import Side
from vrpb.models.scaling import LONG_SUM_ERROR


def reduce_node(context: Context, node: Node, priced: Priced) -> None:
    """Narrow `node.allowed` and `node.pools`, given an exact pricing under the node's rows."""
    network, duals, cutoff = context.network, priced.duals, context.cutoff
    deliveries, pickups = context.pricers
    room = duals.room(priced.cheapest, cutoff) + LONG_SUM_ERROR * cutoff
    links = network.links(duals.costs)

    # Pricing has shown that the way to a first pickup costs at least this.
    starts = duals.potentials[pickups.side.nodes] + priced.cheapest
    homeward = pickups.reach(duals, starts, node.pools[1], room, listing=False)
    ends = (links + homeward.to_end).min(axis=1)
    outward = deliveries.reach(duals, ends, node.pools[0], room, listing=True)
    starts = (outward.to_end[:, None] + links).min(axis=0)
    homeward = pickups.reach(duals, starts, homeward.pool, room, listing=True)

    allowed = node.allowed.copy()
    for side, reach in zip(network.sides, (outward, homeward), strict=True):
        _keep_arcs(allowed, side, reach.arcs)
    useful = outward.to_end[:, None] + links + homeward.to_end < room
    allowed[np.ix_(deliveries.side.nodes, pickups.side.nodes)] &= useful
    for side, reach in zip(network.sides, (outward, homeward), strict=True):
        if reach.pool is not None and node.pools[side.pickups] is None:
            _lift_subset_rows(context, node, side)
    node.allowed, node.pools = allowed, (outward.pool, homeward.pool)


def _keep_arcs(allowed: Bools, side: Side, outward: Bools) -> None:
    tails, heads = np.nonzero(~outward[:, 1:])
    arcs = side.nodes[tails], side.nodes[heads + 1]
    allowed[arcs[::-1] if side.pickups else arcs] = False


def _lift_subset_rows(context: Context, node: Node, side: Side) -> None:
    """Pricing by inspection costs the same whatever the memory, so the rows get all of it."""
    memory = full_memory(context, side)
    node.rows = [
        SubsetRow(row.members, memory)
        if isinstance(row, SubsetRow) and row.members[0] in side.nodes
        else row
        for row in node.rows
    ]


def obsolete_walks(context: Context, node: Node) -> Bools:
    """Which of the node's walks use a removed arc, or are missing from their side's pool."""
    tails, heads = node.walks[:, :-1], node.walks[:, 1:]
    obsolete: Bools = (~node.allowed[tails, heads] & (heads != walks.FILLER)).any(axis=1)
    is_path = ~context.network.is_link[tails[:, 0], heads[:, 0]]
    for side, pool in zip(context.network.sides, node.pools, strict=True):
        if pool is not None:
            own = is_path & ((tails[:, 0] > 0) == side.pickups)
            listed = walks.of_paths(side, pool)
            obsolete[own] |= ~np.isin(_hashes(node.walks[own]), _hashes(listed))
    return obsolete


def _hashes(some: walks.Walks) -> Ints:
    """A collision only keeps a harmless column."""
    weights = np.random.default_rng(0).integers(2**44, size=some.shape[1])
    hashes: Ints = np.einsum("ij,j->i", some + 1, weights)
    return hashes
