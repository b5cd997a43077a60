"""A route's clock under hard windows, with known or typical times."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hedgeroute.problem.quantity import Quantity

TIME_TOLERANCE = 1e-6


class Call(NamedTuple):
    """The leg to a place and the visit there. A route's last call is its return to the depot."""

    travel: Quantity
    opens: float
    closes: float
    service: Quantity


class Schedule(NamedTuple):
    leaves: float
    arrivals: list[float]
    starts: list[float]

    @property
    def duration(self) -> float:
        return self.arrivals[-1] - self.leaves


def drive(calls: Sequence[Call], leaves: float, pace: str = "typical") -> Schedule:
    """The times when every leg and visit takes its `typical`, `least` or `most` time."""
    clock, arrivals, starts = leaves, [], []
    for call in calls:
        arrivals.append(clock + getattr(call.travel, pace))
        starts.append(max(arrivals[-1], call.opens))
        clock = starts[-1] + getattr(call.service, pace)
    return Schedule(leaves, arrivals, starts)


def planned_schedule(calls: Sequence[Call], shift_start: float, max_duration: float | None) -> Schedule:
    """Leaves in time for the first window; later still only to keep within `max_duration`, as that costs slack."""
    schedule = drive(calls, max(shift_start, calls[0].opens - calls[0].travel.typical))
    if max_duration is None or schedule.duration <= max_duration:
        return schedule
    waited, slack = 0.0, math.inf
    for call, arrival, start in zip(calls, schedule.arrivals, schedule.starts, strict=True):
        waited += start - arrival
        slack = min(slack, waited + max(0.0, call.closes - start))
    return drive(calls, schedule.leaves + min(waited, slack, schedule.duration - max_duration))
