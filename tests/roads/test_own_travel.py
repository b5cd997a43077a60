"""Each vehicle of a fleet on its own streets. Points are in km."""

import pytest

from hedgeroute import Problem
from hedgeroute.inputs.checks import check as checks
from hedgeroute.inputs.options import ReadOptions
from hedgeroute.inputs.roads import measuring
from hedgeroute.inputs.roads.fetching import street_legs
from hedgeroute.inputs.streets import with_streets
from hedgeroute.problem import editing
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.projects import road_jobs
from tests.inputs.files import file, notices, read, refusal
from tests.inputs.servers import PAIR, scripted, table
from tests.roads.drawing import at
from tests.roads.test_streets import bypass, stops

MIXED = "name,profile,gross_weight,height\nvan,,,\nlorry,,12,\ntall,truck,14,3.9\nbike,bike,,"
ENDS = stops((0, 0), (3, 0))


@pytest.fixture
def town(tmp_path):
    """The straight way takes up to 7.5 t, and only a path leads to (3, 2)."""
    drawing = bypass(maxweight="7.5")
    drawing.road((3, 0), (3, 2), highway="cycleway")
    return drawing.save(tmp_path / "town.osm.pbf")


def check(problem):
    """The drawn towns begin at 0,0."""
    return [finding for finding in checks.check(problem) if finding.kind != "at_zero"]


def fleet(text):
    return file(text, "fleet.csv")


def km(problem, origin, destination):
    return [round(float(problem.network_of(v).distance(origin, destination)), 1) for v in problem.fleet]


def test_each_vehicle_has_its_streets_and_those_alike_share_them(town):
    problem = read(ENDS, map=town, fleet=fleet(MIXED))
    van, lorry, tall, bike = problem.fleet
    assert km(problem, 0, 1) == [3, 5, 5, 3] and check(problem) == []
    assert problem.network_of(lorry) is problem.network_of(tall)
    assert problem.network_of(bike).plain_time(0, 1) > 11 > problem.network_of(van).plain_time(0, 1)
    norths = [max(lat for _, lat in street_legs(problem, [0, 1], None, v)[0]) for v in (van, lorry)]
    assert norths == pytest.approx([at(0, 0)[1], at(0, 1)[1]], abs=1e-5)
    assert Problem.model_validate_json(problem.model_dump_json()) == problem


def test_a_fleet_without_a_car_needs_no_streets_for_one(town):
    problem = read(ENDS, map=town, fleet=fleet("name,profile\nlorry,truck\nbike,bike"))
    assert problem.travel.streets.profile == "truck" and len(problem.travel.modes) == 1


def test_a_stop_that_only_the_bike_reaches_is_left_to_it_while_there_is_one(town):
    options = {"map": town, "fleet": fleet("name,count,capacity,profile\nvan,1,90,\nbike,1,10,bike")}
    text = stops((1, 0), (3, 0), (3, 2))
    problem = read(text, **options)
    assert km(problem, 0, 2) == [NO_ROAD, 4] and check(problem) == []
    assert "Too far from any street for a car, so left to the others: s2" in notices(text, **options)
    (finding,) = check(editing.change_places(problem, {"s2": {"demand": 30}}))
    assert "the largest vehicle that can reach it carries 10" in finding.text
    (finding,) = check(editing.change_places(problem, {"s2": {"vehicle_types": ["van"]}}))
    assert "though 'bike' has" in finding.text

    at_home = measuring.completed(editing.change_vehicle(problem, "bike", count=0))
    # The van drives 2 km to the corner at (2, 1), and the rest is 1.3 times the straight line.
    assert km(at_home, 0, 2)[0] == 3.8 and [f.kind for f in check(at_home)] == ["far_from_streets"]
    assert measuring.completed(editing.change_vehicle(at_home, "bike", count=1)) == problem
    alone = measuring.completed(editing.with_fleet(problem, problem.fleet[:1]))
    assert alone.travel == read(text, map=town).travel


def test_a_new_stop_is_measured_for_every_vehicle(town):
    problem = read(stops((0, 0), (0.5, 0)), map=town, fleet=fleet(MIXED))
    grown = measuring.completed(editing.add_stop(problem, *at(2.5, 0)))
    assert km(grown, 0, 2) == km(grown, 2, 0) == [2.5, 4.5, 4.5, 2.5] and check(grown) == []


def test_a_new_vehicle_gets_its_streets_from_a_job_and_is_a_finding_until_then(town):
    problem = read(ENDS, map=town)
    grown = editing.with_fleet(problem, [*problem.fleet, VehicleType(name="lorry", profile="truck")])
    assert [finding.kind for finding in check(grown)] == ["no_streets"]
    edited = road_jobs.after_an_edit("own-travel", grown, print)
    assert road_jobs.job_of("own-travel").wait(60)
    done = road_jobs.with_roads_of(road_jobs.take_ended("own-travel").outcome, edited)
    assert km(done, 0, 1) == [3, 5] and check(done) == []
    assert with_streets(grown, ReadOptions()) == done


def test_the_next_day_keeps_each_vehicles_streets(town):
    earlier = read(ENDS, map=town, fleet=fleet(MIXED))
    assert km(read(stops((0, 0), (3, 0), (2.5, 0)), carry_over=earlier), 0, 2) == [2.5, 4.5, 4.5, 2.5]


def test_a_server_for_each_profile():
    two = fleet("name,profile\nvan,\nbike,bike")
    with scripted(table(1500)) as (cars, _), scripted(table(900)) as (bikes, asked):
        problem = read(PAIR, fleet=two, osrm=cars, osrm_for=[f"bike={bikes}"])
        assert km(problem, 0, 1) == [1.5, 0.9] and len(asked) == 1
        assert "'bike' travels as a bike, on the same roads at 15 km/h." in notices(
            PAIR, fleet=two, osrm=cars
        )
        assert "profile 'truck'" in refusal(PAIR, fleet=two, osrm=cars, osrm_for=[f"truck={bikes}"])
        stranger = [way.replace(osrm=f"{bikes}/other") for way in problem.travel.modes]
        loaded = problem.replace(travel=problem.travel.replace(modes=stranger))
        assert street_legs(loaded, [0, 1], cars, loaded.fleet[1]) is None and len(asked) == 1


def test_without_streets_it_is_said_what_a_profile_means():
    said = notices(ENDS, fleet=fleet(MIXED))
    assert "'lorry' and 'tall' travel like any other vehicle" in said and "at 15 km/h" in said


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        ("Profile,Speed factor", "Lastenrad,0.8", ("bike", 0.8, None, None)),
        ("GVW (kg),Height (ft)", "7500,10", ("", 1, 7.5, pytest.approx(3.048))),
        ("GVW,Vehicle height", "3500,2.6 m", ("", 1, 3.5, 2.6)),
    ],
)
def test_the_fleet_table(columns, cells, expected):
    problem = read(ENDS, fleet=fleet(f"name,capacity,{columns}\none,9,{cells}"))
    (vehicle,) = problem.fleet
    assert (vehicle.profile, vehicle.speed_factor, vehicle.tonnes, vehicle.metres) == expected
    assert vehicle.capacity == 9 and not problem.not_planned


def test_columns_that_mean_something_else_refuse_no_file():
    problem = read(ENDS, fleet=fleet("name,capacity,Profile,Height\none,9,economy,260"))
    assert not problem.fleet[0].says_how_it_travels and len(problem.not_planned) == 2
    assert "no way of travelling" in refusal(ENDS, fleet=fleet("name,profile\none,bike\ntwo,boat"))


def test_a_bike_in_name_alone_is_a_finding():
    problem = read(ENDS, fleet=fleet("name,count\ntruck,1\nCargo bike,1"))
    (finding,) = check(problem)
    assert finding.fixes[0].apply(problem).fleet[1].profile == "bike"
    assert all(check(fix.apply(problem)) == [] for fix in finding.fixes)
