"""VRPLIB and Solomon benchmark files.

They are parsed here because the vrplib package drops node numbers and cannot say which line is at fault.
"""

import re
from collections.abc import Callable
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.errors import InputError
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.problem.travel import Matrix, Travel
from hedgeroute.readers.cells import parse_number
from hedgeroute.readers.customer_file import CustomerFile
from hedgeroute.readers.limits import MOST_PLACES, MOST_ROWS, too_many_stops
from hedgeroute.readers.source import Notify

_NODE_SECTIONS = {
    "NODE_COORD": ("x", "y"),
    "DISPLAY_DATA": ("x", "y"),
    "DEMAND": ("demand",),
    "TIME_WINDOW": ("opens", "closes"),
    "SERVICE_TIME": ("service",),
}
_SOLOMON_COLUMNS = ("x", "y", "demand", "opens", "closes", "service")
_TRIANGLES: dict[str, Callable[[int], Any]] = {
    "LOWER_ROW": lambda size: np.tril_indices(size, -1),
    "LOWER_DIAG_ROW": np.tril_indices,
    "UPPER_ROW": lambda size: np.triu_indices(size, 1),
    "UPPER_DIAG_ROW": np.triu_indices,
}
_PLACE_FIELDS = ("x", "y", "opens", "closes")


class _Line(NamedTuple):
    number: int
    text: str


def is_vrplib(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(DIMENSION[ \t]*:|(NODE_COORD|EDGE_WEIGHT)_SECTION)", text[:5000]))


def is_solomon(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*VEHICLE\s+NUMBER\s+CAPACITY", text[:5000]))


def _lines(text: str, file: str) -> list[_Line]:
    if text.count("\n") > MOST_ROWS:
        raise too_many_stops(file)
    numbered = (_Line(number, line.strip()) for number, line in enumerate(text.split("\n"), start=1))
    return [line for line in numbered if line.text and not line.text.startswith("#")]


class _Nodes:
    """The values of each node, gathered from the lines that give them."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.values: dict[str, dict[str, float]] = {}
        self.lines: dict[str, int] = {}

    def number(self, line: _Line, text: str, column: str) -> float:
        try:
            return parse_number(text)
        except InputError as error:
            raise InputError(f"{self.file}, line {line.number}, column '{column}': {error}.") from None

    def add(self, lines: list[_Line], columns: tuple[str, ...]) -> None:
        if len(lines) > MOST_PLACES:
            raise too_many_stops(self.file)
        seen: dict[str, int] = {}
        for line in lines:
            node, *texts = line.text.split()
            where = f"{self.file}, line {line.number}"
            if len(texts) != len(columns):
                raise InputError(f"{where}: expected the node's number and its {', '.join(columns)}.")
            if seen.setdefault(node, line.number) != line.number:
                raise InputError(f"{where}: duplicate id '{node}', already used in line {seen[node]}.")
            values = {
                column: self.number(line, text, column) for column, text in zip(columns, texts, strict=True)
            }
            for column in ("demand", "service"):
                if values.get(column, 0) < 0:
                    raise InputError(f"{where}, column '{column}': {values[column]:g} is negative.")
            self.values.setdefault(node, {}).update(values)
            self.lines[node] = line.number

    def place(self, given: CustomerFile, depot_ids: list[str], service: float | None = None) -> None:
        for node, values in self.values.items():
            try:
                if node in depot_ids:
                    given.depots.append(
                        Depot(id=node, **{k: v for k, v in values.items() if k in _PLACE_FIELDS})
                    )
                    continue
                given.stops.append(Stop(id=node, **{"service": service or 0} | values))
            except InputError as error:
                raise InputError(f"{self.file}, line {self.lines[node]}: {error}") from None
            if service is None and "service" not in values:
                given.no_service.add(node)


def _vehicle(file: str, **fields: Any) -> VehicleType:
    try:
        return VehicleType(**fields)
    except InputError as error:
        raise InputError(f"{file}: the vehicles' {error}.") from None


def read_solomon(text: str, file: str) -> CustomerFile:
    if text.count("\n") > 3 * MOST_PLACES:
        raise too_many_stops(file)
    lines, nodes = _lines(text, file), _Nodes(file)
    start = next(at for at, line in enumerate(lines) if "CAPACITY" in line.text.upper()) + 1
    rest = [line for line in lines[start:] if not re.match(r"(?i)CUST|EOF", line.text)]
    if len(rest) < 2 or len(rest[0].text.split()) != 2:
        raise InputError(
            f"{file}: a Solomon file needs the number and capacity of its vehicles, then its customers."
        )
    count, capacity = (nodes.number(rest[0], part, "vehicle") for part in rest[0].text.split())
    nodes.add(rest[1:], _SOLOMON_COLUMNS)
    name = lines[0].text if start > 2 else PurePath(file).stem
    given = CustomerFile(name, vehicle=_vehicle(file, count=count, capacity=capacity))
    nodes.place(given, ["0" if "0" in nodes.values else next(iter(nodes.values))])
    return given


def _parts(text: str, file: str) -> tuple[dict[str, _Line], dict[str, list[_Line]]]:
    """A VRPLIB file's `KEY : value` lines, and the lines of each section."""
    specs: dict[str, _Line] = {}
    sections: dict[str, list[_Line]] = {}
    section = None
    for line in _lines(text, file):
        key, colon, value = line.text.partition(":")
        key = key.strip().upper() if key[:1].isalpha() else ""
        if key == "EOF":
            break
        if key.endswith("_SECTION"):
            section = sections.setdefault(key.removesuffix("_SECTION"), [])
        elif colon and key:
            specs[key] = _Line(line.number, value.strip().strip('"'))
        elif section is not None:
            section.append(line)
    return specs, sections


def read_vrplib(text: str, file: str, notify: Notify) -> CustomerFile:
    stated = re.search(r"(?i)DIMENSION\s*:\s*(\d{1,12})", text[:5000])
    if stated and int(stated[1]) > MOST_PLACES:
        raise too_many_stops(file)
    specs, sections = _parts(text, file)
    nodes = _Nodes(file)

    def spec(*keys: str) -> float | None:
        return next((nodes.number(specs[key], specs[key].text, key) for key in keys if key in specs), None)

    if unknown := sorted(sections.keys() - _NODE_SECTIONS.keys() - {"DEPOT", "EDGE_WEIGHT"}):
        raise InputError(f"{file} has a {unknown[0]}_SECTION, which Hedgeroute cannot plan for.")
    size = int(spec("DIMENSION") or len(sections.get("NODE_COORD", ())))
    if "NODE_COORD" not in sections:
        nodes.values = {str(node): {} for node in range(1, size + 1)}
    for section, columns in _NODE_SECTIONS.items():
        if section in sections:
            nodes.add(sections[section], columns)
            if len(sections[section]) != size or len(nodes.values) != size:
                raise InputError(
                    f"{file}: the {section}_SECTION lists {len(sections[section])} nodes, which are not the "
                    f"{size} nodes of its DIMENSION. Is the file cut short, or a node's number mistyped?"
                )
    if "DEMAND" not in sections and "CAPACITY" in specs:
        raise InputError(f"{file} has a CAPACITY but no DEMAND_SECTION. Is the file cut short?")
    vehicle = _vehicle(
        file,
        capacity=spec("CAPACITY"),
        count=spec("VEHICLES"),
        max_duration=spec("DISTANCE", "VEHICLES_MAX_DURATION") or None,
    )
    given = CustomerFile(specs["NAME"].text if "NAME" in specs else PurePath(file).stem, vehicle=vehicle)
    nodes.place(given, _depot_ids(sections, nodes, notify), spec("SERVICE_TIME"))
    position = {node: at for at, node in enumerate(nodes.values)}
    given.travel = _travel(
        specs, sections, [position[place.id] for place in (*given.depots, *given.stops)], file
    )
    return given


def _depot_ids(sections: dict[str, list[_Line]], nodes: _Nodes, notify: Notify) -> list[str]:
    if "DEPOT" not in sections:
        notify(f"{nodes.file} has no DEPOT_SECTION, so its first node is the depot.")
        return list(nodes.values)[:1]
    named = [(line, node) for line in sections["DEPOT"] for node in line.text.split() if node != "-1"]
    for line, node in named:
        if node not in nodes.values:
            raise InputError(
                f"{nodes.file}, line {line.number}: the depot '{node[:40]}' is not one of the nodes."
            )
    return [node for _, node in named]


def _travel(specs: dict[str, _Line], sections: dict[str, list[_Line]], order: list[int], file: str) -> Travel:
    kind = specs["EDGE_WEIGHT_TYPE"].text.upper() if "EDGE_WEIGHT_TYPE" in specs else "EUC_2D"
    if kind == "EUC_2D":
        return Travel(rounding="nearest")
    if kind != "EXPLICIT":
        raise InputError(
            f"{file} has the EDGE_WEIGHT_TYPE {kind[:40]}. Hedgeroute reads EUC_2D and EXPLICIT."
        )
    layout = specs["EDGE_WEIGHT_FORMAT"].text.upper() if "EDGE_WEIGHT_FORMAT" in specs else "FULL_MATRIX"
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise InputError(f"{file} has the EDGE_WEIGHT_FORMAT {layout[:40]}; use FULL_MATRIX or LOWER_ROW.")
    weights = np.concatenate(
        [np.empty(0), *(_weights(line, file) for line in sections.get("EDGE_WEIGHT", ()))]
    )
    size = len(order)
    needed = size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2
    if weights.size != needed:
        raise InputError(f"{file}: a {layout} of {size} nodes has {needed} weights, not {weights.size}.")
    if layout == "FULL_MATRIX":
        matrix = weights.reshape(size, size)
    else:
        matrix = np.zeros((size, size))
        matrix[_TRIANGLES[layout](size)] = weights
        matrix += matrix.T
    return Travel(distances=Matrix(matrix[np.ix_(order, order)]))


def _weights(line: _Line, file: str) -> Any:
    try:
        weights = np.array(line.text.split(), dtype=np.float64)
        if (weights >= 0).all():
            return weights
    except ValueError:
        pass
    raise InputError(f"{file}, line {line.number}: an edge weight is negative or not a number.")
