"""A plan in a line, and plans in the order in which people look for them. Plain text."""

from collections.abc import Collection, Mapping

from hedgeroute.analysis.pool.ranking import compared_on, rank
from hedgeroute.analysis.simulation.rating import RATINGS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording import formats

_MOST_REASONS = 5


def option(plan: Plan, problem: Problem, brief: bool = False) -> str:
    """For a list to pick from."""
    if "good_days" in plan.metrics:
        cost, share = (formats.plan_metric(plan, name, problem) for name in RATINGS)
        figures = f"{cost}, {share}" if brief else f"{cost} a day, {share} without trouble"
        return f"{formats.plan_title(plan)} ({figures})"
    return f"{formats.plan_title(plan)} ({formats.plan_metric(plan, 'cost', problem)})"


def marks(labels: Mapping[str, str], stars: Collection[str], chosen: str | None) -> dict[str, str]:
    """By id, for the plans that have any."""
    found = {
        plan_id: ("★" if plan_id in stars else "", "chosen" if plan_id == chosen else "", label)
        for plan_id, label in labels.items()
    }
    return {plan_id: " · ".join(filter(None, own)) for plan_id, own in found.items() if any(own)}


def best_first(result: Result, marked: Collection[str | None] = ()) -> list[Plan]:
    """The `marked` plans, then the front, then the rest."""
    objectives = compared_on(result)
    return sorted(result.plans, key=lambda p: (p.id not in marked, not p.on_front, rank(p, objectives)))


def unserved_lines(plan: Plan, problem: Problem) -> list[str]:
    """A line for each reason for which stops are left out."""
    reasons: dict[str, list[str]] = {}
    for left in plan.unserved:
        reasons.setdefault(left.reason, []).append(left.stop)
    lines = [
        f"Not served: {formats.stop_names(stops, problem)}. {reason}" for reason, stops in reasons.items()
    ]
    if rest := [stop for stops in list(reasons.values())[_MOST_REASONS:] for stop in stops]:
        lines[_MOST_REASONS:] = [f"Not served, for other reasons: {formats.stop_names(rest, problem)}."]
    return lines
