"""Runs plans against recorded days, to show whether the reliability that they promised held."""

import json
import math
import statistics
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.inputs.history.records import History
from hedgeroute.inputs.history.training_days import training_days
from hedgeroute.problem.network import Floats
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result, Route
from hedgeroute.problem.route.calls import calls_along
from hedgeroute.problem.route.driving import Hold, take_on
from hedgeroute.problem.route.trips import Cargo
from hedgeroute.problem.wording.formats import money, percent, percent_range
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted

Chance = tuple[float, float]

_SURELY, _POSSIBLY = 0, 1
_TOLERANCE = 1e-9
_BAD_LUCK = 0.05


class RouteReplay(NamedTuple):
    """The share of days on which the load fitted: surely (every band at its top) and possibly (at its foot)."""

    promised: Chance | None
    observed: Chance


class PlanReplay(NamedTuple):
    """`promised` and `observed` are means over the routes. `all_fit` is the share of days on which every route did.

    The test `is_fair` unless the demands were learnt from its days.
    """

    plan: str
    cost: float
    days: int
    promised: Chance | None
    observed: Chance
    all_fit: Chance
    routes: tuple[RouteReplay, ...]
    is_fair: bool = True
    unserved: int = 0

    @property
    def worst_route(self) -> Chance:
        surely, possibly = zip(*(route.observed for route in self.routes), strict=True)
        return min(surely), min(possibly)

    @property
    def verdict(self) -> str:
        if self._is_refuted(_POSSIBLY):
            return "fell short"
        if not self.worst_route[_POSSIBLY]:
            return "a route never fitted"
        if self.promised is None:
            return "no promise"
        if not self.is_fair:
            return "no fair test"
        if self.observed[_POSSIBLY] < self.promised[0] - _TOLERANCE:
            return "short, within chance"
        if self.observed[_SURELY] < self.promised[0] - _TOLERANCE or self._is_refuted(_SURELY):
            return "too coarse to tell"
        return "held"

    def _is_refuted(self, reading: int) -> bool:
        """Whether the mean, or any one route, fitted less often than bad luck explains."""
        from scipy.special import bdtr

        def chance(own: "PlanReplay | RouteReplay") -> float:
            # Routes share their days, so a day counts as one trial however many routes it has.
            fitted = math.floor(own.observed[reading] * self.days + _TOLERANCE)
            is_short = own.promised and own.observed[reading] < own.promised[0] - _TOLERANCE
            return bdtr(fitted, self.days, min(own.promised[0], 1.0)) if own.promised and is_short else 1.0

        # The more routes, the likelier that one is unlucky (Bonferroni).
        return min(chance(self), len(self.routes) * min(map(chance, self.routes))) < _BAD_LUCK


class Replay(NamedTuple):
    problem: Problem
    days: tuple[str, ...]
    plans: tuple[PlanReplay, ...]
    notices: tuple[str, ...]

    def rows(self, titles: Mapping[str, str] | None = None) -> list[dict[str, str]]:
        """`titles` stand in for the plans' ids."""
        any_unserved = any(plan.unserved for plan in self.plans)
        return [
            {
                "Plan": (titles or {}).get(plan.plan, plan.plan),
                "Cost": money(plan.cost, self.problem),
                "Routes": str(len(plan.routes)),
                **({"Unserved": str(plan.unserved)} if any_unserved else {}),
                "Promised to fit": percent_range(*plan.promised) if plan.promised else "",
                "Did fit": percent_range(*plan.observed),
                "Worst route": percent_range(*plan.worst_route),
                "Days all fitted": percent_range(*plan.all_fit),
                "Verdict": plan.verdict,
            }
            for plan in self.plans
        ]

    def to_json(self) -> str:
        plans = [
            plan._asdict() | {"verdict": plan.verdict, "routes": [route._asdict() for route in plan.routes]}
            for plan in self.plans
        ]
        content = {"format": "hedgeroute-replay", "version": 1, "days": self.days, "notices": self.notices}
        return json.dumps(content | {"plans": plans}, ensure_ascii=False)


def replay(result: Result, history: History, hold_back: float | None = None) -> Replay:
    """Replays the latest `hold_back` share of the days, or all of them, less those that the demands were learnt from.

    Where that leaves none, it replays them all the same, and calls no promise held.
    A stop that has no record on a day takes its nearest record among the days replayed.
    """
    problem, learnt = result.problem, training_days(result.problem, history)
    asked = len(history.split(hold_back)[0].days) if hold_back else 0
    is_fair = learnt < len(history.days)
    tested = history.split_at(max(asked, learnt) if is_fair else asked)[1]
    plans = [plan for plan in result.plans if any(route.stops for route in plan.routes)]
    if not plans:
        raise InputError("There are no routes to replay.")
    cargo = Cargo(problem)
    amounts = _loads(tested, cargo)
    replays = tuple(_replay_plan(plan, cargo, amounts, is_fair) for plan in plans)
    notices = _notices(problem, tested)
    if any("credibility" in plan.metrics for plan in plans):
        notices.append("A credibility is no share of days, so it makes no promise that a replay can test.")
    if not is_fair:
        notices.append(
            "The demands were learnt from these same days, so this is no fair test. Hold days back, and solve again."
        )
    elif learnt > asked:
        notices.append(f"Left out, as the demands were learnt from them: the first {counted(learnt, 'day')}.")
    return Replay(problem, tested.days, replays, tuple(notices))


class _Loads(NamedTuple):
    """Stops by one measure by days by (the most, the least)."""

    delivered: Floats
    picked: Floats
    collected: Floats


def _loads(history: History, cargo: Cargo) -> _Loads:
    """A record at the delivery of a pair only repeats that of its collection."""
    problem = cargo.problem
    own = np.array(
        [
            _amounts(history, problem, stop.id) * cargo.has_own_amount(at)
            for at, stop in enumerate(problem.stops)
        ]
    )[:, None, :, ::-1]
    collected = own * cargo.collects[:, None, None, None]
    return _Loads(own - collected, cargo.picked[:, :1, None, None], collected)


def _amounts(history: History, problem: Problem, stop: str) -> Floats:
    """The least and the most that the stop handed over, for each day."""
    records = history.by_stop.get(stop)
    if not records:
        demand = problem.demands[problem.index_of[stop]]
        return np.tile((demand.least, demand.most), (len(history.days), 1))
    # Two visits on a day are two loads; the plan makes one, and is held to the larger.
    whole = history.whole_range(stop)
    by_day: dict[int, tuple[float, float]] = {}
    for record in records:
        low, high = by_day.get(record.day, (0.0, 0.0))
        amount = record.amount or whole
        by_day[record.day] = (max(low, amount[0]), max(high, amount[1]))
    recorded = np.array(list(by_day))
    nearest = np.searchsorted((recorded[:-1] + recorded[1:]) / 2, np.arange(len(history.days)))
    return np.array(list(by_day.values()))[nearest]


def _fits(route: Route, cargo: Cargo, amounts: _Loads) -> NDArray[np.bool_]:
    """Days by (surely, possibly): whether every trip fitted. The most fitting makes it sure."""
    problem, vehicle = cargo.problem, cargo.problem.vehicle_type(route.vehicle_type)
    fits = np.ones(amounts.delivered.shape[2:], dtype=bool)
    for trip in cargo.trips(calls_along(problem, route.path, vehicle), vehicle):
        hold = Hold(trip.hold.peak[0], trip.hold.picked[0])
        exchanged = cargo.exchanged(trip, amounts.picked, amounts.collected)
        for stop, picked in zip(trip.stops, exchanged, strict=True):
            hold = take_on(hold, amounts.delivered[stop, 0], picked[0])
        fits &= hold.peak <= vehicle.room * (1 + _TOLERANCE)
    return fits


def _replay_plan(plan: Plan, cargo: Cargo, amounts: _Loads, is_fair: bool) -> PlanReplay:
    routes = [route for route in plan.routes if route.stops]
    fits = np.array([_fits(route, cargo, amounts) for route in routes])
    promises = [_promise(route.metrics) for route in routes]
    made = [promise for promise in promises if promise]
    return PlanReplay(
        plan.id,
        plan.metrics.get("cost", 0.0),
        fits.shape[1],
        (statistics.fmean(low for low, _ in made), statistics.fmean(high for _, high in made))
        if made
        else None,
        _pair(fits.mean(axis=(0, 1))),
        _pair(fits.all(axis=0).mean(axis=0)),
        tuple(
            RouteReplay(promise, _pair(fit.mean(axis=0))) for promise, fit in zip(promises, fits, strict=True)
        ),
        is_fair,
        plan.required_left,
    )


def _pair(values: Floats) -> Chance:
    return float(values[0]), float(values[1])


def _promise(metrics: dict[str, float]) -> Chance | None:
    return (metrics["belief"], metrics.get("plausibility", 1.0)) if "belief" in metrics else None


def _notices(problem: Problem, tested: History) -> list[str]:
    notices = [f"Replayed {counted(len(tested.days), 'day')}, from {tested.days[0]} to {tested.days[-1]}."]
    recorded = len({(record.stop, record.day) for record in tested.observations})
    if (share := recorded / (len(tested.days) * len(problem.stops))) < 1:
        notices.append(
            f"{percent(share)} of the visits have a record from that day; the rest take the nearest one."
        )
    if missing := sum(stop.id not in tested.by_stop for stop in problem.stops):
        notices.append(
            f"Customers with no record in these days could have had any of their demands: {missing:,}."
        )
    if len(problem.measures) > 1:
        notices.append("The records have the demand alone, so the other measures of load are not replayed.")
    return notices
