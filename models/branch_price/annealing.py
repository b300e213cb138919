"""Column generation on the smoothed master, at falling temperatures."""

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


def suits_annealing(context: Context, node: Node) -> bool:
    """The simplex method is quick enough on few customers in short routes, and after branching."""
    network, plan = context.network, context.run.plan
    routes = len(plan.routes) if plan else route_range(network.instance)[0]
    size = max(map(len, network.groups)) ** 2 / max(1, routes)
    return size >= context.parameters.annealing_size and not node.depth and not node.listed


def anneal(
    context: Context, node: Node, master: SmoothedMaster, on_bound: Callable[[float], None]
) -> Priced:
    """Cool until the smoothing hides little of the gap. Returns the last exact pricing."""
    parameters = context.parameters
    context.prepare(node)
    while True:
        value = _settle_with_cuts(context, node, master, on_bound)
        gap = min(context.cutoff - value, parameters.widest_gap * value)
        cold = master.blur < parameters.blur_share * gap or master.heat <= parameters.last_heat
        if cold or (master.heat <= parameters.exact_heat and value > node.bound + master.blur):
            priced = _settle(context, node, master, Effort.EXACT, on_bound)
            if cold or node.bound >= context.cutoff:
                return priced
        master.heat /= 2


def _settle_with_cuts(
    context: Context, node: Node, master: SmoothedMaster, on_bound: Callable[[float], None]
) -> float:
    """Quick pricing and capacity cuts in turn. Returns an estimate of the bound."""
    parameters = context.parameters
    priced = _settle(context, node, master, Effort.QUICK, on_bound)
    for _ in range(parameters.quick_cut_rounds * (master.heat <= parameters.cutting_heat)):
        cuts = separation.capacity_cuts(context, master.flow(), parameters.blurred)
        if not cuts:
            break
        master.drop_rows(master.slack_rows())
        master.add_rows(cuts)
        priced = _settle(context, node, master, Effort.QUICK, on_bound)
    return estimate(priced)


def _settle(
    context: Context,
    node: Node,
    master: SmoothedMaster,
    highest: Effort,
    on_bound: Callable[[float], None],
) -> Priced:
    """Add columns until pricing with the highest effort finds none that would move the prices."""
    parameters, customers = context.parameters, context.network.instance.customers
    effort, rounds = Effort.QUICK, 0
    while True:
        stop_if_finished(context.run)
        if effort == Effort.QUICK:
            if len(node.walks) > parameters.max_columns + 20 * customers:
                master.thin_out(parameters.kept_columns + 10 * customers)
            master.solve()
        priced, rounds = price(context, node, master.prices, effort), rounds + 1
        master.add_walks(priced.walks)
        if effort == Effort.QUICK:
            master.adjust_strides(priced.cheapest.min())
        if effort == Effort.EXACT:
            on_bound(priced.bound)
            if node.bound >= context.cutoff:
                return priced
        moving = priced.cheapest.min() < -parameters.settled * master.temperature
        moving |= master.drift > parameters.drift_share * master.blur
        if rounds < parameters.least_rounds or (moving and rounds < parameters.most_rounds):
            effort = Effort.QUICK
        elif effort == highest:
            return priced
        else:
            effort = Effort(effort + 1)
