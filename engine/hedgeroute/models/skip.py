"""Upper expected penalty for windows missed under evidential times (Tedjini et al. 2021)."""

import math
from collections.abc import Sequence

import numpy as np

from hedgeroute.models.figure import Figure
from hedgeroute.models.grid import Floats, Grid
from hedgeroute.models.leaves import NEVER, SKIP_WHEN_LATE, STEP
from hedgeroute.models.schedule import TIME_TOLERANCE, Call, drive
from hedgeroute.models.worst_case import WorstCase

_CLOCK = Grid(TIME_TOLERANCE)


def skip_penalty(calls: Sequence[Call], leaves: float, penalties: Floats) -> Figure:
    if not _can_miss(calls, leaves):
        return Figure(0.0)
    walk = _walk(calls, leaves)
    walk.steps["penalty"][1::2] = penalties
    return walk.exact() or walk.sampled() or Figure.within(0, penalties.sum())


def chances_of_lateness(calls: Sequence[Call], leaves: float) -> list[tuple[float, float]]:
    """Belief and plausibility of missing each call."""
    if not _can_miss(calls, leaves):
        return [(0.0, 0.0)] * len(calls)
    walk = _walk(calls, leaves)
    if walk.exact() is None and walk.sampled() is None:
        return [(0.0, 1.0)] * len(calls)
    return [
        (min(1.0, step["must_fail"].item()), min(1.0, step["may_fail"].item())) for step in walk.steps[1::2]
    ]


def _can_miss(calls: Sequence[Call], leaves: float) -> bool:
    arrivals = drive(calls, leaves, "most").arrivals
    return any(
        arrival > call.closes + TIME_TOLERANCE for arrival, call in zip(arrivals[1:], calls[1:], strict=True)
    )


def _walk(calls: Sequence[Call], leaves: float) -> WorstCase:
    """Two steps a call: the leg, then the visit. The first stop counts as never missed."""
    rows = [_CLOCK.sets(time) for call in calls for time in (call.travel, call.service)]
    steps = np.zeros(len(rows), STEP)
    steps["opens"], steps["limit"] = -NEVER, NEVER
    for number, call in enumerate(calls):
        visit = steps[2 * number + 1]
        if math.isfinite(call.opens):
            visit["opens"] = _CLOCK.steps(call.opens)
        if number and math.isfinite(call.closes):
            # Times such as 10/3 round to the clock's ticks, and three of them must still make 10.
            visit["limit"] = _CLOCK.steps(call.closes) + len(rows)
    floor = NEVER // 2
    for step, sets in zip(steps[::-1], rows[::-1], strict=True):
        step["floor"] = floor
        floor = max(int(step["opens"]), min(int(step["limit"]), floor - int(sets.highs.max())))
    return WorstCase(rows, steps, SKIP_WHEN_LATE, _CLOCK.steps(leaves))
