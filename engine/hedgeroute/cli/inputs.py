"""From a command's arguments to a problem and its settings."""

import re
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hedgeroute.cli.options import PRICING, PROBLEM, SEARCH, flag_of, given
from hedgeroute.cli.terminal import notice, notice_once
from hedgeroute.inputs.tables.doubts import Doubt
from hedgeroute.inputs.tables.source import Notify
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week_days import one_day
from hedgeroute.projects.opening import Saved, file_and_day, kind_of, open_saved
from hedgeroute.util.errors import InputError

_SAMPLE = "sample:"
# These can be given with a result or a project too.
_ROAD_OPTIONS = ("map", "profile", "truck_weight", "truck_height", "overpass", "traffic")
_SECONDS_BETWEEN_REPORTS = 5.0


def problem_from(
    source: Path, values: Mapping[str, Any], on_notice: Notify | None = None, for_week: bool = False
) -> Problem:
    """From a customer file, from `sample:KEY`, or the one that a result or a project holds."""
    from hedgeroute.inputs.options import ReadOptions
    from hedgeroute.inputs.read import read_problem
    from hedgeroute.inputs.samples import load_sample
    from hedgeroute.inputs.streets import with_streets

    options = given(values, PROBLEM)
    watched: dict[str, Any] = {"on_notice": on_notice or tell, "on_progress": _slow_steps()}
    if kind := kind_of(source):
        if refused := [name for name in options if name not in _ROAD_OPTIONS]:
            flags = ", ".join(flag_of(name, PROBLEM[name]) for name in refused)
            raise InputError(
                f"{source} is a {kind} and holds its whole problem. To use {flags}, give the customer file."
            )
        saved = open_saved(source, priced=False)
        if not for_week:
            _tell_day(source, saved)
        problem = saved.project.table if for_week and saved.project else saved.result.problem
        return with_streets(problem, ReadOptions(**options, **watched)) if options else problem
    options["for_week"] = for_week
    if "carry_over" in options:
        options["carry_over"] = open_saved(options["carry_over"], priced=False).result.problem
    if str(source).startswith(_SAMPLE):
        return load_sample(str(source).removeprefix(_SAMPLE), **watched, **options)[0]
    return read_problem(source, **watched, **options)


def day_from(source: Path, values: Mapping[str, Any]) -> Problem:
    """For a command that plans one day, and says so of a table that has a week."""
    problem = problem_from(source, values)
    if (day := one_day(problem)) is not problem:
        notice_once(day.not_planned[-1])
    return day


def tell(message: str) -> None:
    """A doubt's cause has a line of its own, so that the checks do not say it again."""
    cause, *remedies = lines_of(message)
    notice_once(cause)
    for line in remedies:
        notice(line)


def lines_of(message: str) -> list[str]:
    if not isinstance(message, Doubt):
        return [message]
    return [message.cause, *(f"  {remedy.label}: {remedy.flags}" for remedy in message.remedies)]


def _slow_steps() -> Callable[[float, str], None]:
    """Says where the reading of a map is, once that has taken some seconds."""
    told = time.monotonic()

    def tell(share: float, doing: str) -> None:
        nonlocal told
        if time.monotonic() - told > _SECONDS_BETWEEN_REPORTS:
            told = time.monotonic()
            notice(f"{share:4.0%} {doing}")

    return tell


def settings_from(values: Mapping[str, Any]) -> Settings:
    options = PRICING | SEARCH
    fields = given(values, options)
    if fields.get("max_load", "").lower() == "none":
        fields["max_load"] = None
    try:
        return Settings(**fields)
    except InputError as error:
        message = str(error)
        for name, option in options.items():
            field = rf"(^|; ){name.replace('_', ' ')}( > \d+)?:"
            message = re.sub(field, rf"\1{flag_of(name, option)} {option.metavar}:", message)
        raise InputError(message) from None


def saved_from(source: Path) -> Saved:
    """A result file or a project file, priced again."""
    saved = open_saved(source)
    _tell_day(source, saved)
    for message in saved.notices:
        notice_once(message)
    # Once said, they would be untrue of a file that is written from this one.
    others = [message for message in saved.result.notices if message not in saved.notices]
    return saved._replace(result=saved.result.replace(notices=others))


def _tell_day(source: Path, saved: Saved) -> None:
    if saved.project and (week := saved.project.week) and not file_and_day(source)[1]:
        notice_once(f"{source} holds a week. This is its {week.terms.name(week.open_day)}.")


def conditions_from(source: Path, quietly: bool = False) -> Conditions | None:
    """Those that a project holds."""
    project = open_saved(source, priced=False).project if kind_of(source) == "project" else None
    if project is None or project.conditions == Conditions():
        return None
    if not quietly:
        notice_once("The search keeps the conditions that were set in the project.")
    return project.conditions


def plans_from(source: Path, problem: Problem, may_stray: bool = False) -> Sequence[Plan]:
    """Routes from any file that holds some. With `may_stray`, a saved plan may visit customers who have gone."""
    kind = kind_of(source)
    if kind in ("project", "week") or (kind and may_stray):
        return open_saved(source, priced=False).result.plans

    from hedgeroute.inputs.formats.plans import read_plans

    return read_plans(source, problem)
