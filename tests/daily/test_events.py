"""People tick the wrong stop, and drivers' files come late."""

from dataclasses import replace
from pathlib import Path

import pytest

from hedgeroute import InputError, Result, close_day, outlook, reroute, take_back, track
from hedgeroute.cli import main
from hedgeroute.decide.day.gestures import Dispatch
from hedgeroute.decide.day.tracking import day_of
from hedgeroute.decide.edit.gestures import BoardGesture
from hedgeroute.inputs.formats.progress import Tick
from hedgeroute.inputs.orders import read_orders
from hedgeroute.inputs.tables.source import ignore
from hedgeroute.present.words.day_events import consequences
from hedgeroute.projects import changes, days
from hedgeroute.projects.project import Project
from tests.daily.days import morning, phone_file, progress, table

TWO_TRIPS = [["1", "2", "0", "3"], ["4", "5"]]


def made(result):
    fleet = (own for own in result.problem.fleet if own.underway and own.underway.facts)
    return {own.name: " ".join(fact.place for fact in own.underway.facts) for own in fleet}


def fact(result, place):
    facts = (fact for own in result.problem.fleet if own.underway for fact in own.underway.facts)
    return next((own.done_at, own.amount) for own in facts if own.place == place)


def paths(result):
    return {route.vehicle: " ".join(route.path) for route in result.plans[0].routes}


def on_the_board(result, kind, is_live=True, **fields):
    return (
        Dispatch(day_of(result), BoardGesture(id="", kind=kind, **fields), is_live, None, ignore)
        .done()
        .result
    )


@pytest.mark.parametrize(
    "file",
    [
        phone_file(1, {"1": 12, "2": 24, "0": "", "3": ""}),
        table("id,done_at,amount,route\n1,yes,,1\n2,24,,1\n"),
        progress("1,12,", "2,24,"),
    ],
    ids=["phone", "released phone", "table"],
)
def test_a_late_file_is_booked_to_the_vehicle_whose_sheet_it_came_from(file):
    found = reroute(
        track(morning(TWO_TRIPS, trips="any"), "p1", 30, progress("4,12,", "5,24,")),
        broken_down=[1],
        seconds=None,
    )
    assert set("123") <= set(found.suggested.routes[0].stops)
    day = track(found.result, found.suggested.id, 31, file)
    assert made(day) == {"van #1": "1 2", "van #2": "4 5"}
    assert [route.stops for route in day.plans[0].routes] == [("1", "2"), ("4", "5", "3")]
    assert not day.plans[0].violations


def test_a_late_tick_is_read_against_the_sheet_that_the_driver_had():
    day = track(morning(TWO_TRIPS, trips=2), "p1", 90, progress("4,12,", "5,24,"))
    day = on_the_board(day, "move", stops=["2", "3"], vehicle="van #2")
    day = track(day, "p1", 91, phone_file(1, {"1": 12, "2": 24, "0": "", "3": 78}))
    assert paths(day) == {"van #1": "1 2 0 3", "van #2": "4 5"}
    assert "Served by route 1, though planned on another: 2 and 3." in day.notices


def test_a_wrong_tick_in_the_second_trip_leaves_no_trace():
    day = track(morning(TWO_TRIPS, trips=2), "p1", 15, progress("1,12,"))
    slip = track(day, "p1", 15, [("3", 15)])
    assert paths(slip)["van #1"] == "1 0 3 2"
    assert track(slip, "p1", 15, undone=[Tick("3", 15)]).plans == day.plans
    assert take_back(slip, 2) == day


def test_a_drivers_file_erases_nothing_that_was_typed_and_ticks_the_tip_once():
    day = on_the_board(track(morning(TWO_TRIPS, trips=2), "p1", 50), "done up to", vehicle="van #1", reload=0)
    day = on_the_board(day, "tick", stops=["1"], entries={"amount": "17"})
    day = track(day, "p1", 60, phone_file(1, {"1": 12, "2": 25, "0": "yes", "3": ""}))
    day = track(day, "p1", 80, phone_file(1, {"1": 12, "2": 25, "0": 47, "3": 79}, 1, {"1": 3}))
    assert made(day) == {"van #1": "1 2 0 3"}
    assert (fact(day, "1"), fact(day, "0")) == ((12, 17), (47, None))
    assert day.notices == ("Kept as you entered it, though the file differs: 1.",)


def test_a_drivers_untick_counts_whichever_file_comes_first():
    first, second = phone_file(2, {"4": 12, "5": 13}), phone_file(2, {"4": 12, "5": "no"}, 1)
    in_order = track(track(morning(), "p1", 20, first), "p1", 20, second)
    crossed = track(track(morning(), "p1", 20, second), "p1", 20, first)
    assert made(in_order) == made(crossed) == {"van #2": "4"}
    assert in_order.notices == ("No longer ticked off: 5.",) and "is older than" in crossed.notices[0]


def test_the_offices_untick_outlasts_the_drivers_next_file():
    day = track(track(morning(), "p1", 20, phone_file(2, {"4": 12, "5": 13})), "p1", 20, undone=[("5", 13)])
    assert made(track(day, "p1", 30, phone_file(2, {"4": 12, "5": 13}, 1))) == {"van #2": "4"}
    assert made(track(day, "p1", 30, phone_file(2, {"4": 12, "5": 26}, 2))) == {"van #2": "4 5"}


def test_a_file_that_is_empty_known_or_from_an_older_sheet_is_named():
    day, file = track(morning(), "p1", 15), phone_file(2, {"4": 12, "5": ""})
    assert track(day, "p1", 15, phone_file(2, {"4": "", "5": ""})).notices == (
        "progress-route-2.csv has no ticks.",
    )
    assert (loaded := track(day, "p1", 15, file)).notices == ()
    assert "nothing that is not known" in track(loaded, "p1", 15, file).notices[0]
    moved = on_the_board(day, "move", stops=["3"], vehicle="van #2")
    assert "is from an older sheet (version A1B2C3)" in track(moved, "p1", 15, file).notices[0]


def test_yesterdays_file_is_not_loaded():
    day = day_of(track(morning(), "p1", 15))
    day = replace(day, log=day.log.replace(date="2026-03-05")).result
    after = track(day, "p1", 15, phone_file(2, {"4": 12}))
    assert made(after) == {} and "saved on 2026-03-04, before this day began" in after.notices[0]


def test_an_early_tick_does_not_put_the_stops_before_it_ahead_of_the_start():
    day = track(morning(stops=[{}, {}, {"opens": 300}, {}, {}], shift_start=100, shift_end=340), "p1", 280)
    leaves = day.plans[0].routes[0].schedule[0].leaves
    day = on_the_board(day, "done up to", stops=["3"], vehicle="van #1")
    assert leaves < fact(day, "1")[0] < fact(day, "2")[0] < 280


def test_silence_is_no_news_and_not_lateness():
    day = track(morning(stops=[{"closes": 40}] * 5), "p1", 35)
    seen = outlook(day, day.plans[0])
    assert (seen.warnings, seen.without_trouble) == ([], 1)
    assert seen.no_news.startswith("No news from routes 1 and 2")
    assert len(seen) == 5  # as released
    assert "no news from routes 1 and 2" in reroute(day, seconds=None).result.notices[0]
    assert made(on_the_board(day, "on schedule")) == {"van #1": "1 2", "van #2": "4 5"}


def test_a_vehicle_in_the_middle_of_a_stop_is_not_late():
    day = track(morning(stops=[{}, {"service": 20, "closes": 23}, {}, {}, {}]), "p1", 40, progress("1,12,"))
    assert outlook(day, day.plans[0]).warnings == []
    later = track(day, "p1", 45)
    assert outlook(later, later.plans[0]).warnings == ["Route 1 will be late, most likely at stop 2."]


def test_the_clock_runs_by_itself_and_gives_a_tick_its_time(monkeypatch):
    result = morning(stops=[{"closes": 30}] + [{}] * 4)
    project = changes.with_plans(Project(name="Monday", problem=result.problem), result.plans, "")[0]
    project = days.following_the_clock(days.begun(project, "p1"), True)
    monkeypatch.setattr(days, "clock_time", lambda: 72.0)
    day = days.as_of_now(project)
    assert (day.problem.today.now, project.today.problem.today.now) == (72, 0)
    day = on_the_board(day, "done up to", stops=["1"], vehicle="van #1")
    assert "Route 1 was late at stop 1." in close_day(day, "p1").problem.past.days[0].trouble


def test_tied_parcels_stay_on_a_van_that_has_left_with_no_tick():
    day = track(morning(count=3), "p1", 5, tied=True)
    for plan in reroute(day, broken_down=[2], seconds=None).result.plans:
        assert {(left.stop, left.reason) for left in plan.unserved} == {
            (stop, "Its goods are on the vehicle that broke down.") for stop in "45"
        }
    with pytest.raises(InputError, match="are on route 2, and tied to it"):
        on_the_board(day, "move", stops=["5"], vehicle="van #3")
    repaired = on_the_board(on_the_board(day, "breakdown", vehicle="van #2"), "repaired", vehicle="van #2")
    assert repaired.plans == day.plans


def test_the_rest_moves_by_hand_and_what_was_driven_does_not():
    day = track(morning(capacity=50), "p1", 25, progress("1,12,", "2,24,", "4,12,"))
    moved = on_the_board(day, "place", stops=["5"], vehicle="van #1", after="1")
    assert paths(moved) == {"van #1": "1 2 5 3", "van #2": "4"}
    assert "Driver of route 1: Add customer 5 next." in moved.problem.today.log.events[-1].told
    for kind, stop in (("earlier", "3"), ("leave out", "2")):
        with pytest.raises(InputError, match="Untick it first"):
            on_the_board(day, kind, stops=[stop])


def test_no_customer_is_promised_a_time_that_has_passed():
    day = on_the_board(track(morning(), "p1", 50), "leave out", stops=["1"])
    told = on_the_board(day, "place", stops=["1"], vehicle="van #2").problem.today.log.events[-1].told
    assert told == ("Driver of route 2: Add customer 1 next.",)


def test_a_driver_is_told_of_another_start():
    day = track(morning(stops=[{}, {}, {"closes": 60}, {"opens": 200}, {}], cost_per_hour=60), "p1", 5)
    moved = on_the_board(day, "place", stops=["3"], vehicle="van #2")
    assert moved.problem.today.log.events[-1].told[1].startswith("Driver of route 2: Leave at 30, not ")


def test_an_overloaded_choice_says_so_and_one_that_fits_is_suggested():
    result = morning(demands=["triangle(7, 10, 14)"] * 5, settings={"levels": (0.2, 0.9)})
    found = reroute(track(result, "p1", 15, progress("1,12,14", "4,12,10")), broken_down=[2], seconds=None)
    assert [choice.plan.name for choice in found.choices] == ["Least change, overloaded", "Leave some out"]
    assert found.suggested.name == "Leave some out"
    assert "typically take 30, and the vehicles that run have room for 26." in found.result.notices[-1]


def test_a_day_stored_without_events_gets_them_from_its_ticks_and_breakdown():
    stored = Project.from_json(
        (Path(__file__).parents[1] / "release/322c273/day.hedgeroute").read_text("utf-8")
    )
    day = days.as_of_now(stored)
    assert (day.plans[0].key, made(day)) == (stored.today.plans[0].key, made(stored.today))
    assert day.plans[0].metrics["cost"] == pytest.approx(stored.today.plans[0].metrics["cost"])
    assert [event.kind for event in day.problem.today.log.events] == ["ticked", "broke down"]
    assert not take_back(day, 2).problem.vehicle_type("van #2").underway.broken_down


def test_the_command_line_lists_events_and_takes_them_back(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    track(morning(capacity=50), "p1", 15, progress("1,12,", "4,12,")).save("day.json")
    replan = "replan {} --now 15 --iterations 200 --out {} {}".format
    assert main(replan("day.json", "broken.json", "--broken-down 2").split()) == 0
    assert "Route 2 broke down" in capsys.readouterr().out
    for option, kinds in (
        ("--take-back 2 --take-back 3", ["ticked"]),
        ("--repaired 2", ["replanned", "repaired"]),
    ):
        assert main(replan("broken.json", "mended.json", option).split()) == 0
        problem = Result.load("mended.json").problem
        assert [event.kind for event in problem.today.log.events][-len(kinds) :] == kinds
        assert not problem.vehicle_type("van #2").underway.broken_down


def test_a_drivers_file_is_not_taken_for_orders():
    day = track(morning(TWO_TRIPS, trips="any"), "p1", 30)
    with pytest.raises(InputError, match="holds ticks, not orders"):
        read_orders(phone_file(1, {"1": 12, "2": 24}), day.problem)


def test_a_tick_that_may_be_a_slip_is_questioned_at_once_and_once():
    day = track(morning([["1", "2", "0", "3", "0", "4", "5"]], trips="any"), "p1", 1)
    early = on_the_board(day, "done up to", vehicle="van #1", stops=["5"])
    heavy = on_the_board(early, "tick", stops=["5"], entries={"amount": "900"})
    (first,), (second,) = (consequences(day_of(a), day_of(b)) for a, b in ((day, early), (early, heavy)))
    assert first.startswith("Has route 1 really done") and second.startswith("Is 900 right for")


def test_taking_back_an_event_names_whom_to_ring():
    cancelled = day_of(on_the_board(track(morning(TWO_TRIPS, trips="any"), "p1", 1), "cancel", stops=["5"]))
    back = cancelled.without(cancelled.log.events[-1].number)
    assert consequences(cancelled, back) == ["Say that it is off to: Driver of route 2."]


def test_a_note_on_a_long_day_without_a_break_is_no_re_plan():
    result = morning(stops=[{"service": 130}] * 5, break_length=30, break_from=500, break_to=600)
    assert "with no break" in result.plans[0].notes[0]
    assert day_of(track(track(result, "p1", 0), "p1", 0)).log.events == ()
