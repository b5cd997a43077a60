"""Depots, stops, reload places and kinds of day."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from hedgeroute.problem.quantity import MassFunction, Quantity, known
from hedgeroute.problem.travel import Arc
from hedgeroute.problem.week import AllowedDays, Visits
from hedgeroute.util.record import Record, added

Window = tuple[float, float]
# Choosing a route's start takes time by the square of its windows.
MOST_WINDOWS = 100


class Place(Record):
    """On a geographic problem `x` is the longitude, `y` the latitude, and times are minutes after midnight.

    Coordinates may be missing only where the travel matrix is given. A window past midnight closes after 1440.
    `more_windows` are further pairs of opening and closing times, up to 100 in all.
    """

    id: str = Field(min_length=1)
    name: str = ""
    x: float | None = None
    y: float | None = None
    opens: float | None = None
    closes: float | None = None
    more_windows: tuple[Window, ...] = added(())
    attributes: dict[str, str | float] = {}

    @property
    def windows(self) -> tuple[Window, ...]:
        """When service may start, in order and with overlaps joined. A missing end is infinite."""
        first = (
            -math.inf if self.opens is None else self.opens,
            math.inf if self.closes is None else self.closes,
        )
        if not self.more_windows:
            return (first,)
        given = [*([first] if first != (-math.inf, math.inf) else []), *self.more_windows]
        joined: list[Window] = []
        for opens, closes in sorted(given):
            if joined and opens <= joined[-1][1]:
                joined[-1] = (joined[-1][0], max(closes, joined[-1][1]))
            else:
                joined.append((opens, closes))
        return tuple(joined)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.name and self.name != self.id else self.id

    @model_validator(mode="after")
    def _window_runs_forward(self) -> Self:
        if any(
            a is not None and b is not None and b < a
            for a, b in ((self.opens, self.closes), *self.more_windows)
        ):
            raise ValueError(f"{self.label} closes before it opens.")
        if len(self.more_windows) + ((self.opens, self.closes) != (None, None)) > MOST_WINDOWS:
            raise ValueError(f"{self.label} has more than {MOST_WINDOWS} windows, which is the limit.")
        return self


class Depot(Place):
    """`service` is the loading before each trip."""

    service: Quantity = added(known(0))

    @model_validator(mode="after")
    def _has_one_window(self) -> Self:
        if self.more_windows:
            raise ValueError(f"The depot {self.label} has several windows, and a depot can have only one.")
        return self


class ReloadPlace(Place):
    """A tip or a refill point, where a vehicle ends one trip and can begin the next."""

    service: Quantity = known(0)


class Stop(Place):
    """A `priority` makes the stop optional: it is served where it fits, higher priorities first.

    `vehicle_types` names the only types that may serve it; empty means all. A vehicle also needs all its `skills`.
    A `prize` makes it optional too, and is what leaving it out costs. Its trip leaves no earlier than `release`.
    `loads` are further measures, by name. `pickup` and `pickups` are collected and carried on, while `demand` and
    `loads` are then delivered.
    `driver` and `zone` say which vehicle usually serves it, which is a wish. Its `sequence` on a route is a rule.
    One that is `overdue` was missed on an earlier day. It is required, and the last to be left out.
    In a week's plan it has so many `visits` a week, on its `days`. With `fills`, which gathers in a day, a visit's load
    is what has gathered since the last, and it is visited as often as its `container` needs.
    With `deliver_to`, its `demand` and `loads` are collected here and taken to the stop of that id. That stop's own
    demand, if it has one, still comes from the depot.
    """

    demand: Quantity = known(0)
    service: Quantity = known(0)
    priority: float | None = Field(None, gt=0)
    vehicle_types: tuple[str, ...] = ()
    loads: dict[str, Quantity] = added({})
    pickup: Quantity | None = added(None)
    pickups: dict[str, Quantity] = added({})
    skills: tuple[str, ...] = added(())
    release: float | None = added(None)
    prize: float | None = added(None, ge=0)
    driver: str = added("")
    zone: str = added("")
    sequence: Literal["first", "last"] | None = added(None)
    overdue: bool = added(False)
    deliver_to: str | None = added(None, min_length=1)
    visits: Visits = added(None)
    days: AllowedDays = added(())
    fills: Quantity | None = added(None)
    container: float | None = added(None, gt=0)

    @property
    def has_week(self) -> bool:
        return bool(self.days) or (self.visits, self.fills, self.container) != (None, None, None)

    @property
    def one_days_demand(self) -> Quantity:
        """A day's `fills` stand in for a demand that is not given."""
        return self.demand if self.fills is None or self.demand.most else self.fills

    @property
    def is_optional(self) -> bool:
        return not self.overdue and (self.priority is not None or self.prize is not None)

    @property
    def is_delivery(self) -> bool:
        """Whether it may take goods off the vehicle. Only a stop that does nothing but hand some over does not."""
        if self.deliver_to:
            return False
        hands_over = self.pickup is not None or bool(self.pickups)
        return not hands_over or any(amount.most for amount in (self.demand, *self.loads.values()))

    def admits(self, vehicle_type: str) -> bool:
        """By its list of types alone. `VehicleType.may_serve` adds the skills."""
        return not self.vehicle_types or vehicle_type in self.vehicle_types


class DayKind(Record):
    """A joint focal set: on this kind of day, the demands by stop id. Stops not named keep their own.

    Several `cases` mean "one of these, and nobody knows which". `services` (by stop id), `arcs` and the
    two templates replace the problem's own times on this kind of day.
    """

    name: str = Field(min_length=1)
    mass: float = Field(gt=0, le=1)
    cases: tuple[dict[str, Quantity], ...] = Field(({},), min_length=1)
    services: dict[str, Quantity] = added({})
    arcs: tuple[Arc, ...] = added(())
    service_as: str | None = added(None)
    travel_as: str | None = added(None)

    @property
    def has_times(self) -> bool:
        return bool(self.services or self.arcs or self.service_as or self.travel_as)


def is_one_set(quantity: Quantity) -> bool:
    return quantity.is_known or (isinstance(quantity, MassFunction) and len(quantity.focals) == 1)
