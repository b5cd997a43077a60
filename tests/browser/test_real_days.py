"""From a brush on Solve to a part taken on Compare, on two days of a realistic size with three objectives."""

import random

import pytest
from playwright.sync_api import expect

from hedgeroute import Plan, Settings, read_problem, solve
from tests.browser.hands import Hands
from tests.inputs.files import file
from tests.waiting import wait_until

# With no good days wanted, no page searches for what would give more.
SETTINGS = Settings(
    good_days=0, objectives=("cost", "duration", "overlap"), iterations=300, workers=1, variety=0
)
MOST_PLANS = 3
_VIEWPOINTS = """() => {
  const { component } = [...hedgeroute.components.values()].find((own) => own.component.node.isConnected);
  return component.sides.maps.map((own) => [own.map.getZoom(), own.laidOut().dots.values().next().value.x]);
}"""


def day(name):
    """Nine villages: 220 orders with windows for eight named trucks, or 160 bins with records and a tip."""
    rng = random.Random(0)
    villages = [(rng.uniform(50, 50.2), rng.uniform(8, 8.2)) for _ in range(9)]
    places = [
        f"{number},{rng.gauss(lat, 0.006):.5f},{rng.gauss(lon, 0.009):.5f}"
        for number, (lat, lon) in enumerate(rng.choices(villages, k=220))
    ]
    if name == "wholesale":
        windows = ("07:00-11:00", "09:00-13:00", "11:00-15:00")
        orders = [f"{place},{rng.randint(20, 160)},{rng.choice(windows)},6" for place in places]
        trucks = [f"HF {n},Driver {n},{3000 + 200 * n},06:00-17:00" for n in range(1, 9)]
        return read_problem(
            table("id,lat,lon,Weight (kg),window,service", *orders),
            depot="50.1,8.1",
            fleet=table("Plate,Driver,Payload (kg),shift", *trucks),
            demand_as="triangle(70%, 100%, 140%)",
        )
    bins = [f"{place},,5" for place in places[:160]]
    weights = [f"{n},2026-03-{date},{rng.randint(80, 220)}" for n in range(160) for date in range(10, 22)]
    return read_problem(
        table("id,lat,lon,type,service", "yard,50.1,8.1,depot,", "tip,50.15,8.05,reload,15", *bins),
        fleet=table("count,capacity,trips,ends_empty,shift", "3,6000,any,yes,06:00-15:00"),
        history=table("id,date,amount", *weights),
    )


def table(*rows):
    return file("\n".join(rows))


def with_two_routes_reordered(problem, plan):
    """So few iterations give plans whose routes all hang together. This one differs in two parts."""
    routes = [own.over(problem, [own.path[1], own.path[0], *own.path[2:]]) for own in plan.routes[:2]]
    return Plan(routes=[*routes, *plan.routes[2:]])


@pytest.mark.full_size
@pytest.mark.parametrize("name", ["wholesale", "bins"])
def test_brush_pick_compare_take_a_part_and_undo(app, name):
    problem = day(name)
    found = solve(problem, SETTINGS).plans[:MOST_PLANS]
    plans = [found[0], with_two_routes_reordered(problem, found[0]), *found[1:]]
    app.open("explore", problem, SETTINGS, plans, chosen="p1")
    pick_and_brush(app, len(plans))
    app.press("Compare the ticked plans")
    columns = take_a_part_and_undo(app, len(plans))
    come_back_and_zoom(app, columns)


def pick_and_brush(app, count):
    page = app.page
    hands, rows = Hands(app), page.locator("tbody tr:visible")
    for objective in ("Longest day", "Overlap"):
        expect(page.get_by_role("slider", name=f"Limit on {objective}")).to_be_visible()
    expect(rows).to_have_count(count)
    for plan in ("p1", "p2", "p3"):
        page.get_by_label(f"Tick Plan {plan}").check()
        expect(page.locator(".board[data-unsaved]")).to_have_count(0)
    axis = page.get_by_role("slider", name="Limit on Longest day")
    axis.scroll_into_view_if_needed()
    page.mouse.click(*hands.at(axis))
    wait_until(lambda: "duration" in app.project.notebook.get("thresholds", {}))
    limit = app.project.notebook["thresholds"]["duration"]
    passing = sum(plan.metrics["duration"] <= limit for plan in app.project.plans)
    assert passing < count
    expect(rows).to_have_count(passing)


def take_a_part_and_undo(app, count):
    page = app.page
    titles, parts = page.locator(".plan-card .title"), page.locator(".part")
    expect(titles).to_have_count(3)
    columns = titles.all_inner_texts()
    assert columns[0] == "Plan p1" and set(columns[1:]) == {"Plan p2", "Plan p3"}
    titles.get_by_text("Plan p2").click()
    expect(parts).to_contain_text(["in another order"] * 2)
    canvas = page.locator(".difference canvas.routes")
    assert canvas.bounding_box()["y"] + canvas.bounding_box()["height"] < 768
    whole = canvas.evaluate("own => own.toDataURL()")
    parts.first.hover()
    assert canvas.evaluate("own => own.toDataURL()") != whole

    third = page.locator(".plan-card", has_text="Plan p3")
    third.get_by_role("button", name="Choose").dblclick()
    expect(third).to_contain_text("Chosen")
    price = parts.first.locator(".what b").last.inner_text()
    app.button("Take this part").dblclick()
    expect(page.locator(".news")).to_contain_text(f"Taken: {price}, and days without trouble")
    expect(titles).to_have_text(["Plan p1, edited", *columns[1:]])
    expect(parts).to_have_count(1)
    project = app.project
    ours, theirs, mixed = (project.plan_by_id[own].key for own in ("p1", "p2", project.chosen))
    assert len(mixed - ours) == len(mixed - theirs) == 1 and mixed <= ours | theirs
    app.press("Undo")
    expect(parts).to_have_count(2)
    assert (app.project.chosen, len(app.project.plans)) == ("p3", count)
    return columns


def come_back_and_zoom(app, columns):
    page, titles = app.page, app.page.locator(".plan-card .title")
    app.button("Show what differs").click()
    expect(page.locator(".band:not(.stays)").first).to_be_attached()
    page.reload()
    expect(titles).to_have_text(columns)
    expect(page.locator(".headline")).to_contain_text("Plan p3 costs")
    app.press("Side by side")
    before = page.evaluate(_VIEWPOINTS)
    page.locator(".sides").get_by_role("button", name="Zoom in").click()
    zoomed = page.evaluate(_VIEWPOINTS)
    page.locator(".sides .map").last.drag_to(
        page.locator(".sides .map").last, target_position={"x": 60, "y": 200}
    )
    zooms, lefts = zip(*page.evaluate(_VIEWPOINTS), strict=True)
    assert zooms == (before[0][0] + 1,) * 3 and max(lefts) - min(lefts) <= 2 < abs(lefts[0] - zoomed[0][1])
