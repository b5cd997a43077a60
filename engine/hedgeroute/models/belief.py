"""Belief and plausibility that a load fits (Helal et al. 2018, section 3.1)."""

from collections.abc import Sequence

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
    return np.array(chances_within(terms, capacity, [sets.continuous for sets in route]))


def fit_through_each_stop(days: Sequence[RouteDay], capacity: int) -> tuple[Floats, Floats]:
    """Belief and plausibility, each as bounds. Belief needs every case of a day to fit, plausibility any."""
    belief = sum(
        mass * np.min([ends_within(c, capacity, True) for c in cases], axis=0) for mass, cases in days
    )
    plausible = sum(
        mass * np.max([ends_within(c, capacity, False) for c in cases], axis=0) for mass, cases in days
    )
    return np.round(belief, 12), np.round(plausible, 12)
