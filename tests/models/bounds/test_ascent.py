"""The parts of the bound over q-routes, each against a plain way to the same numbers."""

import math

import numpy as np
import pytest

from support.ladder import QUICK_PHASES
from support.oracle import brute_force, random_instance, with_extreme_costs
from support.proofs import derived
from vrpb.core import gap
from vrpb.core.instance import Instance
from vrpb.core.runtime.notes import Notes
from vrpb.core.runtime.run import Run
from vrpb.instances.generator.random_instances import generate
from vrpb.models.bounds.ascent.coarse_loads import Loads, relaxed_loads
from vrpb.models.bounds.ascent.exact_fleet import CheapestPaths
from vrpb.models.bounds.ascent.fleets import classic_fleet
from vrpb.models.bounds.ascent.prices import Earnings, Sets
from vrpb.models.bounds.ascent.smoothed_fleet import SmoothedLeg
from vrpb.models.bounds.instant import radial_bound
from vrpb.models.bounds.ladder import climb_ladder
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.bounds.q_routes import Ascent
from vrpb.models.proof.assembly import assemble
from vrpb.validation.proof import relaxations

FORMS = ["exact", "round", "dimacs", "haversine", "matrix"]


def scattered(form, rng, customers):
    """With many shared places and loads of 0. A matrix is asymmetric, with closed roads."""
    places = rng.integers(0, customers, customers + 1)
    points = rng.random((customers, 2))[places] * (0.5 if form == "haversine" else 50)
    stops = np.r_[0, rng.integers(0, 9, customers)], np.arange(customers + 1) % 3 == 2
    if form != "matrix":
        return Instance.from_coordinates(points, *stops, capacity=25, distance=form)
    roads = np.where(
        rng.random((customers,) * 2) < 0.1, math.inf, 50 * rng.random((customers,) * 2)
    )
    np.fill_diagonal(roads, 0.0)
    roads[places[0]] = roads[:, places[0]] = 40 * (np.arange(customers) != places[0])
    return Instance.from_matrix(roads[np.ix_(places, places)], *stops, capacity=25)


def random_earnings(rng, instance, legs, size):
    groups = [leg.nodes for leg in legs if len(leg.nodes)] * 2
    members = [rng.permutation(nodes)[: rng.integers(1, 6)] for nodes in groups]
    sets = Sets(instance.customers + 1, members, np.ones(len(members)))
    worth = np.r_[0, size * rng.uniform(-0.2, 1, instance.customers)]
    return Earnings(worth, sets, size * rng.random(len(members)))


def net_costs(instance, leg, earnings):
    """Outward, over the depot and the leg's customers."""
    nodes, late = np.r_[0, leg.nodes], instance.is_pickup[leg.nodes[0]]
    costs = instance.distance_matrix()[np.ix_(nodes, nodes)]
    places = (
        instance.coordinates
        if instance.matrix is None
        else np.c_[instance.matrix, instance.matrix.T]
    )
    twins = (places[nodes, None] == places[nodes]).all(axis=2) & (nodes > 0)
    costs = np.where(twins & (nodes[:, None] >= nodes), math.inf, costs)
    costs = (costs.T if late else costs) - earnings.prizes[nodes]
    for members, price in zip(earnings.sets.members, earnings.prices, strict=True):
        inside = np.isin(nodes, members)
        costs -= price * (inside & ~inside[:, None])
    costs[:, 0] = math.inf
    return costs


def by_last_arc(costs, weight, capacity):
    """The dense programme, with a state for each load and last arc."""
    weight, size = np.r_[0, weight], len(costs)
    table = np.full((capacity + 1, size, size), math.inf)
    table[0, 0, 0] = 0.0
    for load in range(1, capacity + 1):
        for head in np.flatnonzero((weight <= load) & (weight > 0)):
            before = np.delete(table[load - weight[head]], head, axis=0).min(axis=0)
            table[load, :, head] = before + costs[:, head]
    return table.min(axis=(0, 1))[1:]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("cell", [1, 3, 8])
def test_the_pruned_programme_equals_the_dense_one(form, cell):
    rng = np.random.default_rng(cell)
    instance = scattered(form, rng, 50)
    legs = classic_fleet(instance, cell, twins=True).legs
    for leg, size in zip(legs * 2, (3, 10, 30, 100), strict=True):
        earnings, loads = (
            random_earnings(rng, instance, legs, size),
            relaxed_loads(leg.loads, 25, 25),
        )
        unknown = np.zeros((0, len(leg.nodes)), np.int64)
        found = CheapestPaths(leg, loads, earnings, unknown, Run(instance)).ends(0.0)
        expected = by_last_arc(net_costs(instance, leg, earnings), *loads)
        assert found == pytest.approx(expected, abs=1e-2 if form == "haversine" else 1e-9)
        assert (found <= expected + 1e-9).all()


def smoothed(seed, temperature):
    rng = np.random.default_rng(seed)
    instance = scattered("matrix", rng, 9)
    leg = classic_fleet(instance, 2, twins=True).legs[0]
    earnings, loads = random_earnings(rng, instance, [leg], 30), Loads(rng.integers(1, 4, 6), 7)
    paths = SmoothedLeg(leg, 12)
    paths.prepare(loads, earnings.sets, temperature)
    return paths, earnings, by_last_arc(net_costs(instance, leg, earnings), *loads)


@pytest.mark.parametrize("seed", range(10))
def test_cold_smoothed_paths_are_the_cheapest_ones(seed):
    paths, earnings, expected = smoothed(seed, 1e-3)
    assert 1e-3 * paths.ends(earnings) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", range(2, 7))
def test_the_traced_visits_are_the_slopes_of_the_smoothed_value(seed):
    (paths, earnings, _), step = (
        smoothed(seed, 10.0),
        0.02,
    )  # the value jumps where a leader changes

    def value(change):
        return paths.ends(Earnings(earnings.worth + change, earnings.sets, earnings.prices))[end]

    end = paths.ends(earnings).argmin()
    paths.trace(1.0 * (np.arange(6) == end))
    slopes = [value(-change) - value(change) for change in step * np.eye(10)[paths.leg.nodes]]
    assert paths.visits == pytest.approx(10.0 * np.array(slopes) / (2 * step), abs=0.05)


def noted(instance):
    run = Run(instance)
    run.notes = Notes()
    return run


def test_any_prices_give_a_bound_that_the_checker_derives_too(monkeypatch):
    monkeypatch.setattr(relaxations, "CELL", 2)
    for seed in range(120):
        rng = np.random.default_rng(seed)
        instance = random_instance(seed) if seed % 3 else scattered(FORMS[seed % 5], rng, 6)
        optimum, run = brute_force(instance)[0], noted(instance)
        if 0 < optimum < math.inf:
            ascent = Ascent(instance, run, Ladder(ascent_cell=1 + seed % 2))
            dual, size = ascent._dual, rng.choice([0.5, 1, 3]) * optimum / instance.customers
            loads = dual.scale(relaxed_loads, rng.choice([3, 99]))
            ascent._uncertified = loads, random_earnings(rng, instance, dual.full, size)
            ascent._certify()
            assert not gap.exceeds(run.bound, optimum), seed
            proven = derived(instance, assemble(instance, run.notes, math.inf))
            assert proven >= run.notes.best["paths"][0].bound - 1e-7 * optimum, seed


def test_extreme_costs_do_not_lift_the_bound_above_the_optimum():
    for seed in range(40):
        instance = with_extreme_costs(random_instance(seed), seed)[0]
        run = Run(instance)
        if (optimum := brute_force(instance)[0]) < math.inf:
            Ascent(instance, run, Ladder(ascent_phases=QUICK_PHASES, ascent_cell=2)).climb()
            assert not gap.exceeds(run.bound, optimum), seed


def test_sets_tighten_the_bound_on_long_routes_and_have_a_proof():
    instance, bounds = generate(200, route_size=25, layout="clustered", capacity=200), []
    for sizes in ((), Ladder().ascent_set_sizes):
        Ascent(instance, run := noted(instance), Ladder(ascent_set_sizes=sizes)).climb()
        bounds.append(run.bound)
    assert bounds[1] > 1.005 * bounds[0]
    assert derived(instance, assemble(instance, run.notes, math.inf)) == run.bound


def test_loads_that_need_too_many_levels_are_left_to_other_bounds(monkeypatch):
    monkeypatch.setattr("vrpb.models.bounds.q_routes.MAX_STATES", 99)
    Ascent(instance := generate(50), run := Run(instance), Ladder()).climb()
    assert run.bound == -math.inf


def test_many_orders_at_few_sites_all_get_arcs():
    drawn, sites = generate(300), np.r_[0, np.arange(300) % 4 + 1]
    stops = drawn.coordinates[sites], drawn.demands, drawn.is_pickup
    instance = Instance.from_coordinates(*stops, capacity=drawn.capacity)
    Ascent(instance, run := Run(instance), Ladder()).climb()
    assert run.bound > 0.97 * radial_bound(instance)


def test_trees_take_over_from_an_ascent_that_has_gone_astray():
    instance, sources = generate(210), []
    for attempts in (Ladder().ascent_attempts, ((0.0, 1),)):
        run = Run(instance)
        prices = climb_ladder(instance, run, Ladder(ascent_attempts=attempts))[1]
        sources.append((prices is None, run.bound_source.split()[-1]))
    assert sources == [(False, "q-routes"), (True, "trees")]
