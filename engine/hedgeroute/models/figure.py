"""A number that knows how exact it is."""

from collections.abc import Iterable
from typing import NamedTuple

# An error below this is floating-point noise.
NEGLIGIBLE = 1e-9
# An estimate is within this many standard errors of the truth 99.9% of the time.
Z_999 = 3.29


class Figure(NamedTuple):
    value: float
    error: float = 0.0
    sampled: bool = False

    @staticmethod
    def within(low: float, high: float) -> "Figure":
        return Figure(float(low + high) / 2, abs(float(high - low)) / 2)

    def times(self, factor: float) -> "Figure":
        return Figure(self.value * factor, self.error * factor, self.sampled)


def total(figures: Iterable[Figure]) -> Figure:
    value, error, sampled = 0.0, 0.0, False
    for figure in figures:
        value, error, sampled = value + figure.value, error + figure.error, sampled or figure.sampled
    return Figure(value, error, sampled)


def extreme(figures: Iterable[Figure], highest: bool) -> Figure:
    """The highest or lowest figure, with an error that covers any other being the true extreme."""
    figures = list(figures)
    sign = 1 if highest else -1
    value = max(sign * figure.value for figure in figures)
    rivals = [figure for figure in figures if figure.error and sign * figure.value + figure.error >= value]
    error = max((figure.error for figure in rivals), default=0.0)
    return Figure(sign * value, error, any(figure.sampled for figure in rivals))
