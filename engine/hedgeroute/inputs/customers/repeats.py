"""Several calls at one customer: further orders under its id, or a visit in each of its windows.

Each call is a stop of its own, and the second at `101` has the id `101 (2)`.
"""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from hedgeroute.inputs.customers.customer_columns import window_fields
from hedgeroute.inputs.customers.customer_file import CustomerFile
from hedgeroute.inputs.tables.cells import Cells, identifier
from hedgeroute.inputs.tables.columns import key_of, listed, senses_of
from hedgeroute.inputs.tables.coordinates import parse_degrees
from hedgeroute.inputs.tables.doubts import Doubt, NotPlanned, Remedy
from hedgeroute.inputs.tables.limits import check_stop_count
from hedgeroute.inputs.tables.table import Row
from hedgeroute.problem.places import Place
from hedgeroute.problem.quantity import known
from hedgeroute.problem.travel import Arc, Matrix, Travel
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import free_name

_ONE_VISIT = Remedy("One visit, in any of them", {"windows": "any"})
_A_VISIT_EACH = Remedy("A visit in each", {"windows": "each"})


class Orders:
    """Gives each row an id of its own. An id that comes again at another place is a fault."""

    def __init__(self, cells: Cells, axes: Sequence[str], given: CustomerFile) -> None:
        self.cells, self.axes, self.given = cells, axes, given
        self.first_rows: dict[str, tuple[Row, str]] = {}
        self.taken = set(map(identifier, cells.filled("id")))
        self.seen: set[tuple[str, ...]] = set()
        self.copies: list[str] = []

    def own_id(self, row: Row, place_id: str, kind: str) -> str:
        first, first_kind = self.first_rows.setdefault(place_id, (row, kind))
        is_copy = tuple(row.cells) in self.seen
        self.seen.add(tuple(row.cells))
        if first is row or not place_id:
            return place_id
        if kind == first_kind == "stop" and self._where(first) == self._where(row):
            own = free_name(place_id, self.taken, first=2)
            self.given.repeats[own] = place_id
            self.copies += [str(row.number)] if is_copy else []
            return own
        earlier = f"{self.cells.table.row_word} {first.number}"
        self.cells.fault(row, "id", f"duplicate id '{place_id}', already used in {earlier}")
        if not self.given.advice:
            self.given.advice.append("To number the rows in place of these ids, unset them with --column id=")
        return place_id

    def _where(self, row: Row) -> list[object]:
        try:
            return [parse_degrees(self.cells.text(row, axis)) for axis in self.axes]
        except InputError:
            return [
                key_of(self.cells.text(row, field)) for field in ("address", "street", "house_number", "town")
            ]

    def announce(self) -> None:
        table, repeats = self.cells.table, self.given.repeats
        if repeats:
            table.dialect.notify(
                f"{table.name} has several orders for {listed(dict.fromkeys(repeats.values()))}. "
                f"Each is a stop of its own, such as '{next(iter(repeats))}'."
            )
        if self.copies:
            table.dialect.notify(
                NotPlanned(
                    f"{table.name}: {table.row_word} {listed(self.copies)} is a duplicate of an earlier one, and is "
                    "planned as a further order. Delete it if it is none.",
                    Remedy("They are orders: number the rows", {"columns": {"id": ""}}),
                )
            )


def settle_visits(given: CustomerFile, cells: Cells, windows: str | None) -> None:
    """Several windows are a choice, unless the user says that each is a visit."""
    if windows not in (None, "any", "each"):
        raise InputError(f"A stop is visited in any of its windows or in each, not '{windows}'.")
    if windows == "each":
        _visit_in_each_window(given)
        check_stop_count(len(given.stops), cells.table.name)
    elif windows is None and any(stop.more_windows for stop in given.stops):
        fields = [field for pair in window_fields(cells.columns) for field in pair if field in cells.columns]
        readings = [senses_of(cells.heading(field)) for field in fields]
        cause = f"{cells.table.name}: each stop gets one visit, in any of its windows."
        # `Collection 2` numbers the calls, and `Delivery window 2` the windows.
        if any(
            r.number > 1 and r.has("pickup delivery visit trip") and not r.has("window") for r in readings
        ):
            cells.table.dialect.notify(
                NotPlanned(f"{cause} The headings may mean a visit in each.", _A_VISIT_EACH, _ONE_VISIT)
            )
        elif any(key_of(cells.heading(field)) != field for field in fields):
            cells.table.dialect.notify(Doubt(cause, _A_VISIT_EACH))


def _visit_in_each_window(given: CustomerFile) -> None:
    taken, stops = {place.id for place in given.places}, []
    deliveries = {stop.deliver_to for stop in given.stops}
    for stop in given.stops:
        if stop.deliver_to or stop.id in deliveries:  # an order is carried once
            stops.append(stop)
            continue
        stops.append(stop.replace(more_windows=()))
        if stop.more_windows:
            given.mornings.pop(stop.id, None)
        for opens, closes in stop.more_windows:
            own = free_name(stop.id, taken, first=2)
            stops.append(stop.replace(id=own, opens=opens, closes=closes, more_windows=()))
            given.repeats[own] = given.repeats.get(stop.id, stop.id)
            for ids in (given.no_demand, given.no_service):
                ids.update([own] if stop.id in ids else [])
            if stop.id in given.addresses:
                given.addresses[own] = given.addresses[stop.id]
    given.stops = stops


def _first_ids(given: CustomerFile) -> dict[str, str]:
    """For each place, the id under which a table of roads has it."""
    return {place.id: given.repeats.get(place.id, place.id) for place in given.places}


def first_visits(given: CustomerFile) -> list[Place]:
    """The places that a table of roads must have."""
    places: dict[str, Place] = {}
    for place, first in zip(given.places, _first_ids(given).values(), strict=True):
        places.setdefault(first, place if first == place.id else place.replace(id=first))
    return list(places.values())


def with_repeats(travel: Travel, given: CustomerFile) -> Travel:
    """From roads between the `first_visits` to roads between all places."""
    if not given.repeats:
        return travel
    calls: dict[str, list[str]] = {}
    for own, first in _first_ids(given).items():
        calls.setdefault(first, []).append(own)
    row_of = {first: row for row, first in enumerate(calls)}
    rows = [row_of[first] for first in _first_ids(given).values()]
    matrices = {
        name: Matrix(matrix.values[np.ix_(rows, rows)])
        for name in ("distances", "times")
        if (matrix := getattr(travel, name)) is not None and len(matrix.values) == len(calls)
    }
    arcs = [
        arc.replace(origin=origin, destination=destination)
        for arc in travel.arcs
        for origin, destination in product(calls.get(arc.origin, ()), calls.get(arc.destination, ()))
    ]
    pairs = (pair for ids in calls.values() for pair in combinations(ids, 2)) if arcs else ()
    arcs += [
        Arc(origin=origin, destination=destination, distance=0, time=known(0))
        for origin, destination in pairs
    ]
    return travel.replace(arcs=arcs, **matrices)
