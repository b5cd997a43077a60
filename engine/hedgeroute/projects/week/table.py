"""The week's table is the only copy of its customers. A day's problem is cut from it, and changes go back to it."""

from functools import lru_cache
from typing import Any

from hedgeroute.decide.day.closing import with_days
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem import editing
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.journal import Past
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.week import Week
from hedgeroute.problem.week_days import day_problem
from hedgeroute.projects.project import KeptWeek
from hedgeroute.projects.step_names import differing
from hedgeroute.util.errors import InputError

_MOST_DAYS_KEPT = 60
_WHOLE_WEEKS = ("depots", "reloads", "demand_as", "service_as", "travel_as")
_LEARNT = {"demand", "service"}
_BREAKDOWN = {"count", "out_of_service"}

_Due = tuple[tuple[str, tuple[int, ...]], ...]
_Broken = tuple[tuple[str, tuple[int, ...]], ...]


class Table:
    """It remembers the days that it has cut, so a day that has not changed stays the same object."""

    def __init__(self, problem: Problem, terms: Week) -> None:
        self.problem, self.terms, self.patterns = problem, terms, Patterns(problem, terms)
        self._cut = lru_cache(maxsize=_MOST_DAYS_KEPT)(self._new_day)

    def day(self, week: KeptWeek, day: int) -> Problem | None:
        """None where nobody is visited."""
        due = tuple((s.id, days) for s in self.problem.stops if day in (days := week.visits.get(s.id, ())))
        return self._cut(day, due, tuple(week.day(day).out_of_service.items()))

    def _new_day(self, day: int, due: _Due, broken: _Broken) -> Problem | None:
        patterns = {stop: self.patterns.on(stop, days) for stop, days in due}
        if (own := day_problem(self.problem, self.terms, patterns, day)) is None:
            return None
        fleet = [_out_of_service(vehicle, dict(broken).get(vehicle.name)) for vehicle in own.fleet]
        return own.replace(fleet=fleet, past=self.problem.past)


_tables: list[Table] = []


def table_of(week: KeptWeek) -> Table:
    for table in list(_tables):
        if table.problem is week.table and table.terms == week.terms:
            return table
    table = Table(week.table, week.terms)
    _tables[:] = [table, *_tables[:1]]
    return table


def _out_of_service(vehicle: VehicleType, broken: tuple[int, ...] | None) -> VehicleType:
    if broken is None or vehicle.off_duty:
        return vehicle
    if vehicle.count is None:
        return vehicle.replace(out_of_service=broken)
    owned = vehicle.count + len(vehicle.out_of_service)
    broken = tuple(nth for nth in broken if nth <= owned)
    return vehicle.replace(count=owned - len(broken), out_of_service=broken)


def followed(week: KeptWeek, before: Problem, after: Problem) -> KeptWeek:
    """With what was done to the problem of the open day.

    A new customer joins the table, and is visited on that day. A cancellation and a breakdown concern that day alone.
    """
    if any(getattr(before, name) != getattr(after, name) for name in _WHOLE_WEEKS):
        raise InputError("That change concerns the whole week. Make it on the Customers page.")
    day, has_learnt = week.open_day, before.past.days != after.past.days
    table = _with_customers(week.table, before, after, has_learnt)
    table = _with_past(table, after.past) if before.past != after.past else table
    broken = dict(week.day(day).out_of_service)
    for old, new in zip(before.fleet, after.fleet, strict=True):
        if old.out_of_service != new.out_of_service:
            broken[new.name] = new.out_of_service
        if edits := {name: getattr(new, name) for name in set(differing(old, new)) - _BREAKDOWN}:
            table = editing.change_vehicle(table, new.name, **edits)
    visits = dict(week.visits)
    for stop in before.index_of.keys() ^ after.index_of.keys():
        visits[stop] = tuple(sorted(set(visits.get(stop, ())) ^ {day}))
    week = week.with_day(week.day(day).replace(out_of_service=broken))
    return week.replace(table=table, visits=visits)


def _with_customers(table: Problem, before: Problem, after: Problem, has_learnt: bool) -> Problem:
    edits: dict[str, dict[str, Any]] = {}
    for stop in after.stops:
        if stop.id in before.index_of and stop != (old := before.stop(stop.id)):
            names = set(differing(old, stop)) - (_LEARNT if has_learnt else set())
            if "demand" in names and table.stop(stop.id).fills is not None:
                raise InputError(
                    f"The load of {stop.label} follows from how fast it fills. Change that on the Customers page."
                )
            edits[stop.id] = {name: getattr(stop, name) for name in names}
    if any(edits.values()):
        table = editing.change_places(table, edits)
    if new := [stop for stop in after.stops if stop.id not in table.node_of]:
        places = [*table.depots, *table.stops, *new, *table.reloads]
        table = editing.rebuilt(table, places, {place.id: place.id for place in table.places})
    return table


def _with_past(table: Problem, past: Past) -> Problem:
    """The table learns from the closed days itself, since a day holds only some of its customers."""
    absent = [stop for stop in past.absent if stop.id not in table.node_of]
    table = table.replace(past=table.past.replace(absent=absent, missed=past.missed))
    return table if past.days == table.past.days else with_days(table, past.days)
