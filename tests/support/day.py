"""A small day with every feature, whose figures can be worked out by hand."""

import math

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.times import Clock
from vrpb.core.problem.vehicles import VehicleType

# The truck drives 30 + 40 + 50 and the van 10 + 10, at a minute for each unit of distance.
# Cost: (100 + 2 * 120) + (10 + 20) + 7 for Far.
DAY_PLAN, DAY_COST = Plan([[1, 2], [3]], types=[2, 3]), 377


def small_day(**changes):
    details = {
        "ids": ["N", "a", "b", "c", "d", "S"],
        "names": ["North", "Ana", "Bo", "Cy", "Far", "South"],
        "depots": [0, 5],
        "pickups": [(0, 0), (6, 0.25), (0, 0), (0, 0), (0, 0), (0, 0)],
        "units": ["kg", "m3"],
        "order": "mixed",
        "windows": [(420, 1080), (480, 510), (600, 660), (0, math.inf), (0, 600), (420, 1080)],
        "service_times": [0, 10, 20, 5, 0, 0],
        "clock": Clock("24h"),
        "speed": 60,
        "skip_costs": [math.inf] * 4 + [7, math.inf],
        "allow_skips": True,
        "vehicle_types": [
            VehicleType(name="van", capacity=(10, 1), count=1, fixed_cost=10),
            VehicleType(name="truck", capacity=(20, 4), count=1, fixed_cost=100, distance_cost=2),
            VehicleType(name="van", capacity=(10, 1), count=2, fixed_cost=10, depot=1),
        ],
        "name": "day",
    }
    return Instance.from_coordinates(
        [(0, 0), (0, 30), (40, 30), (60, -30), (-50, 50), (60, -40)],
        [(0, 0), (4, 0.5), (5, 1.5), (3, 0.1), (1, 0.1), (0, 0)],
        [False, False, False, True, False, False],
        **details | changes,
    )
