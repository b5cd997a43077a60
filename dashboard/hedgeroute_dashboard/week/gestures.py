"""What the strip of days and the whole week's view do to the project, and what the strip is sent."""

from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.present.week import strip as shown
from hedgeroute.present.week import words
from hedgeroute.problem.wording.formats import percent
from hedgeroute.projects.history import Gesture
from hedgeroute.projects.project import Project
from hedgeroute.projects.week import shelf
from hedgeroute.projects.week.desk import desk_of
from hedgeroute.util.errors import InputError
from hedgeroute.util.record import Record
from hedgeroute.util.text import lowered
from hedgeroute_dashboard import component, inbox, session

_HAS_STARTED, _HELD = "has started to plan the week", "held over the days"
_SECONDS_A_RUN = 0.3


class WeekGesture(Record):
    """A `day` of None is the whole week. `point` counts the weeks of the front from 0."""

    id: str
    kind: str
    origin: str = ""
    stops: tuple[str, ...] = ()
    day: int | None = None
    from_day: int | None = None
    point: int = 0


def or_else(others: inbox.Do) -> inbox.Do:
    def do(fields: dict[str, Any], step: Gesture) -> str:
        own = _KINDS.get(fields["kind"])
        return own(WeekGesture(**fields), step) if own else others(fields, step)

    return do


def open_day(day: int | None) -> None:
    """It is no step: Undo passes over it."""
    is_another = day not in (None, shelf.week_in(session.project()).open_day)
    if is_another and (ticket := session.job().ticket) and not ticket.plans_the_week:
        raise InputError("A search is running for this day. Wait for it, or stop it first.")
    session.amend(partial(shelf.showing, day=day))
    if is_another:
        session.reset_widgets()


def _open(gesture: WeekGesture, _step: Gesture) -> str:
    open_day(gesture.day)
    return ""


def _move(gesture: WeekGesture, step: Gesture) -> str:
    said, stops, day = ["Nothing changed"], gesture.stops, gesture.day or 0

    def edit(latest: Project) -> Project:
        desk = desk_of(latest)
        before, after = desk.result, desk.moved(stops, day, gesture.from_day)
        if after.visits == before.visits:
            return latest
        step.name = lowered(text := words.move(before, after, stops, day))
        said[:] = [
            f"{text}: {words.cost_change(before, after)}.",
            *(words.harm(before, after) or words.risks(before, after)),
        ]
        return desk.keeping(after)

    session.change(edit)
    return " ".join(said)


def _take(gesture: WeekGesture, step: Gesture) -> str:
    step.name = "take another week"
    was_edited = not desk_of(session.project()).is_on_the_front
    session.change(lambda latest: desk_of(latest).taking(gesture.point))
    week = desk_of(session.project()).result
    said = f"{words.headline(week)} Containers are planned to last with a chance of {percent(week.week.min_room)}."
    return f"{said} Your changes by hand are not in it; Undo brings them back." if was_edited else said


def _plan(_gesture: WeekGesture, _step: Gesture) -> str:
    session.start_week()
    session.state()[_HAS_STARTED] = True
    return ""


_KINDS = {"open day": _open, "move to day": _move, "take week": _take, "plan the week": _plan}


def strip(message: component.Message) -> dict[str, Any]:
    """With each day's offer for the customers that are picked up.

    The first answer only says which days are possible. The browser asks again until the others are priced.
    """
    state, held = session.state(), message.held
    if state.pop(_HAS_STARTED, False):
        st.rerun()  # the bar of progress is above the page, and has been passed
    desk = desk_of(session.project())
    day = None if desk.week.shows_all else desk.week.open_day
    seconds, state[_HELD] = _SECONDS_A_RUN if state.get(_HELD) == held else 0.0, held
    offers, is_pricing = [], False
    if held and set(held) <= desk.week.table.index_of.keys():
        for other, after in desk.offers(held, day, seconds, message.day):
            is_pricing |= after is None
            offers += [shown.offer(desk.result, after, held, other)] if after else []
    return shown.strip(desk.result, desk.under_way) | {
        "open": day,
        "stale": "" if session.job().is_pending else desk.staleness,
        "held": held,
        "offers": offers,
        "isPricing": is_pricing,
    }
