"""Column generation on the smoothed master, at falling temperatures."""

import itertools
import math
from collections.abc import Callable

from vrpb.core.implications import route_range
from vrpb.models.branch_price import separation
from vrpb.models.branch_price.column_generation import estimate, price
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master.duals import Priced
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.smoothed_master import SmoothedMaster
from vrpb.models.branch_price.pricing.pricer import Effort
from vrpb.models.stopping import stop_if_finished

SPARE_COLUMNS = 1_000
RESOLUTION = 1e-13  # of a bound; at a lower temperature, rounding keeps the prices from settling


def suits_annealing(context: Context, node: Node) -> bool:
    """The simplex method is quick enough on few customers in short routes, and after branching."""
    network, plan = context.network, context.run.plan
    routes = len(plan.routes) if plan else route_range(network.instance)[0]
    size = max(map(len, network.groups)) ** 2 / max(1, routes)
    return size >= context.parameters.annealing_size and not node.depth and not node.listed


def anneal(
    context: Context, node: Node, master: SmoothedMaster, on_bound: Callable[[float], None]
) -> Priced:
    """Cool, with capacity cuts, until the smoothing hides little of the gap; then `certify`."""
    parameters, certified = context.parameters, math.inf
    while True:
        value = explore(context, node, master)
        # Among many orders at one place, the flow stays vague down to a far lower heat.
        sharp = master.heat <= parameters.cutting_heat
        sharp &= master.blur <= parameters.widest_gap * abs(value)
        for _ in range(parameters.rough_rounds * sharp):
            cuts = separation.capacity_cuts(context, master.flow(), master.vagueness)
            if len(cuts) < parameters.few_cuts:
                break
            master.drop_rows(master.slack_rows())
            master.add_rows(cuts)
            before, value = value, explore(context, node, master)
            overdue = certified == math.inf and value > node.bound + master.blur
            if overdue or value - before < parameters.cut_gain * master.blur:
                break
        hidden = master.blur / context.gap_above(value)
        cold = hidden < parameters.blur_shares[0] or master.heat <= parameters.last_heat
        due = master.heat <= min(parameters.exact_heat, certified / 4)
        if cold or value > context.cutoff or (due and value > node.bound + master.blur / 2):
            priced, certified = certify(context, node, master, on_bound), master.heat
            if cold or node.bound >= context.cutoff:
                return priced
        master.heat /= 2


def explore(context: Context, node: Node, master: SmoothedMaster) -> float:
    """Move the prices until heuristic pricing finds little. Returns an estimate of the bound.

    Prices that have far to go, as under a large fixed cost, first go there at a higher heat.
    """
    parameters, racing = context.parameters, 0
    context.prepare(node)
    for rounds in range(1, parameters.most_rounds):
        priced = _step(context, node, master)
        steady = master.drift <= parameters.drift_share * master.blur
        steady &= master.error < master.vagueness / 2
        done = steady and _is_settled(context, master, priced, parameters.rough_share)
        value = estimate(priced)
        done |= value > context.cutoff + master.blur or master.temperature < RESOLUTION * value
        if done and rounds >= parameters.least_rounds:
            break
        racing = racing + 1 if master.drift > parameters.racing_share * master.blur else 0
        if racing == parameters.racing_rounds and master.temperature < context.cutoff:
            with master.heated(parameters.heating):
                explore(context, node, master)
    return value


def certify(
    context: Context, node: Node, master: SmoothedMaster, on_bound: Callable[[float], None]
) -> Priced:
    """Move the prices just enough that exact pricing finds little. Returns that pricing."""
    parameters = context.parameters
    context.prepare(node)
    stride, master.stride = master.stride, parameters.strides[0]
    for rounds in itertools.count():
        priced, last = _step(context, node, master), rounds >= parameters.most_rounds
        if last or _is_settled(context, master, priced, parameters.settled_share):
            priced = price(context, node, master.prices, Effort.EXACT)
            master.add_walks(priced.walks)
            on_bound(priced.bound)
            settled = _is_settled(context, master, priced, parameters.settled_share)
            if last or settled or node.bound >= context.cutoff:
                break
            master.stride = parameters.strides[0]
    master.stride = stride
    return priced


def _step(context: Context, node: Node, master: SmoothedMaster) -> Priced:
    parameters, customers = context.parameters, context.network.instance.customers
    stop_if_finished(context.run)
    kept, most = (share * customers + SPARE_COLUMNS for share in parameters.smoothed_columns)
    if len(node.walks) > most:
        master.thin_out(kept)
    master.solve()
    effort = Effort.GUIDED if master.heat <= parameters.cutting_heat else Effort.QUICK
    priced = price(context, node, master.prices, effort)
    master.adjust_stride(priced.cheapest.min())
    master.add_walks(priced.walks)
    return priced


def _is_settled(context: Context, master: SmoothedMaster, priced: Priced, share: float) -> bool:
    """Whether the columns found would hardly move the prices, or cost the bound only this share."""
    value = estimate(priced)
    cheap = priced.cheapest.min() < -master.temperature
    lost = priced.duals.bound(0 * priced.cheapest) - value
    return not cheap or lost < share * context.gap_above(value) or value > context.cutoff
