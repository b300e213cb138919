"""The rest of the family: columns are whole routes, priced for each vehicle type."""

import numpy as np

from vrpb.core.arrays import Bools, Floats
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.duals import Duals, Priced
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.pricing.pricer import Effort, Reach


def price(context: Context, node: Node, duals: Duals, effort: Effort) -> Priced:
    found, cheapest = [], []
    for pricer, pool in zip(context.pricers, node.pools, strict=True):
        paths, costs = pricer.cheapest_paths(duals, _ways_home(context, duals), pool, effort)
        found.append(walks.of_paths(pricer.side, paths))
        cheapest.append(costs.min(initial=0.0))
    return Priced(duals, walks.stacked(*found), np.array(cheapest))


def narrow(
    context: Context, node: Node, priced: Priced, rooms: list[float]
) -> tuple[Bools, list[Reach]]:
    """The arcs, and the routes of each side, whose reduced cost is within its room."""
    ends, reaches = _ways_home(context, priced.duals), []
    useful = np.zeros_like(node.allowed)
    useful[:, 0] = True
    for pricer, pool, room in zip(context.pricers, node.pools, rooms, strict=True):
        reaches.append(pricer.reach(priced.duals, ends, pool, room, listing=True))
        nodes = pricer.side.nodes
        useful[np.ix_(nodes, nodes[1:])] |= reaches[-1].arcs[:, 1:]
    return node.allowed & useful, reaches


def unfit_walks(context: Context, node: Node, duals: Duals) -> Bools:
    """Which of the node's routes break a resource."""
    unfit = np.zeros(len(node.walks), np.bool_)
    for pricer in context.pricers:
        own = node.walks[:, 0] == pricer.side.nodes[0]
        unfit[own] = ~pricer.fits(duals, np.maximum(node.walks[own, 1:], 0))
    return unfit


def _ways_home(context: Context, duals: Duals) -> Floats:
    stops = np.arange(context.network.instance.customers + 1)
    return duals.costs(stops, 0 * stops)
