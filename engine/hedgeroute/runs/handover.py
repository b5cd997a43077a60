"""What a project hands to drivers and stakeholders."""

from collections.abc import Callable
from typing import NamedTuple

from hedgeroute.decide.edits import Draft
from hedgeroute.decide.explain import plan_labels
from hedgeroute.errors import InputError
from hedgeroute.pool.repricing import repriced
from hedgeroute.present import report
from hedgeroute.present.exports import FORMATS
from hedgeroute.present.verdict import suggested
from hedgeroute.result import Plan, Result
from hedgeroute.runs import changes
from hedgeroute.runs.project import Project
from hedgeroute.runs.store import Store
from hedgeroute.wording import formats


class Handover(NamedTuple):
    """A project's chosen plan; or else the suggested one, and `why`."""

    project: Project
    pool: Result
    plan: Plan
    why: str

    @staticmethod
    def of(project: Project, suggest: Callable[[Result], tuple[Plan, str]] = suggested) -> "Handover":
        pool = changes.as_result(changes.rescored(project))
        if not pool.plans:
            raise InputError("The project has no plans.")
        if project.chosen in project.plan_by_id:
            return Handover(project, pool, pool.plan(project.chosen), "")
        return Handover(project, pool, *suggest(pool))

    def as_saved_now(self, store: Store, project_id: str) -> "Handover":
        """A page may have stood open while another changed the project."""
        latest = store.load(project_id)
        return self if latest is self.project else Handover.of(latest)

    def file(self, suffix: str) -> bytes:
        """One of the exports, or with '.json' the result file."""
        if suffix == ".json":
            return repriced(self.pool).to_json().encode()
        return FORMATS[suffix].write(self.pool, self.plan)

    @property
    def title(self) -> str:
        return str(self.project.notebook.get("report title") or self.project.name)

    @property
    def note(self) -> str:
        return str(self.project.notebook.get("report note") or "")

    @property
    def sections(self) -> list[str]:
        picks = self.project.notebook.get("report sections")
        return [name for name in report.SECTIONS if not isinstance(picks, list) or name in picks]

    @property
    def alternatives(self) -> list[str]:
        """The planner's own picks; else the starred plans and the shortlist."""
        project, own = self.project, self.project.notebook.get("report alternatives")
        if isinstance(own, list):
            picks = list(map(str, own))
        else:
            picks = [*project.stars, *project.shortlist] or report.usual_alternatives(self.pool, self.plan)
        known = [other for other in dict.fromkeys(picks) if other in project.plan_by_id]
        return [other for other in known if other != self.plan.id][: report.MOST_ALTERNATIVES]

    def report_page(self, server: str | None = None) -> str:
        chosen = None if self.why else self.plan.id
        return report.report_page(
            self.pool, chosen, self.alternatives, self.sections, self.title, self.note, server
        )

    def captions(self) -> dict[str, str]:
        """For a list to pick from: each plan in a line, by id, with the likeliest picks first."""
        project, pool, labels = self.project, self.pool, plan_labels(self.pool.plans)
        liked = {*project.stars, *project.shortlist}
        captions = {}
        for plan in sorted(
            pool.plans, key=lambda plan: (plan.id not in liked, not plan.on_front, plan.metrics["cost"])
        ):
            sure = formats.sureness(plan.metrics)
            facts = [f"cost {formats.plan_metric(plan, 'cost', pool.problem)}", " ".join(sure or ()).lower()]
            facts.append(labels[plan.id] if labels[plan.id] != "alternative" else "")
            name = f"{plan.name} ({plan.id})" if plan.name else formats.plan_title(plan)
            captions[plan.id] = f"{'★ ' * (plan.id in project.stars)}{name}: {', '.join(filter(None, facts))}"
        return captions


def with_edits_chosen(project: Project, plan_id: str) -> Project:
    """With that plan's edits by hand saved as a new plan, which is starred and chosen."""
    project = changes.rescored(project)
    plan, steps = project.plan_by_id[plan_id], changes.edit_steps(project).get(plan_id, [])
    draft = Draft.of(project.problem, plan, project.settings).replayed(steps)
    project, (edited,) = changes.with_plans(project, [draft.plan], f"{formats.plan_title(plan)}, edited")
    marked = project.replace(chosen=edited, stars=tuple(dict.fromkeys((*project.stars, edited))))
    return without_edits(marked, plan_id)


def without_edits(project: Project, plan_id: str) -> Project:
    others = {other: steps for other, steps in changes.edit_steps(project).items() if other != plan_id}
    return project.replace(notebook=project.notebook | {"drafts": others})
