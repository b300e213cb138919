"""The linear relaxation on x summed over vehicles: capacity cuts, a bound, and arc fixing."""

import math

import numpy as np

from vrpb.core import gap
from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.implications import arcs_that_fit, route_range
from vrpb.core.instance import Instance
from vrpb.core.packing import vehicle_range
from vrpb.core.runtime.notes import Note
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.capacity_cuts import vehicles_needed, violated_sets
from vrpb.models.bounds.linear_programme import LinearProgramme, Row
from vrpb.models.bounds.load_levels import LoadLevels, finest_levels

Cut = tuple[Ints, int]  # customers of one kind, and how many vehicles must enter them

SOURCE = "linear relaxation with capacity cuts"
SOURCE_WITH_LEVELS = "linear relaxation with load levels"
TIME_SHARE = 0.5  # of the time left, at most
CUTS_PER_ROUND = 50
STALL_ROUNDS = 20  # the loop ends when this many rounds gain less than STALL_GAIN of the bound
STALL_GAIN = 1e-5
SLACK = 1e-3  # a cut with more slack is dropped, once there are CUTS_PER_CUSTOMER for each
CUTS_PER_CUSTOMER = 3
LEVEL_VARIABLES = 8_000  # at most
FLEET_ROW = 0


def cut_row(cut: Cut, tails: Ints, heads: Ints) -> Row:
    """A cut's row over these arcs, in the sparser of its two forms."""
    members, vehicles = cut
    from_inside, to_inside = np.isin(tails, members), np.isin(heads, members)
    entering, within = to_inside & ~from_inside, to_inside & from_inside
    if within.sum() < entering.sum():
        return Row(np.flatnonzero(within), -math.inf, len(members) - vehicles)
    return Row(np.flatnonzero(entering), vehicles, math.inf)


class RootRelaxation:
    """Degree rows, the number of routes and rounded capacity cuts, over the usable arcs."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self._instance, self._run = instance, run
        self._tails, self._heads = np.nonzero(arcs_that_fit(instance))
        departs = self._tails == 0
        costs = instance.distances(self._tails, self._heads) + instance.vehicle_cost * departs
        self._floors = costs.copy()  # no plan that drives an arc costs less than its floor
        self._levels: LoadLevels | None = None
        self._cuts: dict[int, Cut] = {}  # by row
        self._lp = LinearProgramme(costs, run)
        degrees = [
            Row(np.flatnonzero(ends == customer), 1, 1)
            for ends in (self._tails, self._heads)
            for customer in range(1, instance.customers + 1)
        ]
        self._lp.add_rows([Row(np.flatnonzero(departs), *route_range(instance)), *degrees])

    @property
    def cuts(self) -> list[Cut]:
        return list(self._cuts.values())

    def add_packing_cuts(self) -> None:
        """All customers of a kind may need more vehicles than their total load says."""
        demands, capacity, _ = self._instance.loads
        for pickups in (False, True):
            members = 1 + np.flatnonzero(self._instance.is_pickup[1:] == pickups)
            if members.size and demands.max() <= capacity:
                needed = vehicle_range(demands[members].tolist(), capacity)[0]
                if needed > vehicles_needed(self._instance, members):
                    self._add_cuts([(members, needed)])

    def add_load_levels(self) -> bool:
        """Split the arcs by load, if that is affordable; tells whether it was.

        From here on, the relaxation holds only the plans that are as good as the run's.
        """
        kept = self.arcs_within(self._run.cost)[self._tails, self._heads]
        self._levels = finest_levels(
            self._instance, self._tails, self._heads, kept, LEVEL_VARIABLES
        )
        if self._levels is not None:
            self._lp.add_variables(np.zeros(self._levels.count))
            self._lp.add_rows(self._levels.balance_rows())
        return self._levels is not None

    def tighten(self) -> None:
        """Add cuts, and post each bound, until none is violated or they stop paying."""
        run, arcs = self._run, len(self._tails)
        bounds: list[float] = []
        until = run.budget.elapsed + TIME_SHARE * run.budget.remaining
        while not run.finished and (solution := self._lp.solve()) is not None:
            bounds.append(solution.bound)
            if run.notes is not None:
                self._note(solution.bound, solution.duals)
            run.offer_bound(bounds[-1], SOURCE_WITH_LEVELS if self._levels else SOURCE)
            self._lift_floors(solution.bound, solution.surcharges)
            earlier = bounds[-STALL_ROUNDS] if len(bounds) >= STALL_ROUNDS else -math.inf
            if run.budget.elapsed > until or bounds[-1] - earlier <= STALL_GAIN * bounds[-1]:
                return
            flow = np.zeros((self._instance.customers + 1,) * 2)
            flow[self._tails, self._heads] = solution.values[:arcs]
            cuts = violated_sets(self._instance, flow, CUTS_PER_ROUND)
            others = self._levels.onward_rows(solution.values) if self._levels else []
            if not cuts and not others:
                return
            self._drop_slack_cuts(solution.slacks)
            self._add_cuts(cuts)
            self._lp.add_rows(others)

    def arcs_within(self, cutoff: float) -> Bools:
        """A mask that holds every arc of every plan that costs at most `cutoff`.

        With load levels, `cutoff` must not exceed the cost of the run's plan when they were added.
        """
        kept = self._floors <= cutoff * (1 + gap.TOLERANCE)
        arcs = np.zeros((self._instance.customers + 1,) * 2, dtype=np.bool_)
        arcs[self._tails[kept], self._heads[kept]] = True
        return arcs

    def cutoff_for(self, arcs: int) -> float:
        """The least cutoff that keeps so many arcs; inf where there are fewer."""
        return float(np.sort(self._floors)[arcs - 1]) if arcs <= len(self._floors) else math.inf

    def most_routes(self) -> int:
        """A number of routes that no plan as cheap as the run's exceeds."""
        run = self._run
        fewest, most = route_range(self._instance)
        for routes in range(most if run.plan is None else len(run.plan.routes), most):
            self._lp.set_limits(FLEET_ROW, routes + 1, most)
            solution = self._lp.solve()
            self._lp.set_limits(FLEET_ROW, fewest, most)
            if solution is None:
                break
            if solution.bound > run.cost * (1 + gap.TOLERANCE):
                return routes
        return most

    def _note(self, bound: float, duals: Floats) -> None:
        hints = {
            "visits": duals[1 : 1 + self._instance.customers],
            "depot": duals[FLEET_ROW] - self._instance.vehicle_cost,
            "sets": [(members, abs(duals[row])) for row, (members, _) in self._cuts.items()],
        }
        self._run.note(Note(bound, "arcs", hints))

    def _lift_floors(self, bound: float, surcharges: Floats) -> None:
        floors = bound + surcharges[: len(self._floors)]
        if self._levels is not None:
            floors += self._levels.surcharges(surcharges)
        np.maximum(self._floors, floors, out=self._floors)

    def _add_cuts(self, cuts: list[Cut]) -> None:
        self._cuts.update(enumerate(cuts, start=self._lp.row_count))
        self._lp.add_rows([cut_row(cut, self._tails, self._heads) for cut in cuts])

    def _drop_slack_cuts(self, slacks: Floats) -> None:
        if len(self._cuts) < CUTS_PER_CUSTOMER * self._instance.customers:
            return
        kept = (slacks <= SLACK) | ~np.isin(np.arange(len(slacks)), list(self._cuts))
        self._lp.keep_rows(kept)
        places = np.cumsum(kept) - 1
        self._cuts = {int(places[row]): cut for row, cut in self._cuts.items() if kept[row]}
