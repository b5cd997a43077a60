"""The law of a day's fill, from amounts that gathered over several days.

A day is a gamma draw, so several days are one too. A container found full says only "at least so much". Each site's
mean and shape have a posterior on a grid, under a prior that is fitted to all the sites (empirical Bayes).
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hedgeroute.problem.network import Floats
from hedgeroute.problem.quantity import Focal, MassFunction, Normal, Quantity, known
from hedgeroute.problem.week import MOST_DAYS

_SHAPES = np.geomspace(0.125, 8192, 17)
# Logarithms of a mean over the site's plain average: dense near it, and reaching a factor of 20.
_OFFSETS = 0.02 * np.sinh(np.linspace(-5.7, 5.7, 61))
_ROUNDS = 6
# The logarithms of the sites' means are taken to spread at least so much, and the fewer the sites the more.
_LEAST_SPREAD, _LONE_SPREAD = 0.4, 1.5
# From this shape on, a gamma law is close to normal.
_NORMAL_SHAPE = 12
_SLICES = (0, 0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995, 1)
# An amount below this share of the site's largest is only known to be small.
_TRACE = 0.01


class Gathering(NamedTuple):
    """From `low` to `high` gathered in so many `days`. In a full container `high` is infinite."""

    days: int
    low: float
    high: float


def fill_rates(
    records: Mapping[str, Sequence[Gathering]], sizes: Mapping[str, float | None]
) -> dict[str, Quantity]:
    """For each site, also one with no record. Some site must have one. `sizes` are those of the containers."""
    scales = (
        {site: sizes[site] or 1.0 for site in records} if all(sizes.values()) else dict.fromkeys(records, 1.0)
    )
    averages = {site: _average(own) for site, own in records.items() if own}
    if not (seen := [site for site, average in averages.items() if average]):
        return dict.fromkeys(records, known(0))
    centre = float(np.median([np.log(averages[site] / scales[site]) for site in seen]))
    means = {
        site: (averages.get(site) or np.exp(centre) * scales[site]) * np.exp(_OFFSETS) for site in records
    }
    fits = np.array([_log_likelihood(own, means[site]) for site, own in records.items()])
    logs = np.array([np.log(means[site] / scales[site]) for site in records])
    has_records = np.array([site in seen for site in records])
    spread, shapes = _LONE_SPREAD, np.ones(len(_SHAPES))
    for _ in range(_ROUNDS):
        prior = np.log(np.gradient(_OFFSETS)) - ((logs - centre) / spread) ** 2 / 2
        posterior = fits + prior[:, :, None] + np.log(shapes)
        posterior = np.exp(posterior - posterior.max(axis=(1, 2), keepdims=True))
        posterior /= posterior.sum(axis=(1, 2), keepdims=True)
        weights = posterior[has_records].sum(axis=2)
        centre = float((weights * logs[has_records]).sum() / len(seen))
        squares = (weights * (logs[has_records] - centre) ** 2).sum()
        spread = max(_LEAST_SPREAD, float(np.sqrt((squares + 2 * _LONE_SPREAD**2) / (len(seen) + 2))))
        shapes = posterior[has_records].sum(axis=(0, 1)) + 1 / len(_SHAPES)
    return {site: _day(means[site], own, sizes[site]) for site, own in zip(records, posterior, strict=True)}


def _average(records: Sequence[Gathering]) -> float:
    amounts = (low if high == np.inf else (low + high) / 2 for _, low, high in records)
    return sum(amounts) / sum(record.days for record in records)


def _log_likelihood(records: Sequence[Gathering], means: Floats) -> Floats:
    """A row for each mean and a column for each shape."""
    from scipy import special

    total, rates = np.zeros((len(means), len(_SHAPES))), _SHAPES / means[:, None]
    trace = _TRACE * (max((record.low for record in records), default=0.0) or float(np.median(means)))
    for (days, low, high), times in Counter(records).items():
        shapes = days * _SHAPES
        if low == high > trace:
            total += times * (shapes * np.log(rates * low) - rates * low - special.gammaln(shapes))
            continue
        if high == np.inf:
            chance = special.gammaincc(shapes, rates * low)
        else:
            below = special.gammainc(shapes, rates * low) if low > trace else 0.0
            chance = special.gammainc(shapes, rates * max(high, trace)) - below
        total += times * np.log(np.maximum(chance, 1e-300))
    return total


def _day(means: Floats, posterior: Floats, size: float | None) -> Quantity:
    """Doubt about the mean does not average out over days, so it counts once for each day that the container lasts."""
    from scipy import special

    mean = float(posterior.sum(axis=1) @ means)
    doubt = float(posterior.sum(axis=1) @ (means - mean) ** 2)
    days = min(max(size / mean, 1.0), MOST_DAYS) if size else 7.0
    variance = float((posterior * means[:, None] ** 2 / _SHAPES).sum()) + days * doubt
    shape = mean**2 / variance
    if shape >= _NORMAL_SHAPE:
        return Normal(_short(mean), _short(variance**0.5))
    edges = special.gammaincinv(shape, _SLICES)
    masses = np.round(np.diff(_SLICES), 9)
    values = mean * np.diff(special.gammainc(shape + 1, edges)) / masses
    digits = 2 - int(np.floor(np.log10(mean)))
    slices = zip(np.round(values, digits).tolist(), masses.tolist(), strict=True)
    return MassFunction(tuple(Focal(((value, value),), mass) for value, mass in slices))


def _short(value: float) -> float:
    return float(f"{value:.3g}")
