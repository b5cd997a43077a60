"""Completes a customer file with the depot and the fleet that the options give."""

import statistics
from collections.abc import Sequence
from typing import Any

from hedgeroute.errors import InputError
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Depot
from hedgeroute.problem.problem import Problem
from hedgeroute.readers.cells import parse_number
from hedgeroute.readers.columns import key_of, listed
from hedgeroute.readers.coordinates import parse_degrees, split_position
from hedgeroute.readers.customer_file import CustomerFile
from hedgeroute.readers.source import Notify
from hedgeroute.readers.times import DAY


class NoDepot(InputError):
    """The file marks no depot and none was given."""


def place_depot(given: CustomerFile, position: str | Sequence[float], notify: Notify) -> None:
    """`position` is latitude and longitude, x and y, or "centre". It moves the file's depot, if it has one."""
    if isinstance(position, str) and position.lower() in ("centre", "center"):
        x, y = (statistics.median(getattr(stop, axis) or 0.0 for stop in given.stops) for axis in "xy")
        position = (y, x) if given.geographic else (x, y)
    try:
        parse = parse_degrees if given.geographic else parse_number
        first, second = map(parse, split_position(position)) if isinstance(position, str) else position
    except ValueError:
        raise InputError(f"The depot '{position}' is not a position; write it like 52.37,4.89.") from None
    if given.geographic and (abs(first) > 90 or abs(second) > 180):
        raise InputError(
            f"The depot {first:g},{second:g} is not on Earth. Are latitude and longitude swapped?"
        )
    x, y = (second, first) if given.geographic else (first, second)
    if len(given.depots) > 1:
        raise InputError(
            f"The file has {len(given.depots)} depots, so it is unclear which one --depot moves."
        )
    if given.depots:
        notify(f"The depot {given.depots[0].label} was moved to {first:g},{second:g}.")
        given.depots = [given.depots[0].replace(x=x, y=y)]
        return
    depot_id, taken = "depot", {stop.id for stop in given.stops}
    while depot_id in taken:
        depot_id += "_"
    given.depots = [Depot(id=depot_id, x=x, y=y)]


def default_fleet(given: CustomerFile, vehicles: int | None, notify: Notify) -> list[VehicleType]:
    """The file's kind of vehicle at each depot. A limit on their number is shared out."""
    count = given.vehicle.count if vehicles is None else vehicles
    if len(given.depots) == 1:
        return [given.vehicle.replace(count=count)]
    if count is not None:
        notify(
            f"The {count} vehicles are shared evenly among the depots. Use --fleet to place them yourself."
        )
    shares = [
        None if count is None else len(range(at, count, len(given.depots))) for at in range(len(given.depots))
    ]
    return [
        given.vehicle.replace(name=f"vehicle at {depot.id}", depot=depot.id, count=share)
        for depot, share in zip(given.depots, shares, strict=True)
    ]


def limited_fleet(fleet: list[VehicleType], vehicles: int | None) -> list[VehicleType]:
    if vehicles is None:
        return fleet
    if len(fleet) > 1:
        raise InputError(
            f"The fleet has {len(fleet)} vehicle types: give each a count there, in place of --vehicles."
        )
    return [fleet[0].replace(count=vehicles)]


def match_vehicle_types(given: CustomerFile, fleet: Sequence[VehicleType]) -> None:
    """Spells the types that stops ask for as the fleet does."""
    names = {key_of(vehicle.name): vehicle.name for vehicle in fleet}
    exact = {vehicle.name for vehicle in fleet}
    for at, stop in enumerate(given.stops):
        if unknown := [
            name for name in stop.vehicle_types if name not in exact and key_of(name) not in names
        ]:
            raise InputError(
                f"{stop.label} asks for the vehicle type '{unknown[0]}', but the fleet has only "
                f"{listed(sorted(exact))}. Give a fleet table that has it (--fleet)."
            )
        if stop.vehicle_types:
            spelt = tuple(name if name in exact else names[key_of(name)] for name in stop.vehicle_types)
            given.stops[at] = stop.replace(vehicle_types=spelt)


def into_the_night(problem: Problem) -> Problem:
    """Where every shift starts after a window has closed but runs past midnight, it is tomorrow's window."""
    shifts = [problem.shift(vehicle) for vehicle in problem.fleet]
    start, end = min(start for start, _ in shifts), max(end for _, end in shifts)
    if end == float("inf"):
        end = max(stop.closes or 0.0 for stop in problem.stops)
    if not problem.geographic or end <= DAY:
        return problem
    stops = []
    for stop in problem.stops:
        changes: dict[str, Any] = {}
        if stop.closes is not None and stop.closes < start and (stop.opens or 0) + DAY < end:
            changes = {"opens": None if stop.opens is None else stop.opens + DAY, "closes": stop.closes + DAY}
        stops.append(stop.replace(**changes) if changes else stop)
    return problem.replace(stops=tuple(stops))
