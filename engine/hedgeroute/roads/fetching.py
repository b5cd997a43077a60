"""Distances, times and street shapes from an OSRM server."""

import time
from collections.abc import Callable, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from hedgeroute.errors import InputError
from hedgeroute.problem.editing import with_travel
from hedgeroute.problem.network import Floats
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import Matrix
from hedgeroute.readers.columns import listed
from hedgeroute.readers.limits import MOST_ROAD_PLACES
from hedgeroute.readers.source import Notify, ignore
from hedgeroute.roads.osrm import NoRoute, Point, Server, TooBig

BLOCK = 100
ROUTE_BLOCK = 100
FAR_SNAP_KM = 0.5
OFF_THE_MAP_KM = 10.0
REST_SECONDS = 30.0

# A map asks for each route in turn, and must not wait for a dead server each time.
_resting_until: dict[str, float] = {}


def with_roads(
    problem: Problem, url: str, notify: Notify = ignore, on_progress: Callable[[float], None] | None = None
) -> Problem:
    """The problem with the server's distances and times. Far snaps and unreachable stops are named."""
    server, places = Server(url), problem.places
    if not problem.geographic or any(place.x is None for place in places):
        raise InputError("Roads from an OSRM server need a latitude and a longitude for every place.")
    if len(places) > MOST_ROAD_PLACES:
        raise InputError(
            f"Roads are fetched for at most {MOST_ROAD_PLACES:,} places, and there are {len(places):,}."
        )
    spots = list(dict.fromkeys(_points(problem, range(len(places)))))
    distances, times, snaps = _tables(server, spots, on_progress or (lambda _: None))
    if snaps.min() > OFF_THE_MAP_KM:
        raise InputError(
            f"The map of {server.url} does not cover these places: its nearest road is {snaps.min():,.0f} km away. "
            "Are latitude and longitude swapped?"
        )
    # The server measures from the nearest road, however far that is, so the rest of the way is estimated.
    rest = np.where(snaps > FAR_SNAP_KM, snaps * problem.travel.detour, 0.0)
    extra = (rest[:, None] + rest) * (1 - np.eye(len(spots)))
    position = {spot: at for at, spot in enumerate(spots)}
    at = [position[spot] for spot in _points(problem, range(len(places)))]
    distances, times = (
        (distances + extra)[np.ix_(at, at)],
        (times + extra * 60 / problem.travel.speed)[np.ix_(at, at)],
    )
    if far := [f"{places[node].label} ({snaps[at[node]]:,.1f} km)" for node in np.flatnonzero(rest[at])]:
        notify(
            f"Far from any road on the server's map, so the rest of the way is an estimate: {listed(far, 20)}."
        )
    depots = len(problem.depots)
    joined = np.isfinite(distances[:depots, depots:] + distances[depots:, :depots].T).sum(axis=0)
    if cut_off := [
        stop.label for stop, is_joined in zip(problem.stops, joined, strict=True) if not is_joined
    ]:
        notify(
            f"No road leads from a depot to these and back, so they cannot be served: {listed(cut_off, 20)}."
        )
    travel = problem.travel.replace(distances=Matrix(distances), times=Matrix(times), osrm=server.url)
    return with_travel(problem, travel)


def _points(problem: Problem, nodes: Sequence[int]) -> list[Point]:
    return [(float(problem.network.x[node]), float(problem.network.y[node])) for node in nodes]


def _tables(
    server: Server, spots: list[Point], on_progress: Callable[[float], None]
) -> tuple[Floats, Floats, Floats]:
    """Kilometres and minutes between the spots, and each one's kilometres from its road."""
    size, block = len(spots), BLOCK
    distances, times, snaps = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
    while True:
        parts = [slice(start, start + block) for start in range(0, size, block)]
        try:
            for done, (rows, columns) in enumerate(product(parts, parts), start=1):
                found = _block(server, spots[rows], spots[columns])
                distances[rows, columns], times[rows, columns], snaps[rows] = found
                on_progress(done / len(parts) ** 2)
            return distances, times, snaps
        except TooBig:
            block = min(block, size) // 2
            if block < 2:
                raise


def _block(server: Server, origins: list[Point], destinations: list[Point]) -> tuple[Floats, Floats, Floats]:
    def read(answer: Any) -> tuple[Floats, Floats, Floats]:
        shape = (len(origins), len(destinations))
        metres, seconds = (
            np.array(answer[key], dtype=np.float64).reshape(shape) for key in ("distances", "durations")
        )
        snaps = np.array([float(source["distance"]) for source in answer["sources"]]).reshape(len(origins))
        return np.maximum(metres, 0) / 1000, np.maximum(seconds, 0) / 60, snaps / 1000

    points = origins + destinations
    sources, targets = (
        ";".join(map(str, part)) for part in (range(len(origins)), range(len(origins), len(points)))
    )
    options = f"sources={sources}&destinations={targets}&annotations=distance,duration&generate_hints=false"
    return server.ask("table", points, options, read)


def street_legs(
    problem: Problem, nodes: Sequence[int], server: str | None = None
) -> list[list[Point]] | None:
    """Each leg of a walk along the streets, as longitudes and latitudes; None where they are not to be had.

    Only `server`, which the user must have named, is ever asked. The address saved in a problem could come from
    anyone's file, so it is used only to look in the cache.
    """
    url = server or problem.travel.osrm
    if not url or not problem.geographic or len(nodes) < 2:
        return None
    points = _points(problem, nodes)
    if np.isnan(points).any():
        return None
    offline = not server or time.monotonic() < _resting_until.get(url, 0.0)
    try:
        client = Server(url, offline=offline, patient=False)
        stretches = (
            points[start : start + ROUTE_BLOCK] for start in range(0, len(points) - 1, ROUTE_BLOCK - 1)
        )
        return [leg for stretch in stretches for leg in _legs(client, stretch)]
    except InputError:
        if not offline:
            _resting_until[url] = time.monotonic() + REST_SECONDS
        return None


def _legs(server: Server, points: list[Point]) -> list[list[Point]]:
    def read(answer: Any) -> list[list[Point]]:
        legs = []
        for leg, (start, end) in zip(answer["routes"][0]["legs"], pairwise(points), strict=True):
            way = [
                (float(lon), float(lat))
                for step in leg["steps"]
                for lon, lat in step["geometry"]["coordinates"]
            ]
            legs.append(
                [start, *(point for before, point in pairwise([start, *way]) if point != before), end]
            )
        return legs

    # The table lets a vehicle turn round at a stop, so the drawn route must too.
    options = "steps=true&geometries=geojson&overview=false&continue_straight=false&generate_hints=false"
    try:
        return server.ask("route", points, options, read)
    except (NoRoute, TooBig):
        if len(points) == 2:
            return [points]
        middle = len(points) // 2
        return _legs(server, points[: middle + 1]) + _legs(server, points[middle:])
