"""The rounds of the classic problem, which start from a relaxation over arcs."""

import math

import numpy as np

from vrpb.core.implications import usable_arcs
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.arc_relaxation import Cut, RootRelaxation
from vrpb.models.bounds.capacity_cuts import violated_sets
from vrpb.models.formulations.flow import build_flow
from vrpb.models.formulations.model_data import Arc, Model, ModelData
from vrpb.models.formulations.size import model_fleet
from vrpb.models.formulations.three_index import all_legs, build_three_index
from vrpb.models.formulations.variables import set_solution
from vrpb.models.mip.rounds import Rounds
from vrpb.models.mip.strengthening import (
    add_cuts,
    add_load_levels,
    routes_by_vehicle,
    strong_three_index,
)
from vrpb.models.mip.with_highs import solve_with_highs

LEVELS_SHARE = 0.5  # of the time left, at most, for the relaxation with load levels
FIRST_ARCS = 4  # for each customer, in the first trial
GROWTH = 1.5  # of the number of arcs, from one trial to the next and on to the whole model


class ClassicRounds(Rounds):
    def __init__(
        self, instance: Instance, run: Run, method: str, solver: str | None, strengthen: bool
    ) -> None:
        super().__init__(instance, run, method, solver)
        self._root = RootRelaxation(instance, run) if strengthen else None
        self._cuts: list[Cut] = []
        self._excluded: list[list[Arc]] = []

    def _prepare(self) -> None:
        if self._root is not None:
            self._relax(self._root)
            if self._solver is None:
                self._try_few_arcs(self._root)

    def _relax(self, root: RootRelaxation) -> None:
        budget = self._run.budget
        root.add_packing_cuts()
        root.tighten()
        self._cuts = root.cuts
        with budget.limited(LEVELS_SHARE * budget.remaining):
            if not self._run.finished and root.add_load_levels():
                root.tighten()

    def _try_few_arcs(self, root: RootRelaxation) -> None:
        """Solve as if a plan were known that costs little more than the bound, and then more.

        A poor plan fixes few arcs. Each trial finds a better one, or lifts the bound to its guess.
        """
        arcs, tried = FIRST_ARCS * self._instance.customers, -math.inf
        while not self._run.finished:
            guess = root.cutoff_for(arcs)
            if GROWTH * root.arcs_within(guess).sum() >= root.arcs_within(self._run.cost).sum():
                return
            if guess > tried:
                model = self._model(guess)
                enough = self._scale.enough(guess)
                if (
                    solve_with_highs(model, self._run, self._listener(model), enough)
                    == "infeasible"
                ):
                    self._on_bound(math.inf)
            arcs, tried = math.ceil(GROWTH * arcs), guess

    def _model(self, cutoff: float) -> Model:
        instance, plan = self._instance, self._run.plan
        data, fleet = self._network(cutoff), model_fleet(instance)
        if self._method == "flow":
            model = build_flow(data)
        elif self._root is not None:
            model = strong_three_index(data, [1] * max(1, self._root.most_routes()))
        else:
            model = build_three_index(data, all_legs(data, fleet), fleet)
        add_cuts(model, data, self._cuts, self._excluded)
        if self._root is not None:
            if plan is not None:
                set_solution(model, data, routes_by_vehicle(instance, plan, fleet))
            add_load_levels(model, data, plan)
        return model

    def _network(self, cutoff: float) -> ModelData:
        """The arcs of the best plan and of all within the cutoff, with costs and loads scaled."""
        arcs = usable_arcs(self._instance)
        if self._root is not None:
            arcs, self._cutoff = self._root.arcs_within(cutoff), cutoff
            if self._run.plan is not None:
                arcs[self._run.plan.arcs()] = True
        return self._for_solver(ModelData.over(self._instance, arcs))

    def _cut_off(self, plan: Plan, driven: list[tuple[int, ...]]) -> None:
        arcs = [(index[0], index[1]) for index in driven]
        flow = np.zeros((self._instance.customers + 1,) * 2)
        flow[tuple(zip(*arcs, strict=True))] = 1
        self._cuts += violated_sets(self._instance, flow, self._instance.customers)
        self._excluded.append(arcs)
