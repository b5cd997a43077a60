import random

import pytest

import hedgeroute as hr
from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.decide.advice.criteria import broken_conditions
from hedgeroute.decide.edit import trades
from hedgeroute.decide.edit.changes import changes, moved_stops
from hedgeroute.decide.edit.judging import MOVE_TOLL
from tests.decide.builders import on_a_line, plan_of, random_plan, scattered
from tests.mixed.drawing import EVENTFUL, drawn

COUNTED = hr.Settings(iterations=1500, workers=1)
NOTHING = "Found nothing worth a change"


def rating(draft):
    return Rater(draft.pricer).rated([draft.plan])[0].metrics


def moved(before, after):
    return moved_stops(changes(before.problem, before.plan, after.plan))


def at(places, capacity=10, **fields):
    stops = [hr.Stop(id=str(i), x=x, y=y, demand=1) for i, (x, y) in enumerate(places, 1)]
    fleet = [hr.VehicleType(capacity=capacity, count=2)]
    return hr.Problem(depots=[hr.Depot(id="0", x=0, y=0)], stops=stops, fleet=fleet, **fields)


@pytest.fixture(scope="module")
def suggested():
    problem = scattered(36, capacity=110, demand_as="triangle(70%, 100%, 140%)")
    result = hr.solve(problem, hr.Settings(iterations=12_000, workers=1))
    picks = hr.shortlist(result)
    return hr.Draft.of(problem, picks.plan(picks.suggested.plan), result.settings.replace(iterations=1500))


def test_after_a_pin_few_stops_move_and_a_second_call_mostly_rests(suggested):
    rested = []
    for rng in map(random.Random, range(8)):
        source, target = rng.sample(range(len(suggested.plan.routes)), 2)
        stop = rng.choice(suggested.plan.routes[source].stops)
        draft = suggested.move(stop, target).pin(stop)
        better = hr.solve_around_pins(draft)
        assert better.pins == draft.pins and not better.plan.violations and not better.plan.unserved
        assert rating(better)["good_days"] >= 0.95
        assert len(moved(draft, better)) <= 9
        assert better.undo() == draft
        rested.append(hr.solve_around_pins(better).plan.key == better.plan.key)
    assert sum(rested) > len(rested) / 2


@pytest.mark.parametrize("model", ["credibility", "typical"])
def test_good_days_that_an_edit_lost_are_won_back_with_one_move(model):
    problem = on_a_line([10] * 6, capacity=40, demand_as="triangle(70%, 100%, 130%)")
    began = hr.Draft.of(problem, plan_of("1 2 3", "4 5 6"), COUNTED.replace(demand_model=model))
    draft = began.move("3", 1).pin("3")
    better = hr.solve_around_pins(draft)
    assert not draft.plan.violations and rating(draft)["good_days"] < 0.6
    assert rating(better)["good_days"] == rating(began)["good_days"] == 1
    assert better.last_edit == "Improved the rest: 1 stop changes vehicle"


@pytest.mark.parametrize(("tidy", "away"), [(0, 4), (1, 0)])
def test_stops_stay_with_their_usual_drivers_where_tidy_routes_are_wanted(tidy, away):
    plain = at([(side * 20, y) for side in (-1, 1) for y in range(4)], capacity=4)
    stops = [stop.replace(driver=f"vehicle #{1 + at // 2 % 2}") for at, stop in enumerate(plain.stops)]
    draft = hr.Draft.of(plain.replace(stops=stops), plan_of("1 2 6 5", "3 4 8 7"), COUNTED.replace(tidy=tidy))
    assert draft.plan.metrics["away"] == 0
    assert hr.solve_around_pins(draft).plan.metrics["away"] == away


@pytest.mark.parametrize("steady", [True, False])
@pytest.mark.parametrize("model", ["credibility", "typical"])
def test_it_is_never_worse_than_the_draft(suggested, steady, model):
    settings = COUNTED.replace(demand_model=model)
    draft = hr.Draft.of(suggested.problem, suggested.plan, settings)
    better = hr.solve_around_pins(draft, steady=steady)
    before, after = rating(draft), rating(better)
    toll = MOVE_TOLL * before["average_cost"] / 36 if steady else 0
    assert after["good_days"] >= min(0.95, before["good_days"])
    assert after["average_cost"] + toll * len(moved(draft, better)) <= before["average_cost"] + 1e-6


def test_a_small_saving_moves_a_stop_only_when_free():
    draft = hr.Draft.of(at([(-10, 50), (10, 50), (1, 50)], capacity=2), plan_of("1 3", "2"), COUNTED)
    assert hr.solve_around_pins(draft).last_edit == NOTHING
    free = hr.solve_around_pins(draft, steady=False)
    assert free.last_edit == "Improved the rest: 1 stop changes vehicle"
    assert free.plan.metrics["cost"] < draft.plan.metrics["cost"]


def test_a_clear_saving_moves_a_stop():
    draft = hr.Draft.of(at([(-50, 0), (50, 0), (50, 1)], capacity=2), plan_of("1 3", "2"), COUNTED)
    assert moved(draft, hr.solve_around_pins(draft)) == ["3"]


@pytest.mark.parametrize("order", ["1 2 4 3 5 6", "6 5 3 4 2 1"])
def test_it_mends_the_order_and_keeps_the_direction(order):
    problem = at([(10, 0), (20, 5), (25, 15), (15, 25), (5, 20), (0, 10)])
    better = hr.solve_around_pins(hr.Draft.of(problem, plan_of(order), COUNTED))
    assert list(better.plan.routes[0].stops) == sorted(order.split(), reverse=order[0] == "6")
    assert better.last_edit == "Improved the rest: 1 route is reordered"


def test_an_overload_is_mended_with_one_move():
    draft = hr.Draft.of(on_a_line([4, 4, 4, 4]), plan_of("1 2", "3 4"), COUNTED).move("2", 1).pin("2")
    better = hr.solve_around_pins(draft)
    assert draft.plan.violations and not better.plan.violations
    assert len(moved(draft, better)) == 1


def test_it_serves_what_it_can_and_says_so():
    better = hr.solve_around_pins(hr.Draft.of(on_a_line([4, 4, 40]), plan_of("1"), COUNTED))
    assert [left.stop for left in better.plan.unserved] == ["3"]
    assert better.last_edit == "Improved the rest: 1 more stop is served"


def test_a_stop_that_is_left_out_to_keep_a_limit_is_told():
    draft = hr.Draft.of(on_a_line([6, 6], vehicle={"count": 1}), plan_of("1 2"), COUNTED)
    assert hr.solve_around_pins(draft).last_edit == "Improved the rest: 1 stop is left out"


def test_a_locked_route_stays_broken_and_is_told():
    draft = hr.Draft.of(on_a_line([6, 6, 1]), plan_of("2 1", "3"), COUNTED).lock(0)
    assert hr.solve_around_pins(draft).last_edit == f"{NOTHING}; a limit is still broken"


def test_everything_may_be_locked_or_nothing_served():
    problem = on_a_line([4, 4])
    assert hr.solve_around_pins(hr.Draft.of(problem, plan_of("2 1"), COUNTED).lock(0)).last_edit == NOTHING
    assert not hr.solve_around_pins(hr.Draft.of(problem, plan_of(), COUNTED)).plan.unserved


def test_conditions_that_the_draft_breaks_come_to_hold():
    draft, conditions = (
        hr.Draft.of(on_a_line([1] * 4), plan_of("1 2 3 4"), COUNTED),
        hr.Conditions(apart=[("3", "4")]),
    )
    assert not broken_conditions(draft.problem, hr.solve_around_pins(draft, conditions).plan, conditions)


@pytest.mark.parametrize("steady", [True, False])
def test_two_drivers_do_not_swap_their_rounds_to_keep_a_pin(steady):
    problem = at([(side * (100 + i), i % 2) for side in (-1, 1) for i in range(10)], capacity=11)
    plan = plan_of(*(" ".join(map(str, range(first, first + 10))) for first in (1, 11)))
    draft = hr.Draft.of(problem, plan, COUNTED).move("1", 1).pin("1")
    assert len(moved(draft, hr.solve_around_pins(draft, steady=steady))) < 10


def test_another_objective_is_not_given_up_for_cost():
    settings = COUNTED.replace(objectives=("cost", "longest"))
    draft = hr.Draft.of(at([(-10, 50), (10, 50)]), plan_of("1", "2"), settings)
    assert hr.solve_around_pins(draft).last_edit == NOTHING


@pytest.mark.parametrize("seconds", [0, -1, float("nan")])
def test_it_needs_some_time(seconds):
    with pytest.raises(hr.InputError, match="above 0 seconds"):
        hr.solve_around_pins(hr.Draft.of(on_a_line([1]), plan_of("1")), seconds=seconds)


@pytest.mark.parametrize("seed", range(10))
def test_each_trade_is_whole_and_all_of_them_give_the_new_plan(seed):
    problem, rng = scattered(12), random.Random(seed)
    old = hr.Draft.of(problem, random_plan(problem, rng, 6))
    new = old
    for stop in rng.sample(sorted(problem.index_of), 3):
        new = new.move(stop, rng.choice([None, 0, 1, 2]))
    plan = old.plan
    for trade in trades.trades_between(old.plan, new.plan):
        plan = trades.traded(plan, trade)
        assert sorted(stop for route in plan.routes for stop in route.stops) == sorted(problem.index_of)
    assert plan.key == new.plan.key


@pytest.mark.parametrize("seed", [*range(14), *range(EVENTFUL, EVENTFUL + 14)])
def test_under_any_mix_of_rules_it_keeps_the_limits_and_is_no_worse(seed):
    problem, settings = drawn(seed)
    settings = settings.replace(iterations=120, workers=1)
    draft = hr.Draft.of(problem, hr.solve(problem, settings).plans[0], settings)
    if draft.route_of("d") is not None:
        draft = draft.leave_out("d")
    if draft.route_of("c") is not None and not draft.plan.violations:
        draft = draft.pin("c")
    better = hr.solve_around_pins(draft)
    assert better.pins == draft.pins and len(better.plan.violations) <= len(draft.plan.violations)
    assert (better.plan.key == draft.plan.key) == better.last_edit.startswith(NOTHING)
    if not draft.plan.violations:
        assert better.plan.shortfall <= draft.plan.shortfall
        assert rating(better)["good_days"] >= min(0.95, rating(draft)["good_days"])
