"""Translates between a week's problem and the arrays of its kernel."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from hedgeroute.jit.random_bits import RandomState
from hedgeroute.models.demand.loads import LOAD_TOLERANCE
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.network import Floats
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.problem.week import Pattern
from hedgeroute.search.kernel.layout import Records
from hedgeroute.search.week import layout
from hedgeroute.search.week.layout import NONE, Outline, Routes, WeekInstance, WeekPlan
from hedgeroute.search.week.loads import amounts_of, counted_loads
from hedgeroute.search.week.travel import can_reach, legs_of, nearest_customers, spans_of

_MOVES = {
    "near_count": 12,
    "removals": 14,
    "longest_string": 10,
    "kept_share": 0.3,
    "one_day_chance": 0.3,
    "any_day_chance": 0.5,
    "trade_chance": 0.2,
    "shift_chance": 0.15,
    "opening_chance": 0.02,
    "stay_chance": 0.15,
    "fixed_stay_chance": 0.7,
    "echo_chance": 0.03,
    "exchange_chance": 0.06,
    "closing_chance": 0.005,
    "blink_chance": 0.01,
    "pattern_blink_chance": 0.02,
}
# In the dearest route to one customer: an excess of one usual stop, and leaving out an optional or a required visit.
_CEILING, _OPTIONAL, _REQUIRED = 30.0, 4.0, 300.0
# In the cost of a usual leg. Risk only decides between patterns that cost all but the same.
_RISK_PRICE = 0.05
_UNLIMITED_SEATS = 4


class WeekEncoding:
    """`choices` has the allowed patterns of each customer, in the kernel's order. Those with no days stay outside."""

    def __init__(self, patterns: Patterns, settings: Settings) -> None:
        self.problem, self.week, self.settings = patterns.problem, patterns.week, settings
        problem, self.allowed = self.problem, patterns.allowed
        self.choices: dict[int, Sequence[Pattern]] = {
            problem.node_of[stop]: own
            for stop, own in self.allowed.items()
            if own and own[0].days and stop not in problem.collection_of
        }
        self.day_numbers = {day: number for number, day in enumerate(self.week.driving_days)}
        if self.choices:
            self.instance = self._instance()

    def new_plan(self, random: RandomState) -> WeekPlan:
        instance = self.instance
        seats, nodes, days = instance.seats, len(instance.nodes), len(instance.days)
        count, longest = int(seats[-1, -1]), int(instance.vehicles["max_stops"].max()) + 2
        routes = np.zeros(count, layout.ROUTE)
        routes["day"], routes["kind"] = (
            np.repeat(i.ravel(), np.diff(seats).ravel()) for i in np.indices(seats[:, 1:].shape)
        )

        def copy() -> Routes:
            times = np.zeros((count, longest if instance.mode["windowed"][0] else 1), layout.TIMES)
            links = np.zeros((count, longest), layout.LINK)
            return Routes(routes.copy(), links, times, np.zeros(1, layout.TOTALS), np.zeros(days))

        run, mode = np.zeros(1, layout.RUN), instance.mode[0]
        run["overload_price"], run["lateness_price"] = (
            mode["ceiling"],
            mode["ceiling"] / mode["usual_minutes"],
        )
        run["opening_day"] = NONE
        return WeekPlan(
            run=run,
            now=copy(),
            kept=copy(),
            best=self.outline({}, {}),
            patterns=np.full(nodes, NONE, np.int32),
            spots=np.full((days, nodes), NONE, layout.SPOT),
            lifted=np.zeros(nodes + 1, layout.LIFTED),
            quotes=np.zeros(len(instance.visits), layout.QUOTE),
            touched=np.zeros(count, np.int32),
            is_touched=np.zeros(count, np.bool_),
            route_marks=np.zeros(count, np.int64),
            node_marks=np.zeros(nodes, np.int64),
            carried=np.zeros((2, longest), np.int32),
            random=random,
        )

    def outline(self, visits: Mapping[str, Sequence[int]], plans: Mapping[int, Plan]) -> Outline:
        """As much of an earlier week as is still allowed."""
        instance, problem = self.instance, self.problem
        count, longest = int(instance.seats[-1, -1]), int(instance.vehicles["max_stops"].max())
        outline = Outline(
            np.full(len(instance.nodes), NONE, np.int32),
            np.zeros(count, np.int32),
            np.zeros((count, longest), np.int32),
        )
        due: dict[tuple[int, str], int] = {}
        for node, patterns in self.choices.items() if visits else ():
            stop, days = problem.places[node].id, [pattern.days for pattern in patterns]
            if (own := tuple(visits.get(stop, ()))) in days:
                outline.patterns[node] = number = instance.nodes["first_pattern"][node] + days.index(own)
                first = instance.patterns["first"][number]
                due |= {(day, stop): instance.pattern_visits[first + nth] for nth, day in enumerate(own)}
        for day in plans.keys() & self.day_numbers.keys():
            seats = instance.seats[self.day_numbers[day]]
            for kind, vehicle in enumerate(problem.fleet):
                routes = (route for route in plans[day].routes if route.vehicle_type == vehicle.name)
                for seat, route in zip(range(seats[kind], seats[kind + 1]), routes, strict=False):
                    made = (due.pop((day, stop)) for stop in route.stops if (day, stop) in due)
                    admitted = (visit for visit in made if instance.admits[visit, kind])
                    kept = list(islice(admitted, instance.vehicles["max_stops"][kind]))
                    outline.sizes[seat], outline.visits[seat, : len(kept)] = len(kept), kept
        return outline

    def chosen(self, plan: WeekPlan | None) -> dict[str, Pattern]:
        """For every stop. The two ends of a pair have the same days."""
        problem, chosen = self.problem, dict.fromkeys(self.allowed, Pattern((), (), ()))
        for node, patterns in self.choices.items() if plan else ():
            assert plan
            stop, nth = (
                problem.places[node].id,
                plan.patterns[node] - self.instance.nodes["first_pattern"][node],
            )
            chosen[stop] = patterns[nth]
            if stop in problem.delivery_of:
                chosen[problem.delivery_of[stop]] = self.allowed[problem.delivery_of[stop]][nth]
        return chosen

    def plans(self, plan: WeekPlan) -> dict[int, Plan]:
        problem, routes = self.problem, {day: list[Route]() for day in self.day_numbers}
        for route, links in zip(plan.now.routes, plan.now.links, strict=True):
            path: list[str] = []
            for node, place, is_made in links[1 : route["size"] + 1][["node", "place", "is_made"]].tolist():
                stop = problem.places[node].id
                path += filter(
                    None, [stop, problem.delivery_of.get(stop), is_made and problem.places[place].id]
                )
            if path:
                own = Route.along(problem, path, problem.fleet[route["kind"]].name)
                routes[self.week.driving_days[route["day"]]].append(own)
        return {day: Plan(routes=own) for day, own in routes.items()}

    def _instance(self) -> WeekInstance:
        problem, customers = self.problem, np.array(list(self.choices), np.int32)
        legs, ways = legs_of(problem, self.settings)
        nodes = np.zeros(legs.shape[1], layout.NODE)
        spans_of(problem, legs[0], nodes["span"])
        neighbours = nearest_customers(legs["length"][0], customers)
        visits, loads, patterns, pattern_visits = self._visits(nodes)
        daily = self._daily(visits, nodes, patterns, pattern_visits)
        vehicles = np.zeros(len(problem.fleet), layout.VEHICLE)
        for row, vehicle in zip(vehicles, problem.fleet, strict=True):
            self._describe(row, vehicle)
        vehicles["way"] = ways
        admits = self._set_loads(visits, loads, daily, vehicles)
        admits &= can_reach(legs, nodes["span"], vehicles)[visits["customer"]]
        nodes["bother"] = np.bincount(
            visits["customer"], daily * (1e-3 + visits["load"] + visits["bulk"]), len(nodes)
        )
        nodes["remoteness"] = legs["length"][0][vehicles["depot"]].min(axis=0)
        mode = self._mode(legs[0], nodes, vehicles, customers, neighbours)
        self._set_prices(mode[0], nodes, vehicles, patterns)
        seats = self._seats(mode[0], nodes, vehicles, visits, daily)

        places = [problem.reload_nodes(vehicle) for vehicle in problem.fleet]
        reloads = np.full((len(places), max(map(len, places))), NONE, np.int32)
        for row, own in zip(reloads, places, strict=True):
            row[: len(own)] = own
        days = np.zeros(len(self.day_numbers), layout.DAY)
        days["room"] = 1.0
        is_symmetric = all(network.is_symmetric for network in problem.networks) and not problem.pairs
        legs_to = legs if is_symmetric else np.ascontiguousarray(legs.transpose(0, 2, 1))
        tables = visits, patterns, pattern_visits, vehicles, admits, reloads, days, seats
        order = np.argsort(-nodes["remoteness"][customers], kind="stable")
        return WeekInstance(mode, nodes, customers[order], neighbours, *tables, legs, legs_to)

    def _visits(self, nodes: Records) -> tuple[Records, list[Quantity], Records, Any]:
        """The visits, the load of each, the patterns with their risk as the price, and their visits."""
        visits: list[tuple[int, int, int, float, float]] = []
        loads: list[Quantity] = []
        patterns: list[tuple[int, int, int, float]] = []
        pattern_visits: list[int] = []
        for node, choices in self.choices.items():
            # Visits after equal gaps share one load, and a load is slow to hash.
            distinct = {
                (day, id(load)): load
                for own in choices
                for day, load in zip(own.days, own.loads, strict=True)
            }
            numbers, lightest = dict[tuple[int, int], int](), dict[int, int]()
            nodes[["first_pattern", "patterns"]][node] = len(patterns), len(choices)
            for key in sorted(distinct, key=lambda key: (key[0], distinct[key].typical)):
                numbers[key] = len(visits)
                visits.append(
                    (node, self.day_numbers[key[0]], lightest.setdefault(key[0], len(visits)), 0.0, 0.0)
                )
                loads.append(distinct[key])
            for own in choices:
                days = sum(1 << self.day_numbers[day] for day in own.days)
                patterns.append((len(pattern_visits), len(own.days), days, own.risk))
                pattern_visits += [
                    numbers[day, id(load)] for day, load in zip(own.days, own.loads, strict=True)
                ]
        return (
            np.array(visits, layout.VISIT),
            loads,
            np.array(patterns, layout.PATTERN),
            np.array(pattern_visits, np.int32),
        )

    def _daily(self, visits: Records, nodes: Records, patterns: Records, pattern_visits: Any) -> Floats:
        """How often each visit comes up on a day, if customers take any of their patterns with the fewest visits."""
        owners = visits["customer"][pattern_visits[patterns["first"]]]
        is_fewest = patterns["size"] == patterns["size"][nodes["first_pattern"][owners]]
        shares = is_fewest / np.bincount(owners, is_fewest)[owners] / len(self.day_numbers)
        return np.bincount(pattern_visits, np.repeat(shares, patterns["size"]), len(visits)).astype(
            np.float64
        )

    def _set_loads(self, visits: Records, loads: Sequence[Quantity], daily: Floats, vehicles: Records) -> Any:
        """Keeps the two tightest measures, and gives who may make each visit. A pair's load is off again at once."""
        problem = self.problem
        stops = [problem.stops[node - len(problem.depots)] for node in visits["customer"].tolist()]
        amounts = [amounts_of(problem, stop, load) for stop, load in zip(stops, loads, strict=True)]
        capacities = np.tile([problem.capacities(vehicle) for vehicle in problem.fleet], 2) * (
            1 + LOAD_TOLERANCE / 2
        )
        typical = np.array([[amount.typical for amount in own] for own in amounts])
        stays = np.array([stop.id not in problem.delivery_of for stop in stops])
        tightness = (daily * stays) @ typical / np.maximum(capacities.min(axis=0), 1e-12)
        columns = np.argsort(-tightness, kind="stable")[:2]
        for column, field, limit in zip(
            columns, ("load", "bulk"), ("capacity", "bulk_capacity"), strict=True
        ):
            own, room = [row[column] for row in amounts], capacities[:, column]
            counted = stays * np.minimum(
                counted_loads(problem, self.settings, own, daily, room.mean()), room.max()
            )
            usual = daily @ counted / daily.sum() or 1.0
            visits[field], vehicles[limit] = counted / usual, room / usual
        ends = {stop.id: (stop, problem.stop(problem.delivery_of.get(stop.id, stop.id))) for stop in stops}
        may = {id_: [all(map(own.may_serve, both)) for own in problem.fleet] for id_, both in ends.items()}
        return np.array([may[stop.id] for stop in stops]) & (typical[:, None] <= capacities).all(axis=2)

    def _describe(self, row: Any, vehicle: VehicleType) -> None:
        def given(value: float | None) -> float:
            return math.inf if value is None else value

        problem, most = self.problem, len(self.choices)
        end, (starts, ends) = problem.end_node(vehicle), problem.shift(vehicle)
        row["depot"], row["finish"] = problem.depot_node(vehicle), len(problem.places) if end is None else end
        row["start"], row["end"], row["ends_empty"] = starts, ends, vehicle.ends_empty
        row["max_stops"], row["max_trips"] = (
            min(given(vehicle.max_stops), most),
            min(vehicle.most_trips, most + 1),
        )
        row["fixed_cost"], row["distance_cost"] = vehicle.fixed_cost, vehicle.cost_per_distance
        row["minute_cost"], row["overtime_cost"] = vehicle.cost_per_hour / 60, vehicle.overtime_per_hour / 60
        row["overtime_after"], row["max_distance"] = (
            given(vehicle.overtime_after),
            given(vehicle.max_distance),
        )
        row["max_duration"] = min(given(vehicle.max_duration), ends - starts)
        row["break_length"] = vehicle.break_length or 0.0
        row["break_after"] = (
            0.0 if vehicle.break_always or vehicle.break_to is None else vehicle.break_to - starts
        )

    def _mode(
        self, legs: Records, nodes: Records, vehicles: Records, customers: Any, neighbours: Any
    ) -> Records:
        mode = np.zeros(1, layout.MODE)
        for name, value in _MOVES.items():
            mode[name] = value
        # A day has only some of the customers, so its legs reach past the nearest.
        near = np.append(
            legs[customers[:, None], neighbours[customers, :8]], legs[vehicles["depot"][0], customers[0]]
        )
        length, minutes = (
            float(near[name][near[name] < NO_ROAD / 100].sum()) / len(near) for name in ("length", "minutes")
        )
        cost = vehicles["distance_cost"].mean() * length + vehicles["minute_cost"].mean() * minutes
        spans = nodes["span"][customers]
        mode["windowed"] = np.isfinite([spans["earliest"], spans["latest"]]).any()
        mode["pace"], mode["usual_cost"] = minutes / length if length else 1.0, cost or 1.0
        mode["usual_minutes"] = minutes + spans["busy"].mean() or 1.0
        return mode

    def _set_prices(self, mode: Any, nodes: Records, vehicles: Records, patterns: Records) -> None:
        problem, far = self.problem, nodes["remoteness"][nodes["remoteness"] < NO_ROAD / 100].max()
        rates = vehicles["distance_cost"] + mode["pace"] * vehicles["minute_cost"]
        dearest = (vehicles["fixed_cost"] + 2 * far * rates).max() + mode["usual_cost"]
        mode["ceiling"] = _CEILING * dearest
        vehicles["surcharge"] = 4 * dearest * (vehicles["max_trips"] <= len(self.choices))
        patterns["price"] *= _RISK_PRICE * mode["usual_cost"]
        highest = max(stop.priority or 0.0 for stop in problem.stops) or 1.0
        for node in self.choices:
            stop = problem.stops[node - len(problem.depots)]
            for end in problem.with_other_ends([stop.id]):
                own = problem.stop(end)
                worth = _OPTIONAL * (1 + own.priority / highest) if own.priority else 0.0
                nodes["forgone"][node] += (own.prize or 0.0) + dearest * (
                    worth if own.is_optional else _REQUIRED
                )

    def _seats(self, mode: Any, nodes: Records, vehicles: Records, visits: Records, daily: Floats) -> Any:
        """Bounds the stops of a route, and gives a kind of vehicle no more routes than a heavy day could use."""
        customers, counts = list(self.choices), []
        lightest = np.full(len(nodes), math.inf)
        np.minimum.at(lightest, visits["customer"], visits["load"])
        loads, services = (np.sort(own[customers]).cumsum() for own in (lightest, nodes["span"]["busy"]))
        for row, vehicle in zip(vehicles, self.problem.fleet, strict=True):
            room = row["capacity"] * row["max_trips"]
            fitting = min(
                np.searchsorted(loads, room, "right"), np.searchsorted(services, row["max_duration"], "right")
            )
            row["max_stops"] = min(row["max_stops"], fitting + 2)
            is_timed = mode["windowed"] or min(row["max_duration"], row["max_distance"]) < math.inf
            needed = max(
                daily @ visits["load"] / room,
                daily @ visits["bulk"] / row["bulk_capacity"] / row["max_trips"],
            )
            needed = max(needed, daily.sum() / max(1, min(row["max_stops"], 12 if is_timed else math.inf)))
            most = min(len(customers), _UNLIMITED_SEATS * (math.ceil(min(needed, len(customers))) + 2))
            count = most if vehicle.count is None else min(vehicle.count, most)
            counts.append([count * self.week.allows(vehicle.days, day) for day in self.day_numbers])
        by_day = np.array(counts).T
        ends = by_day.cumsum().reshape(by_day.shape)
        return np.ascontiguousarray(np.column_stack([ends[:, 0] - by_day[:, 0], ends]), np.int32)
