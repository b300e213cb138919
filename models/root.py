"""The linear relaxation on x summed over vehicles: capacity cuts, a bound, and arc fixing."""

import math

import highspy
import numpy as np
from scipy import sparse

from vrpb.core import gap
from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.instance import Instance
from vrpb.core.packing import vehicle_range
from vrpb.core.rules import arcs_that_fit, route_range
from vrpb.core.run import Run
from vrpb.models.capacity_cuts import vehicles_needed, violated_sets
from vrpb.models.highs import cost_scale, interrupt_when_finished, quiet_highs, run_lp

Cut = tuple[Ints, int]  # customers of one kind, and how many vehicles must enter them

SOURCE = "linear relaxation with capacity cuts"
TIME_SHARE = 0.5  # of the time left, at most
CUTS_PER_ROUND = 50
STALL_ROUNDS = 20  # the loop ends when this many rounds gain less than STALL_GAIN of the bound
STALL_GAIN = 1e-5
SLACK = 1e-3  # a cut with more slack is dropped, once there are CUTS_PER_CUSTOMER for each
CUTS_PER_CUSTOMER = 3
ROUNDING = 1e-13  # relative to the terms of a sum; well above its floating-point error


def cut_row(cut: Cut, tails: Ints, heads: Ints) -> tuple[Ints, float, float]:
    """The arcs, the lower and the upper limit of a cut's row, in the sparser of its two forms."""
    members, vehicles = cut
    from_inside, to_inside = np.isin(tails, members), np.isin(heads, members)
    entering, within = to_inside & ~from_inside, to_inside & from_inside
    if within.sum() < entering.sum():
        return np.flatnonzero(within), -math.inf, len(members) - vehicles
    return np.flatnonzero(entering), vehicles, math.inf


class RootRelaxation:
    """Degree rows, the number of routes and rounded capacity cuts, over the usable arcs."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.cuts: list[Cut] = []
        self._instance, self._run = instance, run
        self._tails, self._heads = np.nonzero(arcs_that_fit(instance))
        departs = self._tails == 0
        self._costs = instance.distances(self._tails, self._heads) + instance.vehicle_cost * departs
        self._floors = self._costs.copy()  # no plan that drives an arc costs less than its floor
        self._scale = cost_scale(min(run.cost, self._costs.max(initial=0)))
        self._highs = quiet_highs()
        interrupt_when_finished(self._highs, run)
        self._rows = sparse.csr_array((0, len(self._costs)))
        self._limits = np.empty((0, 2))
        self._add_columns()
        rows = [
            (np.flatnonzero(ends == customer), 1.0, 1.0)
            for ends in (self._tails, self._heads)
            for customer in range(1, instance.customers + 1)
        ]
        self._add_rows([*rows, (np.flatnonzero(departs), *route_range(instance))])

    def add_packing_cuts(self) -> None:
        """All customers of a kind may need more vehicles than their total load says."""
        demands, capacity, _ = self._instance.loads
        for pickups in (False, True):
            members = 1 + np.flatnonzero(self._instance.is_pickup[1:] == pickups)
            if members.size and demands.max() <= capacity:
                needed = vehicle_range(demands[members].tolist(), capacity)[0]
                if needed > vehicles_needed(self._instance, members):
                    self._add_cuts([(members, needed)])

    def tighten(self) -> None:
        """Add cuts, and post each bound, until none is violated or they stop paying."""
        run = self._run
        until = run.budget.elapsed + TIME_SHARE * run.budget.remaining
        bounds: list[float] = []
        while not run.finished and run_lp(self._highs, run) == highspy.HighsModelStatus.kOptimal:
            solution = self._highs.getSolution()
            bounds.append(self._lagrangian_bound(np.array(solution.row_dual) / self._scale))
            run.offer_bound(bounds[-1], SOURCE)
            earlier = bounds[-STALL_ROUNDS] if len(bounds) >= STALL_ROUNDS else -math.inf
            if run.budget.elapsed > until or bounds[-1] - earlier <= STALL_GAIN * bounds[-1]:
                return
            flow = np.zeros((self._instance.customers + 1,) * 2)
            flow[self._tails, self._heads] = solution.col_value
            cuts = violated_sets(self._instance, flow, CUTS_PER_ROUND)
            if not cuts:
                return
            self._drop_slack_cuts(np.array(solution.row_value))
            self._add_cuts(cuts)

    def arcs_within(self, cutoff: float) -> Bools:
        """A mask that holds every arc of every plan that costs at most `cutoff`."""
        kept = self._floors <= cutoff * (1 + gap.TOLERANCE)
        arcs = np.zeros((self._instance.customers + 1,) * 2, dtype=np.bool_)
        arcs[self._tails[kept], self._heads[kept]] = True
        return arcs

    def _lagrangian_bound(self, duals: Floats) -> float:
        """The bound that any duals prove, whatever HiGHS's tolerances; it also lifts the floors."""
        sides = np.where(duals > 0, self._limits[:, 0], self._limits[:, 1])
        duals = np.where(np.isfinite(sides), duals, 0.0)
        terms = duals * np.where(np.isfinite(sides), sides, 0.0)
        reduced = self._costs - duals @ self._rows
        reduced -= ROUNDING * (self._costs + np.abs(duals) @ self._rows)
        bound = float(terms.sum() - ROUNDING * np.abs(terms).sum() + np.minimum(reduced, 0).sum())
        np.maximum(self._floors, bound + np.maximum(reduced, 0), out=self._floors)
        return bound

    def _add_cuts(self, cuts: list[Cut]) -> None:
        self.cuts += cuts
        self._add_rows([cut_row(cut, self._tails, self._heads) for cut in cuts])

    def _add_columns(self) -> None:
        count = len(self._costs)
        self._highs.addVars(count, np.zeros(count), np.ones(count))
        costs = np.minimum(self._costs, self._run.cost) * self._scale
        self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs)

    def _add_rows(self, rows: list[tuple[Ints, float, float]]) -> None:
        arcs = np.concatenate([row[0] for row in rows]).astype(np.int32)
        starts = np.cumsum([0, *(len(row[0]) for row in rows)], dtype=np.int32)
        limits = np.array([row[1:] for row in rows], dtype=np.float64)
        ones = np.ones(len(arcs))
        lower, upper = limits.T.copy()
        self._highs.addRows(len(rows), lower, upper, len(arcs), starts[:-1], arcs, ones)
        block = sparse.csr_array((ones, arcs, starts), shape=(len(rows), len(self._costs)))
        self._rows = sparse.csr_array(sparse.vstack([self._rows, block]))
        self._limits = np.concatenate([self._limits, limits])

    def _drop_slack_cuts(self, levels: Floats) -> None:
        if len(self.cuts) < CUTS_PER_CUSTOMER * self._instance.customers:
            return
        first_cut = len(levels) - len(self.cuts)
        kept = np.abs(self._limits - levels[:, None]).min(axis=1) <= SLACK
        kept[:first_cut] = True
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        self._rows, self._limits = self._rows[np.flatnonzero(kept)], self._limits[kept]
        self.cuts = [cut for cut, keep in zip(self.cuts, kept[first_cut:], strict=True) if keep]
