"""Keep searching goes on from what there is, and says truthfully what that gained."""

import time
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

from hedgeroute import Settings
from hedgeroute.decide.advice.race import UNEQUAL
from hedgeroute.decide.day.rerouting import Rerouter
from hedgeroute.projects import advising, changes, keep_searching
from hedgeroute.projects.jobs import Job
from hedgeroute.projects.project import Project, Run
from hedgeroute.projects.store import Store
from hedgeroute_dashboard.today import rerouting
from hedgeroute_dashboard.today.board import WANTS_A_REPLAN
from tests.build import plan_of, problem_of

ALONE, PAIRS = plan_of([1], [2], [3]), plan_of([1, 2], [3])


def after_run(project, plans, label="Solve", **fields):
    number = len(project.runs) + 1
    project, ids = changes.with_plans(project, plans, f"Run {number}")
    fields = {"settings": project.settings, "assumptions": project.assumptions, "seconds": 16} | fields
    run = Run(id=str(number), number=number, label=label, plans=ids, **fields)
    return project.replace(runs=(*project.runs, run))


def gain(project):
    return keep_searching.gain(project, advising.advice_on(project, changes.as_result(project)))


@pytest.fixture
def empty():
    return Project(name="Test", problem=problem_of([(0, 0), (0, 3), (4, 3), (4, 0)], [4, 4, 4], 8))


def test_the_gain_is_that_of_the_plans_that_the_run_added(empty):
    first = after_run(empty, [ALONE])
    better = after_run(first, [ALONE, PAIRS], keep_searching.LABEL)
    assert gain(first) == ""
    assert gain(better) == (
        "Searching for 16 more seconds changed the suggestion from Plan p1 to Plan p2: "
        "cost from 24 to 20 (17% less)."
    )
    again = after_run(better, [PAIRS], keep_searching.LABEL)
    assert gain(again) == "Searching for 16 more seconds found no better plan to suggest."
    assert gain(better.replace(assumptions=1, priced_at=1)) == ""


def test_a_plan_made_by_hand_afterwards_is_not_the_searchs_gain(empty):
    project = after_run(after_run(empty, [ALONE]), [ALONE], keep_searching.LABEL)
    assert "found no better plan" in gain(changes.with_plans(project, [PAIRS], "By hand")[0])


@pytest.mark.parametrize(
    ("settings", "seconds", "budget"),
    [
        (Settings(), 2, (15, None)),
        (Settings(), 21, (42, None)),
        (Settings(time_limit=10), 70, (20, None)),
        (Settings(iterations=500), 1, (None, 1000)),
    ],
)
def test_it_searches_twice_as_long_with_another_seed(empty, settings, seconds, budget):
    longer = keep_searching.longer(after_run(empty.replace(settings=settings), [ALONE], seconds=seconds))
    assert (longer.time_limit, longer.iterations) == budget and longer.seed != settings.seed


def test_the_button_comes_after_a_run_and_leaves_the_settings_alone(tab, monkeypatch):
    started = []
    monkeypatch.setattr(Job, "start", lambda _, label, **given: started.append((label, given["settings"])))
    assert keep_searching.LABEL not in [button.label for button in tab.go("solve").app.button]
    Store().change(tab.project_id, lambda own: after_run(own, own.plans, notices=[UNEQUAL]))
    assert UNEQUAL in tab.run().messages
    tab.press("Keep searching")
    assert [(label, settings.time_limit) for label, settings in started] == [("Keep searching", 32)]
    assert tab.project.settings == Settings()


def test_seconds_may_be_emptied(tab):
    assert tab.go("solve").widget("number_input", "Seconds").value is None
    assert tab.enter("number_input", "Seconds", 3.0).project.settings.time_limit == 3
    assert tab.enter("number_input", "Seconds", None).project.settings.time_limit is None


def test_two_overlapping_runs_of_the_page_make_one_re_plan(monkeypatch):
    state, project, searches = {WANTS_A_REPLAN: True}, Mock(), Mock()
    searches.return_value.until_settled.side_effect = lambda: time.sleep(0.05) or Mock()
    monkeypatch.setattr(rerouting, "session", Mock(state=lambda: state, project=lambda: project))
    monkeypatch.setattr(rerouting, "Rerouter", searches)
    with ThreadPoolExecutor(2) as runs:
        list(runs.map(rerouting._search_once, [None, None]))
    assert searches.call_count == 1 and state["rerouted"][0] is project.today


def test_a_re_plan_can_be_given_more_time_and_then_be_taken(tab, monkeypatch):
    search, asked, rounds = Rerouter.search, [], []

    def briefly(rerouter, seconds):
        asked.append(seconds)
        rounds.append(search(rerouter, 0.05))
        return rounds[-1]

    monkeypatch.setattr(Rerouter, "search", briefly)
    tab.go("today").press("Start the day")
    tab.go("today", today_tab_1="Re-plan").press("Find ways to go on").press("Keep searching")
    assert asked[-1] > 3 and any("Searching for" in text.value for text in tab.app.markdown)
    taken = rounds[-1].suggested
    tab.press("Use this plan")
    assert not tab.messages
    assert tab.project.today.plans[0].key == taken.key
