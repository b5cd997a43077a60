"""Each printed sentence is true, and short enough to say aloud."""

import ast
import re
from pathlib import Path

import pytest

import hedgeroute.inputs
from hedgeroute import Plan, Settings, VehicleType, advise, evaluate
from hedgeroute.cli import main
from hedgeroute.decide.advice.explain import more_or_less, plan_labels
from hedgeroute.decide.advice.shortlist import Picking, pick
from hedgeroute.inputs.preview import without_flags
from hedgeroute.present.charts.front import front_chart
from hedgeroute.present.report import report_page
from hedgeroute.present.words.assumptions import assumptions
from hedgeroute.present.words.how_sure import how_sure
from hedgeroute.present.words.stress_figures import stress_rows
from hedgeroute.present.words.summaries import unserved_lines
from hedgeroute.present.words.verdict import verdict
from hedgeroute.problem.result import Unserved
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.headline import headline, how_often
from tests.build import plan_of, problem_of
from tests.decide.test_advice import LINE, ONE, TWO, line
from tests.present.made_up import priced, three_plans, town
from tests.present.reading import Page

FLAG = re.compile(r"(?<![\w-])--[a-z]")
# No page can give the options that lead to these.
ONLY_IN_A_TERMINAL = (
    "Name one server for addresses",
    "--profile, --truck-weight",
    "--history-as, --history-full",
)


@pytest.mark.parametrize(
    ("share", "words"),
    [
        (0.0004, "on fewer than one day in 1,000"),
        (0.0081, "on one day in 120"),
        (0.05, "on one day in 20"),
        (0.13, "on one day in eight"),
        (0.34, "on one day in three"),
        (0.35, "on four days in ten"),
        (0.94, "on nine days in ten"),
        (0.97, "nearly every day"),
        (1, "every day"),
    ],
)
def test_a_share_of_days_is_said_as_people_say_it(share, words):
    assert how_often(share) == words


def test_the_headline_has_one_cost_and_one_figure_of_reliability():
    metrics = {"cost": 3211, "average_cost": 3240, "good_days": 0.87, "belief": 0.7, "day_belief": 0.15}
    plan, problem = plan_of([1], [2], [3]).replace(metrics=metrics), town(currency="CHF")
    assert headline(plan, problem) == "Three vehicles, 3,240 CHF a day. Expect trouble on one day in eight."
    assert (
        advise(line(plans=[TWO])).headline
        == "Two vehicles, a cost of 44 a day. No simulated day had trouble."
    )
    assert advise(line(3, demand_model="typical")).headline == "One vehicle, a cost of 24 a day."


def test_the_first_line_says_what_is_left_out_or_broken():
    assert "a day, leaving out stop 3." in advise(line(plans=[plan_of([1, 2])])).headline
    assert "It breaks 1 limit." in advise(line(plans=[ONE], min_belief=0.99)).headline
    left = [Unserved(stop=stop.id, reason="", optional=at > 2) for at, stop in enumerate(town().stops[:4])]
    plan = Plan(routes=(), unserved=left, metrics={"cost": 0})
    assert headline(plan, town()).endswith("leaving out 3 stops and 1 optional stop.")


def test_the_first_sight_makes_no_search_and_the_grounds_hold_the_rest(monkeypatch):
    advice = advise(line("3: 0.5 | 4: 0.5", [ONE]))
    with monkeypatch.context() as patch:
        for slow in ("remedies", "searches"):
            patch.setattr(f"hedgeroute.decide.advice.suggestion.{slow}", None)
        said = verdict(advice, advice.given.plans[0])
    assert said.warnings == ("No plan found runs without trouble on 95% of days.",)
    sure = how_sure(advice, advice.plan)
    assert "Chance to fit" in [card.label for card in sure.cards] and "correlation 0.5" in sure.what_ifs[1]
    assert sure.method == ("Plan p1 is the most reliable plan found on 10,000 simulated days.",)


def test_the_commands_lead_with_the_headline(tmp_path, capsys):
    line().save(file := tmp_path / "result.json")
    assert main(["shortlist", str(file)]) == 0
    first, grounds = capsys.readouterr().err.split("How sure is this?")
    assert first.startswith(f"Suggested: Plan p1. {advise(line()).headline}\n")
    assert "correlation" in grounds and "correlation" not in first


def test_of_plans_that_tie_on_simulated_days_the_safest_is_the_most_reliable():
    figures = [(100, 0.8, 0.5), (110, 1, 0.7), (120, 1, 1), (115, 1, 0.8), (118, 1, 0.9)]
    plans = [
        Plan(id=str(cost), routes=(), metrics={"average_cost": cost, "good_days": days, "credibility": level})
        for cost, days, level in figures
    ]
    labels = plan_labels(plans, suggested=plans[1])
    assert [plan_id for plan_id, label in labels.items() if "most reliable" in label] == ["120"]


@pytest.mark.parametrize(
    ("travel", "words"),
    [("100%..110%", "It is too late for stop 2 every day, and drives past."), (None, "It runs late.")],
)
def test_a_stop_that_is_always_skipped_is_not_called_served(travel, words):
    problem = problem_of(LINE[:3], stops=[{"service": 10}, {"closes": 15}], travel_as=travel)
    result = evaluate(problem, [plan_of([1, 2])], Settings(time_model="skip", iterations=20))
    text = Page(report_page(result, sections=[])).text
    assert words in text and "serves all" not in text


def test_each_reason_stands_beside_its_own_stops():
    problem = problem_of([(x, 0) for x in range(9)])
    left = [Unserved(stop=str(stop), reason=f"Reason {min(stop, 7)}.") for stop in range(1, 9)]
    lines = unserved_lines(Plan(routes=(), unserved=left), problem)
    assert lines[:2] == ["Not served: stop 1. Reason 1.", "Not served: stop 2. Reason 2."]
    assert lines[5:] == ["Not served, for other reasons: stop 6, stop 7 and stop 8."]
    advice = advise(evaluate(problem, [plan_of(range(3, 9)).replace(unserved=left[:2])]))
    assert list(verdict(advice, advice.plan).warnings) == lines[:2]


def test_a_range_of_averages_is_not_taken_for_the_best_and_the_worst_day():
    advice = advise(priced())
    rows = list(stress_rows(advice.result.problem, advice.tested([advice.plan]), brief=True))
    assert rows[2:] == ["Average day", "That average at best and worst", "Bad day (1 in 20)"]


@pytest.mark.parametrize("gap", [-0.004, 0.004])
def test_what_rounds_to_nothing_is_neither_more_nor_less(gap):
    assert (formats.money(gap, town()), more_or_less(100 + gap, 100, town())) == ("$0.00", "the same")
    advice = advise(line(3, [ONE, TWO], demand_model="typical"))
    near = advice.result.plan("p2").replace(metrics=advice.plan.metrics | {"cost": 24 + abs(gap) / 1e4})
    assert how_sure(advice, near).cards[-1].value == "Nothing"


def test_the_report_keeps_its_grounds_folded_and_asks_nothing_of_its_reader():
    source = report_page(priced(plans=three_plans(), iterations=20))
    in_sight = Page(re.sub(r"(?s)<details.*", "", source)).text
    assert "The roads are guessed" in in_sight and not re.search("correlation|simulated days", in_sight)
    text = Page(source.split('<section id="settings"')[0]).text
    assert text.count("(correlation 0.5)") == 1
    assert not re.search(r"load a map|Roads tab|\+under|[-+]\$0\.00\b", text) and not FLAG.search(text)


def test_vehicles_that_differ_only_in_name_are_described_once():
    fleet = [
        VehicleType(name=name, count=1, capacity=room, max_stops=9, max_distance=80)
        for name, room in zip("ABC", (50, 60, 50), strict=True)
    ]
    text = dict(assumptions(town(fleet=fleet, load_unit="kg"), Settings()))["Fleet"]
    assert text == (
        "A and C: one vehicle of each, carrying 50 kg, at $1.00 a km. "
        "Each makes at most 9 stops. Each drives at most 80 km. "
        "B: one vehicle, carrying 60 kg, at $1.00 a km. It makes at most 9 stops. It drives at most 80 km."
    )


def test_a_range_that_starts_at_the_usual_figure_goes_up_to_its_other_end():
    times = dict(assumptions(town(travel_as="70%..100%: 0.5 | 100%..180%: 0.5"), Settings()))["Times"]
    assert "up to 30% less in 50% of cases, and up to 80% more in 50% of cases" in times


def test_faulty_plans_have_marks_of_their_own_and_are_never_called_good():
    result = line("3: 0.2 | 4: 0.8", [ONE, TWO, plan_of([1, 2])], min_belief=0.001)
    advice = advise(result)
    plans = [*advice.result.plans, advice.plan.replace(id="p4", violations=["Too long."])]
    marks = {one.name: one for one in front_chart(plans, result.problem, "good_days", "cost").data}
    faulty = [marks[name] for name in ("Fails on most days", "Leaves stops unserved", "Breaks a limit")]
    assert [own.customdata[0][0] for own in faulty] == ["p1", "p3", "p4"]
    assert len({own.marker.symbol for own in faulty} - {None}) == 3
    assert "good" not in pick(advice, Picking(within=500)).about.lower()


def messages(tree):
    """Every string that is not a docstring, with a word in place of each value."""
    inner = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            inner.update(map(id, node.values))
            yield "".join(part.value if isinstance(part, ast.Constant) else "X" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in inner:
            yield node.value


def test_no_reader_gives_a_page_an_option_of_the_command_line():
    files = [
        file for file in Path(hedgeroute.inputs.__file__).parent.rglob("*.py") if file.name != "preview.py"
    ]
    texts = (text for file in files for text in messages(ast.parse(file.read_text("utf-8"))))
    with_flags = [text for text in texts if FLAG.search(text) and not text.startswith(ONLY_IN_A_TERMINAL)]
    assert len(with_flags) > 25
    assert [text for text in with_flags if FLAG.search(without_flags(text))] == []


def test_a_sampling_error_too_slight_to_matter_is_left_out():
    advice = advise(priced())
    [plan] = advice.tested([advice.plan])
    plans = [plan.replace(stress=plan.stress | {"mean_cost": 3026, "mean_cost_error": e}) for e in (0.07, 4)]
    assert ["±" in cell for cell in stress_rows(advice.result.problem, plans)["Average day"]] == [False, True]
