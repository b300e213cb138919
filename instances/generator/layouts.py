"""Where generated customers and depots lie."""

import math
import random

LAYOUTS = ("uniform", "clustered", "mixed", "ring")
DEPOT_PLACES = ("centre", "corner", "random")
SIDE = 1000  # of the square, up to 1,000 customers; beyond that the density is kept
CLUSTER_SPREAD = 0.05  # standard deviation, as a share of the side
RING_RADII = (0.35, 0.5)  # as shares of the side

Point = tuple[float, float]


def side(customers: int) -> float:
    return SIDE * math.sqrt(max(1, customers / 1000))


def depot_place(rng: random.Random, place: str) -> Point:
    return {"centre": (0.5, 0.5), "corner": (0.0, 0.0), "random": _uniform(rng)}[place]


def places(rng: random.Random, layout: str, count: int) -> list[Point]:
    """Points in the unit square."""
    if layout == "ring":
        return [_on_ring(rng) for _ in range(count)]
    clustered = {"uniform": 0, "mixed": count // 2, "clustered": count}[layout]
    centres = [_uniform(rng) for _ in range(2 + math.isqrt(count) // 4)]
    points = [_near(rng, rng.choice(centres)) for _ in range(clustered)]
    return points + [_uniform(rng) for _ in range(count - clustered)]


def _uniform(rng: random.Random) -> Point:
    return rng.random(), rng.random()


def _near(rng: random.Random, centre: Point) -> Point:
    while True:
        x, y = (rng.gauss(middle, CLUSTER_SPREAD) for middle in centre)
        if 0 <= x <= 1 and 0 <= y <= 1:
            return x, y


def _on_ring(rng: random.Random) -> Point:
    radius, angle = rng.uniform(*RING_RADII), rng.uniform(0, math.tau)
    return 0.5 + radius * math.cos(angle), 0.5 + radius * math.sin(angle)
