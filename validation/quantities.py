"""Quantities and times as exact whole numbers, by arithmetic that no solver uses."""

import math
from decimal import Context, Decimal
from typing import NamedTuple

from vrpb.core.instance import Instance

DIGITS = 13  # of the largest quantity, which are those that count
TICK_BITS = 256  # a tick is 2 to the minus this, of a time, a length or a cost

_OWN_CONTEXT = Context(prec=40, Emin=-999, Emax=999, clamp=0, traps=[])


class Quantities(NamedTuple):
    """One unit of load, counted in the last decimal place that matters."""

    deliveries: list[int]  # by node
    pickups: list[int]
    capacities: list[float]  # by vehicle type, from 0; whole, or inf where it holds everything


def quantities_of(instance: Instance, unit: int) -> Quantities:
    deliveries, pickups = instance.deliveries[:, unit].tolist(), instance.pickups[:, unit].tolist()
    ample = 2 * math.fsum(deliveries + pickups)
    limits = [kind.capacity[unit] for kind in instance.vehicle_types]
    numbers = {*deliveries, *pickups, *(limit for limit in limits if limit <= ample)}
    written = {number: Decimal(f"{number:.15g}", _OWN_CONTEXT) for number in numbers}
    places = max(0, DIGITS - 1 - written[max(numbers)].adjusted())
    whole = {number: int(text.scaleb(places, _OWN_CONTEXT)) for number, text in written.items()}
    return Quantities(
        [whole[quantity] for quantity in deliveries],
        [whole[quantity] for quantity in pickups],
        [whole.get(limit, math.inf) for limit in limits],
    )


def ticks(number: float) -> float:
    """A whole number, so that sums are exact; inf stays."""
    scaled = number * 2.0**TICK_BITS
    return scaled if math.isinf(scaled) else int(scaled)


def from_ticks(count: float) -> float:
    return float(count / 2**TICK_BITS)
