"""Expected cost of trips to the depot with a full vehicle (Helal et al. 2017 and 2018; Oyola 2016, paper 4)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hedgeroute.models import one_overflow
from hedgeroute.models.belief import RouteDay
from hedgeroute.models.figure import Figure, extreme, total
from hedgeroute.models.grid import Floats, Sets
from hedgeroute.models.sums import running_sums


class Detours(NamedTuple):
    """The extra distance at each stop for an overflow, and for being exactly full (None: drive on)."""

    overflow: Floats
    full: Floats | None = None


def recourse(days: Sequence[RouteDay], capacity: int, detours: Detours) -> tuple[Figure, Figure]:
    """The lower and the upper expected extra distance."""
    lowers, uppers = [], []
    for mass, cases in days:
        prices = [_independent(route, capacity, detours) for route in cases]
        lowers.append(extreme((lower for lower, _ in prices), highest=False).times(mass))
        uppers.append(extreme((upper for _, upper in prices), highest=True).times(mass))
    return total(lowers), total(uppers)


def _independent(route: Sequence[Sets], capacity: int, detours: Detours) -> tuple[Figure, Figure]:
    most = np.array([sets.highs.max() for sets in route])
    roomy = capacity - (detours.full is not None)
    if most.sum() <= roomy:
        return Figure(0.0), Figure(0.0)
    if all(sets.is_probabilistic for sets in route):
        price = _expected(route, capacity, detours)
        return price, price

    from hedgeroute.models.leaves import (
        CONTINUE_WHEN_FULL,
        RETURN_WHEN_FULL,
        STEP,
    )  # only now is Numba needed
    from hedgeroute.models.worst_case import WorstCase

    steps = np.zeros(len(route), STEP)
    steps["limit"], steps["floor"] = capacity, np.maximum(0, roomy - (most.sum() - most.cumsum()))
    walk = WorstCase(route, steps, CONTINUE_WHEN_FULL if detours.full is None else RETURN_WHEN_FULL)
    loading = [sets for sets in route if sets.highs.max() > 0]
    bounds = None
    prices = []
    for sign in (1, -1):
        steps["penalty"] = sign * detours.overflow
        steps["full_penalty"] = 0 if detours.full is None else sign * detours.full
        figure = None if bounds else walk.exact()
        if figure is None and detours.full is None and one_overflow.applies(loading, capacity):
            bounds = bounds or one_overflow.OneOverflow(loading, capacity)
            figure = bounds.expected_worst(steps["penalty"][most > 0])
        figure = figure or walk.sampled()
        if figure is None:
            dearest = max(detours.overflow.max(), 0 if detours.full is None else detours.full.max())
            figure = Figure.within(0, sign * dearest * math.ceil(most.sum() / capacity))
        prices.append(figure._replace(value=sign * figure.value + 0.0))
    return prices[1], prices[0]


def _expected(route: Sequence[Sets], capacity: int, detours: Detours) -> Figure:
    """With probability laws, the trips made by each stop follow from the law of the load so far."""
    smooth = np.logical_or.accumulate([sets.continuous for sets in route])
    passed, reached, on_edge = list[Floats](), list[Floats](), list[Floats]()
    for sums in running_sums([(sets.lows, sets.masses) for sets in route]):
        counts = [
            (
                masses @ (np.maximum(loads - 1, 0) // capacity),
                masses @ (loads // capacity),
                masses @ (loads % capacity == 0),
            )
            for loads, masses in sums
        ]
        for rows, column in zip((passed, reached, on_edge), np.array(counts).T, strict=True):
            rows.append(column)
    # What one more trip by each stop adds, given that it is then not made at the next.
    worth = detours.overflow - np.append(detours.overflow[1:], 0.0)
    saved = np.zeros(len(route)) if detours.full is None else detours.overflow - detours.full
    if len(passed) > 1:
        doubt = reached[1] - passed[0]
        error = np.abs(worth) @ doubt / 2 + np.abs(saved) @ doubt
        return Figure(float(worth @ (reached[1] + passed[0]) / 2), float(error))
    trips = np.where(smooth, (passed[0] + reached[0]) / 2, passed[0] if detours.full is None else reached[0])
    empty = np.array([sets.masses[sets.lows == 0].sum() for sets in route])
    exactly_full = np.where(smooth, 0.0, on_edge[0] - empty * np.append(1.0, on_edge[0][:-1]))
    return Figure(float(worth @ trips - saved @ exactly_full))
