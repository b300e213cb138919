"""Every tuning constant of the ladder of bounds. None affects validity."""

from dataclasses import dataclass, replace
from typing import NamedTuple


class Phase(NamedTuple):
    """Of the ascent: from one heat to another."""

    first: float
    last: float
    levels: float  # of load, for each stop of a route


@dataclass(frozen=True)
class Ladder:
    max_customers: int = 3_000  # beyond this the bounds that need a matrix are left out
    pooling_customers: int = 800  # from here, counting each type's arcs, depots are first pooled
    relaxation_share: float = 0.15  # of the time, at most, for bounds that leave rules out

    # The two-index relaxation, for an early bound. Its cuts would only slow the master down.
    arc_relaxation_customers: range = range(50, 160)
    arc_relaxation_stops: float = 25  # of one kind on a route; with fewer, the master is as quick
    arc_relaxation_pace: int = 80  # it may take the square of the size in these, in seconds

    # Spanning trees
    forest_customers: int = 201  # on smaller ones the other bounds come at once
    forest_rings: int = 24
    forest_first_slope: float = 0.7
    forest_steps: int = 100
    forest_step_sizes: tuple[float, float] = 0.4, 0.01  # first and last; in typical arcs, or slope
    # The most of the time that they get, by the stops of one kind from which that holds
    forest_shares: tuple[tuple[float, float], ...] = (15, 0.04), (35, 0.5)
    relaxed_forest_share: float = 0.5  # the same, of the time for bounds that leave rules out

    # Dual ascent. A heat is a temperature in distances between near customers.
    ascent_customers: int = 50  # smaller instances go straight to the master
    ascent_pace: float = (
        15_000  # customers times stops in a second; with less time, trees are better
    )
    ascent_thorough_customers: int = 1_500  # from here it gets more out of the time than the master
    master_pace: float = 110  # and so it does with less than a second for so many customers
    ascent_phases: tuple[Phase, ...] = (
        Phase(1.2, 0.35, 2),  # to warm up
        Phase(0.35, 0.025, 14),
        Phase(0.05, 0.015, 60),  # refinements
        Phase(0.04, 0.005, 250),
    )
    ascent_cooling: float = 0.72  # from one heat to the next
    ascent_gain: float = 0.003  # of the bound; while a heat gains more, refinements follow
    ascent_cutting_heat: float = 0.3  # below it, sets get prices
    ascent_bound_heats: tuple[float, ...] = 0.11, 0.055  # where it posts bounds on the way
    ascent_least_stops: int = 8  # shorter routes get as many levels
    ascent_least_levels: int = 48  # after the warm-up; with little time it rather stops warmer
    ascent_slack_levels: float = 0.25  # the least share of those, for the kind that has room
    ascent_states: int = 8_000_000  # at most, of levels times customers
    ascent_fine_levels: int = 2_500  # for a bound
    ascent_certifying_share: float = 0.4  # of the time, at most, for one bound
    ascent_arcs: int = 10  # into each customer
    ascent_cell: int = 32
    ascent_memory: int = 30  # steps of L-BFGS
    ascent_imbalance: float = 0.1  # the typical error in visits to a customer that is good enough
    ascent_evaluations: int = 10  # in one attempt
    # At one heat: an error that is tolerated, and the attempts at it. After the last, it gives up.
    ascent_attempts: tuple[tuple[float, int], ...] = (0.4, 3), (1.5, 8), (5.0, 1)
    ascent_set_sizes: tuple[int, ...] = 6, 30, 120  # of the sets that are grown
    ascent_shortfall: float = 0.1  # in entries, from which a set gets a price

    def for_whole_routes(self) -> "Ladder":
        """Their master is slower to give a bound, and gains less from the ascent's prices."""
        return replace(self, arc_relaxation_stops=0, ascent_customers=3 * self.ascent_customers)
