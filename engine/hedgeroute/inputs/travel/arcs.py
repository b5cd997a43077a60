"""The user's own distances and times: a table of arcs, or square matrices."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.inputs.tables.accounting import Suspicion, account_for_columns
from hedgeroute.inputs.tables.cells import Cells, identifier
from hedgeroute.inputs.tables.columns import Sign, Vocabulary, listed
from hedgeroute.inputs.tables.doubts import Notices
from hedgeroute.inputs.tables.source import File, Source, open_source
from hedgeroute.inputs.tables.table import Dialect, Row, Table, read_table
from hedgeroute.inputs.tables.times import read_duration
from hedgeroute.inputs.tables.units import size_of
from hedgeroute.inputs.travel.matrices import (
    Labels,
    has_plain_numbers,
    holds_times,
    is_closed,
    is_null,
    matrix_table,
    read_matrix,
)
from hedgeroute.inputs.travel.road_units import RoadContext, Sample
from hedgeroute.problem.editing import with_travel
from hedgeroute.problem.network import Floats
from hedgeroute.problem.places import Place
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import NO_ROAD, Arc, Matrix, Travel
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted

_NO_END = "lat lon position time duration distance [distance] [time] address"
ARCS = Vocabulary(
    {
        "from": "origin source fromid originid start von",
        "to": "destination target toid destinationid dest end nach",
        "distance": "dist length km distanz",
        "time": "traveltime duration drivetime drivingtime minutes zeit",
    },
    prefix="arcs.",
    signs=(
        Sign("from", "from origin", "any", _NO_END),
        Sign("to", "to destination", "any", _NO_END),
        Sign("distance", "distance [distance]", "road", "cost speed max per time"),
        Sign(
            "time",
            "time duration travel+[time] [time]",
            "road",
            "cost speed max from to open close record service",
        ),
    ),
)
_SUSPICIONS = (
    Suspicion("a distance", Sign("distance", "distance [distance]", "amount", "speed cost")),
    Suspicion("a travel time", Sign("time", "time duration [time]", "duration", "speed cost")),
    Suspicion("a cost", Sign("", "cost", "money"), "A leg costs only its distance and its time."),
    Suspicion("a speed", Sign("", "speed", "amount")),
    Suspicion("times of day", Sign("", "", "clock", "record")),
    Suspicion("a limit on vehicles", Sign("", "vehicle weight max size")),
)
# In a table that gives neither, any column of numbers may be the distance or the time.
_ANY_NUMBERS = (
    Suspicion(
        "a distance or a time", Sign("distance time", "", "duration", "id"), "No distance or time is used."
    ),
)
_MOST_SAMPLED = 2_000

Pair = tuple[int, int]


def own_roads(
    travel: Travel,
    context: RoadContext,
    dialect: Dialect,
    arcs: File | None = None,
    distances: File | None = None,
    times: File | None = None,
) -> Travel:
    for file, field in ((distances, "distance"), (times, "time")):
        if file:
            matrix = read_matrix(matrix_table(open_source(file), context, dialect), field, context, travel)
            travel = travel.replace(**{f"{field}s": matrix})
    if arcs:
        travel = _with_arcs(travel, open_source(arcs), context, dialect)
    if (
        travel.distances is None
        and travel.times is not None
        and any(place.x is None for place in context.places)
    ):
        dialect.notify("There are no distances, so the travel times stand in for them.")
        travel = travel.replace(distances=travel.times)
    return _closed_alike(travel, context.places) if times or arcs else travel


def with_road_files(
    problem: Problem, dialect: Dialect, arcs: File | None = None, times: File | None = None
) -> Problem:
    """A new table of arcs replaces the old one. Once a matrix is replaced, the roads are no longer a server's."""
    before, notices = problem.travel.replace(arcs=()) if arcs else problem.travel, Notices(dialect.notify)
    context = RoadContext(problem.places, problem.geographic)
    travel = own_roads(before, context, replace(dialect, notify=notices), arcs, times=times)
    if travel.distances is before.distances:
        if travel.streets and travel.times is not before.times:
            raise InputError(
                "The times come from the map, like the distances. Go back to straight lines first, "
                "or change some legs with a table of arcs."
            )
        problem = problem.replace(travel=travel)
    else:
        problem = with_travel(problem, travel.replace(osrm=None, streets=None, modes=()))
    return notices.kept_in(problem, open_source(file).name if (file := arcs or times) else None)


def _closed_alike(travel: Travel, places: Sequence[Place]) -> Travel:
    """A way with no time has no length either, since that is what marks a missing road."""
    if travel.times is None or not (closed := travel.times.values >= NO_ROAD).any():
        return travel
    if travel.distances is not None:
        return travel.replace(distances=Matrix(np.where(closed, NO_ROAD, travel.distances.values)))
    arcs = {
        (places[a].id, places[b].id): Arc(
            origin=places[a].id, destination=places[b].id, distance=NO_ROAD if closed[a, b] else None
        )
        for a, b in np.argwhere(closed | closed.T)
    }
    own = {(arc.origin, arc.destination): arc for arc in travel.arcs}
    return travel.replace(arcs=tuple((arcs | own).values()))


def _with_arcs(travel: Travel, source: Source, context: RoadContext, dialect: Dialect) -> Travel:
    """Adds a table of arcs. One that gives plain numbers for every pair is kept as matrices."""
    said: list[str] = []
    table = read_table(source, ARCS, replace(dialect, notify=said.append))
    places, name = context.places, source.name
    columns = _arc_columns(table, places)
    if not {"from", "to"} <= columns.keys() and len(table.header) >= len(places):
        square = matrix_table(source, context, dialect)
        field = "time" if holds_times(square) else "distance"
        return travel.replace(**{f"{field}s": read_matrix(square, field, context, travel)})
    table.dialect = dialect
    for notice in said:
        dialect.notify(notice)
    table.require(ARCS, columns, ("from", "to"))
    has_values = bool(columns.keys() & {"distance", "time"})
    if not has_values and len(table.header) == 2:
        raise InputError(f"{name} needs a 'distance' or a 'time' column.")
    cells = Cells(table, columns)
    account_for_columns(cells, _SUSPICIONS if has_values else _ANY_NUMBERS, "Kept as attributes")
    legs = _legs(cells, places)
    _settle_units(cells, legs, context, travel)
    if matrices := _plain_matrices(cells, legs, len(places)):
        return travel.replace(**matrices)
    arcs = _arcs(cells, legs, places)
    distances = _complete({pair: arc.distance for pair, arc in arcs.items()}, len(places))
    times = _complete({pair: _minutes(arc) for pair, arc in arcs.items()}, len(places))
    if not any(arc.time for arc in arcs.values()):
        times = None
    if travel.distances is None and distances is None and any(place.x is None for place in places):
        if times is None:
            raise InputError(f"{name} {_missing_pair(arcs, places)}")
        dialect.notify(f"{name} has no distances, so its times stand in for them.")
        distances = times
    if all(
        not arc.attributes
        and (arc.distance is None or distances is not None)
        and (arc.time is None or (times is not None and arc.time.is_known))
        for arc in arcs.values()
    ):
        return travel.replace(distances=distances or travel.distances, times=times or travel.times)
    return travel.replace(distances=distances or travel.distances, arcs=tuple(arcs.values()))


def _arc_columns(table: Table, places: Sequence[Place]) -> dict[str, int]:
    """Where the headings do not say, the ends are the first two columns of places."""
    columns = table.match(ARCS)
    if not columns.keys() & {"from", "to"} and len(table.header) < 10:
        labels = Labels(places)
        named = [set(labels.nodes(table.content(at).sample)) - {None} for at in range(len(table.header))]
        ends = [at for at, nodes in enumerate(named) if nodes and at not in columns.values()][:2]
        is_square = len(table.header) - 1 <= len(table.rows) <= len(table.header) >= len(places)
        if ends == [0, 1] and not (is_square and table.content(1).looks("road")):
            columns |= {"from": 0, "to": 1}
    return columns


def _legs(cells: Cells, places: Sequence[Place]) -> list[tuple[Row, Pair]]:
    """The rows between two planned places. A master table has others too."""
    table, labels = cells.table, Labels(places)
    rows = list(filter(cells.fits_header, table.rows))
    nodes = labels.nodes([cells.text(row, end) for end in ("from", "to") for row in rows])
    legs, strange = [], []
    for row, origin, destination in zip(rows, nodes, nodes[len(rows) :], strict=False):
        if origin is not None and destination is not None:
            legs += [(row, (origin, destination))] if origin != destination else []
        elif cells.has(row, end := "from" if origin is None else "to"):
            strange.append((row, end))
        else:
            cells.fault(row, end, "the id is missing")
    if not legs:
        for row, end in strange:
            cells.fault(row, end, f"'{cells.text(row, end)[:40]}' is no depot or customer")
        cells.raise_faults()
    elif strange:
        names = dict.fromkeys(identifier(cells.text(row, end)) for row, end in strange)
        table.dialect.notify(
            f"{table.name}: {counted(len(strange), 'row')} for other places went unused: {listed(names)}."
        )
    return legs


def _settle_units(cells: Cells, legs: list[tuple[Row, Pair]], context: RoadContext, travel: Travel) -> None:
    some = legs[:: len(legs) // _MOST_SAMPLED + 1]
    origins, destinations = np.array([pair for _, pair in some], dtype=np.intp).reshape(-1, 2).T
    trial, km = Cells(cells.table, cells.columns), None
    for field in (field for field in ("distance", "time") if field in cells.columns):
        written = trial.units[field] = cells.settle_unit(field, [field])
        if field == "time" and not written and not cells.table.content(cells.columns[field]).looks("amount"):
            written = "min"
        size = size_of(written, field) or 1.0
        values: Floats = np.array([_value(trial, row, field) for row, _ in some], dtype=np.float64)
        values = np.where(values < NO_ROAD, values, np.nan) / (size if field == "time" else 1.0)
        sample = Sample(cells.table.name, origins, destinations, values, cells.table.dialect.notify)
        if not cells.stated_unit(field):
            written = sample.unit(field, written, context, travel, km)
        cells.units[field], km = written, values * (size_of(written, field) or 1.0)
    cells.wanted["distance"] = "km"


def _value(cells: Cells, row: Row, field: str) -> float | None:
    if is_closed(cells.text(row, field)) or is_null(cells.text(row, field)):
        return None
    if field == "distance":
        return cells.number(row, field)
    return duration.typical if (duration := read_duration(cells, row, field)) else None


def _plain_matrices(cells: Cells, legs: list[tuple[Row, Pair]], size: int) -> dict[str, Matrix] | None:
    """A short cut for the usual large table: every ordered pair once, with plain numbers and nothing else."""
    if (
        len(legs) != size * (size - 1)
        or "distance" not in cells.columns
        or not has_plain_numbers(cells.table)
    ):
        return None
    if cells.faults or any(len(row.cells) != len(cells.columns) for row, _ in legs):
        return None
    matrices, pairs = {}, tuple(np.array([pair for _, pair in legs]).T)
    for field in cells.columns.keys() & {"distance", "time"}:
        values, at = np.where(np.eye(size), 0.0, np.nan), cells.columns[field]
        try:
            values[pairs] = np.array([row.cells[at] for row, _ in legs], dtype=np.float64)
        except ValueError:
            return None
        if not (values >= 0).all():
            return None
        matrices[f"{field}s"] = Matrix(values * (size_of(cells.units[field], field) or 1.0))
    return matrices


def _arcs(cells: Cells, legs: list[tuple[Row, Pair]], places: Sequence[Place]) -> dict[Pair, Arc]:
    arcs: dict[Pair, Arc] = {}
    for row, pair in legs:
        length, duration = cells.text(row, "distance"), cells.text(row, "time")
        # A null beside a value is only a gap, as the other value shows that there is a road.
        is_missing = (is_null(length) or is_null(duration)) and not any(map(str.isdecimal, length + duration))
        if is_missing or is_closed(length) or is_closed(duration):
            distance: float | None = NO_ROAD
            time = None
            if is_missing:
                cells.remark("null, NaN and N/A mean no road.")
        else:
            distance = None if is_null(length) else cells.number(row, "distance")
            time = None if is_null(duration) else read_duration(cells, row, "time")
            if is_null(length) or is_null(duration):
                cells.remark(
                    "where a row has one value and a null, the road is open and the other is estimated."
                )
        if distance is not None and distance < 0:
            cells.fault(row, "distance", f"{length} is negative. Write 'closed' if there is no road")
            continue
        origin, destination = (places[node].id for node in pair)
        arc = Arc(
            origin=origin,
            destination=destination,
            distance=distance,
            time=time,
            attributes=cells.attributes(row),
        )
        if arcs.setdefault(pair, arc) != arc:
            cells.fault(
                row, None, f"the arc from {origin} to {destination} is given twice, with different values"
            )
    cells.raise_faults()
    return arcs


def _minutes(arc: Arc) -> float | None:
    return NO_ROAD if arc.distance == NO_ROAD else arc.time.typical if arc.time else None


def _complete(values: dict[Pair, float | None], size: int) -> Matrix | None:
    """The matrix, if every pair has a value. An arc also holds for the way back, unless that has its own."""
    if not values or len(values) < size * (size - 1) // 2:
        return None
    matrix = np.full((size, size), np.nan)
    origins, destinations = np.array(list(values)).T
    matrix[destinations, origins] = matrix[origins, destinations] = np.array(
        list(values.values()), dtype=float
    )
    np.fill_diagonal(matrix, 0)
    return None if np.isnan(matrix).any() else Matrix(matrix)


def _missing_pair(arcs: dict[Pair, Arc], places: Sequence[Place]) -> str:
    given = {frozenset(pair) for pair, arc in arcs.items() if arc.distance is not None}
    pairs = ((a, b) for a in range(len(places)) for b in range(a) if frozenset((a, b)) not in given)
    later, earlier = next(pairs, (1, 0))
    return (
        f"has no distance between {places[earlier].label} and {places[later].label}. "
        "Where coordinates are missing, every pair needs one."
    )
