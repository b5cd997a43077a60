"""Runs one task: owns the kernel's arrays, and keeps the clock that the kernel does not look at."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from hedgeroute.random_bits import random_state
from hedgeroute.search import layout
from hedgeroute.search.anneal import anneal
from hedgeroute.search.archive import empty_archive
from hedgeroute.search.encoding import Encoding, Routes
from hedgeroute.search.layout import COST, DISTANCE, LONGEST, MEASURES, RANGE, Best, Draft, Scratch
from hedgeroute.search.pricing.load_tables import load_scratch
from hedgeroute.search.pricing.route import MEMBERSHIP, MEMORY, Likeness, Pricing
from hedgeroute.search.pricing.time_tables import with_own_scratch
from hedgeroute.search.recombine import Columns
from hedgeroute.search.route_log import empty_log
from hedgeroute.search.task import Budget, Found, Outcome, Task

# Temperatures, as shares of the first plan's driving cost per stop. Long routes take more heat to rearrange, so
# HOT is multiplied by the root of their number of stops.
HOT, COLD = 0.25, 0.01
_LONG_ROUTE = 30
ARCHIVE_SIZE = 256
_TAIL_CHANCE = 0.1
# Overload is priced so that the current plan is free of it about this share of the time.
_FEASIBLE_SHARE = 0.3
_TIGHT_FLEET = 0.9
# Past this size the distances outgrow the processor's cache, so iterations stay in one area for a while.
_CACHED_STOPS, _STAY_CHANCE = 2000, 0.99
_MEMORY_SIZE = 2**18
_LOG_SIZE = 2**15
_SLICE_SECONDS = 0.02
_SLICE_ITERATIONS = 500
# For this share of a task, stops that stay out grow more urgent; the rest polishes the best plan.
_ESCALATION_SHARE = 0.6


class Worker:
    """One per thread. Its remembered prices outlive a task."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        nodes, slots, longest = len(encoding.problem.places), encoding.slots + 1, encoding.longest_route
        self.draft = Draft(
            np.zeros(1, layout.RUN),
            np.zeros(MEASURES, layout.GOAL),
            np.zeros(slots, layout.ROUTE),
            np.zeros((slots, longest + 3), layout.CALL),
            np.zeros(nodes, layout.VISIT),
            np.zeros(len(encoding.kinds), np.int64),
            np.zeros(nodes, np.int32),
            np.zeros(slots, layout.ROUTE),
            np.zeros(nodes + 2 * slots, layout.CALL),
            random_state(0),
        )
        options = np.zeros(3 * slots + len(encoding.kinds) + 3, layout.OPTION)
        walk, nearby = np.zeros(longest + 3, np.int32), np.zeros(slots + 1, np.int32)
        self.scratch = Scratch(np.zeros(nodes, np.int32), np.zeros(nodes), nearby, options, walk)
        self.best = Best(*(np.zeros(size, np.int32) for size in (slots, slots, nodes, slots)))
        self._memory = np.zeros(_MEMORY_SIZE, MEMORY)
        self._load_scratch = load_scratch(longest + 3)
        self._time_tables = with_own_scratch(encoding.time_tables, longest + 3)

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
        self._load(task.start, lenient=True)
        run = self.draft.run[0]
        hot, cold = self._temperatures()
        done, chunk, escalating, reported = 0, 16, True, 0.0
        while not stop.is_set():
            now = time.monotonic()
            if on_best and now > reported + 0.25:
                on_best(self._best_so_far())
                reported = now
            if budget.iterations is None:
                share = (now - began) / max(budget.seconds, 1e-9)
            else:
                share, chunk = (
                    done / max(budget.iterations, 1e-9),
                    min(_SLICE_ITERATIONS, budget.iterations - done),
                )
            if share >= 1 or chunk <= 0:
                break
            if escalating and share > _ESCALATION_SHARE:
                escalating = False
                if run["best_shortfall"]:
                    self._load(self._best_so_far().routes, lenient=False)
                run["escalating"] = False
            self._anneal(chunk, hot * (cold / hot) ** share)
            done += chunk
            slice_seconds = min(_SLICE_SECONDS, budget.seconds / 30)
            chunk = max(1, min(4 * chunk, int(chunk * slice_seconds / max(time.monotonic() - now, 1e-6))))
        return Outcome(
            self._best_so_far(), done, self._front(), Columns.of(self.log) if task.logs_routes else None
        )

    def _prepare(self, task: Task, seeds: tuple[int, ...]) -> None:
        encoding, goal = self.encoding, self.draft.goal
        self.task, self.instance = task, encoding.instance(task.level)
        if task.likeness:
            self.instance = self.instance._replace(mode=self.instance.mode.copy())
            self.instance.mode["priced"] = True
        memberships = np.zeros((len(task.likeness), len(self.instance.nodes)), MEMBERSHIP)
        for members, (_, routes) in zip(memberships, task.likeness, strict=True):
            for number, (_, nodes) in enumerate(routes, 1):
                members[list(nodes)] = number, len(nodes)
        weights = np.array([weight for weight, _ in task.likeness], np.float64)
        likeness = Likeness(weights, memberships, np.zeros(len(self.instance.nodes) + 1, np.int32))
        self.pricing = Pricing(
            self._memory, encoding.load_tables, self._load_scratch, self._time_tables, likeness
        )

        self.draft.random[:] = random_state(*seeds)
        goal[:] = 0
        # Ties, and vehicles that cost nothing to drive, still go the short way.
        goal["weight"][DISTANCE] = 1e-7
        for term in task.terms:
            goal["weight"][term.measure] += term.weight
            if term.excess:
                goal["cap"][term.measure], goal["excess"][term.measure] = term.cap, term.excess
        self.archive = empty_archive(
            ARCHIVE_SIZE * bool(task.watched), len(self.instance.nodes) + encoding.slots
        )
        if task.watched:
            watched = (*task.watched, *task.watched)[:3]
            shortfall = min((found.shortfall for found in task.known), default=math.inf)
            self.archive.ledger[0] = len(task.known), *watched, shortfall, 0
            for name, measure in zip(("first", "second", "third"), watched, strict=True):
                self.archive.entries[name][: len(task.known)] = [
                    found.measures[measure] for found in task.known
                ]
        self.log = empty_log(_LOG_SIZE * task.logs_routes, min(encoding.longest_route, 40))

    def _load(self, routes: Routes, lenient: bool) -> None:
        """Start from these routes, completed greedily. `lenient` lets the search overload and escalate afterwards."""
        draft, task, nodes, run = self.draft, self.task, self.instance.nodes, self.draft.run[0]
        most_routes = min(
            self.encoding.slots, self.encoding.slots if task.most_routes is None else task.most_routes
        )
        routes = tuple(sorted(routes, key=lambda route: -len(route[1]))[:most_routes])
        draft.run[:] = draft.routes[:] = draft.in_use[:] = draft.goal["total"] = 0
        self.best.first[:] = -1
        draft.routes["slot"] = np.arange(len(draft.routes))
        draft.visits["route"], draft.visits["urgency"] = -1, 1
        for slot, (kind, calls) in enumerate(routes):
            draft.routes["size"][slot], draft.routes["vehicle"][slot] = len(calls), kind
            draft.calls["node"][slot, 1 : len(calls) + 1] = calls
        stops = nodes[self.encoding.depots :]
        order = np.lexsort((-stops["remoteness"], -stops["worth"]))
        self.scratch.waiting[: len(stops)] = order + self.encoding.depots

        goal, vehicles = draft.goal, self.instance.vehicles
        dearest = vehicles["fixed_cost"].max() + 4 * self.encoding.farthest * max(
            1, vehicles["distance_cost"].max()
        )
        price = max(1.0, float((goal["weight"] + goal["excess"]).sum()))
        run["reload"], run["slots"] = True, len(routes)
        run["most_routes"], run["removals"] = most_routes, task.removals
        run["stay_chance"] = _STAY_CHANCE * (self.encoding.stop_count > _CACHED_STOPS)
        run["blink_chance"], run["tail_chance"] = task.blink_chance, _TAIL_CHANCE
        run["unserved_cost"] = 1e3 * price * dearest * (1e6 if self.instance.mode["soft"][0] else 1)
        run["overload_cost"] = run["best_value"] = run["best_shortfall"] = math.inf
        run["min_belief"], run["min_plausibility"] = task.level.belief, task.level.plausibility
        if not self.encoding.load_tables.mode["belief"][0]:
            run["min_belief"] = run["min_plausibility"] = 0
        run["balanced"] = bool({LONGEST, RANGE} & {*task.watched, *(term.measure for term in task.terms)})
        self._anneal(1, 0.0)
        run["escalating"], run["leeway"] = lenient, task.leeway * self._driving_cost_per_stop()
        if lenient and self._may_overload():
            run["overload_cost"] = self._driving_cost_per_stop() / max(stops["demand"].mean(), 1e-12) * 10
            run["feasible_share"] = _FEASIBLE_SHARE
            run["overload_ceiling"] = run["overload_cost"] * 1e3

    def _may_overload(self) -> bool:
        """Passing through overloaded plans helps to pack a tight fleet, unless it is too small for any plan."""
        vehicles, demands = self.instance.vehicles, self.instance.nodes["demand"]
        if self.encoding.load_tables.mode["belief"][0]:
            return False
        rooms = np.sort(np.repeat(vehicles["capacity"], vehicles["count"]))[::-1][
            : self.draft.run["most_routes"][0]
        ]
        wanted = self.task.overloads or demands.sum() > _TIGHT_FLEET * rooms.sum()
        return wanted and len(rooms) > 0 and demands.sum() <= rooms.sum() and demands.max() <= rooms[0]

    def _anneal(self, iterations: int, temperature: float) -> None:
        arrays = (self.instance, self.pricing, self.draft, self.scratch, self.best, self.archive, self.log)
        anneal(*arrays, iterations, temperature)

    def _driving_cost_per_stop(self) -> float:
        goal, served = self.draft.goal, max(1, int((self.draft.visits["route"] >= 0).sum()))
        rate = (
            goal["weight"][COST] * self.instance.vehicles["distance_cost"].mean() + goal["weight"][DISTANCE]
        )
        rate += (goal["weight"][LONGEST] + goal["weight"][RANGE]) / max(1, self.draft.run["route_count"][0])
        return max(float(rate * goal["total"][DISTANCE] / served), 1e-12)

    def _temperatures(self) -> tuple[float, float]:
        scale = self._driving_cost_per_stop()
        stops_per_route = self.encoding.stop_count / max(1, self.draft.run["route_count"][0])
        hot = HOT * math.sqrt(min(stops_per_route, _LONG_ROUTE)) * self.task.heat
        cold = COLD * self.task.last_heat
        return scale * max(hot, cold), scale * cold

    def _best_so_far(self) -> Found:
        run, following, routes = self.draft.run[0], self.best.following.tolist(), []
        for node, kind in zip(
            self.best.first[: run["slots"]].tolist(), self.best.vehicle.tolist(), strict=False
        ):
            stops = []
            while node >= 0:
                stops.append(node)
                node = following[node]
            if stops:
                routes.append((kind, tuple(stops)))
        measures = tuple(self.draft.goal["best"].tolist())
        return Found(tuple(routes), measures, float(run["best_shortfall"]), self.task.level)

    def _front(self) -> list[Found]:
        ledger, front = self.archive.ledger[0], []
        for entry in self.archive.entries[: ledger["count"]]:
            if entry["length"]:
                tour = self.archive.tours[entry["tour"], : entry["length"]].tolist()
                heads = [place for place, node in enumerate(tour) if node < 0]
                ends = [*heads[1:], len(tour)]
                routes = tuple(
                    (-1 - tour[a], tuple(tour[a + 1 : b])) for a, b in zip(heads, ends, strict=True)
                )
                measures = [math.nan] * MEASURES
                for name in ("first", "second", "third"):
                    measures[ledger[name]] = float(entry[name])
                measures[layout.VEHICLES] = len(routes)
                front.append(Found(routes, tuple(measures), float(ledger["shortfall"]), self.task.level))
        return front
