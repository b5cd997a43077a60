"""Depots, stops and kinds of day."""

from typing import Self

from pydantic import Field, model_validator

from hedgeroute.problem.quantity import MassFunction, Quantity, known
from hedgeroute.record import Record


class Place(Record):
    """On a geographic problem `x` is the longitude, `y` the latitude, and times are minutes after midnight.

    Coordinates may be missing only where the travel matrix is given. A window past midnight closes after 1440.
    """

    id: str = Field(min_length=1)
    name: str = ""
    x: float | None = None
    y: float | None = None
    opens: float | None = None
    closes: float | None = None
    attributes: dict[str, str | float] = {}

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.name and self.name != self.id else self.id

    @model_validator(mode="after")
    def _window_runs_forward(self) -> Self:
        if self.opens is not None and self.closes is not None and self.closes < self.opens:
            raise ValueError(f"{self.label} closes before it opens.")
        return self


class Depot(Place):
    pass


class Stop(Place):
    """A `priority` makes the stop optional: it is served where it fits, higher priorities first.

    `vehicle_types` names the only types that may serve it; empty means all.
    """

    demand: Quantity = known(0)
    service: Quantity = known(0)
    priority: float | None = Field(None, gt=0)
    vehicle_types: tuple[str, ...] = ()

    def admits(self, vehicle_type: str) -> bool:
        return not self.vehicle_types or vehicle_type in self.vehicle_types


class DayKind(Record):
    """A joint focal set: on this kind of day, the demands by stop id. Stops not named keep their own.

    Several `cases` mean "one of these, and nobody knows which".
    """

    name: str = Field(min_length=1)
    mass: float = Field(gt=0, le=1)
    cases: tuple[dict[str, Quantity], ...] = Field(({},), min_length=1)


def is_one_set(quantity: Quantity) -> bool:
    return quantity.is_known or (isinstance(quantity, MassFunction) and len(quantity.focals) == 1)
