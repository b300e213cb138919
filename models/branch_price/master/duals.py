"""What a vector of row prices makes of arc costs, and the bound that it proves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrpb.core.arrays import Bools, Floats
from vrpb.core.runtime.compiled import kernel
from vrpb.models.branch_price.master import rows as master_rows
from vrpb.models.branch_price.master.rows import Branch, CapacityCut, Row, SubsetRow
from vrpb.models.network import Network
from vrpb.models.scaling import SUM_ERROR


@dataclass(frozen=True)
class Duals:
    """Any prices at all, from a solved master or not, give valid bounds in this form."""

    costs: Floats  # reduced by every row but the balance rows and the subset rows
    potentials: Floats  # the balance rows' prices, by node; they cancel along a whole route
    penalties: dict[SubsetRow, float]  # what a path pays for each unit of coefficient
    constant: float  # prices times limits, without the fleet row
    route_price: float
    fleet: tuple[int, int]

    def bound(self, cheapest_route: float) -> float:
        """No plan of the node costs less, given that no route's reduced cost is lower."""
        return self.constant + min(n * (cheapest_route + self.route_price) for n in self.fleet)

    def room(self, cheapest_route: float, cutoff: float) -> float:
        """A plan with a route of at least this reduced cost costs at least `cutoff`."""
        net = cheapest_route + self.route_price
        others = min((routes - 1) * net for routes in self.fleet)
        return cutoff - self.constant - others - self.route_price


def read_duals(
    network: Network, allowed: Bools, fleet: tuple[int, int], rows: Sequence[Row], prices: Floats
) -> Duals:
    customers, pickup = network.instance.customers, network.instance.is_pickup
    lower, upper = master_rows.limits(network, fleet, rows)
    limit = np.where(prices > 0, lower, upper)
    prices = np.where(np.isfinite(limit), prices, 0.0)  # drops noise of the wrong sign
    terms = prices * np.where(np.isfinite(limit), limit, 0.0)
    route_price = float(prices[2 * customers])
    terms[2 * customers] = 0.0
    constant = math.fsum(terms) - SUM_ERROR * float(np.abs(terms).sum() + np.abs(prices).sum())

    priced = [
        (row, price)
        for row, price in zip(rows, prices[2 * customers + 1 :].tolist(), strict=True)
        if price
    ]
    cuts = [(row, price) for row, price in priced if isinstance(row, CapacityCut)]
    inside = master_rows.membership(customers + 1, [row for row, _ in cuts])
    cut_prices = np.array([price for _, price in cuts])
    costs = np.where(allowed, network.costs, np.inf)
    costs -= route_price * network.is_link
    visits = np.concatenate([[0.0], prices[:customers]])
    _take_off_visits(costs, visits, pickup, network.is_link, inside, cut_prices)
    for row, price in priced:
        if isinstance(row, Branch):
            costs[row.tails, row.heads] -= price
    return Duals(
        costs,
        np.concatenate([[0.0], prices[customers : 2 * customers]]),
        {row: -price for row, price in priced if isinstance(row, SubsetRow)},
        constant,
        route_price,
        fleet,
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
