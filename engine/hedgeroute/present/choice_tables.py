"""Stress tests, calls and suggested places as rows of plain text."""

from collections.abc import Sequence
from typing import Any

from hedgeroute.decide.calls import Call
from hedgeroute.decide.criteria import label
from hedgeroute.decide.edits import Placement
from hedgeroute.metrics import METRICS
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan
from hedgeroute.wording import formats

Row = dict[str, str]


def figure_rows(problem: Problem, plans: Sequence[Plan]) -> dict[str, list[str]]:
    """By label, each plan's figure."""
    rows = {
        METRICS[name].label: [formats.plan_metric(plan, name, problem) for plan in plans]
        for name in formats.shown_metrics(plans)
    }
    if all(tests := [plan.stress or {} for plan in plans]):
        rows["Days without trouble"] = [formats.percent(test["failure_free"]) for test in tests]
        rows["Average cost of a day"] = [formats.money(test["mean_cost"], problem) for test in tests]
    if any(plan.unserved for plan in plans):
        rows["Stops not served"] = [str(len(plan.unserved)) for plan in plans]
    if any(plan.violations for plan in plans):
        rows["Limits broken"] = [str(len(plan.violations)) for plan in plans]
    return rows


def stress_rows(problem: Problem, plans: Sequence[Plan]) -> dict[str, list[str]]:
    """By label, each stress-tested plan's figure with its sampling error. Troubles that no plan has are left out."""
    tests = [plan.stress or {} for plan in plans]

    def share(test: dict[str, Any], name: str) -> str:
        error = max(round(100 * test[f"{name}_error"], 1), 0.1)
        return formats.percent(test[name]) + (f" ±{error:g}" if 0.001 <= test[name] < 1 else "")

    def amount(test: dict[str, Any], name: str, metric: str = "vehicles") -> str:
        mean, error = formats.metric_value(metric, test[name], problem), test[f"{name}_error"]
        return f"{mean} ±{formats.number(float(f'{error:.1g}'))}" if error else mean

    def money(value: float) -> str:
        return formats.money(value, problem)

    rows = {"Days without trouble": [share(test, "failure_free") for test in tests]}
    cases = [(test["worst_case"], test["best_case"]) for test in tests if "best_case" in test]
    if cases:
        rows["… from worst to best case"] = [
            formats.percent_range(worst["failure_free"], best["failure_free"]) for worst, best in cases
        ]
    rows["Average cost of a day"] = [amount(test, "mean_cost", "cost") for test in tests]
    if cases:
        rows["… from best to worst case"] = [
            " to ".join(dict.fromkeys((money(best["mean_cost"]), money(worst["mean_cost"]))))
            for worst, best in cases
        ]
    rows["Cost of a bad day (1 in 20)"] = [money(test["cost_percentiles"]["95"]) for test in tests]
    for days, days_label, mean, mean_label, metric in (
        ("overflow_days", "Days with an overflow", "overflows", "Overflows a day", "vehicles"),
        ("late_days", "Days with a late stop", "late_stops", "Late stops a day", "vehicles"),
        ("overtime_days", "Days with overtime", "overtime", "Overtime a day", "window_penalty"),
    ):
        if any(test[days] for test in tests):
            unit = " (min)" if mean == "overtime" and problem.geographic else ""
            rows[days_label] = [share(test, days) for test in tests]
            rows[mean_label + unit] = [amount(test, mean, metric) for test in tests]
    if all("window_penalty" in test for test in tests):
        rows[METRICS["window_penalty"].label] = [amount(test, "window_penalty") for test in tests]
    rows["Gap between routes"] = [formats.plan_metric(p, "range", problem) for p in plans]
    rows["… day by day"] = [amount(test, "daily_range", "distance") for test in tests]
    return rows


def trouble_rows(problem: Problem, plan: Plan) -> list[Row]:
    """The stops where a stress-tested plan goes wrong, worst first, with the share of days."""
    route_of = {stop: number for number, route in enumerate(plan.routes, start=1) for stop in route.stops}
    stops = (plan.stress or {})["stops"]
    kinds = {
        name: title
        for name, title in (("overflow", "Overflows"), ("late", "Late"))
        if any(s[name] for s in stops)
    }
    return [
        {"Stop": label(problem, stop["stop"]), "Route": str(route_of[stop["stop"]])}
        | {title: formats.percent(stop[name]) for name, title in kinds.items()}
        for stop in stops
    ]


def call_rows(problem: Problem, calls: Sequence[Call]) -> list[Row]:
    def advice(call: Call) -> str:
        if not call.if_high:
            return ""
        where = "a spare vehicle" if call.if_high.route is None else f"route {call.if_high.route + 1}"
        return (
            f"Move {'it' if call.if_high.stop == call.stop else label(problem, call.if_high.stop)} to {where}"
        )

    return [
        {
            "Customer": label(problem, call.stop),
            "Route": str(call.route + 1),
            "Risk now": formats.percent(call.risk),
            "If low": formats.percent(call.risk_if_low),
            "If high": formats.percent(call.risk_if_high),
            "Saves": formats.money(call.saving, problem) if call.saving else "",
            "If high, then": advice(call),
        }
        for call in calls
    ]


def placement_text(problem: Problem, place: Placement) -> tuple[str, str]:
    """Where the stop would go, and what that would do."""
    if place.route is None:
        where = f"Its own {place.vehicle_type if len(problem.fleet) > 1 else 'vehicle'}"
    else:
        where = f"Route {place.route + 1}, " + (
            f"after {label(problem, place.after)}" if place.after else "first"
        )
    effects = [f"cost {'+' if place.cost_change > -0.005 else ''}{formats.money(place.cost_change, problem)}"]
    if sure := formats.sureness(place.metrics):
        effects.append(f"{sure[0].lower()} {sure[1]}")
    if place.violations:
        effects.append("breaks a limit")
    return where, ", ".join(effects)
