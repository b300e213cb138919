"""Gaps, and a loose comparison for figures that were stored or published.

What a run may claim is stricter, and depends on the instance: see `precision.py`.
"""

import math

TOLERANCE = 1e-7  # relative


def rounded_up(bound: float) -> float:
    """The bound where all costs are whole. Noise just above a whole number does not lift it."""
    whole = math.floor(bound)
    return float(whole + (bound - whole > min(0.5, 1e-6 + TOLERANCE * abs(bound))))


def relative_gap(cost: float, bound: float) -> float:
    """(cost - bound) / cost; 0 for a plan that costs nothing."""
    return (cost - bound) / cost if cost else 0.0


def proves(bound: float, cost: float) -> bool:
    return bound >= cost - TOLERANCE * cost


def exceeds(bound: float, cost: float) -> bool:
    """Whether the bound lies above the cost by more than floating-point noise."""
    return bound > cost + TOLERANCE * cost + 1e-9
