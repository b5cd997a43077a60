"""Distances on maps that are small enough to check by hand. Points are in km."""

import heapq
import json
import random
from collections import defaultdict
from itertools import count, pairwise, product

import numpy as np
import pytest

from hedgeroute import Result, check
from hedgeroute.cli import main
from hedgeroute.inputs.roads import graph, map_file, measuring, placing, router
from hedgeroute.inputs.roads.area import apart_km
from hedgeroute.inputs.roads.fetching import street_legs
from hedgeroute.inputs.roads.profiles import Vehicle
from hedgeroute.inputs.roads.tag_values import amount
from hedgeroute.inputs.tables.table import Dialect
from hedgeroute.inputs.travel.arcs import with_road_files
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.unserved import reason_alone
from hedgeroute.present.maps.close_ups import close_ups
from hedgeroute.present.maps.scene import route_scene
from hedgeroute.problem import editing
from hedgeroute.problem.settings import Level
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.util.errors import InputError
from tests.build import plan_of
from tests.inputs.files import file, notices, read, refusal
from tests.roads.drawing import Drawing, at
from tests.roads.region import Region


def stops(*points):
    rows = (
        f"{'depot' if not n else f's{n}'},{at(*point)[1]},{at(*point)[0]}" for n, point in enumerate(points)
    )
    return "\n".join(["id,lat,lon", *rows])


@pytest.fixture
def saved(tmp_path):
    numbers = count()
    return lambda drawing: drawing.save(tmp_path / f"map-{next(numbers)}.osm.pbf")


def bypass(middle=None, **tags):
    """From (0, 0) to (3, 0) is 3 km straight on through the tagged way, and 5 km round it."""
    town = Drawing()
    town.road((0, 0), (1, 0))
    town.road((1, 0), (1.5, 0), (2, 0), **tags)
    town.road((2, 0), (3, 0))
    town.road((1, 0), (1, 1), (2, 1), (2, 0))
    town.node(at(1.5, 0), middle)
    return town


def km(path, *points, **options):
    return read(stops(*points), map=path, **options).travel.distances.values.round(2).tolist()


@pytest.mark.parametrize(
    ("tags", "profile", "there", "back"),
    [
        ({}, "car", 3, 3),
        ({"oneway": "yes"}, "car", 3, 5),
        ({"oneway": "-1"}, "truck", 5, 3),
        ({"junction": "roundabout"}, "bike", 3, 5),
        ({"oneway": "yes", "oneway__bicycle": "no"}, "bike", 3, 3),
        ({"access": "no"}, "car", 5, 5),
        ({"access": "no", "motor_vehicle": "yes"}, "car", 3, 3),
        ({"access": "private"}, "car", 5, 5),
        ({"motor_vehicle": "destination"}, "car", 5, 5),
        ({"motor_vehicle": "no"}, "bike", 3, 3),
        ({"highway": "cycleway"}, "car", 5, 5),
        ({"highway": "cycleway"}, "bike", 3, 3),
        ({"highway": "motorway", "oneway": "no"}, "bike", 5, 5),
        ({"highway": "construction"}, "car", 5, 5),
        ({"hgv": "no"}, "truck", 5, 5),
        ({"maxweight": "7.5"}, "truck", 5, 5),
        ({"maxweight": "7.5"}, "car", 3, 3),
        ({"maxheight": "11'6\""}, "truck", 5, 5),
        ({"maxheight": "4.2"}, "truck", 3, 3),
        ({"maxspeed": "5"}, "car", 5, 5),
        ({"middle": {"barrier": "bollard"}}, "car", 5, 5),
        ({"middle": {"barrier": "bollard"}}, "bike", 3, 3),
        ({"middle": {"barrier": "gate", "access": "private"}}, "car", 5, 5),
        ({"middle": {"barrier": "height_restrictor", "maxheight": "2.2"}}, "truck", 5, 5),
    ],
)
def test_a_vehicle_keeps_to_the_signs(saved, tags, profile, there, back):
    assert km(saved(bypass(**tags)), (0, 0), (3, 0), profile=profile) == [[0, there], [back, 0]]


def test_a_light_truck_passes_a_weight_limit_and_a_private_road_is_driven_to_its_own_customer(saved):
    assert km(saved(bypass(maxweight="7.5")), (0, 0), (3, 0), truck_weight=7)[0][1] == 3
    assert km(saved(bypass(access="private")), (0, 0), (1.25, 0))[0][1] == 1.25


def test_times_follow_the_limit_and_units_are_read(saved):
    town = Drawing()
    town.road((0, 0), (8, 0), maxspeed="50", maxspeed__backward="25")
    times = read(stops((0, 0), (8, 0)), map=saved(town)).travel.times.values
    assert (times[0, 1], times[1, 0]) == pytest.approx((12, 24), abs=0.01)
    assert [amount(text) for text in ("30 mph", "3,5 t", "7500 kg", "none")] == [
        pytest.approx(48.27),
        3.5,
        7.5,
        None,
    ]
    assert Vehicle.of().passage({"highway": "primary", "maxspeed": "DE:zone30"}).forward == 24


def test_places_are_served_from_the_nearest_point_of_a_street(saved):
    town = Drawing()
    town.road((0, 0), (4, 0), (4, 1), (0, 1), (0, 0), oneway="yes")
    assert km(saved(town), (1, -0.05), (1.5, 0.02), (1.5, -0.1)) == [[0, 0.5, 0.5], [9.5, 0, 0], [9.5, 0, 0]]


def test_a_street_that_cannot_be_left_is_passed_over_and_far_snaps_are_named(saved):
    town = bypass()
    town.road((3, 0), (3, 0.3), oneway="yes")
    town.road((0, -0.3), (0.1, -0.3))
    path, text = saved(town), stops((0, -0.3), (3, 0.3), (1.5, -2))
    assert read(text, map=path).network.distance(0, 1) == pytest.approx(3, abs=0.01)
    assert read(text, map=path).network.distance(0, 2) == pytest.approx(1.5 + 2 * 1.3, abs=0.01)
    said = notices(text, map=path)
    assert "depot (300 m), s1 (300 m)" in said and "an estimate: s2 (2.0 km)" in said
    assert [finding.places for finding in check(read(text, map=path))] == [("s2",)]


def test_a_long_street_that_the_edge_of_the_map_cuts_off_is_passed_over_too(saved):
    town = Drawing()
    town.road((0, 0), (20, 0))
    town.road((1, 2), (4, 2))
    assert km(saved(town), (0, 0), (20, 0), (2.5, 2))[0][2] == pytest.approx(2.5 + 2 * 1.3, abs=0.01)


def test_a_depot_beyond_a_weak_bridge_is_blamed_and_not_its_customers(saved):
    town = Drawing()
    for tags, points in (({}, (0, 2)), ({"maxweight": "3"}, (2, 3)), ({}, (3, 6))):
        town.road(*((east, 0) for east in points), **tags)
    path, text = saved(town), stops((0, 0), (4, 0), (5, 0), (6, 0))
    said = notices(text, map=path, profile="truck")
    assert "The depot depot is cut off" in said and "cannot be served" not in said
    problem = read(stops((1, 0), (4, 0), (5, 0), (6, 0)), map=path, profile="truck")
    assert [finding.places for finding in check(problem)] == [("depot",)]
    assert reason_alone(Pricer(problem), "s1", Level()).startswith("The depot depot is cut off")
    assert km(path, (4, 0), (5, 0), (0, 0), profile="truck")[0] == [0, 1, NO_ROAD]


def test_a_bridge_beyond_the_crop_is_found(saved):
    town = Drawing()
    town.road(*((0, north) for north in range(13)), *((1, north) for north in range(12, -1, -1)))
    assert km(saved(town), (0, 0), (1, 0))[0][1] == pytest.approx(25, abs=0.02)


def random_grid(rng, size=5):
    """With its legal moves, and bans over one junction or two."""
    town, ways = Drawing(), {}
    for one in product(range(size), repeat=2):
        for other in ((one[0] + 1, one[1]), (one[0], one[1] + 1)):
            if max(other) < size:
                is_rim = any(one[axis] == other[axis] and one[axis] in (0, size - 1) for axis in (0, 1))
                oneway = "no" if is_rim else rng.choice(("no", "no", "yes", "-1"))
                number = town.road(one, other, oneway=oneway)
                ways |= {
                    pair: number
                    for pair, shut in (((one, other), "-1"), ((other, one), "yes"))
                    if oneway != shut
                }
    onward, banned = defaultdict(list), set()
    for one, other in ways:
        onward[one].append(other)
    for _ in range(14):
        run, length = list(rng.choice(sorted(ways))), rng.choice((3, 4))
        while len(run) < length and (choices := [node for node in onward[run[-1]] if node not in run]):
            run.append(rng.choice(choices))
        if len(run) == length and 0 < min(run[-2]) <= max(run[-2]) < size - 1:
            source, *via, target = (ways[pair] for pair in pairwise(run))
            only = length == 3 and not any(ban[:2] == tuple(run[:2]) for ban in banned) and rng.random() < 0.4
            if not any(rule == "only_straight_on" for rule in rules_from(town, source)):
                town.restrict("only_straight_on" if only else "no_left_turn", source, via or run[1], target)
                banned |= {(*run[:2], n) for n in onward[run[1]] if n != run[2]} if only else {tuple(run)}
    return town, onward, banned


def rules_from(town, way):
    return [rule.tags["restriction"] for rule in town.relations if rule.members[0][1] == way]


def fewest_blocks(onward, banned, start, end):
    """The slow twin: a search that remembers its last three junctions, and never turns round."""
    queue, seen = [(0, (start,))], set()
    while queue:
        blocks, last = heapq.heappop(queue)
        if last[-1] == end:
            return blocks
        for node in onward[last[-1]] if last not in seen else ():
            run = (*last, node)
            if last[-2:-1] != (node,) and run not in banned and run[-3:] not in banned:
                heapq.heappush(queue, (blocks + 1, run[-3:]))
        seen.add(last)
    return None


@pytest.mark.parametrize("seed", range(6))
def test_ways_obey_one_way_streets_and_banned_turns_as_a_plain_search_does(saved, seed, monkeypatch):
    if seed == 0:
        monkeypatch.setattr(router, "MOST_WORK_FOR_SCIPY", 0)
    town, onward, banned = random_grid(random.Random(seed))
    rim = [(0, 0), (0, 2), (2, 0), (4, 1), (3, 4), (1, 4), (4, 4), (4, 3)]
    problem = read(stops(*rim), map=saved(town))
    assert banned
    for (origin, start), (destination, end) in product(enumerate(rim), repeat=2):
        length = problem.network.distance(origin, destination)
        assert length == pytest.approx(fewest_blocks(onward, banned, start, end), abs=0.01)
        (leg,) = street_legs(problem, [origin, destination])
        assert sum(apart_km(*step) for step in pairwise(leg)) == pytest.approx(length, abs=0.01)


@pytest.mark.parametrize("most_edges", [0, graph.MOST_EDGES_WITH_TURNS])
@pytest.mark.parametrize(
    ("rule", "via_way", "tags", "length"),
    [
        ("no_straight_on", False, {}, 5),
        ("no_straight_on", True, {}, 5),
        ("only_left_turn", False, {}, 5),
        ("no_straight_on", False, {"except": "bus;motorcar"}, 3),
    ],
)
def test_a_banned_turn_is_not_taken_on_a_map_of_any_size(
    saved, monkeypatch, most_edges, rule, via_way, tags, length
):
    monkeypatch.setattr(graph, "MOST_EDGES_WITH_TURNS", most_edges)
    placing._graph.cache_clear()
    town = bypass()
    town.restrict(rule, 1, [2] if via_way else (1, 0), 4 if "only" in rule else 3 if via_way else 2, **tags)
    assert km(saved(town), (0, 0), (3, 0)) == [[0, length], [3, 0]]


def test_places_added_or_moved_later_get_real_distances_without_the_file(saved):
    path = saved(bypass(oneway="yes"))
    problem, afresh = read(stops((0, 0), (3, 0)), map=path), read(stops((0, 0), (1.2, 0), (2, 0.5)), map=path)
    path.unlink()
    edited = editing.add_stop(editing.move_place(problem, "s1", *at(1.2, 0)), *at(2, 0.5))
    done = measuring.completed(editing.add_stop(edited, *at(90, 0)))
    for name in ("distances", "times"):
        assert np.array_equal(getattr(done.travel, name).values[:3, :3], getattr(afresh.travel, name).values)
    assert [editing.ESTIMATED in stop.attributes for stop in done.stops] == [False, False, True]


def test_the_next_day_keeps_the_streets(saved):
    earlier = read(stops((0, 0), (3, 0)), map=saved(bypass(oneway="yes")))
    today = read(stops((0, 0), (3, 0), (2.5, 0)), carry_over=earlier)
    assert today.network.distance([0, 2], [2, 0]) == pytest.approx([2.5, 4.5], abs=0.01)


def test_a_result_draws_its_streets_without_the_map_or_the_cache(saved, tmp_path, monkeypatch):
    town = bypass(name="<b>Mill</b> Lane")
    town.way([at(0, 0.2), at(0.5, 0.2), at(0.5, 0.5), at(0, 0.2)], natural="water")
    path, customers, plan, out = (
        saved(town),
        tmp_path / "stops.csv",
        tmp_path / "plan.sol",
        tmp_path / "result.json",
    )
    customers.write_text(stops((0, 0), (3, 0)), "utf-8")
    plan.write_text("Route #1: 1\n", "utf-8")
    assert main(["evaluate", str(customers), str(plan), "--map", str(path), "--out", str(out)]) == 0
    path.unlink()
    monkeypatch.setenv("HEDGEROUTE_HOME", str(tmp_path / "elsewhere"))
    assert Result.load(out).plans[0].metrics["distance"] == pytest.approx(6, abs=0.01)
    for command in (["report"], ["export", "--plan", "p1"]):
        assert main([*command, str(out), "--out", str(tmp_path / "page.html")]) == 0
        page = (tmp_path / "page.html").read_text("utf-8")
        assert (
            'class="streets"' in page and 'class="water"' in page and "© OpenStreetMap contributors" in page
        )
        assert "&lt;b&gt;Mill" in page and "<b>Mill" not in page
    assert main(["export", str(out), "--plan", "p1", "--out", str(tmp_path / "plan.geojson")]) == 0
    exported = json.loads((tmp_path / "plan.geojson").read_text("utf-8"))
    assert list(at(1.5, 0)) in exported["features"][0]["geometry"]["coordinates"] and exported["attribution"]


def test_a_sheet_looks_closer_where_its_stops_would_cover_each_other(saved):
    town = Drawing()
    town.road((0, 0), (20, 0))
    problem = read(stops((0, 0), (8, 0), (19, 0), (19.1, 0), (19.2, 0)), map=saved(town))
    crowded, spread = (
        route_scene(problem, plan_of(ids).routes[0], 0) for ids in (["s1", "s2", "s3", "s4"], ["s1", "s2"])
    )
    assert [scene.view for scene in close_ups(crowded, 700, 320)] == [(at(19, 0), at(19.2, 0))]
    assert not close_ups(spread, 700, 320)


def test_xml_is_read_in_any_order_and_with_an_editors_ids():
    nodes = "".join(
        f'<node id="{id_}" lat="0" lon="{at(east, 0)[0]}"/>' for id_, east in ((7, 2), (-1, 0), (3, 1))
    )
    way = '<way id="-5"><nd ref="-1"/><nd ref="3"/><nd ref="7"/><tag k="highway" v="primary"/></way>'
    assert km(file(f'<osm version="0.6">{way}{nodes}</osm>', "edited.osm"), (0, 0), (2, 0))[0][1] == 2


def test_a_map_that_is_no_use_is_refused_with_the_cause(saved, tmp_path, monkeypatch):
    path, text = saved(bypass()), stops((0, 0), (3, 0))
    whole = path.read_bytes()
    for content, cause in (
        (whole[:-9], "was cut off before its end"),
        (whole[:30], "was cut off before its end"),
        (whole[:-30] + bytes(30), "is damaged"),
        (b'<osm version="0.6"><node id="1"', "was cut off"),
        (b"<html>Not found</html>", "is not an OpenStreetMap extract"),
        (b"", "is empty"),
    ):
        assert cause in refusal(text, map=file(content, "roads.osm.pbf"))
    assert "does not cover these places" in refusal(stops((900, 0), (903, 0)), map=path)
    assert "Cannot read" in refusal(text, map=tmp_path / "absent.pbf")
    assert "no profile 'bus'" in refusal(text, map=path, profile="bus")
    assert "give --map" in refusal(text, profile="truck")
    minutes = file(",depot,s1\ndepot,0,7\ns1,7,0\n")
    assert "not from both" in refusal(text, map=path, time_matrix=minutes)
    with pytest.raises(InputError, match="The times come from the map"):
        with_road_files(read(text, map=path), Dialect(), times=minutes)
    assert "need a latitude" in refusal(text.replace("lat,lon", "x,y"), map=path)
    monkeypatch.setattr(map_file, "MOST_MAP_BYTES", 100)
    assert "is too large" in refusal(text, map=path) and "geofabrik" in refusal(text, map=path)


def test_damaged_streets_in_a_result_are_refused(saved):
    problem = read(stops((0, 0), (3, 0)), map=saved(bypass()))
    streets = problem.travel.streets.replace(packed=problem.travel.streets.packed[:-20])
    with pytest.raises(InputError, match="saved streets are damaged"):
        street_legs(problem.replace(travel=problem.travel.replace(streets=streets)), [0, 1])


def test_an_extract_that_states_its_area_says_at_once_that_it_is_of_another_region(tmp_path):
    with pytest.raises(InputError, match=r"it is a map of latitude 0\.00 to 0\.11"):
        read(stops((900, 900), (903, 900)), map=Region(1).save(tmp_path / "region.osm.pbf"))
