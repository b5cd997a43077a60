"""Finds the loads that no vehicle can carry, and a fleet that is too small for all of them."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from hedgeroute.inputs.checks.findings import Finding, Fix, removal, servers, vehicle_fix
from hedgeroute.inputs.checks.fleet import more_vehicles
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.editing import change_fleet, split_stop
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Stop
from hedgeroute.problem.settings import Level
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted

MOST_VISITS = 20
_SLACK = 1 + 1e-9
_TINY = 1e-12


def _asked(level: Level) -> str:
    return " and ".join(
        f"{name.replace('_', ' ')} {formats.percent(least)}"
        for name, least in level._asdict().items()
        if least and name != "on_time"
    )


class LoadChecks:
    """`typical` and `most` have a row for each stop and a column for each measure: the room that it needs alone."""

    def __init__(self, pricer: Pricer, fleet: list[VehicleType]) -> None:
        self.pricer, self.problem, self.settings, self.fleet = pricer, pricer.problem, pricer.settings, fleet
        self.cargo = cargo = pricer.loads.cargo
        self.capacities = np.array([self.problem.capacities(vehicle) for vehicle in fleet])
        self.typical = np.maximum(cargo.delivered, cargo.picked + cargo.collected)
        self.most = self.typical.copy()
        if self.settings.demand_model == "credibility":
            delivered, picked, collected = np.array(
                [
                    [[a.most for a in row] for row in t]
                    for t in (cargo.deliveries, cargo.pickups, cargo.collections)
                ]
            )
            self.most = np.maximum(delivered, picked + collected)
        elif self.settings.demand_model != "typical":
            demands = [[demand.most for demand in case] for day in self.problem.days for case in day.cases]
            self.most[:, 0] = np.maximum(np.max(demands, axis=0), cargo.picked[:, 0] + cargo.collected[:, 0])

    def findings(self) -> Iterator[Finding]:
        fitting = []
        fits_all = (self.most <= self.capacities.min(axis=0) * _SLACK).all(axis=1)
        for index, stop in enumerate(self.problem.stops):
            if not servers(self.problem, self.fleet, stop.id):
                continue
            if finding := None if fits_all[index] else self._alone(index, stop):
                yield finding
            if not stop.is_optional and (finding is None or finding.kind == "may_not_fit"):
                fitting.append(index)
        shortfalls = (self._shortfall(fitting, measure) for measure in range(len(self.problem.measures)))
        yield from filter(None, (*shortfalls, self._too_many(fitting)))

    def _alone(self, index: int, stop: Stop) -> Finding | None:
        problem = self.problem
        able = servers(problem, self.fleet, stop.id)
        reaching = [vehicle for vehicle in able if self._has_a_road(vehicle, stop)] or able
        names = {vehicle.name for vehicle in reaching}
        allowed = [row for row, vehicle in enumerate(self.fleet) if vehicle.name in names]
        shares = self.most[index] / np.maximum(self.capacities[allowed], _TINY)
        best = int(shares.max(axis=1).argmin())
        largest, measure = self.fleet[allowed[best]], int(shares[best].argmax())
        typical, most, name = (
            self.typical[index, measure],
            self.most[index, measure],
            problem.measures[measure],
        )
        capacity = problem.capacities(largest)[measure]
        if most <= capacity * _SLACK:
            return None
        limit = self._highest_level(stop, largest) if most > typical else ""
        if limit is None:
            return None
        load = partial(formats.load, problem=problem, measure=name)
        is_largest = capacity == self.capacities[allowed, measure].max()
        which = "the largest vehicle" if is_largest else "the vehicle that suits its other loads best"
        if is_largest and len(reaching) < len(able):
            which += " that can reach it"
        elif is_largest and (stop.vehicle_types or stop.skills or len(able) < len(self.fleet)):
            which += " that may serve it"
        is_pickup = (
            not stop.deliver_to and self.cargo.picked[index, measure] > self.cargo.delivered[index, measure]
        )
        needs = f"a {'pickup' if is_pickup else 'load' if name else 'demand'} of {'up to ' if most > typical else ''}"
        text = f"{stop.label} has {needs}{load(most)}, and {which} carries {load(capacity)}.{limit}"
        raised = (
            {"capacities": largest.capacities | {name: math.ceil(most)}}
            if name
            else {"capacity": math.ceil(most)}
        )
        fixes = (
            *self._split(index, np.array(problem.capacities(largest))),
            vehicle_fix(f"Raise the capacity to {load(math.ceil(most))}", largest, **raised),
        )
        kind = "too_big" if typical > capacity * _SLACK else "may_not_fit"
        return Finding(kind, text, (stop.id,), fixes + removal(problem, stop.id))

    def _has_a_road(self, vehicle: VehicleType, stop: Stop) -> bool:
        problem = self.problem
        if (matrix := problem.network_of(vehicle).travel.distances) is None:
            return True
        nodes = [problem.node_of[end] for end in problem.with_other_ends([stop.id])]
        return bool(((matrix.values[nodes] < NO_ROAD).sum(axis=1) > 1).all())

    def _highest_level(self, stop: Stop, vehicle: VehicleType) -> str | None:
        """A sentence on the levels that leave the stop unserved; None where no level asked for does."""
        if self.settings.demand_model == "recourse":
            return None if self.problem.demands[self.problem.index_of[stop.id]].is_probabilistic else ""
        metrics = self.pricer.route(self.problem.with_other_ends([stop.id]), vehicle.name).metrics
        for name, asked in self.settings.sweep[-1]._asdict().items():
            if name != "on_time" and asked > metrics.get(name, 1.0) * _SLACK:
                return f" It is left unserved at any {name.replace('_', ' ')} above {formats.percent(metrics[name])}."
        return None

    def _split(self, index: int, capacities: np.ndarray) -> tuple[Fix, ...]:
        stop, needs = self.problem.stops[index], self.most[index]
        amounts = (stop.demand, *stop.loads.values(), *self.cargo.pickups[index])
        if self.problem.day_kinds or not all(amount.is_known for amount in amounts):
            return ()
        for visits in range(2, MOST_VISITS + 1):
            given = np.maximum(self.typical[index], _TINY)
            parts = np.where(given % 1 == 0, np.ceil(given / visits), given / visits)
            if (needs * parts / given <= capacities * _SLACK).all():
                return (
                    Fix(
                        f"Split it into {visits} visits", partial(split_stop, stop_id=stop.id, visits=visits)
                    ),
                )
        return ()

    def _shortfall(self, required: Sequence[int], measure: int) -> Finding | None:
        problem, settings, name = self.problem, self.settings, self.problem.measures[measure]
        stretch = settings.max_load if settings.demand_model == "recourse" and not name else 1.0
        if stretch is None or any(vehicle.count is None or vehicle.trips == "any" for vehicle in self.fleet):
            return None
        a_day = [
            stretch * problem.capacities(vehicle)[measure] * vehicle.most_trips for vehicle in self.fleet
        ]
        room = math.fsum(
            carries * (vehicle.count or 0) for carries, vehicle in zip(a_day, self.fleet, strict=True)
        )
        if not 0 < room < math.inf:
            return None
        totals = [(level, self._total(required, level, measure)) for level in settings.sweep]
        if not (short := [(level, total) for level, total in totals if total > room * _SLACK]):
            return None
        (lowest, _), (top, total) = short[0], short[-1]
        varies = len({total for _, total in totals}) > 1 or total != self._total(required, None, measure)
        needs = (
            f"At {_asked(top)} the {self._who(required)} need"
            if varies
            else f"The {self._who(required)} need"
        )
        plans = f"Plans from {_asked(lowest)} up" if len(short) < len(totals) else "Plans"
        load = partial(formats.load, problem=problem, measure=name)
        in_all = " on all its trips" if any(vehicle.trips != 1 for vehicle in self.fleet) else ""
        largest = self.fleet[a_day.index(max(a_day))]
        return Finding(
            "shortfall",
            f"{needs} {load(total)} and the fleet carries {load(room)}{in_all}: "
            f"{load(total - room)} short. {plans} will leave some stops unserved.",
            fixes=(
                more_vehicles(problem, largest, math.ceil((total - room) / max(a_day))),
                *self._trips(total / room),
            ),
        )

    def _trips(self, times: float) -> tuple[Fix, ...]:
        if "trips" in self.pricer.time_model.refuses:
            return ()
        trips = math.ceil(times * max(vehicle.most_trips for vehicle in self.fleet))
        return (Fix(f"Allow {trips} trips a day", partial(change_fleet, trips=trips)),)

    def _too_many(self, required: Sequence[int]) -> Finding | None:
        if any(vehicle.count is None or vehicle.max_stops is None for vehicle in self.fleet):
            return None
        most = sum((vehicle.count or 0) * (vehicle.max_stops or 0) for vehicle in self.fleet)
        if (short := len(required) - most) <= 0:
            return None
        busiest = max(self.fleet, key=lambda vehicle: vehicle.max_stops or 0)
        stops = (busiest.max_stops or 0) + math.ceil(short / (busiest.count or 1))
        return Finding(
            "shortfall",
            f"There are {len(required):,} {self._who(required)}, and the fleet may make {counted(most, 'stop')} "
            "in all. Plans will leave some unserved.",
            fixes=(
                more_vehicles(self.problem, busiest, math.ceil(short / (busiest.max_stops or 1))),
                vehicle_fix(f"Allow {stops} stops a route", busiest, max_stops=stops),
            ),
        )

    def _who(self, required: Sequence[int]) -> str:
        return (
            "customers"
            if len(required) == len(self.problem.stops)
            else "required customers that fit a vehicle"
        )

    def _total(self, stops: Sequence[int], level: Level | None, measure: int) -> float:
        """The least room that the stops take up at a level; at their typical loads for None."""
        rows, model = list(stops), self.settings.demand_model
        if model == "credibility" and level and level.credibility < 0.5:
            return 0.0 if measure else math.fsum(self.pricer.loads.counted_demands(level)[rows])
        picked = math.fsum(self.cargo.picked[rows, measure])
        if level is None or measure or model in ("typical", "recourse"):
            return max(math.fsum(self.cargo.delivered[rows, measure]), picked)
        if level.belief == 1:
            cases = (case for day in self.cargo.days for case in day.cases)
            return max(picked, *(math.fsum(case[index].most for index in stops) for case in cases))
        return max(math.fsum(self.pricer.loads.counted_demands(level)[rows]), picked)
