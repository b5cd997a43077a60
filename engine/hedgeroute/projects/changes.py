"""Changes to a project that keep its pool of plans true to its assumptions."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from hedgeroute.analysis.pool.dealing import in_order
from hedgeroute.analysis.pool.evaluate import evaluate, gather
from hedgeroute.analysis.pool.repricing import repriced
from hedgeroute.models.choice import resolve
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fields.settings import DEMAND_SETTINGS, TIME_SETTINGS
from hedgeroute.problem.fitting import conditions_within, plan_within
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.settings import SEARCH_FIELDS, SOLVER_OPTIONS, Settings
from hedgeroute.projects.project import KeptWeek, Project
from hedgeroute.projects.week.table import followed, table_of
from hedgeroute.util.errors import InputError

MOST_PLANS = 400
# Random delays are set with the other travel times, so choosing a model leaves them.
_TIME_MODEL_FIELDS = tuple(name for name in TIME_SETTINGS if name != "travel_gamma")


def prices_alike(one: Settings, other: Settings) -> bool:
    return one.model_dump(exclude=SEARCH_FIELDS) == other.model_dump(exclude=SEARCH_FIELDS)


def with_assumptions(project: Project, problem: Problem, settings: Settings) -> Project:
    """Settings that the problem cannot support go back to their defaults. `rescored` then updates the plans."""
    settings = suited(problem, settings)
    if project.week:
        project, problem = _in_its_week(project, project.week, problem, settings)
    same = problem is project.problem and prices_alike(settings, project.settings)
    return project.replace(
        problem=problem,
        settings=settings,
        conditions=conditions_within(project.conditions, problem),
        assumptions=project.assumptions + (not same),
    )


def _in_its_week(
    project: Project, week: KeptWeek, day: Problem, settings: Settings
) -> tuple[Project, Problem]:
    """The project whose week has followed a change to its open day, and that day as the week now gives it."""
    if not prices_alike(settings, project.settings):
        week = week.unpriced().replace(is_stale=True)
    if day is not project.problem:
        week = followed(week, project.problem, day).unpriced()
        cut = table_of(week).day(week, week.open_day)
        day = cut if cut and cut != day else day
    return project.replace(week=week), day


def suited(problem: Problem, settings: Settings) -> Settings:
    """The settings, with as few as possible put back to their defaults so that they suit the problem."""
    groups = [(), DEMAND_SETTINGS, TIME_SETTINGS, DEMAND_SETTINGS + TIME_SETTINGS]
    for fields in (group + extra for group in groups for extra in ((), ("objectives",))):
        candidate = _with_defaults(settings, fields)
        try:
            resolve(problem, candidate)
        except InputError:
            continue
        return candidate
    return Settings()


def with_choices(problem: Problem, settings: Settings, choices: dict[str, Any]) -> Settings:
    """The settings after a user's choices. Raises InputError if the problem cannot support them.

    A model's options go back to their defaults when another model is chosen. The choice of solvers is kept apart.
    """
    stale = ["solver", *SOLVER_OPTIONS]
    for group in (DEMAND_SETTINGS, _TIME_MODEL_FIELDS):
        model = group[0]
        if model in choices:
            in_use, _ = resolve(problem, settings)
            wanted, _ = resolve(problem, suited(problem, _with_defaults(settings, group)))
            if (choices[model] or getattr(wanted, model)) != getattr(in_use, model):
                stale += group
    if choices.get("iterations"):
        stale.append("time_limit")
    chosen = _with_defaults(settings, stale).replace(**choices)
    resolve(problem, chosen)
    return chosen


def with_random_delays(
    problem: Problem, settings: Settings, gamma: tuple[float, float, float] | None
) -> Settings:
    """With gamma travel times and soft windows, or without. Raises InputError if the data has no windows."""
    settings = _with_defaults(settings, _TIME_MODEL_FIELDS).replace(travel_gamma=gamma)
    if gamma is None:
        return settings
    resolve(problem, settings.replace(objectives=("cost",)))
    # Without this objective nothing would hold a plan to the windows.
    others = (name for name in settings.objectives[:2] if name != "skip_penalty")
    return settings.replace(objectives=tuple(dict.fromkeys((*others, "window_penalty"))))


def _with_defaults(settings: Settings, names: Iterable[str]) -> Settings:
    defaults = Settings()
    return settings.replace(**{name: getattr(defaults, name) for name in names})


def rescored(project: Project) -> Project:
    """With every plan priced under the current assumptions."""
    if project.priced_at == project.assumptions:
        return project
    return project.replace(plans=lean(_priced(project, project.plans)), priced_at=project.assumptions)


def fitted(project: Project) -> Project:
    """With no plan visiting a place that is gone. Quicker than `rescored`, for those who need only the routes."""
    if project.priced_at == project.assumptions:
        return project
    return project.replace(plans=[plan_within(plan, project.problem) for plan in project.plans])


def verified(project: Project) -> Project:
    """With true figures, where the file was edited or priced by another release. The same object if they hold."""
    if project.priced_at != project.assumptions:
        return project
    true = repriced(as_result(project))
    if (plans := lean(true.plans)) == project.plans:
        return project
    count = project.assumptions + bool(true.notices)
    return project.replace(plans=plans, assumptions=count, priced_at=count)


def edit_steps(project: Project) -> dict[str, Any]:
    """By plan id: the `Draft.to_steps` of its edits by hand, which are not yet a plan of their own."""
    drafts = project.notebook.get("drafts")
    if not isinstance(drafts, dict):
        return {}
    return {plan_id: steps for plan_id, steps in drafts.items() if isinstance(steps, list)}


def unsaved_edits(project: Project) -> list[str]:
    """The ids of the plans whose routes those edits change."""
    return [
        plan_id
        for plan_id, steps in edit_steps(project).items()
        if plan_id in project.plan_by_id and steps and steps[0]["routes"] != steps[-1]["routes"]
    ]


def as_result(project: Project) -> Result:
    """The pool of a rescored project, with the models that were chosen for it."""
    settings, _ = resolve(project.problem, project.settings)
    return Result(plans=project.plans, settings=settings, problem=project.problem)


def with_plans(
    project: Project, plans: Sequence[Plan], source: str, priced: bool = False
) -> tuple[Project, list[str]]:
    """Adds plans to the pool and returns their ids there; one that it already holds keeps its id.

    `priced` says that their figures are already those of the current assumptions.
    """
    project = rescored(project)
    pool = dict(project.plan_by_id)
    # A search does not tell like vehicles apart, but a planner who swaps their routes has made another plan.
    are_named = (not priced or bool(Roster(project.problem).usual)) and all(
        route.vehicle for plan in plans for route in plan.routes
    )
    identity = partial(_identity, None if are_named else Roster(project.problem).kinds)
    id_of = {identity(plan): plan.id for plan in pool.values()}
    made, ids = project.plans_made, []
    for plan in plans if priced else _priced(project, [in_order(project.problem, own) for own in plans]):
        if (plan_id := id_of.get(identity(plan))) is not None:
            old = pool[plan_id]
            pool[plan_id] = old.replace(name=old.name or plan.name, best_at=plan.best_at or old.best_at)
        else:
            while f"p{made}" in pool or made == project.plans_made:
                made += 1
            plan_id = id_of[identity(plan)] = f"p{made}"
            pool[plan_id] = plan.replace(id=plan_id, source=source or plan.source, stress=None)
        ids.append(plan_id)
    marked = gather(Pricer(project.problem, project.settings), list(pool.values())).plans if pool else ()
    return project.replace(plans=lean(_bounded(project, marked, set(ids))), plans_made=made), ids


def with_name(project: Project, plan_id: str, name: str) -> Project:
    plans = (plan.replace(name=name.strip()) if plan.id == plan_id else plan for plan in project.plans)
    return project.replace(plans=tuple(plans))


def without_unmarked_plans(project: Project) -> Project:
    """A fresh start that keeps the starred, named and chosen plans."""
    kept = [p for p in project.plans if p.name or p.id in project.stars or p.id == project.chosen]
    return project.replace(plans=kept, runs=(), shortlist=(), assumptions=project.assumptions + 1)


def lean(plans: Iterable[Plan]) -> tuple[Plan, ...]:
    """Without their routes' schedules, which would be most of every save. The pricer gives them again."""
    return tuple(
        plan.replace(routes=[route.replace(schedule=()) for route in plan.routes])
        if any(route.schedule for route in plan.routes)
        else plan
        for plan in plans
    )


def _identity(kinds: Mapping[str, int] | None, plan: Plan) -> object:
    return frozenset(
        (kinds.get(str(route.vehicle_type)) if kinds else route.vehicle, route.path, route.waits)
        for route in plan.routes
    )


def _priced(project: Project, plans: Iterable[Plan]) -> tuple[Plan, ...]:
    bare = [plan_within(plan, project.problem) for plan in plans]
    return evaluate(project.problem, bare, project.settings).plans if bare else ()


def _bounded(project: Project, plans: Sequence[Plan], new: set[str]) -> list[Plan]:
    """Past the limit the oldest plans go, but never one that is marked, new or on the front."""
    marked = {*project.stars, *project.shortlist, project.chosen, *new}
    once_best = {plan_id for run in project.runs for plan_id in run.front}
    spare = [plan.id for plan in plans if not (plan.on_front or plan.name or plan.id in marked)]
    dropped = set(sorted(spare, key=once_best.__contains__)[: max(0, len(plans) - MOST_PLANS)])
    return [plan for plan in plans if plan.id not in dropped]
