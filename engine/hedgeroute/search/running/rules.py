"""The planner's conditions in the search's terms."""

from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from hedgeroute.problem.conditions import Conditions, Pin
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Route
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.route.sequence import may_follow
from hedgeroute.search.running.requests import pair_nodes
from hedgeroute.util.errors import InputError


class Rules:
    """A pin becomes a kind of vehicle with a count of one. A locked route stays out of the search.

    With `by_driver`, so does each of several like vehicles that is some stop's usual one. `seats` has the ids of
    the vehicles that are set aside, by kind.
    """

    def __init__(self, problem: Problem, conditions: Conditions, by_driver: bool = False) -> None:
        self.problem, self.pins = problem, conditions.pins
        self.seats: dict[int, str] = {}
        self.kinds: list[VehicleType] = list(problem.fleet)
        self.locked: list[Route] = []
        self.locked_nodes: list[int] = []
        self._pinned: dict[int, int] = {}
        self.avoided = [
            (self._node(one, True), self._node(other, True)) for one, other in conditions.avoid_arcs
        ]
        named = Counter(pin.vehicle for pin in conditions.pins if pin.vehicle and pin.stops)
        if twice := [vehicle for vehicle, times in named.items() if times > 1]:
            raise InputError(f"Two pins name '{twice[0]}'. Put their stops in one.")
        for pin in conditions.pins:
            if pin.stops:
                self._pin(pin)
        if by_driver:
            self._set_drivers_aside(named.keys())
        self.partners: dict[int, list[tuple[int, bool]]] = defaultdict(list)
        self._pair(conditions)

    def admits(self) -> NDArray[np.bool_]:
        admits = np.ones((len(self.problem.places), len(self.kinds)), bool)
        for node, stop in enumerate(self.problem.stops, len(self.problem.depots)):
            if stop.vehicle_types or stop.skills:
                admits[node] = [vehicle.may_serve(stop) for vehicle in self.kinds]
        for node, kind in self._pinned.items():
            admits[node] &= np.arange(len(self.kinds)) == kind
        problem, (collections, deliveries) = self.problem, pair_nodes(self.problem)
        admits[collections] = admits[deliveries] = admits[collections] & admits[deliveries]
        backwards = [pair for pair in problem.pairs if not may_follow(*map(problem.stop, pair))]
        for stops in (problem.broken_pair_of, *backwards):
            admits[[problem.node_of[stop] for stop in stops]] = False
        return admits

    def is_away(self) -> NDArray[np.bool_]:
        """By node and kind. Empty where no stop has a usual vehicle."""
        roster, node_of = Roster(self.problem), self.problem.node_of
        is_away = np.zeros((len(node_of) if roster.usual else 0, len(self.kinds)), bool)
        for kind, own in enumerate(self.kinds if roster.usual else ()):
            others = (vehicle for vehicle in roster.ids(own.name) if vehicle not in self.seats.values())
            vehicle = self.seats.get(kind) or next(others, own.name)
            is_away[[node_of[stop] for stop in roster.away(roster.usual, vehicle)], kind] = True
        return is_away

    def keepable(self, route: list[int], elsewhere: set[int]) -> list[int]:
        """The stops of a route that can stay on it, given those already on other routes."""
        kept: list[int] = []
        for node in route:
            partners = self.partners.get(node, ())
            if all(
                other in route and other not in elsewhere if same else other not in kept
                for other, same in partners
            ):
                kept.append(node)
        return kept

    def _node(self, place: str, depot_too: bool = False) -> int:
        if place not in (self.problem.node_of if depot_too else self.problem.index_of):
            raise InputError(f"A condition names '{place}', which is no customer.")
        return self.problem.node_of[place]

    def _set_drivers_aside(self, pinned: Collection[str]) -> None:
        roster = Roster(self.problem)
        for name, nth in sorted({seat for seats in roster.usual.values() for seat in seats if seat[1]}):
            vehicle = f"{name} #{nth}"
            if vehicle not in pinned and roster.may_go_out(vehicle) and roster.type_of(vehicle) == name:
                kind = self.problem.fleet.index(self.problem.vehicle_type(name))
                if (own := self.kinds[kind]).count != 0:
                    self.kinds[kind], self.seats[len(self.kinds)] = (
                        own.replace(count=own.count and own.count - 1),
                        vehicle,
                    )
                    self.kinds.append(own.replace(count=1))

    def _pin(self, pin: Pin) -> None:
        vehicle = self.problem.vehicle_type(
            Roster(self.problem).type_of(pin.vehicle) if pin.vehicle else pin.vehicle_type
        )
        kind = self.problem.fleet.index(vehicle)
        count = self.kinds[kind].count
        if count == 0:
            raise InputError(
                f"More vehicles of type '{vehicle.name}' are pinned than the {vehicle.count} in the fleet."
            )
        self.kinds[kind] = vehicle.replace(count=count and count - 1)
        for stop in pin.stops:
            node, label = self._node(stop), self.problem.stop(stop).label
            if node in self._pinned or node in self.locked_nodes:
                raise InputError(f"{label} is pinned twice.")
            if not vehicle.may_serve(self.problem.stop(stop)):
                raise InputError(
                    f"{label} is pinned to a vehicle of type '{vehicle.name}', which may not serve it."
                )
            if pin.locked:
                self.locked_nodes.append(node)
            else:
                self._pinned[node] = len(self.kinds)
        if pin.locked:
            self.locked.append(Route(stops=pin.stops, reloads=pin.reloads, vehicle_type=vehicle.name))
        else:
            self.seats |= {len(self.kinds): pin.vehicle} if pin.vehicle else {}
            self.kinds.append(vehicle.replace(count=1))

    def _pair(self, conditions: Conditions) -> None:
        groups: dict[int, frozenset[int]] = {}
        for pair in (*self.problem.pairs, *conditions.together):
            joined = frozenset().union(*(groups.get(node, {node}) for node in map(self._node, pair)))
            groups |= dict.fromkeys(joined, joined)
        places = self.problem.places
        vehicle_of: dict[int, object] = dict(self._pinned)
        vehicle_of |= {
            self.problem.node_of[stop]: route.stops for route in self.locked for stop in route.stops
        }
        for group in set(groups.values()):
            fixed = {vehicle_of[node] for node in group if node in vehicle_of}
            locked = group.intersection(self.locked_nodes)
            if len(fixed) > 1 or (locked and locked != group):
                names = " and ".join(places[node].label for node in sorted(group))
                raise InputError(
                    f"{names} are to stay together, but a pin or a locked route keeps them apart."
                )
            requests = set(map(self._request, group))
            for node in requests:
                self.partners[node] += [(other, True) for other in sorted(requests - {node})]
            for node in group:
                if fixed and not locked:
                    self._pinned[node] = next(self._pinned[other] for other in group if other in self._pinned)
        for pair in conditions.apart:
            one, other = map(self._node, pair)
            if other in groups.get(one, {one}) or vehicle_of.get(one, -1) == vehicle_of.get(other, -2):
                raise InputError(
                    f"{places[one].label} and {places[other].label} cannot be both together and apart."
                )
            self.partners[self._request(one)].append((self._request(other), False))
            self.partners[self._request(other)].append((self._request(one), False))

    def _request(self, node: int) -> int:
        """The first stop of the node's request."""
        stop = self.problem.places[node].id
        return self.problem.node_of[self.problem.collection_of.get(stop, stop)]
