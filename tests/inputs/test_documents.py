"""Waste rounds and VROOM's input."""

import json

import pytest

from hedgeroute import Plan, Route, Settings, evaluate, read_problem, solve
from hedgeroute.inputs.customers.typed import time_text, typed_time
from hedgeroute.problem.wording import formats
from tests.benchmarks.day_rules import checked_cost, read_waste_day, waste_days
from tests.inputs import cases
from tests.inputs.files import notices, read, refusal

SECONDS = [[0, 600, 1200, 300], [660, 0, 480, 900], [1260, 540, 0, 720], [300, 960, 780, 0]]


def vroom(vehicle=(), job=(), **more):
    content = {
        "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, **dict(vehicle)}],
        "jobs": [{"id": 1, "location_index": 2, **dict(job)}, {"id": 2, "location_index": 1}],
        "matrices": {"car": {"durations": SECONDS}},
    }
    return json.dumps(content | more)


def priced(problem, *paths):
    return evaluate(problem, [Plan(routes=[Route.along(problem, path) for path in paths])]).plans[0]


def test_each_published_waste_day_costs_what_was_published(published):
    for path in (published / "benchmarks" / "waste-tips").glob("*.geojson"):
        problem = read_problem(path)
        assert len(problem.reloads) == 2 and problem.fleet[0].ends_empty
        assert problem.week.days == 4 and {stop.visits for stop in problem.stops} <= {1, 2, 4}
        for day, (cost, paths) in waste_days(path).items():
            plan = priced(problem, *(map(str, nodes) for nodes in paths))
            assert plan.metrics["cost"] == pytest.approx(cost)
            rules, numbers = read_waste_day(path, day)
            routes = [(0, list(map(numbers.index, nodes))) for nodes in paths]
            assert checked_cost(rules, routes) == cost
            assert checked_cost(rules, [(0, nodes[:-1]) for _, nodes in routes]) == float("inf")
        assert formats.money(50, problem) == "50 min"


def waste_round():
    """Four bins and a tip. The way from one place to another takes ten times the first's number, plus the second's."""
    kinds = ["depot", *["customer"] * 4, "intermediateFacility"]
    features = [
        {
            "id": str(number),
            "type": "Feature",
            "properties": {"id": number, "type": kind}
            | dict.fromkeys(("frequency", "demand", "service"), 2.0 * (kind == "customer")),
            "geometry": {"type": "Point", "coordinates": [8 + number / 100, 50]},
        }
        for number, kind in enumerate(kinds)
    ]
    return {
        "type": "FeatureCollection",
        "info": {"numVehicles": 1, "maxDuration": 300, "maxCapacity": 5, "planningHorizon": 4},
        "features": features,
        "duration": [[(10 * start + end) * (start != end) for end in range(6)] for start in range(6)],
    }


def test_a_waste_round_has_its_tip_its_week_and_its_minutes():
    problem = read(json.dumps(waste_round()))
    assert [tip.id for tip in problem.reloads] == ["5"] and problem.fleet[0].ends_empty
    assert problem.week.days == 4 and {stop.visits for stop in problem.stops} == {2}
    plan = priced(problem, "125345")
    assert not plan.violations and plan.metrics["cost"] == 1 + 12 + 25 + 53 + 34 + 45 + 50
    assert priced(problem, "12345").violations and formats.money(50, problem) == "50 min"


@pytest.mark.parametrize("cuts_matrix", [False, True])
def test_a_waste_round_may_be_cut_down_to_one_day(cuts_matrix):
    content, kept = waste_round(), [0, 2, 4, 5]
    content["features"] = [content["features"][row] for row in kept]
    if cuts_matrix:
        content["duration"] = [[content["duration"][a][b] for b in kept] for a in kept]
    assert priced(read(json.dumps(content)), "425").metrics["cost"] == 4 + 42 + 25 + 50


def test_a_vroom_plan_costs_its_seconds_of_driving():
    problem = read(vroom({"end_index": 3, "costs": {"fixed": 100}}))
    assert priced(problem, ["2", "1"]).metrics["cost"] == pytest.approx(100 + 600 + 480 + 720)
    assert not problem.not_planned


def test_vroom_rules_become_ours():
    midnight = 1_772_582_400
    lunch = {"id": 1, "service": 1800, "time_windows": [[midnight + 43_200, midnight + 46_800]]}
    vehicle = {"capacity": [10, 4], "skills": [3], "breaks": [lunch], "max_tasks": 5, "end_index": None}
    windows = [[midnight + 50_400, midnight + 54_000], [midnight + 28_800, midnight + 32_400]]
    job = {"delivery": [6, 1], "pickup": [2, 3], "skills": [3], "time_windows": windows, "priority": 9}
    metres = [[10 * time for time in row] for row in SECONDS]
    matrices = {"car": {"durations": SECONDS, "distances": metres}}
    text = vroom(vehicle | {"max_distance": 30_000}, job | {"setup": 60, "service": 240}, matrices=matrices)
    problem = read(text)
    (truck,), (first, second) = problem.fleet, problem.stops
    assert (truck.count, problem.capacities(truck), truck.end, truck.max_distance) == (1, (10, 4), "none", 30)
    assert (truck.break_length, truck.break_from, truck.break_to) == (30, 720, 780)
    assert first.windows == ((480, 540), (840, 900)) and first.service.typical == 5
    assert (first.demand.typical, first.pickup.typical, first.skills) == (6, 2, truck.skills)
    assert 0 < second.priority < first.priority
    assert problem.network.distance(0, 1) == 12 and "2026-03-04" in notices(text)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (vroom({"start_index": None}), "Starting at the first job"),
        (vroom({"max_distance": 9}), "'max_distance'"),
        (vroom({"breaks": [{"service": 60, "time_windows": [[0, 9]]}] * 2}), "More than one break"),
        (vroom({"steps": [{"type": "start"}]}), "'steps'"),
        (vroom(job={"fragile": True}), "'fragile'"),
    ],
)
def test_what_cannot_be_planned_for_is_named(text, named):
    (sentence,) = read(text).not_planned
    assert named in sentence and "not planned for" in sentence and sentence in notices(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (vroom(job={"location_index": 4}), "job 1 has the index 4"),
        (vroom(job={"service": "long"}), "service"),
        (vroom(job={"id": 2}), "'2' is used more than once"),
        (vroom(jobs=[], shipments=[{}]), "pickup"),
        (vroom(jobs=[]), "no jobs and no shipments"),
        (vroom(matrices={}), "no coordinates"),
        (vroom(matrices={"car": {"durations": [[0, 1], [1]]}}), "durations"),
        (vroom(matrices={"car": {"durations": {"a": 1}}}), "durations"),
        (vroom(vehicles=[]), "vehicles"),
        (vroom(job={"time_windows": [[n, n] for n in range(101)]}), "more than 100 windows"),
    ],
)
def test_a_faulty_vroom_file_is_refused_with_its_cause(text, cause):
    assert cause in refusal(text)


def schedule(text):
    result = solve(read(text), Settings(iterations=50, workers=1, variety=0))
    assert not result.plans[0].unserved
    return result, [[(call.kind, call.starts) for call in route.schedule] for route in result.plans[0].routes]


@pytest.mark.parametrize(
    ("pause", "calls"),
    [
        ({"service": 7200, "time_windows": [[0, 0]]}, [("break", 0), ("visit", 130), ("end", 140)]),
        ({"service": 600, "time_windows": [[7200, 9000]]}, [("visit", 60), ("break", 120), ("end", 130)]),
    ],
)
def test_a_vroom_break_is_always_taken(pause, calls):
    result, (route,) = schedule(cases.vroom([{"breaks": [pause]}], [{"time_windows": [[3600, 9000]]}]))
    assert route[1:] == calls and json.loads(result.to_json())["version"] == 3


def test_a_vroom_setup_counts_once_a_place():
    jobs = [{"setup": 900, "service": 120}] * 3 + [{"setup": 900, "location_index": 0}]
    _, (route,) = schedule(cases.vroom([{"time_window": [0, 2460]}], jobs))
    assert [starts for _, starts in route] == [0, 0, 25, 27, 29, 41]


def test_a_vroom_setup_counts_once_without_a_matrix_too():
    jobs = [{"id": n, "location": [8, 50.1], "setup": 900} for n in (1, 2)]
    text = json.dumps({"vehicles": [{"id": 1, "start": [8, 50]}], "jobs": jobs})
    network = read(text, speed=60).network
    assert network.plain_time([0, 1], [1, 2]) == pytest.approx([network.distance(0, 1) + 15, 0])


def test_vroom_vehicles_may_share_an_id():
    problem = read(cases.vroom([{"time_window": [0, 600]}, {"time_window": [6000, 9000]}], [{}]))
    assert [(vehicle.name, vehicle.shift_start) for vehicle in problem.fleet] == [
        ("1 (1)", 0),
        ("1 (2)", 100),
    ]


def test_a_time_with_seconds_is_edited_as_a_clock_time():
    problem = read(vroom({"time_window": [0, 20_000]}))
    assert time_text(problem.fleet[0].shift_end, problem) == "05:33:20"
    assert typed_time("05:33:20", problem) == pytest.approx(20_000 / 60)
