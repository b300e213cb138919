"""A plan's routes as a table, under the input's own names."""

from collections import Counter
from collections.abc import Sequence

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.measure import Measurement
from rich.table import Table
from rich.text import Text

from vrpb import text
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan

HALVES = ((False, "deliver", "blue"), (True, "pick up", "magenta"))


def plain_table(*headers: str, left: Sequence[int] = (0,)) -> Table:
    """A table with no lines; the columns not listed in `left` hold numbers."""
    table = Table(box=None, pad_edge=False, header_style="bold", show_header=any(headers))
    for index, header in enumerate(headers):
        table.add_column(header, justify="left" if index in left else "right", overflow="fold")
    return table


def route_table(instance: Instance, plan: Plan, *, unicode: bool) -> Table:
    """A row for the deliveries of each route, and one for its pickups."""
    table = plain_table("Route", "Distance", "", "Load", "Stops", left=(2, 4))
    for column in table.columns[:-1]:
        column.no_wrap = True
    labels, arrow = labels_of(instance), " →" if unicode else " >"
    for number, route in enumerate(plan.routes, start=1):
        distance = float(instance.distances([0, *route], [*route, 0]).sum())
        lead = [str(number), text.cost(distance)]
        for is_pickup, verb, colour in HALVES:
            stops = [stop for stop in route if instance.is_pickup[stop] == is_pickup]
            if stops:
                load = text.quantity(float(instance.demands[stops].sum()))
                names = Stops([labels[stop] for stop in stops], arrow)
                table.add_row(*lead, Text(verb, colour), load, names)
                lead = ["", ""]
    return table


class Stops:
    """Names joined by arrows or commas, on lines that break between stops and not inside a name."""

    def __init__(self, labels: Sequence[str], arrow: str, lead: Text | None = None) -> None:
        self._pieces = [*(label + arrow for label in labels[:-1]), labels[-1]]
        self._lead = lead or Text()  # the lines after the first are indented by as much

    def __rich_measure__(self, _console: Console, _options: ConsoleOptions) -> Measurement:
        widths, indent = list(map(cell_len, self._pieces)), self._lead.cell_len
        return Measurement(indent + max(widths), indent + sum(widths) + len(widths) - 1)

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> RenderResult:
        lines, indent = self._pieces[:1], self._lead.cell_len
        for piece in self._pieces[1:]:
            if indent + cell_len(lines[-1]) + 1 + cell_len(piece) > options.max_width:
                lines.append(piece)
            else:
                lines[-1] += f" {piece}"
        yield self._lead + f"\n{' ' * indent}".join(lines)


def labels_of(instance: Instance) -> list[str]:
    """Names, with the id where two stops share one."""
    labels = [instance.label(node) for node in range(len(instance.ids))]
    uses = Counter(labels)
    return [
        text.inert(label if uses[label] == 1 else f"{label} ({node_id})")
        for label, node_id in zip(labels, instance.ids, strict=True)
    ]
