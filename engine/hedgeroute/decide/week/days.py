"""Finishes each day by the ordinary search, and keeps customers with their drivers through the week."""

import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

from hedgeroute.analysis.pool.dealing import in_order, reseated
from hedgeroute.analysis.pool.evaluate import gather
from hedgeroute.analysis.simulation.rating import RATINGS, is_uncertain
from hedgeroute.decide.advice.suggestion import advise
from hedgeroute.decide.week.result import PlannedDay
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result, Route
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.settings import Settings
from hedgeroute.search.solve import Progress, solve

_MOST_PLANS, _DEALING_ROUNDS = 8, 3


def finished(
    problem: Problem,
    settings: Settings,
    day: int,
    start: Plan,
    usual: Mapping[str, str],
    on_progress: Callable[[Progress], None] | None,
    stop: threading.Event,
    scheduler: str | None,
) -> PlannedDay:
    """Its suggestion comes first. Within the allowance for tidiness, stops stay on their `usual` vehicles."""
    wished = problem
    if settings.tidy and usual:
        stops = [
            own if own.driver or own.zone else own.replace(driver=usual.get(own.id, ""))
            for own in problem.stops
        ]
        wished = problem.replace(stops=stops)
    if settings.variety is None and not is_uncertain(problem, settings):
        settings = settings.replace(variety=0.0)
    found = solve(wished, settings, start=[start], on_progress=on_progress, stop=stop, scheduler=scheduler)
    advice = advise(found)
    others = [plan for plan in advice.result.plans if plan.on_front and plan.id != advice.plan.id]
    kept = [advice.plan, *others[:: 1 + len(others) // _MOST_PLANS]]
    result = found.replace(plans=kept)
    if wished is not problem:
        pricer = Pricer(problem, found.settings)
        result = result.replace(problem=problem, plans=[_priced(pricer, plan) for plan in kept])
    return PlannedDay(day=day, plan=advice.plan.id, result=result)


def _priced(pricer: Pricer, plan: Plan) -> Plan:
    fresh, ratings = pricer.plan(plan), {name: plan.metrics[name] for name in RATINGS if name in plan.metrics}
    return fresh.replace(metrics=fresh.metrics | ratings, best_at=plan.best_at)


def usual_vehicles(plans: Mapping[int, Plan]) -> dict[str, str]:
    """For the customers that are visited more than once, the vehicle that comes most often."""
    seen = defaultdict[str, Counter[str]](Counter)
    for plan in plans.values():
        for route in plan.routes:
            for stop in route.stops:
                seen[stop][str(route.vehicle)] += 1
    return {stop: own.most_common(1)[0][0] for stop, own in seen.items() if own.total() > 1}


def dealt_alike(problems: Mapping[int, Problem], plans: Mapping[int, Plan]) -> dict[int, Plan]:
    """Deals each day's routes among like vehicles, so that most customers see one driver. That costs nothing."""
    rosters, dealt = {day: Roster(problem) for day, problem in problems.items()}, dict[int, Plan]()
    for day in [*problems] * _DEALING_ROUNDS:
        others = {other: plan for other, plan in dealt.items() if other != day}
        # Counted twice, a customer that only one other day visits has a usual vehicle too.
        usual = usual_vehicles(others | {-other: plan for other, plan in others.items()})
        dealt[day] = _seated(rosters[day], plans[day], _as_plan(usual))
    return dealt


def with_drivers_kept(days: Sequence[PlannedDay]) -> list[PlannedDay]:
    dealt = dealt_alike(
        {own.day: own.result.problem for own in days}, {own.day: own.suggestion for own in days}
    )
    return [own.replace(result=_like(own.result, dealt[own.day])) for own in days]


def _like(result: Result, suggestion: Plan) -> Result:
    pricer = Pricer(result.problem, result.settings)
    plans = [
        suggestion if plan.id == suggestion.id else _seated(pricer.roster, plan, suggestion)
        for plan in result.plans
    ]
    # What is said of a plan names its routes by their numbers.
    plans = [_priced(pricer, plan) if plan.violations else plan for plan in plans]
    return result.replace(plans=gather(pricer, plans).plans)


def _seated(roster: Roster, plan: Plan, reference: Plan) -> Plan:
    return in_order(roster.problem, reseated(roster, plan, reference, (), usual_first=True))


def _as_plan(vehicles: Mapping[str, str]) -> Plan:
    stops = defaultdict(list)
    for stop, vehicle in vehicles.items():
        stops[vehicle].append(stop)
    return Plan(routes=[Route(stops=own, vehicle=vehicle) for vehicle, own in stops.items()])
