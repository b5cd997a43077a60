"""One Undo and Redo for the project, on every page and after a reload."""

import pytest

from hedgeroute.inputs.tables.source import Source
from hedgeroute.problem.quantity import Quantity
from hedgeroute.projects.store import Store
from tests.build import plan_of, problem_of
from tests.pages.tab import Tab, saved_project

OWN = Quantity.parse("triangle(1, 4, 7)")


def reloaded(tab):
    return Tab(tab.monkeypatch, tab.project_id).go(tab.view, **tab.state)


@pytest.fixture
def mixed(tab):
    """All demands are plain but that of customer 2."""
    problem = problem_of([(0, 0), (0, 3), (4, 3), (4, 0), (2, -2)], [10, str(OWN), 30, 40], 80)
    return Tab(tab.monkeypatch, saved_project(problem, [plan_of([1, 2], [3, 4])])).go("uncertainty")


def test_learnt_demands_are_taken_back_on_another_page_after_a_reload(tab):
    records = Source("visits.csv", b"id,date,amount\n1,2025-03-03,7\n1,2025-03-10,8\n2,2025-03-03,1\n")
    entry = {"history": {"name": records.name, "content": records.packed()}}
    before = Store().change(tab.project_id, lambda project: project.replace(notebook=entry)).problem
    learnt = tab.go("uncertainty", uncertainty_tab="Learn from records").press("Use these").project.problem
    assert learnt.demands != before.demands
    again = reloaded(tab).go("solve").press(r"Undo\: use the learnt demands")
    assert again.project.problem == before
    assert reloaded(again).press("Redo").project.problem == learnt


def test_apply_to_all_says_whose_own_figures_it_replaces_and_undo_brings_them_back(mixed):
    mixed.enter("button_group", "What do you know?", "Range")
    assert any("also replaces the figures set for stop 2" in one.value for one in mixed.app.caption)
    assert mixed.press("Apply to all").project.problem.demands[1] != OWN
    assert reloaded(mixed).press("Undo").project.problem.demands[1] == OWN


def test_the_form_for_all_reopens_on_what_was_saved_though_one_customer_has_its_own(mixed):
    mixed.enter("button_group", "What do you know?", "Fuzzy").enter("slider", "Most plausible", 110)
    mixed.enter("slider", "Least", 50).press("Apply to all")
    problem = mixed.project.problem
    stops = [stop.replace(demand=OWN) if stop.id == "2" else stop for stop in problem.stops]
    Store().change(mixed.project_id, lambda own: own.replace(problem=problem.replace(stops=stops)))
    again = reloaded(mixed)
    assert [again.widget("slider", label).value for label in ("Least", "Most plausible")] == [50, 110]


def test_undo_does_not_take_back_what_another_tab_did_unseen(tab):
    tab.unfold().press("☆ Star")
    Store().change(tab.project_id, lambda project: project.replace(name="Theirs"))
    assert "nothing was undone" in tab.press("Undo").messages
    assert (tab.project.name, tab.project.stars) == ("Theirs", ("p1",))


def test_a_step_says_what_changed_and_for_whom(mixed):
    mixed.enter("button_group", "What do you know?", "Range").press("Apply to all").press("Back to the file")
    steps = [step.name for step in Store().history(mixed.project_id).steps[1:]]
    assert steps == ["set the demand of all 4 customers", "put back the demands"]
