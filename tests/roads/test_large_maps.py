"""A map that is cut before it is read gives what libosmium gives when it reads all of it."""

import numpy as np
import osmium
import pytest

from hedgeroute.inputs.roads import map_file
from hedgeroute.inputs.roads.area import Area, Crop, apart_km
from hedgeroute.inputs.roads.cache import cache_folder
from hedgeroute.inputs.roads.extract import read_streets
from hedgeroute.inputs.roads.geocoding.gazetteer import read_gazetteer
from hedgeroute.inputs.roads.large import parts
from hedgeroute.inputs.roads.large.wire import Spans, packed
from hedgeroute.inputs.roads.map_file import kept_map, open_map
from hedgeroute.inputs.roads.profiles import Vehicle
from hedgeroute.inputs.roads.progress import unwatched
from hedgeroute.inputs.roads.street_map import unpacked
from tests.inputs.files import read, refusal
from tests.roads.drawing import at
from tests.roads.region import Region, street_name
from tests.roads.test_streets import bypass, stops


@pytest.fixture(autouse=True)
def every_map_is_large(monkeypatch):
    monkeypatch.setattr(map_file, "LARGE_FROM_BYTES", 0)


def passes(text, **options):
    """The problem, and which passes over the whole file it took."""
    said = []
    problem = read(text, on_progress=lambda _, doing: said.append(doing), **options)
    return problem, [doing.split()[0] for doing in dict.fromkeys(said) if doing.endswith(", once")]


def test_numbers_survive_packing():
    numbers = np.random.default_rng(0).integers(-(2**61), 2**61, 500) >> np.arange(500) % 62
    for as_steps in (False, True):
        assert np.array_equal(Spans.of(packed(numbers, as_steps)).numbers(as_steps)[0], numbers)


def test_a_part_of_a_real_map_has_the_same_streets_water_and_houses(published, monkeypatch, tmp_path):
    area = Area(9.50, 47.06, 9.51, 47.07)
    found = []
    for large_from in (0, 10**9):
        monkeypatch.setattr(map_file, "LARGE_FROM_BYTES", large_from)
        monkeypatch.setenv("HEDGEROUTE_HOME", str(tmp_path / str(large_from)))
        file = open_map(published / "maps" / "liechtenstein.osm.pbf")
        streets = unpacked(read_streets(file, Crop.around(area), Vehicle.of("bike"), unwatched))
        houses = read_gazetteer(file, addresses=["Balzers"]).houses
        near = {house for house in houses if area.widened(5).holds(house.x, house.y)}
        found.append((streets.packed(), near, len(houses)))
    assert found[0][:2] == found[1][:2] and 100 < len(found[0][1]) < found[0][2] < found[1][2]
    assert streets.turn_rules and streets.water.x.size


def test_a_part_keeps_banned_turns_and_the_whole_of_a_ferry(tmp_path):
    town = bypass()
    town.restrict("no_straight_on", 1, (1, 0), 2, type="restriction:motorcar")
    town.road((3, 1), (6, 1))
    legs = [
        town.way([at(*point) for point in leg])
        for leg in (((3, 0), (3, 1)), ((3, 1), (3, 200)), ((3, 200), (3, 400)))
    ]
    town.relation([("w", leg, "") for leg in legs], route="ferry", motorcar="yes", duration="400:00")
    problem, took = passes(stops((0, 0), (3, 0), (3.5, 1)), map=town.save(tmp_path / "town.osm.pbf"))
    assert took == ["Cutting"] and problem.network.distance(0, 1) == pytest.approx(5, abs=0.01)
    assert problem.network.plain_time(1, 2) == pytest.approx(60 + 1.2, abs=0.2)


def test_a_region_is_gone_through_once_and_its_part_outlives_it(tmp_path):
    region = Region(4)
    path = region.save(tmp_path / "region.osm.pbf")
    texts, points = zip(*(region.address(0, house) for house in (5, 90, 200)), strict=True)
    # Every town has the last one's street.
    orders = f'id,address\ndepot,"{texts[0]}"\na,"{texts[1]}"\nb,{texts[2].partition(",")[0]}\n'
    assert "more than one place" in refusal(orders, map=path)
    orders = orders.replace(texts[2].partition(",")[0], f'"{texts[2]}"')
    problem, took = passes(orders, map=path)
    assert not took and all(
        apart_km((p.x, p.y), point) < 0.02 for p, point in zip(problem.places, points, strict=True)
    )
    assert passes(orders, map=path, profile="bike")[1] == []
    assert street_name(15, 1) not in {house.street for house in read_gazetteer(path, addresses=texts).houses}
    assert "Not one address was found" in refusal("id,address\ndepot,1 Nowhere\na,2 Nowhere\n", map=path)

    streets = problem.travel.streets
    assert kept_map(streets.name, streets.key).path == path
    path.unlink()
    assert kept_map(streets.name, streets.key).is_part
    text, point = region.address(0, 700)
    tomorrow = read(f'id,address\nc,"{text}"\n', carry_over=problem).stops[0]
    assert apart_km((tomorrow.x, tomorrow.y), point) < 0.02


def test_a_stop_leaves_nothing_behind(tmp_path):
    def stop(share, doing):
        if doing.startswith("Cutting") and share > 0.1:
            raise KeyboardInterrupt

    path = bypass().save(tmp_path / "town.osm.pbf")
    with pytest.raises(KeyboardInterrupt):
        read(stops((0, 0), (3, 0)), map=path, on_progress=stop)
    assert not list(cache_folder().glob("parts/*/*"))


def test_an_unusual_file_is_read_whole_while_that_fits_and_a_damaged_one_is_refused(tmp_path, monkeypatch):
    usual, text = bypass().save(tmp_path / "town.osm.pbf"), stops((0, 0), (3, 0))
    with osmium.SimpleWriter(
        osmium.io.File(str(sparse := tmp_path / "sparse.pbf"), "pbf,pbf_dense_nodes=false")
    ) as writer:
        for item in osmium.FileProcessor(usual):
            writer.add(item)
    assert read(text, map=sparse).network.distance(0, 1) == pytest.approx(3, abs=0.01)
    monkeypatch.setattr(parts, "MOST_WHOLE_MAP_BYTES", 0)
    assert "cannot be cropped, as its nodes are not dense" in refusal(text, map=sparse, profile="bike")
    usual.write_bytes(usual.read_bytes()[:-30] + bytes(30))
    assert "is damaged" in refusal(text, map=usual) and "is not a file" in refusal(text, map=tmp_path)
