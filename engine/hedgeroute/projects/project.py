"""A planner's work on one problem, and the file that holds it."""

import json
from functools import cached_property
from typing import Any, Literal, Self

from pydantic import JsonValue, model_validator

from hedgeroute.decide.week.result import Tradeoff, Visits
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Generation, Lap, Plan, Result, format_version
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week import Week
from hedgeroute.projects.studies import WhatIf
from hedgeroute.util.errors import InputError
from hedgeroute.util.record import Record, added

FORMAT = "hedgeroute-project"
VERSION = 3
SUFFIX = ".hedgeroute"

Ending = Literal["finished", "stopped", "interrupted", "failed"]


class Run(Record):
    """One search. `plans` are the pool's ids for all that it found, and `front` those of its own front.

    `assumptions` is the project's count when it began.
    """

    id: str
    number: int
    label: str
    ending: Ending = "finished"
    settings: Settings
    assumptions: int = 0
    plans: tuple[str, ...] = ()
    front: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    seconds: float = 0.0
    iterations: int = 0
    laps: tuple[Lap, ...] = ()
    convergence: tuple[Generation, ...] | None = None


class DayWork(Record):
    """What a project has for one day.

    `assumptions` counts the changes that alter prices; the plans' figures are those of `priced_at`. `notebook` holds
    the pages' own entries. `today` is the day under way, with its own problem and the one plan that is being driven.
    """

    conditions: Conditions = Conditions()
    stars: tuple[str, ...] = ()
    chosen: str | None = None
    shortlist: tuple[str, ...] = ()
    notebook: dict[str, JsonValue] = {}
    assumptions: int = 0
    priced_at: int = 0
    runs: tuple[Run, ...] = ()
    plans: tuple[Plan, ...] = ()
    today: Result | None = added(None)


class KeptDay(DayWork):
    """A day of the week while another is open. `out_of_service` has, by type, the vehicles that broke down on it."""

    day: int
    out_of_service: dict[str, tuple[int, ...]] = {}

    def unpriced(self) -> "KeptDay":
        return self.replace(assumptions=self.assumptions + 1)


class KeptWeek(Record):
    """`table` has all customers, and `terms` are those that it was planned for.

    It `is_stale` once the table or the prices have changed. With `shows_all`, the board shows the week and no day.
    """

    terms: Week
    open_day: int
    shows_all: bool = True
    is_stale: bool = False
    notices: tuple[str, ...] = ()
    visits: Visits
    days: tuple[KeptDay, ...] = ()
    front: tuple[Tradeoff, ...] = ()
    table: Problem

    def day(self, day: int) -> KeptDay:
        return next((own for own in self.days if own.day == day), None) or KeptDay(day=day)

    def with_day(self, day: KeptDay) -> "KeptWeek":
        days = {own.day: own for own in (*self.days, day)}
        return self.replace(days=[days[number] for number in sorted(days)])

    def unpriced(self) -> "KeptWeek":
        """Each day is priced again when it is opened. The front goes, as its figures no longer hold."""
        return self.replace(days=[day.unpriced() for day in self.days], front=())

    @model_validator(mode="after")
    def _days_are_driven(self) -> Self:
        named = {self.open_day, *(day for own in self.visits.values() for day in own)}
        if strangers := named.difference(self.terms.driving_days):
            raise ValueError(f"Nobody drives on day {min(strangers)}.")
        return self


class Project(DayWork):
    """`plans_made` numbers new plans, so that an id is never used twice.

    With a `week`, the problem and the plans are those of its open day.
    """

    format: Literal["hedgeroute-project"] = "hedgeroute-project"
    version: Literal[1, 2, 3] = 1
    name: str
    settings: Settings = Settings()
    plans_made: int = 0
    problem: Problem
    what_if: WhatIf = added(WhatIf())
    week: KeptWeek | None = added(None)

    @cached_property
    def plan_by_id(self) -> dict[str, Plan]:
        return {plan.id: plan for plan in self.plans}

    @property
    def table(self) -> Problem:
        """The customers, fleet and roads as the user states them."""
        return self.week.table if self.week else self.problem

    @property
    def day_name(self) -> str:
        """That of the week's open day; empty without a week."""
        return self.week.terms.name(self.week.open_day) if self.week else ""

    @property
    def title(self) -> str:
        """For papers about its problem."""
        return f"{self.name}, {self.day_name}" if self.week else self.name

    @property
    def lowest_version(self) -> int:
        if self.week or self.what_if != WhatIf():
            return 3
        parts: list[Project | Result] = [self, *filter(None, [self.today])]
        settings = [*(part.settings for part in parts), *(run.settings for run in self.runs)]
        return max(format_version(part.problem, settings) for part in parts)

    def to_json(self) -> str:
        content: dict[str, Any] = dict.fromkeys(
            ("format", "version", "name")
        )  # a file begins with what it is
        content |= self.model_dump(mode="json", exclude={"problem", "plans"})
        content |= self.model_dump(mode="json", include={"problem", "plans"}, exclude_none=True)
        content["version"] = self.lowest_version
        return json.dumps(content, ensure_ascii=False, separators=(",", ":"))

    @staticmethod
    def from_json(text: str | bytes, source: str = "The file") -> "Project":
        content = _content(text, source)
        try:
            project = Project(**content)
        except InputError as error:
            raise InputError(f"{source} is damaged: {error}") from None
        if len(project.plan_by_id) < len(project.plans):
            raise InputError(f"{source} is damaged: two plans have the same id.")
        if project.today and len(project.today.plans) != 1:
            raise InputError(f"{source} is damaged: its day under way must have one plan.")
        if project.priced_at == project.assumptions:
            named = {stop for plan in project.plans for route in plan.routes for stop in route.stops}
            if strangers := named - project.problem.index_of.keys():
                raise InputError(
                    f"{source} is damaged: a plan visits '{min(strangers)}', which is no customer."
                )
        return project


def _content(text: str | bytes, source: str) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{source} is damaged, cut short, or not a Hedgeroute project.") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{source} is not a Hedgeroute project.")
    refuse_if_newer(content.get("version"), source)
    return content


def refuse_if_newer(version: object, source: str) -> None:
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{source} was saved by a newer Hedgeroute (format version {version}). Upgrade to open it."
        )
