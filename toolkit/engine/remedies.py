"""The smallest change of rules under which a plan exists, after a solver has proven none does."""

from collections.abc import Iterator

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.validation.diagnosis import diagnose
from vrpb.validation.route_check import route_violations

TRIAL_SECONDS = 0.5
TRIAL_ITERATIONS = 5_000


def add_remedy(instance: Instance, run: Run, seed: int) -> None:
    """Extend the run's reason with options under which the search does find a plan."""
    reason = (run.infeasible or "").rstrip(". ")
    run.declare_infeasible(f"{reason}. Try {_general_advice(instance)}.")  # stands if time runs out
    for flags, relaxed in _relaxations(instance):
        plan = None if diagnose(relaxed) else _trial(relaxed, run.budget, seed)
        if plan is not None:
            if relaxed.fleet == "free" and instance.fleet != "free":
                flags = flags.replace("--fleet free", f"--vehicles {len(plan.routes)}")
            run.declare_infeasible(f"{reason}. A plan exists with {flags}.")
            return


def _general_advice(instance: Instance) -> str:
    advice = {
        "--fleet free": instance.fleet != "free",
        "--allow-pickup-only": not instance.allow_pickup_only and instance.is_pickup.any(),
        "a larger --capacity": True,
        "opening more arcs in the matrix": instance.matrix is not None,
    }
    return ", or ".join(text for text, applies in advice.items() if applies)


def _relaxations(instance: Instance) -> Iterator[tuple[str, Instance]]:
    """Looser rules, the smallest change first."""
    fleets = []
    if instance.fleet == "exact":
        fleets.append(("--fleet at-most", instance.with_rules(fleet="at-most")))
    if instance.fleet != "free" and instance.vehicles is not None:
        more = instance.vehicles + 1
        fleets.append((f"--vehicles {more}", instance.with_rules(vehicles=more)))
        fleets.append(("--fleet free", instance.with_rules(fleet="free")))
    yield from fleets
    if not instance.allow_pickup_only and instance.is_pickup.any():
        for flags, relaxed in [("", instance), *fleets]:
            yield f"{flags} --allow-pickup-only".strip(), relaxed.with_rules(allow_pickup_only=True)


def _trial(instance: Instance, budget: Budget, seed: int) -> Plan | None:
    from vrpb.heuristic.ils.driver import solve_ils

    trial = Run(instance, budget)
    if not trial.finished:
        solve_ils(instance, trial, seed=seed, iterations=TRIAL_ITERATIONS, seconds=TRIAL_SECONDS)
    return None if trial.plan is None or any(route_violations(instance, trial.plan)) else trial.plan
