"""Each stop takes 10 minutes, so the van that drives east serves its three from 10, 30 and 50."""

import pytest

from hedgeroute import Stop, track
from hedgeroute.decide.day import news
from hedgeroute.decide.day.rerouting import Rerouter
from hedgeroute.decide.day.tracking import day_of
from hedgeroute.models.pricer import Pricer
from hedgeroute.search.residual import Residual
from tests.daily.days import morning, progress

CLOSES = 15, 35, 52, 15, 35


def day_at(now, rows=("1,20,10", "4,20,10"), closes=CLOSES, service=10, **vehicle):
    stops = [{"service": service, "closes": own} for own in closes]
    return track(morning(stops=stops, **vehicle), "p1", now, progress(*rows))


def ends(route):
    return [(call.place, call.leaves) for call in route.schedule[1:] if call.kind == "visit"]


@pytest.mark.parametrize(("now", "rows"), [(18, ()), (38, ("1,20,10", "4,20,10"))])
def test_a_day_that_goes_as_planned_is_driven_on(now, rows):
    day = day_at(now, rows)
    (choice,) = Rerouter(day, finishes_calls=True).search(None).choices
    assert (choice.plan.name, choice.messages, choice.plan.violations) == ("Drive on", [], ())
    assert ends(choice.plan.routes[0]) == [("1", 20), ("2", 40), ("3", 60)]
    assert Rerouter(day).search(None).choices[0].plan.name != "Drive on"


def test_simulated_days_count_only_the_rest_of_the_call():
    day = day_at(38, service="triangle(9, 10, 11)")
    assert Rerouter(day, finishes_calls=True).search(None).suggested.metrics["good_days"] == 1


def test_a_break_that_has_begun_is_not_taken_twice():
    pause = {"break_length": 20, "break_from": 20, "break_to": 40}
    day = day_at(35, closes=(15, 52, 72, 15, 52), **pause)
    (choice,) = Rerouter(day, finishes_calls=True).search(None).choices
    assert (choice.plan.name, choice.plan.violations) == ("Drive on", ())
    assert ends(choice.plan.routes[0])[1:] == [("2", 60), ("3", 80)]


def test_the_stop_after_an_unticked_break_keeps_its_time_and_is_not_overdue():
    pause = {"break_length": 35, "break_from": 20, "break_to": 40}
    day = day_at(70, closes=(15, 67, 87, 15, 67), **pause)
    pricer, shown = news.as_far_as_known(day, day.plans[0])
    assert ends(shown.routes[0])[1:] == [("2", 75), ("3", 95)] and not news.silent(pricer, shown)
    (choice,) = Rerouter(day, finishes_calls=True).search(None).choices
    assert ends(choice.plan.routes[0]) == ends(shown.routes[0])


def test_no_customer_is_told_of_a_time_that_the_plan_never_had():
    day = day_at(105, ("1,55,10", "4,55,10"), closes=(500,) * 5, service=45)
    (choice,) = Rerouter(day, finishes_calls=True).search(None).choices
    assert ends(choice.plan.routes[0])[1] == ("2", 110)
    assert (choice.plan.name, choice.messages) == ("Drive on", [])


def test_a_call_that_is_overdue_begins_anew():
    first = Rerouter(day_at(45, closes=(None,) * 5), finishes_calls=True).search(None).choices[0]
    assert ends(first.plan.routes[0])[1] == ("2", 55)


def test_the_search_has_the_rest_of_the_call_for_that_vehicle_alone():
    found = Rerouter(day_at(38), finishes_calls=True).search(None).result
    stop = Residual(Pricer(found.problem, found.settings)).problem.stop("2")
    assert (stop.service.typical, stop.closes, stop.vehicle_types) == (
        2,
        38,
        (found.plans[0].routes[0].vehicle,),
    )


def test_the_board_keeps_the_times_of_the_choice_that_was_taken():
    day = day_at(38)
    found = Rerouter(day, orders=[Stop(id="new", x=40, y=0, demand=1)], finishes_calls=True).search(None)
    chosen = found.suggested
    assert chosen.routes[0].stops == ("1", "2", "3", "new") and not chosen.violations

    after = (
        day_of(found.result.replace(plans=[chosen])).following(found.result.problem, chosen, "Taken").result
    )
    _, shown = news.as_far_as_known(after, after.plans[0])
    assert ends(shown.routes[0]) == ends(chosen.routes[0]) and not shown.violations
