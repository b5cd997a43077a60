"""A day as the morning's plan and a list of events. It is worked out afresh from them, so any can be taken back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from hedgeroute.analysis.pool.evaluate import gather
from hedgeroute.decide.day import ticks
from hedgeroute.decide.day.courses import Course, breakdowns, courses, sheet_of
from hedgeroute.decide.day.on_the_road import heading, on_the_road
from hedgeroute.decide.day.streets import without_streets
from hedgeroute.inputs.orders import with_orders
from hedgeroute.models.pricer import NOT_VISITED, Pricer
from hedgeroute.problem import editing
from hedgeroute.problem.day_log import Cancelled, Customers, DayLog, Event, Mark, Ordered, Replanned
from hedgeroute.problem.journal import Today
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result, Route, Unserved
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.route.driving import is_after
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.wording import formats
from hedgeroute.search.residual import ON_BROKEN_VEHICLE
from hedgeroute.util.errors import InputError

NEW_ORDER, STRANDED = "It is a new order.", "Its vehicle has broken down."
COLLECTED = "Its goods are on the vehicle that collected them."
_FOLLOW_FROM_EVENTS = (NOT_VISITED, NEW_ORDER, STRANDED, COLLECTED)


@dataclass(frozen=True)
class Day:
    """`known` has the morning's fleet and customers, and after those so many more who have `joined` since.

    `title` is a plan with no routes, which has the id and the name that the drivers know.
    """

    known: Problem
    joined: int
    today: Today
    log: DayLog
    settings: Settings
    title: Plan

    @property
    def now(self) -> float:
        return self.today.now

    def at(self, now: float, tied: bool | None = None) -> "Day":
        if not 0 <= now < float("inf"):
            raise InputError(f"The time now cannot be {now:g}.")
        if is_after(latest := self.latest_tick, now):
            time = formats.clock(latest, self.known)
            raise InputError(f"A stop was ticked off at {time}, so it cannot be earlier now.")
        return replace(
            self, today=self.today.replace(now=now, tied=self.today.tied if tied is None else tied)
        )

    def after(self, event: Event) -> "Day":
        number = max((own.number for own in self.log.events), default=0) + 1
        return self.with_events([*self.log.events, event.replace(number=number, at=self.now)])

    def without(self, number: int) -> "Day":
        """As if that event had never been. A customer who is only known from it is forgotten."""
        events = [own for own in self.log.events if own.number != number]
        if len(events) == len(self.log.events):
            raise InputError(f"The day has no event {number}. It may have been taken back already.")
        ordered = {stop.id for own in events if isinstance(own, Ordered) for stop in own.stops}
        newcomers = self.known.stops[len(self.known.stops) - self.joined :]
        day = self.with_events(events)
        if forgotten := [stop.id for stop in newcomers if stop.id not in ordered]:
            if served := sorted(self.served.intersection(forgotten)):
                raise InputError(f"{formats.stop_names(served, self.known)} is ticked off. Untick it first.")
            known = editing.remove_places(self.known, forgotten)
            day = replace(day, known=known, joined=self.joined - len(forgotten))
        return day.at(max(day.now, day.latest_tick))

    def vehicle_called(self, name: str) -> str:
        """By its route's number, or else by its id."""
        return next((own for own, number in self.numbers.items() if str(number) == name.strip()), name)

    def with_events(self, events: Sequence[Event]) -> "Day":
        return replace(self, log=self.log.replace(events=events))

    def following(self, problem: Problem, plan: Plan, name: str, is_by_hand: bool = False) -> "Day":
        """After a re-plan to that priced plan for the `problem` under way. Its notes are whom to tell."""
        driven = {route.vehicle: route.path for route in self.laid_out[1]}
        new = {str(route.vehicle): route for route in plan.routes}
        sheets = [
            sheet_of(problem, route) for vehicle, route in new.items() if route.path != driven.get(vehicle)
        ]
        sheets += [
            course.sheet.replace(calls=(), behind=(), loaded=())
            for vehicle, course in self.courses.items()
            if vehicle in driven and vehicle not in new
        ]
        # One that has broken down keeps its sheet, and goes on with what is left of it if it is repaired.
        sheets = [sheet for sheet in sheets if sheet.vehicle not in self.broken]
        left_out = reasons_of(problem, plan)
        if not (sheets or plan.notes or left_out.items() - self._reasons.items()):
            return self
        return self.after(
            Replanned(name=name, sheets=sheets, left_out=left_out, is_by_hand=is_by_hand, told=plan.notes)
        )

    @cached_property
    def marks(self) -> list[Mark]:
        return [mark for mark in ticks.standing(self.log.events) if mark.place in self.known.node_of]

    @cached_property
    def served(self) -> frozenset[str]:
        return frozenset(mark.place for mark in self.marks if not mark.is_reload)

    @property
    def latest_tick(self) -> float:
        return max((mark.done_at or 0.0 for mark in self.marks), default=0.0)

    @cached_property
    def broken(self) -> dict[str, float]:
        return breakdowns(self.log.events)

    @cached_property
    def cancelled(self) -> frozenset[str]:
        """A driver who had not heard of it may have served the stop all the same.

        The ends of a pair are cancelled and ordered again together. Once it is delivered, neither is cancelled.
        """
        known, stops = self.known, set[str]()
        for event in self.log.events:
            if isinstance(event, Cancelled):
                stops.update(known.with_other_ends(event.stops))
            elif isinstance(event, Ordered):
                stops.difference_update(known.with_other_ends(stop.id for stop in event.stops))
        delivered = known.with_other_ends(self.served.intersection(known.collection_of))
        return frozenset(stops & known.index_of.keys() - self.served.union(delivered))

    @cached_property
    def ordered(self) -> dict[str, Stop]:
        orders = (event for event in self.log.events if isinstance(event, Ordered))
        return {stop.id: stop for event in orders for stop in event.stops}

    @cached_property
    def courses(self) -> dict[str, Course]:
        found = courses(self.known, self.log, self.marks, self.cancelled, self.now)
        if not any(isinstance(event, Replanned) for event in self.log.events):
            return found
        by_number = sorted(zip(Roster(self.known).numbers(found), found, strict=True))
        return {vehicle: found[vehicle] for _, vehicle in by_number}

    @cached_property
    def numbers(self) -> dict[str, int]:
        return dict(zip(self.courses, Roster(self.known).numbers(self.courses), strict=True))

    @cached_property
    def laid_out(self) -> tuple[Problem, list[Route]]:
        """The problem under way, which holds the log, and its unpriced routes."""
        problem = with_orders(self.known, list(self.ordered.values())) if self.ordered else self.known
        problem = editing.remove_places(problem, self.cancelled) if self.cancelled else problem
        today = self.today.replace(log=self.log.replace(customers=self._customers))
        return on_the_road(problem, today, self.courses, self._headings)

    @cached_property
    def result(self) -> Result:
        """With the one plan that is being driven, priced from what has been served."""
        problem, routes = self.laid_out
        pricer = Pricer(problem, self.settings)
        reasons = [Unserved(stop=stop, reason=reason) for stop, reason in self._reasons.items()]
        plan = pricer.plan(self.title.replace(routes=routes, unserved=reasons))
        gathered = gather(pricer, [plan])
        # On a day under way, a plan's notes would be taken for messages to drivers, and so for a re-plan.
        return gathered.replace(notices=(), plans=[gathered.plans[0].replace(notes=())])

    @property
    def _customers(self) -> Customers | None:
        known = self.known
        if not any(isinstance(event, Ordered | Cancelled) for event in self.log.events):
            return None
        return Customers(
            stops=known.stops,
            of_the_morning=len(known.stops) - self.joined,
            travel=without_streets(known.travel),
            day_kinds=known.day_kinds,
        )

    @property
    def _headings(self) -> dict[str, str | None]:
        """Where the vehicles were driving to until this very minute's changes."""
        events = self.log.events
        earlier = [own for own in events if own.at < self.now or not isinstance(own, Replanned | Cancelled)]
        if len(earlier) == len(events):
            return {}
        before = self.with_events(earlier).courses
        return {vehicle: heading(self.known, course) for vehicle, course in before.items()}

    @property
    def _reasons(self) -> dict[str, str]:
        reasons = dict.fromkeys(self.known.with_other_ends(self.ordered), NEW_ORDER) | self.log.left_out
        for vehicle in self.broken:
            reasons |= dict.fromkeys(self.courses[vehicle].progress.rest, STRANDED)
        for event in self.log.events:
            reasons |= event.left_out if isinstance(event, Replanned) else {}
        for mark in self.marks:
            if (delivery := self.known.delivery_of.get(mark.place)) and mark.vehicle in self.broken:
                reasons[delivery] = ON_BROKEN_VEHICLE
            elif delivery and reasons.get(delivery, STRANDED) in _FOLLOW_FROM_EVENTS:
                reasons[delivery] = COLLECTED
        return reasons


def reasons_of(problem: Problem, plan: Plan) -> dict[str, str]:
    """Why its stops are left out, where that does not follow from the day's events."""
    return {
        left.stop: left.reason
        for left in plan.unserved
        if left.reason not in _FOLLOW_FROM_EVENTS
        and not (left.reason == ON_BROKEN_VEHICLE and left.stop in problem.collection_of)
    }
