"""Checks before solving. They only advise: a problem with findings can still be solved."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from hedgeroute.checks.findings import Finding, Fix, removal
from hedgeroute.checks.positions import position_findings
from hedgeroute.checks.times import time_findings
from hedgeroute.errors import InputError
from hedgeroute.models.choice import resolve
from hedgeroute.problem.editing import change_places, change_vehicle, split_stop
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.settings import Level, Settings
from hedgeroute.text import counted
from hedgeroute.wording import formats

if TYPE_CHECKING:
    from hedgeroute.models.pricer import Pricer

MOST_VISITS = 20
_SLACK = 1 + 1e-9


def check(problem: Problem, settings: Settings | None = None) -> list[Finding]:
    """Everything that looks wrong or will leave stops unserved, each with the ways to mend it."""
    try:
        settings = resolve(problem, settings or Settings())[0]
    except InputError:  # solving says why the settings do not suit
        settings = Settings(demand_model="typical", time_model="typical")
    findings = list(position_findings(problem))
    misplaced = {
        place for finding in findings if finding.kind in ("swapped", "at_zero") for place in finding.places
    }
    loads = _Loads(problem, settings)
    findings += loads.findings()
    # A wrong position would be the true cause of any trouble with times.
    if settings.time_model != "soft" and misplaced <= problem.index_of.keys():
        findings += (finding for finding in time_findings(problem) if finding.places[0] not in misplaced)
    return findings


def _asked(level: Level) -> str:
    return " and ".join(
        f"{name} {formats.percent(least)}" for name, least in level._asdict().items() if least
    )


class _Loads:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self.on_the_road = [vehicle for vehicle in problem.fleet if vehicle.count != 0]
        self._pricer: Pricer | None = None

    @property
    def pricer(self) -> "Pricer":
        from hedgeroute.models.pricer import Pricer  # slow to import, and sound data never needs it

        self._pricer = self._pricer or Pricer(self.problem, self.settings)
        return self._pricer

    def findings(self) -> Iterator[Finding]:
        if not self.on_the_road:
            yield Finding(
                "no_vehicle", "The fleet has no vehicles.", (), (self._more(self.problem.fleet[0], 1),)
            )
            return
        fitting = []
        for index, stop in enumerate(self.problem.stops):
            if finding := self._alone(index, stop):
                yield finding
            if stop.priority is None and (finding is None or finding.kind == "may_not_fit"):
                fitting.append(index)
        yield from self._shortfall(fitting)

    def _alone(self, index: int, stop: Stop) -> Finding | None:
        problem = self.problem
        allowed = [vehicle for vehicle in self.on_the_road if stop.admits(vehicle.name)]
        if not allowed:
            anyone = partial(change_places, changes={stop.id: {"vehicle_types": ()}})
            fixes: tuple[Fix, ...] = (
                self._more(problem.vehicle_type(stop.vehicle_types[0]), 1),
                Fix("Let any vehicle serve it", anyone),
            )
            text = f"Only '{', '.join(stop.vehicle_types)}' may serve {stop.label}, and the fleet has none."
            return Finding("no_vehicle", text, (stop.id,), fixes)
        largest = max(allowed, key=lambda vehicle: vehicle.room)
        typical = problem.typical_demands[index]
        most = max(case[index].most for day in problem.days for case in day.cases)
        if self.settings.demand_model == "typical":
            most = typical
        if most <= largest.room * _SLACK:
            return None
        limit = self._highest_level(stop, largest) if most > typical else ""
        if limit is None:
            return None
        which = "the largest vehicle that may serve it" if stop.vehicle_types else "the largest vehicle"
        needs = (
            f"a demand of {self._load(typical)}"
            if most == typical
            else f"a demand of up to {self._load(most)}"
        )
        text = f"{stop.label} has {needs}, and {which} carries {self._load(largest.room)}.{limit}"
        larger = partial(change_vehicle, name=largest.name, capacity=math.ceil(most))
        fixes = (
            *self._split(stop, most / largest.room),
            Fix(f"Raise the capacity to {self._load(math.ceil(most))}", larger),
        )
        kind = "too_big" if typical > largest.room * _SLACK else "may_not_fit"
        return Finding(kind, text, (stop.id,), fixes + removal(problem, stop.id))

    def _highest_level(self, stop: Stop, vehicle: VehicleType) -> str | None:
        """A sentence on the levels that leave the stop unserved; None where no level asked for does."""
        if self.settings.demand_model == "recourse":
            return None if self.problem.demands[self.problem.index_of[stop.id]].is_probabilistic else ""
        metrics = self.pricer.route([stop.id], vehicle.name).metrics
        for name, asked in self.settings.sweep[-1]._asdict().items():
            if asked > metrics.get(name, 1.0) * _SLACK:
                return f" It is left unserved at any {name} above {formats.percent(metrics[name])}."
        return None

    def _split(self, stop: Stop, loads: float) -> tuple[Fix, ...]:
        visits = math.ceil(loads)
        if not stop.demand.is_known or self.problem.day_kinds or visits > MOST_VISITS:
            return ()
        if (
            math.ceil(stop.demand.typical / visits) > stop.demand.typical / loads
            and stop.demand.typical.is_integer()
        ):
            visits += 1
        return (Fix(f"Split it into {visits} visits", partial(split_stop, stop_id=stop.id, visits=visits)),)

    def _shortfall(self, required: Sequence[int]) -> Iterator[Finding]:
        settings = self.settings
        stretch = settings.max_load if settings.demand_model == "recourse" else 1.0
        if stretch is None or any(vehicle.count is None for vehicle in self.on_the_road):
            return
        room = stretch * math.fsum(vehicle.room * (vehicle.count or 0) for vehicle in self.on_the_road)
        if room == math.inf:
            return
        totals = [(level, self._total(required, level)) for level in settings.sweep]
        if not (short := [(level, total) for level, total in totals if total > room * _SLACK]):
            return
        (lowest, _), (top, total) = short[0], short[-1]
        varies = len({total for _, total in totals}) > 1 or total != self._total(required, None)
        who = (
            "customers"
            if len(required) == len(self.problem.stops)
            else "required customers that fit a vehicle"
        )
        needs = f"At {_asked(top)} the {who} need" if varies else f"The {who} need"
        plans = f"Plans from {_asked(lowest)} up" if len(short) < len(totals) else "Plans"
        largest = max(self.on_the_road, key=lambda vehicle: vehicle.room)
        yield Finding(
            "shortfall",
            f"{needs} {self._load(total)} and the fleet carries {self._load(room)}: "
            f"{self._load(total - room)} short. {plans} will leave some stops unserved.",
            fixes=(self._more(largest, math.ceil((total - room) / (largest.room * stretch))),),
        )

    def _total(self, stops: Sequence[int], level: Level | None) -> float:
        """The least room that the stops take up at a level; their typical demand for None."""
        problem = self.problem
        if level is None or self.settings.demand_model in ("typical", "recourse"):
            return math.fsum(problem.typical_demands[index] for index in stops)
        if level.belief == 1:
            cases = (case for day in problem.days for case in day.cases)
            return max(math.fsum(case[index].most for index in stops) for case in cases)

        from hedgeroute.models.unserved import counted_demands

        return math.fsum(counted_demands(self.pricer, level)[list(stops)])

    def _more(self, vehicle: VehicleType, number: int) -> Fix:
        kind = f" of the type '{vehicle.name}'" if len(self.problem.fleet) > 1 else ""
        grown = partial(change_vehicle, name=vehicle.name, count=(vehicle.count or 0) + number)
        return Fix(f"Add {counted(number, 'vehicle')}{kind}", grown)

    def _load(self, amount: float) -> str:
        return formats.load(amount, self.problem)
