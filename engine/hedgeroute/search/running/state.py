"""What the strategies of one run share: the task runner, the pool, and the fronts in the search's own figures."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np

from hedgeroute.analysis.pool.dealing import reseated
from hedgeroute.analysis.pool.dominance import losses
from hedgeroute.analysis.pool.pool import Pool, reaches, spacing, thin_evenly
from hedgeroute.models.needless_detours import unpadded
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.metrics import LEVEL_METRICS
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Level
from hedgeroute.search.kernel import layout
from hedgeroute.search.running.encoding import Encoding, Routes
from hedgeroute.search.running.runner import TaskRunner
from hedgeroute.search.running.task import Found, Task, Term
from hedgeroute.search.strategies.day_belief import DayBelief
from hedgeroute.search.strategies.savings import MANY_STOPS, savings_plan

_OBJECTIVES = {
    "cost": layout.COST,
    "distance": layout.DISTANCE,
    "vehicles": layout.VEHICLES,
    "recourse": layout.RECOURSE,
    "recourse_lower": layout.RECOURSE,
    "skip_penalty": layout.TIME_PENALTY,
    "window_penalty": layout.TIME_PENALTY,
    "longest": layout.LONGEST,
    "range": layout.RANGE,
    "overlap": layout.OVERLAP,
    "away": layout.AWAY,
    "duration": layout.DURATION,
    "hours_range": layout.HOURS_RANGE,
}
# Alone, an objective such as `longest` says nothing about most routes, so a little cost keeps them sensible.
_GUIDING_COST = 0.02
_MOST_REFUSED = 64
# Every plan of a front of `hours_range` is checked for needless detours, which takes long.
_MOST_UNPADDED = 30


class SearchState:
    def __init__(self, encoding: Encoding, runner: TaskRunner) -> None:
        self.encoding, self.runner = encoding, runner
        self.pricer: Pricer = encoding.pricer
        settings = self.pricer.settings
        self.levels = settings.sweep
        self.stop_count = len(encoding.problem.stops)
        amounts = [name for name in settings.front_metrics if name not in LEVEL_METRICS]
        self.objectives = tuple(sorted({_OBJECTIVES[name] for name in amounts})) or (layout.COST,)
        chances = [name for name in settings.front_metrics if name in LEVEL_METRICS]
        self.pool = Pool([*(amounts or ["cost"]), *chances], self.levels, self.stop_count)
        self._unpads = "hours_range" in amounts
        if self._unpads:
            self.pool.front_room = min(self.pool.front_room, _MOST_UNPADDED)
        self._unpadded = cache(self._without_detours)
        self.random = np.random.default_rng(settings.seed)
        self.fronts: dict[Level, list[Found]] = {}
        self.fallback: Routes = ()
        self.activity = "Building the first plan"
        self._priced: dict[frozenset[object], Plan | None] = {}
        self._pricing_seconds: list[float] = []
        self.is_large = self.stop_count >= MANY_STOPS
        self.day_belief = DayBelief(encoding, self.random)
        # Where time was too short for all levels, those that were searched.
        self.searched_levels = self.levels
        # With an open end: the search was still improving when its time ran out.
        self.reached_cap = False
        self._built = cache(partial(savings_plan, encoding))
        self._started: set[Level] = set()
        self._refused: dict[Level, Routes] = {}
        runner.complete = self._completed

    @property
    def pricing_seconds(self) -> float:
        """What the exact pricer has lately taken for a plan."""
        return float(np.median(self._pricing_seconds[-20:] or [0.0]))

    @property
    def fresh_pricing_seconds(self) -> float:
        """The same for a large plan whose routes are all new. The first plan does not count, as it loads libraries."""
        later = self._pricing_seconds[1:][-20:] if self.is_large else []
        return max(later, default=self.pricing_seconds)

    def terms_for(self, objective: int) -> tuple[Term, ...]:
        """The search's goal when this objective is all that counts."""
        if objective in (layout.COST, layout.DISTANCE):
            return (Term(objective, 1.0),)
        if objective == layout.VEHICLES:
            fixed = max(vehicle.fixed_cost for vehicle in self.encoding.kinds)
            rate = max(vehicle.cost_per_distance for vehicle in self.encoding.kinds)
            return Term(objective, 10 * (fixed + max(rate, 1e-3) * self.encoding.farthest)), Term(
                layout.COST, 1.0
            )
        if objective >= layout.OVERLAP:
            # These count stops or minutes, so the cost is scaled by that of a short drive.
            pace = self.encoding.pace or 1.0
            rate = max(
                kind.cost_per_distance + kind.cost_per_hour / 60 * pace for kind in self.encoding.kinds
            )
            length = 1 / pace if objective >= layout.DURATION else _GUIDING_COST * self.encoding.farthest
            return Term(objective, 1.0), Term(layout.COST, _GUIDING_COST / max(rate * length, 1e-9))
        return Term(objective, 1.0), Term(layout.COST, _GUIDING_COST)

    def priced(self, routes: Routes) -> Plan | None:
        """The exact pricer's view of a plan, or None if it finds a broken limit outside the locked routes."""
        key = frozenset(routes)
        if key not in self._priced:
            began = time.thread_time()
            routes = (
                tuple((kind, self._unpadded(kind, path)) for kind, path in routes) if self._unpads else routes
            )
            plan = self.encoding.plan(routes, self.pricer.settings.solver)
            if self.pricer.roster.usual:
                plan = reseated(self.pricer.roster, plan, None, self.encoding.rules.pins)
            plan = self.pricer.plan(plan)
            searched = plan.routes[len(self.encoding.rules.locked) :]
            broken = any(self.pricer.route(route.path, route.vehicle_type).violations for route in searched)
            day = Level(day_belief=self.pricer.lowest_level.day_belief * self.day_belief.is_within_reach)
            self._priced[key] = None if broken or not reaches(plan, day) else plan
            self._pricing_seconds.append(time.thread_time() - began)
            self._hold_back_time()
        return self._priced[key]

    def keep(self, routes: Routes, different: bool = False) -> Plan | None:
        if plan := self.priced(routes):
            self.pool.add(plan, different)
        return plan

    def refuse_misjudged(self, found: Found) -> bool:
        """Whether the exact pricer finds that some of its routes miss the level. Later tasks there avoid those."""
        plan, level = self.priced(found.routes), found.level._replace(day_belief=0.0)
        if plan and reaches(plan, level):
            return False
        places, wanting = self.encoding.problem.places, []
        for kind, path in found.routes:
            vehicle = self.encoding.kinds[kind]
            price = self.pricer.route([places[node].id for node in path], vehicle.name)
            if price.violations or self.pricer.missed_level(price, vehicle, level):
                wanting.append((kind, path))
        known = self._refused.get(found.level, ())
        self._refused[found.level] = tuple(dict.fromkeys((*known, *wanting)))[-_MOST_REFUSED:]
        return bool(wanting)

    def take_in(self, plans: Iterable[Plan]) -> None:
        """Earlier plans, the most promising first in case there is no time to price them all."""
        ordered = sorted(plans, key=lambda p: (not p.best_at, not p.on_front, p.metrics.get("cost", 0.0)))
        for number, plan in enumerate(ordered):
            if number > len(self.levels) and not self.runner.counted and not self.runner.has_room(0.25):
                break
            routes = self.encoding.routes(plan)
            self.fallback = self.fallback or routes
            if not self._uses_avoided_arc(routes):
                self.keep(routes)

    def start_for(self, level: Level) -> Routes:
        """The best plan that reaches the level or else, to be repaired, that of the nearest level below."""
        below = [level, *(other for other in reversed(self.levels) if other < level)]
        best = next(filter(None, map(self.pool.best, below)), None)
        if best:
            return self.encoding.routes(best)
        return self.fallback or self._built(level)

    def first_start_for(self, level: Level) -> Routes:
        """On a large problem, a plan built for the level is nearer its best than that of another level is."""
        is_fresh = self.is_large and not (self.fallback or level.day_belief or level in self._started)
        self._started.add(level)
        return (self._built(level) if is_fresh else ()) or self.start_for(level)

    def bests(self) -> list[tuple[Level, Plan]]:
        """Each level with its best plan, as far as those serve as much as the lowest level's does."""
        bests = [(level, best) for level in self.levels if (best := self.pool.best(level)) and best.routes]
        return [(level, best) for level, best in bests if best.shortfall == bests[0][1].shortfall]

    def standing(self, level: Level) -> tuple[float, ...]:
        """How good the level's best plan is. Less is better."""
        best = self.pool.best(level)
        return (*best.shortfall, *losses([best], self.pool.metrics[:1])[0].tolist()) if best else (np.inf,)

    def values(self, plans: Sequence[Found]) -> np.ndarray:
        """A row of objectives for each plan, rounded so that summing order breaks no tie."""
        values = np.array([found.objectives for found in plans], np.float32)[:, self.objectives]
        return values.astype(np.float64)

    def spaced(self, plans: Sequence[Found]) -> np.ndarray:
        names = {_OBJECTIVES[name]: name for name in self.pool.metrics if name in _OBJECTIVES}
        return spacing(self.values(plans), [names[objective] for objective in self.objectives])

    def front_plans(self, most: int) -> list[Plan]:
        """The fronts found so far, thinned to so many plans in all and priced exactly."""
        plans = []
        for front in list(self.fronts.values()):
            kept = thin_evenly(self.spaced(front), max(len(self.objectives), most // len(self.fronts)))
            plans += [self.priced(front[number].routes) for number in kept]
        return list(filter(None, plans))

    def _without_detours(self, kind: int, path: tuple[int, ...]) -> tuple[int, ...]:
        problem = self.encoding.problem

        def nodes(ids: Sequence[str]) -> tuple[int, ...]:
            return tuple(problem.node_of[place] for place in ids)

        def is_allowed(ids: Sequence[str]) -> bool:
            return not self._uses_avoided_arc([(kind, nodes(ids))])

        ids = tuple(problem.places[node].id for node in path)
        return nodes(unpadded(self.pricer, ids, self.encoding.kinds[kind].name, is_allowed))

    def _completed(self, task: Task) -> Task:
        return self.day_belief.capped(replace(task, refused=self._refused.get(task.level, ())))

    def _hold_back_time(self) -> None:
        waiting = min(self.pool.front_room, sum(map(len, self.fronts.values())))
        plans = min(self.runner.lanes, len(self.levels)) if self.is_large else 1.5 * self.runner.lanes
        self.runner.reserve = 0.01 + self.pricing_seconds * (plans + 0.7 * waiting)

    def _uses_avoided_arc(self, routes: Sequence[tuple[int, Sequence[int]]]) -> bool:
        avoided = {frozenset(arc) for arc in self.encoding.rules.avoided}
        vehicles = self.encoding.instance(self.levels[0]).vehicles
        walks = ([vehicles["depot"][kind], *nodes, vehicles["finish"][kind]] for kind, nodes in routes)
        return bool(avoided) and any(frozenset(arc) in avoided for walk in walks for arc in pairwise(walk))
