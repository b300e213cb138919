"""Solves a Pyomo model so that no claim rests on a solver's tolerances.

The solver gets a relaxation: loads rounded down to small whole numbers, which it handles exactly.
Each plan that it returns is verified with the true loads. A round that ends without a proof cuts
off its last solution, and the next round starts from the best plan so far.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from vrpb.core.feasibility import is_valid
from vrpb.core.implications import usable_arcs
from vrpb.core.instance import Instance
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.arc_relaxation import Cut, RootRelaxation
from vrpb.models.bounds.capacity_cuts import violated_sets
from vrpb.models.driven_arcs import plan_along
from vrpb.models.formulations.flow import build_flow
from vrpb.models.formulations.model_data import Arc, Model, ModelData
from vrpb.models.formulations.size import model_fleet
from vrpb.models.formulations.three_index import all_legs, build_three_index
from vrpb.models.formulations.variables import set_solution
from vrpb.models.mip.strengthening import (
    add_cuts,
    add_load_levels,
    routes_by_vehicle,
    strong_three_index,
)
from vrpb.models.mip.with_highs import Listener, solve_with_highs
from vrpb.models.scaling import Scale

LEVELS_SHARE = 0.5  # of the time left, at most, for the relaxation with load levels
FIRST_ARCS = 4  # for each customer, in the first trial
GROWTH = 1.5  # of the number of arcs, from one trial to the next and on to the whole model


class _FinishedError(Exception):
    """The run ended while a model was being built."""


class Rounds:
    """One exact solve of the method "three-index" or "flow"."""

    def __init__(
        self, instance: Instance, run: Run, method: str, solver: str | None, strengthen: bool
    ) -> None:
        self._instance, self._run, self._method, self._solver = instance, run, method, solver
        self._root = RootRelaxation(instance, run) if strengthen else None
        self._cuts: list[Cut] = []
        self._excluded: list[list[Arc]] = []
        self._excluded_a_plan = False
        self._last: list[Arc] = []  # the solver's latest solution in this round
        self._cutoff = math.inf  # every plan that the model lacks costs at least this
        self._scale = Scale(run)
        self._listener = Listener(self._on_solution, self._on_bound, self._checkpoint)

    def solve(self) -> None:
        with suppress(_FinishedError):
            if self._root is not None:
                self._relax(self._root)
                if self._solver is None:
                    self._try_few_arcs(self._root)
            while not self._run.finished and self._round():
                self._cut_off_last_solution()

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
                if solve_with_highs(model, self._run, self._listener, enough) == "infeasible":
                    self._on_bound(math.inf)
            arcs, tried = math.ceil(GROWTH * arcs), guess

    def _round(self) -> bool:
        """Build and solve the model once; tells whether the solver reached an optimum."""
        model = self._model(self._run.cost)
        self._last = []
        if self._solver is None:
            outcome = solve_with_highs(model, self._run, self._listener)
        else:
            from vrpb.models.mip.with_other_solvers import (
                solve_with,
            )  # imports all of Pyomo's plugins

            outcome = solve_with(self._solver, model, self._run, self._listener)
            if outcome == "infeasible":  # presolve has been wrong about this
                outcome = solve_with_highs(model, self._run, self._listener)
        # Fixing keeps the incumbent's arcs: only an exclusion can empty a feasible model.
        if outcome == "infeasible" and self._excluded_a_plan:
            self._on_bound(math.inf)
        elif outcome == "infeasible":
            self._run.declare_infeasible(f"the {self._method} model has no solution")
        return outcome == "optimal" and bool(self._last)

    def _model(self, cutoff: float) -> Model:
        instance, plan = self._instance, self._run.plan
        data = self._network(cutoff)
        if self._method == "flow":
            model = build_flow(data)
        elif self._root is not None:
            model = strong_three_index(data, max(1, self._root.most_routes()))
        else:
            fleet = model_fleet(instance)
            model = build_three_index(data, all_legs(data, fleet), fleet)
        add_cuts(model, data, self._cuts, self._excluded)
        if self._root is not None:
            if plan is not None:
                set_solution(model, data, routes_by_vehicle(instance, plan))
            add_load_levels(model, data, plan)
        return model

    def _network(self, cutoff: float) -> ModelData:
        """The arcs of the best plan and of all within the cutoff, with costs and loads scaled."""
        arcs = usable_arcs(self._instance)
        if self._root is not None:
            arcs, self._cutoff = self._root.arcs_within(cutoff), cutoff
            if self._run.plan is not None:
                arcs[self._run.plan.arcs()] = True
        data = ModelData.over(self._instance, arcs).coarse()
        self._scale = Scale(self._run)
        return replace(
            data,
            costs={arc: self._scale.costs(cost) for arc, cost in data.costs.items()},
            checkpoint=self._checkpoint,
        )

    def _cut_off_last_solution(self) -> None:
        """It overloads a vehicle, or it is valid and the solver's bound falls short of a proof."""
        flow = np.zeros((self._instance.customers + 1,) * 2)
        flow[tuple(zip(*self._last, strict=True))] = 1
        self._cuts += violated_sets(self._instance, flow, self._instance.customers)
        self._excluded.append(self._last)
        if is_valid(self._instance, plan_along(self._last)):
            self._cutoff, self._excluded_a_plan = self._run.cost, True

    def _on_solution(self, driven: list[tuple[int, ...]]) -> None:
        self._last = [(index[0], index[1]) for index in driven]
        plan = plan_along(driven)
        if is_valid(self._instance, plan):
            self._run.offer_plan(plan)

    def _on_bound(self, scaled: float) -> None:
        bound = min(self._scale.bound(scaled), self._cutoff)
        self._run.offer_bound(bound, f"{self._method} model")

    def _checkpoint(self) -> None:
        if self._run.finished:
            raise _FinishedError
