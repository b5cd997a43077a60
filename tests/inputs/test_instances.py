"""VRPLIB and Solomon files, plan files, the samples and the published real files."""

import csv
import json

import numpy as np
import pytest
import vrplib

from hedgeroute.analysis.pool.evaluate import evaluate
from hedgeroute.inputs.checks.check import check
from hedgeroute.inputs.formats.plans import read_plans
from hedgeroute.inputs.read import read_problem
from hedgeroute.inputs.samples import SAMPLES, load_sample
from hedgeroute.models.choice import resolve
from hedgeroute.present.handover.exports import as_sol
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.settings import Settings
from hedgeroute.search.solve import solve
from hedgeroute.util.errors import InputError
from tests.inputs.files import file, notices, read, refusal

VRP = """NAME : tiny
COMMENT : ends with EOF
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
VEHICLES : 2
NODE_COORD_SECTION
1 0 0
2 1 1
3 3 4.5
DEMAND_SECTION
3 7
1 0
2 4
DEPOT_SECTION
1
-1
EOF
"""
SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  25         200

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      40         50          0          0       1236          0
    1      45.5       68         10        912        967         90
"""


def test_vrplib_keeps_node_numbers_and_rounds_to_nearest():
    problem = read(VRP)
    assert {stop.id: stop.demand.typical for stop in problem.stops} == {"2": 4, "3": 7}
    assert (problem.fleet[0].capacity, problem.fleet[0].count, problem.network.distance(0, 1)) == (10, 2, 1)
    changed = read(VRP, vehicles=5, capacity=8, rounding="tenth")
    assert (changed.fleet[0].capacity, changed.fleet[0].count, changed.network.distance(0, 1)) == (8, 5, 1.4)


@pytest.mark.parametrize(
    ("kind", "length"), [("EUC_2D", 5), ("EXACT_2D", 29.25**0.5), ("FLOOR_2D", 5), ("CEIL_2D", 6)]
)
def test_each_kind_of_distance_and_a_word_on_rounding(kind, length):
    text = VRP.replace("EUC_2D", kind).replace(
        "DEMAND_S", "DISPLAY_DATA_SECTION\n1 0 0\n2 9 9\n3 70 7\nDEMAND_S"
    )
    assert read(text).network.distance(0, 2) == pytest.approx(length)
    assert ("--rounding exact" in notices(text)) == (kind != "EXACT_2D")


def test_no_key_is_ignored_in_silence():
    keys = "TYPE : OVRP\nVEHICLES_MAX_DISTANCE : 70\nVEHICLES_FIXED_COST : 9\nMAX_WAITING : 4\nCAPACITY"
    problem = read(VRP.replace("CAPACITY", keys))
    (vehicle,) = problem.fleet
    assert (vehicle.end, vehicle.max_distance, vehicle.fixed_cost) == ("none", 70, 9)
    assert problem.not_planned == ("stops.csv: the key MAX_WAITING (4) is not planned for.",)
    assert read(VRP.replace("CAPACITY :", "CAPACITY")).fleet[0].capacity == 10


@pytest.mark.parametrize(
    "text",
    [
        "id,type,x,y\nN,depot,0,10\nS,depot,0,-10\na,,1,9\nb,,1,-9",
        VRP.replace("DEPOT_", "CAPACITY_SECTION\n1 7\n2 5\nDEPOT_"),
    ],
)
def test_a_solution_with_several_kinds_of_vehicle_loads_again(text):
    problem = read(text)
    kinds = [vehicle.name for vehicle in problem.fleet][::-1]
    routes = [
        Route(stops=[stop.id], vehicle_type=kind) for stop, kind in zip(problem.stops, kinds, strict=True)
    ]
    result = evaluate(problem, [Plan(routes=routes)])
    (again,) = read_plans(file(as_sol(result, result.plans[0])), problem)
    assert again.key == result.plans[0].key


def test_solomon():
    problem = read(SOLOMON)
    stop = problem.stop("1")
    assert (stop.x, stop.opens, stop.closes, stop.service.typical) == (45.5, 912, 967, 90)
    assert (problem.depots[0].closes, problem.fleet[0].count, problem.travel.rounding) == (1236, 25, "exact")


def test_a_matrix_follows_a_depot_that_is_not_first():
    text = (
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n0 1 2\n3 0 4\n5 6 0\nDEPOT_SECTION\n2"
    )
    assert read(text).travel.distances.values.tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VRP.replace("3 7", "3 seven"), "line 12, column 'demand': 'seven' is not a number"),
        (VRP.replace("3 3 4.5", "2 3 4.5"), "line 10: duplicate id '2'"),
        (VRP.replace("2 4\n", ""), "DEMAND_SECTION lists 2 nodes"),
        (VRP[: VRP.index("DEMAND")], "cut short"),
        (VRP.replace("1\n-1", "-1"), "has no depot"),
        (VRP.replace("EUC_2D", "GEO"), "EDGE_WEIGHT_TYPE GEO"),
        (VRP.replace("DEPOT_", "BACKHAUL_"), "BACKHAUL_SECTION"),
        (VRP.replace("DEPOT_", "DRAFT_LIMIT_SECTION\n1 3\nDEPOT_"), "DRAFT_LIMIT_SECTION"),
        (VRP.replace("DEPOT_", "CAPACITY_SECTION\n1 5\nDEPOT_"), "lists 1 of the 2 VEHICLES"),
        (VRP.replace("DEPOT_", "VEHICLES_DEPOT_SECTION\n1 1\n2 3\nDEPOT_"), "'3' is no depot"),
        (SOLOMON.replace("967", "900"), "line 11: 1 closes before it opens"),
        (SOLOMON.replace("  90", ""), "line 11: expected"),
    ],
)
def test_faults_in_benchmark_files(text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 2 1\nCost 10",
        json.dumps({"plans": [{"routes": [{"stops": ["3", 2]}]}]}),
        "route,order,id\n1,2,2\n1,1.5,3\n",
        "Route;Stop ID\nA;1\nA;3\nA;2\nA;1\n",
    ],
)
def test_plan_files(text):
    (plan,) = read_plans(file(text), read(VRP))
    assert (plan.id, [route.stops for route in plan.routes]) == ("p1", [("3", "2")])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Route #1: 3", "not a customer's number from 1 to 2"),
        ('{"plans": [{"routes": [{"stops": ["9"]}]}]}', "route 1: '9' is no customer"),
        ('{"plans": [{"routes": [{"stops": "23"}]}]}', "Write them like"),
        ('{"version": 99, "plans": []}', "Upgrade"),
    ],
)
def test_faults_in_plan_files(text, cause):
    with pytest.raises(InputError, match=cause):
        read_plans(file(text), read(VRP))


def test_every_benchmark_reads_and_every_solution_has_its_stated_cost(published):
    paths = [
        path
        for path in (published / "benchmarks").glob("*/*")
        if path.suffix != ".sol" and not (path.parent / "best-known.csv").exists()
    ]
    assert len(paths) > 150
    for path in paths:
        is_solomon = path.suffix == ".txt"
        problem = read_problem(path, rounding="tenth" if is_solomon or "_10_" in path.stem else None)
        peer = vrplib.read_instance(path, "solomon" if is_solomon else "vrplib", compute_edge_weights=False)
        assert np.array_equal(problem.typical_demands, peer["demand"][1:]), path
        if (solution := path.with_suffix(".sol")).exists():
            plan = evaluate(problem, read_plans(solution, problem)).plans[0]
            assert plan.metrics["cost"] == pytest.approx(vrplib.read_solution(solution)["cost"]), path
            assert not plan.violations and not plan.unserved, path


@pytest.mark.parametrize(
    "folder", ["mixed-fleet", "multi-depot", "site-dependent", "multi-trip", "prize-collecting"]
)
def test_published_solutions_of_a_real_day_have_their_published_cost(published, folder):
    for row in csv.DictReader(
        (published / "benchmarks" / folder / "best-known.csv").read_text("utf-8").splitlines()
    ):
        path = published / "benchmarks" / folder / f"{row['instance']}.vrp"
        problem = read_problem(path)
        plan = evaluate(problem, read_plans(path.with_suffix(".sol"), problem)).plans[0]
        assert plan.metrics["cost"] == pytest.approx(float(row["recosted"]), abs=0.002), path
        assert not plan.violations and not plan.shortfall[0] and not problem.not_planned, path


def test_pickups_with_deliveries_whose_limits_are_only_large_numbers():
    rows = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 10000000 0 0 0\n2 0 0 10000000 0 6 3\n3 0 0 10000000 0 2 5\n"
    text = VRP[: VRP.index("DEMAND_")] + rows + VRP[VRP.index("DEPOT_") :]
    both = read(text.replace("CAPACITY", "TYPE : VRPSPD\nDISTANCE : 999999\nCAPACITY"))
    stop = both.stop("2")
    assert (stop.pickup.typical, stop.demand.typical, stop.closes) == (6, 3, None)
    assert rules_of(both).keys() == {"pickups"} and both.fleet[0].max_duration is None


def test_published_pickups_with_deliveries_and_open_routes(published):
    both = read_problem(published / "benchmarks" / "simultaneous" / "r101.vrpspd")
    stop = both.stop("2")
    assert (stop.pickup.typical, stop.demand.typical, stop.closes) == (41, 10, None)
    assert rules_of(both).keys() == {"pickups"} and both.fleet[0].max_duration is None
    assert rules_of(read_problem(published / "benchmarks" / "open" / "C1.vrp")).keys() == {"end"}


@pytest.mark.parametrize(
    ("name", "options", "stops"),
    [
        (
            "idai_health_sites.csv",
            {"depot": "-19.818474,34.835447", "capacity": 300, "speed": 60, "service": 20},
            19,
        ),
        ("Milano_050_4_0.geojson", {"capacity": 116}, 50),
        ("berkeley-bins/assets.csv", {"depot": "centre"}, 251),
    ],
)
def test_real_files_load_unedited_and_solve(published, name, options, stops):
    problem = read_problem(published / "real-files" / name, **options)
    plan = solve(problem, Settings(iterations=300, workers=1)).plans[0]
    assert sum(len(route.stops) for route in plan.routes) == len(problem.stops) == stops


@pytest.mark.parametrize(
    ("key", "models"),
    [
        ("round", ("credibility", "typical")),
        ("waste", ("credibility", "typical")),
        ("deliveries", ("belief", "typical")),
        ("windows", ("typical", "skip")),
    ],
)
def test_uncertainty_changes_the_plan_of_each_sample(key, models):
    problem, settings = load_sample(key)
    resolved = resolve(problem, settings)[0]
    assert (resolved.demand_model, resolved.time_model) == models
    assert not check(problem, settings) and "ade-up" in SAMPLES[key].description
    blind = solve(problem, Settings(demand_model="typical", time_model="typical", iterations=2000, workers=1))
    metrics = evaluate(problem, blind.plans[:1], settings).plans[0].metrics
    assert (
        metrics.get("skip_penalty", 0) > 5
        or min(metrics.get("credibility", 1), metrics.get("belief", 1)) < 0.7
    )
