"""The expected penalty for windows missed under evidential times (Tedjini et al. 2021)."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hedgeroute.models.demand.grid import Floats, Grid
from hedgeroute.models.figure import Figure, total
from hedgeroute.models.time.times import TIMED_RULES, TimedRoute
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.route.calls import Call
from hedgeroute.problem.route.driving import TIME_TOLERANCE, is_after

if TYPE_CHECKING:
    from hedgeroute.models.worst_case import WorstCase

_CLOCK = Grid(TIME_TOLERANCE)


def miss_penalties(problem: Problem, calls: Sequence[Call], vehicle: VehicleType) -> Floats:
    """What it costs to miss each call: another vehicle, and its way there and back."""
    distance, depot, nodes = (
        problem.network_of(vehicle).distance,
        calls[0].node,
        [call.node for call in calls],
    )
    return vehicle.fixed_cost + vehicle.cost_per_distance * (distance(depot, nodes) + distance(nodes, depot))


class SkippingRoute(TimedRoute):
    """Lateness has a price here, so it breaks no limit."""

    description = "a stop reached too late is skipped and paid for"
    summed = objectives = ("skip_penalty",)
    refuses, instead = TIMED_RULES - {"time_kinds"}, "on-time"
    windows_bind, skips_when_late = False, True

    def figures(self) -> dict[str, Figure]:
        return {"skip_penalty": total(self._penalty(calls).times(mass) for mass, calls in self.kinds)}

    def chances_of_lateness(self) -> list[tuple[float, float]]:
        """Belief and plausibility of missing each call."""
        chances = np.minimum(sum(mass * self._lateness_of(calls) for mass, calls in self.kinds), 1.0)
        return [(0.0, 0.0), *((least, most) for least, most in chances.tolist())]

    def _penalty(self, calls: Sequence[Call]) -> Figure:
        if (walk := self._walk(calls)) is None:
            return Figure(0.0)
        # The lower expectation is the upper one of the negated penalties.
        sign = 1 if self.settings.attitude == "pessimistic" else -1
        penalties = sign * miss_penalties(self.problem, calls, self.vehicle)[1:]
        walk.steps["penalty"][1::2] = penalties
        figure = walk.exact() or walk.sampled() or Figure.within(0, penalties.sum())
        return figure._replace(value=sign * figure.value + 0.0)

    def _lateness_of(self, calls: Sequence[Call]) -> Floats:
        if (walk := self._walk(calls)) is None:
            return np.zeros((len(calls) - 1, 2))
        if walk.exact() is None and walk.sampled() is None:
            return np.tile((0.0, 1.0), (len(calls) - 1, 1))
        return np.column_stack([walk.steps["must_fail"][1::2], walk.steps["may_fail"][1::2]])

    def _walk(self, calls: Sequence[Call]) -> "WorstCase | None":
        """Two steps for each call after the start: the leg, then the visit. None if nothing can be missed."""
        if self.settings.first_stop_on_time:
            calls = [calls[0], calls[1]._replace(closes=math.inf), *calls[2:]]
        slowest = self.driven(calls, "most")
        if not any(is_after(times.starts, call.closes) for call, times in zip(calls, slowest, strict=True)):
            return None

        # Only now is Numba needed.
        from hedgeroute.models.focal_states import NEVER, SKIP_WHEN_LATE, STEP
        from hedgeroute.models.worst_case import WorstCase

        rows = [_CLOCK.sets(time) for call in calls[1:] for time in (call.travel, call.service)]
        steps = np.zeros(len(rows), STEP)
        steps["opens"], steps["limit"] = -NEVER, NEVER
        for visit, call in zip(steps[1::2], calls[1:], strict=True):
            if math.isfinite(call.opens):
                visit["opens"] = _CLOCK.steps(call.opens)
            if math.isfinite(call.closes):
                # Times such as 10/3 round to the clock's ticks, and three of them must still make 10.
                visit["limit"] = _CLOCK.steps(call.closes) + len(rows)
        floor = NEVER // 2
        for step, sets in zip(steps[::-1], rows[::-1], strict=True):
            step["floor"] = floor
            floor = max(int(step["opens"]), min(int(step["limit"]), floor - int(sets.highs.max())))
        return WorstCase(rows, steps, SKIP_WHEN_LATE, _CLOCK.steps(self.timing.start))
