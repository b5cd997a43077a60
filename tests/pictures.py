"""Takes the manual's pictures by following its paths: python -m tests.pictures [WALK ...]"""

import io
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from hedgeroute.inputs.samples import FOLDER, load_sample
from hedgeroute.projects.jobs import Job
from tests.browser.driver import PATIENCE_MS, App, Server, start_chromium
from tests.waiting import wait_until

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def take(name, subject, **options):
    picture = Image.open(io.BytesIO(subject.screenshot(**options))).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(IMAGES / f"{name}.png", optimize=True)


def take_page(name, app):
    app.page.mouse.move(0, 0)
    app.settle()
    app.page.wait_for_timeout(700)  # maps and charts paint after the page has settled
    take(name, app.page)


def upload_the_orders(app):
    page = app.page
    page.goto(app.server.url)
    app.map()
    take_page("customers", app)
    app.upload("orders.csv", (FOLDER / "orders.csv").read_bytes())
    for label, text in (
        ("Depot", "19 Yard Road"),
        ("Capacity", "1000"),
        ("Day starts", "07:00"),
        ("Minutes a stop", "10"),
    ):
        app.settle()
        field = page.get_by_label(label, exact=True).and_(page.locator("input"))
        field.fill(text)
        field.press("Enter")
    app.settle()
    extract = FOLDER / "hedgeford.osm.pbf"
    app.upload(extract.name, extract.read_bytes(), page.locator("[class*=st-key-extract-]"))
    expect(app.button("It is there")).to_be_visible()
    take_page("check-file", app)
    while app.button("It is there").count():
        app.press("It is there")
    app.press("Use this file")
    expect(page.get_by_text("follow the streets")).to_be_visible()
    app.project_id = re.search(r"project=([\w-]+)", page.url)[1]


def say_how_orders_vary(app):
    page = app.page
    app.go("Uncertainty")
    page.get_by_role("radio", name="Mass function").click()
    expect(page.locator(".grid [aria-rowindex='3']")).to_be_visible()
    app.settle()
    page.wait_for_timeout(700)
    take("mass-function", page, clip={"x": 600, "y": 150, "width": 766, "height": 618})
    page.get_by_role("radio", name="Fuzzy").click()
    app.settle()
    take_page("uncertainty", app)
    app.press("Apply to all")


def solve(app):
    app.page.get_by_role("button", name="Solve").click()
    wait_until(lambda: app.project.runs and not Job(app.server.store, app.project_id).is_pending)
    expect(app.page.locator(".plan-map")).to_be_visible()


def solve_and_choose(app):
    page = app.page
    app.go("Solve")
    solve(app)
    take_page("solve", app)
    app.explore()
    page.get_by_label("Add an axis").select_option("Credibility")
    app.settle()
    for axis, figure in (("Across", "Credibility"), ("Up", "Cost")):
        page.get_by_label(axis, exact=True).select_option(figure)
        app.settle()
    take_page("explore", app)
    page.get_by_role("heading", name="Which plans are alike").evaluate(
        "heading => { heading.style.scrollMarginTop = '75px'; heading.scrollIntoView(); }"
    )
    take_page("similarity", app)
    app.go("Compare")
    take_page("compare", app)


def hand_over(app):
    page = app.page
    app.go("Routes")
    page.locator(".lane .chip").nth(12).click()
    take_page("routes", app)
    app.press("Hand over")
    take_download("sheet", app, "Driver sheets", (900, 1300))
    app.visit("present", app.project_id)
    app.press("Make report")
    take_download("report", app, "Download report", (1100, 725))


def solve_the_round(app):
    app.open("solve", *load_sample("round"))
    solve(app)


def ask_what_if(app):
    page = app.page
    app.go("What if")
    for option in ("Bigger vehicles", "One vehicle fewer", "10% growth", "Best site for the depot"):
        app.press(option)
    page.locator(".st-key-option-card-0").get_by_role("button", name="Edit").click()
    app.fill("Investment", "9000")
    app.press("Compare with today")
    expect(app.button("Paper for the board")).to_be_visible(timeout=5 * PATIENCE_MS)
    take_page("what-if", app)
    app.press("Paper for the board")
    take_download("paper", app, "Download paper", (1000, 760))


def follow_the_day(app):
    page = app.visit("today", app.project_id)
    app.press("Start the day")
    now = page.get_by_role("textbox", name="Time now")
    now.fill("08:30")
    now.press("Enter")
    app.settle()
    app.press("Tick them as planned")
    lanes = page.locator(".lane:has(.tick)")
    lanes.last.locator(".tick").first.click()
    lanes.nth(1).locator(".chip.visit:not(.done)").last.click()
    page.locator(".footer").get_by_label("More…").select_option("Cancel the order")
    expect(page.get_by_text("Whom to tell")).to_be_visible()
    page.locator(".board .news").wait_for(state="hidden")
    lanes.first.locator(".tick").nth(1).hover()
    page.wait_for_timeout(700)
    take("today", page)


def plan_the_week(app):
    page = app.open("solve", *load_sample("week"))
    app.button("Plan the week").click()
    app.button("Open the week").click(timeout=5 * PATIENCE_MS)
    page.locator(".calendar button").first.click()
    expect(page.locator(".week-strip .safe").first).to_be_visible()
    expect(page.get_by_text("Pricing…")).to_have_count(0)
    take_page("week", app)


def take_download(name, app, button, size):
    with app.page.expect_download() as download:
        app.button(button).click()
    download.value.save_as(saved := app.server.home / f"{name}.html")
    page = app.new_page(app.page.context, size)
    page.goto(saved.as_uri())
    page.wait_for_timeout(1500)
    take(name, page)
    page.close()


WALKS = {
    "orders": (upload_the_orders, say_how_orders_vary, solve_and_choose, hand_over),
    "round": (solve_the_round, ask_what_if, follow_the_day),
    "week": (plan_the_week,),
}


def main(names):
    if unknown := set(names) - WALKS.keys():
        sys.exit(f"There is no walk {', '.join(sorted(unknown))}. Choose from {', '.join(WALKS)}.")
    expect.set_options(timeout=PATIENCE_MS)
    with tempfile.TemporaryDirectory() as home, Server(home) as server, sync_playwright() as playwright:
        app = App(start_chromium(playwright), server)
        for name, steps in WALKS.items():
            if name in names or not names:
                for step in steps:
                    step(app)


if __name__ == "__main__":
    main(sys.argv[1:])
