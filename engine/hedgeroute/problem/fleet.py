"""Kinds of vehicle."""

import math
from typing import Self

from pydantic import Field, model_validator

from hedgeroute.record import Record


class VehicleType(Record):
    """Interchangeable vehicles. None means no limit; with no `depot`, they start from the first one."""

    name: str = Field("vehicle", min_length=1)
    depot: str | None = None
    capacity: float | None = Field(None, gt=0)
    count: int | None = Field(None, ge=0)
    fixed_cost: float = Field(0.0, ge=0)
    cost_per_distance: float = Field(1.0, ge=0)
    shift_start: float | None = None
    shift_end: float | None = None
    max_duration: float | None = Field(None, gt=0)

    @property
    def room(self) -> float:
        return math.inf if self.capacity is None else self.capacity

    @model_validator(mode="after")
    def _shift_runs_forward(self) -> Self:
        if self.shift_start is not None and self.shift_end is not None and self.shift_end < self.shift_start:
            raise ValueError(f"The shift of '{self.name}' ends before it starts.")
        return self
