"""Labelling for ng-paths (Baldacci, Mingozzi and Roberti, 2011) under subset rows.

Loads are cut into buckets. Bucket by bucket, each node pulls in the labels of its predecessors
that would arrive with such a load, and keeps those that no label of its own dominates. A label that
remembers only its own node dominates all that are dearer and heavier, so most long arcs are passed
over for a whole bucket at a time.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel
from vrpb.models.branch_price.pricing.consumption import (
    grade,
    load_after,
    travel,
    uses_more,
    uses_pairs,
)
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

STEPS_AT_ONCE = 2_000_000
DONE, PAUSED, FULL = range(3)

GLANCE = 64  # labels that are passed over by their memory alone, before a cost is looked at
STAMP = 1 << 32  # more than a node has labels

CURSOR = np.dtype(
    [
        ("bucket", np.int64),
        ("node", np.int64),
        ("steps", np.int64),
        ("again", np.bool_),  # whether the bucket needs another pass
        ("repeating", np.bool_),  # whether this is one
    ],
    align=True,
)


class Sweep(NamedTuple):
    """One labelling in progress."""

    exact: bool  # otherwise a node keeps only ever cheaper labels of each grade, one at a time
    to_beat: Floats  # [node, grade]: from this cost on, no label of that grade is kept any more
    unburdened: Floats  # by node: the same, once the bucket is done
    load_limit: Ints  # by node
    heaviest: int  # the largest of those limits
    cost_limit: Floats  # [bucket, node]: a label at this cost or above is of no use
    cursor: Records
    pulled: Ints  # by arc: the bucket times STAMP, plus the first label not yet tried in it
    batch: Records  # scratch for the labels that one node pulls in
    order: Ints
    rivals: Ints  # by a hash of the memory: some place in the batch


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
    while cursor.bucket < len(labels.least):
        while (
            cursor.node < len(labels.stored) - 1 and cursor.bucket << graph.shift <= sweep.heaviest
        ):
            if cursor.steps > pause:
                return PAUSED
            node = cursor.node + 1
            size = _pull(graph, labels, sweep, node)
            if size and not _settle(graph, labels, sweep, node, size):
                return FULL
            cursor.node += size < len(sweep.batch)
        # A customer lighter than a bucket is wide can be reached from within the same bucket.
        if not cursor.again:
            _next_bucket(labels, sweep)
        cursor.node, cursor.repeating, cursor.again = 0, cursor.again, False
    _index_cheapest(graph, labels)
    return DONE


@inlined
def _next_bucket(labels: Labels, sweep: Sweep) -> None:
    bucket = sweep.cursor[0].bucket = sweep.cursor[0].bucket + 1
    for node in range(len(labels.stored) * (bucket < len(labels.least))):
        labels.up_to[bucket, node] = labels.stored[node]
        labels.least[bucket, node] = labels.least[bucket - 1, node]
        sweep.to_beat[node, 0] = min(sweep.to_beat[node, 0], sweep.unburdened[node])


@inlined
def _pull(graph: Graph, labels: Labels, sweep: Sweep, head: int) -> int:
    """Gather the extensions that arrive with a load in the bucket, until the batch is full."""
    resources, cursor, shift = graph.resources, sweep.cursor[0], graph.shift
    bottom, stamp, demand = cursor.bucket << shift, cursor.bucket * STAMP, resources.demand[head]
    top = min(bottom + (1 << shift) - 1, sweep.load_limit[head])
    if top < max(bottom, demand, resources.floor[head]) or (cursor.repeating and demand >> shift):
        return 0
    size, steps, to_beat = 0, 0, sweep.to_beat[head]
    ceiling = min(sweep.cost_limit[cursor.bucket, head], to_beat[0])
    for arc in range(np.uint64(graph.first[head]), np.uint64(graph.first[head + 1])):
        tail, arc_cost = graph.tails[arc], graph.costs[arc]
        step = demand + travel(resources, sweep.batch[0], tail, head)
        last = np.uint64(max(0, top - step) >> shift)
        if labels.least[last, np.uint64(tail)] + arc_cost >= ceiling:
            continue
        before = -1 if resources.floor[head] >= bottom else ((bottom - step) >> shift) - 1
        start = max(labels.up_to[before, tail] if before >= 0 else 0, sweep.pulled[arc] - stamp)
        for index in range(start, labels.up_to[last, tail]):
            label = labels.at[np.uint64(tail), np.uint64(index)]
            sweep.pulled[arc] = stamp + index + 1
            steps += 1
            cost, load = label.cost + arc_cost, load_after(resources, label, tail, head)
            if (cost >= ceiling) | (load > top) | (load < bottom):
                continue
            light = label.light + graph.is_light[head]
            if light > graph.light_limit or cost >= to_beat[grade(resources, label, len(to_beat))]:
                continue
            memory = carried_memory(graph, label.memory, tail, head)
            new = sweep.batch[size]
            if memory & 1 or not extend(graph, label, tail, head, cost, new) or new.cost >= ceiling:
                continue
            new.memory, new.light, new.parent, new.parent_node = memory | 1, light, index, tail
            steps += 4
            if sweep.exact:
                size += _joins_batch(graph, labels, sweep, head, size)
                if load == bottom:
                    ceiling = min(ceiling, _unburdened_cost(graph, head, new))
            else:
                size += _beats(to_beat, grade(resources, new, len(to_beat)), new.cost)
                ceiling = min(ceiling, to_beat[0])
            if size == len(sweep.batch):
                return size
    cursor.steps += steps + (graph.first[head + 1] - graph.first[head]) // 4
    return size


@inlined
def _joins_batch(graph: Graph, labels: Labels, sweep: Sweep, node: int, size: int) -> bool:
    """Whether the label after the batch needs that place. It may take a like one's instead."""
    new = sweep.batch[size]
    slot = (new.memory + (new.odd[0] + new.odd[1]) * 40_503 % 65_521) & (len(sweep.rivals) - 1)
    place = sweep.rivals[slot]
    if place < size and _dominates(graph, node, sweep.batch[place], new):
        return False
    if place < size and _dominates(graph, node, new, sweep.batch[place]):
        sweep.batch[place] = new
        return False
    if _dominated(graph, labels, sweep, node, new):
        return False
    sweep.rivals[slot] = size
    return True


@inlined
def _unburdened_cost(graph: Graph, node: int, label: Any) -> float:
    """The label dominates every one that costs this much and has no less load."""
    if label.memory != 1 or label.light or uses_pairs(label):
        return math.inf
    cost: float = label.cost
    for word in range(CUT_WORDS):
        cost += penalty(graph, node, word, label.odd[word])
    return cost


@inlined
def _beats(to_beat: Floats, lowest: int, cost: float) -> bool:
    """Whether the cost is a record for this grade, which it then is for the higher ones too."""
    record = cost < to_beat[lowest]
    for higher in range(lowest, len(to_beat)):
        to_beat[higher] = min(to_beat[higher], cost)
    return bool(record)


@inlined
def _dominates(graph: Graph, node: int, one: Any, other: Any) -> bool:
    burdened = (one.memory & ~other.memory != 0) | (one.light > other.light)
    if burdened | uses_more(one, other) | (one.cost > other.cost):
        return False
    cost = one.cost
    for word in range(CUT_WORDS):
        rows = one.odd[word] & ~other.odd[word]
        while rows and cost <= other.cost:
            cost += penalty(graph, node, word, rows & -rows)
            rows &= rows - 1
    return bool(cost <= other.cost)


@inlined
def _dominated(graph: Graph, labels: Labels, sweep: Sweep, node: int, label: Any) -> bool:
    at, ranking, memories = labels.at[node], labels.ranking[node], labels.memories[node]
    rank, found, steps, barred = labels.stored[node] - 1, False, 0, np.uint32(~label.memory)
    while rank >= 0 and not found:
        last = max(0, rank - GLANCE)
        while rank > last and memories[np.uint64(rank)] & barred:
            rank -= 1
        other = at[np.uint32(ranking[np.uint64(rank)])]
        if other.cost > label.cost:
            break
        rank, steps, found = rank - 1, steps + 1, _dominates(graph, node, other, label)
    sweep.cursor[0].steps += steps + (labels.stored[node] - rank) // 16
    return found


@inlined
def _settle(graph: Graph, labels: Labels, sweep: Sweep, node: int, size: int) -> bool:
    """Store the batch if there is room: lightest first, so that each meets its dominators."""
    batch, order, to_beat = sweep.batch, sweep.order, sweep.to_beat[node]
    bucket = sweep.cursor[0].bucket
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
        index = labels.stored[node]
        if index == labels.at.shape[1]:
            return False
        labels.at[node, index] = label
        labels.stored[node] = labels.up_to[bucket, node] = index + 1
        labels.least[bucket, node] = min(labels.least[bucket, node], label.cost)
        sweep.unburdened[node] = min(sweep.unburdened[node], _unburdened_cost(graph, node, label))
        _rank(labels, node, index)
        if (label.load + graph.least_step) >> graph.shift == bucket:
            sweep.cursor[0].again = True
    return True


@inlined
def _rank(labels: Labels, node: int, index: int) -> None:
    at, ranking, memories = labels.at[node], labels.ranking[node], labels.memories[node]
    place, beyond = 0, index
    while place < beyond:
        half = (place + beyond) // 2
        dearer = at[np.uint32(ranking[half])].cost >= at[index].cost
        place, beyond = half + 1 if dearer else place, beyond if dearer else half
    for rank in range(index, place, -1):
        ranking[np.uint64(rank)] = ranking[np.uint64(rank - 1)]
        memories[np.uint64(rank)] = memories[np.uint64(rank - 1)]
    ranking[place], memories[place] = index, np.uint32(at[index].memory)


@inlined
def _after(one: Any, other: Any) -> bool:
    return bool(one.load > other.load or (one.load == other.load and one.cost > other.cost))


@inlined
def _index_cheapest(graph: Graph, labels: Labels) -> None:
    for node in range(len(labels.stored)):
        row = labels.cheapest[node]
        for bucket in range(len(row)):
            row[bucket] = -1
        for rank in range(labels.stored[node]):
            row[labels.at[node, labels.ranking[node, rank]].load >> graph.shift] = rank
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
        least = backward.least[-1, head]
        for rank in range(forward.stored[tail] - 1, -1, -1):
            label = forward.at[tail, forward.ranking[tail, rank]]
            steps, start = steps + 1, label.cost + graph.costs[arc]
            if start + least >= wanted:
                break
            if head and load_after(graph.resources, label, tail, head) <= middle:
                continue
            memory = carried_memory(graph, label.memory, tail, head)
            if memory & 1:
                continue
            cost, index, work = best_completion(
                graph, label, memory, tail, head, start, backward, wanted, middle < 0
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
