"""The Routes page, with real mouse drags."""

import pytest
from playwright.sync_api import expect

from hedgeroute import Plan, Route, Settings
from tests.browser.driver import App
from tests.browser.hands import Hands
from tests.browser.test_present import assert_nothing_ran
from tests.browser.test_slow_answers import stalled
from tests.build import plan_of, problem_of
from tests.present.made_up import IDS, NAMES, three_plans, town

ONE, TWO, THREE = (f"vehicle #{n}" for n in (1, 2, 3))
WEST, EAST = " ".join(map(str, range(1, 11))), "11 12 13"


def opened(app, capacity=200, **vehicle):
    """Ten stops in a row to the west, on route 1, and three to the east. The third vehicle is idle."""
    points = [(0, 0), *((-50, 10 * n - 55) for n in range(1, 11)), (50, -30), (50, 0), (50, 30)]
    problem = problem_of(points, ["triangle(8, 10, 13)"] * 13, capacity, vehicle={"count": 3, **vehicle})
    plan = plan_of(range(1, 11), [11, 12, 13])
    app.open("routes", problem, Settings(levels=(0.5,), iterations=300), [plan], chosen="p1")
    return Hands(app)


def test_a_stop_is_dragged_to_an_exact_place_to_a_vehicle_and_to_the_tray_and_back(app):
    hands, page = opened(app), app.page
    hands.drag(hands.at(hands.chip("5")), hands.at(hands.chip("11"), 0.9))
    assert hands.routes()[TWO] == "11 5 12 13"
    expect(page.locator(".figure .worse").first).to_contain_text("+")
    hands.drag(hands.dot("5"), hands.heading(1))
    assert hands.routes()[ONE] == WEST and app.project.chosen == "p1"

    (x, y), (_, further) = hands.dot("12"), hands.dot("13")
    hands.drag(hands.dot("1"), (x, (y + further) / 2))
    assert hands.routes()[TWO] == "11 12 1 13"
    hands.drag(hands.dot("1"), hands.at(page.locator(".tray")))
    expect(page.locator(".tray")).to_contain_text("You left it out.")
    hands.drag(hands.at(hands.chip("1")), hands.heading(3))
    assert hands.routes()[THREE] == "1"

    page.reload()
    hands = Hands(app)
    page.keyboard.press("Control+z")
    page.keyboard.press("Control+z")
    page.keyboard.press("Control+Shift+z")
    assert hands.routes() == {ONE: WEST[2:], TWO: EAST}
    hands.carry(hands.dot("2"), hands.heading(2))
    page.keyboard.press("Escape")
    page.mouse.up()
    assert hands.routes() == {ONE: WEST[2:], TWO: EAST}


def test_the_ends_of_a_pair_are_tied_and_move_together(app):
    stops = [{"deliver_to": "3"}, {}, {}, {}]
    points = [(0, 0), (10, 0), (20, 10), (30, 0), (-20, 5)]
    problem = problem_of(points, [4, 1, 0, 1], 9, stops=stops, vehicle={"count": 3})
    app.open("routes", problem, Settings(), [plan_of([1, 2, 3], [4])], chosen="p1")
    hands, page = Hands(app), app.page
    hands.chip("3").hover()
    expect(page.locator(".hint")).to_contain_text("Deliver 4 from customer 1")
    expect(page.locator(".chip.tied")).to_have_attribute("data-place", "1")
    hands.drag(hands.at(hands.chip("3")), hands.at(hands.chip("4"), 0.1))
    assert hands.routes() == {ONE: "2", TWO: "1 3 4"}
    expect(hands.lane(2).locator(".tie")).to_be_visible()
    expect(page.locator(".news")).to_contain_text("along with the collection at stop 1")
    page.keyboard.press("Control+z")
    assert hands.routes() == {ONE: "1 2 3", TWO: "4"}


def test_ten_stops_go_to_another_truck_with_a_lasso_and_a_drag(app):
    hands = opened(app)
    (x, bottom), (_, top) = hands.dot("1"), hands.dot("10")
    app.page.keyboard.down("Shift")
    hands.drag((x - 15, top - 15), (x + 15, top - 15), (x + 15, bottom + 15), (x - 15, bottom + 15))
    app.page.keyboard.up("Shift")
    expect(app.page.locator(".footer")).to_contain_text("10 stops")
    app.page.keyboard.press("Escape")
    hands.chip("1").click()
    hands.chip("10").click(modifiers=["Shift"])
    expect(app.page.locator(".chip.picked")).to_have_count(10)
    hands.drag(hands.dot("4"), hands.heading(2))
    assert sorted(map(int, hands.routes()[TWO].split())) == list(range(1, 14))


def test_the_risk_is_shown_before_a_move_and_after_it_and_a_double_click_moves_once(app):
    hands, page = opened(app, capacity=107), app.page
    page.get_by_label("Find a stop").fill("12")
    page.keyboard.press("Enter")
    expect(hands.lane(3).locator(".offer.safe")).to_be_visible()
    offer = hands.lane(1).locator(".offer.breaks")
    offer.dblclick()
    assert "12" in hands.routes()[ONE].split()
    expect(hands.lane(1).locator(".fault")).to_contain_text("It is overloaded: 110 (88 to 143) of 107.")
    expect(hands.lane(1).locator(".chip.faulty")).to_have_count(1)
    expect(page.locator(".figure b.low")).to_be_visible()

    hands.chip("11").dblclick()
    page.locator(".footer").get_by_role("button", name="Pin").dblclick(delay=120)
    hands.routes()
    expect(page.locator(".chip.pinned")).to_have_count(1)
    hands.lane(2).get_by_role("button", name="Change route 2").click()
    page.get_by_role("button", name="Reverse", exact=True).dblclick()
    assert hands.routes()[TWO] == "13 11"


@pytest.mark.full_size
def test_twenty_gestures_against_a_stalled_server_outlast_a_reload_and_another_tab(app, browser):
    hands, page = opened(app), app.page
    other = App(browser, app.server)
    other.visit("routes", app.project_id)
    theirs = Hands(other)
    page.bring_to_front()
    with stalled(app):
        for number in (3, 2):
            for stop in range(1, 11):
                hands.drag(hands.dot(str(stop)), hands.heading(number))
        expect(page.locator(".chip.landing")).to_have_count(10)
        page.evaluate("setTimeout(() => location.reload())")
        other.page.bring_to_front()
        theirs.drag(theirs.dot("13"), theirs.at(other.page.locator(".tray")))
    theirs.routes()
    other.close()
    routes = Hands(app).routes()
    assert list(routes) == [TWO] and sorted(map(int, routes[TWO].split())) == list(range(1, 13))
    steps = [step.name for step in app.server.store.history(app.project_id).steps[1:]]
    steps.remove("left out stop 13")
    assert steps == [f"moved stop {stop} to route {number}" for number in (3, 2) for stop in range(1, 11)]


def test_a_late_order_a_cancellation_and_a_breakdown_need_no_dragging(app):
    hands, page = opened(app), app.page
    page.get_by_role("button", name="Late order").click()
    (x, y), (east, _) = hands.dot("0"), hands.dot("12")
    page.mouse.click((x + east) / 2, y + 60)
    page.get_by_label("Name", exact=True).fill("Mill")
    page.get_by_label("Amount").fill("lots")
    page.keyboard.press("Enter")
    expect(page.locator(".news.refusal")).to_contain_text("lots")
    page.get_by_label("Amount").fill("7")
    page.keyboard.press("Enter")
    expect(page.locator(".tray")).to_contain_text("It is a new order.")
    hands.lane(2).locator(".offer.safe").click()
    assert len(hands.routes()[TWO].split()) == 4

    hands.chip("13").click()
    page.get_by_label("More…").select_option("Cancel the order")
    hands.menu(2, "It has broken down")
    expect(hands.lane(2)).to_contain_text("Broken down")
    routes = hands.routes()
    assert TWO not in routes and sum(len(own.split()) for own in routes.values()) == 13


def test_a_reload_is_dragged_along_its_lane_and_dropped(app):
    problem = problem_of([(0, 0), (10, 0), (10, 10), (0, 10), (-10, 10)], [1] * 4, 9, vehicle={"trips": 2})
    app.open("routes", problem, plans=[Plan(routes=[Route.along(problem, "12034")])], chosen="p1")
    hands, reload = Hands(app), app.page.locator(".chip.reload")
    expect(app.page.locator(".load")).to_have_count(2)
    hands.drag(hands.at(reload), hands.at(hands.chip("3"), 0.9))
    hands.routes()
    assert app.project.plans[-1].routes[0].path == tuple("12304")
    reload.click()
    app.press("Drop the reload")
    expect(reload).to_have_count(0)


def test_names_stay_text_and_the_board_fits_the_window(app):
    page = app.open("routes", town(), Settings(levels=(0.5, 1)), three_plans(), chosen="p2")
    hands = Hands(app)
    for stop, name in zip(IDS, NAMES, strict=True):
        page.mouse.move(*hands.dot(stop))
        expect(page.locator(".board .hint")).to_contain_text(name)
    hands.lane(1).locator(".name").click()
    page.locator(".row").first.click()
    expect(page.locator(".footer .title")).to_have_text(page.locator(".row .title").first.inner_text())
    assert_nothing_ran(page)
    expect(page.locator(".footer")).to_be_in_viewport(ratio=1)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollHeight - main.clientHeight") == 0
