"""Whole searches under the models of uncertain times."""

import random

import pytest
from pytest import approx

from hedgeroute import Settings, solve
from hedgeroute.search.pricing import tables
from tests.build import cheapest_by_enumeration, problem_of, random_points


def solved(problem, iterations=400, **settings):
    return solve(problem, Settings(iterations=iterations, variety=0, **settings))


@pytest.mark.parametrize(("first_stop_on_time", "order"), [(False, ("2", "1")), (True, ("1", "2"))])
def test_under_skip_a_first_stop_can_be_missed(first_stop_on_time, order):
    """Stop 1 is missed half the time wherever it comes, and stop 2 then too if it comes second."""
    problem = problem_of(
        [(0, 0), (60, 0), (50, 0)],
        stops=[{"closes": 65}, {"closes": 80}],
        vehicle={"count": 1},
        travel_as="100%: 0.5 | 120%: 0.5",
    )
    [best] = solved(problem, first_stop_on_time=first_stop_on_time).front
    assert best.routes[0].stops == order
    assert best.metrics["cost"] == approx(
        cheapest_by_enumeration(problem, first_stop_on_time=first_stop_on_time)
    )


@pytest.mark.parametrize("service", ["5", "5..5.01"])
def test_under_skip_a_vehicle_leaves_later_to_keep_its_longest_duration(service):
    stops = [{"closes": 290, "service": service}, {"opens": 300, "closes": 400, "service": service}]
    problem = problem_of([(0, 0), (10, 0), (12, 0)], stops=stops, vehicle={"count": 1, "max_duration": 120})
    [best] = solved(problem, time_model="skip").front
    assert not best.unserved and not best.violations and best.metrics["duration"] <= 120 + 1e-6


def test_under_skip_an_optimist_takes_a_risk_that_a_pessimist_avoids():
    problem = problem_of(
        [(0, 0), (10, 0), (12, 0)],
        stops=[{"closes": 13, "service": "0..9"}] * 2,
        vehicle={"fixed_cost": 10},
    )
    costs = {
        attitude: cheapest_by_enumeration(problem, attitude=attitude)
        for attitude in ("pessimistic", "optimistic")
    }
    assert costs == {"pessimistic": 64, "optimistic": 34}
    assert {
        attitude: solved(problem, attitude=attitude).front[0].metrics["cost"] for attitude in costs
    } == costs


def test_under_soft_the_longest_duration_limits_the_waits():
    windows = [{"opens": 10, "closes": 40}] * 2 + [{"opens": 300, "closes": 330}] * 2
    points = [(0, 0), (10, 0), (-10, 0), (11, 0), (-11, 0)]
    problem = problem_of(points, stops=windows, vehicle={"count": 2, "max_duration": 100})
    result = solved(problem, 2000, travel_gamma=(1, 0.25, 0.75), objectives="cost,window_penalty")
    punctual = min(result.front, key=lambda plan: plan.metrics["window_penalty"])
    assert (punctual.metrics["cost"], punctual.metrics["window_penalty"]) == approx((84, 0), abs=0.1)


def test_under_soft_the_depots_closing_binds_the_return():
    problem = problem_of([(0, 0), (30, 0), (0, 30)], stops=[{"closes": 200}] * 2, depot={"closes": 80})
    [best] = solved(problem, travel_gamma=(1, 0.25, 0.75)).front
    assert len(best.routes) == 2 and not best.violations


def town(seed, size, **fields):
    rng = random.Random(seed)
    stops = [{"opens": (at := rng.uniform(60, 200)), "closes": at + 110, "service": 8} for _ in range(size)]
    demands = [rng.randint(4, 9) for _ in range(size)]
    travel = "100%: 0.6 | 100%..130%: 0.3 | 170%: 0.1"
    return problem_of(random_points(rng, size), demands, 30, stops=stops, travel_as=travel, **fields)


@pytest.mark.parametrize("seed", range(3))
def test_each_level_of_being_on_time_has_its_optimum_beside_a_fixed_belief(seed):
    problem, levels = town(seed, 4, demand_as="100%: 0.8 | 100%..150%: 0.2"), (0.4, 0.8, 0.95)
    result = solved(problem, 1500, min_on_time=levels, min_belief=0.97)
    for level in levels:
        [best] = [plan for plan in result.plans if level in plan.best_at]
        assert best.metrics["on_time"] >= level - 1e-9 and best.metrics["belief"] >= 0.97 and best.on_front
        assert best.metrics["cost"] == approx(
            cheapest_by_enumeration(problem, min_on_time=level, min_belief=0.97)
        )


def test_a_route_may_be_late_at_typical_times_and_still_reach_its_belief():
    problem = problem_of([(0, 0), (10, 0)], stops=[{"closes": 11}], travel_as="100%: 0.8 | 500%: 0.2")
    assert problem.network.times([0, 1])[0].typical > 11
    [best] = solved(problem, min_on_time=0.8).front
    assert not best.unserved and best.metrics["on_time"] == approx(0.8)


def test_routes_that_the_kernel_misjudges_are_mended(monkeypatch):
    """The kernel is asked for less than the level."""
    for_task = tables.Pricers.for_task

    def lax(pricers, task):
        pricing = for_task(pricers, task)
        pricing.asked["on_time"] = 0.8
        return pricing

    # In either order, the second stop is late on one day in ten.
    stops = [{"closes": 25, "service": "5: 0.9 | 20: 0.1"}] * 2
    problem = problem_of([(0, 0), (10, 0), (11, 0)], stops=stops)
    monkeypatch.setattr(tables.Pricers, "for_task", lax)
    [best] = solved(problem, min_on_time=0.95).front
    assert not best.unserved and len(best.routes) == 2
