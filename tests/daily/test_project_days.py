import json

import pytest

from hedgeroute import Conditions, Pin, Stop, read_problem, reroute
from hedgeroute.cli import main
from hedgeroute.inputs.history.records import read_history
from hedgeroute.inputs.tables.source import Source
from hedgeroute.present.words import today
from hedgeroute.problem.journal import ClosedDay
from hedgeroute.projects import changes, days
from hedgeroute.projects.project import Project
from tests.daily.days import morning, progress, table


@pytest.fixture
def project():
    result = morning()
    empty = Project(
        name="Monday", problem=result.problem, settings=result.settings, notebook={days.TIED: False}
    )
    return days.tracked(days.begun(changes.with_plans(empty, result.plans, "")[0], "p1"), now="30")


def version(project):
    assert Project.from_json(project.to_json()).today == project.today
    return json.loads(project.to_json())["version"]


def test_a_day_under_way_or_closed_is_saved_so_that_older_releases_refuse_it(project):
    closed = days.closed(project, progress("1,12,9"))
    assert [version(own) for own in (project.replace(today=None), project, closed)] == [1, 3, 3]
    assert days.just_closed(closed) == closed.problem.past.days[0]
    assert days.just_closed(days.for_another_day(closed)) is None
    history = read_history(Source("h.csv", today.records_csv(closed.problem.past.days)), closed.problem)
    assert [(own.stop, own.amount) for own in history.observations] == [("1", (9, 9))]


def test_the_next_day_knows_a_customer_who_ordered_during_this_one(project):
    project = project.replace(conditions=Conditions(apart=[("1", "4")], pins=[Pin(stops=["2"])]))
    found = reroute(project.today, orders=[Stop(id="n", x=5, y=5, demand=2)], seconds=None)
    closed = days.closed(days.going_on(project, found.result, "p1"), progress("1,12,9"))
    assert "n" not in closed.problem.index_of
    problem = read_problem(table("id\n1\n4\nn\n"), carry_over=closed.problem)
    tuesday = days.next_day(closed, problem)
    assert (tuesday.problem.stop("n").x, tuesday.conditions) == (5, Conditions(apart=[("1", "4")]))
    assert sorted(stop for route in days.earlier_plan(tuesday).routes for stop in route.stops) == [
        "1",
        "4",
        "n",
    ]


def test_the_command_line_goes_on_from_a_projects_day(project, tmp_path):
    (file := tmp_path / "monday.hedgeroute").write_text(
        days.tracked(project, progress("2,24,5")).to_json(), "utf-8"
    )
    assert main(["replan", str(file), "--now", "31", "--out", str(tmp_path / "out.json")]) == 0
    assert json.loads((tmp_path / "out.json").read_text("utf-8"))["plans"][0]["routes"][0]["stops"][0] == "2"


def test_only_a_shortfall_beyond_bad_luck_is_called_one():
    def record(bad):
        return [ClosedDay(date=str(n), promised=0.9, trouble=["x"] * (n < bad)) for n in range(20)]

    assert (
        today.track_record(record(4))
        == "16 of 20 closed days passed without trouble (80%); the plans promised 90%."
    )
    assert today.track_record(record(5)).endswith("the plans promise too much.")
    assert today.running_shares(record(1))[1][:4] == pytest.approx([0, 1 / 2, 2 / 3, 3 / 4])
