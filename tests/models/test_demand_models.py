import random

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from hedgeroute import InputError, Settings, evaluate
from hedgeroute.inputs.formats.plans import read_plans
from hedgeroute.inputs.read import read_problem
from hedgeroute.models import worst_case
from hedgeroute.models.demand import sums
from hedgeroute.models.demand.credibility import credibility, demand_at
from hedgeroute.models.pricer import Pricer
from tests.build import (
    cheapest_by_enumeration,
    plan_of,
    problem_of,
    random_masses,
    random_points,
    whole_route,
)
from tests.models.twins import extra_distance, lower_and_upper

LINE = [(0, 0), (1, 0), (2, 0), (3, 0)]


@pytest.mark.parametrize(
    ("demand", "expected"),
    [("triangle(43, 47, 55)", 0.6875), ("triangle(40, 60, 70)", 0.25), ("40..60", 0.5), ("50", 1), ("51", 0)],
)
def test_credibility_of_a_load(demand, expected):
    problem = problem_of(LINE[:2], [demand], 50)
    assert whole_route(problem, demand_model="credibility").metrics["credibility"] == approx(expected)


def test_a_level_is_a_plain_capacity_problem():
    rng = np.random.default_rng(0)
    for _ in range(500):
        corners, level = np.sort(rng.integers(0, 20, (4, 4)), axis=1), rng.integers(0, 11) / 10
        fits = demand_at(corners, level).sum() <= 40 + 1e-9
        assert fits == (credibility(corners.sum(0), 40) >= level - 1e-9)


def test_credibility_refuses_mass_functions():
    with pytest.raises(InputError, match="demand of 1 is 4: 0.5 . 6: 0.5. Use the belief"):
        whole_route(problem_of(LINE[:2], ["4: 0.5 | 6: 0.5"], 5), demand_model="credibility")


def test_helal_example_3_has_joint_focal_sets_that_are_no_boxes():
    days = {
        0.5: [(2, 3, 8, 4, 5), (3, 5, 6, 7, 4), (3, 4, 7, 6, 2)],
        0.3: [(5, 5, 6, 4, 7), (7, 6, 5, 3, 4)],
        0.2: [(4, 6, 7, 4, 6), (5, 5, 6, 5, 7)],
    }
    kinds = [
        {"name": str(mass), "mass": mass, "cases": [dict(zip("12345", case, strict=True)) for case in cases]}
        for mass, cases in days.items()
    ]
    problem = problem_of([(n, 0) for n in range(6)], capacity=15, day_kinds=kinds)
    price = Pricer(problem, Settings(min_belief=0.9, min_plausibility=0.95)).route(["4", "1", "2"])
    assert (price.metrics["belief"], price.metrics["plausibility"]) == approx((0.7, 1))
    assert price.violations == ("fits a capacity of 15 with belief 70%, below 90%",)


def test_demands_that_are_high_together_overflow_more_often():
    days = [
        {"name": "market", "mass": 0.3, "cases": [dict.fromkeys("123", 5)]},
        {"name": "usual", "mass": 0.7},
    ]
    together = whole_route(problem_of(LINE, [2] * 3, 12, day_kinds=days), demand_model="recourse").metrics
    apart = whole_route(problem_of(LINE, ["2: 0.7 | 5: 0.3"] * 3, 12), demand_model="recourse").metrics
    assert (together["belief"], together["recourse"]) == approx((0.7, 0.3 * 6))
    assert (apart["belief"], apart["recourse"]) == approx((1 - 0.027, 0.027 * 6))


def test_a_triangle_enters_as_its_level_cuts():
    metrics = whole_route(problem_of(LINE[:2], ["triangle(43, 47, 55)"], 50), demand_model="belief").metrics
    assert (metrics["belief"], metrics["plausibility"]) == approx((0.375, 1))


def test_helal_example_4():
    problem = problem_of(LINE, ["4..8", "5..7", "7..9"], 10)
    assert whole_route(problem, demand_model="recourse").metrics["recourse"] == approx(10)
    optimistic = whole_route(problem, attitude="optimistic").metrics
    assert (optimistic["recourse"], optimistic["cost"]) == approx((4, 6 + 4))


def test_helal_example_5_the_largest_demands_are_not_the_worst_case():
    travel = {"distances": [[0, 1, 1.1, 3], [1, 0, 1, 2.1], [1.1, 1, 0, 2.1], [3, 2.1, 2.1, 0]]}
    ranges = problem_of(LINE, ["2..8", "3..8", "3..8"], 14, vehicle={"count": 1}, travel=travel)
    largest = problem_of(LINE, [8, 8, 8], 14, vehicle={"count": 1}, travel=travel)
    assert Pricer(ranges, Settings(max_load=None)).route(["3", "2", "1"]).metrics["cost"] == approx(9.3)
    assert cheapest_by_enumeration(ranges, demand_model="recourse", max_load=None) == approx(9.3)
    assert cheapest_by_enumeration(largest, demand_model="recourse", max_load=None) == approx(9.2)


def test_the_published_augerat_plan(published):
    path = published / "benchmarks/augerat-a/A-n32-k5.vrp"
    problem = read_problem(path, rounding="exact", demand_as="100%: 0.8 | 90%..110%: 0.2")
    plan = evaluate(
        problem, read_plans(path.with_suffix(".sol"), problem), Settings(demand_model="recourse")
    ).plans[0]
    assert plan.metrics["distance"] == approx(787.8083, abs=1e-4)
    assert [r.metrics["recourse"] for r in plan.routes] == approx([24.7651, 0, 0, 38.9441, 52.6284], abs=1e-4)
    assert [r.metrics["belief"] for r in plan.routes] == approx([0.5374, 1, 1, 0.4631, 0.4928], abs=1e-4)


@pytest.mark.parametrize("when_full", ["continue", "return"])
@pytest.mark.parametrize("seed", range(30))
def test_prices_equal_plain_enumeration(seed, when_full):
    rng = random.Random(seed)
    points, capacity = random_points(rng, 4), rng.randint(4, 14)
    problem = problem_of(points, [random_masses(rng, 9, holes=True) for _ in range(4)], capacity)
    metrics = whole_route(problem, demand_model="recourse", when_full=when_full).metrics
    extra = lower_and_upper(
        problem.demands, lambda demands: extra_distance(points, demands, capacity, when_full)
    )
    fits = lower_and_upper(problem.demands, lambda demands: sum(demands) <= capacity)
    assert (metrics["recourse_lower"], metrics["recourse"]) == approx(extra)
    assert (metrics["belief"], metrics["plausibility"]) == approx(fits)


@pytest.mark.parametrize("when_full", ["continue", "return"])
@pytest.mark.parametrize("law", ["poisson(100%)", "binomial(200%, 0.5)", "0%: 0.3 | 100%: 0.3 | 200%: 0.4"])
def test_probability_laws_give_the_classic_expectation(law, when_full):
    points = random_points(random.Random(1), 3)
    problem = problem_of(points, [2, 1, 3], 4, demand_as=law)
    metrics = whole_route(problem, demand_model="recourse", when_full=when_full).metrics
    expected, _ = lower_and_upper(
        problem.demands, lambda demands: extra_distance(points, demands, 4, when_full)
    )
    assert metrics["recourse"] == metrics["recourse_lower"] == approx(expected)
    assert metrics["belief"] == metrics["plausibility"]


def test_poisson_belief_is_the_chance_constraint():
    metrics = whole_route(problem_of(LINE, [30, 40, 25], 100, demand_as="poisson(100%)")).metrics
    assert metrics["belief"] == approx(stats.poisson.cdf(100, 95))


def test_normal_demands_agree_with_numerical_integration():
    metrics = whole_route(problem_of(LINE[:3], ["normal(40, 6)", "normal(12.5, 2)"], 50)).metrics
    first, second = stats.norm(40, 6), stats.norm(12.5, 2)
    at_second, _ = integrate.quad(lambda load: first.pdf(load) * second.sf(50 - load), 0, 50)
    assert metrics["recourse"] == approx(2 * first.sf(50) + 4 * at_second, rel=1e-4)
    assert metrics["belief"] == approx(stats.norm.cdf(50, 52.5, 40**0.5), rel=1e-4)


@pytest.mark.parametrize("scale", [240, 0.01])
def test_the_unit_of_load_does_not_matter(scale):
    def metrics(unit):
        demands = [f"{d * unit:g}: 0.7 | {(d - 3) * unit:g}..{(d + 4) * unit:g}: 0.3" for d in (31, 33, 35)]
        found = whole_route(problem_of(LINE, demands, 100 * unit), demand_model="recourse").metrics
        return found["recourse"], found["recourse_lower"], found["belief"]

    assert metrics(scale) == approx(metrics(1))


@pytest.mark.parametrize("seed", range(12))
def test_past_the_budget_the_exact_price_is_within_the_stated_error(seed, monkeypatch):
    rng = random.Random(seed)
    sizes = [rng.randint(200, 900) for _ in range(9)]
    demands = [f"{d}: 0.5 | {d - 91}..{d + 153}: 0.3 | {d - 170}..{d + 7}: 0.2" for d in sizes]
    once = seed % 3 > 0
    problem = problem_of(random_points(rng, 9), demands, int(sum(sizes) * (0.8 if once else 0.4)))
    exact = whole_route(problem, demand_model="recourse")
    monkeypatch.setattr(worst_case, "PIECE_BUDGET", 5)
    monkeypatch.setattr(sums, "MOST_CELLS", 200 if seed % 2 else 32_768)
    monkeypatch.setattr(sums, "_MOST_COMBINATIONS", 1)
    rough = whole_route(problem, demand_model="recourse")
    assert not exact.approximate
    for name in ("recourse", "recourse_lower", "belief", "plausibility"):
        assert abs(rough.metrics[name] - exact.metrics[name]) <= rough.figures[name].error + 1e-7
    assert rough.figures["recourse"].sampled != once


def test_coarse_sums_of_probability_laws_are_within_their_bounds(monkeypatch):
    problem = problem_of(random_points(random.Random(3), 6), [400] * 6, 1210, demand_as="poisson(100%)")
    exact = whole_route(problem, when_full="return")
    monkeypatch.setattr(sums, "MOST_CELLS", 600)
    rough = whole_route(problem, when_full="return")
    assert (
        0 < abs(rough.metrics["recourse"] - exact.metrics["recourse"]) <= rough.approximate["recourse"].error
    )


def test_a_long_route_in_decimals_is_bounded_within_one_percent_and_says_so():
    rng = random.Random(0)
    sizes = [round(rng.uniform(200, 600), 2) for _ in range(60)]
    template = "100%: 0.6 | 90%..110%: 0.3 | 80%..130%: 0.1"
    problem = problem_of(random_points(rng, 60), sizes, round(sum(sizes) * 0.97), demand_as=template)
    result = evaluate(problem, [plan_of(range(1, 61))], Settings(max_load=None))
    error = result.plans[0].approximate["recourse"]
    assert error.kind == "bound" and error.error < 0.01 * result.plans[0].metrics["recourse"]
    assert any("bounds or estimates" in notice for notice in result.notices)


def test_a_range_of_many_vehicle_loads_does_not_run_away():
    price = whole_route(problem_of(LINE, ["1..1000000"] * 3, 2), max_load=None)
    assert price.approximate["recourse"].kind == "bound"


def test_a_focal_set_above_the_capacity_is_named():
    result = evaluate(problem_of(LINE[:2], ["5: 0.9 | 8..14: 0.1"], 10), [plan_of([1])])
    assert any("focal set is above the capacity of 10 for 1" in notice for notice in result.notices)
    assert result.plans[0].metrics["belief"] == approx(0.9)


@pytest.mark.parametrize("seed", range(3))
def test_helal_propositions_2_to_5_and_7(seed):
    rng = random.Random(seed)
    points, sizes = random_points(rng, 4), [rng.randint(3, 7) for _ in range(4)]

    def optimum(capacity=12, demand_as="100%: 0.6 | -1..+2: 0.4", **settings):
        return cheapest_by_enumeration(problem_of(points, sizes, capacity, demand_as=demand_as), **settings)

    def rising(costs):
        return all(a <= b + 1e-9 for a, b in zip(costs, costs[1:], strict=False)) and costs[0] < costs[-1]

    assert rising([optimum(capacity, min_belief=0.7) for capacity in (30, 14, 12, 9)])
    assert rising([optimum(min_belief=belief) for belief in (0, 0.3, 0.7, 1)])
    assert rising([optimum(min_plausibility=plausibility) for plausibility in (0, 0.3, 0.7, 1)])
    higher = ["100%: 0.6 | -1..+2: 0.4", "+1: 0.6 | +0..+3: 0.4", "+4: 0.6 | +3..+5: 0.4"]
    assert rising([optimum(demand_as=template, min_belief=0.7) for template in higher])
    vaguer = ["100%", "100%: 0.6 | -1..+2: 0.4", "-1..+2", "-2..+5"]
    assert rising(
        [optimum(demand_as=template, demand_model="recourse", max_load=None) for template in vaguer]
    )
