"""The plan that a user is handed, on fresh days: by default, in a hurry, and beside other ways to get one."""

import json
import math
import os
import subprocess
import sys
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from hedgeroute import Plan, Route, Settings, advise, evaluate, solve
from hedgeroute.analysis.simulation.days import whole_draws
from hedgeroute.analysis.simulation.drawn_laws import drawn_law
from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.quantity import Focal, MassFunction
from tests.benchmarks import doubtful_days, peers
from tests.benchmarks.doubtful_days import NAMES, processor_clock, suggested
from tests.benchmarks.harness import gap, mean, table

FRESH_DAYS, FRESH_SEED, WANTED, POINT = 20_000, 1, 0.95, 0.01
# The runs of a minute are made on both shared days, and on one generated day of each kind: ours only on the larger.
STUDIED, GENERATED = NAMES[:7], NAMES[2:]
LARGER = ("wholesale", "bins", "doubtful-2", "masses-4", "windows-5")
SCOUTING_SECONDS, PYVRP_SECONDS, WIDEST_MARGIN, SCALE = 0.25, 4, 40, 1000
# Percent added to travel times. At the first, no stop can be late.
TIME_MARGINS = (60, 45, 30, 15)

day = cache(doubtful_days.day)


@lru_cache(maxsize=1)
def _rater(name):
    return Rater(Pricer(day(name)), FRESH_DAYS, seed=FRESH_SEED)


def judged(name, plan):
    """A plan that leaves out a stop has no good day."""
    rater = _rater(name)
    [plan] = rater.rated([rater.pricer.plan(Plan(routes=plan.routes))])
    is_whole = sum(len(route.stops) for route in plan.routes) == len(day(name).stops)
    return {"cost": plan.metrics["average_cost"], "good": plan.metrics["good_days"] * is_whole}


def _ours(name, seed, share=1.0, **settings):
    plan, seconds = suggested(day(name), seed, share, **settings)
    return judged(name, plan) | {"seconds": seconds}


def _release(name, seed, checkout):
    paths = os.pathsep.join([str(Path(checkout) / "engine"), str(Path(__file__).parents[2])])
    command = [sys.executable, "-m", doubtful_days.__name__, name, str(seed)]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": paths}, text=True)
    routes, seconds = json.loads(printed.splitlines()[-1])
    return judged(name, Plan(routes=routes)) | {"seconds": seconds}


def _by_hand(name, seed, seconds):
    """A search for a day belief, with each demand as the points of the simulation's law. Lateness gets half."""
    problem = day(name)

    def as_points(demand):
        values, chances = drawn_law(demand, whole_draws(problem)[0])
        pairs = zip(values.tolist(), chances.tolist(), strict=True)
        return MassFunction(tuple(Focal(((value, value),), chance) for value, chance in pairs))

    stops = [s.replace(demand=as_points(d)) for s, d in zip(problem.stops, problem.demands, strict=True)]
    levels = {"min_day_belief": 0.975, "min_on_time": 0.99} if problem.travel_as else {}
    # No plan for the bins reaches the share wanted, and a belief out of reach steers nothing.
    levels = levels or {"min_day_belief": 0.88 if name == "bins" else WANTED + 0.003}
    settings = Settings(demand_model="belief", variety=0, time_limit=seconds, seed=seed, workers=1, **levels)
    with processor_clock():
        found = solve(problem.replace(stops=stops, demand_as=None), settings)
    return judged(name, advise(evaluate(problem, [Plan(routes=p.routes) for p in found.plans])).plan)


def _with_margins(name, seed, seconds, load, time):
    """PyVRP on typical values, with so many percent of the capacity held back, and added to travel times."""
    problem = day(name)
    places, [vehicle] = problem.places, problem.fleet
    points = np.array([(place.x, place.y) for place in places])
    lengths = SCALE * peers.straight_lines(points)
    room = round(SCALE * vehicle.capacity * (1 - load / 100))
    fleet = [(0, vehicle.count or len(places) // 3, room, round(SCALE * vehicle.fixed_cost), 1)]
    demands = np.rint(SCALE * np.array([0, *problem.typical_demands])).astype(int)
    plain = peers.Plain(points, np.rint(lengths).astype(int), demands, fleet, SCALE)
    if problem.travel_as:
        hours = [(0, 2000), *((stop.opens, stop.closes) for stop in problem.stops)]
        plain.windows = np.rint(SCALE * np.array(hours)).astype(int)
        plain.services = np.array([0, *(round(SCALE * stop.service.typical) for stop in problem.stops)])
        plain.times = np.ceil(lengths * (1 + time / 100)).astype(int)
    routes = [Route(stops=[places[n].id for n in nodes]) for _, nodes in peers.pyvrp(plain, seconds, seed)]
    return judged(name, Plan(routes=routes)) | {"margin": load}


def _pyvrp(name, seed, scale):
    """Short runs find the least margins that will do. Full ones follow there, and at the next margins."""

    def will_do(seconds, load, time):
        tried.append(_with_margins(name, seed, scale * seconds, load, time))
        return tried[-1]["good"] >= WANTED - POINT

    problem, tried, (time, *shorter) = day(name), [], TIME_MARGINS
    [vehicle], low, high = problem.fleet, 0, WIDEST_MARGIN
    if vehicle.count:
        high = math.floor(100 * (1 - sum(problem.typical_demands) / (vehicle.count * vehicle.capacity)))
    widest = high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if will_do(SCOUTING_SECONDS, middle, time) else (middle, high)
    while problem.travel_as and shorter and will_do(SCOUTING_SECONDS, high, shorter[0]):
        time = shorter.pop(0)
    if will_do(PYVRP_SECONDS, high, time):
        will_do(PYVRP_SECONDS, high - 1, time)
    else:
        any(will_do(PYVRP_SECONDS, load, time) for load in range(high + 1, min(high + 4, widest) + 1))
    return _best(tried)


def _best(runs):
    """The cheapest within a point of the share wanted, or else of the most reliable."""
    least = min(WANTED, max(run["good"] for run in runs)) - POINT
    return min((run for run in runs if run["good"] >= least), key=lambda run: run["cost"])


def _run(method, name, seed, options):
    ways = {
        "default": lambda: _ours(name, seed),
        "second": lambda: _ours(name, seed, time_limit=options.scale),
        "quarter": lambda: _ours(name, seed, share=0.25),
        "minute": lambda: _ours(name, seed, time_limit=60 * options.scale),
        "hand": lambda: _by_hand(name, seed, 60 * options.scale),
        "release": lambda: _release(name, seed, options.release),
        "pyvrp": lambda: _pyvrp(name, seed, options.scale),
    }
    line = json.dumps({"method": method, "name": name, "seed": seed} | ways[method]())
    with Path(options.record).open("a", encoding="utf-8") as record:
        print(line, file=record)


def _recorded(options):
    record = Path(options.record)
    return list(map(json.loads, record.read_text("utf-8").splitlines())) if record.exists() else []


def _cases(options):
    """The runs that are made once, and then further seeds."""
    once = {"default": NAMES, "second": NAMES, "quarter": NAMES, "minute": LARGER, "hand": STUDIED}
    once |= {
        "pyvrp": GENERATED if "pyvrp" in options.peers else (),
        "release": NAMES if options.release else (),
    }
    for method, names in once.items():
        yield from ((method, name, 0) for name in options.chosen(names))
    for seed in range(1, options.seeds or 3):
        for method in ("default", "second"):
            yield from ((method, name, seed) for name in options.chosen(NAMES))


def _row(name, runs):
    def of(method, figure):
        return [run[figure] for run in runs if run["method"] == method]

    def above(method, cost):
        return gap(mean(costs), cost) if (costs := of(method, "cost")) else ""

    def saving(method):
        """Only beside a plan that is as reliable."""
        if not (shares := of(method, "good")):
            return ""
        is_as_reliable = shares[0] >= min(WANTED, mean(of("default", "good"))) - POINT
        return -above("default", of(method, "cost")[0]) if is_as_reliable else f"{shares[0]:.0%} of days"

    best, row = _best(runs)["cost"], [name, len(day(name).stops), mean(of("default", "seconds"))]
    for method in ("default", "second", "quarter"):
        row += [above(method, best), 100 * min(of(method, "good"))]
    return [*row, above("minute", best), *map(saving, ("hand", "release", "pyvrp"))]


def suggestion(options):
    with TemporaryDirectory() as folder:
        options = replace(options, record=options.record or Path(folder) / "runs.jsonl")
        done = {(run["method"], run["name"], run["seed"]) for run in _recorded(options)}
        options.run(_run, [(*case, options) for case in _cases(options) if case not in done])
        runs = _recorded(options)
    rows = [_row(name, [run for run in runs if run["name"] == name]) for name in options.chosen(NAMES)]
    figures = [[value for value in column if isinstance(value, float)] for column in zip(*rows, strict=True)]
    rows.append(["Mean", *(mean(column) if column else "" for column in figures[1:])])
    header = ["Day", "Stops", "Seconds", "Default: gap", "Good days", "1 s: gap", "Good days"]
    header += ["A quarter: gap", "Good days", "60 s: gap", "Saved on by hand", "On the release", "On PyVRP"]
    summary = "Percent. Gaps are to the best plan of any run, and are means over the seeds. Good days are the least."
    table(f"The suggestion, judged on {FRESH_DAYS:,} fresh days", header, rows, summary)
