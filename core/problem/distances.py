"""How coordinates become distances."""

import numpy as np

from vrpb.core.arrays import Floats

EARTH_RADIUS_KM = 6371.0088  # the mean radius of the WGS 84 ellipsoid
# The rules that round a straight line: it becomes floor(steps * length + offset) / steps.
ROUNDINGS = {"round": (1.0, 0.5), "dimacs": (10.0, 0.0)}


def between(origins: Floats, targets: Floats, rule: str) -> Floats:
    """Distances between points on the last axis; the other axes broadcast."""
    if rule == "haversine":
        return _great_circle(np.radians(origins), np.radians(targets))
    dx = origins[..., 0] - targets[..., 0]
    dy = origins[..., 1] - targets[..., 1]
    straight: Floats = np.sqrt(dx * dx + dy * dy)
    if rule not in ROUNDINGS:
        return straight
    steps, offset = ROUNDINGS[rule]  # TSPLIB rounds halves up, where NumPy would round to even
    return np.floor(steps * straight + offset) / steps


def points_in_space(coordinates: Floats, rule: str | None) -> Floats:
    """Rows of x, y and z, between which straight lines are the distances, or the globe's chords."""
    if rule != "haversine":
        return np.column_stack([coordinates, np.zeros(len(coordinates))])
    latitude, longitude = np.radians(coordinates).T
    ring = np.cos(latitude)
    axes = ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
    points: Floats = EARTH_RADIUS_KM * np.column_stack(axes)
    return points


def _great_circle(origins: Floats, targets: Floats) -> Floats:
    north = np.sin((origins[..., 0] - targets[..., 0]) / 2)
    east = np.sin((origins[..., 1] - targets[..., 1]) / 2)
    squared = north**2 + np.cos(origins[..., 0]) * np.cos(targets[..., 0]) * east**2
    kilometres: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(squared, 1.0)))
    return kilometres
