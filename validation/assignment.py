"""The cheapest valid vehicle types for the routes of a plan that names none."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.validation.limits import Limits, trip_of
from vrpb.validation.quantities import ticks
from vrpb.validation.route_check import known_stops, trip_cost, type_violations

FAULT = 2**512  # what a violation weighs: more than any cost in ticks


def with_types(instance: Instance, plan: Plan) -> Plan:
    """The plan itself if its types are clear. Otherwise the fewest violations, then least cost."""
    kinds = instance.vehicle_types
    if (plan.types is not None or len(kinds) == 1) and not any(type_violations(instance, plan)):
        return plan
    limits = Limits(instance)

    def weight(kind: int, route: list[int]) -> int:
        trip = trip_of(instance, 0, kind, route)
        cost, faults = trip_cost(trip), sum(1 for _ in limits.violations(trip))
        return FAULT * faults + (int(ticks(cost)) if cost < math.inf else 0)

    numbers = range(1, len(kinds) + 1)
    weights = [[weight(kind, route) for kind in numbers] for route in known_stops(instance, plan)]
    counts = [
        len(weights) if instance.fleet == "free" or kind.count is None else kind.count
        for kind in kinds
    ]
    types = [kind + 1 for kind in cheapest_assignment(weights, counts)]
    return Plan(plan.routes, plan.stated_cost, plan.stated_tolerance, types=types)


def cheapest_assignment(weights: Sequence[Sequence[int]], counts: Sequence[int]) -> list[int]:
    """A column for each row, at most `counts` to a column; rows beyond them get their cheapest.

    Successive shortest paths over the columns. SciPy's solver would need a column for each
    vehicle, and would lose a cost beside a violation in floating point.
    """
    columns, room, chosen = range(len(counts)), list(counts), list[int]()
    moves = defaultdict[tuple[int, int], list[tuple[int, int]]](list)  # heaps of (extra, row)

    def cheapest_move(source: int, target: int) -> tuple[int, int] | None:
        heap = moves[source, target]
        while heap and chosen[heap[0][1]] != source:
            heapq.heappop(heap)
        return heap[0] if heap else None

    for row, own in enumerate(weights):
        chosen.append(min(columns, key=own.__getitem__))
        if not any(room):
            continue
        reach, entering = list(own), [row] * len(own)  # the cost of a place, and who takes it
        # No chain of moves from a column with room gains anything, or it would have been made.
        waiting = set() if room[chosen[row]] else {c for c in columns if not room[c]}
        while waiting:
            source = waiting.pop()
            for target in columns:
                move = cheapest_move(source, target)
                if move is not None and reach[source] + move[0] < reach[target]:
                    reach[target], entering[target] = reach[source] + move[0], move[1]
                    if not room[target]:
                        waiting.add(target)
        column = min((c for c in columns if room[c]), key=reach.__getitem__)
        room[column] -= 1
        mover = None
        while mover != row:
            mover = entering[column]
            for target, weight in enumerate(weights[mover]):
                heapq.heappush(moves[column, target], (weight - weights[mover][column], mover))
            chosen[mover], column = column, chosen[mover]
    return chosen
