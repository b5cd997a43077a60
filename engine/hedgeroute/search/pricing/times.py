"""The tables of uncertain times, and the day as it is planned under the `skip` and `on-time` models."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.jit.bundle import Bundle, Variants
from hedgeroute.jit.compiling import kernel_apart, kernel_inline, kernel_part
from hedgeroute.search.kernel.layout import Instance, Records, record
from hedgeroute.search.kernel.routes import LATE
from hedgeroute.search.kernel.timetable import (
    JUST_AFTER,
    arrival,
    departure,
    keep_time,
    list_calls,
    window_for,
)

# Without a matrix of plain times, a unit of distance takes `plain_pace`. The rates are those of gamma times.
# The last four are for `price_lateness`: the start is chosen at typical times, the search's own clock keeps the
# limits and the wages, a late stop is skipped and paid for, and the user's price of one.
TIME_MODE = record(
    skip="?",
    soft="?",
    on_time="?",
    first_on_time="?",
    places="i8",
    plain_pace="f8",
    variance_rate="f8",
    skew_rate="f8",
    early_weight="f8",
    late_weight="f8",
    starts_as_typical="?",
    clock_is_kept="?",
    pays_for_misses="?",
    late_price="f8",
)
# A share of the law of a time, or of the clock. It is one value, or stands for several that were merged.
PART = record(mass="f8", mean="f8", variance="f8")
# One uncertain time. The ends of its focal sets have this `mean`, and lie within `radius` of it. Its parts, from
# `first` up to `last`, are in units of that radius; those from `last` up to `rough_last` say the same in fewer.
LAW = record(typical="f8", most="f8", mean="f8", radius="f8", first="i4", last="i4", rough_last="i4")
STAGE = record(
    # A leg, which has the law of this knot, moved by `share` toward the one below
    origin="i8",
    node="i8",
    knot="i8",
    share="f8",
    # The call at its end. It has the hours and the service of a `place`, unless it is the break or the end.
    place="i8",
    ready="f8",
    due="f8",
    # As last driven
    leg="f8",
    service="f8",
    arrives="f8",
    begins="f8",
)
NO_PLACE = -1
_MOST_HOPS = 8
# A stop under soft windows: how far its mean arrival is before each end of its window, and its block in the waits.
ARRIVAL = record(early="f8", late="f8", deviation="f8", skew="i8", block="i8", delay="f8")
# What is remembered of a route. Wages of NaN leave the search's own figure standing.
# `risk` is -log of its chance of a day without trouble.
TIME_PRICE = record(key="u8", penalty="f4", wages="f4", risk="f4", allowed="?")


class TimeScratch(Bundle):
    """`unpaid` has each kind of vehicle without pay or a longest duration, so that nothing puts off its start."""

    calls: Records
    stages: Records
    parts: Records
    arrivals: Records
    unpaid: Records


class TimeTables(Bundle):
    """Day 0 has the problem's own times, and any others are its kinds of day. Those with a mass can happen.

    Row 0 of `laws` takes no time. A leg whose plain time is `knots[k]` has row 1 + day * len(knots) + k, unless
    `arc_rows[day]` has another. `tails[side, skew, z]` has the squared overshoot of a standard gamma law, with
    its two derivatives.
    """

    mode: Records
    masses: NDArray[np.float64]
    plain: NDArray[np.float64]
    knots: NDArray[np.float64]
    arc_rows: NDArray[np.int32]
    service_rows: NDArray[np.int32]
    laws: Records
    parts: Records
    tails: NDArray[np.float64]
    scratch: TimeScratch
    variants: Variants


@kernel_inline
def leg_laws(tables: TimeTables, day: int, stage: Any) -> tuple[Any, Any]:
    """The leg's law, and the one that it lies a `share` of the way toward."""
    row = below = 0
    if stage.origin != stage.node:
        row = below = tables.arc_rows[day, stage.origin, stage.node] if tables.arc_rows.shape[1] else 0
        if not row:
            row = 1 + day * len(tables.knots) + stage.knot
            below = row - 1
    return tables.laws[row], tables.laws[below]


@kernel_inline
def between(own: float, below: float, share: float) -> float:
    return own + share * (below - own)


@kernel_part
def set_times(tables: TimeTables, stages: Any, first_day: int, last_day: int, longest: bool) -> None:
    """Gives each leg and each service its typical time or its `longest`, on the slowest of these days."""
    for stage in stages:
        stage.leg, stage.service = 0.0, stage.service * (stage.place == NO_PLACE)
        for day in range(first_day, last_day + 1):
            law, below = leg_laws(tables, day, stage)
            own, other = (law.most, below.most) if longest else (law.typical, below.typical)
            stage.leg = max(stage.leg, between(own, other, stage.share))
            if stage.place != NO_PLACE:
                law = tables.laws[tables.service_rows[day, stage.place]]
                stage.service = max(stage.service, law.most if longest else law.typical)


@kernel_part
def drive(instance: Instance, stages: Any, start: float) -> float:
    """Returns how long the day takes. A vehicle that is late stays late."""
    clock = start
    for stage in stages:
        stage.arrives = arrival(instance.traffic, clock, stage.leg)
        stage.begins = max(stage.arrives, stage.ready)
        if stage.place != NO_PLACE:
            stage.begins = max(stage.begins, window_for(instance, stage.place, stage.begins)[0])
        clock = stage.begins + stage.service
    return clock - start


@kernel_part
def latest_start(instance: Instance, stages: Any, end: float) -> float:
    """The latest start that ends the day by then, and makes no call later than its closing or than it already is."""
    clock = end
    for stage in stages[::-1]:
        closes = stage.due if stage.place == NO_PLACE else window_for(instance, stage.place, stage.begins)[1]
        clock = departure(instance.traffic, min(clock - stage.service, max(stage.begins, closes)), stage.leg)
    return clock


@kernel_inline
def put_off(instance: Instance, stages: Any, start: float, longest: float) -> float:
    """The start that cuts enough of the waiting, as last driven, for the day to take no longer than this."""
    end = stages[len(stages) - 1].begins
    return (
        max(start, min(latest_start(instance, stages, end), end - longest))
        if end - start > longest
        else start
    )


@kernel_inline
def _lateness_and_waiting(stages: Any) -> tuple[float, float]:
    lateness = waiting = 0.0
    for stage in stages:
        lateness, waiting = (
            lateness + max(0.0, stage.begins - stage.due),
            waiting + stage.begins - stage.arrives,
        )
    return lateness, waiting


@kernel_inline
def _hop(instance: Instance, stages: Any, start: float, longest: float) -> float:
    """Goes on past each window that holds the start back, in case a later one leaves less waiting."""
    best, shortest = start, drive(instance, stages, start)
    usual_lateness, waiting = _lateness_and_waiting(stages)
    for _ in range(_MOST_HOPS):
        if shortest <= longest + LATE or waiting <= LATE:
            break
        drive(instance, stages, start + JUST_AFTER)
        if _lateness_and_waiting(stages)[0] > usual_lateness + LATE:
            break
        start = put_off(instance, stages, start + JUST_AFTER, longest)
        duration = drive(instance, stages, start)
        waiting = _lateness_and_waiting(stages)[1]
        if duration < shortest - LATE:
            best, shortest = start, duration
    return best


@kernel_inline
def _list_stages(instance: Instance, tables: TimeTables, vehicle: Any, calls: Any) -> None:
    mode, knots, before = tables.mode[0], tables.knots, calls[0].node
    for index in range(len(calls)):
        call, stage, is_end = calls[index], tables.scratch.stages[index], index + 1 == len(calls)
        stage.origin, stage.node = before, call.node if call.node < mode.places else before
        stage.place, stage.ready, stage.service = NO_PLACE if is_end else call.node, call.ready, 0.0
        stage.due = vehicle.end if is_end else instance.nodes[call.node].closes
        plain = (
            mode.plain_pace * instance.distance[before, stage.node]
            if mode.plain_pace
            else tables.plain[before, stage.node]
        )
        below, knot = 0, len(knots) - 1
        while below + 1 < knot:
            middle = (below + knot) // 2
            below, knot = (middle, knot) if knots[middle] < plain else (below, middle)
        stage.knot, stage.share = knot, (knots[knot] - plain) / (knots[knot] - knots[below])
        before = call.node


@kernel_inline
def plan_start(instance: Instance, tables: TimeTables, vehicle: Any, walk: Any) -> tuple[int, float]:
    """Lists the day's stages, without a break and at typical times. Returns their number, and the safe start.

    That cuts only the waiting that remains when every time is at its longest, as docs/working-day.md says.
    """
    count, days = list_calls(instance, vehicle, walk, tables.scratch.calls), len(tables.masses)
    _list_stages(instance, tables, vehicle, tables.scratch.calls[:count])
    stages = tables.scratch.stages[:count]
    is_safe = not tables.mode[0].starts_as_typical
    set_times(tables, stages, min(1, days - 1) if is_safe else 0, days - 1 if is_safe else 0, is_safe)
    start, first = stages[0].ready, stages[1]
    drive(instance, stages, start)
    if first.begins > first.arrives:
        start = max(start, latest_start(instance, stages[:2], first.begins + first.service))
    unpaid = 0.0 if vehicle.minute_cost else vehicle.overtime_after if vehicle.overtime_cost else math.inf
    longest = min(vehicle.max_duration, unpaid)
    start = put_off(instance, stages, start, longest)
    if len(instance.windows) and longest < math.inf:
        start = _hop(instance, stages, start, longest)
    set_times(tables, stages, 0, 0, False)
    return count, start


@kernel_apart
def price_duration(
    instance: Instance, tables: TimeTables, least: float, kind: int, walk: Any, price: Any
) -> None:
    """For the papers' solvers, which keep windows at typical times themselves, but no longest duration."""
    vehicle, calls = instance.vehicles[kind], tables.scratch.calls
    timing = keep_time(instance, vehicle, calls[: list_calls(instance, vehicle, walk, calls)])
    price.allowed = timing.duration <= vehicle.max_duration + LATE
