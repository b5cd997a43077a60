"""Expected squared earliness and lateness under shifted-gamma travel times (Oyola 2016, paper 5)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaincc, gammaincinv

from hedgeroute.models.grid import Floats
from hedgeroute.models.schedule import Call, Schedule

_HALVINGS = 22
# A wait must save at least this much penalty per unit of time, or wide windows would get pointless ones.
_LEAST_GAIN = 1e-6
_FAR = 1e9


def moments_above(shape: Floats, scale: float, threshold: Floats) -> tuple[Floats, Floats, Floats]:
    """For X ~ gamma(shape, scale): P(X > t), E[(X - t)+] and E[(X - t)+^2]. A shape of 0 means X = 0."""
    cut = np.maximum(threshold, 0) / scale
    chance = np.where(shape > 0, gammaincc(np.maximum(shape, 1e-300), cut), threshold < 0)
    first = scale * shape * gammaincc(shape + 1, cut)
    second = scale**2 * shape * (shape + 1) * gammaincc(shape + 2, cut)
    return chance, first - threshold * chance, second - 2 * threshold * first + threshold**2 * chance


class SoftRoute:
    """Service starts at a fixed time, plus the waits so far (the *delay*), plus a gamma time."""

    def __init__(
        self, calls: Sequence[Call], legs: Floats, shift_start: float, gamma: Sequence[float]
    ) -> None:
        shape, self.scale, shift = gamma
        services = np.cumsum([0.0, *(call.service.typical for call in calls[:-1])])
        self.shift_start = shift_start
        self.shapes = shape * np.cumsum(legs)
        self.fixed = shift_start + shift * np.cumsum(legs) + services
        self.means = self.fixed + self.shapes * self.scale
        windows = np.clip([(call.opens, call.closes) for call in calls[:-1]], -_FAR, _FAR).T
        self._windows = windows - self.fixed[:-1]

    def penalty(self, delays: Floats) -> float:
        shapes, edges = self.shapes[:-1], self._windows - delays
        _, _, (after_opening, late) = moments_above(shapes, self.scale, edges)
        around_opening = shapes * self.scale**2 + (shapes * self.scale - edges[0]) ** 2
        early = np.where(edges[0] > 0, around_opening - after_opening, 0.0)
        return float(np.maximum(early, 0).sum() + np.maximum(late, 0).sum())

    def best_delays(self, most: float) -> Floats:
        """Delays never fall along a route and the penalty is convex in each, so all can be bisected at once."""
        width = max(0.0, min(most, float(self._windows[0].max())))
        delays = np.zeros(len(self.shapes) - 1)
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

    def schedule(self, delays: Floats) -> Schedule:
        """Mean times. The first wait is spent at the depot."""
        starts = self.means + np.append(delays, delays[-1])
        arrivals = self.means + np.append(delays[0], delays)
        return Schedule(self.shift_start + float(delays[0]), arrivals.tolist(), starts.tolist())

    def spread(self, chance: float) -> Floats:
        """How far each arrival's quantile is from its mean."""
        quantiles = np.where(self.shapes > 0, gammaincinv(np.maximum(self.shapes, 1e-9), chance), 0.0)
        return self.scale * (quantiles - self.shapes)

    def chances_of_lateness(self, delays: Floats) -> Floats:
        return moments_above(self.shapes[:-1], self.scale, self._windows[1] - delays)[0]

    def _slopes(self, delays: Floats) -> Floats:
        shapes, edges = self.shapes[:-1], self._windows - delays
        _, (after_opening, late), _ = moments_above(shapes, self.scale, edges)
        early = np.where(edges[0] > 0, edges[0] - shapes * self.scale + after_opening, 0.0)
        return 2 * (late - early)
