"""Plans in order, by the figures of the exact pricer."""

from collections.abc import Sequence

from hedgeroute.metrics import METRICS
from hedgeroute.result import Plan, Result


def compared_on(result: Result) -> tuple[str, ...]:
    """The metrics that span the result's front and that all its plans have."""
    names = result.settings.front_metrics
    return tuple(name for name in names if all(name in plan.metrics for plan in result.plans))


def rank(plan: Plan, objectives: Sequence[str]) -> tuple[float, ...]:
    """Sorts the best first: within the limits, serving most, and then by each objective in turn."""
    figures = (-plan.metrics[name] if METRICS[name].maximise else plan.metrics[name] for name in objectives)
    return (bool(plan.violations), *plan.shortfall, *figures)


def serving_most(plans: Sequence[Plan]) -> list[Plan]:
    """Those that keep the limits, if any do, and leave out the least: leaving customers out is no saving."""
    best = min((rank(plan, ()) for plan in plans), default=())
    return [plan for plan in plans if rank(plan, ()) == best]
