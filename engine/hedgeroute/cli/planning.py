"""The commands that read a problem."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hedgeroute.cli import daily
from hedgeroute.cli.options import LIMITS, PRICING, PROBLEM, SEARCH, ResultOut, with_options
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
    from hedgeroute.problem.result import Plan, Result

Input = Annotated[
    Path,
    typer.Argument(
        metavar="INPUT",
        help="A CSV, Excel, GeoJSON, KML, GPX, VRPLIB or Solomon file; a result or a project; or sample:waste.",
    ),
]


@with_options(PROBLEM | PRICING | SEARCH)
def solve(
    source: Input,
    out: ResultOut = None,
    start: Annotated[
        Path | None, typer.Option(metavar="RESULT", help="Plans to start from and improve on.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on this Dask cluster. Needs the extra 'cluster'."),
    ] = None,
    driven: Annotated[
        str | None, typer.Option(metavar="ID", help="With --carry-over: the earlier plan that was driven.")
    ] = None,
    familiar: Annotated[
        bool, typer.Option("--familiar", help="With --carry-over: show what it costs to stay near that plan.")
    ] = False,
    **options: Any,
) -> None:
    """Find plans. Ctrl-C stops early and keeps what was found."""
    check_writable(out, source, *options.values())
    from hedgeroute.cli.inputs import conditions_from, day_from, plans_from, settings_from

    settings, problem = settings_from(options), day_from(source, options)
    settings, earlier, conditions = daily.carried(options, settings, problem, driven, familiar)
    conditions = conditions or conditions_from(source)

    from hedgeroute.cli.progress import progress_display, stop_on_interrupt
    from hedgeroute.inputs.checks import check as checks
    from hedgeroute.models.choice import resolve
    from hedgeroute.search import solve as search
    from hedgeroute.search.papers.support import refuse_unsupported
    from hedgeroute.search.warmup import COMPILING, is_warm, parts_for, warm_up

    refuse_unsupported(problem, settings, conditions, remote=bool(scheduler))
    for message in (*resolve(problem, settings)[1], *checks.check(problem, settings)):
        notice_once(str(message))
    first = plans_from(start, problem, may_stray=True) if start else ()
    parts = parts_for(problem, resolve(problem, settings)[0])
    if not is_warm(parts):
        notice(COMPILING)
        warm_up(parts)
    if settings.solver != "auto":
        search.ready(settings.solver, lambda progress: notice(progress.message))
    with stop_on_interrupt() as stop:
        notice("Searching. Press Ctrl-C to stop early and keep what was found.")
        with progress_display() as show:
            result = search.solve(
                problem,
                settings,
                start=[*first, *earlier],
                conditions=conditions,
                on_progress=show,
                stop=stop,
                scheduler=scheduler,
            )
    if familiar:
        result = daily.familiar_too(result, earlier[0], conditions)
    _finish(result, result.front, out)


@with_options(PROBLEM | PRICING | LIMITS)
def stability(
    source: Input,
    sizes: Annotated[
        str, typer.Option(metavar="N[,...]", help="The numbers of scenarios to try.")
    ] = "5,10,20,40,80",
    sets: Annotated[int, typer.Option(metavar="N", help="How many sets of each size to draw.")] = 20,
    **options: Any,
) -> None:
    """Check how many sampled scenarios the grasp solver needs."""
    from hedgeroute.cli.inputs import day_from, settings_from
    from hedgeroute.problem.metrics import METRICS
    from hedgeroute.search.papers import stability as sampling

    if not all(size.strip().isdecimal() for size in sizes.split(",")):
        raise InputError(f"--sizes takes whole numbers such as 10,40, not '{sizes}'.")
    settings, problem = settings_from(options), day_from(source, options)
    notice("Solving once for each set of scenarios.")
    table(
        [
            {
                "Scenarios": str(row.scenarios),
                "Hypervolume": f"{row.hypervolume:.6g}",
                "Varies in sample": f"{row.in_sample:.2f}%",
                "Moves out of sample": f"{row.out_of_sample:.2f}%",
            }
            | {f"{METRICS[name].label} moves": f"{gap:.2f}%" for name, gap in row.objectives.items()}
            for row in sampling.stability(problem, settings, [int(size) for size in sizes.split(",")], sets)
        ]
    )


@with_options(PROBLEM | PRICING | SEARCH)
def evaluate(
    source: Input,
    plans: Annotated[
        Path,
        typer.Argument(
            metavar="PLANS", help="A result, a project, a .sol file, bare JSON or an exported table."
        ),
    ],
    out: ResultOut = None,
    **options: Any,
) -> None:
    """Price given plans exactly, and list the limits that they break."""
    check_writable(out, source, *options.values())
    from hedgeroute.analysis.pool import evaluate as pricing
    from hedgeroute.cli.inputs import day_from, plans_from, settings_from

    settings, problem = settings_from(options), day_from(source, options)
    if not (given := plans_from(plans, problem)):
        notice(f"{plans} has no plans.")
    result = pricing.evaluate(problem, given, settings)
    _finish(result, result.plans, out)


@with_options(PROBLEM | PRICING)
def check(source: Input, **options: Any) -> None:
    """List what looks wrong in the data, without solving. Exits with 1 if anything does."""
    from hedgeroute.cli.inputs import lines_of, problem_from, settings_from, tell
    from hedgeroute.inputs.checks import check as checks

    told: list[str] = []
    findings: list[str] = []
    try:
        findings += map(str, checks.check(problem_from(source, options, told.append), settings_from(options)))
    finally:
        # What is a finding too is printed once, with the options that mend it.
        lines = {lines_of(message)[0]: lines_of(message) for message in told}
        for message in told:
            if lines_of(message)[0] not in findings:
                tell(message)
    say([line for finding in findings for line in lines.get(finding, [finding])] or ["No faults found."])
    raise typer.Exit(1 if findings else 0)


def _finish(result: "Result", shown: Sequence["Plan"], out: Path | None) -> None:
    from hedgeroute.cli.listing import explain_faults, show_found
    from hedgeroute.inputs.checks.overloads import likely_overloads

    if out:
        save_or_set_aside(result.save, out)
    for message in result.notices:
        notice_once(message)
    explain_faults(result, shown)
    overloads = [line for plan in shown for line in likely_overloads(result.problem, plan)[:1]]
    for line in overloads[:3]:
        notice(line)
    show_found(result, shown)
    notice(f"Wrote {out}." if out else "Nothing was saved: add --out RESULT.json to keep the plans.")
    raise typer.Exit(UNSERVED if overloads or any(plan.shortfall[0] for plan in shown) else 0)
