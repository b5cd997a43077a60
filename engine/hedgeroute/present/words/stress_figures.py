"""A stress test's figures in words."""

from collections.abc import Sequence
from typing import Any

from hedgeroute.problem.metrics import METRICS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.wording import formats

_TROUBLES = (
    ("overflow_days", "Days with an overflow", "overflows", "Overflows a day"),
    ("late_days", "Days with a late stop", "late_stops", "Late stops a day"),
    ("overtime_days", "Days with a late return", "overtime", "Time over the limit a day"),
)

_SLIGHT = 1e-4


def stress_rows(problem: Problem, plans: Sequence[Plan], brief: bool = False) -> dict[str, list[str]]:
    """By label, each stress-tested plan's figure. Troubles that no plan has are left out.

    ± is half a 95% confidence interval, left out where it is too slight to matter.
    """
    tests = [plan.stress or {} for plan in plans]

    def share(test: dict[str, Any], name: str) -> str:
        error = max(round(100 * test[f"{name}_error"], 1), 0.1)
        return formats.percent(test[name]) + (f" ±{error:g}" if 0.001 <= test[name] < 1 else "")

    def amount(test: dict[str, Any], name: str, metric: str = "vehicles") -> str:
        mean, error = formats.metric_value(metric, test[name], problem), test[f"{name}_error"]
        return (
            f"{mean} ±{formats.number(float(f'{error:.1g}'))}"
            if error > max(1e-6, _SLIGHT * test[name])
            else mean
        )

    def between(test: dict[str, Any], first: str, last: str, name: str, metric: str) -> str:
        ends = (formats.metric_value(metric, test[case][name], problem) for case in (first, last))
        return " to ".join(dict.fromkeys(ends))

    has_cases = all("worst_case" in test for test in tests)
    rows = {METRICS["good_days"].label: [share(test, "failure_free") for test in tests]}
    if has_cases:
        rows["That share at worst and best"] = [
            between(test, "worst_case", "best_case", "failure_free", "good_days") for test in tests
        ]
    rows[METRICS["average_cost"].label] = [amount(test, "mean_cost", "cost") for test in tests]
    if has_cases:
        rows["That average at best and worst"] = [
            between(test, "best_case", "worst_case", "mean_cost", "cost") for test in tests
        ]
    rows["Bad day (1 in 20)"] = [formats.money(test["cost_percentiles"]["95"], problem) for test in tests]
    if brief:
        return rows
    for days, days_label, mean, mean_label in _TROUBLES:
        if any(test[days] for test in tests):
            unit = " (min)" if mean == "overtime" and problem.geographic else ""
            rows[days_label] = [share(test, days) for test in tests]
            rows[mean_label + unit] = [amount(test, mean) for test in tests]
    if all("window_penalty" in test for test in tests):
        rows[METRICS["window_penalty"].label] = [amount(test, "window_penalty") for test in tests]
    rows[METRICS["daily_range"].label] = [amount(test, "daily_range", "distance") for test in tests]
    return rows


def main_rows(rows: dict[str, list[str]]) -> dict[str, list[str]]:
    """Of `stress_rows`: the headline's two figures, and how often each kind of trouble comes."""
    main = (
        METRICS["good_days"].label,
        METRICS["average_cost"].label,
        *(own[1] for own in _TROUBLES),
    )
    return {label: rows[label] for label in main if label in rows}


def trouble_spots(plan: Plan, problem: Problem, most: int = 5) -> list[str]:
    """The stops where things go wrong most often."""
    spots = []
    for stop in (plan.stress or {}).get("stops", [])[:most]:
        shares = {"the vehicle overflows": stop["overflow"], "it is reached late": stop["late"]}
        facts = [
            f"{what} on {formats.percent(share)} of days" for what, share in shares.items() if share >= 0.001
        ]
        if facts:
            spots.append(f"At {formats.stop_names([stop['stop']], problem)}, {', and '.join(facts)}.")
    return spots
