"""Follows a plan on the road: what has been served becomes fact, and the rest is priced again from there."""

from collections.abc import Collection, Iterable, Iterator

from pydantic_core import to_jsonable_python

from hedgeroute.analysis.simulation.stress import stress
from hedgeroute.decide.day import intake
from hedgeroute.decide.day.courses import sheet_of
from hedgeroute.decide.day.day import Day, reasons_of
from hedgeroute.decide.day.questions import about_pairs
from hedgeroute.decide.day.streets import on_streets_of
from hedgeroute.inputs.formats.progress import Report, Tick, parse_time, read_progress
from hedgeroute.inputs.tables.columns import Choices
from hedgeroute.inputs.tables.source import File, Notify, Source, ignore
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.day_log import BrokeDown, DayLog, Event, Mark, Ticked
from hedgeroute.problem.journal import RouteAccount, Today
from hedgeroute.problem.metrics import LEVEL_METRICS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result, Route
from hedgeroute.problem.roster import Roster, numbered
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.uncertainty import has_uncertain_times
from hedgeroute.problem.underway import before_leaving
from hedgeroute.problem.wording import formats
from hedgeroute.util.errors import InputError

_PROMISE_DAYS = 4_000


def track(
    result: Result,
    plan: str,
    now: float | str,
    progress: File | Iterable[Tick] = (),
    *,
    tied: bool | None = None,
    undone: Collection[Tick] = (),
    columns: Choices = None,
) -> Result:
    """A result with that one plan as it stands at `now`, if every vehicle drives on. It can be tracked again.

    `progress` is a table or ticks; it adds to what was ticked before, less the ticks `undone`. Whatever cannot be
    used is named in the result's notices. Goods are `tied` to their customer if a loaded order cannot change vehicle.
    """
    notices: list[str] = []
    now = parse_time(now, result.problem) if isinstance(now, str) else now
    day = intake.unticked(day_of(result, plan, notices.append), undone).at(now, tied)
    report = ticks_from(progress, day.known, now, columns, notices.append)
    day = intake.with_report(day, report, notices.append)
    return day.result.replace(notices=(*notices, *_remarks(day)))


def take_back(tracked: Result, event: int) -> Result:
    """The day as if the event of that `number`, among `problem.today.log.events`, had never been."""
    if tracked.problem.today is None or len(tracked.plans) != 1:
        raise InputError("Say first which plan is being driven and how far it has come, with `track`.")
    return day_of(tracked).without(event).result


def day_of(
    result: Result, plan_id: str | None = None, notify: Notify = ignore, as_logged: bool = False
) -> Day:
    """The day on which that plan, or else the result's first, is driven.

    Other routes than the log's are a re-plan, unless the day is wanted `as_logged`.
    """
    problem = result.problem
    today, settings, plan = _begun(
        result, result.plans[0] if plan_id is None else result.plan(plan_id), notify
    )
    known, joined, log = before_leaving(problem), 0, today.log or _first_log(problem, today, plan)
    if kept := log.customers:
        travel = on_streets_of(kept.travel, problem.travel)
        known = known.replace(stops=kept.stops, travel=travel, day_kinds=kept.day_kinds)
        joined = len(kept.stops) - kept.of_the_morning
    title = Plan(id=plan.id, name=plan.name, source=plan.source, routes=())
    day = Day(known, joined, today, log, settings, title)
    return day.following(problem, plan, plan.name) if today.log and not as_logged else day


def ticks_from(
    progress: File | Iterable[Tick], problem: Problem, now: float | None, columns: Choices, notify: Notify
) -> Report:
    if isinstance(progress, Report):
        return progress
    if isinstance(progress, Iterable) and not isinstance(progress, str | Source):
        return Report(tuple(Tick(*tick) for tick in progress))
    return read_progress(progress, problem, now, columns, notify)


def morning_settings(result: Result) -> Settings:
    today = result.problem.today
    return result.settings.replace(**today.settings) if today else result.settings


def account(pricer: Pricer, route: Route, number: int) -> RouteAccount:
    cargo, visits = pricer.loads.cargo, [call for call in pricer.timed(route).calls if call.kind == "visit"]
    # A pair counts once, where it is collected.
    pickups = sum(cargo.picked[pricer.problem.index_of[stop], 0] for stop in route.stops)
    return RouteAccount(
        number=number,
        vehicle=route.vehicle,
        stops=route.stops,
        done_at=[call.leaves for call in route.schedule if call.kind == "visit"],
        amount=float(sum(amounts[0] for call in visits for amounts in cargo.amounts(call)) - pickups),
        distance=route.metrics["distance"],
        cost=route.metrics["cost"],
        starts=route.schedule[0].starts,
        ends=route.schedule[-1].starts,
    )


def _begun(result: Result, plan: Plan, notify: Notify) -> tuple[Today, Settings, Plan]:
    """On the first call, this notes what the morning's plan was and what it promised."""
    problem = result.problem
    if problem.today and all(route.schedule and route.vehicle for route in plan.routes):
        return problem.today, result.settings, plan
    pricer = Pricer(problem, result.settings)
    plan = pricer.plan(plan)
    if not plan.routes:
        raise InputError(f"{formats.plan_title(plan)} has no routes.")
    if problem.today:
        return problem.today, pricer.settings, plan
    test = stress(result.replace(plans=[plan], passed_over=()), _PROMISE_DAYS).plans[0].stress or {}
    settings, reached = _for_the_road(pricer, plan, notify)
    changed = {name: value for name, value in pricer.settings if getattr(settings, name) != value}
    today = Today(
        now=0.0,
        fleet=before_leaving(problem).fleet,
        planned=[account(pricer, route, number) for number, route in numbered(problem, plan).items()],
        promised=test["failure_free"],
        level={name: reached[name] for name in LEVEL_METRICS if name in reached},
        settings=to_jsonable_python(changed),
    )
    return today, settings, plan


def _for_the_road(pricer: Pricer, plan: Plan, notify: Notify) -> tuple[Settings, dict[str, float]]:
    """Settings that can price a day under way, and the plan's figures under them."""
    problem, settings = pricer.problem, pricer.settings.replace(objectives=("cost",))
    if "underway" not in pricer.time_model.refuses:
        return settings, plan.metrics
    model = "on-time" if has_uncertain_times(problem) else "typical"
    notify(
        f"The {settings.time_model} model cannot follow vehicles on the road, so times are priced as {model}."
    )
    settings = settings.replace(
        time_model=model, travel_gamma=None, min_on_time=(0.0,) if model == "on-time" else ()
    )
    reached = Pricer(problem, settings).plan(plan).metrics
    if least := int(reached.get("on_time", 0.0) * 20) / 20:
        settings = settings.replace(min_on_time=(least,))
    return settings, reached


def _first_log(problem: Problem, today: Today, plan: Plan) -> DayLog:
    """A day that was stored without a log begins one with its present routes, ticks and breakdowns."""
    marks, broken = [], []
    for route in plan.routes:
        underway, after = problem.vehicle_type(route.vehicle_type).underway, None
        broken += [route.vehicle] if underway and underway.broken_down else []
        for fact in underway.facts if underway else ():
            done_at = None if fact.is_estimate else fact.done_at
            mark = Mark(place=fact.place, vehicle=route.vehicle, done_at=done_at, amount=fact.amount)
            if fact.place in problem.index_of:
                marks.append(mark)
                after = fact.place
            elif not fact.is_estimate:
                marks.append(mark.replace(is_reload=True, after=after))
    roster, out = Roster(before_leaving(problem)), {route.vehicle for route in plan.routes}
    for name in today.out_of_service:  # it may be just the name of a type
        is_a_type = any(own.name == name for own in today.fleet)
        spare = (own for own in roster.ids(name) if own not in {*out, *broken}) if is_a_type else iter(())
        broken.append(next(spare, name))
    events: list[Event] = [Ticked(marks=marks)] if marks else []
    events += [BrokeDown(vehicle=vehicle) for vehicle in broken]
    return DayLog(
        sheets=[sheet_of(problem, route) for route in plan.routes],
        left_out=reasons_of(problem, plan),
        events=[event.replace(number=number, at=today.now) for number, event in enumerate(events, 1)],
    )


def _remarks(day: Day) -> Iterator[str]:
    for vehicle, course in day.courses.items():
        if course.progress.skipped and vehicle not in day.broken:
            stops = formats.stop_names(course.progress.skipped, day.known)
            yield f"Route {day.numbers[vehicle]} has passed {stops} without a tick, which counts as still to do."
    yield from (question.text for question in about_pairs(day))
