from playwright.sync_api import expect

from hedgeroute.problem.settings import Settings
from hedgeroute.projects.project import Project
from tests.build import plan_of, problem_of

NAME = "**a** <img src=x onerror=alert(1)> {{7*7}}"


def corners():
    names = [{"name": NAME}, {}, {}]
    return problem_of([(0, 0), (0, 3), (4, 3), (4, 0)], [10, 20, 30], 62, stops=names, name="Corners")


def apply(app, whom):
    button = app.page.get_by_role("button", name=f"Apply to {whom}")
    button.click()
    expect(button).to_be_disabled()
    app.settle()


def test_forms_write_the_notation_and_plans_are_rescored(app):
    page = app.open("uncertainty", corners(), plans=[plan_of([3, 2, 1])])
    page.get_by_role("radio", name="Fuzzy").click()
    apply(app, "all 3 customers")
    assert app.project.problem.demand_as == "triangle(70%, 100%, 140%)"

    page.get_by_role("radio", name="Mass function").click()
    expect(page.get_by_text("Focal sets and their masses")).to_be_visible()
    apply(app, "all 3 customers")
    app.click_place("1")
    page.get_by_text("Combine with a second source").click()
    expect(page.get_by_text("Conflict between the sources: 0%")).to_be_visible()
    apply(app, "this customer")
    assert str(app.project.problem.demands[0]) == "10: 0.96 | 9..11: 0.04"

    app.go("Solve")
    # The load of 60 passes 62 at worst when the order of 30 is off, or else both of the others are.
    app.press("How sure is this?")
    expect(page.locator(".card", has_text="Chance to fit")).to_contain_text("79% to 100%")


def test_own_plans_are_priced_and_settings_are_saved_or_refused(app):
    page = app.open("solve", corners().replace(demand_as="poisson(100%)"))
    page.get_by_text("Price your own plans").click()
    app.upload("today.csv", b"route,id\nA,1\nB,2\nB,3\n")
    expect(page.locator(".plan-map")).to_contain_text("today.csv")
    assert app.project.plans[0].metrics["distance"] == 18

    page.get_by_text("All figures of the plan on the map").click()
    app.choose("Objectives", "Longest route")
    expect(page.locator("p", has_text="Daily gap with idle vehicles")).to_be_visible()
    assert app.project.settings.objectives == ("cost", "longest")
    page.keyboard.press("Escape")
    app.choose("Uncertain demands", "Fit credibly")
    expect(page.get_by_text("The credibility model needs values, ranges or triangles")).to_be_visible()
    expect(page.get_by_role("button", name="Solve")).to_be_disabled()


def test_another_tabs_change_is_not_overwritten_and_a_project_travels_as_a_file(app):
    page = app.open("solve", corners())
    app.server.store.change(app.project_id, lambda project: project.replace(settings=Settings(time_limit=33)))
    app.fill("Seconds", "44")
    expect(page.get_by_text("changed in another tab")).to_be_visible()
    expect(page.get_by_role("spinbutton", name="Seconds")).to_have_value("33")

    app.press("Corners")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    content = download.value.path().read_bytes()
    assert Project.from_json(content) == app.project
    menu = page.get_by_test_id("stPopoverBody")
    app.upload("cut.hedgeroute", content[:100], menu)
    expect(page.get_by_text("cut.hedgeroute is damaged")).to_be_visible()
    expect(menu).to_be_hidden()
    app.settle()
    app.press("Corners")
    app.upload("whole.hedgeroute", content.replace(b"Corners", b"Elsewhere"), menu)
    expect(page.get_by_role("button", name="Elsewhere")).to_be_visible()
