"""Notes on branch-cut-and-price, in the terms of a proof: types, customers, and 0 for a depot."""

from dataclasses import replace
from typing import Any

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.instance import Instance
from vrpb.core.runtime.notes import Note, Notes
from vrpb.models.branch_price.context import Context
from vrpb.models.branch_price.master.duals import Priced
from vrpb.models.branch_price.master.node import Node
from vrpb.models.branch_price.master.rows import Branch, CapacityCut
from vrpb.models.network import Network

MAX_PRICED = 5_000  # customers; the checker prices no routes over more


def with_provable_ceiling(network: Network) -> Network:
    return replace(network, ceiling=max(network.ceiling, _ceiling(network.instance)))


def note_too_many(instance: Instance, notes: Notes, stops: list[int]) -> None:
    """All routes together cannot visit these stops, so each may earn more than any plan costs."""
    ceiling, chosen = _ceiling(instance), np.isin(np.arange(1, instance.customers + 1), stops)
    notes.add(Note(ceiling, "arcs", {"visits": 0 * chosen}))  # serves where no arc leads to one
    if instance.customers <= MAX_PRICED:
        remembered = np.tile(chosen, (instance.customers, 1))
        notes.add(Note(ceiling, "routes", {"visits": ceiling * chosen, "neighbours": remembered}))


def _ceiling(instance: Instance) -> float:
    """A bound that reaches this one shows the checker, too, that no plan exists."""
    nodes = np.arange(len(instance.ids))
    rows = (instance.distances(node, nodes) for node in nodes)
    longest = max(row.max(where=np.isfinite(row), initial=0.0) for row in rows)
    trips = [k.fixed_cost + 2 * k.distance_cost * longest for k in instance.vehicle_types]
    dearest = instance.skip_costs[instance.optional].max(initial=max(trips))
    return float(1.01 * instance.customers * dearest + 1)


def note_pricing(context: Context, node: Node, priced: Priced) -> None:
    """After an exact pricing."""
    if node.notes is not None and node.notes.improves("routes", priced.bound):
        node.notes.add(_note(context, node, priced))


def note_elimination(context: Context, node: Node, priced: Priced) -> None:
    """After the node's arcs and pools have been narrowed under these prices."""
    if node.notes is not None:
        network = context.network
        legs = _types(network) if network.whole else [1, 2]
        listed = [leg for leg, pool in zip(legs, node.pools, strict=True) if pool is not None]
        node.notes.eliminations.append(_note(context, node, priced, eliminate=True, list=listed))


def note_branch(context: Context, node: Node, children: list[Node]) -> None:
    """The children are the low side and the high side. Each gets notes of its own."""
    if node.notes is None:
        return
    network, (low, high) = context.network, children
    rows = [child.rows[-1] if len(child.rows) > len(node.rows) else None for child in children]
    if low.fleets != node.fleets:
        at = next(at for at, fleet in enumerate(low.fleets) if fleet != node.fleets[at])
        branch = {"arcs": None, "type": _types(network)[at], "at_most": low.fleets[at][1]}
    elif isinstance(rows[1], Branch):
        branch = _on_arcs(network, rows[1].tails, rows[1].heads, int(rows[1].lower) - 1)
    else:
        tails, heads = np.nonzero(node.allowed & ~low.allowed)
        branch = _on_arcs(network, tails, heads, 0)
    low.notes, high.notes = sides = [Notes(rows=(*node.notes.rows, row)) for row in rows]
    node.notes.split = branch, sides[0], sides[1]


def _types(network: Network) -> list[int]:
    """By fleet. Skips come after the vehicle types."""
    skips = len(network.instance.vehicle_types) + 1
    return [side.vehicle_type or skips for side in network.sides] if network.whole else [1]


def _on_arcs(network: Network, tails: Ints, heads: Ints, at_most: int) -> dict[str, Any]:
    """Whole routes leave from a node of their type: never from node 0, nor into such a node."""
    customers, kind = network.instance.customers, None
    if network.whole:
        real = (tails > 0) & (heads <= customers)
        tails, heads = tails[real], heads[real]
        if tails.max() > customers:
            kind, tails = _types(network)[tails.max() - customers - 1], 0 * tails
    return {"arcs": np.column_stack([tails, heads]).tolist(), "type": kind, "at_most": at_most}


def _note(context: Context, node: Node, priced: Priced, **flags: Any) -> Note:
    assert node.notes is not None
    network, duals, above = context.network, priced.duals, node.notes.rows
    own = slice(1, network.instance.customers + 1)
    sets = [(row.members, p) for row, p in duals.rows if isinstance(row, CapacityCut)]
    if network.pooled and len(node.fleets) == 1 and network.instance.fleet != "exact":
        # A proof counts routes by type, so the fewest of all types together become a set's need.
        sets.append((network.groups[0], priced.cheapest[0] + duals.route_prices[0]))
    hints = {
        "visits": duals.visits[own],
        "links": 0 * duals.visits[own]
        if network.whole
        else (duals.potentials * network.homeward)[1:],
        "sets": sets,
        "triples": [
            ({"members": row.members, "memory": row.memory}, p)
            for row, p in duals.penalties.items()
        ],
        "branches": [
            (above.index(row), abs(p)) for row, p in duals.rows if isinstance(row, Branch)
        ],
        "neighbours": node.memory[own, own],
        "main_only": node.main_alone,
    }
    return Note(priced.bound, "routes", hints | flags, context.cutoff)
