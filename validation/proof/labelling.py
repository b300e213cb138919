"""Searches through all paths of one leg. A label is a row of whole numbers that sums up a path."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, kernel
from vrpb.validation.proof.problem import NONE, Limits

# LEAST is at most the cost of this label and of all before it at its node. After MEMORY come the
# peak and the sum of each pair, and then a bit for each triple of which one visit is pending.
COST, LEAST, MAIN, MEMORY, PAIRS = range(5)
WORD, ROUNDS = 63, 32  # triples in one number, and slices of the main resource
COST_RANGE, MAX_NUMBERS, MAX_LISTED = 2**57, 2**27, 2**24  # beyond them a search is given up
Labels = tuple[Ints, Ints]  # [node, place, field], and how many there are at each node


class Graph(NamedTuple):
    costs: Ints  # going on to node 0 ends the path
    limits: Limits
    neighbours: Ints  # [node, bit]; bit 0 is the node itself
    bits: Ints  # [node, neighbour]: the bit's value, or 0
    members: Ints  # [node, word] of triples
    memory: Ints  # [tail, head, word]
    penalties: Ints  # [node, bit]

    def reversed(self) -> "Graph":
        return self._replace(costs=self.costs.T.copy(), limits=self.limits.reversed())


class Search(NamedTuple):
    """Beyond `middle`, a path counts only if a label of `guide` completes it below `limit[0]`."""

    guide: Labels
    middle: int
    limit: Ints
    cheapest: bool  # whether such a path just lowers the limit, and is not extended
    used: Ints  # [tail, head]: 1 where there was such a path
    sent: Ints  # [head, tail]: how many of the tail's labels have gone over the arc


def search(
    graph: Graph, guide: Labels | None, middle: int, limit: int = NONE, cheapest: bool = False
) -> tuple[Labels, Search]:
    """The labels, by rising main resource. With no guide, those up to `middle`."""
    size, horizon = len(graph.costs), int(graph.limits.high[0])
    width = PAIRS + 2 * len(graph.limits.room) + graph.members.shape[1]
    rows, counts = np.zeros((size, 32, width), np.int64), np.zeros(size, np.int64)
    used, sent = np.zeros((2, size, size), np.int64)
    state = Search(guide or (rows, 0 * counts), middle, np.array([limit]), cheapest, used, sent)
    counts[0] = 1  # the empty path
    for top in (*(horizon * turn // ROUNDS for turn in range(1, ROUNDS)), NONE):
        while added := _pull(graph, rows, counts, state, top):
            if added < 0 and 2 * rows.size > MAX_NUMBERS:
                raise OverflowError
            rows = np.hstack([rows, rows]) if added < 0 else rows
    for own, count in zip(rows, counts, strict=True):
        own[:count] = own[np.argsort(own[:count, MAIN])]
        own[:count, LEAST] = np.minimum.accumulate(own[:count, COST])
    return (rows, counts), state


@kernel
def _pull(graph: Graph, rows: Ints, counts: Ints, state: Search, top: int) -> int:
    """Send on each waiting label that stays within `top`. Gives how many are kept; -1 if full."""
    new, added = np.zeros(rows.shape[2], np.int64), 0
    for head in range(len(counts)):
        fresh = counts[head]  # the labels from here on have not been sent anywhere
        bar = fresh - 1 if state.middle >= 0 else -1  # a label with no burden but cost and main
        while bar >= 0 and (rows[head, bar, MEMORY] != 1 or rows[head, bar, PAIRS:].any()):
            bar -= 1
        for tail in range(len(counts)):
            cost, use = graph.costs[tail, head], graph.limits.use[tail, head]
            for place in range(state.sent[head, tail], counts[tail] * (cost < NONE)):
                old, least = rows[tail, place], rows[head, bar]
                if old[MAIN] + use > top:
                    break
                if counts[head] == rows.shape[1]:
                    return -1
                state.sent[head, tail] += 1
                beaten = old[COST] + cost >= least[COST] and old[MAIN] + use >= least[MAIN]
                if (beaten and bar >= 0) or not _drive(graph, old, tail, head, new):
                    continue
                if head == 0 or new[MAIN] > state.middle:
                    total = _completed(graph, new, head, state.guide, state.limit[0])
                    if total >= state.limit[0]:
                        continue
                    state.used[tail, head] = 1
                    if state.cheapest:
                        state.limit[0] = total
                        continue
                if head and _serve(graph, new, head):
                    added += _keep(graph, (rows, counts), head, fresh, new)
    return added


@inlined
def _drive(graph: Graph, old: Ints, tail: int, head: int, new: Ints) -> bool:
    """Write the label on arrival; False if the arc is closed, late or to a remembered customer."""
    limits, words = graph.limits, len(new) - graph.members.shape[1]
    new[MAIN] = max(old[MAIN] + limits.use[tail, head], limits.low[head])
    if new[MAIN] > limits.high[head] or graph.costs[tail, head] == NONE:
        return False
    new[COST], new[MEMORY], rest = old[COST] + graph.costs[tail, head], 0, old[MEMORY]
    while rest:
        new[MEMORY] |= graph.bits[head, graph.neighbours[tail, trailing_zeros(rest)]]
        rest &= rest - 1
    for field in range(PAIRS, words):
        new[field] = old[field] + limits.along[tail, head, (field - PAIRS) // 2]
    for field in range(words, len(new)):
        new[field] = old[field] & graph.memory[tail, head, field - words]
    if limits.day < NONE:  # how long before the horizon the vehicle has left, and has been busy
        away, busy = words - 2, words - 1
        new[busy] += limits.use[tail, head]
        new[away] = max(new[away], new[busy] + limits.high[0] - limits.high[head])
        if max(new[busy], new[MAIN] + new[away] - limits.high[0]) > limits.day:
            return False
    return not new[MEMORY] & 1


@inlined
def _serve(graph: Graph, label: Ints, node: int) -> bool:
    """Add the visit to a label that has arrived; False if it passes a limit."""
    limits, words = graph.limits, len(label) - graph.members.shape[1]
    label[MEMORY] |= 1
    for word in range(graph.members.shape[1]):
        label[COST] += _fine(graph, node, word, label[words + word] & graph.members[node, word])
        label[words + word] ^= graph.members[node, word]
    if abs(label[COST]) > COST_RANGE:
        raise OverflowError
    for pair in range(len(limits.room)):
        peak, past = PAIRS + 2 * pair, limits.ordered and limits.on[node, pair] > 0
        label[peak + 1] += limits.on[node, pair]
        label[peak] = max(0 if past else label[peak] + limits.off[node, pair], label[peak + 1])
        if label[peak] > limits.room[pair]:
            return False
    return True


@inlined
def _fine(graph: Graph, node: int, word: int, triples: int) -> int:
    total = 0
    while triples:
        total += graph.penalties[node, WORD * word + trailing_zeros(triples)]
        triples &= triples - 1
    return total


@inlined
def _completed(graph: Graph, label: Ints, node: int, guide: Labels, limit: int) -> int:
    """The least cost of an arriving label with one from the other end, or else the limit."""
    rows, limits, room = guide[0][node], graph.limits, graph.limits.room
    words, place, beyond = PAIRS + 2 * len(room), 0, guide[1][node]
    while place < beyond:  # find the first that leaves too little of the main resource
        half = (place + beyond) // 2
        fits = label[MAIN] + rows[half, MAIN] <= graph.limits.high[0]
        place, beyond = (half + 1, beyond) if fits else (place, half)
    while place and label[COST] + rows[place - 1, LEAST] < limit:
        place -= 1
        other, total = rows[place], label[COST] + rows[place, COST]
        if total < limit and not label[MEMORY] & other[MEMORY]:
            for field in range(PAIRS, words):  # the peak of each meets the sum of the other
                if label[field] + other[field ^ 1] > room[(field - PAIRS) // 2]:
                    total = limit
            if limits.day < NONE:  # busy, and from the latest departure to the earliest return
                start = max(other[MAIN] + label[words - 1], label[words - 2])
                end = max(label[MAIN] + other[words - 1], other[words - 2])
                lasts = max(label[words - 1] + other[words - 1], start + end - limits.high[0])
                total = limit if lasts > limits.day else total
            for field in range(words, len(label)):
                total += _fine(graph, node, field - words, label[field] & other[field])
            limit = min(limit, total)
    return limit


@inlined
def _dominates(graph: Graph, node: int, one: Ints, other: Ints) -> bool:
    """Whether every way on from `other` is open to `one`, and costs it no more in all."""
    if one[COST] > other[COST] or one[MAIN] > other[MAIN] or one[MEMORY] & ~other[MEMORY]:
        return False
    words, cost = len(one) - graph.members.shape[1], one[COST]
    for field in range(PAIRS, len(one)):
        if field >= words:
            cost += _fine(graph, node, field - words, one[field] & ~other[field])
        elif one[field] > other[field]:
            return False
    return bool(cost <= other[COST])


@inlined
def _keep(graph: Graph, labels: Labels, node: int, fresh: int, new: Ints) -> bool:
    """Store the label unless one dominates it, and drop the fresh ones that it dominates."""
    rows, count = labels[0][node], labels[1][node]
    for place in range(count - 1, -1, -1):
        if rows[place, LEAST] > new[COST]:
            break
        if _dominates(graph, node, rows[place], new):
            return False
    new[LEAST] = min(new[COST], rows[count - 1, LEAST]) if count else new[COST]
    for place in range(fresh, count + 1):
        label = rows[place] if place < count else new
        if place == count or not _dominates(graph, node, new, label):
            for field in range(len(new)):
                rows[fresh, field] = label[field]
            fresh += 1
    labels[1][node] = fresh
    return True


@kernel
def list_paths(graph: Graph, guide: Labels, limit: int) -> Ints:
    """All paths without a repeated customer that cost less than the limit, each ended by 0."""
    size, found, depth, work = len(graph.costs), [0], 0, 0
    labels = np.zeros((size + 1, guide[0].shape[2]), np.int64)
    path, tried, on_path = np.zeros((3, size + 1), np.int64)
    while depth >= 0:
        tail, head, new = path[depth], tried[depth], labels[depth + 1]
        tried[depth] += 1
        if head == size:
            on_path[tail], depth = 0, depth - 1
        elif not on_path[head] and _drive(graph, labels[depth], tail, head, new):
            if _completed(graph, new, head, guide, limit) >= limit:
                continue
            if max(work := work + 1, len(found)) > MAX_LISTED:
                raise OverflowError
            if head == 0:
                found.extend(path[1 : depth + 1])
                found.append(0)
            elif _serve(graph, new, head):
                depth += 1
                path[depth], tried[depth], on_path[head] = head, 0, 1
    return np.array(found)


@kernel
def price_paths(graph: Graph, paths: Ints) -> Ints:
    """Two rows: the cost of each listed path without its end, or NONE; and its last node."""
    label = np.zeros(PAIRS + 2 * len(graph.limits.room) + graph.members.shape[1], np.int64)
    found, number, possible = np.zeros((2, (paths == 0).sum() - 1), np.int64), 0, True
    for tail, head in zip(paths[:-1], paths[1:]):  # noqa: B905, RUF007
        if head == 0:
            found[0, number], found[1, number] = label[COST] if possible else NONE, tail
            label[:], number, possible = 0, number + 1, True
        elif possible:
            possible = _drive(graph, label, tail, head, label) and _serve(graph, label, head)
    return found
