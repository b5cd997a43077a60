"""What the search does differently on large problems."""

import time

import numpy as np
import pytest

from hedgeroute import Settings, solve
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.settings import Level, default_time_limit
from hedgeroute.search.pricing import time_tables
from hedgeroute.search.running import runner
from hedgeroute.search.running.convergence import Convergence
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.state import SearchState
from hedgeroute.search.strategies import optimise
from hedgeroute.search.strategies.savings import savings_plan
from tests.benchmarks.large_sweeps import city


@pytest.fixture(scope="module")
def problem():
    return city(320)


@pytest.mark.parametrize("level", [0.2, 1.0])
def test_savings_keep_windows_capacity_and_the_longest_day(problem, level):
    problem = problem.replace(fleet=[problem.fleet[0].replace(max_duration=400, max_stops=18)])
    encoding = Encoding(Pricer(problem, Settings(levels=level)))
    plan = encoding.pricer.plan(encoding.plan(savings_plan(encoding, Level(level))))
    assert not plan.violations and not plan.unserved and len(plan.routes) < 45


@pytest.mark.parametrize(
    ("travel", "settings"), [(None, {}), ("100%: 0.7 | 140%: 0.3", {"min_on_time": 0.9})]
)
def test_times_without_a_matrix_are_those_of_the_matrix(problem, monkeypatch, travel, settings):
    problem, nodes = problem.replace(travel_as=travel), np.arange(321)
    settings = Settings(levels=0.9, iterations=200, variety=0, **settings)
    with_matrix = Encoding(Pricer(problem, settings)).minutes(nodes[:, None], nodes)
    monkeypatch.setattr(time_tables, "_MOST_WITH_A_MATRIX", 100)
    encoding = Encoding(Pricer(problem, settings))
    assert encoding.instance(Level()).time.size == 1
    np.testing.assert_allclose(encoding.minutes(nodes[:, None], nodes), with_matrix, rtol=1e-6, atol=1e-9)
    [best] = solve(problem, settings).front
    assert not best.violations and not best.unserved


def test_a_level_is_reckoned_to_need_a_plan_of_new_routes_priced(problem):
    pricer = Pricer(problem, Settings(time_limit=100))
    with runner.TaskRunner(encoding := Encoding(pricer), pricer.settings, time.monotonic(), None) as tasks:
        search = SearchState(encoding, tasks)
        tasks.count(10**9)
        search._pricing_seconds += [40.0, 10.0, 1.0, 1.0, 1.0]
        assert search.fresh_pricing_seconds == 10 and 2 < optimise._affordable_visits(search, 1.0, True) <= 5


def test_with_time_for_few_levels_both_ends_are_searched_and_it_is_said(problem, monkeypatch):
    monkeypatch.setattr(optimise, "_affordable_visits", lambda *_: 3.5)
    problem = problem.replace(fleet=[{"capacity": 80}])
    result = solve(problem, Settings(time_limit=0.2, workers=1))
    assert any("only 3 of the 10 levels: 10%, 50% and 100%." in notice for notice in result.notices)
    assert sorted(level for plan in result.plans for level in plan.best_at) == list(result.settings.levels)
    assert result.front[0].metrics["cost"] < 0.95 * result.front[-1].metrics["cost"]


@pytest.mark.parametrize(
    ("costs", "gain"), [((300, 120, 100, 100, 104, 100), 0), ((300, 200, 150, 100, 95, 90), 0.1)]
)
def test_only_what_is_gained_late_counts_as_still_improving(costs, gain):
    course = Convergence()
    for cost in costs:
        course.note(0.0, cost)
    course.count(600)
    assert course.late_gain == pytest.approx(gain)


def test_many_short_trials_do_not_make_an_early_gain_a_late_one():
    course = Convergence()
    for costs, iterations in (*[([900], 10)] * 12, ((850, 810, 810, 810, 810, 810), 6000)):
        for cost in costs:
            course.note(0.0, cost)
        course.count(iterations)
    assert course.late_gain == 0


def test_a_run_notes_the_work_behind_each_of_its_reports(problem, monkeypatch):
    courses = []
    monkeypatch.setattr(runner, "Convergence", lambda: courses.append(Convergence()) or courses[-1])
    result = solve(problem, Settings(levels=(0.5, 0.9), iterations=400, variety=0))
    assert sum(sum(course.work) for course in courses) == pytest.approx(result.iterations)


def test_the_default_time_grows_with_the_size():
    assert [default_time_limit(stops) for stops in (50, 1000, 10_000)] == [8, 8, 53]
