"""The bounds in turn, from the instant ones to the one over q-routes."""

from contextlib import suppress

import numpy as np

from vrpb.core.implications import openers, route_range
from vrpb.core.instance import Instance
from vrpb.core.problem.features import Feature, in_words
from vrpb.core.runtime.notes import Note
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.arc_relaxation import RootRelaxation
from vrpb.models.bounds.instant import SAFETY, offer_assignment_bound, offer_simple_bounds
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.bounds.q_routes import Ascent, Prices
from vrpb.models.bounds.spanning_trees import climb_forest
from vrpb.models.network import Network, build_network
from vrpb.models.relaxations import as_classic
from vrpb.models.route_network import build_route_network, depot_pools
from vrpb.models.stopping import FinishedError


def climb_ladder(instance: Instance, run: Run, parameters: Ladder) -> tuple[Network, Prices | None]:
    """Post each bound. Returns what branching starts from; raises FinishedError if none can."""
    if instance.features:
        parameters = parameters.for_whole_routes()
        network = _climb_relaxations(instance, run, parameters)
        share = parameters.relaxation_share if network.has_pairs else 1
        with run.budget.limited(share * run.budget.remaining):
            return network, _ascend(network, run, parameters)
    prices = _climb_without_matrix(instance, run, parameters)
    return _climb_on_matrix(instance, run, parameters), prices


def is_too_large(instance: Instance, matrices: int, parameters: Ladder) -> bool:
    return matrices * instance.customers**2 > parameters.max_customers**2


def _stops_of_one_kind(instance: Instance) -> float:
    """On a route, if there are as few as possible."""
    return float(np.bincount(instance.is_pickup[1:]).max() / max(1, route_range(instance)[0]))


def _ascend(
    problem: Instance | Network, run: Run, parameters: Ladder, twins: bool = True
) -> Prices | None:
    instance = problem.instance if isinstance(problem, Network) else problem
    if instance.customers < parameters.ascent_customers or not openers(instance) or run.finished:
        return None
    in_time = parameters.master_pace * run.budget.remaining
    thorough = instance.customers >= min(parameters.ascent_thorough_customers, in_time)
    return Ascent(problem, run, parameters, twins).climb(thorough)


def _climb_without_matrix(
    instance: Instance, run: Run, parameters: Ladder, twins: bool = True
) -> Prices | None:
    """Trees come first on long routes, and take all the time where q-routes cannot arrive."""
    offer_simple_bounds(instance, run)
    stops = _stops_of_one_kind(instance)
    share = max([0, *(share for least, share in parameters.forest_shares if stops >= least)])
    if instance.customers * stops > parameters.ascent_pace * run.budget.remaining:
        share = 1
    _climb_trees(instance, run, parameters, share)
    prices = _ascend(instance, run, parameters, twins)
    if prices is None and share < 1:
        _climb_trees(instance, run, parameters, 1)
    return prices


def _climb_trees(instance: Instance, run: Run, parameters: Ladder, share: float) -> None:
    if share and instance.customers >= parameters.forest_customers and not run.finished:
        with run.budget.limited(share * run.budget.remaining):
            climb_forest(instance, run, parameters)


def _climb_on_matrix(instance: Instance, run: Run, parameters: Ladder) -> Network:
    if is_too_large(instance, 1, parameters) or run.finished:
        raise FinishedError
    network = build_network(instance)
    offer_assignment_bound(network, run)
    long = _stops_of_one_kind(instance) >= parameters.arc_relaxation_stops
    if long and instance.customers in parameters.arc_relaxation_customers:
        seconds = (instance.customers / parameters.arc_relaxation_pace) ** 2
        with run.budget.limited(min(seconds, run.budget.remaining / 2)):
            RootRelaxation(instance, run).tighten()
    return network


def _climb_relaxations(instance: Instance, run: Run, parameters: Ladder) -> Network:
    """The same bounds with the further rules left out; and the network that has them."""
    offer_simple_bounds(instance, run)
    pools, kinds = len(depot_pools(instance)), len(instance.vehicle_types)
    too_large = is_too_large(instance, pools, parameters)
    pooled = pools < kinds and kinds * instance.customers**2 > parameters.pooling_customers**2
    provable = run.notes is None or Feature.SKIPS not in instance.features
    if provable and (relaxation := as_classic(instance, parameters.max_customers)) is not None:
        classic, factor = relaxation
        relaxed = _Relaxed(classic, run, factor, instance.features)
        share = 1 if too_large else parameters.relaxation_share
        with run.budget.limited(share * run.budget.remaining), suppress(FinishedError):
            if too_large:  # a proof knows only the twins of the true instance
                _climb_without_matrix(classic, relaxed, parameters, twins=run.notes is None)
            else:  # the q-routes of each type follow
                offer_simple_bounds(classic, relaxed)
                _climb_trees(classic, relaxed, parameters, parameters.relaxed_forest_share)
            _climb_on_matrix(classic, relaxed, parameters)
    if too_large or run.finished:
        raise FinishedError
    return build_route_network(instance, pooled)


class _Relaxed(Run):
    """The run of a relaxation, which passes its bounds on."""

    def __init__(
        self, classic: Instance, run: Run, factor: float, left_out: frozenset[Feature]
    ) -> None:
        super().__init__(classic, run.budget)
        self._shown, self._factor, self._left_out = run, factor, in_words(left_out)
        self.notes = run.notes

    def note(self, note: Note) -> None:
        super().note(note._replace(bound=SAFETY * self._factor * note.bound, factor=self._factor))

    def offer_bound(self, bound: float, source: str) -> None:
        super().offer_bound(bound, source)
        self._shown.offer_bound(
            SAFETY * self._factor * bound, f"{source}, relaxing {self._left_out}"
        )

    @property
    def settled(self) -> bool:
        return self._shown.settled
