"""What every source of roads does with a problem's places: checks them, and says which it serves badly."""

import numpy as np

from hedgeroute.inputs.tables.columns import listed
from hedgeroute.inputs.tables.limits import MOST_ROAD_PLACES
from hedgeroute.inputs.tables.source import Notify
from hedgeroute.problem.connections import cut_off
from hedgeroute.problem.network import Floats
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import BIKE_SPEED
from hedgeroute.util.errors import InputError

FAR_SNAP_KM = 0.5
OFF_THE_MAP_KM = 10.0
MOST_NAMED = 20


def check_places(problem: Problem, source: str) -> None:
    places = problem.places
    if not problem.geographic or any(place.x is None for place in places):
        raise InputError(f"Roads from {source} need a latitude and a longitude for every place.")
    if len(places) > MOST_ROAD_PLACES:
        raise InputError(
            f"Roads are fetched for at most {MOST_ROAD_PLACES:,} places, and there are {len(places):,}."
        )


def rest_of_the_way(problem: Problem, snap_km: Floats, profile: str = "") -> tuple[Floats, Floats]:
    """Kilometres and minutes to add between places, as roads are measured from the nearest, however far that is."""
    rest = np.where(snap_km > FAR_SNAP_KM, snap_km * problem.travel.detour, 0.0)
    x, y = problem.network.x, problem.network.y
    km = (rest[:, None] + rest) * ((x[:, None] != x) | (y[:, None] != y))
    speed = min(problem.travel.speed, BIKE_SPEED) if profile == "bike" else problem.travel.speed
    return km, km * 60 / speed


def name_far_snaps(problem: Problem, snap_km: Floats, roads: str, notify: Notify) -> None:
    far = [f"{problem.places[n].label} ({snap_km[n]:,.1f} km)" for n in np.flatnonzero(snap_km > FAR_SNAP_KM)]
    if far:
        notify(f"Far from {roads}, so the rest of the way is an estimate: {listed(far, MOST_NAMED)}.")


def name_cut_off(problem: Problem, notify: Notify) -> None:
    found = cut_off(problem)
    for sentence in found.depots.values():
        notify(f"{sentence} Move it to a street that vehicles can enter and leave.")
    if labels := [problem.places[problem.node_of[id_]].label for id_ in found.unreachable]:
        notify(
            f"No road leads from a depot to these and back, so they cannot be served: {listed(labels, MOST_NAMED)}."
        )
