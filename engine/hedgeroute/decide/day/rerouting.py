"""Plans the rest of a day again, and offers a few choices from least change to least cost."""

import time
from collections.abc import Collection, Hashable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

from hedgeroute.analysis.pool.dealing import in_order
from hedgeroute.analysis.pool.evaluate import gather
from hedgeroute.analysis.pool.soundness import fails_on_most_days
from hedgeroute.decide.advice.suggestion import Advice, advise
from hedgeroute.decide.day import loading, mishaps, news
from hedgeroute.decide.day.day import Day
from hedgeroute.decide.day.messages import Message, messages
from hedgeroute.decide.day.mid_call import finishing_calls, with_calls_finishing
from hedgeroute.decide.day.outlook import OVERLOADED, flaws, lack_of_room
from hedgeroute.decide.day.tracking import day_of
from hedgeroute.decide.replan import patience
from hedgeroute.decide.replan.candidates import Candidates
from hedgeroute.decide.replan.minimal_repair import served_late
from hedgeroute.decide.replan.options import Option
from hedgeroute.inputs.orders import read_orders
from hedgeroute.inputs.tables.columns import Choices
from hedgeroute.inputs.tables.source import File, Notify, Source
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Conditions, Pin
from hedgeroute.problem.day_log import BrokeDown, Cancelled, Replanned
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result, Suggestion
from hedgeroute.problem.roster import route_numbers
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.headline import headline
from hedgeroute.search.warmup import EVERY_PART, is_warm
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, listed

SECONDS = 1.0
_LEAVE_SOME_OUT = "Leave some out"
# A safer choice must add at least this share of days without trouble.
_WORTH_OFFERING = 0.03
# More change is suggested only if it saves this share of the day's cost.
_WORTH_THE_CALLS = 0.01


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

    @property
    def suggested(self) -> Plan:
        assert self.result.suggested
        return self.result.plan(self.result.suggested.plan)


def reroute(
    tracked: Result,
    *,
    orders: File | Sequence[Stop] = (),
    cancelled: Collection[str] = (),
    broken_down: Collection[int | str] = (),
    conditions: Conditions | None = None,
    columns: Choices = None,
    osrm: str | None = None,
    seconds: float | Literal["auto"] | None = SECONDS,
) -> Rerouting:
    """Takes the result of `track`. What was served stays, and each route still begins with it.

    `broken_down` has ids of vehicles, or numbers of routes. New plans are as safe as the morning's was, if they can
    then serve everyone. A safer one is added where none has the days without trouble that are wanted.
    With None for the `seconds` of search, the settings' iterations decide. With "auto", the search goes on while
    it has no sound choice or is still improving, up to a cap.
    """
    rerouter = Rerouter(
        tracked,
        orders=orders,
        cancelled=cancelled,
        broken_down=broken_down,
        conditions=conditions,
        columns=columns,
        osrm=osrm,
    )
    return rerouter.until_settled() if seconds == "auto" else rerouter.search(seconds)


class Rerouter:
    """A re-plan that can be given more time. It takes the arguments of `reroute`, and keeps the best that it `found`.

    `spent` is how many seconds it has searched, compiling aside. Changes are counted from the day `before`.
    A call that has begun, by the times on the board, begins anew now, unless the re-plan `finishes_calls`.
    """

    def __init__(
        self,
        tracked: Result,
        *,
        orders: File | Sequence[Stop] = (),
        cancelled: Collection[str] = (),
        broken_down: Collection[int | str] = (),
        conditions: Conditions | None = None,
        columns: Choices = None,
        osrm: str | None = None,
        finishes_calls: bool = False,
    ) -> None:
        today = tracked.problem.today
        if today is None or len(tracked.plans) != 1:
            raise InputError("Say first which plan is being driven and how far it has come, with `track`.")
        day, notices = day_of(tracked), list[str]()
        for given in broken_down:
            day = mishaps.broken_down(day, _vehicle(tracked.problem, tracked.plans[0], given, notices.append))
        if not isinstance(orders, Sequence) or isinstance(orders, str | Source):
            orders = read_orders(orders, tracked.problem, columns, notices.append)
        day = mishaps.cancelled(mishaps.ordered(day, orders, osrm, notices.append), cancelled, notices.append)
        self.before = _as_the_drivers_know_it(day).result
        self._level, self._broken, self._notices = today.level, day.broken, notices
        as_known = news.as_far_as_known(day.result, day.result.plans[0])
        self._quiet = list(news.silent(*as_known))
        if quiet := self._quiet:
            notices.append(
                f"There is no news from {news.route_names(quiet)}. Every stop without a tick counts as still "
                "to do, from now on, so tick off first what has been done."
            )
        problem, routes = day.laid_out
        if finishes_calls:
            problem = finishing_calls(problem, *as_known, quiet)
            self.before = with_calls_finishing(self.before, quiet)
        self._pricer = Pricer(problem, tracked.settings)
        self._driving_on = self._pricer.plan(Plan(routes=routes))
        self._conditions = _pinned_as_driven(conditions, self._driving_on)
        self._memory: dict[Hashable, Any] = {}
        self._known: tuple[Plan, ...] = ()
        self._rounds = 0
        self.found: Rerouting | None = None
        self.spent = 0.0

    def search(self, seconds: float | None) -> Rerouting:
        """One round, from the choices so far. Those stay if it ends on worse ones."""
        began, may_compile = time.monotonic(), not (self._rounds or is_warm(EVERY_PART))
        candidates = Candidates(
            self._pricer,
            self._driving_on,
            self._conditions,
            seconds,
            known=self._known,
            earlier_rounds=self._rounds,
        )
        advice, notices = self._advice(candidates)
        found = self._offered(advice, candidates, notices)
        self._rounds += 1
        self.spent += (seconds or 0.0) if may_compile else time.monotonic() - began
        if not self.found or not patience.is_better(self.found.result, found.result):
            self.found = found
            kept = (plan for plan in advice.result.plans if not plan.violations)
            self._known = tuple(self._pricer.plan(plan.replace(id="", name="")) for plan in kept)
        return self.found

    def until_settled(self) -> Rerouting:
        """Ever longer rounds, while there is no sound choice or the last round found better ones."""
        earlier, seconds, left = None, patience.FIRST_ROUND, patience.MOST_SECONDS
        while seconds:
            spent, found = self.spent, self.search(seconds)
            is_sound = patience.has_sound_choice(self._pricer, found.result)
            if is_sound and earlier and not patience.is_better(found.result, earlier.result):
                return found
            took = max(self.spent - spent, seconds)
            earlier, left = found, left - took
            seconds = patience.next_round(seconds, took, left)
        notices = (*found.result.notices, patience.out_of_time(self.spent, is_sound))
        return found._replace(result=found.result.replace(notices=notices))

    @property
    def further_seconds(self) -> int:
        return patience.further_seconds(self.spent)

    def keep_searching(self) -> Rerouting:
        """One long round, of about `further_seconds`."""
        is_easy = self.found and patience.is_reliable(self.found.result)
        return self.search(self.further_seconds / (1 if is_easy else patience.HARD_ROUND))

    def comparison(self, found: Rerouting) -> str:
        """What driving on would cost, unless that is a choice, and why the board has another figure."""
        said, problem = [], self._pricer.problem
        if self._driving_on.routes and all(own.plan.key != self._driving_on.key for own in found.choices):
            plan = self._rated_driving_on
            cost = formats.plan_metric(
                plan, "average_cost" if "average_cost" in plan.metrics else "cost", problem
            )
            faults = [f"breaks {counted(len(plan.violations), 'limit')}"] if plan.violations else []
            faults += [f"leaves out {counted(len(plan.unserved), 'stop')}"] if plan.unserved else []
            said.append(f"Driving on {listed([f'costs {cost}', *faults])}.")
        if self._quiet:
            said.append("The board's cost differs: it takes a route with no news to be on time.")
        return " ".join(said)

    @cached_property
    def _rated_driving_on(self) -> Plan:
        return self._advice_on([self._driving_on]).result.plans[0]

    def warning(self, plan: Plan) -> str:
        """Of a choice that has a vehicle deliver what was loaded on another, or on none. Else empty."""
        return loading.warning(self._pricer.problem, self.before.plans[0], plan)

    def _advice_on(self, plans: Sequence[Plan]) -> Advice:
        pricer = self._pricer
        numbered = [
            pricer.plan(in_order(pricer.problem, plan)).replace(id=f"p{n}") for n, plan in enumerate(plans, 1)
        ]
        return advise(gather(pricer, numbered), memory=self._memory)

    def _advice(self, candidates: Candidates) -> tuple[Advice, list[str]]:
        driving_on, notices = self._driving_on, list(self._notices)
        aim = candidates.level_of(self._level)
        near, level = candidates.near(aim)
        plans = candidates.few(near, level)
        if level < aim:
            notices.append(
                "No plan as safe as the morning's was found that serves as many stops, so these are less safe."
            )
        plans = [plan.replace(name=name) for plan, name in zip(plans, _names(plans, driving_on), strict=True)]
        if not candidates.conditions and (late := served_late(self._pricer, driving_on, plans[0])):
            plans.append(late.replace(name="Serve late"))
        advice = self._advice_on(plans)
        if not advice.is_sound and level == aim and (safer := candidates.safer(level, advice.plan)):
            best = self._advice_on(safer).plan
            if best.metrics["good_days"] >= advice.plan.metrics["good_days"] + _WORTH_OFFERING:
                advice = self._advice_on([*plans, best.replace(name="Safer")])
        if fails_on_most_days(advice.plan):
            notices += filter(None, [lack_of_room(self._pricer.problem)])
            if level < aim and (short := candidates.safe_but_short):
                advice = self._advice_on([*plans, short.replace(name=_LEAVE_SOME_OUT)])
        return advice, notices

    def _offered(self, advice: Advice, candidates: Candidates, notices: Sequence[str]) -> Rerouting:
        problem, old, plans = self._pricer.problem, self.before.plans[0], advice.result.plans
        choices = []
        for plan, distance in zip(plans, candidates.distances(plans), strict=True):
            told = messages(problem, old, plan, self._broken, self.before.problem)
            wrong = " and ".join(flaw for flaw in flaws(self._pricer, plan) if flaw not in plan.name)
            plan = plan.replace(name=f"{plan.name}, {wrong}") if wrong else plan
            plan = plan.replace(on_front=True, notes=[str(message) for message in told])
            choices.append(Choice(Option.of(problem, old, plan, distance), told))
        suggested = _suggestion(advice, {own.plan.id: own.plan for own in choices}, self._memory)
        result = advice.result.replace(
            plans=[own.plan for own in choices], notices=notices, suggested=suggested
        )
        return Rerouting(result, choices)


def _as_the_drivers_know_it(day: Day) -> Day:
    """Without the breakdowns and cancellations that no re-plan has dealt with yet."""
    events = day.log.events
    last = max((own.number for own in events if isinstance(own, Replanned) and not own.is_by_hand), default=0)
    return day.with_events(
        [e for e in events if e.number <= last or not isinstance(e, BrokeDown | Cancelled)]
    )


def _vehicle(problem: Problem, plan: Plan, given: int | str, notify: Notify) -> str:
    """A number counts through the plan's list of routes; past its end, it is that of a vehicle."""
    numbers = route_numbers(problem, plan)
    for position, (number, route) in enumerate(zip(numbers, plan.routes, strict=True), 1):
        if given in (position, route.vehicle) or (given == number and number > len(numbers)):
            if given == position != number:
                notify(f"Number {position} in the plan's list is route {number} ({route.vehicle}).")
            return str(route.vehicle)
    raise InputError(
        f"The plan has no route {given}. It has {listed([str(n) for n in sorted(numbers)], 12)}."
    )


def _suggestion(advice: Advice, offered: dict[str, Plan], memory: dict[Hashable, Any]) -> Suggestion:
    """The advice, among the choices that are worth their further calls to drivers."""
    wanted, worth_it = advice.result.settings.good_days, list[Plan]()

    def is_as_good(less_change: Plan, plan: Plan) -> bool:
        cost, other_cost = (
            own.metrics.get("average_cost", own.metrics["cost"]) for own in (less_change, plan)
        )
        share, other_share = (own.metrics.get("good_days", 1.0) for own in (less_change, plan))
        stands = (
            len(less_change.violations) <= len(plan.violations) and less_change.shortfall <= plan.shortfall
        )
        return stands and share >= min(other_share, wanted) and cost * (1 - _WORTH_THE_CALLS) <= other_cost

    for plan in advice.result.plans:
        if not any(is_as_good(less_change, plan) for less_change in worth_it):
            worth_it.append(plan)
    plan, aside = offered[advice.plan.id], ""
    if all(own.id != plan.id for own in worth_it):
        aside = f" “{plan.name}” changes more, and saves under {formats.percent(_WORTH_THE_CALLS)}."
        plan = offered[advise(advice.result.replace(plans=worth_it), memory=memory).plan.id]
    short = next((own for own in offered.values() if own.name == _LEAVE_SOME_OUT and own is not plan), None)
    if short and all(OVERLOADED in own.name for own in offered.values() if own is not short):
        plan, aside = short, " No way was found to serve more without overloading a vehicle."
    elif short and not fails_on_most_days(short):
        left = counted(short.shortfall[0] - plan.shortfall[0], "stop")
        aside = f" Leaving out {left} gives {formats.percent(short.metrics['good_days'])} good days."
    return Suggestion(plan=plan.id, reason=f"“{plan.name}”. {headline(plan, advice.result.problem)}{aside}")


def _names(plans: Sequence[Plan], driving_on: Plan) -> list[str]:
    names = ["Drive on"] if plans[0].key == driving_on.key else []
    is_cheapest = plans[-1].metrics["cost"] < plans[0].metrics["cost"]
    if len(plans) - len(names) == 1:
        return [*names, "Least cost" if is_cheapest else "Least change"]
    between = ["In between", "More change"][: max(len(plans) - len(names) - 2, 0)]
    return [*names, "Least change", *between, "Least cost" if is_cheapest else "Most change"][: len(plans)]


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
            pins[route.stops] = Pin(stops=stops, vehicle_type=route.vehicle_type, vehicle=route.vehicle)
    return conditions.replace(pins=tuple(pins.values()))
