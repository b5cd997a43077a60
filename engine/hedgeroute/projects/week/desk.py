"""A project's week as it stands, with every edit by hand, and what can be done to it on the board."""

import math
import time
from collections.abc import Iterator, Sequence
from functools import cached_property

from hedgeroute.decide.week import moving
from hedgeroute.decide.week.pricing import patterns_on, priced_day, summed
from hedgeroute.decide.week.result import PlannedDay, Tradeoff, WeekResult
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.week import words
from hedgeroute.present.week.exports import WEEK_FORMATS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week_days import week_of
from hedgeroute.projects import changes
from hedgeroute.projects.desk import locked_routes
from hedgeroute.projects.handover import under_name
from hedgeroute.projects.project import KeptWeek, Project
from hedgeroute.projects.week import shelf
from hedgeroute.projects.week.table import table_of
from hedgeroute.util.errors import InputError

_MOST_DAYS_KEPT = 80
_planned: dict[object, tuple[Problem, Settings, PlannedDay]] = {}
_desks: list["WeekDesk"] = []


class WeekDesk:
    def __init__(self, project: Project) -> None:
        self.project, self.week = project, shelf.shelved(project)
        self.table = table_of(self.week)
        # Of the customers last asked about.
        self._moves: dict[tuple[tuple[str, ...], int, int | None], WeekResult | str] = {}

    @cached_property
    def result(self) -> WeekResult:
        week = self.week
        return self._priced(week, shelf.chosen_plans(week)).replace(front=week.front, notices=week.notices)

    @property
    def under_way(self) -> list[int]:
        return [day.day for day in self.week.days if day.today]

    @cached_property
    def staleness(self) -> str:
        """Why it should be planned again; empty if there is no reason."""
        week, choices = self.week, self.table.patterns.choices
        misfits = [
            stop.id
            for stop in week.table.stops
            if (allowed := choices(stop.id))
            and (own := week.visits.get(stop.id, ())) not in allowed
            and (own or not stop.is_optional)
        ]
        return words.staleness(week.table, misfits, week.is_stale or week_of(week.table) != week.terms)

    def moved(self, stops: Sequence[str], day: int, from_day: int | None) -> WeekResult:
        """Raises InputError, with the cause, if they cannot go there."""
        if (found := self._moves.get(key := (tuple(stops), day, from_day))) is None:
            try:
                found = self._new_move(stops, day, from_day)
            except InputError as error:
                found = str(error)
            self._moves = {own: one for own, one in self._moves.items() if own[0] == key[0]} | {key: found}
        if isinstance(found, str):
            raise InputError(found)
        return found

    def _new_move(self, stops: Sequence[str], day: int, from_day: int | None) -> WeekResult:
        found = moving.moved(self.result, stops, day, from_day)
        after = self._priced(self.week.replace(visits=found.visits), found.plans)
        for number, plan in self._changed(after).items():
            self._refuse_if_held(number, plan)
        return after

    def offers(
        self, stops: Sequence[str], from_day: int | None, seconds: float = math.inf, near: int = 0
    ) -> Iterator[tuple[int, WeekResult | str | None]]:
        """For each other day, the week with them on it, or why they cannot go there.

        The days `near` one come first. After so many `seconds`, those that are still to be priced get None.
        """
        ends, choices = time.monotonic() + seconds, [self.table.patterns.choices(stop) for stop in stops]
        for day in sorted(set(self.week.terms.driving_days) - {from_day}, key=lambda own: abs(own - near)):
            is_possible = all(any(day in days for days in own) for own in choices)
            if is_possible and (tuple(stops), day, from_day) not in self._moves and time.monotonic() >= ends:
                yield day, None
                continue
            try:
                yield day, self.moved(stops, day, from_day)
            except InputError as error:
                yield day, str(error)

    def keeping(self, after: WeekResult) -> Project:
        if not (plans := self._changed(after)):
            return self.project
        return shelf.with_plans(self.project, self.week.replace(visits=after.visits), plans)

    @property
    def is_on_the_front(self) -> bool:
        """False after a change by hand."""
        return any(self._is_shown(own) for own in self.week.front)

    def _is_shown(self, point: Tradeoff) -> bool:
        if point.visits != self.week.visits or point.min_room != self.week.terms.min_room:
            return False
        shown = self.result.plans
        return shown.keys() == point.plans.keys() and all(
            shown[day].key == point.plans[day].key for day in shown
        )

    def taking(self, point: int) -> Project:
        """With that week of the front."""
        if point not in range(len(self.week.front)):
            raise InputError("That week is no longer on offer. Plan the week again.")
        taken, week = self.week.front[point], self.week
        if self._is_shown(taken):
            return self.project
        shelf.refuse_if_under_way(self.project)
        asked = week_of(week.table).replace(min_room=taken.min_room)
        return shelf.with_week(
            shelf.with_terms(self.project, asked),
            week.terms.replace(min_room=taken.min_room),
            taken.visits,
            taken.plans,
            week.front,
        )

    def file(self, suffix: str) -> bytes:
        return WEEK_FORMATS[suffix].write(self.to_hand_over, self.staleness)

    @property
    def to_hand_over(self) -> WeekResult:
        """Under the project's present name."""
        week, name = self.result, self.project.name
        days = [own.replace(result=under_name(name, own.result)) for own in week.days]
        return week.replace(days=days, problem=week.problem.model_copy(update={"name": name}))

    def _changed(self, after: WeekResult) -> dict[int, Plan | None]:
        days = ((day, self.result.day(day), after.day(day)) for day in self.week.terms.driving_days)
        return {day: new.suggestion if new else None for day, old, new in days if not _are_alike(old, new)}

    def _refuse_if_held(self, number: int, plan: Plan | None) -> None:
        day, name = self.week.day(number), self.week.terms.name(number)
        was = self.result.day(number)
        if was and day.today:
            raise InputError(f"{name} is under way, and this would change it. Close it on Today first.")
        held = {route.stops for route in was.suggestion.routes} if was else set()
        kept = {route.stops for route in plan.routes} if plan else set()
        if held.intersection(locked_routes(day)) - kept:
            raise InputError(f"That would change a locked route on {name}. Unlock it first.")

    def _priced(self, week: KeptWeek, plans: dict[int, Plan]) -> WeekResult:
        settings, patterns = self.project.settings, self.table.patterns
        problems = ((day, self.table.day(week, day)) for day in week.terms.driving_days)
        days = [_planned_day(own, settings, day, plans.get(day)) for day, own in problems if own]
        return summed(patterns, settings, patterns_on(patterns, week.visits), days)


def desk_of(project: Project) -> WeekDesk:
    """The latest is kept, so that a drop takes the week that its offer has priced."""
    desk = next((own for own in list(_desks) if own.project is project), None) or WeekDesk(project)
    _desks[:] = [desk]
    return desk


def _are_alike(one: PlannedDay | None, other: PlannedDay | None) -> bool:
    if one is None or other is None or one is other:
        return one is other
    return one.result.problem == other.result.problem and _seats(one.suggestion) == _seats(other.suggestion)


def _seats(plan: Plan) -> object:
    return frozenset((route.vehicle, route.vehicle_type, route.path, route.waits) for route in plan.routes)


def _planned_day(problem: Problem, settings: Settings, day: int, plan: Plan | None) -> PlannedDay:
    """The same object for as long as the day stays as it is, since it remembers its simulated days' figures."""
    plan = plan or Plan(routes=())
    key = id(problem), _seats(plan), plan.id, plan.name
    known = _planned.pop(key, None)
    if known is None or not changes.prices_alike(known[1], settings):
        known = problem, settings, priced_day(Pricer(problem, changes.suited(problem, settings)), day, plan)
    _planned[key] = known
    for old in list(_planned)[:-_MOST_DAYS_KEPT]:
        _planned.pop(old, None)
    return known[2]
