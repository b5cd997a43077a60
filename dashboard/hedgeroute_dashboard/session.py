"""This tab's view of the current project. The project on disk is the truth: every change is saved at once.

No function here lets a new click end the script before it has saved. Widgets reach them through `fields`.
"""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from hedgeroute.inputs.samples import OPENING_SAMPLE, load_sample
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.settings import FIRST_TIDY, Settings
from hedgeroute.projects import changes, days
from hedgeroute.projects.desk import with_drafts_as_plans
from hedgeroute.projects.history import Gesture, History
from hedgeroute.projects.jobs import Job, workers
from hedgeroute.projects.project import Project, Run
from hedgeroute.projects.road_jobs import job_of
from hedgeroute.projects.store import Conflict, Edit, refuse_if_changed
from hedgeroute.projects.unsaved import KeepingStore
from hedgeroute.projects.week import shelf
from hedgeroute.util.errors import InputError

# What users edit. Tables and forms are built on the first four, and start again when another tab changes one.
_BUILT_ON = ("table", "problem", "settings", "today")
_EDITED_FIELDS = (*_BUILT_ON, "name", "conditions", "stars", "chosen", "notebook")

# Each run of the script has a thread of its own, and may overlap the end of the run before it.
_run = threading.local()


@dataclass
class _Opened:
    """What a tab holds of one project."""

    project_id: str
    history: History
    selection: list[str] = field(default_factory=list)
    runs_seen: set[str] = field(default_factory=set)
    ended_run: Run | None = None
    is_exploring: bool = False


@dataclass
class _Tab:
    opened: _Opened | None = None
    generation: int = 0
    state: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    toasts: list[tuple[str, str | None]] = field(default_factory=list)
    lock: Any = field(default_factory=threading.RLock)


def widget_value(key: str, default: Any = None) -> Any:
    """Unlike `st.session_state[key]`, this is no point at which a new click can end the script."""
    return st.session_state.to_dict().get(key, default)


def _tab() -> _Tab:
    if not hasattr(_run, "tab"):
        _run.tab = widget_value("tab") or st.session_state.setdefault("tab", _Tab())
    return _run.tab


def _opened() -> _Opened:
    opened = _tab().opened
    assert opened, "refresh() opens a project"
    return opened


@contextmanager
def saving(name: str = "") -> Iterator[Gesture]:
    """Around the saves of one gesture, which are one step for Undo. The first `name` given is the step's.

    The tab's next run waits for them all, and nothing is drawn meanwhile.
    """
    with _tab().lock:
        outer = getattr(_run, "gesture", None)
        _run.gesture = gesture = outer or Gesture()
        gesture.name = gesture.name or name
        try:
            yield gesture
        finally:
            _run.gesture = outer


def refresh() -> None:
    """Called as each rerun starts: opens a project, and takes in what jobs and other tabs have done."""
    asked, is_unfolded = st.query_params.get("project"), st.query_params.get("explore") == "true"
    with saving():
        if _tab().opened is None:
            open_latest(asked)
            explore(is_unfolded)
        opened = _opened()
        try:
            store().save_all_again()
            ticket = job().ticket
            job().collect()
            latest = store().history(opened.project_id)
            _adopt(latest, is_expected=ticket is not None and latest.present.id == ticket.id)
        except InputError as error:
            open_project(store().create(project()))
            warn(f"{error} This tab's state has been saved as a new project.")
            return
        unseen = [run for run in project().runs if run.id not in opened.runs_seen]
        opened.ended_run = unseen[-1] if unseen else None
        opened.runs_seen.update(run.id for run in unseen)


def store() -> KeepingStore:
    return KeepingStore()


def not_saved() -> str | None:
    """What the disk has refused of this project, and why."""
    return store().not_saved(project_id()) if _tab().opened else None


def others_not_saved() -> list[str]:
    """The names of the other projects that are only in memory."""
    own = project_id() if _tab().opened else None
    return [kept.name for other, kept in store().only_in_memory().items() if other != own]


def is_outdated() -> bool:
    """Whether another tab has changed the project since this one last ran."""
    try:
        latest = store().load(project_id())
    except InputError:
        return True
    return latest is not project() and latest != project()


def open_latest(asked: str | None = None) -> None:
    """Opens the project that is asked for, else the last one used, else the first sample."""
    for project_id in dict.fromkeys(([asked] if asked else []) + [entry.id for entry in store().entries()]):
        try:
            open_project(project_id)
        except InputError as error:
            warn(f"{error} Nothing in it was changed, and another project has been opened.")
        else:
            return
    open_sample(OPENING_SAMPLE)


def _adopt(saved: History, is_expected: bool = False) -> None:
    seen, latest = project(), saved.project
    changed = {
        name for name in _EDITED_FIELDS if latest is not seen and getattr(latest, name) != getattr(seen, name)
    }
    if changed.intersection(_BUILT_ON):
        reset_widgets()
    if changed and not is_expected and not _tab().warnings:
        warn("This project was changed in another tab, and now shows that. Check your last step here.")
    _opened().history = saved


def warn(message: str) -> None:
    """Shows plain text at the top of the page, on the next full rerun."""
    _tab().warnings.append(message)


def toast(message: str, icon: str | None = None) -> None:
    """Like `warn`, for good news that fades."""
    _tab().toasts.append((message, icon))


def news() -> tuple[list[str], list[tuple[str, str | None]]]:
    """The warnings and the toasts that wait. Whoever shows them clears the lists."""
    return _tab().warnings, _tab().toasts


def state() -> dict[str, Any]:
    """Page state that a `save` function may use. Like the widgets, it starts afresh at `reset_widgets`."""
    return _tab().state


def key(name: str) -> str:
    """A key for a widget or for page state, which starts afresh when the project is changed from outside."""
    return f"{name}-{_tab().generation}"


def reset_widgets() -> None:
    _tab().generation += 1
    _tab().state = {}


def project_id() -> str:
    return _opened().project_id


def history() -> History:
    """Its `to_undo` and `to_redo` are steps with a `name`, or None."""
    return _opened().history


def project() -> Project:
    """Its `plans` may be out of date: read them through `pool()`."""
    return history().project


def problem() -> Problem:
    """As the user states it. The plans are for `project().problem`, which in a week is one day of this."""
    return project().table


def settings() -> Settings:
    """As the user left them; `pool().settings` has the models that were chosen."""
    return project().settings


def open_project(project_id: str) -> None:
    store().open(project_id, warn)
    if changes.unsaved_edits(store().load(project_id)):
        warn("Your unsaved edits by hand are now plans of their own. Pick them on the Routes page.")
    store().amend(project_id, with_drafts_as_plans)
    opened = store().history(project_id)
    _tab().opened = _Opened(project_id, opened, runs_seen={run.id for run in opened.project.runs})
    reset_widgets()


def new_project(problem: Problem, settings: Settings | None = None) -> None:
    """Opens a new project. The old one stays in the project menu."""
    suited = changes.suited(problem, settings or Settings(tidy=FIRST_TIDY))
    open_project(store().create(Project(name=problem.name or "Untitled", problem=problem, settings=suited)))
    workers.prepare()


def open_sample(sample: str) -> None:
    problem, settings = load_sample(sample)
    new_project(problem, settings.replace(time_limit=None, tidy=FIRST_TIDY))


def change(edit: Edit, name: str = "", **overwrites: Any) -> None:
    """Saves an edit of the latest project, as a step whose `name` can follow "Undo:".

    Raises Conflict if another tab has changed a field in `overwrites`.
    """
    with saving(name):
        _save(edit, overwrites, is_step=edit is not days.tracked)  # by itself, that only moves the clock


def amend(edit: Edit) -> None:
    """Like `change`, for what follows from the rest of the project. It is no step, and leaves Redo as it is."""
    _save(edit, {}, is_step=False)


def _save(edit: Edit, overwrites: dict[str, Any], is_step: bool) -> None:
    with saving() as gesture, store().lock(project_id()):
        latest = store().history(project_id())
        refuse_if_changed(project(), latest.project, overwrites)
        _adopt(latest)
        if is_step:
            store().change(project_id(), edit, gesture)
        else:
            store().amend(project_id(), edit)
        _opened().history = store().history(project_id())


def undo() -> None:
    """Takes back `history().to_undo`. Raises Conflict if another tab has taken a step meanwhile."""
    _move(-1)


def redo() -> None:
    _move(1)


def _move(steps: int) -> None:
    with saving(), store().lock(project_id()):
        seen = history()
        if store().history(project_id()).present.id != seen.present.id:
            raise Conflict("This project was changed in another tab, so nothing was undone or redone.")
        _adopt(store().history(project_id()))
        moved = store().move(project_id(), steps)
        _opened().history = store().history(project_id())
        _opened().runs_seen.update(run.id for run in moved.runs)
        renew_tables()
        if moved.week and seen.project.week and moved.day_name != seen.project.day_name:
            toast(f"{'Undo' if steps < 0 else 'Redo'} has opened {moved.day_name}.", ":material/event:")


def table_key(name: str) -> str:
    """A `key` for a table, a form or a file picker, which also starts afresh at `renew_tables`, Undo and Redo."""
    return key(f"{name}-{state().get('renewals', 0)}")


def renew_tables() -> None:
    state()["renewals"] = state().get("renewals", 0) + 1


def update(**fields: Any) -> None:
    """Sets the project's `name`, `conditions`, `chosen` or `today`."""
    if any(getattr(project(), name) != value for name, value in fields.items()):
        _save(lambda latest: latest.replace(**fields), fields, is_step=True)


def set_shortlist(plan_ids: Iterable[str]) -> None:
    """It follows from the rest of the project, so there is nothing of another tab's to lose."""
    if (shortlist := tuple(plan_ids)) != project().shortlist:
        amend(lambda latest: latest.replace(shortlist=shortlist))


def set_problem(problem: Problem, name: str = "") -> None:
    """The plans stay, and are re-scored when next read."""
    if problem == project().table:
        return

    def edit(latest: Project) -> Project:
        edited = shelf.with_table(latest, problem)
        if edited.settings != latest.settings:
            warn("The model or the objectives did not suit the changed data, and are back at their defaults.")
        return edited

    change(edit, name, table=problem)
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
        text = "Re-scoring the plans under the new assumptions"
        with nullcontext() if getattr(_run, "gesture", None) else st.spinner(text):
            amend(changes.rescored)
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


def show_the_day() -> None:
    """In a week, the board then shows the open day, and not the whole week."""
    amend(lambda latest: shelf.showing(latest, latest.week.open_day) if latest.week else latest)


def selection() -> list[str]:
    """The ids of the plans picked in this tab, shared by all pages."""
    return [plan_id for plan_id in _opened().selection if plan_id in project().plan_by_id]


def select(plan_ids: Iterable[str]) -> None:
    _opened().selection = list(dict.fromkeys(plan_ids))


def is_exploring() -> bool:
    """Whether this tab has the plans unfolded on Solve."""
    return _opened().is_exploring


def explore(is_on: bool = True) -> None:
    _opened().is_exploring = is_on


def job() -> Job:
    return Job(store(), project_id())


def start_job(label: str = "Solve", **arguments: Any) -> None:
    """Takes the arguments of `Job.start`. Use it as a callback, or rerun afterwards."""
    try:
        _refuse_while_roads_are_found()
        job().start(label, scheduler=_scheduler(), **arguments)
    except InputError as error:
        warn(str(error))


def start_week() -> None:
    """Raises InputError if it cannot start."""
    _refuse_while_roads_are_found()
    job().start_week(_scheduler())


def _scheduler() -> str | None:
    return widget_value("scheduler", "").strip() or None


def _refuse_while_roads_are_found() -> None:
    if job_of(project_id()):
        raise InputError("The roads are still being worked out. Wait for them, or stop that first.")


def ended_run() -> Run | None:
    """The run that has just ended, during the one rerun that first sees it."""
    return _opened().ended_run
