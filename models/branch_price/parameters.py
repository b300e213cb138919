"""Every tuning constant of branch-cut-and-price. None affects validity."""

from dataclasses import dataclass, field

from vrpb.models.bounds.parameters import Ladder


@dataclass(frozen=True)
class Parameters:
    ladder: Ladder = field(default_factory=Ladder)  # of the bounds that come first

    # Labelling
    first_memory: int = 8  # the size of an ng-neighbourhood at the start
    first_route_memory: int = 5  # the same, for whole routes
    largest_memory: int = 20
    buckets: int = 64
    heuristic_arcs: int = 12
    grades: int = 12  # of how full a label is, where a quick pricing has several resources
    max_labels: int = 4_000_000  # in one direction
    columns_at_once: int = 60  # of each kind

    # Column generation
    smoothing: float = 0.7
    max_columns: int = 2_500
    kept_columns: int = 1_200

    # The smoothed master, at the root. A heat is a temperature in distances between near customers.
    annealing_size: float = 600  # customers times stops on a route, from which it is used
    first_heat: float = 1.0
    exact_heat: float = 0.3  # from here down, bounds are worth an exact pricing
    cutting_heat: float = 0.1
    last_heat: float = 0.002
    stride: float = 0.5  # a row that is off by 1 moves its price so far, times the root of the heat
    trailing: float = 0.3  # the share of the way to the prices that the centre goes in a round
    settled: float = 1.0  # temperatures; a column that is no cheaper hardly moves the prices
    least_rounds: int = 4  # of pricing, at one temperature
    most_rounds: int = 200
    drift_share: float = 0.5  # of the blur; with less to gain, prices have stopped moving
    blurred: float = 0.1  # a cut that its solution misses by less may hold in the LP
    quick_cut_rounds: int = 4  # of capacity cuts, between two exact pricings
    blur_share: float = 0.1  # of the gap
    widest_gap: float = 0.03  # of the bound; stands in for a wider gap when progress is judged

    # Cuts
    capacity_cuts_at_once: int = 40
    subset_rows_at_once: int = 30  # of each kind
    subset_rows_per_customer: int = 4
    subset_row_violation: float = 0.05
    subset_row_customers: int = 350  # the most customers of a kind that they are sought among
    fast_pricing: float = 5e6  # labelling steps up to which further resources come before cuts
    slow_pricing: float = 6e7  # labelling steps from which no more subset rows are added
    tailing_share: float = 0.02  # of the gap; a round that closes less is a weak one
    weak_rounds: int = 3

    # Arc elimination and enumeration
    reduction_share: float = 0.8  # they are tried again once the gap shrinks to this share
    widest_reduction: float = 0.03  # the widest gap, relative to the bound, that they are tried at
    reduction_arcs: int = 150  # or to so many arcs between near customers, if that is more
    enumeration_labels: int = 400_000
    mip_columns: int = 700  # on more, cuts and branching here are faster than HiGHS
    mip_nodes: int = 300

    # Branching
    candidates: int = 16
    candidate_pivots: int = 150
