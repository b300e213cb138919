"""The classic problem: columns are paths of deliveries, links, and paths of pickups."""

import numpy as np

from vrpb.core.arrays import Bools
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.duals import Duals, Priced
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.pricing.pools import last_nodes
from vrpb.models.branch_price.pricing.pricer import Effort, Reach
from vrpb.models.network import Side


def price(context: Context, node: Node, duals: Duals, effort: Effort) -> Priced:
    """Price the pickups, then the deliveries together with the link that suits them best."""
    network = context.network
    deliveries, pickups = context.pricers
    starts = duals.potentials[pickups.side.nodes]
    homeward, homeward_costs = pickups.cheapest_paths(duals, starts, node.pools[1], effort)
    links = duals.links() - starts
    ends, partners = links.min(axis=1), links.argmin(axis=1)
    outward, outward_costs = deliveries.cheapest_paths(duals, ends, node.pools[0], effort)
    cheapest = min(ends[0], outward_costs.min(initial=0.0)) + homeward_costs.min(initial=0.0)

    links += duals.potentials[deliveries.side.nodes, None]
    lasts = np.union1d(np.flatnonzero(links.min(axis=1) < 0), last_nodes(outward))
    firsts = np.flatnonzero(links.min(axis=0) < 0)
    found = walks.stacked(
        walks.of_paths(deliveries.side, outward),
        walks.of_paths(pickups.side, homeward),
        walks.of_links(network, lasts, partners[lasts]),
        walks.of_links(network, links.argmin(axis=0)[firsts], firsts),
    )
    return Priced(duals, found, np.array([cheapest]))


def narrow(
    context: Context, node: Node, priced: Priced, rooms: list[float]
) -> tuple[Bools, list[Reach]]:
    """The arcs, and the paths of each side, that lie on a route of less than `rooms` allow."""
    network, duals, (deliveries, pickups) = context.network, priced.duals, context.pricers
    (room,) = rooms
    links = duals.links()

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
    return allowed, [outward, homeward]


def _keep_arcs(allowed: Bools, side: Side, outward: Bools) -> None:
    tails, heads = np.nonzero(~outward[:, 1:])
    arcs = side.nodes[tails], side.nodes[heads + 1]
    allowed[arcs[::-1] if side.pickups else arcs] = False
