import threading

import pytest

from hedgeroute.inputs.roads import downloads
from hedgeroute.inputs.roads.measuring import map_of
from hedgeroute.inputs.travel.traffic import PRESETS
from hedgeroute.present.maps import interactive, tile_server
from hedgeroute.present.maps.scene import customer_scene
from hedgeroute.problem import editing
from hedgeroute.projects import road_jobs
from hedgeroute.projects.jobs import Job
from hedgeroute.projects.store import Store
from tests.inputs.files import read
from tests.inputs.servers import PAIR, scripted, table
from tests.pages.tab import Tab, saved_project
from tests.roads.drawing import ONE_STREET

ON_THE_STREET = "id,lat,lon\ndepot,0,0\na,0,0.01\nb,0,0.02\n"


def roads_tab(monkeypatch, text):
    return Tab(monkeypatch, saved_project(read(text))).go("customers", customer_tab="Roads")


def finish(tab):
    if job := road_jobs.job_of(tab.project_id):
        assert job.wait(60)
        tab.run()
    return tab


def test_fetched_streets_outlast_clicks_and_fit_a_problem_that_was_edited_meanwhile(monkeypatch):
    released = threading.Event()
    with scripted(lambda _: released.wait(60) and (200, ONE_STREET)) as (url, requests):
        tab = roads_tab(monkeypatch, ON_THE_STREET).enter("text_input", "Overpass server", url)
        assert not requests and any(str(url.rpartition(":")[2]) in one.value for one in tab.app.caption)
        tab.press("Fetch the streets").enter("button_group", "Start from", "City")
        moved = editing.move_place(tab.project.problem, "a", 0.015, 0)
        Store().change(tab.project_id, lambda project: project.replace(problem=moved))
        released.set()
        problem = finish(tab).project.problem
    assert problem.network.distance([0, 0], [1, 2]) == pytest.approx([1.668, 2.224], abs=0.002)
    assert problem.travel.traffic == PRESETS["City"] and not problem.stops[0].attributes
    by_bike = finish(tab.enter("button_group", "Driven by", "bike")).project.problem
    assert by_bike.network.plain_time(0, 2) == pytest.approx(2.224 / 16 * 60, abs=0.01)


def test_stop_ends_the_wait_for_a_silent_server_and_a_failure_is_told(monkeypatch):
    with scripted(None) as (url, _):
        tab = roads_tab(monkeypatch, PAIR).enter("text_input", "Server address", url).press("Fetch roads")
        tab.press("Stop").run()
        assert not road_jobs.job_of(tab.project_id) and tab.project.problem.network.is_estimated
    with scripted((200, "<html>"), table()) as (url, _):
        assert (
            "does not answer as"
            in finish(tab.enter("text_input", "Server address", url).press("Fetch roads")).messages
        )
        assert finish(tab.press("Fetch roads")).project.problem.travel.osrm == url


def test_a_downloaded_extract_is_read_where_it_lies(monkeypatch, tmp_path):
    monkeypatch.setattr(downloads.platformdirs, "user_downloads_path", lambda: tmp_path)
    (path := tmp_path / "my town.osm").write_text(ONE_STREET, "utf-8")
    (tmp_path / "unfinished.osm.pbf").touch()
    assert downloads.downloaded_extracts() == {str(path): "my town.osm (1 MB)"}
    assert {downloads.typed_path(text) for text in (f'"{path}" ', path.as_uri(), "My Town")} == {path}
    tab = roads_tab(monkeypatch, ON_THE_STREET)
    tab.enter("selectbox", "An extract on this computer, of up to 4 GB", str(path))
    assert finish(tab).project.problem.travel.streets.name == path.name
    assert map_of(tab.project.problem.travel.streets).path == path
    assert (
        finish(tab.enter("button_group", "Driven by", "bike")).project.problem.travel.streets.profile
        == "bike"
    )


def test_tiles_come_from_the_chosen_server_or_from_none(monkeypatch):
    own = "http://127.0.0.1:9/{z}/{x}/{y}.png"
    tab = roads_tab(monkeypatch, ON_THE_STREET)
    scene = customer_scene(tab.project.problem)
    for setting, address in (
        ("", tile_server.OPENSTREETMAP),
        (own, own),
        ("off", "off"),
        ("mistyped", "off"),
    ):
        monkeypatch.setenv("HEDGEROUTE_TILES", setting)
        assert tile_server.chosen() == address
    tab.enter("button_group", "Background of the maps", "another")
    assert "not a tile server's address" in tab.enter("text_input", "Tile address", own + "{{7*7}}").messages
    tab.enter("text_input", "Tile address", own)
    assert interactive.tiles(scene)[0] == own and "tiles from 127.0.0.1" in interactive.tiles(scene)[1]
    tab.enter("button_group", "Background of the maps", "off")
    page = interactive.base_map(scene._replace(credit="Owed")).get_root().render()
    assert "L.tileLayer(" not in page and "Owed" in page


@pytest.mark.parametrize("is_stopped", [False, True])
def test_solve_waits_for_the_roads_and_is_dropped_with_them(tab, monkeypatch, is_stopped):
    started, may_end, problem = [], threading.Event(), tab.project.problem
    monkeypatch.setattr(Job, "start", lambda _, label, **__: started.append(label))
    road_jobs.start(tab.project_id, lambda *_: may_end.wait(60) and problem)
    job = road_jobs.job_of(tab.project_id)
    tab.go("solve").press("Solve")
    assert not started and any("as soon as the roads are ready" in own.value for own in tab.app.caption)
    if is_stopped:
        job.stop()
    may_end.set()
    assert job.wait(60)
    tab.go("customers").run()
    assert started == ([] if is_stopped else ["Solve"])
