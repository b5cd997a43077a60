import re

import pytest
from playwright.sync_api import expect

from hedgeroute.inputs.roads.geocoding.gazetteer import read_gazetteer
from hedgeroute.inputs.samples import FOLDER
from hedgeroute.problem.editing import ESTIMATED
from tests.inputs.files import CLEAN, read
from tests.waiting import wait_until

HEDGEFORD = FOLDER / "hedgeford.osm.pbf"
PAINTED = """() => [...document.querySelectorAll('.streets canvas')].some(
    (tile) => tile.getContext('2d').getImageData(0, 0, tile.width, tile.height).data.some(Boolean))"""


def look_up(app, customers, extract):
    app.upload("orders.csv", customers.encode())
    expect(app.page.get_by_text("addresses to find")).to_be_visible()
    app.upload(extract.name, extract.read_bytes(), app.page.locator("[class*=st-key-extract-]"))
    expect(app.page.get_by_text(re.compile(r"Addresses: \d+ sure"))).to_be_visible()
    app.settle()


@pytest.mark.full_size
def test_addresses_are_confirmed_and_placed_by_a_click_and_new_places_get_real_ways(app):
    houses = [house for house in read_gazetteer(HEDGEFORD).houses if house.number][::150]
    rows = [f"{number or 'depot'},{house.number} {house.street}" for number, house in enumerate(houses)]
    page = app.open("customers", read(CLEAN))
    look_up(app, "\n".join(["id,address", *rows, "odd,999 Fen Road", "lost,1 <i>Nowhere</i>"]), HEDGEFORD)
    expect(page.get_by_text(f"{len(houses)} sure, 1 doubtful, 1 missing")).to_be_visible()
    expect(page.get_by_role("button", name="Use this file")).to_be_disabled()
    app.press("It is there")
    expect(page.get_by_text("1 <i>Nowhere</i> · lost")).to_be_visible()
    page.frame_locator("iframe[title*=folium]").locator("#map_div").click(position={"x": 200, "y": 150})
    expect(page.get_by_text("Is it at the red mark?")).to_be_visible()
    assert "nowhere" not in (app.server.home / "addresses.json").read_text("utf-8")
    app.press("Put it here")
    app.press("Take it back")
    expect(page.get_by_text("1 missing")).to_be_visible()
    assert "nowhere" not in (app.server.home / "addresses.json").read_text("utf-8")
    page.frame_locator("iframe[title*=folium]").locator("#map_div").click(position={"x": 200, "y": 150})
    app.press("Put it here")
    app.press("Use this file")
    expect(page.get_by_text("follow the streets of a made-up town")).to_be_visible()
    app.project_id = re.search(r"project=([\w-]+)", page.url)[1]
    assert len(app.project.problem.stops) == len(houses) + 1
    assert "999 fen road" in (app.server.home / "addresses.json").read_text("utf-8")

    app.settle()
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()  # the streets came with the upload
    app.map().wait_for_function(PAINTED)
    page.get_by_text("Add customer").click()
    app.settle()
    app.map().locator("#map_div").click(position={"x": 420, "y": 300})
    wait_until(lambda: len(app.project.problem.stops) == len(houses) + 2)
    assert ESTIMATED not in app.project.problem.stops[-1].attributes
    page.reload()
    app.settle()
    page.keyboard.press("Control+z")
    wait_until(lambda: len(app.project.problem.stops) == len(houses) + 1)
    assert app.project.problem.travel.streets


def test_an_empty_weight_in_a_file_of_addresses_is_named_and_its_row_can_be_left_out(app):
    page = app.open("customers", read(CLEAN))
    orders = (FOLDER / "orders.csv").read_bytes().replace(b"Street,75,", b"Street,,", 1)
    app.upload("orders.csv", orders.replace(b" Road,", b"x Road,", 1))
    expect(page.get_by_text("row 3 (4102 Hawthorn Hotel), column 'Weight (kg)'")).to_be_visible()
    app.settle()
    page.get_by_text("Leave out the rows that cannot be read").click()
    expect(page.get_by_text("35 addresses to find")).to_be_visible()
    app.settle()
    app.upload(HEDGEFORD.name, HEDGEFORD.read_bytes(), app.page.locator("[class*=st-key-extract-]"))
    expect(app.page.get_by_text(re.compile(r"Addresses: \d+ sure"))).to_be_visible()
    expect(page.get_by_role("button", name="It is there")).to_be_visible()  # and not left out with the row
    expect(page.get_by_text("on a street that is spelt differently")).to_be_visible()


@pytest.mark.full_size
def test_a_stray_click_does_not_move_the_depot_and_an_invented_one_stays_flagged(app):
    page = app.open("customers", read(CLEAN))
    app.upload("no-depot.csv", b"id,lat,lon\na,52.6,-1.1\nb,52.62,-1.15\nc,52.65,-1.12")
    expect(page.get_by_text("The file has no depot")).to_be_visible()
    app.settle()
    depot = page.get_by_role("textbox", name="Depot")
    app.map().locator("#map_div").click(position={"x": 120, "y": 150})
    expect(page.get_by_text("Is the depot at the red mark?")).to_be_visible()
    expect(depot).to_have_value("")
    app.press("Put the depot here")
    expect(depot).to_have_value(re.compile(r"52\.\d+, -1\.\d+"))
    depot.fill("")
    depot.press("Enter")
    app.settle()
    app.press("Use this file")
    expect(page.get_by_text("The file had no depot")).to_be_visible()
    app.press("Keep it there")
    expect(page.get_by_text("The file had no depot")).to_be_hidden()
