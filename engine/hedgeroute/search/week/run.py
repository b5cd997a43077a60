"""Runs the week's kernel on threads, within a budget of time or of iterations."""

import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import NamedTuple

import numpy as np

from hedgeroute.jit.compiling import compiling, is_compiled
from hedgeroute.jit.random_bits import random_state
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week import Pattern, Week
from hedgeroute.search.running.runner import COUNTED_LANES
from hedgeroute.search.week.anneal import anneal
from hedgeroute.search.week.encoding import WeekEncoding
from hedgeroute.search.week.layout import Outline, WeekPlan
from hedgeroute.util.cores import core_count

COMPILING = "Compiling the search for a week. That happens once, and usually takes under half a minute."
# Temperatures, in the cost of a usual leg.
_HOT, _WARM, _COLD, _FROZEN = 1.0, 0.45, 0.1, 0.02
_PILOT_SHARE, _POLISHING_SHARE = 0.03, 0.07
# An annealing run of about this many iterations for each visit, times their number, has given most of what it can.
_RUN_LENGTH, _MOST_RESTARTS, _RESTARTS_A_POLISH = 5, 30, 3
_MOST_AT_ONCE, _STEPS, _STEP_SECONDS, _PULSE_SECONDS = 500, 100, 0.01, 0.2
# Under `balance`, work above this share of a fair day costs its square: a whole day more, so many times its usual cost.
_FAIR_SHARE, _STRAIN = 0.9, 6.0


class Effort(NamedTuple):
    """It ends with whichever is spent first. `iterations` are those of all lanes together."""

    seconds: float = math.inf
    iterations: float = math.inf

    def part(self, share: float) -> "Effort":
        return Effort(self.seconds * share, self.iterations * share)


class FoundWeek(NamedTuple):
    """`holds` is whether the routes keep every limit as the kernel counts it."""

    chosen: dict[str, Pattern]
    plans: dict[int, Plan]
    holds: bool = True


def is_ready() -> bool:
    return is_compiled("week", apart="week")


@cache
def prepare() -> None:
    """Compiles or loads the kernel. It waits for another process that is compiling."""
    problem = Problem(depots=(Depot(id="depot", x=0, y=0),), stops=(Stop(id="stop", x=1, y=0),))
    encoding = WeekEncoding(Patterns(problem, Week()), Settings())
    with compiling("week", apart="week"):
        anneal(encoding.instance, encoding.new_plan(random_state(0)), True, 1, 1.0)


class WeekSearch:
    """Each lane anneals a week of its own. Counted runs have two lanes on any machine, so that they repeat."""

    def __init__(self, patterns: Patterns, settings: Settings, stop: threading.Event) -> None:
        self.encoding, self.stop = WeekEncoding(patterns, settings), stop
        self.threads = settings.workers or core_count()
        count = (COUNTED_LANES if settings.iterations else self.threads) if self.encoding.choices else 0
        self.lanes = [self.encoding.new_plan(random_state(settings.seed, lane)) for lane in range(count)]
        self.on_pulse: Callable[[], None] = lambda: None
        self._best: Outline | None = None
        self._best_value = math.inf

    @property
    def iterations(self) -> int:
        return sum(int(lane.run["iterations"][0]) for lane in self.lanes)

    def start_from(self, visits: Mapping[str, Sequence[int]], plans: Mapping[int, Plan]) -> None:
        if self.lanes:
            self._best, self._best_value = self.encoding.outline(visits, plans), math.inf

    def leave_room(self, day: int, share: float) -> None:
        """From now on that day counts on so much less of its vehicles' capacity and time."""
        self.encoding.instance.days["room"][self.encoding.day_numbers[day]] *= 1 - share
        self._best_value = math.inf

    def run(self, effort: Effort) -> FoundWeek:
        """Restarts where the effort allows several, and polishes the best week. A given start is only warmed."""
        if not self.lanes:
            return FoundWeek(self.encoding.chosen(None), {})
        began, before, hottest = time.monotonic(), self.iterations, _WARM if self._best else _HOT
        for lane in self.lanes:
            self._begin(lane)
        self._round(effort.part(_PILOT_SHARE), _WARM, from_best=False)
        if self.encoding.week.balance and not self.encoding.instance.days["strain"].any():
            self._share_work_out()
        visits = int(self._settled().now.routes["size"].sum())
        runs = (
            (self.iterations - before) / _PILOT_SHARE / len(self.lanes) / (_RUN_LENGTH * max(visits, 1) ** 2)
        )
        restarts, ends = int(np.clip(runs, 1, _MOST_RESTARTS)), began + effort.seconds
        polishes = restarts // _RESTARTS_A_POLISH
        share = (1 - _PILOT_SHARE - _POLISHING_SHARE) / (restarts + polishes)
        for number in range(restarts):
            self._round(effort.part(share), _HOT if number else hottest, ends, from_best=not number)
        for _ in range(polishes):
            self._round(effort.part(share), _WARM, ends)
        self._round(effort.part(_POLISHING_SHARE), _COLD, ends, coldest=_FROZEN)
        plan = self._settled()
        holds = not plan.now.totals["broken"][0]
        return FoundWeek(self.encoding.chosen(plan), self.encoding.plans(plan), holds)

    def _begin(self, lane: WeekPlan) -> None:
        """The first week keeps the limits if it can. Their prices then drop most of the way to where they settle."""
        self._adopt(lane)
        mode = self.encoding.instance.mode[0]
        price = math.sqrt(mode["ceiling"] * mode["usual_cost"])
        lane.run["overload_price"], lane.run["lateness_price"] = price, price / mode["usual_minutes"]

    def _share_work_out(self) -> None:
        """A day's fair share goes by its vehicles."""
        instance, plan = self.encoding.instance, self._settled()
        seats, total = instance.seats[:, -1] - instance.seats[:, 0], plan.now.work.sum()
        fair = np.maximum(total * seats / seats.sum(), 1e-9)
        rate = plan.now.routes["cost"].sum() / (total or 1.0)
        instance.days["fair_work"], instance.days["strain"] = _FAIR_SHARE * fair, _STRAIN * rate / fair
        self._best_value = math.inf

    def _settled(self) -> WeekPlan:
        """The first lane, at the best week."""
        self._adopt(self.lanes[0])
        return self.lanes[0]

    def _adopt(self, lane: WeekPlan) -> None:
        if self._best:
            _copy(self._best, lane.best)
        anneal(self.encoding.instance, lane, True, 0, 0.0)

    def _round(
        self,
        effort: Effort,
        hottest: float,
        deadline: float = math.inf,
        coldest: float = _COLD,
        from_best: bool = True,
    ) -> None:
        """Each lane cools once, from the best week of all or else from its own."""
        turns = math.ceil(len(self.lanes) / self.threads)
        seconds = min(effort.seconds, deadline - time.monotonic()) / turns
        each = Effort(max(seconds, 1e-9), effort.iterations / len(self.lanes))
        with ThreadPoolExecutor(self.threads, "week") as executor:
            futures = [
                executor.submit(self._cool, lane, each, hottest, coldest, from_best) for lane in self.lanes
            ]
            try:
                while wait(futures, _PULSE_SECONDS).not_done:
                    self.on_pulse()
            except BaseException:
                self.stop.set()
                raise
        for future, lane in zip(futures, self.lanes, strict=True):
            future.result()
            if (value := lane.run["best_value"][0]) < self._best_value:
                self._best, self._best_value = self._best or self.encoding.outline({}, {}), value
                _copy(lane.best, self._best)

    def _cool(self, lane: WeekPlan, effort: Effort, hottest: float, coldest: float, from_best: bool) -> None:
        instance, began, done = self.encoding.instance, time.monotonic(), 0
        is_counted = effort.iterations < math.inf
        step = int(np.clip(effort.iterations / _STEPS, 1, _MOST_AT_ONCE)) if is_counted else 10
        if from_best:
            self._adopt(lane)
        while not self.stop.is_set() and done < effort.iterations:
            elapsed = time.monotonic() - began
            if elapsed >= effort.seconds:
                break
            share = done / effort.iterations if is_counted else elapsed / effort.seconds
            heat = hottest * (coldest / hottest) ** share
            anneal(instance, lane, False, step, heat * instance.mode["usual_cost"][0])
            done += step
            if not is_counted:
                step = int(np.clip(_STEP_SECONDS * done / (time.monotonic() - began + 1e-4), 1, 2 * step))


def _copy(source: Outline, target: Outline) -> None:
    for name in ("patterns", "sizes", "visits"):
        np.copyto(getattr(target, name), getattr(source, name))
