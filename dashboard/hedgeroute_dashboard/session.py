"""This tab's view of the current project. The project on disk is the truth: every change is saved at once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from hedgeroute.errors import InputError
from hedgeroute.intake.samples import DEFAULT_SAMPLE, load_sample
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Result
from hedgeroute.runs import changes
from hedgeroute.runs.jobs import Job, workers
from hedgeroute.runs.project import Project, Run
from hedgeroute.runs.store import Conflict, Store, refuse_if_changed
from hedgeroute.settings import Settings

# What widgets show. When another tab changes these, this tab's widgets must start again from the project.
_EDITED_FIELDS = ("name", "problem", "settings", "conditions", "stars", "chosen", "notebook")
_SAMPLE_SECONDS = 5.0


@dataclass
class _Tab:
    project_id: str
    project: Project
    generation: int
    selection: list[str] = field(default_factory=list)
    last_run_seen: str | None = None
    ended_run: Run | None = None


def _tab() -> _Tab:
    return st.session_state["tab"]


def refresh() -> None:
    """Called as each rerun starts: opens a project, and takes in what jobs and other tabs have done."""
    if "tab" not in st.session_state:
        open_latest()
    tab = _tab()
    try:
        job().collect()
        _adopt(Store().load(tab.project_id))
    except InputError as error:
        copy_id = Store().create(tab.project)
        warn(f"{error} This tab's state has been saved as a new project.")
        open_project(copy_id)
        return
    last = tab.project.runs[-1] if tab.project.runs else None
    tab.ended_run = last if last and last.id != tab.last_run_seen else None
    tab.last_run_seen = last.id if last else None


def open_latest() -> None:
    """Opens the project named in the address, else the last one used, else the first sample."""
    asked = st.query_params.pop("project", None)
    for project_id in ([asked] if asked else []) + [entry.id for entry in Store().entries()]:
        try:
            open_project(project_id)
        except InputError as error:
            warn(f"{error} Nothing in it was changed, and another project has been opened.")
        else:
            return
    open_sample(DEFAULT_SAMPLE)


def _adopt(latest: Project) -> None:
    tab = _tab()
    if latest is not tab.project and any(
        getattr(latest, name) != getattr(tab.project, name) for name in _EDITED_FIELDS
    ):
        reset_widgets()
        if not st.session_state.get("warnings"):
            warn("This project was changed in another tab, and now shows that. Check your last step here.")
    tab.project = latest


def warn(message: str) -> None:
    """Shows plain text at the top of the page, on the next full rerun."""
    st.session_state.setdefault("warnings", []).append(message)


def take_warnings() -> list[str]:
    return st.session_state.pop("warnings", [])


def key(name: str) -> str:
    """A key for a widget or for page state, which starts afresh when the project is changed from outside."""
    return f"{name}-{_tab().generation}"


def reset_widgets() -> None:
    _tab().generation += 1


def project_id() -> str:
    return _tab().project_id


def project() -> Project:
    """Its `plans` may be out of date: read them through `pool()`."""
    return _tab().project


def problem() -> Problem:
    return project().problem


def settings() -> Settings:
    """As the user left them; `pool().settings` has the models that were chosen."""
    return project().settings


def open_project(project_id: str) -> None:
    opened = Store().load(project_id)
    Store().mark_used(project_id)
    generation = _tab().generation + 1 if "tab" in st.session_state else 0
    last_run = opened.runs[-1].id if opened.runs else None
    st.session_state["tab"] = _Tab(project_id, opened, generation, last_run_seen=last_run)


def new_project(problem: Problem, settings: Settings | None = None, name: str = "") -> None:
    """Opens a new project. The old one stays in the project menu."""
    suited = changes.suited(problem, settings or Settings())
    open_project(
        Store().create(Project(name=name or problem.name or "Untitled", problem=problem, settings=suited))
    )
    workers.prepare()


def open_sample(sample: str) -> None:
    problem, settings = load_sample(sample)
    new_project(problem, settings.replace(time_limit=_SAMPLE_SECONDS))


def change(edit: Callable[[Project], Project], **overwrites: Any) -> None:
    """Saves an edit of the latest project, unless another tab has changed a field in `overwrites`."""
    tab = _tab()

    def guarded(latest: Project) -> Project:
        refuse_if_changed(tab.project, latest, overwrites)
        _adopt(latest)
        return edit(latest)

    try:
        tab.project = Store().change(tab.project_id, guarded)
    except Conflict as conflict:
        warn(str(conflict))


def update(**fields: Any) -> None:
    """Sets the project's `name`, `conditions`, `stars`, `chosen` or `shortlist`."""
    if any(getattr(project(), name) != value for name, value in fields.items()):
        change(lambda latest: latest.replace(**fields), **fields)


def set_problem(problem: Problem, settings: Settings | None = None) -> None:
    """The plans stay, and are re-scored when next read."""
    wanted = settings or project().settings
    if changes.suited(problem, wanted) != wanted:
        warn("The model or the objectives did not suit the changed data, and are back at their defaults.")
    overwrites = {"problem": problem} | ({"settings": settings} if settings else {})
    change(
        lambda latest: changes.with_assumptions(latest, problem, settings or latest.settings), **overwrites
    )
    _expect_a_solve()


def set_settings(settings: Settings) -> None:
    if settings != project().settings:
        change(lambda latest: changes.with_assumptions(latest, latest.problem, settings), settings=settings)
        _expect_a_solve()


def _expect_a_solve() -> None:
    if not job().is_running:
        workers.prepare()


def recall(name: str, default: Any = None) -> Any:
    return project().notebook.get(name, default)


def remember(name: str, value: Any) -> None:
    """Keeps a page's own entry with the project. It must be plain JSON: lists, not tuples."""
    if recall(name) != value:
        change(lambda latest: latest.replace(notebook=latest.notebook | {name: value}))


def pool() -> Result:
    """All plans of all runs and edits, priced under the current assumptions. It may hold none."""
    if project().priced_at != project().assumptions:
        with st.spinner("Re-scoring the plans under the new assumptions"):
            change(changes.rescored)
    return changes.as_result(project())


def add_plans(plans: Sequence[Plan], source: str) -> list[str]:
    """Prices plans into the pool, and returns their ids there."""
    ids: list[str] = []

    def add(latest: Project) -> Project:
        grown, ids[:] = changes.with_plans(latest, plans, source)
        return grown

    change(add)
    return ids


def name_plan(plan_id: str, name: str) -> None:
    change(lambda latest: changes.with_name(latest, plan_id, name))


def star(plan_id: str, starred: bool = True) -> None:
    def edit(latest: Project) -> Project:
        others = tuple(other for other in latest.stars if other != plan_id)
        return latest.replace(stars=(*others, plan_id) if starred else others)

    change(edit)


def selection() -> list[str]:
    """The ids of the plans picked in this tab, shared by all pages."""
    return [plan_id for plan_id in _tab().selection if plan_id in project().plan_by_id]


def select(plan_ids: Iterable[str]) -> None:
    _tab().selection = list(dict.fromkeys(plan_ids))


def job() -> Job:
    return Job(Store(), project_id())


def start_job(label: str = "Solve", **arguments: Any) -> None:
    """Takes the arguments of `Job.start`. Use it as a callback, or rerun afterwards."""
    try:
        scheduler = st.session_state.get("scheduler", "").strip() or None
        job().start(label, scheduler=scheduler, **arguments)
    except InputError as error:
        warn(str(error))


def ended_run() -> Run | None:
    """The run that has just ended, during the one rerun that first sees it."""
    return _tab().ended_run
