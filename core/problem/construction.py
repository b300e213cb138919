"""From a caller's arrays to the data of an instance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.problem.data import Data
from vrpb.core.problem.numbers import MAX_CUSTOMERS, numbers
from vrpb.core.problem.rules import Rules
from vrpb.core.problem.times import Clock, Times
from vrpb.core.problem.vehicles import VehicleType


class Details(Rules, total=False):
    """The rules, and the data that an instance can do without. Arrays have a row for each node."""

    name: str
    ids: Sequence[object] | None
    names: Sequence[str] | None
    geographic: bool
    matrix_kilometres: float | None  # the length of the matrix's unit; `speed` is then in km/h
    depots: Sequence[int]  # their rows; by default the first. The other rows are the customers.
    pickups: ArrayLike | None  # what a stop gives beside its demand
    units: Sequence[str] | None  # the names of the columns of the quantities
    skip_costs: ArrayLike | None
    windows: ArrayLike | None  # earliest and latest
    service_times: ArrayLike | None
    durations: ArrayLike | None
    clock: Clock | None
    vehicle_types: Sequence[VehicleType] | None
    roster: Sequence[int]
    warnings: Sequence[str]


def gathered(
    demands: ArrayLike,
    is_pickup: ArrayLike,
    coordinates: ArrayLike | None,
    matrix: ArrayLike | None,
    details: Mapping[str, Any],
) -> Data:
    """The data in the right shapes and in the order of the nodes, before any rule applies."""
    quantities, depots = numbers("demands", demands), list(details.get("depots", [0]))
    if quantities.ndim not in (1, 2) or not quantities.size or len(quantities) <= len(depots):
        raise InputError("an instance needs a depot and at least one customer")
    nodes = len(quantities)
    if not depots or len(set(depots) & set(range(nodes))) < len(depots):
        raise InputError(f"depots must be different rows, from 0 to {nodes - 1}")

    def column(field: str, values: Any, default: Any, *shape: int) -> Floats:
        array = (
            np.full((nodes, *shape), default, float) if values is None else numbers(field, values)
        )
        if array.shape != (nodes, *shape):
            rows = f"{nodes} rows of {shape[0]}" if shape else f"{nodes} entries"
            raise InputError(f"{field} needs {rows}, one for each demand, depot first")
        if shape == (nodes,) and field in ("the matrix", "durations"):
            np.fill_diagonal(array, 0.0)
        return array

    flags = column("is_pickup", is_pickup, 0)
    if not np.isin(flags, (0, 1)).all():
        raise InputError("is_pickup must hold True or False for each node")
    extra = column("pickups", details.get("pickups"), 0, *quantities.shape[1:]).reshape(nodes, -1)
    quantities, gives = quantities.reshape(nodes, -1), flags[:, None] == 1
    deliveries, pickups = np.where(gives, 0.0, quantities), np.where(gives, quantities, 0.0) + extra
    times = None
    if details.keys() & {"windows", "service_times", "durations", "clock"}:
        windows = column("windows", details.get("windows"), (0, math.inf), 2)
        durations = details.get("durations")
        times = Times(
            windows[:, 0].copy(),
            windows[:, 1].copy(),
            column("service_times", details.get("service_times"), 0),
            None if durations is None else column("durations", durations, 0, nodes),
            None,
            details.get("clock", Clock()),
        )
    labels = {
        field: tuple(map(str, details.get(field, default)))
        for field, default in (("ids", range(nodes)), ("names", [""] * nodes))
    }
    for field in (field for field, texts in labels.items() if len(texts) != nodes):
        raise InputError(f"{field} needs {nodes} entries, one for each demand, depot first")
    width = quantities.shape[1]
    data = Data(
        deliveries=deliveries,
        pickups=pickups,
        is_pickup=gives[:, 0] | (pickups.any(axis=1) & ~deliveries.any(axis=1)),
        units=tuple(map(str, details.get("units", range(1, width + 1) if width > 1 else [""]))),
        skip_costs=column("skip_costs", details.get("skip_costs"), math.inf),
        times=times,
        depot_count=len(depots),
        distance="exact" if matrix is None else "matrix",
        coordinates=None if coordinates is None else column("coordinates", coordinates, 0, 2),
        geographic=bool(details.get("geographic")),
        matrix=None if matrix is None else column("the matrix", matrix, 0, nodes),
        matrix_kilometres=None if matrix is None else details.get("matrix_kilometres"),
        vehicle_types=tuple(
            replace(kind, name=kind.name or str(number))
            for number, kind in enumerate(details.get("vehicle_types", ()), start=1)
        ),
        roster=tuple(details.get("roster", ())),
        name=details.get("name", ""),
        ids=labels["ids"],
        names=labels["names"],
        warnings=tuple(details.get("warnings", ())),
    )
    return with_rows(data, [depots[0], *sorted(set(range(nodes)) - set(depots)), *depots[1:]])


def with_rows(data: Data, rows: list[int]) -> Data:
    """The data of these nodes, in this order."""
    if len(rows) - data.depot_count > MAX_CUSTOMERS:
        raise InputError(
            f"{len(rows) - data.depot_count:,} customers are more than the limit of "
            f"{MAX_CUSTOMERS:,}: split the problem by region"
        )
    if rows == list(range(len(data.ids))):
        return data

    def picked(holder: Data | Times) -> dict[str, Any]:
        return {
            field: value[np.ix_(rows, rows) if field in ("matrix", "durations") else rows]
            for field, value in vars(holder).items()
            if isinstance(value, np.ndarray)
        }

    return replace(
        data,
        **picked(data),
        times=data.times and replace(data.times, **picked(data.times)),
        ids=tuple(data.ids[row] for row in rows),
        names=tuple(data.names[row] for row in rows),
    )
