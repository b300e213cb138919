"""Solves a Pyomo model so that no claim rests on a solver's tolerances.

The solver gets a relaxation: loads, times and lengths rounded to small whole numbers, which it
handles exactly. Each plan that it returns is verified with the true ones. A round that ends without
a proof cuts off its last solution, and the next round starts from the best plan so far.
"""

import logging
import math
import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import replace

from vrpb.core.feasibility import is_valid
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.models.formulations.model_data import Model, ModelData
from vrpb.models.formulations.variables import plan_driving
from vrpb.models.mip.with_highs import Listener, solve_with_highs
from vrpb.models.scaling import Scale


class _FinishedError(Exception):
    """The run ended while a model was being built."""


# Pyomo logs whatever a rule raises as an error.
logging.getLogger("pyomo.core").addFilter(lambda _: not isinstance(sys.exception(), _FinishedError))


class Rounds(ABC):
    """One exact solve of the method "three-index" or "flow"."""

    def __init__(self, instance: Instance, run: Run, method: str, solver: str | None) -> None:
        self._instance, self._run, self._method, self._solver = instance, run, method, solver
        self._excluded_a_plan = False
        self._last: list[tuple[int, ...]] | None = None  # the solver's latest solution in a round
        self._cutoff = math.inf  # every plan that the model lacks costs at least this
        self._scale = Scale(run)

    def solve(self) -> None:
        with suppress(_FinishedError):
            self._prepare()
            while not self._run.finished:
                model = self._model(self._run.cost)
                if not self._reaches_optimum(model) or self._last is None or self._run.finished:
                    return
                plan = plan_driving(model, self._last)
                self._cut_off(plan, self._last)
                if is_valid(self._instance, plan):
                    self._cutoff, self._excluded_a_plan = self._run.cost, True

    @abstractmethod
    def _prepare(self) -> None:
        """What comes before the first round."""

    @abstractmethod
    def _model(self, cutoff: float) -> Model:
        """One that has the best plan and all that cost less than the cutoff, unless cut off."""

    @abstractmethod
    def _cut_off(self, plan: Plan, driven: list[tuple[int, ...]]) -> None:
        """It breaks a limit, or it is valid and the solver's bound falls short of a proof."""

    def _reaches_optimum(self, model: Model) -> bool:
        self._last, listener = None, self._listener(model)
        if self._solver is None:
            outcome = solve_with_highs(model, self._run, listener)
        else:
            from vrpb.models.mip import with_other_solvers  # imports all of Pyomo's plugins

            outcome = with_other_solvers.solve_with(self._solver, model, self._run, listener)
            if outcome == "infeasible":  # presolve has been wrong about this
                outcome = solve_with_highs(model, self._run, listener)
        # Fixing keeps the incumbent's arcs: only an exclusion can empty a feasible model.
        if outcome == "infeasible" and self._excluded_a_plan:
            self._on_bound(math.inf)
        elif outcome == "infeasible":
            self._run.declare_infeasible(f"the {self._method} model has no solution")
        return outcome == "optimal"

    def _for_solver(self, data: ModelData) -> ModelData:
        """The relaxation in small whole numbers, with its costs scaled."""
        self._scale = Scale(self._run)
        return replace(
            data.coarse(),
            costs={road: self._scale.costs(cost) for road, cost in data.costs.items()},
            skip_costs={j: self._scale.costs(cost) for j, cost in data.skip_costs.items()},
            checkpoint=self._checkpoint,
        )

    def _listener(self, model: Model) -> Listener:
        def on_solution(driven: list[tuple[int, ...]]) -> None:
            self._last, plan = driven, plan_driving(model, driven)
            if is_valid(self._instance, plan):
                self._run.offer_plan(plan)

        return Listener(on_solution, self._on_bound, self._checkpoint)

    def _on_bound(self, scaled: float) -> None:
        bound = min(self._scale.bound(scaled), self._cutoff)
        self._run.offer_bound(bound, f"{self._method} model")

    def _checkpoint(self) -> None:
        if self._run.finished:
            raise _FinishedError
