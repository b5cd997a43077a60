"""The kernel of overflows for trips with pairs, whose load rises and falls.

Each peak of the mean load is priced as in `overflow`. Two peaks that share most of their amounts fail on the same days,
so each adds only the chance that it fails while the one before holds (Hunter 1976). That part comes from normal laws
with the correlation of the two loads.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.jit.compiling import kernel_apart, kernel_inline, kernel_part
from hedgeroute.search.pricing.overflow import (
    COLLECTED,
    DELIVERED,
    PICKED,
    UNLOADED,
    OverflowTables,
    chance_beyond,
    is_safe,
    price_of_one,
    tail,
)


class _Peak(NamedTuple):
    """The load once so many stops are `served`. Its room lies `out` normal deviations away."""

    served: int
    variance: float
    out: float
    risk: float
    cost: float


@kernel_inline
def _list_aboard(tables: OverflowTables, sides: Any, stops: Any, since: int, until: int) -> int:
    """The rows of what is on board all the while that from `since` to `until` stops are served. Returns how many."""
    count = 0
    for index in range(len(stops)):
        stop = stops[index]
        if index < since or index >= until:
            tables.aboard[count], count = sides[PICKED if index < since else DELIVERED, stop], count + 1
    for index in range(since):
        stop, later = stops[index], index + 1
        if sides[COLLECTED, stop]:
            while later < until and stops[later] != tables.goes_to[stop]:
                later += 1
            if later >= until:
                tables.aboard[count], count = sides[COLLECTED, stop], count + 1
    return count


@kernel_part
def _peak(
    tables: OverflowTables, kind: int, measure: int, sides: Any, stops: Any, served: int, room: float
) -> _Peak:
    rows, mean, variance = tables.aboard[: _list_aboard(tables, sides, stops, served, served)], 0.0, 0.0
    for row in rows:
        mean, variance = mean + tables.amounts[row].mean, variance + tables.amounts[row].variance
    out, risk, excess = tail(tables, kind, measure, rows, room, mean, variance)
    price = (
        tables.prices[kind, stops[served - 1]] if served else price_of_one(tables, kind, stops, rows, excess)
    )
    return _Peak(served, variance, out, risk, chance_beyond(out) * price)


@kernel_part
def _overlap(tables: OverflowTables, sides: Any, stops: Any, earlier: _Peak, later: _Peak) -> float:
    """The share of the days on which the safer of two peaks fails that the other fails too."""
    if max(earlier.out, later.out) <= 0:  # such risks measure an overload, and each must count
        return 0.0
    shared = 0.0
    for index in range(_list_aboard(tables, sides, stops, earlier.served, later.served)):
        shared += tables.amounts[tables.aboard[index]].variance
    correlation = shared / math.sqrt(max(earlier.variance * later.variance, 1e-36))
    nearer, further = min(earlier.out, later.out), max(earlier.out, later.out)
    when_it_fails = (further + math.sqrt(further * further + 2.5)) / 2
    return chance_beyond((nearer - correlation * when_it_fails) / math.sqrt(max(1 - correlation**2, 1e-9)))


@kernel_inline
def _change(tables: OverflowTables, sides: Any, stop: int) -> tuple[float, float, float]:
    """What a stop adds to the load's mean, its variance and its most."""
    mean = variance = most = 0.0
    for side in range(sides.shape[0]):
        one, sign = tables.amounts[np.uint32(sides[side, stop])], -1 if side in (DELIVERED, UNLOADED) else 1
        mean, variance, most = mean + sign * one.mean, variance + sign * one.variance, most + sign * one.most
    return mean, variance, most


@kernel_inline
def _price_peaks(
    tables: OverflowTables, kind: int, measure: int, sides: Any, stops: Any, room: float
) -> tuple[float, float]:
    mean = variance = most = risk = cost = 0.0
    for stop in stops:
        one = tables.amounts[np.uint32(sides[DELIVERED, stop])]
        mean, variance, most = mean + one.mean, variance + one.variance, most + one.most
    before, has_risen = _Peak(0, 0.0, 0.0, 0.0, 0.0), True
    for served in range(len(stops) + 1):
        change = _change(tables, sides, stops[served]) if served < len(stops) else (-1.0, 0.0, -1.0)
        # A stop may lower the mean and yet raise the doubt, or the other way round.
        falls, rises = min(change[0], change[2]) < -1e-9, max(change[0], change[2]) > 1e-9
        if has_risen and falls and not is_safe(room, mean, variance, most):
            peak = _peak(tables, kind, measure, sides, stops, served, room)
            overlap = _overlap(tables, sides, stops, before, peak) if before.risk else 0.0
            risk += peak.risk - overlap * min(peak.risk, before.risk)
            cost += peak.cost - overlap * min(peak.cost, before.cost)
            if overlap < 0.5 or peak.risk > before.risk:
                before = peak
        has_risen = rises or (has_risen and not falls)
        mean, variance, most = mean + change[0], variance + change[1], most + change[2]
    return risk, cost


@kernel_apart
def price_pair_overflow(tables: OverflowTables, kind: int, walk: Any, price: Any) -> None:
    mode, risk, cost, first = tables.mode[0], 0.0, 0.0, 0
    while first < len(walk):
        end = first
        while end < len(walk) and mode.first_stop <= walk[end] <= mode.last_stop:
            end += 1
        for case in range(len(tables.weights) if end > first else 0):
            for measure in range(tables.rooms.shape[1]):
                limit, sides = tables.rooms[kind, measure], tables.rows[case, measure]
                room = limit.capacity - (0.0 if first else limit.carrying)
                own_risk, own_cost = _price_peaks(tables, kind, measure, sides, walk[first:end], room)
                risk, cost = risk + tables.weights[case] * own_risk, cost + tables.weights[case] * own_cost
        first = end + 1
    price.risk, price.penalty = risk, cost
