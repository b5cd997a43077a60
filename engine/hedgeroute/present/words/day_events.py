"""The events of a day, a short sentence each."""

from collections.abc import Sequence

from hedgeroute.decide.day.day import Day
from hedgeroute.decide.day.questions import questions, too_soon
from hedgeroute.problem import day_log
from hedgeroute.problem.day_log import Event, Mark
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted


def sentence(day: Day, event: Event) -> str:
    """Without a full stop."""
    match event:
        case day_log.Ticked(source=source) if source:
            return f"Loaded {source}, with {counted(len(event.marks), 'tick')}"
        case day_log.Ticked(marks=[mark]) if mark.amount is not None:
            return f"Ticked off {_calls(day, [mark])}, with {formats.load(mark.amount, day.known)}"
        case day_log.Ticked():
            return f"Ticked off {_calls(day, event.marks)}"
        case day_log.Unticked():
            return f"Unticked {_calls(day, event.marks)}"
        case day_log.Reported():
            return _loaded(day, event)
        case day_log.Ordered():
            stop, *more = event.stops
            whom = stop.name or f"customer {stop.id}"
            return f"Took {len(event.stops):,} orders" if more else f"Took an order for {whom}"
        case day_log.Cancelled():
            return f"Cancelled {_orders(day, event.stops)}"
        case day_log.BrokeDown():
            return f"Route {_number(day, event.vehicle)} broke down"
        case day_log.Repaired():
            return f"Route {_number(day, event.vehicle)} is back in service"
    return event.name if event.is_by_hand else f"Re-planned{f': {event.name}' if event.name else ''}"


def what_changed(before: Day, after: Day) -> str:
    """The event that was added or taken back, if any."""
    if len(after.log.events) > len(before.log.events):
        return sentence(after, after.log.events[-1])
    gone = [event for event in before.log.events if event not in after.log.events]
    return f"Took back “{sentence(before, gone[0])}”" if gone else ""


def consequences(before: Day, after: Day) -> list[str]:
    """What is left for the dispatcher to do after that."""
    said, later = [], after.log.events
    was, now = ({left.stop for left in day.result.plans[0].unserved} for day in (before, after))
    if now - was:
        said.append(f"{counted(len(now - was), 'stop has', 'stops have')} no vehicle now.")
    stranded, was_stranded = (_on_board_for_nobody(day) for day in (after, before))
    said += [text for text in stranded if text not in was_stranded]
    for gone in (event for event in before.log.events if event not in later):
        if gone.told:
            whom = list(dict.fromkeys(text.partition(": ")[0] for text in gone.told))
            said.append(f"Say that it is off to: {'; '.join(whom)}.")
        is_built_on = any(isinstance(own, day_log.Replanned) and own.number > gone.number for own in later)
        if is_built_on and isinstance(gone, day_log.BrokeDown | day_log.Replanned):
            said.append("The routes stay as they were changed since, unless you take that back too.")
    old, new = ([own.text for own in (*questions(day, ()), *too_soon(day))] for day in (before, after))
    return said + [text for text in new if text not in old]


def _on_board_for_nobody(day: Day) -> list[str]:
    """Of goods that have been collected, and that their vehicle cannot deliver."""
    said = []
    for mark in day.marks:
        if (delivery := day.known.delivery_of.get(mark.place)) and delivery not in day.served:
            goods, number = f"The goods for {_places(day, [delivery], 'stop')}", day.numbers[mark.vehicle]
            if delivery in day.cancelled:
                said.append(f"{goods} have been collected, and stay on route {number}.")
            elif mark.vehicle in day.broken:
                said.append(f"{goods} are on route {number}, and no re-plan gives them to another vehicle.")
    return said


def event_rows(day: Day) -> list[dict[str, str]]:
    return [
        {"Event": str(own.number), "At": formats.clock(own.at, day.known), "What": sentence(day, own)}
        for own in day.log.events
    ]


def _loaded(day: Day, report: day_log.Reported) -> str:
    earlier = (
        own for own in day.log.events if isinstance(own, day_log.Reported) and own.number < report.number
    )
    route = f"route {_number(day, report.vehicle)}"
    if any(own.vehicle == report.vehicle and own.saved > report.saved > "" for own in earlier):
        return f"Loaded an older file of {route}"
    return f"Loaded the file of {route}, with {counted(len(report.marks), 'tick')}"


def _calls(day: Day, marks: Sequence[Mark]) -> str:
    stops, vehicles = [mark.place for mark in marks if not mark.is_reload], {mark.vehicle for mark in marks}
    calls = _places(day, stops, "stop") if stops else "a reload"
    return f"{calls} on route {_number(day, min(vehicles))}" if len(vehicles) == 1 else calls


def _orders(day: Day, ids: Sequence[str]) -> str:
    if tuple(ids) in day.known.pairs:
        return "the order from {} to {}".format(*(_places(day, [stop], "stop") for stop in ids))
    return _places(day, ids, "order")


def _places(day: Day, ids: Sequence[str], noun: str) -> str:
    if len(ids) > 1:
        return counted(len(ids), noun)
    return (day.known.stop(ids[0]).name if ids[0] in day.known.index_of else "") or f"stop {ids[0]}"


def _number(day: Day, vehicle: str) -> int:
    return day.numbers.get(vehicle) or Roster(day.known).numbers([vehicle])[0]
