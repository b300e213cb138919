"""Column generation with smoothed duals (Wentges, 1997)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.duals import Duals, read_duals
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.restricted_master import Master
from vrpb.models.branch_price.master.walks import Walks
from vrpb.models.branch_price.pricing.pricer import last_nodes
from vrpb.models.stopping import MasterError, stop_if_finished

ARTIFICIAL_RAISES = 8
UNUSED = 1e-7


@dataclass(frozen=True)
class Priced:
    duals: Duals
    walks: Walks
    cheapest: float  # after exact pricing, no route has a lower reduced cost

    @property
    def bound(self) -> float:
        return self.duals.bound(self.cheapest)


def price(context: Context, node: Node, prices: Floats, exact: bool) -> Priced:
    """Price the pickups, then the deliveries together with the link that suits them best."""
    network = context.network
    deliveries, pickups = context.pricers
    duals = read_duals(network, node.allowed, node.fleet, node.rows, prices)
    starts = duals.potentials[pickups.side.nodes]
    homeward, homeward_costs = pickups.cheapest_paths(duals, starts, node.pools[1], exact)
    links = network.links(duals.costs) - starts
    ends, partners = links.min(axis=1), links.argmin(axis=1)
    outward, outward_costs = deliveries.cheapest_paths(duals, ends, node.pools[0], exact)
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
    return Priced(duals, found, float(cheapest))


def generate_columns(
    context: Context, node: Node, master: Master, on_bound: Callable[[float], None]
) -> Priced:
    """Solve the node's LP, or go on until its bound reaches the cutoff.

    Returns the last exact pricing. `on_bound` hears of the bound of each.
    """
    for pricer in context.pricers:
        pricer.prepare(node.memory, node.rows)
    for _ in range(ARTIFICIAL_RAISES):
        priced = _converge(context, node, master, on_bound)
        if master.artificial < UNUSED or node.bound >= context.cutoff:
            return priced
        master.raise_artificial_cost()
    raise MasterError


def _converge(
    context: Context, node: Node, master: Master, on_bound: Callable[[float], None]
) -> Priced:
    parameters = context.parameters
    listed = all(pool is not None for pool in node.pools)
    centre_value = -math.inf
    if node.centre is not None and not listed:
        centre_value = _estimate(price(context, node, node.centre, exact=False))
    while True:
        stop_if_finished(context.run)
        master.solve()
        if len(node.walks) > parameters.max_columns + 4 * context.network.instance.customers:
            master.thin_out(parameters.kept_columns + 2 * context.network.instance.customers)
        weight = 0.0 if listed or node.centre is None else parameters.smoothing
        exact = listed
        while True:
            prices = master.prices
            if weight:
                assert node.centre is not None
                prices = weight * node.centre + (1 - weight) * prices
            priced = price(context, node, prices, exact)
            if exact:
                on_bound(priced.bound)
                if node.bound >= context.cutoff:
                    return priced
            value = _estimate(priced)
            if value > centre_value:
                node.centre, centre_value = prices, value
            if priced.cheapest < -master.tolerance and master.add_walks(priced.walks):
                break
            if exact:
                node.centre = prices
                return priced
            # Nothing helps at these prices: move towards the LP's own, and then price exactly.
            exact = not weight
            weight = max(0.0, 2 * weight - 1)


def _estimate(priced: Priced) -> float:
    """The bound as it would be if pricing were exact and the fleet as small as it may be."""
    return priced.duals.bound(0.0) + priced.duals.fleet[0] * priced.cheapest
