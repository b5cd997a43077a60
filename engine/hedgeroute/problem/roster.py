"""The vehicles of a fleet, one by one. Each has an id and a number that last from plan to plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import count, islice

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Route
from hedgeroute.util.errors import InputError

# A type of the morning's fleet, and which of its vehicles, from 1. None is any of them.
Seat = tuple[str, int | None]
# Vehicles that differ in no more than these can trade routes at no cost.
_NO_TRAITS = {"name", "count", "out_of_service", "off_duty", "days", "driver", "zone"}


class Roster:
    """An id is the type's name, and "truck #2" where the type has several vehicles.

    Numbers run through the fleet in its order, from 1. Types without a count take turns after the others. On a day
    under way a vehicle that has left is a type of its own, named by its id, and the numbers are the morning's.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._types = {own.name: own for own in problem.fleet}
        self._morning = {own.name: own for own in (problem.today or problem).fleet}
        self._uncounted = [name for name, own in self._morning.items() if own.count is None]
        self._before: dict[str, int] = {}
        self._counted = 0
        for name, own in self._morning.items():
            if own.count is not None:
                self._before[name] = self._counted
                self._counted += int(_size(own))
        self._set_apart = Counter(name.rpartition(" #")[0] for name in self._types)

    def ids(self, vehicle_type: str) -> Iterator[str]:
        """Those of a type that may go out."""
        return islice(self._ever_more(self._types[vehicle_type]), self._types[vehicle_type].count)

    def may_go_out(self, vehicle: str) -> bool:
        name, nth = (vehicle, 1) if vehicle in self._types else _split(vehicle)
        return name in self._types and self._has(self._types[name], nth)

    def out_of_service(self) -> list[str]:
        return [self._id(name, nth) for name, own in self._types.items() for nth in own.out_of_service]

    def type_of(self, vehicle: str) -> str:
        if not self.may_go_out(vehicle):
            raise InputError(f"The fleet has no vehicle '{vehicle[:60]}' that may go out.")
        return vehicle if vehicle in self._types else _split(vehicle)[0]

    def origin(self, vehicle: str) -> tuple[str, int]:
        """Its type in the morning, and which of that type it is, from 1."""
        return (vehicle, 1) if vehicle in self._morning else _split(vehicle)

    def driver(self, vehicle: str) -> str:
        """Empty where the fleet names none."""
        name, nth = self.origin(vehicle)
        drivers = self._morning[name].drivers if name in self._morning else []
        return drivers[nth - 1] if nth <= len(drivers) else ""

    def known_as(self, vehicle: str) -> str:
        """Its driver, or else its id where the fleet has several types. Empty where its number says as much."""
        return self.driver(vehicle) or (vehicle if len(self._morning) > 1 else "")

    def called(self, name: str) -> frozenset[Seat]:
        """The vehicles with this driver, or else with this id or type. Case does not matter."""
        key = _key(name)
        if key in self._by_driver:
            return frozenset(self._by_driver[key])
        if key in self._by_name:
            return frozenset([(self._by_name[key], None)])
        stem, nth = _split(key)
        is_one = stem in self._by_name and nth <= _size(self._morning[self._by_name[stem]])
        return frozenset([(self._by_name[stem], nth)] if is_one else [])

    def serving(self, zone: str) -> frozenset[Seat]:
        """The vehicles that list this zone."""
        return frozenset(
            (name, None) for name, own in self._morning.items() if _key(zone) in map(_key, own.zone)
        )

    @cached_property
    def usual(self) -> dict[str, frozenset[Seat]]:
        """By id, for the stops that have any: the vehicles of its driver, or else those of its zone."""
        seats = cache(lambda driver, zone: self.called(driver) or self.serving(zone))
        wishes = (stop for stop in self.problem.stops if stop.driver or stop.zone)
        return {stop.id: own for stop in wishes if (own := seats(stop.driver, stop.zone))}

    def away(self, stops: Iterable[str], vehicle: str) -> list[str]:
        """Those of the stops that have a usual vehicle other than this."""
        (name, nth), usual = self.origin(vehicle), self.usual
        own = {(name, nth), (name, None)}
        return [stop for stop in stops if stop in usual and own.isdisjoint(usual[stop])]

    def number(self, vehicle: str) -> int | None:
        """None for one that is beyond the fleet."""
        name, nth = self.origin(vehicle)
        if name in self._uncounted:
            return self._counted + (nth - 1) * len(self._uncounted) + self._uncounted.index(name) + 1
        return (
            self._before[name] + nth if name in self._morning and nth <= _size(self._morning[name]) else None
        )

    def with_number(self, number: int) -> str | None:
        if number > self._counted and self._uncounted:
            turn, which = divmod(number - self._counted - 1, len(self._uncounted))
            return self._id(self._uncounted[which], turn + 1)
        for name, before in self._before.items():
            if 0 < number - before <= _size(self._morning[name]):
                return self._id(name, number - before)
        return None

    def seated(self, routes: Sequence[Route]) -> list[str]:
        """A vehicle for each route: the one that it names if that is of its type and free, or else the next one."""
        claims: dict[str, int] = {}
        for position, route in enumerate(routes):
            if route.vehicle and route.vehicle_type in self._types:
                name, nth = (
                    (route.vehicle, 1) if route.vehicle == route.vehicle_type else _split(route.vehicle)
                )
                if name == route.vehicle_type and self._has(self._types[name], nth):
                    claims.setdefault(self._id(name, nth), position)
        seats = {position: vehicle for vehicle, position in claims.items()}
        free: dict[str, Iterator[str]] = {}
        for position, route in enumerate(routes):
            if position not in seats:
                own = self._types.get(route.vehicle_type or "", self.problem.fleet[0])
                others = free.setdefault(own.name, self._ever_more(own))
                seats[position] = next(vehicle for vehicle in others if vehicle not in claims)
        return [seats[position] for position in range(len(routes))]

    def vehicles(self, routes: Sequence[Route]) -> list[str]:
        """Like `seated`, but a plan that names all its vehicles is believed, though some may have gone since."""
        named = [route.vehicle for route in routes if route.vehicle]
        return named if len(set(named)) == len(routes) else self.seated(routes)

    def numbers(self, vehicles: Iterable[str]) -> list[int]:
        """Those that are beyond the fleet count on from the last."""
        known = [self.number(vehicle) for vehicle in vehicles]
        further = count(max(self._counted, 0, *filter(None, known)) + 1)
        return [number or next(further) for number in known]

    @cached_property
    def kinds(self) -> dict[str, int]:
        """By a type's name, a number that it shares with the types that can trade routes with it."""
        lists = {frozenset(stop.vehicle_types) for stop in self.problem.stops if stop.vehicle_types}
        known: dict[object, int] = {}
        kinds = {}
        for name, own in self._types.items():
            traits = name if own.underway else own.model_dump_json(exclude=_NO_TRAITS)
            kinds[name] = known.setdefault((traits, tuple(name in one for one in lists)), len(known))
        return kinds

    @cached_property
    def _by_driver(self) -> dict[str, list[Seat]]:
        seats = defaultdict[str, list[Seat]](list)
        for name, own in self._morning.items():
            for nth, driver in enumerate(own.drivers, 1):
                if driver and nth <= max(_size(own), 1):
                    seats[_key(driver)].append((name, nth if _size(own) > 1 else None))
        return dict(seats)

    @cached_property
    def _by_name(self) -> dict[str, str]:
        return {_key(name): name for name in self._morning}

    def _id(self, name: str, nth: int) -> str:
        own = self._morning.get(name) or self._types[name]
        return name if nth == 1 and _size(own) <= 1 else f"{name} #{nth}"

    def _has(self, own: VehicleType, nth: int) -> bool:
        vehicle = self._id(own.name, nth)
        is_another = vehicle != own.name and vehicle in self._types
        is_counted = own.count != 0 and nth <= _size(own) + self._set_apart[own.name]
        return is_counted and not is_another and nth not in own.out_of_service

    def _ever_more(self, own: VehicleType) -> Iterator[str]:
        """It goes on past the count, since a plan may need more vehicles than there are."""
        ids = (self._id(own.name, nth) for nth in count(1) if nth not in own.out_of_service)
        return (vehicle for vehicle in ids if vehicle == own.name or vehicle not in self._types)


def route_numbers(problem: Problem, plan: Plan) -> list[int]:
    """For each route, the number by which everyone knows it: that of its vehicle."""
    roster = Roster(problem)
    return roster.numbers(roster.vehicles(plan.routes))


def numbered(problem: Problem, plan: Plan) -> dict[int, Route]:
    """The routes by their numbers, the lowest first."""
    return dict(sorted(zip(route_numbers(problem, plan), plan.routes, strict=True), key=lambda pair: pair[0]))


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def _size(own: VehicleType) -> float:
    return math.inf if own.count is None else own.count + len(own.out_of_service) + own.off_duty


def _split(vehicle: str) -> tuple[str, int]:
    name, _, nth = vehicle.rpartition(" #")
    return (name, int(nth)) if nth.isdecimal() and len(nth) < 10 and int(nth) else (vehicle, 1)
