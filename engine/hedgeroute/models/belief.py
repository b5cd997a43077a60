"""Belief and plausibility that a load fits (Helal et al. 2018, section 3.1)."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from hedgeroute.models.grid import Floats, Sets
from hedgeroute.models.sums import chances_within

# A kind of day on one route: its mass, and for each case the stops' focal sets.
RouteDay = tuple[float, list[list[Sets]]]


def ends_within(route: Sequence[Sets], capacity: int, upper: bool) -> Floats:
    """Bounds (two rows) on the chance that the upper, or lower, ends of the focal sets fit through each stop."""
    terms = [(sets.highs if upper else sets.lows, sets.masses) for sets in route]
    if sum(int(values.max()) for values, _ in terms) <= capacity:
        return np.ones((2, len(route)))
    packed = tuple((values.tobytes(), masses.tobytes()) for values, masses in terms)
    return _within(packed, capacity, tuple(sets.continuous for sets in route)).copy()


@lru_cache(maxsize=16)
def _within(packed: tuple[tuple[bytes, bytes], ...], capacity: int, smooth: tuple[bool, ...]) -> Floats:
    """Remembered, because a route's recourse needs the same sums as its belief."""
    terms = [(np.frombuffer(values, np.int64), np.frombuffer(masses)) for values, masses in packed]
    return np.array(chances_within(terms, capacity, smooth))


def fit_through_each_stop(days: Sequence[RouteDay], capacity: int) -> tuple[Floats, Floats]:
    """Belief and plausibility, each as bounds. Belief needs every case of a day to fit, plausibility any."""
    belief = sum(
        mass * np.min([ends_within(c, capacity, True) for c in cases], axis=0) for mass, cases in days
    )
    plausible = sum(
        mass * np.max([ends_within(c, capacity, False) for c in cases], axis=0) for mass, cases in days
    )
    return np.round(belief, 12), np.round(plausible, 12)
