import itertools
import json
import random

import numpy as np
import pytest

from hedgeroute.analysis.pool.evaluate import evaluate
from hedgeroute.analysis.simulation.replay import PlanReplay, RouteReplay, replay
from hedgeroute.inputs.history.learn_from_days import learn_from_days
from hedgeroute.inputs.history.records import read_history
from hedgeroute.inputs.history.training_days import training_days
from hedgeroute.inputs.read import read_problem
from hedgeroute.problem.journal import ClosedDay, Past, Served
from hedgeroute.problem.settings import Settings
from hedgeroute.search.solve import solve
from hedgeroute.util.errors import InputError
from tests.build import plan_of
from tests.inputs.files import file, notices, read, refusal, workbook

BINS = "id,type,x,y\nD,depot,0,0\na,,0,1\nb,,1,1\n"
ONE_STOP = "id,type,x,y,demand\nD,depot,0,0,\na,,0,1,5\n"
FILLS = "id,date,fill\na,2025-01-01,60%\na,2025-01-02,60%\na,2025-01-03,100%\na,2025-01-04,unknown\n"


def demands(history, customers=BINS, **options):
    return [str(demand) for demand in read(customers, history=file(history), **options).demands]


def records(amounts):
    return "id,day,amount\n" + "".join(
        f"{id_},{day},{x}\n" for id_ in amounts for day, x in enumerate(amounts[id_])
    )


def test_bands_become_ranges_and_what_is_unknown_the_whole_range():
    assert demands(FILLS) == ["60..80: 0.4 | 100: 0.2 | 0..100: 0.4", "0..100"]
    assert demands(FILLS, history_full=5)[0] == "3..4: 0.4 | 5: 0.2 | 0..5: 0.4"
    assert demands(FILLS, "id,x,y,container\ndepot,0,0,\na,0,1,200")[0].startswith("120..160")
    assert "bands of 20" in notices(BINS, history=file(FILLS))


def test_triangles_and_frequencies():
    assert demands(FILLS, history_as="triangle")[0] == "triangle(36, 70, 100)"
    assert demands(records({"a": [4, 4, 4, 9]}), history_as="frequencies")[0] == "4: 0.75 | 9: 0.25"


def test_a_spreadsheet_stores_percentages_as_fractions():
    rows = [("id", "fill %"), ("a", 0.6), ("a", 0.6), ("a", 1), ("a", "?")]
    assert demands(workbook(Visits=rows)) == demands(FILLS)


def test_few_records_give_wider_sets():
    history = file(records({"a": [10, 12], "b": [10, 12] * 20}))
    few, many = read(BINS, history=history, history_as="triangle").demands
    assert few.least < many.least < 10 and 12 < many.most < few.most
    few, many = read(BINS, history=history).demands
    assert [demand.focals[-1].mass for demand in (few, many)] == pytest.approx([1 / 3, 1 / 41])


def test_merged_sets_still_bracket_the_records():
    amounts = [round(random.Random(day).gauss(50, 9), 1) for day in range(200)]
    focals = read(BINS, history=file(records({"a": amounts}))).demands[0].focals
    assert len(focals) == 11
    for limit in range(20, 90, 3):
        belief, plausibility = (
            sum(f.mass for f in focals if getattr(f, end) <= limit) for end in ("high", "low")
        )
        assert belief <= sum(amount <= limit for amount in amounts) / 200 <= plausibility


def test_a_customer_without_records_keeps_its_own_demand():
    assert demands(FILLS, "id,x,y,demand\ndepot,0,0,\na,0,1,\nb,1,1,7")[1] == "7"


def test_the_latest_days_are_held_back_whatever_the_row_order():
    history = "id,date,amount\na,1/2/2025,99\na,30/1/2025,5\na,29/1/2025,5\na,31/1/2025,5\n"
    assert demands(history, hold_back=0.25)[0] == "5: 0.75 | 0..10: 0.25"


@pytest.mark.parametrize(
    ("history", "cause"),
    [
        ("id,date,amount\nz,2025-01-01,5", "is a customer's id"),
        ("id,date,note\na,2025-01-01,5", "--column history.amount="),
        (FILLS.replace("100%", "full-ish"), "row 4 (a), column 'fill'"),
        (FILLS.replace("2025-01-03", "2025-13-03"), "row 4 (a), column 'date'"),
        ("id,date,amount\na,1/2/2025,5\na,3/3/2025,5\na,2/1/2025,5", "day or its month first"),
    ],
)
def test_faults_in_a_history(history, cause):
    assert cause in refusal(BINS, history=file(history))


def replayed(amounts, learnt_without=0.5, hold_back=0.5, routes=("ab",), customers=BINS, **options):
    history = file(records(amounts))
    problem = read(customers, capacity=10, history=history, hold_back=learnt_without, **options)
    return replay(evaluate(problem, [plan_of(*routes)]), read_history(history, problem), hold_back)


def test_replay_counts_the_days_that_surely_and_possibly_fitted():
    outcome = replayed({"a": [4, 4, 4, 4, 4, 7, "5..7", 6], "b": [4] * 8})
    (plan,) = outcome.plans
    assert plan.promised == pytest.approx((0.64, 1)) and plan.observed == (0.5, 0.75)
    assert outcome.rows()[0]["Did fit"] == "50% to 75%"
    assert json.loads(outcome.to_json())["plans"][0]["verdict"] == "too coarse to tell"


@pytest.mark.parametrize(
    ("later", "verdict"), [([5] * 4, "held"), ([9] * 4, "fell short"), ([5, 9, 5, 9], "short, within chance")]
)
def test_replay_says_whether_the_promise_held(later, verdict):
    assert replayed({"a": [4] * 4 + later, "b": [4] * 8}).plans[0].verdict == verdict


def test_a_day_without_a_record_takes_the_nearest_one():
    outcome = replayed({"a": [4] * 8, "b": [4, 4, 4, 4, 4, 9]})
    assert outcome.plans[0].observed == (0.25, 0.25) and "75% of the visits" in outcome.notices[1]


def test_replay_warns_when_it_tests_on_what_was_learnt():
    amounts = {"a": [4] * 8, "b": [4] * 8}
    assert "no fair test" in replayed(amounts, learnt_without=0).notices[-1]
    assert "no fair test" not in replayed(amounts).notices[-1]


@pytest.mark.parametrize("method", ["masses", "triangle", "frequencies"])
@pytest.mark.parametrize("asked", [None, 0.25, 0.5])
def test_the_days_that_were_learnt_from_are_never_replayed(method, asked):
    amounts = {"a": [4, 5, 3, 4, 5, 4, 9, 9], "b": [4, 3, 3, 4, 2, 5, 4, 4]}
    outcome = replayed(amounts, learnt_without=0.25, hold_back=asked, history_as=method)
    assert outcome.days == ("6", "7") and outcome.plans[0].observed == (0, 0)
    assert ("the first 6 days" in outcome.notices[-1]) == (asked != 0.25)


def test_training_days_are_found_after_an_edit_and_in_a_table_that_has_grown():
    amounts = {stop: [random.Random(f"{stop}{day}").randint(1, 9) for day in range(12)] for stop in "abc"}
    customers = BINS + "c,,2,1\n"
    problem = read(customers, history=file(records({stop: own[:7] for stop, own in amounts.items()})))
    history = read_history(file(records(amounts)), problem)
    edited = problem.replace(stops=[problem.stops[0].replace(demand="1..3"), *problem.stops[1:]])
    assert training_days(problem, history) == training_days(edited, history) == 7
    assert (
        training_days(problem.replace(stops=[s.replace(demand="1..9") for s in problem.stops]), history) == 0
    )


def test_closed_days_that_adjusted_the_demands_are_training_days():
    problem = read(ONE_STOP)
    served = [Served(stop="a", expected=5, amount=7)]
    past = Past(days=[ClosedDay(date="2025-01-02", promised=1, served=served)])
    learnt = learn_from_days(problem.replace(past=past))
    assert training_days(learnt, read_history(file(FILLS), learnt)) == 2


def test_no_promise_holds_on_the_days_that_it_was_learnt_from():
    assert replayed({"a": [4] * 8, "b": [4] * 8}, learnt_without=0).plans[0].verdict == "no fair test"


def test_a_credibility_is_not_judged_as_a_chance():
    outcome = replayed({"a": [4, 5, 3, 4, 4, 9, 9, 9], "b": [4] * 8}, history_as="triangle")
    assert outcome.plans[0].promised is None and outcome.plans[0].verdict == "no promise"
    assert "no share of days" in outcome.notices[-1]


@pytest.mark.parametrize(
    ("days", "bad_route", "verdict"),
    [
        (20, RouteReplay((0.6, 1), (0, 0)), "fell short"),
        (20, RouteReplay((0.6, 1), (0.1, 0.1)), "fell short"),
        (2, RouteReplay((0.6, 1), (0, 0)), "a route never fitted"),
        (20, RouteReplay((0, 1), (0, 0)), "a route never fitted"),
        (20, RouteReplay((0.6, 1), (0, 1)), "too coarse to tell"),
        (20, RouteReplay((0.6, 1), (0.5, 0.5)), "held"),
    ],
)
def test_good_routes_do_not_hide_a_bad_one(days, bad_route, verdict):
    routes = (bad_route, *[RouteReplay((0.6, 1), (1, 1))] * 4)
    promised, observed = (tuple(np.mean(column, axis=0)) for column in zip(*routes, strict=True))
    assert PlanReplay("p1", 0, days, promised, observed, bad_route.observed, routes).verdict == verdict


def test_a_route_that_never_fitted_is_not_too_coarse_to_tell():
    earlier = [4] * 7 + [11]
    amounts = {"a": earlier + [11] * 8} | {stop: earlier + ["4..11"] * 8 for stop in "bcdefghijk"}
    customers = "id,type,x,y\nD,depot,0,0\n" + "".join(f"{stop},,1,1\n" for stop in amounts)
    (plan,) = replayed(amounts, routes=amounts, customers=customers).plans
    assert plan.observed[1] > plan.promised[0] and plan.verdict == "fell short"


def days_of(labels, on_notice=None):
    table = "id,week,amount\n" + "".join(f"a,{label},1\n" for label in labels)
    return list(read_history(file(table), read(ONE_STOP), on_notice=on_notice).days)


@pytest.mark.parametrize(
    "labels",
    [
        ["2024-W52", "2025-W04", "2025-W10"],
        ["2024W52", "2025W4", "2025W10"],
        ["2025-W04-1", "2025-W04-5", "2025-W10-1"],
        ["KW 52/2024", "KW 4/2025", "KW 10/2025"],
        ["Week 52 2024", "Week 4 2025", "Week 10 2025"],
        ["2024-12", "2025-04", "2025-10"],
        ["2024.12", "2025.04", "2025.10"],
        ["Dec 2024", "Apr 2025", "Oct 2025"],
        ["W2", "W4", "W10"],
    ],
)
def test_weeks_and_months_sort_as_dates(labels):
    assert all(days_of(shuffled) == labels for shuffled in itertools.permutations(labels))


def test_labels_that_cannot_be_sorted_stay_as_written():
    told = []
    assert days_of(["W51", "W52", "W1"]) == ["W51", "W52", "W1"]
    assert days_of(["2025-W4", "2025-W04"]) == ["2025-W4"]
    assert days_of(["wet", "dry"], told.append) == ["wet", "dry"] and "first appear" in told[-1]
    with pytest.raises(InputError, match="'soon' is not a date like the others"):
        days_of(["2025-W04", "soon", "2025-W05"])


def test_a_vendors_exports_are_joined_below_their_titles():
    title = "Account: Hedgeford Parks\nPrinted: 06/30/2026\nSites: All\n\n"
    assets = '"Description","Serial","Capacity","Lat","Lng"\n'
    assets += '"Bandstand","7001","Tall","50.01","8"\n"Bandstand","7002","Tall","50.02","8"\n'
    visits = "Serial,Description,Capacity,Fullness Level at Collection,Collection Time\n"
    for day, level in enumerate(("20%", "60%", "80%", " Sensor - Unknown Fullness"), start=12):
        visits += (
            f"7001,Bandstand,Tall,{level},5/{day}/2026 7:05\n7002,Bandstand,Tall,40%,5/{day}/2026 7:09\n"
        )
    problem = read(title + assets, depot="centre", capacity=200, history=file(title + visits, "visits.csv"))
    first, second = ({focal.set_text for focal in demand.focals} for demand in problem.demands)
    assert first == {"20..40", "60..80", "80..100", "0..100"} and "40..60" in second


def test_the_berkeley_bins_go_from_their_exports_to_a_replay(published):
    folder = published / "real-files" / "berkeley-bins"
    visits = folder / "collections-2023-jan-jun.csv"
    problem = read_problem(
        folder / "assets.csv", depot="centre", capacity=2000, history=visits, hold_back=0.25
    )
    assert {focal.set_text for demand in problem.demands for focal in demand.focals} == {
        *("0..20", "20..40", "40..60", "60..80", "80..100", "100", "0..100")
    }
    result = solve(problem, Settings(min_belief=0.9, iterations=50, workers=1))
    plan = replay(result, read_history(visits, problem), hold_back=0.25).plans[0]
    assert not result.plans[0].unserved and plan.promised[0] >= 0.9 and plan.verdict != "fell short"
