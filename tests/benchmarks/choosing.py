"""How different the shortlist is, and how fast choosing is.

python -m tests.benchmarks.choosing [variety] [speed] [clicks]
"""

import argparse
import random
import statistics
import tempfile
import time
from itertools import combinations
from pathlib import Path

from hedgeroute.decide import tversky
from hedgeroute.decide.attributes import Weights
from hedgeroute.decide.calls import whom_to_call
from hedgeroute.decide.edits import Draft
from hedgeroute.decide.shortlist import shortlist
from hedgeroute.decide.stress import stress
from hedgeroute.models.evaluate import evaluate
from hedgeroute.readers.read import read_problem
from hedgeroute.search.solve import solve
from hedgeroute.search.warmup import warm_up
from hedgeroute.settings import Settings
from tests.decide.builders import random_plan

BENCHMARKS = Path(__file__).resolve().parents[3] / "shared" / "benchmarks"
STOPS_ONLY = Weights(mix=(1, 0, 0))
MASSES = "100%: 0.8 | 90%..110%: 0.2"


def timed(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def two_hundred_stops(**options):
    return read_problem(BENCHMARKS / "x" / "X-n200-k36.vrp", **options)


def least_distance(problem, plans):
    matrix = tversky.distances(problem, plans, STOPS_ONLY)
    return min((matrix[pair] for pair in combinations(range(len(plans)), 2)), default=0.0)


def variety(seconds):
    print("instance      plans  picked  shortlist  best not forced  four cheapest")
    rows = []
    for path in sorted((BENCHMARKS / "augerat-a").glob("*.vrp")):
        result = solve(read_problem(path, rounding="nearest"), Settings(time_limit=seconds))
        forced, free = (shortlist(result, 4, mix="1,0,0", within=5, keep_best=keep) for keep in (True, False))
        cheapest = sorted(result.plans, key=lambda plan: plan.metrics["cost"])[:4]
        rows.append([least_distance(result.problem, plans) for plans in (forced.plans, free.plans, cheapest)])
        figures = "".join(f"{figure:14.3f}" for figure in rows[-1])
        print(f"{path.stem:12}{len(result.plans):7}{len(forced.plans):6}{figures}", flush=True)
    print(f"{'mean':25}" + "".join(f"{statistics.mean(column):14.3f}" for column in zip(*rows, strict=True)))


def speed(seconds):
    problem, rng = two_hundred_stops(), random.Random(0)
    found = solve(problem, Settings(time_limit=seconds)).plans
    pools = {
        "plans from a search": [found[index % len(found)] for index in range(300)],
        "random plans": [random_plan(problem, rng, 36) for _ in range(300)],
    }
    for name, plans in pools.items():
        print(
            f"Distances among 300 {name}: {timed(lambda plans=plans: tversky.distances(problem, plans)):.2f} s"
        )

    for name, options, settings in (
        ("mass functions", {"demand_as": MASSES}, Settings()),
        ("Poisson demands", {"demand_as": "poisson(100%)"}, Settings()),
        ("triangles", {"demand_as": "triangle(70%, 100%, 140%)"}, Settings()),
        (
            "mass functions, windows, uncertain travel",
            {"demand_as": MASSES, "travel_as": "90%..130%"},
            Settings(),
        ),
    ):
        uncertain = two_hundred_stops(**options)
        if "travel_as" in options:
            uncertain = uncertain.replace(stops=[stop.replace(closes=1500) for stop in uncertain.stops])
        result = evaluate(uncertain, found[:1], settings)
        plan, draft = result.plans[0], Draft.of(uncertain, result.plans[0], settings)
        times = [
            timed(work)
            for work in (
                lambda result=result: stress(result),
                lambda uncertain=uncertain, plan=plan: whom_to_call(uncertain, plan),
                lambda draft=draft, plan=plan: draft.places(plan.routes[0].stops[0]),
            )
        ]
        print(
            "{}: stress test {:.2f} s, whom to call {:.2f} s, suggested places {:.2f} s".format(name, *times)
        )


def clicks(seconds):
    """From the click until the page has finished its rerun, in Chromium."""
    from playwright.sync_api import sync_playwright

    from tests.browser.driver import App, Server, start_chromium

    problem = two_hundred_stops(demand_as="triangle(70%, 100%, 140%)")
    result = solve(problem, Settings(time_limit=seconds))
    with tempfile.TemporaryDirectory() as home, Server(home) as server, sync_playwright() as playwright:
        app = App(start_chromium(playwright), server)
        page = app.open("explore", problem, plans=result.plans)

        def report(name, act):
            # `settle` returns once the page has been still for 0.3 s.
            print(f"{name}: {timed(lambda: (act(), app.settle())) - 0.3:.2f} s", flush=True)

        def button(name):
            return page.get_by_role("button", name=name).first

        print(f"{len(result.plans)} plans of {len(problem.stops)} stops")
        report("Show a plan", page.get_by_role("button", name="Show Plan").nth(1).click)
        report("Star it", button("Star").click)
        app.press("Thresholds")
        page.get_by_label("Over the cheapest").fill("20")
        report("Set a threshold", lambda: page.keyboard.press("Enter"))
        page.keyboard.press("Escape")
        app.press("What counts as different")
        report("Move a weight's slider", lambda: page.get_by_role("slider").first.press("ArrowLeft"))
        page.keyboard.press("Escape")
        app.press("Adjust")
        frame = app.map()
        spot = frame.evaluate("id => hedgeroute.pixelOf(id)", result.plans[0].routes[0].stops[0])
        report("Click a stop", lambda: frame.locator("#map_div").click(position=spot))
        report("Move it", page.locator(".st-key-place-0 button").click)
        report("Undo", button("Undo").click)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (variety, speed, clicks)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seconds", type=float, default=10, help="for each solve")
    arguments = parser.parse_args()
    warm_up()
    for name in arguments.parts:
        parts[name](arguments.seconds)
