"""The report for stakeholders: one HTML file with no script, which opens offline and prints on A4."""

from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from hedgeroute.decide.changes import vehicle_numbers
from hedgeroute.decide.explain import differences, plan_labels
from hedgeroute.decide.shortlist import shortlist
from hedgeroute.errors import InputError
from hedgeroute.files import write_atomically
from hedgeroute.metrics import METRICS
from hedgeroute.models.choice import resolve
from hedgeroute.present.assumptions import assumptions, settings_flags
from hedgeroute.present.charts import default_axes
from hedgeroute.present.colours import route_colour
from hedgeroute.present.scene import Scene, plan_scene
from hedgeroute.present.sketch import sketch
from hedgeroute.present.still_charts import front_picture, spread_picture
from hedgeroute.present.stress_figures import stress_row, trouble_spots
from hedgeroute.present.templating import render
from hedgeroute.present.verdict import cheapest_rival, is_uncertain, suggested, verdict
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Result
from hedgeroute.simulation.stress import stress
from hedgeroute.wording import formats

SECTIONS = {
    "front": "The trade-off",
    "maps": "The plans on the map",
    "differences": "What differs",
    "stress": "Stress test",
    "assumptions": "Assumptions",
    "settings": "How to reproduce this",
}
MOST_ALTERNATIVES = 7
_MOST_DAYS, _FEWEST_DAYS = 10_000, 200
# Stops times days. Larger problems play fewer days, so that nobody waits for minutes.
_SIMULATED_VISITS = 2_000_000
_USUAL_PLANS = 4


def write_report(
    result: Result,
    path: str | Path,
    *,
    chosen: str | None = None,
    alternatives: Iterable[str] | None = None,
    sections: Iterable[str] | None = None,
    title: str = "",
    note: str = "",
    osrm: str | None = None,
) -> None:
    """Write the report on the `chosen` plan and its `alternatives`, by id.

    By default it leads with a suggested plan, sets a shortlist beside it, and has all the `sections`: front,
    maps, differences, stress, assumptions and settings. The streets are fetched from `osrm`, if given.
    """
    write_atomically(path, report_page(result, chosen, alternatives, sections, title, note, osrm))


def report_page(
    result: Result,
    chosen: str | None = None,
    alternatives: Iterable[str] | None = None,
    sections: Iterable[str] | None = None,
    title: str = "",
    note: str = "",
    osrm: str | None = None,
) -> str:
    wanted = set(SECTIONS if sections is None else sections)
    if unknown := wanted - SECTIONS.keys():
        raise InputError(
            f"'{min(unknown)}' is not a section of the report. Choose from {', '.join(SECTIONS)}."
        )
    problem, settings = result.problem, resolve(result.problem, result.settings)[0]
    lead, why = suggested(result) if chosen is None else (result.plan(chosen), "")
    others = usual_alternatives(result, lead) if alternatives is None else alternatives
    ids = list(dict.fromkeys([lead.id, *others]))
    if len(ids) > 1 + MOST_ALTERNATIVES:
        raise InputError(f"A report has room for {MOST_ALTERNATIVES} alternatives, not {len(ids) - 1}.")
    cheapest = cheapest_rival(result.plans, lead)
    by_id = {plan_id: result.plan(plan_id) for plan_id in (*ids, cheapest.id)}
    if "stress" in wanted:
        by_id = stress_tested(result, by_id.values())
    plans = [by_id[plan_id] for plan_id in ids]

    content: dict[str, Any] = {
        "front": lambda: _front(result, plans),
        "maps": lambda: _maps(result, plans, osrm),
        "differences": lambda: [(plan, differences(problem, plans[0], plan)) for plan in plans[1:]],
        "stress": lambda: _stress(result, plans),
        "assumptions": lambda: assumptions(problem, settings),
        "settings": lambda: {"solve": settings_flags(settings), "evaluate": settings_flags(settings, False)},
    }
    return render(
        "report.html",
        title=title.strip() or problem.name or "Route plan",
        note=note.strip(),
        why=why,
        result=result,
        plans=plans,
        labels=plan_labels(result.plans),
        verdict=verdict(result, plans[0], by_id[cheapest.id]),
        lead_map=sketch(plan_scene(problem, lead, server=osrm), 640, 430),
        routes=_route_rows(result, lead),
        figures=_by_label([figures(plan, plans, result) for plan in plans]),
        headings=SECTIONS,
        sections={name: make() for name, make in content.items() if name in wanted},
        version=metadata.version("hedgeroute"),
        formats=formats,
    )


def usual_alternatives(result: Result, lead: Plan) -> list[str]:
    """A shortlist's own picks; else the cheapest plan and those that differ most."""
    if len(result.plans) <= (MOST_ALTERNATIVES if result.distances else _USUAL_PLANS):
        picks = result.plans
    else:
        picks = shortlist(
            result, _USUAL_PLANS, favourites=[lead.id, cheapest_rival(result.plans, lead).id]
        ).plans
    return [plan.id for plan in picks if plan.id != lead.id]


def stress_tested(result: Result, plans: Iterable[Plan]) -> dict[str, Plan]:
    """By id. Figures that the plans have are kept, if they come from the same days."""
    plans = tuple(plans)
    runs = {plan.stress and (plan.stress["days"], plan.stress["seed"]) for plan in plans}
    if is_uncertain(result) and (len(runs) > 1 or None in runs):
        days = min(_MOST_DAYS, max(_FEWEST_DAYS, round(_SIMULATED_VISITS // len(result.problem.stops), -2)))
        plans = stress(result.replace(plans=plans, distances=None), days).plans
    return {plan.id: plan for plan in plans}


def figures(plan: Plan, beside: Sequence[Plan], result: Result) -> dict[str, str]:
    """By label: a plan's figures, without those that would say nothing among these plans."""
    idle = {name for name in METRICS if not any(other.metrics.get(name) for other in beside)}
    names = [name for name in formats.shown_metrics(beside) if METRICS[name].maximise or name not in idle]
    row = {METRICS[name].label: formats.plan_metric(plan, name, result.problem) for name in names}
    if any(other.unserved for other in beside):
        row["Stops not served"] = str(len(plan.unserved))
    if any(other.violations for other in beside):
        row["Broken limits"] = str(len(plan.violations))
    return row


def matched_scene(problem: Problem, lead: Plan, plan: Plan, server: str | None) -> Scene:
    """With each route in the colour of its match in the leading plan."""
    colours = [route_colour(number) for number in vehicle_numbers(lead, plan)]
    return plan_scene(problem, plan, colours=colours, server=server)


def _by_label(columns: Sequence[Mapping[str, str]]) -> dict[str, list[str]]:
    return {label: [column.get(label, "") for column in columns] for column in columns for label in column}


def _front(result: Result, plans: list[Plan]) -> dict[str, Any] | None:
    x, y = default_axes(result.plans, result.settings)
    if len(result.plans) < 2 or not all(x in plan.metrics and y in plan.metrics for plan in result.plans):
        return None
    return {
        "picture": front_picture(result.plans, result.problem, x, y, plans),
        "axes": (METRICS[x], METRICS[y]),
    }


def _maps(result: Result, plans: list[Plan], server: str | None) -> list[tuple[Plan, str]]:
    if len(plans) < 2:
        return []
    return [(plan, sketch(matched_scene(result.problem, plans[0], plan, server), 440, 320)) for plan in plans]


def _stress(result: Result, plans: list[Plan]) -> dict[str, Any] | None:
    tests = [plan.stress for plan in plans if plan.stress]
    if len(tests) < len(plans):
        return None
    rows = _by_label([stress_row(plan, result.problem) for plan in plans])
    return {
        "days": tests[0]["days"],
        "seed": tests[0]["seed"],
        "rows": {label: row for label, row in rows.items() if "with " not in label or set(row) != {"0%"}},
        "picture": spread_picture(plans, result.problem),
        "spots": trouble_spots(plans[0], result.problem),
        "assumptions": list(dict.fromkeys(line for test in tests for line in test["assumptions"])),
    }


def _route_rows(result: Result, plan: Plan) -> list[tuple[str, dict[str, str]]]:
    problem, rows = result.problem, []
    for index, route in enumerate(plan.routes):
        row = {"Route": str(index + 1), "Stops": str(len(route.stops))}
        if len(problem.fleet) > 1:
            row["Vehicle"] = route.vehicle_type or ""
        row["Distance"] = formats.distance(route.metrics.get("distance", 0.0), problem)
        row["Load"] = formats.load(route.metrics.get("load", 0.0), problem)
        if sure := formats.sureness(route.metrics):
            row[sure[0]] = sure[1]
        rows.append((route_colour(index), row))
    return rows
