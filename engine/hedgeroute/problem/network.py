"""Distances and times between nodes: the depots, the stops and the reload places, numbered from 0."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hedgeroute.problem.places import Place
from hedgeroute.problem.quantity import Quantity, known, parse_template
from hedgeroute.problem.travel import BIKE_SPEED, NO_ROAD, OWN_LEG, Arc, Mode, Travel

EARTH_RADIUS_KM = 6371.0088
Floats = NDArray[np.float64]


class _Overrides:
    """Values for some pairs of nodes, looked up for many pairs at once."""

    def __init__(self, values: dict[tuple[int, int], float], size: int) -> None:
        pairs = sorted(values)
        self.size = size
        self.keys = np.array([origin * size + destination for origin, destination in pairs], dtype=np.int64)
        self.values = np.array([values[pair] for pair in pairs], dtype=np.float64)
        self.is_origin, self.is_destination = (
            np.bincount(nodes, minlength=size) > 0 for nodes in np.divmod(self.keys, size)
        )

    def over(self, usual: Floats, origins: NDArray[Any], destinations: NDArray[Any]) -> Floats:
        if not self.keys.size:
            return usual
        # Most pairs of a large problem are ruled out by their ends, which is far quicker than searching.
        may_be = self.is_origin[origins] & self.is_destination[destinations]
        if not may_be.any():
            return usual
        wanted = (origins.astype(np.int64) * self.size + destinations)[may_be]
        found = np.minimum(np.searchsorted(self.keys, wanted), self.keys.size - 1)
        values = np.array(usual, dtype=np.float64)
        values[may_be] = np.where(self.keys[found] == wanted, self.values[found], values[may_be])
        return values


def travel_by(travel: Travel, mode: Mode, geographic: bool) -> Travel:
    """What holds for one way of travelling. One with no matrices of its own travels as usual.

    A bike is the exception. No time that was given for a motor vehicle holds for it, so without times of its own it
    rides the usual distances at a bike's speed.
    """
    if mode == travel.usual_mode:
        return travel
    own = next((way for way in travel.modes if way.mode == mode), None)
    changes: dict[str, Any] = {}
    if mode.profile == "bike" and (own or (geographic and not travel.counts_minutes)):
        lengths = [] if own and own.distances else [arc.replace(time=None) for arc in travel.arcs]
        changes = {
            "arcs": lengths + [arc for arc in travel.arcs if OWN_LEG in arc.attributes],
            "times": None,
            "speed": min(travel.speed, BIKE_SPEED),
        }
    if own:
        changes |= {
            name: part for name in ("distances", "times", "streets", "osrm") if (part := getattr(own, name))
        }
    return travel.replace(**changes) if changes else travel


class Network:
    """Works out legs on demand, so that pricing a plan needs no full matrix. Arguments broadcast."""

    def __init__(
        self,
        places: Sequence[Place],
        travel: Travel,
        geographic: bool,
        travel_as: str | None,
        speed_factor: float = 1.0,
    ) -> None:
        self.travel = travel
        self.speed_factor = speed_factor
        self.pace = travel.pace / speed_factor
        self.geographic = geographic
        self.size = len(places)
        self.x = np.array([place.x for place in places], dtype=np.float64)
        self.y = np.array([place.y for place in places], dtype=np.float64)
        self.template = parse_template(travel_as) if travel_as else None
        node = {place.id: number for number, place in enumerate(places)}
        self.arcs: dict[tuple[int, int], Arc] = {
            (node[arc.destination], node[arc.origin]): arc for arc in self.travel.arcs
        } | {(node[arc.origin], node[arc.destination]): arc for arc in self.travel.arcs}
        arcs = self.arcs.items()
        self._distances = _Overrides({p: a.distance for p, a in arcs if a.distance is not None}, self.size)
        self.uncertain_arcs = {
            p: a.time if speed_factor == 1 else a.time.scaled(1 / speed_factor)
            for p, a in arcs
            if a.time is not None and not a.time.is_known
        }
        paced = {p: a.time.typical * self.pace for p, a in arcs if a.time is not None}
        self._times = _Overrides(
            paced | {p: time.typical for p, time in self.uncertain_arcs.items()}, self.size
        )

    def __getstate__(self) -> dict[str, Any]:
        """A function's cache cannot be pickled, and a problem must be able to go to another process."""
        return {name: value for name, value in vars(self).items() if name != "_quantity"}

    def distance(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        origins, destinations = np.asarray(origins, dtype=np.intp), np.asarray(destinations, dtype=np.intp)
        if self.travel.distances is not None:
            lengths = self.travel.distances.values[origins, destinations]
        elif self.geographic:
            lengths = self._great_circle(origins, destinations) * self.travel.detour
        else:
            across, up = self.x[origins] - self.x[destinations], self.y[origins] - self.y[destinations]
            lengths = np.sqrt(across * across + up * up)
        lengths = self._distances.over(lengths, origins, destinations)
        if self.travel.rounding == "nearest":
            return np.floor(lengths + 0.5)
        if self.travel.rounding == "tenth":
            return np.floor(lengths * 10 + 1e-9) / 10
        if self.travel.rounding == "thousandth":
            return np.round(lengths, 3)
        if self.travel.rounding == "down":
            return np.floor(lengths + 1e-9)
        if self.travel.rounding == "up":
            return np.ceil(lengths - 1e-9) + 0.0
        return lengths

    def plain_time(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Travel times before `travel_as` is applied; an uncertain arc counts at its typical time."""
        origins, destinations = np.asarray(origins, dtype=np.intp), np.asarray(destinations, dtype=np.intp)
        if self.travel.times is not None:
            times = self.travel.times.values[origins, destinations]
        else:
            lengths = self.distance(origins, destinations)
            minutes_a_km = 60 / self.travel.speed if self.geographic else 1.0
            times = np.where(lengths < NO_ROAD, lengths * minutes_a_km, NO_ROAD)
        if self.pace != 1:
            times = np.where(times < NO_ROAD, times * self.pace, NO_ROAD)
        return self._times.over(times, origins, destinations)

    def times(self, nodes: ArrayLike) -> list[Quantity]:
        """The travel time of each leg of a walk through `nodes`."""
        walk = np.asarray(nodes, dtype=np.intp)
        legs = zip(walk[:-1].tolist(), walk[1:].tolist(), strict=True)
        plain = self.plain_time(walk[:-1], walk[1:]).tolist()
        return [
            self.uncertain_arcs.get(leg) or self._quantity(time)
            for leg, time in zip(legs, plain, strict=True)
        ]

    @cached_property
    def _quantity(self) -> Callable[[float], Quantity]:
        """For a plain time. Remembered, since the plans of a pool share most of their legs."""
        return lru_cache(maxsize=50_000)(self.template.apply if self.template else known)

    @property
    def is_estimated(self) -> bool:
        """True when distances come from latitude and longitude, not from roads."""
        given = self._distances.keys.size >= self.size * (self.size - 1)
        return self.geographic and self.travel.distances is None and not given

    @cached_property
    def is_symmetric(self) -> bool:
        matrices = [m.values for m in (self.travel.distances, self.travel.times) if m is not None]
        return all(np.array_equal(matrix, matrix.T) for matrix in matrices) and all(
            (arc.distance, arc.time) == (self.arcs[to, start].distance, self.arcs[to, start].time)
            for (start, to), arc in self.arcs.items()
        )

    def _great_circle(self, origins: NDArray[Any], destinations: NDArray[Any]) -> Floats:
        chord = np.sqrt(sum((axis[origins] - axis[destinations]) ** 2 for axis in self._on_unit_sphere))
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1.0))

    @cached_property
    def _on_unit_sphere(self) -> tuple[Floats, Floats, Floats]:
        lon, lat = np.radians(self.x), np.radians(self.y)
        return np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
