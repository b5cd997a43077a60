"""Everything that a plan is made for."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, Self

from pydantic import model_validator

from hedgeroute.problem.fleet import LAST_STOP, VehicleType
from hedgeroute.problem.journal import Past, Today
from hedgeroute.problem.network import Network, travel_by
from hedgeroute.problem.pairs import BrokenPair, Pair, linked
from hedgeroute.problem.places import DayKind, Depot, Place, ReloadPlace, Stop, is_one_set
from hedgeroute.problem.quantity import MASS_TOLERANCE, Quantity, parse_template
from hedgeroute.problem.travel import Mode, ModeTravel, Travel
from hedgeroute.problem.week import Week
from hedgeroute.util.errors import InputError
from hedgeroute.util.record import Record, added


class Day(NamedTuple):
    """A kind of day in full: for each of its cases, a demand for every stop."""

    mass: float
    cases: tuple[tuple[Quantity, ...], ...]


class Problem(Record):
    """Stops keep the numbers of their file; `demands` and `services` give them with the templates applied.

    `measure_units` has the unit of each further measure. `not_planned` says, a sentence each, what the user's files
    hold that looks like a rule and that no plan keeps.
    """

    name: str = ""
    geographic: bool = False
    depots: tuple[Depot, ...]
    stops: tuple[Stop, ...]
    fleet: tuple[VehicleType, ...] = (VehicleType(),)
    travel: Travel = Travel()
    demand_as: str | None = None
    service_as: str | None = None
    travel_as: str | None = None
    day_kinds: tuple[DayKind, ...] = ()
    currency: str = ""
    load_unit: str = ""
    reloads: tuple[ReloadPlace, ...] = added(())
    measure_units: dict[str, str] = added({})
    not_planned: tuple[str, ...] = added(())
    past: Past = added(Past())
    today: Today | None = added(None)
    week: Week | None = added(None)

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """Depots, then stops, then reload places. A place's position here is its node number."""
        return self.depots + self.stops + self.reloads

    @cached_property
    def node_of(self) -> dict[str, int]:
        return {place.id: node for node, place in enumerate(self.places)}

    @cached_property
    def index_of(self) -> dict[str, int]:
        """A stop's position in `stops`, `demands` and `services`."""
        return {stop.id: index for index, stop in enumerate(self.stops)}

    @cached_property
    def network(self) -> Network:
        """For the usual way of travelling. A vehicle's legs come from `network_of`."""
        return Network(self.places, self.travel, self.geographic, self.travel_as)

    def mode_of(self, vehicle: VehicleType) -> Mode:
        return self.travel.mode(vehicle.profile, vehicle.tonnes, vehicle.metres)

    def network_of(self, vehicle: VehicleType) -> Network:
        """Vehicles that travel alike get the same object, and those that travel as usual get `network`."""
        if not vehicle.says_how_it_travels:
            return self.network
        mode, factor = self.mode_of(vehicle), vehicle.speed_factor
        if (mode, factor) not in self._networks:
            travel = travel_by(self.travel, mode, self.geographic)
            made = (self.network, *self._networks.values())
            alike = next((own for own in made if own.speed_factor == factor and own.travel == travel), None)
            self._networks[mode, factor] = alike or Network(
                self.places, travel, self.geographic, self.travel_as, factor
            )
        return self._networks[mode, factor]

    @cached_property
    def _networks(self) -> dict[tuple[Mode, float], Network]:
        return {}

    @cached_property
    def networks(self) -> tuple[Network, ...]:
        """Those of the fleet, each once."""
        return tuple(dict.fromkeys(map(self.network_of, self.fleet)))

    @property
    def pairs(self) -> tuple[Pair, ...]:
        """The sound ones, in the order of their collections."""
        return self._linked[0]

    @property
    def broken_pairs(self) -> tuple[BrokenPair, ...]:
        """No plan serves their stops until the links are mended."""
        return self._linked[1]

    @cached_property
    def _linked(self) -> tuple[tuple[Pair, ...], tuple[BrokenPair, ...]]:
        return linked(self.stops)

    @cached_property
    def delivery_of(self) -> dict[str, str]:
        return dict(self.pairs)

    @cached_property
    def collection_of(self) -> dict[str, str]:
        return {delivery: collection for collection, delivery in self.pairs}

    @cached_property
    def other_end(self) -> dict[str, str]:
        return self.delivery_of | self.collection_of

    @cached_property
    def broken_pair_of(self) -> dict[str, BrokenPair]:
        return {stop: broken for broken in self.broken_pairs for stop in broken.stops}

    @cached_property
    def demands(self) -> tuple[Quantity, ...]:
        """Each stop's own demand in a plan of one day. `days` has what the models use."""
        return self._as_demands([stop.one_days_demand for stop in self.stops])

    @cached_property
    def amounts(self) -> tuple[Quantity, ...]:
        """Like `demands`, but a day's `fills` for a stop that has them. A week's loads are made of these."""
        if all(stop.fills is None for stop in self.stops):
            return self.demands
        return self._as_demands([stop.fills or stop.demand for stop in self.stops])

    def _as_demands(self, own: list[Quantity]) -> tuple[Quantity, ...]:
        whole = all(float(value).is_integer() for demand in own for value in (demand.least, demand.most))
        return self._templated(own, self.demand_as, "demand", whole)

    @cached_property
    def services(self) -> tuple[Quantity, ...]:
        return self._templated([stop.service for stop in self.stops], self.service_as, "service time", False)

    @cached_property
    def days(self) -> tuple[Day, ...]:
        """The kinds of day; a single one where demands are independent."""
        if not self.day_kinds:
            return (Day(1.0, (self.demands,)),)
        total = math.fsum(kind.mass for kind in self.day_kinds)
        own = list(zip(self.stops, self.demands, strict=True))
        return tuple(
            Day(kind.mass / total, tuple(tuple(case.get(s.id, d) for s, d in own) for case in kind.cases))
            for kind in self.day_kinds
        )

    @cached_property
    def typical_demands(self) -> tuple[float, ...]:
        if not self.day_kinds:
            return tuple(demand.typical for demand in self.demands)
        cases = [(day.mass / len(day.cases), case) for day in self.days for case in day.cases]
        return tuple(math.fsum(w * case[i].typical for w, case in cases) for i in range(len(self.stops)))

    @cached_property
    def measures(self) -> tuple[str, ...]:
        """The names of the measures of load. The first, "", is `demand` against `capacity`."""
        names = {name: None for stop in self.stops for name in (*stop.loads, *stop.pickups)}
        return tuple({"": None} | names)

    @property
    def time_kinds(self) -> tuple[tuple[float, "Problem"], ...]:
        """For each kind of day, its mass and the problem with its times. Just this one where none has times."""
        return self._timed_days or ((1.0, self),)

    @cached_property
    def _timed_days(self) -> tuple[tuple[float, "Problem"], ...]:
        if not any(kind.has_times for kind in self.day_kinds):
            return ()
        return tuple((day.mass, self._timed_as(k)) for day, k in zip(self.days, self.day_kinds, strict=True))

    def _timed_as(self, kind: DayKind) -> "Problem":
        return self.replace(
            stops=[
                s.replace(service=kind.services[s.id]) if s.id in kind.services else s for s in self.stops
            ],
            travel=self.travel.replace(arcs=self.travel.arcs + kind.arcs),
            service_as=kind.service_as or self.service_as,
            travel_as=kind.travel_as or self.travel_as,
            day_kinds=(),
        )

    @cached_property
    def has_sequences(self) -> bool:
        return any(stop.sequence for stop in self.stops)

    def stop(self, stop_id: str) -> Stop:
        return self.stops[self.index_of[stop_id]]

    def with_other_ends(self, stop_ids: Iterable[str]) -> list[str]:
        """These stops, each with the other end of its pair. A collection comes just before its delivery."""
        heads = dict.fromkeys(self.collection_of.get(stop, stop) for stop in stop_ids)
        return [stop for head in heads for stop in (head, self.delivery_of.get(head)) if stop]

    def is_loaded_at_depot(self, stop: Stop) -> bool:
        """Whether a trip sets out with goods for it. A pair's delivery needs a demand of its own for that."""
        if stop.id in self.collection_of:
            return any(amount.most for amount in (stop.demand, *stop.loads.values()))
        return stop.is_delivery

    def is_optional(self, stop: Stop) -> bool:
        """A pair is required if either end is, and so is the delivery of what has been collected."""
        if (other := self.other_end.get(stop.id)) is None or stop.id in self.overtaken:
            return stop.is_optional
        return stop.is_optional and self.stop(other).is_optional and other not in self._made

    def service_at(self, node: int) -> Quantity:
        """A stop's service with the template applied, a depot's loading, or a reload place's time."""
        place = self.places[node]
        if isinstance(place, Depot | ReloadPlace):
            return place.service
        return self.services[node - len(self.depots)]

    def vehicle_type(self, name: str | None) -> VehicleType:
        """The type of that name, or the first one for None."""
        if name is not None and name not in self._types_by_name:
            raise InputError(f"The fleet has no vehicle type '{name}'.")
        return self.fleet[0] if name is None else self._types_by_name[name]

    @cached_property
    def _types_by_name(self) -> dict[str, VehicleType]:
        return {vehicle.name: vehicle for vehicle in self.fleet}

    @cached_property
    def carriers(self) -> dict[str, str]:
        """On a day under way, by a stop's id, the vehicle that has its goods, or has served its other end."""
        left = [(vehicle.name, vehicle.underway) for vehicle in self.fleet if vehicle.underway]
        loaded = {stop: name for name, underway in left for stop in underway.on_board or ()}
        unbound = {stop for stop in self.other_end if not self.is_loaded_at_depot(self.stop(stop))}
        made = self._made
        tied = {
            stop: made[other] for stop, other in self.other_end.items() if other in made and stop not in made
        }
        return {stop: name for stop, name in loaded.items() if stop not in unbound} | tied

    @cached_property
    def _made(self) -> dict[str, str]:
        """Each place that has been called at, with the vehicle that did."""
        return {fact.place: own.name for own in self.fleet if own.underway for fact in own.underway.facts}

    @cached_property
    def overtaken(self) -> frozenset[str]:
        """The collections whose delivery has been made without them. Their goods are gone, and take no room."""
        gone = set()
        for underway in (vehicle.underway for vehicle in self.fleet if vehicle.underway):
            made = [fact.place for fact in underway.facts]
            ends = ((self.collection_of.get(place), position) for position, place in enumerate(made))
            gone |= {stop for stop, position in ends if stop and stop not in made[:position]}
        return frozenset(gone)

    def depot_node(self, vehicle: VehicleType) -> int:
        return 0 if vehicle.depot is None else self.node_of[vehicle.depot]

    def end_node(self, vehicle: VehicleType) -> int | None:
        """Where its day ends; None at its last stop."""
        if vehicle.end is None:
            return self.depot_node(vehicle)
        return None if vehicle.end == LAST_STOP else self.node_of[vehicle.end]

    def reload_nodes(self, vehicle: VehicleType) -> tuple[int, ...]:
        """Where it may reload: as it says, or else at the reload places, or else at its depot."""
        ids = vehicle.reload_at or [place.id for place in self.reloads]
        return tuple(self.node_of[id_] for id_ in ids) or (self.depot_node(vehicle),)

    def capacities(self, vehicle: VehicleType) -> tuple[float, ...]:
        """One for each of `measures`; infinite where the vehicle has none."""
        return (vehicle.room, *(vehicle.capacities.get(name, math.inf) for name in self.measures[1:]))

    def shift(self, vehicle: VehicleType) -> tuple[float, float]:
        """When its day may start and must end: by its shift, and the hours of the places where it does so."""
        depot, end = self.depots[self.depot_node(vehicle)], self.end_node(vehicle)
        closes = None if end is None or isinstance(self.places[end], Stop) else self.places[end].closes
        starts = [time for time in (vehicle.shift_start, depot.opens) if time is not None]
        ends = [time for time in (vehicle.shift_end, closes) if time is not None]
        return max(starts, default=0.0), min(ends, default=math.inf)

    def walk(self, stop_ids: Sequence[str], vehicle: VehicleType) -> list[int]:
        """The nodes of a route's path, between its start and its end. An open end repeats the last node."""
        nodes, end = (
            [self.depot_node(vehicle), *(self.node_of[id_] for id_ in stop_ids)],
            self.end_node(vehicle),
        )
        return [*nodes, nodes[-1] if end is None else end]

    def _templated(
        self, own: list[Quantity], template: str | None, what: str, whole: bool
    ) -> tuple[Quantity, ...]:
        if not template:
            return tuple(own)
        made: dict[float, Quantity] = {}
        for stop, quantity in zip(self.stops, own, strict=True):
            if quantity.is_known and quantity.typical not in made:
                try:
                    made[quantity.typical] = parse_template(template).apply(quantity.typical, whole)
                except InputError as error:
                    raise InputError(f"'{template}' fails on the {what} of {stop.label}: {error}.") from None
        return tuple(made[quantity.typical] if quantity.is_known else quantity for quantity in own)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._check_places()
        self._check_travel()
        self._check_fleet()
        self._check_uncertainty()
        return self

    def _check_places(self) -> None:
        if not self.depots:
            raise ValueError("There is no depot.")
        if not self.stops:
            raise ValueError("There are no customers.")
        if repeated := [id_ for id_, times in Counter(p.id for p in self.places).items() if times > 1]:
            raise ValueError(f"The id '{repeated[0]}' is used more than once.")

    def _check_travel(self) -> None:
        ways: tuple[Travel | ModeTravel, ...] = (self.travel, *self.travel.modes)
        for matrix in (matrix for way in ways for matrix in (way.distances, way.times)):
            if matrix is not None and len(matrix.values) != len(self.places):
                raise ValueError(
                    f"The travel matrix has {len(matrix.values)} rows for {len(self.places)} places."
                )
        for place in self.places:
            if place.x is None or place.y is None:
                if self.travel.distances is None:
                    raise ValueError(f"{place.label} has no coordinates.")
            elif self.geographic and (abs(place.y) > 90 or abs(place.x) > 180):
                raise ValueError(
                    f"{place.label} is not on Earth: latitude {place.y:g}, longitude {place.x:g}."
                )
        for arc in self.travel.arcs:
            if missing := {arc.origin, arc.destination} - self.node_of.keys():
                raise ValueError(f"An arc names '{min(missing)}', which is no depot or customer.")

    def _check_fleet(self) -> None:
        names = [vehicle.name for vehicle in self.fleet]
        if not names:
            raise ValueError("The fleet is empty.")
        if repeated := [name for name, times in Counter(names).items() if times > 1]:
            raise ValueError(f"Two vehicle types are called '{repeated[0]}'.")
        depots = {depot.id for depot in self.depots}
        for vehicle in self.fleet:
            if vehicle.depot is not None and vehicle.depot not in depots:
                raise ValueError(f"'{vehicle.name}' starts from '{vehicle.depot}', which is no depot.")
            for place in vehicle.reload_at:
                if place not in self.node_of or place in self.index_of:
                    raise ValueError(
                        f"'{vehicle.name}' reloads at '{place}', which is no depot or reload place."
                    )
            if vehicle.end not in (None, LAST_STOP) and vehicle.end not in self.node_of:
                raise ValueError(f"'{vehicle.name}' ends at '{vehicle.end}', which is no place in the file.")
        for stop in self.stops:
            if unknown := [name for name in stop.vehicle_types if name not in self._types_by_name]:
                raise ValueError(
                    f"{stop.label} asks for the vehicle type '{min(unknown)}', which the fleet lacks."
                )

    def _check_uncertainty(self) -> None:
        for what, template in (
            ("demands", self.demand_as),
            ("service", self.service_as),
            ("travel", self.travel_as),
        ):
            try:
                if template:
                    parse_template(template)
                if template and what == "travel":
                    for plain in (0.0, 1e6):
                        parse_template(template).apply(plain)
            except InputError as error:
                raise ValueError(f"Cannot use '{template}' for {what}: {error}.") from None
        _ = self.demands, self.amounts, self.services
        total = math.fsum(kind.mass for kind in self.day_kinds)
        if self.day_kinds and abs(total - 1) > MASS_TOLERANCE:
            raise ValueError(f"The masses of the kinds of day add up to {total:.7g}, not to 1.")
        for kind, day in zip(self.day_kinds, self.days, strict=False):
            if (
                missing := {id_ for case in (*kind.cases, kind.services) for id_ in case}
                - self.index_of.keys()
            ):
                raise ValueError(f"The day '{kind.name}' names '{min(missing)}', which is no customer.")
            if len(day.cases) > 1 and not all(is_one_set(demand) for case in day.cases for demand in case):
                raise ValueError(
                    f"The day '{kind.name}' has several cases, so its demands must be values or sets."
                )
