"""Changes to a problem that keep its matrices, arcs, fleet and kinds of day in step."""

import math
import statistics
from collections.abc import Collection, Mapping, Sequence
from itertools import count
from typing import Any, TypeVar

import numpy as np

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.network import travel_by
from hedgeroute.problem.places import DayKind, Depot, Place, ReloadPlace, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity, known
from hedgeroute.problem.travel import Arc, Matrix, ModeTravel, Travel
from hedgeroute.util.errors import InputError

P = TypeVar("P", bound=Place)

# The attribute of a place that was added or moved after the travel matrix was made.
ESTIMATED = "estimated distances"


def change_places(problem: Problem, changes: Mapping[str, Mapping[str, Any]]) -> Problem:
    """New values for some fields, by id."""
    places = [
        place.replace(**changes[place.id]) if place.id in changes else place for place in problem.places
    ]
    moved = {
        new.id for old, new in zip(problem.places, places, strict=True) if (old.x, old.y) != (new.x, new.y)
    }
    return rebuilt(problem, places, {place.id: place.id for place in places if place.id not in moved})


def move_place(problem: Problem, place_id: str, x: float, y: float) -> Problem:
    return change_places(problem, {place_id: {"x": round(x, 6), "y": round(y, 6)}})


def swap_coordinates(problem: Problem, place_ids: Collection[str]) -> Problem:
    places = (problem.places[problem.node_of[place_id]] for place_id in place_ids)
    return change_places(problem, {place.id: {"x": place.y, "y": place.x} for place in places})


def add_stop(problem: Problem, x: float, y: float) -> Problem:
    """The new stop comes last, with the others' median demand, or fills, and service time."""
    usual = sorted(problem.stops, key=lambda stop: (stop.fills or stop.demand).typical)[
        len(problem.stops) // 2
    ]
    stop = Stop(
        id=_free_id(problem, "new"),
        x=round(x, 6),
        y=round(y, 6),
        demand=usual.demand,
        fills=usual.fills,
        container=usual.container,
        service=known(statistics.median_low(stop.service.typical for stop in problem.stops)),
    )
    return rebuilt(problem, [*problem.depots, *problem.stops, stop, *problem.reloads], _same_places(problem))


def add_depot(problem: Problem, x: float, y: float) -> Problem:
    """The new depot comes last, with the first one's hours and vehicles like its first type."""
    first, model = problem.depots[0], problem.fleet[0]
    depot = Depot(
        id=_free_id(problem, "depot"), x=round(x, 6), y=round(y, 6), opens=first.opens, closes=first.closes
    )
    vehicle = model.replace(
        name=f"{model.name} at {depot.id}", depot=depot.id, count=model.count and 1, driver="", zone=()
    )
    places = [*problem.depots, depot, *problem.stops, *problem.reloads]
    return rebuilt(problem, places, _same_places(problem), fleet=(*problem.fleet, vehicle))


def add_reload_place(problem: Problem, x: float, y: float) -> Problem:
    """The new place comes last."""
    place = ReloadPlace(id=_free_id(problem, "tip"), x=round(x, 6), y=round(y, 6))
    return rebuilt(problem, [*problem.places, place], _same_places(problem))


def add_measure(problem: Problem, name: str) -> Problem:
    """A further measure of load, of which every stop has 0 so far."""
    if (name := name.strip()) in problem.measures:
        return problem
    return problem.replace(stops=[s.replace(loads=s.loads | {name: known(0)}) for s in problem.stops])


def remove_measure(problem: Problem, name: str) -> Problem:
    def without(amounts: Mapping[str, Any]) -> dict[str, Any]:
        return {measure: amount for measure, amount in amounts.items() if measure != name}

    return problem.replace(
        stops=[
            stop.replace(loads=without(stop.loads), pickups=without(stop.pickups)) for stop in problem.stops
        ],
        fleet=[vehicle.replace(capacities=without(vehicle.capacities)) for vehicle in problem.fleet],
        measure_units=without(problem.measure_units),
    )


def remove_places(problem: Problem, place_ids: Collection[str]) -> Problem:
    """The vehicles of a removed depot move to the first one that is left."""
    gone = set(place_ids)
    for places, what in ((problem.depots, "depot"), (problem.stops, "customer")):
        if all(place.id in gone for place in places):
            raise InputError(f"The last {what} cannot be removed. Move it, or add another first.")
    fleet = tuple(
        vehicle.replace(
            depot=None if vehicle.depot in gone else vehicle.depot,
            end=None if vehicle.end in gone else vehicle.end,
            reload_at=[place for place in vehicle.reload_at if place not in gone],
        )
        for vehicle in problem.fleet
    )
    return rebuilt(
        problem, [p for p in problem.places if p.id not in gone], _same_places(problem), fleet=fleet
    )


def split_stop(problem: Problem, stop_id: str, visits: int) -> Problem:
    """Several visits to one spot, which share its typical loads and its prize. Whole numbers stay whole.

    Both ends of a pair are split, into as many pairs.
    """
    ids = {
        end: [end, *free_ids(problem, f"{end}-", visits - 1, start=2)]
        for end in problem.with_other_ends([stop_id])
    }

    def share(amount: Quantity, at: int) -> Quantity:
        total = amount.typical
        return known(len(range(at, int(total), visits)) if total.is_integer() else total / visits)

    def part(stop: Stop, at: int) -> Stop:
        return stop.replace(
            id=ids[stop.id][at],
            deliver_to=ids[stop.deliver_to][at] if stop.deliver_to in ids else stop.deliver_to,
            demand=share(stop.demand, at),
            pickup=stop.pickup and share(stop.pickup, at),
            loads={name: share(amount, at) for name, amount in stop.loads.items()},
            pickups={name: share(amount, at) for name, amount in stop.pickups.items()},
            fills=stop.fills and known(stop.fills.typical / visits),
            container=stop.container and stop.container / visits,
            prize=stop.prize and stop.prize / visits,
        )

    parts = {end: [part(problem.stop(end), at) for at in range(visits)] for end in ids}
    places = [new for place in problem.places for new in parts.get(place.id, [place])]
    return rebuilt(problem, places, _same_places(problem) | {new: end for end in ids for new in ids[end]})


def change_vehicle(problem: Problem, name: str, **changes: Any) -> Problem:
    fleet = tuple(
        vehicle.replace(**changes) if vehicle.name == name else vehicle for vehicle in problem.fleet
    )
    return problem.replace(fleet=fleet)


def change_fleet(problem: Problem, **changes: Any) -> Problem:
    return problem.replace(fleet=[vehicle.replace(**changes) for vehicle in problem.fleet])


def with_fleet(
    problem: Problem, fleet: Sequence[VehicleType], renamed: Mapping[str, str] | None = None
) -> Problem:
    """Stops that ask for a type follow its new name. One that would be left with no type is refused."""
    names, stops = {vehicle.name for vehicle in fleet}, []
    for stop in problem.stops:
        asked = ((renamed or {}).get(name, name) for name in stop.vehicle_types)
        types = tuple(name for name in asked if name in names)
        if stop.vehicle_types and not types:
            raise InputError(
                f"Only '{stop.vehicle_types[0]}' may serve {stop.label}. Keep that type, or change the customer first."
            )
        if renamed and stop.driver:
            name, mark, nth = stop.driver.partition(" #")
            stop = stop.replace(driver=renamed.get(stop.driver) or renamed.get(name, name) + mark + nth)
        stops.append(stop if types == stop.vehicle_types else stop.replace(vehicle_types=types))
    return problem.replace(fleet=tuple(fleet), stops=tuple(stops))


def with_travel(problem: Problem, travel: Travel) -> Problem:
    """For matrices that have been made afresh or dropped, so that no place is an exception any more."""

    def plain(place: P) -> P:
        attributes = {name: value for name, value in place.attributes.items() if name != ESTIMATED}
        return place.replace(attributes=attributes) if ESTIMATED in place.attributes else place

    places = {name: tuple(map(plain, getattr(problem, name))) for name in ("depots", "stops", "reloads")}
    return problem.replace(travel=travel, **places)


def without_roads(problem: Problem) -> Problem:
    return with_travel(
        problem,
        problem.travel.replace(distances=None, times=None, arcs=(), osrm=None, streets=None, modes=()),
    )


def _same_places(problem: Problem) -> dict[str, str]:
    return {place.id: place.id for place in problem.places}


def free_ids(problem: Problem, stem: str, how_many: int, start: int = 1) -> list[str]:
    free = (f"{stem}{number}" for number in count(start) if f"{stem}{number}" not in problem.node_of)
    return [next(free) for _ in range(how_many)]


def _free_id(problem: Problem, stem: str) -> str:
    return free_ids(problem, f"{stem}-", 1)[0]


def rebuilt(problem: Problem, places: list[Place], stands_at: Mapping[str, str], **changes: Any) -> Problem:
    """`stands_at` has, for each place whose distances are known, the old place that it shares them with."""
    places, travel = travel_for(problem, places, stands_at)
    heirs = {place.id: stands_at.get(place.id, place.id) for place in places}
    inherited = [kind.replace(arcs=_inherited(kind.arcs, heirs)) for kind in problem.day_kinds]
    day_kinds = kinds_within(inherited, heirs.keys())
    return problem.replace(travel=travel, day_kinds=day_kinds, **by_role(places), **changes)


def travel_for(
    problem: Problem, places: list[Place], stands_at: Mapping[str, str]
) -> tuple[list[Place], Travel]:
    """The problem's roads for other places, and those places with a mark on each whose distances are estimated."""
    travel, ids = problem.travel, {place.id for place in places}
    if travel.distances is not None or travel.times is not None or travel.modes:
        places = [
            p if p.id in stands_at else p.replace(attributes=p.attributes | {ESTIMATED: "yes"})
            for p in places
        ]
    arcs = _inherited(travel.arcs, {new: old for new, old in stands_at.items() if new in ids})
    old_nodes = [problem.node_of[stands_at[place.id]] if place.id in stands_at else -1 for place in places]
    roles = by_role(places)
    modes = [way.replace(**_matrices(problem, way, roles, old_nodes)) for way in travel.modes]
    return places, travel.replace(arcs=arcs, modes=modes, **_matrices(problem, travel, roles, old_nodes))


def _inherited(arcs: Sequence[Arc], stands_at: Mapping[str, str]) -> tuple[Arc, ...]:
    """Each arc, between all the places that stand at its ends."""
    heirs: dict[str, list[str]] = {}
    for new, old in stands_at.items():
        heirs.setdefault(old, []).append(new)
    return tuple(
        arc if (start, end) == (arc.origin, arc.destination) else arc.replace(origin=start, destination=end)
        for arc in arcs
        for start in heirs.get(arc.origin, ())
        for end in heirs.get(arc.destination, ())
    )


def kinds_within(day_kinds: Sequence[DayKind], ids: Collection[str]) -> tuple[DayKind, ...]:
    return tuple(
        kind.replace(
            cases=tuple({id_: d for id_, d in case.items() if id_ in ids} for case in kind.cases),
            services={id_: service for id_, service in kind.services.items() if id_ in ids},
            arcs=[arc for arc in kind.arcs if arc.origin in ids and arc.destination in ids],
        )
        for kind in day_kinds
    )


def by_role(places: Sequence[Place]) -> dict[str, Any]:
    roles = {"depots": Depot, "stops": Stop, "reloads": ReloadPlace}
    return {name: tuple(place for place in places if isinstance(place, role)) for name, role in roles.items()}


def _matrices(
    problem: Problem, way: Travel | ModeTravel, places: dict[str, Any], old_nodes: list[int]
) -> dict[str, Matrix]:
    """The matrices for the new places. The ways to and from one with no old node are estimated."""
    travel = problem.travel
    saved = {name: matrix for name in ("distances", "times") if (matrix := getattr(way, name)) is not None}
    if not saved or old_nodes == list(range(len(problem.places))):
        return {}
    values = {name: matrix.values[np.ix_(old_nodes, old_nodes)] for name, matrix in saved.items()}
    if (fresh := np.flatnonzero(np.array(old_nodes) < 0)).size:
        if any(math.isnan(x) for x in problem.network.x):
            raise InputError(
                "Places cannot be added or moved here: the distances come from a table, not from a map."
            )
        pace = Travel(speed=travel.speed, detour=travel.detour)
        if isinstance(way, ModeTravel):
            pace = travel_by(pace, way.mode, problem.geographic)
        network = Problem(geographic=problem.geographic, travel=pace, **places).network
        for name, table in values.items():
            estimate = network.distance if name == "distances" else network.plain_time
            table[fresh] = estimate(fresh[:, None], np.arange(len(old_nodes)))
            table[:, fresh] = table[fresh].T
    return {name: Matrix(table) for name, table in values.items()}
