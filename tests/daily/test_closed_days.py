"""Closing a day with questions, and going back to it."""

import base64
import json
from pathlib import Path

import numpy as np
import pytest

from hedgeroute import InputError, Result, Stop, close_day, open_result, read_problem, reopen_day, track
from hedgeroute.cli import main
from hedgeroute.decide.day import mishaps
from hedgeroute.decide.day.closed_days import corrected, with_day_left_out, without_day
from hedgeroute.decide.day.closing import review, with_day
from hedgeroute.decide.day.tracking import day_of
from hedgeroute.inputs.history.learn_from_days import DAYS_LEARNT_FROM
from hedgeroute.present.words.closed_days import stop_rows
from hedgeroute.problem.editing import remove_places
from hedgeroute.problem.journal import ClosedDay
from hedgeroute.projects import changes, closed_days, days
from hedgeroute.projects.project import Project
from tests.daily.days import POINTS, morning, progress, table

MONDAY, TUESDAY = "2026-03-02", "2026-03-03"
SLIP = ("1,12,900", "2,24,11", "3,36,9", "4,12,10", "5,24,10")
RELEASED = Path(__file__).parents[1] / "release" / "322c273"


def eventful(**arguments):
    """Stop 3 cancels, n orders from the road, and only 1 and 4 are served."""
    stops = [{}, {}, {"closes": 80, "service": 7, "skills": ["crane"]}, {"priority": 1}, {}]
    day = day_of(
        track(morning(stops=stops, skills=["crane"], **arguments), "p1", 13, progress("1,12,9", "4,12,8"))
    )
    return mishaps.ordered(
        mishaps.cancelled(day, ["3"]), [Stop(id="n", x=5, y=5, demand=2, priority=1)]
    ).result


def project_of(day):
    result = morning()
    empty = Project(name="Monday", problem=result.problem, settings=result.settings)
    return changes.with_plans(empty, result.plans, "")[0].replace(today=day)


def test_unlikely_amounts_and_unknown_ids_are_questioned_and_a_busy_day_is_not():
    file = progress("1,12,900", "2,24,25", "3,36,0", "4,12,1", "55,24,10")
    assert [own.text for own in review(morning(), "p1", file).questions] == [
        "No customer has the id '55'. Is that a slip for a stop that was served?",
        "Is 900 right for 1? About 10 was expected.",
        "Is 1 right for 4? About 10 was expected.",
    ]
    (question,) = review(morning(capacity=20), "p1", progress("2,24,25")).questions
    assert question.text.endswith("No vehicle holds that much.")


def test_an_unlikely_amount_is_learnt_from_only_once_it_is_confirmed_or_corrected():
    def closed(**answers):
        evening = close_day(morning(), "p1", progress(*SLIP), date=MONDAY, **answers)
        return (
            str(evening.problem.demands[0]),
            sum("Is 900 right" in own for own in evening.notices),
            bool(evening.problem.past.days[0].trouble),
        )

    assert closed() == ("10", 1, True)
    assert closed(confirmed=["1"]) == closed(confirmed=True) == ("triangle(10, 10, 15)", 0, True)
    assert closed(amounts={"1": 9}) == ("triangle(9, 10, 10.1)", 0, False)
    with pytest.raises(InputError, match="not 'zz'"):
        closed(amounts={"zz": 9})


def test_a_corrected_day_is_the_day_closed_rightly():
    wrong = close_day(morning(), "p1", progress(*SLIP), date=MONDAY, confirmed=True).problem
    right = close_day(morning(), "p1", progress(*SLIP), date=MONDAY, amounts={"1": 9}).problem
    assert corrected(wrong, MONDAY, {"1": 9}) == right
    assert corrected(right, MONDAY, {"2": 700}).demands[1] == morning().problem.demands[1]
    left_out = with_day_left_out(right, MONDAY, True)
    assert left_out.stops == morning().problem.stops != right.stops
    assert with_day_left_out(left_out, MONDAY, False) == right
    assert without_day(right, MONDAY) == morning().problem
    with pytest.raises(InputError, match="no record of zz"):
        corrected(right, MONDAY, {"zz": 1})
    with pytest.raises(InputError, match="cannot be negative"):
        corrected(right, MONDAY, {"1": float("nan")})


def test_what_was_missed_is_offered_and_who_cancelled_is_remembered():
    day = eventful()
    evening = close_day(day, "p1").problem
    assert [stop.id for stop in evening.past.missed] == ["2", "5", "n"]
    for earlier in (evening, day.problem):
        again = read_problem(table("id\n3\n"), carry_over=earlier).stop("3")
        assert (again.closes, again.skills) == (80, ("crane",))
        assert again.service.typical == 7


@pytest.mark.parametrize("has_matrix", [False, True])
def test_a_closed_day_is_reopened_exactly_as_it_was(has_matrix):
    ways = 1.5 * np.abs(np.subtract.outer(*[[x for x, _ in POINTS]] * 2))
    day = eventful(fields={"travel": {"distances": ways}} if has_matrix else None)
    evening = Result.from_json(close_day(day, "p1", date=MONDAY).to_json())
    assert reopen_day(evening) == day
    # A later day without customer 5 drops the roads, and the way to 5 is then an estimate.
    later = with_day(remove_places(evening.problem, ["5"]), ClosedDay(date=TUESDAY, promised=1))
    again = reopen_day(evening.replace(problem=later), MONDAY)
    assert again.problem.today.log.events == day.problem.today.log.events
    assert again.plans[0].routes[0].metrics == day.plans[0].routes[0].metrics
    assert ([own.date for own in again.problem.past.days], bool(again.notices)) == ([TUESDAY], has_matrix)


def test_a_project_reopens_its_own_day_or_an_earlier_one():
    project = project_of(eventful())
    monday = days.closed(project, date=MONDAY)
    opened = closed_days.reopened(monday, MONDAY)
    assert (opened.today, opened.problem.stops) == (project.today, project.problem.stops)
    assert days.closed(opened).problem == monday.problem
    with pytest.raises(InputError, match="under way"):
        closed_days.reopened(opened, MONDAY)

    tuesday = closed_days.same_again(monday, ["5", "n"])
    assert [stop.id for stop in tuesday.problem.stops if stop.overdue] == ["5", "n"]
    tuesday = days.closed(days.begun(tuesday, "p1"), progress("1,12,9"), TUESDAY)
    mended = days.closed(closed_days.reopened(tuesday, MONDAY), progress("2,24,12"))
    assert [len(day.served) for day in mended.problem.past.days] == [3, 1]
    assert (days.just_closed(mended).date, mended.problem.past.missed) == (
        TUESDAY,
        tuesday.problem.past.missed,
    )
    assert not any(stop.overdue for stop in closed_days.same_again(mended, False).problem.stops)


def test_an_old_or_damaged_day_says_why_it_cannot_be_reopened():
    evening = close_day(morning(), "p1", progress(*SLIP), date=MONDAY)
    (day,) = evening.problem.past.days
    damaged = with_day(evening.problem, day.replace(kept=base64.b64encode(b"x").decode()))
    with pytest.raises(InputError, match="damaged"):
        reopen_day(evening.replace(problem=damaged))
    later = [ClosedDay(date=f"2027-{n:02}", promised=1) for n in range(DAYS_LEARNT_FROM)]
    old = with_day(evening.problem.replace(past=evening.problem.past.replace(days=later)), day)
    assert [row["Amount"] for row in stop_rows(old, old.past.days[0])] == ["900", "11", "9", "10", "10"]
    with pytest.raises(InputError, match="Only the records"):
        reopen_day(evening.replace(problem=old), MONDAY)


@pytest.mark.parametrize("name", ["day.hedgeroute", "day.result.json"])
def test_a_day_closed_by_322c273_opens_whole_and_can_be_corrected(name):
    stored = json.loads((RELEASED / name).read_text("utf-8"))["problem"]["past"]["days"]
    problem = open_result(RELEASED / name).problem
    assert stored == json.loads(problem.past.model_dump_json(exclude_none=True))["days"]
    day = problem.past.days[0]
    assert len(stop_rows(problem, day)) == len(day.served) > 0
    record = next(own for own in day.served if own.amount)
    after = corrected(problem, day.date, {record.stop: record.amount + 1}).past.days[0]
    assert sum(own.amount for own in after.driven) == pytest.approx(sum(own.amount for own in day.driven) + 1)


def test_from_a_terminal(tmp_path, capsys, monkeypatch):
    def run(line):
        status = main(line.split())
        return status, "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    morning().save("monday.json")
    Path("done.csv").write_text("\n".join(["id,done_at,amount", *SLIP[:4]]), "utf-8")
    Path("tuesday.csv").write_text("id\n1\n", "utf-8")
    status, said = run(f"close monday.json --progress done.csv --date {MONDAY} --out evening.json")
    assert (status, "Is 900 right for 1?" in said) == (0, True)
    assert "Still to be served: 5." in said
    assert "in part" in run("days evening.json")[1]
    assert "900" in run(f"days evening.json --date {MONDAY}")[1]
    assert run("days evening.json --date 2020-01-01")[0] == run("days evening.json --amount 1")[0] == 2
    assert run("days evening.json --amount 1=9 --out mended.json")[0] == 0
    assert open_result("mended.json").problem.demands[0].least == 9
    assert "This day is left out" in run("days mended.json --leave-out")[1]
    run("days mended.json --reopen --out again.json")
    run(f"close again.json --date {MONDAY} --out closed.json")
    assert open_result("closed.json").problem == open_result("mended.json").problem
    run("solve tuesday.csv --carry-over closed.json --add-missed --out tuesday.json")
    assert [stop.id for stop in open_result("tuesday.json").problem.stops if stop.overdue] == ["5"]
