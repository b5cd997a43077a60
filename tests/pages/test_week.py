"""The week in the dashboard, without a browser."""

import uuid

import pytest

from hedgeroute.projects.job_files import FoundWeek, write
from hedgeroute.projects.jobs import Job, workers
from hedgeroute.projects.store import Store
from hedgeroute.projects.week import shelf
from tests.pages.tab import Tab
from tests.week.kept import PLANS, TERMS, VISITS, planned_week


@pytest.fixture
def week(monkeypatch):
    monkeypatch.setattr(workers, "prepare", lambda: None)
    return Tab(monkeypatch, Store().create(planned_week()))


def tell(tab, kind, **fields):
    """Returns the answer."""
    tab.board = tab.week = None
    tab.tell(gestures=[{"id": (own := uuid.uuid4().hex), "kind": kind} | fields])
    return (tab.week or tab.board["editing"])["answers"][own]


def steps(tab):
    return [step.name for step in Store().history(tab.project_id).steps[1:]]


def test_those_who_plan_one_day_see_nothing_of_it(tab):
    assert not [own.label for own in tab.go("solve").app.button if "week" in own.label]
    assert "week" not in tab.tell().board


def test_opening_a_day_is_no_step_and_a_move_is_offered_named_and_undone(week):
    tell(week, "open day", day=2)
    strip = week.tell(held=["4"]).board["week"]
    assert (strip["open"], strip["cost"], strip["days"][3]["work"]) == (2, "34", "No visits")
    assert {own["verdict"] for own in strip["offers"]} == {"refused"}
    assert tell(week, "move to day", stops=["4"], day=1, from_day=2).is_refusal
    assert week.tell(held=["3"]).board["week"]["isPricing"]
    offer = week.tell(held=["3"], day=4).board["week"]["offers"][0]
    assert (offer["day"], offer["text"]) == (4, "+6")
    assert tell(week, "move to day", stops=["3"], day=4, from_day=2).text == "Moved stop 3 to Thursday: +6."
    assert week.board["week"]["cost"] == "40" and steps(week) == ["moved stop 3 to Thursday"]
    tell(week, "undo")
    assert week.board["week"]["cost"] == "34" and not week.messages


def test_customers_edits_the_table_while_the_other_pages_show_the_day_that_is_picked(week):
    week.go("customers", customer_tab="Table").type(["3", "name", "Mill"])
    assert week.project.table.stop("3").name == "Mill" and "3" not in week.project.problem.index_of
    assert steps(week) == ["change the name of 3"]
    week.go("present").enter("button_group", "Day of the week", 2)
    assert week.project.problem.stop("3").name == "Mill"
    assert week.widget("text_input", "Title").value == "Rounds, Tuesday"
    for view in ("uncertainty", "solve", "compare", "what_if", "today"):
        assert not week.go(view).app.error
    assert any("changed since this week was planned" in own.value for own in week.app.caption)


def test_the_terms_are_saved_and_a_search_that_leaves_no_week_says_so(monkeypatch):
    tab = Tab(monkeypatch, Store().create(shelf.without_week(planned_week())))
    tab.go("solve").enter("number_input", "Days off", 3).enter("number_input", "Days of driving", 5)
    assert (tab.project.table.week.days, tab.project.table.week.length) == (5, 7)
    assert "less than or equal to 28" in tab.enter("number_input", "Days off", 27).messages
    tab.enter("number_input", "Days off", 2).press("Plan the week")
    assert Job(Store(), tab.project_id).ticket.plans_the_week
    workers.close()
    assert "interrupted before it had a week" in tab.run().messages and not tab.project.week
    assert steps(tab) == ["change the week's days off", "change the week's days"]


def test_a_week_that_was_found_before_a_stop_is_one_step(monkeypatch):
    tab = Tab(monkeypatch, Store().create(shelf.without_week(planned_week())))
    tab.go("solve").press("Plan the week")
    workers.close()
    write(Job(Store(), tab.project_id).folder, FoundWeek(terms=TERMS, visits=VISITS, plans=PLANS))
    assert not tab.run().messages and steps(tab) == ["plan the week"]
    assert any("6 visits on 3 days" in own.value for own in tab.app.markdown)
    assert not tab.press("Undo").project.week and tab.press("Redo").project.week.visits == VISITS


def test_the_open_day_is_named_in_headlines_and_when_undo_opens_another(week):
    week.unfold().enter("button_group", "Day of the week", 2).press("☆ Star")
    assert any("Suggested" in own.value and " on Tuesday" in own.value for own in week.app.markdown)
    week.enter("button_group", "Day of the week", 1).press("Undo")
    assert week.project.day_name == "Tuesday"
    assert [own.value.replace("\\", "") for own in week.app.toast] == ["Undo has opened Tuesday."]
