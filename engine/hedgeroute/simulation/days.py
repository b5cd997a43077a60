"""Simulated days. Each stop and each road has a random stream of its own, so every plan meets the same days."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.errors import InputError
from hedgeroute.models.choice import all_demands
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Binomial, MassFunction, Normal, Poisson, Quantity, Triangle
from hedgeroute.settings import Settings

Floats = NDArray[np.float64]

MOST_DAYS = 1_000_000
_KIND, _DEMAND, _SERVICE, _TRAVEL = range(4)


class Draw(NamedTuple):
    """For each day, the ends of the focal set that came up, and a value picked evenly between them."""

    value: Floats
    low: Floats
    high: Floats


def draw(quantity: Quantity, generator: np.random.Generator, count: int, whole: bool = False) -> Draw:
    """With `whole`, a value from a range is a whole number. A triangle's focal sets are its level cuts."""
    match quantity:
        case Poisson():
            return _sure(generator.poisson(quantity.mean, count))
        case Binomial():
            return _sure(generator.binomial(int(quantity.trials), quantity.chance, count))
        case Normal():
            return _sure(np.maximum(generator.normal(quantity.mean, quantity.spread, count), 0.0))
        case Triangle():
            level, position = generator.random((2, count))
            low = quantity.low + level * (quantity.peak - quantity.low)
            high = quantity.high - level * (quantity.high - quantity.peak)
            return Draw(low + position * (high - low), low, high)
        case MassFunction() if not quantity.is_known:
            return _from_masses(quantity, generator, count, whole)
    return _sure(np.full(count, quantity.typical))


def _sure(values: NDArray[np.number]) -> Draw:
    floats = values.astype(np.float64)
    return Draw(floats, floats, floats)


def _from_masses(quantity: MassFunction, generator: np.random.Generator, count: int, whole: bool) -> Draw:
    spans = [
        (focal.mass / len(focal.spans), *span, focal.low, focal.high)
        for focal in quantity.focals
        for span in focal.spans
    ]
    masses, starts, ends, lows, highs = np.array(spans).T
    which, position = generator.random((2, count))
    picked = np.searchsorted(np.cumsum(masses)[:-1], which, side="right")
    steps = np.floor(position * (ends - starts + 1)[picked]) if whole else position * (ends - starts)[picked]
    return Draw(starts[picked] + steps, lows[picked], highs[picked])


class Days:
    """Gives arrays with a column for each day and a row for each reading of the ranges.

    Row 0 picks evenly within each range. Where there are ranges, further rows take all the low ends and all
    the high ends, in turn for each case of a kind of day. What does not vary has a single row.
    """

    def __init__(self, problem: Problem, settings: Settings, count: int, seed: int) -> None:
        if not 2 <= count <= MOST_DAYS:
            raise InputError(f"A stress test plays from 2 to {MOST_DAYS:,} days, not {count:,}.")
        if seed < 0:
            raise InputError(f"The seed must be 0 or more, not {seed}.")
        self.problem, self.count, self.seed = problem, count, seed
        self.gamma = settings.travel_gamma if settings.time_model == "soft" else None
        demands = all_demands(problem)
        self.whole = all(
            float(end).is_integer()
            for demand in demands
            if isinstance(demand, MassFunction)
            for focal in demand.focals
            for span in focal.spans
            for end in span
        )
        self.cases = max(len(day.cases) for day in problem.days)
        self.quantities = [*demands, *problem.services, *([] if self.gamma else self._kinds_of_travel())]
        self.has_ranges = self.cases > 1 or not all(quantity.is_probabilistic for quantity in self.quantities)
        self.readings = 1 + 2 * self.cases * self.has_ranges
        which, self._case_position = self._stream(_KIND).random((2, count))
        kinds = np.searchsorted(np.cumsum([day.mass for day in problem.days])[:-1], which, side="right")
        self._days_of_kind = [np.flatnonzero(kinds == kind) for kind in range(len(problem.days))]

    def demand(self, stop_id: str) -> Floats:
        index = self.problem.index_of[stop_id]
        generator = self._stream(_DEMAND, index)
        if not self.problem.day_kinds:
            return self._rows(self.problem.demands[index], generator, self.whole)
        rows = np.empty((self.readings, self.count))
        for kind, days in zip(self.problem.days, self._days_of_kind, strict=True):
            draws = [draw(case[index], generator, len(days), self.whole) for case in kind.cases]
            case_of_day = (self._case_position[days] * len(draws)).astype(np.intp)
            rows[0, days] = np.array([drawn.value for drawn in draws])[case_of_day, np.arange(len(days))]
            for case in range(self.cases * self.has_ranges):
                rows[1 + 2 * case, days] = draws[case % len(draws)].low
                rows[2 + 2 * case, days] = draws[case % len(draws)].high
        return rows

    def service(self, stop_id: str) -> Floats:
        index = self.problem.index_of[stop_id]
        return self._rows(self.problem.services[index], self._stream(_SERVICE, index))

    def travel(self, walk: Sequence[int], outing: int = 0) -> list[Floats]:
        """The time of each leg. Extra trips to the depot are `outing` 1, and meet traffic of their own."""
        network = self.problem.network
        streams = (self._stream(_TRAVEL, outing, origin, end) for origin, end in pairwise(walk))
        if not self.gamma:
            return [
                self._rows(time, stream) for time, stream in zip(network.times(walk), streams, strict=True)
            ]
        shape, scale, shift = self.gamma
        lengths = network.plain_time(walk[:-1], walk[1:])
        return [
            shift * length + stream.gamma(shape * length, scale, (1, self.count))
            for length, stream in zip(lengths, streams, strict=True)
        ]

    def _kinds_of_travel(self) -> list[Quantity]:
        network = self.problem.network
        return [
            *network.uncertain_arcs.values(),
            *([network.template.apply(100.0)] if network.template else []),
        ]

    def _stream(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def _rows(self, quantity: Quantity, generator: np.random.Generator, whole: bool = False) -> Floats:
        drawn = draw(quantity, generator, self.count, whole)
        if quantity.is_probabilistic:
            return drawn.value[None]
        return np.array([drawn.value, *(drawn.low, drawn.high) * self.cases])
