"""What to ask about a tick that may be a slip: when it is entered, and before the day is learnt from."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hedgeroute.decide.day.courses import planned_and_timed
from hedgeroute.decide.day.day import Day
from hedgeroute.decide.day.facts import has_no_start
from hedgeroute.inputs.formats.progress import Tick
from hedgeroute.inputs.history.blending import usual_most
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.requests import amount_holder
from hedgeroute.problem.route.driving import is_after
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import listed

# A slip adds or drops a digit, while a busy day seldom trebles an order.
_TIMES_TYPICAL, _TIMES_MOST, _TIMES_LIGHTER = 3.0, 1.5, 8.0
_MOST_NAMED = 12
_WELL_AHEAD, _SHARE_SAVED = 45.0, 1 / 3


class Question(NamedTuple):
    """Of the `amount` at a `stop`, or with neither, of ids that nobody has or the order of ticks."""

    text: str
    stop: str | None = None
    amount: float | None = None


def is_unlikely(amount: float, demand: Quantity) -> bool:
    """An empty bin is likely enough, and so is any amount where none was expected."""
    is_heavy = amount > max(_TIMES_TYPICAL * demand.typical, _TIMES_MOST * usual_most(demand)) > 0
    return is_heavy or 0 < amount < min(demand.typical / _TIMES_LIGHTER, demand.least / _TIMES_MOST)


def questions(day: Day, ticks: Iterable[Tick]) -> Iterator[Question]:
    """Of a day that has taken in those `ticks`."""
    problem = day.laid_out[0]
    if ids := list(dict.fromkeys(f"'{t.place[:40]}'" for t in ticks if t.place not in day.known.node_of)):
        yield Question(
            f"No customer has the id {listed(ids, _MOST_NAMED)}. Is that a slip for a stop that was served?"
        )
    room = max(vehicle.room for vehicle in day.known.fleet)
    for mark in day.marks:
        if mark.is_reload or mark.amount is None:
            continue
        demand = problem.demands[problem.index_of[amount_holder(problem, mark.place)]]
        if is_unlikely(mark.amount, demand):
            doubt = f"About {formats.load(demand.typical, problem)} was expected."
        elif mark.amount > max(room, usual_most(demand)):
            doubt = "No vehicle holds that much."
        else:
            continue
        asked = f"Is {formats.load(mark.amount, problem)} right for {problem.stop(mark.place).label}?"
        yield Question(f"{asked} {doubt}", mark.place, mark.amount)
    yield from about_pairs(day)


def about_pairs(day: Day) -> Iterator[Question]:
    """Of each delivery whose tick does not agree with its collection's."""
    problem, marks = day.known, {mark.place: mark for mark in day.marks if not mark.is_reload}
    for collection, delivery in problem.pairs:
        if not (dropped := marks.get(delivery)):
            continue
        taken, source, to = (
            marks.get(collection),
            problem.stop(collection).label,
            problem.stop(delivery).label,
        )
        if taken is None:
            yield Question(
                f"Has {to} really been served? Its goods come from {source}, which is not ticked off."
            )
        elif taken.vehicle != dropped.vehicle:
            one, other = day.numbers[dropped.vehicle], day.numbers[taken.vehicle]
            yield Question(f"Did route {one} really deliver to {to}? Route {other} collected its goods.")
        elif dropped.done_at is not None and is_after(taken.done_at or 0.0, dropped.done_at):
            yield Question(f"Was {to} really served first? Its goods come from {source}.")
        if not (taken and amount_holder(problem, delivery) == collection):
            continue
        if taken.amount is not None and dropped.amount is not None and taken.amount != dropped.amount:
            got, gave = (formats.load(amount, problem) for amount in (taken.amount, dropped.amount))
            yield Question(
                f"Is {got} right for {source}? The tick at {to} says {gave}.", collection, taken.amount
            )


def too_soon(day: Day) -> Iterator[Question]:
    """Of each route whose latest timed tick would have taken it far less time than was planned."""
    for vehicle, course in day.courses.items():
        sheet, (planned, latest) = course.sheet, planned_and_timed(course)
        if not latest or has_no_start(day.known, sheet.starts):
            continue
        stop, due = latest.place, planned[latest.place]
        if due - latest.done_at > max(_WELL_AHEAD, _SHARE_SAVED * (due - sheet.starts)):
            where = f"Has route {day.numbers[vehicle]} really done {day.known.stop(stop).label}?"
            yield Question(f"{where} That was planned for {formats.clock(due, day.known)}.", stop)
