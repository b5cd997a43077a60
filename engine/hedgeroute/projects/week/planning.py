"""Planning the week as a project's background job."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from hedgeroute.decide.week.pricing import assembled
from hedgeroute.decide.week.result import WeekResult
from hedgeroute.problem.result import Plan
from hedgeroute.problem.week_days import week_of
from hedgeroute.projects import changes
from hedgeroute.projects.job_files import FoundWeek, Request
from hedgeroute.projects.project import Project
from hedgeroute.projects.week import shelf

if TYPE_CHECKING:
    from hedgeroute.search.solve import Progress

LABEL = "Plan the week"
# In the notebook: why the last search has left no week.
MISHAP = "week mishap"


def request(project: Project, scheduler: str | None = None) -> Request:
    """It goes on from the week as it stands."""
    shelf.refuse_if_under_way(project)
    start = FoundWeek(terms=week_of(project.table))
    if project.week:
        week = shelf.shelved(project)
        start = start.replace(visits=week.visits, plans=shelf.chosen_plans(week))
    return Request(problem=project.table, settings=project.settings, week=start, scheduler=scheduler)


def run(
    asked: Request,
    post: Callable[[FoundWeek], None],
    on_progress: Callable[["Progress"], None],
    stop: threading.Event,
) -> None:
    """The week is posted before its front is looked for, so Stop then keeps it."""
    from hedgeroute.decide.week.front import with_front
    from hedgeroute.decide.week.planning import plan_week

    assert asked.week
    table, terms, settings = asked.problem, asked.week.terms, asked.settings
    has_front = any(own.fills is not None and own.container is not None for own in table.stops)
    share = 0.5 if has_front else 1.0

    def reporter(first: float) -> Callable[["Progress"], None]:
        return lambda progress: on_progress(
            progress._replace(share=first + share * progress.share, result=None)
        )

    start = (
        assembled(table, terms, settings, asked.week.visits, asked.week.plans) if asked.week.visits else None
    )
    week = plan_week(
        table, terms, settings, start=start, on_progress=reporter(0.0), stop=stop, scheduler=asked.scheduler
    )
    post(found_in(week))
    if has_front and not stop.is_set():
        post(found_in(with_front(week, reporter(share), stop)))


def found_in(week: WeekResult) -> FoundWeek:
    plans = {day: Plan(routes=changes.lean([plan])[0].routes) for day, plan in week.plans.items()}
    return FoundWeek(terms=week.week, visits=week.visits, plans=plans, front=week.front, notices=week.notices)


def with_found(project: Project, found: FoundWeek, asked: Request | None = None) -> Project:
    """It is stale from the start if the project has changed since it was `asked` for."""
    is_stale = asked is not None and not (
        asked.problem == project.table and changes.prices_alike(asked.settings, project.settings)
    )
    return shelf.with_week(
        project, found.terms, found.visits, found.plans, found.front, found.notices, is_stale
    )


def with_mishap(project: Project, text: str) -> Project:
    others = {name: entry for name, entry in project.notebook.items() if name != MISHAP}
    return project.replace(notebook=others | ({MISHAP: text} if text else {}))
