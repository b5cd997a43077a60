"""Each rule of a working day on a case that can be checked by hand. tests/mixed has them all together."""

import numpy as np
import pytest
from pytest import approx

from hedgeroute import InputError, Plan, Result, Route, Settings, evaluate, stress, whom_to_call
from hedgeroute.analysis.pool.repricing import repriced
from hedgeroute.models import reloading, running_law
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.unserved import reason_alone
from hedgeroute.problem.route.driving import Hold, on_board, overflow, take_on
from hedgeroute.problem.route.traffic import Traffic
from hedgeroute.problem.settings import Level
from tests.build import plan_of, problem_of, whole_route

LINE = [(0, 0), (10, 0), (20, 0), (30, 0)]
TIP = [{"id": "tip", "x": 25, "y": 0, "service": 10}]
LUNCH = {"break_length": 30, "break_from": 100, "break_to": 160}


def priced(problem, *routes, **settings):
    return evaluate(problem, [plan_of(*routes)], Settings(**settings)).plans[0]


def played(problem, *routes, together=None, **settings):
    result = evaluate(problem, [plan_of(*routes)], Settings(**settings))
    return stress(result, 4000, together=together).plans[0].stress


def schedule(plan):
    return [(call.kind, call.place, call.starts, call.leaves) for call in plan.routes[0].schedule]


def test_a_first_stop_can_be_late_unless_the_papers_assumption_is_asked_for():
    problem = problem_of([(0, 0), (60, 0)], stops=[{"closes": 5, "service": "1..2"}])
    assert whole_route(problem).metrics["skip_penalty"] == 120
    assert whole_route(problem, first_stop_on_time=True).metrics["skip_penalty"] == 0
    assert played(problem, [1], first_stop_on_time=True)["failure_free"] == 0


@pytest.mark.parametrize("service", ["5", "5..5.01"])
def test_under_skip_a_vehicle_leaves_later_to_keep_within_its_longest_duration(service):
    stops = [{"closes": 290, "service": service}, {"opens": 300, "closes": 400, "service": service}]
    problem = problem_of([(0, 0), (10, 0), (12, 0)], stops=stops, vehicle={"max_duration": 120})
    plan = priced(problem, [1, 2])
    assert (plan.violations, plan.metrics["cost"]) == ((), 24)
    assert played(problem, [1, 2])["failure_free"] == 1


def test_under_soft_windows_the_depots_closing_binds():
    problem = problem_of(LINE[:2], stops=[{"opens": 100, "closes": 120}], depot={"closes": 50})
    result = evaluate(problem, [plan_of([1])], Settings(travel_gamma=(1, 0.5, 0.5)))
    assert schedule(result.plans[0])[-1][2] == approx(50, abs=1e-3)
    assert any("back late on about half" in notice for notice in result.notices)
    closed = problem.replace(depots=[problem.depots[0].replace(closes=15)])
    assert priced(closed, [1], travel_gamma=(1, 0.5, 0.5)).violations == (
        "Route 1 is back at 20, after its day ends at 15.",
    )


def test_whom_to_call_and_the_stress_test_agree_on_returning_when_full():
    problem, settings = problem_of(LINE[:3], [10, "0: 0.5 | 3: 0.5"], 10), {"demand_model": "recourse"}
    for when_full, risk in (("return", 0), ("continue", 0.5)):
        calls = whom_to_call(problem, plan_of([1, 2]), Settings(when_full=when_full, **settings))
        assert max((call.risk for call in calls), default=0) == approx(risk, abs=0.03)
        assert played(problem, [1, 2], when_full=when_full, **settings)["overflow_days"] == approx(
            risk, abs=0.03
        )


def test_earliness_and_lateness_have_weights_of_their_own():
    def pricer(**weights):
        return Pricer(problem, Settings(travel_gamma=(1, 0.25, 0), **weights))

    problem = problem_of([(0, 0), (20, 0)], stops=[{"opens": 4, "closes": 6}])
    early, late = (
        pricer(**weights).route(["1"], waits=[0]).metrics["window_penalty"]
        for weights in ({"late_weight": 0}, {"early_weight": 0})
    )
    assert 0 < early < late and early + late == approx(0.244612, abs=1e-6)
    assert pricer(early_weight=50).route(["1"]).waits[0] > pricer().route(["1"]).waits[0]


def test_tedjini_example_1_as_two_kinds_of_day():
    def kind(name, mass, times):
        legs = zip("0123", "1230", times[::2], strict=True)
        arcs = [{"origin": a, "destination": b, "time": time} for a, b, time in legs]
        return {
            "name": name,
            "mass": mass,
            "arcs": arcs,
            "services": dict(zip("123", times[1::2], strict=True)),
        }

    kinds = [
        kind("slow", 0.6, ["15..20", "20..25", "40..50", "30..35", "10..20", "15..20", "10..15"]),
        kind("quick", 0.4, ["15..20", "20..25", "25..30", "20..30", "10..15", "15..20", "10..15"]),
    ]
    stops = [{"opens": opens, "closes": closes} for opens, closes in [(5, 30), (40, 95), (80, 120)]]
    problem = problem_of(LINE, stops=stops, depot={"closes": 200}, day_kinds=kinds)
    assert [visit.late for visit in Pricer(problem).timeline(Route(stops=list("123")))] == [
        (0, 0),
        (0, 0),
        (0, 0.6),
        (0, 0),
    ]
    assert whole_route(problem).metrics["skip_penalty"] == approx(0.6 * 60)
    metrics = whole_route(problem, time_model="on-time").metrics
    assert (metrics["on_time"], metrics["on_time_at_most"]) == (0.4, 1)
    assert played(problem, [1, 2, 3])["worst_case"]["failure_free"] == approx(0.4, abs=0.03)


def test_a_route_that_is_late_at_typical_times_can_have_the_belief_asked():
    problem = problem_of(LINE[:2], stops=[{"closes": 15}], travel_as="100%: 0.9 | 1000%: 0.1")
    assert priced(problem, [1], min_on_time=0.9).violations == ()
    assert priced(problem, [1], min_on_time=0.95).violations == (
        "Route 1 meets all its windows with belief 90%, below 95%.",
    )
    reason = reason_alone(Pricer(problem, Settings(min_on_time=(0.5, 1))), "1", Level(on_time=1))
    assert "belief 90%, below 100%" in reason


def test_past_its_budget_the_belief_of_being_on_time_is_a_true_bound(monkeypatch):
    points = [(np.sqrt(n) * 7, n) for n in range(9)]
    problem = problem_of(points, vehicle={"shift_end": 52}, travel_as="100%: 0.6 | 110%..150%: 0.4")
    exact = whole_route(problem, time_model="on-time").figures["on_time"]
    monkeypatch.setattr(running_law, "MOST_STATES", 8)
    monkeypatch.setattr(running_law, "_CELLS", 8)
    rough = whole_route(problem, time_model="on-time").figures["on_time"]
    assert exact.error == 0 and 0 < exact.value < 1 and abs(rough.value - exact.value) <= rough.error > 0


def test_a_day_with_a_tip_and_lunch():
    vehicle = {"trips": 2, "ends_empty": True, "cost_per_hour": 60, **LUNCH}
    problem = problem_of(LINE, [6, 4, 7], 10, stops=[{"service": 30}] * 3, vehicle=vehicle, reloads=TIP)
    plan = priced(problem, [1, 2, "tip", 3, "tip"])
    assert schedule(plan) == [
        ("start", "0", 0, 0),
        ("visit", "1", 10, 40),
        ("visit", "2", 50, 80),
        ("reload", "tip", 85, 95),
        ("break", "3", 100, 130),
        ("visit", "3", 130, 160),
        ("reload", "tip", 165, 175),
        ("end", "0", 200, 200),
    ]
    assert (plan.routes[0].stops, plan.violations) == (("1", "2", "3"), ())
    assert [plan.metrics[name] for name in ("trips", "wages", "cost")] == [2, 200, 260]
    pricer = Pricer(problem)
    assert reloading.completed(pricer, ["1", "2", "3"]) == plan.routes[0].path
    assert [(visit.trip, visit.load) for visit in pricer.timeline(plan.routes[0])][1:6] == [
        (1, 10),
        (1, 10),
        (2, 0),
        (2, 7),
        (2, 7),
    ]
    assert priced(problem, [1, "tip", 2, 0, 3]).violations == (
        "Route 1 reloads at 0, where 'vehicle' may not.",
        "Route 1 makes 3 trips, above the limit of 2.",
        "Route 1 does not unload after its last stop.",
    )
    result = evaluate(problem, [plan])
    again = Result.from_json(result.to_json())
    assert (again.version, again.plans) == (2, result.plans)


@pytest.mark.parametrize(
    ("stop", "shift", "kinds"),
    [
        ({"service": 140}, 0, "start visit end"),
        ({"service": 141}, 101, "start break visit end"),
        ({"service": 141, "closes": 120}, 101, "start visit end"),
        ({"service": 141}, 161, "start visit end"),
        ({"service": 141, "opens": 200}, 0, "start visit end"),
        ({"service": 141}, 100, "start break visit end"),
        ({"service": 145}, 0, "start visit break end"),
    ],
)
def test_when_a_break_is_owed(stop, shift, kinds):
    plan = priced(problem_of(LINE[:2], stops=[stop], vehicle={"shift_start": shift, **LUNCH}), [1])
    assert " ".join(call[0] for call in schedule(plan)) == kinds and not plan.violations


def test_a_day_that_goes_without_its_break_says_so():
    def notes(stop, shift):
        problem = problem_of(LINE[:2], stops=[stop], vehicle={"shift_start": shift, **LUNCH})
        return " ".join(priced(problem, [1]).notes)

    assert "no break: none fits in its window" in notes({"service": 141, "closes": 120}, 101)
    assert "no break: it sets out after " in notes({"service": 400}, 161)
    assert notes({"service": 141}, 161) == notes({"service": 400}, 101) == ""


def test_a_stored_plan_that_gains_a_break_says_so_with_both_prices():
    def stored(**rule):
        vehicle = {"shift_start": 101, "cost_per_hour": 60, **rule}
        return evaluate(
            problem_of(LINE[:2], stops=[{"service": 141}], vehicle=vehicle),
            [Plan(routes=[Route(stops=["1"])])],
        )

    (notice,) = repriced(stored().replace(problem=stored(**LUNCH).problem)).notices
    assert "now takes a break that it went without, and costs 211" in notice and "cost 181" in notice


def test_the_start_cuts_paid_waiting_and_no_more():
    stops = [{"closes": 50}, {"opens": 100}]
    assert whole_route(problem_of(LINE[:3], stops=stops, vehicle={"cost_per_hour": 60})).leaves == 40
    overtime = {"overtime_after": 100, "overtime_per_hour": 60}
    price = whole_route(problem_of(LINE[:3], stops=stops, vehicle=overtime))
    assert (price.leaves, price.metrics["wages"]) == (20, 0)


def test_a_rule_that_a_model_lacks_is_refused_by_name_or_gets_the_nearest_model():
    problem = problem_of(LINE[:2], stops=[{"closes": 50, "service": "1..2"}], vehicle=LUNCH)
    with pytest.raises(
        InputError, match="skip model cannot plan for a break. The nearest that can is on-time"
    ):
        Pricer(problem, Settings(time_model="skip"))
    assert Pricer(problem).settings.time_model == "on-time"


def test_the_pace_changes_in_mid_leg_and_later_never_arrives_earlier():
    traffic, leaves = Traffic([(60, 2), (120, 0.5)]), np.linspace(0, 200, 401)
    assert traffic.arrival(np.array([0, 50, 100]), 20).tolist() == approx([20, 80, 125])
    assert (np.diff(traffic.arrival(leaves, 45)) > 0).all()
    assert traffic.departure(traffic.arrival(leaves, 45), 45) == approx(leaves, abs=1e-7)


def test_an_overflow_in_any_measure_goes_to_the_nearest_tip():
    stops = [{"loads": {"volume": 3}}, {"loads": {"volume": "1: 0.75 | 4: 0.25"}}]
    problem = problem_of(
        LINE[:3], [1, 1], 10, stops=stops, vehicle={"capacities": {"volume": 5}}, reloads=TIP
    )
    figures = played(problem, [1, 2], demand_model="typical")
    assert (figures["overflow_days"], figures["mean_cost"]) == approx((0.25, 42.5), rel=0.08)


@pytest.mark.parametrize("seed", range(5))
def test_the_two_forms_of_the_load_agree_and_an_overflow_leaves_one_that_fits(seed):
    delivered, picked = np.random.default_rng(seed).integers(0, 9, (2, 6, 2, 50)).astype(float)
    hold = start = Hold(*np.zeros((2, 2, 50)))
    for count in range(6):
        trips, after = overflow(hold, delivered[count], picked[count], np.full((2, 1), 20.0))
        was_fitting, hold = (hold.peak <= 20).all(axis=0), take_on(hold, delivered[count], picked[count])
        assert hold.peak == approx(on_board(start, delivered[: count + 1], picked[: count + 1]).max(axis=0))
        assert ((trips > 0) == (hold.peak > 20).any(axis=0)).all() and (
            after.peak[:, was_fitting] <= 20
        ).all()


def test_the_belief_of_the_day_multiplies_within_each_kind_of_day():
    kinds = [{"name": "calm", "mass": 0.5, "cases": [{"1": 1, "2": 1}]}, {"name": "busy", "mass": 0.5}]
    problem = problem_of(LINE[:3], ["5: 0.8 | 11: 0.2"] * 2, 10, day_kinds=kinds)
    plan = priced(problem, [1], [2], min_day_belief=0.85)
    assert (plan.metrics["belief"], plan.metrics["day_belief"]) == approx((0.9, 0.82))
    assert plan.violations == ("All routes fit together with belief 82%, below 85%.",)


def test_demands_that_rise_together_keep_their_own_laws():
    problem = problem_of(LINE[:3], ["normal(10, 2)"] * 2, 24)
    for together, expected in ((0, 0.0786), (0.5, 0.1241), (1, 0.1587)):  # the sum is normal
        assert played(problem, [1, 2], together=together)["overflow_days"] == approx(expected, abs=0.015)


def test_facts_replace_the_models_times_and_amounts_and_break_no_limit():
    underway = {"started_at": 0, "now": 70, "facts": [{"place": "1", "done_at": 60, "amount": 8}]}
    stops = [{"closes": 20}, {"closes": 80}]
    problem = problem_of(LINE[:3], [2, "1: 0.7 | 3: 0.3"], 10, stops=stops, vehicle={"underway": underway})
    plan = priced(problem, [1, 2], min_belief=0.5)
    assert (plan.violations, plan.metrics["belief"], schedule(plan)[2][2]) == ((), 0.7, 70)
    assert played(problem, [1, 2], min_belief=0.5)["overflow_days"] == approx(0.3, abs=0.03)
    assert "does not begin with what 'vehicle' has done: 1" in priced(problem, [2, 1]).violations[0]
    assert "no route for 'vehicle'" in evaluate(problem, [Plan(routes=[])]).plans[0].violations[0]
