"""A Lagrangian bound without an LP, for instances whose master would take too long.

Each customer gets a prize, and "visit everyone once" is dropped: every plan then costs at least
the sum of the prizes plus the costs of its routes net of prizes. Sets of customers get a price for
each entry in the same way. That function of the prices is piecewise linear, so they are tuned on a
smoothed version of it, on few arcs and coarse loads. The bound itself comes from the true minimum
over all arcs, and holds for any prices.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.core.runtime.notes import Note
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.ascent.coarse_loads import relaxed_loads, rounded_loads
from vrpb.models.bounds.ascent.exact_fleet import CheapestPaths, cheapest_routes
from vrpb.models.bounds.ascent.fleets import classic_fleet, fleets_by_type
from vrpb.models.bounds.ascent.prices import Earnings
from vrpb.models.bounds.ascent.smoothed_dual import Scale, SmoothedDual, states
from vrpb.models.bounds.ascent.smoothed_fleet import finite
from vrpb.models.bounds.parameters import Ladder, Phase
from vrpb.models.network import Network
from vrpb.models.scaling import LONG_SUM_ERROR
from vrpb.models.stopping import FinishedError

SOURCE = "Lagrangian relaxation over q-routes"
SOURCE_OF_ONE_LOAD = ", with one load and rules of time and length only between two stops"
MAX_LEVELS, MAX_STATES = 20_000, 4 * 10**7  # of one leg; a proof can have no more
HOPELESS = 0.1  # of the bound; prices that lose more are neither refined nor passed on
FINER = 1.3  # fewer times the levels are not worth the upset
DISCOUNTS = 2.0 ** np.arange(-2, 8)  # of a full path, in net costs of the cheapest route
STAGE_WORK = 15  # for planning: a heat takes about as long as so many evaluations,
EXACT_GROWTH = 0.75  # and the time of an exact pricing grows as this power of its states


@dataclass(frozen=True)
class Prices:
    """Duals for the master to start from, by node."""

    prizes: Floats
    potentials: Floats  # see `Duals`
    routes: Floats  # by fleet


class Ascent:
    def __init__(
        self, problem: Instance | Network, run: Run, parameters: Ladder, twins: bool = True
    ) -> None:
        """For a classic instance, whose `twins` keep their order, or a network of whole routes."""
        self._run, self._parameters, self._seconds = run, parameters, run.budget.remaining
        if isinstance(problem, Network):
            instance, fleets = problem.instance, fleets_by_type(problem, parameters.ascent_cell)
            self._source, self._rule = problem.source(SOURCE + SOURCE_OF_ONE_LOAD), "loads"
        else:
            instance, fleets = problem, [classic_fleet(problem, parameters.ascent_cell, twins)]
            self._source, self._rule = SOURCE, "paths"
        skips = np.where(instance.optional, instance.skip_costs, np.inf)
        self._skips = skips[: instance.customers + 1]  # no prize is worth more than that
        self._dual = SmoothedDual(fleets, self._skips, run, parameters)
        self._bound, self._exact_pace = -math.inf, 0.0
        self._gain = math.inf  # of the smoothed bound, at the last heat
        self._uncertified: tuple[Scale, Earnings] | None = None  # the last tuned prices
        self._prices: Prices | None = None

    def climb(self, thorough: bool = False) -> Prices | None:
        """Cool, and post bounds on the way. Returns the best prices, unless they are poor.

        Finer loads follow where the coarse ones have misled the prices, or else if `thorough`.
        Lower temperatures also follow while they gain much.
        """
        dual, (warm_up, main, *refinements) = self._dual, self._parameters.ascent_phases
        levels = self._levels(warm_up)
        if not _provable(dual.scale(relaxed_loads, levels)):
            return None
        with np.errstate(all="ignore"):  # wild prices only give a weak bound
            dual.start(warm_up.first * dual.near, levels)
            with suppress(FinishedError):
                self._cool(self._heats(warm_up), levels)
                levels = self._go_through(main, levels, finer=True)
                for phase in refinements:
                    loss, enough = (
                        dual.value - self._bound,
                        self._parameters.ascent_gain * self._bound,
                    )
                    if loss > HOPELESS * abs(self._bound):
                        return None
                    if not thorough and max(loss, self._gain) < enough:
                        break
                    levels = self._go_through(phase, levels, finer=thorough or loss > enough)
            with suppress(FinishedError):
                self._certify()
        return self._prices if self._bound >= (1 - HOPELESS) * self._run.bound else None

    def _go_through(self, phase: Phase, levels: int, finer: bool) -> int:
        """Returns the levels that it took. With no more than before, it does not heat again."""
        dual, heats = self._dual, self._heats(phase)
        if finer and (more := self._affordable(phase)) > FINER * levels:
            levels = more
        else:
            heats = [heat for heat in heats if heat * dual.near < 0.9 * dual.temperature]
        self._cool(heats, levels)
        self._certify()
        return levels

    def _levels(self, phase: Phase) -> int:
        """The true loads if they are not many more, since rounding would mislead the prices."""
        dual = self._dual
        levels = math.ceil(phase.levels * max(dual.stops, self._parameters.ascent_least_stops))
        true = max(leg.loads.capacity for leg in dual.full)
        return max(1, true if true < 2 * levels else levels)

    def _affordable(self, phase: Phase) -> int:
        """Its levels, or as many as the time and the memory allow."""
        dual, levels = self._dual, self._levels(phase)
        size = max(1, states(dual.scale(rounded_loads, levels)))
        seconds = len(self._heats(phase)) * STAGE_WORK * size * dual.pace
        left = self._run.budget.remaining - 1.5 * self._certifying()[1]
        share = min(1.0, self._parameters.ascent_states / size, left / max(seconds, 1e-9))
        return max(int(levels * share), min(levels, self._parameters.ascent_least_levels))

    def _certifying(self) -> tuple[Scale, float]:
        """The finest loads for a bound that the time allows, and about how long that takes."""
        parameters, levels = self._parameters, self._parameters.ascent_fine_levels
        while True:
            loads = self._dual.scale(relaxed_loads, levels)
            seconds = self._exact_pace * states(loads) ** EXACT_GROWTH
            quick = seconds < parameters.ascent_certifying_share * self._seconds
            least = self._levels(parameters.ascent_phases[0])
            if (quick and _provable(loads)) or levels <= least:
                return loads, seconds
            levels = max(least, levels * 3 // 4)

    def _heats(self, phase: Phase) -> list[float]:
        stages = math.log(phase.last / phase.first, self._parameters.ascent_cooling)
        return list(np.geomspace(phase.first, phase.last, 1 + round(stages)))

    def _cool(self, heats: list[float], levels: int) -> None:
        """Tune at each heat. Stops in time for a bound, or where the prices have gone astray."""
        parameters, dual, clock = self._parameters, self._dual, self._run.budget
        for heat in heats:
            (true, seconds), before = self._certifying(), dual.value
            with clock.limited(clock.remaining - 1.25 * seconds):
                if dual.evaluations:
                    loads, earnings, former = (
                        dual.loads,
                        dual.earnings,
                        dual.temperature / dual.near,
                    )
                    dual.cool(heat * dual.near, levels)
                    if heat < parameters.ascent_cutting_heat:
                        dual.separate()
                    due = any(heat < mark <= former for mark in parameters.ascent_bound_heats)
                    if due and self._uncertified and seconds < clock.remaining / 6:
                        self._certify()
                    else:
                        self._cheapest_paths(loads, earnings)
                self._tune()
            self._uncertified, self._gain = (true, dual.reweighed(true)), dual.value - before

    def _tune(self) -> None:
        for tolerated, attempts in self._parameters.ascent_attempts:
            for _ in range(attempts):
                if self._dual.tune(self._parameters.ascent_evaluations) < tolerated:
                    return
        raise FinishedError  # the prices have gone astray

    def _cheapest_paths(self, loads: Scale, earnings: Earnings) -> list[list[CheapestPaths]]:
        """By fleet and leg, over all arcs. The smoothed fleets get the arcs that they miss."""
        parts, clock = zip(self._dual.fleets, loads, strict=True), self._run.budget
        started = clock.elapsed
        paths = [fleet.cheapest_paths(own, earnings, self._run) for fleet, own in parts]
        self._exact_pace = (clock.elapsed - started) / max(1, states(loads)) ** EXACT_GROWTH
        return paths

    def _certify(self) -> None:
        """Post the bound of the last tuned prices, lowered in proportion to load if that helps."""
        if self._uncertified is None:
            return
        loads, earnings = self._uncertified
        paths, self._uncertified = self._cheapest_paths(loads, earnings), None
        bound, cheapest = self._offer(loads, paths, earnings, 0.0)
        for share in DISCOUNTS if cheapest < 0 else ():
            before, bound = bound, self._offer(loads, paths, earnings, -cheapest * share)[0]
            if bound <= before or self._run.finished:
                break

    def _offer(
        self, loads: Scale, paths: list[list[CheapestPaths]], earnings: Earnings, discount: float
    ) -> tuple[float, float]:
        """`discount` is what a full path loses in prizes. Gives the bound and the least route."""
        dual, sets, prizes = self._dual, earnings.sets, earnings.prizes.copy()
        weights, order = np.zeros((2, len(prizes)), np.int64)
        rates = discount * dual.pressure**4 / [max(1, own.capacity) for own in loads[dual.largest]]
        for leg, own, rate in zip(dual.full, loads[dual.largest], rates, strict=True):
            weights[leg.nodes], order[leg.nodes] = own.weight, np.arange(len(leg.nodes))
            prizes[leg.nodes] -= rate * own.weight
        prizes = np.minimum(prizes, self._skips)  # a lower prize makes no route cheaper
        terms, cheapest = [prizes[1:], earnings.prices * sets.needs], []
        ends = [list(map(CheapestPaths.ends, pair, rates)) for pair in paths]
        for each, (out, back) in zip(dual.fleets, ends, strict=True):
            routes, fewest = finite(cheapest_routes(each.fleet, out, back)), each.fleet.routes[0]
            terms += [routes[:fewest], np.minimum(routes[fewest:], 0.0)]
            cheapest.append(routes[0] if len(routes) else 0.0)
        bound = math.fsum(np.concatenate(terms))
        sizes = np.abs(prizes) + np.abs(earnings.prizes) + sets.by_node @ earnings.prices
        bound -= LONG_SUM_ERROR * (float(sizes.sum()) + abs(bound))
        if self._bound < bound < math.inf:
            self._bound = bound
            hints = {"weights": weights[1:].tolist(), "order": order[1:].tolist()}
            priced = list(zip(sets.members, earnings.prices, strict=True))
            self._run.note(Note(bound, self._rule, {"visits": prizes[1:], "sets": priced, **hints}))
            self._run.offer_bound(bound, self._source)
            potentials = np.zeros(len(prizes))
            for leg, end, sign in zip(dual.full, ends[0], (1, -1), strict=True):
                potentials[leg.nodes] = sign * finite(end)
            worth = prizes + earnings.worth - earnings.prizes
            self._prices = Prices(worth, potentials, np.array(cheapest))
        return bound, min(cheapest)


def _provable(loads: Scale) -> bool:
    legs = (leg for fleet in loads for leg in fleet)
    return all(most <= MAX_LEVELS and most * len(weight) <= MAX_STATES for weight, most in legs)
