"""A stress test's figures in words."""

from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan
from hedgeroute.wording import formats

_TROUBLES = {
    "overflow_days": "Days with an overflow",
    "late_days": "Days with a late stop",
    "overtime_days": "Days with overtime",
}


def stress_row(plan: Plan, problem: Problem, brief: bool = False) -> dict[str, str]:
    """By label. ± is half a 95% confidence interval."""
    if not (figures := plan.stress):
        return {}
    share_error, cost_error = max(figures["failure_free_error"], 0.001), figures["mean_cost_error"]
    row = {
        "Days without trouble": f"{formats.percent(figures['failure_free'])} ±{share_error:.1%}",
        "Average cost": formats.money(figures["mean_cost"], problem)
        + (f" ±{formats.number(cost_error)}" * (cost_error > 0)),
        "Cost on a bad day (1 in 20)": formats.money(figures["cost_percentiles"]["95"], problem),
    }
    if "worst_case" in figures:
        worst, best = figures["worst_case"], figures["best_case"]
        row["Without trouble, worst to best case"] = formats.percent_range(
            worst["failure_free"], best["failure_free"]
        )
        if not brief:
            costs = dict.fromkeys(formats.money(case["mean_cost"], problem) for case in (best, worst))
            row["Average cost, best to worst case"] = " to ".join(costs)
    return (
        row if brief else row | {label: formats.percent(figures[name]) for name, label in _TROUBLES.items()}
    )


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
