"""The search's estimate of a route's trouble, against the simulation itself."""

import math
import random
import threading

import numpy as np
import pytest
from pytest import approx

from hedgeroute import Plan, Route, Settings
from hedgeroute.analysis.simulation.days import draw
from hedgeroute.analysis.simulation.drawn_laws import drawn_law
from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.editing import change_fleet
from hedgeroute.problem.quantity import Quantity
from hedgeroute.search.kernel.layout import COST, NEG_LOG_BELIEF
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.task import Aim, Budget, Task
from hedgeroute.search.running.worker import Worker
from tests.build import problem_of, random_points, whole_route

STOPS, TRIANGLE = 12, "triangle(70%, 100%, 140%)"
DELAYS = "100%: 0.7 | 100%..160%: 0.3"
HEAVY = [
    {"name": "heavy", "mass": 0.3, "cases": [{str(n): "14..19" for n in range(1, STOPS + 1)}]},
    {"name": "usual", "mass": 0.7},
]


@pytest.mark.parametrize(
    ("text", "whole"),
    [
        ("triangle(2, 5, 14)", False),
        ("triangle(5, 5, 9)", False),
        ("3: 0.5 | 2..9: 0.3 | {1, 20}: 0.2", True),
        ("10..90", True),
        ("1.5..4", False),
        ("poisson(400)", True),
        ("binomial(9, 0.3)", True),
        ("normal(3, 2)", False),
    ],
)
def test_a_drawn_law_is_that_of_the_draws(text, whole):
    quantity = Quantity.parse(text)
    drawn, (values, chances) = (
        draw(quantity, np.random.default_rng(0), 100_000, whole).value,
        drawn_law(quantity, whole),
    )
    mean = values @ chances
    assert chances.sum() == approx(1) and mean == approx(drawn.mean(), abs=0.02 * drawn.std())
    assert math.sqrt((values - mean) ** 2 @ chances) == approx(drawn.std(), rel=0.02)


def estimated_and_played(problem, path, vehicle_type=None, **settings):
    """The chance of trouble and its mean cost, by each."""
    pricer = Pricer(problem, Settings(**settings))
    encoding, plan = Encoding(pricer), pricer.plan(Plan(routes=[Route.along(problem, path, vehicle_type)]))
    task = Task(pricer.lowest_level, encoding.routes(plan), aim=Aim(math.inf))
    found = Worker(encoding).run(task, Budget(iterations=0), (0,), threading.Event()).best
    assert found.routes == task.start
    played = Rater(pricer, 20_000).rated([plan])[0].metrics
    plain = played["distance"] + played.get("wages", 0.0)
    return (
        (-math.expm1(-found.objectives[NEG_LOG_BELIEF]), found.objectives[COST] - plain),
        (1 - played["good_days"], played["average_cost"] - plain),
    )


def loaded(capacity, demands=None, **fields):
    rng = random.Random(1)
    return problem_of(random_points(rng, STOPS), demands or [8 + n for n in range(STOPS)], capacity, **fields)


LOADS = {
    "triangles": loaded(177, demand_as=TRIANGLE),
    "two doubtful": loaded(200, ["triangle(5, 15, 60)"] * 2 + ["triangle(12, 13, 14)"] * 10),
    "lopsided": loaded(219, ["14: 0.8 | 50..70: 0.2"] + ["12..15"] * 11),
    "whole numbers": loaded(39, ["3: 0.9 | 4: 0.1"] * STOPS),
    "weights": loaded(21, ["0..3"] * 6 + ["1..2"] * 6, load_unit="kg"),
    "one wide weight": loaded(175, ["0..70"] + ["9..11"] * 11, load_unit="kg"),
    "poisson": loaded(185, demand_as="poisson(100%)"),
    "normal": loaded(180, demand_as="normal(100%, 20%)"),
    "kinds of day": loaded(206, day_kinds=HEAVY),
    "pickups": loaded(182, [5] * STOPS, stops=[{"pickup": "triangle(8, 13, 22)"}] * STOPS),
    "a second measure": loaded(
        None, stops=[{"loads": {"volume": "8..20"}}] * STOPS, vehicle={"capacities": {"volume": 190}}
    ),
}


@pytest.mark.parametrize("name", LOADS)
def test_the_chance_and_the_cost_of_an_overflow(name):
    path = [str(n) for n in range(1, STOPS + 1)]
    estimated, played = estimated_and_played(LOADS[name], path, overflow_price=100)
    assert 0.005 < played[0] < 0.15
    assert estimated[0] == approx(played[0], rel=0.2) and estimated[1] == approx(played[1], rel=0.2)


def test_each_trip_counts_and_an_extra_one_is_paid_by_the_hour():
    problem = loaded(94, [14] * STOPS, demand_as=TRIANGLE, vehicle={"trips": 2, "cost_per_hour": 90})
    estimated, played = estimated_and_played(problem, [str(n) for n in (*range(1, 7), 0, *range(7, 13))])
    assert 0.02 < played[0] < 0.2 and estimated == approx(played, rel=0.15)


@pytest.mark.parametrize("together", [0.2, 0.6])
def test_demands_that_move_together_are_estimated_well_near_the_wish(together):
    problem, path = loaded(183 if together < 0.5 else 194, demand_as=TRIANGLE), [str(n) for n in range(1, 13)]
    _, (share, _) = estimated_and_played(problem, path, together=together)
    (estimate, _), _ = estimated_and_played(problem, path, together=together, good_days=1 - share)
    assert 0.02 < share < 0.1 and estimate == approx(share, rel=0.2)


BREAK = {"break_length": 15, "break_from": 30, "break_to": 80}


@pytest.mark.parametrize(
    ("closes", "vehicle", "settings"),
    [
        (137, {}, {}),
        (137, {}, {"time_model": "typical"}),
        (None, {"max_duration": 254}, {}),
        (156, BREAK | {"shift_end": 280}, {"min_on_time": 0.1}),
        (137, {}, {"travel_gamma": (1, 0.9, 0.1)}),
    ],
)
def test_the_chance_of_lateness_or_overtime(closes, vehicle, settings):
    stops = [{"service": "2..4"}] * 7 + [{"closes": closes}]
    fields = {} if "travel_gamma" in settings else {"travel_as": DELAYS}
    problem = problem_of([(12 * n, 0) for n in range(9)], stops=stops, vehicle=vehicle, **fields)
    estimated, played = estimated_and_played(problem, list("12345678"), **settings)
    assert 0.005 < played[0] < 0.15 and estimated[0] == approx(played[0], rel=0.2)


def with_pairs(seed, law):
    """Pairs that overlap or follow each other, among plain stops and pickups."""
    rng, free = random.Random(seed), list(range(STOPS))
    stops, demands = [{"pickup": "3..9"} if rng.random() < 0.2 else {} for _ in free], [4] * STOPS
    for _ in range(rng.randint(2, STOPS // 2)):
        collection, delivery = sorted(rng.sample(free[:4], 2))
        free = [stop for stop in free if stop not in (collection, delivery)]
        stops[collection] |= {"deliver_to": str(delivery + 1)}
        demands[collection], demands[delivery] = rng.randint(18, 22), 0
    return loaded(1, demands, stops=stops, demand_as=law)


@pytest.mark.parametrize("seed", range(6))
def test_the_chance_that_a_trip_with_pairs_overflows(seed):
    problem = with_pairs(seed, (TRIANGLE, "normal(100%, 15%)", "poisson(100%)")[seed % 3])
    fullest = whole_route(problem, demand_model="typical").metrics["load"]
    problem = change_fleet(problem, capacity=round(fullest + (7, 7, 12)[seed % 3]))
    estimated, played = estimated_and_played(problem, list(problem.index_of), overflow_price=300)
    assert 0.005 < played[0] < 0.2 and estimated == approx(played, rel=0.2)


def test_a_slower_vehicle_is_late_by_its_own_times():
    fleet = [{"name": "van"}, {"name": "bike", "speed_factor": 0.5}]
    stops = [{"service": "2..4"}] * 7 + [{"closes": 253}]
    problem = problem_of([(12 * n, 0) for n in range(9)], stops=stops, fleet=fleet, travel_as=DELAYS)
    estimated, played = estimated_and_played(problem, list("12345678"), "bike")
    assert 0.005 < played[0] < 0.15 and estimated[0] == approx(played[0], rel=0.2)
