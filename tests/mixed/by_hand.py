"""The rules of docs/working-day.md by brute force. It reads the records, and shares no code with the engine."""

import copy
import itertools
import math
from collections import Counter

import numpy as np

from hedgeroute.problem.places import Stop
from tests.build import partitions
from tests.models.twins import lower_and_upper

INF = math.inf


class Way:
    """One vehicle's path. `cost()` is infinite where it breaks a rule."""

    def __init__(self, problem, settings, path, vehicle):
        self.problem, self.settings, self.path, self.vehicle = problem, settings, path, vehicle
        self.places = {place.id: place for place in problem.places}
        self.underway, self.slow_roads = vehicle.underway, {}
        if self.underway:
            self._take_the_facts()
        end = {None: "yard", "none": path[-1]}.get(vehicle.end, vehicle.end)
        self.ids = ["yard", *path, end]
        self.length = sum(self.between(*pair) for pair in itertools.pairwise(self.ids))
        runs = itertools.groupby(path, self.is_stop)
        self.trips = [[self.places[name] for name in run] for is_stop, run in runs if is_stop]
        self.stops = [stop for trip in self.trips for stop in trip]
        self.day_ends = INF if vehicle.end == "none" else self.places[end].closes

    def _take_the_facts(self):
        """The stop that has been served took what it took, and asks for nothing more."""
        (fact,), vehicle = self.underway.facts, self.vehicle
        stop = self.places[fact.place]
        loads = {measure: amount.typical for measure, amount in stop.loads.items()}
        only_receives = not stop.demand.most and any(s.deliver_to == stop.id for s in self.problem.stops)
        self.places[stop.id] = Stop(
            id=stop.id,
            demand=0 if only_receives else fact.amount,
            loads=loads,
            pickup=stop.pickup and stop.pickup.typical,
            deliver_to=stop.deliver_to,
        )
        if vehicle.break_length and (self.underway.had_break or self.underway.now > vehicle.break_to):
            self.vehicle = vehicle.replace(break_length=None)

    @property
    def is_done(self):
        """With only the way home left, it breaks no limit."""
        return bool(self.underway) and len(self.stops) == 1

    def kinds(self):
        """Each kind of day's mass, and this way with its times."""
        for kind in self.problem.day_kinds:
            way = copy.copy(self)
            way.stops = [
                stop.replace(service=kind.services.get(stop.id, stop.service)) for stop in self.stops
            ]
            way.slow_roads = {frozenset((arc.origin, arc.destination)): arc.time.typical for arc in kind.arcs}
            yield kind.mass, way
        if not self.problem.day_kinds:
            yield 1, self

    def is_stop(self, name):
        return name not in ("yard", "tip")

    def between(self, one, other, matrix="distances"):
        order, travel = list(self.places), self.problem.travel
        table = getattr(travel.modes[0], matrix) if self.vehicle.profile else travel.distances
        return table.values[order.index(one), order.index(other)]

    def minutes(self, *road):
        usual = self.slow_roads.get(frozenset(road), self.between(*road, "times"))
        return usual / self.vehicle.speed_factor

    def cost(self, timing=None):
        """`timing` is a start and a slot for the break to hold to, where a model does not take the cheapest."""
        if not (self.keeps_the_limits() and self.fits()):
            return INF
        driven = self.vehicle.cost_per_distance * (self.length + self.extra_distance())
        return self.vehicle.fixed_cost + driven + self.time_cost(timing)

    def keeps_the_limits(self):
        vehicle = self.vehicle
        if self.underway and self.ready(0) > self.underway.started_at:  # it left without those goods
            return False
        return self.is_done or (
            len(self.trips) <= (INF if vehicle.trips == "any" else vehicle.trips)
            and len(self.stops) <= (vehicle.max_stops or INF)
            and self.length <= (vehicle.max_distance or INF)
            and all(set(stop.skills) <= set(vehicle.skills) for stop in self.stops)
            and not (vehicle.ends_empty and self.is_stop(self.path[-1]))
            and all(stop.sequence != "last" for stop in self.stops[:-1])
            and all(stop.sequence != "first" for stop in self.stops[1 + self.heads_for_its_second :])
            and all(self.keeps_together(*pair) for pair in pairs(self.problem))
        )

    def keeps_together(self, collection, delivery):
        trips = [[stop.id for stop in trip] for trip in self.trips]
        served = served_in(self.problem)
        if not {collection, delivery} & set(self.path):
            return True
        if delivery in served:
            return delivery in self.path
        if collection in served and delivery not in self.path:
            return True
        return any(collection in trip and delivery in trip[trip.index(collection) :] for trip in trips)

    @property
    def heads_for_its_second(self):
        """A stop that was to be first may still come next, if the driver is on the way to it."""
        return bool(self.underway) and self.stops[1].id == self.underway.heading_to

    # Loads

    def counted(self, amount):
        if amount is None:
            return 0
        if self.settings.demand_model != "credibility":
            return amount.typical
        level, (low, peak, high) = self.settings.levels[0], (amount.least, amount.typical, amount.most)
        return (
            (1 - 2 * level) * low + 2 * level * peak
            if level <= 0.5
            else (2 - 2 * level) * peak + (2 * level - 1) * high
        )

    def holds(self, trip, demands, capacity, pickups=True):
        """Follows each parcel on board, by the place where it gets off."""
        parcels = [
            (stop.id, demand) for stop, demand in zip(trip, demands, strict=True) if not stop.deliver_to
        ]
        loads = [sum(size for _, size in parcels)]
        served = self.underway and self.underway.facts[0].place
        for stop, demand in zip(trip, demands, strict=True):
            parcels = [(to, size) for to, size in parcels if to != stop.id]
            parcels += [(None, self.counted(stop.pickup) if pickups else 0)]
            parcels += [(stop.deliver_to, demand)] if stop.deliver_to not in (None, served) else []
            loads.append(sum(size for _, size in parcels))
        return max(loads) <= capacity + 1e-9

    def belief(self, trip):
        return sum(
            math.prod(focal.mass for focal in focals)
            for focals in itertools.product(*(stop.demand.focals for stop in trip))
            if self.holds(trip, [focal.high for focal in focals], self.vehicle.capacity)
        )

    def day_belief(self):
        return math.prod(map(self.belief, self.trips))

    def fits(self):
        settings, volume = self.settings, self.vehicle.capacities.get("volume", INF)
        if not all(
            self.holds(trip, [self.counted(stop.loads.get("volume")) for stop in trip], volume, False)
            for trip in self.trips
        ):
            return False
        if settings.min_day_belief:
            return self.day_belief() >= settings.min_day_belief[0]
        if settings.min_belief:
            return min(map(self.belief, self.trips)) >= settings.min_belief[0]
        capacity = self.vehicle.capacity * (settings.max_load if settings.demand_model == "recourse" else 1)
        return all(
            self.holds(trip, [self.counted(stop.demand) for stop in trip], capacity) for trip in self.trips
        )

    def extra_distance(self):
        if self.settings.demand_model != "recourse":
            return 0
        refuge, capacity = "tip" if "tip" in self.places else "yard", self.vehicle.capacity

        def extra(trip, demands):
            load, driven = 0, 0
            for stop, following, demand in zip(trip, [*trip[1:], None], demands, strict=True):
                load += demand
                while load > capacity:
                    load, driven = load - capacity, driven + 2 * self.between(stop.id, refuge)
                if load == capacity and self.settings.when_full == "return" and following:
                    via = self.between(stop.id, refuge) + self.between(refuge, following.id)
                    load, driven = 0, driven + via - self.between(stop.id, following.id)
            return driven

        return sum(
            lower_and_upper([stop.demand for stop in trip], lambda demands, trip=trip: extra(trip, demands))[
                1
            ]
            for trip in self.trips
        )

    # Times

    def after_driving(self, clock, minutes):
        if not self.problem.travel.traffic:
            return clock + minutes
        for until, factor in ((30, 1), (70, 2), (INF, 1)):
            driven = np.minimum(minutes, np.maximum(until - clock, 0) / factor)
            clock, minutes = clock + driven * factor, minutes - driven
        return clock

    def arrival(self, clock, position):
        """A vehicle on the road has driven on meanwhile only if this is where it was heading."""
        if not position:
            return clock
        road = self.ids[position - 1], self.ids[position]
        if self.underway and position == 2 and road[1] != self.underway.heading_to:
            clock = np.maximum(clock, self.underway.now)
        return self.after_driving(clock, self.minutes(*road))

    def ready(self, position):
        """When the loading may start at this call, for its trip's releases."""
        trip = itertools.takewhile(self.is_stop, self.path[position:])
        releases = [self.places[name].release for name in trip if self.places[name].release is not None]
        is_loading = not self.is_stop(self.ids[position]) and releases
        return max(releases) - self.places[self.ids[position]].service.typical if is_loading else -INF

    def play(self, starts, slot, services=None, skips=False):
        """The end, the waiting, which calls are late, and whether the break is, for each of many starts."""
        vehicle, clock, waiting, late, late_break = self.vehicle, starts, 0 * starts, [], starts < -INF
        now = self.underway.now if self.underway else -INF
        for position, name in enumerate(self.ids):
            place, is_end = self.places[name], position == len(self.ids) - 1
            clock = self.arrival(clock, position)
            for moment in ("before", "call", "after"):
                if moment != "call" and slot == 2 * position + (moment == "after"):
                    begins = np.maximum(clock, max(vehicle.break_from, now))
                    late_break = begins > vehicle.break_to + 1e-6
                    waiting, clock = waiting + begins - clock, begins + vehicle.break_length
                elif moment == "call" and self.underway and position < 2:
                    clock = 0 * starts + self.underway.facts[0].done_at
                    late.append(starts < -INF)
                elif moment == "call" and is_end:
                    late.append(clock > self.day_ends + 1e-6)
                elif moment == "call":
                    windows = [
                        (place.opens or 0, INF if place.closes is None else place.closes),
                        *place.more_windows,
                    ]
                    there = np.maximum(clock, max(self.ready(position), now))
                    options = [
                        np.where(there <= end + 1e-6, np.maximum(there, begin), INF) for begin, end in windows
                    ]
                    late.append(np.min(options, axis=0) == INF)
                    begins = np.where(late[-1], there, np.min(options, axis=0))
                    service = (services or {}).get(name, place.service.typical)
                    waiting, clock = waiting + begins - clock, begins + service * ~(late[-1] & skips)
        return clock, waiting, np.array(late), late_break

    def wages(self, duration):
        overtime = np.maximum(duration - (self.vehicle.overtime_after or INF), 0)
        return (self.vehicle.cost_per_hour * duration + self.vehicle.overtime_per_hour * overtime) / 60

    def owes_no_break(self, starts, ends):
        vehicle = self.vehicle
        if vehicle.break_length is None or vehicle.break_always:
            return np.full(starts.shape, vehicle.break_length is None)
        return (starts > vehicle.break_to + 1e-6) | (ends <= vehicle.break_to + 1e-6)

    def may_go_without(self, starts):
        vehicle = self.vehicle
        return (
            vehicle.break_length is not None
            and not vehicle.break_always
            and starts > vehicle.break_from + 1e-6
        )

    def time_cost(self, timing):
        vehicle, model = self.vehicle, self.settings.time_model
        if model == "soft":  # the penalty is no part of the cost, and mean times are the plain ones
            driving = sum(self.minutes(*road) for road in itertools.pairwise(self.ids))
            duration = driving + sum(stop.service.typical for stop in self.stops)
            return (
                0
                if duration <= min(vehicle.max_duration or INF, self.day_ends - vehicle.shift_start)
                else INF
            )
        if timing is None:
            return self.least_wages()
        starts, slot = np.array([timing[0]]), timing[1]
        ends, _, late, late_break = self.play(starts, slot)
        if self.is_done:
            return self.wages(ends - starts)[0]
        keeps = ~late_break & (ends - starts <= (vehicle.max_duration or INF) + 1e-6)
        if slot is None:
            keeps &= self.owes_no_break(starts, ends) | self.may_go_without(starts)
        if model == "on-time":
            keeps &= (
                sum(mass * way.on_time(starts, slot) for mass, way in self.kinds())
                >= self.settings.min_on_time[0]
            )
        if not keeps[0] or (model == "typical" and late.any()) or starts[0] < vehicle.shift_start:
            return INF
        missed = sum(mass * way.missed(starts) for mass, way in self.kinds()) if model == "skip" else 0
        return self.wages(ends - starts)[0] + missed

    def least_wages(self):
        vehicle, pause = self.vehicle, self.vehicle.break_length
        starts = np.arange(max(vehicle.shift_start, self.ready(0)), 170, 0.25)
        if pause and vehicle.break_from >= starts[0]:
            starts = np.sort([*starts, vehicle.break_from + 0.01])
        first_slot, natural, without, dodging = 1, INF, INF, INF
        if self.underway:
            starts, first_slot = np.array([self.underway.started_at]), 3
        for slot in (None, *range(first_slot, 2 * len(self.ids) - 1)) if pause else (None,):
            ends, waiting, late, late_break = self.play(starts, slot)
            on_time = ~late.any(axis=0) & ~late_break
            if not on_time.any():
                continue
            works = on_time & (ends - starts <= (vehicle.max_duration or INF) + 1e-6)
            is_right = self.owes_no_break(starts, ends) | (slot is not None)
            works &= is_right | self.may_go_without(starts)
            enough = starts[on_time & (waiting <= waiting[on_time].min() + 1e-6)][0]
            wages = np.where(works, self.wages(ends - starts), INF)
            natural = min(natural, wages[(starts <= enough) & is_right].min(initial=INF))
            without, dodging = min(without, wages[starts <= enough].min()), min(dodging, wages.min())
        return next((wages for wages in (natural, without) if wages < INF), dodging)

    def on_time(self, starts, slot):
        choices = list(itertools.product(*(stop.service.focals for stop in self.stops)))
        services = {stop.id: np.array([c[n].high for c in choices]) for n, stop in enumerate(self.stops)}
        ends, _, late, _ = self.play(starts.repeat(len(choices)), slot, services)
        meets = ~late.any(axis=0) & (ends - starts <= (self.vehicle.max_duration or INF) + 1e-6)
        return meets @ [math.prod(focal.mass for focal in choice) for choice in choices]

    def missed(self, starts):
        vehicle, expected = self.vehicle, 0
        penalties = [
            vehicle.fixed_cost + 2 * vehicle.cost_per_distance * self.between("yard", i) for i in self.ids
        ]
        for choice in itertools.product(*(stop.service.focals for stop in self.stops)):
            grids = np.meshgrid(*(np.arange(focal.low, focal.high + 0.25, 0.5) for focal in choice))
            services = {stop.id: grid.ravel() for stop, grid in zip(self.stops, grids, strict=True)}
            late = self.play(starts.repeat(grids[0].size), None, services, skips=True)[2]
            expected += math.prod(focal.mass for focal in choice) * (penalties @ late).max()
        return expected


def served_in(problem):
    return {fact.place for own in problem.fleet if own.underway for fact in own.underway.facts}


def pairs(problem):
    return [(stop.id, stop.deliver_to) for stop in problem.stops if stop.deliver_to]


def required(problem):
    """A stop without a prize, its other end, and the delivery of what has been collected."""
    plain = {stop.id for stop in problem.stops if stop.prize is None}
    served = served_in(problem)
    bound = (pair for pair in pairs(problem) if pair[1] not in served and set(pair) & (plain | served))
    return plain.union(*bound)


def paths(problem, stops, vehicle):
    """Every order of the stops, with and without a reload between each two."""
    refuge = "tip" if problem.reloads else "yard"
    gaps = [(), (refuge,)] if vehicle.trips != 1 else [()]
    served = served_in(problem)
    for order in itertools.permutations(stops):
        if (order[0] not in served) if vehicle.underway else served & set(order):
            continue
        for reloads in itertools.product(gaps, repeat=len(order) - 1):
            calls = [call for gap, stop in zip(((), *reloads), order, strict=True) for call in (*gap, stop)]
            yield (*calls, *[refuge] * vehicle.ends_empty)


def optimum(problem, settings, cost_of):
    """The fewest required stops left out, and the least cost with that. `cost_of` prices a `Way`."""
    names, options = [stop.id for stop in problem.stops], {}
    for size in range(1, len(names) + 1):
        for group in itertools.combinations(names, size):
            best = {}
            for vehicle in problem.fleet:
                for path in paths(problem, group, vehicle):
                    way = Way(problem, settings, path, vehicle)
                    key = vehicle.name, way.day_belief() if settings.min_day_belief else 1
                    floor = vehicle.fixed_cost + vehicle.cost_per_distance * way.length
                    if floor < best.get(key, INF) and way.keeps_the_limits() and way.fits():
                        best[key] = min(best.get(key, INF), cost_of(way))
            options[frozenset(group)] = [(*key, cost) for key, cost in best.items() if cost < INF]
    found, counts = [], Counter({vehicle.name: vehicle.count for vehicle in problem.fleet})
    on_the_road = Counter(vehicle.name for vehicle in problem.fleet if vehicle.underway)
    for served in (group for size in range(len(names) + 1) for group in itertools.combinations(names, size)):
        left = [stop for stop in problem.stops if stop.id not in served]
        for groups in partitions(list(served)):
            for routes in itertools.product(*(options[frozenset(group)] for group in groups)):
                is_sure = math.prod(route[1] for route in routes) >= (settings.min_day_belief or [0])[0]
                if is_sure and on_the_road <= Counter(route[0] for route in routes) <= counts:
                    cost = sum(route[2] for route in routes) + sum(stop.prize or 0 for stop in left)
                    found.append((len(required(problem) & {stop.id for stop in left}), cost))
    return min(found)
