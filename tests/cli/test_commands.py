import inspect
import json
import math
from pathlib import Path

import pytest

from hedgeroute import Result, Settings, read_problem
from hedgeroute.cli.options import PRICING, PROBLEM, SEARCH

FUZZY = "corners.csv --capacity 10 --demand-as 'triangle(80%, 100%, 140%)'"
SOLVE = f"solve {FUZZY} --level 0.5,1 --iterations 200"
SPOKE = math.sqrt(200)


def plans_in(name):
    return json.loads(Path(name).read_text("utf-8"))["plans"]


def test_every_keyword_and_setting_has_an_option():
    for_programs = {"path", "positions", "on_progress", "on_notice", "for_week"}  # `week` sets the last
    assert set(PROBLEM) == set(inspect.signature(read_problem).parameters) - for_programs
    assert set(PRICING | SEARCH) == set(Settings.model_fields)


def test_solve_writes_the_front_and_prints_only_its_table(run):
    status, out, err = run(f"{SOLVE} --out result.json")
    front = [plan for plan in plans_in("result.json") if plan["on_front"]]
    assert status == 0
    assert [plan["metrics"]["cost"] for plan in front] == pytest.approx([4 * SPOKE + 40, 8 * SPOKE])
    assert [line.split()[:5] for line in out.splitlines()[:3]] == [
        ["Plan", "Cost", "Distance", "Vehicles", "Credibility"],
        ["p1", "96.57", "96.57", "2", "50%"],
        ["p2", "113.14", "113.14", "4", "100%"],
    ]
    assert err.count("Demand model: credibility") == 1


def test_the_same_seed_and_iterations_give_the_same_output(run):
    first, second = (run(f"solve sample:waste --iterations 300 --seed 5 --out {name}") for name in "ab")
    assert first.out == second.out and plans_in("a") == plans_in("b")


def test_unserved_stops_give_status_1_and_a_result(run):
    status, _, err = run(f"{SOLVE} --vehicles 2 --out result.json")
    assert status == 1 and "fleet is too small" in err
    assert {len(plan["unserved"]) for plan in plans_in("result.json") if plan["on_front"]} == {0, 2}


def test_optional_stops_left_out_give_status_0(run):
    Path("optional.csv").write_text(
        "id,type,x,y,demand,priority\n0,depot,0,0,,\na,,1,0,5,\nb,,2,0,5,1\n", "utf-8"
    )
    assert run("solve optional.csv --capacity 5 --vehicles 1 --iterations 50 --out r.json").status == 0
    assert [left["stop"] for left in plans_in("r.json")[0]["unserved"]] == ["b"]


def test_a_depot_may_have_negative_coordinates(run):
    Path("south.csv").write_text("id,lat,lon,Weight,Boxes\na,-19.7,34.8,3,1\n", "utf-8")
    assert (
        run("solve south.csv --depot -19.8,34.8 --column demand=Weight --iterations 1 --out r.json").status
        == 0
    )
    problem = Result.load("r.json").problem
    assert (problem.depots[0].y, problem.depots[0].x, problem.typical_demands) == (-19.8, 34.8, (3,))


def test_a_solve_never_ends_worse_than_its_start(run):
    run("solve sample:waste --level 0.5 --iterations 5000 --out good.json")
    run("solve sample:waste --level 0.5 --iterations 1 --start good.json --out next.json")
    assert plans_in("next.json")[0]["metrics"]["cost"] <= plans_in("good.json")[0]["metrics"]["cost"] + 1e-9


def test_evaluate_keeps_the_order_and_lists_broken_limits(run):
    plans = [[["a"], ["b"], ["c"], ["d"]], [["a", "b", "c", "d"]]]
    content = {"plans": [{"routes": [{"stops": stops} for stops in routes]} for routes in plans]}
    Path("plans.json").write_text(json.dumps(content), "utf-8")
    status, _, err = run("evaluate corners.csv plans.json --capacity 10 --out r.json")
    apart, crammed = plans_in("r.json")
    assert status == 0 and "breaks a limit" in err
    assert (apart["metrics"]["vehicles"], apart["violations"]) == (4, [])
    assert crammed["metrics"]["cost"] == pytest.approx(2 * SPOKE + 60) and crammed["violations"]


def test_evaluate_gives_status_1_for_a_plan_that_misses_a_stop(run):
    Path("plan.sol").write_text("Route #1: 1 2\n", "utf-8")
    assert run("evaluate corners.csv plan.sol --max-load none --out r.json").status == 1
    assert Result.load("r.json").settings.max_load is None


def test_a_result_is_all_that_later_commands_need(run):
    run(f"{SOLVE} --out result.json")
    Path("corners.csv").unlink()
    assert (
        run(
            "shortlist result.json -k 2 --mix 1,0,0 --within 5 --favourites p2 --weight stop.demand=0 --out short.json"
        ).status
        == 0
    )
    assert len(Result.load("short.json").distances) == 2
    status, out, _ = run("stress short.json --days 200 --out stress.json")
    assert status == 0 and "Days without trouble" in out
    assert plans_in("stress.json")[0]["stress"]["failure_free"] == 1
    assert run("report stress.json --title Monday --out report.html").status == 0
    assert "200 simulated days" in Path("report.html").read_text("utf-8")
    assert run("export result.json --plan p1 --out plan.sol").status == 0
    assert Path("plan.sol").read_text("utf-8").count("Route") == 2


def test_check_lists_faults_without_solving(run):
    assert run("check corners.csv --capacity 10")[:2] == (0, "No faults found.\n")
    status, out, _ = run("check corners.csv --capacity 4")
    assert status == 1 and "North-east" in out


def test_the_template_solves_and_never_replaces_a_file(run):
    assert run("template --out mine.xlsx").status == 0
    assert run("solve mine.xlsx --iterations 10").status == 0
    assert run("template --out corners.csv").status == 2


def test_names_cannot_steer_the_terminal(run):
    Path("plans.json").write_text(
        json.dumps({"plans": [{"name": "\x1b[2J[bold]東京", "routes": []}]}), "utf-8"
    )
    out = run("evaluate corners.csv plans.json").out
    assert "[2J[bold]東京" in out and "\x1b" not in out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.csv", "missing.csv"),
        ("solve sample:nothing", "waste"),
        ("solve corners.csv --level 1.5", "--level"),
        ("solve corners.csv --level high", "high"),
        ("solve corners.csv --capacity much", "--capacity"),
        ("solve corners.csv --capacity -5", "capacity"),
        ("solve corners.csv --time-limit nan", "--time-limit"),
        ("solve corners.csv --max-load lots", "--max-load"),
        ("solve corners.csv --travel-gamma 1,2", "--travel-gamma"),
        ("solve corners.csv --rounding sideways", "rounding"),
        ("solve corners.csv --solver magic", "--solver"),
        ("solve corners.csv --objectives cost,speed", "'speed' is not an objective"),
        ("solve corners.csv --demand-as '100%: 0.5'", "add up to 0.5"),
        ("solve corners.csv --no-such-option", "--no-such-option"),
        ("solve corners.csv --time-limit 3600 --out nowhere/r.json", "does not exist"),
        ("solve corners.csv --time-limit 3600 --out .", "folder"),
        ("solve corners.csv --time-limit 3600 --out corners.csv", "also an input"),
        ("shortlist corners.csv", "not a Hedgeroute result"),
        ("report missing.json --out r.html", "missing.json"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_bad_input_gives_status_2_and_its_cause(run, line, cause):
    status, out, err = run(line)
    assert (status, out) == (2, "") and cause in err
    assert [path.name for path in Path().iterdir()] == ["corners.csv"]


def test_a_fault_of_our_own_is_not_mistaken_for_unserved_stops(run, monkeypatch):
    monkeypatch.delenv("HEDGEROUTE_DEBUG")
    monkeypatch.setattr("hedgeroute.inputs.read.read_problem", lambda *_, **__: 1 / 0)
    status, _, err = run("solve corners.csv")
    assert status == 3 and "ZeroDivisionError" in err and "Traceback" not in err


@pytest.mark.parametrize(
    ("line", "expected"),
    [("", (None, True)), ("--no-browser --port 9000", (9000, False)), ("app --port=1", (1, True))],
)
def test_the_dashboard_is_the_default_command(run, monkeypatch, line, expected):
    launched = []
    monkeypatch.setattr("hedgeroute_dashboard.launch.launch", lambda *arguments: launched.append(arguments))
    assert run(line).status == 0 and launched == [expected]


def test_the_table_marks_plans_that_cost_more_at_best_than_another_at_worst(run):
    tours = (["ab", "cd"], ["ac", "bd"])
    plans = [{"routes": [{"stops": list(stops)} for stops in tour]} for tour in tours]
    Path("plans.json").write_text(json.dumps({"plans": plans}), "utf-8")
    law = "--demand-as '100%: 0.9 | 100%..140%: 0.1' --demand-model recourse"
    header, *rows = run(f"evaluate corners.csv plans.json --capacity 10 {law}").out.splitlines()
    assert "at best" in header and header.endswith("Surely beaten")
    assert [row.split()[-1] for row in rows] == ["no", "yes"]


def test_a_plan_that_an_unplanned_weight_would_overload_exits_with_1(run):
    Path("ice.csv").write_text("id,x,y,Weight (kg),Ice (kg)\na,1,1,100,700\nb,1,2,100,700", "utf-8")
    command = "solve ice.csv --depot 0,0 --capacity 1000 --iterations 20"
    doubted = run(command)
    assert doubted.status == 1 and "may overload" in doubted.err
    assert run(f"{command} --column 'demand=Weight (kg)+Ice (kg)'").status == 0
