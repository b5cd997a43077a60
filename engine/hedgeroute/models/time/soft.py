"""Expected squared earliness and lateness under shifted-gamma travel times (Oyola 2016, paper 5).

Service starts at a fixed time, plus the waits so far (the *delay*), plus a gamma time.
"""

import math
from typing import Any

import numpy as np

from hedgeroute.models.demand.grid import Floats
from hedgeroute.models.figure import Figure
from hedgeroute.models.time.times import TIMED_RULES, TimedRoute
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import known
from hedgeroute.problem.route.calls import Call
from hedgeroute.problem.route.driving import drive
from hedgeroute.problem.route.timing import Timing
from hedgeroute.problem.settings import Settings
from hedgeroute.util.errors import InputError

_HALVINGS = 22
# A wait must save at least this much penalty per unit of time, or wide windows would get pointless ones.
_LEAST_GAIN = 1e-6
_FAR = 1e9
# Gamma times have no upper end, so their arrival range leaves this chance out on each side.
_RANGE_TAIL = 0.05


def moments_above(shape: Floats, scale: float, threshold: Floats) -> tuple[Floats, Floats, Floats]:
    """For X ~ gamma(shape, scale): P(X > t), E[(X - t)+] and E[(X - t)+^2]. A shape of 0 means X = 0."""
    from scipy.special import gammaincc  # SciPy is slow to load, and only this model needs it

    cut = np.maximum(threshold, 0) / scale
    chance = np.where(shape > 0, gammaincc(np.maximum(shape, 1e-300), cut), threshold < 0)
    first = scale * shape * gammaincc(shape + 1, cut)
    second = scale**2 * shape * (shape + 1) * gammaincc(shape + 2, cut)
    return chance, first - threshold * chance, second - 2 * threshold * first + threshold**2 * chance


def window_penalty(settings: Settings, early: Any, late: Any) -> Any:
    """From squared earliness and squared lateness."""
    return settings.early_weight * early + settings.late_weight * late


class WaitingRoute(TimedRoute):
    """A vehicle waits only as planned. The end of its day and its longest duration are limits, at mean times."""

    description = "being early or late is allowed, and penalised"
    summed = objectives = ("window_penalty",)
    refuses, instead = TIMED_RULES, "on-time"

    @staticmethod
    def check(problem: Problem, settings: Settings) -> list[str]:
        if not settings.travel_gamma:
            raise InputError(
                "Soft windows need gamma travel times: give their shape, scale and shift (A,B,D)."
            )
        if all(stop.opens is None and stop.closes is None for stop in problem.stops):
            raise InputError("Soft windows need time windows, and no customer has one.")
        if all(
            problem.shift(vehicle)[1] == math.inf and not vehicle.max_duration for vehicle in problem.fleet
        ):
            return []
        return [
            "Under soft windows the end of the day binds at mean times, "
            "so a route that only just keeps to it is back late on about half of the days."
        ]

    def figures(self) -> dict[str, Figure]:
        return {"window_penalty": Figure(self._penalty(self._delays))}

    def arrival_ranges(self) -> list[tuple[float, float]]:
        from scipy.special import gammaincinv

        arrivals, shapes = np.array([times.arrives for times in self.times]), np.append(0.0, self._shapes)
        earliest, latest = (
            arrivals
            + self._scale * np.where(shapes > 0, gammaincinv(np.maximum(shapes, 1e-9), c) - shapes, 0.0)
            for c in (_RANGE_TAIL, 1 - _RANGE_TAIL)
        )
        return list(zip(earliest.tolist(), latest.tolist(), strict=True))

    def chances_of_lateness(self) -> list[tuple[float, float]]:
        spare = min(self.due_back, _FAR) - self.times[-1].starts + self._shapes[-1] * self._scale
        chances = moments_above(self._shapes, self._scale, np.append(self._windows[1] - self._delays, spare))[
            0
        ]
        return [(chance, chance) for chance in (0.0, *chances.tolist())]

    def _binds(self, call: Call) -> bool:
        return call.kind == "end"

    def _timing(self) -> Timing:
        """Also turns the calls into those at mean times, with the planned waits in place of their windows."""
        assert self.settings.travel_gamma
        shape, self._scale, shift = self.settings.travel_gamma
        start, *calls = self._unbroken
        if self.waits is not None and (len(self.waits) != len(calls) - 1 or min(self.waits) < 0):
            raise InputError("A route's waits must be one for each stop, and none negative.")
        legs = self.problem.network_of(self.vehicle).plain_time(
            [call.origin for call in calls], [call.node for call in calls]
        )
        windows = np.clip([(call.opens, call.closes) for call in calls[:-1]], -_FAR, _FAR).T
        calls = [
            call._replace(travel=known(mean), windows=())
            for call, mean in zip(calls, (legs * (shift + shape * self._scale)).tolist(), strict=True)
        ]
        means = np.array([times.starts for times in drive(calls, start.not_before, self.traffic)])
        self._shapes = shape * np.cumsum(legs)
        self._windows = windows - (means - self._shapes * self._scale)[:-1]
        if self.waits is None:
            delays = self._best_delays(calls[-1].closes - means[-1])
            if self.vehicle.max_duration is not None:
                spare = max(0.0, self.vehicle.max_duration - (means[-1] - start.not_before))
                delays = np.clip(delays, *self._band(delays, spare))
            self.waits = tuple(np.diff(delays, prepend=0.0).tolist())
        self._delays = np.cumsum(self.waits)
        on_the_road = (0.0, *self.waits[1:], 0.0)  # the first wait is spent at the depot
        self._unbroken = [start, *(c._replace(wait=wait) for c, wait in zip(calls, on_the_road, strict=True))]
        return Timing(start.not_before + self.waits[0])

    def _penalty(self, delays: Floats) -> float:
        shapes, edges = self._shapes[:-1], self._windows - delays
        _, _, (after_opening, late) = moments_above(shapes, self._scale, edges)
        around_opening = shapes * self._scale**2 + (shapes * self._scale - edges[0]) ** 2
        early = np.where(edges[0] > 0, around_opening - after_opening, 0.0)
        return float(window_penalty(self.settings, np.maximum(early, 0).sum(), np.maximum(late, 0).sum()))

    def _slopes(self, delays: Floats) -> Floats:
        shapes, edges = self._shapes[:-1], self._windows - delays
        _, (after_opening, late), _ = moments_above(shapes, self._scale, edges)
        early = np.where(edges[0] > 0, edges[0] - shapes * self._scale + after_opening, 0.0)
        return 2 * window_penalty(self.settings, -early, late)

    def _best_delays(self, most: float) -> Floats:
        """Delays never fall along a route and the penalty is convex in each, so all can be bisected at once."""
        width = max(0.0, min(most, float(self._windows[0].max())))
        delays = np.zeros(len(self._shapes) - 1)
        for _ in range(_HALVINGS if width else 0):
            width /= 2
            slopes, levels = (self._slopes(delays + width) + _LEAST_GAIN).tolist(), delays.tolist()
            end = len(levels)
            while end:  # in each run of equal delays, raise the tail that gains most
                start, tail, gain, best = end, end, 0.0, 0.0
                while start and levels[start - 1] == levels[end - 1]:
                    start -= 1
                    gain -= slopes[start]
                    if gain > best:
                        tail, best = start, gain
                delays[tail:end] += width
                end = start
        return delays

    def _band(self, delays: Floats, spare: float) -> tuple[float, float]:
        """The best stretch of length `spare` to hold the delays in: waits on the road count as working time."""
        from scipy.optimize import minimize_scalar

        if delays[-1] - delays[0] <= spare:
            return delays[0], delays[-1]
        found = minimize_scalar(
            lambda low: self._penalty(np.clip(delays, low, low + spare)),
            bounds=(delays[0], delays[-1] - spare),
        )
        return found.x, found.x + spare
