"""Where each node is drawn, and where its name goes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.core.problem.distances import EARTH_RADIUS_KM
from vrpb.reports.style import marker_radius, number, printable

SIDE = 1000.0  # the longer side of the area that the nodes span
MARGIN = 55.0
LEAST_SIDE = 450.0
LANDMARKS = 150  # nodes whose distances place all the others
NAMED = 60  # above this many customers, names would hide the routes
DEPOT_GAP = 16.0
NAME_LENGTH, NAME_HEIGHT, LETTER_WIDTH = 24, 15.0, 8.4


class Name(NamedTuple):
    node: int
    text: str
    dx: float  # from the node to the text's anchor
    dy: float
    side: int  # -1 left of the node, 0 above or below it, 1 right of it


@dataclass(frozen=True)
class Layout:
    """Both axes have one scale; y points up, and the origin is a corner of the picture."""

    points: Floats
    width: float
    height: float
    bar: tuple[float, str] | None  # the length and the text of a scale bar
    note: str  # a caveat, or ""

    def names(self, instance: Instance) -> list[Name]:
        """The labels that fit without covering a node or one another."""
        nodes = [*instance.depots, *range(1, instance.customers + 1)]
        if instance.customers > NAMED:
            nodes = [*instance.depots] if 1 < instance.depot_count <= NAMED else []
        gap = marker_radius(instance.customers) + 6
        spots = self.points[nodes].tolist()
        taken = [(x, y, gap - 3, gap - 3) for x, y in spots]
        names = []
        for node, (x, y) in zip(nodes, spots, strict=True):
            text = printable(instance.label(node), NAME_LENGTH)
            across, up = len(text) * LETTER_WIDTH / 2, NAME_HEIGHT / 2
            clear = gap if 1 <= node <= instance.customers else max(gap + 5, DEPOT_GAP)
            for right, above in ((1, 0), (-1, 0), (0, 1), (0, -1)):
                dx, dy = right * (across + clear), above * (up + clear)
                if across < x + dx < self.width - across and not any(
                    abs(x + dx - a) < across + w and abs(y + dy - b) < up + h
                    for a, b, w, h in taken
                ):
                    taken.append((x + dx, y + dy, across, up))
                    names.append(Name(node, text, right * clear, dy, right))
                    break
        return names


def lay_out(instance: Instance) -> Layout:
    note = ""
    if instance.coordinates is None:
        points = _from_distances(instance)
        note = "No coordinates were given: positions are estimated from the distances."
    elif instance.geographic:
        points = _projected(instance.coordinates)
    else:
        points = instance.coordinates
    low, high = points.min(axis=0), points.max(axis=0)
    span = float((high - low).max())
    scale = SIDE / span if span > 1e-12 else 0.0
    size = np.maximum((high - low) * scale, LEAST_SIDE) + 2 * MARGIN
    bar = None
    if scale and not note:
        step = _round_length(span / 5)
        bar = step * scale, number(step) + (" km" if instance.geographic else "")
    centred = (points - (low + high) / 2) * scale + size / 2
    return Layout(centred, float(size[0]), float(size[1]), bar, note)


def _round_length(limit: float) -> float:
    power = 10.0 ** math.floor(math.log10(limit))
    return power * (5 if 5 * power <= limit else 2 if 2 * power <= limit else 1)


def _projected(coordinates: Floats) -> Floats:
    """Kilometres east and north on an azimuthal equidistant map around the middle of the points.

    Unlike a scaled grid of degrees, this holds across the date line and near the poles.
    """
    latitude, longitude = np.radians(coordinates).T
    ring = np.cos(latitude)
    sphere = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    x, y, z = sphere.mean(axis=0)
    turn, tilt = math.atan2(y, x), math.atan2(z, math.hypot(x, y))
    east = np.array([-math.sin(turn), math.cos(turn), 0.0])
    up = np.array([math.cos(tilt) * east[1], -math.cos(tilt) * east[0], math.sin(tilt)])
    flat = np.column_stack([sphere @ east, sphere @ np.cross(up, east)])
    sine = np.hypot(*flat.T)
    stretch = EARTH_RADIUS_KM * np.arctan2(sine, sphere @ up) / np.maximum(sine, 1e-15)
    return np.asarray(flat * stretch[:, None])


def _from_distances(instance: Instance) -> Floats:
    """Landmark multidimensional scaling: exact where the distances are those of a plane."""
    nodes = np.arange(len(instance.ids))
    landmarks = nodes[:: math.ceil(len(nodes) / LANDMARKS)]
    there = instance.distances(landmarks[:, None], nodes)
    back = instance.distances(nodes, landmarks[:, None])
    apart = np.minimum(there, back)
    # A way through a landmark stands in for a road that is closed, or priced as if it were.
    for row, landmark in enumerate(landmarks):
        apart = np.minimum(apart, apart[:, [landmark]] + apart[row])
    squares = np.minimum(apart, apart[np.isfinite(apart)].max()) ** 2
    means = squares[:, landmarks].mean(axis=1, keepdims=True)
    inner = (means + means.T - means.mean() - squares[:, landmarks]) / 2
    values, vectors = np.linalg.eigh(inner)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    real = values > 1e-9 * values[0]
    weights = real / np.sqrt(np.where(real, values, 1.0))
    return np.asarray((means - squares).T @ vectors * weights / 2)
