"""Kernels for a route's chance to fit and its recourse."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.compiling import kernel_inline, kernel_part, kernel_step
from hedgeroute.models.leaves import (
    CONTINUE_WHEN_FULL,
    RETURN_WHEN_FULL,
    FocalTable,
    Workspace,
    expected_worst,
)
from hedgeroute.search.layout import Instance, Records, record

LOWER, UPPER = 0, 1
# Overflows are followed up to this many vehicle loads.
LOADS = 4
# The law of the lower or upper ends of a demand's focal sets: `base`, plus cells of the load mode's size.
ENDS = record(base="i8", most="i8", first="i8", count="i8")
POINT = record(cell="i8", mass="f8")
CASE = record(mass="f8", ends_day="?")
LOAD_MODE = record(
    belief="?",
    recourse="?",
    optimistic="?",
    returns="?",
    additive="?",
    probabilistic="?",
    cell="i8",
    table_step="f8",
)
_THIN = 1e-10
_LEAF_BUDGET = 1500


class LoadTables(NamedTuple):
    """`rows[case, node]` is a demand's row in `ends` and `focals`.

    Where the law of a load depends only on its mean, `by_mean[vehicle, mean]` has the expected number of overflows
    and the chance of being exactly full. `homeward[way, depot, node]` is the distance to (0) or from (1) a depot.
    """

    mode: Records
    capacities: NDArray[np.int64]
    cases: Records
    rows: NDArray[np.int64]
    ends: Records
    points: Records
    by_mean: NDArray[np.float64]
    means: NDArray[np.float64]
    homeward: NDArray[np.float64]
    focals: FocalTable


class LoadScratch(NamedTuple):
    """`fits[side, k, i]` is the chance that the first i stops fit k + 1 vehicles.

    `fits[side, -1, i]` is the chance that they fill one exactly.
    """

    laws: NDArray[np.float64]
    fits: NDArray[np.float64]
    steps: Records
    space: Workspace


@kernel_part
def _sum_ends(
    tables: LoadTables, laws: Any, fits: Any, rows: Any, stops: Any, side: int, capacity: int, loads: int
) -> None:
    cell = tables.mode[0].cell
    blurred = tables.mode[0].recourse and cell > 1
    laws[0, 0], start, width, most = 1.0, 0, 1, 0
    for load in range(loads):
        fits[load, 0] = 1.0
    for index in range(len(stops)):
        ends, law, summed = tables.ends[rows[stops[index]], side], laws[index % 2], laws[1 - index % 2]
        start, most = start + ends.base, most + ends.most
        points = tables.points[ends.first : ends.first + ends.count]
        grown = max(
            0, min(width + points[ends.count - 1].cell, (loads * capacity - start) // cell + 2, len(summed))
        )
        for place in range(grown):
            summed[place] = 0.0
        for point in points:
            shifted, mass = summed[point.cell :], point.mass
            for place in range(min(width, grown - point.cell)):
                shifted[place] += mass * law[place]
        width = grown
        while width and summed[width - 1] < _THIN:
            width -= 1
        chance, place = 0.0, 0
        for load in range(loads):
            # For a price, a coarse cell stands for the loads around it, and part of the last one fits.
            edge, part = divmod((load + 1) * capacity - start + (cell // 2 + 1 if blurred else cell), cell)
            edge = min(width, edge)
            while place < edge and most > capacity:
                chance, place = chance + summed[place], place + 1
            partly = summed[edge] * part / cell if blurred and 0 <= edge < width else 0.0
            fits[load, index + 1] = 1.0 if most <= (load + 1) * capacity else chance + partly
        fits[LOADS, index + 1] = (
            summed[capacity - start] if cell == 1 and 0 <= capacity - start < width else 0.0
        )


@kernel_inline
def _most(tables: LoadTables, rows: Any, stops: Any, side: int) -> int:
    most = 0
    for stop in stops:
        most += tables.ends[rows[stop], side].most
    return most


@kernel_inline
def chance_to_fit(tables: LoadTables, scratch: LoadScratch, kind: int, stops: Any, side: int) -> float:
    """Belief for the upper ends, plausibility for the lower. Never above the exact value."""
    capacity, chance, day = tables.capacities[kind], 0.0, math.nan
    for case in range(len(tables.cases)):
        fits = 1.0
        if _most(tables, tables.rows[case], stops, side) > capacity:
            _sum_ends(tables, scratch.laws, scratch.fits[side], tables.rows[case], stops, side, capacity, 1)
            fits = scratch.fits[side, 0, len(stops)]
        day = fits if math.isnan(day) else min(day, fits) if side == UPPER else max(day, fits)
        if tables.cases[case].ends_day:
            chance, day = chance + tables.cases[case].mass * day, math.nan
    return chance


@kernel_inline
def _worst_stop(steps: Any, upper_fits: Any, lower_fits: Any) -> float:
    """The bound of `models.one_overflow` that needs only the two separate laws. Exact for probability laws."""
    count, price = len(steps), 0.0
    for peak in range(count):
        if upper_fits[peak + 1] > 1 - _THIN or lower_fits[peak] < _THIN:
            continue
        height, first, last = steps[peak].penalty, peak, peak
        while first and steps[first - 1].penalty < height:
            first -= 1
        while last < count and (steps[last + 1].penalty if last + 1 < count else 0.0) <= height:
            last += 1
        beyond = lower_fits[last + 1] if last < count else 0.0
        chance = max(0.0, upper_fits[first] - beyond)
        if first < peak:
            chance -= max(0.0, upper_fits[first] - lower_fits[peak])
        if peak < last:
            chance -= max(0.0, upper_fits[peak + 1] - beyond)
        price += height * max(chance, 0.0)
    return price


@kernel_inline
def _filling_up(steps: Any, index: int) -> float:
    """What being exactly full at a stop changes: a trip from there replaces the overflow at the next."""
    return steps[index].full_penalty - steps[index + 1].penalty if index + 1 < len(steps) else 0.0


@kernel_inline
def _by_mean(tables: LoadTables, steps: Any, kind: int, stops: Any) -> float:
    mode, table, mean, trips, price = tables.mode[0], tables.by_mean[kind], 0.0, 0.0, 0.0
    for index in range(len(stops)):
        mean += tables.means[stops[index]] / mode.table_step
        below = min(int(mean), len(table) - 2)
        so_far = table[below, 0] + (mean - below) * (table[below + 1, 0] - table[below, 0])
        price, trips = price + steps[index].penalty * (so_far - trips), so_far
        if mode.returns:
            full = table[below, 1] + min(mean - below, 1.0) * (table[below + 1, 1] - table[below, 1])
            price += full * _filling_up(steps, index)
    return price


@kernel_step
def _case_recourse(tables: LoadTables, scratch: LoadScratch, rows: Any, stops: Any, capacity: int) -> float:
    mode, steps, most = tables.mode[0], scratch.steps[: len(stops)], _most(tables, rows, stops, UPPER)
    if most <= capacity - mode.returns:
        return 0.0
    if not mode.probabilistic and (most > 2 * capacity or mode.returns or len(stops) <= 4):
        remaining = most
        for index in range(len(stops)):
            step = steps[index]
            remaining -= tables.ends[rows[stops[index]], UPPER].most
            step.row, step.limit, step.floor = (
                rows[stops[index]],
                capacity,
                max(0, capacity - mode.returns - remaining),
            )
        rule = RETURN_WHEN_FULL if mode.returns else CONTINUE_WHEN_FULL
        price = expected_worst(tables.focals, steps, rule, 0, scratch.space, _LEAF_BUDGET)
        if not math.isnan(price):
            return price
    loads, price = max(1, min(LOADS, (most - 1) // capacity)), 0.0
    lower = UPPER if mode.probabilistic else LOWER
    for side in range(lower, UPPER + 1):
        _sum_ends(tables, scratch.laws, scratch.fits[side], rows, stops, side, capacity, loads)
    for load in range(loads):
        price += _worst_stop(steps, scratch.fits[UPPER, load], scratch.fits[lower, load])
    if most > (LOADS + 1) * capacity:  # further overflows are spread evenly over the stops
        beyond = (1 - scratch.fits[UPPER, LOADS - 1, len(stops)]) * (most / capacity - LOADS - 1) / len(stops)
        for step in steps:
            price += beyond * step.penalty
    for index in range(len(stops) * mode.returns):
        price += scratch.fits[UPPER, LOADS, index + 1] * _filling_up(steps, index)
    return price


@kernel_step
def recourse(instance: Instance, tables: LoadTables, scratch: LoadScratch, kind: int, stops: Any) -> float:
    mode, steps = tables.mode[0], scratch.steps[: len(stops)]
    sign, depot = -1.0 if mode.optimistic else 1.0, instance.vehicles[kind].depot
    home, out = tables.homeward[0, depot], tables.homeward[1, depot]
    for index in range(len(stops)):
        stop, step = stops[index], steps[index]
        step.penalty, step.full_penalty = sign * (home[stop] + out[stop]), 0.0
        if mode.returns and index + 1 < len(stops):
            following = stops[index + 1]
            step.full_penalty = sign * max(
                0.0, home[stop] + out[following] - instance.distance[stop, following]
            )
    if mode.additive:
        return max(0.0, sign * _by_mean(tables, steps, kind, stops))
    price, day = 0.0, -math.inf
    for case in range(len(tables.cases)):
        day = max(day, _case_recourse(tables, scratch, tables.rows[case], stops, tables.capacities[kind]))
        if tables.cases[case].ends_day:
            price, day = price + tables.cases[case].mass * day, -math.inf
    return max(0.0, sign * price)
