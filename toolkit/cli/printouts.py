"""Results as a person reads them. All text from the user passes through `inert`."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from vrpb import text
from vrpb.cli.routes import Stops, labels_of, plain_table, route_table
from vrpb.cli.trips import fleet_table, trip_blocks
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import Result
from vrpb.instances.plans.itinerary import trips
from vrpb.reports.wording import Wording, verified
from vrpb.text import counted, inert

if TYPE_CHECKING:
    from vrpb import Benchmark, Certificate, Comparison, Verification

View = Iterator[RenderableType]
Facts = dict[str, RenderableType | None]

NAMES_SHOWN = 10

COLOURS = {
    **dict.fromkeys(("optimal", "feasible", "valid"), "green"),
    **dict.fromkeys(("infeasible", "invalid"), "red"),
    "unknown": "yellow",
}
MEANINGS = {
    "optimal": "the plan is checked, and no plan costs less",
    "feasible": "the plan is checked, and not proven optimal",
    "infeasible": "it is proven that no plan exists",
    "unknown": "no plan was found",
}


def solution(instance: Instance, result: Result, *, unicode: bool) -> View:
    yield from _heading(instance)
    facts: Facts = {"Status": _status(result)}
    if result.plan is not None:
        words = _wording(instance)
        if words.is_classic:
            yield from (route_table(instance, result.plan, unicode=unicode), "")
        else:
            yield from trip_blocks(words, result.plan, unicode=unicode)
        facts |= _costs(instance, result.plan) | {"Left out": None}  # they are listed above
    facts["Lower bound"] = _lower_bound(instance, result)
    facts["Gap"] = None if result.gap is None else _gap(result)
    facts["Verified"] = verified(result)
    yield _facts({**facts, "Time": _time(result)})
    if result.message:
        yield from ("", _sentence(result.message))
    yield from _warnings(result.warnings)


def bound(instance: Instance, result: Result, plan_file: str | None) -> View:
    yield from _heading(instance)
    facts: Facts = {}
    if result.status != "infeasible":
        facts["Lower bound"] = _lower_bound(instance, result) or "none was reached in time"
    if result.plan is not None:
        origin = "the best plan found" if plan_file is None else inert(plan_file)
        facts |= _costs(instance, result.plan, f": {origin}")
        facts["Gap"] = None if result.gap is None else _gap(result)
    facts["Verified"] = verified(result)
    yield _facts({**facts, "Status": _status(result), "Time": _time(result)})
    if result.message:
        yield from ("", _sentence(result.message))
    yield from _warnings(result.warnings)


def certificate(instance: Instance, plan: Plan, found: "Certificate") -> View:
    yield from _heading(instance)
    if found.valid:
        rows = sum(equation.rows for equation in found.equations)
        meaning = f"the routes hold, and so do all {rows:,} rows of the model"
        status = _verdict("valid", meaning)
    else:
        for violation in found.violations:
            rule = f"{violation.rule} (equation {violation.equation}): "
            yield Text.assemble((rule, "bold"), inert(violation.message))
        yield ""
        status = _verdict("invalid", counted(len(found.violations), "violation"))
    facts: Facts = {"Status": status}
    if found.cost is not None:
        facts |= _costs(instance, found.plan)
        if plan.types is None and (chosen := facts.get("Vehicles")):
            facts["Vehicles"] = Group(chosen, "(the plan names none, and these suit it best)")
    yield _facts(facts)
    yield from _warnings(instance.warnings)


def verification(instance: Instance, found: "Verification") -> View:
    yield from _heading(instance)
    meaning = "no plan costs less than the lower bound"
    if found.infeasible or found.optimal:
        meaning = "no plan exists" if found.infeasible else "the proof's plan is optimal"
    verdict = _verdict("valid" if found.valid else "invalid", inert(found.message or meaning))
    bound = None if found.lower_bound is None else text.at_least(found.lower_bound)
    cost = None if found.cost is None else text.quantity(found.cost)
    yield _facts({"Proof": verdict, "Lower bound": bound, "Cost": cost})
    yield from _warnings(instance.warnings)


def comparison(instance: Instance, compared: "Comparison") -> View:
    yield from _heading(instance)
    headers = ("Source", "Status", "Cost", "Lower bound", "Gap", "Routes", "Time (s)")
    table = plain_table(*headers, left=(0, 1))
    remarks = []
    for entry in compared.entries:
        table.add_row(
            Text(inert(entry.label)),
            Text(inert(entry.status), COLOURS.get(entry.status, "")),
            text.cost(entry.cost),
            text.cost(entry.lower_bound),
            text.percent(entry.gap),
            text.MISSING if entry.plan is None else str(len(entry.plan.routes)),
            text.MISSING if entry.result is None else f"{entry.result.seconds:.1f}",
        )
        remarks += [f"{entry.label}: {violation}" for violation in entry.violations]
        if entry.result is not None and (confirmed := verified(entry.result)):
            remarks.append(f"{entry.label}: {confirmed}")
        if entry.plan is None and entry.result is not None and entry.result.message:
            remarks.append(f"{entry.label}: {entry.result.message}")
    yield from (table, "")
    yield from (Text(inert(remark)) for remark in remarks)
    if compared.lower_bound is not None:
        yield f"Gaps are to the best lower bound, {text.cost(compared.lower_bound)}."
        if not any(entry.verified for entry in compared.entries):
            yield "No bound here was verified by a proof."
    elif any(entry.cost is not None for entry in compared.entries):
        yield "For a lower bound and gaps, add --method hybrid."
    yield from _contradictions(compared.contradictions)
    yield from _warnings(instance.warnings)


def benchmark(finished: "Benchmark") -> View:
    from vrpb.batch.tables import method_table, verified_proofs

    summary = method_table(finished.methods)
    headers = (_stacked(header) for header in summary.header)
    table = plain_table(*headers, left=summary.text_columns)
    for row in summary.rows:
        table.add_row(*row)
    failed = sum(run["status"] == "failed" for run in finished.runs)
    counts = {
        "saved earlier": finished.resumed,
        "failed": failed,
        "still to make": finished.pending,
    }
    details = "".join(f", {count} {state}" for state, count in counts.items() if count)
    yield from (table, "", f"{counted(len(finished.runs), 'run')}{details}.")
    if proofs := verified_proofs(finished.runs):
        yield proofs
    yield from _contradictions(finished.contradictions)


def _stacked(header: str) -> str:
    return header.replace(" to ", "\nto ").replace(" with ", "\nwith ")


def _wording(instance: Instance) -> Wording:
    return Wording(instance, text.cost, text.quantity)


def _heading(instance: Instance) -> View:
    words = _wording(instance)
    name = f"{inert(instance.name)}: " if instance.name else ""
    headline = Text.assemble((name, "bold"), inert(", ".join(words.headline())))
    yield headline if words.is_classic else Group(headline)  # which wraps between words
    if rules := ", ".join(words.rules()):
        yield Group(Text(f"Rules: {rules}"))
    if fleet := words.fleet():
        yield from ("", *fleet_table(fleet))
    yield ""


def _facts(facts: Facts) -> Table:
    table = plain_table("", "", left=(0, 1))
    table.columns[0].no_wrap = True
    for name, value in facts.items():
        if value is not None:
            table.add_row(Text(name, "bold"), value)
    return table


def _status(result: Result) -> Text:
    return _verdict(result.status, MEANINGS[result.status])


def _verdict(status: str, meaning: str) -> Text:
    return Text.assemble((status, f"bold {COLOURS[status]}"), f": {meaning}")


def _costs(instance: Instance, plan: Plan, remark: str = "") -> Facts:
    """The cost, and what it is made of."""
    words, routes = _wording(instance), sum(bool(route) for route in plan.routes)
    shown = f"{_amount(instance, instance.cost(plan))} with {counted(routes, 'route')}"
    if words.is_classic:
        if instance.vehicle_cost:
            shown += f", of which {text.cost(instance.vehicle_cost * routes)} for the vehicles"
        return {"Cost": shown + remark}
    parts = words.cost_parts(plan)
    width = max((len(amount) for amount, _ in parts), default=0)
    lines = [shown + remark, *(f"  {amount:>{width}} {what}" for amount, what in parts)]
    facts: Facts = {"Cost": "\n".join(lines)}
    if len(instance.vehicle_types) > 1 and routes:
        used = Counter(words.vehicle(trip) for trip in trips(instance, plan) if trip.stops)
        facts["Vehicles"] = Stops([f"{count} x {inert(name)}" for name, count in used.items()], ",")
    if skipped := instance.skipped(plan):
        labels, more = labels_of(instance), len(skipped) - NAMES_SHOWN
        names = ", ".join(labels[node] for node in skipped[:NAMES_SHOWN])
        facts["Left out"] = names + (f" and {more:,} more" if more > 0 else "")
    return facts


def _lower_bound(instance: Instance, result: Result) -> str | None:
    if result.lower_bound is None:
        return None
    return f"{_amount(instance, result.lower_bound)} ({result.bound_source})"


def _amount(instance: Instance, value: float) -> str:
    words = _wording(instance)
    return words.length(value) if words.cost_is_distance else text.cost(value)


def _gap(result: Result) -> str:
    shown = text.percent(result.gap)
    return "below 0.01%" if shown == text.percent(0) and result.status != "optimal" else shown


def _time(result: Result) -> str:
    shown = f"{result.seconds:.1f} s ({result.method}, seed {result.seed})"
    return f"{shown}, interrupted" if result.interrupted else shown


def _sentence(message: str) -> Text:
    return Text(inert(f"{message[:1].upper()}{message[1:].rstrip('.')}."))


def _warnings(doubts: Sequence[str]) -> View:
    """Those on standard error have scrolled away, or were never seen."""
    if doubts:
        yield ""
    yield from (Text.assemble(("Warning: ", "bold yellow"), inert(doubt)) for doubt in doubts)


def _contradictions(found: Iterable[str]) -> View:
    lines = [Text.assemble(("Contradiction: ", "bold red"), inert(each)) for each in found]
    yield from lines or [Text("No result contradicts another.")]
