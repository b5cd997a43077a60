"""The fleet table: a row for each vehicle, or for each kind of vehicle."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from hedgeroute.inputs.customers.measures import Measure, match_capacities
from hedgeroute.inputs.fleet.availability import rows_at_home
from hedgeroute.inputs.fleet.fleet_columns import (
    FLEET,
    SUSPICIONS,
    fleet_columns,
    is_called_a_capacity,
    kind_column,
)
from hedgeroute.inputs.fleet.travel_columns import settle_sizes
from hedgeroute.inputs.tables.accounting import account_for_columns
from hedgeroute.inputs.tables.cells import CURRENCY, Cells, identifier, split_names, yes_or_no
from hedgeroute.inputs.tables.columns import key_of, listed, senses_of
from hedgeroute.inputs.tables.content import is_unknown
from hedgeroute.inputs.tables.doubts import Doubt, Notices, NotPlanned, Remedy
from hedgeroute.inputs.tables.field_cells import is_sound, read_field
from hedgeroute.inputs.tables.limits import MOST_VEHICLE_TYPES
from hedgeroute.inputs.tables.skills import shared_flags
from hedgeroute.inputs.tables.source import File, open_source
from hedgeroute.inputs.tables.table import Dialect, Row, Table, read_table
from hedgeroute.inputs.tables.times import DAY, split_window
from hedgeroute.inputs.tables.trials import with_remedies_tried
from hedgeroute.inputs.tables.units import LOADS, converted_in_words, factor, size_of
from hedgeroute.inputs.tables.windows import Windows, settle_durations, with_pairs_split
from hedgeroute.inputs.tables.words import says
from hedgeroute.problem.editing import with_fleet
from hedgeroute.problem.fields.field import by_column
from hedgeroute.problem.fields.vehicles import SPANS, VEHICLE_FIELDS
from hedgeroute.problem.fleet import LAST_STOP, VehicleType
from hedgeroute.problem.places import Depot, Place, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import told_apart

_COLUMNS = by_column(
    {name: field for name, field in VEHICLE_FIELDS.items() if name in VehicleType.model_fields}
)
_FIELD_OF = {field.column: name for name, field in VEHICLE_FIELDS.items() if field.type != "by measure"}
# These many minutes are more likely seconds.
_LONG_BREAK, _LONG_DAY = 300, 2.5 * DAY
_FEWEST_MINUTES = 16
_COSTS = ("fixed_cost", "cost_per_distance", "cost_per_hour", "overtime_per_hour")


class FleetContext(NamedTuple):
    """What the rest of the problem says about a fleet table. `in_km` is whether its distances have a unit.

    `headings` are those of the customer table.
    """

    places: Sequence[Place]
    measures: Sequence[Measure]
    geographic: bool
    in_km: bool
    headings: Sequence[str] = ()

    @staticmethod
    def of(problem: Problem) -> "FleetContext":
        units = problem.measure_units | {"": problem.load_unit}
        measures = [
            Measure.described(name, name or "demand", units.get(name, "")) for name in problem.measures
        ]
        return FleetContext(problem.places, measures, problem.geographic, problem.geographic)


class FleetFile(NamedTuple):
    """`units` are those of the measures, which the table may be the first to state.

    `kinds` pairs each vehicle with the words for its kind.
    """

    types: list[VehicleType]
    currency: str
    units: dict[str, str]
    kinds: list[tuple[str, str]]


def with_fleet_file(problem: Problem, file: File, dialect: Dialect) -> Problem:
    notices = Notices(dialect.notify)
    table = fleet_table(file, replace(dialect, notify=notices))
    fleet = read_fleet(table, FleetContext.of(problem))
    problem = with_fleet(problem, fleet.types).replace(
        currency=fleet.currency or problem.currency,
        load_unit=fleet.units.get("", problem.load_unit),
        measure_units=problem.measure_units | {name: unit for name, unit in fleet.units.items() if name},
    )
    return notices.kept_in(problem, table.name)


def fleet_table(file: File, dialect: Dialect, sheet: str | None = None) -> Table:
    return read_table(open_source(file), FLEET, dialect, sheet=sheet, most_rows=MOST_VEHICLE_TYPES)


def read_fleet(table: Table, context: FleetContext) -> FleetFile:
    return with_remedies_tried(
        table, lambda own: _Reader(own, context).read(), lambda _: [], context.headings
    )


class _Reader:
    def __init__(self, table: Table, context: FleetContext) -> None:
        self.table, self.context, self.notify = table, context, table.dialect.notify
        columns, limits = fleet_columns(table, context.places)
        if not (columns.keys() - {"name", "driver"} or limits) or not table.rows:
            raise InputError(
                f"{table.name} is not a fleet table. It needs rows under headings such as name, count and capacity. "
                f"{table.columns_in_words} Name one with --column fleet.capacity={table.placeholder}."
            )
        self.limits = self._matched(limits)
        self._question_capacities(limits)
        columns |= {_capacity_field(name): limits[limit] for name, limit in self.limits.items()}
        needed = {skill for place in context.places if isinstance(place, Stop) for skill in place.skills}
        columns |= shared_flags(table, columns, needed)
        self.kind_column = kind_column(table, columns.get("name"))
        cells = Cells(table, columns)
        account_for_columns(
            cells, SUSPICIONS, "Not used", [f for f, h in table.choices(FLEET).items() if not h]
        )
        for field, halves in SPANS.items():
            if field in columns:
                cells = with_pairs_split(cells, field, lambda text: [split_window(text)], [halves])
        self.cells = cells
        clocks = [column for column, field in _COLUMNS.items() if field.type == "clock"]
        self.times = Windows(cells, clocks, "shift", context.geographic)
        self.times.settle_half_days([span] for span in SPANS.values())
        for column in _in_unit("minutes"):
            longest = _LONG_BREAK if column == "break" else _LONG_DAY
            settle_durations(cells, column, context.geographic, self.times.in_seconds, longest)
        self.units = self._settle_capacities()
        self._settle_hours()
        settle_sizes(cells)
        for column in _in_unit("distance"):
            cells.settle_unit(column, ["distance"])
            if context.in_km:
                cells.wanted[column] = "km"

    def read(self) -> FleetFile:
        cells, rows = self.cells, self._vehicle_rows()
        one_each, at_home = self._has_one_of_each(rows), rows_at_home(cells, rows)
        written = [self._cell(row, "name") or f"vehicle {number}" for number, row in enumerate(rows, start=1)]
        fleet, kinds = [], []
        for row, name, shared in zip(rows, told_apart(written), written, strict=True):
            fields = self._fields(row) | ({"count": 1} if one_each else {})
            fields |= {"count": 0} if row in at_home else {}
            fleet.append(VehicleType(name=name, **self._sound(row, fields)))
            if self.kind_column is not None:
                kinds.append((name, row.cells[self.kind_column]))
            if name != shared:
                kinds.append((name, shared))
                cells.remark(f"several rows are called '{shared}', so they are numbered.")
        cells.raise_faults()
        self.times.announce()
        if staying := [vehicle.name for row, vehicle in zip(rows, fleet, strict=True) if row in at_home]:
            cells.remark(f"not available, and staying at home: {listed(staying)}.")
        for field in map(_capacity_field, self.limits):
            self._mention_gaps([row for row in rows if row not in at_home], field)
        money = " ".join([*self.table.header, *cells.filled(*_COSTS)])
        currency = CURRENCY.search(money.replace("_", " "))
        return FleetFile(fleet, currency[0].upper() if currency else "", self.units, kinds)

    def _vehicle_rows(self) -> list[Row]:
        """Without stray ones: a row that names no vehicle and has no capacity, where others have both."""
        cells = self.cells
        rows = list(filter(cells.fits_header, cells.table.rows))
        telling = ["name", "count", *map(_capacity_field, self.limits)]
        if "name" not in cells.columns or not self.limits:
            telling = list(cells.columns)
        sound = [row for row in rows if any(cells.has(row, field) for field in telling)]
        if sound and (strays := [str(row.number) for row in rows if row not in sound]):
            cells.remark(f"left out, as it has no name and no capacity: row {listed(strays)}.")
        return sound or rows

    def _question_capacities(self, limits: dict[Measure, int]) -> None:
        table, chosen = self.table, self.table.choices(FLEET)
        for name, limit in self.limits.items():
            field, at = _capacity_field(name), limits[limit]
            if field not in chosen and not is_called_a_capacity(table, at):
                self.notify(
                    NotPlanned(
                        f"{table.name}: '{limit.heading}' was taken for what a vehicle can carry.",
                        Remedy("That is right", {"columns": {f"fleet.{field}": table.choice(at)}}),
                        Remedy("It is no capacity", {"attributes": [table.choice(at)]}),
                    )
                )

    def _mention_gaps(self, rows: list[Row], field: str) -> None:
        """Where only some vehicles lack a capacity, the checks say so."""
        cells = self.cells
        gaps = [row for row in rows if not cells.has(row, field)]
        where = f"in row {listed(str(row.number) for row in gaps)}, which means no limit."
        if len(gaps) == len(rows) and any(is_unknown(cells.text(row, field)) for row in gaps):
            self.notify(NotPlanned(f"{self.table.name}: '{cells.heading(field)}' is unknown {where}"))
        elif gaps:
            cells.remark(f"'{cells.heading(field)}' is empty {where}")

    def _matched(self, limits: dict[Measure, int]) -> dict[str, Measure]:
        """The capacity of each measure, by its name. One that no stop needs is kept under its own."""
        measures, chosen = self.context.measures, self.table.choices(FLEET)
        found = match_capacities(measures, list(limits))
        if chosen.get("capacity"):
            found[""] = next(limit for limit in limits if not limit.name)
        first = measures[0]
        for limit, at in limits.items():
            if (
                limit == found.get("")
                and first.kind
                and limit.kind not in ("", first.kind)
                and not chosen.get("capacity")
            ):
                cause = (
                    f"'{limit.heading}' limits '{first.heading}', though they seem to be different measures."
                )
            elif limit not in found.values() and "" not in found and first.heading and not limit.name:
                cause = f"'{limit.heading}' cannot limit '{first.heading}', which is in {first.unit}."
            else:
                cause = ""
            if cause:
                remedy = Remedy(
                    "Compare their numbers", {"columns": {"fleet.capacity": self.table.choice(at)}}
                )
                self.notify(NotPlanned(f"{self.table.name}: {cause}", remedy))
            if limit not in found.values() and (limit.name or limit.kind):
                self.notify(
                    f"{self.table.name}: no stop has a load for '{limit.heading}', so it limits nothing."
                )
                found.setdefault(limit.name or limit.kind, limit)
        return found

    def _settle_capacities(self) -> dict[str, str]:
        """Capacities are converted to the units of the loads. A load with none takes its capacity's."""
        cells, units = self.cells, {}
        own = {measure.name: measure for measure in self.context.measures}
        for name, limit in self.limits.items():
            field, measure = _capacity_field(name), own.get(name, Measure(name))
            written = cells.settle_unit(field, LOADS)
            is_shared = not name and list(self.limits.values()).count(limit) > 1
            unit = cells.wanted[field] = measure.unit or (
                "" if is_shared else self._unit_for_bare(name, written)
            )
            if unit:
                units[name] = unit
            if written and unit and factor(written, unit) not in (None, 1):
                cells.remark(converted_in_words(limit.heading, written, unit))
        return units

    def _unit_for_bare(self, name: str, written: str) -> str:
        """Demands of 900 for vehicles of 3.5 t are not in tonnes."""
        smaller = next(
            (u for u, kind in (("kg", "weight"), ("l", "volume")) if size_of(written, kind) == 1000), ""
        )
        demands = [place.demand.typical for place in self.context.places if isinstance(place, Stop)]
        if name or not smaller or not any(demands):
            return written
        trial = Cells(self.cells.table, self.cells.columns)
        largest = max(trial.number(row, "capacity") or 0.0 for row in trial.table.rows)
        usual = statistics.median(filter(None, demands))
        if not 0 < 2 * largest < usual <= 1000 * largest:
            return written
        cause = (
            f"Demands such as {usual:g} would fit no vehicle in {written}, so they were read as {smaller}."
        )
        self.notify(Doubt(cause, Remedy(f"They are in {written}", {"load_unit": written})))
        return smaller

    def _settle_hours(self) -> None:
        """A working day of 8 is one of hours. Under a field's own name, which means minutes, it is only pointed out."""
        cells = self.cells
        for field in ("max_duration", "overtime_after"):
            texts = cells.filled(field)
            are_few = all(
                re.fullmatch(r"\d\d?([.,]\d+)?", t) and 1 < float(t.replace(",", ".")) < _FEWEST_MINUTES
                for t in texts
            )
            if not (self.context.geographic and texts and are_few) or cells.units[field]:
                continue
            where = f"{self.table.name}: '{cells.heading(field)}' holds numbers such as {texts[0]}"
            if key_of(cells.heading(field)) == key_of(field):
                remedy = Remedy("Read them as hours", {"units": {f"fleet.{field}": "h"}})
                self.notify(NotPlanned(f"{where}. They were read as minutes, which is very short.", remedy))
            else:
                cells.units[field] = "h"
                remedy = Remedy("Read them as minutes", {"units": {f"fleet.{field}": "min"}})
                self.notify(Doubt(f"{where}, which were read as hours.", remedy))

    def _has_one_of_each(self, rows: list[Row]) -> bool:
        """`Truck 1` and a number plate name one vehicle. `Van` and `7.5 t truck` name a kind."""
        cells, stated = self.cells, self.table.dialect.fleet_rows
        if "count" in cells.columns or stated:
            return "count" not in cells.columns and stated == "vehicles"
        if "available" in cells.columns and key_of(cells.heading("available")) == "available":  # a yes is a 1
            return True
        heading = senses_of(cells.heading("name") if "name" in cells.columns else "type")
        is_named = heading.has("id plate number driver") or not all(map(_names_a_kind, cells.filled("name")))
        has_drivers = len(cells.filled("driver")) == len(rows)
        names_repeat = len(set(cells.filled("name"))) < len(cells.filled("name"))
        if has_drivers or names_repeat or (is_named and not heading.has("type")):
            remedy = Remedy("They are kinds, with any number of each", {"fleet_rows": "kinds"})
            self.notify(Doubt(f"{self.table.name} has no count, so each row is one vehicle.", remedy))
            return True
        remedy = Remedy("Each row is one vehicle", {"fleet_rows": "vehicles"})
        self.notify(Doubt(f"{self.table.name} has no count, so there is any number of each kind.", remedy))
        return False

    def _fields(self, row: Row) -> dict[str, Any]:
        """By column. None is an empty cell."""
        cells, context = self.cells, self.context
        depots = [place for place in context.places if isinstance(place, Depot)]
        bases = [place for place in context.places if not isinstance(place, Stop)]
        fields: dict[str, Any] = {
            "depot": cells.read(row, "depot", partial(_place_id, places=depots, what="depot")),
            "count": cells.read(row, "count", self._count),
            "trips": cells.read(row, "trips", lambda text: "any" if says(text, "any") else self._count(text)),
            "reload_at": cells.read(row, "reload_at", partial(_place_ids, places=bases)),
            "end": self._end(row),
        }
        for first, last in SPANS.values():
            fields[first], fields[last] = self.times.read(row, first, last)
        for column in (*_COLUMNS, *map(_capacity_field, self.limits)):
            if column not in fields and column != "name":
                fields[column] = self._cell(row, column)
        fields |= {column: fields[column] or None for column in ("break", "gross_weight", "height")}
        if "break" not in cells.columns and None not in (fields["break_from"], fields["break_to"]):
            # With no length, the two times are the break itself.
            fields["break"], fields["break_to"] = (
                fields["break_to"] - fields["break_from"] or None,
                fields["break_from"],
            )
            cells.remark(
                "it gives no length for the break, which is taken to last from its first time to its second."
            )
        return fields

    def _cell(self, row: Row, column: str) -> Any:
        field = _COLUMNS[column.partition(":")[0]]
        return read_field(self.cells, row, column, field, self.times, self.context.in_km)

    def _count(self, text: str) -> float | None:
        if says(text, "any"):
            return None
        is_flag = not text[0].isdecimal() and (says(text, "yes") or says(text, "no"))
        return float(yes_or_no(text)) if is_flag else self.cells.to_number(text, "count")

    def _end(self, row: Row) -> str | None:
        text, places = self.cells.text(row, "end"), self.context.places
        # Under a heading such as `Returns to depot`, a no means the same as `none`.
        is_flag = senses_of(self.cells.heading("end")).has("pickup") if text else False
        if all(place.id != text for place in places) or is_flag:
            if says(text, "none") or (says(text, "no") and is_flag):
                return LAST_STOP
            if says(text, "yes") and is_flag:
                return None
        return self.cells.read(row, "end", partial(_place_id, places=places, what="place"))

    def _sound(self, row: Row, fields: dict[str, Any]) -> dict[str, Any]:
        """The record's fields, without the faulty ones."""
        sound: dict[str, Any] = {"capacities": {}}
        for field, value in fields.items():
            measure = field.partition(":")[2]
            name = "capacities" if measure else _FIELD_OF.get(field, field)
            own = sound["capacities"] | {measure: value} if measure else value
            if value is not None and is_sound(self.cells, row, field, VehicleType, **{name: own}):
                sound[name] = own
        return sound


def _in_unit(unit: str) -> list[str]:
    return [column for column, field in _COLUMNS.items() if field.unit == unit]


def _capacity_field(measure: str) -> str:
    return f"capacity:{measure}" if measure else "capacity"


def _names_a_kind(name: str) -> bool:
    """Words for vehicles and their sizes, with no number or letter that tells one from another."""
    words = re.sub(r"(?i)[\d.,]+ ?-?(t|tonnes?|tons?|kg|m3|m³|ft|m)\b", " ", name)
    return not senses_of(words).unknown and not re.search(r"\d|\b[A-Z]$", words)


def _place_id(text: str, places: Sequence[Place], what: str) -> str:
    for same in (
        lambda p: p.id == identifier(text),
        lambda p: key_of(text) in (key_of(p.id), key_of(p.name)),
    ):
        if found := next(filter(same, places), None):
            return found.id
    raise InputError(f"'{text[:40]}' is no {what}. The {what}s are {listed(place.label for place in places)}")


def _place_ids(text: str, places: Sequence[Place]) -> list[str]:
    names = split_names(text)
    if len(names) == 1 and set(text.split()) <= {place.id for place in places}:
        names = tuple(text.split())
    return [_place_id(name, places, "reload place") for name in names]
