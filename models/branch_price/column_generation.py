"""Column generation with smoothed duals (Wentges, 1997)."""

import math
from collections.abc import Callable

from vrpb.core.arrays import Floats
from vrpb.core.implications import route_range
from vrpb.models.branch_price import half_routes, whole_routes
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master.duals import Priced, read_duals
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.restricted_master import Master
from vrpb.models.branch_price.master.rows import SubsetRow
from vrpb.models.branch_price.pricing.pricer import Effort
from vrpb.models.proof.recording import note_pricing
from vrpb.models.stopping import MasterError, stop_if_finished

ARTIFICIAL_RAISES = 8
UNUSED = 1e-7


def price(context: Context, node: Node, prices: Floats, effort: Effort) -> Priced:
    context.between_pricings()
    duals = read_duals(context.network, node.allowed, node.fleets, node.rows, prices)
    pricing = whole_routes.price if context.network.whole else half_routes.price
    priced = pricing(context, node, duals, effort)
    if effort == Effort.EXACT:
        note_pricing(context, node, priced)
    return priced


def generate_columns(
    context: Context, node: Node, master: Master, on_bound: Callable[[float], None]
) -> Priced:
    """Solve the node's LP, or go on until its bound reaches the cutoff.

    Returns the last exact pricing. `on_bound` hears of the bound of each.
    """
    context.prepare(node)
    for _ in range(ARTIFICIAL_RAISES):
        priced = _converge(context, node, master, on_bound)
        if master.artificial < UNUSED or node.bound >= context.cutoff:
            return priced
        master.raise_artificial_cost()
    raise MasterError


def _converge(
    context: Context, node: Node, master: Master, on_bound: Callable[[float], None]
) -> Priced:
    parameters, listed = context.parameters, node.listed
    centre_value = -math.inf
    if node.centre is not None and not listed:
        centre_value = estimate(price(context, node, node.centre, Effort.QUICK))
    while True:
        stop_if_finished(context.run)
        master.solve()
        if len(node.walks) > parameters.max_columns * len(master.prices):
            master.thin_out(context.kept_columns(node))
        weight = 0.0 if listed or node.centre is None else parameters.smoothing
        effort = _least_effort(context, node)
        while True:
            prices = master.prices
            if weight:
                assert node.centre is not None
                prices = weight * node.centre + (1 - weight) * prices
            priced = price(context, node, prices, effort)
            if effort == Effort.EXACT:
                on_bound(priced.bound)
                if node.bound >= context.cutoff:
                    return priced
            value = estimate(priced)
            if value > centre_value:
                node.centre, centre_value = prices, value
            if priced.cheapest.min() < -master.tolerance and master.add_walks(priced.walks):
                break
            if effort == Effort.EXACT:
                node.centre = prices
                return priced
            # Nothing helps at these prices: move towards the LP's own, and then price exactly.
            effort = effort if weight else Effort(effort + 1)
            weight = max(0.0, 2 * weight - 1)


def _least_effort(context: Context, node: Node) -> Effort:
    """A quick pricing finds little once there are subset rows, and a short list needs none."""
    if node.listed:
        paths = sum(len(pool) for pool in node.pools if pool is not None)
        return Effort.GUIDED if paths > 2 * context.parameters.shortlist else Effort.EXACT
    return Effort.GUIDED if any(isinstance(row, SubsetRow) for row in node.rows) else Effort.QUICK


def estimate(priced: Priced) -> float:
    """The bound as it would be if pricing were exact and the fleet as small as it may be."""
    routes = sum(fewest for fewest, _ in priced.duals.fleets)
    routes = max(routes, route_range(priced.duals.network.instance)[0])
    return priced.duals.bound(0 * priced.cheapest) + routes * float(priced.cheapest.min())
