"""What lies ahead of each vehicle on the road: when it arrives, and where it may be full or late."""

import math
from typing import Any, NamedTuple

from hedgeroute.analysis.simulation.stress import stress
from hedgeroute.decide.day import news
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.timeline import Visit
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result, Route
from hedgeroute.problem.roster import route_numbers
from hedgeroute.problem.route.driving import SLACK, is_after
from hedgeroute.problem.underway import served_stops
from hedgeroute.problem.wording import formats

DAYS = 2_000
OVERLOADED = "overloaded"
_NEARLY_ALL = 0.85
_WORTH_SAYING, _LIKELY = 0.05, 0.5


class Risk(NamedTuple):
    """`what` completes "It may ...". `where` is the stop at which that is likeliest."""

    what: str
    chance: float
    where: str | None


class RouteOutlook(NamedTuple):
    number: int
    route: Route
    visits: list[Visit]
    risks: list[Risk]
    broken_down: bool

    @property
    def to_do(self) -> list[Visit]:
        return [visit for visit in self.visits if visit.kind == "visit" and not visit.done]


class _Figures(NamedTuple):
    problem: Problem
    routes: list[RouteOutlook]
    without_trouble: float
    average_cost: float
    by_stop: dict[str, tuple[float, float]]


class Outlook(_Figures):
    """`without_trouble` is the share of simulated rests of the day. `by_stop` has the shares of full and of late."""

    no_news = ""  # not part of the tuple, which programs unpack

    @property
    def warnings(self) -> list[str]:
        """The gravest first."""
        risks = sorted(((r, risk) for r in self.routes for risk in r.risks), key=lambda pair: -pair[1].chance)
        return [self._sentence(route.number, risk) for route, risk in risks]

    def _sentence(self, number: int, risk: Risk) -> str:
        verb = "will" if risk.chance == 1 else "is likely to" if risk.chance >= _LIKELY else "may"
        chance = "" if risk.chance == 1 else f" ({formats.percent(risk.chance)})"
        where = f", most likely at {formats.stop_names([risk.where], self.problem)}" if risk.where else ""
        return f"Route {number} {verb} {risk.what}{chance}{where}."


def outlook(result: Result, plan: Plan) -> Outlook:
    """Times are the exact pricer's. Chances are estimates, from simulated days that all begin with the facts.

    A vehicle with no ticks is taken to keep to its plan, and is named in `no_news`.
    """
    pricer, plan = news.as_far_as_known(result, plan)
    seen = as_priced(result.replace(problem=pricer.problem), plan)._replace(problem=result.problem)
    seen.no_news = news.no_news(result.problem, news.silent(pricer, plan))
    return seen


def as_priced(result: Result, plan: Plan) -> Outlook:
    """As a re-plan sees it: what is not ticked off is still to do, from now on."""
    pricer = Pricer(result.problem, result.settings)
    test: dict[str, Any] = stress(result.replace(plans=[plan], passed_over=()), DAYS).plans[0].stress or {}
    by_stop = {row["stop"]: (row["overflow"], row["late"]) for row in test["stops"]}
    routes = []
    for number, route, shares in zip(
        route_numbers(result.problem, plan), plan.routes, test["routes"], strict=True
    ):
        risks = [
            Risk("be full", shares["overflow"], _likeliest(route, by_stop, 0)),
            Risk("be late", shares["late"], _likeliest(route, by_stop, 1)),
            Risk("run past the end of its day", shares["overtime"], None),
        ]
        underway = result.problem.vehicle_type(route.vehicle_type).underway
        worth_saying = [risk for risk in risks if risk.chance >= _WORTH_SAYING]
        is_broken = bool(underway and underway.broken_down)
        routes.append(RouteOutlook(number, route, pricer.timeline(route), worth_saying, is_broken))
    return Outlook(result.problem, routes, test["failure_free"], test["mean_cost"], by_stop)


def _likeliest(route: Route, by_stop: dict[str, tuple[float, float]], which: int) -> str | None:
    troubled = [stop for stop in route.stops if stop in by_stop and by_stop[stop][which]]
    return max(troubled, key=lambda stop: by_stop[stop][which], default=None)


def flaws(pricer: Pricer, plan: Plan) -> list[str]:
    """What is wrong with the rest of a plan even at typical amounts and times: "overloaded", "late", or both."""
    found = set()
    for route in plan.routes:
        limits = pricer.problem.capacities(pricer.problem.vehicle_type(route.vehicle_type))
        timed = pricer.timed(route)
        for visit in pricer.timeline(route):
            is_over = any(load > limit * (1 + SLACK) for load, limit in zip(visit.loads, limits, strict=True))
            if is_over and visit.kind == "visit" and not visit.done:
                found.add(OVERLOADED)
        if any(is_after(own.starts, call.closes) for call, own in zip(timed.calls, timed.times, strict=True)):
            found.add("late")
    return sorted(found, reverse=True)


def lack_of_room(problem: Problem) -> str:
    """Says so where the stops still to do typically take nearly all the room that the fleet has left, or more."""
    served, typical = served_stops(problem), dict(zip(problem.index_of, problem.typical_demands, strict=True))
    # The room that a pair takes is used again after it.
    typical |= dict.fromkeys(problem.delivery_of, 0.0)
    needed = float(sum(typical[s.id] for s in problem.stops if s.id not in served and not s.is_optional))
    room = 0.0
    for own in problem.fleet:
        if own.count != 0 and not (own.underway and own.underway.broken_down):
            trips, taken = own.most_trips, 0.0
            for fact in own.underway.facts if own.underway else ():
                if fact.place in typical:
                    is_told = fact.amount is not None and fact.place not in problem.other_end
                    taken += (fact.amount or 0.0) if is_told else typical[fact.place]
                else:
                    trips, taken = trips - 1, 0.0
            if trips > 0 and (left := trips * own.room - taken) > 0:
                room += (own.count or math.inf) * left
    if not needed or needed < _NEARLY_ALL * room:
        return ""
    return (
        f"The stops still to do typically take {formats.load(needed, problem)}, "
        f"and the vehicles that run have room for {formats.load(room, problem)}."
    )
