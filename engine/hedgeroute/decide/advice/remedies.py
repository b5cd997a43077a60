"""What would give the good days wanted, where no plan has them. A remedy with figures has been tried."""

import math
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.analysis.pool.ranking import rank
from hedgeroute.analysis.pool.soundness import contenders, is_sound
from hedgeroute.analysis.simulation.playing import Outcome
from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.uncertainty import has_uncertain_demands, has_uncertain_times
from hedgeroute.problem.wording import formats
from hedgeroute.search.solve import solve
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, listed

_MORE_ROOM = (0.05, 0.1, 0.2, 0.3, 0.5)
# Larger problems would keep the user waiting, so they get no trial search.
_MOST_STOPS_SEARCHED = 400
_TRIAL_ITERATIONS = 1500
_TRIAL_DAYS = 2000
_LOAD_LEVELS = {"credibility": ("levels", (0.7, 0.85, 1.0)), "belief": ("min_belief", (0.8, 0.99, 0.9999))}
_TIME_LEVELS = (0.8, 0.99, 0.9999)
_FLAGS = {"levels": "--level"}


class Remedy(NamedTuple):
    """`plan` is one that the present fleet can drive, and `options` are those of `solve` that look for such plans."""

    sentence: str
    plan: Plan | None = None
    options: str = ""

    @property
    def with_options(self) -> str:
        return f"{self.sentence} Solve with {self.options}." if self.options else self.sentence


def remedies(result: Result, plan: Plan, conditions: Conditions | None = None) -> list[Remedy]:
    """For the most reliable plan of a result. Other routes come first, since they need no change to the fleet."""
    trials = _Trials(result, plan, conditions)
    if found := trials.other_routes():
        return [found]
    tried = [trials.more_vehicles(), trials.longer_shift(), trials.larger_vehicles()]
    return [Remedy(sentence) for sentence in tried if sentence] or [Remedy(trials.causes())]


class _Trials:
    def __init__(self, result: Result, plan: Plan, conditions: Conditions | None) -> None:
        self.result, self.plan, self.conditions = result, plan, conditions
        self.problem, self.wanted = result.problem, result.settings.good_days
        self.rater = Rater(Pricer(self.problem, result.settings))
        self.outcome: Outcome = self.rater.simulator.plan(plan)
        counts = (self.outcome.overflows, self.outcome.late_stops, self.outcome.overtime)
        self.overflows, self.is_late, self.is_back_late = (rows[0] > 0 for rows in counts)
        self.stricter = self._stricter()

    def other_routes(self) -> Remedy | None:
        if not (plan := self._searched(self.problem)):
            return None
        options = " ".join(
            f"{_FLAGS.get(name, '--' + name.replace('_', '-'))} "
            + (",".join(f"{level:g}" for level in value) if isinstance(value, tuple) else value)
            for name, value in self.stricter.items()
            if value
        )
        priced = self.rater.pricer.plan(plan)
        sentence = f"More cautious routes would, with the fleet as it is: {self._trial(plan)}."
        return None if priced.violations else Remedy(sentence, priced, options)

    def more_vehicles(self) -> str:
        """Of the type in most use among those that are all out."""
        used = [route.vehicle_type for route in self.plan.routes]
        scarce = [
            v for v in self.problem.fleet if v.count is not None and not v.underway and used.count(v.name)
        ]
        if not scarce:
            return ""
        vehicle = min(scarce, key=lambda v: ((v.count or 0) - used.count(v.name), -used.count(v.name)))
        count = vehicle.count or 0
        for more in (1, max(2, count)):
            fleet = [v.replace(count=count + more) if v is vehicle else v for v in self.problem.fleet]
            plan = self._searched(self.problem.replace(fleet=fleet))
            if (
                plan
                and (extra := sum(route.vehicle_type == vehicle.name for route in plan.routes) - count) > 0
            ):
                how_many = "One more vehicle" if extra == 1 else counted(extra, "more vehicle")
                kind = f" of the type “{vehicle.name}”" if len(self.problem.fleet) > 1 else ""
                return f"{how_many}{kind} would: {self._trial(plan)}."
        return ""

    def longer_shift(self) -> str:
        overtime = np.max(
            [self.rater.simulator.route(route).overtime[0] for route in self.plan.routes], axis=0
        )
        needed = np.where(self.overflows | self.is_late, np.inf, overtime)
        longer = float(np.quantile(needed, self.wanted, method="inverted_cdf"))
        if not 0 < longer < math.inf:
            return ""
        step = 5.0 if self.problem.geographic else 10.0 ** (math.floor(math.log10(longer)) - 1)
        longer = step * math.ceil(longer / step)

        def later(time: float | None) -> float | None:
            return None if time is None else time + longer

        changed = self.problem.replace(
            fleet=[
                v.replace(shift_end=later(v.shift_end), max_duration=later(v.max_duration))
                for v in self.problem.fleet
            ],
            depots=[depot.replace(closes=later(depot.closes)) for depot in self.problem.depots],
        )
        closes = any(depot.closes is not None for depot in self.problem.depots)
        depot = ", with the depot open that much later," if closes else ""
        return self._same_routes(
            changed, f"A shift longer by {formats.duration(longer, self.problem)}{depot}"
        )

    def larger_vehicles(self) -> str:
        def larger(vehicle: VehicleType, factor: float) -> VehicleType:
            capacities = {name: room * factor for name, room in vehicle.capacities.items()}
            return vehicle.replace(
                capacity=vehicle.capacity and vehicle.capacity * factor, capacities=capacities
            )

        def changed(share: float) -> Problem:
            return self.problem.replace(fleet=[larger(vehicle, 1 + share) for vehicle in self.problem.fleet])

        if not self.overflows.any() or not self._same_routes(changed(_MORE_ROOM[-1]), "", _TRIAL_DAYS):
            return ""
        likely = (share for share in _MORE_ROOM if self._same_routes(changed(share), "", _TRIAL_DAYS))
        tried = (
            self._same_routes(changed(share), f"Vehicles that carry {share:.0%} more") for share in likely
        )
        return next(filter(None, tried), "")

    def causes(self) -> str:
        troubles = (
            (self.overflows, "an overflow", "more or larger vehicles"),
            (self.is_late, "a late stop", "more vehicles or wider windows"),
            (self.is_back_late, "a late return", "a longer shift"),
        )
        met = [(days.mean(), what, cure) for days, what, cure in troubles if days.any()]
        facts = listed([f"{what} on {formats.percent(share)} of days" for share, what, _ in met])
        return f"The suggested plan has {facts}. Try {max(met)[2]} first."

    def _same_routes(self, problem: Problem, change: str, days: int | None = None) -> str:
        [plan] = Rater(Pricer(problem, self.result.settings), days and min(days, self.rater.days)).rated(
            [self.plan]
        )
        share = formats.percent(plan.metrics["good_days"])
        return f"{change} would: the same routes then reach {share}." if is_sound(plan, self.wanted) else ""

    def _trial(self, plan: Plan) -> str:
        share, cost = (
            formats.percent(plan.metrics["good_days"]),
            formats.money(plan.metrics["average_cost"], self.problem),
        )
        return f"a short trial search reached {share}, at {cost} on an average day"

    def _stricter(self) -> dict[str, Any]:
        """Settings that guard against the trouble met. The likelier kind is swept, and the other held high."""
        settings, problem = self.rater.pricer.settings, self.problem
        guards: list[tuple[float, dict[str, Any], str, tuple[float, ...]]] = []
        if has_uncertain_demands(problem):
            model = "credibility" if settings.demand_model == "credibility" or problem.pairs else "belief"
            guards.append((self.overflows.mean(), {"demand_model": model}, *_LOAD_LEVELS[model]))
        delays = (self.is_late | self.is_back_late).mean()
        if delays and has_uncertain_times(problem) and settings.time_model != "soft":
            guards.append((delays, {"time_model": "on-time"}, "min_on_time", _TIME_LEVELS))
        stricter: dict[str, Any] = {}
        for position, (_, model_choice, field, levels) in enumerate(
            sorted(guards, key=lambda guard: -guard[0])
        ):
            least = min(getattr(settings, field), default=0.0)
            asked = levels[1:2] if position else levels
            stricter |= model_choice | {field: tuple(dict.fromkeys(max(level, least) for level in asked))}
        return stricter

    def _searched(self, problem: Problem) -> Plan | None:
        """The best sound plan of a short search, rated, if it serves as much as the suggested one."""
        if len(problem.stops) > _MOST_STOPS_SEARCHED or not self.stricter:
            return None
        try:
            found = solve(problem, self._trial_settings(), start=[self.plan], conditions=self.conditions)
        except InputError:  # such as a model that these quantities do not suit
            return None
        rater = self.rater if problem is self.problem else Rater(Pricer(problem, self.result.settings))
        plan = contenders(rater.rated(found.front or found.plans), self.wanted)[0]
        return plan if is_sound(plan, self.wanted) and rank(plan, ()) <= rank(self.plan, ()) else None

    def _trial_settings(self) -> Settings:
        given = self.rater.pricer.settings
        lowest = {name: tuple(sorted(getattr(given, name))[:1]) for name in ("min_day_belief", "min_on_time")}
        search = Settings(iterations=_TRIAL_ITERATIONS, variety=0.0)
        fields = (
            "objectives",
            "solver",
            "iterations",
            "time_limit",
            "variety",
            "tidy",
            "min_plausibility",
            "min_belief",
            "levels",
        )
        return given.replace(**{name: getattr(search, name) for name in fields} | lowest | self.stricter)
