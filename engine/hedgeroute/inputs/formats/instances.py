"""The benchmark files of VRPLIB, of Solomon, and of Li and Lim."""

import math
import re
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np

from hedgeroute.inputs.customers.customer_file import CustomerFile
from hedgeroute.inputs.formats.instance_fleet import read_vehicles, vehicle_type
from hedgeroute.inputs.formats.instance_text import Line, Parts, lines_of, number_in
from hedgeroute.inputs.tables.doubts import Doubt, NotPlanned, Remedy
from hedgeroute.inputs.tables.limits import MOST_PLACES, too_many_stops
from hedgeroute.inputs.tables.source import Notify
from hedgeroute.problem.fleet import LAST_STOP
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.problem.travel import Matrix, Rounding, Travel
from hedgeroute.util.errors import InputError

_NODE_SECTIONS = {
    "NODE_COORD": ("x", "y"),
    "DEMAND": ("demand",),
    "TIME_WINDOW": ("opens", "closes"),
    "SERVICE_TIME": ("service",),
    "RELEASE_TIME": ("release",),
    "PRIZE": ("prize",),
    "BACKHAUL": ("pickup",),
    "PICKUP_AND_DELIVERY": ("unused", "opens", "closes", "service", "pickup", "demand"),
}
_SOLOMON_COLUMNS = ("x", "y", "demand", "opens", "closes", "service")
# A delivery names its collection, and has that one's amount below 0. A collection names its delivery.
_PAIRED_COLUMNS = ("amount", "opens", "closes", "service", "collection", "delivery")
_LI_LIM = re.compile(r"\s*\d+([ \t]+[\d.]+){2}[ \t\r]*\n\s*0([ \t]+-?[\d.]+){6}([ \t]+0){2}[ \t\r]*\n")
# Far more than the distance that a further vehicle saves on any of Li and Lim's instances.
_LEAST_VEHICLE_COST = 10_000
_TRIANGLES: dict[str, Callable[[int], Any]] = {
    "LOWER_ROW": lambda size: np.tril_indices(size, -1),
    "LOWER_DIAG_ROW": np.tril_indices,
    "UPPER_ROW": lambda size: np.triu_indices(size, 1),
    "UPPER_DIAG_ROW": np.triu_indices,
}
_DEPOT_FIELDS = ("x", "y", "opens", "closes", "service")
_ROUNDINGS: dict[str, Rounding] = {
    "EUC_2D": "nearest",
    "EXACT_2D": "exact",
    "FLOOR_2D": "down",
    "CEIL_2D": "up",
}
# These sets say EUC_2D, but their published costs are not of whole distances. Each is known by a section of its own.
_PUBLISHED_ROUNDINGS: dict[tuple[str, str], Rounding] = {
    ("HFVRP", "VEHICLES_UNIT_DISTANCE_COST"): "exact",
    ("MDVRPTW", "VEHICLES_DEPOT"): "thousandth",
    ("SDVRPTW", "VEHICLES_ALLOWED_CLIENTS"): "thousandth",
    ("MTVRPTWR", "VEHICLES_RELOAD_DEPOT"): "tenth",
    ("PCVRPTW", "PRIZE"): "tenth",
}
# So do the sets of Christofides, Mingozzi and Toth, of Golden, of Li and of Taillard, whose costs are exact.
_EXACT_SETS = re.compile(r"(CMT|vrpnc|Golden|kelly|Li|tai)[-_ ]?\d+[a-d]?(\.\w+)?", re.IGNORECASE)
# What a TYPE may say: each part is a rule that the keys and sections spell out, but for an open route and a tour.
_KNOWN_TYPES = re.compile(r"(?:[ACDO]|HF|MD|MT|PC|SD)*(?:VRP|TSP|PDP|PDTSP)(?:TW|SPD|MPD|B|R)*")
_REMARKS = ("DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "BEST_KNOWN", "OPTIMAL", "OPTIMUM", "AUTHOR", "SOURCE")
# LKH's files give this window to a node that has none.
_ALWAYS_OPEN = (0, 10_000_000)


def is_vrplib(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(DIMENSION[ \t]*:|(NODE_COORD|EDGE_WEIGHT)_SECTION)", text[:5000]))


def is_solomon(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*VEHICLE\s+NUMBER\s+CAPACITY", text[:5000]))


def is_li_lim(text: str) -> bool:
    return bool(_LI_LIM.match(text[:5000]))


class _Nodes:
    """The values of each node, gathered from the lines that give them."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.values: dict[str, dict[str, float]] = {}
        self.lines: dict[str, int] = {}

    def add(self, lines: list[Line], columns: tuple[str, ...]) -> None:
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
                column: number_in(self.file, line, text, column)
                for column, text in zip(columns, texts, strict=True)
            }
            for column in ("demand", "service", "pickup", "prize"):
                if values.get(column, 0) < 0:
                    raise InputError(f"{where}, column '{column}': {values[column]:g} is negative.")
            self.values.setdefault(node, {}).update(values)
            self.lines[node] = line.number

    def place(self, given: CustomerFile, depot_ids: list[str], service: float | None = None) -> None:
        links = self._links()
        for node, values in self.values.items():
            if (values.get("opens"), values.get("closes")) == _ALWAYS_OPEN:
                del values["opens"], values["closes"]
            # A prize of 0 marks a stop that must be served.
            fields: dict[str, Any] = {
                name: value for name, value in values.items() if value or name not in ("prize", "release")
            }
            try:
                if node in depot_ids:
                    given.depots.append(
                        Depot(id=node, **{k: v for k, v in fields.items() if k in _DEPOT_FIELDS})
                    )
                    continue
                fields.pop("unused", None)
                fields["deliver_to"] = links.get(node)
                given.stops.append(Stop(id=node, **{"service": service or 0} | fields))
            except InputError as error:
                raise InputError(f"{self.file}, line {self.lines[node]}: {error}") from None
            if service is None and "service" not in values:
                given.no_service.add(node)

    def _links(self) -> dict[str, str]:
        """The delivery of each collection, whose amount becomes its demand."""
        links = {}
        for node, values in self.values.items():
            if "amount" not in values:
                continue
            amount, collection, delivery = (values.pop(name) for name in ("amount", "collection", "delivery"))
            if amount < 0 and not collection:
                raise InputError(
                    f"{self.file}, line {self.lines[node]}: the amount {amount:g} is delivered, but it names no pickup."
                )
            if collection and f"{collection:g}" not in self.values:
                raise InputError(
                    f"{self.file}, line {self.lines[node]}: its pickup {collection:g} is not one of the nodes."
                )
            values["demand"] = 0 if collection else amount
            if delivery:
                links[node] = f"{delivery:g}"
        return links


def read_li_lim(text: str, file: str, notify: Notify) -> CustomerFile:
    (head, *rest), nodes = lines_of(text, file), _Nodes(file)
    count, capacity, speed = (number_in(file, head, part, "vehicle") for part in head.text.split())
    nodes.add(rest, ("x", "y", *_PAIRED_COLUMNS))
    cost = max(_LEAST_VEHICLE_COST, 10 ** math.ceil(math.log10(max(nodes.values["0"]["closes"], 1))))
    vehicle = vehicle_type(file, count=count, capacity=capacity, fixed_cost=cost, speed_factor=speed or 1)
    given = CustomerFile(PurePath(file).stem, vehicle=vehicle)
    nodes.place(given, ["0"])
    cause = f"{file} is in Li and Lim's format, where the fewest vehicles come first. So each costs {cost:,}."
    notify(Doubt(cause, Remedy("Count the distance alone", {"vehicle_cost": 0})))
    return given


def read_solomon(text: str, file: str) -> CustomerFile:
    if text.count("\n") > 3 * MOST_PLACES:
        raise too_many_stops(file)
    lines, nodes = lines_of(text, file), _Nodes(file)
    start = next(at for at, line in enumerate(lines) if "CAPACITY" in line.text.upper()) + 1
    rest = [line for line in lines[start:] if not re.match(r"(?i)CUST|EOF", line.text)]
    if len(rest) < 2 or len(rest[0].text.split()) != 2:
        raise InputError(
            f"{file}: a Solomon file needs the number and capacity of its vehicles, then its customers."
        )
    count, capacity = (number_in(file, rest[0], part, "vehicle") for part in rest[0].text.split())
    nodes.add(rest[1:], _SOLOMON_COLUMNS)
    name = lines[0].text if start > 2 else PurePath(file).stem
    given = CustomerFile(name, vehicle=vehicle_type(file, count=count, capacity=capacity))
    nodes.place(given, ["0" if "0" in nodes.values else next(iter(nodes.values))])
    return given


def read_vrplib(text: str, file: str, notify: Notify) -> CustomerFile:
    stated = re.search(r"(?i)DIMENSION\s*:\s*(\d{1,12})", text[:5000])
    if stated and int(stated[1]) > MOST_PLACES:
        raise too_many_stops(file)
    parts = Parts(text, file)
    kind = (parts.text("TYPE").upper().split() or ["CVRP"])[0]
    published = next(
        (r for (k, part), r in _PUBLISHED_ROUNDINGS.items() if k == kind and part in parts.sections), None
    )
    given = CustomerFile(parts.text("NAME", PurePath(file).stem))
    if not published and any(map(_EXACT_SETS.fullmatch, (given.name, file))):
        published = "exact"
        notify(f"{file} is of a set whose published costs are of exact distances, so they are not rounded.")
    cost_scale = _cost_scale(parts, kind, notify)
    _number_the_depot(parts)
    nodes = _read_nodes(parts, is_paired=kind.startswith("PD"))
    nodes.place(given, _depot_ids(parts, nodes, notify), parts.number("SERVICE_TIME"))
    read_vehicles(parts, given, _fleet_of_type(kind, file, notify), cost_scale)
    position = {node: at for at, node in enumerate(nodes.values)}
    given.travel = _travel(parts, [position[place.id] for place in given.places], published, notify)
    _account_for_the_rest(parts, notify)
    return given


def _cost_scale(parts: Parts, kind: str, notify: Notify) -> float:
    comment = parts.text("COMMENT")
    if kind != "HFVRP" or "Pessoa" not in comment or "VEHICLES_UNIT_DISTANCE_COST" not in parts.sections:
        return 1.0
    notify(
        f"{parts.file}: the set of Pessoa, Sadykov and Uchoa stores costs times 100, so they were divided by 100."
    )
    return 100.0


def _fleet_of_type(kind: str, file: str, notify: Notify) -> dict[str, Any]:
    if not _KNOWN_TYPES.fullmatch(kind):
        notify(
            NotPlanned(
                f"{file} has the unknown TYPE {kind[:40]}. Only its keys and sections are planned for."
            )
        )
        return {}
    if "VRPB" in kind:
        notify(NotPlanned(f"{file} is a {kind}. Making every delivery before any pickup is not planned for."))
    if "TSP" in kind:
        return {"count": 1}
    if "O" in kind:
        notify(f"{file} is an {kind}, so each route ends at its last stop.")
        return {"end": LAST_STOP}
    return {}


def _number_the_depot(parts: Parts) -> None:
    """Li's files list only the customers as nodes, and give the depot's coordinates. It becomes node 0."""
    sections = parts.sections
    depot = [line for line in sections.get("DEPOT", ()) if line.text != "-1"]
    size = parts.keys["DIMENSION"].text if "DIMENSION" in parts.keys else ""
    nodes = [line.text.split()[0] for line in sections.get("NODE_COORD", ())]
    if (
        len(depot) == 1
        and len(depot[0].text.split()) == 2
        and size == str(len(nodes) + 1)
        and "0" not in nodes
    ):
        number, position = depot[0]
        sections["NODE_COORD"].insert(0, Line(number, f"0 {position}"))
        sections.get("DEMAND", []).insert(0, Line(number, "0 0"))
        sections["DEPOT"] = [Line(number, "0")]


def _read_nodes(parts: Parts, is_paired: bool) -> _Nodes:
    file, sections, nodes = parts.file, parts.sections, _Nodes(parts.file)
    # Display data only draws the nodes, unless the file has no other coordinates.
    if (drawn := sections.pop("DISPLAY_DATA", None)) and "NODE_COORD" not in sections:
        sections["NODE_COORD"] = drawn
    if any(line.text.endswith("-1") for line in sections.get("BACKHAUL", ())):
        raise InputError(f"{file}: a BACKHAUL_SECTION needs a line for each node, with the amount picked up.")
    if "CAPACITY" in parts.keys and not sections.keys() & {"DEMAND", "PICKUP_AND_DELIVERY"}:
        raise InputError(f"{file} has a CAPACITY but no DEMAND_SECTION. Is the file cut short?")
    size = int(parts.number("DIMENSION") or len(sections.get("NODE_COORD", ())))
    if "NODE_COORD" not in sections:
        nodes.values = {str(node): {} for node in range(1, size + 1)}
    for section, columns in _NODE_SECTIONS.items():
        if (lines := sections.pop(section, None)) is not None:
            nodes.add(lines, _PAIRED_COLUMNS if is_paired and section == "PICKUP_AND_DELIVERY" else columns)
            if len(lines) != size or len(nodes.values) != size:
                raise InputError(
                    f"{file}: the {section}_SECTION lists {len(lines)} nodes, which are not the "
                    f"{size} nodes of its DIMENSION. Is the file cut short, or a node's number mistyped?"
                )
    if any(values.get("unused") for values in nodes.values.values()):
        raise InputError(
            f"{file}: its PICKUP_AND_DELIVERY_SECTION seems to pair pickups with deliveries. If so, write TYPE : PDPTW."
        )
    return nodes


def _account_for_the_rest(parts: Parts, notify: Notify) -> None:
    if parts.sections:
        raise InputError(
            f"{parts.file} has a {min(parts.sections)[:40]}_SECTION, which Hedgeroute cannot plan for."
        )
    if scale := parts.text("SCALE"):
        notify(
            f"{parts.file}: SCALE {scale[:40]} is another solver's precision, and changes no distance here."
        )
    for key, line in parts.keys.items():
        if key not in _REMARKS:
            notify(NotPlanned(f"{parts.file}: the key {key[:40]} ({line.text[:40]}) is not planned for."))


def _depot_ids(parts: Parts, nodes: _Nodes, notify: Notify) -> list[str]:
    if "DEPOT" not in parts.sections:
        notify(f"{nodes.file} has no DEPOT_SECTION, so its first node is the depot.")
        return list(nodes.values)[:1]
    lines = parts.sections.pop("DEPOT")
    named = [(line, node) for line in lines for node in line.text.split() if node != "-1"]
    for line, node in named:
        if node not in nodes.values:
            raise InputError(
                f"{nodes.file}, line {line.number}: the depot '{node[:40]}' is not one of the nodes."
            )
    return [node for _, node in named]


def _travel(parts: Parts, order: list[int], published: Rounding | None, notify: Notify) -> Travel:
    file, kind = parts.file, parts.text("EDGE_WEIGHT_TYPE").upper()
    kind = kind or ("EXPLICIT" if "EDGE_WEIGHT" in parts.sections else "EUC_2D")
    layout = parts.text("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper()
    if kind == "FUNCTION" and layout in _ROUNDINGS:  # some files have the two keys the wrong way round
        kind = layout
    if kind in _ROUNDINGS:
        if parts.sections.pop("EDGE_WEIGHT", None):
            notify(
                NotPlanned(f"{file}: the EDGE_WEIGHT_SECTION is not used, as the EDGE_WEIGHT_TYPE is {kind}.")
            )
        return Travel(rounding=published if published and kind == "EUC_2D" else _ROUNDINGS[kind])
    if kind != "EXPLICIT":
        raise InputError(
            f"{file} has the EDGE_WEIGHT_TYPE {kind[:40]}. Hedgeroute reads {', '.join(_ROUNDINGS)} and EXPLICIT."
        )
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise InputError(f"{file} has the EDGE_WEIGHT_FORMAT {layout[:40]}; use FULL_MATRIX or LOWER_ROW.")
    weights = np.concatenate(
        [np.empty(0), *(_weights(line, file) for line in parts.sections.pop("EDGE_WEIGHT", ()))]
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


def _weights(line: Line, file: str) -> Any:
    try:
        weights = np.array(line.text.split(), dtype=np.float64)
        if (weights >= 0).all():
            return weights
    except ValueError:
        pass
    raise InputError(f"{file}, line {line.number}: an edge weight is negative or not a number.")
