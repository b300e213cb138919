"""The iterated local search of Algorithm 1, for the whole problem and for its two CVRPs."""

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from vrpb.heuristic.paper.arc_costs import Network
from vrpb.heuristic.paper.insertion import complete
from vrpb.heuristic.paper.moves.perturbations import PERTURBATIONS, perturb
from vrpb.heuristic.paper.parameters import PARAMETERS
from vrpb.heuristic.paper.rvnd import descend
from vrpb.heuristic.paper.solution import Routes, Solution
from vrpb.heuristic.randomness import new_stream


@dataclass
class Search:
    """One search on one network. It keeps the best solution that it has seen, valid or not."""

    network: Network
    rng: random.Random
    stop: Callable[[], bool]
    on_valid: Callable[[Routes], object] | None = None  # hears of each best solution that is valid
    on_iteration: Callable[[], object] | None = None
    max_iterations: int | None = None

    def __post_init__(self) -> None:
        self.best: Solution | None = None
        self._iterations = 0
        self._stream = new_stream(self.rng.getrandbits(64))

    def start_from(self, routes: Iterable[Iterable[int]]) -> Solution | None:
        """Lines 1 and 2: the local optimum that the routes lead to once they are complete."""
        solution = complete(self.network, routes, self.rng, self.stop)
        if solution is not None:
            self._consider(solution)
            self._local_search(solution)
        return solution

    def restart(self, start: Callable[[], Solution | None]) -> None:
        """Lines 5 to 22: iterate from `start()` until it stays idle, again and again."""
        for _ in range(PARAMETERS.restarts):
            current = start()
            if current is not None:
                self._iterate(current)
            if self._exhausted():
                return

    def _iterate(self, current: Solution) -> None:
        idle = 0
        while idle < PARAMETERS.idle_iterations and not self._exhausted():
            candidate = current.copy()
            perturbation = self.rng.choice(PERTURBATIONS)
            perturb(self.network, candidate, self._stream, perturbation, self._is_valid(current))
            self._local_search(candidate)
            if _is_better(candidate, current):
                current, idle = candidate, 0
            else:
                idle += 1
            self._iterations += 1
            if self.on_iteration:
                self.on_iteration()

    def _local_search(self, solution: Solution) -> None:
        for _ in descend(self.network, solution, self._stream):
            self._consider(solution)
            if self.stop():
                return

    def _consider(self, solution: Solution) -> None:
        if self.best is None or _is_better(solution, self.best):
            self.best = solution.copy()
            if self.on_valid and self._is_valid(solution):
                self.on_valid(solution.routes())

    def _is_valid(self, solution: Solution) -> bool:
        overload, cost = solution.score
        return overload == 0 and cost < self.network.problem.closed_road

    def _exhausted(self) -> bool:
        return self._iterations == self.max_iterations or self.stop()


def _is_better(solution: Solution, other: Solution) -> bool:
    overload, cost = other.score
    return solution.score < (overload, cost * (1 - PARAMETERS.noise))
