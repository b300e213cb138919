"""Every tuning constant of the search."""

from typing import NamedTuple


class Parameters(NamedTuple):
    """Temperatures are multiples of the instance's typical arc; shares are probabilities."""

    # Ruin
    mean_removed: float = 10.0
    longest_string: float = 10.0
    split_share: float = 0.5  # strings that leave a stretch in their middle
    split_stop: float = 0.1  # chance that this stretch grows no further
    mixed_share: float = 0.2  # ruins that take both deliveries and pickups
    ruin_neighbours: int = 64

    # Recreate
    insert_neighbours: int = 12
    route_window: int = 8  # untouched routes whose two long arcs are tried as well
    blink: float = 0.01
    strict_share: float = 0.1  # recreations that avoid overload at almost any price
    strict_factor: float = 100.0
    open_share: float = 0.005  # recreations that begin by opening a route

    give_up_early: bool = True

    # Reconnect
    reconnect_share: float = 0.3
    reconnect_neighbours: int = 10
    relink_share: float = 0.3  # reconnections that keep all four halves whole
    repair_slack: float = 1.0  # extra distance, in typical arcs, still worth a repair
    repair_overload: float = 3.0  # extra overload, in mean demands, still worth a repair

    # Overload penalty
    feasible_target: float = 0.3
    tolerance: float = 0.0
    tolerance_end: float = 0.7
    turn_share: float = 0.0
    penalty_period: int = 100
    penalty_step: float = 1.03

    # Annealing
    first_temperature: float = 2.0
    last_temperature: float = 0.02
    slice_iterations: int = 8_000
    cycle_iterations: float = 300.0
