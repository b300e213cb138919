"""A Lagrangian bound without an LP, for instances whose master would take too long.

Each customer gets a prize, and "visit everyone once" is dropped: every plan then costs at least
the sum of the prizes plus, for each route, the cheapest route net of prizes. That function of the
prizes is piecewise linear, so the prizes are tuned on a smoothed version of it, on few arcs and
coarse loads. The bound itself comes from the true minimum over all arcs, and holds for any prizes.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.run import Run
from vrpb.models.branch_price import load_paths
from vrpb.models.branch_price.load_paths import LoadGraph, LoadTable
from vrpb.models.branch_price.network import Network, Side, arcs_into, cheapest_arcs
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.stopping import FinishedError, stop_if_finished

SOURCE = "Lagrangian relaxation over q-routes"
STEPS_AT_ONCE = 20_000_000
USED_ARC = 0.003  # the flow from which an arc joins the sparse graph
ROUNDING_ERROR = 1e-10  # relative to the prizes' size


@dataclass(frozen=True)
class Prices:
    """Duals for the master to start from, by node."""

    prizes: Floats
    potentials: Floats  # see `Duals`
    route: float


class _Paths:
    """The load programme of one side on some of its arcs."""

    def __init__(self, side: Side, costs: Floats, arcs: Bools, loads: tuple[Ints, int]) -> None:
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
            load_paths.fill(self.graph, self.table, temperature, start, min(rows, start + step))
        return self.table.value

    def flow(self, temperature: float, mass: Floats) -> Floats:
        flow = np.zeros(len(self.tails))
        load_paths.trace(self.graph, self.table, temperature, mass, np.zeros_like(mass), flow)
        return flow


class Ascent:
    def __init__(self, network: Network, run: Run, parameters: Parameters) -> None:
        self._network, self._run, self._parameters = network, run, parameters
        self._costs = [side.graph(network.costs, np.array(np.inf)) for side in network.sides]
        self._links = network.links(network.costs)
        self._prizes = self._first_prizes()
        self._bound = -math.inf
        self.prices: Prices | None = None

    def climb(self) -> None:
        """Post a better bound after each temperature, while there is time."""
        network, parameters = self._network, self._parameters
        work = sum(costs.size for costs in self._costs)
        finest = min(parameters.ascent_fine_loads, int(parameters.ascent_steps / work))
        true = [_relaxed_loads(side, finest) for side in network.sides]
        coarse = [_rounded_loads(side, parameters.ascent_coarse_loads) for side in network.sides]
        every_arc = [np.ones(costs.shape, np.bool_) for costs in self._costs]
        arcs = [cheapest_arcs(costs, parameters.ascent_arcs // 2) for costs in self._costs]
        dense = self._paths(every_arc, coarse)
        with suppress(FinishedError):
            for stage, share in enumerate(parameters.ascent_temperatures):
                temperature = share * network.near
                for _ in range(2):
                    self._tune(self._paths(arcs, coarse), temperature)
                    flows = self._smoothed(dense, self._prizes, temperature)[1]
                    for mask, paths, flow in zip(arcs, dense, flows, strict=True):
                        mask[paths.tails[flow > USED_ARC], paths.heads[flow > USED_ARC]] = True
                if stage % 2:
                    self._certify(self._paths(every_arc, true))

    def _paths(self, arcs: Sequence[Bools], loads: Sequence[tuple[Ints, int]]) -> list[_Paths]:
        parts = zip(self._network.sides, self._costs, arcs, loads, strict=True)
        return [_Paths(*part) for part in parts]

    def _first_prizes(self) -> Floats:
        """Each customer's share, by load, of the way between it and the depot."""
        prizes = np.zeros(len(self._network.costs))
        for side, costs in zip(self._network.sides, self._costs, strict=True):
            way = np.where(np.isfinite(costs[0]), costs[0], 0.0)
            prizes[side.nodes] = way * side.demand / max(1, side.capacity)
        return prizes

    def _tune(self, sides: list[_Paths], temperature: float) -> None:
        from scipy.optimize import minimize

        def loss(scaled: Floats) -> tuple[float, Floats]:
            value, flows = self._smoothed(sides, scaled * temperature, temperature)
            excess = np.zeros(len(scaled))
            for paths, flow in zip(sides, flows, strict=True):
                visits = np.bincount(paths.heads, flow, len(paths.side.nodes))
                excess[paths.side.nodes[1:]] = visits[1:] - 1
            return -value / temperature, excess

        evaluations = self._parameters.ascent_evaluations
        found = minimize(
            loss,
            self._prizes / temperature,
            jac=True,
            method="L-BFGS-B",
            options={"maxfun": evaluations, "maxcor": 20, "maxls": 8, "ftol": 0.0},
        )
        if np.isfinite(found.x).all():
            self._prizes = found.x * temperature

    def _smoothed(
        self, sides: list[_Paths], prizes: Floats, temperature: float
    ) -> tuple[float, list[Floats]]:
        """The smoothed bound, and the flow on each side's arcs that is its gradient."""
        ends, shares = zip(
            *(_soft_minimum(p.fill(prizes, temperature, self._run), temperature) for p in sides),
            strict=True,
        )
        routes = ends[0][:, None] + self._links + ends[1][None, :]
        cheapest, chance = _soft_minimum(routes.reshape(-1, 1), temperature)
        fewest, most = self._network.fleet
        if not np.isfinite(cheapest[0]):
            return 0.0, [np.zeros(len(paths.tails)) for paths in sides]
        count = math.exp(min(max(-cheapest[0] / temperature, math.log(fewest)), math.log(most)))
        value = prizes.sum() + count * (cheapest[0] + temperature * (math.log(count) - 1))
        linked = count * chance.reshape(routes.shape)
        masses = shares[0] * linked.sum(axis=1), shares[1] * linked.sum(axis=0)
        return value, [p.flow(temperature, mass) for p, mass in zip(sides, masses, strict=True)]

    def _certify(self, sides: list[_Paths]) -> None:
        """Post the bound of the present prizes, lowered in proportion to load if that helps."""
        tables = [paths.fill(self._prizes, 0.0, self._run) for paths in sides]
        cheapest = self._offer(sides, tables, 0.0)
        if cheapest < 0:
            for share in 2.0 ** np.arange(-2, 8):
                self._offer(sides, tables, -cheapest * share)

    def _offer(self, sides: list[_Paths], tables: list[Floats], discount: float) -> float:
        """`discount` is what a full path loses in prizes. Returns the cheapest route's net cost."""
        prizes, ends = self._prizes.copy(), []
        for paths, table in zip(sides, tables, strict=True):
            rate = discount / len(table)
            prizes[paths.side.nodes] -= rate * paths.graph.weight
            ends.append((table + rate * np.arange(len(table))[:, None]).min(axis=0))
        cheapest = float((ends[0][:, None] + self._links + ends[1][None, :]).min())
        bound = math.fsum(prizes) + min(routes * cheapest for routes in self._network.fleet)
        bound -= ROUNDING_ERROR * float(np.abs(prizes).sum())
        if self._bound < bound < math.inf:
            self._bound = bound
            self._run.offer_bound(bound, SOURCE)
            potentials = np.zeros(len(prizes))
            for paths, end, sign in zip(sides, ends, (1, -1), strict=True):
                potentials[paths.side.nodes] = sign * np.where(np.isfinite(end), end, 0.0)
            self.prices = Prices(prizes, potentials, cheapest)
        return cheapest


def _soft_minimum(values: Floats, temperature: float) -> tuple[Floats, Floats]:
    """The smoothed minimum of each column, and each entry's share in it."""
    least = values.min(axis=0)
    above = (values - np.where(np.isfinite(least), least, 0.0)) / temperature
    shares = np.exp(-above, out=np.zeros_like(above), where=above < 2 * load_paths.NEGLIGIBLE)
    total = np.maximum(shares.sum(axis=0), 1.0)
    return least - temperature * np.log(total), shares / total


def _relaxed_loads(side: Side, levels: int) -> tuple[Ints, int]:
    """Positive weights and a capacity near `levels`, under which all that fits still fits."""
    unit = max(1, -(-side.capacity // levels))
    weight = np.maximum(1, side.demand // unit)
    weight[0] = 0
    # No set that fits weighs more than the best fractional knapsack.
    demand, gain = side.demand[1:], weight[1:]
    order = np.argsort(demand / gain)
    filled = np.cumsum(demand[order])
    whole = int(np.searchsorted(filled, side.capacity, side="right"))
    capacity = int(gain[order[:whole]].sum())
    if whole < len(order):
        room = side.capacity - int(demand[order[:whole]].sum())
        capacity += int(gain[order[whole]]) * room // int(demand[order[whole]])
    return weight, capacity


def _rounded_loads(side: Side, levels: int) -> tuple[Ints, int]:
    """Positive weights and a capacity near `levels` that only resemble the true ones."""
    if side.capacity <= levels:
        return _relaxed_loads(side, levels)
    weight = np.maximum(1, np.rint(side.demand * (levels / side.capacity))).astype(np.int64)
    weight[0] = 0
    stretch = weight.sum() / side.demand.sum()
    return weight, max(int(weight.max()), math.ceil(side.capacity * stretch))
