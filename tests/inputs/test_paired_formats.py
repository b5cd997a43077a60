"""Pairs and profiles in other solvers' files."""

import json

import pytest

from hedgeroute.inputs.formats.plans import read_plans
from tests.inputs.files import file, notices, read, refusal, remedy

LI_LIM = """3\t20\t1
0\t0\t0\t0\t0\t500\t0\t0\t0
1\t3\t4\t-7\t40\t90\t5\t2\t0
2\t1\t1\t7\t0\t60\t5\t0\t1
"""
PDPTW = """TYPE : PDPTW
DIMENSION : 3
CAPACITY : 20
EDGE_WEIGHT_TYPE : EXACT_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
PICKUP_AND_DELIVERY_SECTION
1 0 0 500 0 0 0
2 -7 40 90 5 3 0
3 7 0 60 5 0 2
DEPOT_SECTION
1
"""
CAR = [[0, 600, 900], [600, 0, 480], [900, 480, 0]]
BIKE = [[0, 1200, 1500], [1200, 0, 240], [1500, 240, 0]]


def vroom(*vehicles, **parts):
    fleet = [{"id": n, "start_index": 0, "end_index": 0} | own for n, own in enumerate(vehicles or [{}], 1)]
    jobs = [{"id": 1, "location_index": 1}]
    return json.dumps({"vehicles": fleet, "jobs": jobs, "matrices": {"car": {"durations": CAR}}} | parts)


def test_li_and_lim_count_vehicles_first_and_then_exact_distance():
    problem = read(LI_LIM)
    (vehicle,) = problem.fleet
    assert problem.pairs == (("2", "1"),) and problem.typical_demands == (0, 7)
    assert (vehicle.count, vehicle.capacity, vehicle.fixed_cost) == (3, 20, 10_000)
    assert problem.stop("1").windows == ((40, 90),) and problem.network.distance(0, 2) == 2**0.5
    assert read(LI_LIM, **remedy(LI_LIM, "Count the distance alone")).fleet[0].fixed_cost == 0
    assert read_plans(file("Route 1 : 2 1"), problem)[0].routes[0].stops == ("2", "1")


def test_vrplib_pairs():
    problem = read(PDPTW)
    assert problem.pairs == (("3", "2"),) and problem.typical_demands == (0, 7) and not problem.not_planned
    assert "TYPE : PDPTW" in refusal(PDPTW.replace("TYPE : PDPTW\n", ""))


def test_a_delivery_without_its_pickup_is_refused():
    assert "line 3: its pickup 2 is not one of the nodes" in refusal(LI_LIM[: LI_LIM.index("2\t1\t1")])


def test_a_shipment_is_a_pair_whatever_its_ids():
    shipment = {
        "pickup": {"id": 1, "location_index": 2, "service": 120, "time_windows": [[0, 1800]]},
        "delivery": {"id": 7, "location_index": 1},
        "amount": [4, 2],
        "skills": [3],
    }
    problem = read(text := vroom(shipments=[shipment]))
    _, collection, delivery = problem.stops
    assert problem.pairs == (("1 collect", "7"),) and "1 collect" in notices(text)
    assert (collection.demand.typical, collection.loads["measure 2"].typical, delivery.demand.most) == (
        4,
        2,
        0,
    )
    assert (collection.closes, collection.service.typical, delivery.skills) == (30, 2, ("3",))
    assert problem.network.plain_time(2, 3) == 8 and not problem.not_planned
    assert len(read(vroom(jobs=[], shipments=[shipment])).pairs) == 1


def test_each_profile_has_its_matrix_and_each_vehicle_its_speed():
    matrices = {"car": {"durations": CAR}, "bike": {"durations": BIKE}}
    fast = {"speed_factor": 2, "max_travel_time": 600}
    problem = read(vroom({"profile": "bike"}, {}, fast, matrices=matrices))
    assert [problem.network_of(vehicle).plain_time(0, 1) for vehicle in problem.fleet] == [20, 10, 5]
    # VROOM charges 3,600 for an hour of the vehicle's own driving.
    costs = [v.cost_per_distance * problem.network_of(v).distance(0, 1) for v in problem.fleet]
    assert costs == pytest.approx([1200, 600, 300]) and problem.fleet[2].max_distance == 20
    assert not problem.not_planned


def test_a_profile_with_no_matrix_is_named():
    (sentence,) = read(vroom({}, {"profile": "truck"})).not_planned
    assert "no matrix" in sentence and "vehicle 2" in sentence
