"""Breakdowns, late orders and cancellations before anyone has left. Each gives a draft on the changed problem."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from hedgeroute.decide.edit import by_hand
from hedgeroute.decide.edit.draft import BY_HAND, LEFT_OUT, Draft
from hedgeroute.decide.replan import events
from hedgeroute.decide.replan.options import replan
from hedgeroute.inputs.formats.progress import parse_time
from hedgeroute.problem import editing
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.fitting import plan_within
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.result import Plan, Unserved
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted

NEW_ORDER = "It is a new order."
_NO_ROOM = "The re-plan after the breakdown found no place for it."
_SECONDS = 3.0
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


def broken_down(draft: Draft, vehicle: str, conditions: Conditions) -> Draft:
    """Its stops go to the others, with the least change that serves most of them."""
    route, title = by_hand.route_of(draft, vehicle), by_hand.title(draft, vehicle)
    plan = Plan(routes=[route, *(own for own in draft.plan.routes if own.vehicle != vehicle)])
    problem = events.after_breakdown(draft.problem, plan, 0)
    freed = replace(draft, pinned=draft.pinned.difference(route.stops), locked=draft.locked - {route.stops})
    if not route.stops:
        return on_problem(freed, problem, draft.plan, f"Took {title} out of service")
    conditions = conditions.replace(pins=freed.pins)
    old, searched = plan.replace(metrics=draft.plan.metrics), without_left_out(draft, problem)
    options = replan(searched, old, draft.pricer.settings, broken=0, conditions=conditions, seconds=_SECONDS)
    new, waited = options[0].plan, {left.stop for left in draft.plan.unserved}
    lost = [Unserved(stop=left.stop, reason=_NO_ROOM) for left in new.unserved if left.stop not in waited]
    edit = f"Took {title} out of service, and re-planned"
    edit += f"; {counted(len(lost), 'stop')} found no vehicle" if lost else ""
    return on_problem(freed, problem, new.replace(unserved=[*draft.plan.unserved, *lost]), edit)


def without_left_out(draft: Draft, problem: Problem) -> Problem:
    """For a search, which must not bring back the stops that she has left out."""
    stops = [left.stop for left in draft.plan.unserved if left.reason == LEFT_OUT]
    return editing.remove_places(problem, stops) if stops else problem


def repaired(draft: Draft, vehicle: str) -> Draft:
    name, nth = draft.pricer.roster.origin(vehicle)

    def mended(own: VehicleType) -> VehicleType:
        if own.name != name or nth not in own.out_of_service:
            return own
        still = [other for other in own.out_of_service if other != nth]
        return own.replace(count=None if own.count is None else own.count + 1, out_of_service=still)

    problem = draft.problem.replace(fleet=list(map(mended, draft.problem.fleet)))
    return on_problem(
        draft, problem, draft.plan, f"Put route {draft.pricer.roster.number(vehicle)} back in service"
    )


def cancelled(draft: Draft, stops: Sequence[str]) -> Draft:
    problem = events.after_cancellation(draft.problem, stops)
    too = by_hand.along_with(draft, draft.problem.index_of.keys() - problem.index_of.keys() - set(stops))
    return on_problem(draft, problem, draft.plan, f"Cancelled {by_hand.named(draft, stops)}{too}")


def ordered(
    draft: Draft, entries: Mapping[str, str], stop: str | None, at: tuple[float, float] | None
) -> Draft:
    problem = events.after_late_order(draft.problem, stop=stop, at=at, **typed_order(draft.problem, entries))
    if stop:
        return on_problem(draft, problem, draft.plan, f"Changed the order of {by_hand.named(draft, [stop])}")
    new = problem.stops[-1]
    plan = draft.plan.replace(unserved=[*draft.plan.unserved, Unserved(stop=new.id, reason=NEW_ORDER)])
    return on_problem(draft, problem, plan, f"Took an order from {new.name or new.id}")


def typed_order(problem: Problem, entries: Mapping[str, str]) -> dict[str, Any]:
    """A stop's fields, from its `amount`, and for a new customer its `name` and when it `opens` and `closes`."""
    if not entries.get("amount", "").strip():
        raise InputError("Say how much is ordered.")
    fields: dict[str, Any] = {
        name: parse_time(text, problem)
        for name in ("opens", "closes")
        if (text := entries.get(name, "").strip())
    }
    if name := entries.get("name", "").strip():
        fields["name"] = name
    return fields | {"demand": typed_amount(entries["amount"].strip())}


def typed_amount(text: str) -> Quantity:
    """Also a number as the board itself prints it."""
    return Quantity.parse(text.replace(",", "") if _THOUSANDS.fullmatch(text) else text)


def on_problem(draft: Draft, problem: Problem, plan: Plan, edit: str) -> Draft:
    """The draft's marks, as far as they still hold, on that plan."""
    if problem == draft.problem:
        return draft
    fitted = plan_within(plan, problem).replace(unserved=plan.unserved, source=BY_HAND)
    locked = (tuple(stop for stop in stops if stop in problem.index_of) for stops in draft.locked)
    return replace(
        Draft.of(problem, fitted, draft.pricer.settings),
        pinned=draft.pinned.intersection(problem.index_of),
        locked=frozenset(locked),
        last_edit=edit,
    )
