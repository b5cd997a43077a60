"""Vehicles that are in the middle of a call when the day is planned again."""

from collections.abc import Collection

from hedgeroute.decide.day import news
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.route.driving import is_after


def finishing_calls(problem: Problem, known: Pricer, plan: Plan, silent: Collection[int]) -> Problem:
    """Each such vehicle has only the rest of its call to do. Takes `news.as_far_as_known`, and the `silent` routes."""
    changed: dict[str, VehicleType] = {}
    for number, route in numbered(problem, plan).items():
        vehicle = problem.vehicle_type(route.vehicle_type)
        if not (underway := vehicle.underway) or underway.broken_down or number in silent:
            continue
        call = next(own for own in known.timeline(route) if not own.done)
        if not (is_after(underway.now, call.start) and is_after(call.departure, underway.now)):
            continue
        left = call.departure - underway.now
        if call.kind == "break":
            if not call.distance:  # it rests where it made its last call, and has yet to set off
                underway = underway.replace(heading_to=call.place)
            changed[vehicle.name] = vehicle.replace(
                underway=underway, break_length=left, break_to=underway.now
            )
        else:
            changed[vehicle.name] = vehicle.replace(underway=underway.replace(minutes_left=left))
    return (
        problem.replace(fleet=[changed.get(own.name, own) for own in problem.fleet]) if changed else problem
    )


def with_calls_finishing(day: Result, silent: Collection[int]) -> Result:
    """The day's one plan, timed in the same way, so that a re-plan's times can be held against it."""
    problem = finishing_calls(day.problem, *news.as_far_as_known(day, day.plans[0]), silent)
    return day.replace(problem=problem, plans=[Pricer(problem, day.settings).plan(day.plans[0])])
