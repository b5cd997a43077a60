"""A week is shaped on the board."""

from playwright.sync_api import expect

from tests.browser.hands import Hands
from tests.week.kept import VISITS, planned_week


def test_customers_are_moved_to_other_days_by_mouse_and_by_keys(app):
    page = app.visit("solve", app.server.store.create(planned_week(stop1="<b>Mill</b>")))
    app.button("Open the week").click()
    expect(page.locator(".calendar").get_by_text("<b>Mill</b>")).to_be_visible()
    news = page.locator(".board .news")

    def card(day):
        return page.locator(f".week-strip [data-day='{day}']")

    hands = Hands(app, ".calendar .entry")
    hands.carry(hands.dot("1"), hands.at(card(3)))
    expect(page.locator(".hint")).to_contain_text("good days")
    page.mouse.up()
    expect(news).to_contain_text("Moved <b>Mill</b>")
    assert app.project.week.visits == VISITS | {"1": (3,)}

    card(2).click()
    expect(page.locator(".calendar")).to_have_count(0)  # the week stays in view until the day is drawn
    hands.carry(Hands(app).at(hands.chip("4")), hands.at(card(1)))
    expect(card(1)).to_contain_text("Not possible")
    page.mouse.up()
    expect(news).to_contain_text("4 cannot be visited on Monday")

    page.keyboard.press("3")
    expect(card(3)).to_have_attribute("aria-current", "true")
    hands.chip("1").press("Enter")
    page.keyboard.press("2")
    expect(news).to_contain_text("to Tuesday")
    page.reload()
    expect(app.button("Undo")).to_contain_text("to Tuesday")
    expect(card(2)).to_be_visible()
    page.keyboard.press("Control+z")
    expect(news).to_contain_text("Undone")
    assert app.project.week.visits["1"] == (3,)

    page.keyboard.press("0")
    app.press("Hand over the week")
    with page.expect_download() as download:
        app.button("The week's sheets").click()
    assert "Tuesday · Route 1" in download.value.path().read_text("utf-8")
