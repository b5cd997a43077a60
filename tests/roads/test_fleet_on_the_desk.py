"""What is drawn, moved and kept follows each vehicle's own streets. Points are in km."""

import json

import pytest

from hedgeroute import Plan, Route, evaluate, track
from hedgeroute.decide.day.closing import closing
from hedgeroute.decide.day.keeping import kept_day
from hedgeroute.decide.edit.placing import detours
from hedgeroute.decide.what_if.changing import changed
from hedgeroute.decide.what_if.options import Change, Option
from hedgeroute.inputs.formats.progress import Tick
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.board.lanes import legs_of
from hedgeroute.present.handover.geography import as_geojson
from hedgeroute.present.maps.scene import plan_scene, route_scene
from hedgeroute.search.residual import Residual
from tests.inputs.files import file, read
from tests.roads.drawing import at
from tests.roads.test_streets import bypass, stops


@pytest.fixture
def problem(tmp_path):
    """The lorry must go round, 5 km each way, and the bike goes straight, 3 km."""
    town = bypass(maxweight="7.5").save(tmp_path / "town.osm.pbf")
    fleet = file("name,profile,shift_start\nlorry,truck,8:00\nbike,bike,8:00", "fleet.csv")
    return read(stops((0, 0), (3, 0)), map=town, fleet=fleet)


def driven_by(problem, name):
    return evaluate(problem, [Plan(routes=[Route(stops=[problem.stops[0].id], vehicle_type=name)])])


@pytest.mark.parametrize(("name", "km"), [("lorry", 10), ("bike", 6)])
def test_every_picture_and_detour_follows_the_vehicles_streets(problem, name, km):
    result = driven_by(problem, name)
    (route,) = result.plans[0].routes
    lines = [
        legs_of(problem, [], route, None)[0],
        plan_scene(problem, result.plans[0]).lines[0].points,
        route_scene(problem, route, 0).lines[0].points,
        json.loads(as_geojson(result, result.plans[0]))["features"][0]["geometry"]["coordinates"],
    ]
    assert [len({round(y, 4) for _, y in line}) > 1 for line in lines] == [name == "lorry"] * 4
    assert detours(problem, route.replace(stops=()), route.stops[0])[0] == pytest.approx(km, abs=0.1)


def test_a_moved_depot_is_measured_for_each_way_of_travelling(problem):
    x, y = at(1, 0)
    after = changed(problem, Option(name="Moved", changes=[Change(what="depot", value=f"{y},{x}")]))
    lorry, bike = (float(after.network_of(own).distance(0, 1)) for own in after.fleet)
    assert bike == pytest.approx(2, abs=0.05) and lorry > 3


def test_a_bike_has_only_the_rest_of_its_leg_to_ride_and_its_day_reopens_on_its_streets(problem):
    stop = problem.stops[0]
    result = driven_by(problem.replace(stops=[stop.replace(closes=600)]), "bike")
    day = track(result, "p1", 486)
    rest = Residual(Pricer(day.problem, day.settings))
    (route,) = Pricer(rest.problem, rest.settings).plan(rest.reduced(day.plans[0])).routes
    assert route.schedule[2].starts == pytest.approx(result.plans[0].routes[0].schedule[1].starts)
    closed = closing(day, "p1", [Tick(stop.id, 495)], date="2026-03-02")
    assert kept_day(closed.day, problem).known.travel == problem.travel
