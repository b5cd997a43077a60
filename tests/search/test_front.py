import itertools
import random
from functools import cache

import moocore
import numpy as np
import pytest
from pytest import approx

from hedgeroute import Plan, Settings, evaluate
from hedgeroute.analysis.pool.dominance import coverage, front_flags, hypervolume
from hedgeroute.analysis.pool.pool import MOST_BEHIND, MOST_ON_FRONT, Pool, thin_evenly
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.settings import Level
from hedgeroute.search.solve import solve
from tests.build import partitions, plan_of, problem_of, random_points
from tests.sweeps import sweep

SQUARE = problem_of([(0, 0), (0, 10), (10, 10), (10, 0), (-25, 0)], [1, 1, 1, 3], 3, vehicle={"count": 2})


def enumerated_front(problem, settings):
    """Every plan's objectives, from the prices of all orders of all groups of stops."""
    pricer, count, points = Pricer(problem, settings), problem.fleet[0].count, []

    @cache
    def choices(group):
        prices = (pricer.route(order) for order in itertools.permutations(group))
        return {
            (round(p.metrics["work"], 9), p.metrics.get("window_penalty", 0))
            for p in prices
            if not p.violations
        }

    for split in partitions([stop.id for stop in problem.stops]):
        if len(split) > (count or 99) or max(map(len, split)) > 4:
            continue
        for routes in itertools.product(*map(choices, map(tuple, split))):
            works = [work for work, _ in routes]
            shortest = 0 if len(split) < (count or 0) else min(works)
            metrics = {"cost": sum(works), "longest": max(works), "range": max(works) - shortest}
            metrics |= {"vehicles": len(split), "window_penalty": sum(penalty for _, penalty in routes)}
            points.append([metrics[name] for name in settings.objectives])
    return moocore.filter_dominated(np.round(points, 6))


def seven_stops(seed, **fields):
    return problem_of(random_points(random.Random(seed), 7), [2] * 7, 9, **fields)


@pytest.mark.parametrize(
    ("objectives", "fields"),
    [
        ("cost,longest", {}),
        ("cost,range", {"vehicle": {"count": 3}}),
        ("cost,longest,vehicles", {}),
        ("cost,longest", {"demand_as": "poisson(100%)"}),
    ],
)
@pytest.mark.parametrize("seed", sweep(range(2)))
def test_the_front_equals_full_enumeration(objectives, fields, seed):
    # Under `range` even the most roundabout order of a route can be on the front.
    iterations = 120_000 if "range" in objectives else 30_000
    problem, settings = seven_stops(seed, **fields), Settings(objectives=objectives, iterations=iterations)
    found = [[plan.metrics[name] for name in settings.objectives] for plan in solve(problem, settings).front]
    assert np.array(sorted(found)) == approx(
        np.array(sorted(enumerated_front(problem, settings).tolist())), abs=1e-4
    )


def test_the_soft_front_has_the_hypervolume_of_full_enumeration():
    rng = random.Random(0)
    stops = [{"opens": (opens := rng.uniform(40, 150)), "closes": opens + 15} for _ in range(6)]
    problem = problem_of(random_points(rng, 6), [2] * 6, 7, stops=stops, vehicle={"count": 3})
    settings = Settings(objectives="cost,window_penalty", travel_gamma=(1, 0.5, 0.5), iterations=10_000)
    result, truth = solve(problem, settings), enumerated_front(problem, settings)
    reference = truth.max(0) * 1.1
    assert hypervolume(result.front, settings.objectives, reference) == approx(
        moocore.hypervolume(truth, ref=reference), rel=1e-3
    )
    assert all(len(route.waits) == len(route.stops) for plan in result.plans for route in plan.routes)


def test_a_soft_front_keeps_its_punctual_end():
    pool = Pool(["cost", "window_penalty"], [Level()], 50)
    for penalty in np.geomspace(1e5, 1, 600):
        pool.add(scored(1000 - penalty**0.5, window_penalty=penalty))
    penalties = [plan.metrics["window_penalty"] for plan in pool.selection()[:MOST_ON_FRONT]]
    assert np.histogram(np.log10(penalties), 5, (0, 5))[0].min() >= MOST_ON_FRONT / 12


def test_padding_wins_on_range_and_is_flagged_but_is_not_on_the_front_of_longest():
    plans = [plan_of([1, 2, 3], [4]), plan_of([2, 1, 3], [4])]
    plain, padded = evaluate(SQUARE, plans, Settings(objectives="cost,range")).plans
    assert (plain.metrics["range"], padded.metrics["range"]) == approx((10, 1.72), abs=0.01)
    assert padded.on_front and "Route 1 is padded" in padded.notes[0] and not plain.notes
    assert not evaluate(SQUARE, plans, Settings(objectives="cost,longest")).plans[1].on_front


def test_objectives_that_do_not_conflict_give_one_plan_and_say_why():
    result = solve(SQUARE, Settings(objectives="cost,longest", iterations=500))
    assert len(result.front) == 1 and any("do not conflict" in notice for notice in result.notices)


def test_an_idle_vehicle_of_a_stated_fleet_counts_as_zero():
    problem = SQUARE.replace(fleet=[{"capacity": 3, "count": 3}])
    assert evaluate(problem, [plan_of([1, 2, 3], [4])]).plans[0].metrics["range"] == approx(50)


def scored(cost, longest=0, left=0, **more):
    unserved = [{"stop": str(n), "reason": ""} for n in range(left)]
    metrics = {"cost": cost, "longest": longest, **more}
    return Plan(routes=[{"stops": [f"{cost} {longest}"]}], metrics=metrics, unserved=unserved)


def test_a_plan_that_serves_fewer_never_dominates():
    assert front_flags([scored(1, left=1), scored(9)], ["cost"]) == [False, True]
    plans = [scored(1, left=1, credibility=1), scored(9, credibility=0.5)]
    assert front_flags(plans, ["cost", "credibility"]) == [True, True]


def test_hypervolume_and_coverage():
    ours, theirs = [scored(1, 3), scored(2, 1)], [scored(2, 3), scored(0, 4)]
    assert hypervolume(ours, ["cost", "longest"], (4, 4)) == approx(3 + 2 * 2)
    assert (coverage(ours, theirs, ["cost", "longest"]), coverage(theirs, ours, ["cost", "longest"])) == (
        0.5,
        0,
    )


def test_interval_dominance_marks_plans_whose_price_ranges_overlap():
    problem = problem_of([(0, 0), (10, 0), (11, 0), (-30, 0), (-31, 0)], ["4..8", "4..8", 1, 1], 10)
    plans = [plan_of([1], [2], [3, 4]), plan_of([1, 2], [3, 4]), plan_of([1, 3], [2, 4])]
    result = evaluate(problem, plans, Settings(max_load=None))  # 104; from 84 to 106; 164
    assert [plan.undominated for plan in result.plans] == [True, True, False]


def test_the_daily_imbalance_is_estimated_beside_that_of_the_averages():
    problem = problem_of([(0, 0), (10, 0), (-10, 0)], ["5: 0.5 | 15: 0.5"] * 2, 10)
    plan = evaluate(problem, [plan_of([1], [2])], Settings(objectives="cost,range")).plans[0]
    assert plan.metrics["range"] == 0
    assert abs(plan.metrics["daily_range"] - 10) <= plan.approximate["daily_range"].error < 1.5


def test_the_pool_is_bounded_and_thins_out_evenly():
    pool = Pool(["cost", "longest"], [Level()], 50)
    for share in np.linspace(0, 1, 600) ** 3:
        pool.add(scored(100 * share, 100 - 100 * share))
        pool.add(scored(100 * share + 1, 101 - 100 * share), different=True)
    plans = pool.selection()
    costs = [plan.metrics["cost"] for plan in plans[:MOST_ON_FRONT]]
    assert len(plans) == MOST_ON_FRONT + MOST_BEHIND and (costs[0], costs[-1]) == (0, 100)
    assert np.diff(costs).max() < 2 * 100 / MOST_ON_FRONT
    assert thin_evenly(np.array([[0.0, 4], [1, 3], [2, 2], [3, 1], [4, 0]]), 3) == [0, 2, 4]
