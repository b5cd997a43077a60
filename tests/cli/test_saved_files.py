"""Commands take a project wherever they take a result, and trust the figures of neither."""

import json
from pathlib import Path

import pytest

import hedgeroute as hr
from hedgeroute.cli import main
from hedgeroute.projects import changes
from hedgeroute.projects.project import Project
from tests.build import plan_of, problem_of

PROBLEM = problem_of([(0, 0), (0, 3), (4, 3), (4, 0)], ["2..3", 4, 3], 8)
PLANS = [plan_of([1, 2], [3]).replace(name="Mine"), plan_of([1], [2], [3])]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hr.stress(hr.evaluate(PROBLEM, PLANS), 50).save("r.json")
    project, _ = changes.with_plans(Project(name="Test", problem=PROBLEM), PLANS, "")
    Path("p.hedgeroute").write_text(project.replace(chosen="p2").to_json(), "utf-8")


def edit(name, change):
    content = json.loads(Path(name).read_text("utf-8"))
    change(content)
    Path(name).write_text(json.dumps(content, sort_keys=True, indent=1), "utf-8")


@pytest.mark.parametrize("name", ["r.json", "p.hedgeroute"])
@pytest.mark.parametrize(
    ("change", "cost"),
    [
        (lambda content: content["problem"]["stops"][2].update(x=8), 12 + 16),
        (lambda content: content["plans"][0]["routes"][0].update(stops=["1"]), 6 + 8),
        (lambda content: content["plans"][0].pop("metrics"), 20),
        (lambda content: content["plans"][0]["metrics"].update(cost=1), 20),
    ],
    ids=["problem", "routes", "no-metrics", "cost"],
)
def test_an_edited_file_is_priced_again(name, change, cost, capsys):
    edit(name, change)
    plan = hr.Result.load(name).plan("p1")
    assert (plan.metrics["cost"], plan.name, plan.stress) == (pytest.approx(cost), "Mine", None)
    assert main(["export", name, "--plan", "p1", "--out", "plan.sol"]) == 0
    assert "worked out again" in capsys.readouterr().err
    assert f"Cost {cost}" in Path("plan.sol").read_text("utf-8")


def test_a_file_that_was_only_laid_out_afresh_keeps_everything():
    edit("r.json", lambda content: content["plans"][0].update(name="Mine"))
    assert hr.open_result("r.json") == hr.stress(hr.evaluate(PROBLEM, PLANS), 50)


def test_stress_figures_go_after_an_edit_that_no_price_shows():
    edit("r.json", lambda content: content["problem"]["fleet"][0].update(capacity=7.5))
    result = hr.open_result("r.json")
    assert [plan.stress for plan in result.plans] == [None, None]
    assert any("edited after its stress test" in notice for notice in result.notices)


def test_made_up_figures_go_and_plans_with_one_id_are_told_apart():
    edit("r.json", lambda content: content["plans"][0]["metrics"].update(belief=1))
    edit("r.json", lambda content: content["plans"][1].update(id="p1", stress={"days": 5}))
    first, second = hr.open_result("r.json").plans
    assert "belief" not in first.metrics and first.stress
    assert (second.id, second.stress) == ("p2", None)


def test_a_file_that_cannot_be_priced_is_refused_by_name():
    edit("r.json", lambda content: content["plans"][0]["routes"][0].update(vehicle_type="barge"))
    with pytest.raises(hr.InputError, match="r.json.*barge"):
        hr.open_result("r.json")


@pytest.mark.parametrize(
    "command",
    [
        "shortlist p.hedgeroute",
        "stress p.hedgeroute --days 20",
        "check p.hedgeroute",
        "evaluate p.hedgeroute p.hedgeroute",
        "solve p.hedgeroute --start p.hedgeroute --iterations 20",
    ],
)
def test_a_project_stands_for_a_result_even_before_its_plans_are_rescored(command):
    project = Project.from_json(Path("p.hedgeroute").read_bytes())
    smaller = changes.with_assumptions(project, PROBLEM.replace(stops=PROBLEM.stops[1:]), project.settings)
    Path("p.hedgeroute").write_text(smaller.to_json(), "utf-8")
    assert main(command.split()) == 0


def test_a_projects_chosen_plan_is_the_one_handed_over():
    assert main(["export", "p.hedgeroute", "--out", "plan.sol"]) == 0
    assert Path("plan.sol").read_text("utf-8").count("Route") == 3


def test_solving_a_project_keeps_its_conditions():
    edit("p.hedgeroute", lambda content: content["conditions"].update(apart=[["1", "2"], ["2", "3"]]))
    assert main(["solve", "p.hedgeroute", "--iterations", "50", "--out", "again.json"]) == 0
    assert ("2",) in [route.stops for route in hr.open_result("again.json").plans[0].routes]


def test_a_result_never_replaces_a_project(capsys):
    before = Path("p.hedgeroute").read_bytes()
    assert main(["stress", "p.hedgeroute", "--out", "p.hedgeroute"]) == 2
    assert "it is a project" in capsys.readouterr().err
    assert Path("p.hedgeroute").read_bytes() == before


@pytest.mark.parametrize(("stops", "said"), [(["1"], "does not serve"), (["1", "2", "3"], "visited 2 times")])
def test_export_names_what_is_wrong_with_its_plan(stops, said, capsys):
    edit("r.json", lambda content: content["plans"][0]["routes"][0].update(stops=stops))
    assert main(["export", "r.json", "--plan", "p1", "--out", "sheets.html"]) == 0
    assert said in capsys.readouterr().err


def test_a_project_in_utf_16_is_opened_and_never_replaced(capsys):
    Path("p.hedgeroute").write_text(Path("p.hedgeroute").read_text("utf-8"), "utf-16")
    assert main(["export", "p.hedgeroute", "--out", "plan.sol"]) == 0
    assert main(["stress", "r.json", "--out", "p.hedgeroute"]) == 2
    assert "it is a project" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "command", "status", "said"),
    [
        ({"notebook": {"drafts": {"p2": 3}}}, "export --out plan.sol", 0, "Wrote"),
        ({"plans": [], "chosen": None}, "stress", 0, "has no plans"),
        ({"plans": [], "chosen": None}, "export --plan p2 --out plan.sol", 2, "There is no plan 'p2'.\n"),
        (
            {"today": json.loads(hr.evaluate(PROBLEM, PLANS).to_json()) | {"plans": []}},
            "close",
            2,
            "one plan",
        ),
    ],
    ids=["drafts", "stress", "export", "today"],
)
def test_a_project_with_parts_cut_out_gets_a_clear_answer(change, command, status, said, capsys):
    edit("p.hedgeroute", lambda content: content.update(change))
    assert main([*command.split(), "p.hedgeroute"]) == status
    assert said in capsys.readouterr().err
