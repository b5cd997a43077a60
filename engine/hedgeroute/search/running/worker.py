"""Runs one task: sets its goal and its heat, and keeps the clock that the kernel does not look at."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from hedgeroute.analysis.pool.tidiness import AWAY_WEIGHT
from hedgeroute.jit.linking import Link
from hedgeroute.jit.random_bits import random_state
from hedgeroute.problem.settings import Level
from hedgeroute.search.kernel.anneal import Steps, anneal
from hedgeroute.search.kernel.archive import empty_archive
from hedgeroute.search.kernel.layout import (
    AWAY,
    COST,
    DISTANCE,
    DURATION,
    HOURS_RANGE,
    LATENESS,
    LONGEST,
    OVERLAP,
    OVERLOAD,
    RANGE,
    UNTIDINESS,
    VEHICLES,
)
from hedgeroute.search.kernel.pairs.review import take_parted
from hedgeroute.search.kernel.recreate import recreate, recreate_with_pairs, review_apart, review_with_pairs
from hedgeroute.search.kernel.route_log import RouteLog, empty_log
from hedgeroute.search.kernel.workday.tables import NO_WORKDAY, with_own_scratch
from hedgeroute.search.pricing.tables import Pricers
from hedgeroute.search.running.absences import Absences
from hedgeroute.search.running.arrays import best_found, empty_arrays, front_found, write_in
from hedgeroute.search.running.belief_price import BeliefPrice
from hedgeroute.search.running.encoding import Encoding, Routes
from hedgeroute.search.running.inflation import Inflation
from hedgeroute.search.running.task import MISSED_CAP, Aim, Budget, Found, Outcome, Task
from hedgeroute.search.running.territories import territory_for
from hedgeroute.search.strategies.recombine import Columns

# Temperatures, as shares of the first plan's driving cost per stop. Long routes take more heat to rearrange, so
# HOT is multiplied by the root of their number of stops. Windows take more again, from first to last.
HOT, COLD, _TIMED_HEAT = 0.25, 0.01, 1.5
_LONG_ROUTE = 30
# The temperatures are at least these shares of the price of an untidy stop, or of that share of a stop's service time.
_STEP_HOT, _STEP_COLD, _SERVICE_STEP = 2.0, 0.1, 0.2
ARCHIVE_SIZE = 256
_TIGHT_FLEET = 0.9
# Past this size the distances outgrow the processor's cache, so iterations stay in one area for a while: for twice as
# many as the task has for each stop, so that it comes to every area often, and for no more than the second figure.
_CACHED_STOPS, _LONGEST_STAY = 450, 200
# The share of iterations that look for a crossing. Under windows it grows up to routes of so many stops, and so does
# `goal.favour`, which is a multiple of the temperature.
_CROSSING_CHANCE, _TIMED_CROSSING_CHANCE, _FAVOUR, _TANGLED_ROUTE = 0.2, 0.7, 3.0, 35
# Such routes take their shape while it is hot, so the cooling follows the share spent to a power of up to 1 plus this.
_LINGERING = 0.6
_LOG_SIZE = 2**15
_SLICE_SECONDS = 0.02
_SLICE_ITERATIONS, _LEAST_SLICES = 500, 6
# While stops stay out, a task tries passing limits until the first share of its budget. Until the second they grow
# more urgent, and the rest polishes the best plan.
_PASSING_SHARE, _ESCALATION_SHARE = 0.35, 0.6
# A search with pairs may leave requests out up to this share, and then polishes its best plan.
_ABSENCE_SHARE = 0.9
# Being over a limit by one usual stop first costs as much as driving to so many.
_FIRST_PASSING_PRICE = 10
# No risk is a reason to leave a stop out.
_ABOVE_ANY_RISK = 1e4
# A first plan takes in every stop with a prize, as a route that does not pay is easier to drop than to find.
_FIRST_KEENNESS = 1e9
_LONG_DAY = 24 * 60
# Between plans of equal cost the one with fewer vehicles wins, by more than the rounding of the distances.
_VEHICLE_TIE = 1e-6


def _slices(budget: Budget, began: float, stop: threading.Event) -> Iterator[tuple[float, int]]:
    """The share of the budget that is spent, and the number of iterations to run before looking again."""
    done, chunk = 0, 16
    while not stop.is_set():
        now, ticked = time.monotonic(), time.perf_counter()  # the first is coarse on Windows
        if budget.iterations is None:
            share = (now - began) / max(budget.seconds, 1e-9)
        else:
            share = done / max(budget.iterations, 1e-9)
            chunk = min(_SLICE_ITERATIONS, budget.iterations // _LEAST_SLICES + 1, budget.iterations - done)
        if share >= 1 or chunk <= 0:
            return
        yield share, chunk
        done, slice_seconds = done + chunk, min(_SLICE_SECONDS, budget.seconds / 30)
        chunk = max(1, min(4 * chunk, int(chunk * slice_seconds / max(time.perf_counter() - ticked, 1e-6))))


class Worker:
    """One per thread. Its remembered prices outlive a task."""

    task: Task
    log: RouteLog

    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.plan, self.scratch, self.best = empty_arrays(encoding)
        # Their routes are seldom empty on the way, so there is little to cross.
        self._has_only_pairs = 2 * len(encoding.problem.pairs) == encoding.stop_count
        self._stop_rows = slice(encoding.depots, encoding.depots + encoding.stop_count)
        self._pricers = Pricers(encoding, len(self.scratch.walk))

    def run(
        self,
        task: Task,
        budget: Budget,
        seeds: tuple[int, ...],
        stop: threading.Event,
        on_best: Callable[[Found], None] | None = None,
    ) -> Outcome:
        began = time.monotonic()
        self._prepare(task, seeds)
        self._steps = self._linked(True)
        self._load(task.group.routes if task.group else task.start, lenient=True)
        slices = _slices(budget, began, stop)
        if task.sheds_routes:
            return self._shed_routes(slices)
        run, absences = self.plan.run[0], self._allow_absences()
        hot, cold = self._temperatures()
        done, reported, turns = 0, 0.0, [] if absences else [_ESCALATION_SHARE, _PASSING_SHARE]
        first, last = task.group.stage if task.group else (0.0, 1.0)
        inflation = Inflation(self.instance.nodes, self.plan, self._best_so_far)
        lingering = 1 + _LINGERING * self._tangle() * task.lingers
        for spent, chunk in slices:
            share = first + spent * (last - first)
            if on_best and time.monotonic() > reported + 0.25:
                on_best(self._best_so_far())
                reported = time.monotonic()
            if absences and share > _ABSENCE_SHARE:
                absences = None
                self._load(self._best_so_far().routes, lenient=False)
            if turns and share > turns[-1]:
                turns.pop()
                if run["best_shortfall"] and (not turns or self.plan.limits["price"].min() < math.inf):
                    self._load(self._best_so_far().routes, lenient=False)
                run["escalating"] = bool(turns)
            inflation.pace(share if task.inflates else 1.0)
            temperature = hot * (cold / hot) ** share**lingering
            self._belief_price.pace(done / max(share - first, 1e-9), share)
            self._pace(temperature, done / max(spent, 1e-9))
            if last < 1:
                self._wander(chunk, temperature)
            else:
                self._anneal(chunk, temperature)
            done += chunk
            if absences:
                absences.adjust(chunk)
        inflation.pace(1.0)
        columns = Columns.of(self.log, float(self.plan.goal["weight"][COST])) if task.logs_routes else None
        price, value = self._belief_price.relative, float(run["best_value"])
        return Outcome(
            self._best_so_far(), done, front_found(self.archive, self.plan, task), columns, price, value=value
        )

    def _wander(self, iterations: int, temperature: float) -> None:
        """Keeps a recent plan that is allowed and serves as much, in place of the best, for the next stage."""
        run = self.plan.run[0]
        value, shortfall = run["best_value"], run["best_shortfall"]
        run["best_value"], run["best_shortfall"] = math.inf, shortfall // 1 + MISSED_CAP
        self._anneal(iterations, temperature)
        if run["best_value"] == math.inf:
            run["best_value"], run["best_shortfall"] = value, shortfall

    def _shed_routes(self, slices: Iterator[tuple[float, int]]) -> Outcome:
        """The urgencies outlast each route, as do the absence counters of Christiaens and Vanden Berghe (2020)."""
        run, best, done = self.plan.run[0], self._best_so_far(), 0
        value, temperature = run["best_value"], self._temperatures()[0]
        for _, chunk in slices:
            if run["best_shortfall"] <= best.shortfall:
                if run["best_value"] > value:
                    return Outcome(best, done, lacked=math.inf)
                best, value, urgencies = (
                    self._best_so_far(),
                    run["best_value"],
                    self.plan.visits["urgency"].copy(),
                )
                if len(best.routes) < 2:
                    return Outcome(best, done, lacked=math.inf)
                self.task = replace(self.task, most_routes=len(best.routes) - 1)
                self._load(best.routes, lenient=True)
                self.plan.visits["urgency"] = urgencies
            self._anneal(chunk, temperature)
            done += chunk
        if (run["best_shortfall"], run["best_value"]) <= (best.shortfall, value):
            best = self._best_so_far()
        return Outcome(
            best, done, lacked=float(run["best_shortfall"] - best.shortfall) / self._required_worth()
        )

    def _required_worth(self) -> float:
        """About that of one stop."""
        return max(1.0, float(self.instance.nodes["worth"].max()) / 2)

    def _allow_absences(self) -> Absences | None:
        """With pairs, in a warm search for one plan, once every request is served and no vehicle is to spare."""
        task, run = self.task, self.plan.run[0]
        is_tight = run["route_count"] >= run["most_routes"] and not run["best_shortfall"]
        if not (self.encoding.is_paired and is_tight) or task.aim or task.watched or not task.is_warm:
            return None
        return Absences(self.plan, self._driving_cost_per_stop(), self._required_worth())

    def compile(self, loop: bool) -> None:
        """Compiles or loads one half of the search: its loop, or the insertion that the loop calls."""
        self._prepare(Task(Level()), (0,))
        self._steps = self._linked(not loop)
        if loop:
            self._anneal(0, 0.0)

    def compile_trouble(self) -> None:
        self._prepare(Task(Level(), aim=Aim(math.inf)), (0,))

    def _linked(self, is_real: bool) -> Steps:
        arrays = self.instance, self.workday, self.pricing, self.plan
        steps = (
            (recreate_with_pairs, review_with_pairs, take_parted)
            if self.encoding.is_paired
            else (recreate, review_apart, None)
        )
        recreating, reviewing, taking = steps if is_real else (None, None, None)
        return Steps(
            Link.to(recreating, *arrays, self.scratch, 0.0, returns=True),
            Link.to(reviewing, *arrays, self.scratch.walk, 0, True),
            Link.to(taking, self.instance, self.plan),
            self.pricing,
            self.scratch.walk,
        )

    def _prepare(self, task: Task, seeds: tuple[int, ...]) -> None:
        encoding, goal = self.encoding, self.plan.goal
        self.task, sifts = task, bool(task.aim and task.aim.sifts)
        self.instance = (
            encoding.aimed_instance(task.level, sifts) if task.aim else encoding.instance(task.level)
        )
        self._stop_count = encoding.stop_count
        if task.group:
            self.instance, self._stop_count = task.group.within(self.instance), len(task.group.stops)
        if task.inflates:
            self.instance = self.instance.replace(nodes=self.instance.nodes.copy())
        self._counted = {*task.watched, *(term.objective for term in task.terms)}
        self.plan = self.plan.replace(
            territory=territory_for(encoding, self._counted, task.start, len(self.plan.routes))
        )
        self._belief_price = BeliefPrice(self.plan, task, self._stop_count)
        if task.likeness:
            self.instance = self.instance.replace(mode=self.instance.mode.copy())
            self.instance.mode["priced"] = True
        self.pricing, self.workday = self._pricers.for_task(task), NO_WORKDAY
        if encoding.has_workday:
            sizes = len(self.plan.routes), len(self.scratch.walk), self.instance.mode["tries"][0]
            self.workday = with_own_scratch(encoding.workday(task.level, sifts), *sizes)

        self.plan.random[:] = random_state(*seeds)
        goal[:] = 0
        # Ties, and vehicles that cost nothing to drive, still go the short way.
        goal["weight"][DISTANCE] = 1e-7
        for term in task.terms:
            goal["weight"][term.objective] += term.weight
            if term.excess:
                goal["cap"][term.objective], goal["excess"][term.objective] = term.cap, term.excess
        rate = goal["weight"][COST] * self._rates().max() + goal["weight"][DISTANCE]
        goal["weight"][VEHICLES] += _VEHICLE_TIE * rate * encoding.farthest
        longest_tour = (len(self.instance.nodes) + encoding.slots) * (1 + self.instance.mode["reloading"][0])
        self.archive = empty_archive(ARCHIVE_SIZE * bool(task.watched), longest_tour)
        if task.watched:
            watched = (*task.watched, *task.watched)[:3]
            shortfall = min((found.shortfall for found in task.known), default=math.inf)
            self.archive.ledger[0] = len(task.known), *watched, shortfall, 0
            for name, objective in zip(("first", "second", "third"), watched, strict=True):
                self.archive.entries[name][: len(task.known)] = [
                    found.objectives[objective] for found in task.known
                ]
        self.log = empty_log(_LOG_SIZE * task.logs_routes, min(encoding.longest_route, 40))

    def _load(self, routes: Routes, lenient: bool) -> None:
        """Start from these routes, completed greedily. `lenient` lets the search pass limits afterwards."""
        encoding, plan, task, run = self.encoding, self.plan, self.task, self.plan.run[0]
        most_routes = min(encoding.slots, encoding.slots if task.most_routes is None else task.most_routes)
        routes = tuple((kind, encoding.whole(encoding.in_sequence(path))) for kind, path in routes)
        write_in(
            encoding,
            plan,
            self.best,
            sorted(routes, key=lambda route: -len(route[1]))[:most_routes],
            self.instance.vehicles,
        )
        stops = self.instance.nodes[self._stop_rows]
        order = np.lexsort((-stops["remoteness"], -stops["prize"], -stops["worth"]))
        self.scratch.waiting[: len(stops)] = order + encoding.depots

        goal, vehicles = plan.goal, self.instance.vehicles
        goal["total"][COST] = stops["prize"].sum()
        dearest = vehicles["fixed_cost"].max() + 4 * encoding.farthest * max(1, self._rates().max())
        dearest += (
            _LONG_DAY * (vehicles["minute_cost"] + vehicles["overtime_cost"]).max() + stops["prize"].max()
        )
        price = max(1.0, float((goal["weight"] + goal["excess"]).sum()))
        run["adopting"], run["keenness"] = True, 1.0 if routes else _FIRST_KEENNESS
        run["most_routes"], run["removals"] = most_routes, task.removals
        run["blink_chance"] = task.blink_chance
        run["unserved_cost"] = 1e3 * price * dearest * (1e6 if self.instance.mode["soft"][0] else 1)
        run["unserved_cost"] *= _ABOVE_ANY_RISK if task.aim else 1
        plan.limits["price"] = run["best_value"] = run["best_shortfall"] = math.inf
        run["hourly"], run["reach"] = (
            bool({DURATION, HOURS_RANGE} & self._counted),
            1 / (encoding.pace or 1.0),
        )
        run["balanced"] = bool({LONGEST, RANGE, DURATION, HOURS_RANGE} & self._counted)
        run["tidy"], run["away_weight"] = bool({OVERLAP, AWAY, UNTIDINESS} & self._counted), AWAY_WEIGHT
        self._belief_price.begin(self._driving_cost_per_stop())
        self._anneal(1, 0.0)
        self._belief_price.begin(self._driving_cost_per_stop())
        run["escalating"], run["leeway"] = True, task.leeway * self._driving_cost_per_stop()
        if lenient:
            self._allow_passing()

    def _pace(self, temperature: float, iterations: float) -> None:
        """Set what depends on the moment, in a task of about so many `iterations`."""
        run, mode, stops = self.plan.run[0], self.instance.mode[0], self._stop_count
        # Staying is also what keeps a group's work among its own stops.
        if stops > _CACHED_STOPS or self.task.group:
            run["stay_chance"] = 1 - 1 / min(max(2 * iterations / stops, 1), _LONGEST_STAY)
        if mode["soft"] or mode["partnered"] or self._has_only_pairs or run["balanced"]:
            return
        if mode["timed"]:
            tangled = self._tangle()
            run["crossing_chance"] = max(_CROSSING_CHANCE, _TIMED_CROSSING_CHANCE * tangled)
            run["favour"] = _FAVOUR * temperature * tangled
        elif not mode["priced"]:
            run["crossing_chance"] = _CROSSING_CHANCE

    def _tangle(self) -> float:
        """From 0 to 1, which is for long routes under windows."""
        return min(1.0, self._stops_per_route() / _TANGLED_ROUTE) if self.instance.mode["timed"][0] else 0.0

    def _stops_per_route(self) -> float:
        return float(self.plan.run["served"][0] / max(1, self.plan.run["route_count"][0]))

    def _allow_passing(self) -> None:
        """Set a first price for each limit that the search does better to pass for a while."""
        limits, stops = self.plan.limits, self.instance.nodes[self._stop_rows]
        price = _FIRST_PASSING_PRICE * self._driving_cost_per_stop()
        if self._may_overload():
            # A working day counts overload in usual stops, as it has several measures.
            limits["price"][OVERLOAD] = price / (1 if self.workday else max(stops["demand"].mean(), 1e-12))
        if self.workday and self.encoding.pace and self.encoding.pricer.settings.time_model == "typical":
            driving = (
                self.encoding.pace * self.plan.goal["total"][DISTANCE] / max(1, self.plan.run["served"][0])
            )
            limits["price"][LATENESS] = price / max(driving + stops["service"].mean(), 1e-12)
        limits["ceiling"] = limits["price"] * 1e3

    def _may_overload(self) -> bool:
        """Passing through overloaded plans helps to pack a tight fleet or day, unless no plan can fit."""
        vehicles, nodes = self.instance.vehicles, self.instance.nodes
        if self.encoding.load_tables.mode["belief"][0] or (self.task.aim and self.encoding.can_overflow):
            return False
        if self.encoding.is_paired and not self.encoding.has_workday:
            return False
        demands = nodes["demand"] * (nodes["worth"] > 0)
        capacities = np.repeat(vehicles["capacity"] * vehicles["max_trips"], vehicles["count"])
        capacities = np.sort(capacities)[::-1][: self.plan.run["most_routes"][0]]
        wanted = (
            self.task.overloads
            or self.encoding.has_workday
            or demands.sum() > _TIGHT_FLEET * capacities.sum()
        )
        return wanted and demands.sum() <= capacities.sum() and demands.max() <= vehicles["capacity"].max()

    def _anneal(self, iterations: int, temperature: float) -> None:
        arrays = self.plan, self.scratch, self.best, self.archive, self.log
        anneal(self._steps, self.instance, self.workday, *arrays, iterations, temperature)

    def _rates(self) -> np.ndarray:
        """What a unit of distance costs each kind of vehicle, with its driver."""
        vehicles = self.instance.vehicles
        return vehicles["distance_cost"] + vehicles["minute_cost"] * self.encoding.pace

    def _driving_cost_per_stop(self) -> float:
        goal, run = self.plan.goal, self.plan.run[0]
        rate = goal["weight"][COST] * self._rates().mean() + goal["weight"][DISTANCE]
        rate += (goal["weight"][LONGEST] + goal["weight"][RANGE]) / max(1, run["route_count"])
        rate += goal["weight"][DURATION:].sum() * self.encoding.pace / max(1, run["route_count"])
        length = goal["total"][DISTANCE] / run["served"] if run["served"] else self.encoding.farthest
        return max(float(rate * length), 1e-12)

    def _temperatures(self) -> tuple[float, float]:
        scale = self._driving_cost_per_stop() * (_TIMED_HEAT if self.instance.mode["timed"][0] else 1)
        hot = HOT * math.sqrt(min(self._stops_per_route(), _LONG_ROUTE)) * self.task.heat
        cold = COLD * self.task.last_heat
        step = self.task.heat * self._price_of_a_step() / scale
        hot, cold = max(hot, _STEP_HOT * step), max(cold, _STEP_COLD * step)
        return scale * max(hot, cold), scale * cold

    def _price_of_a_step(self) -> float:
        """Tidiness and hours move by whole stops, however short the way between them."""
        run, weights, prices = self.plan.run[0], self.plan.goal["weight"], [0.0]
        if run["tidy"]:
            away = AWAY_WEIGHT if len(self.plan.territory.is_away) else 1
            prices += [weights[OVERLAP], weights[AWAY], away * weights[UNTIDINESS]]
        if run["hourly"]:
            service = self.instance.nodes["service"][self.encoding.stop_nodes].mean()
            prices.append(_SERVICE_STEP * service * weights[DURATION:].sum())
        return float(max(prices))

    def _best_so_far(self) -> Found:
        return best_found(self.plan, self.best, self.task)
