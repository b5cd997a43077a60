"""The kernel for a route's chance to overflow on a simulated day, and for what that costs on average.

A trip's load is a sum of independent amounts, and its tail is estimated at the saddlepoint (Lugannani and Rice 1980,
in the form of Barndorff-Nielsen). Tilt each law by exp(t * amount), and let the tilted sum have the mean x, the
variance v and the divergence d from the true one. All three add up over the stops. With w = sqrt(2d) and
u = t * sqrt(v), the load passes x about as often as a standard normal passes w + log(u / w) / w. Unlike a normal law
with the same mean and variance, this follows a few large, lopsided doubts as well as many small ones.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.jit.bundle import Bundle
from hedgeroute.jit.compiling import kernel_apart, kernel_inline, kernel_part
from hedgeroute.search.kernel.layout import Records, record

# The sides of a stop. The last two are a pair's amount at its two ends, and are there only where there are pairs.
DELIVERED, PICKED, COLLECTED, UNLOADED = range(4)
OVERFLOW_MODE = record(first_stop="i8", last_stop="i8", pickups="?")
AMOUNT = record(mean="f8", variance="f8", most="f8")
TILTED = record(mean="f8", variance="f8", divergence="f8")
# `stride` stands for the tilt in u, where amounts are whole numbers (Daniels 1987).
TILT = record(tilt="f8", stride="f8")
# A vehicle's limit in one measure, and what is on board before its first trip.
ROOM = record(capacity="f8", carrying="f8")
# So many deviations below its limit, a load is taken to fit.
_SAFE = 7.0
# At the largest load that can happen, u falls to 0. This is about the value that gives its true chance.
_LEAST_U = 0.4
# Of the capacity. It keeps the risk of an overloaded trip in proportion.
_LEAST_DEVIATION = 0.01
_ROOT_2 = math.sqrt(2)


class OverflowTables(Bundle):
    """`rows[case, measure, side, node]` is an amount's row in `amounts` and `tilted`, at each of `tilts[measure]`.

    Within a case the amounts are independent, and `weights` says what its risk counts for. `prices[kind, node]` is
    the cost of an overflow there, and `goes_to[node]` a collection's delivery. `aboard` is scratch for one load's rows.
    """

    mode: Records
    weights: NDArray[np.float64]
    rows: NDArray[np.int32]
    amounts: Records
    tilts: Records
    tilted: Records
    rooms: Records
    prices: NDArray[np.float64]
    goes_to: NDArray[np.int32]
    aboard: NDArray[np.int32]


@kernel_part
def _saddlepoint(tables: OverflowTables, rows: Any, measure: int, step: int) -> tuple[float, float]:
    """The load that this tilt makes the mean, and how many normal deviations out it lies."""
    load = variance = divergence = 0.0
    for row in rows:
        one = tables.tilted[np.uint32(row), np.uint32(step)]
        load, variance, divergence = load + one.mean, variance + one.variance, divergence + one.divergence
    w = math.sqrt(max(2 * divergence, 1e-12))
    u = max(tables.tilts[measure, step].stride * math.sqrt(variance), min(w, _LEAST_U))
    return load, w + math.log(u / w) / w


@kernel_inline
def _deviations(
    tables: OverflowTables, rows: Any, measure: int, room: float, tilt: float, deviation: float
) -> float:
    """How far out the room lies, between the two tilts that enclose it. The search for those begins at `tilt`."""
    tilts, step = tables.tilts[measure], 0
    while step + 1 < len(tilts) and tilts[step + 1].tilt < tilt:
        step += 1
    load, out = _saddlepoint(tables, rows, measure, step)
    way = 1 if load < room else -1
    while 0 <= step + way < len(tilts):
        step += way
        next_load, next_out = _saddlepoint(tables, rows, measure, step)
        if (next_load < room) != (load < room):
            return out + (next_out - out) * (room - load) / (next_load - load)
        load, out = next_load, next_out
    return out if way > 0 else out + (room - load) / deviation


@kernel_inline
def price_of_one(tables: OverflowTables, kind: int, stops: Any, rows: Any, excess: float) -> float:
    """An overflow comes at the last stop, or earlier if the `excess` is large beside the last amounts."""
    price, earlier = 0.0, 1.0
    for index in range(len(stops) - 1, 0, -1):
        mean = tables.amounts[rows[index]].mean
        here = earlier * mean / (mean + excess)
        price, earlier = price + here * tables.prices[kind, stops[index]], earlier - here
        if earlier < 0.1:
            return price / (1 - earlier)
    return price + earlier * tables.prices[kind, stops[0]]


@kernel_inline
def is_safe(room: float, mean: float, variance: float, most: float) -> bool:
    spare = room - mean
    return most <= room or (spare > 0 and spare * spare > _SAFE * _SAFE * variance)


@kernel_inline
def chance_beyond(out: float) -> float:
    return math.erfc(out / _ROOT_2) / 2


@kernel_inline
def tail(
    tables: OverflowTables, kind: int, measure: int, rows: Any, room: float, mean: float, variance: float
) -> tuple[float, float, float]:
    """How many normal deviations out the room lies, -log of the chance to fit, and the mean excess of an overflow."""
    spare, deviation = room - mean, math.sqrt(variance)
    floored = max(deviation, _LEAST_DEVIATION * tables.rooms[kind, measure].capacity, 1e-9)
    out = spare / floored
    if spare > -deviation:
        out = _deviations(tables, rows, measure, room, spare / max(variance, 1e-18), floored)
    risk = -math.log1p(-chance_beyond(out)) if out > 0 else math.log(2) - 0.8 * out
    return out, risk, 2 * floored / (out + math.sqrt(out * out + 2.5))


@kernel_part
def _price_load(
    tables: OverflowTables, kind: int, measure: int, sides: Any, stops: Any, served: int, room: float
) -> tuple[float, float]:
    """-log of the chance that the load fits once so many stops are `served`, and the mean cost if it does not."""
    rows, mean, variance, most = tables.aboard[: len(stops)], 0.0, 0.0, 0.0
    for index in range(len(stops)):
        rows[index] = row = sides[PICKED if index < served else DELIVERED, np.uint32(stops[index])]
        one = tables.amounts[np.uint32(row)]
        mean, variance, most = mean + one.mean, variance + one.variance, most + one.most
    if is_safe(room, mean, variance, most):
        return 0.0, 0.0
    out, risk, excess = tail(tables, kind, measure, rows, room, mean, variance)
    return risk, chance_beyond(out) * price_of_one(tables, kind, stops, rows, excess)


@kernel_inline
def _fullest(tables: OverflowTables, sides: Any, stops: Any) -> int:
    """After so many stops the mean load is largest."""
    change, largest, fullest = 0.0, 0.0, 0
    for index in range(len(stops)):
        change += tables.amounts[sides[PICKED, stops[index]]].mean
        change -= tables.amounts[sides[DELIVERED, stops[index]]].mean
        if change > largest:
            largest, fullest = change, index + 1
    return fullest


@kernel_inline
def _price_trip(tables: OverflowTables, kind: int, stops: Any, is_first: bool) -> tuple[float, float]:
    """With pickups, the trip's start, its end and its fullest moment each count."""
    risk = cost = 0.0
    for case in range(len(tables.weights)):
        for measure in range(tables.rooms.shape[1]):
            limit, sides = tables.rooms[kind, measure], tables.rows[case, measure]
            room = limit.capacity - (limit.carrying if is_first else 0.0)
            fullest, served = _fullest(tables, sides, stops) if tables.mode[0].pickups else 0, 0
            while True:
                own_risk, own_cost = _price_load(tables, kind, measure, sides, stops, served, room)
                risk, cost = risk + tables.weights[case] * own_risk, cost + tables.weights[case] * own_cost
                if not tables.mode[0].pickups or served == len(stops):
                    break
                served = fullest if served < fullest else len(stops)
    return risk, cost


@kernel_apart
def price_overflow(tables: OverflowTables, kind: int, walk: Any, price: Any) -> None:
    mode, risk, cost, first = tables.mode[0], 0.0, 0.0, 0
    while first < len(walk):
        end = first
        while end < len(walk) and mode.first_stop <= walk[end] <= mode.last_stop:
            end += 1
        if end > first:
            own_risk, own_cost = _price_trip(tables, kind, walk[first:end], first == 0)
            risk, cost = risk + own_risk, cost + own_cost
        first = end + 1
    price.risk, price.penalty = risk, cost
