"""OSRM, Overpass, Nominatim and Photon, as mocks on loopback. Time is a number that sleeping adds to."""

import json
import re
import time
from email.utils import formatdate
from importlib.metadata import version

import pytest

from hedgeroute.inputs.roads import fetching, overpass, towns, web
from hedgeroute.inputs.roads.area import Area, Crop
from hedgeroute.inputs.roads.geocoding import geocoders
from hedgeroute.util.errors import InputError
from tests.inputs.files import notices, read, refusal
from tests.inputs.servers import HELSINKI, PAIR, scripted, table
from tests.roads.drawing import ONE_STREET

ON_THE_STREET = "id,name,lat,lon\ndepot,,0.0001,0.0001\na,Secret Bakery,0.0001,0.0171\n"
ADDRESSES = 'id,lat,lon,address\ndepot,47.1,9.5,\na,,,"Hauptstr. 5, Vaduz"\n'


class Clock:
    now = 0.0

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(web, "pacer", web.Pacer(lambda: clock.now, clock.sleep))
    return clock


def osrm_table(is_closed=lambda origin, destination: False):
    def answer(request):
        points = request.partition("?")[0].rpartition("/")[2].split(";")
        count = request.partition("sources=")[2].partition("&")[0].count(";") + 1
        cells = [
            [None if a != b and is_closed(a, b) else 900 for b in points[count:]] for a in points[:count]
        ]
        return 200, json.dumps({"distances": cells, "durations": cells, "sources": [{"distance": 3}] * count})

    return answer


@pytest.mark.parametrize(("is_local", "times"), [(False, [0, 1, 2, 3]), (True, [0, 0, 0, 0])])
def test_a_server_that_is_not_local_is_asked_once_a_second(clock, monkeypatch, is_local, times):
    monkeypatch.setattr(web, "is_local", lambda url: is_local)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(fetching, "BLOCK", 2)
    asked = []
    with scripted(lambda request: asked.append(clock.now) or osrm_table()(request)) as (url, _):
        read(HELSINKI, osrm=url)
    assert asked == times


def test_what_counts_as_local():
    hosts = ("localhost:5000", "127.0.0.1", "[::1]:80", "192.168.1.9", "osrm.example", "localhost.example")
    assert [web.is_local(f"http://{host}") for host in hosts] == [True] * 4 + [False] * 2


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(clock, as_date):
    header = formatdate(time.time() + 40, usegmt=True) if as_date else "40"
    with scripted((429, "", ("Retry-After", header)), table()) as (url, _):
        assert read(PAIR, osrm=url).network.distance(0, 1) == 1.5
    assert 30 < clock.now <= 40 if as_date else clock.now == 40


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="a process cannot change its time zone here")
def test_a_date_without_a_zone_is_in_utc_wherever_the_user_is(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        time.tzset()
        asked = web._seconds_asked(time.asctime(time.gmtime(time.time() + 4000)))
    time.tzset()
    assert 3000 < asked <= 4000


def test_a_long_retry_after_is_passed_on_and_still_kept_to(clock):
    with scripted((503, "", ("Retry-After", "3600")), table()) as (url, requests):
        assert all("left alone for 3,600 s" in refusal(PAIR, osrm=url) for _ in range(2))
    assert len(requests) == 1 and clock.now == 0


@pytest.mark.parametrize("message", ["Could not find a matching segment for coordinate 2", "No segment"])
def test_the_stop_behind_no_segment_is_named(message):
    refused = 400, json.dumps({"code": "NoSegment", "message": message})
    with scripted(lambda request: refused if "60.1745" in request else osrm_table()(request)) as (url, _):
        assert "has no road near Park (b), at latitude 60.1745" in refusal(HELSINKI, osrm=url)


def test_a_depot_that_is_cut_off_is_blamed_and_not_its_customers():
    with scripted(osrm_table(lambda origin, _: "60.1699" in origin)) as (url, _):
        said = notices(HELSINKI, osrm=url)
    assert "The depot Yard (D) is cut off" in said and "Harbour" not in said


def test_overpass_is_sent_bounds_alone_and_only_once(clock):
    with scripted((429, "Too many"), (200, ONE_STREET)) as (url, requests):
        said = notices(ON_THE_STREET, overpass=url)
        assert read(ON_THE_STREET, overpass=url).network.distance(0, 1) == pytest.approx(1.89, abs=0.01)
    assert len(requests) == 2 and clock.now == 30 and f"are sent to {url}" in said
    assert (
        requests[0].startswith("/api/interpreter?data=")
        and "way[highway](-0.04,-0.04,0.04,0.06)" in requests[0]
    )
    assert "0.0171" not in requests[0] and "Secret" not in requests[0]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((504, ""), "after 2 tries: it answered 504 Gateway Timeout. It is too busy"),
        ((406, ""), "Trying again will not help. Load an extract"),
        ((400, "<p><strong>Error</strong>: line 1: parse error</p>"), "line 1: parse error"),
        (
            (200, ONE_STREET.replace("</osm>", "<remark> runtime error: Query timed out </remark></osm>")),
            "timed out",
        ),
        ((200, ONE_STREET[:-20]), "was cut off"),
        ((200, ONE_STREET, ("Content-Length", "99999")), "the connection broke off"),
        ((200, "<html>Welcome</html>"), "does not answer as an Overpass server does"),
        ((200, '<osm version="0.6"></osm>'), "has no streets there"),
        ((301, "", ("Location", "/elsewhere")), "redirects elsewhere"),
    ],
)
def test_a_bad_answer_from_overpass_is_never_taken_for_a_map(answer, cause):
    with scripted(answer) as (url, _):
        assert cause in refusal(ON_THE_STREET, overpass=url)


def test_a_large_area_is_not_fetched():
    with scripted((200, ONE_STREET)) as (url, requests), pytest.raises(InputError, match="geofabrik"):
        overpass.fetch_map(url, Crop.around(Area(9, 47, 10, 48)))
    assert not requests


def test_the_public_server_gets_small_requests_and_its_policy_is_told(monkeypatch):
    hosts = ("overpass-api.de", "z.overpass-api.de", "my-overpass-api.de", "[")
    assert [overpass.is_public(f"https://{host}/api") for host in hosts] == [True, True, False, False]
    monkeypatch.setattr(overpass, "_PUBLIC_DOMAINS", ("127.0.0.1",))
    with scripted((200, ONE_STREET)) as (url, requests):
        assert "does not cover commercial or daily work" in notices(ON_THE_STREET, overpass=url)
        assert "at most 600 km²" in refusal(f"{ON_THE_STREET}b,,0.25,0.25\n", overpass=url)
    assert len(requests) == 1


def test_a_fetched_map_serves_what_lies_within_it():
    with scripted((200, ONE_STREET)) as (url, requests):
        for side, with_addresses, asked in (
            (0.1, False, 1),
            (0.02, False, 1),
            (0.02, True, 2),
            (0.15, False, 3),
        ):
            overpass.fetch_map(url, Crop.around(Area(0, 0, side, side)), with_addresses)
            assert len(requests) == asked
    assert requests.agents == {
        f"Hedgeroute/{version('hedgeroute')} (route planning on the user's own computer)"
    }


def places(*rows):
    elements = []
    for name, rank, lat, *areas in rows:
        elements.append({"type": "node", "lat": lat, "lon": 7.4, "tags": {"name": name, "place": rank}})
        elements += [
            {"type": "area", "tags": {"name": area, "admin_level": level}}
            for area, level in zip(areas, "24", strict=False)
        ]
    return 200, json.dumps({"elements": elements})


@pytest.mark.parametrize(
    ("typed", "asked"),
    [
        ("monaco", "Monaco"),
        ("Monte-Carlo", "Monte-Carlo"),
        ("monte carlo", "Monte-Carlo"),
        ("AIX EN PROVENCE", "Aix-en-Provence"),
        ('Va"duz', 'Va\\"duz'),
    ],
)
def test_a_town_is_found_however_it_is_typed_and_asked_for_once(typed, asked):
    with scripted(places(("Monte-Carlo", "suburb", 43.7, "Monaco"))) as (url, requests):
        assert {str(towns.find_town(url, typed)) for _ in range(2)} == {"Monte-Carlo, Monaco"}
    assert len(requests) == 1 and f'["name"="{asked}"]' in requests[0] and "suburb" in requests[0]


def test_accents_may_be_left_out_and_a_server_may_lack_areas():
    no_areas = 200, json.dumps({"elements": [], "remark": "runtime error: open64: osm3s_areas"})
    with scripted(places(), no_areas, places(("Zürich", "city", 47.4))) as (url, requests):
        assert towns.find_town(url, "zurich").at == (7.4, 47.4)
    assert (
        re.search(re.search(r'name~"(.*?)",i', requests[2])[1], "Zürich", re.I) and "is_in" not in requests[2]
    )


def test_towns_of_one_name_are_told_apart_by_their_country():
    rows = [("Paris", "city", 48.9, "France"), ("Paris", "town", 33.7, "United States", "Texas")]
    with scripted(places(*rows, ("Paris", "suburb", 48.91, "France")), (200, ONE_STREET)) as (url, _):
        with pytest.raises(
            InputError, match=r"Paris, France \(48.90, 7.40\); Paris, Texas, United States \(33.70, 7.40\)\.$"
        ):
            towns.find_town(url, "Paris")
        with pytest.raises(InputError, match="No 'Paris' is known in Peru"):
            towns.find_town(url, "Paris, Peru")
        assert towns.map_around(url, "Paris, texas", 3).name == "the map around Paris, Texas, United States"


def geocoded(kind, number):
    if kind == "nominatim":
        address = {"road": "Hauptstraße", "house_number": number, "town": "Vaduz"}
        return 200, json.dumps([{"lat": "47.14", "lon": "9.52", "address": address}])
    properties = {"street": "Hauptstraße", "housenumber": number, "city": "Vaduz"}
    return 200, json.dumps(
        {"features": [{"geometry": {"coordinates": [9.52, 47.14]}, "properties": properties}]}
    )


@pytest.mark.parametrize("kind", ["nominatim", "photon"])
def test_a_named_geocoder_is_asked_once_and_its_guesses_are_not_believed(kind):
    with scripted(geocoded(kind, "5"), geocoded(kind, "5"), (200, '"?"')) as (url, requests):
        assert [read(ADDRESSES, **{kind: url}).stops[0].y for _ in range(2)] == [47.14, 47.14]
        assert len(requests) == 1 and "q=Hauptstr.+5%2C+Vaduz" in requests[0]
        assert "has no number 7" in refusal(ADDRESSES.replace(" 5", " 7"), **{kind: url})
        assert "does not answer as" in refusal(ADDRESSES.replace(" 5", " 9"), **{kind: url})


def test_openstreetmaps_own_nominatim_is_asked_four_times_a_minute(clock, monkeypatch):
    assert geocoders.Geocoder("nominatim", "https://nominatim.openstreetmap.org").seconds_apart == 15
    monkeypatch.setattr(geocoders, "_OPENSTREETMAP", ("127.0.0.1",))
    monkeypatch.setattr(web, "is_local", lambda url: False)
    monkeypatch.setenv("no_proxy", "*")
    asked = []
    with scripted(lambda _: asked.append(clock.now) or geocoded("nominatim", "5")) as (url, _):
        read(f"{ADDRESSES}b,,,5 Hauptstr.\nc,,,Hauptstrasse 5\n", nominatim=url)
    assert asked == [0, 15, 30]
