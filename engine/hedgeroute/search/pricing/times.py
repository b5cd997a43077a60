"""Kernels for a route's duration, its missed windows and its soft-window penalty."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.compiling import kernel_inline, kernel_step
from hedgeroute.search.layout import Instance, Records, record
from hedgeroute.search.pricing.linking import kernel_apart
from hedgeroute.search.routes import LATE

# How much longer than its least a time can take: the upper ends of its focal sets, in bins.
DELAY = record(typical="f8", most="f8", first="i8", count="i8")
TIME_MODE = record(skip="?", soft="?", bin="f8", variance_rate="f8", skew_rate="f8")
# A stop under soft windows: how far its mean arrival is before each end of its window, and its block in the waits.
ARRIVAL = record(early="f8", late="f8", deviation="f8", skew="i8", block="i8", delay="f8")
# What is remembered of a route. One that breaks a limit has a belief of -1.
TIME_PRICE = record(key="u8", on_time="f8", penalty="f4", wages="f4")
SKEWS, MOST_SKEW, REACH, STEPS_PER_DEVIATION = 64, 2.0, 8, 16
_THIN = 1e-6
_NEWTON_STEPS = 5


class TimeTables(NamedTuple):
    """`tails[side, skew, z]` has the squared overshoot of a standard gamma law, with its two derivatives."""

    mode: Records
    arc_delays: NDArray[np.int32]
    service_delays: NDArray[np.int32]
    delays: Records
    points: Records
    tails: NDArray[np.float64]
    laws: NDArray[np.float64]
    arrivals: Records


@kernel_inline
def keeps_duration(instance: Instance, tables: TimeTables, vehicle: Any, stops: Any) -> bool:
    """Mirrors the schedules of `models.times`."""
    mode, before = tables.mode[0], vehicle.depot
    leaves = clock = vehicle.start
    waited, slack = 0.0, math.inf
    for index in range(len(stops) + 1):
        stop = stops[index] if index < len(stops) else vehicle.depot
        node, least = instance.nodes[stop], instance.time[before, stop]
        closes = node.closes if index < len(stops) else vehicle.end
        if mode.skip:
            delay = tables.delays[tables.arc_delays[before, stop]]
            if not index:
                leaves = clock = max(clock, node.opens - least - delay.most)
            clock += delay.typical
        clock += least
        wait = 0.0 if mode.soft else max(0.0, node.opens - clock)
        waited, clock, before = waited + wait, clock + wait, stop
        slack = min(slack, waited + max(0.0, closes - clock))
        clock += node.service + (tables.delays[tables.service_delays[stop]].typical if mode.skip else 0.0)
    if mode.soft and clock > vehicle.end + LATE:
        return False
    return clock - leaves - (0.0 if mode.skip else min(waited, slack)) <= vehicle.max_duration + LATE


@kernel_inline
def _add_delay(tables: TimeTables, delay: Any, law: Any, summed: Any, width: int) -> int:
    points = tables.points[delay.first : delay.first + delay.count]
    grown = min(width + points[delay.count - 1].cell, len(summed))
    for place in range(grown):
        summed[place] = 0.0
    for point in points:
        shifted, mass = summed[point.cell :], point.mass
        for place in range(min(width, grown - point.cell)):
            shifted[place] += mass * law[place]
    while grown > 1 and summed[grown - 1] < _THIN:
        grown -= 1
    return grown


@kernel_inline
def _absorb(law: Any, width: int, bins: float) -> int:
    """A wait takes up so many bins of delay."""
    whole, part = int(min(bins, width)), bins % 1
    for place in range(1, width):
        mass, law[place] = law[place], 0.0
        law[max(0, place - whole)] += mass * (1 - part)
        law[max(0, place - whole - 1)] += mass * part
    return max(1, width - whole)


@kernel_step
def skip_penalty(instance: Instance, tables: TimeTables, vehicle: Any, stops: Any) -> float:
    """Follows the law of the delay over the fastest schedule, with every focal set at its upper end."""
    size, depot, arriving, leaving = tables.mode[0].bin, vehicle.depot, tables.laws[0], tables.laws[1]
    clock, worst, before, last_risk = vehicle.start, 0.0, depot, 0
    for index in range(len(stops) + 1):
        stop = stops[index] if index < len(stops) else depot
        node = instance.nodes[stop]
        worst = (
            max(worst, clock)
            + instance.time[before, stop]
            + tables.delays[tables.arc_delays[before, stop]].most
        )
        if worst > (node.closes if index < len(stops) else vehicle.end) + LATE:
            last_risk = index
        worst = max(worst, node.opens) + node.service + tables.delays[tables.service_delays[stop]].most
        before = stop
    leaving[0], width, worst, before, penalty = 1.0, 1, 0.0, depot, 0.0
    for index in range(last_risk + 1 if last_risk else 0):
        stop = stops[index] if index < len(stops) else depot
        node, delay = instance.nodes[stop], tables.delays[tables.arc_delays[before, stop]]
        width = _add_delay(tables, delay, leaving, arriving, width)
        clock, worst, before = clock + instance.time[before, stop], worst + delay.most, stop
        slack = (node.closes if index < len(stops) else vehicle.end) - clock
        if index and worst > slack + LATE:
            missed, saved = 0.0, int(node.service / size + 0.5)
            for place in range(max(1, int(min(slack / size, width))) if slack >= -LATE else 0, width):
                late = arriving[place] * min(1.0, max(0.0, place + 0.5 - slack / size))
                arriving[place] -= late
                arriving[max(0, place - saved)] += late
                missed += late
            trip = float(instance.distance[depot, stop]) + instance.distance[stop, depot]
            penalty += missed * (vehicle.fixed_cost + vehicle.distance_cost * trip)
        if node.opens > clock:
            width = _absorb(arriving, width, (node.opens - clock) / size)
            clock, worst = node.opens, max(0.0, worst - (node.opens - clock))
        delay = tables.delays[tables.service_delays[stop]]
        width = _add_delay(tables, delay, arriving, leaving, width)
        clock, worst = clock + node.service, worst + delay.most
    return penalty


@kernel_inline
def _overshoot(tails: Any, side: int, arrival: Any, past: float, order: int) -> float:
    """E[overshoot^2] (order 0) or a derivative, when the mean is `past` an end of the window. In deviations."""
    if past <= -REACH:
        return 0.0
    if past >= REACH:
        return past * past + 1 if order == 0 else 2 * past if order == 1 else 2.0
    place = (past + REACH) * STEPS_PER_DEVIATION
    below = int(place)
    low = tails[side, arrival.skew, below, order]
    return low + (place - below) * (tails[side, arrival.skew, below + 1, order] - low)


@kernel_inline
def _best_delay(tails: Any, block: Any, low: float, high: float) -> float:
    """The one delay, between `low` and `high`, that suits a block of stops with no wait between them."""
    delay = (low + high) / 2
    for _ in range(_NEWTON_STEPS):
        slope, curvature = 0.0, 1e-9
        for arrival in block:
            early, late = (
                (arrival.early - delay) / arrival.deviation,
                (delay - arrival.late) / arrival.deviation,
            )
            pull = _overshoot(tails, 1, arrival, late, 1) - _overshoot(tails, 0, arrival, early, 1)
            slope += arrival.deviation * pull
            curvature += _overshoot(tails, 1, arrival, late, 2) + _overshoot(tails, 0, arrival, early, 2)
        if slope * slope < 1e-3 * curvature:
            break
        low, high = (low, delay) if slope > 0 else (delay, high)
        delay = min(max(delay - slope / curvature, low), high)
        if low == high:
            break
    return delay


@kernel_step
def window_penalty(instance: Instance, tables: TimeTables, vehicle: Any, stops: Any) -> float:
    """The penalty under the best waits, found by pooling adjacent violators."""
    mode, arrivals = tables.mode[0], tables.arrivals
    clock, driven, before = vehicle.start, 1e-9, vehicle.depot
    for index in range(len(stops)):
        stop, arrival = stops[index], arrivals[index]
        node, leg = instance.nodes[stop], instance.time[before, stop]
        clock, driven, before = clock + leg, driven + leg, stop
        arrival.early, arrival.late = node.opens - clock, node.closes - clock
        arrival.deviation = math.sqrt(mode.variance_rate * driven)
        arrival.skew = min(SKEWS - 1, int(mode.skew_rate / arrival.deviation))
        clock += node.service
        middle = min((arrival.early + arrival.late) / 2, arrival.early + 3.5 * arrival.deviation)
        arrival.block, arrival.delay = index, max(0.0, middle)
        while arrival.block and arrivals[arrival.block - 1].delay > arrival.delay:
            earlier = arrivals[arrival.block - 1]
            arrival.block = earlier.block
            arrival.delay = _best_delay(
                tables.tails, arrivals[arrival.block : index + 1], arrival.delay, earlier.delay
            )
    spare = vehicle.end - clock - instance.time[before, vehicle.depot]
    penalty, end = 0.0, len(stops)
    while end:
        last = arrivals[end - 1]
        delay = max(0.0, min(last.delay, spare))
        for arrival in arrivals[last.block : end]:
            early, late = (
                (arrival.early - delay) / arrival.deviation,
                (delay - arrival.late) / arrival.deviation,
            )
            misses = _overshoot(tables.tails, 0, arrival, early, 0) + _overshoot(
                tables.tails, 1, arrival, late, 0
            )
            penalty += arrival.deviation**2 * misses
        end = last.block
    return penalty


@kernel_apart
def price_times(instance: Instance, tables: TimeTables, kind: int, walk: Any, price: Any) -> None:
    mode, vehicle = tables.mode[0], instance.vehicles[kind]
    if not keeps_duration(instance, tables, vehicle, walk):
        price.on_time = -1.0
    elif mode.skip:
        price.penalty = skip_penalty(instance, tables, vehicle, walk)
    elif mode.soft:
        price.penalty = window_penalty(instance, tables, vehicle, walk)
