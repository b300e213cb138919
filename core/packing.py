"""How many vehicles a set of loads needs: bin packing, bounded from both sides."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable
from itertools import accumulate

MAX_PARTS = 10  # the finest rounding of loads to parts of a vehicle
SEARCH_LOADS = 100  # the most loads that the exhaustive search takes on
SEARCH_STEPS = 20_000


def vehicle_range(demands: Iterable[int], capacity: int, enough: int = 0) -> tuple[int, int]:
    """A number of vehicles that is necessary, and one that suffices. Each demand must fit.

    No effort goes into the first number once the second is at most `enough`.
    """
    loads = sorted(filter(None, demands))
    if not loads:
        return 0, 0
    sufficient = _best_fit(loads, capacity)
    if sufficient <= enough:
        return 1, sufficient
    necessary = max(_martello_toth(loads, capacity), _fekete_schepers(loads, capacity))
    while necessary < sufficient and len(loads) <= SEARCH_LOADS:
        fits = _fits(loads, capacity, necessary)
        if fits is None:
            break
        if fits:
            sufficient = necessary
        else:
            necessary += 1
    return necessary, sufficient


def parts_exceeded(load: int, capacity: int, k: int) -> int:
    """The whole (k + 1)-ths of a vehicle that a load exceeds: at most k fit in one vehicle."""
    return max(0, ((k + 1) * load - 1) // capacity)


def _best_fit(loads: list[int], capacity: int) -> int:
    """The vehicles used when each load, heaviest first, goes where it leaves least room."""
    rooms: list[int] = []
    for load in reversed(loads):
        tightest = bisect_left(rooms, load)
        insort(rooms, (rooms.pop(tightest) if tightest < len(rooms) else capacity) - load)
    return len(rooms)


def _martello_toth(loads: list[int], capacity: int) -> int:
    """The bound L2: a load that leaves less room than `small` shares with none of that size."""
    below = [0, *accumulate(loads)]
    half = bisect_right(loads, capacity // 2)
    best = len(loads) - half
    for small in set(loads[:half]):
        start, stop = bisect_left(loads, small), bisect_right(loads, capacity - small)
        best = max(best, len(loads) - stop - (below[start] - below[stop]) // capacity)
    return best


def _fekete_schepers(loads: list[int], capacity: int) -> int:
    """The vehicles that the loads need when counted in parts, at the best size of a part."""
    return max(
        -(-sum(parts_exceeded(load, capacity, k) for load in loads) // k)
        for k in range(1, MAX_PARTS + 1)
    )


def _fits(loads: list[int], capacity: int, vehicles: int) -> bool | None:
    """Whether a packing exists, by exhaustive search; None where that takes too long."""
    below = [0, *accumulate(loads)]
    start = (len(loads), (capacity,) * vehicles)  # the loads left, and the room in each vehicle
    waiting, seen = [start], {start}
    while waiting:
        left, rooms = waiting.pop()
        if not left:
            return True
        if len(seen) > SEARCH_STEPS:
            return None
        if sum(rooms) < below[left]:
            continue
        load = loads[left - 1]
        for place in reversed(range(bisect_left(rooms, load), len(rooms))):
            after = [*rooms[:place], *rooms[place + 1 :]]
            if rooms[place] - load >= loads[0]:  # less room than the lightest load is lost
                insort(after, rooms[place] - load)
            state = (left - 1, tuple(after))
            if state not in seen:
                seen.add(state)
                waiting.append(state)
    return False
