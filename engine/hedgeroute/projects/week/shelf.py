"""One day of the week is open: the project's own problem and plans are that day's. The others lie on a shelf.

So whatever shows or changes a project sees an ordinary day.
"""

from collections.abc import Mapping

from hedgeroute.decide.week.result import Tradeoff, Visits
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.fitting import conditions_within
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.week import Week
from hedgeroute.problem.week_days import week_of
from hedgeroute.projects import changes, days
from hedgeroute.projects.desk import with_marks_on
from hedgeroute.projects.handover import Handover
from hedgeroute.projects.project import DayWork, KeptDay, KeptWeek, Project
from hedgeroute.projects.week.table import table_of
from hedgeroute.util.errors import InputError

SOURCE = "The week"
# The pages' entries that name a day's plans, or belong to its driving.
_OWN_ENTRIES = {
    *("edits", "compared plans", "thresholds", "report notes", "report alternatives", "routes driven today"),
    *(days.CLOSED, days.EARLIER, days.LIVE, days.REOPENED),
}
_OWN_FIELDS = list(DayWork.model_fields)


def week_in(project: Project) -> KeptWeek:
    if project.week is None:
        raise InputError("This project has no planned week.")
    return project.week


def _chosen_plan(project: Project) -> Plan | None:
    """That which stands for the open day in the week."""
    if project.chosen in project.plan_by_id:
        return project.plan_by_id[project.chosen]
    return Handover(project).plan if project.plans else None


def shelved(project: Project) -> KeptWeek:
    """The week with all of its days, the open one too."""
    week = week_in(project)
    return week.with_day(_put_away(project, week.day(week.open_day)))


def chosen_plans(week: KeptWeek) -> dict[int, Plan]:
    """Of a week whose days are all shelved."""
    return {day.day: plan for day in week.days for plan in day.plans if plan.id == day.chosen}


def _put_away(project: Project, day: KeptDay) -> KeptDay:
    plan, own = _chosen_plan(project), {name: getattr(project, name) for name in _OWN_FIELDS}
    notebook = {name: entry for name, entry in project.notebook.items() if name in _OWN_ENTRIES}
    return day.replace(**own | {"notebook": notebook, "chosen": plan and plan.id})


def showing(project: Project, day: int | None) -> Project:
    """With that day open. With None, the board shows the whole week."""
    week = week_in(project)
    if day in (None, week.open_day):
        return project.replace(week=week.replace(shows_all=day is None))
    if day not in week.terms.driving_days or table_of(week).day(week, day) is None:
        raise InputError(f"Nobody is visited on {week.terms.name(day)}. Move a customer there first.")
    return changes.verified(opened(project, shelved(project).replace(open_day=day, shows_all=False)))


def opened(project: Project, week: KeptWeek) -> Project:
    """The project of a week whose days are all shelved. If its open day has no visits, the first that has is opened."""
    table, count = table_of(week), project.assumptions + 1
    found = ((day, table.day(week, day)) for day in (week.open_day, *week.terms.driving_days))
    number, problem = next(((day, own) for day, own in found if own), (0, None))
    if problem is None:
        return _without_days(project, week.table)
    day = week.day(number)

    def recounted(assumptions: int) -> int:
        """The count never goes back, since what the pages have worked out is filed under it."""
        return count if assumptions == day.assumptions else min(assumptions, count - 1)

    shared = {name: entry for name, entry in project.notebook.items() if name not in _OWN_ENTRIES}
    emptied = KeptDay(day=number, out_of_service=day.out_of_service)
    own = {name: getattr(day, name) for name in _OWN_FIELDS} | {
        "problem": problem,
        "settings": changes.suited(problem, project.settings),
        "conditions": conditions_within(day.conditions, problem),
        "notebook": shared | day.notebook,
        "runs": [run.replace(assumptions=recounted(run.assumptions)) for run in day.runs],
        "assumptions": count,
        "priced_at": recounted(day.priced_at),
        "week": week.with_day(emptied).replace(open_day=number),
    }
    return changes.rescored(project.replace(**own))


def with_table(project: Project, table: Problem) -> Project:
    """With other customers, fleet or roads. Each day keeps its customers and routes, as far as they are left."""
    if project.week is None:
        return changes.with_assumptions(project, table, project.settings)
    week = shelved(project)
    visits = {stop: own for stop, own in week.visits.items() if stop in table.index_of}
    return opened(project, week.unpriced().replace(table=table, visits=visits, is_stale=True))


def with_plans(project: Project, week: KeptWeek, plans: Mapping[int, Plan | None]) -> Project:
    """The days of `plans` have other customers or loads now. Of their earlier plans they keep the starred ones."""
    made = project.plans_made
    for number, plan in plans.items():
        day = week.day(number).unpriced()
        kept, chosen = [own for own in day.plans if own.id in day.stars], None
        if plan:
            made += 1
            chosen = f"p{made}"
            kept += changes.lean([Plan(id=chosen, routes=plan.routes, source=SOURCE)])
            day = with_marks_on(day, chosen)
        week = week.with_day(day.replace(plans=kept, chosen=chosen, runs=(), shortlist=()))
    return opened(project.replace(plans_made=made), week)


def with_week(
    project: Project,
    terms: Week,
    visits: Visits,
    plans: Mapping[int, Plan],
    front: tuple[Tradeoff, ...] = (),
    notices: tuple[str, ...] = (),
    is_stale: bool = False,
) -> Project:
    """With a week that has just been planned, in place of any other. It is shown whole."""
    first = terms.driving_days[0]
    earlier = shelved(project) if project.week else None
    kept = earlier.days if earlier else [_put_away(project, KeptDay(day=first))]
    week = KeptWeek(
        table=project.table,
        terms=terms,
        visits={stop: own for stop, own in visits.items() if stop in project.table.index_of},
        days=kept,
        open_day=earlier.open_day if earlier else first,
        front=() if is_stale else front,
        notices=notices,
        is_stale=is_stale,
    )
    return with_plans(project, week, {day: plans.get(day) for day in terms.driving_days})


def with_terms(project: Project, terms: Week) -> Project:
    """For the next week that is planned. The planned one keeps its own, and its figures."""
    if terms == week_of(project.table):
        return project
    table = project.table.replace(week=terms)
    if project.week is None:
        return changes.with_assumptions(project, table, project.settings)
    return project.replace(week=project.week.replace(table=table))


def without_week(project: Project) -> Project:
    refuse_if_under_way(project)
    return _without_days(project, project.table)


def refuse_if_under_way(project: Project) -> None:
    if not project.week and project.today:
        raise InputError("A day is under way. Close it on Today first.")
    if project.week and (out := next((day for day in shelved(project).days if day.today), None)):
        raise InputError(f"{project.week.terms.name(out.day)} is under way. Close it on Today first.")


def _without_days(project: Project, table: Problem) -> Project:
    notebook = {name: entry for name, entry in project.notebook.items() if name not in _OWN_ENTRIES}
    bare = project.replace(
        week=None, plans=(), runs=(), stars=(), shortlist=(), chosen=None, conditions=Conditions()
    )
    return changes.with_assumptions(bare.replace(notebook=notebook), table, project.settings)
