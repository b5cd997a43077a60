"""The keywords of `read_problem`, as one value for its steps to share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import Rounding
from hedgeroute.readers.columns import Choices
from hedgeroute.readers.source import File, Notify, ignore
from hedgeroute.readers.table import Dialect


@dataclass(frozen=True)
class ReadOptions:
    capacity: float | None = None
    vehicles: int | None = None
    vehicle_cost: float | None = None
    fleet: File | None = None
    depot: str | Sequence[float] | None = None
    speed: float | None = None
    detour: float | None = None
    rounding: Rounding | None = None
    demand_as: str | None = None
    service_as: str | None = None
    travel_as: str | None = None
    service: str | float | None = None
    arcs: File | None = None
    distance_matrix: File | None = None
    time_matrix: File | None = None
    day_kinds: File | None = None
    history: File | None = None
    history_as: str | None = None
    history_full: float | None = None
    hold_back: float | None = None
    osrm: str | None = None
    columns: Choices = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    skip_bad_rows: bool = False
    currency: str | None = None
    load_unit: str | None = None
    carry_over: Problem | None = None
    on_notice: Notify | None = None

    @property
    def notify(self) -> Notify:
        return self.on_notice or ignore

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.encoding, self.decimal, self.notify)

    @property
    def has_road_tables(self) -> bool:
        return bool(self.arcs or self.distance_matrix or self.time_matrix)

    @property
    def finds_addresses(self) -> bool:
        """Whether a row may have an address in place of its coordinates."""
        return False


def stated(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
