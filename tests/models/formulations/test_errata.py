"""What each equation gets wrong as Lima, Assis and Vivas print it."""

import itertools
import math

import pyomo.environ as pyo
import pytest

from support.oracle import brute_force, true_cost
from vrpb.core.instance import Instance
from vrpb.models import plan_of, three_index

FAR_CLUSTER = [(0, 0), (50, 0), (51, 0), (0, 1), (0, 2)]


def solved(model):
    results = pyo.SolverFactory("highs").solve(model, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        return math.inf
    model.solutions.load_from(results)
    return model.cost()


def corrected(points, demands, pickups=(), *, capacity=10, vehicles=2):
    """The model, which is right as it stands, with its instance and its optimum."""
    is_pickup = [node in pickups for node in range(len(points))]
    instance = Instance.from_coordinates(
        points, demands, is_pickup, capacity=capacity, vehicles=vehicles
    )
    model, optimum = three_index(instance), brute_force(instance)[0]
    assert solved(model) == pytest.approx(optimum)
    return model, instance, optimum


def reprint(model, name, rows):
    model.component(name).deactivate()
    model.add_component(f"printed_{name}", printed := pyo.ConstraintList())
    for row in rows:
        printed.add(row)


def total(model, wanted):
    return sum(x for leg, x in model.x.items() if wanted(*leg))


def assert_undercuts_with_an_invalid_plan(model, instance, optimum):
    assert solved(model) < optimum - 1e-6
    assert true_cost(instance, plan_of(model).routes) == math.inf


def test_2_and_3_summed_over_the_fixed_index_swap_roles_and_constrain_the_depot():
    """With j summed over, i is the free index of (2), and the depot is left once: one route."""
    model, _, optimum = corrected([(0, 0), (1, 0), (0, 1)], [0, 6, 6])
    nodes = range(3)
    reprint(model, "enter_once", (total(model, lambda i, j, k, a=a: i == a) == 1 for a in nodes))
    reprint(model, "leave_once", (total(model, lambda i, j, k, a=a: j == a) == 1 for a in nodes))
    assert optimum < solved(model) == math.inf


@pytest.mark.parametrize(
    ("name", "demands", "pickups"),
    [("delivery_capacity", [0, 6, 6, 0, 0], ()), ("pickup_capacity", [0, 6, 6, 1, 1], (1, 2))],
)
def test_6_and_7_from_j_equal_1_weigh_the_last_customer_as_nothing(name, demands, pickups):
    model, instance, optimum = corrected(FAR_CLUSTER, demands, pickups)
    loads = (
        sum(6 * x for (i, j, k), x in model.x.items() if i in (1, 2) and j and k == vehicle)
        for vehicle in model.vehicles
    )
    reprint(model, name, (load <= 10 for load in loads))
    assert_undercuts_with_an_invalid_plan(model, instance, optimum)


def test_8_over_pickups_only_forbids_the_step_from_deliveries_to_pickups():
    model, _, optimum = corrected(FAR_CLUSTER, [0, 1, 1, 1, 1], pickups=(3, 4))
    rows = (
        sum(model.x[i, j, k] - model.x[j, i, k] for i in (3, 4) if i != j) == 0
        for j in model.customers
        for k in model.vehicles
    )
    reprint(model, "conservation", rows)
    assert optimum < solved(model) == math.inf


def subtour_rows(model, customers):
    for size in range(2, len(customers) + 1):
        for s in itertools.combinations(customers, size):
            yield total(model, lambda i, j, k, s=s: i in s and j in s) <= size - 1


def test_9_without_customer_1_allows_a_subtour_through_it():
    model, instance, optimum = corrected(FAR_CLUSTER, [0, 1, 1, 1, 1])
    reprint(model, "no_subtour", subtour_rows(model, [2, 3, 4]))
    assert_undercuts_with_an_invalid_plan(model, instance, optimum)


def test_9_over_all_sets_has_the_optimum_of_its_compact_form():
    model, _, optimum = corrected(FAR_CLUSTER, [0, 0, 0, 1, 1])
    reprint(model, "no_subtour", subtour_rows(model, [1, 2, 3, 4]))
    assert solved(model) == pytest.approx(optimum)


def test_11_with_every_x_zero_leaves_no_plan():
    model, _, optimum = corrected(FAR_CLUSTER, [0, 1, 1, 1, 1])
    model.printed = pyo.Constraint(expr=sum(model.x.values()) == 0)
    assert optimum < solved(model) == math.inf


def test_without_12_a_route_may_have_only_pickups():
    points = [(0, 0), (10, 0), (10, 1), (-10, 0), (-10, 1)]
    model, instance, optimum = corrected(points, [0, 1, 1, 6, 6], pickups=(3, 4), vehicles=3)
    model.start_with_delivery.deactivate()
    assert_undercuts_with_an_invalid_plan(model, instance, optimum)


def test_4_and_5_allow_fewer_vehicles_than_the_literature_uses():
    _, instance, at_most = corrected(FAR_CLUSTER, [0, 1, 1, 1, 1], vehicles=3)
    exact = instance.with_rules(fleet="exact")
    model = three_index(exact)
    assert solved(model) == pytest.approx(brute_force(exact)[0])
    assert solved(model) > at_most + 1
    model.fleet_size.deactivate()
    assert solved(model) == pytest.approx(at_most)
