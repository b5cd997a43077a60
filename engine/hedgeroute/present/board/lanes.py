"""A vehicle's lane: its calls on a time axis, its trips' loads, and its way on the map."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from hedgeroute.analysis.simulation.rating import Rater, is_uncertain
from hedgeroute.inputs.roads.fetching import street_legs
from hedgeroute.present import colours
from hedgeroute.present.itinerary import Entry, Itinerary, itinerary
from hedgeroute.present.load_ranges import Fullest, LoadRanges
from hedgeroute.present.maps.positions import Point, positions
from hedgeroute.problem.fleet import Fact
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.requests import misplaced
from hedgeroute.problem.result import Route
from hedgeroute.problem.route.driving import SLACK, is_after
from hedgeroute.problem.underway import served_stops
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.roads import mode_words
from hedgeroute.util.text import counted, listed

Data = dict[str, Any]


class Lanes:
    def __init__(self, rater: Rater) -> None:
        self.rater, self.pricer, self.problem = rater, rater.pricer, rater.pricer.problem
        self.loads, self.points = LoadRanges(self.problem), positions(self.problem)
        self.is_uncertain = is_uncertain(self.problem, self.pricer.settings)

    def lane(self, route: Route, number: int, server: str | None = None) -> Data:
        problem, vehicle = self.problem, self.problem.vehicle_type(route.vehicle_type)
        capacity = formats.loads(problem.capacities(vehicle), problem)
        lane = self.heading(str(route.vehicle), number) | {
            "summary": f"Idle · takes {capacity}" if capacity else "Idle",
            "shift": _finite(problem.shift(vehicle)),
            "reloadPlaces": [
                problem.places[node].id for node in problem.reload_nodes(vehicle) if vehicle.may_reload
            ],
        }
        if not route.stops:
            return lane
        day = itinerary(self.pricer, self.rater.simulator, route, number)
        metrics, loads = day.route.metrics, self.loads.of_each_trip(route.path, vehicle)
        figures = [counted(len(route.stops), "stop"), formats.distance(metrics["distance"], problem)]
        if problem.geographic:
            figures.append(formats.duration(metrics["duration"], problem))
        if underway := vehicle.underway:
            done = sum(entry.visit.done for entry in day.stops)
            figures[0] = "Broken down" if underway.broken_down else f"{done} of {figures[0]} done"
            lane["isBroken"] = underway.broken_down
        return lane | {
            "summary": " · ".join(figures),
            "facts": list(self._facts(day)),
            "risk": self._risk(route) if self.is_uncertain and not day.entries[-1].visit.done else None,
            "faults": self._broken_limits(day, loads),
            "starts": day.starts,
            "ends": day.home.arrival,
            "calls": list(self._calls(day)),
            "trips": list(map(self._trip, loads)),
            "legs": legs_of(self.problem, self.points, route, server),
        }

    def outline(self, path: Sequence[str], vehicle_type: str | None, number: int, server: str | None) -> Data:
        """With no times or loads."""
        route = Route.along(self.problem, path, vehicle_type)
        orders = {stop: order for order, stop in enumerate(route.stops, 1)}
        calls: list[Data] = [
            {
                "kind": "visit" if place in orders else "reload",
                "place": place,
                "order": orders.get(place),
                "faults": [],
                "warnings": [],
            }
            for place in path
        ]
        return self.heading(str(number), number) | {
            "calls": calls,
            "legs": legs_of(self.problem, self.points, route, server),
        }

    def heading(self, vehicle: str, number: int) -> Data:
        """The lane of a vehicle of which nothing more is to be said."""
        return {
            "vehicle": vehicle,
            "number": number,
            "colour": colours.route_colour(number - 1),
            "title": self.pricer.roster.driver(vehicle) or vehicle,
            **{name: [] for name in ("facts", "faults", "calls", "trips", "legs", "reloadPlaces")},
        }

    def _facts(self, day: Itinerary) -> Iterator[str]:
        problem, metrics = self.problem, day.route.metrics
        if day.route.vehicle and self.pricer.roster.driver(day.route.vehicle):
            yield day.route.vehicle
        if day.vehicle.profile:
            yield f"Travels as {mode_words(problem.mode_of(day.vehicle))}"
        yield f"Out from {formats.clock(day.starts, problem)} to {formats.clock(day.home.arrival, problem)}"
        yield f"Costs {formats.money(metrics['cost'], problem)} as planned"
        if sureness := formats.sureness(metrics):
            yield " ".join(sureness)

    def _broken_limits(self, day: Itinerary, loads: Sequence[Fullest]) -> list[str]:
        """The load comes first, in amounts and not in the model's terms."""
        of_load = self.pricer.loads.broken_limit(day.route.metrics, day.vehicle, self.pricer.lowest_level)
        others = [f"It {fault}." for fault in day.violations if fault != of_load]
        number, load = max(enumerate(loads, 1), key=lambda pair: pair[1].typical / pair[1].capacity)
        if len(others) == len(day.violations) and load.typical <= load.capacity * (1 + SLACK):
            return others
        what = f"Trip {number}" if len(loads) > 1 else "It"
        verdict = "is overloaded" if load.typical > load.capacity else "is too full for the level asked"
        return [f"{what} {verdict}: {self._trip(load)['text']}.", *others]

    def _risk(self, route: Route) -> Data:
        share = float(self.rater.simulator.route(route).is_clean[0].mean())
        return {"text": formats.percent(share), "isLow": share < self.pricer.settings.good_days}

    def _calls(self, day: Itinerary) -> Iterator[Data]:
        problem, overloads = self.problem, self._overloads(day)
        away = self.pricer.roster.away(day.route.stops, str(day.route.vehicle))
        facts = iter(day.vehicle.underway.facts if day.vehicle.underway else ())
        for entry in day.entries:
            visit = entry.visit
            fact = next(facts) if visit.done else None
            is_certain = not (fact and fact.is_estimate)
            faults = list(self._faults(day, entry)) if visit.kind != "break" and is_certain else []
            if entry.is_stop and entry.place.id in overloads:
                faults.append("The load is over capacity from here")
            yield {
                "kind": visit.kind,
                "place": visit.place,
                "order": entry.order,
                "title": entry.title,
                "transfer": entry.transfer,
                "times": [round(at, 2) for at in (visit.arrival, visit.start, visit.departure)],
                "range": [round(at, 2) for at in (visit.earliest, visit.latest)],
                "arrives": formats.clock_range(visit.earliest, visit.latest, problem),
                "wait": formats.duration(visit.wait, problem) if visit.wait >= 0.5 else "",
                "isAway": visit.place in away and entry.is_stop,
                "faults": faults,
                "warnings": [] if faults or fact else entry.warnings,
                "done": fact and self._done(fact),
            }

    def _done(self, fact: Fact) -> Data:
        time = formats.clock(fact.done_at, self.problem)
        text = f"Done {'about' if fact.is_estimate else 'at'} {time}"
        return {
            "text": text if fact.amount is None else f"{text}, {formats.load(fact.amount, self.problem)}",
            "time": "" if fact.is_estimate else time,
            "amount": "" if fact.amount is None else f"{fact.amount:.12g}",
        }

    def _faults(self, day: Itinerary, entry: Entry) -> Iterator[str]:
        place, closes = entry.place, entry.place.windows[-1][1]
        if is_after(entry.visit.start, closes):
            yield f"Late: it closes at {formats.clock(closes, self.problem)}"
        if (other := self.problem.other_end.get(place.id)) and not entry.visit.done:
            if place.id in misplaced(self.problem, day.vehicle, day.route.path):
                yield "Its goods must be collected and then delivered, in one trip"
            elif other not in day.route.stops and other not in served_stops(self.problem):
                yield "The other end of its pair is not on this route"
        wanted = {"first": 1, "last": len(day.route.stops)}
        if isinstance(place, Stop) and place.sequence and entry.order != wanted[place.sequence]:
            yield f"It must be the {place.sequence} stop"
        if isinstance(place, Stop) and not day.vehicle.may_serve(place):
            lacks = [skill for skill in place.skills if skill not in day.vehicle.skills]
            yield f"Needs {listed(lacks)}" if lacks else "This vehicle may not serve it"

    def _overloads(self, day: Itinerary) -> set[str]:
        """The first stop of each trip at which the typical load does not fit."""
        limits = np.array(self.problem.capacities(day.vehicle)) * (1 + SLACK)
        over = (entry for entry in reversed(day.stops) if (entry.visit.loads > limits).any())
        return set({entry.visit.trip: entry.place.id for entry in over}.values())

    def _trip(self, load: Fullest) -> Data:
        """Its `shares` are of the capacity, at least, typically and at most."""
        text = formats.load(load.typical, self.problem, load.measure)
        if load.most - load.least > SLACK * load.most:
            text += f" ({formats.number(load.least)} to {formats.number(load.most)})"
        if load.capacity == math.inf:
            return {"text": text, "shares": None}
        shares = [round(amount / load.capacity, 3) for amount in (load.least, load.typical, load.most)]
        return {"text": f"{text} of {formats.number(load.capacity)}", "shares": shares}


def legs_of(problem: Problem, points: Sequence[Point], route: Route, server: str | None) -> list[Any]:
    """One to each stop and reload, and one to the end unless the route is open. `points` are the places' own."""
    vehicle = problem.vehicle_type(route.vehicle_type)
    walk = problem.walk(route.path, vehicle)
    walk = walk if problem.end_node(vehicle) is not None else walk[: len(route.path) + 1]
    legs = street_legs(problem, walk, server, vehicle) or pairwise(points[node] for node in walk)
    return [np.round(leg, 5 if problem.geographic else 9).tolist() for leg in legs]


def _finite(times: Sequence[float]) -> list[float | None]:
    return [time if math.isfinite(time) else None for time in times]
