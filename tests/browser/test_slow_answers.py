"""The user goes on before the page has heard the server's answer, as on a busy computer."""

from contextlib import contextmanager

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.test_choosing import open_page
from tests.waiting import wait_until

_HOLDS_BACK_ANSWERS = """
window.WebSocket = class extends WebSocket {
  constructor(...details) {
    super(...details);
    this.addEventListener("message", (event) => {
      if (!window.heldBack || !event.isTrusted) return;
      event.stopImmediatePropagation();
      const SCRIPT_FINISHED = "48,0"; // how that field of Streamlit's ForwardMsg ends it
      if (String(new Uint8Array(event.data).slice(-2)) === SCRIPT_FINISHED) window.hasRun = true;
      heldBack.push(() => this.dispatchEvent(new MessageEvent("message", { data: event.data })));
    });
  }
};
window.deliver = async () => {
  while (heldBack.length) await new Promise((goOn) => setTimeout(goOn, 0, heldBack.shift()()));
  heldBack = null;
};
"""


@contextmanager
def unanswered(app):
    """Gives a function that waits until the server has finished a run, of which the page hears nothing."""

    def server_runs():
        app.page.wait_for_function("window.hasRun && delete window.hasRun", polling=20)

    app.page.evaluate("window.heldBack = []")
    yield server_runs
    app.page.evaluate("deliver()")
    app.settle()


@contextmanager
def stalled(app):
    server = psutil.Process(app.server.process.pid)
    server.suspend()
    try:
        yield
    finally:
        server.resume()


def link(page, title):
    return page.get_by_test_id("stTopNavLink").filter(has_text=title)


@pytest.mark.full_size
def test_an_undo_and_an_entry_made_before_its_answer_both_hold(app):
    app.page.add_init_script(_HOLDS_BACK_ANSWERS)
    page = open_page(app, "customers")
    page.get_by_role("tab", name="Fleet").click()
    currency, unit = page.get_by_label("Currency"), page.get_by_label("Loads are in")
    currency.fill("kr")
    currency.press("Enter")
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    app.settle()
    with unanswered(app) as server_runs:
        page.get_by_role("button", name="Undo").click()
        server_runs()
        unit.fill("kg")
        unit.press("Enter")
        server_runs()
    assert (app.project.problem.currency, app.project.problem.load_unit) == ("", "kg")
    expect(currency).to_have_value("")
    expect(unit).to_have_value("kg")


@pytest.mark.full_size
def test_plans_stay_picked_when_a_star_changes_their_wording(app):
    page = open_page(app, "compare")
    cards = page.locator(".plan-card")
    page.get_by_role("combobox", name="Plans to compare").press("Backspace")
    expect(cards).to_have_count(2)
    page.keyboard.press("Escape")
    app.settle()
    for card in cards.all():
        card.get_by_role("button", name="Star").click()
    expect(page.get_by_test_id("stMultiSelect").get_by_text("★")).to_have_count(2)
    assert len(app.project.stars) == 2
    expect(cards).to_have_count(2)


@pytest.mark.full_size
def test_fields_keep_their_values_when_the_user_types_on_after_a_click_to_another_page(app):
    app.page.add_init_script(_HOLDS_BACK_ANSWERS)
    page = open_page(app, "present", chosen="p2", notebook={"report title": "Mine"})

    def write(note):
        page.get_by_label("Note").fill(note)
        page.keyboard.press("Control+Enter")
        wait_until(lambda: app.project.notebook.get("report notes") == {"p2": note})

    with unanswered(app) as server_runs:
        link(page, "Customers").click()
        server_runs()
        if not page.get_by_label("Note").count():  # from 1.69 on, a page goes at the click, and so comes back
            link(page, "Present").click()
            server_runs()
        write("One")
        write("Two")
    write("Three")
    app.settle()
    assert (app.project.notebook, app.project.chosen) == (
        {"report title": "Mine", "report notes": {"p2": "Three"}},
        "p2",
    )
    expect(page.get_by_label("Title")).to_have_value("Mine")


@pytest.mark.full_size
def test_a_quick_way_back_to_an_earlier_view_keeps_the_connection(app):
    app.page.add_init_script(_HOLDS_BACK_ANSWERS)
    page = open_page(app, "compare")
    page.get_by_role("radio", name="Stress test").click()
    expect(page.get_by_text("What the test assumes")).to_be_visible()
    app.settle()
    with unanswered(app) as server_runs:
        for view in ("Differences", "Stress test", "Differences"):
            page.get_by_role("radio", name=view).click()
            server_runs()
    expect(page.locator(".plan-card")).to_have_count(3)


@pytest.mark.full_size
@pytest.mark.parametrize("stall_ms", [700, 4000])
def test_a_link_waits_until_a_busy_server_has_taken_what_was_typed(app, stall_ms):
    page = open_page(app, "customers")
    page.get_by_role("tab", name="Fleet").click()
    page.get_by_label("Currency").fill("kr")
    with stalled(app):
        link(page, "Uncertainty").click()
        page.wait_for_timeout(stall_ms)
    expect(page).to_have_title("Uncertainty · Hedgeroute")
    app.settle()
    assert app.project.problem.currency == "kr"


@pytest.mark.full_size
def test_a_link_that_waits_is_given_up_when_the_user_types_on(app):
    page = open_page(app, "present", chosen="p2")
    page.get_by_label("Title").fill("Mine")
    with stalled(app):
        link(page, "Customers").click()
        page.get_by_label("Note").fill("Half a")
    wait_until(lambda: app.project.notebook.get("report title") == "Mine")
    app.settle()
    page.keyboard.type(" sentence")
    link(page, "Customers").click()
    expect(page).to_have_title("Customers · Hedgeroute")
    assert app.project.notebook == {"report title": "Mine", "report notes": {"p2": "Half a sentence"}}


def test_the_back_button_waits_for_what_was_typed(app):
    page = open_page(app, "customers", chosen="p2")
    app.go("Present")
    page.get_by_label("Note").press_sequentially("Mine")
    page.evaluate("history.back()")
    expect(page).to_have_title("Customers · Hedgeroute")
    app.settle()
    assert app.project.notebook == {"report notes": {"p2": "Mine"}}
