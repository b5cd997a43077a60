"""Distances, times and street shapes from an OSRM server."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from hedgeroute.inputs.roads import places
from hedgeroute.inputs.roads.area import Point
from hedgeroute.inputs.roads.osrm import NoRoute, NoSegment, TooBig, ask, server_at
from hedgeroute.inputs.roads.progress import Progress, part, reporter, unwatched
from hedgeroute.inputs.roads.web import Client
from hedgeroute.inputs.tables.columns import listed
from hedgeroute.inputs.tables.source import Notify, ignore
from hedgeroute.problem.editing import with_travel
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.network import Floats
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import Matrix, Mode, ModeTravel
from hedgeroute.util.errors import InputError

BLOCK = 100
ROUTE_BLOCK = 100
REST_SECONDS = 30.0
_FETCHING = "Fetching roads"

# A map asks for each route in turn, and must not wait for a dead server each time.
_resting_until: dict[str, float] = {}
# The servers that the user has named since the program started.
_named: set[str] = set()


def with_server(
    problem: Problem,
    url: str,
    notify: Notify = ignore,
    on_progress: Progress = unwatched,
    by_profile: Mapping[str, str] | None = None,
) -> Problem:
    """The problem with the server's distances and times. Far snaps and unreachable stops are named.

    A server knows one way of travelling, so `by_profile` names others. Without it, those named before are asked again.
    """
    places.check_places(problem, "an OSRM server")
    earlier = [way for way in problem.travel.modes if way.osrm and by_profile is None]
    kept = [way for way in earlier if way.osrm not in _named]
    urls = by_profile or {way.mode.profile: way.osrm or "" for way in earlier if way not in kept}
    share = 1 / (len(urls) + 1)
    roads = [
        _roads(problem, server_at(own), profile, notify, part(on_progress, at * share, (at + 1) * share))
        for at, (profile, own) in enumerate([("", url), *urls.items()])
    ]
    modes = [ModeTravel(mode=Mode(profile), **own) for profile, own in zip(urls, roads[1:], strict=True)]
    _named.update(own["osrm"] for own in roads)
    for way in kept:
        notify(
            f"{way.osrm} was not asked, so '{way.mode.profile}' keeps its roads, with estimates for new places."
        )
    problem = with_travel(problem, problem.travel.replace(**roads[0], streets=None, modes=modes + kept))
    places.name_cut_off(problem, notify)
    return problem


def _roads(
    problem: Problem, server: Client, profile: str, notify: Notify, on_progress: Progress
) -> dict[str, Any]:
    points = _points(problem, range(len(problem.places)))
    position = {spot: at for at, spot in enumerate(dict.fromkeys(points))}
    try:
        distances, times, snaps = _tables(server, list(position), on_progress)
    except NoSegment as error:
        spot = _without_a_road(server, list(dict.fromkeys(error.suspects)))
        names = [place.label for place, point in zip(problem.places, points, strict=True) if point == spot]
        raise InputError(
            f"The server at {server.url} has no road near {listed(names)}, at latitude {spot[1]:g} and "
            f"longitude {spot[0]:g} (NoSegment). Correct its position, or leave it out."
        ) from None
    if snaps.min() > places.OFF_THE_MAP_KM:
        raise InputError(
            f"The map of {server.url} does not cover these places: its nearest road is {snaps.min():,.0f} km away. "
            "Are latitude and longitude swapped?"
        )
    at = [position[point] for point in points]
    more_km, more_minutes = places.rest_of_the_way(problem, snaps[at], profile)
    distances, times = distances[np.ix_(at, at)] + more_km, times[np.ix_(at, at)] + more_minutes
    places.name_far_snaps(problem, snaps[at], f"any road on the {profile or 'server'}'s map", notify)
    return {"distances": Matrix(distances), "times": Matrix(times), "osrm": server.url}


def _without_a_road(server: Client, suspects: list[Point]) -> Point:
    """Not every server says which point it means, so the suspects are halved."""
    while len(suspects) > 1:
        half = suspects[: len(suspects) // 2]
        try:
            _block(server, half, half)
            suspects = suspects[len(half) :]
        except NoSegment:
            suspects = half
    return suspects[0]


def _points(problem: Problem, nodes: Sequence[int]) -> list[Point]:
    return [(float(problem.network.x[node]), float(problem.network.y[node])) for node in nodes]


def _tables(server: Client, spots: list[Point], on_progress: Progress) -> tuple[Floats, Floats, Floats]:
    """Kilometres and minutes between the spots, and each one's kilometres from its road."""
    size, block = len(spots), BLOCK
    distances, times, snaps = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
    while True:
        parts = [slice(start, start + block) for start in range(0, size, block)]
        try:
            for done, (rows, columns) in enumerate(product(parts, parts)):
                watched = replace(server, report=reporter(on_progress, done / len(parts) ** 2, _FETCHING))
                found = _block(watched, spots[rows], spots[columns])
                distances[rows, columns], times[rows, columns], snaps[rows] = found
                on_progress((done + 1) / len(parts) ** 2, _FETCHING)
            return distances, times, snaps
        except TooBig:
            block = min(block, size) // 2
            if block < 2:
                raise


def _block(server: Client, origins: list[Point], destinations: list[Point]) -> tuple[Floats, Floats, Floats]:
    def read(answer: Any) -> tuple[Floats, Floats, Floats]:
        shape = (len(origins), len(destinations))
        metres, seconds = (
            np.array(answer[key], dtype=np.float64).reshape(shape) for key in ("distances", "durations")
        )
        snaps = np.array([float(source["distance"]) for source in answer["sources"]]).reshape(len(origins))
        return np.maximum(metres, 0) / 1000, np.maximum(seconds, 0) / 60, snaps / 1000

    points = origins + destinations
    sources, targets = (
        ";".join(map(str, ends)) for ends in (range(len(origins)), range(len(origins), len(points)))
    )
    options = f"sources={sources}&destinations={targets}&annotations=distance,duration&generate_hints=false"
    return ask(server, "table", points, options, read)


def street_legs(
    problem: Problem, nodes: Sequence[int], server: str | None = None, vehicle: VehicleType | None = None
) -> list[list[Point]] | None:
    """Each leg of a walk along the vehicle's streets, as longitudes and latitudes; None where they are not to be had.

    A problem with a map holds its streets. Otherwise only `server`, which the user must have named, is ever asked.
    The address saved in a problem could come from anyone's file, so it is used only to look in the cache.
    """
    network = problem.network_of(vehicle) if vehicle else problem.network
    travel = network.travel
    if travel.streets and not server and len(nodes) > 1:
        from hedgeroute.inputs.roads.placing import legs_on  # slow to import, and most problems have no map

        return legs_on(travel.streets, problem, network, nodes)
    if travel.osrm != problem.travel.osrm:
        server = travel.osrm if server and travel.osrm in _named else None
    url = server or travel.osrm
    if not url or not problem.geographic or len(nodes) < 2:
        return None
    points = _points(problem, nodes)
    if np.isnan(points).any():
        return None
    offline = not server or time.monotonic() < _resting_until.get(url, 0.0)
    try:
        client = server_at(url)
        client = replace(client, timeout=client.timeout / 4, pauses=(), offline=offline)  # a page is waiting
        stretches = (
            points[start : start + ROUTE_BLOCK] for start in range(0, len(points) - 1, ROUTE_BLOCK - 1)
        )
        return [leg for stretch in stretches for leg in _legs(client, stretch)]
    except InputError:
        if not offline:
            _resting_until[url] = time.monotonic() + REST_SECONDS
        return None


def _legs(server: Client, points: list[Point]) -> list[list[Point]]:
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
        return ask(server, "route", points, options, read)
    except (NoRoute, NoSegment, TooBig):
        if len(points) == 2:
            return [points]
        middle = len(points) // 2
        return _legs(server, points[: middle + 1]) + _legs(server, points[middle:])
