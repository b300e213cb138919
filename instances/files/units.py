"""Whether a header or a title speaks of distances or times, and in which unit."""

import re
from typing import NamedTuple

from vrpb.instances.files.text import folded, phrases

DISTANCE, TIME = "distance", "time"
KILOMETRES = {"metres": 0.001, "km": 1.0, "miles": 1.609344}
SECONDS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0}

_KINDS = {
    DISTANCE: phrases("distance, distances, dist, distancia, distancias, length, cost, costs"),
    TIME: phrases(
        "time, times, duration, durations, traveltime, tempo, tempos, tiempo, tiempos, duracao, "
        "duracoes, duracion, duraciones"
    ),
}
UNIT_WORDS = {
    "metres": phrases("m, metre, metres, meter, meters, metros"),
    "km": phrases(
        "km, kms, kilometre, kilometres, kilometer, kilometers, kilometro, kilometros, "
        "quilometro, quilometros"
    ),
    "miles": phrases("mi, mile, miles, mileage, milha, milhas, milla, millas"),
    "seconds": phrases("s, sec, secs, second, seconds, seg, segundos"),
    "minutes": phrases("min, mins, minute, minutes, minutos"),
    "hours": phrases("h, hr, hrs, hour, hours, horas"),
}


class Measure(NamedTuple):
    """None stands for what the file does not say."""

    kind: str | None = None
    unit: str | None = None


METRES, IN_SECONDS = Measure(DISTANCE, "metres"), Measure(TIME, "seconds")


def words_of(text: str) -> list[str]:
    """The words of a header, be it `distance_km`, `distanceMeters` or `Time (min)`."""
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).split()


def measure_in(*texts: str) -> Measure:
    """What headers and titles say. A lone letter is a unit only as the last word."""
    words = set[str]()
    for text in texts:
        own = words_of(re.sub(r"['\u2019]s\b", "", text))
        words.update(word for word in own if len(word) > 1 or word == own[-1])
    kinds = {kind for kind, names in _KINDS.items() if words & names}
    units = [unit for unit, names in UNIT_WORDS.items() if words & names]
    if len(kinds) == 1:
        units = [unit for unit in units if _kind_of(unit) in kinds]
    if len(units) == 1:
        return Measure(_kind_of(units[0]), units[0])
    return Measure(kinds.pop() if len(kinds) == 1 else None)


def _kind_of(unit: str) -> str:
    return TIME if unit in SECONDS else DISTANCE
