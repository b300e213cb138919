"""Ever better lower bounds, from the instant ones to a proof."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from vrpb.core.implications import route_range
from vrpb.core.instance import Instance
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.ladder import climb_ladder, is_too_large
from vrpb.models.bounds.q_routes import Prices
from vrpb.models.branch_price.annealing import anneal
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.fleet_branching import opening_prices
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import fixed_rows
from vrpb.models.branch_price.master.smoothed_master import SmoothedMaster
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing.graphs import first_memory
from vrpb.models.branch_price.tree import SOURCE, Tree
from vrpb.models.proof.recording import with_provable_ceiling
from vrpb.models.route_network import build_route_network
from vrpb.models.stopping import FinishedError, TooManyLabelsError


def solve_branch_price(
    instance: Instance,
    run: Run,
    parameters: Parameters | None = None,
    between_pricings: Callable[[], None] = lambda: None,
) -> None:
    """Raise the run's bound until it meets the best plan, which this may improve too.

    `between_pricings` may take time for something else, such as a search for a better plan.
    """
    parameters = parameters or Parameters()
    fewest, most = route_range(instance)
    if fewest > most:
        run.declare_infeasible(f"at least {fewest} routes are needed, and {most} are possible")
        return
    with suppress(FinishedError):
        network, prices = climb_ladder(instance, run, parameters.ladder)
        if network.pooled:
            prices = _bound_pooled(Context(network, run, parameters, between_pricings), prices)
            if is_too_large(instance, len(instance.vehicle_types), parameters.ladder):
                return
            network = build_route_network(instance)
        if run.notes is not None:
            network = with_provable_ceiling(network)
            parameters = replace(parameters, mip_columns=-1)  # a MIP leaves no proof
        context = Context(network, run, parameters, between_pricings)
        Tree(context, _root(context, prices)).search()


def _bound_pooled(context: Context, prices: Prices | None) -> Prices:
    """The root of the relaxation, as far as the smoothed master goes. Returns where it ends."""
    network, run, parameters = context.network, context.run, context.parameters
    root = _root(context, prices)

    def post(bound: float) -> None:
        root.bound = max(root.bound, bound)
        if bound < network.ceiling:
            run.offer_bound(bound, network.source(SOURCE))

    master = SmoothedMaster(network, root, parameters)
    with suppress(TooManyLabelsError):
        anneal(context, root, master, post)
    visits = np.append(0.0, master.prices[: network.instance.customers])
    return Prices(visits, np.zeros_like(visits), np.zeros(0))


def _root(context: Context, prices: Prices | None) -> Node:
    network, run, parameters = context.network, context.run, context.parameters
    size = parameters.first_route_memory if network.whole else parameters.first_memory
    plan = None if network.pooled else run.plan
    root = Node(
        bound=max(0.0, run.bound),
        fleets=network.fleets,
        pools=(None,) * len(network.sides),
        allowed=np.isfinite(network.costs),
        memory=first_memory(network, size),
        rows=[],
        walks=walks.NO_WALKS if plan is None else walks.of_plan(network, plan),
        main_alone=network.has_pairs,
        notes=run.notes,
    )
    if prices is not None:
        potentials = prices.potentials[1:][: 0 if network.whole else None]
        centre = np.concatenate([prices.prizes[1:], potentials, prices.routes])
        # The ascent has no price for the fleet of skips.
        root.centre = np.pad(centre, (0, fixed_rows(network) - len(centre)))
    elif (centre := opening_prices(context, root)).any():
        root.centre = centre
    return root
