"""The week's kernel against the exact pricer and against enumeration."""

import math
import random
from itertools import pairwise, product

import numpy as np
import pytest

from hedgeroute import Depot, Problem, Settings, Stop, VehicleType
from hedgeroute.jit import compiling
from hedgeroute.jit.random_bits import random_state
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.week import Week
from hedgeroute.problem.week_days import day_problem
from hedgeroute.search.week.anneal import anneal
from hedgeroute.search.week.encoding import WeekEncoding
from hedgeroute.search.week.run import prepare

WEEK = Week(days=4)


def town(seed, size=14, windows=False, **vehicle):
    rng = random.Random(seed)

    def place(name):
        return {"id": name, "x": rng.uniform(0, 30), "y": rng.uniform(0, 30)}

    def stop(number):
        opens = rng.choice([0, 60, 120])
        hours = {"opens": opens, "closes": opens + 120} if windows else {}
        asked = {"fills": rng.randint(1, 3), "container": 8} if number % 2 else {"visits": rng.choice([1, 2])}
        own = {"demand": 0 if number % 2 else rng.randint(1, 9), "loads": {"volume": rng.randint(1, 5)}}
        return Stop(**place(f"s{number}"), service=3, **own, **asked, **hours)

    truck = {
        "capacity": 20,
        "capacities": {"volume": 12},
        "trips": "any",
        "ends_empty": seed % 2 == 0,
    } | vehicle
    return Problem(
        depots=[Depot(**place("yard"))],
        stops=[stop(number) for number in range(size)],
        reloads=[place("north") | {"service": 4}, place("south")],
        fleet=[VehicleType(**truck)],
    )


def annealed(problem, iterations, seed=0):
    prepare()
    encoding = WeekEncoding(Patterns(problem, WEEK), Settings())
    plan = encoding.new_plan(random_state(seed))
    encoding.instance.mode["blink_chance"] = encoding.instance.mode["pattern_blink_chance"] = 0
    anneal(encoding.instance, plan, True, iterations, 3.0)
    return encoding, plan


@pytest.mark.parametrize("seed", range(8))
def test_its_best_week_costs_what_the_pricer_says_and_keeps_every_limit(seed):
    extras = {"count": 7, "trips": seed % 3 + 1, "max_duration": 200, "fixed_cost": 9, "cost_per_hour": 20}
    problem = town(seed, windows=seed >= 4, **extras)
    encoding, plan = annealed(problem, 3000)
    kept = plan.run["best_value"][0]
    anneal(encoding.instance, plan, True, 0, 0.0)
    chosen, cost = encoding.chosen(plan), 0.0
    for day, routes in encoding.plans(plan).items():
        if own := day_problem(problem, WEEK, chosen, day):
            priced = Pricer(own).plan(routes)
            assert not priced.violations
            assert not priced.unserved
            cost += priced.metrics["cost"]
    assert kept == pytest.approx(cost, rel=1e-5)


def cheapest_reloads(problem, loads, stops):
    """Every choice of no reload, or one of the places, after each stop."""
    vehicle, best = problem.fleet[0], math.inf
    for places in product([None, "north", "south"], repeat=len(stops)):
        held, fits, path = np.zeros(2), places[-1] or not vehicle.ends_empty, ["yard"]
        for stop, place in zip(stops, places, strict=True):
            held = held + (loads[stop], problem.stop(stop).loads["volume"].typical)
            fits = fits and (held <= (20, 12)).all()
            held, path = held * (place is None), [*path, stop, *filter(None, [place])]
        if fits:
            points = [problem.places[problem.node_of[id_]] for id_ in (*path, "yard")]
            best = min(best, sum(math.dist((a.x, a.y), (b.x, b.y)) for a, b in pairwise(points)))
    return best


@pytest.mark.parametrize("seed", range(6))
def test_a_visit_goes_where_it_costs_least_with_the_best_reloads_around_it(seed):
    problem = town(seed, 6)
    problem = problem.replace(
        stops=[
            stop.replace(days=(1,), fills=None, container=None, visits=1, demand=5 + n)
            for n, stop in enumerate(problem.stops)
        ],
        fleet=[problem.fleet[0].replace(count=1)],
    )
    encoding, plan = annealed(problem, 0)
    loads = {stop.id: stop.demand.typical for stop in problem.stops}
    stops = encoding.plans(plan)[1].routes[0].stops
    last = problem.places[encoding.instance.customers[-1]].id
    others = [stop for stop in stops if stop != last]
    tried = [cheapest_reloads(problem, loads, [*others[:at], last, *others[at:]]) for at in range(6)]
    assert plan.now.totals["cost"][0] == pytest.approx(min(tried), rel=1e-5)


def test_its_kernels_have_a_cache_of_their_own():
    assert len({compiling.cache_folder(apart) for apart in ("", "papers", "week")}) == 3
