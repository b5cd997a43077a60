"""The one function that says which plan to take. Every page, command and report shows its answer."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from hedgeroute.analysis.distance import tversky
from hedgeroute.analysis.distance.attributes import Weights
from hedgeroute.analysis.pool import soundness, tidiness
from hedgeroute.analysis.pool.ranking import compared_on, rank, serving_most
from hedgeroute.analysis.simulation.rating import (
    Rater,
    Ratings,
    identity,
    is_uncertain,
    usual_days,
    with_test,
)
from hedgeroute.analysis.simulation.stress import stress
from hedgeroute.decide import searches
from hedgeroute.decide.advice.criteria import Threshold, passing
from hedgeroute.decide.advice.explain import plan_labels, tidiness_bought
from hedgeroute.decide.advice.remedies import Remedy, remedies
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.metrics import METRICS
from hedgeroute.problem.network import Floats
from hedgeroute.problem.result import Plan, Result, Suggestion
from hedgeroute.problem.settings import WISHES
from hedgeroute.problem.uncertainty import has_uncertain_demands
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.headline import headline, how_often
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, listed

Value = TypeVar("Value")

NONE_PASSES = "No plan passes your thresholds and conditions, so they were set aside."
_HALF_TOGETHER = 0.5
# Dependence is named beside the headline if it makes trouble so many times as frequent, on this share of days more.
_FAR_OFTENER, _MANY_MORE_DAYS = 2.0, 0.05
_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Advice:
    """`plan` is the suggestion, and `why` completes "It is ...". What takes long is worked out when it is first read.

    `given` is the result that was asked about, with the wishes in its settings. `result` holds its whole pool, where
    each plan has the metrics `average_cost` and `good_days`, estimated on so many `days`. With nothing uncertain,
    `days` is 0 and they have neither. `passing` are the plans that meet the thresholds and the `conditions`.
    `contenders` are those that tidiness may choose among, after the cheapest, from which its allowance counts
    and which need not pass; none unless cost decides.
    `method` tells `why` step by step.
    """

    given: Result
    result: Result
    days: int
    passing: tuple[Plan, ...]
    plan: Plan
    why: str
    conditions: Conditions | None
    memory: dict[Hashable, Any]
    contenders: tuple[Plan, ...] = ()
    method: tuple[str, ...] = ()

    @property
    def headline(self) -> str:
        """Such as "Three vehicles, £324.10 a day. Expect trouble on one day in eight."."""
        return headline(self.plan, self.result.problem)

    @property
    def cheapest(self) -> Plan | None:
        """The plan that would be suggested with no allowance for tidiness."""
        return next(iter(self.contenders), None)

    @property
    def bought(self) -> str:
        """Such as "Tidier than Plan p3, for 1.0% more: overlap from 47% to 3%."; empty where none was asked for."""
        percent = self.result.settings.tidy
        if not (self.cheapest and percent):
            return ""
        tidier = tidiness.just_out_of_reach(self.contenders, percent)
        return tidiness_bought(self.cheapest, self.plan, percent, tidier)

    @property
    def is_sound(self) -> bool:
        """Whether the suggestion runs without trouble on as many days as wanted."""
        return not self.days or soundness.is_sound(self.plan, self.result.settings.good_days)

    @property
    def together(self) -> float:
        asked = self.result.settings.together
        return self.result.problem.past.together if asked is None else asked

    @property
    def suggestion(self) -> Suggestion:
        return Suggestion(plan=self.plan.id, reason=self.reason)

    @property
    def reason(self) -> str:
        """A few sentences: why this plan, how it does, and what would help if that is not enough."""
        sentences = [
            f"{formats.plan_title(self.plan)} is {self.why}.",
            self.bought,
            self.outlook(self.plan),
            self.shortcoming,
        ]
        return " ".join(filter(None, sentences + [remedy.with_options for remedy in self.remedies]))

    @property
    def shortcoming(self) -> str:
        """Says so if no plan has the good days wanted."""
        if self.is_sound:
            return ""
        wanted = self.result.settings.good_days
        sound = [plan for plan in self.result.plans if soundness.is_sound(plan, wanted)]
        flaws = {
            "serve fewer stops" if plan.shortfall > self.plan.shortfall else "miss your limits"
            for plan in sound
        }
        but = f", except some that {' or '.join(sorted(flaws, reverse=True))}" if flaws else ""
        return f"No plan found runs without trouble on {formats.percent(wanted)} of days{but}."

    def outlook(self, plan: Plan) -> str:
        if not self.days:
            return ""
        figures = self.result.plan(plan.id).metrics
        return (
            f"It runs without trouble on {formats.percent(figures['good_days'])} of days, and "
            f"its average day costs {formats.money(figures['average_cost'], self.result.problem)}."
        )

    def distances(self, plans: Sequence[Plan], weights: Weights) -> Floats:
        """Tversky's, among some of the pool's plans. Once all the pool's are known, they are only looked up."""
        for_weights, row_of, matrix = self.memory.get("distances", (None, {}, None))
        if for_weights != weights or not all(identity(plan) in row_of for plan in plans):
            row_of = {identity(plan): row for row, plan in enumerate(plans)}
            matrix = tversky.distances(self.result.problem, plans, weights)
            self.memory["distances"] = weights, row_of, matrix
        rows = [row_of[identity(plan)] for plan in plans]
        return matrix[np.ix_(rows, rows)]

    @cached_property
    def labels(self) -> dict[str, str]:
        """By id, what each plan stands out for in the whole pool."""
        return plan_labels(self.result.plans, suggested=self.plan)

    @property
    def remedies(self) -> list[Remedy]:
        """What would give the good days wanted, where no plan has them."""
        if self.is_sound:
            return []
        key = ("remedies", identity(self.plan), repr(self.conditions), self.result.settings.good_days)
        return _remembered(
            self.memory, self.result, key, lambda: remedies(self.result, self.plan, self.conditions)
        )

    @property
    def baseline(self) -> Plan | None:
        """The plan made from typical values, with its stress test. None where nothing is uncertain."""
        if not self.days:
            return None
        key = ("baseline", frozenset(plan.key for plan in self.result.front))
        if key not in self.memory:
            self.memory[key] = searches.typical_plan(self.result)
        return self.tested([self.memory[key]])[0]

    def tested(self, plans: Iterable[Plan], together: float | None = None) -> list[Plan]:
        """The plans with a stress test each, and rated by it. Certain problems need none.

        It plays the days of the advice, or those of the result's own stress test where it has one.
        """
        plans, together = list(plans), self.together if together is None else together
        if not self.days:
            return plans
        runs = {plan.stress and (plan.stress["days"], plan.stress["seed"]) for plan in self.given.plans}
        days, seed = (runs.pop() if len(runs) == 1 else None) or (self.days, 0)
        tests: dict[Hashable, Any] = _remembered(
            self.memory, self.result, ("tests", days, seed, together), dict
        )
        if untested := {identity(plan): plan for plan in plans if identity(plan) not in tests}:
            played = stress(self.result.replace(plans=list(untested.values())), days, seed, together=together)
            tests |= {key: plan.stress for key, plan in zip(untested, played.plans, strict=True)}
        return [with_test(plan, tests[identity(plan)]) for plan in plans]

    def caveat(self, plan: Plan) -> str:
        """Follows the plan's headline, where that leans hard on demands that vary alone. Otherwise empty."""
        if not (closer := self._closer_together):
            return ""
        usual = 1 - (plan if plan.stress else self.result.plan(plan.id)).metrics["good_days"]
        trouble = 1 - self.tested([plan], closer)[0].metrics["good_days"]
        if trouble < max(_FAR_OFTENER * usual, usual + _MANY_MORE_DAYS):
            return ""
        how = "more closely together" if self.together else "together"
        return f"If demands move {how}: {how_often(trouble).removeprefix('on ')}."

    @property
    def _closer_together(self) -> float | None:
        """A higher correlation of demands to try, if there is one."""
        if not (self.days and has_uncertain_demands(self.result.problem)) or self.together >= 1:
            return None
        return _HALF_TOGETHER if self.together < _HALF_TOGETHER else 1.0

    def what_ifs(self, plan: Plan) -> list[str]:
        """What the simulation assumes, and what becomes of the plan if the world is less kind."""
        if not self.days:
            return []
        problem, sentences = self.result.problem, []

        def outcome(figures: dict[str, Any]) -> str:
            share, cost = (
                formats.percent(figures["failure_free"]),
                formats.money(figures["mean_cost"], problem),
            )
            return f"{share} of days are without trouble, and the average day costs {cost}"

        if has_uncertain_demands(problem):
            sentences.append(self._dependence())
            if more := self._closer_together:
                how = "rise and fall together" if more < 1 else "move wholly together"
                figures = self.tested([plan], more)[0].stress or {}
                sentences.append(f"If demands {how} (correlation {more:g}), {outcome(figures)}.")
        if worst := (self.tested([plan])[0].stress or {}).get("worst_case"):
            sentences.append(
                f"In the simulated worst case, with every value as bad as its range allows, {outcome(worst)}."
            )
        return sentences

    def _dependence(self) -> str:
        problem = self.result.problem
        if self.together:
            learnt = f", as learnt from {counted(len(problem.past.days), 'closed day')}"
            source = learnt if self.result.settings.together is None else ""
            return f"The simulation lets demands move together with a correlation of {self.together:.2g}{source}."
        within = " on each kind of day" if problem.day_kinds else ""
        return f"The simulation takes customers as independent{within}, which is an assumption."


def advise(
    result: Result,
    *,
    good_days: float | None = None,
    together: float | None = None,
    overflow_price: float | None = None,
    late_price: float | None = None,
    tidy: float | None = None,
    thresholds: Iterable[Threshold] = (),
    conditions: Conditions | None = None,
    memory: dict[Hashable, Any] | None = None,
) -> Advice:
    """Suggests the plan with the least average day's cost among those with the share of `good_days` wanted.

    With `tidy`, it is the tidiest of those that cost at most so many percent more than that one.
    Wishes that are left out are those of the result's settings. Levels, `thresholds` and `conditions` bind, unless no
    plan keeps them. With `tidy`, one more threshold that the suggestion passes does not change it.
    A `memory` saves work between calls, for as long as the problem and the models stay the same.
    """
    if not result.pool:
        raise InputError("There are no plans to choose from.")
    settings = result.settings.wishing(
        good_days=good_days,
        together=together,
        overflow_price=overflow_price,
        late_price=late_price,
        tidy=tidy,
    )
    given, memory = result.replace(settings=settings), {} if memory is None else memory
    days = usual_days(result.problem) if is_uncertain(result.problem, settings) else 0
    plans = list(given.pool)
    if days:
        ratings: Ratings = _remembered(memory, given, ("ratings",), dict)
        plans = Rater(Pricer(result.problem, settings), days, ratings).rated(plans)
    whole = given.replace(plans=plans, passed_over=(), distances=None, suggested=None)
    sieves = [_ids(passing(result.problem, plans, (), conditions))]
    sieves += [_ids(passing(result.problem, plans, [threshold])) for threshold in thresholds]
    passed = [plan for plan in plans if all(plan.id in sieve for sieve in sieves)]
    # With an allowance for tidiness, a sieve is used only once the pick fails it. Else it could take away just the
    # cheapest plan, and the allowance would be spent a second time.
    considered = plans if settings.tidy else passed or plans
    plan, why, contenders, method = _pick(considered, whole, days)
    while passed and (failed := next((sieve for sieve in sieves if plan.id not in sieve), None)):
        considered = [own for own in considered if own.id in failed]
        plan, why, contenders, method = _pick(considered, whole, days)
    allowed = _ids(passed or plans)
    contenders[1:] = [own for own in contenders[1:] if own.id in allowed]
    if tests := _tests_passed(plans, considered, passed, plan):
        why += f", among those that {tests}"
        method.insert(0, f"Only plans that {tests} were considered.")
    if not passed:
        why += ", though no plan passes your thresholds and conditions"
        method.insert(0, NONE_PASSES)
    return Advice(
        given, whole, days, tuple(passed), plan, why, conditions, memory, tuple(contenders), tuple(method)
    )


def _ids(plans: Iterable[Plan]) -> set[str]:
    return {plan.id for plan in plans}


def _pick(plans: Sequence[Plan], whole: Result, days: int) -> tuple[Plan, str, list[Plan], list[str]]:
    """The `plan`, `why`, `contenders` and `method` of an advice on these plans."""
    rivals, settings = serving_most(plans), whole.settings
    plan, why = _soundest(rivals, settings.good_days, days) if days else _best(rivals, compared_on(whole))
    contenders = _cheapest_first(rivals, plan, whole, days)
    method = [f"{formats.plan_title(plan)} is {why}."]
    if contenders and (tidiest := tidiness.tidiest(contenders, settings.tidy)) is not plan:
        plan, why = tidiest, f"the tidiest plan within {settings.tidy:g}% of {why}"
        method.append(f"{formats.plan_title(plan)} is the tidiest for at most {settings.tidy:g}% more.")
    return plan, why, contenders, method


def _cheapest_first(rivals: Sequence[Plan], best: Plan, result: Result, days: int) -> list[Plan]:
    """The plans that tidiness may choose among. None where other objectives than cost decide."""
    if days:
        return soundness.contenders(rivals, result.settings.good_days)
    if [name for name in compared_on(result) if not METRICS[name].maximise] not in ([], ["cost"]):
        return []
    return sorted(rivals, key=lambda plan: (plan is not best, rank(plan, ("cost",)), len(plan.id), plan.id))


def _remembered(
    memory: dict[Hashable, Any], result: Result, key: tuple[Hashable, ...], work_out: Callable[[], Value]
) -> Value:
    """For what holds as long as the same days are played at the same prices."""
    key += tuple(getattr(result.settings, name) for name in WISHES if name not in ("good_days", "tidy"))
    if key not in memory:
        memory[key] = work_out()
    return memory[key]


def _soundest(rivals: Sequence[Plan], wanted: float, days: int) -> tuple[Plan, str]:
    plan, *others = soundness.contenders(rivals, wanted)
    cheapest, played = (
        f"the cheapest on an average day of the {len(others) + 1:,}",
        f"{days:,} simulated days",
    )
    if soundness.is_sound(plan, wanted):
        enough = f"all {played}" if wanted == 1 else f"at least {formats.percent(wanted)} of {played}"
        which = f"{cheapest} plans that run" if others else "the only plan found that runs"
        return plan, f"{which} without trouble on {enough}"
    if all(other.metrics["good_days"] < plan.metrics["good_days"] for other in others):
        return plan, f"the most reliable plan found on {played}"
    return plan, f"{cheapest} plans that are most reliable, to within a point, on {played}"


def _best(rivals: Sequence[Plan], objectives: Sequence[str]) -> tuple[Plan, str]:
    """Where nothing is uncertain, the objectives alone decide."""
    amounts = [name for name in objectives if not METRICS[name].maximise] or ["cost"]
    ranked = sorted(rivals, key=lambda plan: (rank(plan, amounts), not plan.on_front, len(plan.id), plan.id))
    traded = [plan for plan in ranked if plan.on_front]
    if len(amounts) > 1 and len(traded) > 2:
        # The plan whose worst figure is least bad, with each scaled from the front's best to its worst.
        figures = np.array([[plan.metrics[name] for name in amounts] for plan in traded])
        regrets = (figures - figures.min(axis=0)) / np.maximum(np.ptp(figures, axis=0), _SAME)
        goals = listed([f"“{METRICS[name].label}”" for name in amounts])
        return traded[int(regrets.max(axis=1).argmin())], f"the best balance of {goals}"
    if amounts[0] == "cost":
        return ranked[0], "the cheapest plan found"
    return ranked[0], f"the best plan found by “{METRICS[amounts[0]].label}”"


def _tests_passed(
    plans: Sequence[Plan], candidates: Sequence[Plan], passed: Sequence[Plan], suggestion: Plan
) -> str:
    """What the plans that `why` speaks of do, where some were ruled out."""
    tests = []
    if len(candidates) < len(plans):
        which = "" if len(candidates) == len(passed) else " deciding"
        tests.append(f"pass your{which} thresholds and conditions")
    if not suggestion.violations and any(plan.violations for plan in candidates):
        tests.append("keep the limits")
    if any(plan.shortfall > suggestion.shortfall for plan in candidates):
        tests.append("serve the most stops")
    return listed(tests)
