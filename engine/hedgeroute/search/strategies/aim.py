"""Searches for the suggestion itself: the cheapest average day with the share of good days wanted.

A task with an `Aim` counts the mean cost of trouble, and pays a price for the plan's *risk*, its estimate of
-log(share of good days), which it moves to stay near a cap. The judge's days then say what the estimate is worth, and
so where the cap belongs. The lowest level binds throughout.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle

import numpy as np

from hedgeroute.analysis.pool import soundness
from hedgeroute.analysis.pool.pool import reaches
from hedgeroute.analysis.pool.ranking import serving_most
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Level
from hedgeroute.search.kernel.layout import COST, DISTANCE, NEG_LOG_BELIEF
from hedgeroute.search.running.encoding import Routes
from hedgeroute.search.running.state import SearchState
from hedgeroute.search.running.task import Aim, Found, Outcome, Task, non_dominated
from hedgeroute.search.strategies.judge import Judge
from hedgeroute.search.strategies.optimise import full_runs, vehicles_are_dear
from hedgeroute.search.strategies.patience import first_round, search_until_settled
from hedgeroute.search.strategies.recombine import Columns, recombine
from hedgeroute.search.strategies.savings import savings_plan
from hedgeroute.search.strategies.split import group_count, run_together

_MOST_STOPS = 3000
_BEGINNING_SHARE = 0.08
# Where no plan is sound and no level's plan can show the way, spare vehicles are tried one by one.
_MOST_OPENED, _OPENING_SHARE = 2, 0.12
# Of the time for the front: where it allows many full runs, and where it allows few.
_SHARE_BESIDE_A_SWEEP, _SHARE_BESIDE_ONE_LEVEL, _FEW_AND_MANY_RUNS = (0.4, 0.8), (0.3, 0.65), (0.05, 1.5)
# Of a round.
_PUSHING_SHARE, _SQUEEZING_SHARE, _RECOMBINING_SHARE, _POLISHING_SHARE = 0.08, 0.1, 0.1, 0.12
# Several short runs end lower than one full one, since the risk makes plans harder to rearrange.
_RESTARTS_A_RUN, _MOST_RESTARTS = 4, 8
_HEATS, _WARM, _MILD = (1.0, 0.5), 0.3, 0.06
# A plan's first task has far to go, so its price begins high.
_PUSHING_PRICE = 4.0
# The least and the most that a task begins at, in usual prices.
_FIRST_PRICES = 0.5, 10.0
# The polish aims at these multiples of the cap, since the advice's days may ask for a little more or less.
_POLISHED = (0.87, 1.1)
# Plans are kept at these multiples too, for other days and other wishes.
_RUNGS = (0.75, 1.25, 0.5, 0.2, 2.0)
# Where no plan is sound, a tenth more risk is so many tenths more of the gap, which keeps at least this share.
_GAP_STRETCH, _LEAST_GAP = 4.5, 0.25
# With no more than this share of the good days lacking, each round tries again for them.
_WORTH_PUSHING = 0.02
# Each plan played leaves so much weight to what the earlier ones said of the estimate.
_MEMORY, _MOST_CORRECTION = 0.6, 20.0
_MOST_TRIED, _MOST_SQUEEZES = 3, 3
_NEARLY = 0.97
_LEAST_RECOMBINED_RUN, _LEAST_RECOMBINING_SECONDS, _SHORT_ROUTE = 0.15, 0.2, 20
# Stops times plans that are appraised in one survey, and that are played there.
_APPRAISED_VISITS, _RATED_VISITS = 10_000, 1000


def can_aim(search: SearchState) -> bool:
    encoding = search.encoding
    is_single = search.objectives in ((COST,), (DISTANCE,)) and 2 < search.stop_count <= _MOST_STOPS
    return is_single and (encoding.can_overflow or encoding.can_be_late) and bool(encoding.slots)


class Aimer:
    """`front` has the plans found that no other beats on both cost and risk, the cheapest first."""

    def __init__(self, search: SearchState) -> None:
        self.search, self.judge, lowest = search, Judge(search), search.pricer.lowest_level
        # A belief for the day is left to the exact pricer, as the risk takes its place in the kernel.
        self.level = lowest._replace(belief=max(lowest.belief, lowest.day_belief), day_belief=0.0)
        self.front: list[Found] = []
        # The exact pricer turns its plans down, as for a belief for the day that asks more than the wish does.
        self.is_refused = False
        self._steepness = search.encoding.overflows.steepness if search.encoding.can_overflow else 1.0
        self._aim = Aim(math.inf, sifts=self.judge.wanted >= 0.5)
        self._locked_trouble, self._squeezes, self._heeded = 0.0, Counter[int](), set[Routes]()
        self._ladder: list[Plan] = []
        self._appraised: dict[object, Found] = {}
        self._heats = cycle(_HEATS)
        self._columns: list[Columns] = []
        if locked := search.encoding.rules.locked:
            [alone] = self.judge.rater.rated([search.pricer.plan(Plan(routes=locked))])
            self._locked_trouble = self._trouble(alone.metrics["good_days"])
        # The risks that the judge saw and those that were estimated, which are at first taken to agree.
        self._seen = self._estimated = self._uncorrected_risk(max(self.judge.wanted, 0.5))

    @property
    def _standing(self) -> tuple[float, ...]:
        """What the plan to take leaves out, how many points of good days it lacks, and its average day."""
        if not self.judge.has_plans:
            return (math.inf,)
        plan, lacking = self.judge.contenders[0], max(0.0, self.judge.wanted - self.judge.highest)
        return (*plan.shortfall, math.ceil(lacking / soundness.AS_RELIABLE), plan.metrics["average_cost"])

    def aimed(self, task: Task, risk: float = 1.0, price: float = 1.0) -> Task:
        """The task, for plans with at most so many times the `risk` that the suggestion may have."""
        aim = self._aim._replace(most_risk=self._cap(risk), price=price * self._aim.price)
        return replace(task, level=self.level, aim=aim)

    def _note_prices(self, outcomes: Iterable[Outcome]) -> None:
        """Later tasks begin where these ended."""
        self._aim = self._aim._replace(
            price=float(np.clip(min(one.price for one in outcomes), *_FIRST_PRICES))
        )

    def searched_cost(self, plan: Plan) -> float:
        """Its average day as the search estimates it, without the locked routes."""
        return self._appraisal(plan).objectives[COST]

    def search_until(self, until: float) -> None:
        """Leaves a part of that time to the levels: the more, the sooner the suggestion can be expected to settle."""
        search, runner = self.search, self.search.runner
        least, most = _SHARE_BESIDE_A_SWEEP if len(search.levels) > 1 else _SHARE_BESIDE_ONE_LEVEL
        if runner.is_open_ended:
            runner.allow(first_round(search) / 2)
        self._begin(1.0 if runner.is_open_ended else runner.share + _BEGINNING_SHARE * until)
        share = np.interp(
            math.log(full_runs(search, until) + 1e-9), np.log(_FEW_AND_MANY_RUNS), (most, least)
        )
        end = until * (least if runner.is_open_ended else float(share))
        search_until_settled(search, self._improve, lambda: self._standing, end, lambda: self.is_short)
        self._keep_ladder()

    def search_alone(self) -> None:
        """Takes the whole of a run that has a budget, and leaves nothing to the levels."""
        runner = self.search.runner
        self._begin(runner.share + _BEGINNING_SHARE)
        for _ in range(_MOST_OPENED):
            if self.is_short and not self.is_refused and (start := self._with_one_more_vehicle()):
                self._push(start, min(1.0, runner.share + _OPENING_SHARE))
        self._improve(1.0)
        self._keep_ladder()

    def _with_one_more_vehicle(self) -> Routes:
        """The safest plan with its longest route halved, if a vehicle is spare. No single stop pays for opening one."""
        encoding = self.search.encoding
        routes = sorted(self.front[-1].routes, key=lambda route: len(encoding.stops_of(route[1])))
        if not routes or len(stops := encoding.stops_of(routes[-1][1])) < 2:
            return ()
        kind, path = routes.pop()
        middle = path.index(stops[len(stops) // 2])
        halved = encoding.routes(encoding.plan((*routes, (kind, path[:middle]), (kind, path[middle:]))))
        return halved if len(halved) > len(routes) + 1 else ()

    def _begin(self, until: float) -> None:
        """Finds a first plan that will do, or sees how reliable one can be."""
        search, runner = self.search, self.search.runner
        search.activity = "Looking for a reliable plan"
        self.survey(runner.step(until, 2))
        padded = search.encoding.overflows.padded if search.encoding.can_overflow else None
        start = self._best().routes if self.front else search.fallback
        self._push(start or savings_plan(search.encoding, self.level, padded), until)
        if self.front[0].shortfall:
            self._aim = self._aim._replace(sifts=False)

    def _improve(self, until: float) -> None:
        """One round: hot runs, their routes recombined, and a polish on either side of the cap."""
        search, runner = self.search, self.search.runner
        if self.is_refused or not runner.has_room(until):
            return
        search.activity, span = "Improving the suggested plan", until - runner.share
        runs, seconds = full_runs(search, until), runner.seconds_until(until)
        recombines = (
            runs > _LEAST_RECOMBINED_RUN
            and (seconds is None or seconds * _RECOMBINING_SHARE > _LEAST_RECOMBINING_SECONDS)
            and 10 < search.stop_count <= _SHORT_ROUTE * len(self._best().routes)
        )
        self._squeeze(runner.share + _SQUEEZING_SHARE * span)
        explored = until - span * (_POLISHING_SHARE + _RECOMBINING_SHARE * recombines)
        explored -= span * _PUSHING_SHARE * self._is_nearly_sound
        # With too few iterations to settle again, heat only destroys what is there.
        heat = min(1.0, 10 * runs**0.5) * (_WARM if search.fallback and runs < 1 else 1.0)
        for left in range(int(np.clip(_RESTARTS_A_RUN * runs, 1, _MOST_RESTARTS)), 0, -1):
            if runner.has_room(explored) and not self.is_refused:
                task = self.aimed(Task(self.level, self._best().routes, logs_routes=recombines))
                tasks = [replace(task, heat=heat * next(self._heats)) for _ in range(runner.lanes)]
                tasks = tasks[:1] * runner.lanes if group_count(search, task) > 1 else tasks
                self._note_prices(self._run(tasks, runner.step(explored, left)))
        if recombines and runner.has_room(until):
            self._recombine(min(until, runner.share + _RECOMBINING_SHARE * span))
        if self._is_nearly_sound and runner.has_room(until):
            self._push(self.front[-1].routes, min(until, runner.share + _PUSHING_SHARE * span))
        if runner.has_room(until) and not self.is_refused:
            risks = (_POLISHED * runner.lanes)[: max(2, runner.lanes)]
            tasks = [
                self.aimed(Task(self.level, self._best(risk).routes, heat=_MILD), risk) for risk in risks
            ]
            self._run(tasks, until)

    def survey(self, until: float) -> None:
        """Takes in the pool's other plans, the cheapest first: those that the run began with, or the levels' own."""
        search, judge = self.search, self.judge
        dearest = (
            judge.contenders[0].metrics["average_cost"] if judge.has_plans and not self.is_short else math.inf
        )
        plans = sorted(serving_most(search.pool.plans), key=lambda plan: plan.metrics["cost"])
        # On paper, a plan may pay more for its trouble than on an average day.
        plans = [p for p in plans if p.routes and p.metrics["cost"] <= (1 + soundness.ALLOWANCE) * dearest]
        likely, found = list[Plan](), list[Found]()
        for plan in plans[: max(_APPRAISED_VISITS // search.stop_count, len(search.levels))]:
            if found and not (search.runner.counted or search.runner.has_room(until)):
                break
            found.append(self._appraisal(plan))
            if found[-1].objectives[NEG_LOG_BELIEF] <= _RUNGS[1] * self._cap():
                likely.append(plan)
        judge.rate(likely[: 1 if judge.is_hurried else 1 + _RATED_VISITS // search.stop_count])
        if found:
            self._absorb(found)

    def _keep_ladder(self) -> None:
        """Plans a little safer and a little bolder than the suggestion, which need no playing here."""
        rungs = _RUNGS[: 2 if self.judge.is_hurried or self.search.is_large else None]
        self._ladder = list(filter(None, (self.search.keep(self._best(risk).routes) for risk in rungs)))

    def protect(self, team: Iterable[Plan] = ()) -> None:
        self.judge.protect(team, self._ladder)

    @property
    def _correction(self) -> float:
        return min(max(self._seen / self._estimated, 1 / _MOST_CORRECTION), _MOST_CORRECTION)

    @property
    def _is_nearly_sound(self) -> bool:
        return self.is_short and self.judge.highest > self.judge.wanted - _WORTH_PUSHING

    @property
    def _wanted_risk(self) -> float:
        return self._risk_for(self.judge.wanted + self.judge.margin)

    @property
    def is_short(self) -> bool:
        """No plan has the good days wanted."""
        return self.judge.has_plans and self.judge.highest < self.judge.wanted

    def _trouble(self, good_days: float) -> float:
        """-log of the share, for the routes that are searched. No share is taken to be surer than the days can tell."""
        finest = 0.3 / self.judge.rater.days
        return max(-math.log(max(good_days, finest)) - self._locked_trouble, finest)

    def _uncorrected_risk(self, good_days: float) -> float:
        wanted = self._trouble(min(max(self.judge.wanted, 0.5), 0.999))
        return wanted * (self._trouble(good_days) / wanted) ** self._steepness

    def _risk_for(self, good_days: float) -> float:
        return self._uncorrected_risk(good_days) / self._correction if good_days > 0 else math.inf

    def _cap(self, risk: float = 1.0) -> float:
        """Where no plan is sound, the cap lies a little above the least risk found, and `risk` scales that gap."""
        if not (self.is_short and self.front):
            return risk * self._wanted_risk
        gap = self._risk_for(self.judge.enough) - self._risk_for(self.judge.highest)
        stretch = max(1 + _GAP_STRETCH * (risk - 1), _LEAST_GAP)
        return self.front[-1].objectives[NEG_LOG_BELIEF] + stretch * gap if self.judge.enough else math.inf

    def _best(self, risk: float = 1.0) -> Found:
        """The cheapest within the cap, or else the least risky."""
        cap = self._cap(risk)
        return next((one for one in self.front if one.objectives[NEG_LOG_BELIEF] <= cap), self.front[-1])

    def _appraisal(self, plan: Plan) -> Found:
        if plan.key not in self._appraised:
            aim = Aim(math.inf, checks_level=self._aim.checks_level)
            task = Task(self.level, self.search.encoding.routes(plan), aim=aim)
            self._appraised[plan.key] = self.search.runner.appraise(task)
        return self._appraised[plan.key]

    def _push(self, start: Routes, until: float) -> None:
        """For the share wanted, whatever has been reached so far."""
        aim = self._aim._replace(most_risk=self._wanted_risk, price=_PUSHING_PRICE * self._aim.price)
        self._run([Task(self.level, start, heat=_MILD, aim=aim)] * self.search.runner.lanes, until)

    def _squeeze(self, until: float) -> None:
        """Annealing alone seldom empties a vehicle, so where they are dear it tries with one fewer."""
        runner, best = self.search.runner, self._best()
        is_hopeless = best.shortfall or self.is_short or self._squeezes[len(best.routes)] >= _MOST_SQUEEZES
        if vehicles_are_dear(self.search) and not is_hopeless and self._has_spare_room(best):
            self._squeezes[len(best.routes)] += 1
            task = Task(self.level, best.routes, heat=_WARM, most_routes=len(best.routes) - 1)
            self._run([self.aimed(task)] * runner.lanes, until)

    def _has_spare_room(self, found: Found) -> bool:
        """Whether the demands and their margins would nearly fit without its smallest vehicle."""
        encoding = self.search.encoding
        vehicles = encoding.instance(self.level).vehicles[[kind for kind, _ in found.routes]]
        rooms = np.sort(vehicles["capacity"] * vehicles["max_trips"])[1:]
        demands = encoding.overflows.padded if encoding.can_overflow else encoding.problem.typical_demands
        return len(rooms) > 0 and _NEARLY * np.sum(demands) <= rooms.sum()

    def _recombine(self, until: float) -> None:
        runner, best = self.search.runner, self._best()
        if not self._columns or best.shortfall:
            return
        self._columns = [Columns.joined(self._columns)]
        job = self.search.encoding.instance(self.level), self._columns[0], best.objectives[COST]
        [routes] = runner.each(recombine, [(*job, runner.seconds_until(until), self._cap())])
        if routes and (plan := self.search.priced(routes)):
            self._absorb([self._appraisal(plan)])

    def _run(self, tasks: list[Task], until: float) -> list[Outcome]:
        tasks = [replace(task, watched=(COST, NEG_LOG_BELIEF), leeway=0.0) for task in tasks]
        outcomes = run_together(self.search, tasks, until)
        self._columns += [outcome.columns for outcome in outcomes if outcome.columns]
        self._absorb([found for outcome in outcomes for found in outcome.front or [outcome.best]])
        return outcomes

    def _absorb(self, fresh: list[Found]) -> None:
        """Plays the plan at the cap. If that moves the cap to another plan, it plays that one too."""
        self.front = non_dominated([*self.front, *fresh], COST, NEG_LOG_BELIEF)
        for _ in range(_MOST_TRIED):
            found = self.front[-1] if self.is_short else self._best()
            self._try(found)
            if self.is_short:
                self._try(self._best())
            if self.is_refused or self.is_short or self._best() is found:
                break
        if not self.judge.is_hurried and (bolder := self.search.keep(self._best(_POLISHED[1]).routes)):
            self.judge.rate([bolder])

    def _try(self, found: Found) -> None:
        search = self.search
        plan = search.keep(found.routes)
        if not (plan and reaches(plan, _well_above(self.level))):
            self._aim = self._aim._replace(checks_level=True)
        if not plan:
            search.refuse_misjudged(found)
            task = Task(self.level, found.routes, aim=self._aim._replace(most_risk=self._cap()))
            found = search.runner.appraise(task)
            plan, self._columns = search.keep(found.routes), []
            self.front = [found._replace(shortfall=math.floor(found.shortfall))]
        self.is_refused |= not plan
        if plan:
            self._correct(found, self.judge.rate([plan])[0].metrics["good_days"])

    def _correct(self, found: Found, good_days: float) -> None:
        """Only a plan near the cap, by the estimate or by its days, says much about the cap."""
        risk, seen, cap = found.objectives[NEG_LOG_BELIEF], self._uncorrected_risk(good_days), self._cap()
        if found.routes not in self._heeded and min(risk, seen / self._correction) < 2 * cap < math.inf:
            self._heeded.add(found.routes)
            self._seen, self._estimated = _MEMORY * self._seen + seen, _MEMORY * self._estimated + risk


def _well_above(level: Level) -> Level:
    """A plan that reaches this is unlikely to be improved into one that misses the level's beliefs."""
    return Level(0.0, *(least and least + (1 - least) / 5 for least in level[1:]))
