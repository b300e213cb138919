"""The smallest change of rules under which a plan exists, after a solver has proven none does."""

import math
from collections.abc import Iterator

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.features import Feature
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.core.problem.rules import MIXED
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.run import Run
from vrpb.validation.diagnosis import diagnose
from vrpb.validation.reasons.wording import may_mix, or_skip, rounded_up, span_option
from vrpb.validation.route_check import route_violations

TRIAL_SECONDS = 0.5
TRIAL_ITERATIONS = 5_000
STRETCHES = (1.1, 1.5, 3.0)  # of a longest duration or distance


def add_remedy(instance: Instance, run: Run, seed: int) -> None:
    """Extend the run's reason with options under which the search does find a plan."""
    reason = (run.infeasible or "").rstrip(". ")
    run.declare_infeasible(f"{reason}. Try {_general_advice(instance)}.")  # stands if time runs out
    for flags, relaxed in _relaxations(instance):
        plan = None if diagnose(relaxed) else _trial(relaxed, run.budget, seed)
        if plan is not None:
            if relaxed.fleet == "free" and instance.fleet != "free" and _by_options(instance):
                flags = flags.replace("--fleet free", f"--vehicles {len(plan.routes)}")
            skips = ""
            if "--vehicles" in flags or "--fleet free" in flags:
                skips = or_skip(instance, slice(1, None), "some stops")
            run.declare_infeasible(f"{reason}. A plan exists with {flags}{skips}.")
            return


def _by_options(instance: Instance) -> bool:
    """Whether --vehicles and --capacity describe the whole fleet."""
    return len(instance.vehicle_types) == 1 and not instance.vehicle_types[0].name


def _general_advice(instance: Instance) -> str:
    features, pickups = instance.features, instance.is_pickup.any()
    advice = {
        "--fleet free": instance.fleet != "free",
        "--allow-pickup-only": not instance.may_start_with_pickup and pickups,
        "a larger --capacity" if _by_options(instance) else "larger vehicles": True,
        "wider windows": Feature.WINDOWS in features,
        "a longer --max-duration": Feature.DURATION in features,
        "a longer --max-distance": Feature.DISTANCE in features,
        "opening more arcs in the matrix": instance.matrix is not None,
        "skip costs with --allow-skips": True,
    }
    return ", or ".join(text for text, applies in advice.items() if applies)


def _relaxations(instance: Instance) -> Iterator[tuple[str, Instance]]:
    """Looser rules, the smallest change first."""
    fleets = []
    if instance.fleet == "exact":
        fleets.append(("--fleet at-most", instance.with_rules(fleet="at-most")))
    if instance.fleet != "free":
        if _by_options(instance) and instance.vehicles is not None:
            more = instance.vehicles + 1
            fleets.append((f"--vehicles {more}", instance.with_rules(vehicles=more)))
        fleets.append(("--fleet free", instance.with_rules(fleet="free")))
    yield from fleets
    if not instance.may_start_with_pickup and instance.is_pickup.any():
        for flags, relaxed in [("", instance), *fleets]:
            yield f"{flags} --allow-pickup-only".strip(), relaxed.with_rules(allow_pickup_only=True)
    yield from _longer_routes(instance)
    if Feature.WINDOWS in instance.features and instance.pickups.any() and may_mix(instance):
        yield "--order mixed", instance.with_rules(order=MIXED)
    if not instance.allow_skips and instance.skip_costs.min() < math.inf:
        yield "--allow-skips", instance.with_rules(allow_skips=True)


def _longer_routes(instance: Instance) -> Iterator[tuple[str, Instance]]:
    """The options hold for all types, so they are offered only where every type has the limit."""
    duration = max(kind.max_duration for kind in instance.vehicle_types)
    distance = max(kind.max_distance for kind in instance.vehicle_types)
    for stretch in STRETCHES:
        if instance.times is not None and 0 < stretch * duration < MAX_NUMBER:
            span = span_option(instance.times.clock, stretch * duration)
            yield f"--max-duration {span}", instance.with_rules(max_duration=span)
        if 0 < stretch * distance < MAX_NUMBER:
            length = rounded_up(stretch * distance)
            yield f"--max-distance {length:.15g}", instance.with_rules(max_distance=length)


def _trial(instance: Instance, budget: Budget, seed: int) -> Plan | None:
    from vrpb.heuristic.ils.driver import solve_ils

    trial = Run(instance, budget)
    if not trial.finished:
        solve_ils(instance, trial, seed=seed, iterations=TRIAL_ITERATIONS, seconds=TRIAL_SECONDS)
    return None if trial.plan is None or any(route_violations(instance, trial.plan)) else trial.plan
