"""The colours and the wording that pictures and pages share."""

import math
import unicodedata

from vrpb.core.instance import Instance
from vrpb.text import counted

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
CROWDED = 120  # above this many customers, the long legs to and from the depot are faded


def marker_radius(customers: int) -> float:
    """In thousandths of the map's longer side."""
    return min(8.0, max(1.2, 85 / math.sqrt(customers)))


def printable(text: str, limit: int | None = None) -> str:
    """The text without what XML cannot hold or would break a line, and cut to the limit."""
    clean = "".join(
        " " if unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff" else char
        for char in text
    )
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


def length(instance: Instance, value: float) -> str:
    unit = " km" if instance.distance == "haversine" and math.isfinite(value) else ""
    return number(value) + unit


def percent(share: float | None) -> str:
    if share is None:
        return "—"
    return "< 0.01%" if 1e-7 < share < 5e-5 else f"{share:z.2%}"


def rules(instance: Instance) -> str:
    """The instance in one line."""
    pickups = int(instance.is_pickup.sum())
    fleet = "any number of vehicles"
    if instance.vehicles is not None and instance.fleet != "free":
        limit = "exactly" if instance.fleet == "exact" else "at most"
        fleet = f"{limit} {counted(instance.vehicles, 'vehicle')}"
    parts = [
        counted(instance.customers - pickups, "delivery", "deliveries"),
        counted(pickups, "pickup"),
        f"{fleet} of capacity {quantity(instance.capacity)}",
    ]
    if instance.vehicle_cost:
        parts.append(f"{number(instance.vehicle_cost)} for each vehicle")
    if instance.allow_pickup_only:
        parts.append("pickup-only routes allowed")
    return " · ".join(parts)
