"""Goods that are collected at one stop and delivered to another. tests/mixed holds the prices to brute force."""

import pytest
from pytest import approx

from hedgeroute import InputError, Plan, Result, Route, Settings, evaluate, stress
from hedgeroute.analysis.simulation.replay import replay
from hedgeroute.inputs.history.records import History, Observation
from hedgeroute.models import reloading
from hedgeroute.models.choice import resolve
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.unserved import explained, reason_alone
from hedgeroute.problem.editing import change_places, split_stop
from hedgeroute.problem.result import format_version
from hedgeroute.problem.settings import Level
from hedgeroute.search.papers.support import refuse_unsupported
from tests.build import plan_of, problem_of, whole_route

LINE = [(x, 0) for x in range(5)]


def two_pairs(first=6, second=7, **vehicle):
    """From 1 to 2, and from 3 to 4."""
    stops = [{"deliver_to": "2"}, {}, {"deliver_to": "4"}, {}]
    return problem_of(LINE, [first, 0, second, 0], 10, stops=stops, vehicle=vehicle)


def after(facts, **vehicle):
    """One vehicle has made these calls, and another is at the depot."""
    made = [{"place": place, "done_at": n, "amount": amount} for n, (place, amount) in enumerate(facts, 1)]
    out = {"name": "out", "count": 1, "capacity": 10, "underway": {"started_at": 0, "now": 9, "facts": made}}
    return two_pairs().replace(fleet=[out | vehicle, {"name": "spare", "capacity": 10}])


@pytest.mark.parametrize(
    ("links", "pairs", "broken"),
    [
        ("2 . 4 .", ["12", "34"], []),
        (". 1 . .", ["21"], []),
        ("9 . 0 .", [], [("missing", "1"), ("missing", "3")]),
        (". 1 2 .", [], [("chain", "321")]),
        ("2 9 . .", [], [("chain", "12")]),
        ("2 1 3 .", [], [("circle", "12"), ("circle", "3")]),
        ("3 3 . .", [], [("shared", "123")]),
    ],
)
def test_links_make_pairs_or_are_kept_as_broken(links, pairs, broken):
    problem = problem_of(LINE, stops=[{"deliver_to": to.strip(".") or None} for to in links.split()])
    assert ["".join(pair) for pair in problem.pairs] == pairs
    assert [(one.fault, "".join(one.stops)) for one in problem.broken_pairs] == broken
    pricer = Pricer(problem)
    for _, stops in broken:
        assert f"serves {stops[0]}, whose pair is broken" in pricer.route(stops).violations
        assert stops[0] in reason_alone(pricer, stops[-1], Level())


@pytest.mark.parametrize(
    ("path", "violation"),
    [
        ("1", "collects at 1 and does not deliver to 2"),
        ("2", "delivers to 2 and does not collect at 1"),
        ("21", "delivers to 2 before it collects at 1"),
        ("102", "reloads between collecting at 1 and delivering to 2"),
        ("1324", "has a load of 13, above the limit of 10"),
    ],
)
def test_a_broken_rule_is_named(path, violation):
    assert Pricer(two_pairs(trips=2)).route(path).violations == (violation,)


def test_the_load_is_on_board_between_the_ends_and_a_deliverys_own_demand_comes_on_top():
    problem = change_places(two_pairs(), {"2": {"demand": 3}})
    assert [visit.load for visit in Pricer(problem).timeline(Route(stops=list("1234")))] == [9, 0, 7, 0, 0]
    assert format_version(problem, []) == 3
    assert Result.from_json(evaluate(problem, [plan_of("1234")]).to_json()).problem == problem


def test_an_uncertain_amount_is_the_same_at_both_ends():
    """Were the ends drawn apart, some of the first amount would be left on board with the second."""
    problem = two_pairs("0..10", "triangle(6, 8, 12)")
    assert whole_route(problem, levels=0.5).metrics["credibility"] == 0.75
    (plan,) = stress(evaluate(two_pairs("0..10", "9: 0.8 | 11: 0.2"), [plan_of("1234")]), 4000).plans
    assert plan.stress["failure_free"] == approx(0.8, abs=0.02)
    assert [stop["stop"] for stop in plan.stress["stops"]] == ["3"]


def test_an_overflow_at_a_collection_leaves_no_room_that_is_not_there():
    (plan,) = stress(evaluate(two_pairs(12, 11), [plan_of("1234")]), 10).plans
    assert (plan.stress["overflows"], plan.stress["extra_distance"]) == (2, 2 + 6)


def test_a_replay_takes_the_amount_from_the_collection():
    amounts = {"1": [9, 9, 11, 2], "2": [9, 9, 11, 2], "3": [9, 12, 1, 10]}
    records = [Observation(stop, day, (a, a)) for stop, own in amounts.items() for day, a in enumerate(own)]
    history = History("days", tuple(records), tuple("abcd"))
    assert replay(evaluate(two_pairs(), [plan_of("1234")]), history).plans[0].all_fit == (0.5, 0.5)


def test_models_and_methods_that_cannot_keep_pairs_say_so():
    lumpy, fuzzy = two_pairs("poisson(5)"), two_pairs("4..8")
    assert [resolve(p, Settings())[0].demand_model for p in (lumpy, fuzzy)] == ["typical", "credibility"]
    for problem, options, words in [
        (
            lumpy,
            {"min_belief": 0.9},
            "belief model cannot plan for uncertain amounts.*nearest that can is typical",
        ),
        (fuzzy, {"demand_model": "recourse"}, "recourse model cannot plan for collections.*is credibility"),
        (fuzzy, {"time_model": "skip"}, "skip model cannot plan for collections for another stop"),
        (fuzzy, {"travel_gamma": (1, 1, 0)}, "soft model cannot plan for collections for another stop"),
    ]:
        with pytest.raises(InputError, match=words):
            resolve(problem, Settings(**options))
    with pytest.raises(InputError, match="tabu solver does not support collections for another stop"):
        refuse_unsupported(two_pairs(), Settings(solver="tabu"))


def test_reloads_are_put_in_only_where_nothing_is_on_board():
    problem = problem_of(
        LINE, [6, 3, 5, 0], 10, stops=[{}, {"deliver_to": "4"}, {}, {}], vehicle={"trips": 3}
    )
    assert reloading.completed(Pricer(problem), "1234") == tuple("10234")


def test_splitting_one_end_splits_the_pair():
    problem = split_stop(two_pairs(15), "2", 2)
    assert problem.pairs == (("1", "2"), ("1-2", "2-2"), ("3", "4"))
    assert problem.typical_demands == (8, 7, 0, 0, 7, 0)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"1": {"demand": 12}},
            "Its demand of 12, from 1, is too big for any vehicle: the largest takes 10.",
        ),
        (
            {"1": {"skills": ["crane"]}},
            "No vehicle may serve both it and its collection at 1: none has crane.",
        ),
        (
            {"1": {"opens": 20}, "2": {"closes": 10}},
            "No vehicle can make the trip, even for it and its collection at 1 alone: "
            "the route reaches 2 at 21, after it closes at 10.",
        ),
        (
            {"1": {"prize": 1}, "2": {"prize": 0}},
            "It is optional, and the search found no way to serve it and its collection at 1 "
            "for less than their prize of 1.",
        ),
        ({}, "It goes with 1. The search found no place for it. More time or another vehicle may find one."),
    ],
)
def test_why_a_delivery_is_left_out(changes, reason):
    pricer = Pricer(change_places(two_pairs(), changes))
    assert explained(pricer, pricer.plan(plan_of("34")), Level()).unserved[1].reason == reason


def test_what_was_collected_stays_on_its_vehicle():
    pricer = Pricer(after([("1", 2)], trips=2))
    assert pricer.problem.carriers == {"2": "out"}
    assert pricer.route("2", "spare").violations == ("serves 2, whose goods are on 'out'",)
    assert pricer.route("102", "out").violations == ("reloads between collecting at 1 and delivering to 2",)
    assert not any(pricer.route(path, "out").violations for path in ("1", "134", "1324"))
    route = Route(stops=list("1324"), vehicle_type="out")
    assert [visit.load for visit in pricer.timeline(route)] == [2, 9, 7, 0, 0]


def test_goods_stay_on_board_through_a_reload_that_was_made():
    problem = after([("1", 5), ("0", None)], trips=2)
    pricer = Pricer(problem)
    assert [pricer.route(path, "out").metrics["load"] for path in ("10234", "10324")] == [7, 12]
    plans = [Plan(routes=[Route.along(problem, path, "out")]) for path in ("10234", "10324")]
    assert [plan.stress["overflows"] for plan in stress(evaluate(problem, plans), 10).plans] == [0, 1]


def test_ticks_in_the_wrong_order_break_no_rule_and_leave_nothing_on_board():
    pricer = Pricer(after([("2", 6), ("1", 6)]))
    route = Route(stops=list("2134"), vehicle_type="out")
    assert [visit.load for visit in pricer.timeline(route)] == [0, 0, 7, 0, 0]
    (plan,) = stress(evaluate(after([("2", 6)]), [Plan(routes=[route])]), 10).plans
    assert (plan.violations, plan.stress["overflows"]) == ((), 0)
