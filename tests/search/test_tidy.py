"""The search against overlap, stops away and long days, and with first and last stops."""

import random
import threading

import numpy as np
import pytest
from scipy.spatial import Delaunay

from hedgeroute import Settings, advise, shortlist, solve
from hedgeroute.analysis.pool.tidiness import MARGIN, paid
from hedgeroute.jit.compiling import kernel
from hedgeroute.models.needless_detours import padding
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import Fact, Underway
from hedgeroute.problem.settings import Level
from hedgeroute.search.kernel import layout
from hedgeroute.search.kernel.territory import territory_price
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.task import Budget, Task, Term
from hedgeroute.search.running.worker import Worker
from tests.build import cheapest_by_enumeration, problem_of, random_points
from tests.sweeps import sweep

TRIPS = {"capacity": 40, "trips": "any", "shift_end": 900, "fixed_cost": 30}
BREAK = TRIPS | {"break_length": 30, "break_from": 200, "break_to": 400}


def town(seed, count=40, vehicle=None, windows=True, wishes=lambda number: {}, **fields):
    rng = random.Random(seed)
    points, stops = [(50, 50), *random_points(rng, count)[1:]], []
    for number in range(count):
        opens = rng.uniform(80, 500)
        hours = {"opens": opens, "closes": opens + 150} if windows and number % 2 else {}
        stops.append({"service": 10, **hours, **wishes(number)})
    demands = [rng.randint(4, 12) for _ in stops]
    return problem_of(points, demands, stops=stops, **{"fleet": [vehicle or {"capacity": 90}]} | fields)


def worked(problem, *terms, iterations=300):
    encoding = Encoding(
        Pricer(
            problem, Settings(objectives="cost,duration" if terms[0] >= layout.DURATION else "cost", tidy=1)
        )
    )
    worker, task = (
        Worker(encoding),
        Task(Level(), terms=(Term(layout.COST, 1), *(Term(one, 0.3) for one in terms))),
    )
    return worker, worker.run(task, Budget(iterations=iterations), (0,), threading.Event()).best


def strangers(problem, stops):
    points = np.array([(place.x, place.y) for place in problem.places])
    others = [node for node in range(1, len(points)) if node not in stops]
    return int((Delaunay(points[stops]).find_simplex(points[others]) >= 0).sum()) if len(stops) > 2 else 0


@pytest.mark.parametrize("vehicle", [{"capacity": 90}, TRIPS])
@pytest.mark.parametrize("seed", range(5))
def test_the_kernel_counts_what_a_triangulation_does(seed, vehicle):
    fleet = vehicle | {"count": 9, "driver": "A | B | C"}
    problem = town(seed, vehicle=fleet, wishes=lambda number: {"driver": "ABC "[number % 4].strip()})
    worker, best = worked(problem, layout.UNTIDINESS)
    encoding = worker.encoding
    assert best.objectives[layout.OVERLAP] == sum(
        strangers(problem, encoding.stops_of(p)) for _, p in best.routes
    )
    drivers = [
        (encoding.pricer.roster.driver(encoding.rules.seats.get(kind, "")), p) for kind, p in best.routes
    ]
    away = [
        problem.places[n].driver not in ("", own) for own, path in drivers for n in encoding.stops_of(path)
    ]
    assert best.objectives[layout.AWAY] == sum(away) > 0


@kernel
def joining_price(plan, stop, slot):
    return territory_price(plan, stop, slot, 0)


@pytest.mark.parametrize("capacity", [14, 30, 90])
def test_an_insertion_is_priced_at_what_the_hull_gains(capacity):
    problem = town(1, vehicle={"capacity": capacity})
    plan = worked(problem, layout.OVERLAP)[0].plan
    for route in plan.routes[plan.routes["size"] > 0]:
        stops = plan.links["node"][route["slot"], 1 : route["size"] + 1].tolist()
        for stop in set(range(1, 41)) - set(stops):
            gained = strangers(problem, [*stops, stop]) - strangers(problem, stops) + 1
            assert joining_price(plan, stop, route["slot"]) == pytest.approx(0.3 * gained)


@pytest.mark.parametrize(
    ("vehicle", "windows"),
    [({"capacity": 90}, False), (TRIPS, True), (BREAK, True), (TRIPS | {"cost_per_hour": 9}, True)],
)
def test_the_kernel_times_a_day_as_the_pricer_does(vehicle, windows):
    worker, best = worked(town(2, 20, vehicle, windows), layout.DURATION, layout.HOURS_RANGE)
    metrics = worker.encoding.pricer.plan(worker.encoding.plan(best.routes)).metrics
    assert best.objectives[layout.DURATION :] == pytest.approx(
        (metrics["duration"], metrics["hours_range"]), abs=0.01
    )


DEMANDS, DELAYS = {"demand_as": "triangle(80%, 100%, 130%)"}, {"travel_as": "100%: 0.8 | 100%..130%: 0.2"}
MODELS = {
    "plain": ({}, {}),
    "trips and a break": ({"vehicle": BREAK}, {}),
    "credibility": (DEMANDS, {}),
    "belief": ({"demand_as": "100%: 0.8 | 90%..130%: 0.2"}, {"min_belief": 0.999}),
    "recourse": ({"demand_as": "100%: 0.8 | 90%..130%: 0.2"}, {"demand_model": "recourse", "good_days": 0}),
    "skip": (DELAYS, {"time_model": "skip", "good_days": 0}),
    "on-time": (DELAYS, {"min_on_time": 0.9, "good_days": 0}),
    "soft": ({}, {"travel_gamma": (1, 0.25, 0.75), "good_days": 0}),
}


@pytest.mark.parametrize("model", MODELS)
def test_the_allowance_buys_less_overlap_and_first_and_last_stops_hold(model):
    fields, settings = MODELS[model]
    ends = {0: "first", 2: "first", 4: "last"}
    problem = town(3, wishes=lambda number: {"sequence": ends.get(number)}, **fields)
    result = solve(problem, Settings(tidy=10, iterations=8000, workers=1, **settings))
    tidy, plain = advise(result), advise(result, tidy=0).plan
    assert tidy.plan.metrics["overlap"] <= 0.05 and not tidy.plan.unserved
    assert tidy.cheapest.id == plain.id and paid(tidy.plan) <= 1.1 * paid(plain)
    for plan in result.plans:
        assert all(
            {"1", "3"}.isdisjoint(route.stops[1:]) and "5" not in route.stops[:-1] for route in plan.routes
        )


def test_the_advice_says_what_it_bought_and_its_alternatives_are_tidy():
    result = solve(town(4, 60, TRIPS), Settings(tidy=5, iterations=15_000, workers=1))
    advice, picks = advise(result), shortlist(result)
    before, after = (plan.metrics["overlap"] for plan in (advice.cheapest, advice.plan))
    more = paid(advice.plan) / paid(advice.cheapest) - 1
    assert after < before / 2 and advice.bought.startswith(
        f"Tidier than Plan {advice.cheapest.id}, for {more:.1%} more: overlap from {before:.0%} to "
    )
    assert advice.bought in picks.suggested.reason and len(picks.plans) > 1
    assert all(plan.metrics["overlap"] <= after + MARGIN for plan in picks.plans)


@pytest.mark.parametrize("fleet", [
    [{"name": "van", "count": 4, "capacity": 90, "driver": "A | B | C | D"}],
    [{"name": name, "count": 1, "capacity": 88 + at} for at, name in enumerate("ABCD")],
])  # fmt: skip
def test_an_overloaded_driver_spills_over_and_the_rest_stay(fleet):
    problem = town(5, 30, windows=False, fleet=fleet, wishes=lambda number: {"driver": "AABC"[number % 4]})
    loads = np.cumsum(sorted(stop.demand.typical for stop in problem.stops if stop.driver == "A"))
    plan = advise(solve(problem, Settings(tidy=100, iterations=8000, workers=1))).plan
    too_many = (loads > fleet[0]["capacity"]).sum()
    assert not plan.unserved and 0 < too_many <= plan.metrics["away"] <= too_many + 1


@pytest.mark.parametrize("objective", ["duration", "hours_range", "overlap", "away"])
def test_each_has_a_front_against_cost_with_no_padded_route(objective):
    vehicle = (TRIPS if objective == "overlap" else {"capacity": 90}) | {"count": 5, "driver": "A | B | C"}
    problem = town(
        6, 30, vehicle, objective == "overlap", wishes=lambda number: {"driver": "ABC"[number % 3]}
    )
    result = solve(problem, Settings(objectives=("cost", objective), iterations=10_000, workers=1))
    figures = [plan.metrics[objective] for plan in result.front]
    assert len(figures) > 1 and min(figures) < 0.8 * max(figures)
    if objective == "hours_range":
        assert not any(padding(Pricer(problem), route) for plan in result.front for route in plan.routes)


@pytest.mark.parametrize("seed", sweep(range(6)))
def test_first_and_last_stops_give_the_optimum(seed):
    ends = random.Random(seed).sample(["first", "first", "last", None, None, None], 6)
    problem = town(seed, 6, {"capacity": 30, "count": 3}, seed % 2, lambda number: {"sequence": ends[number]})
    best = solve(problem, Settings(iterations=3000, workers=1)).plans[0]
    assert best.metrics["cost"] == pytest.approx(cheapest_by_enumeration(problem))


@pytest.mark.parametrize(
    ("done", "heading_to", "routes"),
    [
        ("", "1", {"1234", "1324"}),
        ("14", None, {"14", "23", "32"}),
        ("2", "3", {"234", "1", "2", "134", "23", "14", "24", "13"}),
    ],
)
def test_first_and_last_stops_hold_on_a_day_under_way(done, heading_to, routes):
    facts = [Fact(place=stop, done_at=20 + at) for at, stop in enumerate(done)]
    underway = Underway(started_at=0, now=25 if done else 1, facts=facts, heading_to=heading_to)
    fleet = [
        {"name": "out", "count": 1, "underway": underway},
        {"name": "spare", "count": 1, "fixed_cost": 500},
    ]
    stops = [{"sequence": "first"}, {}, {}, {"sequence": "last"}]
    problem = problem_of([(0, 0), (9, 0), (1, 0), (1, 1), (2, 0)], stops=stops, fleet=fleet)
    best = solve(problem, Settings(iterations=1000, workers=1)).plans[0]
    assert not best.unserved and not best.violations
    assert {"".join(route.stops) for route in best.routes} <= routes
