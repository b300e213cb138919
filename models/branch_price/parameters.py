"""Every tuning constant of the bounds and of branch-cut-and-price. None affects validity."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    max_customers: int = 3_000  # beyond this the bounds that need a matrix are left out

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

    # Labelling
    first_memory: int = 8  # the size of an ng-neighbourhood at the start
    largest_memory: int = 20
    buckets: int = 64
    heuristic_arcs: int = 12
    max_labels: int = 4_000_000  # in one direction
    columns_at_once: int = 60  # of each kind

    # Column generation
    smoothing: float = 0.7
    max_columns: int = 2_500
    kept_columns: int = 1_200

    # Cuts
    capacity_cuts_at_once: int = 40
    subset_rows_at_once: int = 30  # of each kind
    subset_rows_per_customer: int = 4
    subset_row_violation: float = 0.05
    subset_row_customers: int = 350  # the most customers of a kind that they are sought among
    slow_pricing: float = 6e7  # labelling steps from which no more subset rows are added
    tailing_share: float = 0.02  # of the gap; a round that closes less is a weak one
    weak_rounds: int = 3

    # Arc elimination and enumeration
    reduction_share: float = 0.8  # they are tried again once the gap shrinks to this share
    widest_reduction: float = 0.03  # the widest gap, relative to the bound, that they are tried at
    enumeration_labels: int = 400_000
    mip_columns: int = 700  # on more, cuts and branching here are faster than HiGHS
    mip_nodes: int = 300

    # Branching
    candidates: int = 16
    candidate_pivots: int = 150
