"""Routes with vehicles, times or several units: a block for each, fitted to the terminal."""

import math
from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.padding import Padding
from rich.text import Text

from vrpb import text
from vrpb.cli.routes import HALVES, Stops, labels_of, plain_table
from vrpb.core.plan import Plan
from vrpb.core.problem.features import Feature
from vrpb.instances.plans.itinerary import Stop, Trip, kind_of, trips
from vrpb.reports.wording import Wording
from vrpb.text import counted, inert

MOST_ROWS = 150  # a plan with more stops lists them in lines, without their times and loads
MOST_TYPES = 12  # in the table of the fleet
UNDER_A_HEADING = (0, 0, 1, 2)  # an indent, and a blank line below
GAP = 2
LEAST_NAME = 16  # where names would get fewer columns, these give way, in this order:
DISPENSABLE = ("Change", "Load", "Window")
WORDS = ("Stop", "Window")  # the columns that hold no numbers

Line = dict[str, str]


def fleet_table(rows: Sequence[Line]) -> Iterator[RenderableType]:
    table = plain_table(*rows[0], left=[at for at, name in enumerate(rows[0]) if name != "Count"])
    for row in rows[:MOST_TYPES]:
        table.add_row(*(Stops(inert(cell).split(", "), ",") for cell in row.values()))
    yield table
    if len(rows) > MOST_TYPES:
        yield f"and {counted(len(rows) - MOST_TYPES, 'more type')}"


def trip_blocks(words: Wording, plan: Plan, *, unicode: bool) -> Iterator[RenderableType]:
    """Each route under a heading, and then the stops that are left out."""
    instance, driven = words.instance, trips(words.instance, plan)
    labels = labels_of(instance)
    has_details = instance.times is not None or Feature.MIXED in instance.features
    in_rows = has_details and sum(len(trip.stops) for trip in driven) <= MOST_ROWS
    tables = [_lines(words, trip, labels) for trip in driven] if in_rows else []
    widths = _widths([line for lines in tables for line in lines])
    for trip in driven:
        yield _heading(words, trip)
        body = (
            _Timetable(tables[trip.number - 1], widths)
            if in_rows
            else _chain(words, trip, labels, " →" if unicode else " >")
        )
        yield Padding(Group(*_loads(words, trip), body), UNDER_A_HEADING)
    if has_details and not in_rows:
        yield from ("For the details of each stop, add --output routes.xlsx or plan.html.", "")
    if skipped := instance.skipped(plan):
        prices = [f"{labels[node]} ({text.cost(instance.skip_costs[node])})" for node in skipped]
        yield Text.assemble(("Left out", "bold yellow"), ", each with what that costs:")
        yield Padding(Stops(prices, ","), UNDER_A_HEADING)


def _heading(words: Wording, trip: Trip) -> RenderableType:
    length = words.length(trip.length)
    parts = [
        words.vehicle(trip),
        length if words.instance.distance == "haversine" else f"distance {length}",
        words.day(trip),
        "" if words.cost_is_distance else f"cost {text.cost(trip.cost)}",
    ]
    details = inert(", ".join(filter(None, parts)))
    return Group(Text.assemble((f"Route {trip.number}", "bold"), f": {details}"))


def _loads(words: Wording, trip: Trip) -> Iterator[Text]:
    for unit, capacity in enumerate(trip.vehicle.capacity):
        loads = {"out": trip.delivered, "peak": trip.peak, "back": trip.collected}
        if Feature.MIXED not in words.instance.features:
            del loads["peak"]
        shown = ", ".join(f"{when} {text.quantity(load[unit])}" for when, load in loads.items())
        title = f"Load ({inert(name)})" if (name := words.unit(unit)) else "Load"
        limit = f"; capacity {text.quantity(capacity)}" if capacity < math.inf else ""
        yield Text(f"{title}: {shown}{limit}")


def _chain(words: Wording, trip: Trip, labels: Sequence[str], arrow: str) -> RenderableType:
    if Feature.MIXED in words.instance.features:
        return Stops([labels[node] for node in trip.nodes], arrow)
    halves = (
        Stops(half, arrow, Text.assemble((verb, colour), " " * GAP))
        for is_pickup, verb, colour in HALVES
        if (half := [labels[n] for n in trip.nodes if words.instance.is_pickup[n] == is_pickup])
    )
    return Group(*halves)


def _lines(words: Wording, trip: Trip, labels: Sequence[str]) -> list[Line]:
    """The cells of each stop, by column."""
    instance = words.instance

    def load(amounts: Sequence[float]) -> str:
        return "/".join(map(text.quantity, amounts))

    def line(stop: Stop) -> Line:
        cells = {"Stop": labels[stop.node]}
        if stop.times:
            cells |= words.times(stop.times)
            cells["Wait"] = _briefly(cells["Wait"])
        changes = {
            "delivery": f"-{load(instance.deliveries[stop.node].tolist())}",
            "pickup": f"+{load(instance.pickups[stop.node].tolist())}",
        }
        change = changes.get(kind_of(instance, stop.node), " ".join(changes.values()))
        return {**cells, "Change": change, "Load": load(stop.load)}

    return list(map(line, trip.stops))


def _briefly(span: str) -> str:
    """As in 1h05 and 20m."""
    return span.replace(" ", "").replace("min", "" if "h" in span else "m")


def _widths(lines: Sequence[Line]) -> dict[str, int]:
    """Of the columns that are not blank throughout; the same for all routes, so that they align."""
    return {
        header: max(len(header), widest)
        for header in (lines[0] if lines else ())
        if (widest := max(cell_len(line[header]) for line in lines))
    }


class _Timetable:
    """A row for each stop, with as many columns as leave room for the names."""

    def __init__(self, lines: Sequence[Line], widths: dict[str, int]) -> None:
        self._lines, self._widths = lines, widths

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> RenderResult:
        widths = dict(self._widths)
        longest = widths.pop("Stop")

        def room() -> int:
            return options.max_width - sum(GAP + width for width in widths.values())

        for header in DISPENSABLE:
            if room() < min(longest, LEAST_NAME):
                widths.pop(header, None)
        widths = {"Stop": max(len("Stop"), min(longest, room())), **widths}
        table = plain_table(*widths, left=[at for at, name in enumerate(widths) if name in WORDS])
        for column, width in zip(table.columns, widths.values(), strict=True):
            column.width = width
        for line in self._lines:
            table.add_row(*(Text(line[header]) for header in widths))
        yield table
