"""A route's clock under hard windows, at typical times. The other time models refine this."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

from hedgeroute.models.figure import Figure
from hedgeroute.models.model import Model
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import known
from hedgeroute.problem.route.calls import Call, calls_along, owed_break, releases, with_break
from hedgeroute.problem.route.driving import Times, drive, is_after
from hedgeroute.problem.route.timing import Timing, timing
from hedgeroute.problem.route.traffic import Traffic
from hedgeroute.problem.rules import RULES
from hedgeroute.problem.settings import Level, Settings

# The rules that move a route's clock or its end, or that forbid passing a stop by.
TIMED_RULES = frozenset(RULES) - {
    "measures",
    "pickups",
    "skills",
    "prizes",
    "max_stops",
    "max_distance",
    "sequence",
    "own_travel",
}


def time_text(problem: Problem, time: float) -> str:
    if not problem.geographic:
        return f"{time:.6g}"
    days, minutes = divmod(round(time), 24 * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f" on day {days + 1}" if days else "")


class TimedRoute(Model):
    """`calls` have the break among them, and `times` are theirs as planned."""

    description = "every time at its typical value"
    # Whether lateness at typical times breaks a limit, and whether a vehicle passes a stop that it reaches late.
    windows_bind: ClassVar[bool] = True
    skips_when_late: ClassVar[bool] = False

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        path: Sequence[str],
        vehicle: VehicleType,
        traffic: Traffic,
        waits: tuple[float, ...] | None = None,
    ) -> None:
        self.problem, self.settings, self.path, self.vehicle = problem, settings, path, vehicle
        self.traffic, self.waits = traffic, waits
        self._unbroken = calls_along(problem, path, vehicle)
        self.timing = self._timing()
        self.calls = with_break(self._unbroken, owed_break(vehicle), self.timing.break_slot)
        self.times = self.driven(self.calls, "typical")

    @property
    def duration(self) -> float:
        return self.times[-1].starts - self.timing.start

    @property
    def due_back(self) -> float:
        return min(self.calls[-1].closes, self.timing.start + (self.vehicle.max_duration or math.inf))

    def figures(self) -> dict[str, Figure]:
        return {}

    @staticmethod
    def missed_level(metrics: dict[str, float], level: Level) -> str | None:
        """What the route lacks for this level, as the rest of a sentence."""
        return None

    def broken_limits(self) -> list[str]:
        """Each as the rest of a sentence about the route."""
        broken = [
            self._lateness(call, times.starts)
            for call, times in zip(self.calls, self.times, strict=True)
            if self._binds(call) and is_after(times.starts, call.closes)
        ]
        for position, release in releases(self.problem, self.calls).items():
            if self.calls[position].fact and is_after(release, self.times[position].leaves):
                broken.append(f"has left without goods that are ready at {time_text(self.problem, release)}")
        longest, unit = self.vehicle.max_duration, " minutes" if self.problem.geographic else ""
        if longest is not None and is_after(self.duration, longest):
            broken.append(f"takes {self.duration:.5g}{unit}, above the limit of {longest:g}")
        return broken

    def arrival_ranges(self) -> list[tuple[float, float]]:
        earliest, latest = (
            [[times.arrives for times in self.driven(calls, pace)] for _, calls in self.kinds]
            for pace in ("least", "most")
        )
        return list(
            zip(map(min, zip(*earliest, strict=True)), map(max, zip(*latest, strict=True)), strict=True)
        )

    def chances_of_lateness(self) -> list[tuple[float, float]]:
        """The least and the most, for each call."""
        late = (
            is_after(times.starts, call.closes) for call, times in zip(self.calls, self.times, strict=True)
        )
        return [(float(is_late),) * 2 for is_late in late]

    def driven(self, calls: Sequence[Call], pace: str) -> list[Times]:
        return drive(calls, self.timing.start, self.traffic, pace)

    @cached_property
    def kinds(self) -> list[tuple[float, list[Call]]]:
        """For each kind of day, its mass and the calls with its times."""
        pause, slot = owed_break(self.vehicle), self.timing.break_slot
        return [(mass, with_break(calls, pause, slot)) for mass, calls in self._unbroken_kinds]

    @cached_property
    def _unbroken_kinds(self) -> list[tuple[float, list[Call]]]:
        return [
            (mass, self._unbroken if day is self.problem else calls_along(day, self.path, self.vehicle))
            for mass, day in self.problem.time_kinds
        ]

    def _timing(self) -> Timing:
        return timing(
            self._unbroken, self.vehicle, self.traffic, None if self.windows_bind else self._slowest()
        )

    def _slowest(self) -> list[Call]:
        kinds = [calls for _, calls in self._unbroken_kinds]
        if len(kinds) == 1:
            return kinds[0]
        return [
            same[0]._replace(
                travel=known(max(call.travel.most for call in same)),
                service=known(max(call.service.most for call in same)),
            )
            for same in zip(*kinds, strict=True)
        ]

    def _binds(self, call: Call) -> bool:
        return self.windows_bind or call.kind == "break"

    def _lateness(self, call: Call, starts: float) -> str:
        when, limit = time_text(self.problem, starts), time_text(self.problem, call.closes)
        when = time_text(self.problem, math.ceil(starts)) if when == limit else when  # late by seconds
        place = self.problem.places[call.node].label
        if call.kind == "end":
            verb = "is back" if call.node == self.calls[0].node else "finishes"
            return f"{verb} at {when}, after its day ends at {limit}"
        if call.kind == "break":
            return f"starts its break at {when}, after the latest time of {limit}"
        verb = {"visit": "reaches", "reload": "reloads at", "start": "starts from"}[call.kind]
        return f"{verb} {place} at {when}, after it closes at {limit}"
