"""Each kind of file that is easily misread is planned as it was meant. Loads and fleets have more in `cases.py`.

The right answers can be worked out by hand: the places lie on one meridian, or a table gives the roads.
"""

# ruff: noqa: E501 (a case a line)

import pytest

from hedgeroute.inputs.read import read_problem
from hedgeroute.problem.settings import Settings
from hedgeroute.search.solve import solve
from tests.inputs.cases import HEAVY, fleet, stops, vroom
from tests.inputs.files import file
from tests.inputs.test_fixes import apply_every_fix

# A hundredth of a degree in km, with the usual detour. It takes 2.2 minutes.
STEP = 1.3 * 1.11195
SIX, YARD = {"capacity": 6}, {"depot": "50,8"}
PAID = SIX | {"vehicle_cost": 30}
NAMES = "id,type,demand\nyard,depot,\ninn,,2\nspa,,3"
PLACED = "id,type,lat,lon,demand\nyard,depot,50,8,\ninn,,50.04,8,2\nspa,,50.06,8,3"


def both_ways(headings, depot, each):
    """Two customers, 20 steps north and south. One van cannot call at both within an hour."""
    return f"id,type,lat,lon,{headings}\nyard,depot,50,8,{depot}\nnorth,,50.2,8,{each}\nsouth,,49.8,8,{each}"


def roads(option, text):
    return SIX | {option: file(text, "roads.csv")}


def vrplib(kind, distances, *points):
    nodes = list(enumerate([(0, 0), *points], start=1))
    head = [f"TYPE : {kind}", f"DIMENSION : {len(nodes)}", "CAPACITY : 6", f"EDGE_WEIGHT_TYPE : {distances}"]
    places = ["NODE_COORD_SECTION", *(f"{node} {x} {y}" for node, (x, y) in nodes)]
    demands = ["DEMAND_SECTION", *(f"{node} {2 * (node > 1)}" for node, _ in nodes)]
    return "\n".join([*head, *places, *demands, "DEPOT_SECTION", "1", "-1"])


RING = NAMES, roads("distance_matrix", "km,inn,yard,spa\ninn,0,closed,5\nyard,4,0,closed\nspa,closed,6,0")
SHORT_CUT = (
    "id,type,opens,closes\nyard,depot,09:00,14:00\ninn,,,\nspa,,09:00,09:20",
    roads("time_matrix", "min,yard,inn,spa\nyard,0,7,45\ninn,7,0,8\nspa,12,8,0"),
)

# The vehicles used, and the cost.
COSTS = {
    "windows under long headings": (both_ways("time_window_from,time_window_to", ",", "10:00,10:20"), PAID, 2, 60 + 80 * STEP),
    "windows in Unix time": (both_ways("tw_start,tw_end,service", "1772600400,1772640000,", "1772611200,1772612400,240"), PAID, 2, 60 + 80 * STEP),
    "windows in seconds": (both_ways("tw_start,tw_end,service", "21600,64800,", "36000,37200,240"), PAID, 2, 60 + 80 * STEP),
    "degrees under X and Y": ("id,type,X,Y,opens,closes\nyard,depot,8,50,06:00,18:00\nnorth,,8,50.2,10:00,10:20\nsouth,,8,49.8,10:00,10:20", PAID, 2, 60 + 80 * STEP),
    "only the second window can be met": (stops("opens,closes,opens2,closes2", "06:00,09:00,15:00,16:00"), {"shift_start": "10:00"}, 1, 20 * STEP),
    "loading makes the van too late": ("id,type,lat,lon,opens,closes,service\nyard,depot,50,8,06:00,15:00,25\ninn,,50.1,8,06:00,06:40,3", {}, 0, 0),
    "one date of three": (stops("delivery date", "2026-05-11", "2026-05-13", "2026-05-12"), {"date": "2026-05-12"}, 1, 24 * STEP),
    "a volume beside a weight": (stops("Weight (kg),CBM", "40,3", "60,4"), fleet("count,capacity\n2,900") | {"capacity_of": {"volume": 5}}, 2, 42 * STEP),
    "a volume beside a demand": (stops("demand,volume", "40,3", "60,4"), fleet("count,capacity\n2,900") | {"capacity_of": {"volume": 5}}, 2, 42 * STEP),
    "pickups fill the van": (stops("demand,pickup", "1,4", "2,5"), SIX, 2, 42 * STEP),
    "a priority of zero is the lowest": (stops("demand,priority", "6,0", "6,40"), SIX | {"vehicles": 1}, 1, 22 * STEP),
    "a skill that costs more": (stops("demand,skills", "1,", "1,crane"), fleet("name,count,capacity,fixed_cost,skills\nflatbed,1,6,20,\nhiab,1,6,75,crane"), 1, 75 + 22 * STEP),
    "a vehicle with an id goes out once": (stops("demand", 4, 4, 4), fleet("Truck ID,Capacity,Fixed Cost (GBP)\nTruck 7,5,15\nTruck 8,9,300"), 2, 315 + 44 * STEP),
    "a vehicle with a plate goes out once": (stops("demand", 4, 4, 4), fleet("Vehicle,Capacity,Fixed Cost (GBP)\nKX19 ABC,5,15\nLM70 XYZ,9,300"), 2, 315 + 44 * STEP),
    "kilograms on a truck in tonnes": (HEAVY, fleet("count,Capacity (t)\n2,1.8"), 1, 22 * STEP),
    "tonnes on vans in kilograms": (stops("Weight (t)", 0.7, 0.6), fleet("count,Capacity (kg)\n2,1200"), 2, 42 * STEP),
    "a null is no road": (NAMES, roads("distance_matrix", "km,yard,inn,spa\nyard,0,4,8\ninn,7,0,null\nspa,3,6,0"), 1, 8 + 6 + 7),
    "half a matrix, filled with zeros": (NAMES, roads("distance_matrix", "km,yard,inn,spa\nyard,0,0,0\ninn,6,0,0\nspa,7,4,0"), 1, 6 + 4 + 7),
    "a matrix with no names": (NAMES, roads("distance_matrix", "0,6,7\n6,0,4\n7,4,0"), 1, 6 + 4 + 7),
    "a matrix in metres": (PLACED, roads("distance_matrix", ",yard,inn,spa\nyard,0,5200,8100\ninn,5200,0,2900\nspa,8100,2900,0"), 1, 5.2 + 2.9 + 8.1),
    "a matrix in hours": (both_ways("opens,closes", "06:00,18:00", "10:00,10:20"), PAID | roads("time_matrix", ",yard,north,south\nyard,0,0.6,0.6\nnorth,0.6,0,1.2\nsouth,0.6,1.2,0"), 2, 60 + 80 * STEP),
    "arcs to other places too": (NAMES, roads("arcs", "from,to,distance\nyard,inn,6\nyard,zoo,1\nzoo,spa,1\nyard,spa,7\ninn,spa,4"), 1, 6 + 4 + 7),
    "arcs with units in their cells": (PLACED, roads("arcs", "origin,destination,distance,duration\nyard,inn,6.5 km,9 mins\ninn,spa,2400 m,4 mins\nyard,spa,8.1 km,1 hour 2 mins"), 1, 6.5 + 2.4 + 8.1),
    "arcs with units in their headings": (PLACED, roads("arcs", "from,to,road_km,drive_min\nyard,inn,21,30\ninn,spa,13,18\nyard,spa,26,35"), 1, 21 + 13 + 26),
    "a ring of one-way roads": (*RING, 1, 4 + 5 + 6),
    "in time only by way of another stop": (*SHORT_CUT, 1, 7 + 8 + 12),
    "open routes": (vrplib("OVRP", "EUC_2D", (0, 7), (0, 16)), {}, 1, 16),
    "exact distances": (vrplib("CVRP", "EXACT_2D", (1, 2)), {}, 1, 2 * 5**0.5),
    "no header": ("31\t8.00\t50.05\t2\n32\t8.00\t50.07\t1\n33\t8.00\t50.09\t3", SIX | YARD, 1, 18 * STEP),
    "headings with prefixes": ("order,shop_latitude,shop_longitude,zip,net_weight_in_kg\n41,50.05,8,65185,2\n42,50.07,8,65187,3", SIX | YARD, 1, 14 * STEP),
    "one vehicle where two cost the same": ("id,type,x,y,demand\nyard,depot,0,0,\ninn,,5,12,2\nspa,,-5,-12,3", SIX, 1, 4 * 13),
}  # fmt: skip

TWO_CALLS = "Labor,lat,lon,Abholung 1 von,Abholung 1 bis,Abholung 2 von,Abholung 2 bis\nNord,50.05,8,08:30,09:30,,\nOst,50.07,8,09:00,10:00,14:00,15:00"
MORNING, EVENING = [21_600, 36_000], [61_200, 75_600]
POINTS = "".join(
    f"<Placemark><name>{name}</name><Point><coordinates>8,{lat}</coordinates></Point></Placemark>"
    for name, lat in (("Inn", 50.04), ("Spa", 50.06))
)

# The vehicles used, and the visits made.
VISITS = {
    "minutes under Time": ("Alias,Lat,Lng,Time,Time_window_start,Time_window_end\nInn,50.04,8,35,13:00,13:20\nSpa,50.05,8,35,13:00,13:20", YARD, 2, 2),
    "the time at a stop, in French": ("nom,lat,lng,durée visite,horaire début,horaire fin\nAuberge,50.04,8,00:35:00,13:00,13:20\nThermes,50.05,8,00:35:00,13:00,13:20", YARD, 2, 2),
    "numbered calls as one": (TWO_CALLS, YARD, 1, 2),
    "numbered calls, each made": (TWO_CALLS, YARD | {"windows": "each"}, 1, 3),
    "open since last night": (stops("opens,closes", "21:00,05:30", "04:30,08:00"), fleet("count,shift_start,shift_end\n1,03:30,11:00"), 1, 2),
    "a break after a late start": (stops("opens,closes,service", "12:00,12:15,40", ",,200", "16:00,,150"), fleet("count,shift_start,shift_end,break,break_from,break_to\n1,07:00,22:00,30,11:30,13:30"), 1, 3),
    "a break that blocks the night": (vroom([{"time_window": [0, 72_000], "breaks": [{"id": 1, "service": 21_600, "time_windows": [[0, 0]]}]}], [{"service": 600, "time_windows": [[3600, 50_000]]}]), {}, 1, 1),
    "one setup for three jobs": (vroom([{"time_window": [36_000, 39_000]}], [{"setup": 1200, "service": 100}] * 3), {}, 1, 3),
    "a split shift": (vroom([{"time_window": MORNING}, {"time_window": EVENING}], [{"time_windows": [MORNING]}, {"time_windows": [EVENING]}]), {}, 2, 2),
    "a priority of true and false": (stops("demand,is_priority", "2,false", "3,true"), SIX, 1, 2),
    "two orders under one code": ("Code,Name,Latitude,Longitude,Qty\n17,Inn,50.04,8,1\n17,Inn,50.04,8,2\n18,Spa,50.06,8,3", SIX | YARD, 1, 3),
    "no header, and a postcode with a dash": ("-84.31,39.12,Inn,12 Vine St,45202-1180\n-84.35,39.16,Spa,40 Race St,45219-2207\n-84.38,39.11,Zoo,7 Main St,45220-1333", {"depot": "39.1,-84.3"}, 1, 3),
    "x and y in Chinese": ("编号,X坐标/km,Y坐标/km,需求量/kg\n1,5,12,2\n2,8,15,4", SIX | {"depot": "0,0"}, 1, 2),
    "points in KML": (f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{POINTS}</Document></kml>', YARD, 1, 2),
}  # fmt: skip


def planned(text, options):
    apply_every_fix(file(text), options)
    problem = read_problem(file(text), **options)
    return problem, solve(problem, Settings(iterations=200, workers=1)).plans[0]


@pytest.mark.parametrize("case", COSTS)
def test_the_right_cost(case):
    text, options, vehicles, cost = COSTS[case]
    problem, plan = planned(text, options)
    assert (len(plan.routes), plan.metrics["cost"]) == (vehicles, pytest.approx(cost, abs=0.006))
    assert not problem.not_planned


@pytest.mark.parametrize("case", VISITS)
def test_all_are_served_by_the_right_number(case):
    text, options, vehicles, visits = VISITS[case]
    _, plan = planned(text, options)
    assert (len(plan.routes), sum(len(route.stops) for route in plan.routes)) == (vehicles, visits)
