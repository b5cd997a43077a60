"""Patterns against enumeration, and sums of days against simulated ones."""

from itertools import combinations

import numpy as np
import pytest

from hedgeroute import InputError, Problem, Quantity
from hedgeroute.analysis.simulation.days import draw
from hedgeroute.models.week_fills import MOST_FOCALS, gathered, room_beliefs
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.models.week_spacing import lasting, spread
from hedgeroute.problem.revision import Revision
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.travel import Travel
from hedgeroute.problem.week import Week
from hedgeroute.problem.week_days import day_problem, has_week, week_of

FILLS = [
    "0.1",
    "10..20",
    "8: 0.5 | 10..30: 0.3 | 45: 0.2",
    "3.14159: 0.5 | 27.182818: 0.5",
    "triangle(5, 12, 40)",
    "triangle(12, 12, 30)",
    "poisson(14.5)",
    "binomial(30, 0.4)",
    "normal(15, 4)",
    "normal(8, 12)",
]
WORKING_WEEK = Week(days=5, calendar=7)


def town(*stops, **fields):
    stops = [{"id": "abcdef"[at], "x": at + 1, "y": 0} | stop for at, stop in enumerate(stops)]
    return Problem(depots=[{"id": "D", "x": 0, "y": 0}], stops=stops, **fields)


def choices(week, **stop):
    return list(Patterns(town(stop), week).choices("a"))


def simulated(fills, days, count=40_000):
    drawn = draw(fills, np.random.default_rng(days), count * days)
    return drawn._make(values.reshape(days, count).sum(axis=0) for values in drawn)


@pytest.mark.parametrize("text", FILLS)
def test_the_belief_of_room_is_that_of_simulated_days(text):
    fills = Quantity.parse(text)
    beliefs = room_beliefs(fills, 60, 7)
    for days in range(1, 8):
        sums = simulated(fills, days)
        counted = sums.value if text.startswith("triangle") else sums.high
        assert beliefs[days] == pytest.approx((counted <= 60).mean(), abs=0.008)


@pytest.mark.parametrize("cap", [None, 60])
@pytest.mark.parametrize("text", FILLS)
def test_a_load_is_the_sum_of_simulated_days(text, cap):
    fills = Quantity.parse(text)
    for days in (2, 3, 7):
        load = gathered(fills, days, cap)
        assert Quantity.parse(str(load)) == load
        assert len(getattr(load, "focals", ())) <= MOST_FOCALS
        sums, own = simulated(fills, days), draw(load, np.random.default_rng(0), 40_000)
        for end in ("value", "value") if text.startswith("triangle") else ("low", "high"):
            truth = np.minimum(getattr(sums, end), cap or np.inf)
            assert getattr(own, end).mean() == pytest.approx(truth.mean(), rel=0.01)
            slack = 0.1 if end == "low" else 0.04  # sets merge by their high ends, which decide what fits
            assert getattr(own, end).std() == pytest.approx(truth.std(), rel=slack, abs=0.1)


def test_decimals_that_just_fit_do():
    assert room_beliefs(Quantity.parse("0.1"), 0.3, 4) == (1, 1, 1, 1, 0)
    assert str(gathered(Quantity.parse("0.1"), 3)) == "0.3"


@pytest.mark.parametrize("seed", range(40))
def test_the_most_even_days_are_those_of_enumeration(seed):
    generator = np.random.default_rng(seed)
    week = Week(days=int(generator.choice([4, 5, 6, 7, 9, 10])))
    open_days = tuple(day for day in week.driving_days if generator.random() < 0.8) or (1,)
    for count in range(1, len(open_days) + 1):
        squares = {days: sum(g * g for g in week.gaps(days)) for days in combinations(open_days, count)}
        best = {days for days in squares if squares[days] == min(squares.values())}
        assert set(spread(week, open_days, count, week.length)) == best


def test_visits_are_spread_round_the_weekend():
    assert choices(Week(days=6), visits=2) == [(1, 4), (2, 5), (3, 6)]
    assert choices(WORKING_WEEK, visits=3) == [(1, 3, 5)]
    assert choices(WORKING_WEEK, visits=2, days=[1, 2, 3]) == [(1, 3)]
    assert choices(WORKING_WEEK, visits=3, days=[1, 4]) == [(1, 4)]
    assert choices(WORKING_WEEK, days=[6]) == []
    assert choices(WORKING_WEEK, visits=0) == [()]


def test_several_weeks():
    fortnight = Week(days=10, calendar=14)
    assert fortnight.driving_days == (1, 2, 3, 4, 5, 8, 9, 10, 11, 12)
    assert fortnight.name(9) == "Tuesday 2"
    assert choices(fortnight, visits=0.5, days=[2]) == [(2,), (9,)]
    assert choices(fortnight, visits=2, days=[1, 2, 4]) == [(1, 4, 8, 11)]
    assert choices(fortnight, visits=0.5, days=[9]) == [(9,)]
    month = Week(days=20, calendar=28)
    patterns = lasting(month, month.driving_days, 10)
    assert len(patterns[0]) == 3
    assert all(max(month.gaps(days)) <= 10 for days in patterns)
    with pytest.raises(InputError, match="cannot hold 7 days"):
        Week(days=7, calendar=5)


def test_a_container_must_last_over_the_days_without_driving():
    assert min(map(len, choices(Week(days=5), fills=10, container=30))) == 2
    assert choices(WORKING_WEEK, fills=10, container=30)[:2] == [(1, 2, 5), (1, 3, 5)]
    assert choices(WORKING_WEEK, fills=10, container=30, visits=1) == [(1, 3, 5)]
    pattern = Patterns(town({"fills": 10, "container": 20}), WORKING_WEEK).allowed["a"][0]
    assert (pattern.days, pattern.risks) == ((1, 3, 5), (1, 0, 0))
    assert [load.typical for load in pattern.loads] == [30, 20, 20]
    tank = Patterns(town({"fills": 10, "container": 20}), WORKING_WEEK.replace(capped=True))
    assert tank.on("a", [5, 1]).load_on(5).typical == 20


def test_only_days_with_a_fitting_vehicle_are_open():
    fleet = [{"name": "van"}, {"name": "crane", "skills": ["crane"], "days": [2, 3]}]
    problem = town({"skills": ["crane"]}, {"deliver_to": "c", "days": [1, 2]}, {"days": [2, 3]}, fleet=fleet)
    assert [Patterns(problem, WORKING_WEEK).choices(id_) for id_ in "abc"] == [((2,), (3,)), *[((2,),)] * 2]


def test_a_day_is_an_ordinary_problem():
    fleet = [{"name": "early", "count": 2, "days": [1]}, {"name": "late", "count": 1, "end": "c"}]
    matrix = np.arange(16.0).reshape(4, 4)
    stops = {"fills": 10, "container": 50}, {"demand": 10, "visits": 2}, {"days": [1]}
    problem = town(*stops, fleet=fleet, travel=Travel(distances=matrix), demand_as="200%")
    patterns = Patterns(problem, WORKING_WEEK)
    chosen = {"a": patterns.on("a", [2, 4]), "b": patterns.on("b", [2, 5]), "c": patterns.on("c", [1])}
    tuesday = day_problem(problem, WORKING_WEEK, chosen, 2)
    assert has_week(problem) and not has_week(tuesday)
    assert [demand.typical for demand in tuesday.demands] == [100, 20]
    assert tuesday.network.distance(tuesday.node_of["b"], tuesday.node_of["c"]) == matrix[2, 3]
    assert [vehicle.count for vehicle in tuesday.fleet] == [0, 1]
    assert Roster(tuesday).number("late") == Roster(problem).number("late") == 3
    assert day_problem(problem, WORKING_WEEK, chosen, 3) is None


def test_the_default_week_suits_the_columns():
    assert week_of(town({"visits": 2})) == WORKING_WEEK
    assert week_of(town({"visits": 0.5}, {"days": [6]})) == Week(days=12, calendar=14)


def test_the_editor_of_demands_revises_the_fills():
    problem = town({"fills": 10, "container": 50}, {"demand": 20})
    revision = Revision(problem, "demand", {}).for_all("50%..150%")
    assert [str(amount) for amount in revision.quantities] == ["5..15", "10..30"]
    assert str(Patterns(revision.problem, WORKING_WEEK).on("a", [1, 3]).load_on(3)) == "10..30"
    changed = revision.for_some({"a": Quantity.parse("poisson(7)")})
    assert str(changed.problem.stop("a").fills) == "poisson(7)"
    assert changed.restored(["a", "b"]).problem == problem
