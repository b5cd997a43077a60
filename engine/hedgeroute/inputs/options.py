"""The keywords of `read_problem`, as one value for its steps to share."""

import datetime
import inspect
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec

from hedgeroute.inputs.roads.progress import Progress
from hedgeroute.inputs.tables.columns import Choices, parse_pairs
from hedgeroute.inputs.tables.source import File, Notify, ignore
from hedgeroute.inputs.tables.table import Dialect
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import Rounding, Streets

Keywords = ParamSpec("Keywords")


@dataclass(frozen=True, kw_only=True)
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
    osrm_for: Choices = None
    columns: Choices = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    skip_bad_rows: bool = False
    currency: str | None = None
    load_unit: str | None = None
    date: str | datetime.date | None = None
    trips: int | str | None = None
    capacity_of: Mapping[str, float] | Iterable[str] | None = None
    fleet_rows: str | None = None
    priority_first: str | None = None
    units: Choices = None
    attributes: Sequence[str] | None = None
    skip_hidden_rows: bool = False
    carry_over: Problem | None = None
    add_missed: bool | Collection[str] = False
    map: File | None = None
    profile: str | None = None
    truck_weight: float | None = None
    truck_height: float | None = None
    overpass: str | None = None
    traffic: File | None = None
    nominatim: str | None = None
    photon: str | None = None
    accept_doubtful: bool = False
    positions: Mapping[str, tuple[float, float] | None] | None = None
    shift_start: str | float | None = None
    windows: str | None = None
    early_closing: str | None = None
    for_week: bool = False
    on_progress: Progress | None = None
    on_notice: Notify | None = None

    @property
    def notify(self) -> Notify:
        return self.on_notice or ignore

    @property
    def dialect(self) -> Dialect:
        columns, units = parse_pairs(self.columns), parse_pairs(self.units, "demand=kg")
        attributes = [self.attributes] if isinstance(self.attributes, str) else self.attributes or ()
        return Dialect(
            self.encoding,
            self.decimal,
            self.notify,
            columns,
            units,
            attributes,
            self.skip_hidden_rows,
            self.fleet_rows,
            self.early_closing,
            self.for_week,
        )

    @property
    def has_road_tables(self) -> bool:
        return bool(self.arcs or self.distance_matrix or self.time_matrix)

    @property
    def finds_addresses(self) -> bool:
        """Whether a row may have an address in place of its coordinates."""
        if self.map or self.nominatim or self.photon:
            return True
        return not self.has_road_tables and bool(self.positions is not None or self.earlier_streets)

    @property
    def earlier_streets(self) -> Streets | None:
        return self.carry_over.travel.streets if self.carry_over else None


def with_keywords_of(
    options: Callable[Keywords, object],
) -> Callable[[Callable[..., Problem]], Callable[Concatenate[File, Keywords], Problem]]:
    """Shows `help` and type checkers these options in place of a reader's `**keywords`."""

    def extend(reader: Any) -> Any:
        own, keywords = inspect.signature(reader), inspect.signature(options).parameters.values()
        reader.__signature__ = own.replace(parameters=[own.parameters["path"], *keywords])
        return reader

    return extend


def stated(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
