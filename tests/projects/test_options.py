import json

import pytest

from hedgeroute import Settings, evaluate
from hedgeroute import what_if as compare
from hedgeroute.decide.what_if import verdicts
from hedgeroute.decide.what_if.options import Change, Option
from hedgeroute.decide.what_if.study import Outcome, Study
from hedgeroute.present.what_if.paper import paper_page
from hedgeroute.present.what_if.terms import Terms
from hedgeroute.problem import editing
from hedgeroute.projects import changes, what_if
from hedgeroute.projects.jobs import Job, workers
from hedgeroute.projects.project import Project
from hedgeroute.projects.studies import KeptStudy
from hedgeroute.util.errors import InputError
from tests.build import plan_of, problem_of
from tests.waiting import wait_until

BIGGER = Option.parse("Bigger: capacity=20")


def studied(project, problem, option=BIGGER):
    """With a study in which the option gives that problem."""
    outcomes = []
    for own, asked in ((project.problem, Option(name="As today")), (problem, option)):
        result = evaluate(own, [plan_of("abc")], project.settings)
        figures = {"plan": result.plans[0].id, "average_cost": 14, "good_days": 1, "noise": 0}
        outcomes.append(Outcome(**dict(asked), **figures, result=result))
    kept = KeptStudy.of(Study(options=outcomes), project.problem, project.settings, (option,))
    return what_if.with_entries(project, listed=[option], options=kept)


@pytest.mark.parametrize(
    "edit",
    [
        lambda problem: editing.change_fleet(problem, capacity=20),
        lambda problem: editing.move_place(problem, "d", 1, 1),
        lambda problem: editing.remove_places(problem, [problem.reloads[0].id]),
        lambda problem: problem.replace(demand_as=None, travel=problem.travel.replace(distances=None)),
    ],
)
def test_a_study_comes_back_whole_from_the_store_and_from_a_download(project, store, edit):
    problem = editing.add_reload_place(project.problem, 2, 2).replace(demand_as="90%..110%")
    matrix = [[abs(a - b) for a in range(5)] for b in range(5)]
    project = project.replace(problem=problem.replace(travel=problem.travel.replace(distances=matrix)))
    saved = studied(project, edit(project.problem))
    assert (project.lowest_version, json.loads(saved.to_json())["version"]) == (2, 3)
    for opened in (Project.from_json(saved.to_json()), store.load(store.create(saved))):
        assert opened.what_if.options.study.options[1].result.problem == edit(project.problem)
        assert not what_if.is_outdated(opened, opened.what_if.options)


def test_a_study_is_outdated_by_the_problem_or_a_wish_but_not_by_the_time_to_search(project):
    saved = studied(project, project.problem)
    later = [
        saved.replace(settings=saved.settings.replace(iterations=9)),
        saved.replace(settings=saved.settings.replace(good_days=0.99)),
        changes.with_assumptions(saved, editing.change_fleet(saved.problem, capacity=11), saved.settings),
    ]
    assert [what_if.is_outdated(own, saved.what_if.options) for own in later] == [False, True, True]
    with pytest.raises(InputError, match="has changed since"):
        what_if.adopted(later[-1], "options", "Bigger")


def test_an_investment_needs_no_new_search_but_a_change_does(project):
    saved = studied(project, project.problem)
    kept, priced = saved.what_if.options, what_if.with_edit(saved, 0, investment=500)
    assert what_if.has_the_options(priced, kept)
    assert what_if.with_investments(priced, kept).options[1].investment == 500
    assert not what_if.has_the_options(what_if.with_change(priced, 0, Change.parse("fixed_cost=5")), kept)


def test_a_name_follows_the_changes_until_the_user_gives_one(project):
    project = what_if.with_change(what_if.with_option(project), 0, Change.parse("capacity=+10%"))
    project = what_if.with_change(what_if.with_option(project), 1, Change.parse("capacity=+10%"))
    assert [own.name for own in project.what_if.listed] == ["Capacity up 10%", "Capacity up 10% (2)"]
    project = what_if.with_change(what_if.with_edit(project, 0, name="Mine"), 0, Change.parse("fixed_cost=5"))
    assert project.what_if.listed[0].name == "Mine"
    for name in ("Mine", "As today"):
        with pytest.raises(InputError, match="is taken"):
            what_if.with_edit(project, 1, name=name)


def test_options_are_compared_in_the_background_and_a_stop_leaves_the_last_study(project, store):
    project, _ = changes.with_plans(what_if.with_option(project, BIGGER), [plan_of("a", "bc")], "")
    job = Job(store, store.create(project))
    try:
        job.start("Compare the options", study="options")
        wait_until(lambda: not job.is_running)
        job.collect()
        compared = store.load(job.project_id)
        assert compared.what_if.options.study.outcome("Bigger").average_cost == pytest.approx(14)
        assert compared.replace(what_if=project.what_if) == project
        job.start("Compare the options", study="options")
        job.stop()
        wait_until(lambda: not job.is_running)
        job.collect()
    finally:
        workers.close()
    stopped = store.load(job.project_id).what_if
    assert stopped.options == compared.what_if.options and "was stopped" in stopped.mishap
    assert store.move(job.project_id, -2).what_if == project.what_if


def test_an_investment_entered_later_is_in_the_answer_and_outlasts_its_option():
    problem = problem_of([(0, 0), (50, 0), (50, 1)], [6, 6], 10, vehicle={"count": 2}, currency="CHF")
    result = evaluate(problem, [plan_of([1], [2])], Settings(iterations=300))
    asked = tuple(
        map(Option.parse, ("Bigger: capacity=12", "Third: vehicles=+1", "Thrifty: cost_per_distance=90%"))
    )
    kept = KeptStudy.of(compare(result, asked), problem, result.settings, asked)
    project = what_if.with_entries(Project(name="Yard", problem=problem), listed=asked, options=kept)
    project = what_if.with_edit(what_if.with_edit(project, 0, investment=250_000), 2, investment=5_000)
    for state in (project, what_if.without_option(project, "Bigger")):
        study = what_if.with_investments(state, state.what_if.options)
        assert study.answer.startswith("“Bigger” costs least to run.")
        assert study.answer.endswith(
            "It needs an investment of 250,000 CHF, which pays back in 10.1 years. "
            "“Thrifty” pays back sooner, in 12 months."
        )
    assert study.outcome("Third").verdict == "No gain was found: no more vehicles go out than today."
    today, third = study.options[0], study.outcome("Third")
    cheaper = verdicts.judged(third.replace(average_cost=today.average_cost - 5, noise=9), today)
    assert cheaper.verdict.startswith("Too close to call: 5.00 CHF a day from today")
    assert "Vehicles take 12, for 10 today" in paper_page(study, Terms())
