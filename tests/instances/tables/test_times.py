"""Times in tables: one day however it is written, and a question where it could be two."""

import datetime
import math

import pytest

from vrpb.core.problem.times import Clock
from vrpb.instances.reading import read

INF = math.inf
RULES = {"capacity": 9, "speed": 40}
DAY = [(360, 1080), (480, 720), (510, 840), (0, INF)]
MINUTES = "06:00,18:00 08:00,12:00 08:30,14:00 ,"


def table(header, cells, axes="lat,lon"):
    stops = [
        "depot,depot,52.1,5.1,",
        "A,delivery,52.2,5.2,4",
        "B,pickup,52,5.3,5",
        "C,pickup,52,5,1",
    ]
    cells = cells.split("|") if "|" in cells else cells.split()
    rows = (f"{stop},{own}" for stop, own in zip(stops, cells, strict=True))
    return "\n".join([f"id,type,{axes},demand,{header}", *rows]) + "\n"


def windows(instance):
    return list(zip(instance.times.earliest.tolist(), instance.times.latest.tolist(), strict=True))


def on(day, cells="{}06:00,{}18:00|{}08:00,{}12:00|{}08:30,{}14:00|,"):
    return cells.replace("{}", day)


SPELLINGS = {
    "short": ("earliest,latest", "6:00,18:00 8:00,12:00 8:30,14:00 -,-", "24h"),
    "seconds": (
        "earliest,latest",
        "06:00:00,18:00:00 08:00:00,12:00:00 08:30:00,14:00:00 ,",
        "24h",
    ),
    "h": ("início,fim", "6h,18h 8h00,12H 8h30min,14hs ,", "24h"),
    "am": ("open,close", "6 am,6 PM|8am,noon|8.30 a.m.,2:00\u202fpm|,", "12h"),
    "whole hours beside": ("earliest,latest", "6,18 8,12 8:30,14 ,", "24h"),
    "no colon": ("earliest,latest", "0600,1800 0800,1200 0830,1400 ,", "24h"),
    "excel": ("earliest,latest", "0.25,0.75 0.333333333,0.5 0.354166667,0.583333333 ,", "24h"),
    "excel dates": (
        "earliest,latest",
        "47000.25,47000.75 47000.33333,47000.5 47000.35417,47000.58333 ,",
        "24h",
    ),
    "minutes": ("ready time,due date", "360,1080 480,720 510,840 ,", "minutes"),
    "hours": ("earliest (h),latest (h)", "6,18 8,12 8.5,14 ,", "24h"),
    "window": ("window", "06:00-18:00|08:00 \u2013 12:00|8:30 to 14:00|any", "24h"),
    "janela": ("Janela de entrega", "6h às 18h|das 8h as 12h|8h30-14h|", "24h"),
    "ventana": ("Horario", "de 6:00 a 18:00|8-12h|8:30/14:00|todo el día", "24h"),
    "one pm": ("time slot", "6-6pm|8-12 pm|8:30-2 pm|", "12h"),
    "pairs": ("time_window", '"(360, 1080)"|"[480,720]"|510-840|', "minutes"),
    "iso": ("earliest,latest", on("2030-05-06T"), "24h"),
    "day first": ("earliest,latest", on("26/05/2030 "), "24h"),
    "month first": ("earliest,latest", on("5/6/30 "), "24h"),
    "month's name": ("earliest,latest", on("6 de maio de 2030 "), "24h"),
    "pandas' first day": ("earliest,latest", on("1900-01-01 "), "24h"),
    "dated window": (
        "window",
        on("2030-05-06 ", "{}06:00-18:00|{}08:00-12:00|{}08:30 - {}14:00|"),
        "24h",
    ),
    "zones": (
        "earliest,latest",
        on("2030-05-06T", "{}06:00+02:00,{}16:00Z|{}06:00:00.000Z,{}07:00-0300|{}08:30,{}14:00|,"),
        "24h",
    ),
    "by kind": (
        "delivery_start,delivery_end,pickup_start,pickup_end",
        "6:00,18:00,, 8:00,12:00,, ,,8:30,14:00 ,,,",
        "24h",
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_day(put, name):
    header, cells, style = SPELLINGS[name]
    instance = read(put(table(header, cells)), **RULES)
    assert (windows(instance), instance.times.clock.style) == (DAY, style)
    assert instance.warnings == ()


@pytest.mark.parametrize(
    "header",
    [
        *("tw_start,tw_end", "TimeWindowFrom,TimeWindowTo", "from,to", "Opens at,Closes at"),
        *("not before,not after", "earliest start,latest start", "readyTime,dueTime"),
        *("hora inicial,hora final", "abertura,fechamento", "ventana desde,ventana hasta"),
        *("abre,fecha", "window open (hh:mm),window close (hh:mm)", "twstart,twend"),
    ],
)
def test_headers_of_windows(put, header):
    assert windows(read(put(table(header, MINUTES)), **RULES)) == DAY


def test_a_workbooks_own_times(book):
    time, span = datetime.time, datetime.timedelta
    rows = [
        ["id", "x", "y", "delivery", "earliest", "latest", "service"],
        ["depot", 0, 0, None, time(6), span(hours=26)],
        ["A", 1, 2, 3, time(7, 59, 59, 999000), 0.5, time(0, 10)],
        ["B", 3, 4, 5, "8:30", time(14), span(minutes=90)],
    ]
    instance = read(book(Stops=rows), **RULES)
    assert windows(instance) == [(360, 1560), (480, 720), (510, 840)]
    assert instance.times.service.tolist() == [0, 10, 90]


def test_dates_count_days_and_come_back_in_the_clock(put):
    cells = "2030-12-31 22:00,2031-01-01 06:00|2031-01-01 01:00,02:00|,2030-12-31|,"
    instance = read(put(table("earliest,latest", cells)), **RULES)
    assert windows(instance) == [(1320, 1800), (1500, 1560), (0, 1440), (0, INF)]
    assert instance.times.clock == Clock("24h", datetime.date(2030, 12, 31))


@pytest.mark.parametrize(
    ("cells", "expected", "doubted"),
    [
        (
            "22:00-06:00 23:00-01:00 02:00-03:00 -04:00",
            [(1320, 1800), (1380, 1500), (1560, 1620), (0, 1680)],
            False,
        ),
        (
            "22:00-06:00 01:00- 21:00-23:00 20:00-",
            [(1320, 1800), (1500, INF), (1260, 1380), (1200, INF)],
            False,
        ),
        (
            "05:00-18:00 22:00-07:00 16:00-00:00 00:00-00:00",
            [(300, 1080), (0, 420), (960, 1440), (0, 1440)],
            False,
        ),
        ("08:00- 06:00-07:00 09:00-10:00 -", [(480, INF), (360, 420), (540, 600), (0, INF)], False),
        (
            "- 22:00-02:00 03:00-04:00 23:00-23:30",
            [(0, INF), (1320, 1560), (1620, 1680), (1380, 1410)],
            True,
        ),
        (
            "- 22:00-02:00 08:00-12:00 14:00-15:00",
            [(0, INF), (1320, 1560), (480, 720), (840, 900)],
            False,
        ),
        ("- 22:00-02:00+1 03:00-04:00 -", [(0, INF), (1320, 1560), (180, 240), (0, INF)], False),
        ("- 9:00-5:00 - -", [(0, INF), (540, 1740), (0, INF), (0, INF)], True),
    ],
)
def test_windows_that_pass_midnight(put, cells, expected, doubted):
    instance = read(put(table("window", cells)), **RULES)
    assert (windows(instance), bool(instance.warnings)) == (expected, doubted)


def test_windows_open_at_one_end(put):
    instance = read(put(table("window", "after 6:00|before 12:00|até 14h|24/7")), **RULES)
    assert windows(instance) == [(360, INF), (0, 720), (0, 840), (0, INF)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("service", "0 10 90 0"),
        ("service time (h)", "0 10min 1.5 -"),
        ("duration_sec", "0 600 5400 0"),
        ("tempo de atendimento", "|0:10|1h30|"),
        ("service", "|00:10:00|PT1H30M|"),
        ("service (min)", "|10:00|90|"),
        ("stop time", "|0.006944|0.0625|"),
    ],
)
def test_service_times(put, header, cells):
    assert read(put(table(header, cells)), **RULES).times.service.tolist() == [0, 10, 90, 0]


def test_service_alone_constrains_nothing(put):
    assert read(put(table("service time", "0 10 90 0")), capacity=9).times is None


def test_plain_numbers_on_the_plane_need_no_speed(put):
    text = table("earliest,latest,service", "0,20,0 2,12,1.5 0.5,4,0 ,,", "x,y")
    instance = read(put(text), capacity=9)
    assert (instance.times.clock, instance.pace) == (Clock(), 1)
    assert windows(instance) == [(0, 20), (2, 12), (0.5, 4), (0, INF)]


def test_the_option_gives_the_unit(put):
    hours = read(put(table("from time,to", "6,18 8,12 8.5,14 ,")), **RULES, time_unit="hours")
    assert windows(hours) == DAY
    text = table("earliest,latest,service", "21600,64800, 28800,43200,600 ,, ,,")
    seconds = read(put(text), **RULES, time_unit="seconds")
    assert (windows(seconds)[1], seconds.times.service[1]) == ((28800, 43200), 600)
    assert seconds.times.clock.style == "seconds"


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        (
            "earliest,latest",
            "6,18 8,12 8.30,14 ,",
            "'18' could be hours or minutes: give --time-unit",
        ),
        ("window", "6-18 8-12 - -", "hours or minutes"),
        ("earliest,latest", "21600,64800 , , ,", "minutes or seconds"),
        ("earliest,latest", "600,1800 830,1200 , ,", "lacks its colon"),
        ("earliest,latest", "6:00,1080 , , ,", "lacks its colon"),
        ("service", "0 600 300 0", "minutes or seconds"),
        ("service", "0 0.25 0.5 1", "hours or minutes"),
        ("service", "0 10:00 0 0", "hours or minutes"),
        ("service", "0 -5 0 0", "negative"),
        ("window", "|8:00-12:00; 14:00-18:00||", "several time windows"),
        ("window,window 2", ", 8:00-12:00,14:00-18:00 , ,", "several time windows"),
        ("window", "|morning||", "row 3, column 'window': 'morning' is not one window"),
        ("latest", "|8:61||", "'8:61' is no time"),
        ("latest", "|13 pm||", "no time"),
        ("latest", "|2030-02-30 8:00||", "no time"),
        ("earliest,latest", ", 720,480 , ,", "row 3, column 'latest': this ends before"),
        ("latest", "|13/5/2030 8:00|5/13/2030 9:00|", "some dates have the day first"),
    ],
)
def test_what_is_unclear_is_asked(put, refusal, header, cells, cause):
    assert cause in refusal(read, put(table(header, cells)), **RULES)


def test_times_of_day_need_a_speed(put, refusal):
    assert "--speed" in refusal(read, put(table("earliest,latest", MINUTES, "x,y")), capacity=9)


def test_times_under_an_unknown_header_are_doubted_until_they_are_named(put):
    path = put(table("von,bis", MINUTES))
    assert ["times of day" in text for text in read(path, **RULES).warnings] == [True, True]
    named = read(path, **RULES, columns={"earliest": "von", "latest": "bis"})
    assert (windows(named), named.warnings) == (DAY, ())
    assert read(path, capacity=9, columns={"ignore": "von,bis"}).warnings == ()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("from,to", "a,b a,c b,c c,d"),
        ("created_at", "2030-01-01T08:00 " * 4),
        ("start date,phone", "2030-01-01,555-0101 " * 4),
        ("earliest,latest", ", , , ,"),
    ],
)
def test_other_columns_are_no_times(put, header, cells):
    instance = read(put(table(header, cells)), capacity=9)
    assert (instance.times, instance.warnings) == (None, ())
