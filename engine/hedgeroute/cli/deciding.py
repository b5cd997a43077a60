"""The commands that read a result file or a project file."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hedgeroute.cli.options import PROBLEM, with_options
from hedgeroute.cli.planning import ResultOut
from hedgeroute.cli.terminal import check_writable, notice, table
from hedgeroute.errors import InputError
from hedgeroute.files import write_atomically

if TYPE_CHECKING:
    from hedgeroute.pool.attributes import Weights
    from hedgeroute.result import Result

ResultIn = Annotated[Path, typer.Argument(metavar="RESULT.json", help="A result file or a project file.")]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="The same seed plays the same days.")]
PlanId = Annotated[
    str | None, typer.Option(metavar="ID", help="Default: a project's chosen plan, or a suggested one.")
]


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
) -> None:
    """Pick a few good plans that really differ."""
    check_writable(out, source)
    from hedgeroute.cli.listing import show_plans
    from hedgeroute.decide import shortlist as picking
    from hedgeroute.decide.explain import plan_labels

    count = 4 if k is None and least_distance is None else k
    picks = picking.shortlist(
        _load(source),
        count,
        mix=mix,
        within=within,
        weights=_weights(weight or []),
        favourites=_items(favourites),
        least_distance=least_distance,
    )
    _save(picks, out)
    for message in picks.notices:
        notice(message)
    labels, extra = plan_labels(picks.plans), {}
    for index, (plan, row) in enumerate(zip(picks.plans, picks.distances or (), strict=True)):
        others = row[:index] + row[index + 1 :]
        extra[plan.id] = {
            "Differs by": f"{min(others):.2f}" if others else "",
            "Stands out as": labels[plan.id],
        }
    show_plans(picks, picks.plans, extra)


def stress(
    source: ResultIn,
    days: Annotated[int, typer.Option(metavar="N", help="How many days to play.")] = 10_000,
    seed: Seed = 0,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play on this Dask cluster.")
    ] = None,
    out: ResultOut = None,
) -> None:
    """Play the same simulated days for every plan."""
    check_writable(out)
    from hedgeroute.present.stress_figures import stress_row
    from hedgeroute.simulation import stress as playing

    result = playing.stress(_load(source), days, seed, scheduler=scheduler)
    _save(result, out)
    for assumption in dict.fromkeys(a for plan in result.plans for a in (plan.stress or {})["assumptions"]):
        notice(assumption)
    shown = result.plans if len(result.plans) <= 12 else result.front or result.plans
    table([{"Plan": plan.id} | stress_row(plan, result.problem, brief=True) for plan in shown])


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
    title: Annotated[str, typer.Option(metavar="TEXT", help="Default: the problem's name.")] = "",
    note: Annotated[str, typer.Option(metavar="TEXT", help="Your own words, on the first page.")] = "",
    osrm: Annotated[
        str | None, typer.Option(metavar="URL", help="Draw routes along this server's streets.")
    ] = None,
) -> None:
    """Write a report for stakeholders, as one HTML file."""
    check_writable(out, source)
    from hedgeroute.present.report import write_report

    result, plan = _with_plan(source, plan)
    write_report(
        result,
        out,
        chosen=plan,
        alternatives=None if plans is None else _items(plans),
        sections=None if sections is None else _items(sections),
        title=title,
        note=note,
        osrm=osrm,
    )
    notice(f"Wrote {out}.")


def export(
    source: ResultIn,
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help=".xlsx, .csv, .geojson, .gpx, .sol, or .html for driver sheets."),
    ],
    plan: PlanId = None,
) -> None:
    """Hand over one plan: a table, a map file or the drivers' sheets."""
    check_writable(out, source)
    from hedgeroute.present import exports
    from hedgeroute.present.verdict import suggested

    result, plan = _with_plan(source, plan)
    if plan is None:
        suggestion, why = suggested(result)
        plan = suggestion.id
        notice(f"No --plan was given, so this is {plan}: {why}.")
    exports.export(result, plan, out)
    notice(f"Wrote {out}.")


@with_options({name: PROBLEM[name] for name in ("hold_back", "history_full", "columns")})
def replay(
    source: ResultIn,
    history: Annotated[Path, typer.Option(metavar="FILE", help="A table of past visits.")],
    out: Annotated[Path | None, typer.Option(metavar="REPLAY.json", help="A file for the figures.")] = None,
    **options: Any,
) -> None:
    """See whether the plans' promise held on recorded days."""
    check_writable(out, source, history)
    from hedgeroute.history.records import read_history
    from hedgeroute.simulation import replay as replaying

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
    from hedgeroute.cli.inputs import result_from

    return result_from(path)


def _with_plan(path: Path, asked: str | None) -> tuple["Result", str | None]:
    """The file's plans, and the one to hand over: that which is asked for, else a project's chosen one."""
    from hedgeroute.cli.inputs import saved_from
    from hedgeroute.runs.changes import unsaved_edits

    result, project, _ = saved_from(path)
    if project is None:
        return result, asked
    if asked is None and project.chosen:
        notice(f"No --plan was given, so this is {project.chosen}: the project's chosen plan.")
    for plan_id in unsaved_edits(project):
        notice(f"Your edits of plan {plan_id} are not in this: save them as a new plan, under Adjust.")
    return result, asked or project.chosen


def _save(result: "Result", out: Path | None) -> None:
    if out:
        result.save(out)
        notice(f"Wrote {out}.")


def _weights(written: list[str]) -> "Weights":
    from hedgeroute.pool.attributes import Weights

    parts: dict[str, Any] = {}
    for text in written:
        if not (found := re.fullmatch(r"(stop|arc|tour)\.(.+)=(.+)", text)):
            raise InputError(f"Write --weight like stop.zone=2, arc.length=0 or tour.type=1, not '{text}'.")
        parts.setdefault(found[1], {})[found[2]] = found[3]
    return Weights(**parts)


def _items(text: str | None) -> list[str]:
    return [item.strip() for item in (text or "").split(",") if item.strip()]
