"""Plays routes and plans through simulated days."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.analysis.simulation.days import Days, Floats
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.time.skip import miss_penalties
from hedgeroute.models.time.soft import window_penalty
from hedgeroute.models.time.times import TimedRoute
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.route.driving import SLACK, Driver, Hold, State, is_after, step
from hedgeroute.problem.route.timing import pay
from hedgeroute.problem.route.trips import Detours, Trip, detours

_REMEMBERED_BYTES = 400_000_000


class Outcome(NamedTuple):
    """Rows are readings and columns are days, as in `Days`.

    `cost` has extra trips, missed stops, the user's prices of trouble and the wages of the day's true length.
    `cost_bounds` holds for any values in the day's ranges.
    `extra` is the distance of unplanned reloads, and `overtime` the time past the end of the day.
    `by_stop` has row 0's number of days with an overflow, and with lateness.
    """

    length: float
    cost: Floats
    cost_bounds: tuple[Floats, Floats]
    extra: Floats
    overflows: Floats
    late_stops: Floats
    overtime: Floats
    window_penalty: Floats
    by_stop: dict[str, tuple[int, int]]

    @property
    def is_clean(self) -> Any:
        return (self.overflows + self.late_stops + self.overtime) == 0


class Simulator:
    """Remembers routes, since the plans of a pool share many."""

    def __init__(self, pricer: Pricer, days: Days) -> None:
        self.pricer, self.days = pricer, days
        kept = _REMEMBERED_BYTES // (64 * days.readings * days.count)
        self._remembered = lru_cache(maxsize=max(1, kept))(self._play)

    def route(self, route: Route) -> Outcome:
        vehicle = self.pricer.problem.vehicle_type(route.vehicle_type)
        return self._remembered(route.path, vehicle.name, route.waits)

    def plan(self, plan: Plan) -> Outcome:
        """The sum of its routes, with the prizes that it loses."""
        shape, length = (self.days.readings, self.days.count), 0.0
        by_stop: dict[str, tuple[int, int]] = {}
        sums, bounds = np.zeros((6, *shape)), np.zeros((2, self.days.count))
        for route in plan.routes:
            if route.stops:
                one = self.route(route)
                parts = one.cost, one.extra, one.overflows, one.late_stops, one.overtime, one.window_penalty
                for total, part in zip((*sums, *bounds), (*parts, *one.cost_bounds), strict=True):
                    total += part
                length += one.length
                by_stop |= one.by_stop
        lost = sum(stop.prize for stop in self.pricer.problem.stops if stop.prize and stop.id not in by_stop)
        cost, extra, overflows, late, overtime, penalty = sums
        within = bounds[0] + lost, bounds[1] + lost
        return Outcome(length, cost + lost, within, extra, overflows, late, overtime, penalty, by_stop)

    def daily_range(self, plan: Plan) -> Floats:
        """Each day's longest route less its shortest. A vehicle that stays idle counts as a route of 0."""
        work = [
            one.length + one.extra[0] for one in (self.route(route) for route in plan.routes if route.stops)
        ]
        if len(work) < max(1, self.pricer.fleet_size):
            work.append(np.zeros(self.days.count))
        return np.ptp(work, axis=0)

    def service_starts(self, route: Route) -> dict[str, Floats]:
        """For each stop still to come, when its service begins on each day. Infinite where it is passed by."""
        return _Play(self.pricer, self.days, self.pricer.timed(route)).service_starts()

    def _play(self, path: tuple[str, ...], vehicle_type: str, waits: tuple[float, ...] | None) -> Outcome:
        route = Route.along(self.pricer.problem, path, vehicle_type).replace(waits=waits)
        return _Play(self.pricer, self.days, self.pricer.timed(route)).outcome()


class _Play:
    def __init__(self, pricer: Pricer, days: Days, timed: TimedRoute) -> None:
        self.pricer, self.days, self.timed, self.problem = pricer, days, timed, pricer.problem
        self.vehicle, self.calls = timed.vehicle, timed.calls
        self.all_trips = pricer.loads.cargo.trips(self.calls, self.vehicle)
        self.trips = [(t, detours(self.problem, t.stops, self.vehicle)) for t in self.all_trips if t.stops]
        self.returns_when_full = pricer.settings.when_full == "return"
        first, goes_to = len(self.problem.depots), pricer.loads.cargo.goes_to
        self.ways = {
            first + stop: way
            for trip, ways in self.trips
            for stop, *way in zip(trip.stops, *(column.tolist() for column in ways), strict=True)
        }
        has_deadline = timed.due_back < np.inf or any(call.closes < np.inf for call in self.calls)
        self.driver = Driver(
            np.array(self.problem.capacities(self.vehicle))[:, None, None],
            pricer.traffic,
            {node: way[0] for node, way in self.ways.items()},
            has_deadline or timed.waits is not None or self.vehicle.is_paid_by_time,
            timed.skips_when_late,
            {first + stop for trip, _ in self.trips for stop in trip.stops[:-1] if self.returns_when_full},
            {first + s: first + goes_to[s] for trip, _ in self.trips for s in trip.stops if s in goes_to},
            self.vehicle,
        )

    def outcome(self) -> Outcome:
        vehicle, timed, shape = self.vehicle, self.timed, (self.days.readings, self.days.count)
        settings = self.pricer.settings
        penalties = miss_penalties(self.problem, self.calls, vehicle) if timed.skips_when_late else None
        state = self._first_state()
        extra: Any = 0.0
        overflows = late_stops = missed = off_window = extra
        by_stop = {}
        for position, call in enumerate(self.calls):
            state, (starts, late, trips, returns) = step(state, call, self.days, self.driver)
            if penalties is not None and late.any():
                missed = missed + penalties[position] * late
            if call.kind in ("visit", "reload") and late.any():
                late_stops = late_stops + late
            if call.kind != "visit":
                continue
            place = self.problem.places[call.node]
            by_stop[place.id] = self._days_with(trips), self._days_with(late)
            if np.any(trips) or np.any(returns):
                _, there_and_back, on_the_way = self.ways[call.node]
                overflows, extra = overflows + trips, extra + trips * there_and_back + returns * on_the_way
            if timed.waits is not None:
                opens, closes = place.windows[0]
                early, tardy = np.maximum(opens - starts, 0), np.maximum(starts - closes, 0)
                off_window = off_window + window_penalty(settings, early**2, tardy**2)
        overtime = np.where(is_after(state.clock, timed.due_back), state.clock - timed.due_back, 0.0)
        length = float(np.sum([call.distance for call in self.calls[1:]]))
        rate, wages = vehicle.cost_per_distance, pay(vehicle, state.clock - timed.timing.start)
        but_for_extra = vehicle.fixed_cost + rate * length + missed + wages
        for price, count in ((settings.overflow_price, overflows), (settings.late_price, late_stops)):
            but_for_extra = but_for_extra + price * count if price else but_for_extra
        cost, rest, extra, overflows, late_stops, overtime, off_window = (
            np.broadcast_to(rows, shape)
            for rows in (
                but_for_extra + rate * extra,
                but_for_extra,
                extra,
                overflows,
                late_stops,
                overtime,
                off_window,
            )
        )
        bounds = cost[0], cost[0]
        if self.days.readings > 1:
            least, most = self._extra_bounds(extra)
            bounds = rest.min(axis=0) + rate * least, rest.max(axis=0) + rate * most
        return Outcome(length, cost, bounds, extra, overflows, late_stops, overtime, off_window, by_stop)

    def service_starts(self) -> dict[str, Floats]:
        state, driver = self._first_state(), self.driver._replace(keeps_time=True)
        by_stop = {}
        for call in self.calls:
            state, event = step(state, call, self.days, driver)
            if call.kind == "visit" and call.fact is None:
                starts = np.where(event.late & driver.skips_when_late, np.inf, event.starts)
                rows = np.broadcast_to(starts, (self.days.readings, self.days.count))
                by_stop[self.problem.places[call.node].id] = rows[0]
        return by_stop

    def _first_state(self) -> State:
        trip = self.all_trips[sum(call.kind == "reload" and bool(call.fact) for call in self.calls)]
        aboard = {len(self.problem.depots) + to: amount[:, None, None] for to, amount in trip.aboard.items()}
        hold = Hold(trip.hold.peak[:, None, None], trip.hold.picked[:, None, None])
        return State(self.timed.timing.start, hold, aboard=aboard)

    def _days_with(self, happened: Any) -> int:
        if not np.ndim(happened):
            return self.days.count * bool(happened)
        return int(np.count_nonzero(happened[0])) * (self.days.count // happened.shape[1])

    def _extra_bounds(self, extra: Floats) -> tuple[Floats, Floats]:
        """The largest demands need not cost most: smaller ones can overflow later, farther from a reload.

        That is allowed for with one measure and no pickups. Otherwise the readings themselves are the bounds.
        """
        least, most = extra.min(axis=0), extra.max(axis=0)
        is_plain = len(self.problem.measures) == 1 and not self.pricer.loads.cargo.has_pickups
        if (
            self.vehicle.capacity is None
            or not is_plain
            or not self.trips
            or not (most.any() or self.timed.skips_when_late)
        ):
            return least, most
        for reading in range(1, self.days.readings, 2):
            cheapest, dearest = np.sum([self._fillings(*trip, reading) for trip in self.trips], axis=0)
            least, most = np.minimum(least, cheapest), np.maximum(most, dearest)
        return least, most

    def _fillings(self, trip: Trip, ways: Detours, reading: int) -> Sequence[Floats]:
        """Places each filling of the vehicle at the cheapest and the dearest stop where it can happen.

        That is exact where the vehicle can fill up only once, and a bound otherwise.
        """
        demands = [self.days.demand(self.problem.stops[stop].id) for stop in trip.stops]
        aboard = np.full(self.days.count, trip.hold.peak[0])
        lows, highs = (
            np.cumsum([aboard, *(rows[min(row, len(rows) - 1)] for rows in demands)], axis=0)
            / self.vehicle.room
            for row in (reading, reading + 1)
        )
        cheapest, dearest = np.zeros((2, self.days.count))
        for filling in range(1, int(highs[-1].max() + SLACK) + 1):
            options = [((lows[:-1] <= filling + SLACK) & (highs[1:] > filling + SLACK), ways.there_and_back)]
            if self.returns_when_full:
                can_be_full = (lows[1:] <= filling + SLACK) & (highs[1:] >= filling - SLACK)
                has_room = (lows[:-1] < filling - SLACK) | (np.arange(len(demands)) == 0)[:, None]
                options = [
                    (options[0][0] & has_room, ways.there_and_back),
                    (can_be_full & has_room, ways.on_the_way),
                ]
            lowest = np.min(
                [np.where(can, cost[:, None], np.inf).min(axis=0) for can, cost in options], axis=0
            )
            cheapest += np.where(lows[-1] > filling + SLACK, lowest, 0.0)
            dearest += np.max([(can * cost[:, None]).max(axis=0) for can, cost in options], axis=0)
        return cheapest, dearest
