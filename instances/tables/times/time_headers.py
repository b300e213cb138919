"""The columns that hold times. Their headers vary too much for a list, so each word counts."""

import re

from vrpb.instances.files.text import folded, phrases
from vrpb.instances.files.units import SECONDS, UNIT_WORDS
from vrpb.instances.tables.headers import CHOSEN, header_key, header_words
from vrpb.instances.tables.table import Table
from vrpb.instances.tables.times import clock_times
from vrpb.instances.tables.vocabulary import DELIVERY, PICKUP, WINDOW_HEADER

_UNITS = {unit: UNIT_WORDS[unit] for unit in SECONDS} | {"minutes": UNIT_WORDS["minutes"] | {"m"}}
_START = phrases(
    "earliest, early, start, starts, begin, begins, from, open, opens, opening, ready, release, "
    "after, inicio, inicial, abertura, abre, apertura, desde, cedo, temprano, temprana, entrada"
)
_END = phrases(
    "latest, late, end, ends, finish, until, till, close, closes, closing, due, deadline, by, "
    "before, fim, fin, final, fechamento, fecha, fecho, cierre, cierra, ate, hasta, termino, "
    "prazo, plazo, limite, tarde, tardia"
)
_WINDOW = phrases(
    "window, windows, timewindow, tw, slot, timeslot, shift, janela, janelas, ventana, ventanas, "
    "horario, horarios, horaria, franja, turno, availability, funcionamento, atencion"
)
_SERVICE = phrases(
    "service, svc, servico, servicio, servicetime, duration, duracao, duracion, dwell, handling, "
    "unloading, loading, atendimento, permanencia"
)
_TIME = phrases("time, times, hora, tempo, tiempo, date, datetime, data")
_IDLE = phrases(
    "of, the, de, do, da, del, la, el, in, em, en, at, on, mais, mas, stop, parada, visit, site, "
    f"arrival, arrive, chegada, llegada, work, working, business, available, {DELIVERY}, {PICKUP}, "
    "pick, up, off, vehicle, driver, customer, store, trabalho, trabajo, departure, average, avg"
)
_OF_UNITS = frozenset[str]().union(*_UNITS.values())


def time_role(header: str) -> str | None:
    """One of earliest, latest, window and service, where the header's words make it that."""
    listed, _ = header_words(header)
    text = re.sub(r"\d+", " ", " ".join(listed))
    text = re.sub(r"\b(ready|due|open|close|start|end|tw)(time|date|start|end)\b", r"\1 \2", text)
    text = re.sub(r"\bnot (before|after)\b", lambda m: "from" if m[1] == "before" else "by", text)
    text = re.sub(r"\b(opening|business|delivery) (hours|times)\b", "window", text)
    text = re.sub(r"\bfecha (?=\w)", "date ", re.sub(r"\bto$", "until", text))
    words = set(text.split())
    if not words <= _START | _END | _WINDOW | _SERVICE | _TIME | _IDLE | _OF_UNITS:
        return None
    starts, ends = words & _START, words & _END
    if starts and ends:  # as in "latest start", or "from to"
        return "latest" if "latest" in ends else "earliest" if "earliest" in starts else "window"
    if starts or ends:
        return "earliest" if starts else "latest"
    if words & _WINDOW:
        return "window"
    stays = words & {"stop", "parada", "visit", "site", "unload", "descarga"}
    return "service" if words & _SERVICE or (stays and words & (_TIME | _OF_UNITS)) else None


def stated_unit(header: str) -> str | None:
    """Hours, minutes or seconds, where the header names one."""
    words, bracket = header_words(header)
    said = folded(bracket).split() or words[1:][-1:]
    if not bracket and " ".join(words[-2:]) in ("opening hours", "business hours"):
        return None
    return next((unit for unit, own in _UNITS.items() if len(said) == 1 and said[0] in own), None)


def assign_times(table: Table, roles: tuple[str, str, str], span: str) -> None:
    """Give roles to the starts, ends and whole windows, and to a column of lengths of time.

    A table may have several of a role, such as one for deliveries and one for pickups.
    """
    claimed = {role: [c for c in table.claiming(role) if c in table.spare()] for role in roles}
    is_pair = all(any(map(table.holds_numbers, claimed[role])) for role in roles[:2])
    titles = {folded(table.title(column)) for role in roles for column in claimed[role]}
    is_pair = is_pair and not titles <= {"from", "to"}
    for role, columns in claimed.items():
        chosen = [column for column in columns if table.rank(column) == CHOSEN]
        taken = chosen or [c for c in columns if _holds_times(table, c, is_pair=is_pair)]
        for number, column in enumerate(taken, 1):
            is_whole = any(map(clock_times.is_range, table.filled(column)[:1]))
            own = roles[2] if is_whole else role
            table.roles[own if own not in table else f"{own} ({number + column})"] = column
    # A service may be Express or Standard, and no length of time.
    spans = (c for c in table.claiming(span) if re.search(r"\d", "".join(table.filled(c))))
    table.take(span, next(spans, None))


def _holds_times(table: Table, column: int, *, is_pair: bool) -> bool:
    """Under a header such as "from", only the values can tell."""
    texts = set(table.filled(column))
    if WINDOW_HEADER.search(header_key(table.title(column))):
        return bool(texts)
    if table.holds_numbers(column):
        return is_pair
    return any(map(clock_times.tells_time, texts))
