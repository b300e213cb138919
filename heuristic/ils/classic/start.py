"""What the searches of one instance share: neighbours, the typical arc and a first plan."""

from functools import partial

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.heuristic.ils.chains import Start, typical
from vrpb.heuristic.ils.classic.chain import Chain
from vrpb.heuristic.ils.classic.layout import lay_out
from vrpb.heuristic.ils.classic.savings import construct
from vrpb.heuristic.ils.classic.search import new_search
from vrpb.heuristic.ils.neighbours import nearest_customers
from vrpb.heuristic.ils.parameters import Parameters
from vrpb.heuristic.problem import Problem, build_problem


def prepare(instance: Instance, parameters: Parameters, initial: Plan | None) -> Start | None:
    """None where the fleet plainly allows no plan."""
    problem = build_problem(instance)
    if problem.min_routes > problem.max_routes or problem.demand.max() > problem.capacity:
        return None
    neighbours = nearest_customers(problem, parameters.ruin_neighbours)
    plan = Plan(construct(instance, problem, neighbours))
    arc = _typical_arc(instance, problem, plan)
    layout = lay_out(instance, problem, neighbours, parameters.insert_neighbours)
    search = partial(new_search, layout, parameters, arc)
    return Start(
        plan=plan if initial is None else initial,
        founder=None,
        typical_arc=arc,
        member_iterations=parameters.member_iterations * instance.customers**3,
        neighbours=neighbours.mixed,
        chains=lambda stream: partial(Chain, layout, search(stream)),
    )


def _typical_arc(instance: Instance, problem: Problem, plan: Plan) -> float:
    """The mean arc between two customers of one kind, or of any arc where there are none such."""
    tails, heads = map(np.array, plan.arcs())
    lengths = instance.distances(tails, heads)
    inner = (tails > 0) & (heads > 0) & (problem.kind[tails] == problem.kind[heads])
    return typical(lengths[inner], default=typical(lengths))
