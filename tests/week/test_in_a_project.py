"""The week in a project: one day is open, and every change belongs to the week."""

import json
import threading

import pytest

from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.decide.edit.gestures import BoardGesture
from hedgeroute.decide.week.pricing import assembled
from hedgeroute.decide.week.result import Tradeoff
from hedgeroute.inputs.formats.progress import Tick
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.grids.places import PLACES
from hedgeroute.present.week import words
from hedgeroute.problem import editing
from hedgeroute.problem.week import Week
from hedgeroute.problem.week_days import has_week, one_day
from hedgeroute.projects import changes, days, worker
from hedgeroute.projects.desk import Desk
from hedgeroute.projects.job_files import FoundWeek, Status, read, write
from hedgeroute.projects.opening import as_project
from hedgeroute.projects.project import Project
from hedgeroute.projects.store import Store
from hedgeroute.projects.week import planning, shelf
from hedgeroute.projects.week.desk import WeekDesk
from hedgeroute.util.errors import InputError
from tests.build import plan_of, problem_of
from tests.week.kept import PLANS, TERMS, VISITS, planned_week, table


def on_board(project, kind, **fields):
    desk = Desk(changes.rescored(project), project.chosen)
    return desk.after(BoardGesture(id="g", kind=kind, origin=desk.edits.origin, **fields))[0]


def moved(project, stops, day, from_day=None):
    desk = WeekDesk(project)
    return desk.keeping(desk.moved(stops, day, from_day))


def routes(project):
    plans = WeekDesk(project).result.plans
    return {day: [" ".join(route.stops) for route in plan.routes] for day, plan in plans.items()}


def test_an_open_day_is_an_ordinary_project_and_its_edits_belong_to_the_week():
    week = planned_week()
    assert WeekDesk(week).result.cost == pytest.approx(34)
    tuesday = shelf.showing(week, 2)
    assert list(tuesday.problem.index_of) == ["3", "4"] and not has_week(tuesday.problem)
    assert [plan.metrics["cost"] for plan in changes.as_result(tuesday).plans] == [12]
    edited = on_board(on_board(tuesday, "move", stops=["4"], vehicle="vehicle #2"), "pin", stops=["4"])
    monday = shelf.showing(edited, 1)
    assert WeekDesk(monday).result.cost == pytest.approx(12 + 18 + 10) and not monday.notebook
    back = shelf.showing(monday, 2)
    assert (back.plans, back.chosen, back.notebook) == (edited.plans, edited.chosen, edited.notebook)
    assert tuesday.assumptions < monday.assumptions < back.assumptions
    with pytest.raises(InputError, match="Nobody is visited on Thursday"):
        shelf.showing(back, 4)


def test_a_move_takes_the_other_visits_along_and_is_priced_as_the_whole_week_would_be():
    after = moved(planned_week(), ["2"], 2, from_day=1)
    result = WeekDesk(after).result
    assert result.visits["2"] == (2, 4) and list(after.problem.index_of) == ["1"]
    assert result.cost == pytest.approx(
        assembled(table(), TERMS, after.settings, result.visits, result.plans).cost
    )
    assert not result.unserved and not WeekDesk(after).staleness
    emptied = moved(after, ["1"], 3)
    assert emptied.week.open_day == 2 and 1 not in routes(emptied)


def test_a_customer_that_fills_is_moved_and_not_given_one_more_visit():
    assert moved(planned_week(), ["5"], 1).week.visits["5"] == (1,)


def test_a_move_is_refused_with_its_cause():
    week = planned_week()
    assert "cannot be visited on Monday. Its days are " in dict(WeekDesk(week).offers(["4"], 2))[1]
    with pytest.raises(InputError, match="locked route on Monday"):
        moved(on_board(week, "lock", vehicle="vehicle #1"), ["1"], 2)
    with pytest.raises(InputError, match="Monday is under way"):
        moved(days.begun(week, week.chosen), ["3"], 1)
    with pytest.raises(InputError, match="Monday is under way"):
        planning.request(shelf.showing(days.begun(week, week.chosen), 2))


def test_an_edit_of_the_table_reaches_every_day_and_makes_the_week_stale():
    week = planned_week()
    edited = editing.add_stop(editing.remove_places(editing.move_place(week.table, "4", -8, -6), ["1"]), 1, 1)
    after = shelf.with_table(week, edited)
    assert after.table is edited and routes(after) == {1: ["2"], 2: ["3 4"], 3: ["2 5"]}
    assert shelf.showing(after, 2).plans[0].metrics["cost"] == 20
    assert WeekDesk(after).staleness == (
        "The data or settings have changed since this week was planned. "
        "This week does not yet have the right days for stop new-1."
    )
    assert "new-1" in routes(moved(after, ["new-1"], 4))[4]


def test_what_is_done_to_a_days_problem_goes_to_the_table_or_stays_with_that_day():
    week = planned_week()
    ordered = on_board(week, "order", entries={"amount": "2"}, at=(1, 1))
    new = ordered.table.stops[-1]
    assert (ordered.week.visits[new.id], len(ordered.table.stops)) == ((1,), 6)
    assert on_board(week, "sequence", stops=["2"], other="first").table.stop("2").sequence == "first"
    cancelled = on_board(week, "cancel", stops=["2"])
    assert cancelled.table == week.table and cancelled.week.visits["2"] == (3,)
    assert WeekDesk(cancelled).staleness == "This week does not yet have the right days for stop 2."
    tuesday = shelf.showing(on_board(week, "breakdown", vehicle="vehicle #2"), 2)
    assert [own.problem.fleet[0].count for own in (tuesday, shelf.showing(tuesday, 1))] == [2, 1]
    with pytest.raises(InputError, match="how fast it fills"):
        on_board(shelf.showing(week, 3), "order", stops=["5"], entries={"amount": "2"})


def test_a_closed_day_teaches_the_table_and_leaves_the_fills_alone():
    wednesday = shelf.showing(planned_week(), 3)
    out = shelf.showing(shelf.showing(days.begun(wednesday, wednesday.chosen), 1), 3)
    closed = days.closed(out, [Tick("2", 5, 9), Tick("5", 8, 8)], "2026-03-04", confirmed=True)
    monday = shelf.showing(closed, 1)
    assert [day.date for day in monday.problem.past.days] == ["2026-03-04"]
    assert monday.problem.stop("2").demand == closed.table.stop("2").demand != table().stop("2").demand
    assert closed.table.stop("5") == table().stop("5")
    assert closed.problem.stop("5") == wednesday.problem.stop("5")
    assert days.just_closed(closed) and not days.just_closed(monday)


def test_a_week_of_the_front_is_taken_with_its_terms():
    visits, plans = VISITS | {"5": (1, 3)}, PLANS | {1: plan_of([1, 2, 5])}
    safer = Tradeoff(min_room=0.999, cost=34, overflows=0, visits=visits, plans=plans)
    week = planned_week()
    taken = WeekDesk(week.replace(week=week.week.replace(front=[safer]))).taking(0)
    assert WeekDesk(taken).result.overflows < WeekDesk(week).result.overflows
    assert (taken.table.week.min_room, taken.week.front, WeekDesk(taken).staleness) == (0.999, (safer,), "")
    as_planned = safer.replace(plans=WeekDesk(taken).result.plans)
    taken = taken.replace(week=taken.week.replace(front=[as_planned]))
    assert WeekDesk(taken).taking(0) is taken, "a second click is no step"
    assert WeekDesk(taken).is_on_the_front and not WeekDesk(moved(taken, ["3"], 1)).is_on_the_front


def test_too_many_visits_are_questioned_as_they_are_typed():
    table = editing.change_places(planned_week().table, {"4": {"visits": 4.0}})
    assert "asks for 4 visits a week" in PLACES.remark(table, {"4": {"visits": "4"}})
    assert PLACES.remark(planned_week().table, {"4": {"visits": "1"}}) == ""


@pytest.mark.parametrize(
    ("expected", "days", "said"),
    [(0.19, 5, "1 overflow in 5 weeks"), (0.19, 14, "1 overflow in 11 weeks"), (2, 5, "2 overflows a week")],
)
def test_a_rare_overflow_is_said_in_weeks(expected, days, said):
    assert words.overflow_outlook(expected, Week(days=days)) == f"Expect {said}"


def test_a_week_survives_the_store_undo_and_a_download_and_a_project_without_one_does_not_name_it():
    store = Store()
    project_id = store.create(planned_week())
    after = store.change(project_id, lambda latest: moved(latest, ["1"], 2))
    assert routes(store.move(project_id, -1)) == routes(planned_week()) != routes(after)
    assert store.move(project_id, 1) == after
    assert json.loads(after.to_json())["version"] == 3
    assert Project.from_json(after.to_json()).replace(version=1) == after
    assert routes(as_project(WeekDesk(after).result.to_json().encode(), "week.json")) == routes(after)
    plain = shelf.without_week(after)
    assert plain.problem == table() and not plain.plans and "week" not in json.loads(plain.to_json())


def test_the_worker_plans_the_week_and_it_is_stale_if_the_table_changed_meanwhile(tmp_path):
    project = shelf.without_week(planned_week())
    write(tmp_path, asked := planning.request(project))
    worker.run(tmp_path, threading.Event())
    assert read(tmp_path, Status).ending == "finished"
    desk = WeekDesk(planning.with_found(project, found := read(tmp_path, FoundWeek), asked))
    assert desk.result.cost <= 34 and not (desk.result.unserved or desk.staleness) and found.front
    changed = shelf.with_table(project, editing.remove_places(project.table, ["1"]))
    assert planning.with_found(changed, found, asked).week.is_stale


def test_before_a_week_is_planned_a_day_is_priced_with_a_days_fills():
    stops = [{"fills": "triangle(2, 3, 6)", "container": 20}, {}]
    problem = problem_of([(0, 0), (1, 0), (2, 0)], [0, 5], stops=stops, fleet=[{"capacity": 9}])
    project, (plan,) = changes.with_plans(Project(name="Bins", problem=problem), [plan_of("12")], "")
    desk, alone = Desk(project, plan), Rater(Pricer(one_day(problem), project.settings))
    assert desk.draft.plan.routes[0].metrics["load"] == 8
    assert desk.rater.rated([desk.draft.plan])[0].metrics == alone.rated([desk.draft.plan])[0].metrics
    assert desk.draft.plan.metrics == project.plan_by_id[plan].metrics
