import itertools
import math

import numpy as np
import pytest

from vrpb.core.instance import Instance
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.master import coefficients, rows, walks
from vrpb.models.branch_price.master.duals import read_duals
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.branch_price.pricing.pools import last_nodes
from vrpb.models.branch_price.pricing.pricer import Effort, Pricer
from vrpb.models.network import build_network


def priced_side(seed, buckets):
    """A pricer under random duals on random cuts, and every elementary path's reduced cost."""
    rng = np.random.default_rng(seed)
    pickups = seed % 2
    instance = Instance.from_matrix(
        rng.uniform(1, 30, (8, 8)),
        [0, *rng.choice([0, 1, 2, 3, 10, 17, 25], 7)],
        [0] + [pickups] * 7,
        capacity=int(rng.choice([25, 40, 60])),
        allow_pickup_only=True,
    )
    network = build_network(instance)
    side, extra = network.sides[pickups], []
    for _ in range(4):
        members = np.sort(rng.choice(np.arange(1, 8), 3, replace=False))
        memory = 1 + np.argwhere(np.triu(rng.random((7, 7)) < rng.choice([0.15, 0.6]), 1))
        memory = memory if len(memory) and rng.random() < 0.8 else None
        extra += [rows.SubsetRow(members, memory), rows.CapacityCut(members, 1)]
    if seed % 3 == 0:  # these two can share a bit of a label
        apart = np.sort(rng.permutation(7)[:6].reshape(2, 3)) + 1
        extra[:0] = [rows.SubsetRow(three, three[[[0, 1], [0, 2], [1, 2]]]) for three in apart]
    extra.append(rows.Branch(np.array([1, 2]), np.array([2, 1]), 1, math.inf))
    prices = np.concatenate([rng.uniform(0, 25, 7), rng.uniform(-9, 9, 7), [0.0]])
    signs = [-1 if isinstance(row, rows.SubsetRow) else 1 for row in extra]
    prices = np.concatenate([prices, signs * rng.uniform(0, 9, len(extra))])
    duals = read_duals(network, np.isfinite(network.costs), network.fleets, extra, prices)
    pricer = Pricer(network, side, Run(instance), Parameters(buckets=buckets))
    memory = np.ones((8, 8), bool)
    memory[0] = memory[:, 0] = False
    pricer.prepare(memory, extra)

    paths = [
        (*path, *[0] * (8 - size))
        for size in range(1, 8)
        for members in itertools.combinations(range(1, 8), size)
        if side.demand[list(members)].sum() <= side.capacity
        for path in itertools.permutations(members)
    ]

    def reduced(paths):
        columns = walks.of_paths(side, paths)
        matrix = coefficients.matrix(network, extra, columns)
        return walks.totals(columns, network.costs) - matrix.T @ prices

    ends = duals.potentials * (1 if pickups else -1)
    return pricer, duals, ends, np.array(paths, np.int16), reduced


@pytest.mark.parametrize("buckets", [2, 7, 64])
def test_labelling_finds_the_cheapest_column_of_the_master(buckets):
    for seed in range(40):
        pricer, duals, ends, paths, reduced = priced_side(seed, buckets)
        for pool in (None, paths):
            found, costs = pricer.cheapest_paths(duals, ends, pool, Effort.EXACT)
            assert costs.min(initial=0) == pytest.approx(min(0, reduced(paths).min())), seed
            assert costs == pytest.approx(reduced(found))


@pytest.mark.parametrize("buckets", [2, 64])
def test_elimination_keeps_just_the_arcs_of_paths_below_the_limit(buckets):
    for seed in range(30):
        pricer, duals, ends, paths, reduced = priced_side(seed, buckets)
        costs = reduced(paths)
        limit = costs.min() + 12
        cheap = paths[costs < limit]
        expected = np.zeros((8, 8), bool)
        expected[0, cheap[:, 0]] = expected[cheap[:, :-1], cheap[:, 1:]] = True
        expected[0, 0] = False
        reach = pricer.reach(duals, ends, None, limit, listing=False)
        assert (reach.arcs == expected).all(), seed
        lasts = last_nodes(cheap)
        assert (reach.to_end[lasts] + ends[lasts] <= costs[costs < limit] + 1e-9).all()


def test_enumeration_lists_the_shortest_path_of_each_set_and_end():
    for seed in range(10):
        pricer, duals, ends, paths, _ = priced_side(seed, 64)
        pool = pricer.reach(duals, ends, None, 1e9, listing=True).pool

        def shortest(some, lengths=pricer._inspector.true_costs):
            best = {}
            for path, last in zip(some.tolist(), last_nodes(some), strict=True):
                stops = [stop for stop in path if stop]
                length = lengths[[0, *stops[:-1]], stops].sum()
                key = frozenset(stops), last
                best[key] = min(length, best.get(key, math.inf))
            return best

        assert len(pool) == len(shortest(paths))
        assert shortest(pool) == pytest.approx(shortest(paths))
