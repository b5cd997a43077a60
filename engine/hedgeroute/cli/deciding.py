"""The commands that read a result file or a project file."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hedgeroute.cli.options import PROBLEM, WISHES, ResultOut, with_options
from hedgeroute.cli.terminal import check_writable, notice, table
from hedgeroute.util.errors import InputError
from hedgeroute.util.files import write_atomically

if TYPE_CHECKING:
    from hedgeroute.analysis.distance.attributes import Weights
    from hedgeroute.problem.result import Result
    from hedgeroute.projects.project import Project

ResultIn = Annotated[Path, typer.Argument(metavar="RESULT.json", help="A result file or a project file.")]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="The same seed plays the same days.")]
PlanId = Annotated[
    str | None, typer.Option(metavar="ID", help="Default: a project's chosen plan, or a suggested one.")
]


@with_options(WISHES)
def shortlist(
    source: ResultIn,
    k: Annotated[int | None, typer.Option("-k", metavar="N", help="How many plans. Default: 4.")] = None,
    out: ResultOut = None,
    mix: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="Weights of stops, arcs and tours.")
    ] = None,
    within: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="How far off the front to look.")
    ] = None,
    favourites: Annotated[str | None, typer.Option(metavar="ID[,ID...]", help="Plans to start from.")] = None,
    least_distance: Annotated[
        float | None, typer.Option(metavar="D", help="Between any two, 0 to 1.")
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(metavar="PART.NAME=W", help="An attribute's weight: stop.zone=2. Repeatable."),
    ] = None,
    spread: Annotated[
        str | None,
        typer.Option(metavar="deviation|range|capacity", help="What gaps in the distance are divided by."),
    ] = None,
    along_front: Annotated[
        bool, typer.Option("--along-front", help="Pick along the whole front, not near the suggestion.")
    ] = False,
    **wishes: Any,
) -> None:
    """Suggest a plan, and pick a few good alternatives that really differ."""
    check_writable(out, source)
    from hedgeroute.cli.inputs import saved_from
    from hedgeroute.cli.listing import show_picks
    from hedgeroute.decide.advice.shortlist import USUAL_COUNT, Picking, as_result, pick
    from hedgeroute.projects import advising

    count = USUAL_COUNT if k is None and least_distance is None else k
    weights = _weights(weight or [], mix=mix, spread=spread)
    picking = Picking(count, within, weights, tuple(_items(favourites)), least_distance, True, along_front)
    result, project, _ = saved_from(source)
    advice = advising.advice_on(project, _wishing(result, wishes))
    if project and picking == Picking() and k is None:
        picking = advising.picking(project, advice)
    picks = pick(advice, picking)
    if not advice.is_sound:
        notice("Trying what would give more days without trouble.")
    _save(as_result(advice, picks), out)
    show_picks(advice, picks)


@with_options({name: option for name, option in WISHES.items() if name not in ("good_days", "tidy")})
def stress(
    source: ResultIn,
    days: Annotated[int, typer.Option(metavar="N", help="How many days to play.")] = 10_000,
    seed: Seed = 0,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play on this Dask cluster.")
    ] = None,
    out: ResultOut = None,
    **wishes: Any,
) -> None:
    """Play the same simulated days for every plan."""
    check_writable(out)
    from hedgeroute.analysis.simulation import stress as playing
    from hedgeroute.present.words.stress_figures import stress_rows

    result = playing.stress(_wishing(_load(source), wishes), days, seed, scheduler=scheduler)
    _save(result, out)
    for assumption in dict.fromkeys(a for plan in result.plans for a in (plan.stress or {})["assumptions"]):
        notice(assumption)
    shown = result.plans if len(result.plans) <= 12 else result.front or result.plans
    rows = {"Plan": [plan.id for plan in shown], "Name": [plan.name for plan in shown]}
    rows |= stress_rows(result.problem, shown, brief=True)
    table([dict(zip(rows, cells, strict=True)) for cells in zip(*rows.values(), strict=True)])


@with_options(WISHES)
def report(
    source: ResultIn,
    out: Annotated[Path, typer.Option(metavar="REPORT.html", help="The page to write.")],
    plan: PlanId = None,
    plans: Annotated[
        str | None, typer.Option(metavar="ID[,ID...]", help="Alternatives. Default: a shortlist.")
    ] = None,
    sections: Annotated[
        str | None,
        typer.Option(
            metavar="NAME[,...]", help="Of front, maps, differences, stress, assumptions and settings."
        ),
    ] = None,
    title: Annotated[
        str, typer.Option(metavar="TEXT", help="Default: the project's or the problem's name.")
    ] = "",
    note: Annotated[str, typer.Option(metavar="TEXT", help="Your own words, on the first page.")] = "",
    osrm: Annotated[
        str | None, typer.Option(metavar="URL", help="Draw routes along this server's streets.")
    ] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="The routes driven today, to set the plan against.")
    ] = None,
    **wishes: Any,
) -> None:
    """Write a report for stakeholders, as one HTML file."""
    check_writable(out, source)
    from hedgeroute.cli.inputs import plans_from
    from hedgeroute.present.report import report_page
    from hedgeroute.projects.advising import advice_on

    result, project, plan = _with_plan(source, plan)
    advice = advice_on(project, _wishing(result, wishes))
    alternatives, wanted = (None if names is None else _items(names) for names in (plans, sections))
    driven = plans_from(against, result.problem) if against else [None]
    if len(driven) != 1:
        raise InputError(f"--against takes a file with one plan, and {against} has {len(driven):,}.")
    write_atomically(out, report_page(advice, plan, alternatives, wanted, title, note, osrm, driven[0]))
    notice(f"Wrote {out}.")


@with_options(WISHES)
def export(
    source: ResultIn,
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="Its ending says what it is: .html (driver sheets), .phone.html, .loading.html, .windows.xlsx, "
            ".windows.csv, .zip (a file for each driver), .xlsx, .csv, .geojson, .gpx or .sol. "
            "For a whole week: .week.html (all sheets), .calendar.html, .calendar.xlsx or .calendar.csv.",
        ),
    ],
    plan: PlanId = None,
    driver: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this driver, vehicle or route number.")
    ] = None,
    **wishes: Any,
) -> None:
    """Hand over one plan: the drivers' sheets, loading lists, arrival windows, a table or a map file."""
    check_writable(out, source)
    from hedgeroute.cli.listing import explain_faults
    from hedgeroute.present.handover import exports
    from hedgeroute.present.week.exports import week_suffix
    from hedgeroute.projects.advising import advice_on

    if (suffix := week_suffix(out)) and _export_week(source, out, suffix, plan or driver):
        return
    result, project, plan = _with_plan(source, plan)
    result = _wishing(result, wishes)
    if plan is None:
        advice = advice_on(project, result)
        plan = advice.plan.id
        notice(f"No --plan was given, so this is {plan}: the suggestion. {advice.headline}")
        if advice.shortcoming:
            notice(advice.shortcoming)
    exports.export(result, plan, out, driver=driver)
    explain_faults(result.replace(notices=()), [result.plan(plan).replace(notes=())])
    notice(f"Wrote {out}.")


def _export_week(source: Path, out: Path, suffix: str, part: str | None) -> bool:
    """False where the source holds no week, and the name's last ending then says what is written."""
    from hedgeroute.present.week.words import headline
    from hedgeroute.projects.opening import open_saved
    from hedgeroute.projects.week.desk import WeekDesk

    project = open_saved(source, priced=False).project
    if not (project and project.week):
        notice(f"{source} holds no planned week, so this is the file of one day.")
        return False
    if part:
        raise InputError(f"A {suffix} file holds the whole week, so it takes no --plan or --driver.")
    desk = WeekDesk(project)
    write_atomically(out, desk.file(suffix))
    for text in filter(None, (desk.staleness, *desk.result.violations, headline(desk.result))):
        notice(text)
    notice(f"Wrote {out}.")
    return True


@with_options({name: PROBLEM[name] for name in ("hold_back", "history_full", "columns")})
def replay(
    source: ResultIn,
    history: Annotated[Path, typer.Option(metavar="FILE", help="A table of past visits.")],
    out: Annotated[Path | None, typer.Option(metavar="REPLAY.json", help="A file for the figures.")] = None,
    **options: Any,
) -> None:
    """See whether the plans' promise held on recorded days."""
    check_writable(out, source, history)
    from hedgeroute.analysis.simulation import replay as replaying
    from hedgeroute.inputs.history.records import read_history

    result = _load(source)
    records = read_history(
        history, result.problem, full=options["history_full"], columns=options["columns"], on_notice=notice
    )
    outcome = replaying.replay(result, records, options["hold_back"])
    if out:
        write_atomically(out, outcome.to_json())
    for message in outcome.notices:
        notice(message)
    table(outcome.rows())


def _load(path: Path) -> "Result":
    from hedgeroute.cli.inputs import saved_from

    if not (result := saved_from(path).result).pool:
        notice(f"{path} has no plans.")
    return result


def _with_plan(path: Path, asked: str | None) -> tuple["Result", "Project | None", str | None]:
    """The file's plans, and the one to hand over: that which is asked for, else a project's chosen one."""
    from hedgeroute.cli.inputs import saved_from
    from hedgeroute.projects.changes import unsaved_edits
    from hedgeroute.projects.handover import changed_day, differs_from_the_day, under_present_name

    result, project, _ = saved_from(path)
    if project is None:
        # A re-plan weighs the calls to drivers too, so its own suggestion stands.
        if asked is None and result.suggested and result.distances is None:
            asked = result.suggested.plan
            notice(f"No --plan was given, so this is {asked}: the choice that the re-plan suggests.")
        return result, None, asked
    if day := changed_day(project, asked or project.chosen):
        notice("These are the routes of the project's day under way, which have changed since the morning.")
        return under_present_name(project, day), None, day.plans[0].id
    if asked is None and project.chosen:
        notice(f"No --plan was given, so this is {project.chosen}: the project's chosen plan.")
    for plan_id in unsaved_edits(project):
        notice(f"Your edits of plan {plan_id} are not in this: open the project in the dashboard first.")
    if (plan := asked or project.chosen) and differs_from_the_day(project, result.plan(plan)):
        notice("The project's day under way has other routes than these. Its sheets are on the Today page.")
    return under_present_name(project, result), project, plan


def _wishing(result: "Result", wishes: dict[str, Any]) -> "Result":
    from hedgeroute.cli.inputs import settings_from

    settings_from(wishes)  # refuses a bad value by the name of its option
    return result.replace(settings=result.settings.wishing(**wishes))


def _save(result: "Result", out: Path | None) -> None:
    if out:
        result.save(out)
        notice(f"Wrote {out}.")


def _weights(written: list[str], **options: str | None) -> "Weights":
    from hedgeroute.analysis.distance.attributes import Weights

    parts: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    for text in written:
        if not (found := re.fullmatch(r"(stop|arc|tour)\.(.+)=(.+)", text)):
            raise InputError(f"Write --weight like stop.zone=2, arc.length=0 or tour.type=1, not '{text}'.")
        parts.setdefault(found[1], {})[found[2]] = found[3]
    return Weights(**parts)


def _items(text: str | None) -> list[str]:
    return [item.strip() for item in (text or "").split(",") if item.strip()]
