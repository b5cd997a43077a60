"""The view of similarity, and the shortlist that goes with it."""

import numpy as np
import pytest

import hedgeroute as hr
from hedgeroute.analysis.distance import families, tversky
from hedgeroute.analysis.distance.attributes import Weights
from hedgeroute.analysis.pool.soundness import fails_on_most_days
from hedgeroute.decide.advice.shortlist import worth_taking
from hedgeroute.present.explorer import figures, similarity
from tests.build import plan_of, problem_of
from tests.decide.builders import scattered


@pytest.fixture(scope="module")
def advice():
    problem = scattered(40, capacity=110, demand_as="triangle(70%, 100%, 140%)")
    return hr.advise(hr.solve(problem, hr.Settings(iterations=12_000, workers=1)))


def gaps(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def test_points_of_a_plane_are_laid_out_at_their_distances_and_clusters_become_families():
    points = np.array([[0, 0], [0.5, 0], [0.02, 0], [0, 0.6], [0.5, 0.02], [0.01, 0.6]])
    assert gaps(families.laid_out(gaps(points))) == pytest.approx(gaps(points), abs=1e-6)
    assert families.families(gaps(points), 0.05) == [[0, 2], [1, 4], [3, 5]]
    assert families.families(gaps(points) / 100, 0.05) == [list(range(6))]
    assert families.laid_out(np.zeros((1, 1))).tolist() == [[0, 0]]


def test_what_a_family_is_said_to_share_is_true_of_each_member_and_of_few_others(advice):
    plans = advice.result.plans
    groups = [
        [plans[at] for at in own] for own in families.families(advice.distances(plans, Weights()), 0.05)
    ]
    pairs = families.hallmarks(advice.result.problem, groups)
    assert any(pairs)
    for group, pair in zip(groups, pairs, strict=True):
        holding = [
            plan for plan in plans if pair and any(set(pair) <= set(route.stops) for route in plan.routes)
        ]
        assert not pair or all(plan in holding for plan in group)
        assert not pair or 2 * (len(holding) - len(group)) < len(plans) - len(group)


def test_the_terms_shares_are_those_of_the_distance(advice):
    problem, pair, weights = advice.result.problem, advice.result.plans[::5][:2], Weights(mix=(1, 0.5, 0))
    shares = families.distance_shares(problem, pair, weights)
    stops = tversky.distance(problem, *pair, Weights(mix=(1, 0, 0))) / 1.5
    assert shares["stop"].whole == pytest.approx(stops / tversky.distance(problem, *pair, weights))
    assert sum(sum(share.attributes.values()) for share in shares.values()) == pytest.approx(1)


@pytest.mark.parametrize("least", [0.1, 0.3, 0.6])
def test_a_least_distance_thins_only_the_plans_worth_taking(advice, least):
    worthy = {plan.id for plan in worth_taking(advice)}
    assert any(map(fails_on_most_days, advice.result.plans))
    picks = hr.shortlist(advice.given, None, least_distance=least)
    thinned = [ids for own, ids in similarity.kinship(advice, Weights())["thinned"] if own <= least][-1]
    assert [plan.id for plan in picks.plans] == thinned and set(thinned) <= worthy
    assert (np.array(picks.distances) + np.eye(len(thinned)) >= least - 1e-9).all()


def test_plans_that_differ_by_one_stop_are_not_called_different():
    problem = problem_of([(0, 0), *((100 + n / 100, n % 2) for n in range(40))], [1] * 40, 21)
    plans = [plan_of(range(1, cut), range(cut, 41)) for cut in (21, 22)]
    picks = hr.shortlist(hr.evaluate(problem, plans))
    assert len(picks.plans) == 1 and "only 1 different plan" in picks.notices[0]


def test_a_limited_figure_is_always_an_axis_and_the_figures_hold_every_plan(advice):
    axes, fixed = figures.axes(advice.result, ["vehicles"], ["longest"])
    assert axes == ["vehicles", "longest"] and fixed == axes[1:]
    assert {"cost", "credibility"}.isdisjoint(figures.axes(advice.result, [], [])[0])
    data = figures.figures(advice.result)
    for name, metric in data["metrics"].items():
        values = [plan["values"][name] for plan in data["plans"]]
        assert metric["steps"][0][0] - 1e-6 <= min(values) <= max(values) <= metric["steps"][-1][0] + 1e-6


def test_failing_plans_stretch_the_axes_only_for_a_level_or_a_limit(advice):
    pool = advice.result
    failing = [plan.id for plan in pool.plans if fails_on_most_days(plan)]
    assert failing and set(figures.parallel(pool, ["good_days"], (), {})["beyond"]) & set(failing)
    assert not figures.parallel(pool, ["good_days", "credibility"], (), {})["beyond"]
    assert figures.parallel(pool, ["good_days"], (), {"good_days": 0.1})["scales"][0]["steps"][0][0] <= 0.1


@pytest.mark.parametrize("gap", [0, 1e-12, 0.003, 0.4, 7])
def test_no_two_ticks_read_the_same_when_plans_barely_differ(advice, gap):
    usual = {"cost": 3163.2, "distance": 58.31, "good_days": 0.972, "vehicles": 8, "duration": 301.0}
    plans = [
        plan.replace(metrics={name: value * (1 - at * gap / 1000) for name, value in usual.items()})
        for at, plan in enumerate(advice.result.plans[:2])
    ]
    result = advice.result.replace(plans=plans, problem=advice.result.problem.replace(currency="CHF"))
    metrics = figures.figures(result)["metrics"]
    assert metrics.keys() == usual.keys()
    for metric in metrics.values():
        ticks = [words for _, words in metric["steps"][:: metric["stepsATick"]]]
        assert 2 <= len(set(ticks)) == len(ticks) <= 8


def test_a_telephone_number_is_not_offered_as_an_attribute():
    stops = [{"attributes": {"Phone": f"+423 {n}", "Type": "ab"[n % 2]}} for n in range(6)]
    problem = problem_of([(n, n % 3) for n in range(7)], [1] * 6, 3, stops=stops)
    names = [one["name"] for one in similarity.weighing(problem, [], Weights())[0]["attributes"]]
    assert "Type" in names and "Phone" not in names
