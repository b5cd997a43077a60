"""Reads the streets around some places out of an extract, as one vehicle may drive them."""

import math
from array import array
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import osmium

from hedgeroute.inputs.roads.area import Area, Crop
from hedgeroute.inputs.roads.cache import cache_path, keep
from hedgeroute.inputs.roads.ferries import Crossing, Ferries
from hedgeroute.inputs.roads.large.parts import part_for_streets
from hedgeroute.inputs.roads.map_file import OSMIUM_UNITS, MapFile
from hedgeroute.inputs.roads.profiles import FERRY_ROUTES, Kind, Obstacle, Passage, Vehicle
from hedgeroute.inputs.roads.progress import Progress, part
from hedgeroute.inputs.roads.street_map import (
    UNITS_A_DEGREE,
    Nodes,
    Segments,
    StreetMap,
    TooManyStreets,
    TurnRule,
    Water,
    Ways,
    unpacked,
)
from hedgeroute.inputs.tables.limits import MOST_STREET_POINTS

# Part of the cache's key. Raise it when a map would be read differently.
_READER_VERSION = 2
_KEYS = ("highway", "route", "barrier", "type", "natural", "waterway")
_WATER_AREAS = (("natural", "water"), ("waterway", "riverbank"))
_WATER_LINES = (("waterway", "river"), ("waterway", "canal"), ("natural", "coastline"))
# A way with fewer nodes than this is judged by its ends, which lie within the slack of all of it.
_SHORT_WAY, _SLACK_KM = 100, 5.0
_BYTES_AN_OBJECT = 200
# Saved streets hold tenths of km/h, and seconds at a node, up to this.
_MOST_SAVED = 9_999
# These say nothing about driving, and would make every way's tags differ.
_UNREAD = ("name", "tiger:", "source", "ref", "note", "wiki", "old_", "alt_", "check_date")


def read_streets(file: MapFile, crop: Crop, vehicle: Vehicle, on_progress: Progress) -> str:
    """A packed `StreetMap`, from the cache where this was asked before."""
    cached = cache_path(repr((_READER_VERSION, file.key, crop, vehicle)), ".streets")
    with suppress(OSError, ValueError):
        unpacked(packed := cached.read_text("utf-8"))
        return packed
    if file.is_large:
        file, on_progress = (
            part_for_streets(file, crop, part(on_progress, 0.0, 0.6)),
            part(on_progress, 0.6, 1.0),
        )
    with file.reading():
        try:
            reader = _Reader(file, crop, vehicle).read(on_progress, with_lakes=True)
        except RuntimeError as error:
            if "order" not in str(error):  # lakes are assembled only from a sorted file
                raise
            reader = _Reader(file, crop, vehicle).read(on_progress, with_lakes=False)
    packed = reader.street_map().packed()
    keep(cached, packed.encode())
    return packed


class _Reader:
    def __init__(self, file: MapFile, crop: Crop, vehicle: Vehicle) -> None:
        self.file, self.crop, self.vehicle = file, crop, vehicle
        self.near, self.far = ([side * OSMIUM_UNITS for side in area.widened(_SLACK_KM)] for area in crop)
        self.points = array("q")  # the id, x and y of each node of each way
        self.ways: list[tuple[Passage, int]] = []
        self.spans: dict[int, tuple[int, int]] = {}
        self.names = {"": 0}
        self.passages: dict[tuple[tuple[str, str], ...], Passage | None] = {}
        self.obstacles: dict[int, Obstacle] = {}
        self.restrictions: list[tuple[str, list[tuple[str, str, int]]]] = []
        self.turn_rules: list[TurnRule] = []
        self.ferries = Ferries()
        self.water: list[Any] = []

    def read(self, on_progress: Progress, with_lakes: bool) -> "_Reader":
        objects = self.file.objects().with_locations().with_filter(osmium.filter.KeyFilter(*_KEYS))
        if with_lakes:
            objects.with_areas(osmium.filter.TagFilter(*_WATER_AREAS))
        take = {"n": self._node, "w": self._way, "r": self._relation, "a": self._lake}
        expected = self.file.path.stat().st_size / _BYTES_AN_OBJECT
        for count, item in enumerate(objects):
            if count % 200 == 0:
                on_progress(count / (count + expected / 3), f"Reading {self.file.name}")
            take[item.type_str()](item)
        for crossing in self.ferries.crossings(self.file):
            self._crossing(crossing)
        for rule, members in self.restrictions:
            self._restriction(rule, members)
        return self

    def _node(self, node: Any) -> None:
        if not _ends_touch(self.far, node.location, node.location):
            return
        tags = dict(node.tags)
        if ("barrier" in tags or "highway" in tags) and (obstacle := self.vehicle.obstacle(tags)):
            self.obstacles[node.id] = obstacle

    def _way(self, way: Any) -> None:
        nodes = way.nodes
        if way.tags.get("route") in FERRY_ROUTES:
            self.ferries.add_way(way)
            return
        if len(nodes) < 2 or way.id in self.spans or not _may_touch(self.far, nodes):
            return
        tags = dict(way.tags)
        if any(tags.get(key) == value for key, value in _WATER_LINES) and "tunnel" not in tags:
            self._add_water([nodes], is_area=False)
        name = tags.get("name") or tags.get("ref", "")
        key = tuple(tag for tag in tags.items() if not tag[0].startswith(_UNREAD) or "maxspeed" in tag[0])
        if key not in self.passages:
            self.passages[key] = self.vehicle.passage(tags)
        passage = self.passages[key]
        if passage is None or not (_goes_far(passage.kind) or _may_touch(self.near, nodes)):
            return
        self._add(way.id, [value for node in nodes for value in (node.ref, node.x, node.y)], passage, name)

    def _crossing(self, crossing: Crossing) -> None:
        tags, points = crossing.line
        if not (passage := self.vehicle.passage(tags)) or crossing.id in self.spans:
            return
        if crossing.seconds:
            # A saved speed is too coarse for a slow boat, so it is rounded up, and the rest is a wait on the way.
            speed = min(math.ceil(36_000 * crossing.km / crossing.seconds), _MOST_SAVED) / 10
            passage = passage._replace(forward=passage.forward and speed, backward=passage.backward and speed)
            wait = crossing.seconds - 3600 * crossing.km / speed
            self.obstacles[-crossing.id] = Obstacle(min(max(wait, 0.0), _MOST_SAVED))
            points = np.insert(points, 1, (-crossing.id, *(points[0, 1:] + points[1, 1:]) // 2), axis=0)
        self._add(crossing.id, points.ravel().tolist(), passage, tags.get("name", ""))

    def _add(self, way: int, points: list[int], passage: Passage, name: str) -> None:
        start = len(self.points)
        self.points.extend(points)
        self.spans[way] = start, len(self.points)
        self.ways.append((passage, self.names.setdefault(name, len(self.names))))
        if len(self.points) > 3 * MOST_STREET_POINTS:
            raise TooManyStreets

    def _lake(self, area: Any) -> None:
        if any(area.tags.get(key) == value for key, value in _WATER_AREAS):
            for outer in area.outer_rings():
                self._add_water([outer, *area.inner_rings(outer)], is_area=True)

    def _add_water(self, rings: Iterable[Any], is_area: bool) -> None:
        lines = [[(node.lon, node.lat) for node in ring if node.location.valid()] for ring in rings]
        if len(lines[0]) > 1 and self.crop.near.touches(*Area.around(*np.transpose(lines[0]))):
            body = len(self.water) if is_area else -1
            for line in lines:
                points = np.round(np.array(line) * UNITS_A_DEGREE)
                self.water.append(np.column_stack([points, np.full((len(line), 2), (len(self.water), body))]))

    def _relation(self, relation: Any) -> None:
        if relation.tags.get("route") in FERRY_ROUTES:
            self.ferries.add_route(relation)
        elif relation.tags.get("type", "").startswith("restriction"):
            members = [(member.role, member.type, member.ref) for member in relation.members]
            is_here = any(kind == "w" and ref in self.spans for _, kind, ref in members)
            if is_here and (rule := self.vehicle.turn_rule(dict(relation.tags))):
                self.restrictions.append((rule, members))

    def _restriction(self, rule: str, members: list[tuple[str, str, int]]) -> None:
        roles: dict[str, list[list[int]]] = {"from": [], "via": [], "to": []}
        for role, kind, ref in members:
            if role in roles and kind == "w":
                start, end = self.spans.get(ref, (0, 0))
                roles[role].append(self.points[start:end:3].tolist())
            elif role == "via" and kind == "n":
                roles["via"].append([ref])
        if not all(nodes and all(nodes) for nodes in roles.values()):
            return
        for source in roles["from"]:
            for target in roles["to"]:
                for nodes in _turns(source, roles["via"], target):
                    self.turn_rules.append(TurnRule(nodes, rule.startswith("only_")))

    def street_map(self) -> StreetMap:
        points = np.frombuffer(self.points, dtype=np.int64).reshape(-1, 3)
        ids, (x, y) = points[:, 0], points[:, 1:].T / OSMIUM_UNITS
        way = np.repeat(np.arange(len(self.ways)), [(end - start) // 3 for start, end in self.spans.values()])
        table = np.array([(*passage, name) for passage, name in self.ways], dtype=np.float64).reshape(-1, 7)
        table[:, 1:4] *= 10
        known, ends = np.abs(x) <= 180, (x[:-1], y[:-1], x[1:], y[1:])
        goes_far = np.array([_goes_far(passage.kind) for passage, _ in self.ways], dtype=bool)
        inside = self.crop.near.touches(*ends) | (self.crop.far.touches(*ends) & goes_far[way[1:]])
        kept = np.flatnonzero(inside & known[:-1] & known[1:] & (way[:-1] == way[1:]) & (ids[:-1] != ids[1:]))

        # Nodes are numbered in the order in which ways meet them, which packs well.
        used = np.column_stack([kept, kept + 1]).ravel()
        distinct, first, inverse = np.unique(ids[used], return_index=True, return_inverse=True)
        order = np.argsort(first)
        number = np.argsort(order)
        named = [*self.obstacles, *(node for rule in self.turn_rules for node in rule.nodes)]
        found = np.flatnonzero(np.isin(distinct, named))
        number_of = dict(zip(distinct[found].tolist(), number[found].tolist(), strict=True))
        obstacles = np.zeros((len(distinct), 3))
        for node in self.obstacles.keys() & number_of.keys():
            obstacles[number_of[node]] = self.obstacles[node]
        at = used[first[order]]
        return StreetMap(
            Nodes(*_whole([x[at] * UNITS_A_DEGREE, y[at] * UNITS_A_DEGREE, *obstacles.T])),
            Segments(*_whole([*number[inverse].reshape(-1, 2).T, way[kept]])),
            Ways(*_whole(table.T)),
            Water(*_whole(np.concatenate([np.zeros((0, 4)), *self.water]).T)),
            [
                rule._replace(nodes=[number_of[node] for node in rule.nodes])
                for rule in self.turn_rules
                if all(node in number_of for node in rule.nodes)
            ],
            list(self.names),
        )


def _whole(columns: Iterable[Any]) -> list[Any]:
    return [np.round(column).astype(np.int32) for column in columns]


def _goes_far(kind: Kind) -> bool:
    return kind not in (Kind.STREET, Kind.LANE)


def _may_touch(box: Sequence[float], nodes: Any) -> bool:
    if len(nodes) >= _SHORT_WAY:
        samples = [nodes[at].location for at in (*range(0, len(nodes), _SHORT_WAY // 2), len(nodes) - 1)]
        return any(_ends_touch(box, *pair) for pair in pairwise(samples))
    return _ends_touch(box, nodes[0].location, nodes[len(nodes) - 1].location)


def _ends_touch(box: Sequence[float], one: Any, other: Any) -> bool:
    if not (one.valid() and other.valid()):
        return True
    (west, east), (south, north) = sorted((one.x, other.x)), sorted((one.y, other.y))
    return east >= box[0] and north >= box[1] and west <= box[2] and south <= box[3]


def _turns(source: list[int], via: list[list[int]], target: list[int]) -> list[list[int]]:
    """The runs of nodes from one way, through a node or along ways in any order and direction, into another."""
    runs = [[end] for piece in via for end in {piece[0], piece[-1]} if end in source][:1]
    left = [piece for piece in via if len(piece) > 1]
    while runs and left:
        piece = next((piece for piece in left if runs[0][-1] in (piece[0], piece[-1])), None)
        if piece is None:
            return []
        left.remove(piece)
        runs[0] += piece[1:] if piece[0] == runs[0][-1] else piece[-2::-1]
    return [
        [before, *run, after]
        for run in runs
        for before in _neighbours(source, run[0])
        for after in _neighbours(target, run[-1])
        if source != target or len(run) > 1 or before == after
    ]


def _neighbours(way: list[int], node: int) -> set[int]:
    return {other for pair in pairwise(way) if node in pair for other in pair} - {node}
