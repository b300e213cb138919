"""A Lagrangian bound for any size, after Held and Karp: two spanning trees, and the links.

Without its links, a plan is a tree on the depot and the deliveries, and one on the depot and the
pickups. Two facts are priced in. Every customer has two arcs, which penalties on the nodes reward.
And where the nodes are given heights, enough routes climb to each height and back to carry the
loads above it. The bound holds for any penalties and heights; subgradient steps improve them.
"""

import math

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.implications import route_range
from vrpb.core.instance import Instance
from vrpb.core.problem.distances import ROUNDINGS, points_in_space
from vrpb.core.runtime.notes import Note
from vrpb.core.runtime.run import Run
from vrpb.models.bounds import prim
from vrpb.models.bounds.instant import further_routes, round_trips
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.bounds.prim import Metric, Nodes
from vrpb.models.scaling import SUM_ERROR

Arcs = tuple[Ints, Ints, Floats]  # tails, heads and net costs

SOURCE = "Lagrangian relaxation over spanning trees"


class Forest:
    def __init__(self, instance: Instance, rings: int) -> None:
        self._instance, self._fleet = instance, route_range(instance)
        nodes = np.arange(instance.customers + 1)
        self._sides = [np.append(nodes[1:][instance.is_pickup[1:] == k], 0) for k in (False, True)]
        self._points = np.zeros((3, len(nodes)))
        matrix = np.zeros((0, 0))
        if instance.matrix is not None:
            matrix = instance.matrix
        elif instance.coordinates is not None:
            self._points = points_in_space(instance.coordinates, instance.distance).T
        self._metric = Metric(matrix.view(), *ROUNDINGS.get(instance.distance, (0.0, 0.0)))
        self._metric.matrix.flags.writeable = False  # one type for Numba, so one compilation

        radii = np.nan_to_num(round_trips(instance)[0] / 2, posinf=0.0)
        radii[0] = 0.0
        edges = np.quantile(radii, np.linspace(0, 1, rings + 1) ** 2)[:, None]
        # Heights are a mix of these, which all rise with the radius: one for each ring.
        self.rises = np.clip(radii, edges[:-1], edges[1:]) - edges[:-1]
        self.climbs = 2 * self.rises @ further_routes(instance, radii)  # what every plan climbs

    def bound(self, penalties: Floats, slopes: Floats) -> tuple[float, Arcs]:
        """The bound, or inf, and the arcs behind it. Needs slopes ≥ 0, and penalties[0] = 0."""
        values = np.vstack([self._points, slopes @ self.rises, penalties])
        deliveries, pickups = (Nodes(s.copy(), values.take(s, axis=1)) for s in self._sides)
        scratch = np.empty(len(penalties))
        parts = [self._links(deliveries, pickups, scratch)]
        for nodes in (deliveries, pickups):
            parents, keys = np.zeros_like(nodes.numbers), np.full(len(nodes.numbers), np.inf)
            prim.span(self._metric, nodes, parents, keys, scratch)
            parts.append((parents[:-1], nodes.numbers[:-1], keys[:-1]))
        tails, heads, costs = map(np.concatenate, zip(*parts, strict=True))
        bound = math.fsum(costs) - 2 * math.fsum(penalties) + float(slopes @ self.climbs)
        error = 10 * SUM_ERROR * (np.abs(values).max() * len(costs) + abs(bound))
        return bound - error if math.isfinite(bound) else math.inf, (tails, heads, costs)

    def _links(self, lasts: Nodes, firsts: Nodes, scratch: Floats) -> Arcs:
        """The cheapest links, one for each route. Only the depot can start several."""
        instance, (fewest, most) = self._instance, self._fleet
        partners, keys = np.zeros_like(lasts.numbers), np.full(len(lasts.numbers), np.inf)
        prim.link(self._metric, lasts, firsts, partners, keys, scratch)
        keys += instance.vehicle_cost
        depot = len(keys) - 1
        places = np.append(np.arange(depot), np.full(most * instance.allow_pickup_only, depot))
        places = places[np.argsort(keys[places])]
        places = places[: np.clip(np.count_nonzero(keys[places] < 0), fewest, most)]
        return lasts.numbers[places], partners[places], keys[places]


def climb_forest(instance: Instance, run: Run, parameters: Ladder) -> None:
    """Post the bound of each step. Where time is short, the steps shrink faster."""
    forest, clock = Forest(instance, parameters.forest_rings), run.budget
    penalties = np.zeros(instance.customers + 1)
    slopes = np.full(parameters.forest_rings, parameters.forest_first_slope)
    size, last_size = parameters.forest_step_sizes
    for steps_left in range(parameters.forest_steps, 0, -1):
        if run.finished:
            return
        started = clock.elapsed
        bound, (tails, heads, costs) = forest.bound(penalties, slopes)
        if bound == math.inf:
            return
        if run.notes is not None:
            hints = {"visits": -penalties[1:], "heights": (slopes @ forest.rises)[1:]}
            run.note(Note(bound, "trees", hints))
        run.offer_bound(bound, SOURCE)

        # Steps are measured in what an arc costs without its penalties.
        lengths = np.abs(costs - penalties[tails] - penalties[heads])
        degrees = np.bincount(np.append(tails, heads), minlength=len(penalties))
        penalties[1:] += (
            size * (np.median(lengths) or lengths.mean()) * (degrees[1:] - 2).clip(max=2)
        )
        climbed = np.abs(forest.rises[:, tails] - forest.rises[:, heads]).sum(axis=1)
        mean = (forest.climbs + climbed) / 2
        slopes = (slopes + size * (forest.climbs - climbed) / np.where(mean, mean, 1)).clip(0, 1)

        pace = clock.elapsed - started
        affordable = min(steps_left, clock.remaining / pace if pace else math.inf)
        size *= (last_size / size) ** (1 / max(1, affordable))
