"""The terms of a repeating week, and the days on which a customer is visited in it."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from hedgeroute.problem.quantity import Quantity
from hedgeroute.util.record import Record

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MOST_DAYS = 28
MOST_VISITS = 28
# A third of a visit may be written as 0.33.
_ROUNDING = 0.03

# None means any. Up to 7 they are days of every week, from Monday; with a later one, days of the whole calendar.
AllowedDays = Annotated[
    tuple[Annotated[int, Field(ge=1, le=MOST_DAYS)], ...],
    AfterValidator(lambda days: tuple(sorted(set(days)))),
]
# In a week. A half is every other week, and daily is every day that the customer allows.
Visits = Annotated[float, Field(ge=0, le=MOST_VISITS)] | Literal["daily"] | None


class Week(Record):
    """Vehicles drive on so many `days` of the `calendar`, which then repeats. Day 1 is Monday, and so is day 8.

    A calendar of several whole weeks shares its days out: 10 of 14 are Monday to Friday twice.
    `min_room` is the belief that a container lasts until its next visit. With `balance`, the days' work is evened out.
    Where loads are `capped`, as with tanks, none is larger than its container; a bin's excess is collected too.
    """

    days: int = Field(5, ge=1, le=MOST_DAYS)
    calendar: int | None = Field(None, ge=1, le=MOST_DAYS)
    min_room: float = Field(0.95, ge=0, le=1)
    balance: bool = False
    capped: bool = False

    @property
    def length(self) -> int:
        """With the days on which nobody drives."""
        return self.calendar or self.days

    @property
    def weeks(self) -> int:
        """A length that is no multiple of seven counts as one week."""
        return 1 if self.length % 7 else self.length // 7

    @cached_property
    def driving_days(self) -> tuple[int, ...]:
        each, extra = divmod(self.days, self.weeks)
        return tuple(7 * week + day + 1 for week in range(self.weeks) for day in range(each + (week < extra)))

    def name(self, day: int) -> str:
        return WEEKDAYS[(day - 1) % 7] + self._which_week(day)

    def short_name(self, day: int) -> str:
        return WEEKDAYS[(day - 1) % 7][:3] + self._which_week(day)

    def allows(self, allowed: Collection[int], day: int) -> bool:
        """Whether the `days` of a stop or of a vehicle include this one."""
        return not allowed or (day if max(allowed) > 7 else (day - 1) % 7 + 1) in allowed

    def gaps(self, days: Sequence[int]) -> tuple[int, ...]:
        """For each of these rising days, how many have passed since the one before, round the end too."""
        return tuple((day - days[at - 1] - 1) % self.length + 1 for at, day in enumerate(days))

    def visits_in_all(self, visits: Visits) -> int:
        """Rounded up, so that nobody is visited less often than asked. None counts as once a week."""
        if visits is None or visits == "daily":
            return self.days if visits else self.weeks
        return max(math.ceil(visits * self.weeks - _ROUNDING), int(visits > 0))

    def holds(self, visits: Visits) -> bool:
        """Whether so many visits a week come to a whole number before it repeats."""
        if visits is None or visits == "daily":
            return True
        return self.visits_in_all(visits) - visits * self.weeks < _ROUNDING

    def _which_week(self, day: int) -> str:
        return f" {(day - 1) // 7 + 1}" if self.length > 7 else ""

    @model_validator(mode="after")
    def _days_fit(self) -> Self:
        if self.days > self.length:
            raise ValueError(f"A calendar of {self.length} days cannot hold {self.days} days of driving.")
        return self


class Pattern(NamedTuple):
    """A customer's days, rising. For each, its load, and one less the belief that the container has lasted."""

    days: tuple[int, ...]
    loads: tuple[Quantity, ...]
    risks: tuple[float, ...]

    @property
    def risk(self) -> float:
        """The expected number of overflows; with ranges, the most that it can be."""
        return math.fsum(self.risks)

    def load_on(self, day: int) -> Quantity:
        return self.loads[self.days.index(day)]


def days_text(days: Iterable[int]) -> str:
    """As a cell holds them."""
    days = list(days)
    return " | ".join(str(day) if max(days) > 7 else WEEKDAYS[day - 1][:3] for day in days)


def visits_text(visits: Visits) -> str:
    if visits is None or visits == "daily":
        return visits or ""
    if 0 < visits < 1 and abs(round(1 / visits) * visits - 1) < _ROUNDING and round(1 / visits) > 1:
        return f"every {round(1 / visits)} weeks"
    return f"{visits:g}"
