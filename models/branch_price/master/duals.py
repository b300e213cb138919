"""What a vector of row prices makes of arc costs, and the bound that it proves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrpb.core.arrays import Bools, Floats
from vrpb.core.runtime.compiled import kernel
from vrpb.models.branch_price.master import rows as master_rows
from vrpb.models.branch_price.master.rows import Branch, CapacityCut, Row, SubsetRow
from vrpb.models.branch_price.master.walks import Walks
from vrpb.models.network import Fleets, Network
from vrpb.models.scaling import SUM_ERROR


@dataclass(frozen=True)
class Duals:
    """Any prices at all, from a solved master or not, give valid bounds in this form."""

    costs: Floats  # reduced by every row but the balance rows and the subset rows; see `Side.graph`
    potentials: Floats  # the balance rows' prices, by node; they cancel along a whole route
    penalties: dict[SubsetRow, float]  # what a path pays for each unit of coefficient
    constant: float  # prices times limits, without the fleet row
    route_prices: Floats  # by fleet
    fleets: Fleets
    visits: Floats  # the price of each customer, by node
    rows: list[tuple[Row, float]]  # those beyond the fixed ones that have a price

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
    cuts = [(row, price) for row, price in priced if isinstance(row, CapacityCut)]
    inside = master_rows.membership(nodes, [row for row, _ in cuts])
    cut_prices = np.array([price for _, price in cuts])
    costs = np.where(allowed, 0.0 if network.whole else network.costs, np.inf)
    if network.whole:
        costs[customers + 1 :] -= prices[counted, None]
    else:
        costs -= prices[counted] * network.is_link
    visits = np.pad(prices[:customers], (1, nodes - customers - 1))
    _take_off_visits(costs, visits, network.homeward.copy(), network.is_link, inside, cut_prices)
    for row, price in priced:
        if isinstance(row, Branch):
            costs[row.tails, row.heads] -= price
    return Duals(
        costs,
        np.concatenate([[0.0], prices[customers : counted.start]]),
        {row: -price for row, price in priced if isinstance(row, SubsetRow)},
        constant,
        prices[counted],
        fleets,
        visits,
        priced,
    )


@kernel
def _take_off_visits(
    costs: Floats, visits: Floats, pickup: Bools, is_link: Bools, inside: Bools, prices: Floats
) -> None:
    """An arc earns the price of its outer end, and of each cut that holds that end alone."""
    for tail in range(len(costs)):
        for head in range(len(costs)):
            if costs[tail, head] < math.inf and not is_link[tail, head]:
                outer, inner = (tail, head) if pickup[tail] else (head, tail)
                earned = visits[outer]
                for cut in range(len(prices)):
                    earned += prices[cut] * (inside[outer, cut] & (not inside[inner, cut]))
                costs[tail, head] -= earned
