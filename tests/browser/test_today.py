"""Two days in a row on the Today page, and the sheet that a driver gets."""

import pytest
from playwright.sync_api import expect

from hedgeroute import Problem, Settings
from hedgeroute.search.warmup import WORKDAY, warm_up
from tests.browser.hands import Hands
from tests.browser.test_present import download
from tests.build import plan_of

SHOPS = {"a": 0.02, "b": 0.04, "c": 0.06, "d": -0.02, "e": -0.04}
TUESDAY = b"id,lat,lon,demand\na,,,\nb,,,\nd,,,\ne,,,\nf,52.01,0.03,5\n"


def round_of_shops():
    return Problem(
        name="Monday",
        geographic=True,
        load_unit="kg",
        depots=[{"id": "yard", "x": 0, "y": 52}],
        stops=[
            {
                "id": id_,
                "name": f"<b>Shop {id_}</b>",
                "x": x,
                "y": 52.01,
                "demand": "triangle(8, 10, 12)",
                "service": 5,
            }
            for id_, x in SHOPS.items()
        ],
        fleet=[{"name": "van", "capacity": 40, "count": 2, "shift_start": 480}],
    )


def set_time(app, time):
    field = app.page.get_by_role("textbox", name="Time now")
    field.fill(time)
    field.press("Enter")
    app.settle()


def open_tab(app, name):
    app.page.get_by_role("tab", name=name).click()
    app.settle()


def load(app, name, content):
    events = app.page.locator(".event").count()
    app.press("Load files")
    app.upload(name, content, app.page.get_by_test_id("stPopoverBody"))
    expect(app.page.locator(".event")).to_have_count(events + 1)
    app.page.keyboard.press("Escape")
    app.settle()


def facts(app):
    fleet = app.project.today.problem.fleet
    return {fact.place: fact.amount for own in fleet if own.underway for fact in own.underway.facts}


def ticked_on_a_phone(app, browser, tmp_path):
    phone = app.new_page(browser, (360, 700))
    app.press("Sheets")
    phone.goto(download(app, "Phone sheets", tmp_path).as_uri())
    app.page.keyboard.press("Escape")
    phone.get_by_text("Route 2").click()
    shop = phone.get_by_role("listitem").filter(has_text="<b>Shop d</b>")
    shop.get_by_label("Done").check()
    shop.get_by_label("Time").fill("08:09")
    shop.get_by_label("Amount").fill("9")
    slip = phone.get_by_role("listitem").filter(has_text="<b>Shop e</b>").get_by_label("Done")
    slip.check()
    slip.uncheck()
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    with phone.expect_download() as saved:
        phone.get_by_role("button", name="Save my ticks").click()
    ticks = saved.value.path().read_bytes()
    phone.close()
    return ticks


def tick_on_the_board(app):
    page = app.page
    hands = Hands(app)
    expect(page.get_by_text("No news from routes 1 and 2")).to_be_visible()
    page.get_by_role("button", name="Done up to <b>Shop b</b>").click()
    expect(hands.lane(1)).to_contain_text("2 of 3 stops done")
    page.get_by_role("button", name="Take back: Ticked off 2 stops on route 1").click()
    expect(hands.lane(1)).to_contain_text("0 of 3 stops done")
    hands.chip("a").click()
    page.locator(".footer").get_by_label("Amount").fill("27")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Route 1 will be full, most likely at <b>Shop c</b>")).to_be_visible()
    return hands


@pytest.mark.full_size
def test_two_days_in_a_row(app, browser, tmp_path):
    warm_up(WORKDAY)
    settings = Settings(levels=0.9, iterations=300, workers=1)
    page = app.open("today", round_of_shops(), settings, [plan_of("abc", "de")], chosen="p1")
    expect(page.get_by_role("checkbox", name="Goods are tied")).to_be_checked()
    page.get_by_text("Goods are tied to their customer").click()
    app.settle()
    app.press("Start the day")
    set_time(app, "08:12")
    hands = tick_on_the_board(app)
    ticks = ticked_on_a_phone(app, browser, tmp_path)
    assert b'"e",no,,2,v' in ticks
    load(app, "ticks.csv", ticks)
    load(app, "table.csv", b"id,done_at,amount\na,08:10,\nzz,08:10,1\nb,15:00,1\n")
    expect(page.get_by_text("no customer has that id): 'zz'")).to_be_visible()
    assert facts(app) == {"a": 27, "d": 9}

    hands.menu(2, "It has broken down")
    expect(page.locator(".tray")).to_contain_text("Its vehicle has broken down.")
    page.get_by_role("button", name="Take back: Route 2 broke down").click()
    expect(page.locator(".tray")).to_contain_text("Every stop is on a route.")
    app.press("Re-plan the rest")
    expect(page.get_by_text("Driver of route 2")).to_be_visible()
    expect(page.get_by_text("Route 2 did not load for")).to_be_visible()
    app.press("Use this plan")
    page.reload()
    expect(page.get_by_label("Events")).to_contain_text("Driver of route 2")
    expect(page.locator(".figures")).to_contain_text("100%")
    assert [route.stops[0] for route in app.project.today.plans[0].routes] == ["a", "d"]

    open_tab(app, "Close the day")
    app.upload(
        "all.csv", b"id,done_at,amount\nb,08:40,11\nc,08:55,12\ne,08:20,10\n", page.get_by_role("tabpanel")
    )
    expect(page.get_by_text("not ticked off")).to_be_hidden()
    app.press("Close the day")
    expect(page.get_by_text("1 of 1 closed day passed without trouble")).to_be_visible()
    monday = app.project

    app.upload("Tuesday.csv", TUESDAY, page.get_by_test_id("stMain"))
    expect(page.get_by_text("1 new, 1 gone")).to_be_visible()
    app.press("Use this file")
    app.project_id = app.server.store.entries()[0].id
    app.press("Show the price of familiar routes")
    app.press("Choose this plan")
    tuesday = app.project
    assert (tuesday.name, tuesday.problem.fleet, tuesday.settings) == (
        "Tuesday",
        monday.problem.fleet,
        settings,
    )
    assert str(tuesday.problem.demands[0]) == "triangle(8.07, 10.4, 18.1)"
    app.press("Start the day")
    open_tab(app, "Close the day")
    app.upload("all.csv", b"id,done_at,amount\na,08:10,45\n", page.get_by_role("tabpanel"))
    expect(page.get_by_text("4 stops are not ticked off")).to_be_visible()
    app.press("Close the day")
    expect(page.get_by_text("1 of 2 closed days passed without trouble")).to_be_visible()
    expect(page.locator(".scatterlayer .trace")).to_have_count(2)
