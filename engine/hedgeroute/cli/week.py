"""The command that plans a week."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hedgeroute.cli import daily
from hedgeroute.cli.options import PRICING, PROBLEM, SEARCH, with_options
from hedgeroute.cli.planning import Input
from hedgeroute.cli.terminal import (
    UNSERVED,
    check_writable,
    notice,
    notice_once,
    save_or_set_aside,
    say,
    table,
)
from hedgeroute.util.errors import InputError

if TYPE_CHECKING:
    from hedgeroute.decide.week.result import WeekResult
    from hedgeroute.problem.problem import Problem
    from hedgeroute.problem.week import Week

_SEARCH = SEARCH | {
    "time_limit": SEARCH["time_limit"]._replace(help="For the whole week. Default: by its visits, up to 60."),
    "iterations": SEARCH["iterations"]._replace(
        help="For the whole week, in place of a time. Such runs repeat."
    ),
}
_MOST_NAMED = 5


@with_options(PROBLEM | PRICING | _SEARCH)
def week(
    source: Input,
    days: Annotated[
        int | None, typer.Option(metavar="N", help="Days of driving, from Monday. Default: the file's.")
    ] = None,
    calendar: Annotated[
        int | None,
        typer.Option(metavar="N", help="Days until the week repeats, with those off: 7 for a weekend."),
    ] = None,
    min_room: Annotated[
        float | None,
        typer.Option(
            metavar="B", help="The belief that a container lasts until its next visit. Default: 0.95."
        ),
    ] = None,
    balance: Annotated[bool, typer.Option("--balance", help="Even out the days' work.")] = False,
    capped: Annotated[
        bool, typer.Option("--capped", help="No load is above its container, as with tanks.")
    ] = False,
    front: Annotated[
        bool, typer.Option("--front", help="Also show what more or fewer overflows cost.")
    ] = False,
    out: Annotated[Path | None, typer.Option(metavar="WEEK.json", help="The week's file to write.")] = None,
    start: Annotated[Path | None, typer.Option(metavar="WEEK.json", help="A week to start from.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Finish the days on this Dask cluster.")
    ] = None,
    **options: Any,
) -> None:
    """Choose each customer's days together with the routes. Ctrl-C stops early and keeps what was found."""
    check_writable(out, source, *options.values())
    from hedgeroute.cli.inputs import conditions_from, problem_from, settings_from
    from hedgeroute.cli.progress import progress_display, stop_on_interrupt
    from hedgeroute.decide.week import front as fronts
    from hedgeroute.decide.week.planning import plan_week
    from hedgeroute.decide.week.pricing import open_week
    from hedgeroute.inputs.checks.check import check
    from hedgeroute.search.week.run import COMPILING, is_ready

    settings, problem = settings_from(options), problem_from(source, options, for_week=True)
    settings, _, conditions = daily.carried(options, settings, problem, None, False)
    if conditions or conditions_from(source, quietly=True):
        notice("A project's pins and conditions are those of one day, and the week does not keep them.")
    terms = _terms(problem, days, calendar, min_room=min_room, balance=balance or None, capped=capped or None)
    problem, earlier = problem.replace(week=terms), open_week(start) if start else None
    if front:
        fronts.check_has_containers(problem)
    for finding in check(problem, settings):
        notice_once(str(finding))
    if not is_ready():
        notice(COMPILING)
    with stop_on_interrupt() as stop:
        notice("Planning the week. Press Ctrl-C to stop early and keep what was found.")
        with progress_display() as show:
            result = plan_week(
                problem, terms, settings, start=earlier, on_progress=show, stop=stop, scheduler=scheduler
            )
        if front and not stop.is_set():
            with progress_display() as show:
                result = fronts.with_front(result, show, stop)
    if out:
        save_or_set_aside(result.save, out)
    _tell_faults(result)
    _show(result)
    first = result.week.short_name(result.days[0].day).lower().replace(" ", "") if result.days else ""
    if not out:
        notice("Nothing was saved: add --out WEEK.json to keep the week.")
    else:
        notice(f"Wrote {out}." + f" Other commands take one of its days as {out}:{first}." * bool(first))
    raise typer.Exit(UNSERVED if result.unserved or result.violations else 0)


def _terms(problem: "Problem", days: int | None, calendar: int | None, **others: Any) -> "Week":
    """With `--days` alone there are no days off."""
    from hedgeroute.problem.week_days import week_of

    terms = week_of(problem)
    changes = {name: value for name, value in others.items() if value is not None}
    if days is not None:
        changes |= {"days": days, "calendar": calendar}
    elif calendar is not None:
        weeks = 1 if calendar % 7 else calendar // 7
        changes |= {"days": min(calendar, terms.days // terms.weeks * weeks), "calendar": calendar}
    try:
        return terms.replace(**changes)
    except InputError as error:
        message = str(error)
        for name in ("days", "calendar", "min room"):
            message = message.replace(f"{name}:", f"--{name.replace(' ', '-')}:")
        raise InputError(message) from None


def _tell_faults(result: "WeekResult") -> None:
    from hedgeroute.models.choice import resolve

    problem, name = result.problem, result.week.name
    models = resolve(result.days[0].result.problem, result.settings)[1] if result.days else []
    for message in (*models, *result.notices, *result.violations):
        notice_once(message)
    lines = [
        f"{problem.stop(stop).label} has no day on which it can be visited." for stop in result.without_days
    ]
    lines += [
        f"{name(own.day)} leaves out {problem.stop(left.stop).label}. {left.reason}"
        for own in result.days
        for left in own.suggestion.unserved
        if not left.optional
    ]
    for line in lines[:_MOST_NAMED]:
        notice(line)
    if len(lines) > _MOST_NAMED:
        notice(f"In all, {len(lines):,} required visits are left out.")


def _show(result: "WeekResult") -> None:
    from hedgeroute.present.week import words
    from hedgeroute.problem.wording import formats

    problem, rows = result.problem, []
    for own in result.days:
        plan, made = own.rated, sum(len(route.stops) for route in own.suggestion.routes)
        good_days = plan.metrics.get("good_days")
        rows.append(
            {
                "Day": result.week.name(own.day),
                "Visits": f"{made:,}",
                "Left out": str(len(plan.unserved) or ""),
                "Vehicles": str(len(plan.routes)),
                "Distance": f"{plan.metrics['distance']:,.1f} {formats.distance_unit(problem)}".rstrip(),
                "Cost": formats.money(plan.metrics["cost"], problem),
                "Without trouble": "" if good_days is None else formats.percent(good_days),
            }
        )
    if rows:
        table(rows)
    say([*[""] * bool(rows), words.headline(result)])
    if result.front:
        say([""])
        table(
            [
                {
                    "--min-room": f"{point.min_room:g}",
                    "Visits": f"{sum(map(len, point.visits.values())):,}",
                    "Left out": str(point.unserved or ""),
                    "Cost": formats.money(point.cost, problem),
                    "Overflows": f"{point.overflows:.2f}",
                }
                for point in result.front
            ]
        )
