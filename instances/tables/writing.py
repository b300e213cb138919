"""An instance as a table of stops."""

from collections.abc import Iterator

from vrpb.core.instance import Instance
from vrpb.instances.files.sheets import Cell
from vrpb.instances.losses import rule_losses, stated_vehicles
from vrpb.instances.plans.itinerary import kind_of


def table_rows(instance: Instance) -> Iterator[list[Cell]]:
    points = instance.coordinates
    axes = ["latitude", "longitude"] if instance.geographic else ["x", "y"]
    header = ["id", "name", "type", *(axes if points is not None else []), "demand"]
    yield [*header, "capacity", "vehicles"]
    fleet: list[Cell] = [instance.capacity, stated_vehicles(instance) or ""]
    for node, demand in enumerate(instance.demands.tolist()):
        labels = instance.ids[node], instance.names[node], kind_of(instance, node)
        point = [] if points is None else points[node].tolist()
        yield [*labels, *point, demand, *(["", ""] if node else fleet)]


def table_losses(instance: Instance) -> Iterator[str]:
    yield from rule_losses(instance)
    if instance.distance == "matrix":
        yield "a table of stops cannot hold the distance matrix: read it with --matrix, or use .vrp"
    elif instance.distance != ("haversine" if instance.geographic else "exact"):
        yield f"a table cannot hold the distance rule: read it with --distance {instance.distance}"
