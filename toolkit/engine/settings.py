"""The options of one solve."""

import math
import numbers
import os
from dataclasses import dataclass
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.plan import Plan
from vrpb.engine.methods import METHODS

MAX_SEED = 2**32 - 1
MAX_WORKERS = 1024
MAX_ITERATIONS = 10**15
HYBRID_WORKERS = 2  # one core searches and one bounds


@dataclass(frozen=True)
class Settings:
    """The options of one solve, validated; None stands for the method's default."""

    method: str = "hybrid"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 1
    workers: int | None = None
    gap: float | None = None
    initial: Plan | None = None
    solver: str | None = None
    strengthen: bool = True
    scheduler: str | None = None
    proof: bool = False
    for_bound: bool = False  # whether the hybrid should favour the bound over the plan

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"method must be one of {', '.join(METHODS)}, not {self.method!r}")
        self._check_numbers()
        self._refuse_ignored_options()

    @property
    def seconds(self) -> float:
        """The time limit in force; inf where there is none."""
        if self.time_limit is not None:
            return self.time_limit
        if self.method == "ils" and self.iterations is not None:
            return math.inf
        return METHODS[self.method].time_limit

    @property
    def cores(self) -> int:
        """The local cores to use. With a scheduler, `workers` counts remote searches instead."""
        if self.workers is not None and self.scheduler is None:
            return self.workers
        return min(HYBRID_WORKERS, available_cores()) if self.method == "hybrid" else 1

    @property
    def side_by_side(self) -> bool:
        """Whether the search and the bound run at once, each on a core of its own."""
        together = self.method == "hybrid" and self.iterations is None
        return together and min(self.cores, available_cores()) > 1

    def parameters(self) -> dict[str, Any]:
        """What a result records, so that the run can be repeated."""
        options = {
            "iterations": self.iterations,
            "workers": self.workers if self.scheduler else self.cores,
            "gap": self.gap,
            "solver": self.solver,
            "strengthen": self.strengthen,
            "scheduler": self.scheduler,
            "proof": bool(self.proof),
        }
        return {
            "time_limit": self.seconds if math.isfinite(self.seconds) else None,
            "initial": self.initial is not None,
            **{name: options[name] for name in METHODS[self.method].options},
        }

    def _check_numbers(self) -> None:
        limit, gap = self.time_limit, self.gap
        if limit is not None and not (isinstance(limit, numbers.Real) and limit > 0):
            raise InputError(f"--time-limit must be a number of seconds above 0, not {limit!r}")
        if gap is not None and not (isinstance(gap, numbers.Real) and 0 <= gap < 1):
            raise InputError(f"--gap must be from 0 to below 1 (0.01 is 1%), not {gap!r}")
        # Plain numbers, since NumPy's cannot be written as JSON.
        for name, value in (
            ("time_limit", None if limit is None else float(limit)),
            ("gap", None if gap is None else float(gap)),
            ("seed", whole_number("seed", self.seed, 0, MAX_SEED)),
            ("iterations", optional_count("iterations", self.iterations, MAX_ITERATIONS)),
            ("workers", optional_count("workers", self.workers, MAX_WORKERS)),
        ):
            object.__setattr__(self, name, value)

    def _refuse_ignored_options(self) -> None:
        given = {
            "iterations": self.iterations is not None,
            "workers": self.workers not in (None, 1),
            "gap": self.gap is not None,
            "solver": self.solver is not None,
            "strengthen": not self.strengthen,
            "scheduler": self.scheduler is not None,
            "proof": self.proof,
        }
        for option, is_given in given.items():
            if is_given and option not in METHODS[self.method].options:
                flag = "--no-strengthen" if option == "strengthen" else f"--{option}"
                takers = [name for name, method in METHODS.items() if option in method.options]
                raise InputError(
                    f"the method {self.method} would ignore {flag}: leave it out, "
                    f"or use --method {' or '.join(takers)}"
                )
        if self.initial is not None and not self.strengthen:
            raise InputError(
                "--initial is a warm start, which --no-strengthen turns off: leave one of them out"
            )


def whole_number(option: str, value: object, least: int, most: int) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"--{option} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def optional_count(option: str, value: object, most: int) -> int | None:
    return None if value is None else whole_number(option, value, 1, most)


def available_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
