"""Spends the allowance for tidiness: from the cheapest plan that will do to the tidiest that costs little more.

Tasks pay a price for each stop that is untidy. It is high at first, since who drives where is settled while the
search is hot. It then moves to where the plans just keep within the allowance.
"""

from dataclasses import replace

import numpy as np

from hedgeroute.analysis.pool import tidiness
from hedgeroute.analysis.pool.pool import reaches, thin_evenly
from hedgeroute.analysis.pool.ranking import rank, serving_most
from hedgeroute.problem.result import Plan
from hedgeroute.search.kernel.layout import COST, UNTIDINESS
from hedgeroute.search.running.encoding import Routes
from hedgeroute.search.running.state import SearchState
from hedgeroute.search.running.task import Found, Task, Term, non_dominated
from hedgeroute.search.strategies.aim import Aimer
from hedgeroute.search.strategies.split import group_count, run_together

# Each round's share of the time, and its heat.
_ROUNDS = ((0.26, 1.0), (0.17, 0.5), (0.17, 0.3), (0.14, 0.3), (0.11, 0.2), (0.09, 0.1), (0.06, 0.05))
# One round pays only a share of the price. It finds what a smaller allowance buys, and often a cheaper plan than any.
_CHEAP_ROUND, _CHEAP_PRICE, _RUNGS = 2, 0.1, 4
# Where no plan is sound, the fleet is too tight to move much. Who drives where is settled at so many times the risk.
_SLACK_RISK = 2.0
# The first price is so many times that at which the allowance would pay for every untidy stop.
_FIRST_PRICE = 10.0
# Of the first. At less, plans drift back into a tangle, where it would do better to make a tidy one cheaper.
_LEAST_PRICE = 0.3
_PRICE_STEP, _BETWEEN_LANES = 1.8, 2.0
_LEEWAY = 0.5
_MOST_TRIED = 3
_WARMTH = 1.5
# Of the allowance. The rest is a margin, since the cheapest plan may yet get cheaper.
_SPENT = 0.85
# With a larger share of its stops away, the cheapest plan is no good start.
_FAR_FROM_USUAL = 0.25
# Tasks have this share of the risk allowed, and that share of it again after each plan that was too risky.
_SAFER = 0.9


def wants_tidying(search: SearchState) -> bool:
    pricer = search.pricer
    has_measure = pricer.territories.points is not None or bool(pricer.roster.usual)
    return (
        bool(pricer.settings.tidy) and search.objectives == (COST,) and has_measure and search.stop_count > 1
    )


def tidied(search: SearchState, aimer: Aimer | None, until: float) -> "Tidier | None":
    """None if there is no plan to tidy."""
    if not search.bests():
        return None
    tidier = Tidier(search, aimer)
    tidier.tidy(until)
    return tidier


class Tidier:
    """With an `aimer`, plans are judged on simulated days. `price` is that of one untidy stop."""

    def __init__(self, search: SearchState, aimer: Aimer | None) -> None:
        self.search, self.aimer, self.percent = search, aimer, search.pricer.settings.tidy
        self.level = aimer.level if aimer else search.bests()[0 if search.levels[0].day_belief else -1][0]
        self._risk, self._was_risky = 1.0 if aimer and aimer.is_short else _SAFER, False
        self.price = self._least_price = 0.0

    @property
    def contenders(self) -> list[Plan]:
        """The plans that will do, the cheapest first."""
        if self.aimer:
            return self.aimer.judge.contenders
        plans = serving_most([plan for plan in self.search.pool.plans if reaches(plan, self.level)])
        return sorted(plans, key=lambda plan: rank(plan, ("cost",)))

    @property
    def suggestion(self) -> Plan:
        return tidiness.tidiest(self.contenders, self.percent)

    def tidy(self, until: float) -> None:
        search, runner = self.search, self.search.runner
        search.activity = "Tidying the routes"
        cheapest, left, found = self.contenders[0], 1.0, list[Found]()
        untidy_stops = max(tidiness.untidiness(cheapest), tidiness.MARGIN) * search.stop_count
        self.price = _FIRST_PRICE * max(self._allowance(cheapest), 1e-9) / untidy_stops
        self._least_price = _LEAST_PRICE * self.price
        # With too few iterations to settle again, heat only destroys what is there.
        warmth = min(1.0, _WARMTH * runner.iterations_until(until) ** 0.5 / search.stop_count)
        for number, (share, heat) in enumerate(_ROUNDS):
            if not runner.has_room(until):
                break
            price = self.price * (_CHEAP_PRICE if number == _CHEAP_ROUND else 1)
            tasks = [self._task(found, price, warmth * heat, lane) for lane in range(runner.lanes)]
            if group_count(search, task := tasks[number % runner.lanes]) > 1:
                tasks = [task] * runner.lanes
            outcomes, left = run_together(search, tasks, runner.step(until, left / share)), left - share
            fresh = [plan for outcome in outcomes for plan in (*outcome.front, outcome.best)]
            found = non_dominated([*([] if self._was_risky else found), *fresh], COST, UNTIDINESS)
            self._was_risky = False
            if number == _CHEAP_ROUND:
                for rung in thin_evenly(np.array([_point(plan) for plan in found]), _RUNGS):
                    self._kept(found[rung])
            elif plan := self._take(found):
                self._adjust_price(found)
                self._was_risky = bool(self.aimer) and all(plan.key != other.key for other in self.contenders)
                # Neither a round with slack nor one that missed its cap says that the cap is too high.
                if self._was_risky and number and not found[0].shortfall:
                    self._risk *= _SAFER

    def _adjust_price(self, front: list[Found]) -> None:
        """By what the best plan at it costs."""
        best = min(front, key=lambda found: _value(found, self.price))
        can_pay_more = best.objectives[COST] < self._cap() and best.objectives[UNTIDINESS] > 0
        self.price = max(self.price * (_PRICE_STEP if can_pay_more else 1 / _PRICE_STEP), self._least_price)

    def protect(self) -> None:
        """Keeps in the pool what this allowance and others would buy. An aimer does that itself."""
        self.search.pool.vital = [self.suggestion, *tidiness.ladder(self.contenders)]

    def _allowance(self, cheapest: Plan) -> float:
        return _SPENT * self.percent / 100 * tidiness.paid(cheapest)

    def _cap(self) -> float:
        """The most that a plan may cost, as the tasks count it."""
        cheapest = self.contenders[0]
        return self._searched_cost(cheapest) + self._allowance(cheapest)

    def _searched_cost(self, plan: Plan) -> float:
        """Without the locked routes, which the search does not see."""
        if self.aimer:
            return self.aimer.searched_cost(plan)
        locked = plan.routes[: len(self.search.encoding.rules.locked)]
        return plan.metrics["cost"] - sum(route.metrics["cost"] for route in locked)

    def _task(self, found: list[Found], price: float, heat: float, lane: int) -> Task:
        price *= _BETWEEN_LANES ** (0.5 - (lane + 0.5) / self.search.runner.lanes)
        task = Task(self.level, terms=(Term(COST, 1.0), Term(UNTIDINESS, price)), heat=heat)
        start = self._start(found, price, lane)
        most = self._most_routes(start, found, lane)
        task = replace(task, start=start, most_routes=most, watched=(COST, UNTIDINESS), leeway=_LEEWAY)
        if not self.aimer:
            return task
        return self.aimer.aimed(task, _SLACK_RISK if self.aimer.is_short and not found else self._risk)

    def _most_routes(self, start: Routes, found: list[Found], lane: int) -> int | None:
        """A hot search buys tidiness with more vehicles, and seldom empties them again. So they come one at a time."""
        if self.search.pricer.roster.usual:
            return None
        fewest = len(self.contenders[0].routes) - len(self.search.encoding.rules.locked)
        costs = [plan.objectives[COST] for plan in found if plan.routes == start]
        if costs and costs[0] > self._cap():
            return max(fewest, len(start) - 1 + lane % 2)
        return len(start) + (1 if found else lane % 2)

    def _start(self, found: list[Found], price: float, lane: int) -> Routes:
        search, lead = self.search, self.suggestion
        if not found and lane % 2 == 0 and lead.metrics["away"] > _FAR_FROM_USUAL * search.stop_count:
            return self._with_a_usual_stop_each()
        best = min(found, key=lambda plan: _value(plan, price), default=None)
        to_beat = self._searched_cost(lead) + price * tidiness.untidiness(lead) * search.stop_count
        is_better = best and (_value(best, price) < to_beat or best.objectives[COST] <= self._cap())
        return best.routes if best and is_better else search.encoding.routes(lead)

    def _with_a_usual_stop_each(self) -> Routes:
        """Once each vehicle is out with one of its own stops, inserting the rest gives most of them their own."""
        encoding, firsts = self.search.encoding, dict[int, int]()
        instance, is_away = encoding.instance(self.level), encoding.is_away
        is_free = (instance.nodes["worth"] > 0) & (instance.nodes["partners"] == 0)
        for kind in np.flatnonzero(instance.vehicles["count"]).tolist():
            own = (
                (is_free & instance.admits[:, kind])[: len(is_away)] & is_away.any(axis=1) & ~is_away[:, kind]
            )
            if stops := [node for node in np.flatnonzero(own).tolist() if node not in firsts]:
                firsts[stops[0]] = kind
        return tuple((kind, (node,)) for node, kind in firsts.items())

    def _take(self, front: list[Found]) -> Plan | None:
        """Keeps the tidiest plan of all and the tidiest within the allowance, and cheaper ones if that will not do."""
        cap = self._cap()
        within = [plan for plan in front if plan.objectives[COST] <= cap][::-1]
        self._kept(front[-1])
        for found in within[:: 1 + len(within) // (2 * _MOST_TRIED)][:_MOST_TRIED] or front[:1]:
            plan = self._kept(found)
            if plan and plan.key == self.suggestion.key:
                break
        return plan

    def _kept(self, found: Found) -> Plan | None:
        plan = self.search.keep(found.routes, different=True)
        self.search.refuse_misjudged(found)
        return self.aimer.judge.rate([plan])[0] if plan and self.aimer else plan


def _point(plan: Found) -> tuple[float, float]:
    return plan.objectives[COST], plan.objectives[UNTIDINESS]


def _value(plan: Found, price: float) -> float:
    return plan.objectives[COST] + price * plan.objectives[UNTIDINESS]
