"""The selected plan route by route: how sure each is to fit, and its day stop by stop."""

import math
from functools import partial

import pandas as pd
import streamlit as st

from hedgeroute.metrics import METRICS
from hedgeroute.models.choice import has_uncertain_demands
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.charts import CHART_CONFIG
from hedgeroute.present.choice_charts import on_one_scale, timeline_chart
from hedgeroute.present.itinerary import Entry, Itinerary, call_title, itineraries
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Result
from hedgeroute.text import listed, markdown
from hedgeroute.wording import formats

_MOST_PLAIN_ROWS = 30
_MOST_TIMELINES = 12
_SPREAD = (
    "distance",
    "wages",
    "prizes_lost",
    "longest",
    "range",
    "daily_range",
    "recourse_lower",
    "recourse_upper",
    "duration",
)


def days_of(pool: Result, plan: Plan) -> list[Itinerary]:
    """Remembered for the plan in view, so that clicks on its map need no pricing."""
    kept = st.session_state.get("solve-days")
    if kept is None or kept[0] is not plan:
        kept = st.session_state["solve-days"] = plan, itineraries(pool, plan)
    return kept[1]


def warnings_by_stop(days: list[Itinerary]) -> dict[str, str]:
    return {stop.place.id: ". ".join(stop.warnings) for day in days for stop in day.stops if stop.warnings}


def show_faults(plan: Plan, problem: Problem) -> None:
    if plan.violations:
        st.error(markdown("\n".join(("This plan breaks the current limits.", *plan.violations[:5]))))
    if plan.unserved:
        reasons: dict[str, list[str]] = {}
        for left in plan.unserved:
            reasons.setdefault(left.reason, []).append(problem.stop(left.stop).label)
        lines = [f"Not served: {listed(labels)}. {reason}" for reason, labels in reasons.items()]
        more = [f"The map's red crosses give {len(lines) - 5} more reasons."] if len(lines) > 5 else []
        st.warning(markdown("\n".join(lines[:5] + more)))
    if plan.notes:
        st.info(markdown(" ".join(plan.notes)))


def show_figures(plan: Plan, problem: Problem) -> None:
    with st.container(horizontal=True, gap="large"):
        for name in _SPREAD:
            if name in plan.metrics:
                rough = plan.approximate.get(name)
                st.metric(
                    METRICS[name].label,
                    markdown(formats.metric_value(name, plan.metrics[name], problem)),
                    help=METRICS[name].help,
                    width="content",
                    delta_description=None
                    if rough is None
                    else markdown(f"{rough.kind}, ±{formats.metric_value(name, rough.error, problem)}"),
                )
    if plan.undominated is not None and formats.has_recourse_range(plan):
        st.caption(
            "No other plan is surely cheaper: none costs less at worst than this one does at best."
            if plan.undominated
            else "Another plan is surely cheaper: it costs less at worst than this one does at best."
        )


def show_routes(days: list[Itinerary], problem: Problem) -> None:
    _table([_route_row(day, problem) for day in days])


def show_timeline(pool: Result, days: list[Itinerary], key: str) -> None:
    """Every route's day, or with many routes only that of the one followed, whose number is under `key`."""
    pick = st.pills if len(days) <= _MOST_TIMELINES else partial(st.selectbox, index=None, width=260)
    numbers = [day.number for day in days]
    number = pick("Follow a route stop by stop", numbers, format_func="Route {}".format, key=key)
    followed = [day for day in days if day.number == number]
    if drawn := days if len(days) <= _MOST_TIMELINES else followed:
        plan = Plan(routes=tuple(day.route for day in drawn))
        pricer = Pricer(pool.problem, pool.settings)
        figure = timeline_chart(pricer, pool.problem, plan, [day.number - 1 for day in drawn])
        on_one_scale([figure], pool.problem)
        st.plotly_chart(figure, config=CHART_CONFIG, key="solve-timeline")
        kinds = {entry.visit.kind for day in drawn for entry in day.entries}
        st.caption(
            "The day at typical times. Dots are stops, red where they may be late; grey is waiting."
            + " Diamonds are reloads." * ("reload" in kinds)
            + " The pale stretch is the break." * ("break" in kinds)
        )
    for day in followed:
        _show_stops(day, pool.problem)


def _show_stops(day: Itinerary, problem: Problem) -> None:
    def row(entry: Entry) -> dict[str, str]:
        visit, wait = entry.visit, entry.visit.wait if entry.wait is None else entry.wait
        waited = formats.duration(wait, problem) if wait >= (0.5 if problem.geographic else 0.005) else ""
        return {
            "Order": str(entry.order) * entry.is_stop,
            "Stop": entry.title,
            "Planned wait" if entry.wait is not None else "Wait": waited
            + " at the depot" * bool(waited and entry.wait and entry.order == 1),
            "Arrives": formats.clock_range(visit.earliest, visit.latest, problem),
            "Open": formats.window(entry.place, problem) * (visit.kind != "break"),
            "Typical load": formats.loads(visit.loads, problem) * entry.is_stop,
            "Chance to be over capacity": _chance(_overflow(visit.overflow, day)) * entry.is_stop,
            "Chance to be late": _chance(visit.late),
        }

    home = {
        "Stop": call_title(day.home, problem, day.vehicle),
        "Arrives": formats.clock_range(day.home.earliest, day.home.latest, problem),
        "Chance to be late": _chance(day.home.late),
    }
    _table([*map(row, day.entries), home])


def _overflow(bounds: tuple[float, float], day: Itinerary) -> tuple[float, float]:
    """A credibility is no chance, but the midpoint of the two that bound it: necessity and possibility."""
    if "credibility" in day.route.metrics and bounds[0] == bounds[1]:
        return max(0.0, 2 * bounds[0] - 1), min(1.0, 2 * bounds[0])
    return bounds


def _chance(bounds: tuple[float, float]) -> str:
    return formats.percent_range(*bounds) if bounds[1] >= 0.001 else ""


def _route_row(day: Itinerary, problem: Problem) -> dict[str, str]:
    metrics = day.route.metrics
    least, most = _overflow(day.overflow, day)
    fits = metrics.get("belief", 1 - most), metrics.get("plausibility", 1 - least)
    overflows = [stop.place.name or stop.place.id for stop in day.stops if stop.visit.overflow[1] >= 0.02]
    late = [stop.place.name or stop.place.id for stop in day.stops if stop.visit.late[1] >= 0.02]
    return {
        "Route": str(day.number),
        "Vehicle": day.vehicle.name if len(problem.fleet) > 1 else "",
        "Stops": str(len(day.stops)),
        "Trips": str(day.trips) * ("trips" in metrics),
        "Distance": formats.distance(metrics["distance"], problem),
        "Takes": formats.duration(metrics["duration"], problem),
        "Fullest load" if "trips" in metrics else "Typical load": ", ".join(
            f"{formats.number(load)} of {formats.load(capacity, problem, measure)}"
            if capacity < math.inf
            else formats.load(load, problem, measure)
            for load, capacity, measure in zip(
                day.fullest, problem.capacities(day.vehicle), problem.measures, strict=True
            )
        ),
        "Chance to fit": formats.percent_range(*fits) if has_uncertain_demands(problem) else "",
        "Credibility": formats.percent(metrics["credibility"]) if "credibility" in metrics else "",
        "May overflow at": listed(overflows, 3),
        "May be late at": listed(late, 3),
    }


def _table(rows: list[dict[str, str]]) -> None:
    """Without the columns that say nothing."""
    table = pd.DataFrame(rows).fillna("")
    table = table.loc[:, (table != "").any()]
    if len(table) > _MOST_PLAIN_ROWS:
        st.dataframe(table, hide_index=True, row_height=30)
    else:
        st.table(table.map(markdown), hide_index=True, border="horizontal")
