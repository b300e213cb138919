"""The bounds that leave rules out, called on instances small enough for brute force."""

import math
from contextlib import suppress
from dataclasses import replace

import pytest

from support import data
from support.family import brute_force, family_instance
from support.ladder import QUICK_PHASES
from vrpb import VehicleType, read, solve
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.instances.generator.random_instances import generate
from vrpb.models.bounds.ladder import climb_ladder
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.bounds.q_routes import Ascent
from vrpb.models.route_network import build_route_network
from vrpb.models.stopping import FinishedError

EVERY_RUNG = {
    "forest_customers": 1,
    "forest_steps": 10,
    "forest_shares": ((0, 0.5),),
    "ascent_customers": 1,
    "ascent_phases": QUICK_PHASES,
    "ascent_cell": 2,
    "arc_relaxation_stops": 0,
    "arc_relaxation_customers": range(99),
    "arc_relaxation_pace": 0.1,
}


class Recording(Run):
    def __init__(self, instance):
        super().__init__(instance)
        self.offers = []

    def offer_bound(self, bound, source):
        self.offers.append((bound, source))
        super().offer_bound(bound, source)


def offers(instance, **parameters):
    run = Recording(instance)
    with suppress(FinishedError):
        climb_ladder(instance, run, Ladder(**parameters))
    assert run.infeasible is None
    return run.offers


@pytest.mark.parametrize("max_customers", [3_000, 6])
def test_no_relaxation_exceeds_the_optimum(max_customers):
    sources = set()
    for seed in range(60):
        instance = family_instance(seed)
        optimum = brute_force(instance)[0]
        if optimum < math.inf:
            for bound, source in offers(instance, max_customers=max_customers, **EVERY_RUNG):
                assert bound <= optimum * (1 + 1e-12), (seed, source)
                sources.add(source.split(",")[0])
    assert len(sources) >= 6


def test_the_source_says_what_was_relaxed():
    instance = generate(40, seed=1, windows=True)
    sources = {source for _, source in offers(instance, max_customers=10, forest_customers=1)}
    assert "Lagrangian relaxation over spanning trees, relaxing time windows" in sources


def test_the_ascent_settles_with_many_free_types_whose_fixed_costs_dominate():
    drawn = generate(170, seed=1, pickup_share=0, route_size=10)
    sizes = [drawn.capacity * 1.25**k for k in range(-2, 5)]
    kinds = tuple(VehicleType(capacity=round(q), fixed_cost=round(q**1.2)) for q in sizes)
    instance = replace(drawn, vehicle_types=kinds, fleet="free")
    run = Run(instance, Budget(600))
    Ascent(build_route_network(instance), run, Ladder(ascent_phases=QUICK_PHASES)).climb()
    assert run.bound > 0.85 * solve(instance, "ils", iterations=3_000, workers=1).cost


def test_the_ascent_does_not_diverge_on_a_large_free_fleet():
    instance = read(data("hfvrp/X876-FSMF.vrp"), distance="exact")
    run = Run(instance, Budget(600))
    quick = Ladder(ascent_phases=QUICK_PHASES, ascent_fine_levels=250)
    Ascent(build_route_network(instance), run, quick).climb()
    assert 0.7 < run.bound / 14_558_127 < 1  # the best known cost
