"""From one route's ticks to what its vehicle has done and has still to do."""

from collections.abc import Collection, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hedgeroute.problem.fleet import Fact
from hedgeroute.problem.problem import Problem
from hedgeroute.readers.progress import Tick
from hedgeroute.result import Route


class Progress(NamedTuple):
    """`skipped` are the stops in `rest` that were planned before one that has been served."""

    facts: list[Fact]
    rest: list[str]
    had_break: bool
    skipped: list[str]


def progress_of(
    problem: Problem, route: Route, ticks: Sequence[Tick], served: Collection[str], now: float
) -> Progress:
    """`served` has the stops that any vehicle has served. Drivers seldom tick a reload, so a planned one counts as
    made once only stops of later trips follow it.
    """
    path = route.path
    planned = [call.leaves for call in route.schedule if call.kind in ("visit", "reload")]
    position = {place: at for at, place in enumerate(path) if place in problem.index_of}
    facts = _in_order(ticks, position, planned, now)
    ahead = [at for at, place in enumerate(path) if place not in position]
    own = [position.get(fact.place, len(path)) for fact in facts]
    first_to_come = list(accumulate(reversed(own), min))[::-1]
    made: list[Fact] = []
    for number, (fact, at) in enumerate(zip(facts, first_to_come, strict=True)):
        if fact.place not in problem.index_of:
            reached = max((own[n] for n in range(number) if own[n] < len(path)), default=-1)
            # The plan had it if no stop lies between here and its next reload, or none is served there any more.
            between = path[reached + 1 : ahead[0]] if ahead else ()
            is_planned = bool(ahead) and not any(later.place in between for later in facts[number:])
            is_planned = is_planned and (all(stop in served for stop in between) or ahead[0] < at < len(path))
            ahead = ahead[is_planned:]
            fact = fact.replace(is_unplanned=not is_planned)
        while fact.place in position and ahead and ahead[0] < at:
            reload = ahead.pop(0)
            if made and made[-1].place in problem.index_of:
                when = max(made[-1].done_at, fact.done_at - (planned[position[fact.place]] - planned[reload]))
                made.append(Fact(place=path[reload], done_at=min(when, fact.done_at), is_estimate=True))
        made.append(fact)
    rest = [
        place for at, place in enumerate(path) if (at in ahead or place in position) and place not in served
    ]
    last = max((at for at in own if at < len(path)), default=-1)
    kinds = [call.kind for call in route.schedule[1:]]
    had_break = "break" in kinds and kinds.index("break") <= last
    return Progress(made, rest, had_break, [place for place in rest if position.get(place, last) < last])


def _in_order(
    ticks: Sequence[Tick], position: dict[str, int], planned: list[float], now: float
) -> list[Fact]:
    """A tick without a time is as early or late as its neighbours in the plan were."""
    timed = sorted(
        (planned[position[tick.place]], tick.done_at)
        for tick in ticks
        if tick.done_at is not None and tick.place in position
    )
    expected, delays = [plan for plan, _ in timed] or [0.0], [done - plan for plan, done in timed] or [0.0]

    def estimate(place: str) -> float:
        if place not in position:
            return now
        time = planned[position[place]]
        return min(max(round(time + float(np.interp(time, expected, delays)), 2), 0.0), now)

    facts = [
        Fact(
            place=tick.place,
            done_at=estimate(tick.place) if tick.done_at is None else tick.done_at,
            amount=tick.amount,
            is_estimate=tick.done_at is None,
        )
        for tick in ticks
    ]
    return sorted(facts, key=lambda fact: (fact.done_at, position.get(fact.place, len(planned))))
