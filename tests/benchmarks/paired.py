"""Pairs, and vehicles with roads and speeds of their own, beside PyVRP and VROOM, a core each."""

import csv
import math
import random
import time

import numpy as np

from hedgeroute import Settings, read_problem, solve
from hedgeroute.problem.travel import Matrix, Mode, ModeTravel
from tests.benchmarks import pair_peers
from tests.benchmarks.day_rules import Rules, Truck, checked_cost, read_li_and_lim
from tests.benchmarks.harness import BENCHMARKS, gap, mean, table
from tests.benchmarks.working_day import as_problem, checked, town

NAMES = {"ours": "Hedgeroute", "pyvrp": "PyVRP", "pyvroom": "VROOM"}
# For the peers, as for Hedgeroute, this puts the fewest vehicles first.
_VEHICLE_COST = 10_000


def _solvers(options):
    return [solver for solver in NAMES if solver in ("ours", *options.peers)]


def _run(rules, problem, solver, seconds, seed):
    """The checker's cost, the number of routes, and the seconds taken."""
    began = time.monotonic()
    if solver == "ours":
        plan = solve(problem, Settings(time_limit=seconds, seed=seed, workers=1)).plans[0]
        return checked(rules, problem, plan), len(plan.routes), time.monotonic() - began
    routes = getattr(pair_peers, solver)(rules, seconds, seed)
    return checked_cost(rules, routes), len(routes), time.monotonic() - began


def _li_and_lim(name, solver, scale, seed):
    path = BENCHMARKS / "paired" / f"{name}.txt"
    rules, problem = read_li_and_lim(path, _VEHICLE_COST), read_problem(path, vehicle_cost=_VEHICLE_COST)
    cost, vehicles, seconds = _run(
        rules, problem, solver, scale * (60 if len(rules.stops) >= 1000 else 10), seed
    )
    return vehicles, cost - _VEHICLE_COST * vehicles, seconds


def paired(options):
    with (BENCHMARKS / "paired" / "best-known.csv").open(encoding="utf-8") as file:
        best = {
            row["instance"]: (int(row["vehicles"]), float(row["best_known"])) for row in csv.DictReader(file)
        }
    solvers, seeds = _solvers(options), range(options.seeds or 1)
    # The longest come first, so that the cores end together.
    runs = [(name, seed) for name in options.chosen(best)[::-1] for seed in seeds]
    cases = [(name, solver, options.scale, seed) for name, seed in runs for solver in solvers]
    found = np.reshape(options.run(_li_and_lim, cases), (len(runs), len(solvers), 3))[::-1]
    names = [name for name, _ in runs[::-1]]
    fewest, shortest = np.array([best[name] for name in names]).T
    gaps, is_fewest = (
        gap(found[..., 1].T, shortest),
        (fewest >= found[..., 0].T) & np.isfinite(found[..., 1].T),
    )

    def cell(vehicles, distance, *_):
        return f"{vehicles:.0f}; {distance:,.2f}" if distance < math.inf else "no full plan"

    rows = [
        [name, cell(*best[name]), *(cell(*one) for one in own)]
        for name, own in zip(names, found, strict=True)
    ]
    rows += [
        ["With the best known vehicles", "", *is_fewest.sum(axis=1).tolist()],
        [
            "Mean gap on those, %",
            "",
            *(mean(own[hit]) if hit.any() else "" for own, hit in zip(gaps, is_fewest, strict=True)),
        ],
        ["Seconds in all", "", *found[..., 2].sum(axis=0).round().astype(int).tolist()],
    ]
    table("Li and Lim", ["Vehicles; distance", "Best known", *(NAMES[solver] for solver in solvers)], rows)


def generated_day(number, stop_count=200):
    """Vans, slower trucks and cargo bikes. Half of the stops are in pairs, and all but a third have a window.

    Motor vehicles drive a grid, farther northwards than back, and not into the old town. Bikes ride straight.
    """
    rng = random.Random(number)
    points, straight = town(rng, stop_count + 1)
    east, north = np.moveaxis(points[None] - points[:, None], 2, 0)
    streets = np.round(np.abs(east) + np.abs(north) + 0.1 * north, 2)
    old_town = np.argsort(straight[np.argsort(straight[0])[stop_count // 10]])[: stop_count // 20].tolist()
    old_town = [node for node in old_town if node]
    streets[old_town] = streets[:, old_town] = math.inf
    np.fill_diagonal(streets, 0)
    trucks = [
        Truck(stop_count // 16, [500], 90, rate=0.6, roads=streets, speed=1.5),
        Truck(stop_count // 50, [1200], 140, rate=0.9, roads=streets, speed=1.2),
        Truck(stop_count // 20, [150], 50, rate=0.15, speed=0.7),
    ]
    amounts = np.array(
        [[0]] + [[rng.randint(5, 30 if n in old_town else 100)] for n in range(1, stop_count + 1)]
    )
    rules = Rules(points, np.round(straight, 2), amounts, trucks, scale=100, windows={0: [(7 * 60, 18 * 60)]})
    for node in rules.stops:
        opens, rules.service[node] = rng.randrange(8 * 60, 14 * 60, 30), rng.randint(4, 12)
        rules.windows[node] = [(8 * 60, 17 * 60) if rng.random() < 1 / 3 else (opens, opens + 180)]
    ends = rng.sample(rules.stops, stop_count // 4 * 2)
    for pair in zip(ends[::2], ends[1::2], strict=True):
        collection, delivery = sorted(pair, key=lambda node: sum(rules.hours(node)[0]))
        amount, rules.pairs[collection] = amounts[list(pair)].min(), delivery
        rules.pickups[[collection, delivery], 0], rules.deliveries[list(pair)] = (amount, -amount), 0
    return rules


def _with_pairs_and_roads(rules):
    problem = as_problem(
        Rules(
            **{
                name: getattr(rules, name)
                for name in ("points", "distance", "deliveries", "trucks", "windows", "service")
            }
        )
    )
    stops = [
        stop.replace(demand=float(rules.pickups[node, 0]), deliver_to=str(rules.pairs[node]))
        if node in rules.pairs
        else stop
        for node, stop in enumerate(problem.stops, 1)
    ]
    fleet = [
        vehicle.replace(
            cost_per_distance=truck.rate,
            speed_factor=truck.speed,
            profile="" if truck.roads is None else "motor",
        )
        for vehicle, truck in zip(problem.fleet, rules.trucks, strict=True)
    ]
    motor = ModeTravel(mode=Mode("motor"), distances=Matrix(rules.trucks[0].roads))
    return problem.replace(stops=stops, fleet=fleet, travel=problem.travel.replace(modes=[motor]))


def _day(number, solver, seconds):
    rules = generated_day(number)
    return _run(rules, _with_pairs_and_roads(rules), solver, seconds, 0)


def paired_days(options):
    names, solvers = options.chosen([f"Day {number}" for number in range(6)]), _solvers(options)
    cases = [(int(name[-1]), solver, 10 * options.scale) for name in names for solver in solvers]
    found = np.reshape(options.run(_day, cases), (len(names), len(solvers), 3))
    rows = [[name, *costs] for name, costs in zip(names, found[..., 0].tolist(), strict=True)]
    rows += [
        ["Mean", *found[..., 0].mean(axis=0).tolist()],
        ["Seconds each", *found[..., 2].mean(axis=0).tolist()],
    ]
    table(
        "200 stops with pairs, plain stops and two profiles",
        ["Cost", *(NAMES[solver] for solver in solvers)],
        rows,
    )
