"""The routes of a fleet on few arcs and coarse loads, at a temperature."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.special import entr

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.ascent import smooth_paths
from vrpb.models.bounds.ascent.arc_costs import ArcCosts, cheapest_heads
from vrpb.models.bounds.ascent.coarse_loads import Loads
from vrpb.models.bounds.ascent.exact_fleet import CheapestPaths
from vrpb.models.bounds.ascent.fleets import Fleet, Leg
from vrpb.models.bounds.ascent.prices import Earnings, Sets
from vrpb.models.bounds.ascent.smooth_paths import FAR, Graph

FEW_ROUTES, NO_ROUTES = 1e-12, 1e-5
TIE = 1e-9  # of the way from the depot
ADMITTED = 4  # new arcs at each node, at most, at once
HUGE = 1e20  # temperatures; sums of such prizes stay far below FAR
IDLE = 0.05  # an arc with less flow may give way to another


class FewArcs:
    """Equally many arcs at each node. A place that is not in use has an infinite cost."""

    def __init__(self, others: Ints, costs: Floats, spare: Ints) -> None:
        """`spare` is, by node, the other end that stands for none."""
        self._spare = spare
        repeated = np.array([(others[:at] == row).any(axis=0) for at, row in enumerate(others)])
        self.others = np.where(repeated, spare, others)  # [place, node]
        self.costs = np.where(repeated, np.inf, costs)
        self.flow = np.zeros(others.shape)

    def admit(self, others: Ints, costs: Floats) -> None:
        """Let new arcs take the places of those with the least flow; the first rows first."""
        nodes, flow = np.arange(len(self._spare)), np.where(np.isinf(self.costs), -1.0, self.flow)
        for row, cost in zip(others, costs, strict=True):
            places = flow.argmin(axis=0)
            new = np.isfinite(cost) & (self.others != row).all(axis=0)
            new &= flow[places, nodes] < IDLE
            at = places[new], nodes[new]
            self.others[at], self.costs[at], flow[at] = row[new], cost[new], IDLE
        self.flow = np.maximum(flow, 0.0)


class SmoothedLeg:
    def __init__(self, leg: Leg, count: int) -> None:
        self.leg, size = leg, len(leg.nodes)
        self._heads = np.arange(size)
        ways, into = finite(leg.starts), leg.arcs.turned()
        tails = _near_and_on_the_way(into, size, ways, count, (0.9, -0.9))
        self.arcs = FewArcs(tails, leg.arcs.between(tails, self._heads), self._heads)
        self.visits = np.zeros(size)

    def cheapest_paths(self, loads: Loads, earnings: Earnings, run: Run) -> CheapestPaths:
        paths = CheapestPaths(self.leg, loads, earnings, self.arcs.others, run)
        tails = paths.missing[:ADMITTED]
        self.arcs.admit(tails, self.leg.arcs.between(tails, self._heads))
        return paths

    def prepare(self, loads: Loads, sets: Sets, temperature: float) -> None:
        """Before `ends`, whenever these or the arcs have changed."""
        self._temperature, tails = temperature, self.arcs.others
        by_node = sets.by_node[self.leg.nodes]
        self._inside = csr_array(by_node[tails.ravel()] * by_node[np.tile(self._heads, len(tails))])
        self._costs = _short(self.arcs.costs.ravel() / temperature)
        starts = np.where(loads.weight > loads.capacity, np.inf, self.leg.starts / temperature)
        prize = np.zeros(len(starts), np.float32)
        opposite = np.full(tails.shape, tails.size)
        for place, row in enumerate(tails):
            opposite = np.where(row[tails] == self._heads, place * len(row) + tails, opposite)
        arcs = tails.ravel().astype(np.uint32), opposite.ravel().astype(np.uint32)
        self._graph = Graph(*arcs, self._costs.copy(), _short(starts), loads.weight, prize)
        self._table = smooth_paths.new_table(loads.capacity, len(starts))
        self._ends = np.empty(len(starts), np.float32)

    def ends(self, earnings: Earnings) -> Floats:
        """By last node: the soft minimum of all paths, in temperatures."""
        graph = self._graph
        graph.prize[:] = np.clip(earnings.by_head[self.leg.nodes] / self._temperature, -HUGE, HUGE)
        surcharges = self._inside @ (earnings.prices / self._temperature)
        graph.costs[:] = self._costs + surcharges
        smooth_paths.fill(graph, self._table, self._ends)
        return np.where(self._ends < FAR / 2, self._ends.astype(float) - graph.prize, np.inf)

    def trace(self, ending: Floats) -> Floats:
        """Find the flow and the visits of paths that end so often. Returns the flow in each set."""
        graph, size = self._graph, len(ending)
        flow = np.zeros((len(self.arcs.others) + 1, size), np.float32)
        if ending.any():
            mass = np.zeros((min(len(self._table), graph.weight.max()), size, 2), np.float32)
            smooth_paths.trace(
                graph, self._table, self._ends, ending.astype(np.float32), mass, flow.ravel()
            )
        flow = np.maximum(flow, 0)
        self.arcs.flow, self.visits = flow[:-1].astype(float), flow.sum(axis=0, dtype=float)
        self._ending, self._flow = ending, flow
        within: Floats = self._inside.T @ self.arcs.flow.ravel()
        return within

    def entropy(self) -> Floats:
        """That of the traced paths, shared out among the nodes by how many ways they have."""
        graph, flow = self._graph, self._flow.astype(float)
        total = (flow.ravel() * np.append(graph.costs, graph.starts)).sum()
        total -= (self.visits * graph.prize + self._ending * (self._ends - graph.prize)).sum()
        shares = flow / np.maximum(self.visits, 1e-30)
        own = entr(shares).sum(axis=0)
        own += (shares * own[np.vstack([self.arcs.others, self._heads])]).sum(axis=0)
        own *= self.visits
        entropy: Floats = own * np.clip(total / max(1e-9, own.sum()), 0.0, 2.0)
        return entropy

    def spread(self, values: Floats) -> Floats:
        """By node: the mean of what the flow brings of these values, forwards and backwards."""
        tails, flow = self.arcs.others, self.arcs.flow
        back = np.bincount(tails.ravel(), (flow * values).ravel(), len(values))
        mean: Floats = ((flow * values[tails]).sum(axis=0) + back) / 2
        return mean

    def flow(self) -> csr_array:
        """[tail, head]"""
        places, heads = np.nonzero(self.arcs.flow > 1e-3)
        entries = self.arcs.flow[places, heads], (self.arcs.others[places, heads], heads)
        return csr_array(entries, shape=(len(self._heads),) * 2)


class SmoothedFleet:
    def __init__(self, fleet: Fleet, count: int) -> None:
        self.fleet, self.legs = fleet, [SmoothedLeg(leg, count) for leg in fleet.legs]
        self._lasts = np.arange(len(fleet.homes))
        ways = finite(fleet.legs[1].starts)
        firsts = _near_and_on_the_way(fleet.links, len(self._lasts), ways, count, (0.9, 0.6))
        self.links = FewArcs(firsts, self._link_costs(firsts), 0 * self._lasts)

    def cheapest_paths(
        self, loads: list[Loads], earnings: Earnings, run: Run
    ) -> list[CheapestPaths]:
        """By leg, over all arcs. Those that these paths use take the places of idle ones."""
        parts = zip(self.legs, loads, strict=True)
        paths = [leg.cheapest_paths(own, earnings, run) for leg, own in parts]
        firsts = cheapest_heads(self.fleet.links, len(self._lasts), paths[1].ends(0.0), ADMITTED)
        self.links.admit(firsts, self._link_costs(firsts))
        return paths

    def _link_costs(self, firsts: Ints) -> Floats:
        if not len(self.fleet.openings):
            return np.full(firsts.shape, np.inf)
        return self.fleet.links.between(self._lasts, firsts)

    def evaluate(self, earnings: Earnings, temperature: float) -> tuple[float, Floats]:
        """The fleet's part of the smoothed bound in temperatures, and the flow within each set."""
        fleet, links, (fewest, most) = self.fleet, self.links, self.fleet.routes
        out, back = (leg.ends(earnings) for leg in self.legs)
        linked = out + links.costs / temperature + np.append(back, np.inf)[links.others]
        parts = linked, out + fleet.homes / temperature, back + fleet.openings / temperature
        least = min(part.min(initial=np.inf) for part in parts)
        value, shares = 0.0, [np.zeros(part.shape) for part in parts]
        if least < math.inf and most:
            shares = [np.exp(np.maximum(least - part, -60.0)) * (part < np.inf) for part in parts]
            total = sum(share.sum() for share in shares)
            cheapest = least - math.log(total) + fleet.fixed / temperature
            count = math.exp(min(max(-cheapest, math.log(fewest or FEW_ROUTES)), math.log(most)))
            value = count * (cheapest + math.log(count) - 1)
            shares = [share * (count / total * (count > NO_ROUTES)) for share in shares]
        links.flow = shares[0]
        entered = np.bincount(links.others.ravel(), links.flow.ravel(), len(back))[: len(back)]
        within = self.legs[0].trace(links.flow.sum(axis=0) + shares[1])
        return value, within + self.legs[1].trace(shares[2] + entered)


def finite(costs: Floats) -> Floats:
    return np.where(np.isfinite(costs), costs, 0.0)


def _near_and_on_the_way(
    arcs: ArcCosts, tails: int, ways: Floats, count: int, slopes: tuple[float, ...]
) -> Ints:
    """For each tail the nearest heads, and the best ones where each also pays for its way."""
    tie, few = TIE * float(np.median(ways)) if len(ways) else 0.0, count // 4
    nearest = cheapest_heads(arcs, tails, 0 * ways, count - few * len(slopes), tie)
    return np.vstack([nearest, *(cheapest_heads(arcs, tails, s * ways, few, tie) for s in slopes)])


def _short(costs: Floats) -> smooth_paths.Shorts:
    return np.minimum(costs, FAR).astype(np.float32)
