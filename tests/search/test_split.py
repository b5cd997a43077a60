"""One plan searched as groups of routes: the joined plan is whole, allowed, and no worse."""

import math
import random
import threading
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from hedgeroute import Problem, Settings, solve
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Conditions, Pin
from hedgeroute.search.kernel.layout import COST, LONGEST, NEG_LOG_BELIEF, UNTIDINESS
from hedgeroute.search.running import runner
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.state import SearchState
from hedgeroute.search.running.task import Aim, Task, Term
from hedgeroute.search.strategies import split
from hedgeroute.search.strategies.grouping import grouped

STOPS = 120


@pytest.fixture(autouse=True)
def stages(monkeypatch):
    """Lets small plans be split, and lists the tasks of each stage."""
    for name, value in (("_LEAST_STOPS", 100), ("_LEAST_GROUP_STOPS", 20), ("_LEAST_GROUP_ROUTES", 2)):
        monkeypatch.setattr(split, name, value)
    monkeypatch.setattr(split, "_STAGE_ITERATIONS", 5)
    seen, run = [], runner.TaskRunner.run_groups
    monkeypatch.setattr(runner.TaskRunner, "run_groups", lambda *job: seen.append(job[1]) or run(*job))
    return seen


def region(stop=lambda number, rng: {}, fleet=({"capacity": 50},), depots=((50, 50),), **fields):
    rng = random.Random(1)
    stops = [
        {"id": str(n), "x": rng.uniform(0, 100), "y": rng.uniform(0, 100), "demand": rng.randint(2, 8)}
        | stop(n, rng)
        for n in range(STOPS)
    ]
    places = [{"id": f"d{n}", "x": x, "y": y} for n, (x, y) in enumerate(depots)]
    return Problem(depots=places, stops=stops, fleet=list(fleet), **fields)


def window(number, rng):
    return {"opens": (opens := rng.uniform(80, 300)), "closes": opens + 120, "service": 10}


def pair(number, rng):
    return {"service": 10, "closes": 400} | ({"demand": 0} if number % 2 else {"deliver_to": str(number + 1)})


TIES = Conditions(
    pins=[Pin(stops=("1", "2"), locked=True), Pin(stops=("3", "4", "5"))],
    together=[(str(n), str(n + 1)) for n in range(10, 40, 2)],
    apart=[("50", "51"), ("10", "52")],
)
CASES = {
    "plain": lambda: (region(), None),
    "windows": lambda: (region(window), None),
    "a tight mixed fleet": lambda: (
        region(fleet=[{"name": "van", "capacity": 40, "count": 9}, {"capacity": 70, "count": 4}]),
        None,
    ),
    "too few vehicles, and ties": lambda: (region(fleet=[{"capacity": 50, "count": 10}]), TIES),
    "ties": lambda: (region(), TIES),
    "prizes": lambda: (region(lambda n, rng: {"prize": rng.uniform(2, 25)}), None),
    "pairs": lambda: (region(pair), None),
    "a tip": lambda: (
        region(
            fleet=[{"capacity": 25, "trips": "any", "ends_empty": True, "max_stops": 12}],
            reloads=[{"id": "tip", "x": 70, "y": 40}],
        ),
        None,
    ),
    "depots and trips": lambda: (
        region(
            window,
            [{"name": name, "depot": name, "capacity": 25, "trips": 2, "count": 9} for name in ("d0", "d1")],
            ((20, 30), (80, 70)),
        ),
        None,
    ),
}


@contextmanager
def searching(problem, conditions=None, **settings):
    """The search, and a task that starts from a greedy plan."""
    encoding = Encoding(Pricer(problem, Settings(iterations=3000, **settings)), conditions)
    with runner.TaskRunner(encoding, encoding.pricer.settings, 0.0, None) as own:
        search = SearchState(encoding, own)
        task = Task(search.levels[0], heat=0.3)
        yield search, replace(task, start=own.appraise(task).routes)


@pytest.mark.parametrize("lanes", [2, 3])
@pytest.mark.parametrize("case", CASES)
def test_the_joined_plan_is_whole_allowed_and_better(case, lanes, stages, monkeypatch):
    monkeypatch.setattr(runner, "COUNTED_LANES", lanes)
    problem, conditions = CASES[case]()
    with searching(problem, conditions) as (search, task):
        before = search.runner.appraise(task)
        found = split.run_together(search, [task] * lanes, 1.0)[0].best
        again = search.runner.appraise(replace(task, start=found.routes))
    assert all(search.encoding.are_stops(own.group.stops).all() for tasks in stages for own in tasks)
    assert [len(tasks) for tasks in stages] == [lanes] * 5 and search.runner.iterations == 3000
    assert (found.shortfall, found.objectives[COST]) < (before.shortfall, before.objectives[COST])
    assert again.shortfall <= found.shortfall

    plan = search.pricer.plan(search.encoding.plan(found.routes))
    route_of = {stop: number for number, route in enumerate(plan.routes) for stop in route.stops}
    assert not plan.violations and len(route_of) == sum(len(route.stops) for route in plan.routes)
    assert plan.required_left == found.shortfall and bool(found.shortfall) == ("too few" in case)
    locked = sum(route.metrics["cost"] for route in plan.routes[: len(search.encoding.rules.locked)])
    assert plan.metrics["cost"] - locked == pytest.approx(found.objectives[COST], rel=1e-5)
    used = Counter(route.vehicle_type for route in plan.routes)
    assert all(used[vehicle.name] <= (vehicle.count or STOPS) for vehicle in problem.fleet)
    if conditions:
        for stops in (*conditions.together, *(pin.stops for pin in conditions.pins)):
            assert len({route_of[stop] for stop in stops if stop in route_of}) <= 1
        assert all(route_of.get(one, -1) != route_of.get(other, -2) for one, other in conditions.apart)


@pytest.mark.parametrize("count", [2, 5])
def test_groups_share_out_every_stop_and_vehicle_once(count):
    with searching(region(fleet=[{"capacity": 50, "count": 15}]), TIES) as (search, task):
        encoding, instance = search.encoding, search.encoding.instance(task.level)
    # Two routes are out, and so is one of two stops that must stay together.
    routes = tuple((kind, tuple(n for n in path if n != 11)) for kind, path in task.start[2:])
    cuts = set()
    for seed in range(10):
        groups = grouped(encoding, instance, routes, count, np.random.default_rng(seed))
        assert sorted(route for group in groups for route in group.routes) == sorted(routes)
        stops = np.concatenate([group.stops for group in groups])
        assert sorted(stops) == np.flatnonzero(instance.nodes["worth"]).tolist()
        assert sum(group.vehicles for group in groups).tolist() == instance.vehicles["count"].tolist()
        for group in groups:
            assert group.routes and {node for _, path in group.routes for node in path} <= {*group.stops}
            assert all(group.vehicles[kind] >= n for kind, n in Counter(k for k, _ in group.routes).items())
            assert all((int(a) + 1 in group.stops) == (int(b) + 1 in group.stops) for a, b in TIES.together)
        cuts.add(frozenset(group.routes for group in groups))
    assert len(cuts) > 3


def test_too_hot_a_run_returns_its_start_and_keeps_a_limit_on_routes(stages):
    with searching(region()) as (search, task):
        task = replace(task, heat=300.0, last_heat=1e4, most_routes=len(task.start) + 1)
        before, [outcome, _] = search.runner.appraise(task), split.run_together(search, [task] * 2, 1.0)
    assert outcome.best.objectives[COST] <= before.objectives[COST]
    assert stages[-1][0].start != stages[0][0].start
    assert all(sum(own.most_routes for own in tasks) == task.most_routes for tasks in stages)


@pytest.mark.parametrize("second", [NEG_LOG_BELIEF, UNTIDINESS])
def test_a_joined_front_has_the_figures_of_its_whole_plans(second):
    problem = region(demand_as="triangle(70%, 100%, 140%)")
    with searching(problem, levels=0.5, tidy=5) as (search, task):
        terms = (Term(COST, 1.0), Term(UNTIDINESS, 2.0))[: 1 + (second == UNTIDINESS)]
        task = replace(task, terms=terms, aim=Aim(0.1, 4.0), watched=(COST, second), leeway=0.0)
        assert search.runner.appraise(task).objectives[NEG_LOG_BELIEF] > 0.5
        [outcome, _] = split.run_together(search, [task] * 2, 1.0)
        assert outcome.best.shortfall == 0 and outcome.best.objectives[NEG_LOG_BELIEF] <= 0.1
        assert len(outcome.front) > (second == NEG_LOG_BELIEF)
        for found in outcome.front:
            whole = search.runner.appraise(replace(task, start=found.routes, aim=Aim(math.inf)))
            assert sorted(whole.routes) == sorted(found.routes)
            for objective in task.watched:
                assert found.objectives[objective] == pytest.approx(whole.objectives[objective], rel=1e-4)


def test_what_is_no_sum_over_routes_is_not_split():
    with searching(region()) as (search, task):
        assert split.group_count(search, task) == 2
        for change in (
            {"terms": (Term(LONGEST, 1.0),)},
            {"terms": (Term(COST, 1.0, 100.0, 5.0),)},
            {"most_routes": len(task.start) - 1},
            {"start": ()},
        ):
            assert split.group_count(search, replace(task, **change)) == 1


@pytest.mark.parametrize(
    ("fields", "settings"),
    [
        ({}, {"variety": 0}),
        ({}, {"tidy": 3}),
        ({"demand_as": "triangle(70%, 100%, 140%)"}, {"levels": 0.5}),
        ({"demand_as": "100%: 0.8 | 130%: 0.2"}, {"min_day_belief": 0.8}),
    ],
)
def test_counted_runs_repeat_on_any_number_of_cores(fields, settings, stages):
    one, three = (solve(region(**fields), Settings(iterations=4000, workers=n, **settings)) for n in (1, 3))
    assert stages and one.plans == three.plans
    assert not any(plan.violations or plan.unserved for plan in one.front)


def test_stop_between_stages_gives_a_whole_plan(stages):
    stop = threading.Event()
    settings = Settings(time_limit=3000, workers=2)
    result = solve(region(), settings, stop=stop, on_progress=lambda _: len(stages) > 1 and stop.set())
    assert result.plans and not result.plans[0].unserved and not result.plans[0].violations
