"""Figures of plans with vehicles, depots, units and times."""

import io
import re
from dataclasses import replace

import pytest

import vrpb
from support.day import DAY_PLAN, small_day
from support.family import family_instance, random_plan
from vrpb.core.problem.times import Clock
from vrpb.models.formulations.three_index import EQUATIONS
from vrpb.reports.drawn_plan import plan_views
from vrpb.reports.page import MEANINGS
from vrpb.reports.style import time_ticks

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def spans(figure):
    return {
        shapes.get_gid(): [tuple(path.get_extents().intervalx) for path in shapes.get_paths()]
        for shapes in figure.axes[0].collections
    }


def test_the_timeline_has_windows_waiting_and_service():
    drawn = spans(vrpb.plot_timeline(small_day(), DAY_PLAN))
    assert drawn["service"] == [(510, 520), (600, 620), (430, 435)]
    assert (drawn["wait"], drawn["late"]) == ([(560, 600)], [])
    assert {(480, 510), (600, 660)} <= set(drawn["window"])


def test_a_late_service_is_marked():
    backwards = vrpb.Plan([[2, 1], [3]], types=DAY_PLAN.types)
    assert spans(vrpb.plot_timeline(small_day(), backwards))["late"] == [(660, 670)]


def test_there_is_no_timeline_without_times(instance, result):
    with pytest.raises(vrpb.InputError, match="no times"):
        vrpb.plot_timeline(instance, result)


def test_each_unit_has_its_load_chart_with_pickups_on_top_of_deliveries():
    kilos, volume = vrpb.plot_loads(small_day(), DAY_PLAN).axes
    assert volume.get_title("left") == "Load on board (m3)"
    capacity, *bars = [path.get_extents() for path in kilos.collections[0].get_paths()[:5]]
    assert [20 * bar.height / capacity.height for bar in bars] == pytest.approx([9, 11, 5, 6])


def test_an_overload_is_marked_in_its_unit_and_on_its_leg():
    (view,) = plan_views(small_day(), vrpb.Plan(DAY_PLAN.routes, types=[1, 3]))
    overloads = [leg.overloaded for leg in view.routes[0].legs]
    assert overloads == [(False, True), (True, True), (False, False)]


@pytest.mark.parametrize("plot", [vrpb.plot_routes, vrpb.plot_loads, vrpb.plot_timeline])
def test_no_name_is_read_as_a_formula(plot):
    text = r"_$\nonsense$"
    kinds = [replace(kind, name=text + kind.name) for kind in small_day().vehicle_types]
    instance = small_day(names=[text] * 6, units=[text, "m3"], vehicle_types=kinds, warnings=[text])
    plot(instance, DAY_PLAN).savefig(file := io.BytesIO(), format="pdf")
    assert file.getvalue().startswith(b"%PDF")


@pytest.mark.parametrize("seed", range(40))
def test_any_plan_of_the_family_can_be_drawn(seed, tmp_path):
    instance = family_instance(seed)
    plan = random_plan(instance, seed)
    vrpb.reports.write_report(tmp_path / "plan.html", instance, plan)
    text = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert not re.search(r"(?<![a-z])(nan|inf|None)(?![a-z])", text)


@pytest.mark.parametrize("scale", [0.01, 1, 1e3, 1e11])
@pytest.mark.parametrize("style", ["plain", "24h"])
def test_an_axis_has_a_handful_of_ticks_at_any_scale(style, scale):
    assert 2 <= len(time_ticks(Clock(style), 430 * scale, 790 * scale, 10)) <= 11


def test_the_page_explains_every_equation():
    assert set(MEANINGS) == set(EQUATIONS.values())
