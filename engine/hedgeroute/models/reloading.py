"""Puts in the reloads that a given order of stops needs."""

from collections.abc import Iterator, Sequence

import numpy as np

from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.settings import Level


def completed(
    pricer: Pricer, path: Sequence[str], vehicle_type: str | None = None, level: Level | None = None
) -> tuple[str, ...]:
    """The path with its own reloads if those do at the level, or else with one wherever the next stop would not fit."""
    problem, level = pricer.problem, level or pricer.lowest_level
    vehicle = problem.vehicle_type(vehicle_type)
    made = len(vehicle.underway.facts) if vehicle.underway else 0
    stops = [place for place in path[made:] if place in problem.index_of]
    if not stops and not made:
        return ()
    if not vehicle.may_reload:
        return (*path[:made], *stops)

    def faults(option: Sequence[str]) -> tuple[int, float]:
        price = pricer.route(option, vehicle.name)
        return len(price.violations) + bool(pricer.missed_level(price, vehicle, level)), price.metrics["cost"]

    own = list(tidied(pricer, path, vehicle))
    options = [own]
    if faults(own)[0]:
        options.append(_closed(pricer, _filled(pricer, list(path[:made]), stops, vehicle, level), vehicle))
    best = min(options, key=lambda option: faults(option)[0])
    for position in range(made, len(best)):
        if best[position] not in problem.index_of and faults(best)[0]:  # the nearest place may be shut
            others = [problem.places[node].id for node in problem.reload_nodes(vehicle)]
            best = min((best, *([*best[:position], o, *best[position + 1 :]] for o in others)), key=faults)
    return tuple(best)


def tidied(pricer: Pricer, path: Sequence[str], vehicle: VehicleType) -> tuple[str, ...]:
    """Without the reloads that serve no trip, and with a last one if the vehicle must end empty."""
    made = len(vehicle.underway.facts) if vehicle.underway else 0
    return tuple(_closed(pricer, _without_idle_reloads(pricer, path, vehicle, made), vehicle))


def with_reload(pricer: Pricer, path: Sequence[str], slot: int, vehicle: VehicleType) -> tuple[str, ...]:
    """With one more reload after so many calls, at the place that is least out of the way."""
    walk = pricer.problem.walk(path, vehicle)
    place = _nearest(pricer, walk[slot], walk[slot + 1] if slot < len(path) else None, vehicle)
    return (*path[:slot], place, *path[slot:])


def _without_idle_reloads(pricer: Pricer, path: Sequence[str], vehicle: VehicleType, made: int) -> list[str]:
    kept, is_stop = list(path[:made]), pricer.problem.index_of.__contains__
    for place in path[made:]:
        if is_stop(place) or (is_stop(kept[-1]) if kept else any(vehicle.carrying.values())):
            kept.append(place)
    return kept if vehicle.ends_empty or len(kept) == made or is_stop(kept[-1]) else kept[:-1]


def _closed(pricer: Pricer, path: list[str], vehicle: VehicleType) -> list[str]:
    if not vehicle.ends_empty or path[-1] not in pricer.problem.index_of:
        return path
    return [*path, _nearest(pricer, pricer.problem.walk(path, vehicle)[-2], None, vehicle)]


def _filled(
    pricer: Pricer, path: list[str], stops: list[str], vehicle: VehicleType, level: Level
) -> list[str]:
    problem, loads = pricer.problem, pricer.loads
    trips = loads.cargo.trips(pricer.calls(path, vehicle), vehicle)
    trip, count = trips[-1], sum(trip.is_a_load for trip in trips[:-1]) + 1
    made = set(path)
    for stretch in _stretches(problem, stops):
        added = [problem.index_of[stop] for stop in stretch]
        longer = trip._replace(stops=[*trip.stops, *added])
        may_reload = count < vehicle.most_trips and made.isdisjoint(map(problem.collection_of.get, stretch))
        metrics = {name: figure.value for name, figure in loads.figures([longer], vehicle).items()}
        if trip.is_a_load and may_reload and loads.broken_limit(metrics, vehicle, level):
            path.append(
                _nearest(pricer, problem.walk(path, vehicle)[-2], problem.node_of[stretch[0]], vehicle)
            )
            longer, count = loads.cargo.empty_trip()._replace(stops=added), count + 1
        path += stretch
        trip = longer
    return path


def _stretches(problem: Problem, stops: list[str]) -> Iterator[list[str]]:
    """The stops, cut wherever no pair's goods are on board. Those collected earlier are on board from the start."""
    at = {stop: position for position, stop in enumerate(stops)}
    collected = (
        stop for stop in stops if stop in problem.collection_of and problem.other_end[stop] not in at
    )
    first, last = 0, max(map(at.__getitem__, collected), default=0)
    for position, stop in enumerate(stops):
        last = max(last, position, at.get(problem.delivery_of.get(stop, stop), 0))
        if position == last:
            yield stops[first : last + 1]
            first = last + 1


def _nearest(pricer: Pricer, origin: int, onward: int | None, vehicle: VehicleType) -> str:
    """The reload place that is least out of the way to `onward`, or to the end for None."""
    problem = pricer.problem
    nodes, distance = np.array(problem.reload_nodes(vehicle)), problem.network_of(vehicle).distance
    onward = problem.end_node(vehicle) if onward is None else onward
    ways = distance(origin, nodes) + (0 if onward is None else distance(nodes, onward))
    return problem.places[nodes[ways.argmin()]].id
