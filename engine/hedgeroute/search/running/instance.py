"""Builds the arrays of an `Instance` from a problem and its conditions."""

import math
from collections.abc import Iterable, Sequence
from functools import partial, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from hedgeroute.jit.bundle import Variants
from hedgeroute.models.demand.grid import Floats
from hedgeroute.models.demand.loads import LOAD_TOLERANCE
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import LAST_STOP, VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.route.sequence import rank_of
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.problem.uncertainty import has_deadlines, has_uncertain_demands, has_uncertain_times
from hedgeroute.search.kernel.layout import MODE, NODE, PARTNER, PERIOD, VEHICLE, WINDOW, Instance, Records
from hedgeroute.search.kernel.workday.tables import has_workday
from hedgeroute.search.pricing.time_tables import CountedTimes
from hedgeroute.search.running.matrices import by_blocks, nearest_stops
from hedgeroute.search.running.requests import as_requests
from hedgeroute.search.running.rules import Rules
from hedgeroute.util.errors import InputError

MOST_TRIES = 3
_NEAR_STOPS, _NEAR_STOPS_TIMED = 12, 30
# A minute of waiting between two stops sets them as far apart as so many minutes of driving.
_WAITING = 0.04
_ENDLESS = 1e12
_ALIKE = ("way", "depot", "finish", "start", "end")
# Distances are kept in single precision, which must not shut out a route that is exactly as long as it may be.
_SINGLE_ROUNDING = 1e-7


def is_timed(pricer: Pricer) -> bool:
    fleet = pricer.problem.fleet
    by_the_clock = any(
        v.max_duration or v.is_paid_by_time or (v.break_length and v.break_to is not None) for v in fleet
    )
    settings = pricer.settings
    return (
        settings.time_model == "soft"
        or settings.weighs_hours
        or has_deadlines(pricer.problem)
        or by_the_clock
    )


def can_overflow(problem: Problem) -> bool:
    """On a simulated day."""
    has_limit = any(min(problem.capacities(vehicle)) < math.inf for vehicle in problem.fleet)
    return has_limit and has_uncertain_demands(problem)


def can_be_late(problem: Problem, settings: Settings) -> bool:
    """On a simulated day with no overflow."""
    has_limit = has_deadlines(problem) or any(vehicle.max_duration for vehicle in problem.fleet)
    return has_limit and (has_uncertain_times(problem) or settings.time_model == "soft")


def has_open_end(kinds: Iterable[VehicleType]) -> bool:
    return any(vehicle.end == LAST_STOP for vehicle in kinds)


def ways_of(problem: Problem) -> list[VehicleType]:
    """A vehicle for each way of travelling, in the order of `problem.networks`."""
    return list({problem.network_of(vehicle): vehicle for vehicle in problem.fleet}.values())


def _distances(pricer: Pricer, rules: Rules) -> list[tuple[Any, Any]]:
    """For each way of travelling, its matrix and that transposed. Ways that differ only in speed share them."""
    problem, open_end, made = pricer.problem, has_open_end(rules.kinds), {}
    networks = [problem.network_of(way.replace(speed_factor=1.0)) for way in ways_of(problem)]
    for network in dict.fromkeys(networks):
        distance = by_blocks(network.distance, network.size, np.float32, open_end, pricer.settings.workers)
        if (distance.max() >= NO_ROAD / 100) and ((distance >= NO_ROAD / 100) & (distance < NO_ROAD)).any():
            raise InputError(
                f"Some places are over {NO_ROAD / 100:,.0f} apart. Use a larger unit of distance."
            )
        for one, other in rules.avoided:
            distance[one, other] = distance[other, one] = NO_ROAD
        made[network] = distance, distance if network.is_symmetric else np.ascontiguousarray(distance.T)
    return [made[network] for network in networks]


def instance_of(
    pricer: Pricer, rules: Rules, counted: Sequence[CountedTimes], load_mode: Any, time_mode: Any
) -> Instance:
    """Without demands, which depend on the level. Each way's `counted` times and the modes are the models'."""
    problem, distances = pricer.problem, _distances(pricer, rules)
    timed, workday, threads = is_timed(pricer), has_workday(problem, pricer.settings), pricer.settings.workers
    is_symmetric = all(network.is_symmetric for network in problem.networks)
    # Places are as near each other as the best way of travelling makes them.
    distance = reduce(np.minimum, {id(own): own for own, _ in distances}.values())
    distance_to = distances[0][1] if distance is distances[0][0] else distance.T

    by_a_model = pricer.settings.time_model != "typical" and timed
    nodes, windows = _nodes(problem, len(distance), workday, counted[0].services)
    estranged = partial(_apart_by_windows, nodes, counted) if timed else None
    neighbours = nearest_stops(
        distance, distance_to, len(problem.depots), len(problem.stops), threads, estranged
    )
    nodes["worth"][rules.locked_nodes] = nodes["prize"][rules.locked_nodes] = 0
    requests = as_requests(problem, nodes)
    nodes["remoteness"] = distance[: len(problem.depots)].min(0)
    nodes["partners"] = [len(rules.partners.get(node, ())) for node in range(len(nodes))]
    nodes["first_partner"] = np.cumsum(nodes["partners"]) - nodes["partners"]
    partners = [partner for node in sorted(rules.partners) for partner in rules.partners[node]]
    vehicles = np.zeros(len(rules.kinds), VEHICLE)
    admits = np.pad(rules.admits(), ((0, len(nodes) - len(problem.places)), (0, 0)), constant_values=True)
    for row, vehicle in zip(vehicles, rules.kinds, strict=True):
        _describe(row, pricer, vehicle)

    mode = np.zeros(1, MODE)
    mode["depots"], mode["stops"] = len(problem.depots), len(problem.stops)
    mode["timed"], mode["clocked"] = timed, timed and not workday
    mode["soft"], mode["penalty_is_cost"] = time_mode["soft"], time_mode["skip"]
    mode["priced"] = by_a_model or load_mode["belief"] or load_mode["recourse"]
    mode["partnered"], mode["restricted"] = bool(partners), bool(partners) or not admits.all()
    mode["symmetric"] = is_symmetric and all(np.array_equal(times.legs, times.legs.T) for times in counted)
    mode["paired"], mode["several_ways"] = len(requests) > 0, len(distances) > 1
    traits = np.column_stack([*(vehicles[name] for name in _ALIKE), np.packbits(admits, axis=0).T])
    families, vehicles["family"] = np.unique(traits, axis=0, return_inverse=True)
    mode["refits"] = len(families) < len(vehicles) and not (workday or mode["priced"][0] or len(requests))
    mode["prized"], mode["sequenced"] = nodes["prize"].any(), nodes["rank"].any()
    mode["reloading"] = reloading = (vehicles["max_trips"] > 1).any() or vehicles["ends_empty"].any()
    one_way = load_mode["recourse"] or not is_symmetric or reloading or pricer.loads.cargo.has_pickups
    in_order = timed and (not workday or any(stop.windows[-1][1] < math.inf for stop in problem.stops))
    mode["directed"] = not in_order and (one_way or (vehicles["finish"] != vehicles["depot"]).any())
    traffic = _periods(problem.travel.traffic)
    is_rough = len(windows) or len(traffic) or vehicles["break_length"].any()
    mode["tries"] = MOST_TRIES if by_a_model or load_mode["recourse"] or is_rough else 1
    mode["near_count"] = min(_NEAR_STOPS_TIMED if timed else _NEAR_STOPS, neighbours.shape[1])
    mode["fleet_size"] = max(0, pricer.fleet_size - len(rules.locked))
    first, *others = (
        {"distance": own, "distance_to": back, "time": times.legs, "pace": np.array([times.pace], float)}
        for (own, back), times in zip(distances, counted, strict=True)
    )
    tables = neighbours, admits, np.array(partners, PARTNER), windows, traffic, requests
    own = first["distance"], first["distance_to"], first["time"], first["pace"]
    return Instance(mode, nodes, vehicles, *own, *tables, Variants(tuple(others)))


def _apart_by_windows(
    nodes: Records, counted: Sequence[CountedTimes], rows: slice, others: Any, lengths: Any
) -> Any:
    """Stops count as farther apart when the windows make one a poor stop to follow the other (Vidal et al. 2013)."""
    own, roads = np.arange(len(nodes))[rows, None], lengths < NO_ROAD
    minutes = reduce(
        np.minimum, (way.pace * lengths if way.pace else way.legs[own, others] for way in counted)
    )
    speed = lengths[roads].sum() / (minutes[roads].sum() or math.inf)
    opens, closes, service = (np.ascontiguousarray(nodes[name]) for name in ("opens", "closes", "service"))

    def lost(first: Any, second: Any) -> Any:
        lead = service[first] + minutes
        waiting, lateness = opens[second] - closes[first] - lead, opens[first] + lead - closes[second]
        return np.maximum(np.maximum(_WAITING * waiting, lateness), 0)

    return np.where(roads, lengths + speed * np.fmin(lost(own, others), lost(others, own)), math.inf)


def _nodes(problem: Problem, count: int, workday: bool, services: Floats) -> tuple[Records, Records]:
    """The nodes, and the windows of those that have several. Only a working day calls at a depot in its hours."""
    nodes, first = np.zeros(count, NODE), 0 if workday else len(problem.depots)
    nodes["opens"], nodes["closes"], nodes["release"] = -_ENDLESS, _ENDLESS, -math.inf
    places = nodes[first : len(problem.places)]
    hours = [place.windows for place in problem.places[first:]]
    places["opens"] = [max(windows[0][0], -_ENDLESS) for windows in hours]
    places["closes"] = [min(windows[-1][1], _ENDLESS) for windows in hours]
    places["windows"] = [len(windows) * (len(windows) > 1) for windows in hours]
    places["first_window"] = np.cumsum(places["windows"]) - places["windows"]
    places["least_service"] = [problem.service_at(node).least for node in range(first, len(problem.places))]
    places["service"] = services[first:]

    stops = nodes[len(problem.depots) :][: len(problem.stops)]
    stops["worth"] = _worths((stop.priority or 0.0, stop.is_optional) for stop in problem.stops)
    stops["worth"][[stop.overdue for stop in problem.stops]] = stops["worth"].sum() + 1
    stops["prize"] = [stop.prize or 0.0 for stop in problem.stops]
    stops["rank"] = list(map(rank_of, problem.stops))
    stops["release"] = [-math.inf if stop.release is None else stop.release for stop in problem.stops]
    return nodes, np.array([window for windows in hours if len(windows) > 1 for window in windows], WINDOW)


def _worths(stops: Iterable[tuple[float, bool]]) -> Any:
    """From each stop's priority and whether it is optional.

    Whole numbers, so that shortfalls compare exactly. A required stop outweighs all optional ones.
    """
    given, is_optional = np.array(list(stops)).T
    if not given.any():
        return 1 - is_optional
    unit = max(given[given > 0].min() / 16, given.max() / 1e5)
    optional = np.where(given > 0, np.maximum(1, np.round(given / unit)), 0)
    return np.where(is_optional, optional, optional.sum() + 1)


def _describe(row: Any, pricer: Pricer, vehicle: VehicleType) -> None:
    problem, stops = pricer.problem, len(pricer.problem.stops)
    end = problem.end_node(vehicle)
    row["depot"], row["finish"] = problem.depot_node(vehicle), len(problem.places) if end is None else end
    row["way"] = problem.networks.index(problem.network_of(vehicle))
    row["start"], row["end"] = problem.shift(vehicle)
    row["capacity"] = pricer.loads.counted_capacity(vehicle) * (1 + LOAD_TOLERANCE / 2)
    row["fixed_cost"], row["distance_cost"] = vehicle.fixed_cost, vehicle.cost_per_distance
    row["minute_cost"], row["overtime_cost"] = vehicle.cost_per_hour / 60, vehicle.overtime_per_hour / 60
    row["ends_empty"], row["break_always"] = vehicle.ends_empty, vehicle.break_always
    row["part_loaded"] = any(vehicle.carrying.get(name) for name in problem.measures)
    row["max_trips"] = min(vehicle.most_trips, stops + 1)
    for field, otherwise in (
        ("max_duration", math.inf),
        ("max_distance", math.inf),
        ("overtime_after", math.inf),
        ("break_length", 0.0),
        ("break_from", -math.inf),
        ("break_to", math.inf),
    ):
        row[field] = otherwise if getattr(vehicle, field) is None else getattr(vehicle, field)
    for field in ("count", "max_stops"):
        row[field] = stops if getattr(vehicle, field) is None else min(getattr(vehicle, field), stops)
    row["max_distance"] *= 1 + _SINGLE_ROUNDING
    if row["start"] > problem.depots[row["depot"]].windows[0][1]:
        row["count"] = 0


def _periods(traffic: Iterable[tuple[float, float]]) -> Records:
    changes = sorted(dict(traffic).items())
    changes = [(-math.inf, 1.0), *changes, (math.inf, 1.0)] if changes else []
    return np.array([(begins, ends, factor) for (begins, factor), (ends, _) in pairwise(changes)], PERIOD)
