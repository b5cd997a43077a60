"""The front beside a map, before the search and while it runs."""

import streamlit as st

from hedgeroute.present.charts.front import CHART_CONFIG, default_axes, front_chart
from hedgeroute.present.colours import INK
from hedgeroute.present.maps.scene import customer_scene, plan_scene
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Result
from hedgeroute.util.text import counted
from hedgeroute_dashboard import map_view, session, widgets

HEIGHT = 380
SPLIT = (5, 6)


def show_start(pool: Result, doubts: list[str]) -> None:
    with st.container():
        if doubts:
            text = f"{counted(len(doubts), 'thing')} to check first. {doubts[0]}"
            widgets.pointer(text, "customers", "See the fixes", is_warning=True)
    left, right = st.columns(SPLIT, gap="medium")
    with left:
        ready = f"<b>Ready to plan for {counted(len(pool.problem.stops), 'customer')}</b>"
        _empty_chart(pool, f"{ready}<br>The best plans will show here.")
    with right:
        map_view.show_map(customer_scene(pool.problem), "solve-start-map", HEIGHT + 40, fills=True)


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
            and set(route.path) <= problem.node_of.keys()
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
    left.caption(f"{counted(len(plans), 'plan')} so far. The map shows the cheapest on paper.")
    with right:
        map_view.show_small_map(plan_scene(problem, best), 720, HEIGHT + 40)
