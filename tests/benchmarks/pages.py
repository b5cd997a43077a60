"""How soon the dashboard answers, in Chromium."""

import random
import statistics
import tempfile

from hedgeroute import Plan, Settings, read_problem, solve
from tests.benchmarks.harness import SHARED, table

DAYS, MAP = SHARED / "days", SHARED / "maps" / "liechtenstein.osm.pbf"
TRIANGLES = "triangle(70%, 100%, 140%)"
PAGES = ("Solve", "Compare", "Routes", "Present")
STOPWATCH = """() => {
  const node = document.querySelector(".explorer");
  window.times = {};
  const note = (name) => requestAnimationFrame(() => (times[name] ??= performance.now() - times.pressed));
  addEventListener("pointerdown", (event) => (times.pressed = event.timeStamp) && note("drawn"), { once: true });
  window.watch?.disconnect();
  window.watch = new MutationObserver(() => times.pressed && !node.hasAttribute("data-unsaved") && note("answered"));
  watch.observe(node, { attributeFilter: ["data-unsaved"] });
}"""
LAST_CHANGE = """() => {
  window.changes = {};
  addEventListener("pointerdown", (event) => (changes.pressed = event.timeStamp), { once: true, capture: true });
  window.changing?.disconnect();
  window.changing = new MutationObserver(() => requestAnimationFrame(() => (changes.last = performance.now())));
  changing.observe(document.body, { subtree: true, childList: true, attributes: true });
}"""
_LATE_PAINT_MS = 1000


def _answer(app, act):
    app.page.evaluate(LAST_CHANGE)
    act()
    app.settle()
    app.page.wait_for_timeout(_LATE_PAINT_MS)
    return app.page.evaluate("(changes.last - changes.pressed) / 1000")


def _many_plans(result, count=400):
    """The pool, filled up with its own plans, each with two stops of different routes traded."""
    rng, plans = random.Random(1), list(result.plans)
    while len(plans) < count:
        routes = list(rng.choice(result.plans).routes)
        (one, first), (other, second) = rng.sample(list(enumerate(routes)), 2)
        mine, theirs = rng.choice(first.stops), rng.choice(second.stops)
        for at, route in ((one, first), (other, second)):
            traded = {mine: theirs, theirs: mine}
            routes[at] = route.over(result.problem, [traded.get(place, place) for place in route.path])
        plans.append(Plan(routes=routes))
    return plans


def _brushes(app, result):
    page = app.open("explore", result.problem, result.settings, _many_plans(result))
    axis, found = page.get_by_role("slider", name="Limit on Average day"), []
    box = axis.bounding_box()
    for share in (0.5, 0.3, 0.7, 0.2, 0.6):
        page.evaluate(STOPWATCH)
        page.mouse.click(box["x"] + 16, box["y"] + share * box["height"])
        page.wait_for_function("times.answered", polling=50)
        found.append(page.evaluate("[times.drawn / 1000, times.answered / 1000]"))
        app.settle()
    return [statistics.median(own) for own in zip(*found, strict=True)]


def _visits(app, result):
    app.open("customers", result.problem, result.settings, result.plans)
    link = app.page.get_by_test_id("stTopNavLink")
    visits = []
    for _ in range(2):
        seconds = [_answer(app, link.filter(has_text=title).click) for title in PAGES]
        app.go("Solve")
        visits.append([*seconds, _answer(app, app.page.get_by_text("Explore the plans", exact=True).click)])
        app.explore()
        app.go("Customers")
    return visits


def pages(options):
    from playwright.sync_api import sync_playwright

    from tests.browser.driver import App, Server, start_chromium

    problem = read_problem(DAYS / "wholesale.xlsx", map=MAP, profile="truck", demand_as=TRIANGLES)
    result = solve(problem, Settings(time_limit=8 * options.scale))
    with tempfile.TemporaryDirectory() as home, Server(home) as server, sync_playwright() as playwright:
        app = App(start_chromium(playwright), server)
        first, again = _visits(app, result)
        drawn, answered = _brushes(app, result)
        app.close()
    table(
        f"From a click on a page's link to its last change: {len(problem.stops)} stops, {len(result.plans)} plans",
        ["Seconds", *PAGES, "Explore the plans"],
        [["The first time", *first], ["Again", *again]],
        f"With 400 plans, the charts and the table follow a brush in {drawn:.2f} s, and the map and the "
        f"shortlist in {answered:.2f} s.",
    )
