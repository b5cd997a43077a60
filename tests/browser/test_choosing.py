import re
from cmath import pi, rect

from playwright.sync_api import expect

from hedgeroute.problem.places import Stop
from hedgeroute.problem.settings import Settings
from tests.browser.hands import Hands
from tests.decide.builders import plan_of, scattered
from tests.waiting import wait_until

HOSTILE = [
    "{{7*7}}",
    "{%",
    "${1} $x$",
    "<img src=x onerror=alert(1)>",
    "=1+1",
    "**a** | :red[b]",
    "O'Brien & Søn",
    "東京",
]
SETTINGS = Settings(levels=(0.1, 0.5, 0.9), iterations=300, workers=1)


def open_page(app, view, names=("",) * 8, titles=("", "", ""), **fields):
    ring = [rect(10, number * pi / 4) for number in range(8)]
    stops = [
        Stop(id=str(number), name=name, x=spot.real, y=spot.imag, demand="triangle(6, 8, 11)")
        for number, (name, spot) in enumerate(zip(names, ring, strict=True), start=1)
    ]
    problem = scattered(8, capacity=36, stops=stops)
    routes = [("1 2 3 4", "5 6 7 8"), ("1 2 3", "4 5 6", "7 8"), ("1 2", "3 4", "5 6", "7 8")]
    plans = [plan_of(*each, name=title) for each, title in zip(routes, titles, strict=True)]
    return app.open(view, problem, SETTINGS, plans, **fields)


def test_clicking_a_plan_shows_it_and_thresholds_and_conditions_narrow_the_plans(app):
    page = open_page(app, "explore")
    hands, shown = Hands(app), page.locator(".scatter .mark.shown")
    expect(shown).to_have_attribute("data-plan", "p2")  # the suggested plan, as on the other pages
    page.locator(".scatter [data-plan=p3]").click()
    expect(page.locator("tr.shown")).to_contain_text("Plan p3")
    app.settle()
    expect(page.locator(".scatter .suggested")).to_have_attribute("data-plan", "p2")
    app.press("What you want")
    expect(page.get_by_role("spinbutton", name="Days without trouble, at least")).to_have_value("95")
    page.keyboard.press("Escape")
    app.button("Star").dblclick(delay=150)
    app.settle()
    assert app.project.stars == ("p3",)
    expect(page.locator(".shortlist")).to_be_in_viewport(ratio=1)

    for place in "67":
        page.mouse.click(*hands.dot(place))
    app.press("Keep apart")
    expect(page.get_by_text("2 of 3 plans pass")).to_be_visible()
    axis = page.get_by_role("slider", name="Limit on Vehicles")
    box = axis.bounding_box()
    hands.carry((box["x"] + 16, box["y"] + box["height"] - 10), hands.at(axis))
    expect(page.get_by_text("1 of 3 plans pass")).to_be_visible()
    expect(page.locator("tbody tr:visible")).to_have_count(1)
    page.mouse.up()
    expect(page.get_by_text("only 1 different plan was found")).to_be_visible()
    wait_until(lambda: app.project.notebook.get("thresholds") == {"vehicles": 3})
    page.keyboard.press("Control+z")
    expect(page.get_by_text("2 of 3 plans pass")).to_be_visible()

    page.get_by_label("Add an axis").select_option("Cost")
    grip = page.locator(".grip", has_text="Cost")
    hands.drag(hands.at(grip), hands.at(page.locator(".grip").first))
    expect(page.locator(".grip").first).to_have_text("Cost")
    expect(page.get_by_role("slider", name="Stops that share a route")).to_be_hidden()
    page.get_by_text("Set what counts as different").click()
    share = page.locator(".weight.term .share").first
    before = share.inner_text()
    page.get_by_role("slider", name="Stops that share a route").fill("0.2")
    expect(share).not_to_have_text(before)


def test_two_plans_are_compared_and_names_stay_text(app):
    page = open_page(app, "explore", HOSTILE, (HOSTILE[3], HOSTILE[5], HOSTILE[2]))
    expect(page.locator("tr.shown")).to_contain_text(HOSTILE[5])
    assert not page.locator("img[src=x]").count()
    app.press("Compare the shortlist")
    page.get_by_role("combobox", name="Plans to compare").press("Backspace")
    expect(page.locator(".plan-card")).to_have_count(2)
    expect(page.locator(".headline")).to_contain_text(f"less than {HOSTILE[5]}. 3 of 8 stops change vehicle")
    expect(page.locator(".part")).to_contain_text("2 vehicles do the work of 3")
    expect(page.locator(".move")).to_contain_text([f"at {HOSTILE[3]}, route 1 takes 1 stop from route 2"])
    assert not page.locator("img[src=x]").count()
    page.get_by_role("button", name="Name this plan").last.click()
    page.keyboard.type("!\n")
    expect(page.locator(".headline")).to_contain_text("!")
    page.get_by_text("Loads and timelines").click()
    expect(page.locator(".js-plotly-plot")).to_have_count(4)

    page.get_by_role("radio", name="Stress test").click()
    expect(page.get_by_text("when planning on typical values").first).to_be_visible()
    expect(page.get_by_role("cell", name="Days without trouble")).to_be_visible()
    expect(page.get_by_role("columnheader", name="**a** |")).to_be_visible()
    assert not page.locator("img[src=x]").count()

    page.go_back()
    expect(page.get_by_label("Explore the plans", exact=True)).to_be_checked()
    expect(page.get_by_text("Which plans are alike")).to_be_visible()
    app.settle()
    app.explore()
    expect(page.get_by_text("Which plans are alike")).to_be_hidden()
    expect(page.locator(".scatter")).to_contain_text("Suggested")
    expect(page).not_to_have_url(re.compile("explore"))
    app.explore()
    expect(page).to_have_url(re.compile("/solve.*explore=true"))
