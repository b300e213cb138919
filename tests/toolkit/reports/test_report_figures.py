"""Figures and picture files: what they show, and that any plan can be drawn."""

import random
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.spatial.distance import pdist, squareform

from support.oracle import random_instance
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.reports import REPORT_SUFFIXES, plot_history, plot_loads, plot_routes, write_report
from vrpb.reports.drawn_plan import plan_views
from vrpb.reports.layout import lay_out

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def svg_text(path):
    return [e.text for e in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def stretch(instance, true_distances):
    """How much the map's scale varies over all pairs of nodes."""
    ratios = pdist(lay_out(instance).points) / squareform(true_distances, checks=False)
    return ratios.max() / ratios.min()


@pytest.mark.parametrize("centre", [(0, 0), (-20, -44), (70, 25), (-17, 180), (89, 0)])
def test_latitude_and_longitude_keep_true_proportions(centre):
    points = centre + np.random.default_rng(1).uniform(-1, 1, (20, 2))
    points[:, 1] = (points[:, 1] + 180) % 360 - 180
    instance = Instance.from_coordinates(
        points, [0] * 20, [0] * 20, capacity=1, distance="haversine"
    )
    assert stretch(instance, instance.distance_matrix()) < 1.001


def test_north_is_up_and_east_is_right():
    points = [(-20, -44), (-19, -44), (-20, -43)]
    instance = Instance.from_coordinates(points, [0] * 3, [0] * 3, capacity=1, distance="haversine")
    depot, north, east = lay_out(instance).points
    assert north[1] - depot[1] > 10 * abs(north[0] - depot[0])
    assert east[0] - depot[0] > 10 * abs(east[1] - depot[1])


@pytest.mark.parametrize("nodes", [3, 30, 400])
def test_without_coordinates_the_map_is_recovered_from_the_distances(nodes):
    matrix = squareform(pdist(np.random.default_rng(nodes).random((nodes, 2))))
    instance = Instance.from_matrix(matrix, [0] * nodes, [0] * nodes, capacity=1)
    assert stretch(instance, matrix) < 1.001


def test_the_map_tells_the_kinds_of_leg_apart(instance, result):
    (axes,) = plot_routes(instance, result).axes
    legs = {lines.get_gid(): lines for lines in axes.collections if lines.get_gid()}
    counts = {kind: len(lines.get_segments()) for kind, lines in legs.items()}
    assert counts == {"delivery-legs": 3, "pickup-legs": 2, "empty-legs": 1}
    assert len({str(lines.get_linestyle()) for lines in legs.values()}) == 3
    assert axes.get_title() == "valid · cost 240 · 2 routes · bound 228 · gap 5.00%"


def test_the_load_chart_follows_the_load_along_the_route(instance, result):
    (bars,) = plot_loads(instance, result).axes[0].collections
    capacity, *legs = [path.get_extents() for path in bars.get_paths()[:5]]
    assert [10 * leg.height / capacity.height for leg in legs] == pytest.approx([9, 5, 0, 7])
    assert [leg.x1 for leg in legs] == [30, 70, 100, 140]


def test_the_history_runs_to_the_end_of_the_solve(result):
    cost, bound = plot_history(result).axes[0].lines
    assert cost.get_xydata().tolist() == [[0.5, 260], [1, 260], [2, 240], [3, 240]]
    assert bound.get_xydata().tolist() == [[1, 228], [2, 228], [3, 228]]


def test_names_stay_text_in_an_svg(instance, result, tmp_path):
    write_report(tmp_path / "plan.svg", instance, {"$x$": result})
    shown = svg_text(tmp_path / "plan.svg")
    assert {instance.name, *instance.names[:4], "a  [0mb", "$x$"} <= set(shown)


def test_labels_are_never_read_as_formulas(instance, result):
    labelled = {r"_$\nonsense$": result}
    for figure in (plot_loads(instance, labelled), plot_history(labelled)):
        assert figure._repr_png_().startswith(b"\x89PNG")


def test_only_an_invalid_plan_has_red_in_its_picture(instance, result, broken, tmp_path):
    def red_pixels(plan):
        write_report(tmp_path / "plan.PNG", instance, plan)
        red, green, blue, _ = imread(tmp_path / "plan.PNG", format="png").T
        return ((red > 0.8) & (green < 0.2) & (blue < 0.25)).sum()

    assert red_pixels(result) == 0 < red_pixels(broken)


def test_an_invalid_plan_is_never_shown_as_optimal(instance, result, broken):
    (axes,) = plot_routes(instance, replace(result, plan=broken, status="optimal")).axes
    assert axes.get_title().startswith("invalid")
    assert "gap" not in axes.get_title()
    assert "is on no route" in axes.get_xlabel()


@pytest.mark.parametrize(
    ("bound", "status"), [(240, "optimal"), (228, "valid"), (250, "valid"), (None, "valid")]
)
def test_optimal_is_shown_only_where_the_bound_meets_the_true_cost(instance, result, bound, status):
    (view,) = plan_views(instance, replace(result, status="optimal", lower_bound=bound))
    assert view.status == status


def test_a_result_with_no_plan_shows_the_stops_and_the_reason(instance, result, tmp_path):
    none = replace(result, plan=None, cost=None, status="infeasible", message="use --vehicles 3")
    for name in ("none.svg", "none.html"):
        write_report(tmp_path / name, instance, none)
        assert "use --vehicles 3" in (tmp_path / name).read_text(encoding="utf-8")
    assert plot_loads(instance, none)._repr_png_()


@pytest.mark.parametrize("seed", range(40))
def test_any_plan_of_any_instance_can_be_drawn(seed, tmp_path):
    instance, rng = random_instance(seed), random.Random(seed)
    numbers = range(-1, instance.customers + 2)
    plan = Plan(rng.choices(numbers, k=rng.randrange(6)) for _ in range(rng.randrange(4)))
    assert np.isfinite(lay_out(instance).points).all()
    for suffix in (".html", ".svg") if seed % 4 == 0 else (".html",):
        write_report(tmp_path / f"plan{suffix}", instance, plan)
        text = (tmp_path / f"plan{suffix}").read_text(encoding="utf-8")
        assert not re.search(r"(?<![a-z])(nan|inf)(?![a-z])", text)


def test_a_load_that_just_fits_is_not_marked():
    instance = Instance.from_coordinates([(1, 1)] * 3, [0, 0.1, 0.2], [0] * 3, capacity=0.3)
    (view,) = plan_views(instance, Plan([[1, 2]]))
    assert not any(leg.faulty for leg in view.routes[0].legs)


@pytest.mark.parametrize("suffix", REPORT_SUFFIXES)
def test_the_same_plan_gives_the_same_file(instance, result, tmp_path, suffix):
    paths = [tmp_path / f"{name}{suffix}" for name in "ab"]
    for path in paths:
        write_report(path, instance, result)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_letters_that_the_font_lacks_give_one_warning(instance, tmp_path, caplog):
    write_report(tmp_path / "plan.png", replace(instance, name="東京"), Plan([[1, 2, 3], [4]]))
    assert caplog.text.count(".svg and .html show them") == 1


def test_bad_requests_are_refused_and_write_nothing(instance, result, tmp_path):
    for name, subject, plans, cause in (
        ("plan.pdf", instance, result, r"\.html, \.svg, \.png"),
        ("plan.svg", instance.with_rules(capacity=99), result, "other data or rules"),
        ("plan.svg", instance, {}, "no plan"),
        ("plan.html", instance, [[1, 2]], "not a list"),
    ):
        with pytest.raises(InputError, match=cause):
            write_report(tmp_path / name, subject, plans)
    assert not list(tmp_path.iterdir())


def test_matplotlib_is_loaded_late_and_pyplot_holds_no_figure():
    script = (
        "import sys, vrpb, vrpb.reports\n"
        "assert 'matplotlib' not in sys.modules\n"
        "instance = vrpb.Instance.from_matrix([[0, 1], [1, 0]], [0, 1], [0, 0], capacity=1)\n"
        "vrpb.reports.plot_routes(instance, vrpb.Plan([[1]]))._repr_png_()\n"
        "from matplotlib import pyplot\n"
        "assert not pyplot.get_fignums()\n"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
