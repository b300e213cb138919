"""The words of remedies. A number in one is rounded up, so that it is enough."""

import math

import numpy as np

from vrpb.core.arrays import Bools
from vrpb.core.instance import Instance
from vrpb.core.problem.amendment import SECOND_VISIT
from vrpb.core.problem.rules import MIXED
from vrpb.core.problem.times import Clock
from vrpb.validation.reasons.paths import NOISE


def or_skip(instance: Instance, stops: Bools | list[int] | slice, them: str) -> str:
    """The other way out: to leave some of these stops out."""
    if instance.allow_skips:
        return f"; or give {them} a skip cost, as --allow-skips is on"
    if np.isfinite(instance.skip_costs[stops]).any():
        return f"; or use --allow-skips to leave {them} out"
    return f"; or give {them} a skip cost and use --allow-skips"


def may_mix(instance: Instance) -> bool:
    """Whether --order mixed only adds plans. It does not where it would join split stops again."""
    return instance.order != MIXED and not any(name.endswith(SECOND_VISIT) for name in instance.ids)


def rounded_up(number: float, places: int = 2) -> float:
    steps = number * 10.0**places
    return math.ceil(steps - min(NOISE * steps, 1e-3)) / 10.0**places


def moment_by(clock: Clock, time: float) -> str:
    return clock.moment(rounded_up(time, 0 if clock.is_time_of_day else 2))


def span_option(clock: Clock, time: float) -> str:
    """A length of time, as an option takes it."""
    if clock.style == "plain":
        return f"{rounded_up(time):.15g}"
    return f"{rounded_up(time, 0):.15g}{'s' if clock.style == 'seconds' else 'min'}"
