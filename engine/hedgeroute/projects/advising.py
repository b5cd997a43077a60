"""Advice on a project, under the thresholds and options that were set on its pages."""

from collections.abc import Hashable, Iterable
from typing import Any

from hedgeroute.analysis.distance.attributes import Weights
from hedgeroute.analysis.simulation.rating import RATINGS, is_uncertain
from hedgeroute.decide.advice.criteria import Threshold
from hedgeroute.decide.advice.shortlist import USUAL_COUNT, Picking, Picks, pick
from hedgeroute.decide.advice.suggestion import Advice, advise
from hedgeroute.present.words import summaries
from hedgeroute.problem.result import Result
from hedgeroute.problem.wording.formats import plan_title, shown_metrics
from hedgeroute.projects.project import Project
from hedgeroute.util.errors import InputError

OVER_CHEAPEST = "over cheapest"
_USUAL_OPTIONS = {"count": USUAL_COUNT, "start": "best", "within": None, "least": 0.0}


def advice_on(project: Project | None, pool: Result, memory: dict[Hashable, Any] | None = None) -> Advice:
    """`pool` is the project's, or without a project any result."""
    if project is None:
        return advise(pool, memory=memory)
    return advise(pool, thresholds=thresholds(project, pool), conditions=project.conditions, memory=memory)


def thresholds(project: Project, pool: Result) -> list[Threshold]:
    """Those on figures that the plans have, the latest last."""
    saved = _entry(project, "thresholds")
    names = [*shown_metrics(pool.plans), *(RATINGS if is_uncertain(pool.problem, pool.settings) else ())]
    over = [Threshold(metric="cost", off_best=saved[OVER_CHEAPEST])] if OVER_CHEAPEST in saved else []
    return over + [Threshold(metric=name, limit=saved[name]) for name in saved if name in names]


def weights(project: Project) -> Weights:
    """As saved, or the usual ones if the columns that they name are gone."""
    try:
        return Weights(**_entry(project, "distance weights")).checked(project.problem)
    except InputError:
        return Weights()


def shortlist_options(project: Project) -> dict[str, Any]:
    """`start` is `best` for the suggestion, `front`, `stars` or `any`."""
    return _USUAL_OPTIONS | _entry(project, "shortlist")


def picking(project: Project, advice: Advice) -> Picking:
    options = shortlist_options(project)
    start = options["start"]
    return Picking(
        options["count"],
        options["within"],
        weights(project),
        tuple(plan.id for plan in advice.passing if start == "stars" and plan.id in project.stars),
        None if start == "front" else options["least"] or None,
        keep_best=start != "any",
        along_front=start == "front",
    )


def picks(project: Project, advice: Advice) -> Picks:
    """The project's shortlist. The advice remembers the latest."""
    asked = advice, picking(project, advice)
    if advice.memory.get("picked for") != asked:
        advice.memory["picks"], advice.memory["picked for"] = pick(*asked), asked
    return advice.memory["picks"]


def plan_options(project: Project, advice: Advice, brief: bool = False) -> dict[str, str]:
    """For a list to pick from: each plan in a line, by id. Marked plans are looked for most, and come first."""
    plans = summaries.best_first(
        advice.result, {advice.plan.id, project.chosen, *project.stars, *project.shortlist}
    )
    return {
        plan.id: ("★ " if plan.id in project.stars else "") + summaries.option(plan, project.problem, brief)
        for plan in plans
    }


def marked_plans(project: Project, in_view: Iterable[str]) -> dict[str, str]:
    """The titles of a short list to pick from, which needs no advice: the marked plans and the shortlist."""
    named = (plan.id for plan in project.plans if plan.name)
    ids = dict.fromkeys([*in_view, *project.stars, *named, *project.shortlist])
    plans = (plan for plan in project.plans if plan.id in ids)
    return {
        plan.id: f"★ {plan_title(plan)}" if plan.id in project.stars else plan_title(plan) for plan in plans
    }


def _entry(project: Project, name: str) -> dict[str, Any]:
    entry = project.notebook.get(name)
    return entry if isinstance(entry, dict) else {}
