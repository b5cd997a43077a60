"""Edits by hand within a project. The edited plan is an ordinary plan of the pool, and the chosen one.

An id always means the same routes, so each edit makes a new plan, which takes the place and the name of the last.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import count

from hedgeroute.analysis.pool.dealing import in_order
from hedgeroute.analysis.pool.evaluate import gather
from hedgeroute.analysis.simulation.rating import RATINGS, Rater
from hedgeroute.decide.edit.draft import BY_HAND, Draft
from hedgeroute.decide.edit.gestures import BoardGesture, applied
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.wording.formats import percent, plan_title
from hedgeroute.projects import changes
from hedgeroute.projects.project import DayWork, KeptDay, Project
from hedgeroute.util.errors import InputError
from hedgeroute.util.record import Record

_ENTRY = "edits"
_WORTH_A_WARNING = 0.05
_raters: list[tuple[Settings, Rater]] = []


class Edits(Record):
    """What goes with an edited plan. `moved` are the stops that its last edit gave another vehicle.

    `began` has the ratings of the `origin` before an order or a breakdown changed what that plan is worth.
    """

    origin: str
    pinned: tuple[str, ...] = ()
    locked: tuple[tuple[str, ...], ...] = ()
    moved: tuple[str, ...] = ()
    began: dict[str, float] | None = None


class Desk:
    """One plan of a rescored project, with her marks on it."""

    def __init__(self, project: Project, plan_id: str) -> None:
        self.project, self.saved = project, project.plan_by_id[plan_id]
        self.edits = _all_edits(project).get(plan_id) or Edits(origin=plan_id)
        self.origin = project.plan_by_id.get(self.edits.origin, self.saved)
        self.rater = rater_of(project)
        pricer = self.rater.pricer
        self.draft = Draft(
            project.problem,
            pricer,
            pricer.plan(self.saved),
            frozenset(self.edits.pinned).intersection(project.problem.index_of),
            frozenset(self.edits.locked),
            previous=Draft(project.problem, pricer, self.origin),
        )

    @property
    def began(self) -> dict[str, float]:
        """The plan's ratings when editing began."""
        metrics = self.edits.began or self.rater.rated([self.origin])[0].metrics
        return {name: metrics[name] for name in RATINGS}

    def after(self, gesture: BoardGesture) -> tuple[Project, str, str]:
        """The project, what was done in words, and a warning if that has harmed the plan."""
        if gesture.origin != self.edits.origin:
            raise InputError(
                f"The board has gone on to {plan_title(self.saved)}, so that change was not made."
            )
        draft = applied(self.draft, gesture, self.project.conditions)
        project = self.keeping(draft)
        is_idle = project is self.project and not draft.last_edit.startswith("Found")
        return project, "Nothing changed" if is_idle else draft.last_edit, self._warning(project, draft.plan)

    def _warning(self, project: Project, plan: Plan) -> str:
        if len(plan.violations) > len(self.draft.plan.violations):
            return "That breaks a limit."
        was, now = (
            rater.rated([own])[0].metrics["good_days"]
            for rater, own in ((self.rater, self.draft.plan), (rater_of(project), plan))
        )
        is_harmed = now < min(was - _WORTH_A_WARNING, project.settings.good_days)
        return f"Days without trouble fall to {percent(now)}." if is_harmed else ""

    def keeping(self, draft: Draft) -> Project:
        """With that draft of this plan as the chosen one."""
        project, before = self.project, self.draft
        is_same_day = draft.problem is before.problem
        if is_same_day and (_seats(draft.plan), draft.pinned, draft.locked) == (
            _seats(before.plan),
            before.pinned,
            before.locked,
        ):
            return project
        was_on = {stop: route.vehicle for route in before.plan.routes for stop in route.stops}
        edits = self.edits.replace(
            pinned=sorted(draft.pinned),
            locked=sorted(draft.locked),
            moved=[
                stop for own in draft.plan.routes for stop in own.stops if was_on.get(stop) != own.vehicle
            ],
        )
        if not is_same_day:
            edits = edits.replace(began=self.began)
            project = changes.rescored(changes.with_assumptions(project, draft.problem, project.settings))
        project, plan_id = self._with_plan(project, draft.plan, is_same_day)
        kept = {own: one for own, one in _all_edits(project).items() if own in project.plan_by_id}
        entry = {own: one.model_dump(mode="json") for own, one in (kept | {plan_id: edits}).items()}
        return project.replace(chosen=plan_id, notebook=project.notebook | {_ENTRY: entry})

    def _with_plan(self, project: Project, plan: Plan, is_same_day: bool) -> tuple[Project, str]:
        saved = self.saved
        if is_same_day and _seats(plan) == _seats(self.draft.plan):
            return project, saved.id
        in_use = {
            self.edits.origin,
            *project.stars,
            *(own.id for own in (project.today.plans if project.today else ())),
        }
        others = [own for own in project.plans if own.id != saved.id or own.id in in_use]
        pricer = rater_of(project).pricer
        if is_same_day and self.origin is not saved and _seats(plan) == _seats(self.origin):
            return project.replace(plans=_marked(pricer, others)), self.origin.id
        made = next(
            number for number in count(project.plans_made + 1) if f"p{number}" not in project.plan_by_id
        )
        name = saved.name if len(others) < len(project.plans) else _free_name(project, self.origin)
        new = pricer.plan(in_order(project.problem, plan)).replace(id=f"p{made}", name=name, source=BY_HAND)
        return project.replace(
            plans=_marked(pricer, [*others, *changes.lean([new])]), plans_made=made
        ), new.id


def with_drafts_as_plans(project: Project) -> Project:
    """Earlier releases kept edits apart from the pool until they were saved. Each becomes a plan; none is chosen."""
    if not (drafts := changes.edit_steps(project)):
        return project
    chosen, project = project.chosen, changes.rescored(project)
    for plan_id, steps in drafts.items():
        if plan_id in project.plan_by_id:
            desk = Desk(project, plan_id)
            project = desk.keeping(replace(desk.draft, previous=None).replayed(steps))
    notebook = {name: entry for name, entry in project.notebook.items() if name != "drafts"}
    return project.replace(chosen=chosen, notebook=notebook)


def locked_routes(day: KeptDay) -> tuple[tuple[str, ...], ...]:
    """The stops of each, in its chosen plan."""
    edits = _all_edits(day).get(str(day.chosen))
    return edits.locked if edits else ()


def with_marks_on(day: KeptDay, plan_id: str) -> KeptDay:
    """With the pins and locks of its chosen plan on another."""
    if not (edits := _all_edits(day).get(str(day.chosen))):
        return day
    marks = Edits(origin=plan_id, pinned=edits.pinned, locked=edits.locked)
    return day.replace(notebook=day.notebook | {_ENTRY: {plan_id: marks.model_dump(mode="json")}})


def _all_edits(project: DayWork) -> dict[str, Edits]:
    entry, found = project.notebook.get(_ENTRY), {}
    for plan_id, fields in entry.items() if isinstance(entry, dict) else ():
        with suppress(InputError):
            found[plan_id] = Edits(**fields) if isinstance(fields, dict) else Edits(origin=plan_id)
    return found


def rater_of(project: Project) -> Rater:
    """It remembers the routes that it has priced and played, so an edit costs only the routes that it changes."""
    for settings, rater in list(_raters):
        if rater.pricer.problem is project.problem and settings == project.settings:
            return rater
    rater = Rater(Pricer(project.problem, project.settings))
    _raters[:] = [(project.settings, rater), *_raters[:1]]
    return rater


def _seats(plan: Plan) -> set[tuple[object, ...]]:
    return {(route.vehicle, route.path, route.waits) for route in plan.routes}


def _free_name(project: Project, origin: Plan) -> str:
    taken, first = {plan.name for plan in project.plans}, f"{plan_title(origin)}, edited"
    return next(
        name for number in count(1) if (name := f"{first} ({number})" if number > 1 else first) not in taken
    )


def _marked(pricer: Pricer, plans: list[Plan]) -> list[Plan]:
    """Plans whose standing holds stay the same objects, which the store then need not write again."""
    flags = [(own.on_front, own.undominated) for own in gather(pricer, plans, streaming=True).plans]
    return [
        plan
        if (plan.on_front, plan.undominated) == own
        else plan.replace(on_front=own[0], undominated=own[1])
        for plan, own in zip(plans, flags, strict=True)
    ]
