"""Every tuning constant of branch-cut-and-price. None affects validity.

Costs are given in `near`, the distance between near customers. A step of labelling is about 20 ns.
"""

from dataclasses import dataclass, field

from vrpb.models.bounds.parameters import Ladder


@dataclass(frozen=True)
class Parameters:
    ladder: Ladder = field(default_factory=Ladder)  # of the bounds that come first

    # Labelling
    first_memory: int = 8  # the size of an ng-neighbourhood at the start
    first_route_memory: int = 5  # the same, for whole routes
    largest_memory: int = 20
    buckets: int = 96  # at most, and at least half as many
    max_labels: int = 4_000_000  # in one direction
    crowd: int = 1_500  # labels at a node, from which paths are made to remember no more there
    columns_at_once: int = 60  # of each kind, or as many as it has customers

    # Heuristic pricing
    heuristic_arcs: int = 12
    grades: int = 12  # of how full a label is, where a quick pricing has several resources
    guide_margin: float = 0.7  # a label is kept if a quick pricing completes it for less
    shortlist: int = 4_000  # of the listed paths
    reuses: int = 6  # pricings that one guide or shortlist serves, at most

    # Column generation
    smoothing: float = 0.5
    max_columns: float = 5  # for each row
    kept_columns: float = 2.5

    # The smoothed master, at the root. A heat is a temperature in `near`.
    annealing_size: float = 200  # customers times stops on a route, from which it is used
    first_heat: float = 1.0
    exact_heat: float = 0.3  # from here down, bounds are worth an exact pricing
    cutting_heat: float = 0.1  # and from here, cuts and a guided pricing
    last_heat: float = 0.002  # of the first descent
    smoothed_columns: tuple[int, int] = 12, 24  # for each customer: kept, and at most
    strides: tuple[float, float] = 0.5, 200  # least and most; see `SmoothedMaster.stride`
    surprise: float = 0.6  # a stride is too long if it leads to a column that is so much cheaper
    least_rounds: int = 2  # of pricing, after each change
    most_rounds: int = 200
    drift_share: float = 0.5  # of the blur; with less to gain, prices have stopped moving
    racing_share: float = 1.0  # with more to gain,
    racing_rounds: int = 10  # in so many rounds on end,
    heating: float = 4  # they move on at so many times the heat
    rough_share: float = 0.2  # of the gap, which new columns may still cost an estimate
    settled_share: float = 0.05  # the same, for a bound
    rough_rounds: int = 4  # of cuts, between two bounds
    unproven_share: float = 0.03  # of an estimate; further above the bound, it is certified at once
    few_cuts: int = 3  # so few are not worth a round of the first descent
    cut_gain: float = 0.05  # of the blur; nor is another round after one that gains less
    blur_shares: tuple[float, float] = 0.2, 0.02  # of the gap: after that descent, and in the end
    cooling_gain: float = 1.5  # blurs; when the cuts between two bounds gain less, it cools
    widest_gap: float = 0.03  # of the bound; stands in for a wider gap when progress is judged

    # Cuts
    capacity_cuts_at_once: int = 40
    subset_rows_at_once: int = 30  # of each kind, or half as many as it has customers
    subset_rows_per_customer: int = 4  # in one round
    subset_rows_at_a_node: int = 120  # whose memories hold it
    subset_row_violation: float = 0.05
    forgotten_share: float = 0.2  # of a violation, which is given up for a shorter memory
    fast_pricing: float = 2e6  # labelling steps up to which further resources come before cuts
    slow_pricing: float = 6e7  # labelling steps from which no more subset rows are added
    tailing_share: float = 0.02  # of the gap; a round that closes less is a weak one
    weak_rounds: int = 3

    # Arc elimination and enumeration
    reduction_share: float = 0.8  # they are tried again once the gap shrinks to this share
    listed_reduction_share: float = 0.95  # the same, once all paths are listed
    widest_reduction: float = 0.03  # the widest gap that they are tried at, as a share of a size:
    reduction_sizes: tuple[int, int] = 150, 50  # for half routes: if pricing is cheap, and if not
    cheap_pricing: float = 4e5  # labelling steps
    enumeration_labels: int = 400_000
    mip_columns: int = 700  # on more, cuts and branching here are faster than HiGHS
    mip_nodes: int = 300

    # Branching
    candidates: tuple[int, int, int] = 5, 3, 3  # edges, ends of halves, and clusters
    early_customers: int = 120  # up to here, a fleet may be branched on before the cuts are done,
    early_share: float = 0.3  # where its fractions save this share of the gap
    shortfall: float = 0.02  # of a load; to price a smaller lack of room would be a subset sum
    candidate_pivots: int = 150
