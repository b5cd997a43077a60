"""A planned week, and the file that holds it."""

import json
from functools import cached_property
from pathlib import Path
from typing import Literal

from hedgeroute.analysis.simulation.rating import Rater, is_uncertain
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import VERSION, Plan, Result
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week import Week
from hedgeroute.util.errors import InputError
from hedgeroute.util.files import write_atomically
from hedgeroute.util.record import Record

FORMAT = "hedgeroute-week"
# By a customer's id, the days on which it is due.
Visits = dict[str, tuple[int, ...]]


class PlannedDay(Record):
    """An ordinary `result` for the customers who are due that day, and the id of the `plan` to drive."""

    day: int
    plan: str
    result: Result

    @property
    def suggestion(self) -> Plan:
        return self.result.plan(self.plan)

    @cached_property
    def rated(self) -> Plan:
        """The plan with `average_cost` and `good_days`, where anything is uncertain."""
        plan, result = self.suggestion, self.result
        if "good_days" in plan.metrics or not is_uncertain(result.problem, result.settings):
            return plan
        return Rater(Pricer(result.problem, result.settings)).rated([plan])[0]

    @property
    def average_cost(self) -> float:
        return self.rated.metrics.get("average_cost", self.rated.metrics["cost"])


class Tradeoff(Record):
    """A week on the front of cost against risk, planned for `min_room`. `plans` has the bare routes of each day."""

    min_room: float
    cost: float
    overflows: float
    unserved: int = 0
    visits: Visits
    plans: dict[int, Plan]


class WeekResult(Record):
    """`cost` is the sum of the days' plans. A day on which nobody is due is not among the `days`.

    `overflows` is how many containers are expected to overflow or run dry in the week, at most; None without `fills`.
    `without_days` are the required customers that need a visit and have no day.
    """

    format: Literal["hedgeroute-week"] = "hedgeroute-week"
    version: Literal[3] = 3
    cost: float
    overflows: float | None = None
    week: Week
    visits: Visits
    without_days: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    front: tuple[Tradeoff, ...] = ()
    days: tuple[PlannedDay, ...]
    settings: Settings
    problem: Problem

    def day(self, day: int) -> PlannedDay | None:
        return next((own for own in self.days if own.day == day), None)

    @property
    def plans(self) -> dict[int, Plan]:
        return {own.day: own.suggestion for own in self.days}

    @property
    def average_cost(self) -> float:
        return sum(own.average_cost for own in self.days)

    @property
    def unserved(self) -> int:
        """The required visits that are left out. A customer without a day counts once."""
        return len(self.without_days) + sum(own.suggestion.required_left for own in self.days)

    @property
    def violations(self) -> tuple[str, ...]:
        return tuple(
            f"{self.week.name(own.day)}: {broken}"
            for own in self.days
            for broken in own.suggestion.violations
        )

    def to_json(self) -> str:
        content = self.model_dump(mode="json", exclude_none=True, exclude={"days": {"__all__": {"result"}}})
        content["settings"] = self.settings.model_dump(mode="json")
        for written, own in zip(content["days"], self.days, strict=True):
            written["result"] = json.loads(own.result.to_json())
        return json.dumps(content, ensure_ascii=False, separators=(",", ":"))

    def save(self, path: str | Path) -> None:
        write_atomically(path, self.to_json())

    @staticmethod
    def from_json(text: str | bytes, source: str = "The file") -> "WeekResult":
        """With its figures as they were written. `pricing.repriced_week` works them out again."""
        try:
            content = json.loads(text)
            if content["format"] != FORMAT:
                raise ValueError(content["format"])
            if content["version"] > VERSION:
                raise InputError(
                    f"{source} has format version {content['version']}. Upgrade Hedgeroute to open it."
                )
            days = [
                written | {"result": Result.from_json(json.dumps(written["result"]), source)}
                for written in content["days"]
            ]
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{source} is not a Hedgeroute week.") from None
        try:
            result = WeekResult(**content | {"days": days})
            _ = result.plans
        except InputError as error:
            raise InputError(f"{source} is damaged: {error}") from None
        return result
