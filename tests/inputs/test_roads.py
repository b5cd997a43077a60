import random

import numpy as np
import pytest

from hedgeroute.analysis.pool.evaluate import evaluate
from hedgeroute.cli import main
from hedgeroute.inputs.roads import osrm
from hedgeroute.inputs.roads.fetching import street_legs
from hedgeroute.problem.result import Result
from hedgeroute.problem.travel import NO_ROAD
from tests.build import plan_of
from tests.inputs.files import notices, read, refusal
from tests.inputs.servers import HELSINKI, PAIR, real_osrm, scripted, table


@pytest.fixture(scope="module")
def osrm_server():
    with real_osrm() as url:
        yield url


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(osrm, "RETRY_PAUSES", (0, 0))


def many(count):
    rng = random.Random(1)
    rows = (
        f"{n},,,{rng.uniform(60.165, 60.178):.5f},{rng.uniform(24.936, 24.953):.5f},1\n" for n in range(count)
    )
    return HELSINKI + "".join(rows)


def test_real_roads_are_longer_than_straight_lines_and_one_way(osrm_server):
    roads, straight = read(HELSINKI, osrm=osrm_server), read(HELSINKI, detour=1)
    legs = ([0, 1, 2], [1, 2, 3])
    ratio = roads.network.distance(*legs) / straight.network.distance(*legs)
    speed = roads.network.distance(*legs) / roads.network.plain_time(*legs) * 60
    assert ((ratio > 0.9) & (ratio < 3)).all() and ((speed > 5) & (speed < 60)).all()
    assert not roads.network.is_symmetric and not roads.network.is_estimated


def test_blocks_of_any_size_give_one_table_and_the_cache_outlasts_the_server(osrm_server):
    whole = read(many(130), osrm=osrm_server).travel
    with real_osrm("--max-table-size", "30") as strict:
        assert read(many(130), osrm=strict).travel.times == whole.times
        small = read(HELSINKI, osrm=strict)
    assert np.array_equal(small.travel.times.values, whole.times.values[:4, :4])
    assert read(HELSINKI, osrm=strict) == small


def test_drawn_streets_are_as_long_as_the_table_says(osrm_server):
    problem, walk = read(HELSINKI, osrm=osrm_server), [0, 1, 2, 3, 0]
    legs = street_legs(problem, walk, osrm_server)
    for leg, start, end in zip(legs, walk, walk[1:], strict=False):
        steps = np.diff(leg[1:-1], axis=0) * (111.2 * np.cos(np.radians(60.17)), 111.2)
        assert np.hypot(*steps.T).sum() == pytest.approx(problem.network.distance(start, end), rel=0.05)
    assert len(legs) == 4 and street_legs(problem, walk) == legs
    assert len(street_legs(read(many(130)), list(range(134)), osrm_server)) == 133


def test_a_far_snap_is_named_and_not_believed(osrm_server):
    text = HELSINKI + "z,Berlin,,52.52,13.40,1\n"
    assert "Berlin (z) (1,1" in notices(text, osrm=osrm_server)
    assert read(text, osrm=osrm_server).network.distance(0, 4) > 1100
    assert "does not cover these places" in refusal(PAIR.replace("60.1", "52.5"), osrm=osrm_server)


def test_an_unreachable_stop_is_named():
    with scripted(table(there=None)) as (url, _):
        assert "cannot be served: Island (a)" in notices(PAIR, osrm=url)
        assert read(PAIR, osrm=url).network.distance(0, 1) == NO_ROAD


def test_passing_trouble_is_retried():
    with scripted((503, ""), (429, ""), table()) as (url, requests):
        assert read(PAIR, osrm=url).network.distance(0, 1) == 1.5
    assert len(requests) == 3 and requests[0].startswith("/table/v1/driving/24.940000,60.170000;")


@pytest.mark.parametrize(
    ("answer", "cause", "tries"),
    [
        ((503, ""), "after 3 tries: it answered 503", 3),
        ((400, '{"code": "InvalidQuery", "message": "No."}'), "refused the request (InvalidQuery): No.", 1),
        ((200, "<html>"), "does not answer as an OSRM server does", 1),
        ((302, "", ("Location", "/elsewhere")), "redirects elsewhere", 1),
    ],
)
def test_a_failing_server_is_given_up_on(answer, cause, tries):
    with scripted(answer) as (url, requests):
        assert cause in refusal(PAIR, osrm=url)
    assert len(requests) == tries


def test_a_silent_server_times_out(monkeypatch):
    monkeypatch.setattr(osrm, "TIMEOUT_SECONDS", 0.05)
    with scripted(None) as (url, _):
        assert "after 3 tries: no answer in 0.05 s" in refusal(PAIR, osrm=url)


def test_what_is_no_address_or_no_map_is_refused():
    assert "is not a server's address" in refusal(PAIR, osrm="my server")
    with scripted(table()) as (url, requests):
        assert "user name or password" in refusal(PAIR, osrm=url.replace("//", "//me:secret@"))
        assert "need a latitude and a longitude" in refusal(PAIR.replace("lat,lon", "x,y"), osrm=url)
    assert not requests


def test_a_loaded_result_never_calls_the_server_named_in_it(tmp_path):
    saved = str(tmp_path / "result.json")
    with scripted(table()) as (url, requests):
        evaluate(read(PAIR, osrm=url), [plan_of("a")]).save(saved)
        loaded = Result.load(saved).problem
        assert street_legs(loaded, [0, 1, 0]) is None
        assert main(["report", saved, "--out", str(tmp_path / "report.html")]) == 0
        assert main(["export", saved, "--plan", "p1", "--out", str(tmp_path / "plan.geojson")]) == 0
        assert main(["solve", saved, "--iterations", "10", "--out", str(tmp_path / "again.json")]) == 0
    assert loaded.travel.osrm == url and len(requests) == 1


def test_a_map_does_not_keep_asking_a_failing_server():
    with scripted((503, "")) as (url, requests):
        assert [street_legs(read(PAIR), walk, url) for walk in ([0, 1], [1, 0])] == [None, None]
    assert len(requests) == 1
