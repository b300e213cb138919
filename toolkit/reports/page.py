"""One HTML page that holds all it needs, and reads well even where scripts are off."""

from collections import Counter
from importlib.resources import files
from xml.etree.ElementTree import Element, fromstring, tostring

from vrpb.core.instance import Instance
from vrpb.reports.drawn_plan import PlanView
from vrpb.reports.layout import Layout, lay_out
from vrpb.reports.markup import Content, row, table, tag
from vrpb.reports.page_map import map_panel
from vrpb.reports.page_routes import place, route_list, sheets
from vrpb.reports.page_timeline import timeline
from vrpb.reports.style import number, percent, rules, wording
from vrpb.reports.wording import Wording, verified
from vrpb.text import counted
from vrpb.validation.certificate import Certificate

OFFLINE = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
UNVERIFIED = "The lower bound was not verified by a proof."
MEANINGS = {
    "cost": "A stated cost is the true one",
    "enter_once": "Each customer is entered once",
    "leave_once": "Each customer is left once",
    "depart_once": "A vehicle leaves the depot at most once",
    "return_once": "A vehicle returns at most once",
    "delivery_capacity": "Deliveries fit the vehicle",
    "pickup_capacity": "Pickups fit the vehicle",
    "conservation": "A vehicle leaves each stop that it enters",
    "no_subtour": "Every cycle passes the depot",
    "deliveries_first": "No delivery follows a pickup",
    "x": "Each arc exists, and is driven or not",
    "start_with_delivery": "No route is empty or starts wrongly",
    "fleet_size": "The number of routes suits the fleet",
    "open_roads": "No closed road is driven",
    "unloading": "The load falls by each delivery",
    "loading": "The load rises by each pickup",
    "leg_capacity": "The load fits on every leg",
    "travel_time": "There is time to drive between stops",
    "first_trip": "There is time to reach the first stop",
    "last_trip": "There is time to drive back",
    "time_window": "Service starts within its window",
    "shift_start": "No vehicle leaves too early",
    "shift_end": "No vehicle returns too late",
    "longest_duration": "No route lasts too long",
    "longest_distance": "No route goes too far",
}


def page(instance: Instance, views: list[PlanView]) -> str:
    words, layout, title = wording(instance), lay_out(instance), instance.name or "Routes"
    several = len(views) > 1
    history = _history(views)
    sections = (_section(words, layout, view, None if several else history) for view in views)
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=OFFLINE),
        tag("title", f"{title} · vrpb"),
        tag("link", rel="icon", href="data:,"),
        _asset("style", "page.css"),
    )
    body = tag(
        "body",
        tag("header", tag("h1", title), tag("p.note", rules(instance))),
        _warnings(instance, views),
        tag("div.pair.overview", _comparison(views), history) if several else None,
        tag("main.several" if several else "main", *sections),
        tag("div", id="tip", role="tooltip", hidden=""),
        _asset("script", "page.js"),
    )
    document = tostring(tag("html", head, body, lang="en"), encoding="unicode", method="html")
    return f"<!DOCTYPE html>\n{document}\n"


def _asset(kind: str, name: str) -> Element:
    element = Element(kind)
    element.text = files("vrpb.reports").joinpath(name).read_text(encoding="utf-8")
    return element


def _section(words: Wording, layout: Layout, view: PlanView, history: Element | None) -> Element:
    colours, message = view.colours(layout), view.result.message if view.result else None
    routes = route_list(words, view, colours) if view.routes else None
    certificate = _certificate(words, view.certificate) if view.certificate else None
    return tag(
        "section.plan",
        tag("h2", view.label) if view.label else None,
        _tiles(view),
        None if view.label else _verification(view),
        tag("p.card", message) if message else None,
        tag("div.explorer", map_panel(words, layout, view), routes),
        _violations(view) if view.violations else None,
        timeline(words, view, colours),
        _accounts(words, view),
        tag("div.pair", certificate, history),
        sheets(words, view, colours) if view.routes else None,
    )


def _figures(view: PlanView) -> dict[str, str]:
    return {
        "Cost": number(view.cost),
        "Lower bound": number(view.lower_bound),
        "Gap": percent(view.gap),
        "Routes": f"{len(view.routes):,}" if view.certificate else number(None),
        "Seconds": number(round(view.result.seconds, 2) if view.result else None),
    }


def _status(view: PlanView) -> Element:
    good = view.status in ("valid", "optimal")
    return tag("span.status.good" if good else "span.status.faulty", view.status)


def _tiles(view: PlanView) -> Element:
    shown = {name: text for name, text in _figures(view).items() if text != number(None)}
    if view.skipped:
        shown["Left out"] = f"{len(view.skipped):,}"
    if view.result:
        shown["Method"] = view.result.method
    entries: list[tuple[str, Content]] = [("Status", _status(view)), *shown.items()]
    return tag("dl.card.tiles", *(tag("div", tag("dt", k), tag("dd", v)) for k, v in entries))


def _verification(view: PlanView) -> Element | None:
    if view.result is None or (view.result.lower_bound is None and not view.result.verified):
        return None
    confirmed = verified(view.result)
    words = f"Verified: {confirmed}." if confirmed else UNVERIFIED
    return tag("p.note", tag("strong", f"{view.label}: ") if view.label else None, words)


def _comparison(views: list[PlanView]) -> Element:
    rows = (row([view.label, _status(view), *_figures(view).values()]) for view in views)
    headings = ["Plan", "Status", *_figures(views[0])]
    figures = table("comparison", headings, rows)
    return tag("div.card", tag("h3", "Comparison"), figures, *map(_verification, views))


def _warnings(instance: Instance, views: list[PlanView]) -> Element | None:
    stored = (doubt for view in views if view.result for doubt in view.result.warnings)
    doubts = dict.fromkeys((*instance.warnings, *stored))
    lines = [tag("p", tag("strong", "Warning: "), doubt) for doubt in doubts]
    return tag("div.card.warnings", *lines, role="note") if lines else None


def _accounts(words: Wording, view: PlanView) -> Element | None:
    """What the cost is made of, the vehicles that are used, and the stops that are not served."""
    cards = []
    if parts := view.cost_parts(words):
        rows = [*map(row, parts), row([tag("strong", number(view.cost)), "in all"])]
        cards.append(("Cost", tag("table.costs", tag("tbody", *rows))))
    if fleet := words.fleet():
        used = Counter(route.trip.type_number for route in view.routes if route.legs)
        rows = [row([*kind.values(), str(used[at])]) for at, kind in enumerate(fleet, start=1)]
        cards.append(("Vehicles", table("fleet", [*fleet[0], "Used"], rows)))
    if view.skipped:
        costs = words.instance.skip_costs
        rows = [row([place(words, n), words.task(n), number(costs[n])]) for n in view.skipped]
        heading = f"{counted(len(rows), 'stop')} left out"
        cards.append((heading, table("left-out", ["Stop", "Not done", "Cost"], rows)))
    shown = (tag("div.card", tag("h3", title), tag("div.scroll", body)) for title, body in cards)
    return tag("div.accounts", *shown) if cards else None


def _violations(view: PlanView) -> Element:
    items = (
        tag("li", tag("strong", f"Equation {v.equation}: "), v.message, data_route=v.route)
        for v in view.violations
    )
    heading = tag("h3", counted(len(view.violations), "violation"))
    return tag("div.card.violations", heading, tag("ul.scroll", *items))


def _certificate(words: Wording, certificate: Certificate) -> Element:
    rows = (
        row(
            [
                f"({equation.number})",
                tag("span", MEANINGS.get(equation.name, equation.name), data_tip=equation.name),
                f"{equation.rows:,}",
                f"✗ {equation.violated:,} violated" if equation.violated else "✓ holds",
            ],
            faulty=equation.violated > 0,
        )
        for equation in certificate.equations
        if equation.rows or words.is_classic  # a rule that is switched off has none
    )
    return tag(
        "div.card.certificate",
        tag("h3", "Certificate"),
        tag("p.note", "The plan was put into the three-index model, and each row evaluated."),
        table("equations", ["No.", "Equation", "Rows", "Result"], rows),
    )


def _history(views: list[PlanView]) -> Element | None:
    results = {view.label: view.result for view in views if view.result and view.result.history}
    if not results:
        return None
    from vrpb.reports.canvas import render  # imports Matplotlib
    from vrpb.reports.charts import history_figure

    chart = fromstring(render(history_figure(results), ".svg"))
    for element in chart.iter():  # HTML has no namespaces
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
        element[:] = [child for child in element if not child.tag.endswith("}style")]
    sources = [
        tag("p.note", f"Source of the bound{label and ' of ' + label}: {result.bound_source}")
        for label, result in results.items()
        if result.bound_source
    ]
    return tag("div.card.history", tag("h3", "Cost and bound over time"), chart, *sources)
