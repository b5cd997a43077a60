"""Pairs and each vehicle's own travel in the search, against the exact pricer and against trying every place."""

import math
import random
import threading
from itertools import combinations_with_replacement

import numpy as np
import pytest
from pytest import approx

from hedgeroute import Settings, solve
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Conditions, Pin
from hedgeroute.problem.settings import Level
from hedgeroute.problem.travel import NO_ROAD, Matrix, Mode, ModeTravel
from hedgeroute.search.kernel.layout import COST
from hedgeroute.search.running.absences import Absences
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.task import Budget, Task
from hedgeroute.search.running.worker import Worker
from hedgeroute.util.errors import InputError
from tests.build import plan_of, problem_of, random_points
from tests.search.test_workday import random_day, searched
from tests.sweeps import sweep


def with_pairs(problem, count):
    """The first stops are paired off, the one that opens earlier being the collection."""
    stops = list(problem.stops)
    for first in range(0, 2 * count, 2):
        one, other = sorted(stops[first : first + 2], key=lambda stop: stop.opens or 0)
        stops[first : first + 2] = one.replace(deliver_to=other.id), other.replace(demand=0, loads={})
    return problem.replace(stops=stops)


def with_a_bike(problem, rng, closed=0):
    """The last kind of vehicle goes at another speed, and by the blocks of a grid, which so many stops are not on."""
    points = np.array([(place.x, place.y) for place in problem.places])
    blocks = np.abs(points[:, None] - points).sum(axis=2)
    shut = [problem.node_of[stop.id] for stop in rng.sample(problem.stops[1:], closed)]
    blocks[shut] = blocks[:, shut] = NO_ROAD
    *others, last = problem.fleet
    return problem.replace(
        fleet=[*others, last.replace(profile="grid", speed_factor=rng.choice([0.8, 1, 1.5]))],
        travel=problem.travel.replace(modes=[ModeTravel(mode=Mode("grid"), distances=Matrix(blocks))]),
    )


def couriers(rng, pairs, timed=True, **vehicle):
    """Nothing but pairs, which the search plans without a working day."""
    hours = [
        {"opens": (at := rng.uniform(0, 400)), "closes": at + 300, "service": 5} for _ in range(2 * pairs)
    ]
    demands = [rng.randint(1, 9) for _ in hours]
    points = random_points(rng, 2 * pairs)
    return with_pairs(
        problem_of(points, demands, 16, stops=hours if timed else [{}] * len(hours), vehicle=vehicle), pairs
    )


def mixed_day(rng, size):
    problem = with_pairs(random_day(rng, size, 2), rng.randint(0, size // 2))
    return (
        with_a_bike(problem, rng, rng.randint(0, 2)) if rng.random() < 0.5 or not problem.pairs else problem
    )


@pytest.mark.parametrize("seed", sweep(range(80)))
def test_what_the_search_finds_holds_and_costs_what_it_thinks(seed):
    rng = random.Random(seed)
    problem = mixed_day(rng, 14) if seed % 4 else couriers(rng, 12, seed % 8, count=3)
    cost, plan = searched(problem, (), 300)
    assert plan.routes
    assert cost >= plan.metrics["cost"] * (1 - 1e-5)
    if not (problem.travel.traffic and any(v.break_length and v.is_paid_by_time for v in problem.fleet)):
        assert cost == approx(plan.metrics["cost"], rel=1e-5)


def one_smooth_day(rng):
    """One vehicle, and only the rules that segments keep exactly. Every stop is required."""
    problem = with_pairs(random_day(rng, 8, 1), rng.randint(1, 4))
    problem = problem.replace(
        stops=[stop.replace(more_windows=(), prize=None) for stop in problem.stops],
        reloads=[place.replace(more_windows=()) for place in problem.reloads[:1]],
        fleet=[problem.fleet[0].replace(break_length=None, break_from=None, break_to=None, max_stops=None)],
        travel={},
    )
    return with_a_bike(problem, rng) if rng.random() < 0.3 else problem


@pytest.mark.parametrize("seed", sweep(range(120)))
def test_a_pair_goes_to_the_cheapest_two_gaps_that_the_exact_pricer_allows(seed):
    rng, prices = random.Random(seed), []
    while not prices:
        problem = one_smooth_day(rng) if seed % 3 else couriers(rng, 6, seed % 2, count=1)
        pricer, pair = Pricer(problem, Settings(levels=[0.8])), problem.pairs[0]
        encoding, level = Encoding(pricer), pricer.settings.sweep[0]
        worker = Worker(encoding)
        routes = worker.run(Task(level), Budget(iterations=30), (seed,), threading.Event()).best.routes
        path = [problem.places[node].id for _, nodes in routes for node in nodes]
        others = [place for place in path if place not in pair]
        if sum(place in problem.index_of for place in others) != len(problem.stops) - 2:
            continue
        # A task would drop a reload that begins or ends the day for nothing.
        ends = others[:1] if problem.fleet[0].ends_empty else (others[0], others[-1])
        start = ((0, tuple(problem.node_of[place] for place in others)),)
        if encoding.whole(start[0][1]) != start[0][1] or not set(ends) <= problem.index_of.keys():
            continue
        for first, last in combinations_with_replacement(range(len(others) + 1), 2):
            tried = [*others[:first], pair.collection, *others[first:last], pair.delivery, *others[last:]]
            price = pricer.route(tried, problem.fleet[0].name)
            if not price.violations and price.metrics.get("credibility", 1) >= 0.8:
                prices.append(price.metrics["cost"])
    found = worker.run(Task(level, start), Budget(iterations=0), (seed,), threading.Event()).best
    assert not found.shortfall
    assert found.objectives[COST] <= min(prices) * (1 + 1e-5)
    assert found.objectives[COST] == approx(
        pricer.plan(encoding.plan(found.routes)).metrics["cost"], rel=1e-5
    )


def two_pairs(**vehicle):
    """Along one road, 1 sends to 3 and 2 to 4."""
    stops = [{"deliver_to": "3"}, {"deliver_to": "4"}, {}, {}]
    return problem_of([(x, 0) for x in range(5)], [6, 6, 0, 0], 12, stops=stops, vehicle=vehicle)


def best_of(problem, **more):
    return solve(problem, Settings(iterations=600, variety=0), **more).plans[0]


def routes_of(plan):
    return sorted("".join(route.path) for route in plan.routes)


def test_goods_that_do_not_fit_together_ride_one_after_the_other():
    assert best_of(two_pairs()).metrics["distance"] == approx(8)
    problem = two_pairs()
    assert routes_of(best_of(problem.replace(fleet=[problem.fleet[0].replace(capacity=11)]))) == ["1324"]


def test_a_start_plan_that_parts_pairs_is_mended():
    plan = best_of(two_pairs(), start=[plan_of("31", "2")])
    assert (plan.metrics["distance"], plan.unserved, plan.violations) == (approx(8), (), ())


def test_a_condition_on_one_end_binds_the_other():
    assert routes_of(best_of(two_pairs(), conditions=Conditions(apart=[("3", "2")]))) == ["13", "24"]
    pins = [Pin(stops=("3",)), Pin(stops=("2",))]
    assert routes_of(best_of(two_pairs(count=2), conditions=Conditions(pins=pins))) == ["13", "24"]


@pytest.mark.parametrize(
    "conditions",
    [
        Conditions(apart=[("1", "3")]),
        Conditions(pins=[Pin(stops=("1",)), Pin(stops=("3",))]),
        Conditions(pins=[Pin(stops=("1",), locked=True)]),
    ],
)
def test_conditions_that_part_a_pair_are_refused(conditions):
    with pytest.raises(InputError, match="1 and 3"):
        best_of(two_pairs(), conditions=conditions)


@pytest.mark.parametrize(("prize", "routes"), [(0.9, ["13"]), (1.1, ["1234"])])
def test_a_pair_is_served_for_the_prizes_of_both_ends(prize, routes):
    problem = two_pairs()
    stops = [stop.replace(prize=prize) if stop.id in "24" else stop for stop in problem.stops]
    assert ["".join(sorted(route)) for route in routes_of(best_of(problem.replace(stops=stops)))] == routes


@pytest.mark.parametrize("change", [{"sequence": "last"}, {"deliver_to": "nowhere"}])
def test_a_pair_that_cannot_be_driven_is_left_out_and_the_rest_is_planned(change):
    problem = two_pairs()
    plan = best_of(problem.replace(stops=[problem.stops[0].replace(**change), *problem.stops[1:]]))
    assert "1" in {left.stop for left in plan.unserved}
    assert {"2", "4"} <= set(plan.routes[0].stops) and not plan.violations


@pytest.mark.parametrize(
    "settings",
    [{"objectives": ("cost", "range")}, {"objectives": ("cost", "duration")}, {"tidy": 5}, {"variety": 0.5}],
)
@pytest.mark.parametrize("mixed", [False, True])
def test_every_strategy_keeps_pairs_whole(settings, mixed):
    rng = random.Random(1)
    problem = couriers(rng, 10)
    if mixed:
        fleet = [problem.fleet[0].replace(name=name, count=10) for name in ("van", "bike")]
        stops = [*problem.stops[:-2], problem.stops[-2].replace(deliver_to=None), problem.stops[-1]]
        problem = with_a_bike(problem.replace(fleet=fleet, stops=stops), rng, 2)
    result = solve(problem, Settings(iterations=3000, **settings))
    assert len(result.plans) > ("tidy" not in settings)
    assert not any(plan.violations or plan.unserved for plan in result.front)


def packed_couriers(rng, vehicles, pairs_each):
    """Windows are laid closely around the times of random routes, so that there is a plan with so many vehicles."""
    points, stops, clock = random_points(rng, 2 * vehicles * pairs_each), [], 0
    for number, point in enumerate(points[1:]):
        clock, before = (0, points[0]) if number % (2 * pairs_each) == 0 else (clock, points[number])
        clock += math.dist(before, point)
        stops.append({"opens": max(0, clock - 30), "closes": clock + 5})
    problem = problem_of(points, [1] * len(stops), 9, stops=stops, vehicle={"fixed_cost": 10_000})
    return with_pairs(problem, len(stops) // 2)


def run_task(problem, iterations, **task):
    worker = Worker(Encoding(Pricer(problem)))
    return worker, worker.run(Task(Level(), **task), Budget(iterations=iterations), (0,), threading.Event())


@pytest.mark.parametrize("seed", range(4))
def test_routes_are_shed_down_to_the_number_that_is_known_to_do(seed):
    problem = packed_couriers(random.Random(seed), 5, 6)
    assert len(run_task(problem, 0)[1].best.routes) > 5
    worker, outcome = run_task(problem, 6000, sheds_routes=True)
    plan = worker.encoding.pricer.plan(worker.encoding.plan(outcome.best.routes))
    assert len(plan.routes) <= 5 and outcome.lacked > 0
    assert (plan.unserved, plan.violations) == ((), ())


def test_a_search_that_leaves_pairs_out_on_the_way_ends_with_all_served(monkeypatch):
    problem, shortfalls, adjust = packed_couriers(random.Random(0), 5, 6), [], Absences.adjust
    start = run_task(problem, 6000, sheds_routes=True)[1].best
    monkeypatch.setattr(
        Absences, "adjust", lambda own, n: (shortfalls.append(float(own._run["shortfall"])), adjust(own, n))
    )
    worker, outcome = run_task(problem, 10_000, start=start.routes, most_routes=len(start.routes))
    plan = worker.encoding.pricer.plan(worker.encoding.plan(outcome.best.routes))
    assert any(shortfalls) and (plan.unserved, plan.violations) == ((), ())
    assert plan.metrics["cost"] == approx(outcome.best.objectives[COST])
    assert outcome.best.objectives[COST] <= start.objectives[COST] + 1e-6


def test_vehicles_that_differ_only_in_speed_share_their_distances():
    problem = couriers(random.Random(0), 3)
    fleet = [problem.fleet[0].replace(name=str(n), speed_factor=speed) for n, speed in enumerate((1, 0.5, 1))]
    instance = Encoding(Pricer(problem.replace(fleet=fleet)))._base
    assert instance.vehicles["way"].tolist() == [0, 1, 0]
    assert instance.variant(1).distance is instance.distance
    assert instance.variant(1).time == approx(2 * instance.time)
