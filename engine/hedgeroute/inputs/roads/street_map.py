"""The streets and the water of an area as arrays, and the compact text that a problem saves them in."""

import base64
import json
import zlib
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.inputs.tables.limits import MOST_STREET_POINTS
from hedgeroute.problem.network import Floats
from hedgeroute.util.errors import InputError

Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]

UNITS_A_DEGREE = 1_000_000
_LARGEST_BYTES = 1 << 30


class TooManyStreets(InputError):
    def __init__(self) -> None:
        super().__init__(
            f"The streets around these places have more than {MOST_STREET_POINTS:,} points, which is the limit. "
            "Plan a smaller area, or use an OSRM server."
        )


class Nodes(NamedTuple):
    """Points of streets, in millionths of a degree, with the fields of `Obstacle`."""

    x: Ints
    y: Ints
    seconds: Ints
    closed: Ints
    local: Ints

    @property
    def degrees(self) -> tuple[Floats, Floats]:
        return self.x / UNITS_A_DEGREE, self.y / UNITS_A_DEGREE


class Segments(NamedTuple):
    """Straight pieces from node to node. Those of one way follow each other in order."""

    tail: Ints
    head: Ints
    way: Ints


class Ways(NamedTuple):
    """The fields of `Passage`, with speeds and reluctance in tenths. `name` counts into the map's names."""

    kind: Ints
    forward: Ints
    backward: Ints
    reluctance: Ints
    local: Ints
    stopping: Ints
    name: Ints


class Water(NamedTuple):
    """Points of outlines and lines. `ring` numbers those; the rings of one `body` are a lake and its islands.

    A body below 0 is a line: a river or a coast.
    """

    x: Ints
    y: Ints
    ring: Ints
    body: Ints


class TurnRule(NamedTuple):
    """A run of nodes that may not be driven. With `only`, whoever drives its first segment must drive it all."""

    nodes: list[int]
    only: bool


class StreetMap(NamedTuple):
    nodes: Nodes
    segments: Segments
    ways: Ways
    water: Water
    turn_rules: list[TurnRule]
    names: list[str]

    def packed(self) -> str:
        """Differences between neighbours, with bytes of equal weight together, compress to a few bytes a node."""
        tables = (self.nodes, self.segments, self.ways, self.water)
        head = {"sizes": [len(table[0]) for table in tables], "turns": self.turn_rules, "names": self.names}
        steps = np.concatenate([np.diff(column, prepend=0) for table in tables for column in table])
        folded = ((steps << 1) ^ (steps >> 63)).astype("<u4")
        content = json.dumps(head).encode() + b"\n" + folded.view(np.uint8).reshape(-1, 4).T.tobytes()
        return base64.b64encode(zlib.compress(content, 4)).decode()


@lru_cache(maxsize=4)
def unpacked(text: str) -> StreetMap:
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(text), _LARGEST_BYTES)
        line, _, body = content.partition(b"\n")
        head = json.loads(line)
        folded = np.frombuffer(body, np.uint8).reshape(4, -1).T.copy().view("<u4").ravel().astype(np.int64)
        steps, tables = (folded >> 1) ^ -(folded & 1), list[Any]()
        table: Any
        for table, size in zip((Nodes, Segments, Ways, Water), head["sizes"], strict=True):
            columns, steps = np.split(steps, [size * len(table._fields)])
            tables.append(table(*columns.reshape(len(table._fields), size).cumsum(axis=1).astype(np.int32)))
        rules = [TurnRule(list(map(int, nodes)), bool(only)) for nodes, only in head["turns"]]
        street_map = StreetMap._make((*tables, rules, list(map(str, head["names"]))))
        _check(street_map)
    except (zlib.error, ValueError, LookupError, TypeError):
        raise InputError("The saved streets are damaged. Load the map again.") from None
    return street_map


def _check(street_map: StreetMap) -> None:
    nodes, segments, ways, _, rules, names = street_map
    on_rules = np.array([node for rule in rules for node in rule.nodes], dtype=np.int64)
    for numbers, count in (
        *((column, len(nodes.x)) for column in (segments.tail, segments.head, on_rules)),
        (segments.way, len(ways.kind)),
        (ways.name, len(names)),
        *((column, 10_000) for column in (nodes.seconds, ways.forward, ways.backward, ways.reluctance)),
    ):
        if numbers.size and not 0 <= numbers.min() <= numbers.max() < count:
            raise ValueError("a number is out of range")
