"""What an instance can have beyond the classic problem."""

from enum import StrEnum


class Feature(StrEnum):
    """The values are the words that messages use."""

    WINDOWS = "time windows"  # of stops, depots or shifts
    DURATION = "a longest duration"
    DISTANCE = "a longest distance"
    MIXED = "mixed order"
    TYPES = "vehicle types"
    UNITS = "several units of load"
    DEPOTS = "several depots"
    SKIPS = "optional stops"


TIMED = frozenset({Feature.WINDOWS, Feature.DURATION})


def in_words(features: frozenset[Feature]) -> str:
    *others, last = (str(feature) for feature in Feature if feature in features)
    return f"{', '.join(others)} and {last}" if others else last
