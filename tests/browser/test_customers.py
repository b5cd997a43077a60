"""The Customers page and the history panel."""

import pytest
from playwright.sync_api import expect

from hedgeroute.inputs.samples import load_sample
from hedgeroute.problem.settings import Settings
from tests.browser.driver import wait_until
from tests.build import plan_of
from tests.inputs.files import read
from tests.inputs.servers import HELSINKI, PAIR, scripted, table
from tests.present.made_up import town


def upload(app, text):
    files = {"name": "monday.csv", "mimeType": "text/csv", "buffer": text.encode("cp1252")}
    app.page.locator("input[type=file]").first.set_input_files(files)


def fill(app, label, text):
    box = app.page.locator(f"input[aria-label='{label}']")
    box.fill(text)
    box.press("Enter")
    app.settle()


def open_tab(app, name):
    app.page.get_by_role("tab", name=name).click()
    app.settle()


def test_an_upload_is_previewed_corrected_checked_and_mended(app):
    page = app.open("customers", read(HELSINKI))
    upload(
        app, "Monday\nRef;Name;Latitude;Lng;Qty;Weight\n007;*Café*;52,65;-1,11;1;106\n2;Mill;52,61;-1,15;2;20"
    )
    expect(page.get_by_text("could each be the demand")).to_be_visible()
    app.choose("Demand", "Weight")
    expect(page.get_by_text("The file has no depot")).to_be_visible()
    fill(app, "Depot", "52.64, -1.14")
    fill(app, "Capacity", "30")
    app.press("Use this file")

    expect(page.get_by_text("*Café* (007) has a demand of 106")).to_be_visible()
    app.press("Split it into 4 visits")
    expect(page.get_by_text("The checks found nothing wrong")).to_be_visible()
    saved = app.server.store.load(app.server.store.entries()[0].id)
    assert (saved.problem.typical_demands, saved.problem.depots[0].y) == ((27, 27, 26, 26, 20), 52.64)


@pytest.mark.full_size
def test_places_are_added_changed_moved_and_removed_on_the_map(app):
    page = app.open("customers", read(HELSINKI))
    page.get_by_role("radio", name="Add customer").click()
    app.settle()
    app.map().locator("#map_div").click(position={"x": 300, "y": 150})
    added = wait_until(lambda: app.project.problem.stops[3:])[0]
    assert 60.16 < added.y < 60.18

    fill(app, "Demand", "lots")
    expect(page.get_by_text("'lots' is not a number")).to_be_visible()
    fill(app, "Demand", "5-9")
    wait_until(lambda: str(app.project.problem.demands[-1]) == "5..9")

    page.get_by_role("radio", name="Move").click()
    app.settle()
    app.map().locator("#map_div").click(position={"x": 300, "y": 250})
    wait_until(lambda: app.project.problem.stops[-1].y < added.y)
    app.press("Remove")
    wait_until(lambda: len(app.project.problem.stops) == 3)
    app.press("Undo")
    wait_until(lambda: len(app.project.problem.stops) == 4)


@pytest.mark.full_size
def test_a_saved_server_is_asked_only_once_the_user_says_so(app):
    with scripted(table()) as (url, requests):
        problem = read(PAIR)
        named = problem.replace(travel=problem.travel.replace(osrm=url))
        app.open("present", named, plans=[plan_of("a")])
        app.go("Customers")
        open_tab(app, "Roads")
        assert not requests
        app.press("Fetch roads")
        wait_until(lambda: app.project.problem.network.distance(0, 1) == 1.5)


@pytest.mark.full_size
def test_records_become_demands_and_a_replay_that_outlasts_a_reload(app):
    problem, settings = load_sample("waste")
    ids = list(problem.index_of)
    page = app.open("uncertainty", problem, settings, plans=[plan_of(*(ids[at::6] for at in range(6)))])
    open_tab(app, "Learn from records")
    app.press("Try this sample's made-up records")
    app.press("Use these demands")
    expect(page.get_by_text("the last 10 days are held back")).to_be_visible()
    assert not app.project.problem.demands[0].corners
    app.visit("uncertainty", app.project_id)
    open_tab(app, "Learn from records")
    expect(page.get_by_text("Replayed 10 days")).to_be_visible()
    page.get_by_role("slider").press("ArrowRight")
    expect(page.get_by_text("The demands in use hold back 25%")).to_be_visible()
    app.settle()
    expect(page.get_by_text("Replayed 10 days")).to_be_visible()
    open_tab(app, "Kinds of day")
    app.press("Add ordinary and busy days")
    expect(page.get_by_text("Loads in kg are simulated as any amount")).to_be_visible()
    (ordinary,), (busy,) = (day.cases for day in app.project.problem.days)
    assert all(more.most > usual.most for usual, more in zip(ordinary, busy, strict=True))


@pytest.mark.full_size
def test_the_replay_shows_the_chosen_plan_first_even_if_it_is_off_the_front(app):
    problem, _ = load_sample("waste")
    ids = list(problem.index_of)
    plans = [plan_of(*(ids[at::6] for at in range(6))), plan_of(*([stop] for stop in ids))]
    page = app.open("uncertainty", problem, Settings(demand_model="typical"), plans=plans, chosen="p2")
    open_tab(app, "Learn from records")
    app.press("Try this sample's made-up records")
    expect(page.get_by_test_id("glide-cell-0-0").first).to_contain_text("Plan p2, chosen")


def test_a_map_that_is_partly_out_of_sight_takes_its_first_click_where_it_was_aimed(app):
    page = app.open("customers", town())
    page.set_viewport_size({"width": 1366, "height": 600})
    app.settle()
    frame, box = app.map(), page.locator("iframe[title*=folium]").bounding_box()
    pixels = {stop.id: frame.evaluate("id => hedgeroute.pixelOf(id)", stop.id) for stop in town().stops}
    highest = min(pixels, key=lambda stop_id: pixels[stop_id]["y"])
    page.mouse.click(box["x"] + pixels[highest]["x"], box["y"] + pixels[highest]["y"], delay=80)
    expect(page.get_by_role("textbox", name="Name")).to_have_value(town().stop(highest).name)
