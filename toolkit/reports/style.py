"""The colours and the wording that pictures and pages share."""

import math
import re
from collections import defaultdict

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.problem.times import Clock
from vrpb.instances.plans.itinerary import Load
from vrpb.reports.wording import Wording

# No red among them: that is for violations.
ROUTE_COLOURS = (
    "#2563c9",
    "#e08a00",
    "#0f9470",
    "#9149c9",
    "#7a9a01",
    "#0aa2c7",
    "#9a6238",
    "#d465b0",
    "#27408b",
    "#b8a000",
    "#4d7377",
)
INK, MUTED, RULE, FAULT = "#1c2430", "#626d7c", "#dde2e9", "#d61f2c"
KIND_COLOURS = {"delivery": "#2563c9", "pickup": "#e08a00"}
LEG_NAMES = {"delivery": "delivery leg", "pickup": "pickup leg", "empty": "empty return"}
SPELL_NAMES = {
    "window": "window or shift",
    "drive": "driving",
    "wait": "waiting",
    "service": "service",
    "late": "late",
}
WEIGHTS, CROWDED_WEIGHTS = (0.8, 1.8), (0.5, 1.2)
MOST_WEIGHTS = 4  # the eye tells no more widths of line apart
CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 180, 360, 720, 1440)  # minutes
UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
CROWDED = 120  # above this many customers, the long legs to and from the depot are faded


def marker_radius(customers: int) -> float:
    """In thousandths of the map's longer side."""
    return min(8.0, max(1.2, 85 / math.sqrt(customers)))


def printable(text: str, limit: int | None = None) -> str:
    """The text without what XML cannot hold or would break a line, and cut to the limit."""
    clean = UNPRINTABLE.sub(" ", text)
    return clean if limit is None or len(clean) <= limit else clean[: limit - 1] + "…"


def number(value: float | None) -> str:
    """No decimals for a whole number; otherwise two, or enough for three significant digits."""
    if value is None or not math.isfinite(value):
        return "—"
    if float(value).is_integer():
        return f"{value:z,.0f}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"


def quantity(value: float) -> str:
    """A load, with all the digits that it was given with."""
    return f"{value:,.13g}"


def wording(instance: Instance) -> Wording:
    return Wording(instance, number, quantity)


def percent(share: float | None) -> str:
    if share is None:
        return "—"
    return "< 0.01%" if 1e-7 < share < 5e-5 else f"{share:z.2%}"


def rules(instance: Instance) -> str:
    """The instance in one line."""
    words = wording(instance)
    parts = [*words.headline(), *words.rules()]
    fixed_costs = {kind.fixed_cost for kind in instance.vehicle_types}
    if len(fixed_costs) == 1 and any(fixed_costs):
        parts.append(f"{number(*fixed_costs)} for each vehicle")
    if instance.allow_pickup_only:
        parts.append("pickup-only routes allowed")
    return printable(" · ".join(parts))


def stop_kinds(instance: Instance) -> list[str]:
    """Those that a legend explains."""
    has_both = instance.pickups[~instance.is_pickup].any()
    return ["depot", "delivery", "pickup", *(["both"] if has_both else [])]


def line_weights(words: Wording) -> dict[Load, tuple[str, float]]:
    """By capacity: what to call such vehicles, and how much heavier their lines are."""
    names = defaultdict(set)
    for name, kind in zip(words.type_names, words.instance.vehicle_types, strict=True):
        names[kind.capacity].add(name)
    if not 1 < len(names) <= MOST_WEIGHTS:
        return {}
    extremes = CROWDED_WEIGHTS if words.instance.customers > CROWDED else WEIGHTS
    weights = np.linspace(*extremes, len(names)).tolist()
    return {
        size: (called.pop() if len(called) == 1 else f"capacity {words.load(size)}", weight)
        for (size, called), weight in zip(sorted(names.items()), weights, strict=True)
    }


def time_ticks(clock: Clock, first: float, last: float, most: int) -> list[float]:
    """Round times between the two, at most so many."""
    least = (last - first) / most
    steps = CLOCK_STEPS if clock.is_time_of_day else ()
    scale = CLOCK_STEPS[-1] if steps else 1
    power = scale * 10.0 ** math.floor(math.log10(least / scale))
    step = next(step for step in (*steps, power, 2 * power, 5 * power, 10 * power) if step >= least)
    return [step * at for at in range(math.ceil(first / step), math.floor(last / step) + 1)]
