"""The user's own distances and times: a table of arcs, or a square matrix."""

from collections.abc import Sequence

import numpy as np

from hedgeroute.errors import InputError
from hedgeroute.problem.editing import with_travel
from hedgeroute.problem.network import Floats
from hedgeroute.problem.places import Place
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import NO_ROAD, Arc, Matrix, Travel
from hedgeroute.readers.cells import Cells, identifier, is_blank
from hedgeroute.readers.columns import Vocabulary, key_of, listed, unit_of
from hedgeroute.readers.source import File, Source, open_source
from hedgeroute.readers.table import Dialect, Row, Table, read_table
from hedgeroute.readers.times import MINUTES_IN, read_duration

ARCS = Vocabulary(
    {
        "from": "origin source fromid originid start von",
        "to": "destination target toid destinationid dest end nach",
        "distance": "dist length km distanz",
        "time": "traveltime duration drivetime drivingtime minutes zeit",
    }
)
_KM_IN = dict.fromkeys(("m", "metres", "meters"), 0.001) | dict.fromkeys(("mi", "miles"), 1.609344)
_CLOSED = frozenset(("inf", "infinity", "closed", "noroad", "x"))


def own_roads(
    travel: Travel,
    places: Sequence[Place],
    dialect: Dialect,
    arcs: File | None = None,
    distances: File | None = None,
    times: File | None = None,
) -> Travel:
    if distances:
        travel = travel.replace(distances=_read_matrix(distances, places, dialect, _KM_IN))
    if times:
        travel = travel.replace(times=_read_matrix(times, places, dialect, MINUTES_IN))
    if arcs:
        travel = _with_arcs(travel, open_source(arcs), places, dialect)
    if travel.distances is None and travel.times is not None and any(place.x is None for place in places):
        dialect.notify("There are no distances, so the travel times stand in for them.")
        travel = travel.replace(distances=travel.times)
    return travel


def with_road_files(
    problem: Problem, dialect: Dialect, arcs: File | None = None, times: File | None = None
) -> Problem:
    """A new table of arcs replaces the old one. Once a matrix is replaced, the roads are no longer a server's."""
    before = problem.travel.replace(arcs=()) if arcs else problem.travel
    travel = own_roads(before, problem.places, dialect, arcs, times=times)
    if travel.distances is before.distances:
        return problem.replace(travel=travel)
    return with_travel(problem, travel.replace(osrm=None))


def _with_arcs(travel: Travel, source: Source, places: Sequence[Place], dialect: Dialect) -> Travel:
    """Adds a table of arcs. One that gives plain numbers for every pair is kept as matrices."""
    table = read_table(source, ARCS, dialect)
    if not {"from", "to"} <= table.match(ARCS).keys() and len(table.header) >= len(places):
        return travel.replace(distances=_matrix(table, places, _KM_IN))
    cells = Cells(table, table.match(ARCS, ("from", "to")))
    if not cells.columns.keys() & {"distance", "time"} and len(table.header) == 2:
        raise InputError(f"{table.name} needs a 'distance' or a 'time' column.")
    node_of = {place.id: node for node, place in enumerate(places)}
    if matrices := _plain_matrices(cells, node_of):
        return travel.replace(**matrices)
    arcs = _arcs(cells, node_of)
    distances = _complete({pair: arc.distance for pair, arc in arcs.items()}, len(places))
    times = _complete(
        {pair: arc.time.typical if arc.time else None for pair, arc in arcs.items()}, len(places)
    )
    if travel.distances is None and distances is None and any(place.x is None for place in places):
        if times is None:
            raise InputError(f"{table.name} {_missing_pair(arcs, places)}")
        dialect.notify(f"{table.name} has no distances, so its times stand in for them.")
        distances = times
    if all(
        not arc.attributes
        and (arc.distance is None or distances is not None)
        and (arc.time is None or (times is not None and arc.time.is_known))
        for arc in arcs.values()
    ):
        return travel.replace(distances=distances or travel.distances, times=times or travel.times)
    return travel.replace(distances=distances or travel.distances, arcs=tuple(arcs.values()))


def _plain_matrices(cells: Cells, node_of: dict[str, int]) -> dict[str, Matrix] | None:
    """A short cut for the usual large table: every ordered pair once, with plain numbers and nothing else."""
    table, size = cells.table, len(node_of)
    if (
        len(table.rows) < size * (size - 1)
        or "distance" not in cells.columns
        or not _has_plain_numbers(table)
    ):
        return None
    if any(len(row.cells) != len(cells.columns) for row in table.rows):
        return None
    matrices = {}
    try:
        pairs = tuple([node_of[text] for text in table.column(cells.columns[end])] for end in ("from", "to"))
        for field, factors in (("distance", _KM_IN), ("time", MINUTES_IN)):
            if field in cells.columns:
                values = np.where(np.eye(size), 0.0, np.nan)
                values[pairs] = np.array(table.column(cells.columns[field]), dtype=np.float64)
                if np.isnan(values).any():
                    return None
                matrices[f"{field}s"] = Matrix(values * factors.get(cells.units[field], 1.0))
    except (KeyError, ValueError):
        return None
    return matrices if len(set(zip(*pairs, strict=True))) == len(table.rows) else None


def _has_plain_numbers(table: Table) -> bool:
    return table.separator != ";" and table.dialect.decimal != ","


def _arcs(cells: Cells, node_of: dict[str, int]) -> dict[tuple[int, int], Arc]:
    def known_id(text: str) -> str:
        if identifier(text) not in node_of:
            raise InputError(f"'{text[:40]}' is no depot or customer")
        return str(identifier(text))

    def kilometres(text: str) -> float:
        if key_of(text) in _CLOSED:
            return NO_ROAD
        length = cells.to_number(cells.without_unit(text, "distance"), "distance")
        if length < 0:
            raise InputError(f"{text} is negative")
        return length * _KM_IN.get(cells.units["distance"], 1.0)

    arcs: dict[tuple[int, int], Arc] = {}
    for row in filter(cells.fits_header, cells.table.rows):
        origin, destination = cells.read(row, "from", known_id), cells.read(row, "to", known_id)
        for end in ("from", "to"):
            if not cells.has(row, end):
                cells.fault(row, end, "the id is missing")
        distance, time = cells.read(row, "distance", kilometres), read_duration(cells, row, "time")
        if origin is None or destination is None or origin == destination:
            continue
        arc = Arc(
            origin=origin,
            destination=destination,
            distance=distance,
            time=time,
            attributes=cells.attributes(row),
        )
        if arcs.setdefault((node_of[origin], node_of[destination]), arc) != arc:
            cells.fault(
                row, None, f"the arc from {origin} to {destination} is given twice, with different values"
            )
    cells.raise_faults()
    return arcs


def _complete(values: dict[tuple[int, int], float | None], size: int) -> Matrix | None:
    """The matrix, if every pair has a value. An arc also holds for the way back, unless that has its own."""
    if len(values) < size * (size - 1) // 2:
        return None
    matrix = np.full((size, size), np.nan)
    origins, destinations = np.array(list(values)).T
    matrix[destinations, origins] = matrix[origins, destinations] = np.array(
        list(values.values()), dtype=float
    )
    np.fill_diagonal(matrix, 0)
    return None if np.isnan(matrix).any() else Matrix(matrix)


def _missing_pair(arcs: dict[tuple[int, int], Arc], places: Sequence[Place]) -> str:
    given = {frozenset(pair) for pair, arc in arcs.items() if arc.distance is not None}
    pairs = ((a, b) for a in range(len(places)) for b in range(a) if frozenset((a, b)) not in given)
    later, earlier = next(pairs, (1, 0))
    return (
        f"has no distance between {places[earlier].label} and {places[later].label}. "
        "Where coordinates are missing, every pair needs one."
    )


def _read_matrix(file: File, places: Sequence[Place], dialect: Dialect, factors: dict[str, float]) -> Matrix:
    """A square table with ids along the top and down the side; a row holds the ways from its place."""
    return _matrix(read_table(open_source(file), Vocabulary({}), dialect), places, factors)


def _matrix(table: Table, places: Sequence[Place], factors: dict[str, float]) -> Matrix:
    labels = {place.name: node for node, place in enumerate(places) if place.name}
    labels |= {place.id: node for node, place in enumerate(places)}
    rows = {labels[key]: row for row in table.rows if (key := identifier(row.cells[0])) in labels}
    columns = {
        labels[key]: at for at, text in enumerate(table.header) if at and (key := identifier(text)) in labels
    }
    for found, what in ((columns, "column"), (rows, "row")):
        if missing := [place.label for node, place in enumerate(places) if node not in found]:
            raise InputError(
                f"{table.name} has no {what} for {listed(missing)}. "
                "A matrix has the ids of all depots and customers along the top and down the first column."
            )
    cells = Cells(table, {str(node): columns[node] for node in range(len(places))})
    values = np.array([_matrix_row(cells, rows[node]) for node in range(len(places))])
    cells.raise_faults()
    values = np.where(np.isnan(values), values.T, values)
    np.fill_diagonal(values, 0)
    if (gaps := np.argwhere(np.isnan(values))).size:
        first, second = (places[node].label for node in gaps[0])
        raise InputError(
            f"{table.name} has no value between {first} and {second}. Write 'closed' if there is no road."
        )
    factor = factors.get(unit_of(f"in {table.header[0]}"), 1.0)
    return Matrix(np.where(values < NO_ROAD, values * factor, NO_ROAD))


def _matrix_row(cells: Cells, row: Row) -> Floats:
    texts = [row.cells[at] for at in cells.columns.values()]
    if _has_plain_numbers(cells.table):
        try:
            plain = np.array(texts, dtype=np.float64)
            if (plain >= 0).all():
                return plain
        except ValueError:
            pass
    values = np.full(len(texts), np.nan)
    for at, (field, text) in enumerate(zip(cells.columns, texts, strict=True)):
        if not is_blank(text):
            values[at] = NO_ROAD if key_of(text) in _CLOSED else cells.number(row, field)
            if values[at] < 0:
                cells.fault(row, field, f"{text} is negative")
    return values
