"""Two tabs, reloads and quick clicks."""

from contextlib import closing

import pytest
from playwright.sync_api import Error, expect

from hedgeroute import Conditions
from tests.browser.driver import App
from tests.browser.test_choosing import open_page
from tests.browser.test_present import LEVELS, download
from tests.present.made_up import three_plans, town


@pytest.mark.full_size
def test_a_reload_keeps_the_tabs_own_project_and_a_quick_click_keeps_what_was_typed(app, browser):
    page = app.open("customers", town(name="First"))
    page.goto(app.server.url)  # as at the start, with no project in the address
    page.get_by_role("tab", name="Fleet").click()
    page.get_by_label("Currency").fill("kr")
    app.go("Solve")
    expect(page.get_by_role("heading", name="Solve")).to_be_visible()
    assert app.project.problem.currency == "kr"

    with closing(App(browser, app.server)) as other:
        other.open("solve", town(name="Second"))
    page.reload()
    expect(page.locator(".st-key-project-menu")).to_contain_text("First")


@pytest.mark.full_size
def test_one_view_of_compare_is_gone_before_the_next_is_drawn(app):
    page = open_page(app, "compare")
    row = page.get_by_role("cell", name="Days without trouble")
    expect(row).to_have_count(1)
    app.settle()
    page.evaluate(
        """() => new MutationObserver(() => {
            const cells = [...document.querySelectorAll("td")];
            const count = cells.filter((cell) => cell.textContent.includes("Days without trouble")).length;
            window.mostTables = Math.max(window.mostTables ?? 0, count);
        }).observe(document.body, {childList: true, subtree: true})"""
    )
    page.get_by_role("radio", name="Stress test").click()
    expect(page.get_by_text("What the test assumes")).to_be_visible()
    assert page.evaluate("window.mostTables") == 1


def test_routes_left_open_follows_another_tab_and_so_do_its_sheets(app, tmp_path):
    page = app.open("routes", town(), LEVELS, three_plans(), chosen="p1")
    shown = page.locator(".st-key-hand-over").get_by_text("Version")
    app.press("Hand over")
    old = shown.inner_text().split(" · ")[-1]
    app.server.store.change(app.project_id, lambda project: project.replace(chosen="p3"))
    expect(page.locator(".lane:not(.idle)")).to_have_count(4)
    expect(shown).not_to_contain_text(old)
    sheets = download(app, "Driver sheets", tmp_path).read_text("utf-8")
    assert (
        sheets.count(shown.inner_text().split(" · ")[-1].strip())
        == sheets.count('<section class="sheet"')
        == 4
    )


@pytest.mark.full_size
def test_a_download_clicked_before_the_page_has_heard_of_a_rerun_is_made_from_what_is_saved(app):
    page = app.open("routes", town(), LEVELS, three_plans(), chosen="p1")
    app.press("Hand over")
    page.evaluate(
        """() => {
            const send = WebSocket.prototype.send;
            const ASKS_FOR_A_FILE = 0x9a;
            WebSocket.prototype.send = function (message) {
                if (message[0] !== ASKS_FOR_A_FILE) return send.call(this, message);
                window.letThrough = send.bind(this, message.slice());
            };
        }"""
    )
    with page.expect_download() as started:
        page.get_by_role("button", name="Driver sheets").click()
        page.wait_for_function("Boolean(window.letThrough)")
        app.server.store.change(app.project_id, lambda project: project.replace(chosen="p3"))
        expect(page.locator(".lane:not(.idle)")).to_have_count(4)
        page.evaluate("letThrough()")
    assert app.project.chosen == "p3"
    assert started.value.path().read_text("utf-8").count('<section class="sheet"') == 4


def test_a_request_to_another_host_fails_and_is_noted(browser, server):
    by_name = server.url.replace("127.0.0.1", "localhost")
    with closing(App(browser, server)) as app, pytest.raises(Error, match="ERR_NAME_NOT_RESOLVED"):
        app.page.goto(by_name)
    assert f"{by_name}/" in app.outside_requests


@pytest.mark.full_size
def test_back_shows_the_project_that_the_address_names(app):
    app.open("solve", town(name="Later"))
    page = app.open("solve", town(name="Earlier"))
    menu = page.locator(".st-key-project-menu")
    app.go("Uncertainty")
    app.press("Earlier")
    app.choose("Open a saved project", "Later")
    expect(menu).to_contain_text("Later")
    page.go_back()
    expect(menu).to_contain_text("Earlier")
    assert app.project_id in page.url


@pytest.mark.full_size
def test_a_double_click_removes_one_condition(app):
    conditions = Conditions(apart=[("1", "8"), ("2", "8"), ("3", "8")])
    page = open_page(app, "explore", conditions=conditions)
    app.press("Conditions")
    removes = page.get_by_test_id("stPopoverBody").get_by_role("button", name="Remove")
    removes.first.click()
    expect(removes).to_have_count(2)
    for half in (page.mouse.down, page.mouse.up):
        half(click_count=2)
    app.settle()
    assert app.project.conditions.apart == conditions.apart[1:]


@pytest.mark.full_size
def test_a_refusal_that_appears_leaves_what_is_being_typed_below_it(app):
    page = open_page(app, "customers")
    page.get_by_role("tab", name="Fleet").click()
    page.get_by_text("Trips, breaks, wages and more").click()
    page.get_by_role("textbox", name="Break starts from").fill("noonish")
    skills = page.get_by_role("textbox", name="Skills")
    skills.fill("cra")
    expect(page.get_by_role("alert").filter(has_text="noonish")).to_be_visible()
    app.settle()
    page.keyboard.type("ne")
    expect(skills).to_have_value("crane")


@pytest.mark.full_size
def test_a_file_being_checked_keeps_its_entries_while_another_page_is_looked_at(app):
    page = app.open("customers", town())
    app.upload("day.csv", b"id,type,x,y,demand\nd,depot,0,0,\na,,1,1,2\n", page.get_by_test_id("stMain"))
    app.fill("Minutes a stop", "7")
    page.get_by_text("More files and options").click()
    app.upload(
        "vans.csv",
        b"name,capacity\nvan,9\n",
        page.get_by_test_id("stExpander").filter(has_text="A fleet table"),
    )
    expect(page.get_by_role("tab", name="Fleet")).to_be_visible()
    app.go("Solve")
    app.go("Customers")
    app.press("Use this file")
    problem = app.server.store.load(app.server.store.entries()[0].id).problem
    assert (problem.services[0].typical, problem.fleet[0].capacity) == (7, 9)


@pytest.mark.full_size
def test_undo_stays_under_the_pointer_when_it_is_pressed_again(app):
    open_page(app, "compare")
    app.press("Choose")

    def right_edge():
        box = app.button("Undo").bounding_box()
        return box["x"] + box["width"]

    before = right_edge()
    app.press("Undo")
    expect(app.button("Redo")).to_be_enabled()
    assert right_edge() == pytest.approx(before, abs=1)


@pytest.mark.full_size
def test_a_reload_takes_the_scripts_from_the_browsers_cache(app):
    page = app.open("customers", town())
    page.wait_for_function("Boolean(window.L)")
    page.reload()
    page.wait_for_function("Boolean(window.L)")
    sizes = """() => performance.getEntriesByType("resource")
        .filter(({ name }) => /component.*[.]js$/.test(name)).map((file) => file.transferSize)"""
    assert set(page.evaluate(sizes)) == set(app.map().evaluate(sizes)) == {0}
