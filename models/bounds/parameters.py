"""Every tuning constant of the ladder of bounds. None affects validity."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Ladder:
    max_customers: int = 3_000  # beyond this the bounds that need a matrix are left out
    pooling_customers: int = 800  # from here, counting each type's arcs, depots are first pooled
    relaxation_share: float = 0.15  # of the time, at most, for bounds that leave rules out

    # The two-index relaxation, for an early bound. Its cuts would only slow the master down.
    arc_relaxation_customers: range = range(50, 201)
    arc_relaxation_pace: int = 80  # it may take the square of the size in these, in seconds

    # Spanning trees
    forest_customers: int = 201  # smaller ones have the two-index relaxation
    forest_rings: int = 24
    forest_first_slope: float = 0.7
    forest_steps: int = 100
    forest_step_sizes: tuple[float, float] = 0.4, 0.01  # first and last; in typical arcs, or slope
    forest_share: float = 0.2  # of the time, at most, where other bounds follow

    # Dual ascent; temperatures are multiples of the distance between near customers
    ascent_customers: int = 160  # smaller instances go straight to the master
    ascent_rounds: int = 8  # of adding arcs, at one temperature
    ascent_gain: float = 0.5  # temperatures, for each customer, that missing arcs may account for
    ascent_arcs: int = 7  # cheapest ones at each customer, beside those that carry flow
    ascent_halvings: int = 6  # of the temperature, before the first stage
    ascent_fine_loads: int = 2_500
    ascent_steps: float = 4e9  # the most work that one pass over all arcs may take
    ascent_stages: tuple[tuple[float, int], ...] = (  # the temperature, and the levels of load
        (0.3, 60),
        (0.15, 90),
        (0.07, 140),
        (0.04, 350),
        (0.02, 500),
        (0.01, 500),
    )
    ascent_evaluations: int = 80  # at most, on one set of arcs
    ascent_imbalance: float = 0.1  # the typical error in visits to a customer that is good enough
