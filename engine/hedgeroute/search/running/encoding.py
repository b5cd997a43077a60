"""Translates between a problem with its conditions and the arrays that the kernels read."""

import math
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.route.sequence import may_follow, rank_of
from hedgeroute.problem.settings import Level
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.search.kernel.layout import Instance
from hedgeroute.search.kernel.workday.layout import Workday
from hedgeroute.search.kernel.workday.tables import has_workday, workday_at
from hedgeroute.search.pricing.load_tables import load_tables
from hedgeroute.search.pricing.overflow_tables import Overflows, overflows
from hedgeroute.search.pricing.time_tables import played_time_tables, time_tables
from hedgeroute.search.pricing.times import TimeTables
from hedgeroute.search.running.instance import (
    MOST_TRIES,
    can_be_late,
    can_overflow,
    has_open_end,
    instance_of,
    is_timed,
    ways_of,
)
from hedgeroute.search.running.requests import pair_nodes, whole_requests
from hedgeroute.search.running.rules import Rules

# A plan inside the search: for each route, the kind of vehicle and the nodes of its stops and reloads.
Routes = tuple[tuple[int, tuple[int, ...]], ...]

_MOST_LINKS = 30_000_000


class Encoding:
    """A *kind* is a vehicle type of the fleet, or one vehicle set aside for a pin or for its usual stops."""

    def __init__(self, pricer: Pricer, conditions: Conditions | None = None) -> None:
        self.pricer, self.problem = pricer, pricer.problem
        self.rules = Rules(self.problem, conditions or Conditions(), pricer.settings.weighs_tidiness)
        self.kinds = self.rules.kinds
        self.depots, self.stop_count = len(self.problem.depots), len(self.problem.stops)
        self.stop_nodes = range(self.depots, self.depots + self.stop_count)
        self.has_workday = has_workday(self.problem, pricer.settings)
        self.can_overflow = can_overflow(self.problem)
        self.can_be_late = can_be_late(self.problem, pricer.settings)
        times, self.time_tables = time_tables(
            pricer, is_timed(pricer), has_open_end(self.kinds), ways_of(self.problem)
        )
        self.load_tables = load_tables(pricer, self.kinds)
        self._base = instance_of(
            pricer, self.rules, times, self.load_tables.mode[0], self.time_tables.mode[0]
        )
        self.is_clocked = bool(self._base.mode["clocked"][0])
        self.is_paired = bool(self._base.mode["paired"][0])
        self.instance, self.workday = cache(self._instance_at), cache(self._workday_at)
        self.aimed_instance = cache(self._aimed_instance)
        self.longest_route, self.slots = self._sizes()

        reachable = self._base.nodes["remoteness"][self._base.nodes["remoteness"] < NO_ROAD]
        self.farthest = max(float(reachable.max()), 1e-6)
        self.pace = self._pace()

    @cached_property
    def is_away(self) -> NDArray[np.bool_]:
        return self.rules.is_away()

    @cached_property
    def overflows(self) -> Overflows:
        return overflows(
            self.pricer, self.kinds, np.array([self._overflow_prices(kind) for kind in self.kinds])
        )

    @cached_property
    def played_times(self) -> TimeTables:
        return played_time_tables(self.pricer, has_open_end(self.kinds), ways_of(self.problem))

    def in_sequence(self, path: tuple[int, ...]) -> tuple[int, ...]:
        """Without its first and last stops, if they are not where they belong."""
        if not self._base.mode["sequenced"][0]:
            return path
        stops = {node: self.problem.stops[node - self.depots] for node in self.stops_of(path)}
        if all(may_follow(*pair) for pair in pairwise(stops.values())):
            return path
        return self._with_only(path, {node for node, stop in stops.items() if not rank_of(stop)})

    def whole(self, path: tuple[int, ...]) -> tuple[int, ...]:
        """Without the ends of the pairs that it parts."""
        if not self.is_paired:
            return path
        return self._with_only(path, whole_requests(self._base.requests, self.stop_nodes, path))

    def stops_of(self, path: Iterable[int]) -> list[int]:
        return [node for node in path if node in self.stop_nodes]

    def are_stops(self, nodes: NDArray[Any]) -> NDArray[np.bool_]:
        return (nodes >= self.stop_nodes.start) & (nodes < self.stop_nodes.stop)

    def minutes(self, origins: Any, destinations: Any, way: int = 0) -> Any:
        """Travel times as the search counts them. The first two arguments broadcast."""
        driven = self._base.variant(way)
        if pace := driven.pace[0]:
            return pace * driven.distance[origins, destinations]
        return driven.time[origins, destinations]

    def plan(self, routes: Routes, source: str = "") -> Plan:
        places = self.problem.places
        searched = [
            Route.along(self.problem, [places[node].id for node in path], self.kinds[kind].name)
            for kind, path in sorted(routes, key=lambda route: (route[0], min(self.stops_of(route[1]))))
        ]
        return Plan(routes=[*self.rules.locked, *searched], source=source)

    def routes(self, plan: Plan) -> Routes:
        """As much of a plan as the problem, the fleet and the conditions still allow. A task mends its reloads."""
        node_of, routes = self.problem.node_of, list[tuple[int, tuple[int, ...]]]()
        free = self._base.vehicles["count"].copy()
        names, rooms = (
            np.array([kind.name for kind in self.kinds], object),
            np.array([kind.room for kind in self.kinds]),
        )
        is_wanted = (self._base.nodes["worth"] > 0) | (self._base.nodes["prize"] > 0)
        collections, deliveries = pair_nodes(self.problem)
        is_wanted[deliveries] = is_wanted[collections]
        placed: set[int] = set()
        for route in plan.routes:
            path = [node_of[place] for place in route.path if place in node_of]
            stops = [node for node in dict.fromkeys(path) if node not in placed and is_wanted[node]]
            if stops and free.any() and len(routes) < self.slots:
                admitted = self._base.admits[stops].sum(axis=0)
                is_another = [self.rules.seats.get(kind) != route.vehicle for kind in range(len(names))]
                is_aside = [kind in self.rules.seats for kind in range(len(names))]
                seat = np.multiply(is_another, np.add(is_aside, 1)) * self.pricer.settings.weighs_tidiness
                kind = int(np.lexsort((seat, -rooms, names != route.vehicle_type, -admitted, free == 0))[0])
                stops = [node for node in stops if self._base.admits[node, kind]][: self.longest_route]
                kept = self.whole(self._with_only(path, set(self.rules.keepable(stops, placed))))
                if stops := self.stops_of(kept):
                    free[kind] -= 1
                    placed.update(stops)
                    routes.append((kind, kept))
        return tuple(routes)

    def _with_only(self, path: Sequence[int], stops: set[int]) -> tuple[int, ...]:
        """The path with these stops, once each, and no two reloads in a row."""
        kept: list[int] = []
        for node in path:
            if node in stops:
                stops.remove(node)
                kept.append(node)
            elif node not in self.stop_nodes and self._base.mode["reloading"][0]:
                kept[len(kept) - bool(kept and kept[-1] not in self.stop_nodes) :] = [node]
        return tuple(kept)

    def _instance_at(self, level: Level) -> Instance:
        nodes = self._base.nodes.copy()
        nodes["demand"][self.stop_nodes] = self.pricer.loads.counted_demands(level)
        requests, (collections, deliveries) = self._base.requests.copy(), pair_nodes(self.problem)
        amounts = self.pricer.loads.counted_collections(level)[collections - self.depots, 0]
        requests["change"][collections], requests["change"][deliveries] = amounts, -amounts
        return self._base.replace(nodes=nodes, requests=requests)

    def _aimed_instance(self, level: Level, sifts: bool) -> Instance:
        """For a task with an `Aim`, whose time penalty is the mean cost of its trouble."""
        instance = self.instance(level)
        mode, nodes = instance.mode.copy(), instance.nodes.copy()
        mode["priced"], mode["penalty_is_cost"], mode["refits"] = True, True, False
        mode["tries"] = MOST_TRIES if self.can_be_late else mode["tries"] if self.has_workday else 1
        is_room = all(self.pricer.loads.counted_capacity(kind) == kind.room for kind in self.kinds)
        if sifts and self.can_overflow and is_room:
            demands = nodes["demand"][self.depots :][: self.stop_count]
            if self.overflows.usual.sum() > demands.sum():
                np.maximum(demands, self.overflows.usual, out=demands)
        return instance.replace(mode=mode, nodes=nodes)

    def _overflow_prices(self, vehicle: VehicleType) -> NDArray[np.float64]:
        """By node: the way to the nearest reload and back, the wages meanwhile, and the user's price."""
        way = self.problem.networks.index(self.problem.network_of(vehicle))
        problem, distance = self.problem, self._base.variant(way).distance
        nodes, places = np.arange(len(problem.places)), np.array(problem.reload_nodes(vehicle))
        ways = distance[nodes[:, None], places] + distance[places, nodes[:, None]]
        refuges = places[ways.argmin(axis=1)]
        prices = self.pricer.settings.overflow_price + vehicle.cost_per_distance * ways.min(axis=1).astype(
            float
        )
        if vehicle.cost_per_hour:
            minutes = self.minutes(nodes, refuges, way) + self.minutes(refuges, nodes, way)
            prices += vehicle.cost_per_hour / 60 * (minutes + self._base.nodes["service"][refuges])
        return prices

    def _workday_at(self, level: Level, sifts: bool = False) -> Workday:
        instance = self.aimed_instance(level, True) if sifts else self.instance(level)
        return workday_at(self.pricer, self.kinds, instance, level)

    def _sizes(self) -> tuple[int, int]:
        """The most stops on a route, and the most routes."""
        vehicles = self._base.vehicles
        lightest = np.sort(self.pricer.loads.counted_demands(self.pricer.lowest_level)).cumsum()
        fitting = np.searchsorted(
            lightest, (vehicles["capacity"] * vehicles["max_trips"]).max(), side="right"
        )
        longest = min(len(lightest), int(fitting) + 2)
        return longest, min(len(lightest), int(vehicles["count"].sum()), _MOST_LINKS // longest)

    def _pace(self) -> float:
        """Minutes for each unit of distance, between neighbours. 0 where time does not count."""
        if not self._base.mode["timed"][0]:
            return 0.0
        legs = np.array(self.stop_nodes)[:, None], self._base.neighbours[self.stop_nodes, :5]
        ways = range(len(self.problem.networks))
        minutes = np.array([self.minutes(*legs, way) for way in ways])
        lengths = np.array([self._base.variant(way).distance[legs] for way in ways])
        roads = lengths < NO_ROAD
        return float(minutes[roads].sum() / (lengths[roads].sum() or math.inf))
