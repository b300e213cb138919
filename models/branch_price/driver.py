"""Ever better lower bounds, from the instant ones to a proof."""

from contextlib import suppress

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.rules import route_range
from vrpb.core.run import Run
from vrpb.models.branch_price import walks
from vrpb.models.branch_price.ascent import Ascent
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.forest_bound import climb_forest
from vrpb.models.branch_price.graphs import first_memory
from vrpb.models.branch_price.network import Network, build_network
from vrpb.models.branch_price.node import Node
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.simple_bounds import assignment_bound, offer_simple_bounds
from vrpb.models.branch_price.stopping import FinishedError
from vrpb.models.branch_price.tree import Tree
from vrpb.models.root import RootRelaxation


def solve_branch_price(instance: Instance, run: Run, parameters: Parameters | None = None) -> None:
    """Raise the run's bound until it meets the best plan, which this may improve too."""
    parameters = parameters or Parameters()
    fewest, most = route_range(instance)
    if fewest > most:
        run.declare_infeasible(f"at least {fewest} routes are needed, and {most} are possible")
        return
    offer_simple_bounds(instance, run)
    too_large = instance.customers > parameters.max_customers
    if instance.customers >= parameters.forest_customers:
        with run.budget.limited(
            (1 if too_large else parameters.forest_share) * run.budget.remaining
        ):
            climb_forest(instance, run, parameters)
    if too_large or run.finished:
        return
    network = build_network(instance)
    run.offer_bound(assignment_bound(network), "assignment")
    if instance.customers in parameters.arc_relaxation_customers:
        seconds = (instance.customers / parameters.arc_relaxation_pace) ** 2
        with run.budget.limited(min(seconds, run.budget.remaining / 2)):
            RootRelaxation(instance, run).tighten()
    with suppress(FinishedError):
        root = _root(network, run, parameters)
        Tree(Context(network, run, parameters), root).search()


def _root(network: Network, run: Run, parameters: Parameters) -> Node:
    centre = None
    if network.instance.customers >= parameters.ascent_customers:
        ascent = Ascent(network, run, parameters)
        ascent.climb()
        if (prices := ascent.prices) is not None:
            centre = np.concatenate([prices.prizes[1:], prices.potentials[1:], [prices.route]])
    return Node(
        bound=max(0.0, run.bound),
        fleet=network.fleet,
        allowed=np.isfinite(network.costs),
        memory=first_memory(network, parameters.first_memory),
        rows=[],
        walks=walks.NO_WALKS if run.plan is None else walks.of_plan(network, run.plan),
        centre=centre,
    )
