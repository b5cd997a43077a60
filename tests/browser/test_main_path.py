import re
import shutil
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from hedgeroute.inputs.samples import load_sample
from hedgeroute.problem.settings import Settings
from hedgeroute.projects.jobs import Job
from hedgeroute.search.papers.run import prepare
from tests.browser.driver import App, Server
from tests.waiting import wait_until

# The stops of each route whose colour is on the canvas, along the way between its stops.
_PAINTED_ROUTES = """() => {
  const { component } = [...hedgeroute.components.values()].find((own) => own.component.node.isConnected);
  const { canvas, layout } = component.map;
  const pen = canvas.getContext("2d");
  const hasColour = ({ x, y }, colour) => {
    const found = pen.getImageData(x * devicePixelRatio, y * devicePixelRatio, 1, 1).data;
    return [1, 3, 5].every((at, own) => Math.abs(found[own] - parseInt(colour.slice(at, at + 2), 16)) < 12);
  };
  const isClear = (point) => [...layout.dots.values()].every((dot) => dot.distanceTo(point) > 12);
  const middles = (leg) => leg.slice(1).map((point, at) => point.add(leg[at]).divideBy(2));
  return [...(layout?.legs ?? [])]
    .filter(([lane, legs]) => legs.flatMap(middles).some((point) => hasColour(point, lane.colour) && isClear(point)))
    .map(([lane]) => lane.calls.filter((call) => call.kind === "visit").map((call) => call.place));
}"""


def expect_routes_on_the_map(page, plan):
    routes = sorted(list(route.stops) for route in plan.routes)
    wait_until(lambda: sorted(page.evaluate(_PAINTED_ROUTES)) == routes)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def listening(process, port):
    """On Windows the process may be a launcher, with the server as its child. Wine names no socket's owner."""
    if psutil.WINDOWS:
        ids = {one.pid for one in (process, *process.children())}
        sockets = [c for c in psutil.net_connections() if c.pid in ids or c.laddr.port == port]
    else:
        sockets = process.net_connections()
    return [c.laddr for c in sockets if c.status == psutil.CONN_LISTEN]


@pytest.mark.full_size
def test_three_clicks_to_a_plan_and_then_a_kill_in_mid_solve_loses_nothing(browser, server, tmp_path):
    with Server(tmp_path) as first:
        app = App(browser, first)
        page = app.page
        page.goto(first.url)
        expect(app.map().locator("path.stop")).to_have_count(66)
        app.project_id = first.store.entries()[0].id

        def count(iterations):
            """By the clock, a slow machine finds fewer plans near the suggestion."""
            first.store.change(
                app.project_id,
                lambda p: p.replace(settings=p.settings.replace(iterations=iterations, time_limit=None)),
            )

        count(50_000)
        app.go("Solve")
        page.get_by_role("button", name="Solve").click()
        wait_until(lambda: app.project.runs and not Job(first.store, app.project_id).is_pending)
        expect(page.locator(".st-key-suggestion")).to_contain_text(re.compile(r"vehicles, £[\d,.]+ a day"))
        front = sorted((p for p in app.project.plans if p.on_front), key=lambda p: p.metrics["credibility"])
        assert len(front) >= 4 and front[0].metrics["cost"] < front[-1].metrics["cost"]
        app.settle()
        shown = page.locator(".plan-map")
        expect(shown).to_be_in_viewport(ratio=1)
        page.locator(f".scatter [data-plan={front[-1].id}]").click()
        expect(shown).to_contain_text(re.compile(rf"Plan {front[-1].id}(?!\d)"))
        expect_routes_on_the_map(page, front[-1])

        process = psutil.Process(first.process.pid)
        port = urlsplit(first.url).port
        assert listening(process, port) == [("127.0.0.1", port)]

        count(None)
        app.visit("solve", app.project_id)
        app.fill("Seconds", "600")
        page.get_by_role("button", name="Solve").click()
        job = Job(first.store, app.project_id)
        wait_until(lambda: job.found)
        children = process.children(recursive=True)
        process.kill()
        wait_until(lambda: children and all(map(has_ended, children)))
        app.close()
        assert "Traceback" not in first.log and not app.script_errors

    # Another server stands in for the restart.
    shutil.copytree(first.store.folder(app.project_id), server.store.folder(app.project_id))
    shutil.copy(first.store.path(app.project_id), server.store.path(app.project_id))
    again = App(browser, server)
    page = again.visit("solve", app.project_id)
    expect(page.get_by_text("The last search was interrupted. What it had found is kept")).to_be_visible()
    expect(page.locator(".st-key-suggestion")).to_contain_text(re.compile(r"vehicles, £[\d,.]+ a day"))
    assert {plan.id for plan in front} <= again.project.plan_by_id.keys()
    again.close()


@pytest.mark.full_size
def test_a_running_search_is_found_after_a_reload_and_stop_keeps_its_plans(app):
    page = app.open("solve", load_sample("deliveries")[0], Settings(time_limit=600, workers=1))
    page.get_by_role("button", name="Solve").click()
    job = Job(app.server.store, app.project_id)
    pid = wait_until(lambda: job.ticket).pid
    page.reload()
    expect(page.locator(".st-key-live .point").first).to_be_visible()
    page.get_by_role("button", name="Stop").click()
    expect(page.locator(".plan-map canvas.routes")).to_be_visible()
    (run,) = app.project.runs
    assert run.ending == "stopped" and run.front
    suggested = page.locator(".scatter .shown").get_attribute("data-plan")
    expect_routes_on_the_map(page, app.project.plan_by_id[suggested])
    wait_until(lambda: not psutil.pid_exists(pid))
    app.settle()
    app.press("Choose these routes")
    app.press("Hand over")
    expect(page.get_by_role("button", name="Driver sheets").first).to_be_visible()
    assert app.project.chosen == suggested


@pytest.mark.full_size
def test_two_solvers_are_compared_and_exploring_gives_a_shortlist(app):
    prepare("memetic")
    page = app.open("solve", load_sample("waste")[0], Settings(levels=(0.5, 0.9, 1), iterations=3000))
    app.press("Expert settings")
    app.choose("Solvers", "Memetic algorithm")
    page.keyboard.press("Escape")
    app.press("Expert settings")
    app.button("Solve").click()
    expect(page.locator(".st-key-solver-fronts .scatterlayer .trace")).to_have_count(2)
    expect(page.locator(".st-key-convergence .scatterlayer .trace").first).to_be_attached()
    app.settle()
    app.explore()
    assert len(app.project.shortlist) == 4
