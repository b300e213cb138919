"""The bounds in turn, from the instant ones to the one over q-routes."""

from vrpb.core.instance import Instance
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.arc_relaxation import RootRelaxation
from vrpb.models.bounds.instant import assignment_bound, offer_simple_bounds
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.bounds.q_routes import Ascent, Prices
from vrpb.models.bounds.spanning_trees import climb_forest
from vrpb.models.network import Network, build_network
from vrpb.models.stopping import FinishedError


def climb_ladder(instance: Instance, run: Run, parameters: Ladder) -> tuple[Network, Prices | None]:
    """Post each bound. Returns what branching starts from; raises FinishedError if none can."""
    offer_simple_bounds(instance, run)
    too_large = instance.customers > parameters.max_customers
    if instance.customers >= parameters.forest_customers:
        with run.budget.limited(
            (1 if too_large else parameters.forest_share) * run.budget.remaining
        ):
            climb_forest(instance, run, parameters)
    if too_large or run.finished:
        raise FinishedError
    network = build_network(instance)
    run.offer_bound(assignment_bound(network), "assignment")
    if instance.customers in parameters.arc_relaxation_customers:
        seconds = (instance.customers / parameters.arc_relaxation_pace) ** 2
        with run.budget.limited(min(seconds, run.budget.remaining / 2)):
            RootRelaxation(instance, run).tighten()
    if instance.customers < parameters.ascent_customers:
        return network, None
    ascent = Ascent(network, run, parameters)
    ascent.climb()
    return network, ascent.prices
