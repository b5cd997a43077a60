"""Prices a route's clock under the chosen time model."""

import math
from collections.abc import Sequence

import numpy as np

from hedgeroute.errors import InputError
from hedgeroute.models.figure import Figure
from hedgeroute.models.schedule import TIME_TOLERANCE, Call, Schedule, drive, planned_schedule
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import known
from hedgeroute.settings import Settings

_NO_TIME = known(0)
# Gamma times have no upper end, so their arrival range leaves this chance out on each side.
_RANGE_TAIL = 0.05


def time_text(problem: Problem, time: float) -> str:
    if not problem.geographic:
        return f"{time:.6g}"
    days, minutes = divmod(round(time), 24 * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f" on day {days + 1}" if days else "")


class TimedRoute:
    """Hard windows at typical times. The other time models refine this."""

    waits: tuple[float, ...] | None = None

    def __init__(self, problem: Problem, walk: list[int], vehicle: VehicleType) -> None:
        self.problem, self.walk, self.vehicle = problem, walk, vehicle
        self.shift_start, shift_end = problem.shift(vehicle)
        legs = problem.network.times(walk)
        self.calls = []
        for node, leg in zip(walk[1:-1], legs, strict=False):
            place, service = problem.places[node], problem.services[node - len(problem.depots)]
            opens = -math.inf if place.opens is None else place.opens
            self.calls.append(Call(leg, opens, math.inf if place.closes is None else place.closes, service))
        self.calls.append(Call(legs[-1], -math.inf, shift_end, _NO_TIME))
        self.schedule = self._schedule()

    def figures(self) -> dict[str, Figure]:
        return {}

    def broken_limits(self) -> list[str]:
        """Each as the rest of a sentence about the route."""
        broken = []
        for node, arrival, closes in zip(
            self.walk[1:], self.schedule.arrivals, self._deadlines(), strict=True
        ):
            if arrival > closes + TIME_TOLERANCE:
                when, limit = time_text(self.problem, arrival), time_text(self.problem, closes)
                if node == self.walk[0]:
                    broken.append(f"is back at {when}, after its day ends at {limit}")
                else:
                    broken.append(
                        f"reaches {self.problem.places[node].label} at {when}, after it closes at {limit}"
                    )
        longest, unit = self.vehicle.max_duration, " minutes" * self.problem.geographic
        if longest is not None and self.schedule.duration > longest + TIME_TOLERANCE:
            broken.append(f"takes {self.schedule.duration:.5g}{unit}, above the limit of {longest:g}")
        return broken

    def arrival_ranges(self) -> list[tuple[float, float]]:
        earliest, latest = (
            drive(self.calls, self.schedule.leaves, pace).arrivals for pace in ("least", "most")
        )
        return list(zip(earliest, latest, strict=True))

    def chances_of_lateness(self) -> list[tuple[float, float]]:
        arrivals = zip(self.schedule.arrivals, self.calls, strict=True)
        return [(float(arrival > call.closes + TIME_TOLERANCE),) * 2 for arrival, call in arrivals]

    def _schedule(self) -> Schedule:
        return planned_schedule(self.calls, self.shift_start, self.vehicle.max_duration)

    def _deadlines(self) -> list[float]:
        return [call.closes for call in self.calls]


class SkippingRoute(TimedRoute):
    """Lateness has a price here, so it breaks no limit."""

    def figures(self) -> dict[str, Figure]:
        from hedgeroute.models.skip import skip_penalty  # Numba loads only for the models that need it

        distance, depot, nodes = self.problem.network.distance, self.walk[0], self.walk[1:]
        round_trips = distance(depot, nodes) + distance(nodes, depot)
        penalties = self.vehicle.fixed_cost + self.vehicle.cost_per_distance * round_trips
        return {"skip_penalty": skip_penalty(self.calls, self.schedule.leaves, penalties)}

    def chances_of_lateness(self) -> list[tuple[float, float]]:
        from hedgeroute.models.skip import chances_of_lateness

        return chances_of_lateness(self.calls, self.schedule.leaves)

    def _schedule(self) -> Schedule:
        # Leaving any earlier than this would only add a wait at the first stop.
        return drive(self.calls, max(self.shift_start, self.calls[0].opens - self.calls[0].travel.most))

    def _deadlines(self) -> list[float]:
        return [math.inf] * len(self.calls)


class WaitingRoute(TimedRoute):
    """Soft windows. Only the vehicle's own shift and longest duration are limits, and at mean times."""

    def __init__(
        self,
        problem: Problem,
        walk: list[int],
        vehicle: VehicleType,
        gamma: Sequence[float],
        waits: tuple[float, ...] | None,
    ) -> None:
        if waits is not None and (len(waits) != len(walk) - 2 or min(waits) < 0):
            raise InputError("A route's waits must be one for each stop, and none negative.")
        self.gamma, self.waits = gamma, waits
        super().__init__(problem, walk, vehicle)

    def figures(self) -> dict[str, Figure]:
        return {"window_penalty": Figure(self.soft.penalty(self.delays))}

    def arrival_ranges(self) -> list[tuple[float, float]]:
        earliest, latest = (
            self.schedule.arrivals + self.soft.spread(c) for c in (_RANGE_TAIL, 1 - _RANGE_TAIL)
        )
        return list(zip(earliest.tolist(), latest.tolist(), strict=True))

    def chances_of_lateness(self) -> list[tuple[float, float]]:
        return [(chance, chance) for chance in (*self.soft.chances_of_lateness(self.delays).tolist(), 0.0)]

    def _schedule(self) -> Schedule:
        from hedgeroute.models.soft import SoftRoute

        legs = self.problem.network.plain_time(self.walk[:-1], self.walk[1:])
        self.soft = SoftRoute(self.calls, legs, self.shift_start, self.gamma)
        if self.waits is None:
            back = float(self.soft.means[-1])
            delays = self.soft.best_delays(self._deadlines()[-1] - back)
            if self.vehicle.max_duration is not None:
                spare = max(0.0, self.vehicle.max_duration - (back - self.shift_start))
                delays = np.clip(delays, *self._band(delays, spare))
            self.waits = tuple(np.diff(delays, prepend=0.0).tolist())
        self.delays = np.cumsum(self.waits)
        return self.soft.schedule(self.delays)

    def _band(self, delays: np.ndarray, spare: float) -> tuple[float, float]:
        """The best stretch of length `spare` to hold the delays in: waits on the road count as working time."""
        from scipy.optimize import minimize_scalar

        if delays[-1] - delays[0] <= spare:
            return delays[0], delays[-1]
        found = minimize_scalar(
            lambda low: self.soft.penalty(np.clip(delays, low, low + spare)),
            bounds=(delays[0], delays[-1] - spare),
        )
        return found.x, found.x + spare

    def _deadlines(self) -> list[float]:
        shift_end = math.inf if self.vehicle.shift_end is None else self.vehicle.shift_end
        return [math.inf] * (len(self.calls) - 1) + [shift_end]


def timed_route(
    problem: Problem,
    settings: Settings,
    walk: list[int],
    vehicle: VehicleType,
    waits: tuple[float, ...] | None,
) -> TimedRoute:
    if settings.time_model == "soft":
        assert settings.travel_gamma
        return WaitingRoute(problem, walk, vehicle, settings.travel_gamma, waits)
    return (SkippingRoute if settings.time_model == "skip" else TimedRoute)(problem, walk, vehicle)
