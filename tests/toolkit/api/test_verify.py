"""Proofs as a user meets them: from `solve`, `bound` and `bench`, through files, to `verify`."""

import csv
import gzip
import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import vrpb
from support import CASES
from support.ladder import QUICK_PHASES
from support.oracle import random_instance
from support.proofs import derived
from vrpb.core.errors import ContradictionError
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.notes import Notes
from vrpb.core.runtime.run import Run
from vrpb.instances.files import proofs
from vrpb.models.bounds import instant
from vrpb.models.bounds.ladder import climb_ladder
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.branch_price import driver
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.network import build_network
from vrpb.models.proof.assembly import assemble
from vrpb.reports.wording import verified
from vrpb.validation.diagnosis import diagnose

PLAIN = CASES / "plain.vrpb"


@pytest.fixture
def proof(plain):
    return vrpb.solve(plain, "branch-price", proof=True).proof


def test_a_solve_proves_its_plan(plain):
    result = vrpb.solve(plain, proof=True)
    assert result.proof["lower_bound"] == result.verified["lower_bound"] == 272
    assert vrpb.verify(plain, result) == vrpb.Verification(True, 272, 272, True, False, None)
    assert vrpb.Result.from_dict(result.to_dict()).verified == result.verified
    assert vrpb.solve(plain).proof is None


def test_a_bound_is_proven_beside_the_given_plan(plain):
    free = plain.with_rules(fleet="free", allow_pickup_only=True)
    poor = vrpb.Plan([[stop] for stop in range(1, 8)])
    result = vrpb.bound(free, poor, proof=True)
    found = vrpb.verify(free, result.proof)
    assert (found.valid, found.optimal, result.verified["optimal"]) == (True, False, False)
    assert (found.cost, found.lower_bound) == (free.cost(poor), result.lower_bound)


@pytest.mark.parametrize(
    "rules",
    [{}, {"distance": "dimacs", "vehicle_cost": 2.5}, {"windows": True}, {"vehicle_types": 2}],
    ids=str,
)
def test_each_rung_of_the_ladder_has_a_proof(rules):
    drawn = {key: rules.pop(key) for key in rules.keys() & {"windows", "vehicle_types"}}
    instance = vrpb.generate(30, seed=3, **drawn).with_rules(**rules)
    run = Run(instance, Budget(120))
    run.notes = Notes()
    steps = {"forest_customers": 0, "forest_steps": 10, "arc_relaxation_pace": 1}
    steps |= {"forest_shares": ((0, 0.5),), "ascent_phases": QUICK_PHASES}
    early = Ladder(
        arc_relaxation_customers=range(99), arc_relaxation_stops=0, ascent_customers=0, **steps
    )
    climb_ladder(instance, run, early)
    assert set(run.notes.best) == {"arcs", "trees", "loads" if drawn else "paths"}
    assert run.bound == run.precision.sharpened(max(n.bound for n, _ in run.notes.best.values()))
    for rule, kept in run.notes.best.items():
        hints = assemble(instance, Notes({rule: kept}), float("inf"))
        assert derived(instance, hints) >= kept[0].bound * (1 - 1e-7), rule


def test_the_bound_over_pooled_depots_has_a_proof():
    vans = [vrpb.VehicleType(capacity=5, fixed_cost=900, depot=depot) for depot in (0, 1)]
    points, loads = np.random.default_rng(1).random((24, 2)) * 99, [0, 0, *[1] * 22]
    instance = vrpb.Instance.from_coordinates(
        points, loads, [0] * 24, depots=[0, 1], vehicle_types=vans
    )
    run = Run(instance, Budget(120))
    run.notes = Notes()
    ladder = Ladder(pooling_customers=0, max_customers=22)
    driver.solve_branch_price(instance, run, Parameters(ladder))
    assert "free to choose its depots" in run.bound_source
    assert derived(instance, assemble(instance, run.notes, math.inf)) > run.bound * (1 - 1e-7)


def offer_assignment(instance, run):
    instant.offer_assignment_bound(build_network(instance), run)


@pytest.mark.parametrize("offer", [instant.offer_simple_bounds, offer_assignment])
def test_the_instant_bounds_have_proofs(offer):
    sources = set()
    for instance in [*map(random_instance, range(60)), vrpb.generate(90, route_size=3)]:
        run = Run(instance)
        run.notes = Notes()
        if diagnose(instance) is None:
            offer(instance, run)
            bound = derived(instance, assemble(instance, run.notes, math.inf))
            assert bound >= run.bound * (1 - 1e-7)
            sources.add(run.bound_source)
    assert sources in ({"assignment"}, {"radial", "nearest neighbours"})


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"capacity": 30}, "more than the capacity"),
        ({"max_distance": 900}, "the shortest way"),
        ({"max_duration": 900}, "coming back takes"),
        ({"vehicles": 2, "capacity": 10**6}, "no vehicle can serve two"),
    ],
)
def test_a_reason_that_names_stops_is_proven_with_no_search(monkeypatch, rules, reason):
    monkeypatch.setattr(driver, "solve_branch_price", None)
    instance = vrpb.generate(80, windows="capacity" not in rules or "vehicles" in rules)
    result = vrpb.solve(instance := instance.with_rules(**rules), "branch-price", proof=True)
    assert reason in result.message
    assert vrpb.verify(instance, result).infeasible


def test_a_skip_that_costs_more_than_the_plan_takes_nothing_off_the_bound():
    stops = [[0, 1], [1, 0]], [0, 1], [0, 0]
    one = vrpb.Instance.from_matrix(*stops, capacity=1, skip_costs=[0, 99], allow_skips=True)
    step = {"rule": "routes", "visits": [50 * 2**9], "neighbours": 0}
    hints = {"scale": 9, "target": 2 * 2**9, "sets": [], "triples": [], "neighbourhoods": [[[]]]}
    assert derived(one, hints | {"nodes": [{"steps": [step], "branch": None}]}) == 2


@pytest.mark.parametrize("name", ["bin-packing", "too-few-deliveries"])
def test_infeasibility_is_proven(cli, name):
    solved = cli("solve", CASES / f"{name}.vrpb", "--proof", "p.json")
    assert (solved.code, "confirms that no plan exists" in solved.out) == (1, True)
    checked = cli("verify", CASES / f"{name}.vrpb", "p.json", "--json")
    assert (checked.code, checked.document["infeasible"]) == (0, True)
    looser = cli("verify", CASES / f"{name}.vrpb", "p.json", "--fleet=free", "--allow-pickup-only")
    assert looser.code == 1


@pytest.mark.parametrize(("command", "file"), [("solve", "p.json"), ("bound", "p.json.gz")])
def test_the_commands_write_and_check_a_proof(cli, tmp_path, command, file):
    assert "confirms that no plan costs less" in cli(command, PLAIN, "--proof", file).out
    data = (tmp_path / file).read_bytes()
    assert json.loads(gzip.decompress(data) if command == "bound" else data)["lower_bound"] == 272
    assert "valid: the proof's plan is optimal" in cli("verify", PLAIN, file).out
    checked = cli("verify", PLAIN, file, "--json")
    figures = [checked.document[key] for key in ("valid", "lower_bound", "cost", "optimal")]
    assert (checked.code, figures) == (0, [True, 272, 272, True])


def test_a_printed_bound_is_never_above_the_optimum(cli):
    one = vrpb.Instance.from_matrix([[0, 5], [4.99999999996, 0]], [0, 1], [0, 0], capacity=1)
    vrpb.write("one.vrpb", one)
    result = vrpb.solve(one, "branch-price", proof=True)
    proofs.write_proof("p.json", result.proof)
    printed = re.search(r"Lower bound +(\S+)", cli("verify", "one.vrpb", "p.json").out)[1]
    assert 9.9999 < float(printed) < result.cost
    weaker = replace(result, verified=result.verified | {"optimal": False})
    assert verified(weaker).endswith(f"only a lower bound of {printed}")
    assert verified(replace(weaker, status="feasible")).endswith("confirms the lower bound")


def test_a_claim_beyond_the_hints_does_not_hold(cli, plain, proof):
    proofs.write_proof("p.json", proof | {"lower_bound": 273})
    checked = cli("verify", PLAIN, "p.json", "--json")
    assert (checked.code, checked.document["lower_bound"]) == (1, 272)
    assert not checked.document["optimal"]
    assert "no plan exists" in vrpb.verify(plain, proof | {"infeasible": True}).message


@pytest.mark.parametrize("change", [{"routes": [[1]]}, {"routes": [[1] * 99]}, {"routes": [[99]]}])
def test_an_invalid_plan_is_not_optimal(plain, proof, change):
    found = vrpb.verify(plain, proof | change | {"types": None})
    assert (found.valid, found.optimal, found.cost) == (False, False, None)


@pytest.mark.parametrize("change", [{"routes": [[True]]}, {"routes": 3}, {"types": [10**99]}])
def test_a_plan_of_other_things_than_numbers_is_refused(plain, proof, change):
    with pytest.raises(vrpb.InputError, match="lists of whole numbers"):
        vrpb.verify(plain, proof | change)


def test_a_bound_above_the_proofs_own_plan_is_a_defect(monkeypatch, plain, proof):
    monkeypatch.setattr("vrpb.api.verify.derived_bound", lambda *_: 273.0)
    with pytest.raises(ContradictionError):
        vrpb.verify(plain, proof)


def test_the_proof_of_another_instance_says_so(proof):
    for customers in (7, 9):
        tiny = vrpb.Instance.from_coordinates(
            [(at, 0) for at in range(customers + 1)],
            [0] + [1] * customers,
            [0] * (customers + 1),
            capacity=9,
        )
        found = vrpb.verify(tiny, proof)
        assert (found.valid, "another instance" in found.message) == (False, True)


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "no proof"),
        (b"[" * 500, "lists and objects"),
        (b'{"format_version": 1}', "no proof"),
        (b'{"format_version": 2, "nodes": []}', "upgrade"),
        (b'{"format_version": 1, "nodes": [], "lower_bound": NaN}', "must be a number"),
        (b'{"format_version": 1, "nodes": [], "lower_bound": 1}', "lacks the key 'scale'"),
        (b'{"format_version": true, "nodes": []}', "format_version is not 1"),
        (b'{"format_version": 1, "nodes": [], "infeasible": 1}', "true or false"),
        (b'{"format_version": 1, "nodes": [], "lower_bound": 1, "instance": {}}', "lacks the key"),
        (b'{"lower_bound": 9, "lower_bound": 1}', "a key twice"),
        (b'{"format_version": 1, "nodes": [0, 0, 0, 0]}', "3 nodes and steps"),
        (b'{"format_version": 1, "nodes": [], "sets": [0, 0, 0, 0]}', "3 sets"),
        (gzip.compress(b" " * 10**6), "larger than the limit"),
        (gzip.compress(b"{}" * 50)[:-9], "damaged"),
    ],
    ids=range(14),
)
def test_what_is_no_proof_is_refused(cli, tmp_path, monkeypatch, content, fault):
    monkeypatch.setattr(proofs, "MAX_BYTES", 10**4)
    monkeypatch.setattr(proofs, "MAX_CONTAINERS", 100)
    monkeypatch.setattr("vrpb.api.verify.MAX_STEPS", 3)
    monkeypatch.setattr("vrpb.api.verify.MAX_ROWS", 3)
    (tmp_path / "p").write_bytes(content)
    checked = cli("verify", PLAIN, "p")
    assert (checked.code, fault in checked.err) == (2, True)


def test_a_proof_is_refused_where_none_can_be_made_or_kept(cli):
    assert "hybrid or branch-price" in cli("solve", PLAIN, "--method=ils", "--proof=p").err
    assert "same file" in cli("solve", PLAIN, "--proof=p.json", "--output=p.json").err
    assert "an input" in cli("bound", PLAIN, "--proof", PLAIN).err
    assert "ignored" in cli("bench", PLAIN, "--method=ils", "--proofs", "--output=runs").err


def test_compare_and_the_page_say_what_was_verified(cli, tmp_path):
    cli("solve", PLAIN, "--proof=p.json", "--output=with.json", "--output=with.html")
    cli("solve", PLAIN, "--output=without.json", "--output=without.html")
    assert "Verified: the proof checker" in (tmp_path / "with.html").read_text(encoding="utf-8")
    assert "not verified" in (tmp_path / "without.html").read_text(encoding="utf-8")
    assert "with.json: the proof checker confirms" in cli("compare", PLAIN, "with.json").out
    assert "No bound here was verified" in cli("compare", PLAIN, "without.json").out
    results = cli("compare", PLAIN, "with.json", "without.json", "--json").document["results"]
    assert [each["verified"] and each["verified"]["optimal"] for each in results] == [True, None]


def test_a_benchmark_keeps_a_proof_for_each_run(cli, tmp_path, plain):
    command = ("bench", PLAIN, "--proofs", "--workers=1", "--output=runs")
    assert "1 proof verified, 1 of optimality" in cli(*command).out
    assert "1 proof verified" in (tmp_path / "runs" / "summary.md").read_text(encoding="utf-8")
    (saved,) = tmp_path.glob("runs/runs/*/hybrid-1.proof.gz")
    assert vrpb.verify(plain, saved).optimal
    assert "1 saved earlier" in cli(*command).out
    with (tmp_path / "runs" / "runs.csv").open(encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    assert (row["verified"], row["verified_bound"]) == ("optimal", "272")
    assert "other settings" in cli("bench", PLAIN, "--output=runs").err
