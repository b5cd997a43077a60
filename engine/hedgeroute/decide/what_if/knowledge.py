"""What it would save to know some customers' demands before the vehicles leave (after Helal et al. 2018).

On each of a few mornings those demands are drawn, and the routes are planned again for them. That plan is set
against the usual one on the same morning, so most of the luck of the draw cancels.
"""

import re
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from hedgeroute.analysis.simulation.days import Days
from hedgeroute.decide.what_if.customer_changes import amounts_chosen
from hedgeroute.decide.what_if.options import Change
from hedgeroute.decide.what_if.trial import Trial, average_cost, good_days
from hedgeroute.decide.what_if.work import Work
from hedgeroute.inputs.orders import on_every_day
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import known
from hedgeroute.problem.result import Plan
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, listed

MORNINGS, MORNING_SHARE = 6, 0.2
_BEST = re.compile(r"best(?: +(\d{1,6}))?", re.IGNORECASE)
_USUAL_COUNT, _MOST_NAMED = 10, 10
# A route that never overflows still has a margin that knowledge would free.
_LEAST_RISK = 0.01
_OWN_SEED, _FIRST_SEARCH = 2**40 + 2, 100


class Estimate(NamedTuple):
    average_cost: float
    good_days: float
    noise: float


def asked_about(problem: Problem, change: Change) -> tuple[list[str], int | None]:
    """The customers with uncertain demands that a change names, and how many of them to pick, if not all."""
    best = _BEST.fullmatch(change.value)
    named = amounts_chosen(problem, change.where) & amounts_chosen(problem, "" if best else change.value)
    cases = [case for day in problem.days for case in day.cases]
    uncertain = [
        stop
        for stop, index in problem.index_of.items()
        if stop in named and (not cases[0][index].is_known or len({case[index] for case in cases}) > 1)
    ]
    count = int(best[1] or _USUAL_COUNT) if best else None
    if not uncertain:
        raise InputError("Those demands are known already.")
    if count == 0:
        raise InputError("Ask for one customer at least.")
    return uncertain, count


class Mornings:
    def __init__(self, trial: Trial, changes: Sequence[Change], work: Work) -> None:
        self.trial, self.stops = trial, _picked(trial, changes)
        days = Days(
            trial.problem, trial.pricer.settings, MORNINGS, _OWN_SEED + work.limits.seed, with_bounds=False
        )
        self.mornings = []
        for number in range(MORNINGS):
            demands = {stop: float(days.demand(stop)[0, number]) for stop in self.stops}
            morning = trial.of(_knowing(trial.problem, demands))
            work.search(morning, trial.leaders, MORNING_SHARE, _FIRST_SEARCH + number)
            self.mornings.append(morning)
        # What their further work found without the help of knowledge is not to be credited to it.
        trial.offer(morning.best for morning in self.mornings)

    @property
    def notes(self) -> list[str]:
        problem = self.trial.problem
        whose = listed([problem.stop(stop).label for stop in self.stops], _MOST_NAMED)
        return [
            f"Known beforehand: {'every demand' if len(self.stops) == len(problem.stops) else whose}.",
            f"Its figures are estimates from {counted(MORNINGS, 'morning')}, each planned afresh. "
            "The routes shown are those for a day on which nothing is known yet.",
        ]

    def estimate(self) -> Estimate:
        usual = self.trial.best
        pairs = [_both_plans(morning, usual) for morning in self.mornings]
        savings = [average_cost(blind) - average_cost(informed) for blind, informed in pairs]
        blind, informed = (statistics.fmean(1 - good_days(pair[side]) for pair in pairs) for side in (0, 1))
        trouble = min(1.0, (1 - good_days(usual)) * informed / blind) if blind else informed
        saving, error = statistics.fmean(savings), statistics.stdev(savings) / MORNINGS**0.5
        # Knowledge can always be ignored, so no reliability is given up for a saving that may be luck.
        is_riskier = 1 - trouble < good_days(usual)
        if saving <= (2 * error if is_riskier else 0.0) and 1 - trouble <= good_days(usual):
            saving, trouble = 0.0, 1 - good_days(usual)
        return Estimate(average_cost(usual) - saving, 1 - trouble, max(self.trial.noise, 2 * error))


def _both_plans(morning: Trial, usual: Plan) -> list[Plan]:
    """The usual plan and the morning's own, as they do on that morning. Leaving a customer out is no saving."""
    morning.offer([usual])
    blind = morning.fitted(usual)
    return morning.rater.rated([blind, morning.best if morning.best.shortfall <= blind.shortfall else blind])


def _picked(trial: Trial, changes: Sequence[Change]) -> list[str]:
    """Those most worth knowing vary most, on the routes that overflow most."""
    simulator = trial.rater.simulator
    risks: dict[str, float] = {}
    for route in trial.best.routes:
        risks |= dict.fromkeys(route.stops, float((simulator.route(route).overflows[0] > 0).mean()))

    def worth(stop: str) -> float:
        return float(simulator.days.demand(stop)[0].var()) * (risks.get(stop, 0.0) + _LEAST_RISK)

    asked = (asked_about(trial.problem, change) for change in changes)
    picks = (stop for stops, count in asked for stop in sorted(stops, key=worth, reverse=True)[:count])
    return list(dict.fromkeys(picks))


def _knowing(problem: Problem, demands: dict[str, float]) -> Problem:
    """Values are rounded, since the pricer's grid is as fine as the finest demand."""
    stops = [
        stop.replace(demand=known(float(f"{demands[stop.id]:.3g}")) if stop.id in demands else own)
        for stop, own in zip(problem.stops, problem.demands, strict=True)
    ]
    return on_every_day(problem, demands).replace(stops=stops, demand_as=None)
