"""VROOM's problems and solutions, against VROOM itself where it is installed."""

import copy
import json
import math
import random

import pytest

import vrpb
from support.family import true_cost
from vrpb.core.problem.features import Feature

TRIPS = [[0, 10, 20], [11, 0, 5], [21, 6, 0]]
PROBLEM = {
    "vehicles": [
        {"id": 7, "start_index": 0, "end_index": 0, "capacity": [5]},
        {"id": 8, "start_index": 0, "end_index": 0, "capacity": [5]},
    ],
    "jobs": [
        {"id": 20, "location_index": 2, "pickup": [3], "description": "Farm"},
        {"id": 10, "location_index": 1, "delivery": [2]},
    ],
    "matrices": {"car": {"durations": TRIPS}},
}


def changed(job=(), vehicle=(), **top):
    problem = copy.deepcopy(PROBLEM) | top
    problem["jobs"][0].update(job)
    problem["vehicles"][0].update(vehicle)
    return problem


def solution(*routes, **more):
    def steps(jobs):
        return [{"type": "start"}, *({"type": "job", "id": job} for job in jobs), {"type": "end"}]

    return {"code": 0, "routes": [{"vehicle": v, "steps": steps(j)} for v, j in routes], **more}


@pytest.fixture
def load(put):
    return lambda problem, **options: vrpb.read(put(json.dumps(problem), "in.json"), **options)


@pytest.fixture
def plan_of(put):
    return lambda document, instance: vrpb.read_plan(put(json.dumps(document), "o.json"), instance)


def test_a_problem_and_its_solution(load, plan_of):
    instance = load(PROBLEM)
    assert (instance.ids, instance.label(1)) == (("depot", "20", "10"), "Farm")
    assert instance.features == {Feature.MIXED}
    assert [(kind.name, kind.count) for kind in instance.vehicle_types] == [("vehicles 7-8", 2)]
    plan = plan_of(solution((0, [20, 10]), (8, []), summary={"cost": 37}), instance)
    assert (plan.routes, plan.stated_cost, instance.cost(plan)) == (((1, 2),), 37, 37)
    assert vrpb.check(instance, plan).valid
    assert not vrpb.check(instance, plan_of(solution((7, [20]), unassigned=[{}]), instance)).valid


def test_routes_keep_their_vehicles(load, plan_of, refusal):
    instance = load(changed(vehicle={"costs": {"fixed": 100}}))
    assert plan_of(solution((8, [10]), (7, [20])), instance).types == (2, 1)
    assert "no vehicle 9" in refusal(plan_of, solution((9, [10])), instance)
    assert "no stop has the id 5" in refusal(plan_of, solution((7, [5])), instance)
    assert "Invalid" in refusal(plan_of, {"code": 2, "error": "Invalid jobs."}, instance)


@pytest.mark.parametrize("shift", [True, False])
@pytest.mark.parametrize(("closes", "valid"), [(15, True), (14, False)])
def test_a_timestamp_is_exact_to_the_second(load, shift, closes, valid):
    midnight = 1_700_006_400
    problem = changed({"time_windows": [[midnight, midnight + closes]]})
    problem["jobs"][1] |= {"time_windows": [[midnight, midnight + 99]], "service": 10}
    for vehicle in problem["vehicles"] * shift:
        vehicle["time_window"] = [midnight - 10, midnight + 900]
    instance = load(problem)
    assert vrpb.check(instance, vrpb.Plan([[2, 1]])).valid == valid
    assert instance.times.clock.moment(instance.times.earliest[1]) == "2023-11-15 00:00"


def test_without_matrices_costs_are_straight_lines(load, plan_of):
    home, there = [5.0, 52.0], [5.0, 53.0]
    problem = {
        "vehicles": [{"id": 1, "start": home, "end": home}],
        "jobs": [{"id": 1, "location": there}],
    }
    instance = load(problem)
    assert "--matrix" in instance.warnings[0]
    assert instance.cost(vrpb.Plan([[1]])) == pytest.approx(222.39, abs=0.01)
    assert not load(problem, distance="haversine").warnings
    answer = solution((1, [1]), summary={"cost": 9000})
    answer["routes"][0]["steps"][0]["location"] = home
    assert plan_of(answer, load(problem, matrix=[[0, 5], [6, 0]])).stated_cost is None


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        (changed(shipments=[{"amount": [1]}]), "'shipments'"),
        (changed({"skills": [1]}), "job 20: vrpb does not model 'skills'"),
        (changed({"priority": 5}), "'priority'"),
        (changed({"time_windows": [[0, 9], [20, 30]]}), "several 'time_windows'"),
        (changed({"service_per_type": {"van": 9}}), "'service_per_type'"),
        (changed({"setup": 5, "location_index": 1, "time_windows": [[0, 99]]}), "'setup'"),
        (changed({"pickup": [1, 2]}), "'pickup' must have 1"),
        (changed({"location_index": 3}), "'location_index'"),
        (changed({"id": 10}), "two jobs"),
        (changed(vehicle={"breaks": [{"id": 1}]}), "vehicle 7: vrpb does not model 'breaks'"),
        (changed(vehicle={"max_tasks": 0}), "'max_tasks'"),
        (changed(vehicle={"end_index": None}), "open routes"),
        (changed(vehicle={"end_index": 1}), "open routes"),
        (changed(vehicle={"max_distance": 9}), "'max_distance'"),
        (changed(vehicle={"costs": {"per_task_hour": 9}}), "'per_task_hour'"),
        (changed(vehicle={"costs": {"per_km": 9}}), "'distances'"),
        (changed(vehicle={"speed_factor": 2, "time_window": [0, 99]}), "'speed_factor'"),
        (changed(vehicle={"profile": "bike"}), "'bike'"),
        (
            changed(
                vehicle={"costs": {"per_km": 9}},
                matrices={"car": {"durations": TRIPS, "distances": TRIPS}},
            ),
            "'per_hour' against 'per_km'",
        ),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(load, refusal, problem, name):
    assert name in refusal(load, problem)


def test_an_unknown_key_is_not_ignored(load):
    assert "'time_window'" in load(changed({"time_window": [0, 9]})).warnings[0]


def random_problem(rng):
    jobs, units, places = rng.randint(1, 6), rng.randint(0, 2), 9
    epoch, timed = rng.choice([0, 1_700_000_000]), rng.random() < 0.6
    pricing = rng.choice(["hours", "km", "both", "costs"])

    def matrix():
        return [[rng.randint(50, 900) * (a != b) for b in range(places)] for a in range(places)]

    def amounts(low, high):
        return [rng.randint(low, high) for _ in range(units)]

    def window(length):
        start = epoch + rng.randint(0, 1500)
        return [start, start + rng.randint(length // 4, length)]

    def vehicle(number):
        home, rate = rng.randint(0, 1), rng.randint(1, 3)
        costs = {"fixed": rng.choice([0, 300])}
        costs |= {"per_hour": 1000 * rate} if pricing in ("hours", "both") else {}
        costs |= {"per_km": 700 * rate} if pricing in ("km", "both") else {}
        costs |= {"per_hour": 0} if pricing == "km" else {}
        limit = {"hours": "max_travel_time", "km": "max_distance"}.get(pricing)
        return {
            **{"id": 3 * number, "start_index": home, "end_index": home, "costs": costs},
            **({"capacity": amounts(5, 12)} if units else {}),
            **({"time_window": window(9000)} if timed and rng.random() < 0.7 else {}),
            **({limit: rng.randint(1200, 3000)} if limit and rng.random() < 0.5 else {}),
            "speed_factor": factor,
        }

    def job(number):
        return {
            **{"id": 100 - number, "location_index": sites[number], "service": rng.randint(0, 200)},
            **{
                key: amounts(0, 5) for key in ("delivery", "pickup") if units and rng.random() < 0.6
            },
            **({"time_windows": [window(3000)]} if timed and rng.random() < 0.7 else {}),
            **({"setup": rng.randint(0, 200)} if sites.count(sites[number]) == 1 else {}),
        }

    factor = rng.choice([1, 1, 1.6, 0.8 if pricing == "both" else 0.7])
    sites = rng.choices(range(2, places), k=jobs)
    keys = ["durations", "distances", *["costs"] * (pricing == "costs")]
    return {
        "vehicles": [vehicle(number) for number in range(rng.randint(2, 4))],
        "jobs": [job(number) for number in range(jobs)],
        "matrices": {"car": {key: matrix() for key in keys}},
    }


def solved(vroom, put, problem):
    path = put(json.dumps(problem), "for-vroom.json")
    # VROOM has hung with one thread, for which its searches wait. Here each can have its own.
    return vroom.Input.from_json(path).solve(exploration_level=1, nb_threads=32).to_dict()


@pytest.mark.parametrize("seed", range(30))
def test_costs_and_validity_agree_with_vroom(put, load, plan_of, seed):
    vroom, rng = pytest.importorskip("vroom"), random.Random(seed)
    problem = random_problem(rng)
    instance, answer = load(problem), solved(vroom, put, problem)
    plan = plan_of(answer, instance)
    assert instance.cost(plan) == pytest.approx(plan.stated_cost, abs=plan.stated_tolerance + 1e-9)
    assert vrpb.check(instance, plan).valid == (not answer["unassigned"])

    # VROOM refuses to start from routes that break a rule, which makes it a judge of any plan.
    for _ in range(4):
        routes = {vehicle["id"]: [] for vehicle in problem["vehicles"]}
        for job in rng.sample(problem["jobs"], len(problem["jobs"])):
            rng.choice(list(routes.values())).append(job["id"])
        for vehicle in problem["vehicles"]:
            vehicle["steps"] = [{"type": "job", "id": job} for job in routes[vehicle["id"]]]
        try:
            accepted = bool(solved(vroom, put, problem))
        except vroom._vroom.VroomInputException:
            accepted = False
        plan = plan_of(solution(*routes.items()), instance)
        assert (true_cost(instance, plan) < math.inf) == accepted
