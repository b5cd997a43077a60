"""What each visit counts as in the week's kernel: its mean load, and its share of a trip's margin."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from hedgeroute.analysis.simulation.days import correlation
from hedgeroute.analysis.simulation.drawn_laws import drawn_law
from hedgeroute.models.demand.credibility import demand_at
from hedgeroute.problem.network import Floats
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import MassFunction, Quantity, known
from hedgeroute.problem.settings import Level, Settings

_NOTHING = known(0)
_SUREST = 0.9999


def amounts_of(problem: Problem, stop: Stop, load: Quantity) -> list[Quantity]:
    """What it takes in each measure, and then what it hands over."""
    others = problem.measures[1:]
    return [
        load,
        *(stop.loads.get(name, _NOTHING) for name in others),
        stop.pickup or _NOTHING,
        *(stop.pickups.get(name, _NOTHING) for name in others),
    ]


def counted_loads(
    problem: Problem, settings: Settings, amounts: Sequence[Quantity], daily: Floats, capacity: float
) -> Floats:
    """For one measure. `daily` is how often each amount comes up on a usual day.

    The margin is that of a normal law, for a trip that holds as often as the good days and the least level ask.
    """
    from scipy.special import ndtri

    level = Level(*np.min(settings.sweep, axis=0).tolist())
    belief = max(level.belief, level.day_belief)
    moments = cache(lambda amount: _moments(amount, bool(belief)))
    means, variances = np.array([moments(amount) for amount in amounts]).T
    counted = means
    if variances.any() and capacity < math.inf:
        trips = max(1.0, daily @ means / capacity)
        size, together = max(1.0, daily.sum() / trips), correlation(problem, settings)
        wanted = max(max(settings.good_days, level.day_belief) ** (1 / trips), level.belief, 0.5)
        deviations = np.sqrt(variances)
        apart, alike = (1 - together) * size * variances.mean(), together * (size * deviations.mean()) ** 2
        shares = (1 - together) * variances + together * size * deviations.mean() * deviations
        margins = ndtri(min(wanted, _SUREST)) * shares / math.sqrt(apart + alike)
        counted = np.minimum(means + margins, [amount.most for amount in amounts])
    if level.credibility and all(amount.corners for amount in amounts):
        return np.maximum(counted, demand_at(np.array([own.corners for own in amounts]), level.credibility))
    return np.maximum(counted, [amount.typical for amount in amounts])


def counted_minutes(time: Quantity) -> float:
    """A route has many legs and calls, so each needs only a part of its own deviation to spare."""
    mean, variance = _moments(time, False)
    return max(time.typical, mean + 0.5 * math.sqrt(variance))


def _moments(amount: Quantity, by_upper_ends: bool) -> tuple[float, float]:
    if amount.is_known:
        return amount.typical, 0.0
    values, chances = drawn_law(amount)
    if by_upper_ends and isinstance(amount, MassFunction):
        values, chances = np.array([(focal.high, focal.mass) for focal in amount.focals]).T
    mean = float(values @ chances)
    return mean, float((values - mean) ** 2 @ chances)
