"""Turns a customer table into depots, stops and reload places."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import count
from pathlib import PurePath
from typing import Any

from hedgeroute.inputs.customers.customer_columns import (
    ANY_AMOUNT,
    GOODS,
    SUSPICIONS,
    CustomerContext,
    customer_columns,
    window_fields,
)
from hedgeroute.inputs.customers.customer_file import CustomerFile
from hedgeroute.inputs.customers.dates import on_one_date
from hedgeroute.inputs.customers.ends import with_ends_split
from hedgeroute.inputs.customers.headings import ADDRESS_FIELDS, CUSTOMERS
from hedgeroute.inputs.customers.links import Links, linking_columns
from hedgeroute.inputs.customers.load_parts import with_parts_added
from hedgeroute.inputs.customers.measures import settle_loads
from hedgeroute.inputs.customers.paired_stops import with_links
from hedgeroute.inputs.customers.priorities import Priorities
from hedgeroute.inputs.customers.repeats import Orders, settle_visits
from hedgeroute.inputs.customers.row_kinds import RowKinds
from hedgeroute.inputs.customers.unused_loads import covered_columns
from hedgeroute.inputs.customers.week_columns import WEEK_FIELDS, WeekCells
from hedgeroute.inputs.tables.accounting import account_for_columns
from hedgeroute.inputs.tables.cells import Cells, error_in_words, identifier
from hedgeroute.inputs.tables.columns import key_of, listed
from hedgeroute.inputs.tables.content import is_error, is_unknown
from hedgeroute.inputs.tables.coordinates import parse_degrees, split_position
from hedgeroute.inputs.tables.doubts import NotPlanned
from hedgeroute.inputs.tables.field_cells import is_sound, read_field
from hedgeroute.inputs.tables.limits import MOST_STOPS, check_stop_count
from hedgeroute.inputs.tables.table import Row, Table
from hedgeroute.inputs.tables.times import DAY, read_duration, split_windows
from hedgeroute.inputs.tables.windows import Windows, settle_durations, with_pairs_split
from hedgeroute.problem.fields.stops import STOP_FIELDS
from hedgeroute.problem.places import Depot, ReloadPlace, Stop, Window
from hedgeroute.problem.quantity import Quantity, Triangle, between, known
from hedgeroute.util.errors import InputError

_NOTHING = known(0)
_NEEDED_FIELDS = ("id", "type", "lat", "lon", "position", "x", "y", "demand")
# A usual stop of this many minutes is more likely one of so many seconds.
_LONG_SERVICE = 300
# A field outside any group needs no more than its own cell.
_PLAIN = {name: field for name, field in STOP_FIELDS.items() if name in Stop.model_fields and not field.group}


def read_customers(table: Table, chosen: Mapping[str, str], context: CustomerContext) -> CustomerFile:
    columns, remarks = customer_columns(table, chosen, context)
    for remark in remarks:
        table.dialect.notify(remark)
    cells = Cells(table, columns)
    has_loads = context.has_demands or any(re.match("demand|load:|pickup|fills", field) for field in columns)
    suspicions = SUSPICIONS + ((ANY_AMOUNT,) if context.has_capacity and not has_loads else ()) + (GOODS,)
    account_for_columns(
        cells,
        suspicions,
        "Kept as attributes",
        [name for name in chosen if not chosen[name]],
        [*covered_columns(cells), *linking_columns(cells)],
    )
    is_guessed = "demand" in columns.keys() - chosen.keys() and not CUSTOMERS.meaning(cells.heading("demand"))
    cells = with_parts_added(on_one_date(cells, context.date, context.depot is not None))
    cells, linked_rows = with_ends_split(cells, context.depot)
    links = Links(_with_pairs_split(cells), linked_rows)
    cells = links.cells
    given = _Reader(links, context, is_guessed).read()
    given.headings, given.says_pairs = table.header, bool(links.ends) or "deliver_to" in columns
    if links.rows:
        given.order = list(dict.fromkeys(given.order)) if given.repeats else given.order
    elif "id" in columns:
        given.order = [identifier(text) or "depot" for text in table.column(columns["id"])]
        given.order = list(dict.fromkeys(given.order)) if given.repeats else given.order
    settle_visits(given, cells, context.windows)
    return given


def _with_pairs_split(cells: Cells) -> Cells:
    """A position or a window in one cell becomes two columns."""
    if "position" in cells.columns:
        cells = with_pairs_split(cells, "position", lambda text: [split_position(text)], [("lat", "lon")])
    for field in sorted(field for field in cells.columns if field.startswith("window")):
        taken = {opens for opens, _ in window_fields(cells.columns)}
        numbers = ("" if number == 1 else number for number in count(1))
        free = ((f"opens{n}", f"closes{n}") for n in numbers if f"opens{n}" not in taken)
        cells = with_pairs_split(cells, field, split_windows, free)
    return cells


class _Reader:
    def __init__(self, links: Links, context: CustomerContext, demand_is_guessed: bool) -> None:
        cells, self.links = links.cells, links
        self.paired: dict[str, str] = {}  # the row number of each end, by its id
        self.has_returns = False
        self.demand_is_guessed = demand_is_guessed
        self.without_demand: list[str] = []
        self.unknown: dict[str, list[str]] = {}
        self.cells, self.table, self.columns, self.context = cells, cells.table, cells.columns, context
        self.notify = self.table.dialect.notify
        cells.also_kept = {"date", "driver", "zone", *ADDRESS_FIELDS, *WEEK_FIELDS} | {
            field for field in self.columns if field.startswith("load:") and ":" not in cells.heading(field)
        }
        self.faulty = {fault.row for fault in cells.faults}
        self.axes = self._axes()
        self.pairs = window_fields(self.columns)
        times = [field for pair in self.pairs for field in pair]
        times += [name for name, field in _PLAIN.items() if field.type == "clock"]
        self.windows = Windows(cells, times, "window", self.axes == ("lon", "lat") if self.axes else None)
        self.windows.settle_half_days([self.pairs])
        geographic = self.axes == ("lon", "lat") or (not self.axes and self.windows.uses_clock)
        settle_durations(cells, "service", geographic, self.windows.in_seconds, _LONG_SERVICE)
        self.given = CustomerFile(
            PurePath(self.table.name).stem, geographic, in_seconds=self.windows.in_seconds
        )
        self.given.measures = settle_loads(cells, context.load_unit, context.measure_units)
        self.week = WeekCells(cells)
        self.kinds = RowKinds(cells, context.depot is not None)
        self.priorities = Priorities(cells, context.priority_first)
        self.states_demands = bool(self.columns.keys() & {"demand", "demand_min", "demand_max"})
        self.amounts = [field for field in self.columns if re.match("load:|pickup", field)]
        names = cells.filled("name")
        self.names_are_ids = "id" not in self.columns and len(set(names)) == len(self.table.rows)

    def read(self) -> CustomerFile:
        given, rows = self.given, self.table.rows
        if len(rows) > MOST_STOPS + 1:
            stops = (
                row for row in rows if self.kinds.of(row) == "stop" and not self._is_unlabelled_total(row)
            )
            check_stop_count(sum(1 for _ in stops), self.table.name)
        orders = Orders(self.cells, self.axes, given)
        others, ids = [], {}
        for position, row in enumerate(rows, start=1):
            place_id, kind = self._id(row, position), self.kinds.of(row)
            if not self.cells.fits_header(row):
                continue
            if self._is_unlabelled_total(row):
                self.notify(f"{self.table.name}: left out as a total: {self.table.row_word} {row.number}.")
                continue
            given.order.append(place_id)
            is_unsound = place_id in orders.first_rows or not all(
                self.cells.has(row, axis) for axis in self.axes
            )
            if kind == "other" or (kind == "tip" and is_unsound):
                others.append(f"{place_id} ({self.cells.text(row, 'type')})")
                continue
            ids[position - 1] = own_id = orders.own_id(row, place_id, kind)
            if position - 1 in self.links.ends:
                self.paired[own_id] = str(row.number)
            self._add(row, own_id, kind)
        orders.announce()
        if others:
            self.notify(f"Left out, as neither customers nor depots: {listed(others)}.")
        given.stops = self.priorities.applied(given.stops)
        if links := self.links.by_id(ids):
            self._pair(links)
        self._finish()
        return given

    def _pair(self, links: dict[str, str]) -> None:
        given = self.given
        depots = {depot.id for depot in given.depots} or {"depot"}
        stated = {stop.id for stop in given.stops} - given.no_demand
        stated |= {stop.id for stop in given.stops if stop.pickup}
        faulty = {str(fault.row) for fault in self.cells.faults}  # one row may have made both ends
        given.stops = [stop for stop in given.stops if self.paired.get(stop.id) not in faulty]
        given.stops = with_links(given.stops, links, depots, self.notify)
        given.no_demand -= {
            *links.values(),
            *(start for start, end in links.items() if {start, end} & stated),
        }
        if self.states_demands and not self.context.has_demands:
            self.without_demand += [self.paired[start] for start in links if start in given.no_demand]

    def _finish(self) -> None:
        cells, given = self.cells, self.given
        given.faults = sorted(cells.faults, key=lambda fault: fault.row)
        for field, times in Counter(fault.field or "id" for fault in cells.faults).items():
            if field not in _NEEDED_FIELDS and times >= max(2, len(cells.filled(field))):
                given.advice.append(
                    f"If '{cells.heading(field)}' is not the {field} column, unset it with --column {field}="
                )
        given.load_unit = given.measures[0].unit or cells.units.get("demand", "")
        given.measure_units = {measure.name: measure.unit for measure in given.measures[1:] if measure.unit}
        if not (self.states_demands or self.amounts or self.context.has_demands or "fills" in self.columns):
            self.notify(
                "There is no demand column, so every demand is 0. "
                f"Name one with --column demand={self.table.placeholder}."
            )
        if self.without_demand:
            where = f"{self.table.row_word} {listed(self.without_demand)}"
            self.notify(
                NotPlanned(
                    f"{self.table.name}: '{cells.heading('demand')}' is empty in {where}, and counts as 0."
                )
            )
        for field, rows in self.unknown.items():
            where = f"{self.table.row_word} {listed(rows)}"
            given.unknown_loads.setdefault(field.partition(":")[2], []).append(
                f"{self.table.name}: '{cells.heading(field)}' is unknown in {where}, and counts as 0. "
                "Fill it in, or a vehicle may be overloaded."
            )
        self.windows.announce()
        if self.has_returns:
            self.notify(
                f"{self.table.name}: what a pickup row hands over is carried to the depot, and each delivery comes "
                "from there. To take it to another stop, name that in a column deliver_to."
            )

    def _axes(self) -> tuple[str, ...]:
        for axes in (("lon", "lat"), ("x", "y")):
            if all(axis in self.columns for axis in axes):
                return axes
        has_addresses = bool(self.columns.keys() & {"address", "street", "postcode"})
        if self.context.finds_addresses and (has_addresses or "town" in self.columns):
            return ("lon", "lat")
        if self.context.has_matrix:
            return ()
        cause = "has no coordinates: it needs the columns lat and lon, or x and y"
        if has_addresses or any(
            re.search("address|street", key_of(heading)) for heading in self.table.header
        ):
            who = listed(self.cells.filled("name") or self.cells.filled("id"))
            cause = f"has addresses but no coordinates{f' (for {who})' if who else ''}. "
            cause += "Give --map FILE to look them up, add the columns lat and lon, or give a distance matrix"
        which = self.table.placeholder
        raise InputError(
            f"{self.table.name} {cause}. {self.table.columns_in_words} "
            f"If two of them are the coordinates, name them with --column lat={which} --column lon={which}, "
            f"or on a plane with --column x={which} --column y={which}."
        )

    def _id(self, row: Row, position: int) -> str:
        if "id" in self.columns:
            return identifier(str(self.cells.text(row, "id"))) or (
                "depot" if self.kinds.of(row) == "depot" else ""
            )
        return str(self.cells.text(row, "name") if self.names_are_ids else position)

    def _is_unlabelled_total(self, row: Row) -> bool:
        if row is not self.table.rows[-1] or self.cells.attributes(row):
            return False
        return not any(self.cells.has(row, field) for field in ("id", "name", "type", *self.axes))

    def _add(self, row: Row, place_id: str, kind: str) -> None:
        cells, given = self.cells, self.given
        self._check_identity(row, place_id)
        x = y = None
        is_placed = all(cells.has(row, axis) for axis in self.axes)
        if self.context.finds_addresses and not is_placed and (address := self._address(row)):
            given.addresses[place_id] = address
        else:
            x, y = self._position(row)
        name = (
            "" if is_error(cells.text(row, "name")) else " ".join(identifier(cells.text(row, "name")).split())
        )
        fields: dict[str, Any] = {
            "id": place_id,
            "name": name,
            "x": x,
            "y": y,
            "attributes": cells.attributes(row),
        }
        fields |= self._hours(row, place_id, kind == "depot")
        service = read_duration(cells, row, "service")
        if service is not None:
            fields["service"] = service
        if kind == "stop":
            fields |= self._stop_fields(row, place_id)
            fields["attributes"] |= self.kinds.attribute(row)
            if service is None:
                given.no_service.add(place_id)
        if self._is_faulty(row):
            given.faulty_depot |= kind == "depot"
        elif kind == "depot":
            given.depots.append(Depot(**fields))
        elif kind == "stop":
            given.stops.append(Stop(**fields))
        else:
            given.reloads.append(ReloadPlace(**fields))
            given.spare |= {place_id} if kind == "tip" else set()

    def _check_identity(self, row: Row, place_id: str) -> None:
        if not place_id:
            self.cells.fault(row, "id", "the id is missing")
        for field in ("id", "type"):
            if is_error(text := self.cells.text(row, field)):
                self.cells.fault(row, field, error_in_words(text))

    def _is_faulty(self, row: Row) -> bool:
        faults = self.cells.faults
        return row.number in self.faulty or (bool(faults) and faults[-1].row == row.number)

    def _address(self, row: Row) -> str:
        whole, street, number, postcode, town = (
            self.cells.text(row, field) if self.cells.has(row, field) else "" for field in ADDRESS_FIELDS
        )
        first = f"{street or whole} {number}".strip()
        return ", ".join(filter(None, (whole if street else "", first, postcode, town)))

    def _hours(self, row: Row, place_id: str, is_depot: bool) -> dict[str, Any]:
        given = [window for pair in self.pairs if (window := self.windows.read(row, *pair)) != (None, None)]
        if morning := self.windows.mornings.pop(row.number, None):
            self.given.mornings[place_id] = morning
        if len(given) < 2:
            return dict(zip(("opens", "closes"), given[0], strict=True)) if given else {}
        # A further window needs both its ends: it is open from the start of the day, or until the end of the next.
        more: list[Window] = [
            (
                opens or 0.0,
                max(2 * DAY, 1000 * (opens or 0) * (not self.given.geographic)) if closes is None else closes,
            )
            for opens, closes in given
        ]
        if not is_depot:
            return {"opens": given[0][0], "closes": given[0][1], "more_windows": more[1:]}
        cause = f"The depot {place_id} has several windows. It counts as open from the first to the last."
        self.notify(NotPlanned(cause))
        return {"opens": min(opens for opens, _ in more), "closes": max(closes for _, closes in more)}

    def _position(self, row: Row) -> tuple[float | None, float | None]:
        cells = self.cells
        if missing := [axis for axis in self.axes if not cells.has(row, axis)]:
            if not self.context.has_matrix and not self._is_faulty(row):
                fix = "Fill in its position, or leave the row out"
                if self._address(row):
                    fix = "Give --map FILE to look up its address, or fill in its position"
                cells.fault(row, missing[-1], f"it has no coordinates. {fix}")
            return None, None
        if self.axes != ("lon", "lat"):
            return cells.number(row, "x"), cells.number(row, "y")
        lon, lat = cells.read(row, "lon", parse_degrees), cells.read(row, "lat", parse_degrees)
        if lon is not None and lat is not None and (abs(lat) > 90 or abs(lon) > 180):
            if abs(lon) <= 90 and abs(lat) <= 180:
                lon_heading, lat_heading = (self.table.choice(self.columns[axis]) for axis in self.axes)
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
        demand = self._demand(row, stop_id in self.paired)
        if demand is None:
            self.given.no_demand.add(stop_id)
        for field in self.amounts:
            if is_unknown(cells.text(row, field)):
                self.unknown.setdefault(field, []).append(str(row.number))
        self.priorities.read(row, stop_id)
        amounts = {
            field: amount for field in self.amounts if (amount := cells.quantity(row, field)) is not None
        }
        if self.kinds.is_pickup(row) and stop_id not in self.paired:
            self.has_returns = True
            amounts = {field.replace("load:", "pickup:", 1): amount for field, amount in amounts.items()}
            amounts["pickup"], demand = demand or _NOTHING, None
        return {
            "demand": demand or _NOTHING,
            "pickup": amounts.get("pickup"),
            "loads": {field[5:]: amount for field, amount in amounts.items() if field.startswith("load:")},
            "pickups": {
                field[7:]: amount for field, amount in amounts.items() if field.startswith("pickup:")
            },
            **{name: value for name in _PLAIN if (value := self._plain(row, name)) is not None},
            "prize": cells.read(row, "prize", self._prize),
            **self.week.read(row),
        }

    def _plain(self, row: Row, name: str) -> Any:
        value = read_field(self.cells, row, name, _PLAIN[name], self.windows)
        return (
            value if value is None or is_sound(self.cells, row, name, Stop, id="-", **{name: value}) else None
        )

    def _prize(self, text: str) -> float:
        if (prize := self.cells.to_number(text, "prize")) < 0:
            raise InputError(f"{text} is negative")
        return prize

    def _may_lack_demand(self, row: Row) -> bool:
        """A stop may only hand something over. And a column that is only likely to be the demand refuses no file."""
        if any(self.cells.has(row, field) for field in self.amounts if field.startswith("pickup")):
            if is_unknown(self.cells.text(row, "demand")):
                self.unknown.setdefault("demand", []).append(str(row.number))
            return True
        if self.cells.has(row, "fills"):
            return True
        if self.demand_is_guessed:
            self.without_demand.append(str(row.number))
        return self.demand_is_guessed

    def _demand(self, row: Row, is_paired: bool) -> Quantity | None:
        cells, faults = self.cells, len(self.cells.faults)
        demand = cells.quantity(row, "demand")
        least, most = cells.number(row, "demand_min"), cells.number(row, "demand_max")
        if len(cells.faults) > faults:
            return None
        if demand is None and (least is None or most is None):
            is_needed = self.states_demands and not (self.context.has_demands or is_paired)
            if is_needed and not self._may_lack_demand(row):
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
