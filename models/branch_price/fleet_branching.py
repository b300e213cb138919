"""Branches on the number of routes in a fleet."""

import math
from dataclasses import replace

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.columns import Columns
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import first_fleet_row, fixed_rows
from vrpb.models.network import Network

FRACTIONAL = 0.01


def branch_on_fleet(context: Context, node: Node, flow: Floats) -> list[Node]:
    """On the most fractional one; no children if all are whole."""
    routes = _routes(context.network, flow)
    apart = _fractions(node, routes)
    if not apart.any():
        return []
    return _children(context, replace(node, depth=node.depth + 1), routes, int(apart.argmax()))


def branch_early(context: Context, node: Node, master: Columns, value: float) -> list[Node]:
    """Only where fractions of vehicles save much of the gap above `value`. The children are roots.

    Cuts hardly close such a gap, and prices that pay for vehicles by load make pricing slow.
    """
    network, plan, parameters = context.network, context.run.plan, context.parameters
    if not network.whole or plan is None or network.instance.customers > parameters.early_customers:
        return []
    starts, openings = [side.nodes[0] for side in network.sides], _openings(context)
    planned = (walks.of_plan(network, plan)[:, :1] == starts).sum(axis=0)
    routes = _routes(network, master.flow())
    stakes = openings * _fractions(node, routes)
    saved = min(openings @ (planned - routes), stakes.max())
    if saved <= parameters.early_share * max(0.0, context.cutoff - value):
        return []
    node = replace(node, centre=master.prices)
    low, high = _children(context, node, routes, int(stakes.argmax()))
    return [low, replace(high, centre=opening_prices(context, high))]


def opening_prices(context: Context, node: Node) -> Floats:
    """To start from: a route that must be driven gets back what it costs to open."""
    network, due = context.network, np.array(node.fleets)[:, 0] > 0
    return np.pad(_openings(context) * due, (first_fleet_row(network), len(node.rows)))


def _openings(context: Context) -> Floats:
    """By fleet: the fixed cost of a route, or the least skip cost."""
    instance = context.network.instance
    fixed = [kind.fixed_cost for kind in instance.vehicle_types]
    costs = [instance.skip_costs[instance.optional].min(initial=math.inf), *fixed]
    return np.array([min(costs[kind], context.cutoff) for kind in _kinds(context.network)])


def _kinds(network: Network) -> list[int]:
    """By fleet: its vehicle type, or 0 for skips."""
    return [side.vehicle_type or 0 for side in network.sides] if network.whole else [1]


def _routes(network: Network, flow: Floats) -> Floats:
    starts = flow[network.instance.customers + 1 :] if network.whole else flow[:1]
    routes: Floats = starts.sum(axis=1)
    return routes


def _fractions(node: Node, routes: Floats) -> Floats:
    """By fleet: how far its routes are from a whole number within its range."""
    within = np.clip(routes, *np.transpose(node.fleets))
    apart = np.abs(within - np.rint(within))
    return np.where(apart > FRACTIONAL, apart, 0.0)


def _children(context: Context, node: Node, routes: Floats, at: int) -> list[Node]:
    fleets = node.fleets
    halves = (fleets[at][0], math.floor(routes[at])), (math.ceil(routes[at]), fleets[at][1])
    low, high = (replace(node, fleets=(*fleets[:at], half, *fleets[at + 1 :])) for half in halves)
    if context.network.whole and low.centre is not None:
        low.centre = low.centre + _price_of_room(context, low)
    return [low, high]


def _price_of_room(context: Context, node: Node) -> Floats:
    """If the fleets cannot hold some load: a change of prices that lifts the bound past the cutoff.

    Each stop earns by its load, and each route pays as if it were full.
    """
    network, instance = context.network, context.network.instance
    stops, kinds = slice(1, instance.customers + 1), _kinds(network)
    change = np.zeros(fixed_rows(network) + len(node.rows))
    for loads in (instance.cargo.deliveries[stops], instance.cargo.pickups[stops]):
        skipped = loads[instance.optional[stops]].max(axis=0, initial=0)
        rooms = np.vstack([skipped, instance.cargo.capacities])[kinds].astype(np.float64)
        short = loads.sum(axis=0) - np.array(node.fleets)[:, 1] @ rooms
        for unit in np.flatnonzero(short > context.parameters.shortfall * loads.sum(axis=0)):
            rate = 2 * (context.cutoff - node.bound) / short[unit]
            change[: len(loads)] = rate * loads[:, unit]
            change[first_fleet_row(network) : fixed_rows(network)] = -rate * rooms[:, unit]
    return change
