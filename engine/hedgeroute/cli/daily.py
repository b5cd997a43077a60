"""The commands for a day under way and its end, and what `solve --carry-over` adds."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hedgeroute.cli.closed_days import Amounts, Confirmed, amounts_in, ids_in, show_day
from hedgeroute.cli.options import LIMITS, PRICING, PROBLEM, SEARCH, WISHES, ResultOut, given, with_options
from hedgeroute.cli.terminal import UNSERVED, check_writable, notice, notice_once, say, table
from hedgeroute.util.errors import InputError

if TYPE_CHECKING:
    from hedgeroute.problem.conditions import Conditions
    from hedgeroute.problem.problem import Problem
    from hedgeroute.problem.result import Plan, Result
    from hedgeroute.problem.settings import Settings

DayIn = Annotated[Path, typer.Argument(metavar="RESULT", help="A result or a project, also one of `replan`.")]
Driven = Annotated[
    str | None,
    typer.Option(metavar="ID", help="The plan being driven. Default: the chosen or suggested one."),
]
Progress = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="id, done_at and amount of each stop served, or the filled-in workbook."
    ),
]


@with_options({"columns": PROBLEM["columns"], "osrm": PROBLEM["osrm"]} | LIMITS | WISHES)
def replan(
    source: DayIn,
    now: Annotated[str, typer.Option(metavar="TIME", help="The time now, such as 11:30.")],
    plan: Driven = None,
    progress: Progress = None,
    orders: Annotated[
        Path | None, typer.Option(metavar="FILE", help="New or changed orders, as a customer table.")
    ] = None,
    cancel: Annotated[str, typer.Option(metavar="ID[,ID...]", help="Customers who cancelled.")] = "",
    broken_down: Annotated[
        list[str] | None,
        typer.Option(metavar="ROUTE", help="The route or the vehicle that broke down. Repeatable."),
    ] = None,
    tied: Annotated[
        bool | None,
        typer.Option(
            "--tied/--not-tied", help="Whether a loaded order must stay on its vehicle. Default: not."
        ),
    ] = None,
    out: ResultOut = None,
    repaired: Annotated[
        list[str] | None, typer.Option(metavar="ROUTE", help="One that runs again. Repeatable.")
    ] = None,
    take_back: Annotated[
        list[int] | None,
        typer.Option(
            metavar="EVENT", help="The number of an event, as listed, that did not happen. Repeatable."
        ),
    ] = None,
    **options: Any,
) -> None:
    """Price the rest of a day from what has been served, and offer ways to go on."""
    check_writable(out, source, progress, orders)
    from hedgeroute.cli.inputs import conditions_from, settings_from
    from hedgeroute.cli.listing import explain_faults
    from hedgeroute.decide.day.outlook import outlook
    from hedgeroute.decide.day.rerouting import reroute
    from hedgeroute.decide.day.tracking import day_of, track
    from hedgeroute.decide.replan.patience import MORE_TIME
    from hedgeroute.present.words import today
    from hedgeroute.present.words.day_events import event_rows
    from hedgeroute.problem.wording.formats import stop_names
    from hedgeroute.search.warmup import COMPILING, WORKDAY, is_warm

    asked = settings_from(options)
    limits = {name: getattr(asked, name) for name in given(options, LIMITS)}
    result, plan = _driven(source, plan)
    result = result.replace(settings=result.settings.wishing(**{name: options[name] for name in WISHES}))
    if take_back or repaired:
        result = _amended(result, plan, now, take_back or (), repaired or ())
    tracked = track(result, plan, now, progress or (), tied=tied, columns=options["columns"])
    seen = outlook(tracked, tracked.plans[0])
    for message in tracked.notices:
        notice(message)
    if not is_warm(WORKDAY):
        notice(COMPILING)
    found = reroute(
        tracked.replace(settings=tracked.settings.replace(**limits)),
        orders=orders or (),
        cancelled=[stop.strip() for stop in cancel.split(",") if stop.strip()],
        broken_down=[int(own) if own.strip().isdecimal() else own for own in broken_down or ()],
        conditions=conditions_from(source),
        columns=options["columns"],
        osrm=options["osrm"],
        seconds=asked.time_limit or (None if asked.iterations else "auto"),
    )
    answer = found.result.replace(
        settings=tracked.settings, notices=(*tracked.notices, *found.result.notices)
    )
    if out:
        answer.save(out)
    for message in found.result.notices:
        notice(f"{message} Give it with --time-limit." if message.endswith(MORE_TIME) else message)
    if events := event_rows(day_of(answer, as_logged=True)):
        table(events)
        say([""])
    say([today.standing(seen), *seen.warnings, ""])
    table(today.route_rows(seen))
    say([""])
    table(today.choice_rows(found))
    _warn_of_missing_goods(found.result, tracked.plans[0])
    for choice in found.choices:
        if choice.messages:
            say(["", f"Whom to tell for {choice.plan.id}:", *(f"  {message}" for message in choice.messages)])
    explain_faults(answer, [own.replace(notes=()) for own in answer.plans if own.violations])
    assert answer.suggested
    if left := [own.stop for own in answer.plan(answer.suggested.plan).unserved]:
        notice(f"The suggested plan does not serve {stop_names(left, answer.problem)}.")
    say(["", f"Suggested: {answer.suggested.plan}. {answer.suggested.reason}"])
    notice(f"Wrote {out}." if out else "Nothing was saved: add --out RESULT.json to keep the choices.")
    raise typer.Exit(UNSERVED if answer.plan(answer.suggested.plan).shortfall[0] else 0)


@with_options({"columns": PROBLEM["columns"]})
def close(
    source: DayIn,
    plan: Driven = None,
    progress: Progress = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Default: today.")] = None,
    amounts: Amounts = None,
    confirmed: Confirmed = "",
    out: ResultOut = None,
    **options: Any,
) -> None:
    """Set the day against its plan, and keep its records for `solve --carry-over` to learn from."""
    check_writable(out, source, progress)
    from hedgeroute.decide.day.closing import close_day
    from hedgeroute.present.words.closed_days import missed

    result, plan = _driven(source, plan)
    closed = close_day(
        result,
        plan,
        progress or (),
        date=date,
        columns=options["columns"],
        amounts=amounts_in(amounts),
        confirmed=ids_in(confirmed),
    )
    if out:
        closed.save(out)
    for message in closed.notices:
        notice(message)
    problem, known = closed.problem, {day.date for day in result.problem.past.days}
    day = next(day for day in problem.past.days if day.date not in known)
    if any(record.left_out for record in day.served):
        notice("Correct an amount with --amount ID=N, or confirm it with --confirm ID.")
    show_day(problem, day)
    if problem.past.missed:
        say([f"{missed(problem)} Add them to the next day with --add-missed."])
    notice(f"Wrote {out}." if out else "Nothing was saved: add --out RESULT.json to keep the day's records.")


def carried(
    values: Mapping[str, Any], asked: "Settings", problem: "Problem", driven: str | None, familiar: bool
) -> "tuple[Settings, tuple[Plan, ...], Conditions | None]":
    """The search's settings, first plans and conditions. `asked` are the settings of the command's own options."""
    if not values["carry_over"]:
        if driven or familiar:
            raise InputError("--driven and --familiar need an earlier day: give --carry-over.")
        return asked, (), None
    from hedgeroute.decide.day.tomorrow import carried_plans, carried_settings
    from hedgeroute.decide.day.tracking import morning_settings
    from hedgeroute.problem.conditions import Conditions
    from hedgeroute.projects import days
    from hedgeroute.projects.opening import open_saved

    result, project, _ = open_saved(values["carry_over"])
    own = {name: getattr(asked, name) for name in given(values, PRICING | SEARCH)}
    earlier = project.settings if project else morning_settings(result)
    settings = carried_settings(result.problem, earlier, problem, own, notice_once)
    start = (
        days.starting_plans(project, problem, driven) if project else carried_plans(result, driven, problem)
    )
    if familiar and not (start and any(route.stops for route in start[0].routes)):
        raise InputError("No earlier plan serves any of these customers, so no routes are familiar.")
    conditions = days.standing_conditions(project, problem, notice_once) if project else Conditions()
    return settings, start, None if conditions == Conditions() else conditions


def familiar_too(result: "Result", earlier: "Plan", conditions: "Conditions | None") -> "Result":
    """Prints the price of familiar routes, and adds those plans."""
    from hedgeroute.decide.day.tomorrow import with_familiar
    from hedgeroute.present.words.today import familiar_rows

    result, options = with_familiar(result, earlier, conditions)
    table(familiar_rows(result.problem, options))
    say([""])
    return result


def _warn_of_missing_goods(choices: "Result", driven: "Plan") -> None:
    from hedgeroute.decide.day import loading

    for plan in choices.plans:
        if missing := loading.warning(choices.problem, driven, plan):
            notice(f"“{plan.name}”: {missing} If they are, add --tied.")


def _amended(
    result: "Result", plan: str, now: str, take_back: Sequence[int], repaired: Sequence[str]
) -> "Result":
    from hedgeroute.decide.day import mishaps
    from hedgeroute.decide.day.tracking import day_of
    from hedgeroute.inputs.formats.progress import parse_time

    day = day_of(result, plan, notice)
    for event in take_back:
        day = day.without(event)
    for route in repaired:
        day = mishaps.repaired(day.at(parse_time(now, day.known)), day.vehicle_called(route))
    return day.result


def _driven(source: Path, plan: str | None) -> "tuple[Result, str]":
    """A project goes on from its day under way, if it has one and no other plan is named."""
    from hedgeroute.cli.inputs import saved_from
    from hedgeroute.decide.day.tomorrow import driven_plan

    result, project, _ = saved_from(source)
    if project and project.today and plan in (None, project.today.plans[0].id):
        return project.today, project.today.plans[0].id
    if not result.pool:
        raise InputError(f"{source} has no plans.")
    if plan is None:
        plan = (project and project.chosen) or driven_plan(result)
        if len(result.pool) > 1:
            notice(f"No --plan was given, so this takes {plan} to be the one being driven.")
    return result, plan
