"""What a dispatcher does on the board while the vehicles are out. Each gesture is one event of the day."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from hedgeroute.decide.day import intake, loading, mishaps, news
from hedgeroute.decide.day.courses import planned_and_timed
from hedgeroute.decide.day.day import Day
from hedgeroute.decide.day.messages import messages
from hedgeroute.decide.edit import by_hand, carrying
from hedgeroute.decide.edit.draft import Draft
from hedgeroute.decide.edit.gestures import BoardGesture, applied
from hedgeroute.decide.edit.mishaps import typed_amount, typed_order
from hedgeroute.inputs.formats.progress import Report, Tick, parse_time
from hedgeroute.inputs.orders import order_at
from hedgeroute.inputs.tables.source import Notify
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.day_log import Mark, Ticked, Unticked
from hedgeroute.problem.requests import amount_holder
from hedgeroute.problem.result import Plan, Result, Route
from hedgeroute.problem.underway import served_stops
from hedgeroute.util.errors import InputError

_BY_HAND = (
    "move",
    "place",
    "earlier",
    "later",
    "leave out",
    "swap",
    "add reload",
    "move reload",
    "drop reload",
)


def draft_of(day: Result) -> Draft:
    """The rest of the day, to be moved by hand. What was served is pinned, and a broken vehicle's route locked."""
    pricer, plan = news.as_far_as_known(day, day.plans[0])
    problem = pricer.problem
    broken = {own.name for own in problem.fleet if own.underway and own.underway.broken_down}
    locked = frozenset(route.stops for route in plan.routes if route.vehicle_type in broken)
    return Draft(problem, pricer, plan, frozenset(served_stops(problem)), locked)


@dataclass(frozen=True)
class Dispatch:
    """One gesture on one day. `is_live` says that the day follows the clock."""

    day: Day
    gesture: BoardGesture
    is_live: bool
    osrm: str | None
    notify: Notify

    def done(self) -> Day:
        day, gesture = self.day, self.gesture
        deeds: dict[str, Callable[[], Day]] = {
            "done up to": self._done_up_to,
            "tick": self._ticked,
            "untick": self._unticked,
            "on schedule": self._on_schedule,
            "take back": lambda: day.without(int(gesture.other)),
            "breakdown": lambda: mishaps.broken_down(day, gesture.vehicle),
            "repaired": lambda: mishaps.repaired(day, gesture.vehicle),
            "cancel": self._cancelled,
            "order": self._ordered,
            **dict.fromkeys(_BY_HAND, self._moved),
        }
        if gesture.kind not in deeds:
            raise InputError("This page is older than the program. Reload it.")
        if strangers := set(gesture.stops) - day.known.index_of.keys():
            raise InputError(f"There is no customer '{min(strangers)[:60]}'.")
        return deeds[gesture.kind]()

    @cached_property
    def _draft(self) -> Draft:
        return draft_of(self.day.result)

    def _route(self, vehicle: str) -> Route:
        return self._draft.plan.routes[by_hand.position_of(self._draft, vehicle)]

    def _slot(self, route: Route) -> int:
        """Where on the route's path the gesture's stop is, or else its reload."""
        stops, reload = self.gesture.stops, self.gesture.reload
        slots = [at for at, place in enumerate(route.path) if place not in self.day.known.index_of]
        if stops[0] not in route.stops if stops else not 0 <= reload < len(slots):
            raise InputError("That call is no longer on this route, so nothing was changed.")
        return route.path.index(stops[0]) if stops else slots[reload]

    def _mark(self, route: Route, slot: int) -> Mark:
        is_reload = route.path[slot] not in self.day.known.index_of
        after = route.path[slot - 1] if is_reload and slot else None
        return Mark(place=route.path[slot], vehicle=route.vehicle, is_reload=is_reload, after=after)

    def _made(self, vehicle: str) -> int:
        return len(self.day.courses[vehicle].progress.facts)

    def _stamp(self, vehicle: str) -> float | None:
        """A clock that is set by hand gives its time only to the first tick after it has been moved on."""
        course = self.day.courses[vehicle]
        since = max([course.sheet.leaves, *(f.done_at for f in course.progress.facts if not f.is_estimate)])
        return self.day.now if self.is_live or self.day.now > since else None

    def _done_up_to(self) -> Day:
        """The last call is done now. When the others were is worked out, like the reloads between them."""
        vehicle = self.gesture.vehicle
        route = self._route(vehicle)
        made, last = self._made(vehicle), self._slot(route)
        if last < made:
            return self.day
        earlier = [mark for slot in range(made, last) if not (mark := self._mark(route, slot)).is_reload]
        latest = self._mark(route, last).replace(done_at=self._stamp(vehicle))
        return self.day.after(Ticked(marks=[*earlier, latest], is_stamped=True))

    def _on_schedule(self) -> Day:
        """Ticks, with no times, the stops that the silent routes were to have left by now."""
        day, marks = self.day, []
        quiet = news.silent(self._draft.pricer, self._draft.plan)
        for vehicle, course in day.courses.items():
            if day.numbers[vehicle] in quiet:
                progress, (planned, latest) = course.progress, planned_and_timed(course)
                delay = latest.done_at - planned[latest.place] if latest else 0.0
                due = (stop for stop in progress.rest if stop in planned and planned[stop] + delay <= day.now)
                marks += [Mark(place=stop, vehicle=vehicle) for stop in due if stop not in progress.skipped]
        if not marks:
            self.notify("By their latest sheets, those routes were not to have left another stop by now.")
            return day
        return day.after(Ticked(marks=marks, is_stamped=True))

    def _ticked(self) -> Day:
        """With no time typed, one stop is done now. A `vehicle` has served them in another's place."""
        day, gesture = self.day, self.gesture
        time, amount = (gesture.entries.get(name, "").strip() for name in ("time", "amount"))
        done_at = parse_time(time, day.known, day.now) if time else None
        route = self._draft.pricer.roster.numbers([gesture.vehicle])[0] if gesture.vehicle else None
        typed = tuple(Tick(stop, done_at, _known(amount), route) for stop in gesture.stops)
        after = intake.with_report(day, Report(typed), _refuse)
        event = after.log.events[-1] if after is not day else None
        if time or not isinstance(event, Ticked):
            return after
        first, *others = event.marks
        if not others and first.place not in day.served and not route:
            first = first.replace(done_at=self._stamp(first.vehicle))
        return day.after(Ticked(marks=[first, *others], is_stamped=True))

    def _unticked(self) -> Day:
        day, gesture = self.day, self.gesture
        if gesture.stops:
            return intake.unticked(day, [Tick(stop, None) for stop in gesture.stops])
        route = self._route(gesture.vehicle)
        slot, facts = self._slot(route), day.courses[gesture.vehicle].progress.facts
        done_at = facts[slot].done_at if slot < len(facts) and not facts[slot].is_estimate else None
        after = day.after(Unticked(marks=[self._mark(route, slot).replace(done_at=done_at)]))
        if after.marks == day.marks:
            raise InputError("Nobody ticked that reload. It follows from the ticks around it.")
        return after

    def _cancelled(self) -> Day:
        day = mishaps.cancelled(self.day, self.gesture.stops, self.notify)
        if day is self.day:
            return day
        told = self._told(self._draft.plan, draft_of(day.result))
        return mishaps.cancelled(self.day, self.gesture.stops, told=told)

    def _ordered(self) -> Day:
        day, gesture = self.day, self.gesture
        fields = typed_order(day.known, gesture.entries)
        if not (gesture.stops or gesture.at):
            raise InputError("Say which customer ordered, or where the new one is.")
        if gesture.at:
            order = order_at(day.known, *gesture.at)
        else:
            stop = amount_holder(day.known, gesture.stops[0])
            order = day.ordered.get(stop) or day.known.stop(stop)
        return mishaps.ordered(day, [order.replace(**fields)], self.osrm, self.notify)

    def _moved(self) -> Day:
        day, gesture, draft = self.day, self.gesture, self._draft
        if done := [stop for stop in gesture.stops if stop in day.served]:
            raise InputError(f"{by_hand.named(draft, done[:1])} has been served. Untick it first.")
        if gesture.vehicle in day.broken:
            raise InputError(f"Route {day.numbers[gesture.vehicle]} has broken down.")
        edited = applied(draft, self._after_the_facts(gesture), Conditions())
        for route in edited.plan.routes:
            if refused := carrying.refusal(edited, route):
                raise InputError(refused.sentence)
        if unloaded := loading.warning(edited.problem, draft.plan, edited.plan):
            self.notify(unloaded)
        if gesture.vehicle in day.numbers and day.numbers[gesture.vehicle] in news.silent(
            draft.pricer, draft.plan
        ):
            self.notify("There is no news from that route, so ask the driver how far it has come.")
        plan = edited.plan.replace(notes=self._told(draft.plan, edited))
        return day.following(edited.problem, plan, edited.last_edit, is_by_hand=True)

    def _after_the_facts(self, gesture: BoardGesture) -> BoardGesture:
        """A stop that is dropped among the calls made comes next."""
        course = self.day.courses.get(gesture.vehicle)
        made = [fact.place for fact in course.progress.facts] if course else []
        if gesture.kind != "place" or not made or (gesture.after and gesture.after not in made):
            return gesture
        last = next((place for place in reversed(made) if place in self.day.served), None)
        is_past = made[-1] != last or (gesture.past_reload and gesture.after == last)
        return gesture.replace(after=last, past_reload=is_past)

    def _told(self, old: Plan, new: Draft) -> list[str]:
        return list(map(str, messages(new.problem, old, new.plan, self.day.broken, self._draft.problem)))


def _known(amount: str) -> float | None:
    if amount and not typed_amount(amount).is_known:
        raise InputError(f"The amount must be one number, not '{amount[:40]}'.")
    return typed_amount(amount).typical if amount else None


def _refuse(notice: str) -> None:
    raise InputError(notice.replace("; give the route's number under served_by", "; say who served it"))
