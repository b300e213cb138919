"""A Lagrangian bound without an LP, for instances whose master would take too long.

Each customer gets a prize, and "visit everyone once" is dropped: every plan then costs at least
the sum of the prizes plus, for each route, the cheapest route net of prizes. That function of the
prizes is piecewise linear, so the prizes are tuned on a smoothed version of it, on few arcs and
coarse loads. The bound itself comes from the true minimum over all arcs, and holds for any prizes.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from vrpb.core.arrays import Bools, Floats
from vrpb.core.runtime.notes import Note
from vrpb.core.runtime.run import Run
from vrpb.models.bounds import load_paths
from vrpb.models.bounds.coarse_loads import Loads, relaxed_loads, rounded_loads
from vrpb.models.bounds.load_paths import LoadGraph, LoadTable
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.network import Network, Side, arcs_into, cheapest_arcs
from vrpb.models.relaxations import halves_by_type
from vrpb.models.scaling import LONG_SUM_ERROR
from vrpb.models.stopping import FinishedError, stop_if_finished

SOURCE = "Lagrangian relaxation over q-routes"
SOURCE_OF_ONE_LOAD = ", with one load and rules of time and length only between two stops"
FEW_ROUTES = 1e-12  # stands for none
BALANCING_STEPS, BALANCED = 20, 0.5  # the mean error in visits from which prizes are tuned
STEPS_AT_ONCE = 20_000_000
USED_ARC = 0.005  # the share of its head's flow from which an arc joins the sparse graph


@dataclass(frozen=True)
class Prices:
    """Duals for the master to start from, by node."""

    prizes: Floats
    potentials: Floats  # see `Duals`
    routes: Floats  # by fleet


class _Paths:
    """The load programme of one side on some of its arcs."""

    def __init__(self, side: Side, costs: Floats, arcs: Bools, loads: Loads) -> None:
        self.side = side
        first, self.tails = arcs_into(np.where(arcs, costs, np.inf))
        self.heads = np.repeat(np.arange(len(costs)), np.diff(first))
        prize = np.zeros(len(costs))
        self.graph = LoadGraph(first, self.tails, costs[self.tails, self.heads], loads[0], prize)
        self.table: LoadTable = load_paths.new_table(loads[1], len(costs))

    def fill(self, prizes: Floats, temperature: float, run: Run) -> Floats:
        self.graph.prize[:] = prizes[self.side.nodes]
        rows, step = len(self.table.value), 1 + STEPS_AT_ONCE // (1 + len(self.tails))
        for start in range(1, rows, step):
            stop_if_finished(run)
            stop = min(rows, start + step)
            if temperature:
                load_paths.fill_smoothly(self.graph, self.table, temperature, start, stop)
            else:
                load_paths.fill(self.graph, self.table, start, stop)
        return self.table.value

    def flow(self, temperature: float, mass: Floats) -> Floats:
        flow = np.zeros(len(self.tails))
        masses = np.zeros((*mass.shape, 2))
        masses[:, :, 0] = mass
        load_paths.trace(self.graph, self.table, temperature, masses, flow)
        return flow

    def used_arcs(self, flow: Floats) -> Bools:
        used = np.zeros((len(self.side.nodes),) * 2, np.bool_)
        used[self.tails, self.heads] = flow > USED_ARC * np.bincount(self.heads, flow)[self.heads]
        return used


class Ascent:
    """Each vehicle type has a classic network. Lists by side hold the two sides of each in turn."""

    def __init__(self, network: Network, run: Run, parameters: Ladder) -> None:
        self._run, self._parameters, self._near = run, parameters, network.near
        self._source = network.source(SOURCE + (SOURCE_OF_ONE_LOAD if network.whole else ""))
        networks = halves_by_type(network) if network.whole else [network]
        self._fleets = network.fleets[: len(networks)]
        self._sides = [side for each in networks for side in each.sides]
        self._costs = [
            s.graph(each.costs, np.array(np.inf)) for each in networks for s in each.sides
        ]
        self._links = [each.links(each.costs) for each in networks]
        largest = max(
            range(len(networks)), key=lambda k: sum(side.capacity for side in networks[k].sides)
        )
        self._largest = slice(2 * largest, 2 * largest + 2)
        instance = network.instance
        skips = np.where(instance.optional, instance.skip_costs, np.inf)
        self._skips = skips[: instance.customers + 1]  # no prize is worth more than that
        self._nearest = [cheapest_arcs(costs, parameters.ascent_arcs) for costs in self._costs]
        self._every_arc = [np.ones(costs.shape, np.bool_) for costs in self._costs]
        self._prizes = np.zeros(len(self._skips))
        self._bound = -math.inf
        self.prices: Prices | None = None

    def climb(self) -> None:
        """Post a better bound after each temperature, while there is time and the bound rises."""
        parameters = self._parameters
        work = sum(costs.size for costs in self._costs)
        finest = min(parameters.ascent_fine_loads, int(parameters.ascent_steps / work))
        true = self._loads(relaxed_loads, finest)
        useful = self._nearest
        stages = [(share * self._near, levels) for share, levels in parameters.ascent_stages]
        loads = self._loads(rounded_loads, min(stages[0][1], finest))
        with suppress(FinishedError):
            self._warm_up(loads, stages[0][0])
            for temperature, levels in stages:
                finer = self._loads(rounded_loads, min(levels, finest))
                self._prizes, loads = self._reweighed(loads, finer), finer
                useful = self._settle(useful, loads, temperature)
                before = self._bound
                self._certify(self._paths(self._every_arc, true), self._reweighed(loads, true))
                if self._bound == before:
                    return

    def _loads(self, coarsen: Callable[[Side, int, int], Loads], levels: int) -> list[Loads]:
        """All vehicle types count a load alike."""
        full = [side.capacity for side in self._sides[self._largest]]
        return [coarsen(side, levels, full[side.pickups]) for side in self._sides]

    def _warm_up(self, loads: list[Loads], coldest: float) -> None:
        """Cool from where the function is so smooth that any prizes will do as a start."""
        temperatures = coldest * 2.0 ** np.arange(self._parameters.ascent_halvings, 0, -1)
        sides = self._paths(self._nearest, loads)
        self._prizes = self._first_prizes(temperatures[0])
        hotter = None
        for temperature in temperatures.tolist():
            tuned = self._tune(sides, temperature)[1]
            # Prizes follow the temperature almost linearly.
            self._prizes = tuned if hotter is None else tuned + (tuned - hotter) / 2
            hotter = tuned

    def _reweighed(self, old: list[Loads], new: list[Loads]) -> Floats:
        """The prizes with their part that pays for load moved to other weights."""
        prizes = self._prizes.copy()
        for side, costs, before, after in list(
            zip(self._sides, self._costs, old, new, strict=True)
        )[self._largest]:
            ways = np.where(np.isfinite(costs[0]), costs[0], 0.0)
            shares = [ways * weight / max(1, capacity) for weight, capacity in (before, after)]
            terms = np.column_stack([shares[0], ways, np.ones(len(ways))])
            rate = np.linalg.lstsq(terms[1:], prizes[side.nodes[1:]])[0][0]
            prizes[side.nodes] += np.clip(rate, 0.0, 2.0) * (shares[1] - shares[0])
        return prizes

    def _paths(self, arcs: Sequence[Bools], loads: Sequence[Loads]) -> list[_Paths]:
        parts = zip(self._sides, self._costs, arcs, loads, strict=True)
        return [_Paths(*part) for part in parts]

    def _first_prizes(self, temperature: float) -> Floats:
        """A cheap arc into the customer, and its share by load of the way there and back.

        That way is paid mostly by the kind whose loads need more vehicles, and at the price of the
        vehicle type that makes it cheapest.
        """
        sides, prizes = self._sides[self._largest], np.full(len(self._skips), np.inf)
        pressure = [(side.demand.sum() / max(1, side.capacity)) ** 4 for side in sides]
        for side, costs in zip(self._sides, self._costs, strict=True):
            arrivals = _soft_minimum(costs, temperature)[0]
            ways = np.where(np.isfinite(costs[0]), costs[0], 0.0)
            ways *= 2 * pressure[side.pickups] / max(1.0, sum(pressure))
            own = arrivals + ways * side.demand / max(1, side.capacity)
            prizes[side.nodes] = np.minimum(prizes[side.nodes], own)
        return np.where(np.isfinite(prizes), prizes, 0.0)

    def _settle(self, arcs: list[Bools], loads: list[Loads], temperature: float) -> list[Bools]:
        """Tune on some arcs, add those that the result would rather use, and so on while it pays.

        Returns the arcs to go on with.
        """
        dense, useful = self._paths(self._every_arc, loads), self._nearest
        best, promised, tuned = -math.inf, math.inf, self._prizes
        for _ in range(self._parameters.ascent_rounds):
            value, flows = self._smoothed(dense, tuned, temperature)
            used = [paths.used_arcs(flow) for paths, flow in zip(dense, flows, strict=True)]
            useful = list(map(np.logical_or, useful, used))
            arcs = list(map(np.logical_or, arcs, used))
            if value > best:
                self._prizes = tuned
            if promised - value < self._parameters.ascent_gain * temperature * len(tuned):
                break
            best = max(best, value)
            promised, tuned = self._tune(self._paths(arcs, loads), temperature)
        return useful

    def _tune(self, sides: list[_Paths], temperature: float) -> tuple[float, Floats]:
        imbalance = math.inf

        def loss(scaled: Any) -> tuple[float, Floats]:
            value, flows = self._smoothed(sides, scaled * temperature, temperature)
            excess = expit((scaled * temperature - self._skips) / temperature) - 1
            excess[0] = 0.0
            for paths, flow in zip(sides, flows, strict=True):
                visits = np.bincount(paths.heads, flow, len(paths.side.nodes))
                excess[paths.side.nodes[1:]] += visits[1:]
            nonlocal imbalance
            imbalance = float(np.sqrt(np.mean(excess**2)))
            return -value / temperature, excess

        def stop_when_balanced(xk: Any) -> None:
            if imbalance < self._parameters.ascent_imbalance:
                raise StopIteration

        start = self._prizes / temperature
        if len(self._fleets) > 1:
            start = _shifted_to_balance(start, lambda scaled: float(loss(scaled)[1].mean()))
        evaluations = self._parameters.ascent_evaluations
        options: Any = {"maxfun": evaluations, "maxcor": 20, "maxls": 15, "ftol": 0.0}
        found = minimize(
            loss,
            start,
            jac=True,
            callback=stop_when_balanced,
            method="L-BFGS-B",
            options=options,
        )
        return -found.fun * temperature, found.x * temperature

    def _smoothed(
        self, sides: list[_Paths], prizes: Floats, temperature: float
    ) -> tuple[float, list[Floats]]:
        """The smoothed bound, and the flow on each side's arcs that is its gradient."""
        value = -temperature * np.logaddexp(-prizes / temperature, -self._skips / temperature).sum()
        flows = []
        for kind, (links, (fewest, most)) in enumerate(zip(self._links, self._fleets, strict=True)):
            pair = sides[2 * kind : 2 * kind + 2]
            ends, shares = zip(
                *(_soft_minimum(p.fill(prizes, temperature, self._run), temperature) for p in pair),
                strict=True,
            )
            chance = np.zeros(sum(links.shape))
            cheapest = load_paths.join(ends[0], links, ends[1], temperature, chance)
            count = 0.0
            if np.isfinite(cheapest) and most:
                least = math.log(fewest or FEW_ROUTES)
                count = math.exp(min(max(-cheapest / temperature, least), math.log(most)))
                value += count * (cheapest + temperature * (math.log(count) - 1))
            if count < load_paths.LIGHT:
                flows += [np.zeros(len(paths.tails)) for paths in pair]
                continue
            masses = map(np.multiply, shares, np.split(count * chance, [len(ends[0])]))
            flows += [p.flow(temperature, mass) for p, mass in zip(pair, masses, strict=True)]
        return value, flows

    def _certify(self, sides: list[_Paths], prizes: Floats) -> None:
        """Post the bound of the prizes, lowered in proportion to load if that helps."""
        tables = [paths.fill(prizes, 0.0, self._run) for paths in sides]
        cheapest = self._offer(sides, tables, prizes, 0.0)
        if cheapest < 0:
            for share in 2.0 ** np.arange(-2, 8):
                self._offer(sides, tables, prizes, -cheapest * share)

    def _offer(
        self, sides: list[_Paths], tables: list[Floats], prizes: Floats, discount: float
    ) -> float:
        """`discount` is what a full path loses in prizes. Returns the cheapest route's net cost."""
        ends, lowered = [], np.zeros(len(prizes))
        rates = [discount / len(table) for table in tables[self._largest]]
        for paths, table in zip(sides, tables, strict=True):
            rate, nodes = rates[paths.side.pickups], paths.side.nodes
            lowered[nodes] = np.maximum(lowered[nodes], rate * paths.graph.weight)
            ends.append((table + rate * np.arange(len(table))[:, None]).min(axis=0))
        prizes = np.minimum(prizes - lowered, self._skips)  # a lower prize makes no route cheaper
        halves = zip(ends[::2], self._links, ends[1::2], strict=True)
        cheapest = np.array([(out[:, None] + links + back).min() for out, links, back in halves])
        cheapest[np.isinf(cheapest)] = 0.0
        bound = math.fsum(prizes[1:]) + (cheapest[:, None] * self._fleets).min(axis=1).sum()
        bound -= LONG_SUM_ERROR * (float(np.abs(prizes).sum()) + abs(bound))
        if self._bound < bound < math.inf:
            self._bound = bound
            weights = np.zeros(len(prizes), np.int64)
            for paths in sides:
                weights[paths.side.nodes] = paths.graph.weight
            hints = {"visits": prizes[1:], "weights": weights[1:].tolist()}
            self._run.note(Note(bound, "loads", hints))
            self._run.offer_bound(bound, self._source)
            potentials = np.zeros(len(prizes))
            for paths, end, sign in zip(sides, ends, (1, -1), strict=False):
                potentials[paths.side.nodes] = sign * np.where(np.isfinite(end), end, 0.0)
            self.prices = Prices(prizes, potentials, cheapest)
        return float(cheapest.min())


def _shifted_to_balance(prizes: Floats, mean_excess: Callable[[Floats], float]) -> Floats:
    """Add the same to all, until visits are about right on average.

    Where no type must drive, too low or too high prizes lie on a plane that L-BFGS shoots off.
    """
    step, sign, bracketed = 0.25, 0.0, False
    for _ in range(BALANCING_STEPS):
        excess = mean_excess(prizes)
        if abs(excess) < BALANCED:
            break
        bracketed |= excess * sign < 0
        step, sign = step / 2 if bracketed else step * 2, math.copysign(1.0, excess)
        prizes = prizes - sign * step
    return prizes


def _soft_minimum(values: Floats, temperature: float) -> tuple[Floats, Floats]:
    """The smoothed minimum of each column, and each entry's share in it."""
    least = values.min(axis=0)
    above = (values - np.where(np.isfinite(least), least, 0.0)) / temperature
    shares = np.exp(-above, out=np.zeros_like(above), where=above < 2 * load_paths.NEGLIGIBLE)
    total = np.maximum(shares.sum(axis=0), 1.0)
    return least - temperature * np.log(total), shares / total
