"""Packs a day into its closed record, and unpacks it as it was.

The roads are far larger than the rest, so they are packed apart and kept for the latest day only.
"""

import base64
import zlib
from typing import TypeVar

from hedgeroute.decide.day.day import Day
from hedgeroute.decide.day.streets import on_streets_of, without_streets
from hedgeroute.inputs.carrying import stands_still
from hedgeroute.inputs.orders import measured
from hedgeroute.inputs.tables.source import Notify, ignore
from hedgeroute.problem import editing
from hedgeroute.problem.day_log import DayLog
from hedgeroute.problem.journal import ClosedDay, Today
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.travel import Travel
from hedgeroute.util.errors import InputError
from hedgeroute.util.record import Record

Kind = TypeVar("Kind", bound=Record)
_MOST_BYTES = 1 << 29


class _Kept(Record):
    """The parts of a `Day`. Its matrices are `apart` unless it has none, or its places have no positions."""

    known: Problem
    joined: int
    today: Today
    log: DayLog
    settings: Settings
    title: Plan
    apart: bool


def keeping(closed: ClosedDay, day: Day) -> ClosedDay:
    known, travel = day.known, day.known.travel
    has_matrices = bool(travel.distances or travel.times or travel.modes)
    apart = has_matrices and all(place.x is not None for place in known.places)
    bare = travel.replace(distances=None, times=None, streets=None, modes=()) if apart else travel
    kept = _Kept(
        known=known.replace(travel=bare, past=known.past.replace(days=())),
        joined=day.joined,
        today=day.today.replace(log=None),
        log=day.log.replace(customers=None),
        settings=day.settings,
        title=day.title,
        apart=apart,
    )
    roads = _packed(without_streets(travel)) if apart else ""
    return closed.replace(kept=_packed(kept), roads=roads)


def kept_day(closed: ClosedDay, problem: Problem, notify: Notify = ignore) -> Day:
    """With the other closed days of the `problem`, and on its streets."""
    if not closed.kept:
        raise InputError(
            f"Only the records of {closed.date} were kept, so it cannot be reopened. "
            "Its amounts can be corrected, or left out of the learning."
        )
    kept = _unpacked(_Kept, closed.kept, closed.date)
    others = [own for own in problem.past.days if own.date != closed.date]
    known = kept.known.replace(past=kept.known.past.replace(days=others))
    if closed.roads:
        travel = _unpacked(Travel, closed.roads, closed.date)
        known = known.replace(travel=on_streets_of(travel, problem.travel))
    elif kept.apart:
        known = _on_the_roads_of(problem, known, notify)
    return Day(known, kept.joined, kept.today, kept.log, kept.settings, kept.title)


def _on_the_roads_of(problem: Problem, known: Problem, notify: Notify) -> Problem:
    present = {place.id: place for place in problem.places}
    same = {p.id: p.id for p in known.places if p.id in present and stands_still(present[p.id], p)}
    places, roads = editing.travel_for(problem, list(known.places), same)
    travel = known.travel.replace(
        distances=roads.distances, times=roads.times, streets=roads.streets, modes=roads.modes
    )
    if not (roads.distances or roads.times):
        notify("That day's roads are no longer known, so its distances are estimates from the straight line.")
    return measured(known.replace(travel=travel, **editing.by_role(places)), notify=notify)


def _packed(record: Record) -> str:
    return base64.b64encode(zlib.compress(record.model_dump_json().encode())).decode()


def _unpacked(kind: type[Kind], packed: str, date: str) -> Kind:
    try:
        return kind.model_validate_json(
            zlib.decompressobj().decompress(base64.b64decode(packed), _MOST_BYTES)
        )
    except (ValueError, zlib.error):
        raise InputError(f"What was kept of {date} is damaged, so it cannot be reopened.") from None
