"""Fleets, trips, tips, pickups, prizes, open routes and breaks, beside PyVRP and VROOM, a core each."""

import csv
import dataclasses
import math
import random
import time

import numpy as np

from hedgeroute import Problem, Settings, read_problem, solve
from hedgeroute.problem.editing import remove_places
from hedgeroute.problem.travel import Matrix
from tests.benchmarks import day_peers
from tests.benchmarks.day_rules import (
    Rules,
    Truck,
    checked_cost,
    read_fleet,
    read_vrplib,
    read_waste_day,
    waste_days,
)
from tests.benchmarks.harness import files, gap, mean, peak_megabytes, table
from tests.benchmarks.peers import straight_lines
from tests.benchmarks.plain import NAMES

LUNCH = (45, 11 * 60 + 30, 13 * 60)


def as_problem(rules):
    def place(node):
        x, y = rules.points[node].tolist()
        fields = {"id": str(node), "x": x, "y": y, "service": float(rules.service.get(node, 0))}
        if node in rules.windows:
            first, *more = np.array(rules.windows[node], float).tolist()
            fields |= {"opens": first[0], "closes": first[1], "more_windows": more}
        return fields

    def stop(node):
        demand, *more = rules.deliveries[node].tolist()
        return place(node) | {
            "demand": demand,
            "loads": dict(zip(["volume"], more, strict=False)),
            "skills": [str(skill) for skill in rules.skills.get(node, ())],
            "pickup": float(rules.pickups[node, 0]) if rules.pickups.any() else None,
            "release": float(rules.release[node]) if rules.release else None,
            "prize": float(rules.prizes[node]) if rules.prizes else None,
        }

    def vehicle(kind, truck):
        return dict(zip(("break_length", "break_from", "break_to"), truck.lunch or (), strict=False)) | {
            "name": str(kind),
            "count": truck.count,
            "capacity": truck.capacity[0],
            "capacities": dict(zip(["volume"], truck.capacity[1:], strict=False)),
            "fixed_cost": truck.fixed,
            "skills": [str(skill) for skill in truck.skills],
            "trips": "any" if truck.reload_at else 1,
            "ends_empty": truck.ends_empty,
            "end": None if truck.goes_home else "none",
            "max_duration": None if truck.longest == math.inf else truck.longest,
        }

    return Problem(
        depots=[place(0)],
        stops=[stop(node) for node in rules.stops],
        reloads=[place(node) for node in range(rules.stops.stop, len(rules.points))],
        fleet=[vehicle(*row) for row in enumerate(rules.trucks)],
        travel={"distances": Matrix(rules.distance)},
    )


def checked(rules, problem, plan):
    """The checker's cost, which must be the engine's. A plan that leaves out a required stop costs infinity."""
    kinds = [vehicle.name for vehicle in problem.fleet]
    routes = [(kinds.index(r.vehicle_type), [problem.node_of[id_] for id_ in r.path]) for r in plan.routes]
    cost = checked_cost(rules, routes)
    assert plan.shortfall[0] or math.isclose(cost, plan.metrics["cost"]), (
        cost,
        plan.metrics,
        plan.violations,
    )
    return cost


def _cost(rules, problem, solver, seconds, seed):
    if solver == "pyvrp":
        peer = day_peers.pyvrp if len(rules.trucks) == 1 else day_peers.pyvrp_fleet
        return checked_cost(rules, peer(rules, seconds, seed))
    plan = solve(problem, Settings(time_limit=seconds, seed=seed, workers=1)).plans[0]
    return checked(rules, problem, plan)


def _file_gap(path, read, solver, seconds, seed):
    rules = read(path)
    with (path.parent / "best-known.csv").open(encoding="utf-8") as file:
        best = next(float(row["best_known"]) for row in csv.DictReader(file) if row["instance"] == path.stem)
    stored_times = 1 if rules.points.any() else 10_000  # Dethloff's matrices
    return gap(_cost(rules, read_problem(path), solver, seconds, seed) / stored_times, best)


def _waste_gap(path, day, solver, seconds, seed):
    (rules, numbers), whole = read_waste_day(path, day), read_problem(path)
    problem = remove_places(whole, whole.index_of.keys() - set(map(str, numbers)))
    return gap(_cost(rules, problem, solver, seconds, seed), waste_days(path)[day][0])


def _compare(options, title, measure, instances, seconds):
    """`instances` has the first arguments of `measure`, by name."""
    names, seconds = options.chosen(instances), seconds * options.scale
    solvers, seeds = [s for s in ("ours", "pyvrp") if s in ("ours", *options.peers)], options.seeds or 1
    cases = [(*instances[n], s, seconds, seed) for n in names for s in solvers for seed in range(seeds)]
    gaps = np.reshape(options.run(measure, cases), (len(names), len(solvers), seeds)).mean(axis=2)
    rows = [[name, *found] for name, found in zip(names, gaps.tolist(), strict=True)]
    rows += [["Mean", *gaps.mean(axis=0).tolist()], ["Worst", *gaps.max(axis=0).tolist()]]
    table(title, ["Gap, %", *(f"{NAMES[solver]}, {seconds:g} s" for solver in solvers)], rows)


def _folder(options, title, folder, seconds, read=read_vrplib):
    _compare(
        options, title, _file_gap, {path.stem: (path, read) for path in files(folder, "*.vrp*")}, seconds
    )


def mixed_fleet(options):
    _folder(options, "Mixed fleets", "mixed-fleet", 10, read_fleet)


def multi_depot(options):
    _folder(options, "Several depots, with windows and a longest duration", "multi-depot", 10, read_fleet)


def site_dependent(options):
    _folder(options, "Stops that only some vehicles may serve", "site-dependent", 10, read_fleet)


def multi_trip(options):
    _folder(options, "Several trips, with release times", "multi-trip", 10)


def simultaneous(options):
    _folder(options, "Pickups with deliveries", "simultaneous", 10)


def open_routes(options):
    _folder(options, "Open routes", "open", 10)


def prize_collecting(options):
    _folder(options, "Prizes", "prize-collecting", 60)


def waste_tips(options):
    paths = files("waste-tips", "*.geojson")
    days = {f"{path.stem}, day {day}": (path, day) for path in paths for day in waste_days(path)}
    _compare(options, "Waste rounds with tips", _waste_gap, days, 5)


def town(rng, place_count):
    """Places within about 40 minutes of a depot, half of them in clusters, and the whole seconds between them."""
    centres = [(rng.uniform(8, 52), rng.uniform(8, 52)) for _ in range(6)]
    points = [(30, 30)] + [
        [rng.gauss(at, 3) for at in rng.choice(centres)] if n % 2 else [rng.uniform(0, 60) for _ in "xy"]
        for n in range(1, place_count)
    ]
    return np.array(points, float), np.rint(straight_lines(np.array(points, float)) * 60) / 60


def generated_day(number, stop_count=200):
    """Three kinds of truck with a lunch break, weight and volume, two skills, and a third of stops open twice."""
    rng = random.Random(number)
    rules = Rules(
        *town(rng, stop_count + 1),
        np.array([[0, 0]] + [[rng.randint(10, 120), rng.randint(1, 12)] for _ in range(stop_count)]),
        [
            Truck(stop_count // 16, [900, 110], 100, frozenset(), lunch=LUNCH),
            Truck(stop_count // 40, [1300, 100], 140, frozenset({1}), lunch=LUNCH),
            Truck(stop_count // 40, [1500, 150], 180, frozenset({1, 2}), lunch=LUNCH),
        ],
        scale=60,
        windows={0: [(7 * 60, 18 * 60)]},
    )
    for node in rules.stops:
        rules.service[node] = rng.randint(5, 15)
        if (draw := rng.random()) < 0.2:
            rules.skills[node] = {1 if draw < 0.12 else 2}
        morning, afternoon, any_time = (
            rng.randrange(a * 60, b * 60, 30) for a, b in ((8, 10), (13, 15), (8, 14))
        )
        twice, once = [(morning, morning + 90), (afternoon, afternoon + 90)], [(any_time, any_time + 150)]
        rules.windows[node] = rng.choice([twice, once, [(8 * 60, 17 * 60)]])
    return rules


def _beside_vroom(number, seconds, with_peer):
    """Ours gets the time that VROOM took, which may end before its limit or after."""
    rules, theirs = generated_day(number), []
    if with_peer:
        began = time.monotonic()
        routes = day_peers.pyvroom(rules, seconds)
        seconds, theirs = time.monotonic() - began, [checked_cost(rules, routes)]
    ours = _cost(rules, as_problem(rules), "ours", seconds, 0)
    return [seconds, ours, *theirs, *(-gap(ours, cost) for cost in theirs)]


def generated_days(options):
    names, with_peer = options.chosen([f"Day {number}" for number in range(6)]), "pyvroom" in options.peers
    found = options.run(_beside_vroom, [(int(name[-1]), 10 * options.scale, with_peer) for name in names])
    rows = [[name, *figures] for name, figures in zip(names, found, strict=True)]
    rows.append(["Mean", *map(mean, zip(*found, strict=True))])
    header = ["Cost", "Seconds", NAMES["ours"], *["VROOM", "Cheaper by, %"] * with_peer]
    table("200 stops with breaks, two measures, skills and second windows", header, rows)


def _large_round(stop_count, seconds):
    rng = random.Random(stop_count)
    tips = tuple(range(stop_count + 1, stop_count + 4))
    rules = Rules(
        *town(rng, stop_count + 4),
        np.array([[rng.randint(100, 400)] for _ in range(stop_count + 4)]),
        [Truck(stop_count // 15, [3500], 100, reload_at=tips, ends_empty=True, lunch=LUNCH)],
        tips=len(tips),
        windows={0: [(7 * 60, 16 * 60)]},
        service={node: 15 if node in tips else 6 for node in range(1, stop_count + 4)},
    )
    problem = as_problem(rules).replace(demand_as="triangle(50%, 100%, 150%)")
    began, seen = time.monotonic(), []

    def watch(progress):
        if progress.result and any(not plan.unserved for plan in progress.result.plans):
            seen.append(time.monotonic() - began)

    result = solve(problem, Settings(time_limit=seconds, workers=1), on_progress=watch)
    ended, peak = time.monotonic() - began, peak_megabytes()
    least, most = np.array([(0, 0), *((d.least, d.most) for d in problem.demands), *[(0, 0)] * len(tips)]).T
    for plan in result.front:
        level, peaks = plan.metrics["credibility"], rules.deliveries[:, 0]
        counted = peaks + (2 * level - 1) * (most - peaks if level > 0.5 else peaks - least)
        assert checked(dataclasses.replace(rules, deliveries=counted[:, None]), problem, plan) < math.inf
    return [f"{stop_count:,}", seconds, min(seen, default=ended), ended, len(result.front), peak]


def large_day(options):
    rows = options.run(_large_round, [(1000, 10 * options.scale)], options.cores)
    header = ["Stops", "Limit, s", "First full plan, s", "Ended, s", "On the front", "Peak, MB"]
    table("A large round with trips, breaks and triangles", header, rows)


SUITES = (
    mixed_fleet,
    multi_depot,
    site_dependent,
    multi_trip,
    simultaneous,
    open_routes,
    prize_collecting,
    waste_tips,
    generated_days,
    large_day,
)
