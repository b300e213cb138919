"""The guards of the proof checker, each with a case in which it shows too much without it."""

import math

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.problem.vehicles import VehicleType


def case(instance, *visits, rules=("routes",), scale=20, best=None, **more):
    """One step for each rule, with these prices. `best` is a plan that brute force would miss."""
    step = {"visits": visits or [0] * instance.customers, "neighbours": 0, **more}
    return instance, [step | {"rule": rule} for rule in rules], scale, best


def single(out=10, back=10, load=1, **details):
    details = details if "vehicle_types" in details else {"capacity": 1, **details}
    return Instance.from_matrix([[0, out], [back, 0]], [0, load], [0, 0], **details)


def on_roads(roads, loads, **details):
    matrix = np.full((len(loads),) * 2, math.inf)
    matrix[*zip(*roads, strict=True)] = list(roads.values())
    return Instance.from_matrix(matrix, loads, [0] * len(loads), **details)


def nearly_twins(matrix=((0, 9, 9), (9, 0, 0), (9, 0, 0)), gives=(0, 0, 0), **details):
    """The best plan is one route that has 2 before 1."""
    instance = Instance.from_matrix(matrix, [0, 5, 5], gives, capacity=10, vehicles=1, **details)
    return case(instance, 99, 99)


# The cheapest way to a stop is too heavy for the next one.
_WAYS = {(0, 1): 1, (0, 2): 2, (1, 3): 1, (2, 3): 1, (3, 4): 1, (4, 0): 1, (1, 0): 1}
LOADS = case(on_roads(_WAYS, [0, 110, 101, 101, 2998], capacity=3200), 0, 0, 0, 99)
# The same, where the lighter way arrives after the other is stored; and for a second unit.
_WAYS = {(0, 1): 1, (0, 3): 2, (1, 2): 1, (3, 2): 1, (2, 4): 1, (4, 0): 1, (1, 0): 1}
LATER = case(on_roads(_WAYS, [0, 205, 5, 201, 2994], capacity=3200), 0, 0, 0, 99)
_LOADS = [(0, 0), (201, 2), (5, 0), (205, 1), (2990, 1)]
SECOND_UNIT = case(on_roads(_WAYS, _LOADS, capacity=(3200, 2)), 0, 0, 0, 99)
_WAYS = {(0, 1): 9, (1, 2): 2, (2, 0): 9, (0, 3): 9, (3, 4): 2, (4, 0): 9}
NO_PRICE = case(
    on_roads(_WAYS, [0, 1, 1, 1, 1], capacity=2), *[10] * 4, triples=[[0, 0], [1, 2**20]]
)
_WAYS = {(0, 5): 1, (5, 4): 1, (4, 1): 1, (4, 2): 2, (4, 3): 3, (0, 1): 1, (0, 2): 1}
_WAYS |= {(1, 0): 1, (2, 0): 1, (3, 0): 1}
UNSORTED = case(on_roads(_WAYS, [0, 111, 110, 101, 1599, 1500], capacity=3200), 0, 0, 0, 0, 99)

SKIP = case(single(skip_costs=[0, 1], allow_skips=True), rules=("arcs", "trees"))
SKIPPED_PATH = case(SKIP[0], 99, rules=["paths"], weights=[1])
DEAR_SKIP = case(single(load=2, skip_costs=[0, 99], allow_skips=True), 99)
_LINE = [(0, 0), (100, 0), (101, 0), (-1, 0)], [0, 1, 1, 1], [0, 0, 0, 1]
_RULES = {"capacity": 2, "vehicles": 2, "fleet": "exact", "allow_pickup_only": True}
PICKUP_ONLY = case(Instance.from_coordinates(*_LINE, **_RULES), rules=["trees"])
_APART = Instance.from_matrix([[0, 9, 9], [9, 0, 99], [9, 99, 0]], [0, 1, 1], [0] * 3, capacity=2)
_FULL = Instance.from_matrix(1 - np.eye(3), [0, 1, 1], [0, 0, 1], capacity=1, max_distance=9)
FULL_BOTH_WAYS = case(_FULL, 99, 99)
TWO_ROUTES = case(_APART, rules=["arcs"], scale=0, depot=-50)

# Rounding up, to a step that is none
HALF_PRICE = case(single(1, 2, vehicle_types=[VehicleType(capacity=1, distance_cost=0.5)]))
_DIAGONAL = [(0, 0), (1, 1)], [0, 1], [0, 0]
TENTHS = case(Instance.from_coordinates(*_DIAGONAL, capacity=1, distance="dimacs"))
NO_STEP = case(single(0.123456789012, 0.2))
ABOVE_ITS_DECIMAL = case(single(0.1, 0.1), scale=55)

# Limits that are passed within the tolerance, or by less than a tick
LATE = case(single(windows=[(0, math.inf), (0, 10 - 5e-9)]))
LATE_HOME = case(single(vehicle_types=[VehicleType(capacity=1, end=20 - 1e-8)]))
LONG, FAR = case(single(max_duration=20 - 1e-8)), case(single(max_distance=20 - 1e-8))
_TICK = 2**-40
JUST_FAR = case(single(*[10 + _TICK / 4] * 2, max_distance=(20 + 0.75 * _TICK) / (1 + 1e-9)))
_WAITS = {"windows": [(0, 50), (0, 10 + _TICK - 5e-8), (40, 50)], "capacity": 2, "vehicles": 1}
_WAITS["max_duration"] = 32 - 0.9 * _TICK - 5e-8
JUST_LONG = Instance.from_matrix(np.ones((3, 3)), [0, 1, 1], [0] * 3, **_WAITS)

_THERE, _HOME = [[0, 9, 1], [9, 0, 0], [9, 0, 0]], [[0, 9, 9], [1, 0, 0], [9, 0, 0]]
SOONER_THERE, SOONER_HOME = (nearly_twins(durations=d, max_duration=10) for d in (_THERE, _HOME))
_CORNERS = [(0, 0), (0, 9), (9, 0), (9, 9)], [0, 1, 1, 1], [0] * 4
SQUARE = Instance.from_coordinates(*_CORNERS, capacity=3, vehicles=1)
SLOW_TWIN = nearly_twins(windows=[(0, 99), (0, 9), (0, 9)], service_times=[0, 5, 0])

# By module: a guard, what stands in its place, and the case or the seed of a random one.
GUARDS = {
    "checker": [
        ("fewest > most", "fewest >= most", 0),
        ("least = min(least, case.bound)", "least = case.bound", 6),
        ("min(least, case.bound)", "2**60", 0),
        ("in (True, False)", "in (True, True)", 10),
        ("{**case.arcs}", "case.arcs", 0),
        ("{**case.lists}", "case.lists", 16),
        ("is None and counted", "is None", 81),
        ("limit + 1", "limit + 2", 2),
        ("min(many, limit)", "min(many, limit - 1)", 14),
        ("few <= many", "few < many", 2),
        (" and limit == 0", "", 3),
        ("= not counted", "= False", 37),
        ("elif len(branch.arcs) == 1", "elif True", 16),
        ("tail == 0, head == 0", "False, False", 4),
        ("kept[tail, head] = counted", "pass", 9),
    ],
    "problem": [
        ("step = _divisor(*skips, ", "step = _divisor(Fraction(0), ", SKIP),
        ("_divisor(fixed, rate * unit)", "rate * unit", 26),
        ("(fixed, rate * unit)", "(fixed, unit)", HALF_PRICE),
        ("Fraction(1, 10)", "Fraction(1)", TENTHS),
        ("unit.denominator <= FINEST or not", "True or not", NO_STEP),
        ("elif possible:", "if possible:", 117),
        ("max(skips, default=Fraction(0))", "0", DEAR_SKIP),
        ("fixed + 2 * rate", "2 * rate", 7),
        ("2 * rate * longest", "rate * longest", case(single())),
        ("instance.customers * dearest", "dearest", 0),
        (" - (ticks >> 40) - 1", "", ABOVE_ITS_DECIMAL),
        ("< self.target,", "< self.target // 2,", case(single(900, 1))),
        ("math.isqrt(square)", "math.isqrt(square) + 2", 5),
        ('Fraction(f"{room:.14e}")', "Fraction(room)", 47),
        (' * (instance.fleet == "exact")', "", 1),
        ('instance.fleet == "free" or ', "", 1),
        ("p * self.need(s)[-1]", "p * len(s)", 1),
        ("[~self.optional[1:]]", "", 15),
        ("np.minimum(loads, room)", "loads", 101),
        ("-(-totals // room)", "totals // room + 1", 2),
        ("max(axis=0, initial=0)", "min(axis=0)", 1),
        ("(back, out)", "(out, back)", 9),
        ("<= room\n", "< room\n", 5),
        (" & self.ordered", "", 1),
        (" & self._problem.ordered", "", 1),
        ("turn * late", "(turn + 1) * late", FULL_BOTH_WAYS),
        ("(early, turn, most)", "(early, turn - 1, most)", FULL_BOTH_WAYS),
        (" | instance.allow_pickup_only", "", 16),
        (" | (heads == 0)", "", 3),
        ("np.min([", "np.max([", 61),
        ("min(kind.distance_cost", "max(kind.distance_cost", 17),
        (" | (tails < heads)", "", nearly_twins()),
        ("[matrix, matrix.T]", "[matrix]", nearly_twins(_THERE)),
        ("[matrix, matrix.T]", "[matrix.T]", nearly_twins(_HOME)),
        ("[instance.coordinates] if", "[] if", case(SQUARE, 99, 99, 99)),
        ("gives[node], ", "", nearly_twins(gives=[0, 1, 0])),
        (" if not back[node].any()", "", nearly_twins(pickups=[0, 9, 0], order="mixed")),
        ("times.earliest, ", "", nearly_twins(windows=[(0, 99), (50, 52), (0, 52)], service=5)),
        ("times.latest, ", "", nearly_twins(windows=[(0, 99), (0, 99), (0, 9)], service=5)),
        (", times.service]", "]", SLOW_TWIN),
        ("times.durations, times.durations.T", "times.durations", SOONER_THERE),
        ("times.durations, times.durations.T", "times.durations.T", SOONER_HOME),
        ("self.costs + self.fixed", "3 * self.costs", 1),
        ("instance.depots[kind.depot]", "0", 1),
        ("times.latest[places] + grace", "times.latest[places]", LATE),
        ("end + grace", "end", LATE_HOME),
        ("day + grace", "day", LONG),
        (" * (1 + ROUNDING)", "", FAR),
        ("np.asarray(np.ldexp(", "np.asarray(1 - 2**-9 + np.ldexp(", JUST_FAR),
        ("longest + 1 if", "longest if", case(JUST_LONG, 99, 99, best=[[1, 2]])),
        ("_whole(opens, size) - _whole(opens[0], size)", "_whole(opens, size)", 31),
        ("low.max() + busy", "busy", 15),
        ("(high + use[:, 0])", "high", 57),
        ("reached = np.minimum(reached, after)", "return np.minimum(reached, after)", 3),
        (" + weights[1] * held[1]", "", 5),
        ("int(light.sum())", "1", 10),
        ("(0, loads[unit, 0], loads[unit, 1],", "(0, loads[unit, 1], loads[unit, 0],", 3),
        ("back, on, off, ", "back, off, on, ", 9),
        ("along.swapaxes(0, 1).copy()", "along", 15),
        ("use.T.copy()", "use", 0),
    ],
    "labelling": [
        ("rows[head, bar, MEMORY] != 1 or ", "", 0),
        (" or rows[head, bar, PAIRS:].any()", "", SECOND_UNIT),
        (" and old[MAIN] + use >= least[MAIN]", "", LATER),
        (" if state.middle >= 0 else -1", "", 72),
        ("(beaten and bar >= 0)", "beaten", 0),
        ("return bool(cost <= other[COST])", "return True", 73),
        ("one[field] & ~other[field]", "~one[field] & other[field]", 73),
        (" or one[MAIN] > other[MAIN]", "", LOADS),
        (" or one[MEMORY] & ~other[MEMORY]", "", 2),
        ("elif one[field] > other[field]", "elif False", 26),
        (" & graph.memory[tail, head, field - words]", "", 5),
        ("label[words + word] ^=", "label[words + word] |=", 3),
        ("label[field] & other[field])", "label[field] | other[field])", 1),
        ("MAIN] <= graph", "MAIN] < graph", 2),
        ("own[np.argsort(own[:count, MAIN])]", "own[:count]", UNSORTED),
        ("np.minimum.accumulate(own[:count, COST])", "own[:count, COST]", 10),
        ("range(1, ROUNDS)), NONE)", "range(1, ROUNDS)),)", 7),
        ("new[busy] + limits.high[0] - limits.high[head]", "limits.high[0]", 69),
        ("start + end - limits.high[0]", "start + end", 17),
        ("other[field ^ 1]", "other[field]", 9),
        ("on_path[tail], depth = 0, depth - 1", "depth -= 1", 0),
    ],
    "routes": [
        ("~penalties[reach].any(axis=0)", "penalties[0] >= 0", 5),
        ("local[np.append(members, pairs)]", "local[members]", 73),
        ("if price * local", "if local", NO_PRICE),
        ("min(few * c, many * c)", "few * c", 1),
        (" - sum(price for _, price in step.triples)", "", 0),
        ("earned[:, inside] += price", "pass", 0),
        ("branch.at_most + high", "branch.at_most + 2 * high", 4),
        ("price if high else -price", "price", 12),
        (" * (kind in (None, index))", "", 44),
        ("(costs, costs.T)", "(costs, costs)", 24),
        ("-self._starts", "0", 40),
        ("min(initial=ends[0])", "min(initial=NONE)", 0),
        ("middle, int(ends[0]),", "middle, NONE,", 0),
        ("(graph.reversed(), None, middle)", "(graph.reversed(), None, middle // 2)", 2),
        ("(reverse, None, middle)", "(reverse, None, middle // 2)", 15),
        ("(max(0, few - 1), many - 1)", "(few, many)", 7),
        ("room - self._kind.fixed", "room - 2 * self._kind.fixed", 7),
        ("plus(self._starts, self._out)", "self._starts", 42),
        ("state.used.T > 0", "state.used > 0", 5),
        ("(self._open.T if leg else self._open)", "self._open", 52),
    ],
    "relaxations": [
        ("if problem.optional[head]", "if False", SKIP),
        ("np.append(step.depot, step.visits[1:])", "step.visits", 20),
        ("earned += price", "earned[members] += price", 0),
        ("np.maximum(0, heights[head] - heights)", "0 * heights", 0),
        ("0 if problem.optional.any() else bound", "bound", SKIP),
        (" + np.abs(heights[tails] - heights[heads])", "", 16),
        ("problem.instance.matrix is not None", "False", 6),
        ("problem.instance.allow_pickup_only", "False", PICKUP_ONLY),
        ("min(kind.fixed_cost", "max(kind.fixed_cost", 83),
        ("sorted(cost + fixed for cost in arcs)", "[cost + fixed for cost in arcs]", 0),
        ("min(0, cost)", "0", TWO_ROUTES),
        ("0 if problem.optional.any() else problem", "problem", SKIPPED_PATH),
        ("own or (", "(", 19),
        (" + sum(np.minimum(skips, 0).tolist())", "", 93),
        (" - sum(price for _, price in step.sets)", "", 93),
        ("costs(j, i)", "costs(i, j)", 6),
        (", *[int(opening)] * problem.routes[1]", "", 50),
        ("[int(opening)] * problem.routes[1]", "[int(opening)]", 126),
        ("Fraction(*item)", "-Fraction(*item)", 6),
        ("total + weight * room // load", "total", 46),
        (' + np.einsum("ns,s", inside, prices)', "", 2),
        (" @ inside[heads, own].T", " @ (inside[heads, own].T | True)", 12),
        ("== sent).all(", "== sent).any(", 30),
        ("block(i, j).min()", "block(i, j).max()", 6),
        ("np.where(weights > most", "np.where(weights >= most", 24),
        ("range(1, most)", "range(1, most - 1)", 12),
        ("level + weights > most", "level + weights >= most", 9),
        ("np.minimum.reduceat(served", "np.maximum.reduceat(served", 26),
        ("np.maximum.reduceat(now[:, 1]", "np.minimum.reduceat(now[:, 1]", 26),
        ("reduceat(now[:, 1]", "reduceat(now[:, 0]", 572),
        (" - left", "", 119),
        ("second if head", "NONE if head", 30),
        ("now[head, 2] == tail else", "True else", 30),
        ("= cost, tail", "= cost, tail + 1", 26),
    ],
}
