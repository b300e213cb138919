"""The page as a browser shows it. A script appended to it acts as the user and reports back."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from urllib.parse import unquote

import numpy as np
import pytest

from support.day import DAY_PLAN, small_day
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.reports import write_report

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1400,1000",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
DRIVER = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const one = (selector) => document.querySelector(selector);
const shown = (selector) => all(selector).filter((element) => element.checkVisibility());
const cells = (rows) => all(rows).map((row) => [...row.cells].map((c) => c.textContent.trim()));
const style = (selector) => getComputedStyle(one(selector));
const middle = (selector) => {
  const box = one(selector).getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
};
// Events go to whatever lies under the pointer, as a real one's would.
const send = (type, [clientX, clientY], more) => document.elementFromPoint(clientX, clientY)
  .dispatchEvent(new PointerEvent(type, { bubbles: true, clientX, clientY, ...more }));
const seen = {};
try { STEPS } catch (error) { seen.error = String(error); }
document.body.dataset.seen = encodeURIComponent(JSON.stringify(seen));
</script>"""


def chromium(*arguments):
    program = shutil.which("chromium")
    if program is None:
        pytest.skip("chromium is not on PATH")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [program, *FLAGS, f"--user-data-dir={profile}", *arguments]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


@pytest.fixture
def staged(tmp_path):
    def stage(instance, plans, steps=""):
        path = tmp_path / "page.html"
        write_report(path, instance, plans)
        with path.open("a", encoding="utf-8") as file:
            file.write(DRIVER.replace("STEPS", steps))
        return path.as_uri()

    return stage


@pytest.fixture
def browse(staged):
    def run(instance, plans, steps):
        dom = chromium("--dump-dom", staged(instance, plans, steps))
        seen = json.loads(unquote(re.search(r'data-seen="([^"]*)"', dom)[1]))
        assert "error" not in seen
        return seen

    return run


def test_the_page_refers_to_nothing_outside_itself(instance, result, tmp_path):
    write_report(tmp_path / "page.html", instance, result)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert not re.search(r"https?:|@import|\ssrc=|url\((?!#)|href=\"(?!#|data:)", page)


def test_a_valid_plan_shows_its_figures_and_its_names_as_text(instance, result, browse):
    seen = browse(
        instance,
        result,
        """
        seen.title = one("h1").textContent;
        seen.markup = all("b, i, hr").length;
        seen.tiles = all(".tiles dd").map((tile) => tile.textContent);
        seen.sheet = cells('[data-sheet="1"] tbody tr').map((row) => row.slice(1, 6));
        seen.equations = cells(".equations tbody tr").map((row) => row[3]);
        seen.dashes = ["delivery", "pickup", "empty"]
          .map((kind) => style(`.map .leg.${kind} .line`).strokeDasharray);
        seen.history = shown(".history svg text").map((text) => text.textContent);
        seen.faults = all(".faulty").length;
        """,
    )
    assert (seen["title"], seen["markup"], seen["faults"]) == (instance.name, 0, 0)
    assert seen["tiles"] == ["valid", "240", "228", "5.00%", "2", "3", "ils"]
    assert seen["sheet"] == [
        ["Depósito id 0", "load", "9", "9", "0"],
        [f"{instance.names[1]} id 1", "delivery", "4", "5", "30"],
        [f"{instance.names[2]} id 2", "delivery", "5", "0", "70"],
        [f"{instance.names[3]} id 3", "pickup", "7", "7", "100"],
        ["Depósito id 0", "unload", "7", "0", "140"],
    ]
    assert seen["equations"] == ["✓ holds"] * 14
    assert len(set(seen["dashes"])) == 3
    assert {"cost 240", "lower bound 228"} <= set(seen["history"])


def test_hovering_gives_details_and_clicking_picks_a_route_out(instance, result, browse):
    seen = browse(
        instance,
        result,
        """
        const state = () => ({
          opacity: [1, 2].map((route) => +style(`.map [data-route="${route}"]`).opacity),
          sheets: shown(".sheet").map((sheet) => sheet.dataset.sheet),
        });
        send("pointermove", middle(".map .stop.pickup"));
        seen.stop = shown("#tip")[0].textContent;
        send("pointermove", middle('.map [data-route="1"] .leg'));
        seen.leg = shown("#tip")[0].textContent;
        send("pointermove", middle("h1"));
        seen.tips = shown("#tip").length;
        send("click", middle(".map .stop.pickup"));
        seen.first = state();
        send("click", middle('button[data-route="2"]'));
        seen.second = state();
        document.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
        seen.none = state();
        """,
    )
    assert seen["stop"].splitlines() == [
        f"{instance.names[3]} (3)",
        "Pickup of 7",
        "Route 1, stop 3, after 100",
        "Leaves with 7 on board",
    ]
    assert seen["leg"].endswith("Route 1, delivery leg: 30\nOn board: 9 of 10")
    assert seen["tips"] == 0
    assert seen["first"] == {"opacity": [1, 0.12], "sheets": ["1"]}
    assert seen["second"] == {"opacity": [0.12, 1], "sheets": ["2"]}
    assert seen["none"] == {"opacity": [1, 1], "sheets": ["1", "2"]}


def test_plans_stand_side_by_side_with_violations_marked(instance, result, broken, browse):
    seen = browse(
        instance,
        {"ils": result, "<b>mine</b>": broken},
        """
        seen.table = cells(".comparison tbody tr").map((row) => row.slice(0, 3));
        seen.boxes = all(".map").map((map) => map.getBoundingClientRect().toJSON());
        seen.equations = cells(".equations tr.faulty").map((row) => row[0]);
        seen.stops = all(".map .stop.faulty").map((stop) => stop.dataset.tip.split("\\n")[1]);
        seen.legs = all(".map .leg.faulty").length;
        seen.warned = shown(".sheet p.faulty").length;
        one('.violations [data-route="2"]').click();
        seen.picking = all(".plan").map((plan) => plan.matches(".picking"));
        """,
    )
    assert seen["table"] == [["ils", "valid", "240"], ["<b>mine</b>", "invalid", "278.99"]]
    left, right = seen["boxes"]
    assert left["top"] == right["top"]
    assert left["right"] < right["left"]
    assert seen["equations"] == ["(2)", "(3)", "(6)", "(12)"]
    assert sorted(seen["stops"]) == ["Delivery of 4", "Pickup of 7"]
    assert (seen["legs"], seen["warned"], seen["picking"]) == (2, 2, [False, True])


def test_a_thousand_stops_can_be_zoomed_and_dragged(browse):
    points = np.random.default_rng(1).random((1001, 2))
    instance = Instance.from_coordinates(points, [0] + [1] * 1000, [0] * 1001, capacity=20)
    seen = browse(
        instance,
        Plan(np.arange(1, 1001).reshape(50, 20)),
        """
        const width = () => one(".map .depot").getBoundingClientRect().width;
        const depot = () => [...middle(".map .depot"), width()];
        seen.stops = shown(".map .stop").length;
        seen.whole = depot();
        one('[data-zoom="in"]').click();
        seen.zoomed = depot();
        const [x, y] = middle(".map").map(Math.round);
        send("pointerdown", [x, y]);
        send("pointermove", [x + 50, y], { buttons: 1 });
        send("click", [x + 50, y]);
        seen.dragged = depot();
        seen.picked = all(".picked").length;
        one('[data-zoom="fit"]').click();
        seen.again = depot();
        """,
    )
    assert (seen["stops"], seen["picked"]) == (1001, 0)
    assert seen["zoomed"][:2] != seen["whole"][:2]
    assert seen["zoomed"][2] == pytest.approx(seen["whole"][2], abs=0.5)
    assert seen["dragged"][0] - seen["zoomed"][0] == pytest.approx(50, abs=1)
    assert seen["again"] == pytest.approx(seen["whole"])


@pytest.mark.parametrize(("steps", "pages"), [("", 3), ("one('button.route').click()", 1)])
def test_each_driver_gets_a_page(instance, result, staged, tmp_path, steps, pages):
    pdf = tmp_path / "sheets.pdf"
    chromium(f"--print-to-pdf={pdf}", staged(instance, result, steps))
    assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == pages


def test_a_day_shows_vehicles_times_and_what_is_left_out(browse):
    names = ["<b>North", "<i>Ana", "Bo", "Cy", "<hr>Far", "South"]
    seen = browse(
        small_day(names=names, units=["<b>kg", "m3"], warnings=["<i>give --speed"]),
        DAY_PLAN,
        """
        seen.markup = all("b, i, hr").length;
        seen.warning = one(".warnings").textContent;
        seen.marks = ["depot", "both", "skipped"].map((k) => shown(`.map .stop.${k}`).length);
        seen.charts = all('button[data-route="1"] .load').length;
        seen.sheet = cells('[data-sheet="1"] tbody tr').map((row) => row.slice(3, 9))[2];
        seen.costs = cells(".costs tr").map((row) => row[0]);
        seen.used = cells(".fleet tbody tr").map((row) => row.at(-1));
        const width = (kind) => one(`.day ${kind}`).getBBox().width;
        seen.waiting = width(".wait") / width(".drive");
        seen.lanes = shown('.day[data-route="1"] li').map((name) => name.textContent);
        """,
    )
    assert (seen["markup"], seen["warning"]) == (0, "Warning: <i>give --speed")
    assert (seen["marks"], seen["charts"]) == ([2, 1, 1], 2)
    assert seen["sheet"] == ["10:00-11:00", "09:20", "40 min", "10:00", "10:20", "5 / 1.5"]
    assert (seen["costs"], seen["used"]) == (["260", "110", "7", "377"], ["0", "1", "1"])
    assert seen["waiting"] == pytest.approx(40 / 190, abs=0.002)
    assert seen["lanes"] == ["<b>North", "<i>Ana", "Bo", "<b>North"]


def test_of_a_hundred_timelines_the_one_picked_out_unfolds(browse):
    points = np.random.default_rng(1).random((201, 2))
    instance = Instance.from_coordinates(
        points, [0] + [1] * 200, [0] * 201, capacity=2, windows=[(0, 9)] * 201
    )
    seen = browse(
        instance,
        Plan(np.arange(1, 201).reshape(100, 2)),
        """
        seen.before = [shown(".day").length, shown(".day li").length];
        one('button[data-route="80"]').click();
        seen.after = shown(".day li").map((name) => name.textContent);
        const [day, list] = [".day.picked", ".timeline .scroll"].map((part) =>
          one(part).getBoundingClientRect());
        seen.revealed = list.top < day.top && day.bottom < list.bottom;
        """,
    )
    assert seen == {"before": [100, 0], "after": ["0", "159", "160", "0"], "revealed": True}
