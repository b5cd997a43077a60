"""Simulated days. Each stop and each road has a random stream of its own, so every plan meets the same days."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.analysis.simulation.whole_loads import Drawing, drawing, drawings_of_ranges, unit_of
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.network import Floats
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Binomial, MassFunction, Normal, Poisson, Quantity, Triangle
from hedgeroute.problem.route.trips import Cargo
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.uncertainty import all_demands, all_times, kinds_set_demands, other_amounts
from hedgeroute.util.errors import InputError

MOST_DAYS = 1_000_000
_KIND, _DEMAND, _SERVICE, _TRAVEL, _OTHER, _COMMON, _HANDLING = range(7)
_REMEMBERED_BYTES = 200_000_000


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

    Row 0 picks evenly within each range. Where there are ranges, and unless `with_bounds` is off, further rows take all
    the low ends and all the high ends, in turn for each case of a kind of day. What does not vary has a single row,
    and a time that does not vary is a plain number.

    `together` is the correlation of a one-factor Gaussian copula over all amounts; by default that of the
    settings, or else what the problem's closed days showed. Each amount keeps its own draws, put in the order of its
    share of the factor (Iman and Conover 1982).

    A place that is also in the problem that it is `like` has the streams that it has there, and so meets the same days.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        count: int,
        seed: int,
        together: float | None = None,
        with_bounds: bool = True,
        like: Problem | None = None,
    ) -> None:
        if not 2 <= count <= MOST_DAYS:
            raise InputError(f"A stress test plays from 2 to {MOST_DAYS:,} days, not {count:,}.")
        if seed < 0:
            raise InputError(f"The seed must be 0 or more, not {seed}.")
        self.together = correlation(problem, settings) if together is None else together
        if not 0 <= self.together <= 1:
            raise InputError(f"How much demands rise together runs from 0 to 1, not to {self.together:g}.")
        self.problem, self.count, self.seed = problem, count, seed
        self._node_keys = _keys(problem.node_of, (like or problem).node_of)
        self._stop_keys = _keys(problem.index_of, (like or problem).index_of)
        self.gamma = settings.travel_gamma if settings.time_model == "soft" else None
        demands, others = all_demands(problem), other_amounts(problem)
        self.whole, self._others_whole = whole_draws(problem)
        self.cases = max(len(day.cases) for day in problem.days)
        self.quantities = [*demands, *others, *(problem.services if self.gamma else all_times(problem))]
        self.has_ranges = self.cases > 1 or not all(quantity.is_probabilistic for quantity in self.quantities)
        self.readings = 1 + 2 * self.cases * (self.has_ranges and with_bounds)
        which, self._case_position = self._stream(_KIND).random((2, count))
        kinds = np.searchsorted(np.cumsum([day.mass for day in problem.days])[:-1], which, side="right")
        self._days_of_kind = [np.flatnonzero(kinds == kind) for kind in range(len(problem.days))]
        self._kinds_set_demands = kinds_set_demands(problem)
        remember = lru_cache(maxsize=max(8, _REMEMBERED_BYTES // (8 * self.readings * count)))
        self._remembered: Callable[..., Any] = remember(lambda make, *key: make(*key))

    def demand(self, stop_id: str) -> Floats:
        return self._remembered(self._demand, self.problem.index_of[stop_id])

    def amounts(self, node: int) -> tuple[Floats, Floats | None]:
        """What a stop takes and what it hands over, each with a first axis for the measures."""
        index = node - len(self.problem.depots)
        if len(self.problem.measures) == 1 and not self._cargo.has_pickups:
            return self._remembered(self._demand, index)[None], None
        return self._remembered(self._amounts, index)[:2]

    def collected(self, node: int) -> Floats:
        """The part of what a stop hands over that goes to another stop."""
        return self._remembered(self._amounts, node - len(self.problem.depots))[2]

    def service(self, node: int) -> Any:
        return self._remembered(self._service, node)

    def travel(self, origin: int, node: int, outing: int = 0, vehicle: VehicleType | None = None) -> Any:
        """Unplanned trips to reload are `outing` 1, and meet traffic of their own. All vehicles have the same luck."""
        alike = self._travellers[vehicle.name] if vehicle else None
        return 0.0 if origin == node else self._remembered(self._travel, origin, node, outing, alike)

    @cached_property
    def _travellers(self) -> dict[str, VehicleType | None]:
        """For each type, one that stands for all that travel as it does. None travels as usual."""
        problem = self.problem
        ways = {v.name: tuple(day.network_of(v) for _, day in problem.time_kinds) for v in problem.fleet}
        first: dict[object, VehicleType | None] = {tuple(day.network for _, day in problem.time_kinds): None}
        return {vehicle.name: first.setdefault(ways[vehicle.name], vehicle) for vehicle in problem.fleet}

    @cached_property
    def drawings(self) -> dict[Drawing, str]:
        return drawings_of_ranges(self.problem)

    @cached_property
    def _cargo(self) -> Cargo:
        return Cargo(self.problem)

    @cached_property
    def _common_factor(self) -> Floats:
        return self._stream(_COMMON).standard_normal(self.count)

    def _demand(self, index: int) -> Floats:
        generator = self._stream(_DEMAND, self._stop_keys[index])
        if not self._kinds_set_demands:
            return self._amount(self.problem.demands[index], generator, self.whole)
        rows = np.empty((self.readings, self.count))
        for kind, days in zip(self.problem.days, self._days_of_kind, strict=True):
            draws = [
                self._in_step(draw(case[index], generator, len(days), self.whole), generator, days)
                for case in kind.cases
            ]
            case_of_day = (self._case_position[days] * len(draws)).astype(np.intp)
            rows[0, days] = np.array([drawn.value for drawn in draws])[case_of_day, np.arange(len(days))]
            for case in range(self.readings // 2):
                rows[1 + 2 * case, days] = draws[case % len(draws)].low
                rows[2 + 2 * case, days] = draws[case % len(draws)].high
        return rows

    def _amounts(self, index: int) -> tuple[Floats, Floats | None, Floats | None]:
        cargo, measures = self._cargo, len(self.problem.measures)
        own = (cargo.collections if cargo.collects[index] else cargo.deliveries)[index]
        others = [*own[1:], *(cargo.pickups[index] if cargo.has_pickups else ())]
        whole = self._others_whole[1:] + self._others_whole
        rows = [
            self._amount(amount, self._stream(_OTHER, self._stop_keys[index], number), whole[number])
            for number, amount in enumerate(others)
        ]
        table = np.array(np.broadcast_arrays(self._demand(index), *rows))
        if cargo.collects[index]:
            collected = table[:measures] * cargo.carries_on[index]
            return np.zeros((measures, 1, self.count)), collected + table[measures:], collected
        return table[:measures], table[measures:] if cargo.has_pickups else None, None

    def _amount(self, quantity: Quantity, generator: np.random.Generator, whole: bool) -> Floats:
        return self._rows(quantity, self._in_step(draw(quantity, generator, self.count, whole), generator))

    def _in_step(self, drawn: Draw, generator: np.random.Generator, days: Any = slice(None)) -> Draw:
        if not self.together or not drawn.value.size or not np.ptp(drawn.value):
            return drawn
        own = generator.standard_normal(drawn.value.size)
        latent = self.together**0.5 * self._common_factor[days] + (1 - self.together) ** 0.5 * own
        order = np.empty(drawn.value.size, dtype=np.intp)
        order[latent.argsort()] = drawn.value.argsort()
        return Draw(*(values[order] for values in drawn))

    def _service(self, node: int) -> Any:
        index = node - len(self.problem.depots)
        is_stop = 0 <= index < len(self.problem.stops)
        key = (_SERVICE, self._stop_keys[index]) if is_stop else (_HANDLING, self._node_keys[node])
        return self._time([day.service_at(node) for _, day in self.problem.time_kinds], key)

    def _travel(self, origin: int, node: int, outing: int, vehicle: VehicleType | None) -> Any:
        networks = [day.network_of(vehicle) if vehicle else day.network for _, day in self.problem.time_kinds]
        key = _TRAVEL, outing, self._node_keys[origin], self._node_keys[node]
        if not self.gamma:
            return self._time([network.times((origin, node))[0] for network in networks], key)
        (shape, scale, shift), length = self.gamma, networks[0].plain_time(origin, node)
        return shift * length + self._stream(*key).gamma(shape * length, scale, (1, self.count))

    def _time(self, by_kind: Sequence[Quantity], key: tuple[int, ...]) -> Any:
        if len(by_kind) == 1 and by_kind[0].is_known:
            return by_kind[0].typical
        generator = self._stream(*key)
        if len(by_kind) == 1:
            return self._rows(by_kind[0], draw(by_kind[0], generator, self.count))
        rows = np.empty((self.readings, self.count))
        for time, days in zip(by_kind, self._days_of_kind, strict=True):
            rows[:, days] = self._rows(time, draw(time, generator, len(days)))
        return rows

    def _stream(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def _rows(self, quantity: Quantity, drawn: Draw) -> Floats:
        if quantity.is_probabilistic:
            return drawn.value[None]
        return np.array([drawn.value, *(drawn.low, drawn.high) * (self.readings // 2)])


def _keys(own: dict[str, int], earlier: dict[str, int]) -> list[int]:
    return [earlier.get(place, len(earlier) + number) for place, number in own.items()]


def correlation(problem: Problem, settings: Settings) -> float:
    return problem.past.together if settings.together is None else settings.together


def whole_draws(problem: Problem) -> tuple[bool, list[bool]]:
    """Whether ranges give whole numbers: those of the demands, and for each measure those of the other amounts."""
    others = [drawing(other_amounts(problem), unit_of(problem, name)) == "whole" for name in problem.measures]
    return drawing(all_demands(problem), problem.load_unit) == "whole", others
