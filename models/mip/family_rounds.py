"""The rounds of the three-index model beyond the classic problem."""

from collections.abc import Sequence
from itertools import pairwise

from pyomo.core import ConstraintList

from vrpb.core.feasibility import route_fits
from vrpb.core.implications import usable_arcs
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.models.formulations.limits import Road
from vrpb.models.formulations.model_data import Model, ModelData, by_type, grouped
from vrpb.models.formulations.size import model_fleet
from vrpb.models.formulations.three_index import all_legs, build_three_index
from vrpb.models.formulations.variables import set_solution
from vrpb.models.mip.rounds import Rounds
from vrpb.models.mip.strengthening import possible_roads, routes_by_vehicle, strong_three_index


class FamilyRounds(Rounds):
    def __init__(self, instance: Instance, run: Run, solver: str | None, strengthen: bool) -> None:
        super().__init__(instance, run, "three-index", solver)
        self._strengthen = strengthen
        self._excluded: list[tuple[list[Road], list[int]]] = []  # not all these roads and skips

    def _prepare(self) -> None:
        """Where driving is free, a solver's bound less its margin would never prove a plan."""
        self._run.offer_bound(self._run.precision.fleet_cost, "the vehicles that every plan needs")

    def _model(self, cutoff: float) -> Model:
        instance, plan, fleet = self._instance, self._run.plan, model_fleet(self._instance)
        if self._strengthen:
            data = self._for_solver(ModelData.over(instance, possible_roads(instance)))
            model = strong_three_index(data, fleet)
            if plan is not None:
                set_solution(model, data, routes_by_vehicle(instance, plan, fleet))
        else:
            roads = by_type(instance, usable_arcs(instance))
            data = self._for_solver(ModelData.over(instance, roads))
            model = build_three_index(data, all_legs(data, fleet), fleet)
        model.cuts = ConstraintList()
        along = grouped(((i, j, fleet[k - 1]), x) for (i, j, k), x in model.x.items())
        for driven, skipped in self._excluded:
            terms = [x for road in driven for x in along[road]] + [
                model.skipped[j] for j in skipped
            ]
            model.cuts.add(data.total(model, terms) <= len(driven) + len(skipped) - 1)
        return model

    def _cut_off(self, plan: Plan, driven: list[tuple[int, ...]]) -> None:
        instance, kinds = self._instance, range(1, len(self._instance.vehicle_types) + 1)
        routes = list(zip(plan.type_numbers, plan.routes, strict=True))
        if all(route_fits(instance, kind, route) for kind, route in routes):
            fleet = model_fleet(instance)
            roads = [(i, j, fleet[k - 1]) for i, j, k in driven]
            entered = {j for _, j, _ in roads}
            self._excluded.append((roads, [j for j in instance.skipped(plan) if j not in entered]))
            return
        for _, route in routes:
            unfit = (kind for kind in kinds if not route_fits(instance, kind, route))
            self._excluded += [(_roads(kind, route), []) for kind in unfit]


def _roads(kind: int, route: Sequence[int]) -> list[Road]:
    return [(i, j, kind) for i, j in pairwise([0, *route, 0])]
