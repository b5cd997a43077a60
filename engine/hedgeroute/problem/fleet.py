"""Kinds of vehicle."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hedgeroute.problem.places import Stop
from hedgeroute.problem.week import AllowedDays
from hedgeroute.util.record import Record, added

# As a vehicle's `end`: its day finishes at its last stop.
LAST_STOP = "none"


def _as_names(value: Any) -> Any:
    return tuple(filter(None, map(str.strip, value.split("|")))) if isinstance(value, str) else value


class Fact(Record):
    """A visit or a reload that has been made. An `amount` of None is the stop's typical demand.

    Where nobody gave the time, it `is_estimate`. A reload that the plan did not have `is_unplanned`.
    """

    place: str
    done_at: float
    amount: float | None = Field(None, ge=0)
    is_estimate: bool = False
    is_unplanned: bool = False


class Underway(Record):
    """What one vehicle has done by `now`. Its route begins with these calls, and they break no limit.

    It has been driving on to `heading_to` since the last of them; for any other place it sets off at `now`.
    With `minutes_left`, it is in the middle of its call there, which ends so long after `now`.
    `of_type` is the type that it had in the morning. Where goods are tied to their customer, `on_board` has the
    orders that it carries: no other vehicle can serve those, and it serves no others before it reloads.
    """

    started_at: float
    now: float
    facts: tuple[Fact, ...] = ()
    had_break: bool = False
    heading_to: str | None = None
    of_type: str | None = None
    on_board: tuple[str, ...] | None = None
    broken_down: bool = False
    minutes_left: float | None = added(None, ge=0)


class VehicleType(Record):
    """Interchangeable vehicles. None means no limit; with no `depot`, they start from the first one.

    `capacities` limit the further measures, by name. `trips` is the most loads a day, between calls at `reload_at`.
    A break of `break_length` starts between `break_from` and `break_to`; with `break_always`, even on a route that
    would owe none. Durations are minutes, and overtime is paid on top.
    `carrying` is what already counts against the first trip's capacity, with "" for the first measure.
    `out_of_service` says which of them, from 1, have broken down. The `count` is that of the others.
    `driver` has a name for each of them, parted by |, and `zone` the areas that they usually serve.
    In a week they work on their `days`. On another day so many are `off_duty`, and keep their numbers.
    It travels as its `profile` does, at `speed_factor` times that speed. On a map, its weight in `tonnes` and its
    height in `metres` close some streets to it. What it does not say is as the problem's travel has it.
    """

    name: str = Field("vehicle", min_length=1)
    depot: str | None = None
    capacity: float | None = Field(None, gt=0)
    count: int | None = Field(None, ge=0)
    fixed_cost: float = Field(0.0, ge=0)
    cost_per_distance: float = Field(1.0, ge=0)
    shift_start: float | None = None
    shift_end: float | None = None
    max_duration: float | None = Field(None, gt=0)
    capacities: dict[str, Annotated[float, Field(ge=0)]] = added({})
    trips: Annotated[int, Field(ge=1)] | Literal["any"] = added(1)
    reload_at: tuple[str, ...] = added(())
    ends_empty: bool = added(False)
    end: str | None = added(None)
    break_length: float | None = added(None, gt=0)
    break_from: float | None = added(None)
    break_to: float | None = added(None)
    cost_per_hour: float = added(0.0, ge=0)
    overtime_after: float | None = added(None, ge=0)
    overtime_per_hour: float = added(0.0, ge=0)
    max_stops: int | None = added(None, ge=0)
    max_distance: float | None = added(None, ge=0)
    skills: tuple[str, ...] = added(())
    carrying: dict[str, Annotated[float, Field(ge=0)]] = added({})
    underway: Underway | None = added(None)
    out_of_service: tuple[Annotated[int, Field(ge=1)], ...] = added(())
    driver: str = added("")
    break_always: bool = added(False)
    zone: Annotated[tuple[str, ...], BeforeValidator(_as_names)] = added(())
    speed_factor: float = added(1.0, ge=0.01, le=100)
    profile: str = added("")
    tonnes: float | None = added(None, gt=0, le=200)
    metres: float | None = added(None, gt=0, le=10)
    days: AllowedDays = added(())
    off_duty: int = added(0, ge=0)

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def room(self) -> float:
        """The capacity as a number, infinite where there is none."""
        return math.inf if self.capacity is None else self.capacity

    @property
    def drivers(self) -> list[str]:
        """Of its first vehicle, its second, and so on."""
        return [name.strip() for name in self.driver.split("|")] if self.driver else []

    @property
    def most_trips(self) -> float:
        return math.inf if self.trips == "any" else self.trips

    @property
    def may_reload(self) -> bool:
        return self.trips != 1 or self.ends_empty

    @property
    def is_paid_by_time(self) -> bool:
        return bool(self.cost_per_hour or (self.overtime_per_hour and self.overtime_after is not None))

    @property
    def says_how_it_travels(self) -> bool:
        return self.speed_factor != 1 or bool(self.profile or self.tonnes or self.metres)

    def without(self, nth: int) -> Self:
        """After a breakdown of its nth vehicle. The others keep their ids."""
        return self.replace(count=self.count and self.count - 1, out_of_service=(*self.out_of_service, nth))

    def with_all_in_service(self) -> Self:
        count = None if self.count is None else self.count + len(self.out_of_service)
        return self.replace(count=count, out_of_service=())

    def may_serve(self, stop: Stop) -> bool:
        return stop.admits(self.name) and all(skill in self.skills for skill in stop.skills)

    @model_validator(mode="after")
    def _times_run_forward(self) -> Self:
        for what, first, last in (
            ("shift", self.shift_start, self.shift_end),
            ("window for the break", self.break_from, self.break_to),
        ):
            if first is not None and last is not None and last < first:
                raise ValueError(f"The {what} of '{self.name}' ends before it starts.")
        return self
