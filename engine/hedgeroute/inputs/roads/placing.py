"""A problem's places on one vehicle's streets, and the shapes of the legs between them."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from hedgeroute.inputs.roads.area import Area, Point
from hedgeroute.inputs.roads.graph import Graph
from hedgeroute.inputs.roads.map_file import WHERE_EXTRACTS_ARE
from hedgeroute.inputs.roads.profiles import BUILDS
from hedgeroute.inputs.roads.router import Router
from hedgeroute.inputs.roads.snapping import Snapper
from hedgeroute.inputs.roads.street_map import unpacked
from hedgeroute.problem.network import Floats, Network
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import Streets
from hedgeroute.util.errors import InputError

NOTABLE_SNAP_KM = 0.2
# A page draws the routes of every way of travelling in turn.
_MOST_KEPT = 4


def legs_on(streets: Streets, problem: Problem, network: Network, nodes: Sequence[int]) -> list[list[Point]]:
    placed = placed_on(streets, problem)
    minutes = (network.plain_time(nodes[:-1], nodes[1:]) * network.speed_factor).tolist()
    return [placed.leg(*pair, time) for pair, time in zip(pairwise(nodes), minutes, strict=True)]


class Placed:
    """Some places on some streets."""

    def __init__(self, packed: str, profile: str, x: Floats, y: Floats) -> None:
        self.graph, snapper = _graph(packed, profile)
        self.snaps, self.points = snapper.snap(x, y), list(zip(x.tolist(), y.tolist(), strict=True))
        self._legs: dict[tuple[int, int], list[Point]] = {}

    @cached_property
    def router(self) -> Router:
        return Router(self.graph, self.snaps)

    @property
    def may_lack_a_detour(self) -> bool:
        """Whether streets near some place are out of reach, as they are when the only bridge was cropped away."""
        passed_over = (self.snaps.km - self.snaps.nearest_km > NOTABLE_SNAP_KM).any()
        return bool(passed_over) or len(set(self.graph.districts[self.snaps.stretch])) > 1

    def leg(self, origin: int, destination: int, minutes: float) -> list[Point]:
        if (origin, destination) not in self._legs:
            way = self.router.shape(origin, destination, minutes) if origin != destination else None
            self._legs[origin, destination] = [self.points[origin], *(way or ()), self.points[destination]]
        return self._legs[origin, destination]


def placed_on(streets: Streets, problem: Problem) -> Placed:
    if not _graph(streets.packed, streets.profile)[1].is_sizable.any():
        cause = f"it has no streets there that a {streets.profile} can drive into and out of"
        raise elsewhere(streets.name, problem, cause)
    x, y = problem.network.x, problem.network.y
    return _placed_at(streets.packed, streets.profile, x.tobytes(), y.tobytes())


@lru_cache(maxsize=_MOST_KEPT)
def _placed_at(packed: str, profile: str, x: bytes, y: bytes) -> Placed:
    return Placed(packed, profile, np.frombuffer(x), np.frombuffer(y))


@lru_cache(maxsize=_MOST_KEPT)
def _graph(packed: str, profile: str) -> tuple[Graph, Snapper]:
    graph = Graph(unpacked(packed), BUILDS[profile].turning)
    return graph, Snapper(graph)


def elsewhere(name: str, problem: Problem, cause: str) -> InputError:
    around = Area.around(problem.network.x, problem.network.y)
    return InputError(
        f"{name} does not cover these places: {cause}. They lie at {around}. "
        f"Is it a map of another region, or are latitude and longitude swapped? {WHERE_EXTRACTS_ARE}"
    )
