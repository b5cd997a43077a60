import pytest

import hedgeroute as hr
from hedgeroute import InputError, Result, Settings, Threshold, advise, evaluate, shortlist, solve, stress
from hedgeroute.analysis.pool.pool import Pool
from hedgeroute.decide.advice.shortlist import worth_taking
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.handover.sheets import driver_sheets
from hedgeroute.problem.places import ReloadPlace
from hedgeroute.problem.settings import Level
from tests.build import plan_of, problem_of
from tests.decide.builders import scattered
from tests.present.reading import Page

LINE = [(0, 0), (10, 0), (11, 0), (12, 0)]
ONE, TWO, THREE = plan_of([1, 2, 3]), plan_of([1], [2, 3]), plan_of([1], [2], [3])


def line(demand="3: 0.9 | 4: 0.1", plans=(ONE, TWO, THREE), capacity=10, vehicle=None, **settings):
    """One route overflows on 2.8% of days, at stop 3 and for 24 more. The plans cost 24, 44 and 66."""
    problem = problem_of(LINE, [demand] * 3, capacity, vehicle=vehicle)
    return evaluate(problem, plans, Settings(**{"demand_model": "belief", "min_belief": 0.1} | settings))


def ids(result):
    return [plan.id for plan in result.plans]


@pytest.fixture(scope="module")
def town():
    problem = scattered(24, capacity=50, demand_as="triangle(70%, 100%, 140%)")
    return solve(problem, Settings(iterations=6000, workers=1))


def test_the_figures_are_those_worked_out_by_hand_and_those_of_the_stress_test():
    result = line()
    plan, [tested, *_] = advise(result).plan, stress(result).plans
    assert plan.id == "p1"
    assert plan.metrics["good_days"] == tested.stress["failure_free"] == pytest.approx(0.972, abs=0.005)
    assert plan.metrics["average_cost"] == tested.stress["mean_cost"] == pytest.approx(24.672, abs=0.12)


@pytest.mark.parametrize(
    ("wishes", "expected"),
    [
        ({"good_days": 0.99}, "p2"),
        ({"overflow_price": 500}, "p1"),
        ({"overflow_price": 1000}, "p2"),
        ({"together": 1}, "p2"),
        ({"together": 1, "good_days": 0.85}, "p1"),
    ],
)
def test_the_wishes_decide(wishes, expected):
    assert advise(line(), **wishes).plan.id == shortlist(line(), **wishes).suggested.plan == expected


def test_a_late_stop_is_paid_for_at_its_price():
    problem = problem_of(LINE[:2], stops=[{"closes": 15}], travel_as="100%: 0.75 | 200%: 0.25")
    result = evaluate(problem, [plan_of([1])], Settings(time_model="typical", good_days=0.5))
    free, priced = (advise(result, late_price=price).plan.metrics for price in (0, 40))
    assert free["average_cost"] == 20
    assert (
        priced["average_cost"]
        == pytest.approx(20 + 40 * (1 - priced["good_days"]))
        == pytest.approx(30, abs=1)
    )


def test_a_level_a_threshold_and_a_condition_still_bind():
    by_level = advise(line(min_belief=0.99))
    assert by_level.plan.id == "p2" and "among those that keep the limits" in by_level.why
    assert advise(line(), thresholds=[Threshold(metric="belief", limit=0.99)]).plan.id == "p2"
    assert advise(line(), conditions=hr.Conditions(apart=[("2", "3")])).plan.id == "p3"
    assert "no plan passes" in advise(line(), thresholds=[Threshold(metric="cost", limit=1)]).why


def test_leaving_a_stop_out_is_no_saving_unless_its_prize_is_paid():
    assert advise(line(plans=[plan_of([1, 2]), TWO])).plan.id == "p2"
    for prize, expected in ((5, "p1"), (50, "p2")):
        problem = problem_of(LINE, ["3..4"] * 3, 10, stops=[{}, {}, {"prize": prize}])
        advice = advise(evaluate(problem, [plan_of([1, 2]), TWO]))
        assert (advice.plan.id, advice.result.plan("p1").metrics["average_cost"]) == (expected, 22 + prize)


def test_wages_and_a_planned_reload_count_in_the_average_day():
    vehicle = {"trips": 2, "cost_per_hour": 60}
    problem = problem_of(
        LINE, ["3..5"] * 3, 10, vehicle=vehicle, reloads=[ReloadPlace(id="tip", x=11, y=0, service=5)]
    )
    plans = [
        hr.Plan(routes=[hr.Route.along(problem, path)]) for path in (["1", "2", "3"], ["1", "2", "tip", "3"])
    ]
    advice = advise(evaluate(problem, plans, Settings(levels=0.1)))
    assert advice.plan.id == "p2" and advice.plan.metrics["average_cost"] == pytest.approx(24 + 29)


def test_beside_the_suggestion_stand_dependence_and_the_worst_case():
    result = line("3: 0.9 | 3..4: 0.1")
    advice, [together, *_], [alone, *_] = (
        advise(result),
        stress(result, together=0.5).plans,
        stress(result).plans,
    )
    assumed, rising, worst = advice.what_ifs(advice.plan)
    assert "independent" in assumed
    assert f"(correlation 0.5), {together.stress['failure_free']:.0%} of days" in rising
    assert f"allows, {alone.stress['worst_case']['failure_free']:.0%} of days" in worst


@pytest.mark.parametrize(
    ("vehicle", "remedies"),
    [
        ({}, ["More cautious routes would"]),
        ({"count": 1}, ["One more vehicle would", "Vehicles that carry 20% more would"]),
    ],
)
def test_where_no_plan_is_sound_it_says_what_would_be(vehicle, remedies):
    advice = advise(line("3: 0.5 | 4: 0.5", [ONE], vehicle=vehicle))
    assert "No plan found runs without trouble on 95% of days." in advice.reason
    assert [remedy.sentence.split(",")[0].split(":")[0] for remedy in advice.remedies] == remedies


def test_the_longer_shift_that_it_names_is_just_long_enough():
    stops = [{"service": "0: 0.5 | 13: 0.49 | 50: 0.01"}]
    problem = problem_of(LINE[:2], stops=stops, vehicle={"count": 1, "max_duration": 30})
    advice = advise(evaluate(problem, [plan_of([1])], Settings(time_model="typical")))
    assert [remedy.sentence for remedy in advice.remedies] == [
        "A shift longer by 3 would: the same routes then reach 99%."
    ]


def test_with_nothing_uncertain_the_objectives_decide():
    assert (
        shortlist(line(3, demand_model="typical")).suggested.reason == "Plan p1 is the cheapest plan found."
    )
    corners = problem_of([(0, 0), (10, 0), (0, 10), (-10, 0), (0, -10)])
    plans = [plan_of([1, 2, 3, 4]), plan_of([1, 2], [3, 4]), plan_of([1], [2], [3], [4])]
    picks = shortlist(evaluate(corners, plans, Settings(objectives="cost,longest")), 2)
    assert (picks.suggested.plan, ids(picks)) == (
        "p2",
        ["p1", "p2"],
    ) and "best balance" in picks.suggested.reason


def test_the_usual_shortlist_is_the_suggestion_and_plans_worth_taking(town):
    picks = shortlist(town)
    lead, *others = (plan.stress for plan in stress(picks, seed=1).plans)
    assert ids(picks)[0] == picks.suggested.plan and len(others) == 3
    assert all(
        other["mean_cost"] <= 1.052 * lead["mean_cost"] and other["failure_free"] > 0.92 for other in others
    )
    assert min(gap for row in picks.distances for gap in row if gap) > 0.3
    assert all(plan == town.plan(plan.id) for plan in picks.plans)


def test_a_dear_plan_never_fills_up_the_usual_shortlist():
    picks = shortlist(line())
    assert ids(picks) == ["p1"] and "only 1 different plan was found within 5%" in picks.notices[0]


def test_a_switch_picks_along_the_front_and_explicit_options_start_from_the_best_plan(town):
    along = shortlist(town, along_front=True)
    assert {town.front[0].id, town.front[-1].id, along.suggested.plan} < set(ids(along))
    assert all(plan.on_front or plan.id == along.suggested.plan for plan in along.plans)
    picks = shortlist(town, within=5)
    assert ids(picks)[0] == "p1" and picks.suggested == along.suggested
    assert ids(shortlist(town, least_distance=0.2))[0] == along.suggested.plan


def test_a_shortlist_file_is_still_advised_on_from_the_whole_pool(town):
    short = Result.from_json(shortlist(town, 2, good_days=0.9).to_json())
    assert advise(short).reason == short.suggested.reason == advise(town, good_days=0.9).reason
    assert advise(short, good_days=1).plan.id == advise(town, good_days=1).plan.id


def test_the_search_refines_between_the_levels_and_numbers_routes_alike(town):
    problem = town.problem
    found = solve(problem, Settings(levels=(0.2, 1), iterations=6000, workers=1, variety=0))
    rated = advise(found)
    ends = [plan for plan in rated.result.plans if plan.best_at]
    assert 0.2 < rated.plan.metrics["credibility"] < 1 and rated.is_sound
    assert rated.plan.metrics["average_cost"] < 0.98 * min(plan.metrics["average_cost"] for plan in ends)
    lead, other = shortlist(town, 2).plans
    staying = sum(len({*a.stops} & {*b.stops}) for a, b in zip(lead.routes, other.routes, strict=False))
    assert staying >= len(problem.stops) / 2


def test_under_recourse_the_search_also_keeps_a_cautious_plan():
    found = solve(scattered(12, capacity=40, demand_as="poisson(100%)"), Settings(iterations=2000, workers=1))
    advice = advise(found)
    assert advice.result.front[0].metrics["good_days"] < 0.9 and advice.is_sound


def test_the_pool_keeps_a_vital_plan_that_is_beaten_on_paper():
    result = line()
    pool = Pool(["cost"], [Level()], 3)
    for plan in map(Pricer(result.problem, result.settings).plan, result.plans):
        pool.add(plan)
    assert len(pool.selection()) == 1
    pool.vital = [result.plans[2]]
    assert [plan.id for plan in pool.selection()] == ["p1", "p3"]


def test_a_sheet_never_prints_a_credibility_as_a_chance():
    for capacity, warns in ((16, False), (13, True)):
        result = line(
            "triangle(2, 4, 7)", [ONE], capacity, demand_model="credibility", min_belief=(), levels=0.1
        )
        share, text = (
            1 - advise(result, good_days=0).plan.metrics["good_days"],
            Page(driver_sheets(result, result.plans[0]).decode()).text,
        )
        assert result.plans[0].metrics["credibility"] < 0.75 and "risk" not in text
        assert (f"on {share:.0%} of simulated days" in text) == warns


def test_objectives_are_said_not_to_conflict_only_after_trying_every_plan():
    def remark(count):
        problem = problem_of([(0, 0), *((x, 0) for x in range(1, count + 1))])
        return solve(problem, Settings(objectives="cost,vehicles", iterations=200)).notices[-1]

    assert "do not conflict" in remark(4)
    assert "conflict" not in remark(9) and "A longer search may" in remark(9)


@pytest.mark.parametrize("wishes", [{"good_days": 95}, {"together": -0.1}, {"late_price": float("nan")}])
def test_bad_wishes_are_refused(wishes):
    with pytest.raises(InputError, match=next(iter(wishes)).replace("_", " ")):
        advise(line(), **wishes)


def test_the_shortlist_has_the_alternative_that_is_best_on_another_objective():
    problem = scattered(24, capacity=50, demand_as="triangle(70%, 100%, 140%)")
    result = solve(problem, Settings(objectives=("cost", "hours_range"), iterations=6000, workers=1, tidy=1))
    fairest = min(worth_taking(advise(result)), key=lambda plan: plan.metrics["hours_range"])
    assert fairest.id in ids(shortlist(result, 2))


def test_the_advice_says_what_a_little_more_would_buy():
    problem = problem_of([(0, 0), (100, -10), (100, 10), (120, 0), (110, 0)], [1] * 4, 3)
    problem = problem.replace(travel={"arcs": [{"origin": "0", "destination": "4", "distance": 100}]})
    result = evaluate(problem, [plan_of([1, 3, 2], [4]), plan_of([1, 2], [4, 3])])
    more = result.plan("p2").metrics["cost"] / result.plan("p1").metrics["cost"] - 1
    assert advise(result, tidy=90 * more).bought.endswith(
        f"For {more:.1%} more, Plan p2 takes overlap from 25% to 0%."
    )


def rungs():
    """Each plan is 0.9% dearer than the one before it, and tidier."""
    result = line(3, plans=(ONE, TWO, THREE), tidy=1)
    figures = [(100, 0.4, 5), (100.9, 0.2, 7), (101.8, 0.1, 6)]
    return result.replace(
        plans=[
            plan.replace(metrics=plan.metrics | {"cost": cost, "overlap": overlap, "longest": longest})
            for plan, (cost, overlap, longest) in zip(result.plans, figures, strict=True)
        ]
    )


def test_a_limit_that_the_suggestion_passes_does_not_spend_the_allowance_again():
    free, limited = advise(rungs()), advise(rungs(), thresholds=[Threshold(metric="overlap", limit=0.3)])
    assert free.plan.id == limited.plan.id == "p2" and limited.bought == free.bought
    assert [plan.id for plan in limited.passing] == ["p2", "p3"]
    assert advise(rungs(), thresholds=[Threshold(metric="overlap", limit=0.15)]).plan.id == "p3"
    short = advise(rungs(), thresholds=[Threshold(metric="longest", limit=6)])
    assert short.plan.id == "p1" and "pass your thresholds" in short.why


def test_dependence_is_named_beside_the_headline_only_where_it_matters():
    problem = problem_of([(n, n % 2) for n in range(21)], ["triangle(2, 5, 8)"] * 20, 112)
    plans = [plan_of(range(1, 21)), plan_of(range(1, 11), range(11, 21))]
    result = evaluate(problem, plans, Settings(levels=0.5))
    advice = advise(result)
    trouble = 1 - stress(result, together=0.5).plans[0].stress["failure_free"]
    assert advice.plan.metrics["good_days"] > 0.98 and round(1 / trouble) == 5
    assert advice.caveat(advice.plan) == "If demands move together: one day in five."
    assert advice.caveat(result.plan("p2")) == advise(result, together=1).caveat(advice.plan) == ""
