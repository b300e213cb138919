"""What a vector of row prices makes of arc costs, and the bound that it proves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.models.branch_price.master import rows as master_rows
from vrpb.models.branch_price.master.coefficients import Cuts, cuts_among, take_off_earnings
from vrpb.models.branch_price.master.rows import Branch, CapacityCut, Row, SubsetRow
from vrpb.models.branch_price.master.walks import Walks
from vrpb.models.network import Fleets, Network
from vrpb.models.scaling import SUM_ERROR


@dataclass(frozen=True)
class Duals:
    """Any prices at all, from a solved master or not, give valid bounds in this form."""

    network: Network
    allowed: Bools  # arcs
    potentials: Floats  # the balance rows' prices, by node; they cancel along a whole route
    penalties: dict[SubsetRow, float]  # what a path pays for each unit of coefficient
    constant: float  # prices times limits, without the fleet row
    route_prices: Floats  # by fleet
    fleets: Fleets
    visits: Floats  # the price of each customer, by node
    rows: list[tuple[Row, float]]  # those beyond the fixed ones that have a price
    cuts: Cuts
    cut_prices: Floats

    def costs(self, tails: Ints, heads: Ints) -> Floats:
        """Of arcs on paths: reduced by every row but the balance rows and the subset rows.

        Whole routes add their side's own costs.
        """
        network, nodes = self.network, len(self.allowed)
        arcs = tails * nodes + heads
        costs = np.where(self.allowed.take(arcs), self._before_visits.take(arcs), np.inf)
        homeward = len(tails) and network.homeward[tails[0]]
        outers, inners = (tails, heads) if homeward else (heads, tails)
        take_off_earnings(self.cuts, self.cut_prices, self.visits, outers, inners, costs)
        return costs

    def links(self) -> Floats:
        """The same of links: rows by the delivery side, columns by the pickup side."""
        deliveries, pickups = (side.nodes for side in self.network.sides)
        allowed, costs = (
            m[deliveries].take(pickups, 1) for m in (self.allowed, self._before_visits)
        )
        return np.where(allowed, costs - self.route_prices, np.inf)

    @cached_property
    def _before_visits(self) -> Floats:
        network = self.network
        branches = [(row, price) for row, price in self.rows if isinstance(row, Branch)]
        if not network.whole and not branches:
            return network.costs
        costs = np.zeros(network.costs.shape) if network.whole else network.costs.copy()
        if network.whole:
            costs[network.instance.customers + 1 :] -= self.route_prices[:, None]
        for row, price in branches:
            costs[row.tails, row.heads] -= price
        return costs

    def bound(self, cheapest_routes: Floats) -> float:
        """No plan of the node costs less, given the least reduced cost of each fleet's routes."""
        return self.constant + math.fsum(self._least_totals(cheapest_routes, self.fleets))

    def room(self, fleet: int, cheapest_routes: Floats, cutoff: float) -> float:
        """With a route of this fleet of so much reduced cost, a plan costs `cutoff` or more."""
        others = list(self.fleets)
        others[fleet] = max(0, others[fleet][0] - 1), max(0, others[fleet][1] - 1)
        least = math.fsum(self._least_totals(cheapest_routes, others))
        return cutoff - self.constant - least - float(self.route_prices[fleet])

    def _least_totals(self, cheapest: Floats, fleets: Sequence[tuple[int, int]]) -> Floats:
        totals: Floats = (np.array(fleets) * (cheapest + self.route_prices)[:, None]).min(axis=1)
        return totals


@dataclass(frozen=True)
class Priced:
    duals: Duals
    walks: Walks
    cheapest: Floats  # by fleet: after exact pricing, no route has a lower reduced cost

    @property
    def bound(self) -> float:
        return self.duals.bound(self.cheapest)


def read_duals(
    network: Network, allowed: Bools, fleets: Fleets, rows: Sequence[Row], prices: Floats
) -> Duals:
    customers, nodes = network.instance.customers, len(network.costs)
    lower, upper = master_rows.limits(network, fleets, rows)
    limit = np.where(prices > 0, lower, upper)
    prices = np.where(np.isfinite(limit), prices, 0.0)  # drops noise of the wrong sign
    terms = prices * np.where(np.isfinite(limit), limit, 0.0)
    counted = slice(master_rows.first_fleet_row(network), master_rows.fixed_rows(network))
    terms[counted] = 0.0
    constant = math.fsum(terms) - SUM_ERROR * float(np.abs(terms).sum() + np.abs(prices).sum())

    priced = [
        (row, price)
        for row, price in zip(rows, prices[counted.stop :].tolist(), strict=True)
        if price
    ]
    is_cut = np.array([isinstance(row, CapacityCut) for row in rows], np.bool_)
    return Duals(
        network,
        allowed,
        np.concatenate([[0.0], prices[customers : counted.start]]),
        {row: -price for row, price in priced if isinstance(row, SubsetRow)},
        constant,
        prices[counted],
        fleets,
        np.pad(prices[:customers], (1, nodes - customers - 1)),
        priced,
        cuts_among(nodes, tuple(row for row in rows if isinstance(row, CapacityCut))),
        prices[counted.stop :][is_cut],
    )
