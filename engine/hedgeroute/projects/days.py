"""A project through its day: under way, closed, and handed on to the next."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import date as Date
from datetime import datetime
from typing import Any

from pydantic import JsonValue

from hedgeroute.decide.day import mishaps, news
from hedgeroute.decide.day.closing import closing, next_date, with_closing, with_day
from hedgeroute.decide.day.day import Day
from hedgeroute.decide.day.loading import has_loading_lists
from hedgeroute.decide.day.tomorrow import EARLIER_PLAN, carried_plans, carried_settings
from hedgeroute.decide.day.tracking import day_of, track
from hedgeroute.inputs.formats.progress import Tick
from hedgeroute.inputs.orders import read_orders
from hedgeroute.inputs.tables.source import File, Notify, ignore
from hedgeroute.inputs.tables.times import DAY
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.day_log import Event
from hedgeroute.problem.fitting import conditions_within
from hedgeroute.problem.journal import ClosedDay
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.projects import changes
from hedgeroute.projects.project import Project
from hedgeroute.util.errors import InputError

CLOSED, EARLIER, TIED, LIVE = "closed day", "earlier routes", "goods are tied", "follows the clock"
REOPENED = "reopened day"
_EARLY = 120.0
_latest: list[tuple[Result, float, Result]] = []
# The pages' entries that hold whatever the day. The others name plans or customers.
_STANDING_ENTRIES = ("distance weights", "report sections", "history", TIED)


def begun(project: Project, plan_id: str, notify: Notify = ignore) -> Project:
    """The day follows the computer's clock if the plan is for about this time. Else it begins at its first start."""
    pool = changes.as_result(changes.rescored(project))
    routes = Pricer(pool.problem, pool.settings).plan(pool.plan(plan_id)).routes
    starts = min((route.schedule[0].starts for route in routes), default=0.0)
    ends = max((route.schedule[-1].starts for route in routes), default=0.0)
    is_live = pool.problem.geographic and (not starts or starts - _EARLY <= clock_time() <= ends)
    day = track(pool, plan_id, clock_time() if is_live else starts, tied=are_goods_tied(project))
    for notice in day.notices:
        notify(notice)
    if is_live:
        dated = day_of(day)
        day = replace(dated, log=dated.log.replace(date=Date.today().isoformat())).result
    return going_on(
        project.replace(notebook=for_another_day(project).notebook | {LIVE: is_live}), day, plan_id
    )


def are_goods_tied(project: Project) -> bool:
    """As the user has said, or as the day began. Else they are if loading lists put each order on one vehicle."""
    if TIED in project.notebook:
        return bool(project.notebook[TIED])
    today = project.today and project.today.problem.today
    return today.tied if today else has_loading_lists(project.problem)


def tracked(
    project: Project,
    progress: File | Iterable[Tick] = (),
    undone: Collection[Tick] = (),
    now: str | None = None,
    notify: Notify = ignore,
) -> Project:
    """A time `now` that is typed in stops the day from following the clock."""
    day = under_way(project)
    if now is not None:
        project = project.replace(notebook=project.notebook | {LIVE: False})
    tied = are_goods_tied(project)
    day = track(
        day, day.plans[0].id, time_now(project) if now is None else now, progress, tied=tied, undone=undone
    )
    for notice in day.notices:
        notify(notice)
    return going_on(project, day, day.plans[0].id)


def changed(project: Project, change: Callable[[Day], Day]) -> Project:
    """With an event more or less, at the time now."""
    day = day_of(under_way(project)).at(time_now(project))
    after = change(day)
    return project if after is day else project.replace(today=after.result)


def with_orders_from(
    project: Project, file: File, osrm: str | None = None, notify: Notify = ignore
) -> Project:
    return changed(
        project, lambda day: mishaps.ordered(day, read_orders(file, day.known, None, notify), osrm, notify)
    )


def following_the_clock(project: Project, is_live: bool) -> Project:
    """A clock that is stopped stays at the time now."""
    return project.replace(today=as_of_now(project), notebook=project.notebook | {LIVE: is_live})


def as_of_now(project: Project) -> Result:
    """The day as it stands. The clock moves it on without anything being stored."""
    stored, now = under_way(project), time_now(project)
    if stored.problem.today and stored.problem.today.log and stored.problem.today.now == now:
        return stored
    for known, at, day in list(_latest):
        if known is stored and at == now:
            return day
    day = day_of(stored).at(now).result
    _latest[:] = [(stored, now, day)]
    return day


def for_the_drivers(project: Project) -> Result:
    """The day's routes to hand out. One that has no ticks keeps the times that it was given."""
    day = as_of_now(project)
    pricer, plan = news.as_far_as_known(day, day.plans[0])
    return day.replace(problem=pricer.problem, plans=[plan])


def events(project: Project) -> tuple[Event, ...]:
    today = project.today and project.today.problem.today
    return today.log.events if today and today.log else ()


def under_way(project: Project) -> Result:
    if project.today is None:
        raise InputError("No day is under way in this project.")
    return project.today


def time_now(project: Project) -> float:
    today = under_way(project).problem.today
    stated = today.now if today else 0.0
    if not project.notebook.get(LIVE):
        return stated
    return max(stated, clock_time() + DAY * (clock_time() < stated - DAY / 2))


def clock_time() -> float:
    now = datetime.now()
    return 60.0 * now.hour + now.minute


def going_on(project: Project, day: Result, plan_id: str) -> Project:
    """With that plan of the day as the one being driven. It keeps the morning's id and name, as drivers know those."""
    driven = day_of(day, plan_id)
    if project.today:
        known_as = project.today.plans[0]
        driven = replace(driven, title=driven.title.replace(id=known_as.id, name=known_as.name))
    today, plan = driven.result, driven.title
    return project.replace(today=today, chosen=plan.id if plan.id in project.plan_by_id else project.chosen)


def closed(
    project: Project,
    progress: File | Iterable[Tick] = (),
    date: str | None = None,
    notify: Notify = ignore,
    **answers: Any,
) -> Project:
    """The project's own problem learns from the day. `answers` are the `amounts` and `confirmed` of `close_day`."""
    day, date = under_way(project), date or closing_date(project).isoformat()
    # The project's closed days may have been corrected since this one began.
    day = day.replace(
        problem=day.problem.replace(past=day.problem.past.replace(days=project.problem.past.days))
    )
    end = closing(day, day.plans[0].id, progress, date=date, **answers)
    for notice in end.notices:
        notify(notice)
    notebook = {name: own for name, own in project.notebook.items() if name != REOPENED}
    if _reopening(project).get("is earlier"):
        problem = with_day(project.problem, end.day)
    else:
        problem, level = (
            with_closing(project.problem, end),
            day.problem.today.level if day.problem.today else {},
        )
        notebook |= {CLOSED: end.day.date, EARLIER: _noted(end.plan.replace(metrics=level))}
    settings = carried_settings(project.problem, project.settings, problem, {}, notify)
    return changes.with_assumptions(project.replace(today=None, notebook=notebook), problem, settings)


def closing_date(project: Project) -> Date:
    """A day that was reopened keeps its own."""
    today = under_way(project).problem.today
    began = today.log.date if today and today.log else ""
    return next_date(project.problem, reopened_date(project) or began)


def reopened_date(project: Project) -> str:
    """Empty unless the day under way had been closed."""
    return str(_reopening(project).get("date", ""))


def _reopening(project: Project) -> dict[str, JsonValue]:
    noted = project.notebook.get(REOPENED)
    return noted if isinstance(noted, dict) else {}


def just_closed(project: Project) -> ClosedDay | None:
    """The day that was closed, until the next one is planned."""
    return next((day for day in project.problem.past.days if day.date == project.notebook.get(CLOSED)), None)


def for_another_day(project: Project) -> Project:
    """Ready for another day with the same customers."""
    return project.replace(
        notebook={name: own for name, own in project.notebook.items() if name not in (CLOSED, REOPENED)}
    )


def next_day(project: Project, problem: Problem, notify: Notify = ignore) -> Project:
    """A new project for a problem that was read with this one's carried over."""
    notebook = {name: project.notebook[name] for name in _STANDING_ENTRIES if name in project.notebook}
    if plans := starting_plans(project, problem):
        notebook[EARLIER] = _noted(plans[0])
    return Project(
        name=problem.name or project.name,
        problem=problem,
        settings=carried_settings(project.problem, project.settings, problem, {}, notify),
        conditions=standing_conditions(project, problem, notify),
        notebook=notebook,
    )


def starting_plans(project: Project, problem: Problem, plan_id: str | None = None) -> tuple[Plan, ...]:
    """For the next day's search. The first is that which was driven, or else chosen, or else suggested."""
    if plan_id is None and project.today:
        return carried_plans(project.today, None, problem)
    if plan_id is None and CLOSED in project.notebook and (driven := earlier_plan(project)):
        return carried_plans(
            Result(plans=[driven], settings=project.settings, problem=project.problem), None, problem
        )
    return carried_plans(changes.as_result(changes.rescored(project)), plan_id or project.chosen, problem)


def standing_conditions(project: Project, problem: Problem, notify: Notify = ignore) -> Conditions:
    """Pairs and avoided roads hold on any day. Pins and locks belong to one plan."""
    if project.conditions.pins:
        notify("The earlier day's pins and locks were not carried over.")
    kept = conditions_within(project.conditions.replace(pins=()), problem)
    if kept != Conditions():
        notify("Carried over: the stops to keep together or apart, and the roads to avoid.")
    return kept


def earlier_plan(project: Project) -> Plan | None:
    noted = project.notebook.get(EARLIER)
    try:
        return Plan(**noted).replace(name=EARLIER_PLAN) if isinstance(noted, dict) else None
    except InputError:
        return None


def _noted(plan: Plan) -> JsonValue:
    return plan.model_dump(mode="json", include={"routes", "metrics"}, exclude_defaults=True)
