"""The methods "three-index" and "flow". Pyomo is imported only when one of them is used."""

from vrpb.core.instance import Instance
from vrpb.core.runtime.run import Run
from vrpb.models.formulations.size import require_small_enough

BUILT_IN_SOLVER = "highs"


def require_buildable(instance: Instance, method: str, solver: str | None = None) -> None:
    """Refuse a model that is too large, or a solver that is not installed."""
    require_small_enough(instance, method)
    if solver is not None and solver != BUILT_IN_SOLVER:
        from vrpb.models.mip.with_other_solvers import installed_solver

        installed_solver(solver)


def solve_three_index(
    instance: Instance, run: Run, *, solver: str | None = None, strengthen: bool = True
) -> None:
    """Solve the three-index model with HiGHS, or with the Pyomo solver of that name.

    `strengthen` adds capacity cuts, arc fixing, symmetry breaking and a start from `run.plan`.
    """
    _solve(instance, run, "three-index", solver, strengthen)


def solve_flow(
    instance: Instance, run: Run, *, solver: str | None = None, strengthen: bool = True
) -> None:
    """Solve the flow model with HiGHS, or with the Pyomo solver of that name.

    `strengthen` adds capacity cuts, arc fixing and a start from `run.plan`.
    """
    _solve(instance, run, "flow", solver, strengthen)


def _solve(instance: Instance, run: Run, method: str, solver: str | None, strengthen: bool) -> None:
    require_buildable(instance, method, solver)
    if run.finished:
        return
    from vrpb.models.mip.family_rounds import FamilyRounds
    from vrpb.models.mip.verified_solve import ClassicRounds

    solver = None if solver == BUILT_IN_SOLVER else solver
    if instance.features:
        FamilyRounds(instance, run, solver, strengthen).solve()
    else:
        ClassicRounds(instance, run, method, solver, strengthen).solve()
