"""The bounds that leave rules out, called on instances small enough for brute force."""

import math
from contextlib import suppress

import pytest

from support.family import brute_force, family_instance
from vrpb.core.runtime.run import Run
from vrpb.instances.generator.random_instances import generate
from vrpb.models.bounds.ladder import climb_ladder
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.stopping import FinishedError

EVERY_RUNG = {
    "forest_customers": 1,
    "forest_steps": 10,
    "ascent_customers": 1,
    "ascent_stages": ((0.1, 60),),
    "ascent_halvings": 2,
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
