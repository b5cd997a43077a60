"""A week is planned on Solve, and shaped on the board."""

from playwright.sync_api import expect

from hedgeroute.problem.settings import Settings
from tests.browser.hands import Hands
from tests.week.kept import table


def test_a_week_is_planned_and_its_customers_are_moved_by_mouse_and_by_keys(app):
    page = app.open("solve", table(stop1="<b>Mill</b>"), Settings(iterations=300))
    app.press("Plan the week")
    app.button("Open the week").click()
    expect(page.locator(".calendar").get_by_text("<b>Mill</b>")).to_be_visible()
    assert "another tab" not in page.inner_text("body")
    news, planned = page.locator(".board .news"), app.project.week.visits
    free = next(day for day in (3, 4) if day not in planned["1"])

    def card(day):
        return page.locator(f".week-strip [data-day='{day}']")

    hands = Hands(app, ".calendar .entry")
    hands.carry(hands.dot("1"), hands.at(card(free)))
    expect(page.locator(".hint")).to_contain_text("good days")
    page.mouse.up()
    expect(news).to_contain_text("Moved <b>Mill</b>")
    assert app.project.week.visits == planned | {"1": (free,)}

    card(2).click()
    hands.carry(Hands(app).at(hands.chip("4")), hands.at(card(1)))
    expect(card(1)).to_contain_text("Not possible")
    page.mouse.up()
    expect(news).to_contain_text("4 cannot be visited on Monday")

    page.keyboard.press(str(free))
    expect(card(free)).to_have_attribute("aria-current", "true")
    hands.chip("1").press("Enter")
    page.keyboard.press("2")
    expect(news).to_contain_text("to Tuesday")
    page.reload()
    expect(app.button("Undo")).to_contain_text("to Tuesday")
    expect(card(2)).to_be_visible()
    page.keyboard.press("Control+z")
    expect(news).to_contain_text("Undone")
    assert app.project.week.visits["1"] == (free,)

    page.keyboard.press("0")
    app.press("Hand over the week")
    with page.expect_download() as download:
        app.button("The week's sheets").click()
    assert "Tuesday · Route 1" in download.value.path().read_text("utf-8")
