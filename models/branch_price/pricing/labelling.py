"""Labelling for ng-paths (Baldacci, Mingozzi and Roberti, 2011) under subset rows.

Loads are cut into buckets. Bucket by bucket, each node pulls in the labels of its predecessors
that would arrive with such a load, and keeps those that no label of its own dominates.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel
from vrpb.models.branch_price.pricing.consumption import grade, load_after, travel, uses_more
from vrpb.models.branch_price.pricing.labels import (
    CUT_WORDS,
    Graph,
    Labels,
    Records,
    best_completion,
    carried_memory,
    extend,
    penalty,
)

STEPS_AT_ONCE = 5_000_000
DONE, PAUSED, FULL = range(3)

CURSOR = np.dtype(
    [("bucket", np.int64), ("node", np.int64), ("steps", np.int64), ("again", np.bool_)], align=True
)


class Sweep(NamedTuple):
    """One labelling in progress."""

    exact: bool  # otherwise a node keeps only ever cheaper labels of each grade, one at a time
    to_beat: Floats  # [node, grade]: then, the cheapest label so far of that grade or a lower one
    load_limit: Ints  # by node
    heaviest: int  # the largest of those limits
    cost_limit: Floats  # [node, bucket]: a label at this cost or above is of no use
    cursor: Records
    pulled: Ints  # by arc: how many of its tail's labels have gone over it
    batch: Records  # scratch for the labels that one node pulls in
    order: Ints


class Joins(NamedTuple):
    """For each arc, a path through it; and the cheapest found through each node so far."""

    cost: Floats
    forward: Ints  # the index of the label at the tail
    backward: Ints  # and at the head
    best_at: Floats


@kernel
def sweep_on(graph: Graph, labels: Labels, sweep: Sweep) -> int:
    """Carry the labelling on for a slice of time. After FULL it cannot be resumed."""
    cursor = sweep.cursor[0]
    pause = cursor.steps + STEPS_AT_ONCE
    while cursor.bucket * graph.width <= sweep.heaviest:
        top = (cursor.bucket + 1) * graph.width - 1
        while cursor.node < len(graph.costs) - 1:
            if cursor.steps > pause:
                return PAUSED
            node = cursor.node + 1
            size = _pull(graph, labels, sweep, node, top)
            if size and not _settle(graph, labels, sweep, node, size):
                return FULL
            cursor.node += size < len(sweep.batch)
        # A customer lighter than a bucket is wide can be reached from within the same bucket.
        cursor.bucket += not cursor.again
        cursor.node, cursor.again = 0, False
    _index_cheapest(graph, labels)
    return DONE


@inlined
def _pull(graph: Graph, labels: Labels, sweep: Sweep, head: int, top: int) -> int:
    """Gather the extensions that arrive with at most `top`, until the batch is full.

    Labels are not quite in order of load, so one may be held up for a bucket behind a heavier one.
    From the bucket of the head's limit on, nothing is held up.
    """
    size, steps, resources, limit = 0, 0, graph.resources, sweep.load_limit[head]
    if min(top, limit) < max(resources.demand[head], resources.floor[head]):
        return 0
    to_beat = sweep.to_beat[head]
    for arc in range(graph.first[head], graph.first[head + 1]):
        tail, index = graph.tails[arc], sweep.pulled[arc]
        ready = resources.capacity
        if top < limit:
            ready = top - resources.demand[head] - travel(resources, sweep.batch[0], tail, head)
        while index < labels.stored[tail] and labels.at[tail, index].load <= ready:
            label = labels.at[tail, index]
            index += 1
            steps += 1
            cost = label.cost + graph.costs[tail, head]
            load = load_after(resources, label, tail, head)
            if load > limit or cost >= to_beat[grade(resources, label, len(to_beat))]:
                continue
            ceiling = sweep.cost_limit[head, load // graph.width]
            light = label.light + graph.is_light[head]
            if cost >= ceiling or light > graph.light_limit:
                continue
            memory = carried_memory(graph, label.memory, tail, head)
            if memory & 1:
                continue
            new = sweep.batch[size]
            if not extend(graph, label, tail, head, new) or new.cost >= ceiling:
                continue
            new.memory, new.light, new.parent, new.parent_node = memory | 1, light, index - 1, tail
            if sweep.exact:
                size += not _dominated(graph, labels, sweep, head, new)
            else:
                size += _beats(to_beat, grade(resources, new, len(to_beat)), new.cost)
            if size == len(sweep.batch):
                break
        sweep.pulled[arc] = index
        if size == len(sweep.batch):
            break
    sweep.cursor[0].steps += 4 * steps + graph.first[head + 1] - graph.first[head]
    return size


@inlined
def _beats(to_beat: Floats, lowest: int, cost: float) -> bool:
    """Whether the cost is a record for this grade, which it then is for the higher ones too."""
    record = cost < to_beat[lowest]
    for higher in range(lowest, len(to_beat)):
        to_beat[higher] = min(to_beat[higher], cost)
    return bool(record)


@inlined
def _dominated(graph: Graph, labels: Labels, sweep: Sweep, node: int, label: Any) -> bool:
    rank, found = labels.stored[node] - 1, False
    while rank >= 0 and not found:
        other = labels.at[node, np.uint32(labels.ranking[node, rank])]
        if other.cost > label.cost:
            break
        rank -= 1
        if other.memory & ~label.memory or uses_more(other, label) or other.light > label.light:
            continue
        cost = other.cost
        for word in range(CUT_WORDS):
            if cost <= label.cost:
                cost += penalty(graph, word, other.odd[word] & ~label.odd[word])
        found = cost <= label.cost
    sweep.cursor[0].steps += labels.stored[node] - rank
    return found


@inlined
def _settle(graph: Graph, labels: Labels, sweep: Sweep, node: int, size: int) -> bool:
    """Store the batch if there is room: lightest first, so that each meets its dominators."""
    batch, order, to_beat = sweep.batch, sweep.order, sweep.to_beat[node]
    for entry in range(size):
        order[entry] = entry
    stride = size
    while stride > 1:  # Shell sort
        stride = stride * 5 // 11 if stride > 4 else 1
        for end in range(stride, size):
            moving, slot = order[end], end
            while slot >= stride and _after(batch[order[slot - stride]], batch[moving]):
                order[slot] = order[slot - stride]
                slot -= stride
            order[slot] = moving

    for entry in range(size):
        label = batch[order[entry]]
        if label.cost > to_beat[grade(graph.resources, label, len(to_beat))]:
            continue
        if sweep.exact and entry and _dominated(graph, labels, sweep, node, label):
            continue
        index = rank = labels.stored[node]
        if index == labels.at.shape[1]:
            return False
        labels.at[node, index] = label
        labels.stored[node] += 1
        while rank and labels.at[node, labels.ranking[node, rank - 1]].cost < label.cost:
            labels.ranking[node, rank] = labels.ranking[node, rank - 1]
            rank -= 1
        labels.ranking[node, rank] = index
        if label.load + graph.least_step < (sweep.cursor[0].bucket + 1) * graph.width:
            sweep.cursor[0].again = True
    return True


@inlined
def _after(one: Any, other: Any) -> bool:
    return bool(one.load > other.load or (one.load == other.load and one.cost > other.cost))


@inlined
def _index_cheapest(graph: Graph, labels: Labels) -> None:
    for node in range(len(graph.costs)):
        row = labels.cheapest[node]
        for bucket in range(len(row)):
            row[bucket] = -1
        for rank in range(labels.stored[node]):
            row[labels.at[node, labels.ranking[node, rank]].load // graph.width] = rank
        for bucket in range(1, len(row)):
            row[bucket] = max(row[bucket], row[bucket - 1])


@kernel
def join_on(
    graph: Graph,
    forward: Labels,
    backward: Labels,
    joins: Joins,
    middle: int,
    limit: float,
    arc: int,
) -> int:
    """Join labels over the arcs from `arc` on, for a slice of time; returns the next arc.

    With `middle` below 0, finds for each arc some path through it that costs less than `limit`.
    Otherwise paths are joined only where their load passes `middle`, or at their end, and only
    if they are the cheapest so far at one end of that arc: the cheapest of all is among them.
    """
    steps, head = 0, 0
    while arc < len(graph.tails) and steps < STEPS_AT_ONCE:
        while graph.first[head + 1] <= arc:
            head += 1
        tail, wanted = graph.tails[arc], limit
        if middle >= 0:
            wanted = min(limit, max(joins.best_at[tail], joins.best_at[head]))
        top = backward.stored[head] - 1
        least = backward.at[head, backward.ranking[head, top]].cost if top >= 0 else math.inf
        for rank in range(forward.stored[tail] - 1, -1, -1):
            label = forward.at[tail, forward.ranking[tail, rank]]
            steps += 1
            if label.cost + graph.costs[tail, head] + least >= wanted:
                break
            if head and load_after(graph.resources, label, tail, head) <= middle:
                continue
            memory = carried_memory(graph, label.memory, tail, head)
            if memory & 1:
                continue
            cost, index, work = best_completion(
                graph, label, memory, tail, head, backward, wanted, middle < 0
            )
            steps += work
            if index >= 0:
                wanted = joins.cost[arc] = cost
                joins.forward[arc], joins.backward[arc] = forward.ranking[tail, rank], index
                joins.best_at[tail] = min(joins.best_at[tail], cost)
                joins.best_at[head] = min(joins.best_at[head], cost)
                if middle < 0:
                    break
        arc += 1
    return arc
