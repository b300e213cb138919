"""How a label uses up its resources."""

from typing import Any

from vrpb.core.runtime.compiled import inlined
from vrpb.models.resources import Resources


@inlined
def travel(resources: Resources, label: Any, tail: int, head: int) -> int:
    return int(resources.travel[tail, head]) if len(label.pairs) else 0


@inlined
def load_after(resources: Resources, label: Any, tail: int, head: int) -> int:
    load: int = label.load + travel(resources, label, tail, head) + resources.demand[head]
    return max(load, resources.floor[head]) if len(label.pairs) else load


@inlined
def consume(resources: Resources, label: Any, tail: int, head: int, into: Any) -> bool:
    """Write the resources after the arc, and tell whether the pairs are within their limits."""
    into.load, within = load_after(resources, label, tail, head), True
    for pair in range(len(label.pairs) // 2):
        first, second = label.pairs[2 * pair], label.pairs[2 * pair + 1]
        if pair == resources.duration_pair:
            first += resources.travel[tail, head] + resources.demand[head]
            second = max(second, first + resources.capacity - resources.ceiling[head])
            within &= into.load + second - resources.capacity <= resources.limits[pair]
        else:
            length = resources.lengths[tail, head] if pair == resources.distance_pair else 0
            second += resources.loaded[head, pair] + length
            first = max(first + resources.unloaded[head, pair] + length, second)
            if resources.ordered and second:
                first = second  # what was unloaded before no longer tells labels apart
        into.pairs[2 * pair], into.pairs[2 * pair + 1] = first, second
        within &= first <= resources.limits[pair]
    return within


@inlined
def pairs_meet(resources: Resources, label: Any, tail: int, head: int, other: Any) -> bool:
    """Whether the pairs let a forward label go on, over the arc, along a backward one."""
    for pair in range(len(label.pairs) // 2):
        first, second = label.pairs[2 * pair], label.pairs[2 * pair + 1]
        other_first, other_second = other.pairs[2 * pair], other.pairs[2 * pair + 1]
        if pair == resources.duration_pair:
            between = resources.travel[tail, head]
            earliest_return = max(label.load + between + other_first, other_second)
            latest_departure = resources.capacity - max(other.load + between + first, second)
            used = max(first + between + other_first, earliest_return - latest_departure)
        else:
            used = max(first + other_second, second + other_first)
            used += resources.lengths[tail, head] if pair == resources.distance_pair else 0
        if used > resources.limits[pair]:
            return False
    return True


@inlined
def grade(resources: Resources, label: Any, grades: int) -> int:
    """How near the label is to the limit of any pair, from 0 to `grades` - 1."""
    highest = 0.0
    for pair in range(len(label.pairs) // 2):
        used = label.pairs[2 * pair]
        if pair == resources.duration_pair:
            used = max(used, label.load + label.pairs[2 * pair + 1] - resources.capacity)
        highest = max(highest, used / (resources.limits[pair] + 1))
    return min(grades - 1, int(highest * grades)) if len(label.pairs) else 0


@inlined
def uses_more(label: Any, other: Any) -> bool:
    """Whether the label has used more than the other of any resource."""
    more: bool = label.load > other.load
    for place in range(len(label.pairs)):
        more |= label.pairs[place] > other.pairs[place]
    return more


@inlined
def uses_pairs(label: Any) -> bool:
    used = False
    for place in range(len(label.pairs)):
        used |= label.pairs[place] > 0
    return used
