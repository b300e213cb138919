"""Every tuning constant of the search."""

from typing import NamedTuple

from vrpb.core.instance import Instance


class Parameters(NamedTuple):
    """Temperatures are multiples of the instance's typical arc; shares are probabilities."""

    # Ruin
    mean_removed: float = 8.5
    longest_string: float = 7.0
    split_share: float = 0.5  # strings that leave a stretch in their middle
    split_stop: float = 0.1  # chance that this stretch grows no further
    mixed_share: float = 0.2  # ruins that take both deliveries and pickups
    turn_share: float = 0.1  # iterations that start where a route turns from deliveries to pickups
    ruin_neighbours: int = 64

    # Recreate
    insert_neighbours: int = 12
    route_window: int = 6  # untouched routes whose two long arcs are tried as well
    blink: float = 0.01
    strict_share: float = 0.2  # recreations that avoid overload at almost any price
    strict_factor: float = 100.0
    open_share: float = 0.005  # recreations that begin by opening a route
    patient_share: float = 0.03  # recreations that go on when they look lost

    # Reconnect
    reconnect_share: float = 0.4
    reconnect_neighbours: int = 10
    relink_share: float = 0.4  # reconnections that keep all four halves whole
    shift_share: float = 0.3  # of those within a half, the ones that move a stretch
    filter_slack: float = 3.0  # extra distance at the cuts, in typical arcs, still worth a look
    repair_slack: float = 1.5  # extra distance, in typical arcs, still worth a repair
    repair_overload: float = 3.0  # extra overload, in mean demands, still worth a repair

    # Overload penalty
    feasible_target: float = 0.1  # the share of iterations that should end without overload
    penalty_period: int = 100  # iterations; in the classic search, up to half the customers
    fewest_periods: int = 200  # if that leaves so many while the temperature halves
    penalty_step: float = 1.03
    first_penalty: float = 10.0  # typical arcs for a typical excess
    least_penalty: float = 0.3

    # The classic search's soft capacity
    soft_route: float = 12.0  # mean demands that a vehicle must hold
    soft_customers: int = 200  # at least; fewer gain more from members that differ
    soft_visits: int = 27  # iterations for each customer, at least, while the temperature halves
    melting_temperature: float = 1.1
    setting_temperature: float = 0.15  # at least
    setting_share: float = 0.016  # of the square of a customer's share in a round trip
    stiffness: float = 1.2  # typical arcs for a strain of a mean demand, as the capacity sets
    hardening: float = 1.3  # the power of the temperature by which that is divided
    learning_rate: float = 0.08  # of a half's excess, added to its shift for each visit

    # The family's search alone
    wait_weight: float = 0.2  # what waiting and lateness add to the distance between neighbours
    warp_weight: float = 1.0
    clear_share: float = 0.01  # ruins that take a whole route
    focus_share: float = 0.1  # iterations that start on a route that breaks a rule
    wildness: float = 1.5  # divided by the customers: iterations that are close to random
    good_position: float = 2.0  # typical arcs; with no cheaper position, far routes are tried
    first_window: int = 1_000  # the far routes to try while a plan is built
    serve_share: float = 0.2  # recreations that serve optional customers at any price
    cut_share: float = 0.05  # reconnections that split or reverse a whole route
    timed_turn_share: float = 0.2  # reconnections that reverse a stretch, where time counts
    repair_fines: float = 3.0  # extra fines, in typical arcs, still worth a repair
    reassign_share: float = 0.05  # iterations that begin by giving a route another vehicle
    shed_share: float = 0.5  # of those, the ones that then take off what does not fit
    spare_room: float = 1.1  # times the quantities: what the types of a first plan must hold
    downsize_share: float = 0.5  # ruins after which routes get the cheapest vehicles at once

    # The family's penalties, in typical arcs for a typical excess
    highest_penalty: float = 100.0  # this one times the most that it can cost to keep a rule
    load_step: float = 0.02  # typical excesses that are added to any overload
    time_step: float = 0.1  # and to any excess of time or distance
    patience: int = 30  # periods without a change, after which the steps of a penalty grow
    penalty_haste: float = 0.1  # how much each further one adds to the step

    # The family's ejection
    stuck_after: int = 30  # iterations with an excess, for each customer, before it takes over
    stuck_factor: float = 2.0  # raises the penalty on that excess
    ejection_iterations: int = 300  # at most, for each customer
    ejection_temperature: float = 0.3  # at least
    ejection_neighbours: int = 30  # of each absent customer, where iterations start
    ejection_slice: int = 50  # iterations between rises in the price of absence

    # Annealing
    first_temperature: float = 2.0
    last_temperature: float = 0.03
    quick_temperature: float = 0.3
    quick_share: float = 0.03  # of the search, for a fair plan early on
    quick_iterations: int = 100  # at most, for each customer
    polished: float = 0.02  # a given plan that gains less from that is worth building on
    first_slice: int = 2_000  # measures the pace
    slice_iterations: int = 8_000
    extra_iterations: int = 0  # for each customer, beyond a limit that has left no valid plan

    # Population
    member_iterations: float = 0.003  # to anneal one, times customers cubed
    long_route: int = 40  # in the family, the route size up to this is the third factor instead
    shortest_member: int = 3_000
    member_visits: int = 0  # iterations for each customer, at least
    second_chances: int = 0  # further annealings of a member that is not yet valid
    least_room: int = 0  # children may fill a population up to this many members
    founding_spread: float = 2.0  # a third of the members start this much cooler, a third hotter
    founding_share: float = 0.35  # of the search, spent on annealing members
    fewest_members: int = 4  # with time for fewer, one annealing takes all of it
    most_members: int = 60
    region_customers: int = 60  # the most that a child takes from its second parent
    child_iterations: float = 60.0  # for each customer of the region
    child_temperature: float = 0.6  # drawn from half to twice this
    niche: float = 0.12  # the share of their arcs in which members differ at first


FAMILY = Parameters(
    mean_removed=10.0,
    longest_string=10.0,
    insert_neighbours=16,
    route_window=4,
    strict_share=0.1,
    reconnect_share=0.2,
    repair_slack=1.0,
    least_penalty=0.03,
    feasible_target=0.3,
    penalty_step=1.02,
    first_temperature=0.7,
    last_temperature=0.02,
    slice_iterations=2_000,
    open_share=0.05,
    extra_iterations=100,
    member_iterations=0.03,
    member_visits=80,
    second_chances=4,
    least_room=20,
    child_iterations=15.0,
    child_temperature=0.35,
    founding_spread=1.0,
    founding_share=0.25,
    fewest_members=3,
    niche=0.25,
)
LARGE = 250  # customers; beyond this, fewer and better members beat many
LARGE_FAMILY = FAMILY._replace(member_iterations=0.07, least_room=8)


def parameters_for(instance: Instance) -> Parameters:
    if not instance.features:
        return Parameters(slice_iterations=max(8_000, 4 * instance.customers))
    return LARGE_FAMILY if instance.customers > LARGE else FAMILY
