"""Strong branching on sums of arcs that are whole in every plan."""

import math
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np
from scipy.cluster.hierarchy import linkage

from vrpb.core.arrays import Floats, Ints
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.fleet_branching import branch_on_fleet
from vrpb.models.branch_price.master import walks
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.restricted_master import Master
from vrpb.models.branch_price.master.rows import Branch
from vrpb.models.network import Network

FRACTIONAL = 1e-5
Arcs = tuple[Ints, Ints]


def branch(context: Context, node: Node, master: Master) -> list[Node]:
    """Two nodes that share out this one's plans; none if it is closed or beyond help."""
    flow = master.flow()
    if children := branch_on_fleet(context, node, flow):
        return children
    candidates = [_split(flow, arcs) for arcs in _candidates(context, node, flow)]
    if not candidates:
        return _around_plan(context, node, flow)
    gains = master.gains([*chain(*candidates)], context.parameters.candidate_pivots)
    shares = np.clip(np.divide(gains, context.gap_above(node.bound)), 1e-6, 1.0)
    return [_child(node, row) for row in candidates[shares.reshape(-1, 2).prod(axis=1).argmax()]]


def _around_plan(context: Context, node: Node, flow: Floats) -> list[Node]:
    """The flow is whole, and rounding keeps the bound short of its cost: bar an arc, or fix it."""
    if walks.plan_of(context.network, flow) is None:
        return []
    customers = range(1, context.network.instance.customers + 1)
    for tail, head in np.argwhere(flow > 0.5).tolist():
        barred, fixed = node.allowed.copy(), node.allowed.copy()
        fixed[tail] &= tail not in customers
        fixed[:, head] &= head not in customers
        barred[tail, head], fixed[tail, head] = False, True
        if (node.allowed & ~fixed).any():
            return [replace(node, allowed=arcs, depth=node.depth + 1) for arcs in (barred, fixed)]
    node.bound = context.cutoff  # its only plan has been posted
    return []


def _split(flow: Floats, arcs: Arcs) -> tuple[Branch, Branch]:
    value = flow[arcs].sum()
    return Branch(*arcs, -math.inf, math.floor(value)), Branch(*arcs, math.ceil(value), math.inf)


def _child(node: Node, row: Branch) -> Node:
    child = replace(node, depth=node.depth + 1)
    if row.upper == 0:
        child.allowed = node.allowed.copy()
        child.allowed[row.tails, row.heads] = False
    else:
        child.rows = [*node.rows, row]
        if node.centre is not None:
            child.centre = np.append(node.centre, 0.0)
    return child


def _candidates(context: Context, node: Node, flow: Floats) -> list[Arcs]:
    """The most fractional edges, path ends and clusters; single arcs when those are whole."""
    network, counts = context.network, context.parameters.candidates
    edges: list[Arcs] = []
    for one, other in np.argwhere(np.triu(flow + flow.T) > FRACTIONAL).tolist():
        if one:
            edges.append((np.array([one, other]), np.array([other, one])))
        else:
            edges += [(np.array([0]), np.array([other])), (np.array([other]), np.array([0]))]
    ends: list[Arcs] = []
    if not network.whole:
        deliveries, pickups = (side.nodes for side in network.sides)
        ends += [(np.full(len(pickups), last), pickups) for last in deliveries[1:]]
        ends += [(deliveries, np.full(len(deliveries), first)) for first in pickups[1:]]
    clusters: list[Arcs] = []
    for members in chain.from_iterable(_clusters(network, group) for group in network.groups):
        tails, heads = np.nonzero(node.allowed[np.ix_(members, members)])
        clusters.append((members[tails], members[heads]))
    chosen = [*chain(*map(partial(_most_fractional, flow), (edges, ends, clusters), counts))]
    single = [(arc[:1], arc[1:]) for arc in np.argwhere(flow > FRACTIONAL)]
    return chosen or _most_fractional(flow, single, sum(counts))


def _clusters(network: Network, customers: Ints) -> list[Ints]:
    """Those of three or more that average linkage forms."""
    if len(customers) < 3:
        return []
    apart = network.instance.distances(customers[:, None], customers)
    apart = np.minimum(apart, apart.T)[np.triu_indices(len(customers), 1)]
    sets = list(customers[:, None])
    for one, other, _, _ in linkage(np.minimum(apart, network.ceiling), "average").tolist():
        sets.append(np.concatenate([sets[int(one)], sets[int(other)]]))
    return [members for members in sets if len(members) > 2]


def _most_fractional(flow: Floats, sums: list[Arcs], count: int) -> list[Arcs]:
    values = np.array([flow[arcs].sum() for arcs in sums])
    apart = np.abs(values - np.rint(values))
    return [sums[at] for at in np.argsort(-apart, kind="stable")[:count] if apart[at] > FRACTIONAL]
