"""The belief that a route meets all its windows, as Tedjini et al. (2021) propose.

With hard windows and no skipping, arrivals rise with every time. So the belief is the chance of being on time with the
upper end of each focal set, and the plausibility the same with the lower ends.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from hedgeroute.models.demand.grid import Floats
from hedgeroute.models.demand.loads import CHANCE_TOLERANCE
from hedgeroute.models.figure import Figure
from hedgeroute.models.model import USUAL_LEVEL
from hedgeroute.models.running_law import Term, chances_to_pass
from hedgeroute.models.time.times import TimedRoute
from hedgeroute.problem.focal import focal_sets, law_points
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Law, Normal, Quantity
from hedgeroute.problem.route.calls import Call
from hedgeroute.problem.route.driving import TIME_TOLERANCE, advance, is_after
from hedgeroute.problem.settings import Level, Settings
from hedgeroute.problem.uncertainty import all_times, has_deadlines, has_uncertain_times
from hedgeroute.problem.wording.formats import level_percent

_SLICES_PER_DEVIATION = 24


class OnTimeRoute(TimedRoute):
    description = "each route must meet all its windows with the belief asked"
    weakest = ("on_time", "on_time_at_most")
    objectives = ("on_time",)
    windows_bind = False

    @staticmethod
    def defaults(problem: Problem, settings: Settings) -> dict[str, Any]:
        if settings.min_on_time:
            return {}
        if len(settings.sweep) > 1 or not (has_uncertain_times(problem) and has_deadlines(problem)):
            return {"min_on_time": (USUAL_LEVEL,)}
        unbounded = any(isinstance(time, Law) for time in all_times(problem))
        return {"min_on_time": (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999 if unbounded else 1.0)}

    @staticmethod
    def missed_level(metrics: dict[str, float], level: Level) -> str | None:
        if metrics["on_time"] >= level.on_time - CHANCE_TOLERANCE:
            return None
        belief = level_percent(metrics["on_time"], 4)
        return f"meets all its windows with belief {belief}, below {level_percent(level.on_time)}"

    def figures(self) -> dict[str, Figure]:
        belief, plausibility = (self._chances(pace, together=True)[:, -1] for pace in ("most", "least"))
        return {"on_time": Figure.within(*belief), "on_time_at_most": Figure.within(*plausibility)}

    def chances_of_lateness(self) -> list[tuple[float, float]]:
        least, most = (
            1 - self._chances("least", together=False)[1],
            1 - self._chances("most", together=False)[0],
        )
        return list(zip(least.tolist(), most.tolist(), strict=True))

    def _chances(self, pace: str, together: bool) -> Floats:
        """Bounds (two rows) on the chance of being on time, for each call."""
        return np.round(
            sum(mass * self._on_one_kind(calls, pace, together) for mass, calls in self.kinds), 12
        )

    def _on_one_kind(self, calls: Sequence[Call], pace: str, together: bool) -> Floats:
        deadlines = [np.inf if call.kind == "break" else call.closes for call in calls[:-1]] + [self.due_back]
        if all(
            call.fact or call.kind != "visit" for call in calls
        ):  # only the way home is left: nothing to plan
            deadlines = [np.inf] * len(calls)
        slowest = self.driven(calls, "most")
        at_risk = [n for n, times in enumerate(slowest) if is_after(times.starts, deadlines[n])]
        chances = np.ones((2, len(calls)))
        if not at_risk:
            return chances
        terms, last = [], at_risk[-1] + 1
        for call, deadline in zip(calls[:last], deadlines, strict=False):
            (travel, service), move = (
                (_ends(t, pace) for t in (call.travel, call.service)),
                partial(self._leg, call),
            )
            if call.fact:
                travel = service = (np.zeros(1), np.ones(1), 0.0)
            terms.append(Term(*travel[:2], move, deadline + TIME_TOLERANCE, travel[2]))
            terms.append(Term(*service[:2], np.add, slop=service[2]))
        chances[:, :last] = chances_to_pass(self.timing.start, terms[:-1], together)[:, ::2]
        return np.minimum.accumulate(chances, axis=1) if together else chances

    def _leg(self, call: Call, clock: Floats, travel: Floats) -> Floats:
        return advance(clock, call, travel, 0.0, self.traffic).leaves


@lru_cache(maxsize=4096)
def _ends(time: Quantity, pace: str) -> tuple[Floats, Floats, float]:
    """The upper or lower ends of its focal sets, their masses, and how far a sliced law may be from them."""
    if isinstance(time, Normal) and not time.is_known:
        slice_width = time.deviation / _SLICES_PER_DEVIATION
        return *law_points(time, slice_width), slice_width / 2
    focals = focal_sets(time)
    ends = [focal.high if pace == "most" else focal.low for focal in focals]
    values, merged = np.unique(ends, return_inverse=True)
    return values, np.bincount(merged, [focal.mass for focal in focals]).astype(np.float64), 0.0
