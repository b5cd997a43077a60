"""Plans the rest of a day again, and offers a few choices from least change to least cost."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from hedgeroute.decide.advice import advise
from hedgeroute.decide.changes import aligned, changes, vehicle_numbers
from hedgeroute.decide.day import gentle
from hedgeroute.decide.day.events import after_events
from hedgeroute.decide.day.messages import Message, messages
from hedgeroute.decide.replan import Option, safest_serving_most
from hedgeroute.decide.searches import Search, at_level_of, brief
from hedgeroute.errors import InputError
from hedgeroute.intake.orders import measured, read_orders
from hedgeroute.models.pricer import Pricer
from hedgeroute.pool import tversky
from hedgeroute.pool.evaluate import gather
from hedgeroute.pool.pool import reaches
from hedgeroute.problem.conditions import Conditions, Pin
from hedgeroute.problem.places import Stop
from hedgeroute.readers.columns import Choices
from hedgeroute.readers.source import File, Source
from hedgeroute.result import Plan, Result, Suggestion
from hedgeroute.settings import Level, Settings
from hedgeroute.wording import formats

SECONDS = 1.5
_MOST_CHOICES = 4
# A further change must save at least this share of the day's cost to be worth offering.
_WORTH_A_CHANGE = 0.002


class Choice(NamedTuple):
    option: Option
    messages: list[Message]

    @property
    def plan(self) -> Plan:
        return self.option.plan

    @property
    def drivers_told(self) -> int:
        return sum(message.route is not None for message in self.messages)


class Rerouting(NamedTuple):
    """`result` holds the plans of the `choices`, each with its messages as `notes`, and says which is suggested."""

    result: Result
    choices: list[Choice]


def reroute(
    tracked: Result,
    *,
    orders: File | Sequence[Stop] = (),
    cancelled: Collection[str] = (),
    broken_down: Collection[int] = (),
    conditions: Conditions | None = None,
    columns: Choices = None,
    osrm: str | None = None,
    seconds: float | None = SECONDS,
) -> Rerouting:
    """Takes the result of `track`. What was served stays, and each route still begins with it.

    `broken_down` has route numbers, from 1. New plans are as safe as the morning's was, if they can then serve
    everyone. With None for the `seconds` of search, the settings' iterations decide.
    """
    today = tracked.problem.today
    if today is None or len(tracked.plans) != 1:
        raise InputError("Say first which plan is being driven and how far it has come, with `track`.")
    old, broken, notices = tracked.plans[0], [number - 1 for number in broken_down], list[str]()
    if not isinstance(orders, Sequence) or isinstance(orders, str | Source):
        orders = read_orders(orders, tracked.problem, columns, notices.append)
    problem, left = after_events(tracked.problem, old, orders, cancelled, broken, notices.append)
    problem = measured(problem, osrm, notices.append) if orders else problem
    pricer = Pricer(problem, tracked.settings)
    driving_on = pricer.plan(left)
    aim = Plan(routes=(), metrics=today.level)
    plans, level = _candidates(pricer, driving_on, aim, _pinned_as_driven(conditions, driving_on), seconds)
    if level != at_level_of(aim, pricer.settings).sweep[0]:
        notices.append(
            "No plan was found that serves as many stops as safely as the morning's, so these are less safe."
        )
    lost = next((position for position in broken if not left.routes[position].stops), None)
    choices = []
    for distance, plan in _few(pricer, driving_on, plans, level):
        plan = pricer.plan(aligned(plan, old, lost))
        vehicles = vehicle_numbers(old, plan, lost)
        option = Option(plan, distance, changes(problem, old, plan, lost), vehicles)
        choices.append(Choice(option, messages(problem, old, plan, vehicles, broken)))
    return _advised(pricer, choices, notices)


def _candidates(
    pricer: Pricer, driving_on: Plan, aim: Plan, conditions: Conditions | None, seconds: float | None
) -> tuple[list[Plan], Level]:
    """Plans on the whole problem, and the level that they were made for."""
    problem, sweeping = pricer.problem, brief(pricer.settings, SECONDS).replace(time_limit=seconds)

    def made_for(settings: Settings) -> list[Plan]:
        level = settings.sweep[0]
        reloading = gentle.with_reloads(pricer, driving_on, level)
        least = [] if conditions else [gentle.with_the_unserved(pricer, reloading, level)]
        found = Search(settings, (*least, reloading), conditions, like=driving_on).run(problem).plans
        plans = [pricer.plan(plan) for plan in found]
        return [
            *least,
            reloading,
            *plans,
            *(gentle.only_what_is_needed(pricer, reloading, p, level) for p in plans),
        ]

    settings = at_level_of(aim, sweeping)
    plans = made_for(settings)
    shortfall = min(
        (plan.shortfall[0] for plan in _within(plans, settings.sweep[0])), default=len(problem.stops)
    )
    if shortfall and settings.sweep[0] > sweeping.sweep[0]:
        safest = safest_serving_most(problem, driving_on, sweeping, conditions)
        if (
            safest.shortfall[0] < shortfall
            and (lower := at_level_of(safest, sweeping)).sweep < settings.sweep
        ):
            return [pricer.plan(safest), *made_for(lower)], lower.sweep[0]
    return plans, settings.sweep[0]


def _within(plans: Sequence[Plan], level: Level) -> list[Plan]:
    return [plan for plan in plans if not plan.violations and reaches(plan, level)]


def _few(pricer: Pricer, driving_on: Plan, plans: Sequence[Plan], level: Level) -> list[tuple[float, Plan]]:
    """The front of distance from driving on against cost, thinned. Driving on comes first, unless it fails."""
    plans = list({plan.key: plan for plan in plans}.values())
    sound = _within(plans, level) or plans
    standing = min((len(plan.violations), plan.shortfall) for plan in sound)
    sound = [plan for plan in sound if (len(plan.violations), plan.shortfall) == standing]
    distances = tversky.distances(pricer.problem, [driving_on, *sound])[0, 1:].round(9).tolist()
    unchanged = [len(plan.key & driving_on.key) for plan in sound]
    front: list[tuple[float, Plan]] = []
    for at in sorted(
        range(len(sound)), key=lambda at: (distances[at], -unchanged[at], sound[at].metrics["cost"])
    ):
        if not front or sound[at].metrics["cost"] < front[-1][1].metrics["cost"] * (1 - _WORTH_A_CHANGE):
            front.append((distances[at], sound[at]))
    is_riskier = (
        not driving_on.violations
        and driving_on.shortfall <= standing[1]
        and front[0][1].key != driving_on.key
    )
    room = min(len(front), _MOST_CHOICES - is_riskier)
    kept = [front[at] for at in np.linspace(0, len(front) - 1, room).round().astype(int)]
    return [(0.0, driving_on)] * is_riskier + kept


def _advised(pricer: Pricer, choices: list[Choice], notices: Sequence[str]) -> Rerouting:
    plans = [
        choice.plan.replace(id=f"p{number}", name=name)
        for number, (choice, name) in enumerate(zip(choices, _names(choices), strict=True), 1)
    ]
    advice = advise(gather(pricer, plans))
    plans = [
        advice.result.plan(plan.id).replace(
            on_front=True, notes=[str(message) for message in choice.messages]
        )
        for plan, choice in zip(plans, choices, strict=True)
    ]
    reason = f"{formats.plan_title(advice.plan)} is {advice.why}. {advice.outlook(advice.plan)}".strip()
    result = advice.result.replace(
        plans=plans, notices=notices, suggested=Suggestion(plan=advice.plan.id, reason=reason)
    )
    return Rerouting(
        result, [c._replace(option=c.option._replace(plan=p)) for c, p in zip(choices, plans, strict=True)]
    )


def _names(choices: Sequence[Choice]) -> list[str]:
    names = ["Drive on"] if not choices[0].drivers_told else []
    changing = len(choices) - len(names)
    if changing == 1:
        is_cheaper = bool(names) and choices[1].plan.metrics["cost"] < choices[0].plan.metrics["cost"]
        return [*names, "Least cost" if is_cheaper else "Least change"]
    between = ["In between", "More change"][: max(changing - 2, 0)]
    is_cheapest = choices[-1].plan.metrics["cost"] <= choices[0].plan.metrics["cost"]
    return [*names, "Least change", *between, "Least cost" if is_cheapest else "Most change"][: len(choices)]


def _pinned_as_driven(conditions: Conditions | None, plan: Plan) -> Conditions | None:
    """A pin goes with the vehicle that has its stops. That of a vehicle that broke down lapses."""
    if conditions is None or conditions == Conditions():
        return None
    driver = {stop: route for route in plan.routes for stop in route.stops}
    pins: dict[tuple[str, ...], Pin] = {}
    for pin in conditions.pins:
        if route := next((driver[stop] for stop in pin.stops if stop in driver), None):
            earlier = pins[route.stops].stops if route.stops in pins else ()
            stops = [*earlier, *(stop for stop in pin.stops if stop in route.stops)]
            pins[route.stops] = Pin(stops=stops, vehicle_type=route.vehicle_type)
    return conditions.replace(pins=tuple(pins.values()))
