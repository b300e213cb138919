"""A first plan: savings for the deliveries and for the pickups, then the halves are paired."""

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.instance import Instance
from vrpb.heuristic.ils.neighbours import Neighbours
from vrpb.heuristic.problem import DELIVERY, PICKUP, Problem

SAVINGS_NEIGHBOURS = 24
Routes = list[list[int]]


def construct(instance: Instance, problem: Problem, neighbours: Neighbours) -> Routes:
    """Routes within the capacity. There may be too many, and some may have only pickups."""
    deliveries = _savings(instance, problem, neighbours, DELIVERY)
    pickups = _savings(instance, problem, neighbours, PICKUP)
    if not deliveries:
        return pickups
    ends = np.array([half[-1] for half in deliveries])
    homewards = _lengths(instance, problem, ends, np.array(0))
    free = np.ones(len(deliveries), np.bool_)
    unpaired = []
    for half in sorted(pickups, key=lambda half: -float(instance.distances(0, half[0]))):
        if not free.any():
            unpaired.append(half)
            continue
        detours = _lengths(instance, problem, ends, np.array(half[0])) - homewards
        nearest = int(np.where(free, detours, np.inf).argmin())
        deliveries[nearest] += half
        free[nearest] = False
    return deliveries + unpaired


def _lengths(instance: Instance, problem: Problem, tails: Ints, heads: Ints) -> Floats:
    return np.minimum(instance.distances(tails, heads), problem.closed_road)


def _savings(instance: Instance, problem: Problem, neighbours: Neighbours, kind: int) -> Routes:
    """Clarke and Wright's (1964) merges among near customers of one kind."""
    customers = 1 + np.flatnonzero(problem.kind[1:] == kind)
    near = neighbours.by_kind[kind, customers, :SAVINGS_NEIGHBOURS]
    tails, heads = np.broadcast_to(customers[:, None], near.shape)[near > 0], near[near > 0]
    depot = np.array(0)
    savings = _lengths(instance, problem, tails, depot) + _lengths(instance, problem, depot, heads)
    savings += problem.vehicle_cost - _lengths(instance, problem, tails, heads)
    order = np.argsort(-savings, kind="stable")[: np.count_nonzero(savings >= 0)]

    half_at = {customer: [customer] for customer in customers.tolist()}  # keyed by both its ends
    load_at = problem.demand.tolist()
    for tail, head in zip(tails[order].tolist(), heads[order].tolist(), strict=True):
        first, second = half_at.get(tail), half_at.get(head)
        load = load_at[tail] + load_at[head]
        if first is None or second is None or first is second or load > problem.capacity:
            continue
        if not problem.symmetric and (first[-1] != tail or second[0] != head):
            continue
        merged = (
            first[:: 1 if first[-1] == tail else -1] + second[:: 1 if second[0] == head else -1]
        )
        del half_at[tail], half_at[head]
        for end in (merged[0], merged[-1]):
            half_at[end], load_at[end] = merged, load
    return [half for end, half in half_at.items() if end == half[0]]
