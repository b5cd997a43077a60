"""Each vehicle's own speed and roads. tests/mixed holds the prices to brute force."""

import numpy as np
import pytest
from pytest import approx

from hedgeroute import Plan, Result, Route, evaluate, stress
from hedgeroute.analysis.pool.dealing import dealt
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.unserved import explained, reason_alone
from hedgeroute.problem.connections import cut_off
from hedgeroute.problem.editing import add_stop, change_places, change_vehicle, remove_places
from hedgeroute.problem.result import format_version
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.settings import Level
from hedgeroute.problem.travel import NO_ROAD, Mode, Streets
from tests.build import plan_of, problem_of

POINTS = [(9.5, 47.1), (9.5, 47.12), (9.52, 47.1)]
STREETS = Streets(name="map", key="k", profile="truck", tonnes=7.5, metres=3, area=(9, 47, 10, 48), packed="")


def town(**travel):
    """Only the bike has a way to 2."""
    lanes = {"mode": Mode("bike"), "distances": 2 - 2 * np.eye(3), "times": 8 - 8 * np.eye(3)}
    roads = [[0, 3, NO_ROAD], [3, 0, NO_ROAD], [NO_ROAD, NO_ROAD, 0]]
    fleet = [{"name": "truck", "capacity": 20}, {"name": "bike", "capacity": 5, "profile": "bike"}]
    travel = {"distances": roads, "times": roads, "modes": [lanes]} | travel
    return problem_of(POINTS, [4, 4], fleet=fleet, travel=travel, geographic=True)


def test_vehicles_that_travel_alike_share_a_network():
    ways = [{}, {"profile": "truck", "tonnes": 7.5}, {"profile": "bike"}, {"profile": "bike", "metres": 2}]
    ways += [{"speed_factor": 0.5}, {"profile": "truck", "speed_factor": 0.5}]
    problem = town(streets=STREETS).replace(fleet=[{"name": str(n)} | way for n, way in enumerate(ways)])
    assert [problem.networks.index(problem.network_of(v)) for v in problem.fleet] == [0, 0, 1, 1, 2, 2]
    assert problem.networks[0] is problem.network
    assert problem.travel.mode("car", None, 2.5) == ("car", 2, 2.5)
    assert "own_travel" not in rules_of(problem.replace(fleet=problem.fleet[:2]))


def test_the_matrices_are_saved_and_follow_the_places():
    problem = town()
    assert format_version(problem, []) == 3
    assert Result.from_json(evaluate(problem, [plan_of("1")]).to_json()).problem == problem
    changed = add_stop(remove_places(problem, ["1"]), 9.5, 47.2)
    bike = changed.network_of(changed.vehicle_type("bike"))
    assert bike.plain_time(0, [1, 2]) == approx([8, 60 * bike.distance(0, 2) / 15])


def test_a_bike_with_no_times_of_its_own_rides_at_a_bikes_speed():
    arcs = [{"origin": "0", "destination": "1", "distance": 5, "time": 4}]
    problem = change_vehicle(town(modes=(), times=np.ones((3, 3)), arcs=arcs), "bike", speed_factor=0.5)
    assert [Pricer(problem).route("1", name).metrics["duration"] for name in ("truck", "bike")] == [8, 80]


@pytest.mark.parametrize("time", ["10..30", "triangle(10, 20, 30)", "poisson(20)"])
def test_an_uncertain_arc_follows_the_speed_on_simulated_days(time):
    arcs = [{"origin": "0", "destination": "1", "time": time}]
    fleet = [
        {"name": name, "speed_factor": factor, "cost_per_hour": 60} for name, factor in (("a", 1), ("b", 2))
    ]
    problem = problem_of([(0, 0), (0, 0)], fleet=fleet, travel={"arcs": arcs})
    plans = [Plan(routes=[Route(stops=["1"], vehicle_type=name)]) for name in "ab"]
    slow, fast = (plan.stress for plan in stress(evaluate(problem, plans), 3000).plans)
    for figure in ("mean_cost", "cost_deviation"):
        assert fast[figure] == approx(slow[figure] / 2, rel=0.05)


def test_reasons_say_who_can_reach_a_stop():
    pricer = Pricer(change_places(town(), {"2": {"demand": 9}}))
    assert reason_alone(pricer, "2", Level()) == (
        "Only 'bike' can reach it. Its demand of 9 is too big for any vehicle that can: the largest takes 5."
    )
    pricer = Pricer(change_places(town(), {"1": {"closes": 5}}))
    late, cut = explained(pricer, pricer.plan(Plan(routes=())), Level()).unserved
    assert late.reason.startswith("Only 'truck' can reach it in time. The search found no place")
    assert cut.reason.startswith("Only 'bike' can reach it. The search found no place")
    assert (cut_off(town()).unreachable, cut_off(town(modes=())).unreachable) == ([], ["2"])


def test_routes_are_not_dealt_between_vehicles_that_travel_differently():
    problem = change_vehicle(town(), "bike", capacity=20)
    by_truck, by_bike = (Plan(routes=[Route(stops=["1"], vehicle_type=name)]) for name in ("truck", "bike"))
    assert dealt(problem, by_bike, reference=by_truck).routes[0].vehicle_type == "bike"
