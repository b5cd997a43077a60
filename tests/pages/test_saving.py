"""No click can cut a save short, and Undo restores everything."""

import re

import pytest

from hedgeroute.inputs.tables.source import Source
from hedgeroute.problem.conditions import Conditions
from hedgeroute.projects.store import Store
from tests.pages.tab import DASHBOARD, saved_project

# At the first point Streamlit has not yet taken in the browser's values, and the next run does.
FIRST_STEP = 2


def test_a_typed_currency_is_saved_wherever_a_click_ends_the_script(tab):
    for step in range(FIRST_STEP, FIRST_STEP + 8):
        tab.go("customers", customer_tab="Fleet").enter("text_input", "Currency", f"c{step}", stop_at=step)
        assert tab.project.problem.currency == f"c{step}"
    assert tab.run().widget("text_input", "Currency").value == f"c{step}"
    assert not tab.messages


@pytest.mark.parametrize(
    ("view", "kind", "label", "value", "saved"),
    [
        ("customers", "text_input", "Project name", "Monday", lambda project: project.name),
        ("solve", "number_input", "Seconds", 3.0, lambda project: project.settings.time_limit),
        ("solve", "selectbox", "Uncertain demands", "typical", lambda project: project.settings.demand_model),
        ("solve", "multiselect", "Solvers", ["tabu"], lambda project: project.notebook["solvers"]),
        ("solve", "text_input", "Name of this plan", "Mine", lambda project: project.plans[0].name),
        ("present", "text_area", "Note", "Why", lambda project: project.notebook["report notes"]["p1"]),
        ("present", "selectbox", "Plan to present", "p2", lambda project: project.chosen),
    ],
)
def test_a_field_has_saved_before_a_click_can_end_the_script(tab, view, kind, label, value, saved):
    (tab.unfold() if view == "solve" else tab.go(view)).enter(kind, label, value, stop_at=FIRST_STEP)
    assert saved(tab.project) == value


def test_a_refused_entry_stays_with_its_reason_until_it_is_mended(tab):
    tab.go("solve").enter("selectbox", "Uncertain demands", "belief")
    tab.enter("multiselect", "Chance to fit, at least", ["90%"])
    tab.enter("multiselect", "Chance to fit, at most", ["50%"]).run()
    assert "below the least belief" in tab.messages
    assert tab.widget("multiselect", "Chance to fit, at most").value == ["50%"]
    assert tab.widget("button", "Solve").disabled
    tab.enter("multiselect", "Chance to fit, at least", ["40%"])
    assert (tab.project.settings.min_belief, tab.project.settings.min_plausibility) == ((0.4,), (0.5,))
    assert "below the least belief" not in tab.messages


def test_the_address_names_the_project_whatever_another_tab_has_opened(tab, problem):
    tab.go("customers")
    saved_project(problem, name="Used later")
    tab.go("solve")
    assert tab.widget("text_input", "Project id").value == tab.project_id
    tab.press("Make a copy")
    assert tab.widget("text_input", "Project id").value == Store().entries()[0].id != tab.project_id


def test_undo_gives_the_plans_their_stop_back_and_restores_the_conditions(tab):
    conditions = Conditions(together=[("1", "2")], apart=[("1", "3")], pins=[{"stops": ["2", "4"]}])
    before = Store().change(tab.project_id, lambda project: project.replace(conditions=conditions))
    tab.go("customers").app.session_state["tab"].state["place"] = "2"
    tab.run().press("Remove").go("solve")
    assert "2" not in tab.project.plan_by_id["p1"].routes[0].stops
    tab.go("customers").press("Undo").go("solve")
    assert (tab.project.plans, tab.project.conditions) == (before.plans, conditions)
    assert (tab.project.problem, tab.project.chosen) == (before.problem, "p1")


@pytest.mark.parametrize("with_the_click", [False, True])
def test_a_file_is_used_with_the_capacity_that_was_typed_last(tab, with_the_click):
    upload = tab.go("customers").app.session_state["upload"]
    upload.source = Source("new.csv", b"id,type,x,y,demand\nd,depot,0,0,\na,,1,1,2\n")
    tab.run().widget("number_input", "Capacity").set_value(7.0)
    if with_the_click:
        tab.press("Use this file")
    else:
        tab.run().press("Use this file", stop_at=FIRST_STEP)
    assert Store().load(Store().entries()[0].id).problem.fleet[0].capacity == 7


def test_no_page_has_its_own_way_of_saving_a_field():
    sources = {path.name: path.read_text("utf-8") for path in DASHBOARD.rglob("*.py")}
    assert not [name for name, text in sources.items() if re.search(r'on_change=(?!"rerun")', text)]
