import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from hedgeroute import evaluate
from hedgeroute.problem.conditions import Conditions, Pin
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.settings import Settings
from hedgeroute.projects import advising, changes
from hedgeroute.projects.comparison import compare_runs
from hedgeroute.projects.opening import as_project
from hedgeroute.projects.project import VERSION, Project, Run
from hedgeroute.projects.store import Conflict, refuse_if_changed
from hedgeroute.util.errors import InputError
from tests.build import plan_of, problem_of

FIXTURES = Path(__file__).with_name("fixtures")


def plan(*routes):
    return Plan(routes=[Route(stops=tuple(stops)) for stops in routes])


def with_plans(project, *plans):
    return changes.with_plans(project, plans, "test")[0]


def test_a_project_reads_back_the_same(project):
    project = with_plans(project, plan("abc")).replace(
        settings=Settings(max_load=None), notebook={"note": None}
    )
    assert Project.from_json(project.to_json()) == project


@pytest.mark.parametrize("version", [1, 2])
def test_every_format_version_still_opens(version):
    project = Project.from_json((FIXTURES / f"version-{version}.hedgeroute").read_bytes())
    assert (project.stars, project.chosen, project.plan_by_id["p2"].name) == (("p2",), "p2", "Safe")
    assert project.runs[0].front == ("p1", "p2")
    repriced = changes.rescored(project.replace(assumptions=project.assumptions + 1))
    assert [plan.metrics["cost"] for plan in repriced.plans] == pytest.approx([14, 18])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged, cut short"),
        (lambda text: "", "damaged, cut short"),
        (lambda text: "[1]", "not a Hedgeroute project"),
        (lambda text: json.dumps(json.loads(text) | {"version": VERSION + 1}), "newer Hedgeroute"),
        (lambda text: text.replace('"capacity":10.0', '"capacity":-1'), "damaged: .*capacity"),
        (lambda text: text.replace('["a","b","c"]', '["a","z"]'), "visits 'z'"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_untouched(store, project, spoil, cause):
    path = store.older_file(project_id := "0" * 12)
    path.parent.mkdir(parents=True)
    path.write_text(spoilt := spoil(with_plans(project, plan("abc")).to_json()), "utf-8")
    with pytest.raises(InputError, match=cause):
        store.change(project_id, lambda latest: latest.replace(name="other"))
    assert path.read_text("utf-8") == spoilt and not store.path(project_id).exists()
    assert [entry.id for entry in store.entries()] == [project_id]


def test_projects_live_in_the_home_folder_under_different_names(store, project):
    first, _ = store.create(project), store.create(project)
    assert store.path(first).is_relative_to(Path(os.environ["HEDGEROUTE_HOME"]).resolve())
    assert {entry.name for entry in store.entries()} == {project.name, f"{project.name} (2)"}
    assert Project.from_json(store.delete(first).read_bytes()) == project
    assert len(store.entries()) == 1


def test_simultaneous_changes_are_all_kept(store, project):
    project_id = store.create(project)
    stars = [f"p{number}" for number in range(24)]
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda s: store.change(project_id, lambda p: p.replace(stars=(*p.stars, s))), stars))
    assert sorted(store.load(project_id).stars) == sorted(stars)


def test_only_changes_to_the_same_thing_conflict(project):
    theirs = project.replace(settings=Settings(seed=1))
    refuse_if_changed(project, theirs, {"name": "mine"})
    with pytest.raises(Conflict, match="another tab"):
        refuse_if_changed(project, theirs, {"settings": Settings(seed=2)})


def test_a_plan_joins_the_pool_once_and_keeps_its_id(project):
    project, first = changes.with_plans(project, [plan("abc"), plan("a", "bc")], "one")
    project, second = changes.with_plans(project, [plan("bc", "a"), plan("a", "b", "c")], "two")
    assert (first, second) == (["p1", "p2"], ["p2", "p3"])
    assert [(p.source, p.on_front) for p in project.plans] == [("one", True), ("one", True), ("two", False)]


def test_plans_are_rescored_under_the_current_assumptions(project):
    project = changes.with_name(with_plans(project, plan("abc")), "p1", "Round")
    assert project.plans[0].metrics["credibility"] == pytest.approx(7 / 12)
    problem = project.problem.replace(fleet=[VehicleType(name="lorry", capacity=15, fixed_cost=100)])
    (rescored,) = changes.rescored(changes.with_assumptions(project, problem, project.settings)).plans
    assert (rescored.id, rescored.name, rescored.routes[0].vehicle_type) == ("p1", "Round", "lorry")
    assert (rescored.metrics["cost"], rescored.metrics["credibility"]) == pytest.approx((114, 1))


def test_a_removed_customer_leaves_plans_and_conditions(project):
    conditions = Conditions(together=[("a", "b"), ("a", "c")], pins=[Pin(stops=["b"])])
    project = with_plans(project, plan("abc")).replace(conditions=conditions)
    problem = project.problem.replace(stops=project.problem.stops[::2])
    changed = changes.with_assumptions(project, problem, project.settings)
    assert changed.conditions == Conditions(together=[("a", "c")])
    assert changes.rescored(Project.from_json(changed.to_json())).plans[0].metrics["cost"] == 12


def test_only_the_settings_that_no_longer_suit_are_reset(project):
    stops = [stop.replace(demand="3: 0.5 | 4..5: 0.5") for stop in project.problem.stops]
    settings = project.settings.replace(objectives=("cost", "longest"))
    assert changes.suited(project.problem.replace(stops=stops), settings) == settings.replace(levels=())


def test_a_full_pool_keeps_the_front_and_the_marked_plans(project, monkeypatch):
    monkeypatch.setattr(changes, "MOST_PLANS", 3)
    project = with_plans(project, plan("abc"), plan("bac"), plan("acb")).replace(stars=("p2",))
    assert [p.id for p in with_plans(project, plan("a", "bc")).plans] == ["p1", "p2", "p4"]


def test_two_runs_compared_by_hand(project):
    project = with_plans(project, plan("abc"), plan("a", "bc"))
    settings = changes.as_result(project).settings
    narrow, wide = (
        Run(id="", number=len(front), label="", settings=settings, front=front)
        for front in (["p1"], ["p1", "p2"])
    )
    comparison = compare_runs(project, narrow, wide)
    assert comparison.metrics == ("cost", "credibility")
    # In units of the fronts' spread, each plan gains 1.1 by 0.1, and they share a square of 0.1.
    assert [side.volume for side in comparison.sides] == pytest.approx([0.11 / 0.21, 1])
    assert [side.covers for side in comparison.sides] == [0.5, 1]


def test_plans_keep_their_reloads_until_a_trip_has_no_stop_left(project):
    fleet = [VehicleType(capacity=10, trips=3)]
    project = project.replace(problem=project.problem.replace(fleet=fleet))
    plans = [Plan(routes=[Route.along(project.problem, path)]) for path in ("adbdc", "abdc")]
    project, ids = changes.with_plans(project, plans, "")
    assert ids == ["p1", "p2"]

    def paths(problem):
        rescored = changes.rescored(changes.with_assumptions(project, problem, project.settings))
        return ["".join(plan.routes[0].path) for plan in rescored.plans]

    assert paths(project.problem.replace(currency="kr")) == ["adbdc", "abdc"]
    assert paths(project.problem.replace(stops=project.problem.stops[::2])) == ["adc", "adc"]
    assert paths(project.problem.replace(stops=project.problem.stops[:2])) == ["adb", "ab"]


@pytest.mark.parametrize(
    ("change", "alters_prices"),
    [({"first_stop_on_time": True}, True), ({"late_weight": 2}, True), ({"good_days": 0.5}, False)],
)
def test_only_settings_that_alter_prices_are_counted(project, change, alters_prices):
    assert changes.prices_alike(project.settings, project.settings.replace(**change)) is not alters_prices


def test_a_project_whose_figures_were_edited_is_put_right(project):
    project = with_plans(project, plan("abc"))
    assert changes.verified(project) is project
    moved = project.problem.replace(depots=[project.problem.depots[0].replace(x=2)])
    true = changes.verified(project.replace(problem=moved))
    assert true.plans[0].metrics["cost"] == pytest.approx(13**0.5 + 9)
    assert true.assumptions == true.priced_at == project.assumptions + 1


def test_a_saved_weight_of_0_for_the_id_is_kept():
    project = Project.from_json((FIXTURES / "version-1.hedgeroute").read_bytes())
    saved = {"distance weights": {"mix": [1, 0, 0], "stop": {"id": 0, "demand": 0.5}}}
    kept = advising.weights(project.replace(notebook=saved))
    assert (kept.mix, kept.stop) == ((1, 0, 0), {"id": 0, "demand": 0.5})


def test_a_result_file_opens_as_a_new_project():
    result = evaluate(problem_of([(0, 0), (1, 0), (2, 0)], [1, 1], 5), [plan_of([2, 1])])
    project = as_project(result.to_json().encode(), "day.json")
    assert project.problem == result.problem and project.plans[0].routes[0].stops == ("2", "1")
