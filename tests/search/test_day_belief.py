"""The belief that every route fits, inside the search."""

import itertools
import random

import pytest
from pytest import approx

from hedgeroute import Conditions, Settings, solve
from hedgeroute.models.pricer import Pricer
from tests.build import partitions, problem_of, random_points

MASSES = "100%: 0.8 | 100%..135%: 0.15 | 170%: 0.05"


def town(seed, size, kinds=False, **vehicle):
    rng = random.Random(seed)
    demands = [rng.randint(6, 12) for _ in range(size)]
    days = [
        {"name": name, "mass": mass, "cases": [{str(n): 1.4 * demands[n - 1] for n in stops}]}
        for name, mass, stops in (("market", 0.1, (1, 2, 3)), ("fair", 0.15, (3, 4, 5)), ("usual", 0.75, ()))
    ]
    return problem_of(
        random_points(rng, size), demands, 31, vehicle=vehicle, demand_as=MASSES, day_kinds=days * kinds
    )


def optima(problem, levels):
    """Every way to group the stops, each group in its shortest order."""
    pricer, ids = Pricer(problem, Settings(min_belief=0)), [stop.id for stop in problem.stops]

    def length(order):
        walk = problem.walk(order, problem.fleet[0])
        return problem.network.distance(walk[:-1], walk[1:]).sum()

    groups = (group for size in range(1, 5) for group in itertools.combinations(ids, size))
    prices = {group: pricer.route(min(itertools.permutations(group), key=length)) for group in groups}
    plans = [[prices[tuple(g)] for g in split] for split in partitions(ids) if max(map(len, split)) < 5]
    beliefs = [
        pricer.loads.plan_figures([price.figures for price in plan])["day_belief"].value for plan in plans
    ]
    costs = [sum(price.metrics["cost"] for price in plan) for plan in plans]
    return [
        min(c for c, belief in zip(costs, beliefs, strict=True) if belief >= least - 1e-9) for least in levels
    ]


@pytest.mark.parametrize("kinds", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_each_level_has_its_optimum(seed, kinds):
    problem, levels = town(seed, 7, kinds), (0.5, 0.7, 0.85, 1.0)
    result = solve(problem, Settings(min_day_belief=levels, iterations=8000, variety=0))
    bests = [next(plan for plan in result.plans if level in plan.best_at) for level in levels]
    assert [plan.metrics["cost"] for plan in bests] == approx(optima(problem, levels))
    assert not any(plan.violations for plan in result.plans)


def test_it_costs_less_than_any_plan_of_the_sweep_for_each_route_that_is_as_sure():
    problem = town(0, 30)
    swept = solve(problem, Settings(demand_model="belief", iterations=8000, variety=0)).plans
    [best] = solve(problem, Settings(min_day_belief=0.6, iterations=8000, variety=0)).front
    assert best.metrics["day_belief"] >= 0.6
    assert best.metrics["cost"] < min(p.metrics["cost"] for p in swept if p.metrics["day_belief"] >= 0.6)


@pytest.mark.parametrize("settings", [{"objectives": "cost,longest"}, {"variety": 0.4}, {"iterations": 1}])
def test_every_plan_of_a_run_reaches_it_with_a_locked_route_counted(settings):
    problem = town(1, 12)
    pricer = Pricer(problem, Settings(min_belief=0))
    risky = next(
        s for s in itertools.combinations("123456", 3) if 0.85 < pricer.route(s).metrics["belief"] < 0.99
    )
    conditions = Conditions(pins=[{"stops": risky, "locked": True}])
    result = solve(
        problem, Settings(**{"min_day_belief": 0.8, "iterations": 2000} | settings), conditions=conditions
    )
    assert result.plans and all(
        plan.metrics["day_belief"] >= 0.8 and not plan.unserved for plan in result.plans
    )


def test_a_fleet_too_small_for_it_leaves_stops_out():
    [best] = solve(town(2, 9, count=3), Settings(min_day_belief=0.99, iterations=1000)).front
    assert best.metrics["day_belief"] >= 0.99 and 0 < len(best.unserved) < 4
