"""What the searches of one instance share: neighbours, scales and a first plan."""

from collections import Counter
from functools import partial

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.feasibility import route_fits
from vrpb.core.implications import route_range, type_ranges
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.heuristic.ils.chains import Start, typical
from vrpb.heuristic.ils.family.chain import Chain
from vrpb.heuristic.ils.family.plans import present_plan, solution_of
from vrpb.heuristic.ils.family.problem import Problem, Steps, build_problem
from vrpb.heuristic.ils.family.search import new_search
from vrpb.heuristic.ils.family.solution import EXCESSES, OVERLENGTH, OVERTIME
from vrpb.heuristic.ils.neighbours import nearest
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.randomness import new_stream


def prepare(instance: Instance, parameters: Parameters, initial: Plan | None) -> Start | None:
    """None where the fleet plainly allows no plan."""
    problem, (fewest, most) = build_problem(instance), route_range(instance)
    counts, needed = problem.vehicles["count"], [least for least, _ in type_ranges(instance)]
    if fewest > most or (counts < needed).any() or (fewest and not counts.any()):
        return None
    neighbours = _neighbours(instance, problem, parameters)
    search = partial(new_search, problem, neighbours, parameters)

    def mended(plan: Plan) -> Plan:
        first = search(0.0, np.ones(EXCESSES), 1.0, new_stream(0))
        return present_plan(problem, solution_of(problem, first, plan, mend=True))

    plan = mended(Plan([]))
    arc, scale = _scales(instance, problem, plan)
    if initial is not None:
        plan = mended(_typed(instance, problem, initial))
    time, length = parameters.time_step * arc / scale[[OVERTIME, OVERLENGTH]]
    stepped = problem._replace(steps=Steps(parameters.load_step, float(time), float(length)))
    dearest = max(arc, _dearest(instance, problem))
    route_size = min(instance.customers / max(1, len(plan.routes)), parameters.long_route)
    return Start(
        plan=plan,
        founder=Plan([]),
        typical_arc=arc,
        member_iterations=parameters.member_iterations * instance.customers**2 * route_size,
        neighbours=neighbours,
        chains=lambda stream: partial(Chain, stepped, search(arc, scale, dearest, stream)),
    )


def _neighbours(instance: Instance, problem: Problem, parameters: Parameters) -> Ints:
    """The nearest customers, with waiting and lateness counted as in Vidal et al. (2013)."""
    count, customers = parameters.ruin_neighbours, np.arange(1, instance.customers + 1)
    if not problem.build.timed:
        return nearest(problem, len(customers) + 1, customers, count)
    near = nearest(problem, len(customers) + 1, customers, 2 * count)
    own, visits = np.arange(len(near))[:, None], problem.stops["visit"]
    earliest, latest, service = visits["earliest"], visits["latest"], visits["duration"]
    apart = np.full(near.shape, np.inf)
    for tails, heads in ((own, near), (near, own)):
        legs, trips = instance.distances(tails, heads), instance.travel_times(tails, heads)
        speed = typical(legs) / typical(trips)
        trips = service[tails] + np.nan_to_num(trips, posinf=0.0)
        wait = np.maximum(0.0, earliest[heads] - trips - latest[tails])
        warp = np.maximum(0.0, earliest[tails] + trips - latest[heads])
        misfit = parameters.wait_weight * wait + parameters.warp_weight * warp
        apart = np.minimum(apart, legs + speed * misfit)
    order = np.lexsort((apart, near == 0), axis=1)[:, :count]
    return np.ascontiguousarray(np.take_along_axis(near, order, axis=1))


def _scales(instance: Instance, problem: Problem, plan: Plan) -> tuple[float, Floats]:
    """The cost of a typical arc, and the prices at which a typical excess costs that."""
    tails, heads = map(np.array, (plan if plan.routes else Plan([[1]])).arcs())
    inner = (tails > 0) & (heads > 0)
    if instance.distances(tails[inner], heads[inner]).any():
        tails, heads = tails[inner], heads[inner]
    leg = typical(instance.distances(tails, heads))
    vehicles = problem.vehicles[np.array(plan.types or range(1, len(problem.vehicles) + 1)) - 1]
    arc = leg * typical(vehicles["distance_cost"])
    scale = np.full(EXCESSES, arc)
    scale[OVERLENGTH] /= leg
    service = problem.stops["visit"]["duration"][heads]
    scale[OVERTIME] /= typical(instance.travel_times(tails, heads) + service)
    return arc, scale


def _dearest(instance: Instance, problem: Problem) -> float:
    """About the most that it can cost to keep a rule: a vehicle, a long way, or a skip."""
    longest = problem.stops["remoteness"] if instance.matrix is None else instance.matrix
    vehicles, length = problem.vehicles, longest.max(where=np.isfinite(longest), initial=0.0)
    trip = (vehicles["fixed_cost"] + 2 * length * vehicles["distance_cost"]).max()
    return float(instance.skip_costs[instance.optional].max(initial=trip))


def _typed(instance: Instance, problem: Problem, plan: Plan) -> Plan:
    """The plan's known customers, on its own vehicles if the fleet has them, or else the best."""
    routes = [[stop for stop in route if 0 < stop <= instance.customers] for route in plan.routes]
    counts = dict(enumerate(problem.vehicles["count"].tolist(), start=1))
    if plan.types and Counter(plan.types) <= Counter(counts):
        return Plan(routes, types=plan.types)
    from scipy.optimize import linear_sum_assignment

    routes = sorted(filter(None, routes), key=len, reverse=True)[: problem.max_routes]
    costs, fits = np.zeros((2, len(routes), len(counts)))
    for row, route in enumerate(routes):
        for column, vehicle in enumerate(problem.vehicles):
            stops = [vehicle["depot"], *route, vehicle["depot"]]
            length = np.nan_to_num(instance.distances(stops[:-1], stops[1:]), posinf=0.0).sum()
            costs[row, column] = vehicle["fixed_cost"] + vehicle["distance_cost"] * length
            fits[row, column] = route_fits(instance, column + 1, route)
    costs += (1 - fits) * (costs.max(axis=1, initial=0).sum() + 1)
    kinds = np.repeat(np.arange(len(counts)), np.minimum(problem.vehicles["count"], len(routes)))
    rows, columns = linear_sum_assignment(costs[:, kinds])
    return Plan([routes[row] for row in rows], types=(kinds[columns] + 1).tolist())
