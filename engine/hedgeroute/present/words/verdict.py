"""What is said of a plan at first sight. Plain text."""

from typing import NamedTuple

from hedgeroute.decide.advice.explain import more_or_less
from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.present.words.summaries import unserved_lines
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.describe import guess_note
from hedgeroute.problem.wording.headline import headline, how_often
from hedgeroute.util.text import counted

_MOST_WARNINGS = 3


class Verdict(NamedTuple):
    """The `remarks` say what it leans on, how the plan stands to others, and whether its roads are guessed."""

    sentence: str
    remarks: tuple[str, ...]
    warnings: tuple[str, ...]


def verdict(advice: Advice, plan: Plan, with_remedies: bool = False, day: str = "") -> Verdict:
    """By the plan's stress test, if it has one. Remedies take trial searches."""
    problem = advice.result.problem
    plan, suggestion = (
        advice.tested([plan, advice.plan]) if plan.stress else (advice.result.plan(plan.id), advice.plan)
    )
    if plan.id == suggestion.id:
        standing = advice.bought
    else:
        standing = f"The suggestion is {formats.plan_title(suggestion)}. {headline(suggestion, problem, day)}"
    remedies = [remedy.sentence for remedy in advice.remedies] if with_remedies else []
    more = len(plan.violations) - _MOST_WARNINGS
    warnings = [
        *unserved_lines(plan, problem),
        *_skipped(advice, plan),
        *plan.violations[:_MOST_WARNINGS],
        f"It breaks {more:,} more of the limits." if more > 0 else "",
        " ".join([advice.shortcoming, *remedies]),
        *plan.notes[:_MOST_WARNINGS],
    ]
    remarks = (advice.caveat(plan), standing, guess_note(problem))
    return Verdict(headline(plan, problem, day), tuple(filter(None, remarks)), tuple(filter(None, warnings)))


def _skipped(advice: Advice, plan: Plan) -> list[str]:
    """A stop that is on a route, and yet is mostly driven past."""
    if not (advice.days and plan.metrics.get("skip_penalty")):
        return []
    stops = (advice.tested([plan])[0].stress or {})["stops"]
    return [
        f"It is too late for {formats.stop_names([stop['stop']], advice.result.problem)} "
        f"{how_often(stop['late'])}, and drives past."
        for stop in stops
        if stop["late"] > 0.5
    ][:_MOST_WARNINGS]


def against_today(problem: Problem, plan: Plan, today: Plan) -> str:
    """Both are rated on the same days, or neither is."""
    cost = "average_cost" if "average_cost" in plan.metrics.keys() & today.metrics.keys() else "cost"
    gap = more_or_less(plan.metrics[cost], today.metrics[cost], problem)
    gained = len(today.unserved) - len(plan.unserved)
    serves = (
        f"serves {counted(abs(gained), 'stop')} {'more' if gained > 0 else 'fewer'}, and " if gained else ""
    )
    return f"The routes driven today: {headline(today, problem)} This plan {serves}costs {gap}."
