"""Turns a customer table into depots and stops."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from hedgeroute.errors import InputError
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.problem.quantity import Quantity, Triangle, between, known
from hedgeroute.readers.cells import Cells, identifier, is_blank, parse_number, yes_or_no
from hedgeroute.readers.columns import key_of, listed
from hedgeroute.readers.coordinates import parse_degrees, split_position
from hedgeroute.readers.customer_file import CustomerFile
from hedgeroute.readers.headings import CUSTOMERS
from hedgeroute.readers.limits import MOST_STOPS, check_stop_count
from hedgeroute.readers.table import Row, Table
from hedgeroute.readers.times import Windows, read_duration, split_window

_DEPOT_WORDS = frozenset(("depot", "warehouse", "deposito", "lager"))
_CUSTOMER_WORDS = frozenset(("customer", "client", "stop", "kunde"))
_PRIORITIES = {"low": 1.0, "medium": 2.0, "normal": 2.0, "high": 3.0, "required": 0.0, "must": 0.0}
_OPTIONAL_FIELDS = (
    "opens",
    "closes",
    "window",
    "service",
    "priority",
    "optional",
    "demand_min",
    "demand_max",
)
_PAIRS = (("position", ("lat", "lon"), split_position), ("window", ("opens", "closes"), split_window))


def read_customers(
    table: Table,
    chosen: Mapping[str, str],
    *,
    has_matrix: bool,
    has_demands: bool,
    finds_addresses: bool = False,
) -> CustomerFile:
    """`has_matrix` and `has_demands` say that other files make up for missing coordinates and demands."""
    cells = _with_pairs_split(table, table.match(CUSTOMERS, chosen=chosen))
    return _Reader(cells, has_matrix, has_demands, finds_addresses).read()


def _with_pairs_split(table: Table, columns: dict[str, int]) -> Cells:
    """A column with two values in each cell becomes two columns."""
    faults = []
    for field, halves, split in _PAIRS:
        if field not in columns:
            continue
        if any(half in columns for half in halves):
            del columns[field]
            continue
        cells, width = Cells(table, columns), len(table.header)
        rows = [
            Row(
                row.number,
                [*row.cells[:width], *(cells.read(row, field, split) or ("", "")), *row.cells[width:]],
            )
            for row in table.rows
        ]
        table = replace(table, header=[*table.header, *[table.header[columns[field]]] * 2], rows=rows)
        columns = columns | {halves[0]: width, halves[1]: width + 1}
        faults += cells.faults
    cells = Cells(table, columns)
    cells.faults = faults
    return cells


class _Reader:
    def __init__(self, cells: Cells, has_matrix: bool, has_demands: bool, finds_addresses: bool) -> None:
        self.finds_addresses = finds_addresses
        self.address_columns = [
            at
            for at, h in enumerate(cells.table.header)
            if re.search("address|street|adresse|postcode|zip|city", key_of(h))
        ]
        self.cells, self.table, self.columns = cells, cells.table, cells.columns
        self.has_matrix, self.has_demands = has_matrix, has_demands
        self.notify = self.table.dialect.notify
        if cells.units.get("demand_min") == "min":  # the least, not minutes
            cells.units["demand_min"] = ""
        self.axes = self._axes()
        self.windows = Windows(cells, "opens", "closes", self.axes == ("lon", "lat"))
        geographic = self.axes == ("lon", "lat") or (not self.axes and self.windows.uses_clock)
        self.given = CustomerFile(PurePath(self.table.name).stem, geographic)
        self.names_customers = any(key_of(text) in _CUSTOMER_WORDS for text in cells.filled("type"))
        self.states_demands = bool(self.columns.keys() & {"demand", "demand_min", "demand_max"})
        names = cells.filled("name")
        self.names_are_ids = "id" not in self.columns and len(set(names)) == len(self.table.rows)

    def read(self) -> CustomerFile:
        if len(self.table.rows) > MOST_STOPS:
            kinds = (self._is_depot, self._is_something_else, self._is_unlabelled_total)
            check_stop_count(
                sum(not any(kind(row) for kind in kinds) for row in self.table.rows), self.table.name
            )
        first_use: dict[str, int] = {}
        others = []
        for position, row in enumerate(self.table.rows, start=1):
            if not self.cells.fits_header(row):
                continue
            if self._is_unlabelled_total(row):
                self.notify(f"{self.table.name}: left out as a total: {self.table.row_word} {row.number}.")
                continue
            if self._is_something_else(row):
                others.append(f"{self._id(row, position)} ({self.cells.text(row, 'type')})")
                continue
            place_id = self._id(row, position)
            if place_id and first_use.setdefault(place_id, row.number) != row.number:
                earlier = f"{self.table.row_word} {first_use[place_id]}"
                self.cells.fault(row, "id", f"duplicate id '{place_id}', already used in {earlier}")
            self._add(row, place_id)
        if others:
            self.notify(f"Left out, as neither customers nor depots: {listed(others)}.")
        self._announce_guesses()
        self.given.faults = sorted(self.cells.faults, key=lambda fault: fault.row)
        for field, times in Counter(fault.field for fault in self.cells.faults).items():
            if field in _OPTIONAL_FIELDS and times >= max(2, len(self.cells.filled(field))):
                heading = self.table.header[self.columns[field]]
                self.given.advice.append(
                    f"If '{heading}' is not the {field} column, unset it with --column {field}="
                )
        self.given.load_unit = self.cells.units.get("demand", "")
        return self.given

    def _axes(self) -> tuple[str, ...]:
        for axes in (("lon", "lat"), ("x", "y")):
            if all(axis in self.columns for axis in axes):
                for unused in {"lon", "lat", "x", "y"} - set(axes):
                    self.columns.pop(unused, None)
                return axes
        if self.finds_addresses and self.address_columns:
            return ("lon", "lat")
        if self.has_matrix:
            return ()
        header = self.table.header
        cause = "has no coordinates: it needs the columns lat and lon, or x and y"
        if any(re.search("address|street|adresse|postcode|zip", key_of(heading)) for heading in header):
            who = listed(self.cells.filled("name") or self.cells.filled("id"))
            cause = f"has addresses but no coordinates{f' (for {who})' if who else ''}. Addresses are not looked up"
            cause += ": add the columns lat and lon, or give a distance matrix"
        raise InputError(
            f"{self.table.name} {cause}. Its columns are {listed(header, 30)}. "
            "If two of them are the coordinates, name them with --column lat=HEADING --column lon=HEADING."
        )

    def _id(self, row: Row, position: int) -> str:
        if "id" in self.columns:
            return identifier(str(self.cells.text(row, "id"))) or ("depot" if self._is_depot(row) else "")
        return str(self.cells.text(row, "name") if self.names_are_ids else position)

    def _is_depot(self, row: Row) -> bool:
        if "type" not in self.columns:
            return any(key_of(self.cells.text(row, field)) == "depot" for field in ("id", "name"))
        text = self.cells.text(row, "type")
        if "depot" in key_of(self.table.header[self.columns["type"]]):
            with suppress(InputError):
                return yes_or_no(text)
            return False
        return key_of(text) in _DEPOT_WORDS

    def _is_something_else(self, row: Row) -> bool:
        """A point such as a tip or a fuel station, in a file that marks its customers as such."""
        kind = key_of(self.cells.text(row, "type"))
        if not self.names_customers or not kind or kind in _CUSTOMER_WORDS | _DEPOT_WORDS:
            return False
        demands = (self.cells.text(row, field) for field in ("demand", "demand_max"))
        return self.states_demands and all(is_blank(text) or not text.strip("0.,") for text in demands)

    def _is_unlabelled_total(self, row: Row) -> bool:
        if row is not self.table.rows[-1] or self.cells.attributes(row):
            return False
        return not any(self.cells.has(row, field) for field in ("id", "name", "type", *self.axes))

    def _add(self, row: Row, place_id: str) -> None:
        cells = self.cells
        if not place_id:
            cells.fault(row, "id", "the id is missing")
        address = ", ".join(filter(None, (row.cells[at] for at in self.address_columns)))
        if address and self.finds_addresses and not all(cells.has(row, axis) for axis in self.axes):
            x = y = None
            self.given.addresses[place_id] = address
        else:
            x, y = self._position(row)
        opens, closes = self.windows.read(row)
        attributes = cells.attributes(row)
        name = " ".join(identifier(cells.text(row, "name")).split())
        fields: dict[str, Any] = {
            "id": place_id,
            "name": name,
            "x": x,
            "y": y,
            "opens": opens,
            "closes": closes,
        }
        is_depot = self._is_depot(row)
        if not is_depot:
            fields |= self._stop_fields(row, place_id)
            if cells.has(row, "type") and key_of(cells.text(row, "type")) not in _CUSTOMER_WORDS:
                attributes[self.table.header[self.columns["type"]]] = str(cells.text(row, "type"))
        if self._is_faulty(row):
            self.given.faulty_depot |= is_depot
            return
        if is_depot:
            self.given.depots.append(Depot(**fields, attributes=attributes))
        else:
            self.given.stops.append(Stop(**fields, attributes=attributes))

    def _is_faulty(self, row: Row) -> bool:
        faults = self.cells.faults
        if faults and faults[-1].row == row.number:
            return True
        return bool(self.columns.keys() & {"position", "window"}) and any(f.row == row.number for f in faults)

    def _position(self, row: Row) -> tuple[float | None, float | None]:
        cells = self.cells
        if missing := [axis for axis in self.axes if not cells.has(row, axis)]:
            if not self.has_matrix and not self._is_faulty(row):
                fix = "Addresses are not looked up: fill in its position, or leave the row out"
                cells.fault(row, missing[-1], f"it has no coordinates. {fix}")
            return None, None
        if self.axes != ("lon", "lat"):
            return cells.number(row, "x"), cells.number(row, "y")
        lon, lat = cells.read(row, "lon", parse_degrees), cells.read(row, "lat", parse_degrees)
        if lon is not None and lat is not None and (abs(lat) > 90 or abs(lon) > 180):
            if abs(lon) <= 90 and abs(lat) <= 180:
                lon_heading, lat_heading = (self.table.header[self.columns[axis]] for axis in self.axes)
                fix = f"or all rows with --column lat={lon_heading} --column lon={lat_heading}"
                cells.fault(
                    row,
                    "lat",
                    f"{lat:g} is no latitude: latitude and longitude look swapped. Swap them, {fix}",
                )
            else:
                axis = "lon" if abs(lon) > 180 else "lat"
                cause = "is not in degrees. Check its decimal mark; for map units, call the columns x and y"
                cells.fault(row, axis, f"'{cells.text(row, axis)}' {cause}")
        return lon, lat

    def _stop_fields(self, row: Row, stop_id: str) -> dict[str, Any]:
        cells = self.cells
        demand, service = self._demand(row), read_duration(cells, row, "service")
        if demand is None:
            self.given.no_demand.add(stop_id)
        if service is None:
            self.given.no_service.add(stop_id)
        priority, optional = (
            cells.read(row, "priority", parse_priority),
            cells.read(row, "optional", yes_or_no),
        )
        if "optional" in self.columns:
            priority = (priority or 1.0) if optional else None
        types = cells.read(row, "vehicle_types", split_names) or ()
        return {
            "demand": demand or known(0),
            "service": service or known(0),
            "priority": priority or None,
            "vehicle_types": types,
        }

    def _demand(self, row: Row) -> Quantity | None:
        cells, faults = self.cells, len(self.cells.faults)
        demand = cells.quantity(row, "demand")
        least, most = cells.number(row, "demand_min"), cells.number(row, "demand_max")
        if len(cells.faults) > faults:
            return None
        if demand is None and (least is None or most is None):
            if self.states_demands and not self.has_demands:
                cells.fault(
                    row, "demand", "the demand is missing. Write 0 if there is none, or a range such as 5..20"
                )
            return None
        if least is None and most is None:
            return demand
        try:
            if demand is None:
                return between(least or 0, most or 0)
            if not demand.is_known:
                raise InputError(f"a least and a most go with a plain demand, not with {demand}")
            peak = demand.typical
            return Triangle(peak if least is None else least, peak, peak if most is None else most)
        except InputError as error:
            too_low = demand is not None and most is not None and (least or 0) <= most < demand.typical
            cells.fault(row, "demand_max" if too_low or least is None else "demand_min", str(error))
            return None

    def _announce_guesses(self) -> None:
        header = self.table.header
        if guessed := [
            f"{header[at]} as {field}" for field, at in self.columns.items() if _differs(header[at], field)
        ]:
            self.notify(f"Columns read: {', '.join(guessed)}. Correct any with --column.")
        if not self.states_demands and not self.has_demands:
            self.notify(
                "There is no demand column, so every demand is 0. Name one with --column demand=HEADING."
            )
        if optional := sum(stop.priority is not None for stop in self.given.stops):
            self.notify(
                f"Stops with a priority are optional, and the highest is served first: there are {optional}."
            )


def split_names(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in re.split(r"[|;,]", text) if name.strip())
    return () if [name.lower() for name in names] in (["all"], ["any"], ["*"]) else names


def _differs(heading: str, field: str) -> bool:
    return key_of(heading) != key_of(field)


def parse_priority(text: str) -> float:
    priority = _PRIORITIES[key_of(text)] if key_of(text) in _PRIORITIES else parse_number(text)
    if priority < 0:
        raise InputError(f"the priority {text} is negative")
    return priority
