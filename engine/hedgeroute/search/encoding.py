"""Translates between a problem with its conditions and the arrays that the kernels read."""

import math
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from hedgeroute.errors import InputError
from hedgeroute.models.choice import has_deadlines
from hedgeroute.models.credibility import LOAD_TOLERANCE
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.unserved import counted_capacity, counted_demands
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.result import Plan, Route
from hedgeroute.search.layout import MODE, NODE, PARTNER, VEHICLE, Instance
from hedgeroute.search.matrices import by_blocks, nearest_stops
from hedgeroute.search.pricing.load_tables import load_tables
from hedgeroute.search.pricing.time_tables import time_tables
from hedgeroute.search.rules import Rules
from hedgeroute.settings import Level

# A plan inside the search: for each route, the kind of vehicle and the nodes of its stops.
Routes = tuple[tuple[int, tuple[int, ...]], ...]


_NEAR_STOPS, _NEAR_STOPS_TIMED = 12, 30
_MOST_CALLS = 30_000_000
_ENDLESS = 1e12


class Encoding:
    """A *kind* is a vehicle type of the fleet, or one vehicle set aside for a pin."""

    def __init__(self, pricer: Pricer, conditions: Conditions | None = None) -> None:
        self.pricer, self.problem = pricer, pricer.problem
        self.rules = Rules(self.problem, conditions or Conditions())
        self.kinds = self.rules.kinds
        self.depots, self.stop_count = len(self.problem.depots), len(self.problem.stops)
        soft = pricer.settings.time_model == "soft"
        timed = soft or has_deadlines(self.problem) or any(vehicle.max_duration for vehicle in self.kinds)
        time, self.time_tables = time_tables(pricer, timed)
        self.load_tables = load_tables(pricer, self.kinds)
        self._base = self._instance(time, timed, soft)
        self.instance = cache(self._instance_at)
        self.longest_route, self.slots = self._sizes()

        reachable = self._base.nodes["remoteness"][self._base.nodes["remoteness"] < NO_ROAD]
        self.farthest = max(float(reachable.max()), 1e-6)

    def plan(self, routes: Routes, source: str = "") -> Plan:
        places = self.problem.places
        searched = [
            Route(stops=[places[node].id for node in nodes], vehicle_type=self.kinds[kind].name)
            for kind, nodes in sorted(routes, key=lambda route: (route[0], min(route[1])))
        ]
        return Plan(routes=[*self.rules.locked, *searched], source=source)

    def routes(self, plan: Plan) -> Routes:
        """As much of a plan as the problem, the fleet and the conditions still allow."""
        node_of, routes = self.problem.node_of, list[tuple[int, tuple[int, ...]]]()
        free = [vehicle.count if vehicle.count is not None else math.inf for vehicle in self.kinds]
        placed: set[int] = set()
        for route in plan.routes:
            nodes = [node_of[stop] for stop in dict.fromkeys(route.stops) if stop in self.problem.index_of]
            nodes = [node for node in nodes if node not in placed and self._base.nodes["worth"][node]]
            spare = [kind for kind, count in enumerate(free) if count]
            if nodes and spare and len(routes) < self.slots:
                kind = max(spare, key=lambda k: self._suitability(k, nodes, route.vehicle_type))
                nodes = [node for node in nodes if self._base.admits[node, kind]][: self.longest_route]
                if nodes := self.rules.keepable(nodes, placed):
                    free[kind] -= 1
                    placed.update(nodes)
                    routes.append((kind, tuple(nodes)))
        return tuple(routes)

    def _suitability(self, kind: int, nodes: Sequence[int], name: str | None) -> tuple[int, bool, float]:
        return int(self._base.admits[nodes, kind].sum()), self.kinds[kind].name == name, self.kinds[kind].room

    def _instance_at(self, level: Level) -> Instance:
        nodes = self._base.nodes.copy()
        nodes["demand"][self.depots :] = counted_demands(self.pricer, level)
        return self._base._replace(nodes=nodes)

    def _instance(self, time: np.ndarray, timed: bool, soft: bool) -> Instance:
        problem, network = self.problem, self.problem.network
        distance = by_blocks(network.distance, network.size, np.float32)
        if (distance.max() >= NO_ROAD / 100) and ((distance >= NO_ROAD / 100) & (distance < NO_ROAD)).any():
            raise InputError(
                f"Some places are over {NO_ROAD / 100:,.0f} apart. Use a larger unit of distance."
            )
        for one, other in self.rules.avoided:
            distance[one, other] = distance[other, one] = NO_ROAD
        distance_to = distance if network.is_symmetric else np.ascontiguousarray(distance.T)
        neighbours = nearest_stops(distance, distance_to, self.depots)

        nodes, skip = np.zeros(network.size, NODE), bool(self.time_tables.mode["skip"][0])
        nodes["opens"], nodes["closes"] = -_ENDLESS, _ENDLESS
        stops = nodes[self.depots :]
        stops["opens"] = [-_ENDLESS if stop.opens is None else stop.opens for stop in problem.stops]
        stops["closes"] = [_ENDLESS if stop.closes is None else stop.closes for stop in problem.stops]
        stops["service"] = [service.least if skip else service.typical for service in problem.services]
        stops["worth"] = _worths(stop.priority for stop in problem.stops)
        nodes["worth"][self.rules.locked_nodes] = 0
        nodes["remoteness"] = distance[: self.depots].min(0)
        nodes["partners"] = [len(self.rules.partners.get(node, ())) for node in range(network.size)]
        nodes["first_partner"] = np.cumsum(nodes["partners"]) - nodes["partners"]
        partners = [partner for node in sorted(self.rules.partners) for partner in self.rules.partners[node]]

        vehicles = np.zeros(len(self.kinds), VEHICLE)
        for kind, vehicle in enumerate(self.kinds):
            start, end = problem.shift(vehicle)
            vehicles[kind] = (
                problem.depot_node(vehicle),
                len(stops) if vehicle.count is None else min(vehicle.count, len(stops)),
                counted_capacity(self.pricer, vehicle) * (1 + LOAD_TOLERANCE / 2),
                vehicle.fixed_cost,
                vehicle.cost_per_distance,
                start,
                (math.inf if vehicle.shift_end is None else vehicle.shift_end) if soft else end,
                vehicle.max_duration or math.inf,
            )

        loads, admits = self.load_tables.mode[0], self.rules.admits()
        order_matters = skip or soft or any(vehicle.max_duration for vehicle in self.kinds)
        mode = np.zeros(1, MODE)
        mode["depots"], mode["timed"], mode["soft"], mode["penalty_is_cost"] = self.depots, timed, soft, skip
        mode["priced"] = order_matters or loads["belief"] or loads["recourse"]
        mode["partnered"], mode["restricted"] = bool(partners), bool(partners) or not admits.all()
        mode["directed"] = not timed and (loads["recourse"] or not network.is_symmetric)
        mode["tries"] = 3 if order_matters or loads["recourse"] else 1
        mode["near_count"] = min(_NEAR_STOPS_TIMED if timed else _NEAR_STOPS, neighbours.shape[1])
        mode["fleet_size"] = max(0, self.pricer.fleet_size - len(self.rules.locked))
        return Instance(
            mode,
            nodes,
            vehicles,
            distance,
            distance_to,
            time,
            neighbours,
            admits,
            np.array(partners, PARTNER),
        )

    def _sizes(self) -> tuple[int, int]:
        """The most stops on a route, and the most routes."""
        lightest = np.sort(counted_demands(self.pricer, self.pricer.lowest_level)).cumsum()
        fitting = int(np.searchsorted(lightest, self._base.vehicles["capacity"].max(), side="right"))
        longest = min(len(lightest), fitting + 2)
        slots = min(len(lightest), int(self._base.vehicles["count"].sum()), _MOST_CALLS // longest)
        return longest, slots


def _worths(priorities: Iterable[float | None]) -> np.ndarray:
    """Whole numbers, so that shortfalls compare exactly. A required stop outweighs all optional ones."""
    given = np.array([priority or 0.0 for priority in priorities])
    if not given.any():
        return np.ones(len(given))
    unit = max(given[given > 0].min() / 16, given.max() / 1e5)
    optional = np.where(given > 0, np.maximum(1, np.round(given / unit)), 0)
    return np.where(given > 0, optional, optional.sum() + 1)
