"""Which vehicle drives each route of an edited route sheet."""

import re
from collections.abc import Sequence

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.instances.files.labels import Labels
from vrpb.instances.files.sheets import Row
from vrpb.instances.files.text import cleaned, listed, quoted
from vrpb.instances.plans.itinerary import depot_names, vehicle_names
from vrpb.instances.tables.headers import Header


class Fleet:
    """Narrows the vehicle types down by what a route's rows say. Types are numbered from 1."""

    def __init__(self, instance: Instance, header: Header) -> None:
        self._instance, self._header = instance, header
        self._names = vehicle_names(instance)
        self._distinct = list(dict.fromkeys(self._names))
        self._vehicles = Labels(self._distinct, None)
        self._depots = Labels(depot_names(instance), [instance.ids[d] for d in instance.depots])
        self.all = set(range(1, len(self._names) + 1))

    def called(self, text: str) -> set[int]:
        """The types of this name, which may be followed by a vehicle's number, as in "van 2"."""
        for label in (text, re.sub(r"(?<=[^\d\s#-])[\s#-]*+\d++$", "", text)):
            if (found := self._vehicles.find(label)) is not None:
                return {n for n in self.all if self._names[n - 1] == self._distinct[found]}
        return set()

    def based_at(self, depot: int) -> set[int]:
        """The types that start at this node."""
        kinds, depots = self._instance.vehicle_types, self._instance.depots
        return {number for number in self.all if depots[kinds[number - 1].depot] == depot}

    def stated(self, rows: Sequence[Row]) -> list[set[int]]:
        """For each filled cell under vehicle or depot, the types that fit it."""
        header, instance, said = self._header, self._instance, []
        vehicle = header.column("vehicle") if any(self._names) else None
        depot = header.column("depot") if instance.depot_count > 1 else None
        for row in rows:
            if text := cleaned(row.cell(vehicle)):
                if not (found := self.called(text)):
                    names = listed(map(quoted, self._distinct))
                    place = header.place(row, vehicle)
                    raise InputError(f"{place}: {quoted(text)} is no vehicle: give one of {names}")
                said.append(found)
            if text := cleaned(row.cell(depot)):
                if (position := self._depots.find(text)) is None:
                    names = listed(map(quoted, depot_names(instance)))
                    place = header.place(row, depot)
                    raise InputError(f"{place}: {quoted(text)} is no depot: give one of {names}")
                said.append(self.based_at(instance.depots[position]))
        return said

    def only(self, said: Sequence[set[int]], first: Row) -> int:
        """The one type that fits all that is said of the route that begins in this row."""
        fitting = self.all.intersection(*said)
        if len(fitting) == 1:
            return fitting.pop()
        columns = {"vehicle": any(self._names), "depot": self._instance.depot_count > 1}
        what = " and ".join(column for column, has in columns.items() if has)
        route = quoted(cleaned(first.cell(self._header.column("route"))))
        cause = "do not say which vehicle drives it" if fitting else "fit no single vehicle"
        raise InputError(
            f"{self._header.place(first)}: the rows of route {route} {cause}: "
            f"give them all one {what} of the fleet"
        )
