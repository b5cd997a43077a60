"""What is left of a day under way, as a problem that the compiled search can take.

The served stops are gone. Each vehicle on the road starts at `now` from a stand-in depot where it is, with what it
carries and what is left of its limits. It must also serve an *anchor*: a stop at that same spot. That
makes it pay for its way home even when it gets no other stop, and lets a full vehicle reload first. Goods that it
has collected for another stop are collected once more at that spot, by a *stand-in*, so that they stay a pair.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.analysis.pool.dealing import all_dealt
from hedgeroute.analysis.pool.evaluate import gather
from hedgeroute.models import reloading
from hedgeroute.models.choice import resolve
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem import editing
from hedgeroute.problem.conditions import Conditions, Pin
from hedgeroute.problem.fleet import LAST_STOP, Underway, VehicleType
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import known
from hedgeroute.problem.result import Plan, Result, Route, Unserved
from hedgeroute.problem.route.calls import calls_along, owed_break
from hedgeroute.problem.route.driving import Hold, drive, is_after
from hedgeroute.problem.route.sequence import STAND_IN, may_go_on_to
from hedgeroute.problem.route.timing import may_go_without
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.travel import OWN_LEG, Arc
from hedgeroute.problem.underway import from_now, served_stops
from hedgeroute.search.running.instance import is_timed
from hedgeroute.util.errors import InputError

NO_VEHICLE = "No vehicle is left that could serve it."
ON_BROKEN_VEHICLE = "Its goods are on the vehicle that broke down."


class _OnTheRoad(NamedTuple):
    """A vehicle that can still take stops. Those that are `barred` cannot go on its present trip.

    `stand_ins` are by their deliveries, and the `hold` is without their goods.
    """

    vehicle: VehicleType
    underway: Underway
    at: str
    hold: Hold
    trips_left: float
    driven: float
    barred: frozenset[str]
    depot: str
    anchor: str
    stand_ins: dict[str, Stop]

    @property
    def spots(self) -> list[str]:
        """The places that stand where it is."""
        return [self.depot, self.anchor, *(stop.id for stop in self.stand_ins.values())]


class Residual:
    """`problem` is None where there is nothing left to search. Routes are dealt to vehicles as in the `reference`."""

    def __init__(self, pricer: Pricer, reference: Plan | None = None, pins: Sequence[Pin] = ()) -> None:
        self.pricer, self.whole, self.reference, self.pins = pricer, pricer.problem, reference, pins
        self.left = {v.name: v.underway for v in self.whole.fleet if v.underway}
        self.now = max(underway.now for underway in self.left.values())
        self.served_by = served_stops(self.whole)
        self.to_serve = [stop for stop in self.whole.stops if stop.id not in self.served_by]
        self.carrier = self.whole.carriers
        at_depots = [stop for stop in self.to_serve if stop.id not in self.carrier]
        self.to_load = frozenset(stop.id for stop in at_depots if self.whole.is_loaded_at_depot(stop))
        unloaded = (s for s in self.to_serve if s.id not in self.carrier or s.id in self.whole.other_end)
        self.releases = {stop.id: stop.release for stop in unloaded if stop.release is not None}
        states = (self._state(self.whole.vehicle_type(name), own) for name, own in self.left.items())
        self.on_the_road = {state.vehicle.name: state for state in states if state}
        self.waiting = [from_now(v, self.now) for v in self.whole.fleet if not v.underway]
        self.available = [
            *self.on_the_road,
            *(vehicle.name for vehicle in self.waiting if vehicle.count != 0),
        ]
        # A vehicle that has left is paid for, but a route needs a stop to stay in the plan.
        self.first_calls = {
            state.underway.heading_to: name
            for name, state in self.on_the_road.items()
            if not state.underway.facts or state.underway.minutes_left is not None
        }
        self.out_of_reach: dict[str, set[str]] = defaultdict(set)
        for name, state in self.on_the_road.items():
            stranded = [stop for stop in self._collected_by(name) if stop not in state.stand_ins]
            for stop in (*stranded, *(state.barred if state.trips_left == 1 else ())):
                self.out_of_reach[stop].add(name)
        self.is_timed = is_timed(pricer)
        # Only the first measure can be uncertain, so under belief its deliveries cannot be counted apart.
        self.anchors_deliver = pricer.loads.cargo.has_pickups and pricer.settings.demand_model == "belief"
        self.problem = self._problem() if self.to_serve and self.available else None

    @property
    def settings(self) -> Settings:
        """The stops that are left may have nothing uncertain about them, which some objectives need."""
        assert self.problem
        try:
            return resolve(self.problem, self.pricer.settings)[0]
        except InputError:
            return self.pricer.settings.replace(objectives=("cost",))

    def reduced(self, plan: Plan) -> Plan:
        """What a plan for the whole day has still to do."""
        routes = {name: [state.anchor] for name, state in self.on_the_road.items()}
        others = []
        for route in plan.routes:
            made = self._made(route.vehicle_type)
            path = route.path[len(made) :] if route.path[: len(made)] == made else route.path
            rest = [place for place in path if place in self.whole.node_of and place not in self.served_by]
            if route.vehicle_type in routes:
                routes[route.vehicle_type] += [*self._stand_ins(route.vehicle_type, rest), *rest]
            else:
                others.append((None if route.vehicle_type in self.left else route.vehicle_type, rest))
        assert self.problem
        return plan.replace(
            routes=[Route.along(self.problem, p, name) for name, p in (*routes.items(), *others)]
        )

    def conditions(self, given: Conditions) -> Conditions:
        """A served stop's partners go by its vehicle's anchor. A lock holds its stops, but no longer their order."""
        assert self.problem
        anchors = {
            stop: self.on_the_road[v].anchor for stop, v in self.served_by.items() if v in self.on_the_road
        }

        def pairs(written: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
            open_pairs = (pair for pair in written if not set(pair) <= self.served_by.keys())
            renamed = ((anchors.get(one, one), anchors.get(other, other)) for one, other in open_pairs)
            return [pair for pair in renamed if self.problem and set(pair) <= self.problem.node_of.keys()]

        pins = []
        for pin in given.pins:
            name = self.pricer.roster.type_of(pin.vehicle) if pin.vehicle else pin.vehicle_type
            name = next((self.served_by[s] for s in pin.stops if s in self.served_by), name)
            rest = [stop for stop in pin.stops if stop not in self.served_by]
            if name in self.on_the_road:
                stops = [self.on_the_road[name].anchor, *self._stand_ins(name, rest), *rest]
                pins.append(Pin(stops=stops, vehicle_type=name))
            elif name not in self.left:
                pins.append(pin.replace(vehicle_type=name, vehicle=None))
        return Conditions(
            avoid_arcs=pairs(given.avoid_arcs),
            together=pairs(given.together),
            apart=pairs(given.apart),
            pins=pins,
        )

    def result(self, found: Result | None, streaming: bool = False) -> Result:
        """The plans with the served calls back in front, priced on the whole problem."""
        nothing = Plan(
            id="p1", routes=(), unserved=[Unserved(stop=s.id, reason=NO_VEHICLE) for s in self.to_serve]
        )
        restored = list(map(self._restored, found.plans if found else [nothing]))
        plans = all_dealt(self.pricer, restored, self.reference, self.pins)
        return gather(self.pricer, plans, (), found.iterations if found else 0, streaming)

    def _stand_ins(self, name: str, stops: Iterable[str]) -> list[str]:
        own = self.on_the_road[name].stand_ins
        return [own[stop].id for stop in stops if stop in own]

    def _restored(self, plan: Plan) -> Plan:
        rests = {route.vehicle_type: route.path for route in plan.routes if route.vehicle_type in self.left}
        routes = []
        for name in self.left:
            path = [*self._made(name), *(p for p in rests.get(name, ()) if p in self.whole.node_of)]
            if any(place in self.whole.index_of for place in path):
                # The anchor may have needed a reload that the vehicle does not, or stood in for one.
                paths = (reloading.completed(self.pricer, path, name), tuple(path))
                best = min(paths, key=lambda own: len(self.pricer.route(own, name).violations))
                routes.append(Route.along(self.whole, best, name))
        routes += [route for route in plan.routes if route.vehicle_type not in self.left]
        unserved = [self._explained(left) for left in plan.unserved if left.stop in self.whole.index_of]
        priced = self.pricer.plan(plan.replace(routes=routes, unserved=unserved))
        return priced.replace(best_at=plan.best_at)

    def _explained(self, left: Unserved) -> Unserved:
        stop, carrier = self.whole.stop(left.stop), self.carrier.get(left.stop)
        if is_after(self.now, stop.windows[-1][1]):
            return left.replace(reason="Its hours are over.")
        if stop.id in self.whole.delivery_of and carrier:
            return left.replace(reason="Its delivery is ticked off already, so it may only lack a tick.")
        if carrier and self.left[carrier].broken_down:
            return left.replace(reason=ON_BROKEN_VEHICLE)
        if carrier:
            return left.replace(
                reason=f"Its goods are on '{carrier}', which cannot serve it within its limits."
            )
        if not self._servers(stop):
            if stop.sequence == "first" and self.available:
                return left.replace(
                    reason="It is to be first on its route, and no vehicle can still begin with it."
                )
            needs_loading = any(stop.id in state.barred for state in self.on_the_road.values())
            reason = "Its goods have to be loaded first, and no vehicle has a trip left."
            return left.replace(reason=reason if needs_loading else NO_VEHICLE)
        return left

    def _made(self, name: str | None) -> tuple[str, ...]:
        return tuple(fact.place for fact in self.left[name].facts) if name in self.left else ()

    def _state(self, vehicle: VehicleType, underway: Underway) -> _OnTheRoad | None:
        made = [call for call in self.pricer.calls(self._made(vehicle.name), vehicle) if call.fact]
        *earlier, trip = self.pricer.loads.cargo.trips(made, vehicle)
        trips_left = vehicle.most_trips - sum(own.is_a_load for own in earlier)
        served = sum(call.kind == "visit" for call in made)
        has_stops_left = vehicle.max_stops is None or served < vehicle.max_stops
        day_ends = min(self.whole.shift(vehicle)[1], underway.started_at + (vehicle.max_duration or math.inf))
        if underway.broken_down or trips_left < 1 or not has_stops_left or day_ends < underway.now:
            return None
        loaded_at = max(call.fact.done_at for call in made if call.fact and call.kind != "visit")
        barred = frozenset(stop for stop, release in self.releases.items() if is_after(release, loaded_at))
        if underway.on_board is not None:
            barred = barred | self.to_load if barred else self.to_load
        at, driven = self.whole.places[made[-1].node].id, sum(call.distance for call in made)
        depot, anchor, *ids = editing.free_ids(self.whole, f"{vehicle.name} at ", 2 + len(trip.aboard))
        hold, stand_ins = trip.hold, {}
        for id_, (index, amounts) in zip(ids, trip.aboard.items(), strict=True):
            delivery = self.whole.stops[index]
            if delivery.id not in self.served_by and self._can_deliver(vehicle, delivery.id):
                hold = hold._replace(picked=np.maximum(hold.picked - amounts, 0.0))
                stand_ins[delivery.id] = self._stand_in(id_, delivery, amounts.tolist(), vehicle)
        return _OnTheRoad(vehicle, underway, at, hold, trips_left, driven, barred, depot, anchor, stand_ins)

    def _collected_by(self, name: str) -> list[str]:
        """The deliveries that a vehicle has the goods for."""
        return [stop for stop in self.whole.collection_of if self.carrier.get(stop) == name]

    def _can_deliver(self, vehicle: VehicleType, delivery: str) -> bool:
        """Straight away, or after another delivery that makes room. Otherwise the goods keep their room."""
        others = (other for other in self._collected_by(vehicle.name) if other != delivery)
        orders = ([delivery], *([other, delivery] for other in others))
        paths = (reloading.tidied(self.pricer, [*self._made(vehicle.name), *own], vehicle) for own in orders)
        return any(not self.pricer.route(path, vehicle.name).violations for path in paths)

    def _stand_in(self, id_: str, delivery: Stop, amounts: Sequence[float], vehicle: VehicleType) -> Stop:
        """It comes first, as it closes at once. It is the last to be left out, as its goods take room either way."""
        return Stop(
            id=id_,
            deliver_to=delivery.id,
            demand=amounts[0],
            loads=dict(zip(self.whole.measures[1:], amounts[1:], strict=True)),
            vehicle_types=[vehicle.name],
            closes=self.left[vehicle.name].now,
            overdue=True,
        )

    def _servers(self, stop: Stop) -> list[str]:
        """The types that may still serve a stop."""
        only = self.carrier.get(stop.id) or self.first_calls.get(stop.id)
        names = [name for name in self.available if name == only] if only else self.available
        if stop.id in self.out_of_reach:
            names = [name for name in names if name not in self.out_of_reach[stop.id]]
        if "sequence" in self.pricer.rules:
            names = [name for name in names if may_go_on_to(self.whole, self.whole.vehicle_type(name), stop)]
        return [name for name in names if stop.admits(name)] if stop.vehicle_types else names

    def _problem(self) -> Problem:
        whole, states = self.whole, list(self.on_the_road.values())
        further = self._further_measures()
        # Its count of 0 keeps out the stops that no real vehicle may serve any more.
        nobody = VehicleType(name=editing.free_ids(whole, "no vehicle ", 1)[0], count=0)
        fleet = [
            *(self._rest_of(state, further) for state in states),
            *(v for v in self.waiting if v.count != 0),
        ]
        keeps_template = any(kind.service_as for kind in whole.day_kinds)
        stops = []
        for stop in self.to_serve:
            index, servers = whole.index_of[stop.id], self._servers(stop)
            is_overtaken = stop.deliver_to in self.served_by
            stop = stop.replace(deliver_to=None, loads={}) if is_overtaken else stop
            stops.append(
                stop.replace(
                    demand=0.0 if is_overtaken else whole.demands[index],
                    service=stop.service if keeps_template else whole.services[index],
                    vehicle_types=() if len(servers) == len(fleet) else servers or [nobody.name],
                    loads=stop.loads
                    | {name: own.loads[stop.id] for name, own in further.items() if stop.id in own.loads},
                )
            )
            stops[-1] = self._what_is_left_of(stops[-1])
        depots, stands_at = list(whole.depots), {place.id: place.id for place in whole.places}
        for state in states:
            place, now = whole.places[whole.node_of[state.at]], state.underway.now
            spot: dict[str, Any] = {"name": place.label, "x": place.x, "y": place.y}
            depots.append(Depot(id=state.depot, opens=now, closes=now, **spot))
            stops += [stop.replace(**spot) for stop in (self._anchor(state), *state.stand_ins.values())]
            stands_at |= dict.fromkeys(state.spots, state.at)
        rest = editing.rebuilt(
            whole,
            [*depots, *stops, *whole.reloads],
            stands_at,
            fleet=[*fleet, nobody] if any(nobody.name in stop.vehicle_types for stop in stops) else fleet,
            demand_as=None,
            service_as=whole.service_as if keeps_template else None,
            today=None,
        )
        if not self.is_timed:  # legs with times of their own would cost the search a matrix of times
            return rest

        def begun(day: Problem) -> tuple[Arc, ...]:
            arcs = (arc for state in states for arc in self._legs_begun(state, day))
            return tuple(arc for arc in arcs if arc.destination in rest.node_of)

        kinds = list(rest.day_kinds)
        for number, (_, day) in enumerate(whole.time_kinds):
            if kinds and kinds[number].arcs:
                kinds[number] = kinds[number].replace(arcs=kinds[number].arcs + begun(day))
        return rest.replace(travel=rest.travel.replace(arcs=rest.travel.arcs + begun(whole)), day_kinds=kinds)

    def _what_is_left_of(self, stop: Stop) -> Stop:
        """A call that has begun comes first, as it closes at once."""
        underway = self.left.get(self.first_calls.get(stop.id, ""))
        if not (underway and self.is_timed) or underway.minutes_left is None:
            return stop
        return stop.replace(
            service=underway.minutes_left, opens=None, closes=underway.now, more_windows=(), release=None
        )

    def _anchor(self, state: _OnTheRoad) -> Stop:
        """It closes at once where a later call at it would gain something: the leg begun, or room on this trip."""
        delivered = float(state.hold.peak[0] - state.hold.picked[0]) if self.anchors_deliver else 0.0
        closes = state.underway.now if self.is_timed or delivered else None
        marks = {STAND_IN: "yes"} if "sequence" in self.pricer.rules else {}
        name = state.vehicle.name
        return Stop(id=state.anchor, vehicle_types=[name], demand=delivered, closes=closes, attributes=marks)

    def _rest_of(self, state: _OnTheRoad, further: dict[str, "_Measure"]) -> VehicleType:
        whole, vehicle = self.whole, state.vehicle
        started_at, now = state.underway.started_at, state.underway.now
        end, pause = whole.end_node(vehicle), owed_break(vehicle)
        # The rest of the day starts now. It may go without the break only if the whole day may.
        break_from = (
            vehicle.break_from if may_go_without(vehicle, started_at) else max(vehicle.break_from or 0, now)
        )
        day_ends = min(whole.shift(vehicle)[1], started_at + (vehicle.max_duration or math.inf))
        on_board = state.hold.picked if self.pricer.loads.cargo.has_pickups else state.hold.peak
        limits = {
            name: own.limits[vehicle.name] for name, own in further.items() if vehicle.name in own.limits
        }
        served = sum(place in whole.index_of for place in self._made(vehicle.name))
        served -= 1 + len(state.stand_ins)
        return vehicle.replace(
            underway=None,
            count=1,
            driver=self.pricer.roster.driver(vehicle.name),
            depot=state.depot,
            end=LAST_STOP if end is None else whole.places[end].id,
            reload_at=[whole.places[node].id for node in whole.reload_nodes(vehicle)],
            trips="any" if state.trips_left == math.inf else int(state.trips_left),
            shift_start=now,
            shift_end=None if day_ends == math.inf else day_ends,
            max_duration=None,
            capacities=vehicle.capacities | {name: capacity for name, (capacity, _) in limits.items()},
            carrying={
                name: amount for name, amount in zip(whole.measures, on_board.tolist(), strict=True) if amount
            }
            | {name: taken for name, (_, taken) in limits.items()},
            break_length=vehicle.break_length if pause else None,
            break_from=break_from if pause else None,
            break_to=vehicle.break_to if pause else None,
            overtime_after=_less(vehicle.overtime_after, now - started_at),
            max_stops=None if vehicle.max_stops is None else vehicle.max_stops - served,
            max_distance=_less(vehicle.max_distance, state.driven),
        )

    def _further_measures(self) -> dict[str, "_Measure"]:
        """Two rules of a trip that has begun, each said as a measure of load of which some is already taken.

        What is barred from the trip fills a measure that is full until the next reload. And where there are pickups,
        `carrying` holds only those, so the deliveries that the trip had room for are counted apart. Under belief
        that is only a bound, and the anchor takes delivery of them.
        """
        whole, cargo = self.whole, self.pricer.loads.cargo
        barring: dict[frozenset[str], list[str]] = defaultdict(list)
        for name, state in self.on_the_road.items():
            if state.barred and state.trips_left > 1:
                barring[state.barred].append(name)
        further = {
            f"orders to be loaded ({number})": _Measure(
                dict.fromkeys(barred, known(1)), dict.fromkeys(names, (len(barred), len(barred)))
            )
            for number, (barred, names) in enumerate(barring.items(), 1)
        }
        for column, measure in enumerate(whole.measures if cargo.has_pickups else ()):
            limits = {
                name: (capacity, float(state.hold.peak[column]))
                for name, state in self.on_the_road.items()
                if (capacity := whole.capacities(state.vehicle)[column]) < math.inf
            }
            loads = {stop.id: cargo.deliveries[whole.index_of[stop.id]][column] for stop in self.to_serve}
            if self.anchors_deliver and not column:
                least = self.pricer.loads.counted_demands(self.pricer.lowest_level).tolist()
                loads = {stop: known(least[whole.index_of[stop]]) for stop in loads}
            further[f"{measure or 'load'} to be delivered"] = _Measure(loads, limits)
        return further

    def _legs_begun(self, state: _OnTheRoad, day: Problem) -> list[Arc]:
        """The leg that the vehicle is on takes only the time that is left of it on such a day."""
        underway = state.underway
        if underway.heading_to not in day.node_of:
            return []
        calls = calls_along(day, [*self._made(state.vehicle.name), str(underway.heading_to)], state.vehicle)
        before, there = drive(calls[:-1], underway.started_at, self.pricer.traffic)[-2:]
        if there.arrives <= before.leaves or before.leaves >= underway.now:
            return []
        if (pause := owed_break(state.vehicle)) and is_after(there.arrives, pause.closes):
            return []  # the break comes first, and the pricer counts the whole leg after it
        driven = self.pricer.traffic.driven
        share = max(driven(underway.now, there.arrives), 0.0) / driven(before.leaves, there.arrives)
        leg, network = calls[-2], day.network_of(state.vehicle)
        time = known(share * float(network.plain_time(leg.origin, leg.node)) / network.pace)
        marks = {OWN_LEG: "yes"}
        return [
            Arc(
                origin=origin,
                destination=underway.heading_to,
                distance=leg.distance,
                time=time,
                attributes=marks,
            )
            for origin in state.spots
        ]


class _Measure(NamedTuple):
    """Each stop's load, and for each vehicle its capacity and how much of that is taken."""

    loads: dict[str, Any]
    limits: dict[str, tuple[float, float]]


def _less(limit: float | None, used: float) -> float | None:
    return None if limit is None else max(limit - used, 0.0)
