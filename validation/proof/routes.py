"""The rule `routes`: the cheapest route net of prices, and what lies on no cheap enough one."""

from dataclasses import dataclass

import numpy as np

from vrpb.core.arrays import Bools, Ints
from vrpb.validation.proof.document import MAX_NEIGHBOURS, MAX_WORDS, Branch, Step
from vrpb.validation.proof.labelling import LEAST, WORD, Graph, list_paths, price_paths, search
from vrpb.validation.proof.problem import NONE, Kind, Limits, Problem, plus


@dataclass
class Case:
    """What is known of the plans below the target that a node holds. Arrays are shared."""

    bound: int
    fleets: list[tuple[int, int]]  # by kind, the fewest and the most routes
    arcs: dict[int, Bools]  # by kind, those that may be driven
    lists: dict[int, Ints]  # by leg, from 1: all paths that may be driven, between zeros
    branches: list[tuple[Branch, bool]]  # those above it, and whether it lies on their high side


def fleet_total(fleets: list[tuple[int, int]], cheapest: list[int]) -> int:
    return sum(min(few * c, many * c) for (few, many), c in zip(fleets, cheapest, strict=True))


def by_routes(problem: Problem, kinds: list[Kind], case: Case, step: Step) -> int:
    """A bound for the case, which is narrowed if the step asks for that."""
    constant = problem.earned(step) - sum(price for _, price in step.triples)
    signed = []  # the kind, the arcs, and what each of them earns
    for (branch, high), price in ((case.branches[depth], p) for depth, p in step.branches):
        if branch.arcs is not None:
            signed.append((branch.kind, branch.arcs, price if high else -price))
            constant += signed[-1][2] * (branch.at_most + high)

    priced, fleets = [], [fleet for fleet in case.fleets if fleet[1]]
    for index in (index for index, fleet in enumerate(case.fleets) if fleet[1]):
        costs = np.where(case.arcs.get(index, True), kinds[index].costs, NONE)
        for kind, arcs, price in signed:
            costs[*arcs.T] = plus(costs[*arcs.T], -price * (kind in (None, index)))
        priced.append(_Priced(kinds[index], index, costs, case, step))
    bound = constant + fleet_total(fleets, cheapest := [kind.cheapest() for kind in priced])
    for place, (few, many) in enumerate(fleets * (step.eliminate and bound < problem.target)):
        others = [*fleets[:place], (max(0, few - 1), many - 1), *fleets[place + 1 :]]
        priced[place].narrow(problem.target - constant - fleet_total(others, cheapest))
    return bound


class _Priced:
    """The routes of one kind under the prices of one step."""

    def __init__(self, kind: Kind, index: int, costs: Ints, case: Case, step: Step) -> None:
        self._kind, self._index, self._case, self._step = kind, index, case, step
        self._open, self._starts = costs < NONE, step.further[kind.legs[-1]]
        self._links = costs[np.ix_(kind.legs[0], kind.legs[-1])]
        legs = zip(kind.legs, (costs, costs.T), map(kind.limits, (0, 1)), strict=False)
        self._graphs = [_graph(nodes, c, limits[step.main_only], step) for nodes, c, limits in legs]

    def cheapest(self) -> int:
        """At most the net cost of any route."""
        if len(self._graphs) == 1:
            return self._kind.fixed + self._least(0, self._links[:, 0])
        self._out = self._least(0, plus(self._links, -self._starts).min(axis=1))
        return self._kind.fixed + self._out + self._least(1, self._starts)

    def narrow(self, room: int) -> None:
        """Keep only what lies on a route of a net cost below `room`."""
        limit, links = max(-NONE, min(NONE, room - self._kind.fixed)), self._links
        if len(self._graphs) == 1:
            self._reach(0, links[:, 0], limit)
        else:
            back = self._reach(1, plus(self._starts, self._out), limit, only_costs=True)
            links = plus(links, self._reach(0, plus(links, back).min(axis=1), limit)[:, None])
            back = self._reach(1, links.min(axis=0), limit)
            self._open[np.ix_(*self._kind.legs)] &= plus(links, back) < limit
        self._case.arcs[self._index] = self._open

    def _least(self, leg: int, ends: Ints) -> int:
        """The least cost of a path, which may be empty, and of its end."""
        graph, middle = self._graphs[leg], int(self._graphs[leg].limits.high[0]) // 2
        graph.costs[1:, 0] = ends[1:]
        if (paths := self._case.lists.get(1 + self._index + leg)) is not None:
            costs, lasts = price_paths(graph, paths)
            return int(plus(costs, ends[lasts]).min(initial=ends[0]))
        guide = search(graph.reversed(), None, middle)[0]
        return int(search(graph, guide, middle, int(ends[0]), cheapest=True)[1].limit[0])

    def _reach(self, leg: int, ends: Ints, limit: int, only_costs: bool = False) -> Ints:
        """Drop what is on no path below the limit. By last node: the least cost of one."""
        graph, number, nodes = self._graphs[leg], 1 + self._index + leg, self._kind.legs[leg]
        graph.costs[1:, 0] = ends[1:]
        if (paths := self._case.lists.get(number)) is None:
            middle, reverse = int(graph.limits.high[0]) // 2, graph.reversed()
            rows, counts = search(graph, search(reverse, None, middle)[0], middle, limit)[0]
            least = np.where(counts > 0, rows[np.arange(len(ends)), counts - 1, LEAST], NONE)
            if only_costs:
                return least
            backward, state = search(reverse, (rows, counts), -1, limit)
            used = state.used.T > 0
            if number in self._step.listed:
                costs, limits = np.where(used, graph.costs, NONE), self._kind.limits(leg)[0]
                paths = list_paths(graph._replace(costs=costs, limits=limits), backward, limit)
        if paths is not None:
            costs, lasts = price_paths(graph, paths)
            kept, least = plus(costs, ends[lasts]) < limit, np.sign(nodes) * NONE
            np.minimum.at(least, lasts[kept], costs[kept])
            paths = np.append(0, paths[1:][np.repeat(kept, np.diff(np.flatnonzero(paths == 0)))])
            self._case.lists[number], used = paths, np.zeros(graph.costs.shape, np.bool_)
            used[paths[:-1], paths[1:]] = True
        (self._open.T if leg else self._open)[np.ix_(nodes, nodes[1:])] &= used[:, 1:]
        return least


def _graph(nodes: Ints, costs: Ints, limits: Limits, step: Step) -> Graph:
    """In the leg's own numbers. An arc earns the prices of its head and of the sets it enters."""
    size, local = len(nodes), np.zeros(len(costs), np.int64)
    local[nodes] = np.arange(size)  # 0 for a customer of the other leg
    earned = np.tile(step.visits[nodes], (size, 1))
    for members, price in step.sets:
        inside = local[members][local[members] > 0]
        earned[:, inside] += price
        earned[inside[:, None], inside] -= price

    neighbours, bits = (np.zeros((size, width), np.int64) for width in (1 + MAX_NEIGHBOURS, size))
    for node in range(1, size):
        near = [node, *set(local[step.near[nodes[node] - 1][:MAX_NEIGHBOURS]].tolist()) - {0, node}]
        neighbours[node, : len(near)], bits[node, near] = near, 1 << np.arange(len(near))

    # Triples with no customer in common share a bit. One that finds no bit charges no path.
    triples = [(*triple, price) for triple, price in step.triples if price * local[triple[0]].any()]
    inside = np.zeros((size, min(MAX_WORDS, -(-len(triples) // WORD))), np.int64)
    memory, penalties = np.zeros((size, *inside.shape), np.int64), np.tile(inside, WORD)
    for members, pairs, price in triples:
        one, other = (slice(None),) * 2 if pairs is None else local[pairs].T
        reach = one if pairs is None else local[np.append(members, pairs)]
        for number in np.flatnonzero(~penalties[reach].any(axis=0))[:1].tolist():
            word, bit, penalties[reach, number] = number // WORD, 1 << number % WORD, price
            inside[local[members], word] |= bit
            memory[one, other, word] |= bit
    inside[0] = memory[0] = memory[:, 0] = 0
    inside, memory = (table.compress(inside.any(axis=0), axis=-1) for table in (inside, memory))
    own = plus(costs[np.ix_(nodes, nodes)], -earned).copy()
    return Graph(own, limits, neighbours, bits, inside, memory | memory.swapaxes(0, 1), penalties)
