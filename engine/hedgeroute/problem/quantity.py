"""One kind of uncertain number, for demands, service times and travel times alike."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from pydantic_core import CoreSchema, core_schema

from hedgeroute.problem.grammar import Parsed, exact, parse
from hedgeroute.util.errors import InputError

Span = tuple[float, float]
Corners = tuple[float, float, float, float]

MASS_TOLERANCE = 1e-6
LARGEST = 1e12
# Unbounded laws are cut this many standard deviations from their mean.
TAIL = 8.0


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return str(int(value)) if value == int(value) else repr(float(value))


def _check(*values: float) -> None:
    for value in values:
        if not math.isfinite(value) or value > LARGEST:
            raise InputError(f"{value:g} is not a usable number")
        if value < 0:
            raise InputError(f"{number_text(value)} is negative")


class Quantity(ABC):
    """A value, range, fuzzy triangle, mass function or probability law. `str()` gives its notation."""

    @staticmethod
    def parse(written: "str | float | Quantity") -> "Quantity":
        if isinstance(written, Quantity):
            return written
        if isinstance(written, str):
            return _parse_quantity(written)
        try:
            return known(float(written))
        except TypeError:
            raise InputError(f"{written!r} is not a number or a quantity") from None

    @property
    @abstractmethod
    def typical(self) -> float:
        """A triangle's peak, a law's mean, or the mass-weighted midpoint."""

    @property
    @abstractmethod
    def least(self) -> float: ...

    @property
    @abstractmethod
    def most(self) -> float: ...

    @abstractmethod
    def scaled(self, factor: float) -> "Quantity": ...

    @property
    def is_known(self) -> bool:
        return self.least == self.most

    @property
    def is_probabilistic(self) -> bool:
        """True when every outcome has a probability of its own, so that no price is a range."""
        return self.is_known

    @property
    def corners(self) -> Corners | None:
        """The quantity as a fuzzy trapezoid, or None if it is no fuzzy number."""
        return (self.least,) * 4 if self.is_known else None

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: Any, _handler: Any) -> CoreSchema:
        as_text = core_schema.plain_serializer_function_ser_schema(str)
        return core_schema.no_info_plain_validator_function(Quantity.parse, serialization=as_text)


@dataclass(frozen=True)
class Focal:
    """A mass on a set of values, held as sorted, disjoint, closed spans."""

    spans: tuple[Span, ...]
    mass: float = 1.0

    def __post_init__(self) -> None:
        if not self.spans:
            raise InputError("a focal set is empty")
        _check(self.mass)
        joined: list[Span] = []
        for low, high in sorted(self.spans):
            _check(low, high)
            if low > high:
                raise InputError(f"the least value {number_text(low)} is above the most, {number_text(high)}")
            if joined and low <= joined[-1][1]:
                joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
            else:
                joined.append((low, high))
        object.__setattr__(self, "spans", tuple(joined))

    @property
    def low(self) -> float:
        return self.spans[0][0]

    @property
    def high(self) -> float:
        return self.spans[-1][1]

    @property
    def set_text(self) -> str:
        parts = [number_text(a) if a == b else f"{number_text(a)}..{number_text(b)}" for a, b in self.spans]
        return parts[0] if len(parts) == 1 else "{" + ", ".join(parts) + "}"


@dataclass(frozen=True)
class MassFunction(Quantity):
    """Known values, ranges and observed frequencies are all special cases of this."""

    focals: tuple[Focal, ...]

    def __post_init__(self) -> None:
        total = math.fsum(focal.mass for focal in self.focals)
        if abs(total - 1) > MASS_TOLERANCE * 1.001:
            raise InputError(f"the masses add up to {total:.7g}, not to 1")
        if len(self.focals) == 1 and total == 1:
            return
        scale = total if abs(total - 1) > 1e-12 else 1.0
        masses: dict[tuple[Span, ...], float] = {}
        for focal in self.focals:
            masses[focal.spans] = masses.get(focal.spans, 0.0) + focal.mass / scale
        merged = tuple(Focal(spans, mass) for spans, mass in masses.items() if mass > 0)
        object.__setattr__(self, "focals", merged if len(merged) > 1 else (Focal(merged[0].spans),))

    @cached_property
    def typical(self) -> float:
        return math.fsum(focal.mass * (focal.low + focal.high) / 2 for focal in self.focals)

    @cached_property
    def least(self) -> float:
        return min(focal.low for focal in self.focals)

    @cached_property
    def most(self) -> float:
        return max(focal.high for focal in self.focals)

    @property
    def is_probabilistic(self) -> bool:
        return all(focal.low == focal.high for focal in self.focals)

    @property
    def corners(self) -> Corners | None:
        if len(self.focals) > 1 or len(self.focals[0].spans) > 1:
            return None
        return (self.least, self.least, self.most, self.most)

    def scaled(self, factor: float) -> "MassFunction":
        return MassFunction(
            tuple(Focal(tuple((a * factor, b * factor) for a, b in f.spans), f.mass) for f in self.focals)
        )

    def __str__(self) -> str:
        if len(self.focals) == 1:
            return self.focals[0].set_text
        return " | ".join(f"{focal.set_text}: {number_text(focal.mass)}" for focal in self.focals)


def known(value: float) -> MassFunction:
    return between(value, value)


def between(low: float, high: float) -> MassFunction:
    return MassFunction((Focal(((low, high),)),))


@dataclass(frozen=True)
class Triangle(Quantity):
    low: float
    peak: float
    high: float

    def __post_init__(self) -> None:
        _check(self.low, self.peak, self.high)
        low, peak, high = (number_text(value) for value in (self.low, self.peak, self.high))
        if self.low > self.high:
            raise InputError(f"the least value {low} is above the most, {high}")
        if not self.low <= self.peak <= self.high:
            raise InputError(f"the most plausible value {peak} is not between {low} and {high}")

    @property
    def typical(self) -> float:
        return self.peak

    @property
    def least(self) -> float:
        return self.low

    @property
    def most(self) -> float:
        return self.high

    @property
    def corners(self) -> Corners:
        return (self.low, self.peak, self.peak, self.high)

    def scaled(self, factor: float) -> "Triangle":
        return Triangle(self.low * factor, self.peak * factor, self.high * factor)

    def __str__(self) -> str:
        return f"triangle({number_text(self.low)}, {number_text(self.peak)}, {number_text(self.high)})"


class Law(Quantity):
    """A probability law. `least` and `most` cut off tails too thin to change any price."""

    @property
    @abstractmethod
    def deviation(self) -> float: ...

    @property
    def least(self) -> float:
        return max(0.0, math.floor(self.typical - TAIL * self.deviation)) if self.deviation else self.typical

    @property
    def most(self) -> float:
        # Counts with a small mean are skewed, so their upper tail needs a few more steps.
        return math.ceil(self.typical + TAIL * self.deviation + TAIL) if self.deviation else self.typical

    @property
    def is_probabilistic(self) -> bool:
        return True

    def scaled(self, factor: float) -> "Normal":
        """A multiple of a count is no count, so it becomes the normal law with that mean and deviation."""
        return Normal(self.typical * factor, self.deviation * factor)


@dataclass(frozen=True)
class Poisson(Law):
    mean: float

    def __post_init__(self) -> None:
        _check(self.mean)

    @property
    def typical(self) -> float:
        return self.mean

    @property
    def deviation(self) -> float:
        return math.sqrt(self.mean)

    def __str__(self) -> str:
        return f"poisson({number_text(self.mean)})"


@dataclass(frozen=True)
class Binomial(Law):
    trials: float
    chance: float

    def __post_init__(self) -> None:
        _check(self.trials, self.chance)
        if self.trials != int(self.trials):
            raise InputError(f"a binomial needs a whole number of trials, not {number_text(self.trials)}")
        if self.chance > 1:
            raise InputError(f"a binomial's chance is at most 1, not {number_text(self.chance)}")

    @property
    def typical(self) -> float:
        return self.trials * self.chance

    @property
    def deviation(self) -> float:
        return math.sqrt(self.typical * (1 - self.chance))

    @property
    def most(self) -> float:
        return min(self.trials, super().most)

    def __str__(self) -> str:
        return f"binomial({number_text(self.trials)}, {number_text(self.chance)})"


@dataclass(frozen=True)
class Normal(Law):
    """Values below zero count as zero."""

    mean: float
    spread: float

    def __post_init__(self) -> None:
        _check(self.mean, self.spread)

    @property
    def typical(self) -> float:
        return self.mean

    @property
    def deviation(self) -> float:
        return self.spread

    @property
    def least(self) -> float:
        return max(0.0, self.mean - TAIL * self.spread)

    @property
    def most(self) -> float:
        return self.mean + TAIL * self.spread

    def __str__(self) -> str:
        return f"normal({number_text(self.mean)}, {number_text(self.spread)})"


class Template(Parsed):
    """Notation that turns a plain number into a Quantity."""

    def apply(self, plain: float, whole: bool = False) -> Quantity:
        """The Quantity for one plain number. With `whole`, ranges round outward to whole numbers."""
        base = exact(plain)
        values = [float(term.of(base)) for term in self.arguments]
        match self.form:
            case "triangle":
                return Triangle(*values)
            case "poisson":
                return Poisson(*values)
            case "binomial":
                return Binomial(round(values[0]) if self.arguments[0].share else values[0], values[1])
            case "normal":
                return Normal(*values)
        return MassFunction(
            tuple(
                Focal(tuple(_span(low.of(base), high.of(base), whole) for low, high in spans), mass)
                for spans, mass in self.focals
            )
        )


def _span(low: Fraction, high: Fraction, whole: bool) -> tuple[float, float]:
    if whole and low < high:
        # An order that is surely not empty does not become empty by rounding.
        return float(max(math.floor(low), 1 if low > 0 else 0)), float(math.ceil(high))
    return float(low), float(high)


@lru_cache(maxsize=4096)
def _parse_quantity(text: str) -> Quantity:
    return Template(*parse(text, relative=False)).apply(0)


@lru_cache(maxsize=64)
def parse_template(text: str) -> Template:
    return Template(*parse(text, relative=True))
