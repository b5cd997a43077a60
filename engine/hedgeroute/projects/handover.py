"""What a project hands to drivers and stakeholders."""

from functools import cached_property
from typing import Any

from hedgeroute.analysis.pool.repricing import repriced
from hedgeroute.decide.advice.suggestion import Advice, advise
from hedgeroute.present import report
from hedgeroute.present.handover.exports import FORMATS
from hedgeroute.present.itinerary import itineraries
from hedgeroute.problem.result import Plan, Result
from hedgeroute.projects import advising, changes, compared, days
from hedgeroute.projects.project import Project
from hedgeroute.projects.store import Store

# Earlier releases kept one note, and did not say which plan it was about.
_NOTES, _LOOSE_NOTE = "report notes", "report note"


class Handover:
    """A project's chosen plan, or else the suggested one. Once that is out and has changed, it is the day's.

    The advice plays every plan on simulated days, so it is worked out only where it is needed and not at hand.
    """

    def __init__(self, project: Project, advice: Advice | None = None, plan: Plan | None = None) -> None:
        self.project, self._advice, self._plan = project, advice, plan

    @staticmethod
    def of(project: Project, advice: Advice | None = None) -> "Handover":
        """`advice` is the project's own."""
        return Handover(project, advice)

    @cached_property
    def day(self) -> Result | None:
        """The day under way, if that is what is handed over."""
        return changed_day(self.project, self._plan.id if self._plan else self.project.chosen)

    @cached_property
    def pool(self) -> Result:
        if self.day:
            return self.day
        return self._advice.given if self._advice else changes.as_result(changes.rescored(self.project))

    @cached_property
    def advice(self) -> Advice:
        if self.day:
            return advise(self.day)
        return self._advice or advising.advice_on(self.project, self.pool)

    @property
    def is_chosen(self) -> bool:
        return self.project.chosen in self.project.plan_by_id

    @cached_property
    def plan(self) -> Plan:
        if self.day:
            return self.day.plans[0]
        return self._plan or self.pool.plan(
            str(self.project.chosen) if self.is_chosen else self.advice.plan.id
        )

    def as_saved_now(self, store: Store, project_id: str) -> "Handover":
        """A page may have stood open while another changed the project."""
        latest = store.load(project_id)
        return self if latest is self.project else Handover(latest)

    def file(self, suffix: str, route: int | None = None) -> bytes:
        """One of the exports, or with '.json' the result file. With a `route`'s number, of that route alone."""
        pool = under_present_name(self.project, self.pool)
        if suffix == ".json":
            return repriced(pool).to_json().encode()
        kind = FORMATS[suffix]
        if route is None:
            return kind.write(pool, self.plan)
        assert kind.write_only, "only such formats are offered by route"
        own = [tour for tour in itineraries(pool, self.plan) if tour.number == route]
        return kind.write_only(pool, self.plan, own)

    @property
    def title(self) -> str:
        return str(self.project.notebook.get("report title") or self.project.title)

    @property
    def note(self) -> str:
        """The one written about this plan."""
        notebook = self.project.notebook
        return str(_notes(self.project).get(self.plan.id) or notebook.get(_LOOSE_NOTE) or "")

    @property
    def sections(self) -> list[str]:
        picks = self.project.notebook.get("report sections")
        return [name for name in report.SECTIONS if not isinstance(picks, list) or name in picks]

    @property
    def alternatives(self) -> list[str]:
        """The planner's own picks; else those that she compared; else the suggestion, her stars and the shortlist."""
        project, own = self.project, [] if self.day else self.project.notebook.get("report alternatives")
        if isinstance(own, list):
            picks = list(map(str, own))
        elif held_together := compared.picks(project):
            picks = held_together
        else:
            shortlist = advising.picks(project, self.advice).plans
            picks = [self.advice.plan.id, *project.stars, *(plan.id for plan in shortlist)]
        known = [other for other in dict.fromkeys(picks) if other in project.plan_by_id]
        return [other for other in known if other != self.plan.id][: report.MOST_ALTERNATIVES]

    @property
    def against(self) -> str:
        """The id of the plan that stands for the routes driven today; empty for none, and for a day under way."""
        own = str(self.project.notebook.get("routes driven today", ""))
        return own if own in self.project.plan_by_id and own != self.plan.id and not self.day else ""

    def report_page(self, server: str | None = None) -> str:
        chosen = self.plan.id if self.is_chosen else None
        return report.report_page(
            self.advice,
            chosen,
            self.alternatives,
            self.sections,
            self.title,
            self.note,
            server,
            self.against or None,
        )


def with_note(project: Project, plan_id: str, text: str) -> Project:
    notebook = {name: entry for name, entry in project.notebook.items() if name != _LOOSE_NOTE}
    return project.replace(notebook=notebook | {_NOTES: _notes(project) | {plan_id: text}})


def with_note_pinned(project: Project, plan_id: str) -> Project:
    """A loose note is taken to be about the plan under which it stood."""
    loose = project.notebook.get(_LOOSE_NOTE)
    return with_note(project, plan_id, str(loose)) if loose else project


def _notes(project: Project) -> dict[str, Any]:
    notes = project.notebook.get(_NOTES)
    return notes if isinstance(notes, dict) else {}


def under_present_name(project: Project, result: Result) -> Result:
    """A project's problem keeps the name that it was loaded with, and sheets show the problem's name."""
    return under_name(project.title, result)


def under_name(name: str, result: Result) -> Result:
    # Unlike `replace`, a copy keeps the distances that have been worked out.
    return result.model_copy(update={"problem": result.problem.model_copy(update={"name": name})})


def changed_day(project: Project, plan_id: str | None) -> Result | None:
    """The day under way, if it began with that plan and no longer has its routes or its orders."""
    today = project.today
    if today is None or plan_id not in (None, today.plans[0].id):
        return None
    began = project.plan_by_id.get(today.plans[0].id)
    has_orders = any(event.kind == "ordered" for event in days.events(project))
    is_changed = has_orders or began is None or differs_from_the_day(project, began)
    return days.for_the_drivers(project) if is_changed else None


def differs_from_the_day(project: Project, plan: Plan) -> bool:
    """Whether a day is under way on other routes, as after a re-plan from the road."""
    if project.today is None:
        return False
    return {route.path for route in project.today.plans[0].routes} != {route.path for route in plan.routes}
