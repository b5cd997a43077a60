"""What gathers in a container over some days, which are independent draws.

A range counts by its upper end, which gives the belief. A triangle counts by the law that the simulation draws it from.
"""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np

from hedgeroute.models.demand.sums import convolve
from hedgeroute.problem.focal import focal_sets
from hedgeroute.problem.grammar import exact
from hedgeroute.problem.network import Floats
from hedgeroute.problem.quantity import (
    Binomial,
    Focal,
    MassFunction,
    Normal,
    Poisson,
    Quantity,
    Triangle,
    known,
)

MOST_FOCALS = 24
_CELLS, _MOST_EXACT_CELLS = 1000, 16_384
_SLICES = 96
_THINNEST_MASS = 1e-7
# So much mass at either end joins the outermost set, so that a long thin tail does not coarsen the rest.
_TAIL = 1e-4
# This far above zero, in deviations, a normal law loses under 0.1% of its mean by being cut there.
_UNCUT = 2.5


@lru_cache(maxsize=8192)
def room_beliefs(fills: Quantity, container: float | None, most_days: int) -> tuple[float, ...]:
    """For 0, 1, ... `most_days` days, the belief that what has gathered fits the container."""
    from scipy import special

    days = np.arange(1, most_days + 1)
    if container is None or fills.most * most_days <= container:
        return (1.0,) * (most_days + 1)
    if isinstance(fills, Poisson):
        beliefs = special.pdtr(math.floor(container), days * fills.mean)
    elif isinstance(fills, Binomial):
        trials = days * int(fills.trials)
        beliefs = special.bdtr(np.minimum(math.floor(container), trials), trials, fills.chance)
    else:
        first, law, beliefs = _in_cells(fills, container), np.ones(1), np.zeros(most_days)
        cells = np.flatnonzero(first)
        for day in range(most_days if len(cells) else 0):
            law = convolve(law, cells, first[cells])[: len(first)]
            beliefs[day] = law.sum()
            if beliefs[day] < 1e-12:
                break
    return (1.0, *np.minimum.accumulate(np.clip(np.round(beliefs, 12), 0, 1)).tolist())


def _in_cells(fills: Quantity, container: float) -> Floats:
    """One day's law on a grid whose last cell is the container. What is above it is left out."""
    if isinstance(fills, Triangle | Normal) and not fills.is_known:
        edges = np.linspace(container / (2 * _CELLS + 1), container, _CELLS + 1, dtype=np.float64)
        return np.diff(_chance_below(fills, edges), prepend=0.0)
    focals = focal_sets(fills)
    highs, room = [exact(focal.high) for focal in focals], exact(container)
    scale = math.lcm(*(high.denominator for high in highs))
    unit = exact(math.gcd(*(int(high * scale) for high in highs)) or 1) / scale
    if room / unit > _MOST_EXACT_CELLS:  # too fine to be exact: rounding up keeps it a belief
        unit = room / _MOST_EXACT_CELLS
    size = math.floor(room / unit) + 1
    cells = [min(math.ceil(high / unit), size) for high in highs]
    return np.bincount(cells, [focal.mass for focal in focals], size + 1)[:size].astype(np.float64)


def _chance_below(fills: Triangle | Normal, limits: Floats) -> Floats:
    from scipy import special

    if isinstance(fills, Normal):
        return special.ndtr((limits - fills.mean) / fills.spread)

    def within(way: Floats, side: float) -> Floats:
        """The way from the peak is the side times the product of two even shares."""
        share = np.clip(way / (side or 1.0), 0, 1)
        return side * (share - special.xlogy(share, share))

    below, above = fills.peak - fills.low, fills.high - fills.peak
    return (below - within(fills.peak - limits, below) + within(limits - fills.peak, above)) / (below + above)


@lru_cache(maxsize=32768)
def gathered(fills: Quantity, days: int, cap: float | None = None) -> Quantity:
    """The sum of so many days, and no more than `cap`. Past `MOST_FOCALS` sets, neighbours merge at their mean."""
    if fills.is_known:
        return known(min(float(exact(fills.typical) * days), cap or math.inf))
    if cap is not None and room_beliefs(fills, cap, days)[-1] >= 1 - _THINNEST_MASS:
        cap = None
    if cap is None:
        if days == 1:
            return fills
        if isinstance(fills, Poisson):
            return Poisson(float(exact(fills.mean) * days))
        if isinstance(fills, Binomial):
            return Binomial(fills.trials * days, fills.chance)
        if isinstance(fills, Normal) and fills.mean >= _UNCUT * fills.spread:
            return Normal(float(exact(fills.mean) * days), float(f"{fills.spread * days**0.5:.6g}"))
    sets = _summed(fills, days).copy()
    sets[:2] = np.minimum(sets[:2], cap or math.inf)
    lows, highs, masses = _merged(sets, MOST_FOCALS)
    if sets.shape[1] > MOST_FOCALS:
        digits = 2 - math.floor(math.log10(np.ptp(sets[:2]) or highs.max()))
        lows, highs = (np.minimum(np.round(ends, digits), cap or math.inf) for ends in (lows, highs))
    masses = np.round(masses, 9)
    masses[masses.argmax()] += 1 - masses.sum()
    rows = zip(lows.tolist(), highs.tolist(), masses.tolist(), strict=True)
    return MassFunction(
        tuple(Focal(((round(low, 9), round(high, 9)),), round(mass, 9)) for low, high, mass in rows)
    )


@lru_cache(maxsize=8192)
def _summed(fills: Quantity, days: int) -> Floats:
    """Three rows: the low ends, the high ends and the masses of the sum's focal sets."""
    if days > 1:
        some, others = _summed(fills, days // 2), _summed(fills, days - days // 2)
        ends = (some[:2, :, None] + others[:2, None, :]).reshape(2, -1)
        return _merged(np.vstack([ends, np.outer(some[2], others[2]).ravel()]), _SLICES)
    if isinstance(fills, Triangle | Normal):
        edges = np.linspace(fills.least, fills.most, 16 * _SLICES + 1)
        below = _chance_below(fills, edges)
        values = np.append(edges[0], (edges[:-1] + edges[1:]) / 2)
        return _merged(np.array([values, values, np.diff(below, prepend=0.0)]), _SLICES)
    return _merged(np.array([(focal.low, focal.high, focal.mass) for focal in focal_sets(fills)]).T, _SLICES)


def _merged(sets: Floats, most: int) -> Floats:
    """Equal sets as one; where that leaves too many, those whose high ends are near."""
    sets = sets[:, sets[2] > _THINNEST_MASS**2]
    lows, highs, masses = sets
    groups = None
    if len(np.unique(np.round(highs[: 2 * most], 9))) <= most:  # a glance saves sorting them all
        groups = np.unique(np.round(lows, 9) + 1j * np.round(highs, 9), return_inverse=True)[1]
    if groups is None or groups.max() >= most:
        step = (np.ptp(highs) or 1.0) / _CELLS
        below = np.bincount(((highs - highs.min()) / step).astype(np.intp), masses).cumsum()
        low, high = highs.min() + step * (np.searchsorted(below, (_TAIL, 1 - _TAIL)) + np.arange(2))
        groups = np.clip((highs - low) / (high - low) * most, 0, most - 1).astype(np.intp)
    totals = np.bincount(groups, masses)
    used = totals > 0
    means = [np.bincount(groups, masses * ends)[used] / totals[used] for ends in (lows, highs)]
    return np.array([*means, totals[used] / totals.sum()])


def least_container(fills: Quantity, days: int, belief: float) -> float:
    """The smallest size, of two significant digits, that lasts so many days with that belief."""
    most = fills.most * days
    digits = math.floor(math.log10(most))
    sizes = [float(f"{size}e{power}") for power in range(digits - 4, digits + 1) for size in range(10, 100)]
    lasts = bisect_left(sizes, True, key=lambda size: room_beliefs(fills, size, days)[-1] >= belief - 1e-9)
    return sizes[lasts]
