"""The front beside the selected plan's map, live while the search runs, and the shortlist below."""

import string
from collections.abc import Sequence

import streamlit as st

from hedgeroute.decide.explain import plan_labels
from hedgeroute.metrics import METRICS
from hedgeroute.present.charts import CHART_CONFIG, default_axes, front_chart
from hedgeroute.present.colours import INK
from hedgeroute.present.scene import customer_scene, plan_scene
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Result
from hedgeroute.text import counted, markdown
from hedgeroute.wording import formats
from hedgeroute_dashboard import map_view, session, widgets

HEIGHT = 340
SPLIT = (5, 6)


def show_start(pool: Result, doubts: list[str]) -> None:
    left, right = st.columns(SPLIT, gap="medium")
    with left:
        ready = f"<b>Ready to plan for {counted(len(pool.problem.stops), 'customer')}</b>"
        _empty_chart(
            pool, f"{ready}<br>Press Solve to see the best plans here,<br>and four that really differ below."
        )
        if doubts:
            st.warning(markdown(f"{counted(len(doubts), 'thing')} to check first. {doubts[0]}"))
            widgets.link("customers", "See the checks and their fixes")
    with right:
        map_view.show_map(customer_scene(pool.problem), "solve-start-map", HEIGHT + 40)


def _empty_chart(pool: Result, message: str) -> None:
    """A real chart, so that the browser has loaded Plotly by the time that the first plans come."""
    up, across, *_ = dict.fromkeys((*pool.settings.front_metrics, "cost", "longest"))
    figure = front_chart([], pool.problem, across, up, height=HEIGHT + 40)
    figure.update_xaxes(showticklabels=False, showgrid=False, showline=True, fixedrange=True)
    figure.update_yaxes(showticklabels=False, showgrid=False, showline=True, fixedrange=True)
    figure.add_annotation(
        text=message, xref="paper", yref="paper", showarrow=False, font={"size": 16, "color": INK}
    )
    st.plotly_chart(figure, config=CHART_CONFIG, key="empty-front")


@st.fragment(run_every=1)
def show_live(problem: Problem, earlier: Result) -> None:
    found = session.job().found
    plans, settings = (found.plans, found.settings) if found else (earlier.plans, earlier.settings)
    # The customers may have been edited since the search began.
    plans = tuple(
        plan
        for plan in plans
        if all(
            set(route.stops) <= problem.index_of.keys()
            and route.vehicle_type in {v.name for v in problem.fleet}
            for route in plan.routes
        )
    )
    left, right = st.columns(SPLIT, gap="medium")
    if not plans:
        with left:
            _empty_chart(earlier, "Plans appear here as they are found.")
        with right:
            map_view.show_small_map(customer_scene(problem), 720, HEIGHT + 40)
        return
    best = min(plans, key=lambda plan: (len(plan.violations), plan.shortfall, plan.metrics["cost"]))
    figure = front_chart(plans, problem, *default_axes(plans, settings), selected=[best.id], height=HEIGHT)
    left.plotly_chart(figure, config=CHART_CONFIG, key="live-front")
    left.caption(f"{counted(len(plans), 'plan')} so far. The map shows the cheapest.")
    with right:
        map_view.show_small_map(plan_scene(problem, best), 720, HEIGHT + 40)


def show_chart(pool: Result, selected: Plan, picks: Sequence[Plan]) -> None:
    key = session.key(f"solve-front-{selected.id}")

    def on_click() -> None:
        session.select(
            [point["customdata"][0] for point in st.session_state[key].selection.points[:1]] or [selected.id]
        )

    labels = {plan.id: letter for letter, plan in zip(string.ascii_uppercase, picks, strict=False)}
    shown = [plan for plan in pool.plans if not plan.violations or plan.id in (selected.id, *labels)]
    axes = default_axes(shown, pool.settings)
    figure = front_chart(
        shown, pool.problem, *axes, selected=[selected.id], labels=labels, height=HEIGHT + 35
    )
    st.plotly_chart(figure, config=CHART_CONFIG, key=key, on_select=on_click, selection_mode="points")


def summary(plan: Plan, pool: Result) -> str:
    """The figures that matter most, in one line of Markdown."""
    traded = [name for name in pool.settings.front_metrics if METRICS[name].unit != "chance"]
    risks = [name for name in ("recourse", "skip_penalty", "window_penalty") if name in plan.metrics]
    names = [name for name in dict.fromkeys(("cost", *traded, *risks)) if name != "vehicles"]
    figures = [(METRICS[name].label, formats.plan_metric(plan, name, pool.problem)) for name in names]
    if sure := formats.sureness(plan.metrics):
        figures.insert(1, sure)
    parts = [f"{label} **{markdown(value)}**" for label, value in figures]
    parts.append(counted(len(plan.routes), "vehicle"))
    if plan.unserved:
        parts.append(f":red[{len(plan.unserved)} not served]")
    return " · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)


def show_shortlist(pool: Result, picks: Sequence[Plan], selected: Plan) -> None:
    labels = plan_labels(picks)
    cards = st.grid(4)
    for letter, plan in zip(string.ascii_uppercase, picks, strict=False):
        with cards.container(
            border=True,
            key=f"pick-{letter}{'-shown' * (plan.id == selected.id)}",
            gap="xsmall",
            height="stretch",
        ):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(
                    f"**{letter} · {markdown(plan.name or labels[plan.id].capitalize())}**", width="stretch"
                )
                st.button(
                    "Shown" if plan.id == selected.id else "Show",
                    key=f"show-{letter}",
                    type="tertiary",
                    disabled=plan.id == selected.id,
                    on_click=session.select,
                    args=([plan.id],),
                )
            map_view.show_small_map(plan_scene(pool.problem, plan), 320, 210)
            st.caption(summary(plan, pool))
